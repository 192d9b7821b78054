"""Land and sites. `detail` is the number of the device's dots to a pixel."""

import math
from functools import lru_cache

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from engine.base import Array
from engine.base.charts import Chart, Map
from gui.views.map_painting.colours import line, look, site_colours, translucent
from gui.views.map_painting.viewport import (
    Viewport,
    next_corners,
    path_of,
    polygons,
    ring_bounds,
    site_bounds,
    whole,
)

_LEAST_CELL = 1.5  # pixels: smaller cells are drawn as dots
_MOST_DOTS = 128  # across a cell, in a file
_FEW_SITES, _MANY_SITES = 200, 3000
_LEAST_RADIUS = (4.5, 2.2)  # pixels, with few sites and with many
_MOST_SHAPES = 1500  # with more in view, the smallest are stamped into one image
_RIM = 0.8  # pixels around a stamped disc, so that a pale one shows on the sea
_LEAST_CUT = 0.05  # of the land's extent: a straight side that is shorter may be real
_LOCK_ARM = 3.5  # pixels
_LARGEST_MARK = 6.0  # pixels from the middle of a mark of protection


def least_radius(chart: Chart) -> float:
    """In pixels. No site is drawn smaller, so that none is lost from sight."""
    if chart.cell:
        return _LEAST_CELL
    return float(np.interp(len(chart.x), (_FEW_SITES, _MANY_SITES), _LEAST_RADIUS))


def land_is_on_top(chart: Chart) -> bool:
    """Only the sea part of a cell counts. Any other site must show, even if the shoreline has it ashore."""
    return bool(chart.cell)


@lru_cache(maxsize=8)
def mapped(chart: Chart) -> Array:
    """West, south, east and north of the known land. Each is infinite unless the land was cut off there.

    A cut is a long straight side with no site beyond it. It must not look like a coast.
    """
    limits = np.array([-np.inf, -np.inf, np.inf, np.inf])
    if not len(chart.land):
        return limits
    points, land, sites = chart.land.points.array, whole(ring_bounds(chart.land)), whole(site_bounds(chart))
    extent = (land[2:] - land[:2]).max()
    for side, outward in enumerate((-1, -1, 1, 1)):
        on_it = np.abs(points[:, side % 2] - land[side]) < 1e-6 * extent
        following = next_corners(chart.land)
        length = np.abs(points[following] - points)[on_it & on_it[following]].sum()
        if length > _LEAST_CUT * extent and outward * (land[side] - sites[side]) >= 0:
            limits[side] = land[side]
    return limits


def paint_land(painter: QPainter, chart: Chart, view: Viewport, detail: float) -> None:
    bounds = ring_bounds(chart.land)
    large_enough = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) * view.scale * detail > 1
    shapes = [shape for _, shape in polygons(chart.land, view, 1 / min(detail, 2), large_enough)]
    painter.setBrush(QColor(look().land))
    painter.setPen(QPen(QColor(look().shore), min(0.8, 1 / detail)))  # a wider pen is many times slower
    for shape in shapes:
        painter.drawPolygon(shape)
    corners = view.to_pixels(mapped(chart).reshape(2, 2)) + np.array(
        [(1, -1), (-1, 1)]
    )  # over the cut's line
    (left, bottom), (right, top) = np.clip(corners, 0, (view.width, view.height)).tolist()
    beyond = QPainterPath()
    beyond.addRect(view.rect)
    beyond.addRect(QRectF(left, top, right - left, bottom - top))
    painter.fillPath(beyond, QColor(look().unmapped))


def paint_sites(painter: QPainter, shown: Map, view: Viewport, detail: float) -> None:
    chart = shown.chart
    colours = site_colours(shown)
    bounds = site_bounds(chart)
    seen = view.sees(bounds)
    if chart.cell:
        seen &= colours > 0  # a cell with no habitat is plain sea
    if not seen.any():
        return
    pixels = view.to_pixels(np.c_[chart.x, chart.y])
    radii = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) * view.scale / 2
    least = least_radius(chart)
    if chart.cell and chart.cell * view.scale >= _LEAST_CELL:
        _paint_cells(painter, chart, seen, colours, view, detail)
    else:
        painter.setPen(QPen(translucent(look().faint, 0.6), min(0.7, 1 / detail)))
        as_discs = seen
        if chart.outlines and not chart.cell:
            as_discs = seen & (radii <= least)
            simple = seen & ~as_discs
            for site in [one for one in chart.compound_sites if simple[one]]:
                simple[site] = False
                painter.setBrush(QColor.fromRgba(int(colours[site])))
                painter.drawPath(path_of(chart.compound_sites[site], view, 1 / detail))
            for site, shape in polygons(chart.outlines, view, 1 / detail, simple):
                painter.setBrush(QColor.fromRgba(int(colours[site])))
                painter.drawPolygon(shape)
        _paint_discs(painter, pixels[as_discs], radii[as_discs], colours[as_discs], least, view, detail)
    marked = seen & (shown.protection > 0)
    sizes = np.clip(0.5 * radii[marked], 0.65 * least, _LARGEST_MARK)
    _mark_protection(painter, pixels[marked], sizes, shown.protection[marked], colours[marked])
    if shown.locks is not None:
        for lock in ("in", "out"):
            paint_locks(painter, pixels[seen & (shown.locks == lock)], lock)


