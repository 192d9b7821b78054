"""Locking sites in or out of every design, by clicking or dragging over them."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from engine.models.seascape.geometry.geography import sites_of
from gui.session.document import Document
from gui.views.map.canvas import MapCanvas
from gui.views.map.pointing import NOTHING, site_at
from gui.views.map.tool import Tool
from gui.views.map_painting.colours import line, look

_STEP = 2  # pixels between the places of a drag at which sites are looked for
_RING = 5  # pixels
_LABELS = {"in": "Lock sites in", "out": "Lock sites out", "": "Unlock sites"}


class LockTool(Tool):
    """The sites of one drag change together, when it ends."""

    def __init__(self, document: Document, canvas: MapCanvas, lock: str) -> None:
        self._document = document
        self._canvas = canvas
        self._lock = lock
        self._sites: set[int] = set()
        self._last = QPointF()

    def cursor(self, at: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.PointingHandCursor

    def press(self, at: QPointF) -> bool:
        self._last = at
        self.drag(at)
        return True

    def drag(self, at: QPointF) -> None:
        way, shown = at - self._last, self._canvas.map
        steps = int(way.manhattanLength() // _STEP) + 1
        for step in range(steps if shown else 0):
            assert shown
            self._sites.add(site_at(shown.chart, self._canvas.viewport, at - way * (step / steps)))
        self._sites.discard(NOTHING)
        self._last = at

    def release(self, at: QPointF) -> None:
        touched, self._sites = self._sites, set()
        sites = sites_of(self._document.session.seascape)
        locks = [
            self._lock if site in touched else old for site, old in enumerate(sites.lock or [""] * len(sites))
        ]
        if touched:
            self._document.edit(
                "seascape.sites.lock", locks if any(locks) else None, label=_LABELS[self._lock]
            )

    def key(self, event: QKeyEvent) -> bool:
        if event.key() not in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return False
        self.press(self._canvas.middle)
        self.release(self._canvas.middle)
        return True

    def abandon(self) -> None:
        self._sites = set()

    def paint(self, painter: QPainter) -> None:
        if shown := self._canvas.map:
            painter.setPen(line(look().chosen, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for site in self._sites:
                painter.drawEllipse(
                    self._canvas.viewport.point((shown.chart.x[site], shown.chart.y[site])), _RING, _RING
                )
