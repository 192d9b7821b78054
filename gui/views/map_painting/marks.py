"""What is drawn over a map: the scale bar, arrows, and the edges of a species' range."""

import math
from typing import NamedTuple

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPolygonF

from engine.base import Array
from engine.base.charts import Chart, RangeEdges
from engine.base.text import exact, grouped
from gui.views.map_painting.colours import line, look, translucent
from gui.views.map_painting.names import paint_tag
from gui.views.map_painting.viewport import Viewport
from gui.widgets.labels import localised

NOT_PLACED = "No coordinates: the sites are set out in rows"
_LONGEST_BAR = 120  # pixels
_EDGE = 8
_BEND = 0.16  # of an arrow's length, to its left, so that the way there and the way back do not meet
_SHORTEST_ARROW = 5  # pixels
_SLENDER = 14  # an arrow is at least so many times as long as it is wide
_RANGE_POINTS = 33
_BEYOND = 20  # pixels outside the view, where a far edge is drawn unseen
_VEIL = 0.22


class Arrows(NamedTuple):
    """Each array has an entry for each arrow."""

    origins: np.ndarray  # sites
    destinations: np.ndarray
    weights: Array
    dashed: np.ndarray


def round_step(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20… (or 0.5, 0.2…) that is no more than this."""
    power = math.floor(math.log10(most))
    return max(step for first in (0.5, 1, 2, 5) if (step := float(f"{first}e{power}")) <= most)


def scale_bar(view: Viewport) -> tuple[float, str]:
    km = round_step(_LONGEST_BAR / view.scale)
    text = f"{grouped(exact(km))} km" if km >= 1 else f"{exact(round(1000 * km, 6))} m"
    return km * view.scale, localised(text)


def scale_place(chart: Chart, view: Viewport, metrics: QFontMetricsF) -> QRectF:
    length, text = scale_bar(view)
    words = f"{text}N" if chart.placed else NOT_PLACED
    width = metrics.horizontalAdvance(words) + (length + 44 if chart.placed else 12)
    return QRectF(_EDGE, view.height - _EDGE - metrics.height() - 4, width, metrics.height() + 4)


def paint_scale(painter: QPainter, chart: Chart, view: Viewport) -> None:
    rect = scale_place(chart, view, QFontMetricsF(painter.font()))
    paint_tag(painter, "" if chart.placed else NOT_PLACED, rect)
    if not chart.placed:
        return
    length, text = scale_bar(view)
    left, middle = rect.left() + 6, rect.center().y()
    corners = ((left, -3), (left, 3), (left + length, 3), (left + length, -3))
    painter.setPen(line(look().ink, 1.4))
    painter.drawPolyline([QPointF(x, middle + down) for x, down in corners])
    painter.drawText(rect.adjusted(length + 11, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
    painter.drawText(
        rect.adjusted(0, 0, -5, 0), Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, "N"
    )
    north = rect.right() - 11 - QFontMetricsF(painter.font()).horizontalAdvance("N")
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(look().ink))
    painter.drawPolygon([QPointF(north + x, middle + y) for x, y in ((0, -6), (4, 5), (0, 2), (-4, 5))])


def paint_arrows(painter: QPainter, chart: Chart, arrows: Arrows, view: Viewport) -> None:
    starts, ends = (
        view.to_pixels(np.c_[chart.x[sites], chart.y[sites]])
        for sites in (arrows.origins, arrows.destinations)
    )
    widths = 1 + 2.2 * np.sqrt(arrows.weights / (arrows.weights.max(initial=0) or 1))
    for index in np.argsort(widths):
        if (length := math.dist(starts[index], ends[index])) >= _SHORTEST_ARROW:
            width = min(float(widths[index]), length / _SLENDER)
            start, end = QPointF(*starts[index]), QPointF(*ends[index])
            _paint_arrow(painter, start, end, width, bool(arrows.dashed[index]))


def _paint_arrow(painter: QPainter, start: QPointF, end: QPointF, width: float, dashed: bool) -> None:
    step = end - start
    bend = (start + end) / 2 + QPointF(step.y(), -step.x()) * _BEND
    along = (end - bend) / math.hypot((end - bend).x(), (end - bend).y())
    size = min(4 + 2 * width, math.hypot(step.x(), step.y()) / 2)
    # Many dashed ones end at one site, so their heads stop short of it.
    tip = end - along * (min(14, math.hypot(step.x(), step.y()) / 4) if dashed else 0)
    neck, across = tip - along * size, QPointF(along.y(), -along.x()) * (size / 2)
    shaft = QPainterPath(start)
    shaft.quadTo(bend, neck)
    head = QPainterPath()
    head.addPolygon(QPolygonF([tip, neck + across, neck - across, tip]))
    halo, rim = translucent(look().halo, 0.8), min(width, 1.6)
    ink = look().chosen if dashed else look().ink
    painter.strokePath(shaft, line(halo, width + rim))
    painter.strokePath(head, line(halo, rim))
    painter.strokePath(shaft, line(ink, width, (2.5, 1.5) if dashed else ()))
    painter.fillPath(head, QColor(ink))


def heights_of(edge: Array, view: Viewport, across: Array) -> Array:
    """An edge's pixels from the top, at these pixels from the left."""
    x, y = view.to_pixels(edge).T
    return np.asarray(np.interp(across, x, y))


def paint_range(painter: QPainter, edges: RangeEdges, view: Viewport) -> None:
    across = np.linspace(0, view.width, _RANGE_POINTS)
    metrics = QFontMetricsF(painter.font())
    for text, edge, outside in (
        ("South edge of the range", edges.south, view.height + _BEYOND),
        ("North edge of the range", edges.north, -_BEYOND),
    ):
        heights = heights_of(edge, view, across).clip(-_BEYOND, view.height + _BEYOND)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(look().faint, _VEIL))
        painter.drawPolygon(arrayToQPolygonF(np.r_[across, view.width, 0], np.r_[heights, outside, outside]))
        for pen in (line(look().halo, 3.5), line(look().chosen, 1.8, (5, 2.5))):
            painter.setPen(pen)
            painter.drawPolyline(arrayToQPolygonF(across, heights))
        tag = QRectF(6, heights[0] + 4, metrics.horizontalAdvance(text) + 8, metrics.height() + 1)
        if outside < 0:
            tag.moveBottom(heights[0] - 4)
        if view.rect.contains(tag):
            paint_tag(painter, text, tag, look().chosen)
