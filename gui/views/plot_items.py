"""How an axis, each style of series, and a reserve are drawn with pyqtgraph."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPen

from engine.base import Array
from engine.base.plots import PINNED, Axis, Field, Plot, Series
from engine.base.text import exact, grouped, rounded
from engine.models.sweeps import round_up
from gui.widgets import theme
from gui.widgets.labels import localised

FACETS_ACROSS = 3  # small maps in a row
MANY_DOTS = 3000  # more are drawn smaller, so that their density shows
BAR_HEIGHT = 0.62  # of its row
TITLE_OVERHANG = 5  # pixels by which pyqtgraph sets an axis's title beyond the room that it asks for
_MOST_OUTLINED = 600  # points of an area: a wide antialiased outline of more is slow to play
_LARGEST_POWER = 300  # of ten, safely within a float
_SCIENTIFIC_FROM = 1e6
_SYMBOLS = {"guide": "o", "third": "t1", "fourth": "d"}  # by role, where it is no square
_PINNED_SYMBOLS = ("t1", "t", "p", "t2", "t3", "h")  # pyqtgraph's triangles, pentagon and hexagon


def to_view(axis: Axis, values: Any) -> Any:
    """From the user's numbers to the plot's coordinates."""
    if not axis.log:
        return values
    return np.log10(np.where(np.asarray(values) > 0, values, np.nan))


def from_view(axis: Axis, position: float) -> float:
    return 10.0 ** min(position, _LARGEST_POWER) if axis.log else position


def span_of(axis: Axis, data: list[Array]) -> tuple[float, float]:
    """The range to show, in the plot's coordinates."""
    if axis.categories:
        return -0.6, len(axis.categories) - 0.4
    if axis.span:
        low, high = to_view(axis, np.array(axis.span))
        return (low, high) if high > low else (low, low + 1)
    values = to_view(axis, np.concatenate([np.empty(0), *(one.ravel() for one in data)]))
    values = values[np.isfinite(values)]
    if not axis.log or not len(values):
        values = np.r_[values, 0]
    low, high = values.min(), values.max()
    size = (high - low) or 1
    return low - 0.03 * size, low + 1.05 * size


def without_axis_titles(plot: Plot) -> Plot:
    return replace(plot, x=replace(plot.x, bare=True), y=replace(plot.y, bare=True))


def second_axis(plot: Plot, series: Iterable[Series]) -> Axis | None:
    return plot.second_y if any(one.on_second_axis for one in series) else None


