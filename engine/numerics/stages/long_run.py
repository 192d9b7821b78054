"""The long-run abundance of a life cycle in one reserve."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.stages.growth_rate import growth_rate
from engine.numerics.stages.life_cycle import REPLACEMENT, LifeCycle
from engine.numerics.stages.time_stepping import StageGrid, even_start, stage_cells
from engine.numerics.tools.perron import spectral_radius
from engine.numerics.tools.richardson import extrapolated
from engine.numerics.tools.settling import Run, run_until_settled
from engine.numerics.tools.solver_budgets import FULL, Effort, StageBudget
from engine.species.growth import Recruitment

_FIRST_RUN = 128  # years
_LONGEST_RUN = 16384


@dataclass(frozen=True)
class StagedFate:
    by_stage: Array  # mean abundance
    total: Estimate
    lowest: float = 0.0
    highest: float = 0.0


@lru_cache(maxsize=128)
def staged_long_run(
    cycle: LifeCycle, length: float, crowding: Recruitment, start: float, effort: Effort = FULL
) -> StagedFate:
    """Means over time, from runs on two grids and Richardson's extrapolation.

    NaN if it never stops growing.
    """
    rate = growth_rate(cycle, length, "exact", effort).value
    stages = len(cycle.movement)
    if rate <= 1 + REPLACEMENT:
        return StagedFate(np.zeros(stages), Estimate(0.0))
    if math.isnan(rate) or cycle.piles_up:
        return StagedFate(np.full(stages, math.nan), Estimate(math.nan, math.nan))
    if not crowding.can_overshoot and math.isfinite(cycle.lifetime_offspring):
        start = _near_the_end(cycle, crowding, rate)  # since the start cannot then matter
    budget = effort.stages
    cells, too_few = stage_cells(cycle, length, budget.fewest_cells, budget.most_cells)
    coarse, fine = (
        _settled(cycle, length, crowding, start, count, budget) for count in (cells // 2, cells // 2 * 2)
    )
    by_stage = np.maximum(extrapolated(coarse.means, fine.means), 0)
    total = float(by_stage.sum())
    # Near the threshold, a run this long may have covered only part of the way.
    unsettled = float(fine.change.sum()) * max(1, 1 / (fine.steps * (rate - 1)))
    from_cells = abs(float((fine.means - coarse.means).sum())) * (2 if too_few else 0.5)
    recent = fine.record[fine.steps // 2 :].sum(axis=1)
    # It goes up and down more than once, and by enough to see.
    swings = np.abs(np.diff(recent)).sum() > 2.5 * np.ptp(recent) > 1e-3 * recent.max()
    lowest, highest = (float(recent.min()), float(recent.max())) if swings else (total, total)
    return StagedFate(by_stage, Estimate(total, unsettled + from_cells), lowest, highest)


def _near_the_end(cycle: LifeCycle, crowding: Recruitment, rate: float) -> float:
    """The breeders' steady density in the space-free model that has this growth rate when rare."""
    reachable = min(rate, spectral_radius(cycle.matrix()))
    success = scipy.optimize.brentq(lambda share: spectral_radius(cycle.matrix(share)) - reachable, 0, 1)
    return max(crowding._replace(r0=cycle.lifetime_offspring).equilibrium(success), 1e-12)


def _settled(
    cycle: LifeCycle, length: float, crowding: Recruitment, start: float, cells: int, budget: StageBudget
) -> Run:
    grid = StageGrid(cycle, length, crowding, cells)
    state = even_start(cycle, start, cells)

    def advance(years: int) -> Array:
        if years == 2 * _FIRST_RUN and crowding.can_overshoot:
            grid.nudge(state)
        return grid.advance(state, years)

    def is_enough(run: Run) -> bool:
        spent = run.steps > _FIRST_RUN and (run.steps >= _LONGEST_RUN or run.steps * grid.work > budget.work)
        return bool(spent or run.change.sum() <= budget.tolerance * run.means.sum())

    return run_until_settled(advance, _FIRST_RUN, is_enough)
