"""Following a population through time, on even cells that resolve any pattern it may form."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.habitat import Habitat
from engine.numerics.periodic import wrapped
from engine.numerics.table import tabulate
from engine.species.growth import Law
from engine.species.kernels import Kernel

_MOST_FOR_MATRIX = 400  # cells; with more, Fourier transforms are quicker
_WORK_PER_CALL = 1_000_000  # in cell-generations: some milliseconds, so that a cancel is prompt


class Stepper:
    """Advances densities, with one row per point and one column per growth law.

    `widths` is the length that each point stands for, and `cover` the shares of that length
    which are protected (row 0) and fished (row 1).
    """

    matrix: Array

    def __init__(self, widths: Array, cover: Array, harvest: float) -> None:
        self.cover, self.harvest = np.ascontiguousarray(cover, dtype=float), float(harvest)
        fished = [widths * harvest * cover[1]] if cover[1].any() else []
        self._measures = np.array([widths * (cover[0] + (1 - harvest) * cover[1]), *fished])

    @classmethod
    def of_matrix(
        cls, matrix: Array, widths: Array, protected: np.ndarray, harvest: float = 1.0
    ) -> "Stepper":
        stepper = Stepper(widths, np.array([protected, ~protected], dtype=float), harvest)
        stepper.matrix = matrix
        return stepper

    @classmethod
    def space_free(cls, kept: float, length: float = 1.0) -> "Stepper":
        """N' = kept · f(N)."""
        return cls.of_matrix(np.array([[kept]]), np.array([length]), np.array([True]))

    @property
    def extent(self) -> float:
        return float(self._measures[0].sum())

    def filled(self, density: float, lanes: int = 1) -> Array:
        return np.full((self.cover.shape[1], lanes), float(density))

    def nudge(self, state: Array) -> None:
        """Disturb it by about 1%, unevenly, so that it cannot rest on an unstable or symmetric state."""
        points = len(state)
        state *= (
            1
            + 0.01 * (np.linspace(-1, 0.5, points) + np.random.default_rng(0).uniform(-1, 1, points))[:, None]
        )

    def advance(self, laws: Sequence[Law] | Array, state: Array, generations: int) -> Array:
        """Change `state` in place, and return each generation's abundance (after the catch) by lane."""
        return self.record(laws, state, generations)[:, 0]

    def record(self, laws: Sequence[Law] | Array, state: Array, generations: int) -> Array:
        """The same, but returning [generation, abundance or catch, lane]."""
        packed = np.ascontiguousarray(np.array(laws, dtype=float).T)
        totals = np.zeros((generations, 2, len(laws)))
        chunk = max(1, _WORK_PER_CALL // state.size)
        for first in range(0, generations, chunk):
            checkpoint()
            self._run(packed, state, totals[first : first + chunk])
        return totals

    def _run(self, laws: Array, state: Array, totals: Array) -> None:
        compiled.stepping.run_matrix(
            self.matrix, self.cover, self.harvest, self._measures, laws, state, totals
        )


def steepening(kernel: Kernel) -> float:
    """How many times the cells it takes, where a current steepens the upstream side."""
    return 1 + min(abs(kernel.drift), 4) / 2


def cells_needed(kernel: Kernel, length: float, per_distance: float) -> int:
    """Cells for this many per dispersal distance in still water."""
    return math.ceil(length * per_distance * steepening(kernel))


class Grid(Stepper):
    """Even cells over a habitat. Dispersal between them depends only on their distance apart.

    A `tilt` leaves growth rates as they are, but not densities.
    """

    def __init__(self, kernel: Kernel, habitat: Habitat, cells: int, tilt: float = 0.0) -> None:
        self.kernel, self.habitat, self.cells, self._tilt = kernel, habitat, cells, tilt
        self.is_small = cells <= _MOST_FOR_MATRIX
        self.width = habitat.length / cells
        self.centres = (np.arange(cells) + 0.5) * self.width
        cover = habitat.cover(np.linspace(0, habitat.length, cells + 1))
        super().__init__(np.full(cells, self.width), cover, habitat.harvest)

    def shares(self, furthest: int) -> Array:
        """The shares of a cell's larvae that move by -furthest, ..., furthest cells."""
        return self._shares_at(np.arange(-furthest, furthest + 1))

    def _shares_at(self, moves: np.ndarray) -> Array:
        offsets, period = moves * self.width, self.habitat.period
        table = (
            wrapped(self.kernel, period) if period else tabulate(self.kernel, self.habitat.length, self._tilt)
        )
        if table is None:
            return np.zeros_like(offsets)
        pairs = np.column_stack([offsets, offsets + self.width, 0 * offsets, 0 * offsets + self.width])
        return np.maximum(table.blocks(pairs, 1)[:, 0, 0], 0) * table.mass / self.width

    @cached_property
    def matrix(self) -> Array:  # type: ignore[override]
        shares, last = self.shares(self.cells - 1), self.cells - 1
        shares[shares < 1e-50] = 0  # their products would be subnormal, and slow
        return np.ascontiguousarray(scipy.linalg.toeplitz(shares[last:], shares[last::-1]))

    @cached_property
    def recursion_terms(self) -> Array:
        """What disperses a kernel of two exponentials in linear time. Empty for any other."""
        peak = math.floor(self.kernel.centre / self.width)
        if self.kernel.decay_rates is None or self.habitat.period or not 2 - self.cells < peak <= 0:
            return np.empty(0)
        rates = np.add(self.kernel.decay_rates, (self._tilt, -self._tilt))
        if rates.min() < 0:  # tilted so far that a sweep could overflow
            return np.empty(0)
        return np.concatenate([[peak], self._shares_at(peak + np.arange(-1, 3)), np.exp(-rates * self.width)])

    @cached_property
    def _transform(self) -> tuple[int, np.ndarray]:
        size = scipy.fft.next_fast_len(2 * self.cells - 1, real=True)
        return size, scipy.fft.rfft(self.shares(self.cells - 1), size)[:, None]

    def _run(self, laws: Array, state: Array, totals: Array) -> None:
        if self.kernel.centre == 0 and len(terms := self.recursion_terms):
            compiled.stepping.run_recursions(
                terms, self.cover, self.harvest, self._measures, laws, state, totals
            )
        elif self.is_small:
            super()._run(laws, state, totals)
        else:
            self._run_transforms(laws, state, totals)

    def spread(self, larvae: Array, out: Array) -> None:
        """Dispersal by Fourier transforms."""
        size, spectrum = self._transform
        whole = scipy.fft.irfft(scipy.fft.rfft(larvae, size, axis=0) * spectrum, size, axis=0)
        out[:] = whole[self.cells - 1 : 2 * self.cells - 1]
        # Rounding noise upstream would otherwise reseed a population that is being washed out.
        out[out < 1e-14 * np.abs(spectrum[0]) * larvae.max(axis=0)] = 0

    def _run_transforms(self, laws: Array, state: Array, totals: Array) -> None:
        larvae = np.empty_like(state)
        for total in totals:
            checkpoint()
            compiled.stepping.breed(state, laws, self.cover, self.harvest, larvae)
            self.spread(larvae, state)
            total[: len(self._measures)] = self._measures @ state
