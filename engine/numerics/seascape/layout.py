"""Where the sites are, and how far it is between them by sea."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.caching import shared_property
from engine.numerics.compiled.sea_records import EARTH_RADIUS, Centres
from engine.numerics.seascape.compressed import FEWEST_COMPRESSED, MOST_SPARSE, Clusters
from engine.numerics.seascape.sea import Sea, sea_around

MOST_FOR_ALL_PAIRS = 10_000  # sites: the detours between so many take 400 MB
_LEAST_RADIUS = 1e-6  # km. An infinite peak has no mean over a mere point
_SAMPLE = 256  # sites whose neighbours are counted


@dataclass(frozen=True, eq=False)
class Layout:
    """Layouts with the same land and region share what is known of the ways round it."""

    x: Array  # km east
    y: Array
    areas: Array  # km². A site is a disc of this area, unless there is a `cell`
    cell: float | None  # then every site is a square of this side, on one grid
    land: Rings  # in km. Each ring is filled, and they may overlap
    degrees: Array | None = None  # [site, longitude or latitude]. If given, distances are on the globe
    region: Array | None = None  # every centre on the map, if these are only some

    @property
    def moved_off_land(self) -> int:
        """How many centres lie on land, and are taken from the nearest sea instead."""
        return self._afloat[1]

    @property
    def shore_error(self) -> float:
        """By how many km the shore was smoothed, if it had too many corners."""
        return self._sea.smoothed_by if self._sea else 0.0

    @cached_property
    def spacing(self) -> float:
        """The usual distance from a site to the next."""
        return self.cell or float(np.median(self._tree.query(self._tree.data, [2])[0]))

    @property
    def _sea(self) -> Sea | None:
        region = self._given if self.region is None else self.region
        return sea_around(self.land, region) if len(self.land) else None

    @cached_property
    def _given(self) -> Array:
        return np.column_stack([self.x, self.y]).astype(float)

    @cached_property
    def _afloat(self) -> tuple[Array, int]:
        sea = self._sea
        return sea.afloat(self._given) if sea else (self._given, 0)

    @cached_property
    def _globe(self) -> Array:
        """A unit vector to each centre, once it is at sea."""
        if self.degrees is None:
            return np.empty((0, 3))
        east, north = np.radians(self.degrees).T
        # A move off land is short, so the plane's north will do for the true one.
        to_east, to_north = (self._afloat[0] - self._given).T / EARTH_RADIUS
        east, north = east + to_east / np.cos(north), north + to_north
        return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])

    @cached_property
    def _tree(self) -> Any:
        return scipy.spatial.cKDTree(self._afloat[0] if self.degrees is None else EARTH_RADIUS * self._globe)

    def _straight(self, chords: Array) -> Array:
        """Lengths over the surface, from those between the tree's points."""
        if self.degrees is None:
            return chords
        return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / (2 * EARTH_RADIUS), 1))

    def _detours(self) -> tuple[np.ndarray, np.ndarray]:
        sea = self._sea
        return (
            sea.detours(self._afloat[0], self.cell)
            if sea
            else (np.empty((0, 0), np.float32), np.empty(0, np.int64))
        )

    @property
    def radii(self) -> Array:
        return np.maximum(np.sqrt(self.areas / math.pi), _LEAST_RADIUS)

    @shared_property
    def clusters(self) -> Clusters:
        return Clusters.of(self._afloat[0])

    def centres(self, order: np.ndarray) -> Centres:
        x, y = self._afloat[0][order].T.copy()
        detours, rows = self._detours()
        globe, rows = (one[order] if len(one) else one for one in (self._globe, rows))
        return Centres(x, y, self.radii[order], globe, float(self.cell or 0), detours, rows)

    def share_within(self, reach: float) -> float:
        """Roughly, the share of all pairs that are so near in a straight line."""
        sample = self._tree.data[:: math.ceil(len(self.x) / _SAMPLE)]
        return float(self._tree.query_ball_point(sample, reach, return_length=True).mean() / len(self.x))

    def is_sparse(self, share: float, sparse_under: float) -> bool:
        """Whether a matrix with this share of all pairs is best kept as a list of links."""
        return share < sparse_under and not (self.is_compressed and share * len(self.x) > MOST_SPARSE)

    @property
    def is_compressed(self) -> bool:
        """Whether a full matrix between these sites would be."""
        return FEWEST_COMPRESSED <= len(self.x) <= MOST_FOR_ALL_PAIRS

    def lengths_between(self, sites: np.ndarray, others: np.ndarray) -> Array:
        """The distances by sea, which are infinite where there is no way."""
        lengths = self._straight(
            scipy.spatial.distance.cdist(*(self._tree.data[one] for one in (sites, others)))
        )
        detours, rows = self._detours()
        return lengths * detours[rows[sites]][:, rows[others]] if len(rows) else lengths

    def pairs_within(self, reach: float) -> tuple[np.ndarray, np.ndarray, Array]:
        """Each pair that is so near by sea, once: its two sites, and the length of the way."""
        first, second = self._tree.query_pairs(reach, output_type="ndarray").astype(np.int32).T
        lengths = self._straight(
            np.sqrt(sum((axis[first] - axis[second]) ** 2 for axis in self._tree.data.T))
        )
        if sea := self._sea:
            lengths *= sea.near_detours(self._afloat[0], first, second, reach)
        near = lengths < reach
        return first[near], second[near], lengths[near]
