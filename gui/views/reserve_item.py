"""The shaded reserve on a plot, whose edges can be dragged."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from engine.base.text import rounded
from gui.widgets import theme


class ReserveItem(pg.LinearRegionItem):
    """It stays centred on x = 0, so dragging one edge moves both."""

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
