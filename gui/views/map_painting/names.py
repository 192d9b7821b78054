"""Reserves' names, each beside its own and where it hides least."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from engine.base.charts import Map
from gui.views.map_painting.colours import line, look, translucent
from gui.views.map_painting.reserves import bounds_of, box_of, status_of
from gui.views.map_painting.viewport import Viewport

_LONGEST = 160  # pixels
_ROOM_FOR_EACH = 28_000  # square pixels of map, so that names never bury it
_GAP = 7  # pixels from its reserve
_SAMPLED_SITES = 4000


class Name(NamedTuple):
    reserve: int
    text: str
    place: QRectF
    leader: QLineF  # from it to its reserve


def _places(text: QRectF, box: QRectF) -> Iterator[QRectF]:
    aside, above = (box.width() + text.width()) / 2 + _GAP, (box.height() + text.height()) / 2 + _GAP
    offsets = [(0.0, -above), (aside, 0.0), (-aside, 0.0), (0.0, above)]
    if box.width() > text.width() and box.height() > 2 * text.height():
        offsets.append((0.0, 0.0))
    return (text.translated(box.center() - text.center() + QPointF(*offset)) for offset in offsets)


def _nearest_in(box: QRectF, point: QPointF) -> QPointF:
    return QPointF(min(max(point.x(), box.left()), box.right()), min(max(point.y(), box.top()), box.bottom()))


def names_of(
    shown: Map, view: Viewport, metrics: QFontMetricsF, taken: Sequence[QRectF] = (), first: int = -1
) -> list[Name]:
    """After the `first`, the largest reserves have their pick. One that finds no free room goes unnamed."""
    seen = view.sees(np.reshape([bounds_of(one.rings) for one in shown.reserves], (-1, 4)))
    boxes = {
        index: box_of(shown.reserves[index].rings, view) & view.rect
        for index in np.flatnonzero(seen).tolist()
    }
    boxes = {index: box for index, box in boxes.items() if not box.isEmpty()}
    order = sorted(boxes, key=lambda index: (index != first, -boxes[index].width() * boxes[index].height()))
    most = max(round(view.width * view.height / _ROOM_FOR_EACH), 1)
    sample = np.flatnonzero(np.isfinite(shown.values))[:: len(shown.values) // _SAMPLED_SITES + 1]
    x, y = view.to_pixels(np.c_[shown.chart.x[sample], shown.chart.y[sample]]).T

    def sites_under(place: QRectF) -> int:
        return int(
            ((x > place.left()) & (x < place.right()) & (y > place.top()) & (y < place.bottom())).sum()
        )

    def hides_a_reserve(place: QRectF, own: int) -> bool:
        return any(
            place.intersects(box) and not box.contains(place) for index, box in boxes.items() if index != own
        )

    names: list[Name] = []
    busy = list(taken)
    for index in order[: 4 * most]:
        reserve, box = shown.reserves[index], boxes[index]
        text = metrics.elidedText(" ".join(reserve.name.split()), Qt.TextElideMode.ElideRight, _LONGEST)
        text += status_of(reserve)
        places = _places(QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 1), box)
        free = [one for one in places if view.rect.contains(one) and not any(map(one.intersects, busy))]
        clear = [one for one in free if not hides_a_reserve(one, index)]
        if choice := clear or (free if index == first else []):
            place = min(choice, key=sites_under)
            start = _nearest_in(place, box.center())
            names.append(Name(index, text, place, QLineF(start, _nearest_in(box, start))))
            busy.append(place.adjusted(-4, -3, 4, 3))
        if len(names) == most:
            break
    return names


def paint_tag(painter: QPainter, text: str, place: QRectF, ink: str = "") -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(translucent(look().halo, 0.78))
    painter.drawRoundedRect(place, 3, 3)
    painter.setPen(ink or look().ink)
    painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)


def paint_names(painter: QPainter, names: Sequence[Name], chosen: int = -1) -> None:
    for name in names:
        ink = look().chosen if name.reserve == chosen else look().ink
        painter.setPen(line(ink, 0.8))
        painter.drawLine(name.leader)
        paint_tag(painter, name.text, name.place, ink)
