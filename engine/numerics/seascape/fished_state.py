"""One stock's steady biomass and catch under a pattern of fishing."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.base import Array
from engine.base.caching import shared_property
from engine.base.results import Estimate
from engine.numerics.seascape.fishing_effort import Fishing
from engine.numerics.seascape.perron_root import Root
from engine.numerics.seascape.steady_state import ACCURACY, Metapopulation, SteadySites
from engine.numerics.tools.settling import NotSettled
from engine.species.life import Schedule

_HARVESTS_TRIED = 9  # before the best is refined; the catch can have a second peak at the heaviest fishing
_EVEN = 1e-12  # a relative spread that is only rounding
_CATCH_ACCURACY = 1e-9
_HARVEST_TOLERANCE = 1e-5  # of the range searched: the catch at its peak is then good to about its square


@dataclass(frozen=True, eq=False)
class Unfished:
    """What does not depend on where the reserves are."""

    sites: Metapopulation
    schedule: Schedule

    @shared_property
    def state(self) -> SteadySites:
        return self.sites.steady(np.ones(len(self.sites.habitat)))

    @shared_property
    def eggs(self) -> float:
        return float(self.sites.habitat @ self.state.recruits)

    @shared_property
    def growth(self) -> Root:
        """Where all sites are equally well seeded, as when r0 applies to each, that needs no solving."""
        ones = np.ones(len(self.sites.habitat))
        rates = self.sites.r0 * self.sites.settlers(ones)
        if np.ptp(rates) < _EVEN * rates.max():
            return Root(float(rates.mean()), _EVEN * float(rates.max()), np.nan * ones)
        return self.sites.growth(ones)

    @shared_property
    def collapse_harvest(self) -> float | None:
        return self.harvest_that_ends(self.growth.value)

    def harvest_that_ends(self, growth: float) -> float | None:
        """The even share caught at which this unfished growth rate falls to 1, or None if none does that."""
        potential = self.schedule.spawning_potential  # SciPy leaves the function in a cycle, so not `self`
        if growth <= 1:
            return 0.0
        if growth * potential(0) > 1:
            return None
        return float(scipy.optimize.brentq(lambda harvest: growth * potential(1 - harvest) - 1, 0, 1))

    @shared_property
    def best_catch(self) -> tuple[float, float]:
        """The even share caught that sustains the most with no reserves, and that weight. Brent's method."""
        if not self.eggs:
            return 0.0, 0.0
        known = {0.0: self.state.recruits}

        def catch(harvest: float) -> float:
            potential = np.full(len(self.sites.habitat), self.schedule.spawning_potential(1 - harvest))
            lighter = known[max(one for one in known if one <= harvest)]
            known[harvest] = self.sites.steady(potential, lighter, _CATCH_ACCURACY).recruits
            return float(self.schedule.yield_per_recruit(1 - harvest) * (self.sites.habitat @ known[harvest]))

        collapse = self.harvest_that_ends(self.growth.value + self.growth.error)
        top = collapse or 1.0
        harvests = np.linspace(0, top, _HARVESTS_TRIED).tolist()
        catches = [0.0, *map(catch, harvests[1:-1]), 0.0 if collapse else catch(1.0)]
        best = int(np.argmax(catches))
        bounds = harvests[max(best - 1, 0)], harvests[min(best + 1, _HARVESTS_TRIED - 1)]
        peak = scipy.optimize.minimize_scalar(
            lambda harvest: -catch(harvest), bounds=bounds, options={"xatol": _HARVEST_TOLERANCE * top}
        )
        return (
            (float(peak.x), -float(peak.fun))
            if -peak.fun > catches[best]
            else (harvests[best], catches[best])
        )


@dataclass(frozen=True, eq=False)
class Fished:
    """All pieces of a site get the same recruits to each unit of habitat, so only sites are solved for."""

    unfished: Unfished
    fishing: Fishing
    near: "Fished | None" = None  # a state with less fishing, if one is known: it shortens the solving
    accuracy: float = ACCURACY

    def by_site(self, amounts: Array) -> Array:
        """The sums of amounts that are given by piece."""
        return np.bincount(self.fishing.site, amounts, len(self.unfished.sites.habitat)).astype(float)

    @shared_property
    def _piece_potential(self) -> Array:
        return np.asarray(self.unfished.schedule.spawning_potential(1 - self.fishing.caught))

    @shared_property
    def potential(self) -> Array:
        """φ at each site."""
        return self.by_site(self.fishing.habitat * self._piece_potential) / self.unfished.sites.habitat

    @shared_property
    def state(self) -> SteadySites:
        is_above = self.near is not None and (self.near.potential >= self.potential - 1e-12).all()
        start = self.near.state if self.near and is_above else self.unfished.state
        return self.unfished.sites.steady(self.potential, start.recruits, self.accuracy)

    @shared_property
    def growth(self) -> Root:
        if np.ptp(self.potential) <= 1e-14:  # then fishing only scales it
            value, error, elasticities = self.unfished.growth
            return Root(value * float(self.potential[0]), error, elasticities)
        return self.unfished.sites.growth(self.potential)

    @shared_property
    def _piece_recruits(self) -> Array:
        return self.fishing.habitat * self.state.recruits[self.fishing.site]

    @shared_property
    def eggs(self) -> Array:
        """Spawning biomass in each piece."""
        return self._piece_recruits * self._piece_potential

    @shared_property
    def landings(self) -> Array:
        """The weight caught of the animals that are at home in each piece."""
        per_recruit = np.maximum(self.unfished.schedule.yield_per_recruit(1 - self.fishing.caught), 0)
        return np.where(self.fishing.caught > 0, self._piece_recruits * per_recruit, 0)

    def _share(self, amount: float, whole: float) -> Estimate:
        if not whole:
            return Estimate(0.0)
        error = (self.state.error + self.unfished.state.error) * self.unfished.sites.habitat.sum()
        return Estimate(amount / whole, float(error * max(amount / whole, 1e-3) / self.unfished.eggs))

    @property
    def biomass(self) -> Estimate:
        return self._share(float(self.eggs.sum()), self.unfished.eggs)

    @property
    def catch(self) -> Estimate:
        _, best = self.unfished.best_catch
        return self._share(float(self.landings.sum()), best)

    def _by_protection(self, by_potential: Array) -> Array:
        """From a result's derivative by each site's φ to that by the protection of the whole site."""
        fishing = self.fishing
        slope = -self.unfished.schedule.spawning_potential.deriv()(1 - fishing.caught)
        by_caught = (by_potential / self.unfished.sites.habitat)[fishing.site] * fishing.habitat * slope
        return self.by_site(fishing.by_protection(by_caught))

    @shared_property
    def marginal_biomass(self) -> Array:
        if not self.unfished.eggs:
            return np.zeros(len(self.potential))
        return self._by_protection(
            self.unfished.sites.eggs_by_potential(self.potential, self.state) / self.unfished.eggs
        )

    @shared_property
    def marginal_growth(self) -> Array:
        """The growth rate's derivative by each site's protection, which is still of use after a collapse.

        Where all are caught before they breed, it is taken just short of that.
        """
        potential = np.maximum(self.potential, 1e-9)
        is_known = self.potential.all() and not np.isnan(self.growth.elasticities).any()
        growth = self.growth if is_known else self.unfished.sites.growth(potential)
        if np.isnan(growth.elasticities).any():
            raise NotSettled
        return self._by_protection(growth.value * growth.elasticities / potential)
