"""The drawing area of a plot: axes, series and markers, with zoom, read-out, picking and dragging."""

import html
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPaintEvent

from engine.base import Array
from engine.base.plots import Axis, Plot, Series
from engine.base.progress import workers_paused
from engine.base.text import grouped, rounded
from gui.views.plot_items import (
    TITLE_OVERHANG,
    PlainAxis,
    ReserveItem,
    Shading,
    field_item,
    from_view,
    second_axis,
    series_item,
    span_of,
    to_view,
)
from gui.widgets import keys, theme
from gui.widgets.labels import localised

_STALE_OPACITY = 0.3
_ARROW_STEPS = 50  # presses that take the read-out across the plot
_ZOOM_STEP = 1.25
_LEAST_ROWS = 5  # that a plot of bars has room for, so that one bar does not fill it


class _Drawn(NamedTuple):
    series: Series
    item: Any  # pyqtgraph's


class _Box(pg.ViewBox):
    """The area within the axes, which pans only when zoomed."""

    zoomed = False

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        # In the full view there is nowhere to pan to, and a drag most likely just missed a reserve's edge.
        if self.zoomed:
            super().mouseDragEvent(event, axis)
        else:
            event.accept()


class _Unhindered(QObject):
    """A scene brings its items up to date in deferred calls, which go back to Python for each of them."""

    def eventFilter(self, scene: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.MetaCall:
            return False
        with workers_paused():
            return scene.event(event)


class Canvas(pg.PlotWidget):
    """Draws a `Plot`, and turns clicks and drags on it into edits."""

    edited = Signal(str, object, object)  # key, value and gesture
    pointed = Signal(object)  # the (x, y) under the pointer, or None
    zoom_changed = Signal(bool)

    def __init__(self) -> None:
        axes = {side: PlainAxis(side) for side in ("left", "bottom", "right")}
        super().__init__(axisItems=axes, enableMenu=False, viewBox=_Box(enableMenu=False))
        self.shown: Plot | None = None
        self.box = self.getViewBox()
        self._full_height = (0.0, 0.0)
        self._drawn: list[_Drawn] = []
        self._backdrop: list[Any] = []
        self._axes: dict[str, Axis | None] = {}
        self._frame = 0
        self._opacity = 1.0
        self._second_to_first = 1.0, 0.0  # scale and offset between the two y axes
        self._styled_for: QColor | None = None
        self._pointer: QPointF | None = None
        self.reserve = ReserveItem()
        self.reserve.resized.connect(self._resize_reserve)
        self.reserve.released.connect(self._fit)
        self._hairline = pg.InfiniteLine()
        for item in (self.reserve, self._hairline):
            self.box.addItem(item, ignoreBounds=True)
            item.hide()
        self._shading = Shading()
        self.box.addItem(self._shading, ignoreBounds=True)
        self.hideButtons()
        for side in axes:
            self.hideAxis(side)
        self.box.disableAutoRange()
        self.box.sigYRangeChanged.connect(self._place_second_axis)
        self.box.sigResized.connect(self._place_second_axis)
        self.box.sigRangeChangedManually.connect(self._note_zoom)
        self.getPlotItem().layout.setContentsMargins(TITLE_OVERHANG, 10, 14, TITLE_OVERHANG)
        self.scene().installEventFilter(_Unhindered(self))
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._click)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.viewport().setAcceptDrops(False)

    def sizeHint(self) -> QSize:
        return self.minimumSize()  # it takes whatever room is left

    def draw(self, plot: Plot, series: list[Series], frame: int = 0) -> None:
        """`series` are those of the plot's that are switched on."""
        self.shown = plot
        self._frame = frame
        second = second_axis(plot, series)
        for side, axis in (("bottom", plot.x), ("left", plot.y), ("right", second)):
            self._set_axis(side, axis)
        if second and second.span and plot.y.span:
            low, high = plot.y.span
            second_low, second_high = second.span
            scale = (high - low) / (second_high - second_low)
            self._second_to_first = scale, low - scale * second_low
            self._place_second_axis()
        for item in self._data_items():
            self.box.removeItem(item)
        self._drawn = [
            _Drawn(one, series_item(one, *self._coordinates(plot, one), bool(plot.y.categories)))
            for one in series
        ]
        self._backdrop = [
            pg.InfiniteLine(float(at), pen=theme.pen(marker.role, 1.2))
            for marker in plot.markers
            if np.isfinite(at := to_view(plot.x, marker.x))
        ]
        if plot.field:
            self._backdrop.append(
                field_item(plot.field, to_view(plot.x, plot.field.x), to_view(plot.y, plot.field.y))
            )
        for item in self._data_items():
            self.box.addItem(item, ignoreBounds=True)
            item.setOpacity(self._opacity)
        self._shading.set_stretches(plot.shaded)
        self.reserve.setVisible(plot.reserve is not None)
        if plot.reserve:
            self.reserve.set_length(plot.reserve.length)
        self.box.setCursor(Qt.CursorShape.PointingHandCursor if plot.pick else Qt.CursorShape.ArrowCursor)
        self._fit()
        self._point_at(self._pointer)

    def show_frame(self, frame: int) -> None:
        self._frame = frame
        for series, item in self._drawn:
            if self.shown and series.y.ndim == 2:
                x, y, _low = self._coordinates(self.shown, series)
                item.setData(x, y, connect="finite")
        if self.shown and self.shown.film and self.shown.film.pan is not None:
            self._fit()
        self._point_at(self._pointer)

    def restyle(self, stale: bool) -> None:
        self._opacity = _STALE_OPACITY if stale else 1.0
        for item in self._data_items():
            item.setOpacity(self._opacity)
        if self._styled_for == theme.background():  # an axis is slow to recolour
            return
        self._styled_for = theme.background()
        self.setBackground(theme.background())
        self._hairline.setPen(theme.colour("guide", 0.5))
        self.reserve.restyle()
        for side in ("left", "bottom", "right"):
            self.getAxis(side).setPen(theme.colour("guide"))
            self.getAxis(side).setTextPen(theme.colour("present", 0.85))

    @property
    def pointing_left(self) -> bool:
        return self._pointer is not None and self._pointer.x() < self.box.viewRect().center().x()

    def as_zoomed(self, plot: Plot) -> Plot:
        if not self.box.zoomed or plot.y.categories or plot.second_y:
            return plot
        x, y = (
            replace(axis, span=(from_view(axis, low), from_view(axis, high)))
            for axis, (low, high) in zip((plot.x, plot.y), self.box.viewRange(), strict=True)
        )
        return replace(plot, x=x, y=y)

    def reset_view(self) -> None:
        self.box.zoomed = False
        self.zoom_changed.emit(False)
        self._fit()

    def _data_items(self) -> list[Any]:
        """All that is drawn anew for each result, from back to front."""
        return [*self._backdrop, *(drawn.item for drawn in self._drawn)]

    def _coordinates(self, plot: Plot, series: Series) -> tuple[Array, Array, Array | None]:
        scale, offset = self._second_to_first if series.on_second_axis else (1, 0)
        y = series.at_frame(self._frame) * scale + offset
        low = None if series.y_low is None else to_view(plot.y, series.y_low)
        return to_view(plot.x, series.x_at_frame(self._frame)), to_view(plot.y, y), low

    def _place_second_axis(self) -> None:
        scale, offset = self._second_to_first
        _widths, (low, high) = self.box.viewRange()
        self.getAxis("right").setRange((low - offset) / scale, (high - offset) / scale)

    def _set_axis(self, side: str, axis: Axis | None) -> None:
        look = axis and replace(axis, span=None)
        if side in self._axes and self._axes[side] == look:
            return
        if self.box.zoomed and side != "right":
            self.reset_view()  # the old zoom means nothing on a new scale
        self._axes[side] = look
        item = self.getAxis(side)
        item.setVisible(axis is not None)
        if axis:
            item.logMode, item.whole = axis.log, axis.whole
            ticks = [localised(tick, axis.users_names) for tick in axis.ticks]
            item.setTicks([list(enumerate(ticks))] if axis.categories else None)
            item.setLabel(html.escape(axis.title))
            item.showLabel(bool(axis.title) and not axis.bare)
        if axis and side == "left":
            self.box.invertY(bool(axis.categories))
            # A width that followed the tick labels would shift the plot sideways during a drag.
            metrics = self.fontMetrics()
            labels = axis.ticks or (grouped("999999"),)
            widest = max(map(metrics.horizontalAdvance, labels)) + 14
            if not axis.categories:
                widest += metrics.height()  # for the title
            item.setWidth(None if axis.bare else widest)

    def _fit(self) -> None:
        plot = self.shown
        zoomed = self.box.zoomed
        if plot is None:
            return
        if not (zoomed or self.reserve.dragging):  # or the edge would move from under the pointer
            pan = plot.film.pan if plot.film else None
            moved = 0 if pan is None else pan[min(self._frame, plot.frames - 1)]
            self.box.setXRange(*np.add(span_of(plot.x, [one.x for one in plot.series]), moved), padding=0)
        low, high = span_of(plot.y, [one.series.y for one in self._drawn if not one.series.on_second_axis])
        if plot.y.categories:
            spare = max(_LEAST_ROWS - len(plot.y.categories), 0) / 2
            low, high = low - spare, high + spare
        # A zoom is kept until the data outgrow it.
        if not (zoomed and np.allclose((low, high), self._full_height, atol=0.1 * (high - low))):
            self._full_height = (low, high)
            self.box.setYRange(low, high, padding=0)

    def _note_zoom(self) -> None:
        self.box.zoomed = True
        self.zoom_changed.emit(True)

    def _resize_reserve(self, length: float, gesture: object) -> None:
        if self.shown and self.shown.reserve:
            self.edited.emit(self.shown.reserve.key, length, gesture)

    def _in_view(self, scene_position: QPointF) -> QPointF | None:
        inside = self.box.sceneBoundingRect().contains(scene_position)
        return self.box.mapSceneToView(scene_position) if inside else None

    def _hover(self, scene_position: QPointF) -> None:
        self._point_at(self._in_view(scene_position))

    def _point_at(self, at: QPointF | None) -> None:
        at = None if self.reserve.dragging else at
        self._pointer = at
        plot = self.shown
        self._hairline.setVisible(at is not None and plot is not None)
        if at is None or plot is None:
            self.pointed.emit(None)
            return
        self._hairline.setAngle(0 if plot.y.categories else 90)
        self._hairline.setPos(QPointF(at.x(), round(at.y())) if plot.y.categories else at)
        self.pointed.emit((from_view(plot.x, at.x()), from_view(plot.y, at.y())))

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pick(self._in_view(event.scenePos()))

    def _pick(self, at: QPointF | None) -> None:
        plot = self.shown
        if at is None or plot is None or plot.pick is None:
            return
        if points := plot.pick.points:
            across, up = self.box.viewPixelSize()
            nearest = min(
                points, key=lambda one: math.hypot((one.x - at.x()) / across, (one.y - at.y()) / up)
            )
            self.edited.emit(plot.pick.key, nearest.value, None)
            return
        if plot.pick.values:
            if 0 <= round(at.y()) < len(plot.pick.values):
                self.edited.emit(plot.pick.key, plot.pick.values[round(at.y())], None)
            return
        # As many digits as a pixel can mean, and no more.
        value = from_view(plot.x, at.x())
        pixel = abs(from_view(plot.x, at.x() + self.box.viewPixelSize()[0]) - value)
        digits = math.ceil(math.log10(max(abs(value) / max(pixel, 1e-300), 10)) + 0.5)
        gesture = object()
        value = round(value) if plot.pick.whole else rounded(value, min(digits, 15))
        value = max(value, 0.0) if plot.field else value
        if plot.pick.rest:
            rest_key, total = plot.pick.rest
            value = min(max(value, 0), total)
            self.edited.emit(rest_key, rounded(total - value, 12), gesture)
        self.edited.emit(plot.pick.key, value, gesture)
        if plot.pick.y_key:
            self.edited.emit(plot.pick.y_key, self._within_field(rounded(from_view(plot.y, at.y()))), gesture)

    def _within_field(self, y: float) -> float:
        """A map's edge cells reach half a step past the values that they stand for."""
        field = self.shown and self.shown.field
        return float(np.clip(y, field.y[0], field.y[-1])) if field else y

    def paintEvent(self, event: QPaintEvent) -> None:
        with workers_paused():
            super().paintEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Arrows move the read-out, Enter picks, + and - zoom, and Home gives the full view."""
        key = event.key()
        view = self.box.viewRect()
        at = self._pointer or view.center()
        across = keys.ACROSS.get(key, 0)
        down = keys.DOWN.get(key, 0)
        if across or down:
            x = min(max(at.x() + across * view.width() / _ARROW_STEPS, view.left()), view.right())
            self._point_at(QPointF(x, min(max(at.y() + down, view.top()), view.bottom())))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._pick(self._pointer)
        elif key in keys.ZOOM_IN + keys.ZOOM_OUT:
            factor = _ZOOM_STEP if key in keys.ZOOM_OUT else 1 / _ZOOM_STEP
            self.box.scaleBy((factor, factor), at)
            self._note_zoom()
        elif key == Qt.Key.Key_Home:
            self.reset_view()
        else:
            event.ignore()
