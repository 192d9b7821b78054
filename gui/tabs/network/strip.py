"""The coast as a strip, on which reserves and habitat are drawn, moved and resized by dragging."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QWidget

from engine.base.text import exact, rounded
from engine.models.network.inputs import HABITAT_KEY, RESERVES_KEY
from engine.models.network.names import Group
from engine.models.network.stretches import Stretch
from gui.tabs.network.lanes import DECLARED, Lanes, Selection
from gui.tabs.network.named_grid import fitted
from gui.widgets import keys, theme
from gui.widgets.labels import localised, tooltip

Part = Literal["start", "end", "body", "new"]
_GRIP = 5  # pixels from an end within which a drag resizes
_LEAST_DRAG = 3  # pixels: a shorter move is a click
_OVERHANG = 9  # pixels that a block is drawn past the lane, so that its cut end shows no outline
_MARGIN = 0.05  # of the coast's length, on each side of the full view
_KEY_ZOOM = 1.5
_WHEEL_ZOOM = 0.998  # for each eighth of a degree
_FEWEST_LETTERS = 9  # a name cut shorter than this says less than its number
_CURSORS = {
    "start": Qt.CursorShape.SizeHorCursor,
    "end": Qt.CursorShape.SizeHorCursor,
    "body": Qt.CursorShape.OpenHandCursor,
    "new": Qt.CursorShape.CrossCursor,
}


class _View(NamedTuple):
    """The part of the coast that is in sight, in km."""

    start: float
    end: float


class _Hit(NamedTuple):
    """What is under the pointer."""

    key: str  # the lane's
    place: int  # of the stretch in its lane
    part: Part


@dataclass(eq=False)
class _Drag:
    """It works from the lane as it was, so that passing over a neighbour does not swallow it."""

    key: str
    part: Part
    original: Group
    others: list[Group]
    from_x: float
    moved: bool = False


class Strip(QWidget):
    """A lane of reserves above a lane of habitat, on a scale of km."""

    zoom_changed = Signal(bool)

    def __init__(self, lanes: Lanes) -> None:
        super().__init__()
        self._lanes = lanes
        self._view = _View(0, 1)
        self._zoomed = False
        self._drag: _Drag | None = None
        self._nudging: _Drag | None = None
        self._pan_from: float | None = None
        self._em = self.fontMetrics().height()
        self.setFixedHeight(round(4.1 * self._em))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Coast strip")
        self.setAccessibleDescription(
            "Arrows select a stretch, Shift and an arrow moves it, and Delete removes it."
        )
        lanes.changed.connect(self._fit)
        lanes.selection_changed.connect(self._end_nudge)
        self._fit()

    def reset_view(self) -> None:
        self._zoomed = False
        self.zoom_changed.emit(False)
        self._fit()

    def _end_nudge(self) -> None:
        self._nudging = None
        self.update()

    def _fit(self) -> None:
        if not (self._zoomed or self._drag):  # or the coast would move from under the pointer
            start, end = self._lanes.extent
            margin = _MARGIN * (end - start)
            self._view = _View(start - margin, end + margin)
        self.update()

    def lane(self, key: str) -> QRectF:
        left = self.fontMetrics().horizontalAdvance("Reserves") + 10
        height = 1.35 * self._em
        return QRectF(left, 1 + list(DECLARED).index(key) * (height + 3), self.width() - left - 1, height)

    def x_of(self, km: float) -> float:
        lane = self.lane(RESERVES_KEY)
        return lane.left() + (km - self._view.start) / self._km_per_pixel

    @property
    def _km_per_pixel(self) -> float:
        return (self._view.end - self._view.start) / max(self.lane(RESERVES_KEY).width(), 1)

    def _km_at(self, x: float) -> float:
        return self._view.start + (x - self.lane(RESERVES_KEY).left()) * self._km_per_pixel

    def _snapped(self, km: float) -> float:
        """The position, rounded to about a pixel's size."""
        return round(km, -round(math.log10(self._km_per_pixel) + 0.2)) + 0.0

    def _hit(self, at: QPointF) -> _Hit | None:
        key = next((key for key in DECLARED if self.lane(key).contains(at)), None)
        if key is None:
            return None
        km = self._km_at(at.x())
        grip = _GRIP * self._km_per_pixel
        near = [(max(start - km, km - end), i) for i, (start, end) in enumerate(self._lanes.stretches[key])]
        away, index = min(near, default=(math.inf, 0))
        if away > grip:
            return _Hit(key, 0, "new")
        start, end = self._lanes.stretches[key][index]
        grip = min(grip, (end - start) / 4)  # a narrow one must still have a middle
        if km < start + grip:
            return _Hit(key, index, "start")
        if km > end - grip:
            return _Hit(key, index, "end")
        return _Hit(key, index, "body")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        hit = self._hit(event.position())
        if hit is None or event.button() != Qt.MouseButton.LeftButton:
            self._pan_from = self._km_at(at.x())
            return
        key, index, part = hit
        if part == "new":
            km = self._snapped(self._km_at(at.x()))
            self._drag = _Drag(key, part, Group((km, km), ()), list(self._lanes.groups[key]), at.x())
        else:
            self._drag = _Drag(
                key, part, self._lanes.groups[key][index], self._lanes.others(key, index), at.x()
            )
        self._lanes.select(None if part == "new" else Selection(key, index))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        drag = self._drag
        if drag and (drag.moved or abs(x - drag.from_x) > _LEAST_DRAG):
            drag.moved = True
            self._lanes.place(drag.key, drag.others, drag.original, self._dragged(drag, x), drag)
        elif self._pan_from is not None and self._zoomed:
            shift = self._pan_from - self._km_at(x)
            self._zoom_to(self._view.start + shift, self._view.end + shift)
        elif not drag:
            hit = self._hit(event.position())
            self.setCursor(_CURSORS[hit.part] if hit else Qt.CursorShape.ArrowCursor)
            self.setToolTip(self._describe(hit.key, hit.place) if hit and hit.part != "new" else "")

    def _dragged(self, drag: _Drag, x: float) -> Stretch:
        (start, end) = drag.original.stretch
        shift = (x - drag.from_x) * self._km_per_pixel
        if drag.part == "body":
            moved = self._snapped(start + shift)
            return moved, rounded(moved + (end - start), 13)
        fixed, moving = (end, start) if drag.part == "start" else (start, end)
        moving = self._snapped(moving + shift)
        if moving == fixed:
            moving = self._snapped(fixed + 5 * self._km_per_pixel)
        return min(fixed, moving), max(fixed, moving)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = self._pan_from = None
        self._fit()

    def _describe(self, key: str, index: int) -> str:
        group = self._lanes.groups[key][index]
        start, end = group.stretch
        place = f"{DECLARED[key].item} {index + 1}: {exact(start)} to {exact(end)} km"
        return tooltip(group.name, localised(place))

    def _zoom_to(self, start: float, end: float) -> None:
        coast_start, coast_end = self._lanes.extent
        whole = coast_end - coast_start
        # Not so far in that a float runs out of digits, nor so far out that the coast is lost.
        if max(1e-6 * whole, 1e-9 * abs(start)) < end - start < 20 * whole:
            self._view = _View(start, end)
            self._zoomed = True
            self.zoom_changed.emit(True)
            self.update()

    def _zoom(self, factor: float, km: float) -> None:
        self._zoom_to(km + (self._view.start - km) * factor, km + (self._view.end - km) * factor)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self._drag:
            self._zoom(_WHEEL_ZOOM ** event.angleDelta().y(), self._km_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Shift:
            return
        nudging = self._nudging
        self._nudging = None
        key, index = self._lanes.selected or (RESERVES_KEY, -1)
        pressed = event.key()
        stretches = self._lanes.stretches[key]
        step = keys.ACROSS.get(pressed, 0)
        if pressed in keys.DELETE:
            self._lanes.delete_selected()
        elif step and index >= 0 and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            # A run of presses is one drag, so that it too can pass over a neighbour.
            group = self._lanes.groups[key][index]
            drag = nudging or _Drag(key, "body", group, self._lanes.others(key, index), 0)
            start, end = drag.original.stretch
            drag.from_x -= step * min(6, max((end - start) / self._km_per_pixel / 4, 0.5))
            self._lanes.place(key, drag.others, drag.original, self._dragged(drag, 0), drag)
            self._nudging = drag
        elif step and stretches:
            self._lanes.select(Selection(key, min(max(index + step, 0), len(stretches) - 1)))
        elif pressed in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            lane = HABITAT_KEY if pressed == Qt.Key.Key_Down else RESERVES_KEY
            self._lanes.select(Selection(lane, 0) if self._lanes.stretches[lane] else None)
        elif pressed in keys.ZOOM_IN + keys.ZOOM_OUT:
            start, end = stretches[index] if index >= 0 else self._view
            self._zoom(_KEY_ZOOM if pressed in keys.ZOOM_OUT else 1 / _KEY_ZOOM, (start + end) / 2)
        elif pressed == Qt.Key.Key_Home:
            self.reset_view()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for key, declared in DECLARED.items():
                lane = self.lane(key)
                painter.setPen(self.palette().windowText().color())
                painter.drawText(
                    QRectF(0, lane.y(), lane.x(), lane.height()),
                    Qt.AlignmentFlag.AlignVCenter,
                    declared.label,
                )
                painter.fillRect(lane, theme.background())
                painter.setPen(
                    self.palette().highlight().color() if self.hasFocus() else theme.colour("faded", 0.6)
                )
                painter.drawRect(lane)
                self._paint_stretches(painter, key, lane)
            self._paint_axis(painter, lane)

    def _paint_stretches(self, painter: QPainter, key: str, lane: QRectF) -> None:
        tone = "reserve" if key == RESERVES_KEY else "habitat"
        scale = 1 / self._km_per_pixel
        fill = theme.colour(tone, 0.45)
        edge = theme.colour(tone)
        ink = theme.colour("present")
        painter.save()
        painter.setClipRect(lane)
        for index, group in enumerate(self._lanes.groups[key]):
            start, end = group.stretch
            left = max((start - self._view.start) * scale, -_OVERHANG)
            right = min((end - self._view.start) * scale, lane.width() + _OVERHANG)
            if right < left:
                continue
            box = QRectF(lane.x() + left, lane.y() + 2, max(right - left, 1), lane.height() - 3)
            painter.fillRect(box, fill)
            selected = self._lanes.selected == (key, index)
            if selected or box.width() > 5:
                painter.setPen(QPen(ink, 2) if selected else QPen(edge))
                painter.drawRect(box)
            seen = box.intersected(lane)
            if caption := self.caption(group, index, seen.width()):
                painter.setPen(ink)
                painter.drawText(seen, Qt.AlignmentFlag.AlignCenter, caption)
        painter.restore()

    def caption(self, group: Group, index: int, width: float) -> str:
        """What is written on a block of this width: as much of its name as is useful, or else its number."""
        metrics = self.fontMetrics()
        room = int(width) - 5
        if room <= 0:
            return ""
        name = fitted(group, metrics, room)
        if name and (name == group.name or len(name) >= _FEWEST_LETTERS):
            return name
        return str(index + 1) if metrics.horizontalAdvance(str(index + 1)) <= room else ""

    def _paint_axis(self, painter: QPainter, lane: QRectF) -> None:
        least = 5 * self._em * self._km_per_pixel
        power = 10.0 ** math.floor(math.log10(least))
        step = next(multiple * power for multiple in (1, 2, 5, 10) if multiple * power >= least)
        painter.setPen(theme.colour("guide"))
        top = lane.bottom() + 3
        painter.drawText(QRectF(0, top, lane.x(), self._em), "km")
        for count in range(math.ceil(self._view.start / step), math.floor(self._view.end / step) + 1):
            x = self.x_of(count * step)
            painter.drawLine(QPointF(x, lane.bottom()), QPointF(x, top))
            label = localised(exact(rounded(count * step, 12)))
            width = self.fontMetrics().horizontalAdvance(label) + 2
            left = min(x - width / 2, self.width() - width)  # the last one must not be cut off
            painter.drawText(QRectF(left, top, width, self._em), Qt.AlignmentFlag.AlignHCenter, label)
