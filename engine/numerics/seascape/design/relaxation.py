"""Projected gradient ascent on designs that may close any share of a site, and rounding to whole sites.

Each step moves x by the site's marginal value for its cost, less the price of the budget, which is found by
bisection. The rain of settlers thins from step to step, as in a continuation method, and the floors enter by
Lagrange multipliers.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.numerics.seascape.design.problem import DesignProblem, Trial
from engine.numerics.seascape.design.response import rough

_LAST_RAIN = 1e-6
_LAST_STEP = 0.25  # of the first
_BISECTIONS = 30
_ABOVE_THE_FLOOR = 1.02  # so that rounding does not take a stock back under it
_URGENCY_GAIN = 0.5
_MOST_URGENT = 50.0


@dataclass(frozen=True, eq=False)
class Start:
    closed: Array
    steps: int
    rain: float  # at first
    step: float = 1.0  # at first, for a site that is worth twice the price
    to_keep: np.ndarray | None = None  # the stocks to hold above the floor, if not all
    near: Trial | None = None
    sharpness: float = (
        0.0  # at first. At 0 the price of edges smooths a design, and at 1 it favours whole sites
    )


class Relaxed(NamedTuple):
    trial: Trial
    worth: Array  # each site's marginal value for its cost
    lagrange_multiplier: Array


def per_cost(problem: DesignProblem, values: Array) -> Array:
    """A site that costs nothing counts as all but free."""
    return np.asarray(values / np.maximum(problem.cost, 1e-9 / len(values)))


def relaxed(problem: DesignProblem, start: Start) -> Relaxed:
    """A start over the budget sheds its excess during the first half of the steps."""
    free, cost = problem.free, problem.cost[problem.free]
    closed = np.where(free, start.closed, problem.locked_in)
    excess = max(float(cost @ closed[free]) - problem.room, 0.0)
    trial, lagrange_multiplier = start.near, np.zeros(problem.stocks)
    for step in range(start.steps + 1):
        along = step / start.steps
        accuracy = rough(start.rain * (_LAST_RAIN / start.rain) ** along)
        trial = problem.trial(closed, trial, accuracy)
        if problem.floor:
            shortfall = np.clip(_ABOVE_THE_FLOOR - trial.biomass / problem.floor, -0.5, 0.5)
            lagrange_multiplier = np.clip(
                lagrange_multiplier + _URGENCY_GAIN * shortfall * (1 + 2 * lagrange_multiplier),
                0,
                _MOST_URGENT,
            )
            lagrange_multiplier *= 1 if start.to_keep is None else start.to_keep
        sharpness = start.sharpness + (1 - start.sharpness) * along
        values = problem.gradient(
            trial, lagrange_multiplier, accuracy
        ) + sharpness * problem.gain_of_whole_steps(trial)
        worth = per_cost(problem, values)
        if step < start.steps:
            room = problem.room + excess * max(1 - 2 * along, 0) ** 2
            closed[free] = _stepped(closed[free], worth[free], cost, room, start.step * _LAST_STEP**along)
    assert trial
    return Relaxed(trial, worth, lagrange_multiplier)


def _stepped(closed: Array, worth: Array, cost: Array, room: float, step: float) -> Array:
    """Worth is taken relative to the price, so that a few very valuable sites do not stall the others."""
    usual = float(cost @ np.abs(worth)) / (float(cost.sum()) or 1) or 1.0
    least_scale = 0.3 * usual

    def moved(price: float) -> Array:
        return np.clip(closed + step * np.clip((worth - price) / max(price, least_scale), -1, 1), 0, 1)

    if cost @ moved(0) <= room:
        return moved(0)
    low, high = 1e-6 * usual, 1e6 * usual
    for _ in range(_BISECTIONS):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if cost @ moved(middle) > room else (low, middle)
    found = moved(high)
    return found * min(1, room / (float(cost @ found) or 1))


def rounded(problem: DesignProblem, found: Relaxed) -> np.ndarray:
    """The sites that are most nearly closed come first. One that is open, and would do harm, is left out."""
    closed = found.trial.closed
    order = np.lexsort((-found.worth, -closed.round(2)))
    return problem.filled(order[(closed[order] > 0.5) | (found.worth[order] > 0)])
