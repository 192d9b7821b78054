"""From a file's own coordinates to longitude and latitude, and from those to km, minding 180°."""

import re
from typing import Any, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.text import quoted
from engine.maps.limits import check_length, check_tangles
from engine.maps.projection import Plane

DEGREES = "EPSG:4326"
KM_PER_DEGREE = 111.2
_LONGEST_EDGE = 0.1  # degrees: a longer one would bend noticeably when projected
_AT_THE_CUT = 1e-6  # degrees from 180
# After any of these a definition can name a file, which PROJ would open.
_BEFORE_A_FILE = re.compile(r"(init|grids|file|model)\s*=|PARAMETERFILE|_GRIDS|\{", re.IGNORECASE)


class NoProjection(InputError):
    """The user can cure it by naming the projection."""


class Box(NamedTuple):
    """In degrees. Across 180°, `east` runs past it."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, degrees: Array) -> "Box":
        """The narrowest that holds these rows of longitude and latitude."""
        longitudes = np.unique((degrees[:, 0] + 180) % 360 - 180)
        gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
        west = float(longitudes[np.argmax(gaps)])
        return cls(west, float(degrees[:, 1].min()), west + 360 - gaps.max(), float(degrees[:, 1].max()))

    def __str__(self) -> str:
        west, east = (_compass((one + 180) % 360 - 180, "WE") for one in (self.west, self.east))
        return f"{west} to {east}, {_compass(self.south, 'SN')} to {_compass(self.north, 'SN')}"


def _compass(degrees: float, sides: str) -> str:
    return f"{abs(degrees):.2f}°{sides[int(degrees >= 0)]}"


def names_a_file(definition: str) -> bool:
    """Outside PROJ's own folder of data."""
    start = _BEFORE_A_FILE.search(definition)
    return bool(start and re.search(r"[/\\]", definition[start.end() :]))


