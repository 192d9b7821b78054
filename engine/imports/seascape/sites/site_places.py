"""Where imported sites are, and how large."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.errors import InputError
from engine.base.text import LeftOut, quoted
from engine.imports.seascape.sites.site_choices import DEGREES, KM, METRES, NOWHERE, SiteChoices
from engine.imports.seascape.sites.site_table import SiteTable
from engine.maps.coordinates import could_be_degrees, in_degrees, mended
from engine.maps.projection import Plane
from engine.maps.shapes import SiteOutlines

_SEAM = 1e-6  # km: halves of a shape that was cut at 180° meet again within this


class Places(NamedTuple):
    centres: Array  # [site, east or north]
    in_degrees: bool  # or else in km
    outlines: SiteOutlines | None = None
    areas: Array | None = None  # km²

    @property
    def plane(self) -> Plane:
        return Plane.around(*self.centres.T)

    @property
    def km(self) -> Array:
        return self.plane.to_km(self.centres) if self.in_degrees else self.centres

    def spacing(self) -> float:
        """The usual km from a site to the next, or 0 if all are in one place."""
        points = np.unique(self.km, axis=0)
        return (
            float(np.median(scipy.spatial.KDTree(points).query(points, 2)[0][:, 1])) if len(points) > 1 else 0
        )


def places_of(table: SiteTable, choices: SiteChoices, notes: list[str]) -> Places | None:
    """Raises InputError."""
    import shapely

    if choices.unit == NOWHERE or (table.shapes is None and not (choices.east and choices.north)):
        notes.append("The sites have no coordinates, so the map sets them out in rows.")
        return None
    shapes = (
        shapely.points(table.coordinates(choices.east, choices.north))
        if table.shapes is None
        else table.shapes
    )
    source = (
        "The shapes'" if table.shapes is not None else f"{quoted(choices.east)} and {quoted(choices.north)}:"
    )
    if table.shapes is not None and table.shapes_in_degrees:
        return _of_shapes(shapes, True, notes)
    if choices.unit == METRES and choices.projection:
        notes.append(f"{source} coordinates in the projection {quoted(choices.projection)}.")
        return _of_shapes(in_degrees(shapes, choices.projection), True, notes)
    if choices.unit == DEGREES and not could_be_degrees(shapely.get_coordinates(shapes)):
        raise InputError(
            "Its coordinates are too large to be longitude and latitude. Check that those two are not "
            "swapped, or say that they are km or metres."
        )
    meaning = {DEGREES: "longitude and latitude", KM: "km", METRES: "metres"}[choices.unit]
    untied = "" if choices.unit == DEGREES else " With no projection, the map is not tied to the Earth."
    notes.append(f"{source} coordinates taken as {meaning}.{untied}")
    if choices.unit == METRES:
        shapes = shapely.transform(shapes, lambda metres: metres / 1000)
    return _of_shapes(shapes, choices.unit == DEGREES, notes)


def _equal_area(degrees: Array) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """To km and back, by Lambert's azimuthal projection about these points, which keeps areas."""
    import pyproj

    projection = pyproj.Proj(Plane.around(*degrees.T).definition.replace("aeqd", "laea"))
    return (
        lambda points: np.column_stack(projection(*points.T.tolist())),
        lambda points: np.column_stack(
            projection(points[:, 0].tolist(), points[:, 1].tolist(), inverse=True)
        ),
    )


def _of_shapes(shapes: np.ndarray, degrees: bool, notes: list[str]) -> Places:
    import shapely

    if (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all():
        return Places(shapely.get_coordinates(shapes), degrees)
    to_km, from_km = _equal_area(shapely.get_coordinates(shapes)) if degrees else (np.asarray, np.asarray)
    flat, _ = mended(shapely.transform(shapes, to_km))
    if (empty := shapely.is_empty(flat)).any():
        raise InputError(f"The shape of site {empty.argmax() + 1} encloses nothing. Redraw or remove it.")
    centres = from_km(shapely.get_coordinates(shapely.centroid(flat)))
    areas = shapely.area(flat)
    if not areas.all():
        notes.append(LeftOut("Not all of its shapes are polygons, so only their centres are used."))
        return Places(centres, degrees)
    several = shapely.get_num_geometries(flat) > 1
    flat[several] = shapely.buffer(flat[several], _SEAM, join_style="mitre")
    return Places(centres, degrees, SiteOutlines.of(flat, from_km), areas)
