"""Land as the ways by sea need it: one outline, with its edges indexed and its corners listed."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.progress import checkpoint
from engine.numerics.compiled.sea_records import Shore

MOST_POINTS = 12_000  # about half are corners, and the work goes with their number for each site
_LEAST_SMOOTHING = 1e-3  # km
_ISLET = 2  # an island narrower than this many times the smoothing is left out
_OFFING = 1e-5  # km from a corner to the point at sea that stands for it
_ON_THE_SHORE = 1e-8  # km
_OFF_THE_SHORE = 1e-7  # km, for a location that is moved
_FROM_AN_END = 1e-4  # km along an edge, so that such a location is at sea even in the tip of an inlet
_STRAIGHT = 1e-12  # radians: a smaller turn is rounding error
_SQUARES_PER_EDGE = 2
_SEAM = 1e-6  # of a square: an edge this near is listed under it too


class Focus(NamedTuple):
    """A circle round the sites. Further off, the shore matters less and less."""

    x: float
    y: float
    radius: float

    @classmethod
    def on(cls, locations: Array) -> "Focus":
        """The focus on these locations, in round numbers, so that it seldom changes when the sites do."""
        low, high = locations.min(axis=0), locations.max(axis=0)
        radius = 2.0 ** math.ceil(math.log2(max(0.7 * math.dist(low, high), 1)))
        x, y = np.round((low + high) / 2 / (radius / 2)) * radius / 2
        return cls(float(x), float(y), radius)

    def shrunk(self, points: Array) -> Array:
        """The points outside it, drawn in so that all lie within twice its radius."""
        offsets = points - (self.x, self.y)
        far = np.maximum(np.hypot(*offsets.T) / self.radius, 1)
        return np.asarray(offsets * ((2 - 1 / far) / far)[:, None])

    def restored(self, offsets: Array) -> Array:
        near = np.maximum(np.hypot(*offsets.T) / self.radius, 1)
        return np.asarray(offsets / ((2 - near) * near)[:, None] + (self.x, self.y))


def merged(land: Rings) -> Any:
    """All that any ring goes round, as one Shapely geometry."""
    import shapely

    polygons = np.array([shapely.Polygon(ring) for ring in land if len(ring) > 2], object)
    return _union(polygons)


def _union(polygons: np.ndarray) -> Any:
    import shapely

    polygons = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    checkpoint()
    # Most islands touch nothing, and uniting those is slow.
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    touching = np.isin(np.arange(len(polygons)), first[first != second])
    parts = shapely.get_parts([shapely.union_all(polygons[touching]), *polygons[~touching]])
    return shapely.MultiPolygon(list(parts[~shapely.is_empty(parts)]))


def smoothed(land: Any, focus: Focus) -> tuple[Any, float]:
    """The land with about MOST_POINTS, and the most km by which that moved the shore in focus.

    It is Douglas and Peucker's method, in the form that opens no spit and closes no channel.
    """
    import shapely

    parts = shapely.get_parts(shapely.transform(land, focus.shrunk))
    bounds = shapely.bounds(parts)
    widths = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T)
    outlines = shapely.boundary(parts)
    tolerance = _LEAST_SMOOTHING
    while True:
        checkpoint()
        kept = widths > _ISLET * tolerance
        counts = shapely.get_num_coordinates(
            shapely.simplify(outlines[kept], tolerance, preserve_topology=False)
        )
        excess = np.maximum(counts, 4).sum() / MOST_POINTS
        if excess <= 1:
            break
        tolerance *= min(max(excess, 1.2), 4)
    simple = shapely.simplify(shapely.MultiPolygon(list(parts[kept])), tolerance)
    return _union(shapely.get_parts(shapely.transform(simple, focus.restored))), tolerance


class Outline:
    """The edges and corners of land that is valid, and in one geometry."""

    def __init__(self, land: Any) -> None:
        import shapely

        self.edges, self.corners = _edges_and_corners(land)
        self._land = land
        self._tree = shapely.STRtree(shapely.linestrings(self.edges.reshape(-1, 2, 2)))
        shapely.prepare(land)

    def off_land(self, locations: Array) -> tuple[Array, int]:
        """The locations, with any on land or the shore moved to the nearest sea, and how many were inland."""
        import shapely

        points = shapely.points(locations)
        on_shore = np.isin(np.arange(len(locations)), self._tree.query(points, "dwithin", _ON_THE_SHORE)[0])
        inland = shapely.contains_xy(self._land, *locations.T) & ~on_shore
        aground = inland | on_shore
        edges = self.edges[self._tree.nearest(points[aground])]
        start, along = edges[:, :2], edges[:, 2:] - edges[:, :2]
        length = np.hypot(*along.T)
        along /= length[:, None]
        margin = np.minimum(_FROM_AN_END, length / 2)
        how_far = np.clip(((locations[aground] - start) * along).sum(axis=1), margin, length - margin)
        moved = locations.copy()
        moved[aground] = start + how_far[:, None] * along + _OFF_THE_SHORE * along[:, ::-1] * (1, -1)
        return moved, int(inland.sum())


def _edges_and_corners(land: Any) -> tuple[Array, Array]:
    """Edges as rows of both ends, with land to their left, and corners as compiled/sea_ways.py has them."""
    import shapely

    rings = shapely.get_rings(
        shapely.get_parts(shapely.orient_polygons(shapely.remove_repeated_points(land)))
    )
    points, ring = shapely.get_coordinates(rings, return_index=True)
    in_ring = ring[:-1] == ring[1:]
    edges, ring = np.hstack([points[:-1], points[1:]])[in_ring], ring[1:][in_ring]
    previous = np.arange(len(edges)) - 1
    previous[np.diff(ring, prepend=-1) > 0] = np.flatnonzero(np.diff(ring, append=len(rings)))
    ahead = edges[:, 2:] - edges[:, :2]
    ahead /= np.hypot(*ahead.T)[:, None]
    before = ahead[previous]
    juts = before[:, 0] * ahead[:, 1] - before[:, 1] * ahead[:, 0] > _STRAIGHT
    # Both terms point out to sea. The first vanishes on a straight shore, and the second at a needle's tip.
    seaward = (before - ahead + (before + ahead)[:, ::-1] * (1, -1))[juts]
    at = edges[juts, :2]
    off = at + _OFFING * seaward / np.hypot(*seaward.T)[:, None]
    return edges, np.hstack([at, off, -before[juts], ahead[juts]])


def indexed(edges: Array) -> Shore:
    ends = edges.reshape(-1, 2)
    low, spans = ends.min(axis=0), np.ptp(ends, axis=0)
    squares = _SQUARES_PER_EDGE * len(edges)
    side = max(math.sqrt(spans.prod() / squares), spans.max() / squares)
    low = low - side / 2
    columns, rows = (spans // side + 2).astype(int).tolist()
    # In pieces under a square long, each touches at most the four squares at the corners of its bounds.
    along = edges[:, 2:] - edges[:, :2]
    pieces = (np.abs(along).max(axis=1) // (0.9 * side)).astype(int) + 1
    edge = np.repeat(np.arange(len(edges)), pieces)
    step = along[edge] / pieces[edge, None] / side
    number = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]
    start = (edges[edge, :2] - low) / side + step * number[:, None]
    bounds = [
        np.floor(one).astype(np.int64)
        for one in (np.minimum(start, start + step) - _SEAM, np.maximum(start, start + step) + _SEAM)
    ]
    entries = [(across[:, 0] * rows + up[:, 1]) * len(edges) + edge for across in bounds for up in bounds]
    square, listed = np.divmod(np.unique(entries), len(edges))
    starts = np.searchsorted(square, np.arange(columns * rows + 1)).astype(np.int32)
    return Shore(edges[listed], starts, float(low[0]), float(low[1]), float(side), columns, rows)
