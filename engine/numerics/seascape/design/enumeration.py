"""Trying every design, where there are few enough. Only this proves that one is the best."""

import heapq

import numpy as np

from engine.numerics.seascape.design.problem import DesignProblem, Trial

_MOST_WORK = 4e8  # links passed: a few seconds
_MOST_DESIGNS = 20_000
_MOST_LISTED = 1_000_000  # before those are left out that leave room for another site
_MOST_SITES = 62  # a design is one bit for each
_SOLVED_EXACTLY = 5  # of the best, since the quick solver cannot part two that are all but equal


def candidates(problem: DesignProblem) -> np.ndarray | None:
    """[design, free site]: all that can be the best, or None if there are too many."""
    costs = problem.cost[problem.free]
    if len(costs) > _MOST_SITES:
        return None
    bits, spent = np.zeros(1, np.int64), np.zeros(1)
    least_left_out = np.full(1, np.inf)
    for site, cost in enumerate(costs):
        fits = spent + cost <= problem.room
        bits = np.r_[bits, bits[fits] | 1 << site]
        least_left_out = np.r_[np.minimum(least_left_out, cost), least_left_out[fits]]
        spent = np.r_[spent, spent[fits] + cost]
        if len(bits) > _MOST_LISTED:
            return None
    if problem.more_is_never_worse:
        bits = bits[spent + least_left_out > problem.room]
    if len(bits) > max(min(_MOST_DESIGNS, _MOST_WORK / problem.work), 1):
        return None
    return np.asarray(bits[:, None] >> np.arange(len(costs)) & 1, bool)


def proved_best(problem: DesignProblem) -> tuple[Trial, int] | None:
    """The best design, and how many were tried. Raises NotSettled."""
    designs = candidates(problem)
    if designs is None:
        return None
    whole = np.tile(problem.locked_in, (len(designs), 1))
    whole[:, problem.free] = designs
    merits, trial = [], None
    for chosen in whole:
        trial = problem.trial(chosen, trial)
        merits.append(
            trial.merit if all(one.converged for one in trial.steady) else problem.exact(chosen).merit
        )
    leaders = heapq.nlargest(_SOLVED_EXACTLY, range(len(whole)), key=merits.__getitem__)
    best = max(leaders, key=lambda index: problem.exact(whole[index]).merit)
    return problem.trial(whole[best]), len(whole)
