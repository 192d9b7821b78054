"""The case by which the self-test checks each tab."""

import math
from collections.abc import Mapping
from typing import NamedTuple

SIMPLE_SPECIES = {"growth": {"r0": 1.5}, "dispersal": {"distance": 1}}
SIMPLE_CRITICAL_LENGTH = 2 * math.atan(2**0.5) * 2**0.5  # the closed form for that species, in km


class KnownCase(NamedTuple):
    """Inputs for which one result is known, from a closed form or another solver."""

    inputs: Mapping[str, object]
    result: str  # its name
    value: float
    species: Mapping[str, object] = SIMPLE_SPECIES


KNOWN_CASES = {
    "single": KnownCase(inputs={"length": 3}, result="critical_length", value=SIMPLE_CRITICAL_LENGTH),
    "network": KnownCase(inputs={"width": 2.25, "period": 7}, result="critical_width", value=2.666887085),
    "advection": KnownCase(inputs={"length": 6, "drift": 0.8}, result="washout_drift", value=2**0.5),
    "stages": KnownCase(inputs={"length": 4}, result="growth_rate", value=1.053290635),
    "mobile": KnownCase(inputs={}, result="yield", value=41.63573661),
    "harvest": KnownCase(
        species={
            "growth": {"r0": 5, "capacity": 100},
            "dispersal": {"kernel": "gaussian", "distance": 0.399},
        },
        inputs={"length": 1, "speed": 0.3, "harvest": 0.3},
        result="biomass",
        value=29.46682393,
    ),
    "extinction": KnownCase(inputs={"length": 2.8, "replicates": 1000}, result="risk", value=0.4964244471),
    # One site that keeps its larvae. If a share u escapes capture, its biomass is (r0·u − 1)/(r0 − 1).
    "seascape": KnownCase(
        species={"growth": {"r0": 4}},
        inputs={"sites": {"habitat": [1], "x": [0], "y": [0]}, "harvest": 0.25},
        result="biomass",
        value=2 / 3,
    ),
}