def crs_of(given: Any) -> Any:
    """From an EPSG code or a definition. Raises NoProjection."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    text = str(given).strip()
    if names_a_file(text):
        raise NoProjection("Its projection refers to another file, which is not opened. Give its EPSG code.")
    try:
        crs = pyproj.CRS(f"EPSG:{text}" if text.isdecimal() else text)
    except (pyproj.exceptions.CRSError, ValueError):
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise NoProjection(f"{quoted(text)} is no known map projection. Give an EPSG code, such as 32611.")
    return crs


def transformer(source: Any, target: Any) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(crs_of(source), crs_of(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError("Its projection cannot be converted. Save it in WGS 84 from your GIS.") from None


def could_be_degrees(points: Array) -> bool:
    return bool((np.abs(points) <= (360.001, 90.001)).all())


def in_degrees(geometries: np.ndarray, crs: Any) -> np.ndarray:
    """On WGS 84. A shape that crosses 180° runs past it, rather than jump across the world."""
    import shapely

    source = crs_of(crs)
    if not np.isfinite(shapely.get_coordinates(geometries)).all():
        raise InputError("Some of its coordinates are not numbers. Repair it in your GIS.")
    if source.is_geographic and not could_be_degrees(shapely.get_coordinates(geometries)):
        raise NoProjection(
            "Its coordinates are too large to be longitude and latitude, or those two are swapped. If it is "
            "projected, give its EPSG code."
        )
    convert = transformer(crs, DEGREES)

    def converted(points: Array) -> Array:
        return np.column_stack(convert.transform(points[:, 0].tolist(), points[:, 1].tolist()))

    if not np.isfinite(shapely.get_coordinates(found := shapely.transform(geometries, converted))).all():
        raise NoProjection(f"Its coordinates do not fit {quoted(source.name)}. Give the right EPSG code.")
    if source.is_projected:  # an edge is straight only in the file's own projection
        longest = _LONGEST_EDGE * KM_PER_DEGREE * 1000 / source.axis_info[0].unit_conversion_factor
        long = shapely.length(geometries) > longest
        found[long] = shapely.transform(_densified(geometries[long], longest), converted)
    return _unwrapped(found)


def _densified(geometries: np.ndarray, longest: float) -> np.ndarray:
    """Invalid shapes are left alone, since `segmentize` would mend them by dropping parts."""
    import shapely

    check_length(geometries, longest)
    found = geometries.copy()
    valid = shapely.is_valid(geometries)
    found[valid] = shapely.segmentize(geometries[valid], longest)
    return found


def _unwrapped(geometries: np.ndarray) -> np.ndarray:
    import shapely

    def eastward(points: Array) -> Array:
        return np.c_[points[:, 0] % 360, points[:, 1]]

    bounds = shapely.bounds(geometries)
    for index in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
        parts = shapely.get_parts(geometries[index])
        for place, part in enumerate(parts):
            rings = shapely.get_rings(part)
            steps = np.abs(np.diff(shapely.get_coordinates(rings[:1])[:, 0]))
            if ((steps > 180) & (steps < 360 - _AT_THE_CUT)).any():  # a whole turn is the world's own edge
                parts[place] = shapely.transform(part, eastward)
                geometries[index] = shapely.geometrycollections(parts)
    return geometries


def mended(geometries: np.ndarray) -> tuple[np.ndarray, int]:
    """Valid geometries, and how many were not."""
    import shapely

    invalid = ~shapely.is_valid(geometries)
    check_tangles(geometries[invalid])
    found = geometries.copy()
    found[invalid] = shapely.make_valid(geometries[invalid], method="structure", keep_collapsed=False)
    return found, int(invalid.sum())


def box_of(geometries: np.ndarray) -> Box:
    import shapely

    return Box.around(shapely.get_coordinates(geometries))


def turned_to(parts: np.ndarray, longitude: float) -> np.ndarray:
    """Each moved by whole turns to lie near this longitude, so that halves cut at 180° meet again."""
    import shapely

    bounds = shapely.bounds(parts)
    turns = np.round((longitude - (bounds[:, 0] + bounds[:, 2]) / 2) / 360)
    points, owners = shapely.get_coordinates(parts, return_index=True)
    at_cut = np.abs(np.abs(points[:, 0]) - 180) < _AT_THE_CUT
    points[at_cut, 0] = np.round(points[at_cut, 0])
    points[:, 0] += 360 * turns[owners]
    return np.asarray(shapely.set_coordinates(parts.copy(), points))


def touching(geometries: np.ndarray, box: Box) -> np.ndarray:
    """Whether each one does."""
    import shapely

    boxes = [shapely.box(box.west + turn, box.south, box.east + turn, box.north) for turn in (-360, 0, 360)]
    found = np.zeros(len(geometries), bool)
    found[shapely.STRtree(geometries).query(boxes, "intersects")[1]] = True
    return found


def clipped(geometries: np.ndarray, box: Box) -> Any:
    """All that polygons cover within the box, as one geometry in the box's own longitudes."""
    import shapely

    pieces = []
    for turn in (-360, 0, 360):
        window = shapely.box(box.west + turn, box.south, box.east + turn, box.north)
        near = geometries[shapely.STRtree(geometries).query(window)]
        inside = parts_of(shapely.intersection(near, window), 2)[0]
        pieces.append(turned_to(inside, (box.west + box.east) / 2))
    return shapely.union_all(mended(np.concatenate(pieces))[0])


def parts_of(geometries: Any, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """The single points (0) or polygons (2) in them, and the index of the geometry that each came from."""
    import shapely

    parts, owners = shapely.get_parts(geometries, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    wanted = (shapely.get_dimensions(parts) == dimensions) & ~shapely.is_empty(parts)
    return parts[wanted], owners[inner][wanted]


def on_plane(geometries: np.ndarray, plane: Plane) -> np.ndarray:
    """Valid geometries in km."""
    import shapely

    if not len(geometries):
        return geometries
    return mended(shapely.transform(_densified(geometries, _LONGEST_EDGE), plane.to_km))[0]


def box_on(plane: Plane, bounds: tuple[float, float, float, float]) -> Box:
    """The box that holds a rectangle in km, given as west, south, east and north."""
    x, y = np.meshgrid(np.linspace(bounds[0], bounds[2], 41), np.linspace(bounds[1], bounds[3], 41))
    box = Box.around(plane.to_degrees(np.c_[x.ravel(), y.ravel()]))
    if box.east - box.west > 270:  # it goes round a pole
        return Box(-180, box.south, 180, 90) if plane.latitude > 0 else Box(-180, -90, 180, box.north)
    return box
