"""A whole map and its key, for paper."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from engine.base.charts import Map
from gui.views.map_painting import ground, marks, names, reserves
from gui.views.map_painting.colours import look
from gui.views.map_painting.key import Key
from gui.views.map_painting.viewport import Viewport, site_bounds, whole

_DETAIL = 3  # about 300 dots an inch
_LOWEST, _TALLEST = 0.4, 0.9  # of its width


class Sheet:
    """It is as tall as the place's shape asks, within limits."""

    def __init__(self, shown: Map, metrics: QFontMetricsF, width: float) -> None:
        self._map = shown
        bounds = whole(site_bounds(shown.chart)) if shown.window is None else np.array(shown.window)
        across, up = (bounds[2:] - bounds[:2]).tolist()
        height = round(width * min(max(up / (across or 1), _LOWEST), _TALLEST))
        self.view = Viewport.around(bounds, width, height, filled=shown.window is not None)
        self._key = Key(shown, metrics, width)
        self.height = height + 6 + self._key.height

    def paint(self, painter: QPainter, corner: QPointF) -> None:
        shown, view = self._map, self.view
        painter.save()
        painter.translate(corner)
        painter.save()
        painter.setClipRect(view.rect, Qt.ClipOperation.IntersectClip)
        painter.fillRect(view.rect, look().sea)
        if not ground.land_is_on_top(shown.chart):
            ground.paint_land(painter, shown.chart, view, _DETAIL)
        ground.paint_sites(painter, shown, view, _DETAIL)
        if ground.land_is_on_top(shown.chart):
            ground.paint_land(painter, shown.chart, view, _DETAIL)
        reserves.paint_reserves(painter, shown.reserves, view, _DETAIL)
        if shown.edges:
            marks.paint_range(painter, shown.edges, view)
        metrics = QFontMetricsF(painter.font())
        scale = marks.scale_place(shown.chart, view, metrics)
        names.paint_names(painter, names.names_of(shown, view, metrics, [scale]))
        marks.paint_scale(painter, shown.chart, view)
        painter.restore()
        painter.setPen(QPen(QColor(look().faint), 0.6))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(view.rect)
        painter.translate(0, view.height + 6)
        self._key.paint(painter)
        painter.restore()
