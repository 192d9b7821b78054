"""The Draw tool: a reserve from a dragged box, or from clicked corners."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from engine.base import Array
from engine.base.arrays import Rings
from engine.models.seascape.geometry import editing
from gui.tabs.seascape.map_tools.edits import Edits
from gui.tabs.seascape.map_tools.select import add_in_the_middle, paint_handles
from gui.views.map.tool import Tool
from gui.views.map_painting import reserves
from gui.views.map_painting.colours import look
from gui.views.map_painting.viewport import path_of
from gui.widgets import keys

_SAME_PLACE = 8  # pixels
_THINNEST = 2  # pixels across a box


class DrawTool(Tool):
    def __init__(self, edits: Edits) -> None:
        self._edits = edits
        self._canvas = edits.canvas
        self._corners: list[Array] = []  # km
        self._box_from: Array | None = None

    def cursor(self, at: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    def abandon(self) -> None:
        self._corners, self._box_from = [], None

    def _is_near(self, km: Array, at: QPointF) -> bool:
        return (self._canvas.viewport.point(km) - at).manhattanLength() <= _SAME_PLACE

    def press(self, at: QPointF) -> bool:
        """Once there is a corner, a drag pans, so that the next can be out of sight."""
        if not self._corners:
            self._box_from = self._canvas.viewport.to_km(at)
        return not self._corners

    def release(self, at: QPointF) -> None:
        start, self._box_from = self._box_from, None
        if start is None:
            return
        view = self._canvas.viewport
        if self._is_near(start, at):
            self._corners = [start]
        elif np.abs(view.to_km(at) - start).min() * view.scale >= _THINNEST:
            self._edits.add(editing.box(start, view.to_km(at)))
        else:
            self._edits.notice.emit("That box has no width. Drag from one corner to the opposite one.")

    def click(self, at: QPointF) -> None:
        if len(self._corners) >= 3 and self._is_near(self._corners[0], at):
            self._finish()
        elif not (self._corners and self._is_near(self._corners[-1], at)):
            self._corners.append(self._canvas.viewport.to_km(at))

    def double_click(self, at: QPointF) -> bool:
        self._finish()
        return True

    def menu(self, at: QPointF | None, on_screen: QPoint) -> bool:
        """A right click ends the outline, as in a GIS."""
        was_drawing = bool(self._corners)
        if was_drawing:
            self._finish()
        return was_drawing

    def _finish(self) -> None:
        if len(self._corners) < 3:
            self._edits.notice.emit("A reserve needs three corners. Click another, or press Esc.")
            return
        corners, self._corners = self._corners, []
        self._edits.add(Rings.of([corners]))

    def key(self, event: QKeyEvent) -> bool:
        key = event.key()
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_N):
            if self._corners:
                self._finish()
            else:
                add_in_the_middle(self._edits)
        elif key == Qt.Key.Key_Space:
            self.click(self._canvas.middle)
        elif key in keys.DELETE:
            del self._corners[-1:]
        elif key == Qt.Key.Key_Escape and (self._corners or self._box_from is not None):
            self.abandon()
        else:
            return False
        return True

    def paint(self, painter: QPainter) -> None:
        view, pointer = self._canvas.viewport, self._canvas.pointer
        following = [] if pointer is None else [view.to_km(pointer)]
        if self._box_from is not None and following:
            shape = editing.box(self._box_from, following[0])
        elif self._corners:
            shape = Rings.of([self._corners + following])
        else:
            return
        reserves.stroke(painter, path_of(shape, view, 1), reserves.NO_TAKE, look().chosen)
        if self._corners:
            paint_handles(painter, view.to_pixels(self._corners))
