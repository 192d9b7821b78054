"""One stock's steady biomass and catch under any design, quickly, with their gradient by the adjoint method.

A thin rain of settlers from outside keeps every site alive. So the steady state is unique, a warm start may
lie on either side of it, and after a collapse the gradient still points to the sites that would end it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.numerics import compiled
from engine.numerics.compiled.year_records import ConnectivityMatrix
from engine.numerics.seascape.design.closure import Closure, PerRecruit
from engine.numerics.seascape.fished_state import Fished


class Accuracy(NamedTuple):
    rain: float  # settlers, to each unit of habitat
    tolerance: float
    most_passes: int


FINE = Accuracy(rain=1e-9, tolerance=1e-7, most_passes=400)  # for telling two designs apart


def rough(rain: float) -> Accuracy:
    """For one step of many, each of which goes on from the last."""
    return Accuracy(rain, tolerance=1e-3, most_passes=12)


@dataclass(frozen=True, eq=False)
class Steady:
    per_recruit: PerRecruit
    state: Array  # [recruits, eggs or arrivals, site]
    worth: Array  # of an egg's descendants, as last solved for: the next gradient starts from it
    biomass: float
    catch: float
    converged: bool


class Response:
    """Designs have an entry for every site, of which the stock lives at those in `living`."""

    def __init__(self, today: Fished, living: np.ndarray, currents: ConnectivityMatrix) -> None:
        self._closure = Closure(today)
        self._living = living
        self.is_displaced = today.fishing.displaced
        self._currents = currents
        self._unfished = unfished = today.unfished
        self._sites = unfished.sites
        self._left = self._sites.anchor / self._sites.habitat
        _, best_catch = unfished.best_catch
        self._per_egg = 1 / unfished.eggs if unfished.eggs else 0.0
        self._per_landing = 1 / best_catch if best_catch else 0.0

    @property
    def links(self) -> int:
        """As a measure of the work in one pass. Dense ones are about four times quicker."""
        return self._currents.dense.size // 4 or len(self._currents.values)

    def steady(self, closed: Array, near: Steady | None, accuracy: Accuracy) -> Steady:
        sites, per_recruit = self._sites, self._closure.per_recruit(closed[self._living])
        if near:
            state, worth = near.state.copy(), near.worth.copy()
        else:
            recruits = self._unfished.state.recruits
            eggs = sites.habitat * recruits
            state, worth = np.array([recruits, eggs, sites.larvae.arriving @ eggs]), np.zeros(len(eggs))
        converged = not self._per_egg or compiled.site_pushes.settle_recruits(
            self._currents,
            sites.larvae.retained,
            self._left,
            sites.habitat * per_recruit.potential,
            float(sites.r0),
            accuracy.rain,
            state,
            accuracy.tolerance,
            accuracy.most_passes,
        )
        return Steady(per_recruit, state, worth, *self._shares(per_recruit, state[0]), converged)

    def _shares(self, per_recruit: PerRecruit, recruits: Array) -> tuple[float, float]:
        amounts = self._sites.habitat * recruits
        return (
            self._per_egg * float(amounts @ per_recruit.potential),
            self._per_landing * float(amounts @ per_recruit.landings),
        )

    def exact(self, closed: Array) -> tuple[float, float]:
        """Biomass and catch with no rain, by Newton's method. Raises NotSettled."""
        per_recruit = self._closure.per_recruit(closed[self._living])
        found = self._sites.steady(per_recruit.potential, self._unfished.state.recruits)
        return self._shares(per_recruit, found.recruits)

    def gradient(self, at: Steady, by_biomass: float, by_catch: float, accuracy: Accuracy) -> Array:
        """Of by_biomass·biomass + by_catch·catch, for each of its own sites. It improves `at.worth`."""
        sites, (recruits, _, arrivals) = self._sites, at.state
        if not self._per_egg:
            return np.zeros(len(recruits))
        per_egg, per_landing = by_biomass * self._per_egg, by_catch * self._per_landing
        settlers = accuracy.rain + self._left * np.maximum(arrivals, 0)
        slopes = sites.anchor * sites.r0 / (1 + (sites.r0 - 1) * settlers) ** 2  # of recruits, by arrivals
        potential, landings, by_closure = at.per_recruit
        compiled.site_pushes.settle_worth(
            self._currents,
            sites.larvae.retained,
            slopes * (per_egg * potential + per_landing * landings),
            slopes * potential,
            at.worth,
            accuracy.tolerance,
            accuracy.most_passes,
        )
        amounts = sites.habitat * recruits
        return by_closure(amounts * (per_egg + at.worth), amounts * per_landing)

    def add_to(self, whole: Array, own: Array) -> None:
        whole[self._living] += own
