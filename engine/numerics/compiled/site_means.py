"""The mean of a kernel over two sites, for every pair. numerics/seascape/by_distance.py has the method.

A step is the way from one site's centre to the other's, in km east and north. `a` and `b` are the radii of
two discs, and are not used if the sites are squares.
"""

import math

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.sea_records import (
    EARTH_RADIUS,
    FIRST_LOG_RADIUS,
    LATTICE_PER_CELL,
    NOTHING,
    ROWS_PER_LOG_RADIUS,
    Centres,
    PlaneKernel,
    Remembered,
    Rules,
)

_LOG_DENSITY, _SLOPE, _CURVATURE, _ROUGHNESS, _HIGHEST = range(5)  # the columns of a kernel's table
# Roughness is the two sites' extent over the length on which the kernel is smooth.
_ONE_POINT_UP_TO = 0.15
_ONE_POINT_ROUND_LAND_UP_TO = 0.8  # good to about 0.1%, which is more than the way's length is
_RULES_UP_TO = np.array([0.6, 1.3, 2.7])
# A link that is weak beside what a site keeps needs fewer digits, and a faint one none.
_WEAK, _WEAK_ALLOWANCE, _FAINT = 1e-3, 3.0, 1e-9
_WELL_APART = 1.2  # extents, so that no rule straddles the peak
_X, _W = np.polynomial.legendre.leggauss(6)
_PLUME = np.array([-7.0, -4.0, -2.0, 0.0, 2.0, 4.0, 7.0])  # where an arc is cut, in widths of a plume
_MOST_CUTS = 24
_NEGLIGIBLE_LOG = 20.0  # a ring that adds this much less than the best is left out
_ON_THE_GRID = 1e-7  # of a cell
_LEAST = 1e-300


@jit
def _place(rows: int, radius: float) -> tuple[np.uint32, float]:
    """The row at or before a radius, and the share of the way to the next."""
    index = min(max((math.log(radius) - FIRST_LOG_RADIUS) * ROWS_PER_LOG_RADIUS, 0.0), rows - 2.0)
    return np.uint32(index), index - np.uint32(index)


@jit
def _log_density(table: Array, radius: float) -> float:
    row, share = _place(len(table), radius)
    return float((1 - share) * table[row, _LOG_DENSITY] + share * table[row + 1, _LOG_DENSITY])


@jit
def _overlap(cell: float, a: float, b: float, x: float, y: float) -> float:
    """The density of the offset between a point of each site: their overlap, over both their areas."""
    if cell:
        return max(cell - abs(x), 0.0) * max(cell - abs(y), 0.0) / cell**4
    apart = math.sqrt(x * x + y * y)
    if apart >= a + b:
        return 0.0
    if apart <= abs(a - b):
        return 1 / (math.pi * max(a, b) ** 2)
    to_chord = (apart + (a - b) * (a + b) / apart) / 2
    half_chord = math.sqrt(max((a + b - apart) * (a + b + apart) * (apart**2 - (a - b) ** 2), 0)) / (
        2 * apart
    )
    lens = a * a * math.atan2(half_chord, to_chord) + b * b * math.atan2(half_chord, apart - to_chord)
    return max(lens - apart * half_chord, 0.0) / (math.pi * a * b) ** 2


@jit
def _add_cut(cuts: Array, count: int, angle: float) -> int:
    """Keeps the cuts in order, each between -π and π."""
    angle -= 2 * math.pi * math.floor(angle / (2 * math.pi) + 0.5)
    index = count
    while index and cuts[index - 1] > angle:
        cuts[index] = cuts[index - 1]
        index -= 1
    cuts[index] = angle
    return count + 1


