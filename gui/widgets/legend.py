"""A legend that wraps beneath the plot, so that it never hides the data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from engine.base.plots import Field, Marker, Series
from engine.base.text import number
from gui import theme

Entry = Series | Marker | Field
_MOST_STAGES = 9
_SAMPLE, _GAP = 24, 14  # pixels


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: dict[str, Entry] = {}
        self.setAccessibleName("Legend")

    def set_entries(self, entries: list[Entry]) -> None:
        self.entries = {}
        for entry in entries:
            if isinstance(entry, Field):
                low, high = map(number, entry.colour_span)
                self.entries[f"{entry.name}: {low} to {high} {entry.unit}"] = entry
                self.entries[entry.mask_name] = replace(entry, name="")
            elif isinstance(entry, Marker) or not entry.stage or _is_listed(*entry.stage):
                self.entries.setdefault(entry.name, entry)
        self.setAccessibleDescription("; ".join(self.entries))
        self._fit()
        self.update()

    def _places(self) -> Iterator[tuple[str, Entry, QRectF]]:
        x, y, height = 0.0, 0.0, self.fontMetrics().height() + 2
        for name, entry in self.entries.items():
            width = _SAMPLE + 5 + self.fontMetrics().horizontalAdvance(name)
            if x and x + width > self.width():
                x, y = 0.0, y + height
            yield name, entry, QRectF(x, y, width + 2, height)
            x += width + _GAP

    def _fit(self) -> None:
        self.setFixedHeight(round(max((place.bottom() for *_, place in self._places()), default=0)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for name, entry, place in self._places():
                _draw_sample(painter, entry, QRectF(place.x(), place.y() + 2, _SAMPLE, place.height() - 4))
                painter.setPen(self.palette().windowText().color())
                painter.drawText(place.adjusted(_SAMPLE + 5, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)


def _is_listed(stage: int, count: int) -> bool:
    """Of many stages only a spread is listed: their colours run in order."""
    return stage == count - 1 or stage % -(-count // _MOST_STAGES) == 0


def _draw_sample(painter: QPainter, entry: Entry, box: QRectF) -> None:
    if isinstance(entry, Field):
        for step in range(_SAMPLE):
            colour = theme.map_colour(step / (_SAMPLE - 1)) if entry.name else theme.colour("faded", 0.5)
            painter.fillRect(QRectF(round(box.x()) + step, box.y() + 2, 1, box.height() - 4), colour)
        return
    middle, style = box.center(), entry.style if isinstance(entry, Series) else "marker"
    painter.setPen(theme.series_pen(entry) if isinstance(entry, Series) else theme.pen(entry.role))
    if style == "marker":
        painter.drawLine(QPointF(middle.x(), box.top()), QPointF(middle.x(), box.bottom()))
    elif style in ("line", "thin", "joined"):
        painter.drawLine(QPointF(box.left(), middle.y()), QPointF(box.right(), middle.y()))
    elif style in ("area", "band", "bars"):
        painter.fillRect(box.adjusted(0, 2, 0, -2), theme.colour(entry.role, 0.35))
    else:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(entry.role))
        if entry.role == "s":
            painter.drawPolygon([middle + QPointF(x, y) for x, y in ((0, 5), (4, 0), (0, -5), (-4, 0))])
        elif entry.role == "best":
            turns = np.arange(10) * np.pi / 5
            corners = zip(turns, [7, 3] * 5, strict=True)
            painter.drawPolygon(
                [middle + QPointF(np.sin(turn), -np.cos(turn)) * reach for turn, reach in corners]
            )
        elif entry.role != "s_hat" and style == "marks":
            painter.drawRect(QRectF(middle.x() - 3, middle.y() - 3, 6, 6))
        else:
            radius = 2 if style == "dots" else 4
            painter.drawEllipse(middle, radius, radius)
