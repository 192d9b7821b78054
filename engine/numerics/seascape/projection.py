"""One stock through time, from the year in which the first reserve begins: an age-structured projection.

With N the animals of each age in each piece of a site, a year is:

1. A catastrophe, if there is one, kills a share of all within its reach.
2. The share c of the catchable ages is caught, and the survivors make the eggs E.
3. The settlers are s = g·CᵀE, and the recruits are R = ε·r0·s/(1 + (r0 - 1)·s/A) where the site is within the
   range, and 0 elsewhere. ε is that year's noise.
4. All age by one and survive by exp(-M). The recruits are the next year's age 1.

Its steady state is that of `steady_state`. Every run is paired with one with no reserves and the same noise.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from engine.base import Array
from engine.base.caching import shared_property
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.compiled.year_records import (
    NO_PANELS,
    BaseMap,
    Cohorts,
    ConnectivityMatrix,
    EnvironmentalNoise,
    LifeTable,
    Records,
)
from engine.numerics.seascape import SiteMatrix
from engine.numerics.seascape.compressed import Compressed
from engine.numerics.seascape.environmental_noise import no_noise
from engine.numerics.seascape.fished_state import Fished
from engine.numerics.seascape.linear import compressed_rows

LEAST_START = (
    0.05  # of a site's unfished recruits: a stock that has collapsed needs something to recover from
)
WITH, WITHOUT = 0, 1  # the reserves: the indices of paired runs along a "design" axis
_DENSE_FROM = 0.1  # of all links: BLAS is about ten times quicker for each
_MOST_MADE_DENSE = 10_000_000  # entries, over all the ocean years
_WORK_PER_CALL = 5e7  # multiplications between two chances to cancel: some hundredths of a second
_FITS_CACHE = 130_000  # numbers in a batch of runs: 1 MB
_FITS_MEMORY = 4_000_000
_EVER = 10**9  # years
_RUNS_THAT_SHARE_WELL = 16  # with fewer, reading the matrix takes longer than using it


def compiled_connectivity(years: Sequence[SiteMatrix]) -> ConnectivityMatrix:
    """A dense or a compressed matrix is always the only one, and is not copied."""
    no_rows, not_dense = compressed_rows(scipy.sparse.csr_array((1, 1))), np.empty((0, 0, 0))
    if isinstance(years[0], Compressed):
        return ConnectivityMatrix(not_dense, *no_rows, years[0].panels)
    if not scipy.sparse.issparse(years[0]):
        return ConnectivityMatrix(np.require(years[0], float, ("C", "W"))[None], *no_rows, NO_PANELS)
    entries = len(years) * years[0].shape[0] ** 2
    if entries <= _MOST_MADE_DENSE and sum(year.nnz for year in years) > _DENSE_FROM * entries:
        return ConnectivityMatrix(np.array([year.toarray() for year in years], float), *no_rows, NO_PANELS)
    stacked = years[0] if len(years) == 1 else scipy.sparse.vstack(years, format="csr")
    return ConnectivityMatrix(not_dense, *compressed_rows(stacked), NO_PANELS)


def links_in(matrix: ConnectivityMatrix) -> int:
    """The work of one product, in links of a sparse matrix. The other forms are four times as quick."""
    return (matrix.dense[:1].size + matrix.panels.core.size + matrix.panels.values.size) // 4 or len(
        matrix.values
    )


@dataclass(frozen=True, eq=False)
class Projection:
    """What all runs of a stock share."""

    now: Fished
    no_reserves: Fished  # with no reserves, so that its pieces are the sites
    base_map: BaseMap
    connectivity: ConnectivityMatrix
    groups: int
    caught_from: Mapping[int, Array]  # in each piece, from each of these years on. The first is 0
    past: "Projection | None" = None  # the same, with its year 0 so many years earlier
    years_past: int = 0

    def begun_earlier(self, years: int, caught_from: Mapping[int, Array]) -> "Projection":
        """With reserves from before year 0. Those years have no chance, and the range of year 0."""
        ground = self.base_map
        first, last = (np.minimum(one, _EVER) + years for one in (ground.first_year, ground.last_year))
        past = replace(
            self,
            base_map=ground._replace(first_year=np.where(first == years, 0, first), last_year=last),
            caught_from={year + years: caught for year, caught in caught_from.items()},
        )
        return replace(self, past=past, years_past=years)

    @shared_property
    def history(self) -> "PairedRuns":
        """Of the years before 0."""
        assert self.past
        runs = PairedRuns(self.past, no_noise(self.years_past - 1), self.years_past, with_landings=True)
        runs.run_to(self.years_past - 1)
        return runs

    @shared_property
    def life(self) -> LifeTable:
        unfished = self.now.unfished
        schedule = unfished.schedule
        return LifeTable(
            float(schedule.survival),
            schedule.weights,
            schedule.eggs,
            schedule.catchable,
            float(unfished.sites.r0),
        )

    @shared_property
    def is_topped_up(self) -> np.ndarray:
        """For each site, whether its start is the assumed least one."""
        return np.asarray(self.no_reserves.state.recruits < LEAST_START * self.now.unfished.state.recruits)

    def start(self, runs: int) -> Cohorts:
        """The steady state with no reserves, or its age structure on the least start, and then any past."""
        no_reserves = self.no_reserves.fishing.caught[self.base_map.site]
        caught = np.array([self.caught_from[0], no_reserves])
        if self.past:
            sizes, left, _ = self.history.cohorts
            return Cohorts(
                np.tile(np.roll(sizes, self.years_past, axis=1), (runs, 1, 1)), left.copy(), caught
            )
        unfished = self.now.unfished
        schedule, site = unfished.schedule, self.base_map.site
        seasons_fished = np.cumsum(schedule.catchable) - schedule.catchable
        left = schedule.survivorship[:, None] * (1 - no_reserves) ** seasons_fished[:, None]
        recruits = np.maximum(self.no_reserves.state.recruits, LEAST_START * unfished.state.recruits)
        sizes = np.tile(self.now.fishing.habitat * recruits[site], (2 * runs, len(left), 1))
        return Cohorts(sizes, np.array([left, left]), caught)

    @shared_property
    def habitat_by_group(self) -> Array:
        return np.bincount(self.base_map.group, self.now.fishing.habitat, self.groups).astype(float)

    @property
    def runs_at_once(self) -> int:
        each = 2 * len(self.life.eggs) * len(self.base_map.site)
        return max(_FITS_CACHE // each, min(_RUNS_THAT_SHARE_WELL, _FITS_MEMORY // each), 1)


class PairedRuns:
    """A batch of runs under way, each with the reserves and without.

    `noise` has a column for each run. The results end in the axes [run, design].
    """

    def __init__(
        self, stock: Projection, noise: EnvironmentalNoise, years_by_group: int, with_landings: bool = False
    ) -> None:
        years, runs = noise.recruitment.shape
        lanes = 2 * runs
        self._stock = stock
        self._year = 0  # the next
        self.cohorts = stock.start(runs)
        self._luck = noise._replace(
            recruitment=np.repeat(noise.recruitment, 2, axis=1),
            ocean_year=np.repeat(noise.ocean_year, 2, axis=1),
            struck=np.repeat(noise.struck, 2, axis=1),
        )
        self._records = Records(
            biomass=np.zeros((years, lanes)),
            landings=np.zeros((years if with_landings else 0, lanes)),
            by_group=np.zeros((min(years_by_group, years), stock.groups, lanes)),
            by_site=np.zeros((len(stock.base_map.habitat), lanes)),
        )
        self.records = Records(*(one.reshape(*one.shape[:-1], runs, 2) for one in self._records))

    def run_to(self, last: int) -> Records:
        """Runs to the end of year `last`. The records are views, which the next call overwrites."""
        stock = self._stock
        links = links_in(stock.connectivity)
        years_at_once = int(_WORK_PER_CALL / (self.cohorts.sizes.size + links * len(self.cohorts.sizes))) + 1
        while self._year <= last:
            checkpoint()
            changes = (year - 1 for year in stock.caught_from if year > self._year)
            until = min(self._year + years_at_once - 1, last, *changes)
            compiled.sea_years.run_years(
                self.cohorts,
                stock.life,
                stock.base_map,
                stock.connectivity,
                self._luck,
                self._records,
                self._year,
                until,
            )
            self._year = until + 1
            if self._year in stock.caught_from:
                self.cohorts.caught[WITH] = stock.caught_from[self._year]
        return self.records

    def after_the_catch(self) -> Array:
        """[design, age, piece]: the animals of the first run, in the next year to be run."""
        sizes, left, caught = self.cohorts
        spared = 1 - self._stock.life.catchable[:, None] * caught[:, None]
        return np.asarray(np.roll(sizes[:2], self._year, axis=1) * left * spared)