def _draw_pixels(painter: QPainter, pixels: np.ndarray, where: QRectF) -> None:
    pixels = np.ascontiguousarray(pixels, np.uint32)
    image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32_Premultiplied)
    painter.drawImage(where, image.copy())


def _paint_cells(
    painter: QPainter, chart: Chart, seen: np.ndarray, colours: np.ndarray, view: Viewport, detail: float
) -> None:
    assert chart.cell
    x, y = chart.x[seen], chart.y[seen]
    columns, rows = (np.round(offsets / chart.cell).astype(int) for offsets in (x - x.min(), y.max() - y))
    pixels = np.zeros((rows.max() + 1, columns.max() + 1), np.uint32)
    pixels[rows, columns] = colours[seen]
    side = chart.cell * view.scale
    corner = view.point((x.min() - chart.cell / 2, y.max() + chart.cell / 2))
    where = QRectF(corner.x(), corner.y(), side * pixels.shape[1], side * pixels.shape[0])
    if not isinstance(painter.device(), QImage):  # viewers of SVG and PDF would blur one cell into the next
        dots = min(math.ceil(side * detail), _MOST_DOTS)
        pixels = pixels.repeat(dots, 0).repeat(dots, 1)
    _draw_pixels(painter, pixels, where)


def _paint_discs(
    painter: QPainter,
    at: Array,
    radii: Array,
    colours: np.ndarray,
    least: float,
    view: Viewport,
    detail: float,
) -> None:
    stamped = (radii <= least) & (colours > 0) & (len(radii) > _MOST_SHAPES)
    order = np.flatnonzero(~stamped)
    order = order[np.argsort(-radii[order], kind="stable")]  # so that the large do not hide the small
    sizes = np.maximum(radii[order], least).tolist()
    for (x, y), radius, colour in zip(at[order].tolist(), sizes, colours[order].tolist(), strict=True):
        painter.setBrush(QColor.fromRgba(colour))
        painter.drawEllipse(QPointF(x, y), radius, radius)
    if stamped.any():
        rims = np.full(stamped.sum(), QColor(look().shore).rgba(), np.uint32)
        _stamp(painter, at[stamped], rims, least + _RIM, view, detail)
        _stamp(painter, at[stamped], colours[stamped], least, view, detail)


def _stamp(
    painter: QPainter, at: Array, colours: np.ndarray, radius: float, view: Viewport, detail: float
) -> None:
    """Discs of one size, all at once."""
    reach = math.ceil(radius * detail)
    down, across = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    inside = np.hypot(down, across) <= radius * detail + 0.1
    height, width = math.ceil(view.height * detail), math.ceil(view.width * detail)
    # A border takes whatever falls outside.
    pixels = np.zeros((height + 2, width + 2), np.uint32)
    columns, rows = np.floor(at * detail).astype(int).T + 1
    rows = np.clip(rows[:, None] + down[inside], 0, height + 1)
    columns = np.clip(columns[:, None] + across[inside], 0, width + 1)
    pixels[rows, columns] = colours[:, None]
    _draw_pixels(painter, pixels[1:-1, 1:-1], QRectF(0, 0, width / detail, height / detail))


def _mark_protection(
    painter: QPainter, at: Array, sizes: Array, protection: Array, colours: np.ndarray
) -> None:
    on_dark = (colours > 0) & ((colours >> 8 & 0xFF) < 150)  # green is most of a colour's brightness
    for ink, these in (("white", on_dark), ("black", ~on_dark & (colours > 0)), (look().ink, colours == 0)):
        paint_marks(painter, at[these], sizes[these], protection[these] >= 1, ink)


def paint_marks(painter: QPainter, at: Array, sizes: Array, full: np.ndarray, ink: str) -> None:
    """A cross on a site that is fully protected, and one stroke on one that is partly so."""
    if not len(at):
        return
    middles = np.r_[at, at[full]]
    arms = np.r_[sizes[:, None] * (1, -1), sizes[full, None] * (1, 1)]
    ends = np.stack([middles - arms, middles + arms], axis=1).reshape(-1, 2)
    painter.setPen(line(ink, 1.0))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawLines(arrayToQPolygonF(*ends.T).toList())


def paint_locks(painter: QPainter, at: Array, lock: str) -> None:
    """A plus on a site that is locked in, and a minus on one that is locked out."""
    if not len(at):
        return
    arms = np.array([[_LOCK_ARM, 0], [0, _LOCK_ARM]] if lock == "in" else [[_LOCK_ARM, 0]])
    ends = np.stack([at[:, None] - arms, at[:, None] + arms], axis=2).reshape(-1, 2)
    strokes = arrayToQPolygonF(*ends.T).toList()
    for pen in (line(look().halo, 3.6), line(look().ink if lock == "in" else look().chosen, 1.8)):
        painter.setPen(pen)
        painter.drawLines(strokes)
