"""A stage-structured population through the years, with crowding, on even cells."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics import compiled
from engine.numerics.generations import Grid, cells_needed
from engine.numerics.habitat import Habitat
from engine.numerics.life_cycle import LifeCycle, growth_rate
from engine.numerics.long_run import smooth_mean
from engine.numerics.matrices import perron_vectors, radius
from engine.numerics.retention import FULL
from engine.species.growth import Law


class StageGrid:
    """`crowding` has r0 = 1: it multiplies fecundity by f(N)/N, with N the density of breeding stages."""

    def __init__(self, cycle: LifeCycle, length: float, crowding: Law, cells: int) -> None:
        grid = Grid(cycle.kernel, Habitat.reserve(length), cells)
        self.centres, self._width, self.nudge = grid.centres, grid.width, grid.nudge
        moves = [Grid(cycle.swimming, Habitat.reserve(length / far), cells).matrix for far in cycle.distances]
        lane = np.array(crowding, dtype=float)[:, None]
        self._model = (
            cycle.survival,
            cycle.fecundity,
            lane,
            grid.matrix,
            np.array(moves).reshape(-1, cells, cells),
            cycle.moves_by,
        )
        products = cycle.fecundity.any(axis=1).sum() + (cycle.moves_by >= 0).sum()
        self.work = cells * (products * cells + len(cycle.movement) ** 2) + 20_000  # for one year

    def advance(self, state: Array, years: int) -> Array:
        """Change `state`, which has a row for each stage, and return each year's abundance by stage."""
        totals, chunk = np.empty((years, len(state))), max(int(3e7 / self.work), 1)
        for first in range(0, years, chunk):
            checkpoint()
            compiled.stepping.run_stages(*self._model, state, totals[first : first + chunk])
        return totals * self._width


def stage_cells(cycle: LifeCycle, length: float, fewest: int, most: int) -> tuple[int, bool]:
    """How many cells to use, and whether that is too few to trust. Many movers must share the memory."""
    needed = cells_needed(cycle.kernel, length, 6)
    cells = min(max(needed, fewest), most, int(2000 / math.sqrt(1 + len(cycle.distances))))
    return cells, needed > 4 * cells


def even_start(cycle: LifeCycle, density: float, cells: int) -> Array:
    """The breeding stages together at this density, in the space-free mix if that has them."""
    vectors, breeds = perron_vectors(cycle.matrix()), cycle.fecundity.sum(axis=0) > 0
    mix = vectors[0] if vectors and vectors[0][breeds].sum() > 1e-9 else np.ones(len(breeds))
    return np.outer(density * mix / (mix[breeds].sum() or mix.sum()), np.ones(cells))


@dataclass(frozen=True)
class StagedFate:
    by_stage: Array  # mean abundance
    total: Estimate
    lowest: float = 0.0
    highest: float = 0.0


@lru_cache(maxsize=128)
def staged_long_run(
    cycle: LifeCycle, length: float, crowding: Law, start: float, accuracy: float = FULL
) -> StagedFate:
    """Means over time, extrapolated from two grids. NaN if the population never stops growing."""
    rate, stages = growth_rate(cycle, length, "exact", accuracy).value, len(cycle.movement)
    if rate <= 1 + 1e-12:
        return StagedFate(np.zeros(stages), Estimate(0.0))
    if math.isnan(rate) or cycle.piles_up:
        return StagedFate(np.full(stages, math.nan), Estimate(math.nan, math.nan))
    if not crowding.can_overshoot and math.isfinite(cycle.lifetime_offspring):
        # The start cannot then matter, so begin near the end.
        kept = scipy.optimize.brentq(
            lambda share: radius(cycle.matrix(share)) - min(rate, radius(cycle.matrix())), 0, 1
        )
        start = max(crowding._replace(r0=cycle.lifetime_offspring).equilibrium(kept), 1e-12)
    fine_enough, work = (1e-6, 3e9) if accuracy <= FULL else (1e-3, 2e8)
    cells, too_few = stage_cells(cycle, length, *((128, 400) if accuracy <= FULL else (48, 160)))
    runs = []
    for count in (cells // 2, cells // 2 * 2):
        grid, state = StageGrid(cycle, length, crowding, count), even_start(cycle, start, count)
        means, years = np.full(stages, math.inf), 128
        while True:
            totals = grid.advance(state, years)
            last, means = means, smooth_mean(totals)
            moved = float(np.abs(means - last).sum())
            if moved <= fine_enough * means.sum() or (
                years > 128 and (years >= 16384 or years * grid.work > work)
            ):
                break
            if years == 128 and crowding.can_overshoot:
                grid.nudge(state.T)
            years *= 2
        # Near the threshold, a run this long may have covered only part of the way.
        runs.append((means, moved * max(1, 1 / (years * (rate - 1)))))
    (coarse, _), (fine, unsettled) = runs
    best = np.maximum(fine + (fine - coarse) / 3, 0)
    error = unsettled + abs(float((fine - coarse).sum())) * (2 if too_few else 0.5)
    recent = totals[len(totals) // 2 :].sum(axis=1)
    swings = np.abs(np.diff(recent)).sum() > 2.5 * np.ptp(recent) > 1e-3 * recent.max()
    low, high = (recent.min(), recent.max()) if swings else (best.sum(), best.sum())
    return StagedFate(best, Estimate(float(best.sum()), error), float(low), float(high))
