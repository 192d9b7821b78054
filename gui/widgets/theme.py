"""Colours and dashes. They are safe for colour-blind readers, and follow the system's light or dark."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette, QPen
from PySide6.QtWidgets import QApplication

from engine.base.plots import PINNED, Role, Series


class _Shades(NamedTuple):
    on_light: str
    on_dark: str


# By meaning, after Okabe and Ito.
_COLOURS = {
    "exact": _Shades("#0072b2", "#56b4e9"),
    "s": _Shades("#d55e00", "#f0a030"),
    "s_hat": _Shades("#008563", "#3ccfa0"),
    "rule": _Shades("#b0528a", "#e39ac3"),
    "present": _Shades("#1b1b1b", "#f2f2f2"),
    "guide": _Shades("#5f6870", "#b0b8c0"),
    "catch": _Shades("#a07400", "#e6c84f"),
    "best": _Shades("#d1001c", "#ff5468"),
    "first": _Shades("#4436a8", "#a89cf5"),
    "second": _Shades("#1f8c99", "#66d4e0"),
    "third": _Shades("#7a7a1f", "#c9c966"),
    "fourth": _Shades("#a02c5e", "#f08cb8"),
    "habitat": _Shades("#a88d5c", "#c9b183"),
    "faded": _Shades("#8d949a", "#80868c"),
    "reserve": _Shades("#4f8a6e", "#7fc4a4"),
    "good": _Shades("#007a5a", "#3ccfa0"),
    "bad": _Shades("#b83c00", "#ff9566"),
    "unsure": _Shades("#8a6500", "#f0c83c"),
}
_DASHES: dict[Role, list[float]] = {
    "s": [4, 2.5],
    "s_hat": [1, 2],
    "rule": [6, 2, 1, 2],
    "guide": [3, 3],
    "catch": [5, 1.5],
    "second": [4, 2.5],
    "third": [1, 2],
    "fourth": [6, 2, 1, 2],
}
_PINNED = (
    _Shades("#7b3294", "#c9a0ff"),
    _Shades("#a6611a", "#e0b070"),
    _Shades("#00a0a0", "#5fe0e0"),
    _Shades("#d0305a", "#ff8fab"),
    _Shades("#6b8000", "#bcd04a"),
    _Shades("#3b4a9a", "#9fb0ff"),
)
for _place, _role in enumerate(PINNED):
    _COLOURS[_role] = _PINNED[_place % len(_PINNED)]
    _DASHES[_role] = [7.0, 1.5, *[1.5, 1.5] * (_place % 4)]
_STAGE_DASHES: tuple[Role, ...] = ("exact", "s", "s_hat", "rule")
_STAGES_ON_LIGHT = ("#2a2a99", "#9c2a9e", "#d9534a", "#d98a00")
_STAGES_ON_DARK = ("#8f9bff", "#d67fe0", "#ff8a80", "#ffc94d")
_MOST_DASHED_STAGES = 10  # with more, dashes and wide lines only slow the drawing
_MAP = ("#fffbd9", "#c2e6b2", "#5cc0c0", "#2f93c2", "#3862ad")
_LINE_WIDTH = 2.2  # pixels
_WIDEST_GUIDE = 1.5  # so that a guide never outweighs the data
# How much larger things are for a projector.
_PRESENTED_TYPE = 1.35
_PRESENTED_LINES = 1.8
_usual_font: QFont | None = None  # kept while presenting
_on_paper = ContextVar("on_paper", default=False)


def _is_dark() -> bool:
    return background().lightness() < 128  # of 255


def colour(meaning: str, opacity: float = 1.0) -> QColor:
    shades = _COLOURS[meaning]
    shade = QColor(shades.on_dark if _is_dark() else shades.on_light)
    shade.setAlphaF(opacity)
    return shade


def stage_colour(index: int, count: int) -> QColor:
    """From dark blue for the youngest to orange for the oldest."""
    stops = _STAGES_ON_DARK if _is_dark() else _STAGES_ON_LIGHT
    return _blend(stops, index / max(count - 1, 1))


def map_colour(share: float) -> QColor:
    """From pale for the lowest value to dark for the highest, in either theme."""
    return _blend(_MAP, share)


def _blend(stops: tuple[str, ...], share: float) -> QColor:
    index = min(int(share * (len(stops) - 1)), len(stops) - 2)
    part = share * (len(stops) - 1) - index
    low, high = (QColor(stop) for stop in stops[index : index + 2])
    channels = (QColor.redF, QColor.greenF, QColor.blueF)
    red, green, blue = (channel(low) * (1 - part) + channel(high) * part for channel in channels)
    return QColor.fromRgbF(red, green, blue)


def series_pen(series: Series) -> QPen:
    if series.stage is None:
        return pen(series.role)
    index, count = series.stage
    if count <= _MOST_DASHED_STAGES:
        from_oldest = count - 1 - index  # the oldest is solid
        line = pen(_STAGE_DASHES[from_oldest % len(_STAGE_DASHES)])
    else:
        line = pen("exact", width=1)
    line.setColor(stage_colour(index, count))
    return line


@contextmanager
def on_paper() -> Iterator[None]:
    """Within this block the colours are those for a white page, whatever the theme."""
    token = _on_paper.set(True)
    try:
        yield
    finally:
        _on_paper.reset(token)


def background() -> QColor:
    return QColor("white") if _on_paper.get() else QApplication.palette().color(QPalette.ColorRole.Base)


def is_presenting() -> bool:
    return _usual_font is not None


def present(on: bool) -> None:
    """Large type and thick lines, for a projector. Widgets with fixed sizes must be made anew."""
    global _usual_font
    if on and _usual_font is None:
        _usual_font = QApplication.font()
        large = QApplication.font()
        large.setPointSizeF(large.pointSizeF() * _PRESENTED_TYPE)
        QApplication.setFont(large)
    elif not on and _usual_font is not None:
        QApplication.setFont(_usual_font)
        _usual_font = None


def font_for_tabs() -> QFont:
    """Rows of views keep the usual type in a presentation, or their last tabs would be out of sight."""
    return _usual_font or QApplication.font()


def thickness() -> float:
    """The factor for lines and marks."""
    return _PRESENTED_LINES if is_presenting() and not _on_paper.get() else 1.0


def in_dots(width: float) -> float:
    """A width in pixels, for a cosmetic pen. Qt counts that in the screen's dots, which may be finer."""
    shown_on = QApplication.activeWindow() or QApplication.primaryScreen()
    return width if _on_paper.get() else width * shown_on.devicePixelRatio()


def pen(role: Role, width: float = _LINE_WIDTH) -> QPen:
    if role in ("guide", "present"):
        width = min(width, _WIDEST_GUIDE)
    line = QPen(colour(role), in_dots(thickness() * width))
    line.setCosmetic(True)
    line.setCapStyle(Qt.PenCapStyle.FlatCap)
    if role in _DASHES:
        line.setDashPattern(_DASHES[role])
    return line
