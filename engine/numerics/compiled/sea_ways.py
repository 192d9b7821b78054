"""Shortest ways by sea. Such a way is straight except where it bends round a corner of the land.

A row of `corners` is a corner's x and y, those of a point just off it at sea, and the unit vectors along the
shore to either side of it.
"""

import math

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.sea_records import Shore, Sights

_TOUCH = 1e-11  # km: a line that passes a point of the shore this closely is stopped by it
_GRAZE = 1e-4  # km: a line that would cut a corner by no more than about this still grazes it
_BEARINGS = 512  # in each, the edge that last hid something is tried first


@jit
def _crosses(edges: Array, edge: int, x: float, y: float, dx: float, dy: float) -> bool:
    ax, ay, bx, by = edges[edge, 0] - x, edges[edge, 1] - y, edges[edge, 2] - x, edges[edge, 3] - y
    a_side, b_side, touch = dx * ay - dy * ax, dx * by - dy * bx, _TOUCH * (abs(dx) + abs(dy))
    if min(a_side, b_side) > touch or max(a_side, b_side) < -touch:
        return False
    start_side = ax * (by - ay) - ay * (bx - ax)
    end_side = start_side + a_side - b_side
    touch = _TOUCH * (abs(bx - ax) + abs(by - ay))
    return bool(min(start_side, end_side) < -touch and max(start_side, end_side) > touch)


@jit
def _first_crossed(shore: Shore, x: float, y: float, dx: float, dy: float) -> int:
    """An edge that the line crosses, or -1. It walks the grid's squares one column at a time."""
    edges, starts = shore.edges, shore.starts
    across, up = (x - shore.west) / shore.side, (y - shore.south) / shore.side
    last_across, last_up = across + dx / shore.side, up + dy / shore.side
    west, east = min(across, last_across), max(across, last_across)
    low, high = max(math.floor(west), 0), min(math.floor(east), shore.columns - 1)
    slope = dy / dx if east > west else 0.0
    for step in range(high - low + 1):
        column = low + step if dx > 0 else high - step
        enters = up + slope * (max(column, west) - across)
        leaves = up + slope * (min(column + 1, east) - across) if east > west else last_up
        bottom = max(math.floor(min(enters, leaves)), 0)
        top = min(math.floor(max(enters, leaves)), shore.rows - 1)
        if bottom <= top:
            first, last = starts[column * shore.rows + bottom], starts[column * shore.rows + top + 1]
            for entry in range(last - first):
                edge = first + entry if dy > 0 else last - 1 - entry
                if _crosses(edges, edge, x, y, dx, dy):
                    return int(edge)
    return -1


@jit
def _bearing(dx: float, dy: float) -> int:
    turn = dx / (abs(dx) + abs(dy) + _TOUCH)
    return min(int((1 - turn if dy > 0 else 3 + turn) * _BEARINGS / 4), _BEARINGS - 1)


@jit
def _grazes(corners: Array, corner: int, dx: float, dy: float) -> bool:
    """Whether a line this way through the corner has the shore on one side only."""
    before = dx * corners[corner, 5] - dy * corners[corner, 4]
    after = dx * corners[corner, 7] - dy * corners[corner, 6]
    return bool((min(before, after) > -_GRAZE) | (max(before, after) < _GRAZE))


