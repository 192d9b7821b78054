"""Where a species lives, and where it is protected."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.base import Array

Stretch = tuple[float, float]


@dataclass(frozen=True)
class Habitat:
    """Pieces of coast, in order from x = 0: (start, end, protected). Larvae that land elsewhere are lost."""

    pieces: tuple[tuple[float, float, bool], ...]
    harvest: float = 1.0  # the share of unprotected adults that is caught before breeding
    period: float | None = None  # the pieces repeat for ever at this spacing

    @classmethod
    def reserve(cls, length: float) -> "Habitat":
        return cls(((0.0, length, True),))

    @classmethod
    def periodic(cls, width: float, period: float, harvest: float) -> "Habitat":
        pieces = ((0.0, width, True), (width, period, False))
        return cls(tuple(piece for piece in pieces if piece[1] - piece[0] > 1e-13 * period), harvest, period)

    @classmethod
    def coast(
        cls, habitat: Sequence[Stretch], reserves: Sequence[Stretch], harvest: float, unit: float
    ) -> "Habitat":
        """From sorted stretches that do not overlap. One unit of the result is `unit` of theirs."""
        living, closed = np.ravel(habitat), np.ravel(reserves)
        cuts = np.union1d(living, closed)
        # Past an odd number of ends is inside a stretch.
        lives, protected = (
            np.searchsorted(ends, cuts[:-1], side="right") % 2 == 1 for ends in (living, closed)
        )
        x = (cuts - living[0]) / unit
        kept = lives & (np.diff(x) > 1e-13 * (living[-1] - living[0]) / unit)
        return cls(
            tuple(zip(x[:-1][kept].tolist(), x[1:][kept].tolist(), protected[kept].tolist(), strict=True)),
            harvest,
        )

    @cached_property
    def columns(self) -> tuple[Array, Array, NDArray[np.bool_]]:
        """The starts, the ends, and which are protected."""
        starts, ends, protected = np.array(self.pieces, dtype=float).reshape(-1, 3).T
        return starts, ends, protected > 0

    @property
    def length(self) -> float:
        return self.period or self.pieces[-1][1]

    @property
    def is_one_reserve(self) -> bool:
        return self.period is None and len(self.pieces) == 1 and self.pieces[0][2]

    def breeding(self) -> "Habitat":
        """Without the pieces where no adult lives to breed, which the growth rate does not depend on."""
        if self.harvest < 1:
            return self
        pieces = [piece for piece in self.pieces if piece[2]]
        origin = pieces[0][0] if pieces else 0.0
        return Habitat(
            tuple((start - origin, end - origin, True) for start, end, _ in pieces), 1.0, self.period
        )

    def cover(self, edges: Array) -> Array:
        """For the cells between these edges, the shares that are protected (row 0) and fished (row 1)."""
        starts, ends, protected = self.columns
        x, rows = np.c_[starts, ends].ravel(), []
        for kind in (protected, ~protected):
            total = np.cumsum(np.c_[np.zeros_like(starts), (ends - starts) * kind].ravel())
            rows.append(np.diff(np.interp(edges, x, total)) / np.diff(edges))
        return np.clip(rows, 0, 1)