@jit
def _round_circle(
    lean: float, heading: float, cell: float, a: float, b: float, x: float, y: float, r: float, cuts: Array
) -> float:
    """The integral of overlap × lean round a circle about the peak, in arcs between the overlap's corners."""
    count = _add_cut(cuts, 0, heading + math.pi)
    if cell:
        for line in (-cell, 0.0, cell):
            if abs(x + line) < r:
                angle = math.acos((x + line) / r)
                count = _add_cut(cuts, _add_cut(cuts, count, angle), -angle)
            if abs(y + line) < r:
                angle = math.asin((y + line) / r)
                count = _add_cut(cuts, _add_cut(cuts, count, angle), math.pi - angle)
    else:
        apart, toward = math.sqrt(x * x + y * y), math.atan2(y, x)
        count = _add_cut(cuts, count, toward)
        for edge in (a + b, abs(a - b)):
            if abs(apart - r) < edge < apart + r:
                angle = 2 * math.asin(math.sqrt(min((edge**2 - (apart - r) ** 2) / (4 * apart * r), 1.0)))
                count = _add_cut(cuts, _add_cut(cuts, count, toward + angle), toward - angle)
    if lean * r > 0.5:
        for widths in _PLUME:
            if abs(widths) < math.pi * math.sqrt(lean * r):
                count = _add_cut(cuts, count, heading + widths / math.sqrt(lean * r))
    cuts[count] = cuts[0] + 2 * math.pi
    total = 0.0
    for arc in range(count):
        middle, half = (cuts[arc] + cuts[arc + 1]) / 2, (cuts[arc + 1] - cuts[arc]) / 2
        if not _overlap(cell, a, b, r * math.cos(middle) - x, r * math.sin(middle) - y):
            continue
        for node in range(len(_X)):
            angle = middle + half * _X[node]
            value = _overlap(cell, a, b, r * math.cos(angle) - x, r * math.sin(angle) - y)
            if lean:
                value *= math.exp(lean * r * (math.cos(angle - heading) - 1))
            total += half * _W[node] * value
    return total


@jit
def _by_rings(kernel: PlaneKernel, cell: float, a: float, b: float, x: float, y: float) -> float:
    """In polar coordinates about the peak, where even an infinite one is tame. x and y are from the peak."""
    if cell:
        nearest = math.hypot(max(abs(x) - cell, 0.0), max(abs(y) - cell, 0.0))
        furthest = math.hypot(abs(x) + cell, abs(y) + cell)
        corners = x - cell, x, x + cell, y - cell, y, y + cell
    else:
        apart = math.hypot(x, y)
        nearest, furthest = max(apart - a - b, 0.0), apart + a + b
        corners = apart - a - b, apart - a + b, apart, apart + a - b, 0.0, 0.0
    table, edges = kernel.table, kernel.edges
    best = -np.inf
    for edge in edges:
        r = min(max(edge, nearest), furthest)
        best = max(best, _log_density(table, r / kernel.unit) + 2 * math.log(r))
        if edge > furthest:
            break
    heading = math.atan2(kernel.lean_y, kernel.lean_x)
    widest = max(min(2 / kernel.lean, (furthest - nearest) / 3), (furthest - nearest) / 24)
    cuts = np.empty(_MOST_CUTS)
    total, low, panel = 0.0, max(nearest, edges[0]), 0
    while low < furthest:
        while panel < len(edges) and edges[panel] <= low:
            panel += 1
        high = min(furthest, low + widest, edges[panel] if panel < len(edges) else np.inf)
        for corner in corners:
            if low < abs(corner) < high:
                high = abs(corner)
        for across in corners[:3]:
            for up in corners[3:]:
                if cell and low < math.hypot(across, up) < high:
                    high = math.hypot(across, up)
        if high <= low:
            break
        peak = max(_log_density(table, low / kernel.unit), _log_density(table, high / kernel.unit))
        if peak + 2 * math.log(high) > best - _NEGLIGIBLE_LOG:
            for node in range(len(_X)):
                r = low + (high - low) * (_X[node] + 1) / 2
                ring = r * math.exp(_log_density(table, r / kernel.unit)) * _W[node] * (high - low) / 2
                total += ring * _round_circle(kernel.lean, heading, cell, a, b, x, y, r, cuts)
        low = high
    return total


