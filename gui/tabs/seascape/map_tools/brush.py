"""The Paint and Erase tools. A stroke shows at once, and changes the habitat when it ends."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPainterPath, QPen

from engine.base import Array
from engine.models.seascape.geometry import editing
from gui.tabs.seascape.map_tools.edits import Edits
from gui.views.map.tool import Tool
from gui.views.map_painting.colours import line, look, scale_of, translucent

_LEAST_STEP = 2  # pixels between the points of a stroke
_OPACITY = 0.75


class BrushTool(Tool):
    def __init__(self, edits: Edits, radius: Callable[[], int], erases: bool) -> None:
        """`radius` is in pixels."""
        self._edits = edits
        self._canvas = edits.canvas
        self._radius = radius
        self._erases = erases
        self._points: list[Array] = []  # km

    def cursor(self, at: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    def abandon(self) -> None:
        self._points = []

    def press(self, at: QPointF) -> bool:
        self._points = [self._canvas.viewport.to_km(at)]
        return True

    def drag(self, at: QPointF) -> None:
        view = self._canvas.viewport
        if self._points and (view.point(self._points[-1]) - at).manhattanLength() >= _LEAST_STEP:
            self._points.append(view.to_km(at))

    def release(self, at: QPointF) -> None:
        points, self._points = self._points, []
        if not points:
            return
        before = self._edits.seascape
        stroke = editing.Stroke(np.array(points), self._radius() / self._canvas.viewport.scale, self._erases)
        label = "Erase habitat" if self._erases else "Paint habitat"
        accepted = self._edits.apply(lambda old: editing.painted(old, stroke, old.shown), label)
        if accepted and self._edits.seascape is before:
            self._edits.notice.emit(self._why_nothing_changed())

    def _why_nothing_changed(self) -> str:
        if self._erases:
            return "There is no habitat there to erase."
        if editing.can_grow(self._edits.seascape):
            return "That is land, or habitat already."
        return "No site there lacks habitat. New sites can be painted only on a grid with no ocean model."

    def key(self, event: QKeyEvent) -> bool:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter) and not self._points:
            self.press(self._canvas.middle)
            self.release(self._canvas.middle)
        elif event.key() == Qt.Key.Key_Escape and self._points:
            self.abandon()
        else:
            return False
        return True

    def paint(self, painter: QPainter) -> None:
        view, radius = self._canvas.viewport, self._radius()
        if self._points:
            path = QPainterPath(view.point(self._points[0]) + QPointF(0.01, 0))  # so that one dab shows
            for point in self._points:
                path.lineTo(view.point(point))
            colour = look().sea if self._erases else f"#{scale_of((0, 1))[-1]:08x}"
            pen = QPen(translucent(colour, _OPACITY), 2 * radius)
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
            painter.strokePath(path, pen)
        if self._canvas.pointer is not None:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for pen in (line(look().halo, 3), line(look().ink, 1.2, (3, 2) if self._erases else ())):
                painter.setPen(pen)
                painter.drawEllipse(self._canvas.pointer, radius, radius)
