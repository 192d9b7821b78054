"""The search for the best design: several starts, each relaxed, rounded and then improved by swaps.

The work is counted in trials, never in seconds, and each start has its own random stream. So a seed gives
the same design on any number of threads.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import Update
from engine.numerics.seascape.design.enumeration import proved_best
from engine.numerics.seascape.design.problem import DesignProblem, Trial
from engine.numerics.seascape.design.relaxation import Start, relaxed, rounded
from engine.numerics.seascape.design.swaps import swapped
from engine.numerics.tools import parallel

T = TypeVar("T")
R = TypeVar("R")
_WORK = 4e8  # links passed in the swaps of one search: a few seconds
_MOST_TRIALS, _FEWEST_TRIALS = 8000, 40
_MOST_STARTS, _FEWEST_STARTS = 16, 4
_TRIALS_PER_START = 60  # with fewer for each, there are fewer starts
_STEPS = 30
_FINALISTS = 2
_WORTH_THREADS = 100_000  # links in a trial: with fewer, threads only queue for the interpreter


class Solution(NamedTuple):
    trial: Trial
    lagrange_multiplier: Array  # of each stock's floor
    starts: int = 1
    proved_among: int = 0  # how many designs were tried, if that was all that could be the best


def merit_of(solution: Solution) -> tuple[int, float]:
    return solution.trial.merit


def side_by_side(problem: DesignProblem, work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    return parallel.in_order(work, items) if problem.work > _WORTH_THREADS else map(work, items)


def stream(seed: int, *purpose: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=purpose))


def trials_afforded(problem: DesignProblem) -> int:
    return int(np.clip(_WORK / problem.work, _FEWEST_TRIALS, _MOST_TRIALS))


def even_start(problem: DesignProblem) -> Start:
    """The same share of every free site is closed."""
    share = problem.room / (float(problem.cost[problem.free].sum()) or 1)
    return Start(np.full(len(problem.cost), min(share, 1)), _STEPS, immigration=1e-2, step=0.6)


def from_start(problem: DesignProblem, start: Start, trials: int, random: np.random.Generator) -> Solution:
    fractional = relaxed(problem, start)
    first = problem.trial(rounded(problem, fractional), fractional.trial)
    return Solution(
        swapped(problem, first, fractional.lagrange_multiplier, trials, random),
        fractional.lagrange_multiplier,
    )


def heuristic_search(problem: DesignProblem, seed: int) -> Iterator[Update[Solution]]:
    """The best so far. Half of the starts are fresh, and the others go part of the way back from the best."""
    trials = trials_afforded(problem)
    starts = int(np.clip(trials // (2 * _TRIALS_PER_START), _FEWEST_STARTS, _MOST_STARTS))
    solutions: list[Solution] = []

    def run(best: Solution | None, number: int) -> Solution:
        random = stream(seed, 0, number)
        start = _varied_start(problem, best, number, random) if number else even_start(problem)
        return from_start(problem, start, trials // (2 * starts) if number else 0, random)

    def polish(numbered: tuple[int, Solution]) -> Solution:
        number, (trial, lagrange_multiplier, *_) = numbered
        again = problem.trial(trial.closed, trial)  # its own copy, for this thread to work on
        return Solution(
            swapped(problem, again, lagrange_multiplier, trials // (2 * _FINALISTS), stream(seed, 1, number)),
            lagrange_multiplier,
        )

    def so_far() -> Update[Solution]:
        best = max(solutions, key=merit_of)
        return Update(best._replace(starts=min(len(solutions), starts)), len(solutions), starts + _FINALISTS)

    for numbers in (range(1), range(1, starts // 2), range(starts // 2, starts)):
        best = max(solutions, key=merit_of) if numbers.start > 1 else None
        for one in side_by_side(problem, partial(run, best), numbers):
            solutions.append(one)
            yield so_far()
    distinct = {one.trial.chosen.tobytes(): one for one in solutions}
    finalists = sorted(distinct.values(), key=merit_of, reverse=True)
    for one in side_by_side(problem, polish, [(n, finalists[n % len(finalists)]) for n in range(_FINALISTS)]):
        solutions.append(one)
        yield so_far()


def _varied_start(
    problem: DesignProblem, best: Solution | None, number: int, random: np.random.Generator
) -> Start:
    even = even_start(problem).closed
    immigration, step = 10 ** random.uniform(-3.5, -1), random.uniform(0.3, 1)
    if number == 1:  # the start that cannot have collapsed
        return Start(np.ones(len(even)), 2 * _STEPS, 1e-3, 0.5)
    noisy = np.minimum(even * random.lognormal(-0.5, 1, len(even)), 1)
    if number % 3 == 2:  # far from the others, and only briefly relaxed so that it stays so
        whole_sites = problem.filled(_outwards_from_a_few(problem, random))
        return Start(1.0 * whole_sites, _STEPS // 3, immigration, step / 2, sharpness=1.0)
    if best is None:
        return Start(noisy, _STEPS, immigration, step, sharpness=random.random())
    # If not all can be kept above the floor, trying for all may keep none.
    is_short = best.trial.merit.stocks_kept < problem.stocks
    to_keep = random.random(problem.stocks) < random.uniform(0.3, 1) if is_short else None
    kept = random.uniform(0, 0.7)
    return Start(
        kept * best.trial.closed + (1 - kept) * noisy, _STEPS, immigration, step, to_keep, best.trial
    )


def _outwards_from_a_few(problem: DesignProblem, random: np.random.Generator) -> np.ndarray:
    """The sites in a random order. If designs are to be compact, the nearest to a few of them come first."""
    order = random.permutation(len(problem.cost))
    if not problem.compactness:
        return order
    links = scipy.sparse.csr_array((np.ones(len(problem.pairs)), problem.pairs.T), shape=(len(order),) * 2)
    middles = order[problem.free[order]][: random.integers(1, 4)] if problem.free.any() else order[:1]
    steps = scipy.sparse.csgraph.dijkstra(links, directed=False, indices=middles, min_only=True)
    return order[np.argsort(steps[order], kind="stable")]


def search(problem: DesignProblem, seed: int) -> Iterator[Update[Solution]]:
    """The heuristic search and then, if there are few enough designs, the proof by trying them all."""
    for update in heuristic_search(problem, seed):
        yield Update(update.value, update.done, update.total + 1)
    best = update.value
    if proof := proved_best(problem):
        trial, count = proof
        best = best._replace(trial=trial, proved_among=count)
    yield Update(best, update.total + 1, update.total + 1)
