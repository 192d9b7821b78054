"""The share of animals caught in each piece of a site, and how that depends on protection.

Effort is pressure × (1 - protection). If it is displaced, it is scaled to keep its total over the habitat.
The share caught is min(1, harvest × effort), and an animal that roams suffers the mean of that over its home
range.
"""

from dataclasses import dataclass

import numpy as np

from engine.base import Array
from engine.base.caching import shared_property
from engine.numerics.seascape import SiteMatrix


@dataclass(frozen=True, eq=False)
class Roaming:
    """Weights exp(-r²/2σ²) by the distance r between centres."""

    between: SiteMatrix  # sites. It is symmetric, with 1 on the diagonal
    within: Array  # each site, from one of its pieces to another


@dataclass(frozen=True, eq=False)
class Fishing:
    """The arrays have an entry for each piece."""

    site: np.ndarray
    habitat: Array
    pressure: Array
    protection: Array
    harvest: float
    displaced: bool
    roaming: Roaming | None = None

    @shared_property
    def _open_effort(self) -> Array:
        return self.pressure * (1 - self.protection)

    @shared_property
    def displacement(self) -> float:
        """The factor by which displacement raises effort where fishing goes on."""
        remaining = self.habitat @ self._open_effort
        return float(self.habitat @ self.pressure / remaining) if self.displaced and remaining > 0 else 1.0

    @shared_property
    def _uncapped(self) -> Array:
        return self.harvest * self.displacement * self._open_effort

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
    def caught(self) -> Array:
        local = np.minimum(self._uncapped, 1)
        if self.roaming is None:
            return local
        return np.clip(self._weighted(self.habitat * local) / self.in_reach, 0, 1)

    def by_protection(self, by_caught: Array) -> Array:
        """The derivative of a result by each piece's protection, given that by each piece's share caught."""
        by_local = (
            by_caught if self.roaming is None else self.habitat * self._weighted(by_caught / self.in_reach)
        )
        # At the cap itself, more protection lowers the share, and more effort from elsewhere cannot raise it.
        found = np.where(self._uncapped <= 1, -by_local * self.harvest * self.displacement * self.pressure, 0)
        remaining = self.habitat @ self._open_effort
        if self.displaced and remaining > 0:
            by_log_displacement = by_local @ np.where(self._uncapped < 1, self._uncapped, 0)
            found += by_log_displacement * self.habitat * self.pressure / remaining
        return found
