"""The shortest ways by sea between locations, as detours: the way's length over the straight line's.

A shortest way bends only at corners of the land, and grazes each. So the lines that graze two corners form a
graph, found once for a shore, and Dijkstra's method on it gives the exact ways from each location.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.caching import CancellableLock, LockPerKey
from engine.base.progress import checkpoint, reported
from engine.numerics import compiled
from engine.numerics.compiled.sea_records import Sights
from engine.numerics.seascape import shore
from engine.numerics.tools.parallel import in_order

_MOST_REMEMBERED = 10_000  # locations on one grid: 400 MB. Past that, those not wanted are forgotten
_GRIDS = 3  # whose ways are remembered: a map's own, the coarser one that checks it, and one more
_LOCATIONS_AT_ONCE = 32  # some tens of milliseconds of work
_PLANE_STRETCH = 1.6  # the most that the plane lengthens a way on its own half of the globe
_CHARTING = CancellableLock()


def sea_around(land: Rings, region: Array) -> "Sea | None":
    """None if the land has no area. A long shore keeps most detail near the points of `region`."""
    focus = shore.Focus.on(region) if len(land.points) > shore.MOST_POINTS else None
    with _CHARTING:
        return _sea(land, focus)


@lru_cache(maxsize=2)
def _sea(land: Rings, focus: shore.Focus | None) -> "Sea | None":
    whole = shore.merged(land)
    simple, smoothed_by = shore.smoothed(whole, focus) if focus and not whole.is_empty else (whole, 0.0)
    return None if simple.is_empty else Sea(whole, simple, smoothed_by)


class _Known(NamedTuple):
    """The locations that have been asked about, and the detours between them."""

    locations: Array
    rows: dict[complex, int]
    sights: Sights
    detours: np.ndarray


class Sea:
    """The water round some land. It remembers the detours, apart for each size of `cell`."""

    def __init__(self, whole: Any, simple: Any, smoothed_by: float) -> None:
        self.smoothed_by = smoothed_by
        self._true = shore.Outline(whole)
        self._used = shore.Outline(simple) if smoothed_by else self._true
        self._corners, self._shore = self._used.corners, shore.indexed(self._used.edges)
        self._lock = CancellableLock()
        self._grid_locks = LockPerKey()  # a coarse grid need not wait for a fine one
        self._known: dict[float | None, _Known] = {}  # the latest to be used comes last

    def afloat(self, locations: Array) -> tuple[Array, int]:
        """The locations, with any on land moved to the nearest sea, and how many those were."""
        with _CHARTING:  # a prepared geometry is for one thread at a time
            locations, on_land = self._true.off_land(locations)
            return (self._used.off_land(locations)[0] if self.smoothed_by else locations), on_land

    def detours(self, locations: Array, cell: float | None) -> tuple[np.ndarray, np.ndarray]:
        """A symmetric matrix, infinite where there is no way, and each location's row and column of it."""
        keys = _keys(locations)
        with self._grid_locks[cell]:
            known = self._known.get(cell) or _Known(
                locations[:0], {}, _joined([]), np.empty((0, 0), np.float32)
            )
            if new := [key for key in dict.fromkeys(keys) if key not in known.rows]:
                kept = np.arange(len(known.locations))
                if len(kept) + len(new) > _MOST_REMEMBERED:
                    kept = np.array(sorted({known.rows[key] for key in keys if key in known.rows}), int)
                known = self._extended(known, kept, np.array(new).view(float).reshape(-1, 2))
            with self._lock:
                others = [entry for entry in self._known.items() if entry[0] != cell]
                self._known = dict([*others, (cell, known)][-_GRIDS:])
        return known.detours, np.array([known.rows[key] for key in keys], np.int64)

    def near_detours(
        self, locations: Array, first: np.ndarray, second: np.ndarray, reach: float
    ) -> np.ndarray:
        """The detours for these pairs of locations. A way longer than `reach` may be overstated."""
        keys = _keys(locations)
        with self._lock:
            for known in self._known.values():
                if known.rows.keys() >= set(keys):
                    rows = np.array([known.rows[key] for key in keys])
                    return np.asarray(known.detours[rows[first], rows[second]])
            between = self._between
        reach *= _PLANE_STRETCH
        sights = self._sights_from(locations, reach)
        order = np.argsort(first, kind="stable")
        starts = np.searchsorted(first[order], np.arange(len(locations) + 1))
        ratios = np.empty(len(first), np.float32)

        def from_location(source: int) -> None:
            pairs = order[starts[source] : starts[source + 1]]
            targets = second[pairs].astype(np.int64)
            ratios[pairs] = compiled.sea_ways.detours(
                self._shore, between, sights, locations, source, targets, reach
            )

        _for_each(from_location, range(len(locations)))
        return ratios

    def _extended(self, known: _Known, kept: np.ndarray, new: Array) -> _Known:
        """Only the ways from the new locations are worked out."""
        with self._lock:
            between = self._between
        old = len(kept)
        locations = np.vstack([known.locations[kept], new])
        sights = _joined([_chosen(known.sights, kept), self._sights_from(new, math.inf)])
        ratios = np.ones((len(locations), len(locations)), np.float32)
        ratios[:old, :old] = (
            known.detours if old == len(known.locations) else known.detours[np.ix_(kept, kept)]
        )

        def from_location(source: int) -> None:
            targets = np.arange(source, dtype=np.int64)
            row = compiled.sea_ways.detours(
                self._shore, between, sights, locations, source, targets, math.inf
            )
            ratios[source, :source] = ratios[:source, source] = row

        _for_each(from_location, range(old, len(locations)))
        return _Known(locations, {key: row for row, key in enumerate(_keys(locations))}, sights, ratios)

    @cached_property
    def _between(self) -> Sights:
        """The sights from each corner to the others."""
        starts, second, lengths = self._sights_from(self._corners[:, 2:4].copy(), math.inf, are_corners=True)
        count = len(self._corners)
        # Adding the transpose would drop a length of 0, so the entries' numbers are added instead.
        numbers = scipy.sparse.csr_array((np.arange(len(second)) + 1, second, starts), shape=(count, count))
        both = numbers + numbers.T
        return Sights(both.indptr.astype(np.int64), both.indices.astype(np.int32), lengths[both.data - 1])

    def _sights_from(self, locations: Array, reach: float, are_corners: bool = False) -> Sights:
        def some(first: int) -> Sights:
            chunk = locations[first : first + _LOCATIONS_AT_ONCE]
            return compiled.sea_ways.sights(
                self._shore, self._corners, chunk, first if are_corners else -1, reach
            )

        firsts = range(0, len(locations), _LOCATIONS_AT_ONCE)
        label = "Charting the shore" if are_corners else "Placing the sites by the shore"
        return _joined(list(reported(label, in_order(some, firsts), len(firsts))))


