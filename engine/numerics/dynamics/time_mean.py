"""The mean abundance over a long run on even cells: for chaos, very slow cycles and large coasts."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.outcome import CRASHES, LONGEST_PERIOD, UNKNOWN, LongRun, crashed, summarised
from engine.numerics.dynamics.time_stepping import ABUNDANCE, EvenCells, Stepper, cells_needed
from engine.numerics.persistence.eigenvalue import reserve_eigenvalue
from engine.numerics.tools.settling import smooth_mean
from engine.numerics.tools.solver_budgets import Effort
from engine.species.growth import Recruitment
from engine.species.kernels import Kernel

LONGEST_RUN = 40000  # generations
_SHORTEST_RUN = 512
_MOST_CELLS = 1 << 18
_BATCHES = 8
_T_95 = 2.4  # Student's t for eight batches
_STILL = 1e-8  # relative change over _STILL_FOR generations, at which a run counts as steady
_STILL_FOR = 32
_THRIVING = 1.5  # a growth rate at which the edges of a reserve take little from its mean density


def time_mean(stepper: Stepper, recruitment: Recruitment, state: Array, generations: int) -> LongRun:
    """By the method of batch means, with a 95% margin, after a run-in of half as many generations.

    Chaos never settles, so unlike `run_until_settled` this has a fixed length. It ends early if steady.
    """
    run_in = generations // 2
    totals = np.empty((0, 2))
    while len(totals) < run_in + generations:
        if recruitment.can_cycle and 0 < len(totals) < run_in / 2:
            stepper.nudge(state)
        more = min(max(len(totals) // 2, 2 * _STILL_FOR), run_in + generations - len(totals))
        totals = np.r_[totals, stepper.record([recruitment], state, more)[..., 0]]
        abundances = totals[:, ABUNDANCE]
        if abundances[-1] <= 0:
            return CRASHES if crashed(abundances, stepper.extent) else UNKNOWN
        moved = np.ptp(totals[-_STILL_FOR:], axis=0)
        if moved[ABUNDANCE] < _STILL * abundances[-1]:
            return summarised(abundances[-_STILL_FOR:], totals[-1], 10 * moved)
    totals = totals[-generations:]
    means = np.array([smooth_mean(batch) for batch in np.array_split(totals, _BATCHES)])
    earlier, later = np.split(means, 2)
    trend = np.abs(earlier.mean(axis=0) - later.mean(axis=0))
    margin = _T_95 * means.std(axis=0, ddof=1) / math.sqrt(_BATCHES)
    fate = summarised(totals[:, ABUNDANCE], means.mean(axis=0), margin + trend / 2)
    if fate.behaviour != "steady":
        return fate
    # It is still approaching a steady state. Take the end, and allow for the rest of a geometric series.
    before, after = np.abs(np.diff(means[1::3], axis=0))
    ratio = min(after[ABUNDANCE] / max(before[ABUNDANCE], 1e-300), 0.999)
    return summarised(totals[:, ABUNDANCE], totals[-1], 2 * after / (1 - ratio))


@lru_cache(maxsize=64)
def mean_on_even_cells(
    kernel: Kernel, habitat: Habitat, recruitment: Recruitment, start: float, effort: Effort
) -> LongRun:
    """On two grids, whose difference is added to the error."""
    budget = effort.time_mean
    sample = budget.sample_length * (1 + abs(kernel.drift))
    if (
        habitat.is_one_reserve
        and habitat.length > 1.5 * sample
        and recruitment.r0 * reserve_eigenvalue(kernel, sample / 2, effort).value > _THRIVING
    ):
        # Chaos takes too long to fill so long a reserve. Its mean density is that of a shorter one.
        half, whole = (
            mean_on_even_cells(kernel, Habitat.reserve(part), recruitment, start, effort)
            for part in (sample / 2, sample)
        )
        return _stretched(whole, half, habitat.length / sample)
    cells = max(
        cells_needed(kernel, habitat.length, budget.cells_per_distance),
        budget.fewest_cells,
        budget.cells_per_piece * (len(habitat.pieces) + 1),
    )
    cells = min(cells, _MOST_CELLS) | 1  # odd, so that edges fall differently on the two grids
    generations = int(min(max(budget.work / cells, _SHORTEST_RUN), LONGEST_RUN))
    runs = []
    for count in (cells // 2, cells):
        grid = EvenCells(kernel, habitat, count)
        state = grid.filled(start)
        runs.append(time_mean(grid, recruitment, state, generations))
    coarse, fine = runs
    if fine.behaviour == "crashes":
        return fine

    def widened(one: Estimate, other: Estimate) -> Estimate:
        return Estimate(one.value, one.error + abs(one.value - other.value))

    return replace(
        fine,
        abundance=widened(fine.abundance, coarse.abundance),
        catch=widened(fine.catch, coarse.catch),
        held=_shares_held(grid, recruitment, state, fine.period or LONGEST_PERIOD),
    )


def _shares_held(grid: EvenCells, recruitment: Recruitment, state: Array, generations: int) -> Array:
    density = np.zeros(grid.cells)
    for _ in range(generations):
        grid.advance([recruitment], state, 1)
        density += state[:, 0]
    starts, ends, protected = grid.habitat.columns
    edges = np.arange(grid.cells + 1) * grid.width
    up_to_edge = np.r_[0, np.cumsum(density)]
    held = np.interp(ends, edges, up_to_edge) - np.interp(starts, edges, up_to_edge)
    held *= np.where(protected, 1, 1 - grid.harvest)
    return held / (held.sum() or 1)


def _stretched(whole: LongRun, half: LongRun, times: float) -> LongRun:
    """A reserve `times` as long as `whole`, which is twice as long as `half`."""
    mean = whole.abundance.value
    if mean == 0:
        return whole
    error = whole.abundance.error + abs(mean - 2 * half.abundance.value)
    swing = times if whole.period else math.sqrt(times)  # distant stretches vary independently
    lowest, highest = (mean * times + (end - mean) * swing for end in (whole.lowest, whole.highest))
    return replace(whole, abundance=Estimate(mean, error) * times, lowest=lowest, highest=highest)
