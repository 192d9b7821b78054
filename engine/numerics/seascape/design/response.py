"""One stock's steady biomass and catch under any design, quickly, with their gradient by the adjoint method.

A trace of immigration keeps every site alive. So the steady state is unique, a warm start may lie on either
side of it, and after a collapse the gradient still points to the sites that would end it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.numerics import compiled
from engine.numerics.compiled.year_records import ConnectivityMatrix
from engine.numerics.seascape.fished_state import Fished
from engine.numerics.seascape.fishing_effort import PartialClosure
from engine.numerics.seascape.projection import links_in


class Accuracy(NamedTuple):
    immigration: float  # settlers, to each unit of habitat
    tolerance: float
    most_passes: int


FINE = Accuracy(immigration=1e-9, tolerance=1e-7, most_passes=400)  # for telling two designs apart


def rough(immigration: float) -> Accuracy:
    """An accuracy for one step of many, each of which goes on from the last."""
    return Accuracy(immigration, tolerance=1e-3, most_passes=12)


class PerRecruit(NamedTuple):
    potential: Array  # φ
    landings: Array
    by_closure: Callable[[Array, Array], Array]  # from a result's derivatives by those two, to that by x


class Closure:
    """What a recruit makes at each site when the share x of the site is closed, and the derivatives by x.

    This relaxes the choice of whole sites. The closed and the open part of a site each have their own share
    caught, so the eggs are nearly linear in x. They would be sharply convex in a protection between 0 and 1,
    which would trap a search.
    """

    def __init__(self, today: Fished) -> None:
        self._today = today
        self._fishing = fishing = today.fishing.without_unfelt_roaming()
        self._share = fishing.habitat / today.unfished.sites.habitat[fishing.site]
        curves = today.unfished.schedule.spawning_potential, today.unfished.schedule.yield_per_recruit
        self._curves = [np.array(curve.coef, float) for curve in curves]
        self._slopes = [-np.array(curve.deriv().coef, float) for curve in curves]  # by the share caught
        self._open_landings = today.by_site(self._share * self._at(self._curves, today.fishing.caught)[1])

    @staticmethod
    def _at(curves: list[Array], caught: Array) -> list[Array]:
        return [compiled.site_sweeps.polynomial(curve, 1 - caught) for curve in curves]

    def per_recruit(self, closed: Array) -> PerRecruit:
        if self._fishing.displaced or self._fishing.roaming:
            return self._coupled(closed)
        potential, landings = self._today.potential, self._open_landings
        return PerRecruit(
            potential + closed * (1 - potential),
            (1 - closed) * landings,
            lambda by_potential, by_landings: by_potential * (1 - potential) - by_landings * landings,
        )

    def _coupled(self, closed_sites: Array) -> PerRecruit:
        """Closing one site changes the fishing at others. The arrays here are by piece."""
        fishing, by_site = self._fishing, self._today.by_site
        closed = closed_sites[fishing.site]
        closure = PartialClosure(fishing, closed)
        if_closed, if_open = (self._at(self._curves, caught) for caught in closure.caught)

        def by_closure(by_potential: Array, by_landings: Array) -> Array:
            weights = self._share * by_potential[fishing.site], self._share * by_landings[fishing.site]

            def value(pair: list[Array]) -> Array:
                return weights[0] * pair[0] + weights[1] * pair[1]

            slope_closed, slope_open = (value(self._at(self._slopes, caught)) for caught in closure.caught)
            direct = value(if_closed) - value(if_open)
            return by_site(closure.by_closed(direct, closed * slope_closed, (1 - closed) * slope_open))

        potential, landings = (
            by_site(self._share * (closed * shut + (1 - closed) * fished))
            for shut, fished in zip(if_closed, if_open, strict=True)
        )
        return PerRecruit(potential, np.maximum(landings, 0), by_closure)


@dataclass(frozen=True, eq=False)
class Steady:
    per_recruit: PerRecruit
    state: Array  # [recruits, eggs or arrivals, site]
    reproductive_value: Array  # of an egg, as last solved for: the next gradient starts from it
    biomass: float
    catch: float
    converged: bool


class Response:
    """Designs have an entry for every site, of which the stock lives at those in `living`."""

    def __init__(self, today: Fished, living: np.ndarray, connectivity: ConnectivityMatrix) -> None:
        self._closure = Closure(today)
        self._living = living
        self.is_displaced = today.fishing.displaced
        self._connectivity = connectivity
        # A sweep passes over the sites that have settled, but a product with a compressed matrix cannot.
        self._dearer = 4 if len(connectivity.panels.order) else 1
        self._unfished = unfished = today.unfished
        self._sites = unfished.sites
        self._left = self._sites.anchor / self._sites.habitat
        _, best_catch = unfished.best_catch
        self._per_egg = 1 / unfished.eggs if unfished.eggs else 0.0
        self._per_landing = 1 / best_catch if best_catch else 0.0

    @property
    def links(self) -> int:
        """The work in one pass, as a count of sparse links."""
        return links_in(self._connectivity) * self._dearer

    def steady(self, closed: Array, near: Steady | None, accuracy: Accuracy) -> Steady:
        sites, per_recruit = self._sites, self._closure.per_recruit(closed[self._living])
        if near:
            state, reproductive_value = near.state.copy(), near.reproductive_value.copy()
        else:
            recruits = self._unfished.state.recruits
            eggs = sites.habitat * recruits
            state, reproductive_value = (
                np.array([recruits, eggs, sites.larvae.arriving @ eggs]),
                np.zeros(len(eggs)),
            )
        converged = not self._per_egg or compiled.site_sweeps.settle_recruits(
            self._connectivity,
            sites.larvae.retained,
            self._left,
            sites.habitat * per_recruit.potential,
            float(sites.r0),
            accuracy.immigration,
            state,
            accuracy.tolerance,
            accuracy.most_passes // self._dearer,
        )
        return Steady(per_recruit, state, reproductive_value, *self._shares(per_recruit, state[0]), converged)

    def _shares(self, per_recruit: PerRecruit, recruits: Array) -> tuple[float, float]:
        amounts = self._sites.habitat * recruits
        return (
            self._per_egg * float(amounts @ per_recruit.potential),
            self._per_landing * float(amounts @ per_recruit.landings),
        )

    def exact(self, closed: Array) -> tuple[float, float]:
        """Biomass and catch with no immigration, by Newton's method. Raises NotSettled."""
        per_recruit = self._closure.per_recruit(closed[self._living])
        solution = self._sites.steady(per_recruit.potential, self._unfished.state.recruits)
        return self._shares(per_recruit, solution.recruits)

    def gradient(self, at: Steady, by_biomass: float, by_catch: float, accuracy: Accuracy) -> Array:
        """The derivative of by_biomass·biomass + by_catch·catch by the closure of each of the stock's sites.

        It improves `at.reproductive_value`.
        """
        sites, (recruits, _, arrivals) = self._sites, at.state
        if not self._per_egg:
            return np.zeros(len(recruits))
        per_egg, per_landing = by_biomass * self._per_egg, by_catch * self._per_landing
        settlers = accuracy.immigration + self._left * np.maximum(arrivals, 0)
        slopes = sites.anchor * sites.r0 / (1 + (sites.r0 - 1) * settlers) ** 2  # of recruits, by arrivals
        potential, landings, by_closure = at.per_recruit
        compiled.site_sweeps.settle_reproductive_value(
            self._connectivity,
            sites.larvae.retained,
            slopes * (per_egg * potential + per_landing * landings),
            slopes * potential,
            at.reproductive_value,
            accuracy.tolerance,
            accuracy.most_passes // self._dearer,
        )
        amounts = sites.habitat * recruits
        return by_closure(amounts * (per_egg + at.reproductive_value), amounts * per_landing)

    def add_to(self, whole: Array, own: Array) -> None:
        whole[self._living] += own