@jit
def _at_one_point(
    table: Array, unit: float, lean_x: float, lean_y: float, lean: float, variance: float, x: float, y: float
) -> tuple[float, float]:
    """The mean as k·exp(σ²∇²k/2k), and one over the length on which k is smooth.

    It takes the kernel's fields singly, since handing over the record would cost more than the work.
    """
    r = math.sqrt(x * x + y * y) + _LEAST
    per_r = 1 / r
    row, share = _place(len(table), r / unit)
    log_density = (1 - share) * table[row, _LOG_DENSITY] + share * table[row + 1, _LOG_DENSITY]
    slope = table[row, _SLOPE] * per_r - lean
    along = (lean_x * x + lean_y * y) * per_r
    laplacian = (table[row, _CURVATURE] * per_r + slope) * per_r + slope * (slope + 2 * along) + lean * lean
    roughness = table[row, _ROUGHNESS] * per_r + math.sqrt(2 * lean * (abs(lean - along) + per_r))
    return math.exp(log_density + (along - lean) * r + variance * laplacian / 2), roughness


@jit
def pair_mean(
    kernel: PlaneKernel, rules: Rules, cell: float, a: float, b: float, x: float, y: float
) -> float:
    """The mean for a step of x and y, by the cheapest rule that is accurate there."""
    table, _, unit, peak_x, peak_y, lean_x, lean_y, lean, kept = kernel
    x, y = x - peak_x, y - peak_y
    size, extent = (cell, math.sqrt(2) * cell) if cell else (math.sqrt(a * a + b * b), a + b)
    variance = size * size / (6 if cell else 4)
    mean, roughness = _at_one_point(table, unit, lean_x, lean_y, lean, variance, x, y)
    roughness *= extent
    if roughness < _ONE_POINT_UP_TO:
        return mean
    apart = math.sqrt(x * x + y * y)
    if apart > _WELL_APART * extent:
        # The lean is concave, so its tangent bounds it.
        against = max(lean - (lean_x * x + lean_y * y) / apart, 0.0)
        row, _ = _place(len(table), (apart - extent) / unit)
        most = math.exp(
            table[row, _HIGHEST] + min(extent * math.sqrt(2 * lean * against) - against * apart, 0)
        )
        if most < _FAINT * kept:
            return mean if mean < most else most
        if most < _WEAK * kept:
            roughness /= _WEAK_ALLOWANCE
    for level in range(len(_RULES_UP_TO)):
        if roughness < _RULES_UP_TO[level]:
            points = rules.points
            shape = 0 if cell else int(2 * (min(a, b) / size) ** 2 * (len(points) - 1) + 0.5)
            total = 0.0
            for point in range(rules.starts[level], rules.starts[level + 1]):
                east, north = x + size * points[shape, point, 0], y + size * points[shape, point, 1]
                r = math.sqrt(east * east + north * north)
                leaning = lean_x * east + lean_y * north - lean * r
                total += points[shape, point, 2] * math.exp(_log_density(table, r / unit) + leaning)
            return total
    return _by_rings(kernel, cell, a, b, x, y)


@jit
def _on_globe(globe: Array, i: int, j: int) -> tuple[float, float]:
    """The great circle's length, in its direction halfway along."""
    dx, dy, dz = globe[j, 0] - globe[i, 0], globe[j, 1] - globe[i, 1], globe[j, 2] - globe[i, 2]
    mx, my, mz = globe[j, 0] + globe[i, 0], globe[j, 1] + globe[i, 1], globe[j, 2] + globe[i, 2]
    length = 2 * EARTH_RADIUS * math.asin(min(math.sqrt(dx * dx + dy * dy + dz * dz) / 2, 1.0))
    east, north = mx * dy - my * dx, dz * math.sqrt(mx * mx + my * my + mz * mz)
    norm = math.sqrt(east * east + north * north)
    return (length * east / norm, length * north / norm) if norm else (length, 0.0)


