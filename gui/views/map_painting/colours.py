"""A map's colours. All scales are safe for colour-blind readers, and are the same in light and dark."""

from functools import cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from engine.base.charts import Map
from gui.widgets import theme

LEVELS = 65  # odd, so that zero has the middle one
_RISING = ("#4a3582", "#38608f", "#27808e", "#1fa187", "#4ac16d", "#a0da39", "#f2e21d")  # after viridis
_HARM = ("#fdf6d8", "#fbcf7a", "#f18f43", "#d14a35", "#8c1638", "#45082c")
_DIVERGING = ("#9c4508", "#ef9c3a", "#f7f7f7", "#6f9fd8", "#27408f")


class Look(NamedTuple):
    sea: str
    land: str
    shore: str
    ink: str
    halo: str  # around ink, so that it shows on any colour
    faint: str
    chosen: str
    unmapped: str
    plain: str  # a site with nothing to show


_LIGHT = Look(
    "#d9e9f2", "#efe9d8", "#a39a80", "#1b1b1b", "#ffffff", "#5f6870", "#d1001c", "#ececec", "#aebfc9"
)
_DARK = Look(
    "#101c27", "#3d3d38", "#77756a", "#f6f6f6", "#0b0f13", "#b0b8c0", "#ff6b7d", "#232323", "#34444f"
)


def look() -> Look:
    return _DARK if theme.background().lightness() < 128 else _LIGHT


def translucent(colour: str, opacity: float) -> QColor:
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    return shade


def line(colour: str | QColor, width: float, dashes: tuple[float, ...] = ()) -> QPen:
    pen = QPen(QColor(colour), width * theme.thickness())
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if dashes:
        pen.setDashPattern(dashes)
    return pen


def scale_of(span: tuple[float, float], is_harm: bool = False) -> np.ndarray:
    """The colour of each level, as 0xAARRGGBB."""
    return _scale(_DIVERGING if span[0] < 0 else _HARM if is_harm else _RISING)


@cache
def _scale(stops: tuple[str, ...]) -> np.ndarray:
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    along = np.linspace(0, len(stops) - 1, LEVELS)
    red, green, blue = (
        np.interp(along, range(len(stops)), one).round().astype(np.uint32) for one in channels
    )
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, np.uint32)


def ends_of(span: tuple[float, float]) -> tuple[float, float]:
    """The values of the first and last colours."""
    low, high = span
    if low < 0:
        return -max(-low, high), max(-low, high)
    return low, high if high > low else low + 1


def class_colours(count: int) -> np.ndarray:
    """Grey for the plain class, and then from the colour that stands out most against the sea."""
    levels = np.round(np.linspace(0.05, 1, count - 1) * (LEVELS - 1)).astype(int)
    others = _scale(_RISING)[LEVELS - 1 - levels if look() is _DARK else levels]
    return np.r_[QColor(look().plain).rgba(), others].astype(np.uint32)


def site_colours(shown: Map) -> np.ndarray:
    """Each site's colour as 0xAARRGGBB, or 0 if it has no value."""
    low, high = ends_of(shown.span)
    known = np.isfinite(shown.values)
    if shown.classes:
        places = np.where(known, shown.values, 0).astype(int)
        return np.where(known, class_colours(len(shown.classes))[places], 0).astype(np.uint32)
    shares = np.clip((np.where(known, shown.values, low) - low) / (high - low), 0, 1)
    levels = np.round(shares * (LEVELS - 1)).astype(int)
    return np.where(known, scale_of(shown.span, shown.is_harm)[levels], 0).astype(np.uint32)
