"""The edges of a species' range, with a veil over the sea beyond them."""

import numpy as np
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from engine.base import Array
from engine.base.charts import RangeEdges
from gui.views.map_painting.colours import line, look, translucent
from gui.views.map_painting.names import paint_tag
from gui.views.map_painting.viewport import Viewport

_POINTS = 33
_BEYOND = 20  # pixels outside the view, where a far edge is drawn unseen
_VEIL = 0.22


def heights_of(edge: Array, view: Viewport, across: Array) -> Array:
    """In pixels, at these pixels from the left."""
    x, y = view.to_pixels(edge).T
    return np.asarray(np.interp(across, x, y))


def paint_range(painter: QPainter, edges: RangeEdges, view: Viewport) -> None:
    across = np.linspace(0, view.width, _POINTS)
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
