"""The named records that the seascape's loops take. Importing them does not load numba. Lengths are in km."""

from typing import NamedTuple

import numpy as np

from engine.base import Array

# The compiled loops hold copies of these, so edit site_means.py too if one changes.
EARTH_RADIUS = 6371.0088
FIRST_LOG_RADIUS = -36.0  # of a kernel's table, whose rows are evenly spaced in ln r
ROWS_PER_LOG_RADIUS = 1024
LATTICE_PER_CELL = 4
NOTHING = 1e-200  # a mean that is no larger is 0: far below any link that could count


class PlaneKernel(NamedTuple):
    """k(z) = f(r / unit)·exp(lean_x·x + lean_y·y - lean·r), where x, y and r are measured from the peak."""

    # By r: ln f, r·(ln f)', r²·(ln f)'', r over the length on which f is smooth, the most ln f from r on.
    table: Array
    edges: Array  # of rings in each of which f is nearly a polynomial
    unit: float
    peak_x: float
    peak_y: float
    lean_x: float
    lean_y: float
    lean: float  # the length of that vector
    kept: float = 0.0  # its mean from a site to itself, by which other means are judged


class Rules(NamedTuple):
    """Cubature for the offset between a point of each of two sites, from the coarsest rule to the finest."""

    points: Array  # [the pair's shape, point, x or y or weight]
    starts: np.ndarray  # of each rule's points


class Centres(NamedTuple):
    """The step between two sites is that on the globe, or else in x and y, times the detour."""

    x: Array
    y: Array
    radii: Array
    globe: Array  # a unit vector for each site, or none
    cell: float  # 0 for discs
    detours: np.ndarray  # the way by sea over the straight line, between any two of the locations in `rows`
    rows: np.ndarray  # each site's row and column of those. Empty if there is no land


class Remembered(NamedTuple):
    """Means between squares, filled in as they are needed. Threads that race write the same values."""

    by_offset: Array  # for steps of whole cells, with no step in the middle. 0 until known
    lattice: Array  # logarithms, for finer steps about the kernel's peak. NaN until known


class Shore(NamedTuple):
    """The shore's edges, listed under every square of a grid that they touch."""

    edges: Array  # [entry, x or y of one end or the other]
    starts: np.ndarray  # of the entries of the square at column × rows + row
    west: float
    south: float
    side: float
    columns: int
    rows: int


class Sights(NamedTuple):
    """From each of some locations, the straight lines by sea that graze a corner of the land."""

    starts: np.ndarray  # of each location's entries
    corners: np.ndarray
    lengths: Array
