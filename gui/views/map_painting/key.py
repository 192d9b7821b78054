"""A map's legend: its colour scale, and each kind of line or mark that it has."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath

from engine.base.charts import Map
from engine.base.text import exact, grouped, rounded
from gui.views.map_painting import reserves
from gui.views.map_painting.colours import LEVELS, class_colours, ends_of, line, look, scale_of
from gui.views.map_painting.ground import paint_locks, paint_marks
from gui.views.map_painting.marks import round_step
from gui.widgets import theme
from gui.widgets.labels import localised

_FULL, _PART, _EMPTY = "Protected site", "Partly protected site", "Site with no habitat"
_LOCKS = {"Locked in": "in", "Locked out": "out"}
_BAR_LINES = 12  # the colour bar's length, in heights of a line of text
_SAMPLE = 20  # pixels before a name
_GAP = 12
_PLAIN = (1e-3, 1e5)
_BEYOND = 1.005  # a value further past the end of the scale than rounding is flagged


def ticks(shown: Map) -> list[tuple[float, str]]:
    """Round values, each with its share of the way along the scale."""
    low, high = ends_of(shown.span)
    step = round_step((high - low) / 2)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [((count * step - low) / (high - low), localised(_short(count * step))) for count in counts]


def _short(value: float) -> str:
    """A million written out would run into the next tick's label."""
    if value and not _PLAIN[0] <= abs(value) < _PLAIN[1]:
        return np.format_float_scientific(value, 2, trim="-", exp_digits=1).replace("+", "")
    return grouped(exact(rounded(value, 6)))


class Key:
    """A map's legend, laid out in lines no wider than `room`."""

    def __init__(self, shown: Map, metrics: QFontMetricsF, room: float) -> None:
        self._map = shown
        self._metrics = metrics
        self.title = f"{shown.name} ({shown.unit})" if shown.unit else shown.name
        kinds = set(map(reserves.kind_of, shown.reserves))
        has = dict.fromkeys(shown.classes, True)
        has |= {name: shown.locks is not None and lock in shown.locks for name, lock in _LOCKS.items()}
        has |= {kind: kind in kinds for kind in (reserves.NO_TAKE, reserves.PARTIAL, reserves.OFF)}
        has[_FULL] = bool((shown.protection >= 1).any())
        has[_PART] = bool(((shown.protection > 0) & (shown.protection < 1)).any())
        has[_EMPTY] = not shown.chart.cell and bool(np.isnan(shown.values).any())
        self._line = metrics.height() + 1
        self._bar = QRectF(
            8, self._line + 1, max(_BAR_LINES * self._line, metrics.horizontalAdvance(self.title)), 8
        )
        self.height = self._bar.bottom() + self._line + 2
        self.entries: dict[str, QRectF] = {}
        left = x = self._bar.right() + 2 * _GAP
        y = 2.0
        if shown.classes:  # they take the place of the bar
            left = x = 0
            self.height = 0
        for name in filter(has.get, has):
            width = _SAMPLE + 5 + metrics.horizontalAdvance(name)
            if x + width > room:
                if left + width > room:  # there is no room beside the bar
                    left, y = 0, max(y, self.height - self._line)
                x, y = left, y + self._line
            self.entries[name] = QRectF(x, y, width + 2, self._line)
            self.height = max(self.height, y + self._line)
            x += width + _GAP

    def paint(self, painter: QPainter) -> None:
        classes = self._map.classes
        if not classes:
            self._paint_scale(painter)
        for name, rect in self.entries.items():
            middle = QPointF(rect.left() + _SAMPLE / 2, rect.center().y())
            if name in classes:
                colour = QColor.fromRgba(int(class_colours(len(classes))[classes.index(name)]))
                painter.fillRect(QRectF(middle.x() - 6, middle.y() - 6, 12, 12), colour)
            elif name in _LOCKS:
                paint_locks(painter, np.array([[middle.x(), middle.y()]]), _LOCKS[name])
            elif name in (_FULL, _PART, _EMPTY):
                painter.setPen(line(look().faint, 0.8))
                painter.setBrush(QColor(look().sea))  # which shows through an empty site
                painter.drawEllipse(middle, 5.5, 5.5)
                if name != _EMPTY:
                    at = np.array([[middle.x(), middle.y()]])
                    paint_marks(painter, at, np.array([3.2]), np.array([name == _FULL]), look().ink)
            else:
                path = QPainterPath()
                path.addRect(QRectF(rect.left() + 1, middle.y() - 4.5, _SAMPLE - 2, 9))
                reserves.stroke(painter, path, name, width=1.3)
            painter.setPen(theme.colour("present"))
            painter.drawText(rect.adjusted(_SAMPLE + 5, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)

    def _paint_scale(self, painter: QPainter) -> None:
        bar, shown = self._bar, self._map
        colours = [QColor.fromRgba(colour) for colour in scale_of(shown.span, shown.is_harm).tolist()]
        for level, colour in enumerate(colours):  # each runs under the next, so that no seam shows
            left = bar.width() * level / LEVELS
            painter.fillRect(
                bar.adjusted(left, 0, min(left + 2 * bar.width() / LEVELS - bar.width(), 0), 0), colour
            )
        low, high = ends_of(shown.span)
        known = shown.values[np.isfinite(shown.values)]
        painter.setPen(Qt.PenStyle.NoPen)
        # A pointed end says that some sites lie beyond it.
        for beyond, x, way, colour in (
            (known > low + _BEYOND * (high - low), bar.right(), 7, colours[-1]),
            (known < high - _BEYOND * (high - low), bar.left(), -7, colours[0]),
        ):
            if beyond.any():
                painter.setBrush(colour)
                painter.drawPolygon(
                    [QPointF(x, bar.top()), QPointF(x + way, bar.center().y()), QPointF(x, bar.bottom())]
                )
        painter.setPen(theme.colour("present"))
        painter.drawText(QPointF(bar.left(), self._metrics.ascent()), self.title)
        for share, text in ticks(shown):
            x = bar.left() + share * bar.width()
            painter.drawLine(QPointF(x, bar.bottom()), QPointF(x, bar.bottom() + 2))
            left = max(x - self._metrics.horizontalAdvance(text) / 2, 0)
            painter.drawText(QPointF(left, bar.bottom() + 2 + self._metrics.ascent()), text)
