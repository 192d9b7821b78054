"""Between a session's rings and Shapely's geometry."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.arrays import Rings
from engine.maps.coordinates import parts_of
from engine.maps.limits import check_tangles


def polygons_of(rings: Rings) -> np.ndarray:
    """A valid geometry for each ring. Raises InputError."""
    import shapely

    if not len(rings):
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(rings)), np.diff(rings.starts.array))
    polygons = shapely.polygons(shapely.linearrings(rings.points.array, indices=owners))
    invalid = ~shapely.is_valid(polygons)
    check_tangles(polygons[invalid])
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    return np.asarray(polygons)


@lru_cache(maxsize=4096)
def enclosed(rings: Rings) -> Any:
    """What an odd number of the rings go round, so that a ring inside another is a hole."""
    import shapely

    polygons = list(polygons_of(rings))
    while len(polygons) > 1:  # in pairs, so that many rings cost little
        odd = polygons[-1:] if len(polygons) % 2 else []
        polygons = [*shapely.symmetric_difference(polygons[0:-1:2], polygons[1::2]), *odd]
    return polygons[0] if polygons else shapely.Polygon()


class SiteOutlines(NamedTuple):
    """Shapes as `Sites` keeps them."""

    outlines: Rings  # round the largest part of each
    more_outlines: Rings | None  # their holes and other parts
    more_rings: np.ndarray | None  # how many of those each has

    @classmethod
    def of(cls, shapes: np.ndarray, convert: Callable[[Array], Array] = np.asarray) -> "SiteOutlines":
        """Each must hold a polygon. `convert` takes their points to the sites' coordinates."""
        import shapely

        parts, owners = parts_of(shapes, 2)
        order = np.lexsort((-shapely.area(parts), owners))
        rings, part = shapely.get_rings(parts[order], return_index=True)
        site = owners[order][part]
        is_first = np.diff(site, prepend=-1) > 0
        main, more = (Rings.of(map(shapely.get_coordinates, rings[one])) for one in (is_first, ~is_first))
        main = main.with_points(convert(main.points.array))
        if not len(more):
            return cls(main, None, None)
        return cls(main, more.with_points(convert(more.points.array)), np.bincount(site) - 1)


def rings_of(geometry: Any) -> Rings:
    """The outlines and holes of every polygon in it."""
    import shapely

    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
    return Rings.of(map(shapely.get_coordinates, shapely.get_rings(polygons[~shapely.is_empty(polygons)])))
