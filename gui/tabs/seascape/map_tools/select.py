"""The Select tool: it moves and reshapes reserves, and has their menu and keys."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QKeyEvent, QPainter
from PySide6.QtWidgets import QMenu

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.charts import Outline
from engine.models.seascape.geometry import editing
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.inputs.sites import Zone
from gui.tabs.seascape.map_tools.edits import Edits
from gui.views.map.canvas import DRAG_FROM
from gui.views.map.pointing import NOTHING, nearest_edge, reserve_at
from gui.views.map.tool import Tool
from gui.views.map_painting import reserves
from gui.views.map_painting.colours import line, look
from gui.widgets import keys
from gui.widgets.menus import Action, MenuEntry, Separator, fill_menu

_GRIP = 7  # pixels from a corner or an edge
_HANDLE = 6  # pixels across
_LEAST_FOR_HANDLES = 22  # pixels across a reserve: on a smaller one they would leave nothing to move it by
_FEW_CORNERS = 24  # in view: each has a handle, however close
_KEY_STEP = 6  # pixels
_NEW_SIDE = 1 / 6  # of the view's height
_FOLLOW_MS = 80  # between edits in a drag
_MOVE, _RESHAPE = "Move a reserve", "Reshape a reserve"
Key = Qt.Key


def add_in_the_middle(edits: Edits) -> None:
    view = edits.canvas.viewport
    middle, half = np.array([view.x, view.y]), _NEW_SIDE * view.height / view.scale / 2
    edits.add(editing.box(middle - half, middle + half))


def paint_handles(painter: QPainter, pixels: Array) -> None:
    painter.setPen(line(look().chosen, 1.2))
    painter.setBrush(QColor(look().halo))
    painter.drawRects([QRectF(x, y, _HANDLE, _HANDLE) for x, y in (pixels - _HANDLE / 2).tolist()])


@dataclass(eq=False)
class _Drag:
    """It is also the gesture that makes its edits one undo step."""

    start: Array  # km
    shape: Rings  # as it was, in km
    kept: Zone  # as the session had it, with any list of sites
    corner: int | None
    now: Rings | None = None

    @property
    def label(self) -> str:
        return _MOVE if self.corner is None else _RESHAPE


class SelectTool(Tool):
    def __init__(self, edits: Edits) -> None:
        self._edits = edits
        self._canvas = edits.canvas
        self._drag: _Drag | None = None
        self._held_key = object()  # the gesture of a key that repeats
        self._follow = QTimer(edits, singleShot=True, interval=_FOLLOW_MS)
        self._follow.timeout.connect(self._apply_drag)

    def _reserve_at(self, at: QPointF) -> int:
        return reserve_at(self._edits.outlines, self._canvas.viewport, at, self._edits.index)

    def _has_handles(self, outline: Outline) -> bool:
        box = reserves.box_of(outline.rings, self._canvas.viewport)
        return max(box.width(), box.height()) >= _LEAST_FOR_HANDLES

    def _corner_at(self, at: QPointF) -> int | None:
        outline = self._edits.outline
        if not (outline and self._has_handles(outline)):
            return None
        gaps = np.hypot(*(self._canvas.viewport.to_pixels(outline.rings.points.array) - at.toTuple()).T)
        return int(gaps.argmin()) if gaps.min() <= _GRIP else None

    def _edge_at(self, at: QPointF) -> int | None:
        outline, view = self._edits.outline, self._canvas.viewport
        if not (outline and self._has_handles(outline)):
            return None
        edge, distance = nearest_edge(outline.rings, view.to_km(at))
        return edge if distance * view.scale <= _GRIP else None

    def _grabbed(self, at: QPointF) -> int:
        """A reserve that spans the view must be selected first, or there would be no way to pan."""
        index, view = self._reserve_at(at), self._canvas.viewport
        if index in (NOTHING, self._edits.index):
            return index
        return (
            NOTHING if reserves.box_of(self._edits.outlines[index].rings, view).contains(view.rect) else index
        )

    def cursor(self, at: QPointF) -> Qt.CursorShape:
        if self._corner_at(at) is not None:
            return Qt.CursorShape.CrossCursor
        return Qt.CursorShape.ArrowCursor if self._grabbed(at) == NOTHING else Qt.CursorShape.SizeAllCursor

    def press(self, at: QPointF) -> bool:
        edits = self._edits
        corner = self._corner_at(at)
        if corner is None:
            if (index := self._grabbed(at)) == NOTHING:
                return False
            edits.select(index)
        if outline := edits.outline:
            kept = edits.seascape.reserves[edits.index]
            self._drag = _Drag(self._canvas.viewport.to_km(at), outline.rings, kept, corner)
        return outline is not None

    def click(self, at: QPointF) -> None:
        self._edits.select(self._reserve_at(at))

    def drag(self, at: QPointF) -> None:
        view = self._canvas.viewport
        if drag := self._drag:
            by = view.to_km(at) - drag.start
            if drag.now or np.abs(by).sum() * view.scale >= DRAG_FROM:
                drag.now = editing.moved(drag.shape, by, drag.corner)
                if not self._follow.isActive():
                    self._follow.start()

    def _apply_drag(self) -> None:
        self._follow.stop()
        if (drag := self._drag) and drag.now:
            self._edits.reshape(drag.now, drag.label, drag)

    def release(self, at: QPointF) -> None:
        self._apply_drag()
        self._drag = None

    def abandon(self) -> None:
        self._drag = None

    def double_click(self, at: QPointF) -> bool:
        if (corner := self._corner_at(at)) is not None:
            self._remove_corner(corner)
        elif (edge := self._edge_at(at)) is not None:
            self._add_corner(edge, self._canvas.viewport.to_km(at))
        elif self._edits.outline and self._reserve_at(at) == self._edits.index:
            self._edits.rename()
        else:
            return False
        return True

    def _add_corner(self, edge: int, km: Array) -> None:
        if outline := self._edits.outline:
            self._edits.reshape(editing.with_corner(outline.rings, edge, km), "Add a corner")

    def _remove_corner(self, corner: int) -> None:
        index = self._edits.index

        def change(old: Seascape) -> Seascape:
            return editing.with_own_shape(
                old, index, editing.without_corner(old.reserves[index].shape, corner)
            )

        self._edits.apply(change, "Remove a corner")

    def menu(self, at: QPointF | None, on_screen: QPoint) -> bool:
        edits = self._edits
        entries: list[MenuEntry] = []
        if at is not None:
            if (corner := self._corner_at(at)) is not None:
                entries = [Action("Remove This &Corner", partial(self._remove_corner, corner))]
            elif (edge := self._edge_at(at)) is not None:
                km = self._canvas.viewport.to_km(at)
                entries = [Action("Add a &Corner Here", partial(self._add_corner, edge, km))]
            else:
                edits.select(self._reserve_at(at))
        if not edits.outline:
            return False
        entries += [
            Action("&Rename…\tF2", edits.rename),
            Action("&Protection…\tP", edits.protect),
            Action("&Switch Off\tSpace" if edits.outline.on else "&Switch On\tSpace", edits.switch),
            Separator(),
            Action("&Delete\tDel", edits.delete),
        ]
        menu = QMenu(self._canvas)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fill_menu(menu, entries)
        menu.popup(on_screen)
        return True

    def key(self, event: QKeyEvent) -> bool:
        edits, key = self._edits, event.key()
        on_the_selected: dict[int, Callable[[], None]] = {
            Key.Key_Delete: edits.delete,
            Key.Key_Backspace: edits.delete,
            Key.Key_F2: edits.rename,
            Key.Key_Return: edits.rename,
            Key.Key_Enter: edits.rename,
            Key.Key_P: edits.protect,
            Key.Key_Space: edits.switch,
            Key.Key_Escape: partial(edits.select, NOTHING),
        }
        if drag := self._drag:
            if key == Key.Key_Escape:
                self._drag = None
                edits.apply(lambda old: old.changed(f"reserves.{edits.index}", drag.kept), drag.label, drag)
        elif key == Key.Key_N and self._canvas.map and self._canvas.map.chart.placed:
            add_in_the_middle(edits)
        elif key in (Key.Key_PageDown, Key.Key_PageUp) and edits.outlines:
            following = edits.index + 1 if key == Key.Key_PageDown else max(edits.index, 0) - 1
            edits.select(following % len(edits.outlines))
            self._canvas.bring_into_view(reserves.bounds_of(edits.outlines[edits.index].rings))
        elif edits.outline and key in on_the_selected:
            on_the_selected[key]()
        elif edits.outline and (key in keys.ACROSS or key in keys.DOWN):
            self._nudge(edits.outline.rings, event)
        else:
            return False
        return True

    def _nudge(self, shape: Rings, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():
            self._held_key = object()
        way = np.array([keys.ACROSS.get(event.key(), 0), -keys.DOWN.get(event.key(), 0)])
        step = way * _KEY_STEP / self._canvas.viewport.scale
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._edits.reshape(editing.resized(shape, 2 * step), "Resize a reserve", self._held_key)
        else:
            self._edits.reshape(editing.moved(shape, step), _MOVE, self._held_key)

    def paint(self, painter: QPainter) -> None:
        outline, view = self._edits.outline, self._canvas.viewport
        if not outline:
            return
        if self._drag and self._drag.now:
            outline = outline._replace(rings=self._drag.now)
        reserves.paint_outline(painter, outline, view, painter.device().devicePixelRatioF(), look().chosen)
        if self._has_handles(outline):
            pixels = view.to_pixels(outline.rings.points.array)
            pixels = pixels[((pixels > 0) & (pixels < (view.width, view.height))).all(axis=1)]
            # Of corners that crowd together, one shows.
            _, firsts = np.unique(pixels // (2.5 * _HANDLE) @ (1, 1j), return_index=True)
            if len(firsts):
                paint_handles(painter, pixels[firsts] if len(pixels) > _FEW_CORNERS else pixels)
