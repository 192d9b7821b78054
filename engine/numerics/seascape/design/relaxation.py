"""Projected gradient ascent on designs that may close any share of a site, and rounding to whole sites.

Each step moves x by the site's marginal value for its cost, less the price of the budget, which is found by
bisection. Immigration thins from step to step, as in a continuation method, and the floors enter by
Lagrange multipliers.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.numerics.seascape.design.problem import DesignProblem, Trial
from engine.numerics.seascape.design.response import rough

_LAST_IMMIGRATION = 1e-6
_LAST_STEP = 0.25  # of the first
_BISECTIONS = 30
_ABOVE_THE_FLOOR = 1.02  # so that rounding does not take a stock back under it
_MULTIPLIER_GAIN = 0.5
_LARGEST_MULTIPLIER = 50.0


@dataclass(frozen=True, eq=False)
class Start:
    closed: Array
    steps: int
    immigration: float  # at first
    step: float = 1.0  # at first, for a site that is worth twice the price
    to_keep: np.ndarray | None = None  # the stocks to hold above the floor, if not all
    near: Trial | None = None
    sharpness: float = 0.0  # at first. At 0 the edge's price smooths a design; at 1 it favours whole sites


class Relaxed(NamedTuple):
    trial: Trial
    marginal_value: Array  # of each site, for its cost
    lagrange_multiplier: Array


def per_cost(problem: DesignProblem, values: Array) -> Array:
    """Each site's value for its cost. A site that costs nothing counts as all but free."""
    return np.asarray(values / np.maximum(problem.cost, 1e-9 / len(values)))


def relaxed(problem: DesignProblem, start: Start) -> Relaxed:
    """The ascent from one start. One over the budget sheds its excess during the first half of the steps."""
    free, cost = problem.free, problem.cost[problem.free]
    closed = np.where(free, start.closed, problem.locked_in)
    excess = max(float(cost @ closed[free]) - problem.room, 0.0)
    trial, lagrange_multiplier = start.near, np.zeros(problem.stocks)
    for step in range(start.steps + 1):
        along = step / start.steps
        accuracy = rough(start.immigration * (_LAST_IMMIGRATION / start.immigration) ** along)
        trial = problem.trial(closed, trial, accuracy)
        if problem.floor:
            shortfall = np.clip(_ABOVE_THE_FLOOR - trial.biomass / problem.floor, -0.5, 0.5)
            lagrange_multiplier = np.clip(
                lagrange_multiplier + _MULTIPLIER_GAIN * shortfall * (1 + 2 * lagrange_multiplier),
                0,
                _LARGEST_MULTIPLIER,
            )
            lagrange_multiplier *= 1 if start.to_keep is None else start.to_keep
        sharpness = start.sharpness + (1 - start.sharpness) * along
        values = problem.gradient(
            trial, lagrange_multiplier, accuracy
        ) + sharpness * problem.gain_of_whole_steps(trial)
        marginal_value = per_cost(problem, values)
        if step < start.steps:
            room = problem.room + excess * max(1 - 2 * along, 0) ** 2
            closed[free] = _stepped(
                closed[free], marginal_value[free], cost, room, start.step * _LAST_STEP**along
            )
    assert trial
    return Relaxed(trial, marginal_value, lagrange_multiplier)


def _stepped(closed: Array, marginal_value: Array, cost: Array, room: float, step: float) -> Array:
    """One step within the budget. Values are relative to the price, lest a few large ones stall the rest."""
    usual = float(cost @ np.abs(marginal_value)) / (float(cost.sum()) or 1) or 1.0
    least_scale = 0.3 * usual

    def moved(price: float) -> Array:
        return np.clip(
            closed + step * np.clip((marginal_value - price) / max(price, least_scale), -1, 1), 0, 1
        )

    if cost @ moved(0) <= room:
        return moved(0)
    low, high = 1e-6 * usual, 1e6 * usual
    for _ in range(_BISECTIONS):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if cost @ moved(middle) > room else (low, middle)
    stepped = moved(high)
    return stepped * min(1, room / (float(cost @ stepped) or 1))


def rounded(problem: DesignProblem, solution: Relaxed) -> np.ndarray:
    """The sites that are most nearly closed come first. One that is open, and would do harm, is left out."""
    closed = solution.trial.closed
    order = np.lexsort((-solution.marginal_value, -closed.round(2)))
    return problem.filled(order[(closed[order] > 0.5) | (solution.marginal_value[order] > 0)])
