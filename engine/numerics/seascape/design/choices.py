"""What a meeting needs beside the best design: alternatives, how often a site is chosen, and stages."""

import numpy as np

from engine.base import Array
from engine.numerics.seascape.design.problem import DesignProblem
from engine.numerics.seascape.design.relaxation import Start, per_cost
from engine.numerics.seascape.design.response import rough
from engine.numerics.seascape.design.search import (
    Solution,
    even_start,
    from_start,
    side_by_side,
    stream,
    trials_afforded,
)

REPLACED = 1 / 3  # of each earlier design's cost, that an alternative must do without
WITHHELD = 0.25  # of the sites, at random, in each search that counts how often they are chosen
STAGES = 5
_SEARCHES = 8, 40  # the fewest and the most of those
_SHORT_SEARCH = 40  # a whole search has so many times the trials
_STEPS_IN_A_STAGE = 4
_RANKING = rough(1e-6)._replace(most_passes=40)


def short_search(problem: DesignProblem, random: np.random.Generator) -> Solution:
    """One start, with a few swaps."""
    return from_start(problem, even_start(problem), trials_afforded(problem) // _SHORT_SEARCH, random)


def _weakest_first(problem: DesignProblem, solution: Solution) -> np.ndarray:
    """A design's free sites, in order of what they add for their cost."""
    trial = problem.trial(solution.trial.closed, solution.trial, _RANKING)
    marginal_value = per_cost(
        problem,
        problem.gradient(trial, solution.lagrange_multiplier, _RANKING) + problem.gain_of_whole_steps(trial),
    )
    sites = np.flatnonzero(trial.chosen & problem.free)
    return sites[np.argsort(marginal_value[sites], kind="stable")]


def alternative(problem: DesignProblem, earlier: list[Solution], seed: int) -> Solution | None:
    """The best that does without the weakest third of each earlier design. None if no other is left."""
    barred = np.zeros(len(problem.cost), bool)
    for one in earlier:
        sites = _weakest_first(problem, one)
        spent = np.cumsum(problem.cost[sites])
        barred[sites[: np.searchsorted(spent, REPLACED * spent[-1:].sum()) + 1]] = True
    solution = short_search(problem.without(barred), stream(seed, 2, len(earlier)))
    return solution if (solution.trial.chosen & problem.free).any() else None


def selection_frequency(problem: DesignProblem, best: Solution, seed: int) -> tuple[Array, int]:
    """For each site, the share of short searches that chose it when they could; and how many there were.

    The searches take turns to do without a random quarter of the sites, as if those had been refused.
    """
    turns = round(1 / WITHHELD)
    rounds = int(np.clip(trials_afforded(problem) // 100, *_SEARCHES)) // turns
    turn_of_site = stream(seed, 3).integers(turns, size=(rounds, len(problem.cost)))

    def chosen_in(number: int) -> np.ndarray:
        others = problem.without(turn_of_site[number // turns] == number % turns)
        even = even_start(others)
        start = Start(
            (best.trial.closed + even.closed) / 2, even.steps // 2, even.immigration, near=best.trial
        )
        trials = trials_afforded(problem) // (4 * _SHORT_SEARCH)
        return from_start(others, start, trials, stream(seed, 4, number)).trial.chosen

    counts = np.sum(list(side_by_side(problem, chosen_in, range(rounds * turns))), axis=0)
    return np.where(problem.free, counts / (rounds * (turns - 1)), problem.locked_in), rounds * turns


def order_of_adding(problem: DesignProblem, solution: Solution) -> np.ndarray:
    """A design's sites, from the first to add. By backward elimination: those that add least come last."""
    backwards: list[int] = []
    step = float(problem.cost[solution.trial.chosen & problem.free].sum()) / (STAGES * _STEPS_IN_A_STAGE)
    solution = solution._replace(lagrange_multiplier=0 * solution.lagrange_multiplier)
    while len(sites := _weakest_first(problem, solution)):
        leaving = sites[: max(int(np.searchsorted(np.cumsum(problem.cost[sites]), step, side="right")), 1)]
        backwards += leaving.tolist()
        closed = solution.trial.closed.copy()
        closed[leaving] = 0
        solution = solution._replace(trial=problem.trial(closed, solution.trial, _RANKING))
    return np.array([*np.flatnonzero(problem.locked_in), *backwards[::-1]], int)


def stages_of(problem: DesignProblem, order: np.ndarray) -> np.ndarray:
    """For each site, the stage in which it is added, from 1, or 0. Stages cost about the same."""
    costs = problem.cost[order]
    middles = (np.cumsum(costs) - costs / 2) / (costs.sum() or 1)
    _, numbers = np.unique(np.minimum(STAGES * middles, STAGES - 1).astype(int), return_inverse=True)
    stages = np.zeros(len(problem.cost), int)
    stages[order] = numbers + 1
    return stages
