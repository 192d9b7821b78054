"""What a recruit makes at each site when the share x of the site is closed, and the derivatives by x.

This relaxes the choice of whole sites. The closed and the open part of a site each have their own share
caught, so the eggs are nearly linear in x. They would be sharply convex in a protection between 0 and 1,
which would trap a search. At x = 0 and x = 1 it is the model of `fishing` exactly.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.numerics import compiled
from engine.numerics.seascape.fished_state import Fished

_UNFELT = 1e-12  # a roaming weight


class PerRecruit(NamedTuple):
    """For each site."""

    potential: Array  # φ
    landings: Array
    by_closure: Callable[[Array, Array], Array]  # from a result's derivatives by those two, to that by x


class Closure:
    def __init__(self, today: Fished) -> None:
        self._today = today
        self._fishing = fishing = today.fishing
        self._share = fishing.habitat / today.unfished.sites.habitat[fishing.site]
        self._effort = fishing.pressure * (1 - fishing.protection)
        curves = today.unfished.schedule.spawning_potential, today.unfished.schedule.yield_per_recruit
        self._curves = [np.array(curve.coef, float) for curve in curves]
        self._slopes = [-np.array(curve.deriv().coef, float) for curve in curves]  # by the share caught
        if (roaming := fishing.roaming) and (
            roaming.between.sum() - len(roaming.within) < _UNFELT and roaming.within.max() < _UNFELT
        ):
            self._fishing = replace(fishing, roaming=None)
        self._open_landings = today.by_site(self._share * self._at(self._curves, fishing.caught)[1])

    @cached_property
    def _in_reach_if_closed(self) -> Array:
        """A new reserve joins those pieces of a site that are not no-take yet, so their animals mix fully."""
        fishing = self._fishing
        if fishing.roaming is None:
            return fishing.in_reach
        joined = fishing.habitat * (fishing.protection < 1)
        others = np.where(joined > 0, self._today.by_site(joined)[fishing.site] - joined, 0)
        return np.asarray(fishing.in_reach + (1 - fishing.roaming.within[fishing.site]) * others)

    @staticmethod
    def _at(curves: list[Array], caught: Array) -> list[Array]:
        return [compiled.site_pushes.polynomial(curve, 1 - caught) for curve in curves]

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
        still_open = fishing.habitat * (1 - closed)
        remaining = float(still_open @ self._effort)
        is_displaced = fishing.displaced and remaining > 0
        crowding = float(fishing.habitat @ fishing.pressure) / remaining if is_displaced else 1.0
        uncapped = fishing.harvest * crowding * self._effort
        local = np.minimum(uncapped, 1)
        # The fishing met at other sites, which closing this one leaves, and at this one.
        abroad = fishing.from_other_sites(still_open * local)
        at_home = fishing.from_own_site(fishing.habitat * local)
        shares_caught = np.minimum(
            (abroad / self._in_reach_if_closed, (abroad + at_home) / fishing.in_reach), 1
        )
        if_closed, if_open = (self._at(self._curves, caught) for caught in shares_caught)

        def by_closure(by_potential: Array, by_landings: Array) -> Array:
            weights = self._share * by_potential[fishing.site], self._share * by_landings[fishing.site]

            def value(pair: list[Array]) -> Array:
                return weights[0] * pair[0] + weights[1] * pair[1]

            slope_closed, slope_open = (value(self._at(self._slopes, caught)) for caught in shares_caught)
            by_at_home = (1 - closed) * slope_open / fishing.in_reach
            by_abroad = fishing.from_other_sites(
                closed * slope_closed / self._in_reach_if_closed + by_at_home
            )
            found = value(if_closed) - value(if_open) - fishing.habitat * local * by_abroad
            if is_displaced:
                by_local = still_open * by_abroad + fishing.habitat * fishing.from_own_site(by_at_home)
                by_log_crowding = by_local @ np.where(uncapped < 1, uncapped, 0)
                found += by_log_crowding * fishing.habitat * self._effort / remaining
            return by_site(found)

        potential, landings = (
            by_site(self._share * (closed * shut + (1 - closed) * fished))
            for shut, fished in zip(if_closed, if_open, strict=True)
        )
        return PerRecruit(potential, np.maximum(landings, 0), by_closure)