@jit
def sights(shore: Shore, corners: Array, locations: Array, first_corner: int, reach: float) -> Sights:
    """Those within reach. If the locations are the corners from `first_corner` on, and that is not negative,
    a line must graze both its ends, and is listed only from the earlier."""
    edges = shore.edges
    starts = np.zeros(len(locations) + 1, np.int64)
    seen = np.empty(len(locations) * len(corners), np.int32)
    lengths = np.empty(len(seen))
    hiding = np.zeros(_BEARINGS, np.int64)
    candidates = np.empty(len(corners), np.int32)
    count = 0
    for index in range(len(locations)):
        x, y = locations[index, 0], locations[index, 1]
        own = first_corner + index if first_corner >= 0 else -1
        listed = 0
        for corner in range(own + 1, len(corners)):
            dx, dy = corners[corner, 0] - x, corners[corner, 1] - y
            candidates[listed] = corner
            fits = (dx * dx + dy * dy < reach * reach) & _grazes(corners, corner, dx, dy)
            listed += fits & (own < 0 or _grazes(corners, own, dx, dy))
        for corner in candidates[:listed]:
            dx, dy = corners[corner, 2] - x, corners[corner, 3] - y
            bearing = _bearing(dx, dy)
            if _crosses(edges, hiding[bearing], x, y, dx, dy):
                continue
            edge = _first_crossed(shore, x, y, dx, dy)
            if edge >= 0:
                hiding[bearing] = edge
            else:
                seen[count], lengths[count] = corner, math.sqrt(dx * dx + dy * dy)
                count += 1
        starts[index + 1] = count
    return Sights(starts, seen[:count].copy(), lengths[:count].copy())


@jit
def _spread(between: Sights, from_places: Sights, source: int, reach: float, ways: Array) -> None:
    """The shortest way from a location to each corner, by Dijkstra's method with a binary heap."""
    starts, corners, lengths = between
    heap = np.empty(len(ways), np.int32)
    keys = np.empty(len(ways))
    slots = np.full(len(ways), -1, np.int32)  # each corner's index in the heap
    ways[:] = np.inf
    size, so_far = 0, 0.0
    ends, steps = from_places.corners, from_places.lengths
    first, last = from_places.starts[source], from_places.starts[source + 1]
    while True:
        for entry in range(np.uint64(first), np.uint64(last)):
            corner, way = np.uint32(ends[entry]), so_far + steps[entry]
            if way < ways[corner] and way < reach:
                ways[corner] = way
                slot = slots[corner]
                if slot < 0:
                    slot, size = size, size + 1
                while slot and keys[(slot - 1) >> 1] > way:
                    above = (slot - 1) >> 1
                    heap[slot], keys[slot], slots[heap[above]] = heap[above], keys[above], slot
                    slot = above
                heap[slot], keys[slot], slots[corner] = corner, way, slot
        if not size:
            return
        nearest, so_far = heap[0], keys[0]
        size -= 1
        slot, below = 0, 1
        while below < size:
            below += keys[below + 1] < keys[below]
            if keys[below] >= keys[size]:
                break
            heap[slot], keys[slot], slots[heap[below]] = heap[below], keys[below], slot
            slot, below = below, 2 * below + 1
        heap[slot], keys[slot], slots[heap[size]] = heap[size], keys[size], slot
        ends, steps, first, last = corners, lengths, starts[nearest], starts[nearest + 1]


@jit
def detours(
    shore: Shore,
    between: Sights,
    from_places: Sights,
    locations: Array,
    source: int,
    targets: np.ndarray,
    reach: float,
) -> np.ndarray:
    """The way by sea to each target, over the straight line. It is right for ways within reach."""
    edges = shore.edges
    starts, corners, lengths = from_places
    ratios = np.ones(len(targets), np.float32)
    ways = np.empty(len(between.starts) - 1)
    hiding = np.zeros(_BEARINGS, np.int64)
    x, y = locations[source, 0], locations[source, 1]
    spread = False
    for entry in range(len(targets)):
        target = targets[entry]
        dx, dy = locations[target, 0] - x, locations[target, 1] - y
        bearing = _bearing(dx, dy)
        if not _crosses(edges, hiding[bearing], x, y, dx, dy):
            edge = _first_crossed(shore, x, y, dx, dy)
            if edge < 0:
                continue
            hiding[bearing] = edge
        if not spread:
            _spread(between, from_places, source, reach, ways)
            spread = True
        shortest = np.inf
        for sight in range(np.uint64(starts[target]), np.uint64(starts[target + 1])):
            shortest = min(shortest, ways[np.uint32(corners[sight])] + lengths[sight])
        ratios[entry] = shortest / math.sqrt(dx * dx + dy * dy)
    return ratios
