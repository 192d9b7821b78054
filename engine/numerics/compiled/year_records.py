"""The named records that the seascape's yearly loop takes. Importing them does not load numba.

A lane is one run of one design. Lanes advance side by side, so that a matrix is read once for all of them.
"""

from typing import NamedTuple

import numpy as np

from engine.base import Array

NO_CATASTROPHE = -1  # in place of a site. The compiled loop takes any negative number for it


class LifeTable(NamedTuple):
    """As `engine.species.life.Schedule` has it, with the growth when rare."""

    survival: float
    weights: Array
    eggs: Array
    catchable: np.ndarray
    r0: float


class Cohorts(NamedTuple):
    """The state of a batch of runs. The designs take turns along the lanes."""

    # [lane, slot, piece]: at birth, less any catastrophes since. In year t, age a is in slot a - t, wrapped.
    sizes: Array
    left: Array  # [design, age, piece]: the share of its cohort that is alive at the start of the year
    caught: Array  # [design, piece]: the share of the catchable ages, each year


class BaseMap(NamedTuple):
    """One stock's sites, and the pieces into which the reserves cut them."""

    habitat: Array  # [site]
    anchor: Array  # [site]: g
    first_year: np.ndarray  # [site]: recruits live there from this year to the last
    last_year: np.ndarray
    centres: Array  # [site, 3], in km
    site: np.ndarray  # [piece]
    share: Array  # [piece], of its site's habitat
    group: np.ndarray  # [piece]: the reserve, or other part of the sea, under which it is recorded


class Panels(NamedTuple):
    """A compressed matrix, K·diag(weights). Sites are counted by their positions in `order`."""

    order: np.ndarray  # the sites, cluster by cluster
    starts: np.ndarray  # of each cluster in that order
    weights: Array
    row_bases: Array  # [position, mode]
    column_bases: Array
    core: np.ndarray  # between the modes of all the clusters
    column_starts: np.ndarray  # of each cluster's `columns`
    columns: np.ndarray  # of the blocks that are kept whole
    value_starts: np.ndarray
    values: np.ndarray  # of those blocks: for each cluster, [row, column]


_NONE, _NO_BASES = np.empty(0, np.int64), np.empty((0, 0))
NO_PANELS = Panels(
    *(_NONE, _NONE, np.empty(0), _NO_BASES, _NO_BASES, np.empty((0, 0), np.float32)),
    *(_NONE, np.empty(0, np.uint32), _NONE, np.empty(0, np.float32)),
)


class ConnectivityMatrix(NamedTuple):
    """The connectivity of each ocean year, with row = from. Two of its three forms are empty."""

    dense: Array  # [ocean year, from, to]
    starts: np.ndarray  # compressed rows, of all the years stacked
    columns: np.ndarray
    values: Array
    panels: Panels


class EnvironmentalNoise(NamedTuple):
    """The first three are [year, lane]."""

    recruitment: Array  # the factor on all recruits
    ocean_year: np.ndarray
    struck: np.ndarray  # the row of `centres` at the middle of that year's catastrophe
    centres: Array  # [any stock's site, 3], in km
    reach: float  # in a straight line between such centres
    kill: float


class Records(NamedTuple):
    """What the loop writes. All are weights, after the catch."""

    biomass: Array  # [year, lane]
    landings: Array  # [year, lane], or with no years if they are not wanted
    by_group: Array  # [year, group, lane], for as many years as it has room for
    by_site: Array  # [site, lane], in the latest year
