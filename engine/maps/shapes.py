"""Between a session's rings and Shapely's geometry."""

from functools import lru_cache
from typing import Any

import numpy as np

from engine.base.arrays import Rings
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


def rings_of(geometry: Any) -> Rings:
    """The outlines and holes of every polygon in it."""
    import shapely

    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
    return Rings.of(map(shapely.get_coordinates, shapely.get_rings(polygons[~shapely.is_empty(polygons)])))
