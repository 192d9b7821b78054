"""A seascape on the plane: its chart in km, and its sites split by the reserves' edges."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.arrays import Frozen, Rings
from engine.base.charts import Chart, Outline
from engine.base.errors import InputError
from engine.maps.cover import Cover, site_shapes
from engine.maps.projection import Plane
from engine.maps.shapes import enclosed
from engine.models.seascape.geometry.fine_habitat import habitat_covers
from engine.models.seascape.inputs.seascape import RESERVES_KEY, SITES_KEY, Seascape, zone_name
from engine.models.seascape.inputs.sites import Sites, Zone

OPEN = -1  # in place of a reserve's index
_NO_LAND = Rings.of([])
_SLIVER = 1e-9
_OVERLAP = 1e-6  # of a site: a smaller one is only rounding


def sites_of(seascape: Seascape) -> Sites:
    if seascape.sites is None:
        raise InputError("There are no sites. Choose a place, or import one.", SITES_KEY)
    return seascape.sites


def plane_of(seascape: Seascape) -> Plane | None:
    """What ties the chart's km to the Earth, if anything does."""
    sites = sites_of(seascape)
    if sites.longitude is not None and sites.latitude is not None:
        return _plane_around(sites.longitude, sites.latitude)
    return Plane(seascape.centre.longitude, seascape.centre.latitude) if seascape.centre else None


@lru_cache(maxsize=8)
def _plane_around(longitude: Frozen, latitude: Frozen) -> Plane:
    return Plane.around(longitude.array, latitude.array)


def _projection(seascape: Seascape) -> Plane | None:
    """What takes the session's coordinates to km. None if they are km already."""
    return plane_of(seascape) if sites_of(seascape).in_degrees else None


@lru_cache(maxsize=4096)
def _projected(rings: Rings, plane: Plane | None) -> Rings:
    if plane is None:
        return rings
    if np.abs(rings.points[:, 1]).max(initial=0) > 90:
        raise InputError(
            "The sites are in degrees, so land and reserves must be [longitude, latitude] too.", SITES_KEY
        )
    return rings.with_points(plane.to_km(rings.points.array))


def from_km(seascape: Seascape, rings: Rings) -> Rings:
    """A shape drawn on the chart, in the coordinates that the session keeps."""
    plane = _projection(seascape)
    return rings.with_points(plane.to_degrees(rings.points.array)) if plane else rings


def chart_of(seascape: Seascape) -> Chart:
    sites = sites_of(seascape)
    east, north = (sites.longitude, sites.latitude) if sites.in_degrees else (sites.x, sites.y)
    areas = None if sites.cell and sites.area is None else sites.area or sites.habitat
    outlines = sites.outlines, sites.more_outlines, sites.more_rings
    return _chart(east, north, areas, sites.cell, outlines, seascape.land or _NO_LAND, _projection(seascape))


@lru_cache(maxsize=8)
def _chart(
    east: Frozen | None,
    north: Frozen | None,
    given_areas: Frozen | None,
    cell: float | None,
    outlines: tuple[Rings | None, Rings | None, Frozen | None],
    land: Rings,
    plane: Plane | None,
) -> Chart:
    if east is None or north is None:
        count = len(given_areas or ())
        rows, columns = np.divmod(np.arange(count, dtype=float), math.ceil(math.sqrt(count)))
        return Chart(columns, -rows, np.full(count, 0.5), None, None, _NO_LAND, placed=False)
    places = np.c_[east.array, north.array]
    x, y = (plane.to_km(places) if plane else places).T.copy()
    areas = np.full(len(x), (cell or 0) ** 2) if given_areas is None else given_areas.array
    main, more = (rings and _projected(rings, plane) for rings in outlines[:2])
    return Chart(x, y, areas, cell, main, _projected(land, plane), True, more, outlines[2])


def outlines_of(seascape: Seascape) -> tuple[Outline, ...]:
    plane = _projection(seascape)
    return tuple(
        Outline(zone_name(zone, index), _projected(zone.shape, plane), zone.protection, zone.on)
        for index, zone in enumerate(seascape.reserves)
    )


class Pieces(NamedTuple):
    """The pieces into which the reserves cut the sites. Each array has an entry for each piece."""

    site: np.ndarray
    share: Array  # of its site
    protection: Array
    reserve: np.ndarray  # its place in the seascape's list, or OPEN


