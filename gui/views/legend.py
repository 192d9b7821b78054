"""A legend that wraps beneath the plot, so that it never hides the data. Exports draw the same one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent, QResizeEvent, QTransform
from PySide6.QtWidgets import QWidget

from engine.base.plots import Field, Marker, Series
from engine.base.text import number
from gui.views.plot_items import mark_of
from gui.widgets import theme
from gui.widgets.labels import localised

Entry = Series | Marker | Field
_MOST_STAGES = 9  # listed, besides the oldest
_SAMPLE = 24  # pixels of line before a name
_GAP = 14  # pixels between entries
_KEY_STEPS = 40  # bands in a map's colour key
_KEY_LINES = 6  # the length of its bar, in lines of text
_BESIDE = 5  # pixels between a sample and its words


class Placed(NamedTuple):
    name: str
    entry: Entry
    box: QRectF


def entries_of(field: Field | None, series: Iterable[Series], markers: Iterable[Marker] = ()) -> list[Entry]:
    return [field, *series, *markers] if field else [*series, *markers]


class Legend(QWidget):
    """The legend on screen. It is as tall as its entries need."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: dict[str, Entry] = {}
        self.setAccessibleName("Legend")

    def set_entries(self, entries: list[Entry]) -> None:
        self.entries = named(entries)
        self.setAccessibleDescription("; ".join(self.entries))
        self._fit()
        self.update()

    def _places(self) -> Iterator[Placed]:
        return places(self.entries, QFontMetricsF(self.font()), self.width())

    def _fit(self) -> None:
        self.setFixedHeight(round(max((one.box.bottom() for one in self._places()), default=0)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isEnabled() else 0.4)
            for name, entry, rect in self._places():
                draw_entry(painter, name, entry, rect)


def named(entries: list[Entry]) -> dict[str, Entry]:
    """The entries by their words in the legend, each once."""
    found: dict[str, Entry] = {}
    for entry in entries:
        if isinstance(entry, Field):
            found[f"{entry.name} ({entry.unit})" if entry.unit else entry.name] = entry
            found[entry.mask_name] = replace(entry, name="")
        elif isinstance(entry, Marker) or not entry.stage or _is_listed(*entry.stage):
            is_a_stage = isinstance(entry, Series) and entry.stage  # whose name is the user's
            name = entry.name if is_a_stage else localised(entry.name)
            found.setdefault(replace(entry, name=name, finding=localised(entry.finding)).label, entry)
    return found


def _is_listed(stage: int, count: int) -> bool:
    """Of many stages only a spread is listed: their colours run in order."""
    return stage == count - 1 or stage % math.ceil(count / _MOST_STAGES) == 0


def _ends(field: Field) -> list[str]:
    """The values written before and after a map's colour bar."""
    return [localised(number(value)) for value in field.colour_span]


def _sample_width(entry: Entry, metrics: QFontMetricsF) -> float:
    if not (isinstance(entry, Field) and entry.name):
        return _SAMPLE
    return _KEY_LINES * metrics.height() + sum(map(metrics.horizontalAdvance, _ends(entry))) + 3 * _BESIDE


def places(entries: dict[str, Entry], metrics: QFontMetricsF, room: float) -> Iterator[Placed]:
    """Lay the entries out in lines no wider than `room`."""
    x = 0.0
    y = 0.0
    height = metrics.height() + 2
    for name, entry in entries.items():
        width = _sample_width(entry, metrics) + _BESIDE + metrics.horizontalAdvance(name)
        if x and x + width > room:
            x, y = 0.0, y + height
        yield Placed(name, entry, QRectF(x, y, width + 4, height))
        x += width + _GAP


def draw_entry(painter: QPainter, name: str, entry: Entry, rect: QRectF, on_paper: bool = False) -> None:
    width = _sample_width(entry, QFontMetricsF(painter.font()))
    box = QRectF(rect.x(), rect.y() + 2, width, rect.height() - 4)
    if not isinstance(entry, Field):
        _draw_sample(painter, entry, box, on_paper)
    elif entry.name:
        _draw_colour_bar(painter, entry, box)
    else:
        painter.fillRect(box, theme.colour("faded", 0.5))
    painter.setPen(theme.colour("present"))
    painter.drawText(rect.adjusted(width + _BESIDE, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)


def _draw_colour_bar(painter: QPainter, field: Field, box: QRectF) -> None:
    metrics = QFontMetricsF(painter.font())
    low, high = _ends(field)
    bar = box.adjusted(metrics.horizontalAdvance(low) + _BESIDE, 1, 0, -1)
    bar.setWidth(_KEY_LINES * metrics.height())
    for step in range(_KEY_STEPS):  # each runs under the rest, so that no seam shows
        band = bar.adjusted(bar.width() * step / _KEY_STEPS, 0, 0, 0)
        painter.fillRect(band, theme.map_colour(step / (_KEY_STEPS - 1)))
    painter.setPen(theme.colour("present"))
    line = box.adjusted(0, -2, 0, 2)
    painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, low)
    line.setLeft(bar.right() + _BESIDE)
    painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, high)


def draw_symbol(painter: QPainter, symbol: str, at: QPointF, size: float) -> None:
    painter.drawPath(
        (QTransform.fromScale(size, size) * QTransform.fromTranslate(at.x(), at.y())).map(Symbols[symbol])
    )


def _draw_sample(painter: QPainter, entry: Series | Marker, box: QRectF, on_paper: bool) -> None:
    middle = box.center()
    pen = theme.series_pen(entry) if isinstance(entry, Series) else theme.pen(entry.role)
    pen.setCosmetic(not on_paper)
    if isinstance(entry, Marker) or entry.style == "thin":
        pen.setWidthF(theme.in_dots(1.2))
    if isinstance(entry, Series) and entry.style == "thin":
        pen.setStyle(Qt.PenStyle.SolidLine)
    painter.setPen(pen)
    if isinstance(entry, Marker):
        painter.drawLine(QPointF(middle.x(), box.top()), QPointF(middle.x(), box.bottom()))
    elif entry.style in ("line", "thin", "joined"):
        painter.drawLine(QPointF(box.left(), middle.y()), QPointF(box.right(), middle.y()))
    elif entry.style in ("area", "band", "bars"):
        painter.fillRect(box.adjusted(0, 2, 0, -2), theme.colour(entry.role, 0.35))
    else:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(entry.role))
        mark = mark_of(entry, in_rows=True)
        draw_symbol(painter, mark.symbol, middle, min(mark.size, 14) if entry.style == "marks" else 4)
