"""Improving a design of whole sites by exchanges: a local search that the marginal values guide.

A move adds a site and drops others until the budget holds, or drops one, and then fills any room that is
left. Sites are picked at random, those nearest the margin most often, and every move is solved in full.
Slightly worse designs are accepted early on (threshold accepting), which leads out of local optima.
"""

import numpy as np

from engine.base import Array
from engine.numerics.seascape.design.problem import DesignProblem, Merit, Trial
from engine.numerics.seascape.design.relaxation import per_cost
from engine.numerics.seascape.design.response import FINE

_GRADIENT = FINE._replace(tolerance=1e-3, most_passes=30)
_SHORTLIST = 40  # sites on each side of the margin, that moves are mostly made from
_EXCHANGES = (
    (1, 0),
    (1, 0),
    (0, 1),
    (1, 1),
    (1, 1),
    (2, 0),
    (0, 2),
    (2, 1),
    (1, 2),
    (2, 2),
)  # sites in and out
_THRESHOLD = 0.1  # at first, of what the usual chosen site adds
_LEAST_DOUBT, _DOUBT_AT_A_FLOOR = 0.05, 0.25  # of the marginal values that a move changes
_PROPOSALS_PER_TRIAL = 4  # most are turned down unsolved: they have been tried, or promise a loss


def swapped(
    problem: DesignProblem, start: Trial, lagrange_multiplier: Array, trials: int, random: np.random.Generator
) -> Trial:
    """The best design that is met in up to so many trials."""
    best = present = start
    moves = _Moves(problem, present, lagrange_multiplier, random)
    known: dict[bytes, Merit] = {np.packbits(start.chosen).tobytes(): start.merit}
    proposals = _PROPOSALS_PER_TRIAL * trials
    for proposal in range(proposals):
        along = max(proposal / proposals, len(known) / (trials + 1))
        if along >= 1 or not problem.free.any():
            break
        threshold = _THRESHOLD * moves.usual_value * max(1 - 1.25 * along, 0) * random.random()
        needed = Merit(present.merit.stocks_kept, present.merit.value - threshold)
        chosen = moves.propose()
        key = np.packbits(chosen).tobytes()
        if key in known:
            if known[key] <= needed or known[key] == present.merit:
                continue
        elif moves.promise(chosen) < -threshold - moves.doubt(chosen):
            continue
        trial = problem.trial(chosen, present)
        known[key] = trial.merit
        if trial.merit > needed:
            present, moves = trial, _Moves(problem, trial, lagrange_multiplier, random)
            best = max(best, trial, key=lambda one: one.merit)
    return best


class _Moves:
    """The random exchanges that can be made from one design."""

    def __init__(
        self, problem: DesignProblem, at: Trial, lagrange_multiplier: Array, random: np.random.Generator
    ) -> None:
        self._problem, self._random = problem, random
        self._chosen = at.chosen
        self._values = problem.gradient(at, lagrange_multiplier, _GRADIENT) + problem.gain_of_whole_steps(at)
        self._marginal_value = per_cost(problem, self._values)
        order = np.argsort(self._marginal_value)
        order = order[problem.free[order]]
        self._inside, self._outside = order[self._chosen[order]], order[~self._chosen[order]][::-1]
        self._room = problem.room - float(problem.cost[self._inside].sum())
        self.usual_value = float(np.abs(self._values[self._inside]).mean()) if len(self._inside) else 0.0
        self._is_short_of_floor = at.merit.stocks_kept < problem.stocks

    def promise(self, chosen: np.ndarray) -> float:
        """The gain to first order."""
        return float(self._values @ chosen - self._values @ self._chosen)

    def doubt(self, chosen: np.ndarray) -> float:
        """By how much the gain may beat its promise: more for a large move, or under a floor."""
        is_changed = chosen != self._chosen
        size = float(self._problem.cost[is_changed].sum()) / max(self._problem.budget, 1e-9)
        spread = _LEAST_DOUBT + size + (_DOUBT_AT_A_FLOOR if self._is_short_of_floor else 0)
        return float(np.abs(self._values[is_changed]).sum()) * self._random.exponential(spread)

    def _shuffled(self, ranked: np.ndarray) -> np.ndarray:
        """The first few, in an order that favours those ranked first."""
        ranked = ranked[: _SHORTLIST * (1 if self._random.random() < 0.8 else 10)]
        return ranked[np.argsort(np.arange(2, len(ranked) + 2) * self._random.exponential(size=len(ranked)))]

    def propose(self) -> np.ndarray:
        cost, chosen, room = self._problem.cost, self._chosen.copy(), self._room
        leaving, entering = self._shuffled(self._inside).tolist(), self._shuffled(self._outside).tolist()
        adds, drops = _EXCHANGES[self._random.integers(len(_EXCHANGES))]
        for site in entering[:adds]:
            chosen[site] = True
            room -= cost[site]
        for dropped, site in enumerate(leaving):
            if dropped >= drops and room >= 0:
                break
            chosen[site] = False
            room += cost[site]
        if room < 0:
            return self._chosen
        fills = self._problem.more_is_never_worse or self._random.random() < 0.5
        for site in entering[adds:] if fills else ():
            if cost[site] <= room and self._marginal_value[site] > 0:
                chosen[site] = True
                room -= cost[site]
        return chosen
