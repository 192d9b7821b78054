"""How much of each site lies in each reserve."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.charts import Chart
from engine.maps.shapes import enclosed, polygons_of

_SLIVER = 1e-6  # of a site: less than this is only rounding
_LEAST_SEA = 0.02  # of a site: with less, the shoreline is too coarse to say where its habitat is


class Cover(NamedTuple):
    sites: np.ndarray
    shares: Array  # of each one's sea


@lru_cache(maxsize=4)
def site_shapes(chart: Chart) -> np.ndarray:
    import shapely

    if chart.cell:
        half = chart.cell / 2
        return np.asarray(shapely.box(chart.x - half, chart.y - half, chart.x + half, chart.y + half))
    if chart.outlines:
        shapes = polygons_of(chart.outlines)
        for site, rings in chart.compound_sites.items():
            shapes[site] = enclosed(rings)
        return shapes
    radii = np.sqrt(np.maximum(chart.areas, 1e-8) / np.pi)
    return np.asarray(shapely.buffer(shapely.points(chart.x, chart.y), radii, quad_segs=6))


class _Sea:
    """Finds the sites under a shape, and cuts the land out of each when it is first needed."""

    def __init__(self, chart: Chart) -> None:
        import shapely

        self._shapes = site_shapes(chart)
        self.sites = shapely.STRtree(self._shapes)
        # An outline says where the habitat is far better than any shoreline.
        self._land = shapely.STRtree([] if chart.outlines and not chart.cell else polygons_of(chart.land))
        self._known: dict[int, Any] = {}

    def of(self, site: int) -> Any:
        import shapely

        if site not in self._known:
            whole = sea = self._shapes[site]
            for land in self._land.geometries[self._land.query(whole)]:
                sea = sea.difference(shapely.make_valid(shapely.clip_by_rect(land, *whole.bounds)))
            self._known[site] = sea if sea.area > _LEAST_SEA * whole.area else whole
        return self._known[site]


_sea_of = lru_cache(maxsize=4)(_Sea)


def covers(chart: Chart, reserves: Sequence[Rings]) -> list[Cover]:
    """For each reserve, what it covers that no earlier one does.

    Habitat is taken to be spread evenly over a site's outline. In a cell or a disc it is spread over the
    sea alone, so that a reserve that ends at the shore can cover all.
    """
    import shapely

    shapes = [enclosed(rings) for rings in reserves]
    later, earlier = shapely.STRtree(shapes).query(np.array(shapes, object))
    return [
        _cover(
            chart,
            rings,
            tuple(reserves[other] for other in sorted(earlier[(later == index) & (earlier < index)])),
        )
        for index, rings in enumerate(reserves)
    ]


@lru_cache(maxsize=4096)  # so that moving one reserve measures only it and its neighbours again
def _cover(chart: Chart, reserve: Rings, earlier: tuple[Rings, ...]) -> Cover:
    import shapely

    sea = _sea_of(chart)
    shape = enclosed(reserve)
    for other in earlier:
        shape = shape.difference(enclosed(other))
    sites = np.sort(sea.sites.query(shape, "intersects"))
    shares = np.ones(len(sites))
    cut = ~np.isin(sites, sea.sites.query(shape, "covers"))
    if cut.any():
        waters = np.array([sea.of(site) for site in sites[cut].tolist()])
        shares[cut] = shapely.area(shapely.intersection(waters, shape)) / np.maximum(
            shapely.area(waters), 1e-300
        )
    return Cover(sites[shares > _SLIVER], np.minimum(shares[shares > _SLIVER], 1))