class PlainAxis(pg.AxisItem):
    """Ticks in plain numbers, with no SI prefixes and no powers of ten on a logarithmic scale."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, tickAlpha=255, tickTextOffset=4, hideOverlappingLabels=40)
        self.setTickDensity(1.25 / theme.thickness() ** 0.5)
        self.whole = False

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        levels: list[tuple[float, float]] = super().tickSpacing(low, high, size)
        return [(max(math.floor(step), 1), start) for step, start in levels] if self.whole else levels

    def logTickValues(
        self, low: float, high: float, size: float, even: Any
    ) -> list[tuple[float, list[float]]]:
        powers = range(math.floor(max(low, -_LARGEST_POWER)), math.ceil(min(high, _LARGEST_POWER)) + 1)
        room = size / (55 if self.orientation == "bottom" else 28) / theme.thickness() ** 0.5
        for steps in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,)):
            places = (power + math.log10(step) for power in powers for step in steps)
            ticks = [at for at in places if low <= at <= high]
            if len(ticks) <= room:
                break
        if len(ticks) < 3 and high - low < 1:
            step = round_up((10**high - 10**low) / 6)
            ticks = list(np.log10(step * np.arange(math.ceil(10**low / step), 10**high / step)))
        return [(1.0, ticks[:: math.ceil(len(ticks) / max(room, 1)) or 1])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        numbers = [10**value if self.logMode else value * scale for value in values]
        texts = []
        for value in numbers:
            # On an even scale the largest tick decides, so that all are written alike.
            size = abs(value) if self.logMode else max(map(abs, numbers))
            if value and size >= _SCIENTIFIC_FROM:
                text = np.format_float_scientific(value, 6, trim="-", exp_digits=1).replace("+", "")
            else:
                text = grouped(_plain(value, spacing))
            texts.append(localised(text))
        return texts


def _plain(value: float, spacing: float) -> str:
    return "0" if value == 0 or 0 < abs(value) < 1e-15 < spacing else exact(rounded(value, 8))


class _Backdrop(pg.GraphicsObject):
    """An item that paints itself anywhere in the view."""

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()


class Dots(_Backdrop):
    """Tens of thousands of plain dots, far quicker than a scatter plot."""

    def __init__(self, x: Array, y: Array, pen: QPen) -> None:
        super().__init__()
        finite = np.isfinite(x) & np.isfinite(y)
        self._points = pg.functions.arrayToQPolygonF(x[finite], y[finite])
        self._pen = pen

    def paint(self, painter: QPainter, *_: object) -> None:
        # Map them first: under a stretching transform, Qt draws a wide point as a dash.
        points = painter.transform().map(self._points)
        painter.resetTransform()
        painter.setPen(self._pen)
        painter.drawPoints(points)


class Shading(_Backdrop):
    """Reserves, as upright bands behind the data."""

    def __init__(self) -> None:
        super().__init__()
        self.setZValue(-10)
        self._stretches: tuple[tuple[float, float], ...] = ()

    def set_stretches(self, stretches: tuple[tuple[float, float], ...]) -> None:
        self._stretches = stretches
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        view = self.boundingRect()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour("reserve", 0.16))
        for start, end in self._stretches:
            if end > view.left() and start < view.right():
                painter.drawRect(QRectF(start, view.top(), end - start, view.height()))


@cache
def _map_palette() -> np.ndarray:
    return np.array([theme.map_colour(step / 255).getRgb() for step in range(256)], dtype=np.uint8)


def field_pixels(field: Field) -> np.ndarray:
    """What is masked is grey, and a failure is left blank."""
    known = np.isfinite(field.values)
    (low, high) = field.colour_span
    shares = np.clip((np.where(known, field.values, 0) - low) / ((high - low) or 1), 0, 1)
    pixels = _map_palette()[np.rint(255 * shares).astype(int)]
    pixels[~known] = 0
    pixels[field.masked] = theme.colour("faded", 0.5).getRgb()
    return pixels


def field_item(field: Field, x: Array, y: Array) -> Any:
    """The coordinates are the plot's own."""
    width, height = x[1] - x[0], y[1] - y[0]
    item = pg.ImageItem(field_pixels(field), levels=(0, 255), axisOrder="col-major")
    item.setRect(QRectF(x[0] - width / 2, y[0] - height / 2, width * len(x), height * len(y)))
    item.setZValue(-5)
    return item


class MarkStyle(NamedTuple):
    symbol: str  # pyqtgraph's name for it
    size: float  # pixels
    nudge: float = 0  # within a row: the shortcuts stand side by side, as they are often nearly equal


def mark_of(series: Series, in_rows: bool) -> MarkStyle:
    if series.style != "marks":
        return MarkStyle("o", 6)
    size = 9 if in_rows or len(series.x) == 1 else 5
    nudge = 0.14 if in_rows else 0
    if series.role == "best":
        return MarkStyle("star", 17)
    if series.role == "s":
        return MarkStyle("d", size, -nudge)
    if series.role == "s_hat":
        return MarkStyle("o", size, nudge)
    if series.role in _SYMBOLS:
        return MarkStyle(_SYMBOLS[series.role], 9 if series.role != "guide" else size)
    if series.role in PINNED:
        return MarkStyle(_PINNED_SYMBOLS[PINNED.index(series.role) % len(_PINNED_SYMBOLS)], size + 3)
    return MarkStyle("s", size)


