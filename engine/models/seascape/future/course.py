"""A seascape through time: the course without chance, and the random runs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.caching import shared_property
from engine.base.errors import InputError
from engine.models.seascape.geometry.dates import pieces_by_year
from engine.models.seascape.geometry.geography import OPEN, Pieces, sites_of
from engine.models.seascape.geometry.moving_range import standing_at, years_in_range
from engine.models.seascape.inputs.future import CATASTROPHE_KEY, PROTECTED_SITES, Catastrophe
from engine.models.seascape.inputs.seascape import zone_name
from engine.models.seascape.solving.larvae import Larvae
from engine.models.seascape.solving.memory import MATRICES
from engine.models.seascape.solving.stocks import Solved, StockAtSea
from engine.numerics.compiled.sea_records import EARTH_RADIUS
from engine.numerics.compiled.year_records import BaseMap, ConnectivityMatrix
from engine.numerics.seascape.ensemble import Ensemble, Member
from engine.numerics.seascape.environmental_noise import Hazards, no_noise
from engine.numerics.seascape.projection import WITH, PairedRuns, Projection, compiled_connectivity
from engine.numerics.seascape.surveys import density_ratios

MOST_SURVEYED = 600  # reserves times species, under chance: each takes 100 kB


class Course(NamedTuple):
    """One stock's years without chance, as weights.

    The last axis is the design: with reserves, and without.
    """

    biomass: Array  # [year, design]
    landings: Array
    by_group: Array  # [year, group, design]
    last_by_site: Array  # [site, design], in the last year


@dataclass(frozen=True, eq=False)
class Future:
    """The sea is recorded in groups: each named reserve, the other protected sites, and the fished sea."""

    solution: Solved

    @property
    def years(self) -> int:
        return self.solution.seascape.years or 0

    @shared_property
    def names(self) -> list[str]:
        """Of all the groups but the fished sea."""
        reserves = self.solution.seascape.reserves
        return [*(zone_name(zone, index) for index, zone in enumerate(reserves)), PROTECTED_SITES]

    def _groups_of(self, stock: StockAtSea) -> np.ndarray:
        """For each of its pieces."""
        pieces = stock.own_pieces(self.solution.pieces)
        protected = np.where(pieces.reserve == OPEN, len(self.names) - 1, pieces.reserve)
        return np.where(pieces.protection > 0, protected, len(self.names)).astype(np.int64)

    @shared_property
    def habitat_shares(self) -> Array:
        """[stock, group]: of each stock's habitat."""
        amounts = np.array([stock.habitat_by_group for stock in self.projections])
        return np.asarray(amounts / amounts.sum(axis=1, keepdims=True))

    @shared_property
    def protected(self) -> list[int]:
        """The groups that protect any habitat."""
        return np.flatnonzero(self.habitat_shares[:, :-1].any(axis=0)).tolist()

    @shared_property
    def projections(self) -> list[Projection]:
        return [self.projection(index) for index in range(len(self.solution.stocks))]

    def projection(
        self, index: int, harvest: float | None = None, enforced: Array | float = 1.0
    ) -> Projection:
        """Of one stock. A fit may try another harvest, or a share of each piece's protection."""
        stock, by_year = self.solution.stocks[index], self._pieces_by_year
        first_year, last_year = self._years_in_range
        sites, pieces = stock.everywhere.sites, stock.own_pieces(self.solution.pieces)
        ground = BaseMap(
            habitat=np.array(sites.habitat, float),
            anchor=sites.anchor,
            first_year=first_year[stock.living],
            last_year=last_year[stock.living],
            centres=self._centres[stock.living],
            site=pieces.site.astype(np.int64),
            share=pieces.share,
            group=self._groups_of(stock),
        )
        caught = {
            year: stock.fished(then._replace(protection=enforced * then.protection), harvest).fishing.caught
            for year, then in by_year.items()
        }
        found = Projection(
            now=self.solution.now[index],
            no_reserves=stock.no_reserves if harvest is None else stock.without_reserves(harvest),
            base_map=ground,
            connectivity=compiled_connectivity([sites.larvae.matrix]),
            groups=len(self.names) + 1,
            caught_from={max(year, 0): shares for year, shares in caught.items()},
        )
        return found.begun_earlier(self.years_past, caught) if self.years_past else found

    @shared_property
    def _pieces_by_year(self) -> dict[int, Pieces]:
        return pieces_by_year(self.solution.seascape, self.solution.pieces)

    @shared_property
    def _years_in_range(self) -> tuple[np.ndarray, np.ndarray]:
        return years_in_range(self.solution.seascape)

    @property
    def years_past(self) -> int:
        """Since the first reserve began."""
        return -min(self._pieces_by_year)

    @shared_property
    def _centres(self) -> Array:
        """[site, 3], in km. Sites in degrees lie on a ball."""
        sites = sites_of(self.solution.seascape)
        if sites.places is None:
            return np.zeros((len(sites), 3))
        if not sites.in_degrees:
            return np.column_stack([sites.places, np.zeros(len(sites))])
        east, north = np.radians(sites.places).T
        return EARTH_RADIUS * np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )

    @shared_property
    def courses(self) -> list[Course]:
        def course(stock: Projection) -> Course:
            runs = PairedRuns(stock, no_noise(self.years), self.years + 1, with_landings=True)
            return Course(*(one[..., 0, :] for one in runs.run_to(self.years)))

        return list(self.solution.side_by_side(course, self.projections))

    @shared_property
    def biomass(self) -> Array:
        """[stock, year, design], of unfished."""
        pairs = zip(self.courses, self.solution.stocks, strict=True)
        return np.array([course.biomass / (stock.unfished.eggs or math.inf) for course, stock in pairs])

    @shared_property
    def catch(self) -> Array:
        """[stock, year, design], of the best."""
        pairs = zip(self.courses, self.solution.stocks, strict=True)
        return np.array(
            [course.landings / (stock.unfished.best_catch[1] or math.inf) for course, stock in pairs]
        )

    @property
    def since_the_first_reserve(self) -> tuple[Array, Array]:
        """`biomass` and `catch`, with the years before 0 in front."""
        if not self.years_past:
            return self.biomass, self.catch
        biomass, catch = [], []
        for projection, stock in zip(self.projections, self.solution.stocks, strict=True):
            records = projection.history.records
            biomass.append(records.biomass[:, 0] / (stock.unfished.eggs or math.inf))
            catch.append(records.landings[:, 0] / (stock.unfished.best_catch[1] or math.inf))
        return np.concatenate([biomass, self.biomass], axis=1), np.concatenate([catch, self.catch], axis=1)

    @shared_property
    def ratios(self) -> list[Array]:
        """For each stock, [design, group, year]: the density in each group over that in the fished sea."""
        return [
            density_ratios(course.by_group.transpose(1, 2, 0), stock.habitat_by_group).swapaxes(0, 1)
            for course, stock in zip(self.courses, self.projections, strict=True)
        ]

    @shared_property
    def if_range_stood_still(self) -> "Future":
        return Future(self.solution.asking(standing_at(self.solution.seascape, 0)))

    def site_years(self, index: int, years: range) -> Iterator[Array]:
        """One stock's biomass at each of its sites, with the reserves, in each of these years in turn."""
        twins = PairedRuns(self.projections[index], no_noise(years[-1]), 0)
        for year in years:
            yield twins.run_to(year).by_site[:, 0, WITH].copy()

    @shared_property
    def surveyed(self) -> list[int]:
        """The groups whose ratios are followed under chance: the largest, if there are too many."""
        by_size = sorted(self.protected, key=lambda group: -self.habitat_shares[:, group].sum())
        return sorted(by_size[: MOST_SURVEYED // len(self.solution.stocks)])

    @shared_property
    def ensemble(self) -> Ensemble:
        """Raises InputError."""
        chance = self.solution.seascape.chance
        assert chance
        count = len(self.surveyed)
        regrouped = np.full(len(self.names) + 1, count, np.int64)
        regrouped[[*self.surveyed, -1]] = [*range(count), count + 1]
        members = []
        connectivity: dict[
            Larvae, tuple[int, ConnectivityMatrix]
        ] = {}  # species that share ocean years share one copy
        for stock, usual in zip(self.solution.stocks, self.projections, strict=True):
            if stock.larvae not in connectivity:
                years = stock.larvae.ocean_years()
                matrix = compiled_connectivity(years) if years else usual.connectivity
                connectivity[stock.larvae] = len(years), matrix
            ocean_years, theirs = connectivity[stock.larvae]
            projection = replace(
                usual,
                base_map=usual.base_map._replace(group=regrouped[usual.base_map.group]),
                connectivity=theirs,
                groups=count + 2,
            )
            members.append(Member(projection, ocean_years, stock.living, stock.unfished_by_site))
        return Ensemble(members, self._hazards(), self.years, chance.runs, chance.floor)

    def _hazards(self) -> Hazards:
        sites, chance = sites_of(self.solution.seascape), self.solution.seascape.chance
        assert chance
        event = chance.catastrophe or Catastrophe(probability=0)
        if event.probability and sites.places is None:
            raise InputError(
                "A catastrophe needs the sites' coordinates. Give those, or do without it.", CATASTROPHE_KEY
            )
        reach = event.radius
        if sites.in_degrees:  # the chord under that arc
            reach = 2 * EARTH_RADIUS * math.sin(min(reach / (2 * EARTH_RADIUS), math.pi / 2))
        habitat = sites.column("habitat")
        if not habitat.any():  # each stock has its own
            habitat = np.sum(
                [one.on_all_sites(one.unfished.sites.habitat) for one in self.solution.stocks], axis=0
            )
        return Hazards(
            seed=chance.seed,
            recruitment_sd=chance.recruitment_sd,
            probability=event.probability,
            reach=reach * (1 + 1e-12),  # a centre exactly at the radius is within it, however it is rounded
            kill=event.kill,
            centres=self._centres,
            habitat=habitat,
        )


future_of = lru_cache(maxsize=4)(Future)  # the answer, the plots and the maps all share it
MATRICES.held_by(future_of.cache_clear)
