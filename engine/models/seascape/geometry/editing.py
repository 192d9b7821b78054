"""Edits made on the map. Places are in the chart's km. Each returns something new, or raises InputError."""

import math
from collections.abc import Collection
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.charts import Chart
from engine.base.errors import InputError
from engine.maps.shapes import polygons_of
from engine.models.seascape.geometry.geography import chart_of, from_km, sites_of
from engine.models.seascape.inputs.calendar import with_calendar_year
from engine.models.seascape.inputs.notes import with_note
from engine.models.seascape.inputs.seascape import MOST_SITES_BY_DISTANCE, Seascape, zone_name
from engine.models.seascape.inputs.sites import Sites

BY_HAND = "Some habitat was painted or erased by hand."
_RICH = 0.9  # a painted cell has as much habitat as the cell at this quantile
_LEAST_SEA = 0.02  # of a cell: with less, it is land
_MOST_UNDER_A_STROKE = 2_000_000  # cells in the box around it
_TOO_MANY = (
    f"There can be at most {MOST_SITES_BY_DISTANCE} cells with habitat. Paint less, or use larger cells."
)


def with_reserve(seascape: Seascape, shape: Rings) -> Seascape:
    """With a new no-take reserve at the end of the list."""
    names = {zone_name(zone, index) for index, zone in enumerate(seascape.reserves)}
    name = next(
        name for number in count(len(seascape.reserves) + 1) if (name := f"Reserve {number}") not in names
    )
    return seascape.changed(
        "reserves", [*seascape.reserves, {"name": name, "shape": from_km(seascape, shape)}]
    )


def with_first_year(seascape: Seascape, indices: Collection[int], year: int | None) -> Seascape:
    """For these reserves. It is a calendar year, or None for year 0."""
    dated = seascape if year is None else with_calendar_year(seascape)
    zones = (one.changed("since", year) if at in indices else one for at, one in enumerate(dated.reserves))
    return dated.changed("reserves", tuple(zones))


def with_shape(seascape: Seascape, index: int, shape: Rings) -> Seascape:
    return with_own_shape(seascape, index, from_km(seascape, shape))


def with_own_shape(seascape: Seascape, index: int, shape: Rings) -> Seascape:
    """As `with_shape`, for one in the coordinates that the session keeps."""
    if not chart_of(seascape).placed:
        raise InputError(
            "These sites have no coordinates, so a reserve is only a list of them, and cannot be moved or "
            "reshaped. Lock sites in or out, and choose a design again."
        )
    return seascape.changed(f"reserves.{index}.shape", shape)


def box(corner: Array, opposite: Array) -> Rings:
    return Rings.of([np.array([corner, (opposite[0], corner[1]), opposite, (corner[0], opposite[1])])])


def moved(shape: Rings, by: Array, corner: int | None = None) -> Rings:
    """All of it, or one corner. Corners are counted through all its rings."""
    points = shape.points.array.copy()
    points[slice(None) if corner is None else corner] += by
    return shape.with_points(points)


def resized(shape: Rings, by: Array) -> Rings:
    """So many km wider and taller, about its middle. It never shrinks by more than half at once."""
    low, high = shape.points.array.min(axis=0), shape.points.array.max(axis=0)
    factors = np.maximum(1 + np.divide(by, high - low, out=np.zeros(2), where=high > low), 0.5)
    return shape.with_points((shape.points.array - (low + high) / 2) * factors + (low + high) / 2)


def _ring_of(shape: Rings, corner: int) -> tuple[int, int]:
    """The ring that has this corner, and the corner's place in it."""
    ring = int(np.searchsorted(shape.starts.array, corner, "right")) - 1
    return ring, corner - int(shape.starts[ring])


def with_corner(shape: Rings, after: int, point: Array) -> Rings:
    rings = list(shape)
    ring, index = _ring_of(shape, after)
    rings[ring] = np.insert(rings[ring], index + 1, point, axis=0)
    return Rings.of(rings)


