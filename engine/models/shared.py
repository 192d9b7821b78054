"""The assumptions, sources and answer that several models have in common."""

import math
from collections.abc import Callable
from typing import Any

from engine.base.plots import Axis
from engine.base.results import Estimate
from engine.models.model import Outcome, Target
from engine.models.sweeps import plotted
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species

REIMER = (
    "Reimer, J. (2013). Effective design of marine reserves: incorporating alongshore currents, size "
    "structure, and uncertainty. MSc thesis, University of Oxford."
)
FULLER = "Fuller, E., Brush, E. and Pinsky, M. (2015). Ecosphere 6(9):153."
ALQAWASMEH = (
    "Alqawasmeh, Y. and Lutscher, F. (2019). Movement behaviour of fish, harvesting-induced habitat "
    "degradation and the optimal size of marine reserves."
)

LINE = "The coast is a straight line, its habitat is of even quality, and no larvae arrive from elsewhere."
SEDENTARY = "Adults stay put and breed once. Only larvae move, and generations do not overlap."
ONE_RESERVE = "Nothing survives outside the reserve. If adults do, a shorter one may be enough."
STEADY = "Every generation has the same conditions and the same current. Bad years and chance are left out."
NO_MARGIN = "At the size that is just enough, the population is close to zero. A design needs a margin."
EIGENVALUE = (
    "The species persists if it grows when rare, that is, if r0 times the dominant eigenvalue of dispersal "
    "over the habitat exceeds 1. The eigenvalue comes from a Galerkin method on a mesh that is refined "
    "until it stops changing."
)


def or_infinite(found: Estimate | None) -> float:
    return math.inf if found is None else plotted(found)


def length_target(section: str, problem_of: Callable[[Species, Any], Any]) -> Target:
    """For a section with a `length`, whose problem has a `critical_km`."""

    def solve(species: Species, inputs: Any) -> Outcome:
        needed = or_infinite(problem_of(species, inputs).critical_km("exact", ROUGH))
        return Outcome(needed, inputs.length > needed)

    return Target(
        name="critical_length",
        axis=Axis("Length needed", "km"),
        solve=solve,
        claim="{} is enough",
        success="This reserve is enough",
        hopeless="no length is enough",
        present=("This reserve", f"{section}.length"),
    )