def load_loops() -> None:
    """Loads the compiled loops with no need of Shapely, which loads only when a map does."""
    wall, locations = shore.indexed(np.array([[1.0, 0.0, 1.0, 1.0]])), np.zeros((1, 2))
    sights = compiled.sea_ways.sights(wall, np.empty((0, 8)), locations, -1, math.inf)
    compiled.sea_ways.detours(wall, sights, sights, locations, 0, np.empty(0, np.int64), math.inf)


def _for_each(work: Callable[[int], None], sources: range) -> None:
    def some(first: int) -> None:
        for source in sources[first : first + _LOCATIONS_AT_ONCE]:
            checkpoint()
            work(source)

    firsts = range(0, len(sources), _LOCATIONS_AT_ONCE)
    list(reported("Finding the ways round land", in_order(some, firsts), len(firsts)))


def _keys(locations: Array) -> list[complex]:
    return list((locations[:, 0] + 1j * locations[:, 1]).tolist())


def _joined(parts: list[Sights]) -> Sights:
    return Sights(
        np.cumsum(np.concatenate([[0], *(np.diff(part.starts) for part in parts)]), dtype=np.int64),
        np.concatenate([np.empty(0, np.int32), *(part.corners for part in parts)]),
        np.concatenate([np.empty(0), *(part.lengths for part in parts)]),
    )


def _chosen(sights: Sights, indices: np.ndarray) -> Sights:
    """The sights from the locations with these indices, which are in order."""
    counts = np.diff(sights.starts)
    entries = np.repeat(np.isin(np.arange(len(counts)), indices), counts)
    return Sights(np.cumsum(np.r_[0, counts[indices]]), sights.corners[entries], sights.lengths[entries])
