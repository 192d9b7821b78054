"""Where fishing effort goes, the share of animals that it catches, and the adjoints of both.

`FleetEffort` alone sets effort. `Fishing` turns that into the share caught of animals that roam, and
`PartialClosure` does so for the design search, which may close any share of a site. All arrays have an entry
for each piece of a site, and `by_x` is the derivative of some result by x.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.base import Array
from engine.base.caching import shared_property
from engine.numerics.seascape import SiteMatrix

_UNFELT = 1e-12  # a roaming weight


@dataclass(frozen=True, eq=False)
class Roaming:
    """Weights exp(-r²/2σ²) by the distance r between centres."""

    between: SiteMatrix  # sites. It is symmetric, with 1 on the diagonal
    within: Array  # each site, from one of its pieces to another


class FleetEffort:
    """Effort is D·pressure·(1 - protection), and catches the share min(1, harvest·effort) where it is spent.

    None is spent in the share `closed` of a piece. The displacement D is 1, or if effort is displaced, the
    factor that keeps its total over the habitat at Σ habitat·pressure.
    """

    def __init__(self, fishing: "Fishing", closed: Array | float = 0.0) -> None:
        self._habitat, self._pressure, self._harvest = fishing.habitat, fishing.pressure, fishing.harvest
        self._allowed = fishing.allowed_effort
        self.open_habitat = fishing.habitat * (1 - closed)
        self._remaining = float(self.open_habitat @ self._allowed)
        self._is_displaced = fishing.displaced and self._remaining > 0
        self.displacement = fishing.total_effort / self._remaining if self._is_displaced else 1.0
        self._uncapped = fishing.harvest * self.displacement * self._allowed
        self.local_catch = np.minimum(self._uncapped, 1)

    def by_protection(self, by_local_catch: Array) -> Array:
        # At the cap itself, more protection lowers the share, and more effort from elsewhere cannot raise it.
        direct = -by_local_catch * self._harvest * self.displacement * self._pressure
        return np.where(self._uncapped <= 1, direct, 0) + self._by_displacing(self._pressure, by_local_catch)

    def by_closed(self, by_local_catch: Array) -> Array | float:
        return self._by_displacing(self._allowed, by_local_catch)

    def _by_displacing(self, effort: Array, by_local_catch: Array) -> Array | float:
        """What a result gains at all pieces when this effort leaves each one."""
        if not self._is_displaced:
            return 0.0
        by_log_displacement = float(by_local_catch @ np.where(self._uncapped < 1, self._uncapped, 0))
        return by_log_displacement * self._habitat * effort / self._remaining


@dataclass(frozen=True, eq=False)
class Fishing:
    """An animal that roams suffers the mean of the local catch over its home range."""

    site: np.ndarray
    habitat: Array
    pressure: Array
    protection: Array
    harvest: float
    displaced: bool
    roaming: Roaming | None = None

    @shared_property
    def allowed_effort(self) -> Array:
        """The effort in each piece before any is displaced."""
        return self.pressure * (1 - self.protection)

    @shared_property
    def total_effort(self) -> float:
        return float(self.habitat @ self.pressure)

    @shared_property
    def effort(self) -> FleetEffort:
        return FleetEffort(self)

    # Each of the next three is a symmetric map: for each piece, a sum of amounts times their roaming weights.

    def from_own_site(self, amounts: Array) -> Array:
        if self.roaming is None:
            return amounts
        by_site = np.bincount(self.site, amounts, len(self.roaming.within))
        return amounts + self.roaming.within[self.site] * (by_site[self.site] - amounts)

    def from_other_sites(self, amounts: Array) -> Array:
        if self.roaming is None:
            return np.zeros(len(amounts))
        by_site = np.bincount(self.site, amounts, len(self.roaming.within))
        return np.asarray(self.roaming.between @ by_site - by_site)[self.site]

    def _weighted(self, amounts: Array) -> Array:
        return self.from_own_site(amounts) + self.from_other_sites(amounts)

    @shared_property
    def in_reach(self) -> Array:
        """The habitat that each piece's animals use, by those weights."""
        return self._weighted(self.habitat)

    @shared_property
    def in_reach_if_closed(self) -> Array:
        """A new reserve joins those pieces of a site that are not no-take yet, so their animals mix fully."""
        if self.roaming is None:
            return self.in_reach
        joined = self.habitat * (self.protection < 1)
        others = np.where(joined > 0, np.bincount(self.site, joined)[self.site] - joined, 0)
        return np.asarray(self.in_reach + (1 - self.roaming.within[self.site]) * others)

    @shared_property
    def caught(self) -> Array:
        """The share of the catchable animals at home in each piece."""
        if self.roaming is None:
            return self.effort.local_catch
        return np.clip(self._weighted(self.habitat * self.effort.local_catch) / self.in_reach, 0, 1)

    def by_protection(self, by_caught: Array) -> Array:
        """The adjoint of `caught`."""
        if self.roaming is None:
            return self.effort.by_protection(by_caught)
        return self.effort.by_protection(self.habitat * self._weighted(by_caught / self.in_reach))

    def without_unfelt_roaming(self) -> "Fishing":
        """A home range that reaches no other piece only costs time."""
        if roaming := self.roaming:
            elsewhere = roaming.between @ np.ones(len(roaming.within)) - 1
            if elsewhere.sum() < _UNFELT and roaming.within.max() < _UNFELT:
                return replace(self, roaming=None)
        return self


class PartialClosure:
    """The share `closed` of each piece becomes no-take. At 0 and 1 this is `Fishing.caught` exactly."""

    def __init__(self, fishing: Fishing, closed: Array) -> None:
        self._fishing = fishing
        self._effort = effort = FleetEffort(fishing, closed)
        # The fishing met at other sites, which closing this one leaves, and at this one.
        abroad = fishing.from_other_sites(effort.open_habitat * effort.local_catch)
        at_home = fishing.from_own_site(fishing.habitat * effort.local_catch)
        # The shares caught of the animals at home in the closed part, and in the open part.
        self.caught = np.minimum(
            (abroad / fishing.in_reach_if_closed, (abroad + at_home) / fishing.in_reach), 1
        )

    def by_closed(self, direct: Array, by_caught_closed: Array, by_caught_open: Array) -> Array:
        """The adjoint of `caught`, added to the `direct` derivative, which holds those shares fixed."""
        fishing, effort = self._fishing, self._effort
        by_at_home = by_caught_open / fishing.in_reach
        by_abroad = fishing.from_other_sites(by_caught_closed / fishing.in_reach_if_closed + by_at_home)
        by_local_catch = effort.open_habitat * by_abroad + fishing.habitat * fishing.from_own_site(by_at_home)
        return direct - fishing.habitat * effort.local_catch * by_abroad + effort.by_closed(by_local_catch)
