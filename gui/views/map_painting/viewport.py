"""The part of a chart that is in view, and its outlines in pixels."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from pyqtgraph.functions import arrayToQPolygonF
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPolygonF

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.charts import Chart

_FILLED = 0.88  # of the view, by the whole chart
_LEAST_EXTENT = 1e-3  # km
_BEYOND = 8  # pixels outside the view, past the reach of any pen


@dataclass(frozen=True)
class Viewport:
    """North is up. Pixels count right and down from the top left corner."""

    x: float  # km, of the middle
    y: float
    scale: float  # pixels per km
    width: float
    height: float

    @classmethod
    def around(cls, bounds: Array, width: float, height: float, filled: bool = False) -> "Viewport":
        """`bounds` are west, south, east and north. Unless it is `filled`, they get a margin."""
        across, up = np.maximum(bounds[2:] - bounds[:2], _LEAST_EXTENT).tolist()
        x, y = ((bounds[:2] + bounds[2:]) / 2).tolist()
        return cls(
            x, y, (1 if filled else _FILLED) * min(max(width, 1) / across, max(height, 1) / up), width, height
        )

    @property
    def rect(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    def to_pixels(self, km: ArrayLike) -> Array:
        """Km to pixels, for one point or a row for each."""
        offsets = np.asarray(km, float) - (self.x, self.y)
        return offsets * (self.scale, -self.scale) + (self.width / 2, self.height / 2)

    def point(self, km: ArrayLike) -> QPointF:
        return QPointF(*self.to_pixels(km).tolist())

    def to_km(self, pixel: QPointF) -> Array:
        right, down = pixel.x() - self.width / 2, pixel.y() - self.height / 2
        return np.array([self.x + right / self.scale, self.y - down / self.scale])

    def panned(self, by: QPointF) -> "Viewport":
        """The view with the chart pulled so many pixels."""
        return replace(self, x=self.x - by.x() / self.scale, y=self.y + by.y() / self.scale)

    def zoomed(self, scale: float, fixed: QPointF) -> "Viewport":
        closer = replace(self, scale=scale)
        return closer.panned(fixed - closer.point(self.to_km(fixed)))

    def place_of(self, other: "Viewport") -> QRectF:
        """Where all that another one shows lies in this one."""
        corners = other.rect.topLeft(), other.rect.bottomRight()
        return QRectF(*(self.point(other.to_km(corner)) for corner in corners))

    def sees(self, bounds: Array) -> np.ndarray:
        """Whether any of each box is in view. A row holds its west, south, east and north."""
        reach = (np.array([self.width, self.height]) / 2 + _BEYOND) / self.scale
        middle = np.array([self.x, self.y])
        return np.asarray(((bounds[:, :2] < middle + reach) & (bounds[:, 2:] > middle - reach)).all(axis=1))


@lru_cache(maxsize=4096)
def ring_bounds(rings: Rings) -> Array:
    """A row of west, south, east and north for each ring."""
    if not len(rings):
        return np.empty((0, 4))
    points, starts = rings.points.array, rings.starts[:-1]
    return np.c_[np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)]


def next_corners(rings: Rings) -> np.ndarray:
    """For each point, the one that follows it round its ring."""
    following = np.arange(1, len(rings.points) + 1)
    following[rings.starts[1:] - 1] = rings.starts[:-1]
    return following


def whole(bounds: Array) -> Array:
    """The one box that holds all of these."""
    return np.r_[bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)]


@lru_cache(maxsize=8)
def site_bounds(chart: Chart) -> Array:
    if chart.outlines and not chart.cell:
        bounds = ring_bounds(chart.outlines).copy()
        for site, rings in chart.compound_sites.items():
            bounds[site] = np.r_[rings.points.array.min(axis=0), rings.points.array.max(axis=0)]
        return bounds
    reach = chart.cell / 2 if chart.cell else np.sqrt(chart.areas / np.pi)
    return np.c_[chart.x - reach, chart.y - reach, chart.x + reach, chart.y + reach]


def polygons(
    rings: Rings, view: Viewport, grain: float, wanted: np.ndarray | None = None
) -> Iterator[tuple[int, QPolygonF]]:
    """Each ring in view and its index, without the points that would make no difference.

    Those are points within `grain` pixels of the one before, and runs of them beyond one side of the view.
    """
    seen = view.sees(ring_bounds(rings))
    if wanted is not None:
        seen &= wanted
    if not seen.any():
        return
    counts = np.diff(rings.starts.array)
    pixels = view.to_pixels(rings.points[np.repeat(seen, counts)])
    starts = np.r_[0, np.cumsum(counts[seen])]
    x, y = pixels.T
    side = (
        (x < -_BEYOND) + 2 * (x > view.width + _BEYOND) + 4 * (y < -_BEYOND) + 8 * (y > view.height + _BEYOND)
    )
    turns = np.diff(side) != 0
    moves = (np.diff(np.floor(x / grain)) != 0) | (np.diff(np.floor(y / grain)) != 0)
    kept = np.r_[True, turns | (moves & (side[1:] == 0))] | np.r_[turns, True]
    kept[starts[:-1]] = kept[starts[1:] - 1] = True
    x, y = x[kept], y[kept]
    ends = np.r_[0, np.cumsum(kept)][starts].tolist()
    for index, (first, last) in zip(np.flatnonzero(seen).tolist(), pairwise(ends), strict=True):
        yield index, arrayToQPolygonF(x[first:last], y[first:last])


def path_of(rings: Rings, view: Viewport, grain: float) -> QPainterPath:
    """A ring inside another is a hole."""
    path = QPainterPath()
    for _, polygon in polygons(rings, view, grain):
        path.addPolygon(polygon)
        path.closeSubpath()
    return path
