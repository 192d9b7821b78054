"""A plot described as data, so that the screen and any export show the same thing."""

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from engine.base import Array
from engine.base.charts import Map
from engine.base.film import Film

# What a line means. Each role has one colour and one dash pattern on every tab.
Role = Literal[
    "exact", "s", "s_hat", "rule", "present", "guide", "catch", "best", "first", "second", "third", "fourth",
    "pin0", "pin1", "pin2", "pin3", "pin4", "pin5", "pin6", "pin7", "pin8", "pin9", "pin10", "pin11",
]  # fmt: skip
PINNED: tuple[Role, ...] = tuple(role for role in get_args(Role) if role.startswith("pin"))  # by scenario


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    span: tuple[float, float] | None = None  # None: fit the data
    log: bool = False
    bare: bool = False  # drawn without its title
    categories: tuple[str, ...] = ()  # whole names for the positions 0, 1, 2, ...
    category_labels: tuple[str, ...] = ()  # if the axis shortens those names, or adds a value to them
    users_names: tuple[str, ...] = ()  # within those, and never reworded
    whole: bool = False  # its ticks are whole numbers, such as years

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def ticks(self) -> tuple[str, ...]:
        """What is written beside each category."""
        return self.category_labels or self.categories


@dataclass(frozen=True, eq=False)
class Named:
    """Something with a line in the legend, such as "Before: Shortcut S: needs 27 km"."""

    name: str
    _: KW_ONLY
    scenario: str = ""  # the user's own words, which come first and are never reworded
    finding: str = ""  # a value that follows the name in the legend, though not in the read-out

    @property
    def label(self) -> str:
        return ": ".join(filter(None, (self.scenario, self.name, self.finding)))


@dataclass(frozen=True, eq=False)
class Series(Named):
    """Points to draw; NaN leaves a gap. A `y` with one row per generation makes the plot a film.

    A band runs from `y_low` up to `y`. "joined" is marks on a line. Bars run from zero to `x`, at the heights
    `y`.
    """

    x: Array
    y: Array
    role: Role = "exact"
    style: Literal["line", "thin", "joined", "area", "band", "dots", "marks", "bars"] = "line"
    y_low: Array | None = None
    overlay: str = ""  # if named, the user switches it on
    on_second_axis: bool = False
    stage: tuple[int, int] | None = None  # its place among so many life stages, which colours it instead
    help: str = ""
    part: str = ""  # its own name in exported numbers, where several share a legend entry
    shift: Array | None = None  # by frame, added to x

    @classmethod
    def histogram(cls, name: str, edges: Array, heights: Array, role: Role = "exact") -> "Series":
        return cls(name, np.repeat(edges, 2), np.r_[0, np.repeat(heights, 2), 0], role, "area")

    def still(self, frame: int) -> "Series":
        return replace(self, x=self.x_at_frame(frame), y=self.at_frame(frame), shift=None)

    def x_at_frame(self, frame: int) -> Array:
        return self.x if self.shift is None else self.x + self.shift[min(frame, len(self.y) - 1)]

    def at_frame(self, frame: int) -> Array:
        return self.y[min(frame, len(self.y) - 1)] if self.y.ndim == 2 else self.y


@dataclass(frozen=True)
class Marker(Named):
    """A vertical line. With the label of a series, the two share one legend entry."""

    x: float
    role: Role


class Point(NamedTuple):
    x: float
    y: float
    value: str


@dataclass(frozen=True)
class Pick:
    """What a click sets: the input `key`, to the x clicked or to the value of the category."""

    key: str
    values: tuple[str, ...] = ()
    points: tuple[Point, ...] = ()  # if there are any, the nearest gives the value
    y_key: str = ""  # a second input, set to the y clicked
    whole: bool = False
    rest: tuple[str, float] | None = None  # an input that takes what x leaves of this total


@dataclass(frozen=True)
class Reserve:
    """A shaded reserve centred on x = 0. Dragging an edge sets the input `key`."""

    length: float
    key: str


@dataclass(frozen=True, eq=False)
class Field:
    """A map: values[i, j] at x[i] and y[j], which are evenly spaced on their axes."""

    name: str
    unit: str
    x: Array
    y: Array
    values: Array
    masked: NDArray[np.bool_]
    mask_name: str
    span: tuple[float, float] | None = None  # of the colours; None fits the values

    @property
    def colour_span(self) -> tuple[float, float]:
        shown = np.r_[self.values[~self.masked], 0]
        return self.span or (float(np.nanmin(shown)), float(np.nanmax(shown)))


@dataclass(frozen=True)
class Table:
    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str
    hint: str = ""  # as in a Plot
    ends_in_notes: bool = False  # its last column is prose
    ends_in_sources: bool = False  # its last column cites, and is never reworded


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    caption: str
    markers: tuple[Marker, ...] = ()
    second_y: Axis | None = None
    pick: Pick | None = None
    reserve: Reserve | None = None
    shaded: tuple[tuple[float, float], ...] = ()  # reserves that cannot be dragged here
    field: Field | None = None
    film: Film | None = None
    hint: str = ""  # advice on working the window: it follows the caption on screen, and is never exported

    @property
    def frames(self) -> int:
        """How many generations the film has so far, or 0 for a still plot."""
        return max((len(series.y) for series in self.series if series.y.ndim == 2), default=0)

    def still(self, frame: int, overlays: Collection[str] = ()) -> "Plot":
        """One frame of it, with only the overlays that are switched on."""
        series = tuple(one.still(frame) for one in self.series if not one.overlay or one.overlay in overlays)
        if not self.film:
            return replace(self, series=series)
        frame = min(frame, self.frames - 1)
        span = self.x.span
        if span and self.film.pan is not None:
            span = span[0] + self.film.pan[frame], span[1] + self.film.pan[frame]
        title = f"{self.title}, {self.film.unit.lower()} {frame * self.film.step:.6g}"
        return replace(self, title=title, x=replace(self.x, span=span), series=series, film=None)


@dataclass(frozen=True, eq=False)
class Facets:
    """Maps to be compared side by side."""

    title: str
    plots: tuple[Plot, ...]
    caption: str

    def on_one_scale(self) -> list[Plot]:
        lows, highs = zip(*(plot.field.colour_span for plot in self.plots if plot.field), strict=True)
        span = min(lows), max(highs)
        return [replace(plot, field=plot.field and replace(plot.field, span=span)) for plot in self.plots]


Drawing = Plot | Table | Facets | Map


def caption_on_screen(drawing: Plot | Table | Map) -> str:
    return f"{drawing.caption} {drawing.hint}".strip()
