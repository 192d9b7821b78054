"""The length at which a life cycle's mean long-run density, all stages together, is a share of the full one.

The full density is the long-run mean of the space-free model n' = (T + g(N)·F) n, where g is the crowding and
N the density of breeders. `dynamics/advised_size.py` describes the search.
"""

from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics import compiled
from engine.numerics.compiled.records import as_floats
from engine.numerics.dynamics.advised_size import LONGEST_ADVISED, size_with_density
from engine.numerics.stages.growth_rate import critical_length
from engine.numerics.stages.life_cycle import LifeCycle
from engine.numerics.stages.long_run import staged_long_run
from engine.numerics.stages.time_stepping import even_start
from engine.numerics.tools.settling import Run, run_until_settled
from engine.numerics.tools.solver_budgets import FULL, ROUGH, Effort
from engine.species.growth import Recruitment

_FIRST_RUN = 128  # years
_LONGEST_RUN = 32768
_SETTLED = 1e-7  # the relative change between a run and one twice as long
_SEARCH_ACCURACY = 1e-4  # abundances from runs on even cells are no better
_ROUGH_IS_ENOUGH = 1e-3  # a relative error that does not reach the three digits shown


@lru_cache(maxsize=128)
def full_staged_density(cycle: LifeCycle, crowding: Recruitment, start: float) -> Estimate:
    """From a run on one cell that loses nothing. For a life cycle that grows, in which every stage dies."""
    if not crowding.can_overshoot:  # the start cannot then matter, so begin at the breeders' steady density
        start = crowding._replace(r0=cycle.without_dead_ends().lifetime_offspring).equilibrium(1.0)
    state = even_start(cycle, start, 1)
    keeps_all = np.ones((1, 1))
    moves = np.ones((len(cycle.distances), 1, 1))

    def advance(years: int) -> Array:
        checkpoint()
        totals = np.empty((years, len(state)))
        compiled.stepping.run_stages(
            cycle.survival,
            cycle.fecundity,
            as_floats(crowding),
            keeps_all,
            moves,
            cycle.moves_by,
            state,
            totals,
        )
        return totals

    def is_enough(run: Run) -> bool:
        return bool(run.steps >= _LONGEST_RUN or run.change.sum() <= _SETTLED * run.means.sum())

    run = run_until_settled(advance, _FIRST_RUN, is_enough)
    return Estimate(float(run.means.sum()), float(run.change.sum()))


@lru_cache(maxsize=128)
def advised_staged_length(
    cycle: LifeCycle, crowding: Recruitment, start: float, share: float
) -> Estimate | None:
    """A rough search, and then a close one from there. None if no length is enough."""
    critical = critical_length(cycle, "exact", FULL)
    if critical is None or np.isinf(cycle.lifetime_offspring):
        return None
    full = full_staged_density(cycle, crowding, start)
    if not full.value > 0:
        return None

    def search(effort: Effort, guess: float | None) -> Estimate | None:
        return size_with_density(
            lambda length: staged_long_run(cycle, length, crowding, start, effort).total * (1 / length),
            full,
            share,
            smallest=critical.value,
            largest=LONGEST_ADVISED,
            accuracy=_SEARCH_ACCURACY,
            guess=guess,
        )

    rough = search(ROUGH, None)
    if rough is None or not rough.value > critical.value or rough.error <= _ROUGH_IS_ENOUGH * rough.value:
        return rough
    return search(FULL, rough.value)
