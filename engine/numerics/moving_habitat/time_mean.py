"""Means over time for a patch that slides over reserves, or is fished down to a threshold."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.base import Array
from engine.numerics.moving_habitat.fishery import QUICK_RETURN, Fishery
from engine.numerics.moving_habitat.time_stepping import BIOMASS, MovingPatch
from engine.numerics.tools.richardson import extrapolated
from engine.numerics.tools.settling import Run, run_until_settled
from engine.numerics.tools.solver_budgets import ROUGH, Effort

_SHORTEST_RUN = 32  # generations
_LONGEST_RUN_IN = 256
_HOPELESS = -20  # a log growth rate whose digits no longer matter


@dataclass(frozen=True)
class Means:
    """`values` and `errors` are [biomass (or log growth) or catch, harvest]. The extremes are of biomass."""

    values: Array
    errors: Array
    lowest: Array
    highest: Array


def long_run_means(
    fishery: Fishery,
    harvests: Array,
    cells: int,
    tolerance: float,
    work: float,
    rates: Array | None = None,
    any_phase: bool = False,
    resonance_generations: int = ROUGH.patch.resonance_generations,
) -> Means:
    """Means over whole returns of the patch, in runs that double until they settle or `work` is spent.

    Given the growth `rates` it finds biomass and catch; without them, the logarithm of the growth rate.
    With `any_phase`, a patch that returns quickly is also started between the positions that it visits.
    One near resonance is hastened, to visit them all in `resonance_generations`.
    """
    recruitment = fishery.recruitment
    cycle = fishery.return_time.generations
    phases = 1
    passing = None
    if fishery.near_resonance:
        passing, cycle = fishery.hastened(resonance_generations)
    elif fishery.reserves and any_phase and cycle <= QUICK_RETURN:
        phases = 4 if cycle > 8 else 16  # at least 16 positions in all
    patch = MovingPatch(
        fishery, harvests, cells, rates is None, np.arange(phases) / (phases * cycle), passing
    )
    if rates is not None and not recruitment.can_overshoot:
        # The start cannot then matter, so begin near the end.
        patch.state[:] = np.repeat([recruitment.equilibrium(rate / recruitment.r0) for rate in rates], phases)

    may_alternate = rates is not None and recruitment.can_overshoot and cycle < 500
    first_run = cycle * math.ceil(_SHORTEST_RUN / cycle)
    if may_alternate or cycle < 2 * _SHORTEST_RUN:  # an even number of returns
        first_run *= 2
    patch.advance(first_run if may_alternate else min(first_run, _LONGEST_RUN_IN))
    if rates is not None and recruitment.can_cycle:
        patch.grid.nudge(patch.state)

    def mean(record: Array) -> Array:
        return record.mean(axis=0).mean(axis=2)

    def errors(run: Run) -> Array:
        """A run may have covered only part of the way, if it is short beside the slowest mode."""
        if rates is None:  # those of a long patch die away with the square of its length
            return run.change * max(1, min(fishery.length**2 / 30, 1e4) / run.steps)
        return run.change * np.maximum(1, 1 / (run.steps * np.maximum(rates - 1, 1e-6)))

    cost = patch.state.size * (min(cells, 400) + 100)  # of a generation, in multiplications

    def is_enough(run: Run) -> bool:
        error, means = errors(run)[BIOMASS], run.means[BIOMASS]
        if rates is None:
            settled = (error <= tolerance) | (means < _HOPELESS)
        else:
            settled = (error <= tolerance * means.max()) | (rates <= 1)
        return bool(settled.all() or 4 * run.steps * cost > work)  # with the next run, and those before

    run = run_until_settled(patch.advance, first_run, is_enough, mean, mean(patch.advance(first_run)))
    error = errors(run)
    if phases > 1:
        error += np.abs(mean(run.record[..., ::2]) - run.means)
    biomass = run.record[:, BIOMASS]
    return Means(run.means, error, biomass.min(axis=(0, 2)), biomass.max(axis=(0, 2)))


def extrapolated_means(
    fishery: Fishery, effort: Effort, rate: float | None = None, any_phase: bool = False
) -> Means:
    """At the fishery's own harvest, by Richardson's extrapolation from two grids."""
    budget = effort.patch
    per_distance = budget.cells_per_distance
    cells = min(fishery.cells(per_distance, per_distance, budget.fewest_cells), budget.most_cells)
    harvests = np.array([fishery.harvest])
    rates = None if rate is None else np.array([rate])
    coarse, fine = (
        long_run_means(fishery, harvests, count, budget.tolerance, budget.work, rates, any_phase, generations)
        for count, generations in (
            (cells // 2, budget.resonance_generations // 2),
            (cells // 2 * 2, budget.resonance_generations),
        )
    )
    # The error falls with the square of the cells' width only if they are narrower than dispersal.
    second_order = fishery.length < cells / 2 and not fishery.near_resonance
    errors = fine.errors + np.abs(fine.values - coarse.values) * (0.5 if second_order else 3)
    return replace(fine, values=extrapolated(coarse.values, fine.values), errors=errors)