@jit
def means(
    kernel: PlaneKernel,
    rules: Rules,
    centres: Centres,
    known: Remembered,
    reach: float,
    weights: Array,
    first: int,
    out: Array,
    mirror: Array,
) -> None:
    """out[i - first, j] = weights[j] × the mean from site i to site j, unless they are `reach` apart.

    If the means are the same both ways, `mirror` may be the whole matrix, to fill at half the cost.
    It is one long loop because a call that hands over the records costs more than most pairs do.
    """
    x, y, radii, globe, cell, detours, rows = centres
    table, _, unit, peak_x, peak_y, lean_x, lean_y, lean, kept = kernel
    by_offset, lattice = known
    columns_aside, rows_aside = by_offset.shape[0] // 2, by_offset.shape[1] // 2
    per_cell = 1 / cell if cell else 0.0
    round_land, per_spacing, middle = (
        cell > 0 and len(rows) > 0,
        LATTICE_PER_CELL * per_cell,
        len(lattice) // 2,
    )
    for i in range(first, first + len(out)):
        for j in range(i + 1 if len(mirror) else len(x)):
            east, north = _on_globe(globe, i, j) if len(globe) else (x[j] - x[i], y[j] - y[i])
            detour = detours[rows[i], rows[j]] if len(rows) else 1.0
            extent = math.sqrt(2) * cell if cell else radii[i] + radii[j]
            if not (east * east + north * north) * detour * detour < (reach + extent) ** 2:
                continue
            east, north = east * detour, north * detour
            column, row, on_grid = 0, 0, False
            if cell and detour == 1:
                column, row = math.floor(east * per_cell + 0.5), math.floor(north * per_cell + 0.5)
                on_grid = abs(east * per_cell - column) + abs(north * per_cell - row) < _ON_THE_GRID
            if on_grid and abs(column) <= columns_aside and abs(row) <= rows_aside:
                mean = by_offset[column + columns_aside, row + rows_aside]
                if not mean:
                    mean = pair_mean(kernel, rules, cell, 0.0, 0.0, column * cell, row * cell) + _LEAST
                    by_offset[column + columns_aside, row + rows_aside] = mean
            else:
                variance = cell * cell / 6 if cell else (radii[i] ** 2 + radii[j] ** 2) / 4
                mean, roughness = _at_one_point(
                    table, unit, lean_x, lean_y, lean, variance, east - peak_x, north - peak_y
                )
                roughness *= extent
                rough = not roughness < (_ONE_POINT_ROUND_LAND_UP_TO if round_land else _ONE_POINT_UP_TO)
                # Most pairs within reach may be against the current, so those must be cheap.
                if lean and NOTHING < mean < _FAINT * kept and roughness < _RULES_UP_TO[-1]:
                    rough = False
                across, up = (east - peak_x) * per_spacing + middle, (north - peak_y) * per_spacing + middle
                if rough and round_land and 0 <= across < 2 * middle and 0 <= up < 2 * middle:
                    log_mean = 0.0
                    for corner in range(4):
                        column, row = int(across) + corner // 2, int(up) + corner % 2
                        if math.isnan(lattice[column, row]):
                            east, north = (column - middle) / per_spacing, (row - middle) / per_spacing
                            mean = pair_mean(kernel, rules, cell, 0.0, 0.0, peak_x + east, peak_y + north)
                            lattice[column, row] = math.log(mean + _LEAST)
                        log_mean += (1 - abs(across - column)) * (1 - abs(up - row)) * lattice[column, row]
                    mean = math.exp(log_mean)
                elif rough:
                    mean = pair_mean(kernel, rules, cell, radii[i], radii[j], east, north)
            if mean > NOTHING:
                out[i - first, j] = weights[j] * mean
                if len(mirror):
                    mirror[j, i] = weights[i] * mean
