"""A map described as data, so that the screen and any export show the same thing.

All is in km, east and north.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.arrays import Frozen, Rings
from engine.base.film import Film


@dataclass(frozen=True, eq=False)
class Chart:
    """Where the sites and the land are. It stays the same object while only reserves and species change.

    A site is a square of side `cell` if that is given, or else its ring of `outlines`, or else a disc of its
    area.
    """

    x: Array
    y: Array
    areas: Array
    cell: float | None
    outlines: Rings | None
    land: Rings  # each ring is filled
    placed: bool = True  # false if the sites have no coordinates, and are only set out in rows
    more_outlines: Rings | None = None  # the holes and further parts of sites, in their order
    more_rings: Frozen | None = None  # how many of those each site has

    @cached_property
    def compound_sites(self) -> dict[int, Rings]:
        """All the rings of each site that has several. A ring inside another is a hole."""
        if not (self.outlines and self.more_outlines and self.more_rings):
            return {}
        more = iter(self.more_outlines)
        return {
            site: Rings.of([outline, *islice(more, int(count))])
            for site, (outline, count) in enumerate(zip(self.outlines, self.more_rings, strict=True))
            if count
        }


class Outline(NamedTuple):
    """A reserve. A point is inside if an odd number of its rings go round it."""

    name: str
    rings: Rings
    protection: float
    on: bool


@dataclass(frozen=True, eq=False)
class RangeEdges:
    """Where a species' range ends.

    Each is a line of points from west to east, and runs on level beyond them.
    """

    south: Array
    north: Array


class Frame(NamedTuple):
    """What changes on a map from one year of a film to the next."""

    values: Array
    edges: RangeEdges | None


@dataclass(frozen=True, eq=False)
class Map:
    title: str
    chart: Chart
    values: Array  # for each site; NaN where it has none, such as a site with no habitat
    name: str
    unit: str
    span: tuple[float, float]  # of the colours. One that runs below zero is centred on it
    reserves: tuple[Outline, ...]
    protection: Array  # each site's own, apart from `reserves`
    caption: str
    hint: str = ""
    ids: tuple[int | str, ...] = ()  # of the sites, if they are not 1, 2, 3…
    window: tuple[float, float, float, float] | None = None  # west, south, east and north, if it shows a part
    classes: tuple[str, ...] = ()  # if the values 0, 1, 2… stand for these. The first is the plain one
    locks: np.ndarray | None = None  # "in", "out" or "" for each site
    is_harm: bool = False  # high values are bad, so they get colours of their own
    edges: RangeEdges | None = None
    film: Film | None = None
    frames: tuple[Frame, ...] = ()  # of the film, as far as it has come

    def still(self, frame: int) -> "Map":
        """One frame of a film, or its latest."""
        if not self.film:
            return self
        frame = min(frame, len(self.frames) - 1)
        values, edges = self.frames[frame]
        title = f"{self.title}, {self.film.unit.lower()} {frame * self.film.step:.6g}"
        return replace(self, title=title, values=values, edges=edges, film=None, frames=())
