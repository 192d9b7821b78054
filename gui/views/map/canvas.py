"""The map itself: it pans and zooms, says what is pointed at, and passes edits to a tool."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QFont,
    QFontMetricsF,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractButton, QWidget

from engine.base import Array
from engine.base.charts import Chart, Map, Outline
from gui.views.map.layer import CachedLayer
from gui.views.map.pointing import NOTHING
from gui.views.map.tool import Tool
from gui.views.map_painting import ground, marks, names, reserves
from gui.views.map_painting.colours import line, look
from gui.views.map_painting.viewport import Viewport, site_bounds, whole
from gui.widgets import keys, theme

ZOOM_STEP = 1.5
DRAG_FROM = 4  # pixels: a shorter move is a click
_WHEEL_STEP = 1.25  # for each notch
_NOTCH = 120
_FURTHEST, _CLOSEST = 0.1, 5000  # times the scale of the full view
_KEY_STEP = 24  # pixels
_REST_MS = 120  # without a move, after which the view is drawn sharp
_STALE_OPACITY = 0.35
_COMMANDS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier  # for the menus
_SMALL_TYPE = 0.9
_FEW_RESERVES = 30  # with more, their names wait until the view is at rest


def same_place(old: Chart, new: Chart) -> bool:
    """Painting adds cells at the end of the list, and undoing that takes them away."""
    count = min(len(old.x), len(new.x))
    return old is new or (
        (old.cell, old.land) == (new.cell, new.land)
        and (bool(old.cell) or len(old.x) == len(new.x))
        and np.array_equal(old.x[:count], new.x[:count])
        and np.array_equal(old.y[:count], new.y[:count])
    )


class MapCanvas(QWidget):
    pointed = Signal()  # the pointer, or what is under it, has changed
    escaped = Signal()  # the tool had no use for Esc
    zoom_changed = Signal(bool)  # whether it is away from the full view

    def __init__(self) -> None:
        super().__init__()
        self.map: Map | None = None
        self.stale = False
        self.arrows: marks.Arrows | None = None
        self.tool = Tool()
        self.lifted = NOTHING  # the reserve that the tool draws itself
        self.pointer: QPointF | None = None  # the mouse, or the middle after a key
        self.dragging = False  # the tool has the mouse
        self._by_keys = False
        self._bounds = np.array([0.0, 0.0, 1.0, 1.0])
        self._moved_to: Viewport | None = None
        self._held_at: QPointF | None = None  # in a pan
        self._panned = False
        self._land, self._sites, self._reserves = CachedLayer(), CachedLayer(), CachedLayer()
        self._names: list[names.Name] = []
        self._names_causes: object = None
        self._moving = QTimer(self, singleShot=True, interval=_REST_MS)
        self._moving.timeout.connect(self.update)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAccessibleName("Map")

    @property
    def viewport(self) -> Viewport:
        if self._moved_to:
            return replace(self._moved_to, width=self.width(), height=self.height())
        return Viewport.around(self._bounds, self.width(), self.height())

    @property
    def zoomed(self) -> bool:
        return self._moved_to is not None

    @property
    def middle(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2)

    def draw(self, shown: Map) -> None:
        old, self.map = self.map, shown
        if old is None and self.zoomed:  # it was told where to look before it had a map
            self._bounds = whole(site_bounds(shown.chart))
        elif old is None or not same_place(old.chart, shown.chart):
            self.arrows = None
            self.reset_view()
        elif len(old.chart.x) > len(shown.chart.x):
            self.arrows = None
        self.update()

    def reset_view(self) -> None:
        if self.map:
            self._bounds = whole(site_bounds(self.map.chart))
        self._move_to(None)

    def zoom(self, factor: float, fixed: QPointF | None = None) -> None:
        full = Viewport.around(self._bounds, self.width(), self.height()).scale
        scale = min(max(self.viewport.scale * factor, _FURTHEST * full), _CLOSEST * full)
        self._moving.start()
        self._move_to(self.viewport.zoomed(scale, self.middle if fixed is None else fixed))

    def pan(self, by: QPointF) -> None:
        self._moving.start()
        self._move_to(self.viewport.panned(by))

    def look_as(self, other: "MapCanvas") -> None:
        self._move_to(other._moved_to)

    def bring_into_view(self, bounds: Array) -> None:
        """Pan to these bounds, if no part of them shows."""
        if not self.viewport.sees(bounds[None])[0]:
            self.pan(self.middle - self.viewport.point((bounds[:2] + bounds[2:]) / 2))

    def _move_to(self, view: Viewport | None) -> None:
        self._moved_to = view
        self.zoom_changed.emit(self.zoomed)
        self.pointed.emit()
        self.update()

    def _point_at(self, at: QPointF | None, by_keys: bool = False) -> None:
        self.pointer, self._by_keys = at, by_keys
        self.pointed.emit()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), look().sea)
            if self.map is None:
                return
            view, shown = self.viewport, self.map
            others = tuple(one for index, one in enumerate(shown.reserves) if index != self.lifted)
            self._paint_layers(painter, shown, others)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = self.font()
            font.setPointSizeF(_SMALL_TYPE * font.pointSizeF())
            painter.setFont(font)
            if shown.edges:
                marks.paint_range(painter, shown.edges, view)
            if not self._moving.isActive() or len(others) <= _FEW_RESERVES:
                names.paint_names(painter, self._names_for(shown, font), self.lifted)
            if self.arrows:
                marks.paint_arrows(painter, shown.chart, self.arrows, view)
            self.tool.paint(painter)
            marks.paint_scale(painter, shown.chart, view)
            if self._by_keys:
                for pen in (line(look().halo, 3.5), line(look().ink, 1.5)):
                    painter.setPen(pen)
                    for arm in (QPointF(8, 0), QPointF(0, 8)):
                        painter.drawLine(self.middle - arm, self.middle + arm)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(
                line(self.palette().highlight().color(), 3) if self.hasFocus() else line(look().shore, 1)
            )
            painter.drawRect(view.rect)

    def _names_for(self, shown: Map, font: QFont) -> list[names.Name]:
        """They are laid out again only when they may have to move, and not as the pointer does."""
        view, metrics = self.viewport, QFontMetricsF(font)
        buttons = [QRectF(one.geometry()) for one in self.findChildren(QAbstractButton) if one.isVisible()]
        taken = [marks.scale_place(shown.chart, view, metrics), *buttons]
        if (causes := (shown.chart, shown.reserves, view, taken, self.lifted)) != self._names_causes:
            self._names, self._names_causes = names.names_of(shown, view, metrics, taken, self.lifted), causes
        return self._names

    def _paint_layers(self, painter: QPainter, shown: Map, others: tuple[Outline, ...]) -> None:
        view, moving = self.viewport, self._moving.isActive()
        style = look(), theme.thickness()

        def land(on: QPainter, wider: Viewport, detail: float) -> None:
            ground.paint_land(on, shown.chart, wider, detail)

        def sites(on: QPainter, wider: Viewport, detail: float) -> None:
            ground.paint_sites(on, shown, wider, detail)

        def outlines(on: QPainter, wider: Viewport, detail: float) -> None:
            reserves.paint_reserves(on, others, wider, detail)

        on_top = ground.land_is_on_top(shown.chart)
        if not on_top:
            self._land.show(painter, view, (shown.chart, style), land, moving)
        painter.setOpacity(_STALE_OPACITY if self.stale else 1)
        arrays = (one.tobytes() for one in (shown.values, shown.protection, shown.locks) if one is not None)
        colours = shown.chart, shown.span, shown.classes, *arrays
        self._sites.show(painter, view, (colours, style), sites, moving)
        painter.setOpacity(1)
        if on_top:
            self._land.show(painter, view, (shown.chart, style), land, moving)
        self._reserves.show(painter, view, (others, style), outlines, moving)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.map is None or self.dragging:
            return
        if event.button() == Qt.MouseButton.LeftButton and self.tool.press(event.position()):
            self.dragging = True
        elif event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._held_at, self._panned = event.position(), False
        self._point_at(event.position())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (
            self.map
            and event.button() == Qt.MouseButton.LeftButton
            and self.tool.double_click(event.position())
        ):
            self.update()
        else:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self.dragging:
            self.tool.drag(at)
        elif self._held_at is not None:
            if self._panned or (at - self._held_at).manhattanLength() >= DRAG_FROM:
                self.setCursor(Qt.CursorShape.ClosedHandCursor)
                by, self._held_at, self._panned, self.pointer = at - self._held_at, at, True, None
                self.pan(by)
            return
        elif self.map:
            self.setCursor(self.tool.cursor(at))
        self._point_at(at)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        if self.dragging and is_left:
            self.dragging = False
            self.tool.release(event.position())
        elif self._held_at is not None:
            self._held_at = None
            self.setCursor(self.tool.cursor(event.position()))
            if is_left and not self._panned:
                self.tool.click(event.position())
        self._point_at(event.position())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.map and event.angleDelta().y():
            self.zoom(_WHEEL_STEP ** (event.angleDelta().y() / _NOTCH), event.position())

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if self._by_keys:
            self._point_at(None)
        super().focusOutEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        at = QPointF(event.pos()) if event.reason() == QContextMenuEvent.Reason.Mouse else None
        event.setAccepted(self.dragging or (self.map is not None and self.tool.menu(at, event.globalPos())))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if self.map is None or event.modifiers() & _COMMANDS:
            super().keyPressEvent(event)
        elif self.tool.key(event):
            self.update()
        elif key in keys.ACROSS or key in keys.DOWN:
            fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.pan(QPointF(keys.ACROSS.get(key, 0), keys.DOWN.get(key, 0)) * -(4 if fine else _KEY_STEP))
            self._point_at(self.middle, by_keys=True)
        elif key in keys.ZOOM_IN or key in keys.ZOOM_OUT:
            self.zoom(ZOOM_STEP if key in keys.ZOOM_IN else 1 / ZOOM_STEP)
        elif key in (Qt.Key.Key_0, Qt.Key.Key_Home):
            self.reset_view()
        elif key == Qt.Key.Key_Escape:
            self.escaped.emit()
            event.ignore()  # a dialog still closes
        else:
            super().keyPressEvent(event)