def series_item(series: Series, x: Array, y: Array, y_low: Array | None, in_rows: bool) -> Any:
    """The coordinates are the plot's own. `in_rows` says that y counts categories."""
    colour = theme.colour(series.role)
    pen = theme.series_pen(series)
    if series.style == "dots":
        width = theme.thickness() * (2 if len(x) > MANY_DOTS else 3)
        dot = QPen(theme.colour(series.role, 0.75), theme.in_dots(width))
        dot.setCosmetic(True)
        return Dots(x, y, dot)
    known = np.isfinite(x) & np.isfinite(y)
    if series.style == "bars":
        fill = theme.colour(series.role, 0.4)
        return pg.BarGraphItem(
            x0=0, x1=x[known], y=y[known], height=BAR_HEIGHT, brush=fill, pen=theme.pen("exact", 1)
        )
    if series.style == "marks":
        symbol, size, nudge = mark_of(series, in_rows)
        y = y + nudge
        return pg.ScatterPlotItem(
            x[known],
            y[known],
            symbol=symbol,
            size=size * theme.thickness() ** 0.6,
            brush=colour,
            pen=pg.mkPen(theme.background()) if len(x) == 1 else None,
            antialias=True,
        )
    if series.style == "band" and y_low is not None:
        outline = np.r_[x[known], x[known][::-1]], np.r_[y[known], y_low[known][::-1]]
        band = pg.QtWidgets.QGraphicsPathItem(pg.arrayToQPath(*outline))
        band.setPen(QPen(Qt.PenStyle.NoPen))
        band.setBrush(theme.colour(series.role, 0.2))
        return band
    if series.style == "joined":
        if not known.any():
            x, y = x[:0], y[:0]
        return pg.PlotDataItem(
            x,
            y,
            pen=pen,
            connect="finite",
            antialias=True,
            symbol="o",
            symbolSize=6,
            symbolBrush=colour,
            symbolPen=None,
        )
    if series.style == "thin":
        pen = pg.mkPen(theme.colour(series.role, 0.6))
    if series.style == "area":
        pen = QPen(colour, theme.in_dots(2.2 * theme.thickness()) if len(x) <= _MOST_OUTLINED else 1)
        pen.setCosmetic(True)
    area = {"fillLevel": 0, "brush": theme.colour(series.role, 0.25)} if series.style == "area" else {}
    return pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=True, **area)


class ReserveItem(pg.LinearRegionItem):
    """The shaded reserve. It stays centred on x = 0, so dragging one edge moves both."""

    resized = Signal(float, object)  # the length, and a token for this drag
    released = Signal()

    def __init__(self) -> None:
        super().__init__(movable=False, swapMode=None)
        self.setZValue(-10)
        self._drag: object = None
        for line in self.lines:
            line.setMovable(True)
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.addMarker("<|>", position=0.94, size=9)
            line.sigDragged.connect(self._dragged)
            line.sigPositionChangeFinished.connect(self._release)

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    def set_length(self, length: float) -> None:
        if not self.dragging:
            self.setRegion((-length / 2, length / 2))

    def restyle(self) -> None:
        self.setBrush(theme.colour("reserve", 0.1))
        for line in self.lines:
            line.setPen(pg.mkPen(theme.colour("reserve"), width=theme.in_dots(2)))
            line.setHoverPen(pg.mkPen(theme.colour("reserve"), width=theme.in_dots(5)))

    def _dragged(self, line: Any) -> None:
        self._drag = self._drag or object()
        # An edge stays in sight, and stops just short of the centre.
        box = self.getViewBox()
        _left_edge, right_edge = self.lines
        (view_left, view_right), _heights = box.viewRange()
        pixel_width, _pixel_height = box.viewPixelSize()
        half = min(line.value(), view_right) if line is right_edge else -max(line.value(), view_left)
        length = rounded(2 * max(half, pixel_width))
        for edge, at in zip(self.lines, (-length / 2, length / 2), strict=True):
            edge.setValue(at)
        self.resized.emit(length, self._drag)

    def _release(self) -> None:
        self._drag = None
        self.released.emit()
