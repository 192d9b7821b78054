"""Where one stock's larvae go: by an ocean model's matrices, or by distance."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from engine.base.arrays import Frozen, Links
from engine.base.charts import Chart
from engine.base.errors import InputError
from engine.models.seascape.geometry.geography import chart_of, sites_of
from engine.models.seascape.inputs.seascape import (
    CALIBRATION_KEY,
    MOST_SITES_BY_DISTANCE,
    SITES_KEY,
    Seascape,
    Stock,
)
from engine.numerics.seascape import SiteMatrix, roaming
from engine.numerics.seascape.by_distance import connectivity_by_distance, share_stored
from engine.numerics.seascape.compressed import usual_bytes
from engine.numerics.seascape.layout import Layout
from engine.species.inputs import Dispersal, Species

_ENTRY_BYTES = 8
_LINK_BYTES = 24  # its share and its index, in the sparse matrix and in the transpose


def _working_bytes(layout: Layout, share: float) -> float:
    """Of the whole matrix, which is held while it is compressed, and which a solver may copy."""
    return len(layout.x) ** 2 * (_ENTRY_BYTES if share == 1 else _LINK_BYTES * share)


def _size_in_bytes(layout: Layout, share: float) -> float:
    is_compressed = share == 1 and layout.is_compressed
    return usual_bytes(len(layout.x)) if is_compressed else _working_bytes(layout, share)


@dataclass(frozen=True)
class FromMatrices:
    habitat: Frozen
    years: tuple[Links, ...]

    @cached_property
    def size_in_bytes(self) -> float:
        """Several years are also held as their mean, and stacked for the random runs."""
        return sum(len(year.shares) for year in self.years) * _LINK_BYTES * min(len(self.years), 2)

    @property
    def working_bytes(self) -> float:
        return self.size_in_bytes

    def connectivity(self) -> SiteMatrix:
        """Between the sites that have habitat, with row = from."""
        mean = self.years[0].sparse()
        if len(self.years) > 1:
            mean = sum((year.sparse() for year in self.years[1:]), mean) / len(self.years)
        return self._between_living(mean)

    def ocean_years(self) -> list[SiteMatrix]:
        """Likewise for each year, if there are several."""
        return [self._between_living(year.sparse()) for year in self.years] if len(self.years) > 1 else []

    def _between_living(self, matrix: SiteMatrix) -> SiteMatrix:
        living = np.flatnonzero(self.habitat.array)
        return matrix if len(living) == len(self.habitat) else matrix[living][:, living]


@dataclass(frozen=True)
class ByDistance:
    habitat: Frozen
    layout: Layout
    dispersal: Dispersal
    drift: tuple[float, float]

    @property
    def size_in_bytes(self) -> float:
        return _size_in_bytes(self.layout, self._share)

    @property
    def working_bytes(self) -> float:
        return _working_bytes(self.layout, self._share)

    @cached_property
    def _share(self) -> float:
        return _share_linked(self.layout, self.dispersal, self.drift)

    def connectivity(self, exact: bool = False) -> SiteMatrix:
        kernel = self.dispersal.in_current(0.0, "seascape.drift")
        amounts = self.habitat[self.habitat.array > 0]
        return connectivity_by_distance(
            self.layout, amounts, kernel, self.dispersal.distance, self.drift, exact
        )

    def ocean_years(self) -> list[SiteMatrix]:
        return []


@lru_cache(maxsize=64)
def _share_linked(layout: Layout, dispersal: Dispersal, drift: tuple[float, float]) -> float:
    return share_stored(layout, dispersal.in_current(0.0, "seascape.drift"), dispersal.distance, drift)


Larvae = FromMatrices | ByDistance


@dataclass(frozen=True)
class HomeRange:
    layout: Layout
    width: float  # σ, in km

    @property
    def size_in_bytes(self) -> float:
        return _size_in_bytes(self.layout, self._share)

    @property
    def working_bytes(self) -> float:
        return _working_bytes(self.layout, self._share)

    @cached_property
    def _share(self) -> float:
        """Raises InputError."""
        count = len(self.layout.x)
        try:
            return _share_roamed(self.layout, self.width)
        except roaming.TooManyNeighbours:
            raise InputError(
                f"A home range of {self.width:g} km takes in too many of these {count} sites. "
                "Use a smaller one or none, or merge the sites into fewer.",
                SITES_KEY,
            ) from None


_share_roamed = lru_cache(maxsize=64)(roaming.share_stored)


def larvae_of(species: Species, seascape: Seascape, stock: Stock, habitat: Frozen) -> Larvae:
    """Raises InputError."""
    if years := seascape.larval_source(stock).matrices:
        return FromMatrices(habitat, years)
    if seascape.calibration == "none":
        raise InputError(
            "Larvae that go by distance have no true shares. Apply the growth rate to the whole sea, or to "
            "each site.",
            CALIBRATION_KEY,
        )
    species.dispersal.in_current(
        float(np.hypot(*seascape.drift)), "seascape.drift.0"
    )  # it must not be too strong
    return ByDistance(
        habitat, layout_of(seascape, habitat, "Dispersal by distance"), species.dispersal, seascape.drift
    )


def layout_of(seascape: Seascape, habitat: Frozen, needed_for: str) -> Layout:
    """Of the sites that have this habitat. Raises InputError."""
    chart, sites = chart_of(seascape), sites_of(seascape)
    if not chart.placed:
        raise InputError(
            f"{needed_for} needs the sites' coordinates. Give those, or do without it.", SITES_KEY
        )
    living = habitat.array > 0
    if living.sum() > MOST_SITES_BY_DISTANCE and seascape.by_distance:
        raise InputError(
            f"Without a matrix there can be at most {MOST_SITES_BY_DISTANCE} sites with habitat, and this "
            f"has {living.sum()}. Use larger cells, or a smaller region.",
            SITES_KEY,
        )
    return _layout(chart, Frozen(living, bool), sites.longitude, sites.latitude)


@lru_cache(maxsize=48)  # each stock may have its own, on two grids
def _layout(chart: Chart, living: Frozen, longitude: Frozen | None, latitude: Frozen | None) -> Layout:
    here = living.array
    degrees = np.c_[longitude[here], latitude[here]] if longitude and latitude else None
    region = np.c_[chart.x, chart.y]
    return Layout(chart.x[here], chart.y[here], chart.areas[here], chart.cell, chart.land, degrees, region)