def without_corner(shape: Rings, corner: int) -> Rings:
    """A hole or a part that has only three corners goes altogether."""
    rings = list(shape)
    ring, index = _ring_of(shape, corner)
    if len(rings[ring]) > 3:
        rings[ring] = np.delete(rings[ring], index, axis=0)
    elif len(rings) > 1:
        del rings[ring]
    else:
        raise InputError("A reserve needs three corners. To be rid of it, delete it.")
    return Rings.of(rings)


class Stroke(NamedTuple):
    """One sweep of the brush."""

    points: Array  # [point, x or y]
    radius: float
    erases: bool = False

    def touches(self, x: Array, y: Array, cell: float | None) -> np.ndarray:
        """Whether it covers each middle. The finest brush still takes the cells that it passes through."""
        import shapely

        line = shapely.linestrings(self.points) if len(self.points) > 1 else shapely.points(self.points[0])
        swept = line.buffer(self.radius)
        if cell:
            swept = swept.union(line.buffer(cell / 2, cap_style="square"))
        return np.asarray(shapely.intersects_xy(swept, x, y))


def can_grow(seascape: Seascape) -> bool:
    """Whether painting can add cells. An ocean model knows nothing of new ones."""
    return bool(sites_of(seascape).cell) and not seascape.has_matrix


def painted(seascape: Seascape, stroke: Stroke, shown: int = 0) -> Seascape:
    """`shown` counts stocks from 1, and 0 is all of them. It is the same object if nothing changes.

    Painting never takes habitat away. An erased site keeps its place in every list.
    """
    grown = _with_new_cells(seascape, stroke) if can_grow(seascape) and not stroke.erases else seascape
    sites, chart = sites_of(grown), chart_of(grown)
    touched = np.flatnonzero(stroke.touches(chart.x, chart.y, chart.cell))
    sea = _sea_shares(chart, chart.x[touched], chart.y[touched]) if chart.cell and not stroke.erases else None
    is_changed = False

    def brushed(old: Array) -> Array:
        nonlocal is_changed
        new = old.copy()
        new[touched] = 0 if stroke.erases else _filled(sites, old, touched, sea)
        living, lived = int(np.count_nonzero(new)), int(np.count_nonzero(old))
        if seascape.by_distance and living > max(MOST_SITES_BY_DISTANCE, lived):
            raise InputError(_TOO_MANY)
        is_changed |= not np.array_equal(old, new)
        return new

    shared = sites.column("habitat")
    stocks: list[Any] = list(grown.stocks)
    columns = dict(sites)
    if len(stocks) > 1 and 0 < shown <= len(stocks):
        own = stocks[shown - 1].habitat
        stocks[shown - 1] = dict(stocks[shown - 1]) | {"habitat": brushed(own.array if own else shared)}
    else:
        stocks = [
            dict(one) | {"habitat": brushed(one.habitat.array)} if one.habitat else one for one in stocks
        ]
        columns["habitat"] = brushed(shared)
        if not sites.cell:  # or the sites would shrink and swell with their habitat
            columns["area"] = sites.column("area")
    if not is_changed:
        return seascape
    made = Seascape.from_dict(dict(grown) | {"sites": columns, "stocks": stocks})
    return with_note(made, "Painting", BY_HAND)


def _filled(sites: Sites, habitat: Array, touched: np.ndarray, sea: Array | None) -> Array:
    """Habitat may be in any unit, so the paint takes its strength from what is there."""
    areas = sites.column("area")
    known = (habitat > 0) & (areas > 0)
    if sea is not None and sites.cell:
        rich = np.quantile(habitat[known], _RICH, method="higher") if known.any() else sites.cell**2
        fuller = rich * sea > habitat[touched] * (1 + 1e-6)  # by more than rounding
        return np.where(fuller, rich * sea, habitat[touched])
    usual_cover = np.median(habitat[known] / areas[known]) if known.any() else 1.0
    usual_area = np.median(areas[areas > 0]) if areas.any() else 1.0
    paint = usual_cover * np.where(areas[touched] > 0, areas[touched], usual_area)
    return np.where(habitat[touched] > 0, habitat[touched], paint)


