"""Which sites lie side by side, and a shape on the chart for a group of whole sites. All is in km."""

from functools import lru_cache
from typing import Any

import numpy as np
import scipy

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.charts import Chart
from engine.maps.cover import site_shapes
from engine.maps.shapes import rings_of

_NEAREST = 6  # as in a honeycomb
_SLACK = 1.5  # a neighbour is at most so many times as far as the nearest
_WIDEST = 3  # times the usual spacing: a lone site has no neighbours
_OF_SPACING = 0.45  # the least radius round a disc: it stops short of half-way to the usual neighbour
_MOST_OF_SPACING = 0.65  # a wider drawing would seem to take in neighbours that were not chosen
_OF_MAP = 1 / 500  # of the map's longer side: a radius that can be seen in the full view
_ROOM = 1.1  # times a disc's radius, so that the few corners of its drawing still go round it
_HAIRLINE = 0.01  # of an outline's width: narrower gaps between outlines are closed
_DETAIL = 0.02  # of the radius


@lru_cache(maxsize=4)
def neighbours(chart: Chart) -> np.ndarray:
    """[pair, 2], each pair once. Cells of a grid must share a side. Sites with no coordinates have none."""
    places = np.c_[chart.x, chart.y]
    if not chart.placed or len(places) < 2:
        return np.empty((0, 2), int)
    tree = scipy.spatial.cKDTree(places)
    if chart.cell:
        return np.asarray(tree.query_pairs(1.1 * chart.cell, output_type="ndarray"), int)
    lengths, others = tree.query(places, min(_NEAREST + 1, len(places)))
    nearest = lengths[:, 1]
    reach = np.minimum(_SLACK * np.maximum(nearest, np.median(nearest)), _WIDEST * np.median(nearest))
    sites, ranks = np.nonzero(lengths <= reach[:, None])
    pairs = np.sort(np.c_[sites, others[sites, ranks]], axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def drawing_of(chart: Chart, sites: np.ndarray, pairs: np.ndarray) -> Rings:
    """`pairs` are the neighbours among these sites, which the drawing joins if they are only discs."""
    if chart.cell:
        return squares(chart, sites)
    return rings_of(_outlines(chart, sites) if chart.outlines else _capsules(chart, sites, pairs))


def squares(chart: Chart, sites: np.ndarray) -> Rings:
    """The cells are joined in whole numbers, where rounding can leave no cracks between them."""
    import shapely

    assert chart.cell
    corner = np.array([chart.x[0], chart.y[0]])
    columns, rows = np.round((np.c_[chart.x[sites], chart.y[sites]] - corner) / chart.cell).T
    joined = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
    rings = rings_of(shapely.simplify(joined, 0))
    return rings.with_points(corner + (rings.points.array - 0.5) * chart.cell)


def _least_to_see(chart: Chart) -> float:
    return _OF_MAP * float(max(np.ptp(chart.x), np.ptp(chart.y)))


def _outlines(chart: Chart, sites: np.ndarray) -> Any:
    import shapely

    shapes = site_shapes(chart)[sites]
    widths = np.sqrt(shapely.area(shapes))
    radius = _least_to_see(chart) or 1e-3
    specks = sites[widths < radius]
    marks = shapely.buffer(shapely.points(chart.x[specks], chart.y[specks]), radius, quad_segs=4)
    gap = _HAIRLINE * max(float(np.median(widths)), radius)
    joined = shapely.union_all(shapely.buffer(np.r_[shapes, marks], gap, join_style="mitre"))
    shrunk = joined.buffer(-gap, join_style="mitre")
    return (joined if shrunk.is_empty else shrunk).simplify(gap / 10)


@lru_cache(maxsize=4)
def _radii(chart: Chart) -> tuple[Array, float]:
    """Round each disc, and round the line between two neighbours."""
    places = np.c_[chart.x, chart.y]
    spacing = np.median(scipy.spatial.cKDTree(places).query(places, 2)[0][:, 1]) if len(places) > 1 else 0
    least = float(np.clip(_least_to_see(chart), _OF_SPACING * spacing, _MOST_OF_SPACING * spacing)) or 1e-3
    return np.maximum(_ROOM * np.sqrt(chart.areas / np.pi), least), least


def _capsules(chart: Chart, sites: np.ndarray, pairs: np.ndarray) -> Any:
    import shapely

    radii, least = _radii(chart)
    discs = shapely.buffer(shapely.points(chart.x[sites], chart.y[sites]), radii[sites], quad_segs=4)
    if len(sites) == 1:
        return discs[0]
    lines = shapely.linestrings(np.stack([chart.x[pairs], chart.y[pairs]], axis=-1))
    bands = shapely.buffer(lines, least, cap_style="flat")
    return shapely.union_all(np.r_[discs, bands]).simplify(_DETAIL * least)