def pieces_of(seascape: Seascape, without: int | None = None) -> Pieces:
    """Where reserves overlap, the strictest counts, and then the oldest. The one at `without` is left out."""
    sites = sites_of(seascape)
    own = sites.column("protection")
    zones = seascape.reserves
    in_force = [index for index, zone in enumerate(zones) if zone.on and index != without]
    in_force.sort(key=lambda index: (-zones[index].protection, seascape.from_year_0(zones[index].since)))
    drawn = _covers_by_shape(seascape, [index for index in in_force if not seascape.reserves[index].sites])
    found = []
    rest = np.ones(len(sites))
    for index in in_force:
        zone = seascape.reserves[index]
        cover = Cover(np.array(zone.sites), np.ones(len(zone.sites))) if zone.sites else drawn[index]
        shares = np.minimum(cover.shares, rest[cover.sites])
        covered, shares = cover.sites[shares > _SLIVER], shares[shares > _SLIVER]
        rest[covered] -= shares
        protection = np.maximum(own[covered], zone.protection)
        found.append(Pieces(covered, shares, protection, np.full(len(shares), index)))
    outside = np.flatnonzero(rest > _SLIVER)
    found.append(Pieces(outside, rest[outside], own[outside], np.full(len(outside), OPEN)))
    return Pieces(*map(np.concatenate, zip(*found, strict=True)))


def protected_share(seascape: Seascape, pieces: Pieces) -> float:
    """Of the sites' own habitat, weighted by protection."""
    habitat = sites_of(seascape).column("habitat")
    protected = habitat[pieces.site] * pieces.share @ pieces.protection
    return float(min(protected / habitat.sum(), 1)) if habitat.any() else 0.0


def ground_of(seascape: Seascape, pieces: Pieces, index: int) -> tuple[np.ndarray, Array]:
    """The pieces that a reserve covers, and the part of each, though they may count for a stricter one."""

    def pieces_among(*zones: Zone) -> Pieces:
        return pieces_of(seascape.model_copy(update={"reserves": zones}))

    own = np.flatnonzero(pieces.reserve == index)
    first = seascape.reserves[index].model_copy(update={"protection": 1.0})
    alone = pieces_among(first)
    is_near = np.isin(pieces.site, alone.site[alone.reserve != OPEN])
    near = np.flatnonzero(is_near & ~np.isin(pieces.reserve, (OPEN, index)))
    if not len(near) or alone.share[alone.reserve != OPEN].sum() - pieces.share[own].sum() < _OVERLAP:
        return own, np.ones(len(own))
    # It shares with each other reserve whatever that one would lose if this one came first.
    others, other = np.unique(pieces.reserve[near], return_inverse=True)
    after = pieces_among(first, *(seascape.reserves[one] for one in others))
    left = dict(zip(zip(after.reserve - 1, after.site, strict=True), after.share, strict=True))
    lost = pieces.share[near] - [left.get(key, 0.0) for key in zip(other, pieces.site[near], strict=True)]
    shared = near[lost > _OVERLAP]
    return np.r_[own, shared], np.r_[np.ones(len(own)), lost[lost > _OVERLAP] / pieces.share[shared]]


def _covers_by_shape(seascape: Seascape, places: list[int]) -> dict[int, Cover]:
    """For the reserves at these places in the list, what each covers that no earlier one does."""
    if not places:
        return {}
    chart = chart_of(seascape)
    if not chart.placed:
        raise InputError(
            "Reserves with a shape need the sites' coordinates. Give those, or remove them.", RESERVES_KEY
        )
    outlines = outlines_of(seascape)
    found = habitat_covers(seascape, chart, [outlines[index].rings for index in places])
    return dict(zip(places, found, strict=True))


def area_of_sites(seascape: Seascape, listed: Sequence[int]) -> float | None:
    """In km². None if the sites have neither coordinates nor areas."""
    import shapely

    sites, chart = sites_of(seascape), chart_of(seascape)
    if chart.cell or chart.outlines:
        return float(shapely.area(site_shapes(chart)[list(listed)]).sum())
    return float(sites.column("area")[list(listed)].sum()) if chart.placed or sites.area else None


def area_of(seascape: Seascape, index: int) -> float | None:
    """Of a reserve, in km². One that lists its sites has theirs, whatever its drawing encloses."""
    zone = seascape.reserves[index]
    if zone.sites:
        return area_of_sites(seascape, zone.sites)
    return float(enclosed(_projected(zone.shape, _projection(seascape))).area)
