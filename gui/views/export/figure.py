"""A plot for paper: title, axes, legend and caption, in vectors.

The screen's own items cannot serve, as their lines and dots keep their width in pixels at any resolution.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QImage, QPainter, QPen
from PySide6.QtWidgets import QApplication

from engine.base import Array
from engine.base.charts import Map
from engine.base.plots import Axis, Facets, Field, Plot, Series
from gui.views import legend
from gui.views.map_painting.sheet import Sheet
from gui.views.plot_items import (
    BAR_HEIGHT,
    FACETS_ACROSS,
    MANY_DOTS,
    PlainAxis,
    field_pixels,
    mark_of,
    second_axis,
    span_of,
    to_view,
    without_axis_titles,
)
from gui.widgets import theme
from gui.widgets.labels import localised

WIDTH = 680  # in pixels of 1/96 inch: 18 cm
_PLOT_HEIGHT = 255
_FACET_HEIGHT = 180
_ROW_HEIGHT = 22  # of each category in a plot of rows
_AXIS_HEIGHT = 70  # under and above those rows
_EDGE = 8  # the margin
_MOST_WIDE_POINTS = 1000  # a line through more is drawn thin, so that its detail shows
_MAP_TYPE = 11  # pixels
_CELL_PIXELS = 16  # across each cell of a map, or viewers would blur one into the next
_WRAP = Qt.TextFlag.TextWordWrap.value
# A tall font overflows its line.
_CENTRE = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextDontClip.value
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def paper_font(pixels: int = 12, bold: bool = False) -> QFont:
    font = QFont(QApplication.font().family())
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def _height(text: str, font: QFont) -> float:
    if not text:
        return 0
    return QFontMetricsF(font).boundingRect(QRectF(0, 0, WIDTH - 2 * _EDGE, 0), _WRAP, text).height()


def _scaling(pen: QPen) -> QPen:
    pen.setCosmetic(False)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return pen


def _localised_axis(axis: Axis, names: Collection[str]) -> Axis:
    ticks = tuple(localised(tick, (*names, *axis.users_names)) for tick in axis.ticks)
    return replace(axis, label=localised(axis.label, names), category_labels=ticks)


class Figure:
    """Lays a drawing out once, to paint on any device.

    A film must be made still first. `names` are the user's own, whose points are no decimal marks.
    """

    def __init__(
        self,
        drawing: Plot | Facets | Map,
        prefix: str = "",
        with_caption: bool = True,
        names: Collection[str] = (),
    ) -> None:
        self.title = prefix + localised(drawing.title, names)
        self._caption = localised(drawing.caption, names) if with_caption else ""
        self._top = _EDGE + _height(self.title, paper_font(13, bold=True)) + 4
        self._body = (
            Sheet(drawing, QFontMetricsF(paper_font(_MAP_TYPE)), WIDTH - 2 * _EDGE)
            if isinstance(drawing, Map)
            else _Plots(drawing, self._top, names)
        )
        self._caption_top = self._top + self._body.height + 4
        self.size = QSizeF(WIDTH, round(self._caption_top + _height(self._caption, paper_font()) + _EDGE))

    def paint(self, painter: QPainter) -> None:
        with theme.on_paper():
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
            painter.fillRect(QRectF(QPointF(), self.size), theme.background())
            painter.setPen(theme.colour("present"))
            painter.setFont(paper_font(13, bold=True))
            painter.drawText(QRectF(_EDGE, _EDGE, WIDTH - 2 * _EDGE, self._top), _WRAP, self.title)
            if isinstance(self._body, Sheet):
                painter.setFont(paper_font(_MAP_TYPE))
                self._body.paint(painter, QPointF(_EDGE, self._top))
            else:
                self._body.paint(painter)
            painter.setFont(paper_font())
            painter.setPen(theme.colour("guide"))
            painter.drawText(QRectF(_EDGE, self._caption_top, WIDTH - 2 * _EDGE, 1000), _WRAP, self._caption)


class _Plots:
    def __init__(self, drawing: Plot | Facets, top: float, names: Collection[str]) -> None:
        plots = drawing.on_one_scale() if isinstance(drawing, Facets) else [drawing]
        self._plots = [
            replace(one, x=_localised_axis(one.x, names), y=_localised_axis(one.y, names)) for one in plots
        ]
        first = self._plots[0]
        entries = legend.named(legend.entries_of(first.field, first.series, first.markers))
        self._legend = list(legend.places(entries, QFontMetricsF(paper_font()), WIDTH - 2 * _EDGE))
        self._top = top
        if len(self._plots) > 1:
            self._plot_height = _FACET_HEIGHT
        elif first.y.categories:
            self._plot_height = _ROW_HEIGHT * len(first.y.categories) + _AXIS_HEIGHT
        else:
            self._plot_height = _PLOT_HEIGHT
        self._legend_top = top + self._plot_height * math.ceil(len(self._plots) / FACETS_ACROSS) + 4
        self.height = self._legend_top - top + max((one.box.bottom() for one in self._legend), default=0)

    def paint(self, painter: QPainter) -> None:
        across = min(len(self._plots), FACETS_ACROSS)
        for index, plot in enumerate(self._plots):
            row, column = divmod(index, across)
            box = QRectF(
                WIDTH / across * column,
                self._top + row * self._plot_height,
                WIDTH / across,
                self._plot_height,
            )
            if across > 1:
                painter.setPen(theme.colour("present"))
                painter.setFont(paper_font(bold=True))
                painter.drawText(QRectF(box.x(), box.y(), box.width(), 18), _CENTRE, plot.title)
                plot = without_axis_titles(plot)
                box.adjust(0, 14, 0, 0)
            painter.setFont(paper_font())
            _paint_plot(painter, plot, box)
        for name, entry, rect in self._legend:
            legend.draw_entry(painter, name, entry, rect.translated(_EDGE, self._legend_top), on_paper=True)


@dataclass(frozen=True)
class _Scale:
    """From one axis to places on the page."""

    axis: Axis
    low: float  # in the plot's coordinates
    high: float
    start: float  # where `low` is on the page
    end: float

    def placed(self, coordinates: Array | float) -> Array:
        share = (np.asarray(coordinates, dtype=float) - self.low) / (self.high - self.low)
        return self.start + np.clip(share, -100, 100) * (self.end - self.start)

    def __call__(self, values: Array | float) -> Array:
        return self.placed(to_view(self.axis, values))

    def ticks(self) -> list[tuple[float, str]]:
        if self.axis.categories:
            return [(float(self(index)), name) for index, name in enumerate(self.axis.ticks)]
        ruler = PlainAxis("left" if self.start > self.end else "bottom")
        ruler.logMode, ruler.whole = self.axis.log, self.axis.whole
        spacing, values = ruler.tickValues(self.low, self.high, abs(self.end - self.start))[0]
        values = [value for value in values if self.low <= value <= self.high]
        places = self.placed(np.array(values)).tolist()
        return list(zip(places, ruler.tickStrings(values, 1, spacing), strict=True))


def _paint_plot(painter: QPainter, plot: Plot, box: QRectF) -> None:
    metrics = QFontMetricsF(painter.font())
    second = second_axis(plot, plot.series)
    top = box.top() + 6
    foot = box.bottom() - (24 if plot.x.bare else 42)  # room for the ticks, and the title
    start, end = (top, foot) if plot.y.categories else (foot, top)  # rows are read downward
    heights = [one.y for one in plot.series if not one.on_second_axis]
    left = _Scale(plot.y, *span_of(plot.y, heights), start, end)
    right = _Scale(second, *span_of(second, []), start, end) if second else None

    def room(scale: _Scale) -> float:
        widest = max((metrics.horizontalAdvance(text) for _, text in scale.ticks()), default=0)
        title = 20 if scale.axis.title and not scale.axis.bare else 0
        return min(widest, WIDTH / 2) + 10 + _EDGE + title

    start, end = box.left() + room(left), box.right() - (room(right) if right else 20)
    bottom = _Scale(plot.x, *span_of(plot.x, [one.x for one in plot.series]), start, end)
    area = QRectF(QPointF(start, top), QPointF(end, foot))
    painter.save()
    painter.setClipRect(area.adjusted(0, -1.5, 0, 1.5))
    if plot.field:
        _paint_field(painter, plot.field, bottom, left)
    reserve = [(-plot.reserve.length / 2, plot.reserve.length / 2)] if plot.reserve else []
    for start, end in bottom(np.reshape([*plot.shaded, *reserve], (-1, 2))).tolist():
        if end > area.left() and start < area.right():
            painter.fillRect(
                QRectF(start, area.top(), end - start, area.height()), theme.colour("reserve", 0.16)
            )
    for marker in plot.markers:
        if np.isfinite(at := float(bottom(marker.x))):
            painter.setPen(_scaling(theme.pen(marker.role, 1.2)))
            painter.drawLine(QPointF(at, area.top()), QPointF(at, area.bottom()))
    for series in plot.series:
        _paint_series(painter, series, bottom, right if right and series.on_second_axis else left)
    painter.restore()
    _paint_x_axis(painter, bottom, area)
    _paint_y_axis(painter, left, area.left(), box.left() + _EDGE)
    if right:
        _paint_y_axis(painter, right, area.right(), box.right() - _EDGE)


def _paint_x_axis(painter: QPainter, scale: _Scale, area: QRectF) -> None:
    painter.setPen(QPen(theme.colour("present", 0.85), 0.8))
    painter.drawLine(area.bottomLeft(), area.bottomRight())
    for at, text in scale.ticks():
        painter.drawLine(QPointF(at, area.bottom()), QPointF(at, area.bottom() + 4))
        painter.drawText(QRectF(at - 60, area.bottom() + 5, 120, 16), _CENTRE, text)
    if not scale.axis.bare:
        painter.drawText(
            QRectF(area.left() - 60, area.bottom() + 23, area.width() + 120, 18), _CENTRE, scale.axis.title
        )


def _paint_y_axis(painter: QPainter, scale: _Scale, at: float, outer: float) -> None:
    way = 1 if outer > at else -1
    metrics = QFontMetricsF(painter.font())
    painter.drawLine(QPointF(at, scale.start), QPointF(at, scale.end))
    for y, text in scale.ticks():
        painter.drawLine(QPointF(at, y), QPointF(at + 4 * way, y))
        text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, WIDTH / 2)
        label = QRectF(at + 7 if way > 0 else at - 7 - WIDTH, y - 9, WIDTH, 18)
        painter.drawText(label, Qt.AlignmentFlag.AlignVCenter if way > 0 else _RIGHT, text)
    if not scale.axis.bare:
        height = abs(scale.end - scale.start) + 36
        painter.save()
        painter.translate(outer - 8 * way, (scale.start + scale.end) / 2 + 8)
        painter.rotate(-90)
        shrink = min(1, height / max(metrics.horizontalAdvance(scale.axis.title), 1))
        painter.scale(shrink, shrink)
        painter.drawText(QRectF(-WIDTH, -9, 2 * WIDTH, 18), _CENTRE, scale.axis.title)
        painter.restore()


def _outer_edges(centres: Array) -> tuple[float, float]:
    """Half a cell beyond the first and the last centre."""
    return 1.5 * centres[0] - 0.5 * centres[1], 1.5 * centres[-1] - 0.5 * centres[-2]


def _paint_field(painter: QPainter, field: Field, across: _Scale, up: _Scale) -> None:
    top_row_first = field_pixels(field).transpose(1, 0, 2)[::-1]
    pixels = np.ascontiguousarray(top_row_first.repeat(_CELL_PIXELS, 0).repeat(_CELL_PIXELS, 1))
    height, width, _channels = pixels.shape
    image = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888).copy()
    left, right = _outer_edges(across(field.x))
    bottom, top = _outer_edges(up(field.y))
    painter.drawImage(QRectF(QPointF(left, top), QPointF(right, bottom)), image)


def _paint_series(painter: QPainter, series: Series, across: _Scale, up: _Scale) -> None:
    x, y = across(series.x), up(series.y)
    known = np.isfinite(x) & np.isfinite(y)
    style = series.style
    if not known.any():
        return
    if style in ("area", "band"):
        low = up(series.y_low)[known] if series.y_low is not None else np.full(known.sum(), up.placed(0))
        outline = pg.arrayToQPath(np.r_[x[known], x[known][::-1]], np.r_[y[known], low[::-1]])
        painter.fillPath(outline, theme.colour(series.role, 0.22))
    if style in ("area", "line", "thin", "joined"):
        pen = QPen(theme.colour(series.role, 0.6), 0.9) if style == "thin" else theme.series_pen(series)
        pen.setWidthF(0.85 * pen.widthF() if len(x) <= _MOST_WIDE_POINTS else 0.9)
        painter.strokePath(pg.arrayToQPath(x, y, connect="finite"), _scaling(pen))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(series.role, 0.4 if style == "bars" else 1))
    row = abs(float(up.placed(1) - up.placed(0))) if up.axis.categories else 0
    if style == "bars":
        painter.setPen(QPen(theme.colour(series.role), 0.8))
        for end, middle in zip(x[known], y[known], strict=True):
            painter.drawRect(
                QRectF(
                    QPointF(float(across(0)), middle - BAR_HEIGHT / 2 * row),
                    QPointF(end, middle + BAR_HEIGHT / 2 * row),
                )
            )
    elif style == "dots":
        painter.setPen(QPen(theme.colour(series.role, 0.75), 1.4 if len(x) > MANY_DOTS else 2.4))
        painter.drawPoints(
            pg.functions.arrayToQPolygonF(*np.unique(np.round([x[known], y[known]], 1), axis=1))
        )
    elif style in ("marks", "joined"):
        symbol, size, nudge = mark_of(series, bool(row))
        for point in zip(x[known], y[known] + nudge * row, strict=True):
            legend.draw_symbol(painter, symbol, QPointF(*point), size)
