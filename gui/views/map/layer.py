"""One layer of the map, kept as an image, so that panning only has to move it."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter

from gui.views.map_painting.viewport import Viewport

_MARGIN = 160  # pixels drawn beyond each side of the view
_QUICK_S = 0.06  # a slower layer is not drawn again until the view comes to rest

Paint = Callable[[QPainter, Viewport, float], None]


class CachedLayer:
    def __init__(self) -> None:
        self._image = QImage()
        self._content: object = None
        self._covers: Viewport | None = None
        self._seconds = 0.0

    def show(self, painter: QPainter, view: Viewport, content: object, paint: Paint, moving: bool) -> None:
        """`content` is all that `paint` depends on. While the view is `moving`, the old image may do."""
        detail = painter.device().devicePixelRatioF()
        if self._covers is None or (content, detail) != self._content or self._is_due(view, moving):
            self._content = content, detail
            self._draw(view, paint, detail)
        assert self._covers
        rect = view.place_of(self._covers)
        if self._covers.scale == view.scale:
            painter.drawImage(rect.topLeft(), self._image)
        else:
            painter.drawImage(rect, self._image)

    def _is_due(self, view: Viewport, moving: bool) -> bool:
        assert self._covers
        falls_short = not view.place_of(self._covers).contains(view.rect)
        if moving:
            return falls_short and self._seconds < _QUICK_S
        return falls_short or self._covers.scale != view.scale

    def _draw(self, view: Viewport, paint: Paint, detail: float) -> None:
        began = time.perf_counter()
        wider = self._covers = replace(view, width=view.width + 2 * _MARGIN, height=view.height + 2 * _MARGIN)
        size = math.ceil(wider.width * detail), math.ceil(wider.height * detail)
        self._image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
        self._image.setDevicePixelRatio(detail)
        self._image.fill(Qt.GlobalColor.transparent)
        with QPainter(self._image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint(painter, wider, detail)
        self._seconds = time.perf_counter() - began
