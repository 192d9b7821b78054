"""A seascape from no files at all: a box on the world map, with habitat assumed along its shore."""

from typing import NamedTuple

import numpy as np

from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.progress import checkpoint
from engine.base.text import exact
from engine.imports.seascape.sites.from_habitat import with_grid
from engine.imports.seascape.sites.habitat import Patches, stretch_notes
from engine.imports.seascape.sites.land import with_land
from engine.maps import world
from engine.maps.coordinates import Box, box_on, on_plane, parts_of
from engine.maps.projection import Plane
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session

BAND = Number(
    label="Habitat within",
    unit="km",
    help="Habitat starts as all the sea within this distance of the shore. You can paint or erase it later.",
    low=0.1,
    high=200,
)
EDGES = {
    "west": Number(
        label="West", unit="°", help="Longitude: negative is west of Greenwich.", low=-360, high=360
    ),
    "east": Number(label="East", unit="°", help="Longitude. The box may cross 180°.", low=-360, high=360),
    "south": Number(
        label="South", unit="°", help="Latitude: negative is south of the equator.", low=-89, high=89
    ),
    "north": Number(label="North", unit="°", help="Latitude.", low=-89, high=89),
}
_BAND_DETAIL = 0.02  # of its width


def box_from(west: float, south: float, east: float, north: float) -> Box:
    """An east edge that is less than the west one lies across 180°."""
    for name, value in zip(Box._fields, (west, south, east, north), strict=True):
        EDGES[name].check(value)
    width = (east - west) % 360
    if north <= south or not width:
        raise InputError("The north edge must be north of the south edge, and east and west must differ.")
    if width > 180:
        raise InputError("The box goes more than half way round the world. Swap west and east, or narrow it.")
    west = west if -180 <= west < 180 else (west + 180) % 360 - 180
    return Box(west, south, west + width, north)


def from_world(base: Seascape, box: Box, band: float, cell: float | None = None, name: str = "") -> Seascape:
    """Habitat is the water in the box within `band` km of land. A box with no sea coast may hold a lake's."""
    import shapely

    BAND.check(band)
    box = box_from(*box)
    plane = Plane(
        round(((box.west + box.east) / 2 + 180) % 360 - 180, 4), round((box.south + box.north) / 2, 4)
    )
    frame = on_plane(np.array([shapely.box(*box)]), plane)[0]
    notes = stretch_notes("The box", float(np.hypot(*shapely.get_coordinates(frame).T).max()))
    around = box_on(plane, frame.buffer(band).bounds)  # a shore just outside has its band inside
    for lakes in (False, True):
        land = on_plane(parts_of(world.land_in(around, lakes), 2)[0], plane)
        checkpoint()
        near = shapely.union_all(
            shapely.buffer(shapely.simplify(land, _BAND_DETAIL * band), band, quad_segs=6)
        )
        checkpoint()
        parts = parts_of(near.intersection(frame).difference(shapely.union_all(land)), 2)[0]
        if len(parts):
            break
    else:
        raise InputError(f"There is no shore in the box ({box}). Choose one that holds some coast.")
    assumed = f"Assumed, not surveyed: all water within {exact(band)} km of the shore, in km², from {box}."
    return with_land(with_grid(base, Patches(parts, None, 0.0, plane, [assumed, *notes]), cell, name))


class WorldStep(NamedTuple):
    box: Box
    band: float
    cell: float | None = None
    role: str = "habitat"

    def apply(self, session: Session) -> Session:
        return session.changed("seascape", from_world(session.seascape, self.box, self.band, self.cell))
