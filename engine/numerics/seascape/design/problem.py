"""What a design is judged by, and what it may cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics.seascape.design.response import FINE, Accuracy, Response, Steady

_ROUNDING = 1e-12  # in a sum of costs, as a share of all
_PRICE_OF_SCATTER = 1.0  # at full compactness, the edge of a random design costs about all that it gains
_LINKS_PER_SITE = 15  # what the rest of the work costs, counted as links
_LINKS_PER_CASE = 4000


class Case(NamedTuple):
    """A stock counts by the mean of its cases: one for each range, calibration and draw of its inputs."""

    response: Response
    stock: int


class Merit(NamedTuple):
    """The better design has the greater one, as tuples compare."""

    stocks_kept: int  # at or above the floor
    value: float  # the score, less the price of its edge


@dataclass(frozen=True, eq=False)
class Trial:
    closed: Array
    biomass: Array  # for each stock
    catch: Array
    merit: Merit
    by_case: Array  # [case, biomass or catch]
    steady: Sequence[Steady] = ()  # for each case

    @property
    def chosen(self) -> np.ndarray:
        return self.closed > 0.5


@dataclass(frozen=True, eq=False)
class DesignProblem:
    """The arrays have an entry for each site. Costs are shares of all."""

    cases: Sequence[Case]
    cost: Array  # of closing what is not protected yet
    spent: float  # on what is
    protected: Array  # the share of the site's fishing that is removed already
    locked_in: np.ndarray
    free: np.ndarray  # to be chosen or not
    pairs: np.ndarray  # [pair, 2], of neighbours
    budget: float
    catch_weight: float
    floor: float
    compactness: float

    def without(self, sites: np.ndarray) -> "DesignProblem":
        return replace(self, free=self.free & ~sites)

    def cost_of(self, closed: Array | np.ndarray) -> float:
        return self.spent + float(self.cost @ closed)

    @cached_property
    def room(self) -> float:
        """What may be spent on the free sites."""
        return self.budget - self.cost_of(self.locked_in) + _ROUNDING

    @property
    def more_is_never_worse(self) -> bool:
        """Closing a site never lowers the biomass, unless its fishing moves elsewhere."""
        is_displaced = any(case.response.is_displaced for case in self.cases)
        return not (self.catch_weight or self._price_of_edge or is_displaced)

    @cached_property
    def work(self) -> int:
        """The work of one trial, in links passed."""
        each = _LINKS_PER_SITE * len(self.cost) + _LINKS_PER_CASE
        return sum(case.response.links + each for case in self.cases)

    @cached_property
    def _cases_each(self) -> np.ndarray:
        return np.bincount([case.stock for case in self.cases])

    @property
    def stocks(self) -> int:
        return len(self._cases_each)

    @cached_property
    def _price_of_edge(self) -> float:
        """β in merit = score - β·Σ (p_i - p_j)², over the n pairs of neighbours with protections p.

        Marxan calls it the boundary length modifier. For a budget b, β = compactness²/(2n·max(1 - b, 0.1)),
        since a random design has an edge at 2b(1 - b) of the pairs, and gains about b.
        """
        return (
            _PRICE_OF_SCATTER
            * self.compactness**2
            / (2 * max(1 - self.budget, 0.1) * max(len(self.pairs), 1))
        )

    def _steps_in_protection(self, closed: Array) -> Array:
        """p_i - p_j for each pair of neighbours. The sum of their squares is the length of the edge."""
        protection = self.protected + closed * (1 - self.protected)
        return np.asarray(protection[self.pairs[:, 0]] - protection[self.pairs[:, 1]])

    def score(self, biomass: Array, catch: Array) -> float:
        return float((1 - self.catch_weight) * biomass.mean() + self.catch_weight * catch.mean())

    def _judged(
        self, closed: Array, shares: Sequence[tuple[float, float]], steady: Sequence[Steady]
    ) -> Trial:
        sums = np.zeros((self.stocks, 2))
        for case, pair in zip(self.cases, shares, strict=True):
            sums[case.stock] += pair
        biomass, catch = sums.T / self._cases_each
        value = self.score(biomass, catch)
        if self._price_of_edge:
            value -= self._price_of_edge * float((self._steps_in_protection(closed) ** 2).sum())
        return Trial(
            closed, biomass, catch, Merit(int((biomass >= self.floor).sum()), value), np.array(shares), steady
        )

    def trial(
        self, closed: Array | np.ndarray, near: Trial | None = None, accuracy: Accuracy = FINE
    ) -> Trial:
        checkpoint()
        closed = np.array(closed, float)
        starts = near.steady if near and near.steady else [None] * len(self.cases)
        steady = [
            case.response.steady(closed, start, accuracy)
            for case, start in zip(self.cases, starts, strict=True)
        ]
        return self._judged(closed, [(one.biomass, one.catch) for one in steady], steady)

    def exact(self, chosen: np.ndarray) -> Trial:
        """A design judged by Newton's method, as the rest of the program would. Raises NotSettled."""
        closed = np.array(chosen, float)
        return self._judged(closed, [case.response.exact(closed) for case in self.cases], ())

    def gradient(self, at: Trial, lagrange_multiplier: Array, accuracy: Accuracy) -> Array:
        """The gradient of merit + Σ lagrange_multiplier·biomass. The sum lifts stocks to the floor."""
        by_closure = np.zeros(len(self.cost))
        for case, steady in zip(self.cases, at.steady, strict=True):
            by_biomass = (1 - self.catch_weight) / self.stocks + lagrange_multiplier[case.stock]
            own = case.response.gradient(steady, by_biomass, self.catch_weight / self.stocks, accuracy)
            case.response.add_to(by_closure, own / self._cases_each[case.stock])
        if self._price_of_edge:
            steps = self._steps_in_protection(at.closed)
            first, second = (np.bincount(sites, steps, len(by_closure)) for sites in self.pairs.T)
            by_closure -= 2 * self._price_of_edge * (first - second) * (1 - self.protected)
        return by_closure

    def gain_of_whole_steps(self, at: Trial) -> Array:
        """What the gradient misses of the edge's price, when a site is opened or closed all at once."""
        neighbours = np.bincount(self.pairs.ravel(), minlength=len(self.cost)) if self._price_of_edge else 0
        return np.asarray(self._price_of_edge * neighbours * (1 - self.protected) ** 2 * (2 * at.closed - 1))

    def filled(self, order: np.ndarray, chosen: np.ndarray | None = None) -> np.ndarray:
        """The design `chosen`, with each free site of `order` added in turn if it still fits the budget."""
        chosen = (self.locked_in if chosen is None else chosen).copy()
        room = self.room - float(self.cost[chosen & self.free].sum())
        order = order[self.free[order] & ~chosen[order]]
        while len(order := order[self.cost[order] <= room]):
            fitting = int(np.searchsorted(np.cumsum(self.cost[order]), room, side="right"))
            chosen[order[:fitting]] = True
            room -= float(self.cost[order[:fitting]].sum())
            order = order[fitting:]
        return chosen
