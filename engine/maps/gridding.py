"""Laying a grid of squares over shapes in km.

Cell (i, j) spans i to i + 1 cells east, and j to j + 1 north.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.maps.coordinates import parts_of

_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
ROUND_CELLS = tuple(round(size * 10.0**power, 4) for power in range(-2, 4) for size in _ROUND)  # km
_SLIVER = 1e-6  # of a cell: less than this is only rounding
_MOST_FOLLOWED = 2_000_000  # cells along outlines. Longer ones are judged by their length alone
_STRIDE = 1 << 32  # to make one number of a cell's two


class Cells(NamedTuple):
    indices: np.ndarray  # [cell, i or j]
    amounts: Array


class CutPolygons(NamedTuple):
    """Polygons cut along a grid's lines."""

    shapes: np.ndarray
    cells: np.ndarray  # [piece, i or j]
    amounts: Array


def keys_of(indices: np.ndarray) -> np.ndarray:
    """A number for each cell, in the order of rows from south to north."""
    return np.asarray(indices[:, 1].astype(np.int64) * _STRIDE + indices[:, 0].astype(np.int64))


def estimated_count(parts: np.ndarray, cell: float) -> int:
    """About how many cells these single points or polygons touch: those on their edges, and those inside."""
    import shapely

    checkpoint()
    edges = shapely.boundary(parts) if shapely.get_dimensions(parts[0]) else parts
    if (along := shapely.length(edges).sum() / cell) > _MOST_FOLLOWED:
        return int(along + shapely.area(parts).sum() / cell**2)
    points, owners = shapely.get_coordinates(shapely.segmentize(edges, cell / 3), return_index=True)
    cells, numbers = np.unique(keys_of(np.floor(points / cell)), return_inverse=True)
    on_edge = np.bincount(np.unique(owners * len(cells) + numbers) // len(cells), minlength=len(parts))
    # Half of each cell on a polygon's edge lies inside it, on average.
    return len(cells) + int(np.maximum(shapely.area(parts) / cell**2 - on_edge / 2, 0).sum())


def cell_for(parts: np.ndarray, most: int, least: float = 0.0) -> float:
    """The smallest round cell, of at least `least` km, that gives no more than about so many sites."""
    import shapely

    west, south, east, north = shapely.total_bounds(parts)
    sizes = [size for size in ROUND_CELLS if size >= least] or [ROUND_CELLS[-1]]
    surely_fits = max(east - west, north - south) / (math.sqrt(most) - 1)
    fits = next((size for size in sizes if size >= surely_fits), sizes[-1])
    for size in reversed(sizes[: sizes.index(fits)]):
        if size < surely_fits:
            if (count := estimated_count(parts, size)) > most:
                break
            surely_fits = size * math.sqrt(count / most)  # the count grows at most as the area shrinks
        fits = size
    return fits


def gridded(parts: np.ndarray, amounts: Array | None, cell: float) -> Cells:
    """Each part's amount is shared among its cells by area. With no amounts, the km² that any part covers."""
    import shapely

    if not shapely.get_dimensions(parts[0]):
        places = np.floor(shapely.get_coordinates(parts) / cell)
        return _summed(places, np.ones(len(parts)) if amounts is None else amounts)
    pieces = cut_by_grid(parts, amounts, cell)
    return _summed(pieces.cells, pieces.amounts)


def cut_by_grid(polygons: np.ndarray, amounts: Array | None, cell: float) -> CutPolygons:
    """With no amounts, the pieces in each cell are joined, so that where they overlap the sea counts once."""
    import shapely

    pieces, owners, places = _cut(polygons, cell)
    if amounts is not None:
        areas = shapely.area(pieces)
        if not (totals := np.bincount(owners, areas)[owners]).all():
            raise InputError(
                "Some of the habitat's shapes are too thin to have an area. Check its projection."
            )
        return CutPolygons(pieces, places, amounts[owners] * areas / totals)
    order = np.argsort(keys_of(places), kind="stable")
    starts = np.flatnonzero(np.r_[True, np.diff(keys_of(places)[order]) != 0])
    joined = pieces[order[starts]]
    for index, together in enumerate(np.split(order, starts[1:])):
        if len(together) > 1:
            checkpoint()
            joined[index] = shapely.union_all(pieces[together])
    return CutPolygons(joined, places[order[starts]], shapely.area(joined))


def _summed(places: np.ndarray, amounts: Array) -> Cells:
    _, first, numbers = np.unique(keys_of(places), return_index=True, return_inverse=True)
    return Cells(places[first].astype(np.int64), np.bincount(numbers, amounts).astype(float))


def _cut(pieces: np.ndarray, cell: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Halves polygons along grid lines until each piece lies in one cell. Gives its polygon and cell too."""
    import shapely

    owners = np.arange(len(pieces))
    done = []
    while len(pieces):
        checkpoint()
        bounds = shapely.bounds(pieces) / cell
        low, high = np.floor(bounds[:, :2] + _SLIVER), np.ceil(bounds[:, 2:] - _SLIVER)
        wide = (high - low).max(axis=1) > 1
        done.append((pieces[~wide], owners[~wide], low[~wide]))
        pieces, owners, low, high = pieces[wide], owners[wide], low[wide], high[wide]
        longer = np.eye(2, dtype=bool)[np.argmax(high - low, axis=1)]
        middle = (low + high) // 2
        first = np.c_[low - 1, np.where(longer, middle, high + 1)]
        second = np.c_[np.where(longer, middle, low - 1), high + 1]
        halves = shapely.intersection(np.tile(pieces, 2), shapely.box(*(np.r_[first, second] * cell).T))
        pieces, halved = parts_of(halves, 2)
        real = shapely.area(pieces) > 0
        pieces, owners = pieces[real], np.tile(owners, 2)[halved][real]
    pieces, owners, places = map(np.concatenate, zip(*done, strict=True))
    return pieces, owners, places