def _sea_shares(chart: Chart, x: Array, y: Array) -> Array:
    """Of the cells with these middles."""
    import shapely

    assert chart.cell
    shares = np.ones(len(x))
    if len(x) and len(chart.land):
        half = chart.cell / 2
        around = x.min() - half, y.min() - half, x.max() + half, y.max() + half
        near = shapely.clip_by_rect(polygons_of(chart.land), *around)
        land = shapely.union_all(shapely.make_valid(near[~shapely.is_empty(near)], method="structure"))
        shapely.prepare(land)
        cells = shapely.box(x - half, y - half, x + half, y + half)
        shares[shapely.covers(land, cells)] = 0
        for cut in np.flatnonzero(shapely.intersects(land, cells) & (shares > 0)):
            shares[cut] = 1 - shapely.clip_by_rect(land, *cells[cut].bounds).area / chart.cell**2
    return np.where(shares > _LEAST_SEA, shares, 0)


def _new_middles(chart: Chart, stroke: Stroke) -> tuple[Array, Array]:
    """Of the lattice's cells under the stroke that are no sites yet."""
    assert chart.cell
    origin = np.array([chart.x[0], chart.y[0]])
    low = np.floor((stroke.points.min(axis=0) - stroke.radius - origin) / chart.cell)
    high = np.ceil((stroke.points.max(axis=0) + stroke.radius - origin) / chart.cell)
    if math.prod(high - low + 1) > _MOST_UNDER_A_STROKE:
        raise InputError("That stroke spans too many cells. Zoom in, and paint a part at a time.")
    free = np.ones((high - low + 1).astype(int), bool)
    taken = (np.round((np.c_[chart.x, chart.y] - origin) / chart.cell) - low).astype(int)
    free[tuple(taken[((taken >= 0) & (taken < free.shape)).all(axis=1)].T)] = False
    x, y = (origin + (np.argwhere(free) + low) * chart.cell).T
    under = stroke.touches(x, y, chart.cell)
    if under.sum() > 5 * MOST_SITES_BY_DISTANCE:  # too many, however much of it is land
        raise InputError(_TOO_MANY)
    return x[under], y[under]


def _with_new_cells(seascape: Seascape, stroke: Stroke) -> Seascape:
    chart = chart_of(seascape)
    x, y = _new_middles(chart, stroke)
    at_sea = _sea_shares(chart, x, y) > 0
    if at_sea.sum() > MOST_SITES_BY_DISTANCE:
        raise InputError(_TOO_MANY)
    return with_more_cells(seascape, x[at_sea], y[at_sea])


def with_more_cells(seascape: Seascape, x: Array, y: Array) -> Seascape:
    """They have no habitat yet. Each takes the fishing pressure and the cost of the nearest site."""
    import shapely

    sites, chart = sites_of(seascape), chart_of(seascape)
    assert chart.cell
    if not len(x):
        return seascape
    nothing = np.zeros(len(x))
    added = {"x": x, "y": y, "habitat": nothing, "protection": nothing, "area": nothing + chart.cell**2}
    if sites.pressure or sites.cost:
        nearest = shapely.STRtree(shapely.points(chart.x, chart.y)).nearest(shapely.points(x, y))
        added |= {name: sites.column(name)[nearest] for name in ("pressure", "cost")}
    columns = dict(sites)
    columns |= {name: np.r_[columns[name].array, more] for name, more in added.items() if columns[name]}
    if sites.id:
        first = max((int(one) for one in map(str, sites.id) if one.isdecimal()), default=len(sites)) + 1
        columns["id"] = (*sites.id, *range(first, first + len(x)))
    if sites.lock:
        columns["lock"] = sites.lock + ("",) * len(x)
    if sites.since:
        columns["since"] = sites.since + (None,) * len(x)
    if sites.outlines:
        corners = chart.cell / 2 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        columns["outlines"] = Rings.of([*sites.outlines, *(np.c_[x, y][:, None] + corners)])
    stocks = [
        dict(one) | {"habitat": np.r_[one.habitat.array, nothing]} if one.habitat else one
        for one in seascape.stocks
    ]
    design = seascape.design
    if design:
        rivals = [dict(one) | {"chosen": np.r_[one.value("chosen").array, nothing]} for one in design.rivals]
        design = design.changed("rivals", rivals)
    return Seascape.from_dict(dict(seascape) | {"sites": columns, "stocks": stocks, "design": design})
