"""Following a population through time, on even cells that resolve any pattern it may form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.table import tabulate
from engine.species.growth import Law
from engine.species.kernels import Kernel

_MOST_FOR_MATRIX = 400  # cells; with more, Fourier transforms are quicker
_WORK_PER_CALL = 1_000_000  # in cell-generations: some milliseconds, so that a cancel is prompt


class Stepper:
    """Advances densities, with one row per point and one column per growth law."""

    widths: Array  # the length that each point stands for

    def _run(self, laws: Array, state: Array, totals: Array) -> None:
        raise NotImplementedError

    def filled(self, density: float, lanes: int = 1) -> Array:
        return np.full((len(self.widths), lanes), float(density))

    def advance(self, laws: Sequence[Law], state: Array, generations: int) -> Array:
        """Change `state` in place, and return each generation's abundance by lane."""
        packed = np.ascontiguousarray(np.array(laws, dtype=float).T)
        totals = np.empty((generations, len(laws)))
        chunk = max(1, _WORK_PER_CALL // state.size)
        for first in range(0, generations, chunk):
            checkpoint()
            self._run(packed, state, totals[first : first + chunk])
        return totals


@dataclass(eq=False)
class MatrixStepper(Stepper):
    matrix: Array
    widths: Array

    def _run(self, laws: Array, state: Array, totals: Array) -> None:
        compiled.stepping.run_matrix(self.matrix, self.widths, laws, state, totals)


def cells_needed(kernel: Kernel, length: float, per_distance: float) -> int:
    """Cells for this many per dispersal distance, and more where a current steepens the upstream side."""
    return math.ceil(length * per_distance * (1 + min(abs(kernel.drift), 4) / 2))


class Grid(Stepper):
    """Even cells on (0, length). Dispersal between them depends only on their distance apart."""

    def __init__(self, kernel: Kernel, length: float, cells: int) -> None:
        self.kernel, self.length, self.cells = kernel, length, cells
        self.width = length / cells
        self.widths = np.full(cells, self.width)
        self.centres = (np.arange(cells) + 0.5) * self.width

    def shares(self, furthest: int) -> Array:
        """The shares of a cell's larvae that move by -furthest, ..., furthest cells."""
        offsets = np.arange(-furthest, furthest + 1) * self.width
        table = tabulate(self.kernel, self.length)
        if table is None:
            return np.zeros_like(offsets)
        pairs = np.c_[
            offsets, offsets + self.width, np.zeros_like(offsets), np.full_like(offsets, self.width)
        ]
        return np.maximum(table.blocks(pairs, 1)[:, 0, 0], 0) * table.mass / self.width

    @cached_property
    def matrix(self) -> Array:
        shares = self.shares(self.cells - 1)
        shares[shares < 1e-50] = 0  # their products would be subnormal, and slow
        return np.ascontiguousarray(
            scipy.linalg.toeplitz(shares[self.cells - 1 :], shares[self.cells - 1 :: -1])
        )

    @cached_property
    def _recursion_terms(self) -> Array | None:
        if self.kernel.decay_rates is None:
            return None
        left, stay, right = self.shares(1)
        left_decay, right_decay = np.exp(-np.array(self.kernel.decay_rates) * self.width)
        return np.array([stay, right, right_decay, left, left_decay])

    @cached_property
    def _transform(self) -> tuple[int, np.ndarray]:
        size = scipy.fft.next_fast_len(2 * self.cells - 1, real=True)
        return size, scipy.fft.rfft(self.shares(self.cells - 1), size)[:, None]

    def _run(self, laws: Array, state: Array, totals: Array) -> None:
        if self._recursion_terms is not None:
            compiled.stepping.run_recursions(self._recursion_terms, self.widths, laws, state, totals)
        elif self.cells <= _MOST_FOR_MATRIX:
            compiled.stepping.run_matrix(self.matrix, self.widths, laws, state, totals)
        else:
            self._run_transforms(laws, state, totals)

    def _run_transforms(self, laws: Array, state: Array, totals: Array) -> None:
        size, spectrum = self._transform
        larvae = np.empty_like(state)
        for total in totals:
            compiled.stepping.breed(state, laws, larvae)
            spread = scipy.fft.irfft(scipy.fft.rfft(larvae, size, axis=0) * spectrum, size, axis=0)
            state[:] = spread[self.cells - 1 : 2 * self.cells - 1]
            # Rounding noise upstream would otherwise reseed a population that is being washed out.
            state[state < 1e-14 * larvae.max(axis=0)] = 0
            total[:] = self.widths @ state
