"""Dragging the edges of the range, in whichever year the map shows."""

import numpy as np
from PySide6.QtCore import QPointF, Qt

from engine.base.errors import InputError
from engine.models.seascape.geometry.moving_range import edge_through, edges_on_chart
from engine.models.seascape.inputs.future import RANGE_KEY
from gui.session.document import Document
from gui.views.map.tool import Tool
from gui.views.map.view import MapView
from gui.views.map_painting.marks import heights_of

_GRIP = 7  # pixels


class RangeTool(Tool):
    def __init__(self, document: Document, view: MapView) -> None:
        self._document = document
        self._view = view
        self._held = ""  # "south" or "north"
        self._year = 0
        self._gesture = object()

    def _edge_at(self, at: QPointF) -> str:
        canvas = self._view.canvas
        if not (canvas.map and canvas.map.edges and self._document.session.seascape.range):
            return ""
        gaps = {
            name: abs(heights_of(edge, canvas.viewport, np.array([at.x()]))[0] - at.y())
            for name, edge in (("south", canvas.map.edges.south), ("north", canvas.map.edges.north))
        }
        nearest = min(gaps, key=gaps.__getitem__)
        return nearest if gaps[nearest] <= _GRIP else ""

    def cursor(self, at: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.SizeVerCursor if self._edge_at(at) else super().cursor(at)

    def press(self, at: QPointF) -> bool:
        self._held, self._gesture = self._edge_at(at), object()
        if self._held:
            self._view.player.pause()
            self._year = self._view.year
        return bool(self._held)

    def drag(self, at: QPointF) -> None:
        seascape = self._document.session.seascape
        if not (self._held and seascape.range):
            return
        value = edge_through(seascape, self._view.canvas.viewport.to_km(at), self._year)
        value = (
            min(value, seascape.range.north) if self._held == "south" else max(value, seascape.range.south)
        )
        try:
            self._document.edit(f"{RANGE_KEY}.{self._held}", value, self._gesture)
        except InputError:  # it was pulled off the Earth
            return
        self._view.hold_edges(edges_on_chart(self._document.session.seascape, self._year))

    def release(self, at: QPointF) -> None:
        self.abandon()

    def abandon(self) -> None:
        self._held = ""
        self._view.hold_edges(None)
