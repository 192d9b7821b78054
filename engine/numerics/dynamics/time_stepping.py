"""Following a population through time: n'(x) = ∫ k(x - y) f(n(y)) dy (Reimer 2013, equation 1.4.4).

Even cells of constant density resolve any pattern that it may form. The method is of second order in their
width, since the shares that move between cells are exact integrals of the kernel.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.compiled.records import ExponentialTails, Lanes
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dispersal.kernel_table import tabulate
from engine.numerics.dispersal.periodic_kernel import wrapped
from engine.numerics.tools import quadrature
from engine.species.growth import Recruitment
from engine.species.kernels import Kernel

ABUNDANCE, CATCH = 0, 1  # the columns of a record
_MOST_FOR_MATRIX = 400  # cells; with more, Fourier transforms are quicker
_WORK_PER_CALL = 1_000_000  # in cell-generations: some milliseconds, so that a cancel is prompt
_THINNER_BY = 4  # factors of a higher rank than the cells over this would gain little
_RANK_NOISE = 1e-13  # of the largest share
_NUDGE = 0.01
_TRANSFORM_NOISE = 1e-14  # of the highest density


class Stepper:
    """Advances a state, which is [point, lane] with a lane for each recruitment function.

    `widths` is the length that each point stands for, and `cover` the shares of that length
    which are protected (row 0) and fished (row 1).
    """

    matrix: Array

    def __init__(self, widths: Array, cover: Array, harvest: float) -> None:
        self.cover = np.ascontiguousarray(cover, dtype=float)
        self.harvest = float(harvest)
        protected, fished = cover
        measures = [widths * (protected + (1 - harvest) * fished)]
        if fished.any():
            measures.append(widths * harvest * fished)
        self._measures = np.array(measures)

    @classmethod
    def of_matrix(
        cls, matrix: Array, widths: Array, protected: np.ndarray, harvest: float = 1.0
    ) -> "Stepper":
        stepper = Stepper(widths, np.array([protected, ~protected], dtype=float), harvest)
        stepper.matrix = matrix
        return stepper

    @classmethod
    def space_free(cls, success: float, length: float = 1.0) -> "Stepper":
        """N' = success · f(N) (Reimer 2013, equation 2.2.1)."""
        return cls.of_matrix(np.array([[success]]), np.array([length]), np.array([True]))

    @property
    def extent(self) -> float:
        """The abundance at a density of 1."""
        return float(self._measures[ABUNDANCE].sum())

    def filled(self, density: float, lanes: int = 1) -> Array:
        return np.full((self.cover.shape[1], lanes), float(density))

    def nudge(self, state: Array) -> None:
        """Disturb it by about 1%, unevenly, so that it cannot rest on an unstable or symmetric state."""
        slope = np.linspace(-1, 0.5, len(state))
        noise = np.random.default_rng(0).uniform(-1, 1, len(state))
        state *= 1 + _NUDGE * (slope + noise)[:, None]

    def advance(self, recruitments: Sequence[Recruitment] | Array, state: Array, generations: int) -> Array:
        """Change `state` in place, and return the abundance after the catch, as [generation, lane]."""
        return self.record(recruitments, state, generations)[:, ABUNDANCE]

    def record(self, recruitments: Sequence[Recruitment] | Array, state: Array, generations: int) -> Array:
        """The same, but returning [generation, abundance or catch, lane]."""
        lanes = Lanes.of(recruitments)
        totals = np.zeros((generations, 2, len(recruitments)))
        chunk = max(1, _WORK_PER_CALL // state.size)
        for first in range(0, generations, chunk):
            checkpoint()
            self._run(lanes, state, totals[first : first + chunk])
        return totals

    def _run(self, lanes: Lanes, state: Array, totals: Array) -> None:
        compiled.stepping.run_matrix(
            self.matrix, np.empty((0, 0)), self.cover, self.harvest, self._measures, lanes, state, totals
        )


def steepening(kernel: Kernel) -> float:
    """How many times the cells it takes, where a current steepens the upstream side."""
    return 1 + min(abs(kernel.drift), 4) / 2


def cells_needed(kernel: Kernel, length: float, per_distance: float) -> int:
    """Cells for this many per dispersal distance in still water."""
    return math.ceil(length * per_distance * steepening(kernel))


class EvenCells(Stepper):
    """Even cells over a habitat. Dispersal between them depends only on their distance apart.

    So it is a Toeplitz matrix, two thin factors of that, a product of Fourier transforms, or for the Laplace
    kernel two sweeps, whichever is quickest. A `tilt` leaves growth rates as they are, but not densities.
    """

    def __init__(self, kernel: Kernel, habitat: Habitat, cells: int, tilt: float = 0.0) -> None:
        self.kernel = kernel
        self.habitat = habitat
        self.cells = cells
        self._tilt = tilt
        self.is_small = cells <= _MOST_FOR_MATRIX
        self.width = habitat.length / cells
        self.centres = (np.arange(cells) + 0.5) * self.width
        cover = habitat.cover(np.linspace(0, habitat.length, cells + 1))
        super().__init__(np.full(cells, self.width), cover, habitat.harvest)

    def shares(self, furthest: int) -> Array:
        """The shares of a cell's larvae that move by -furthest, ..., furthest cells."""
        return self._shares_at(np.arange(-furthest, furthest + 1))

    def _shares_at(self, moves: np.ndarray) -> Array:
        period = self.habitat.period
        table = (
            wrapped(self.kernel, period) if period else tabulate(self.kernel, self.habitat.length, self._tilt)
        )
        if table is None:
            return np.zeros(len(moves))
        pairs = quadrature.cell_pairs(moves * self.width, self.width)
        return np.maximum(table.blocks(pairs, 1)[:, 0, 0], 0) * table.mass / self.width

    @cached_property
    def matrix(self) -> Array:  # type: ignore[override]
        last = self.cells - 1
        shares = self.shares(last)
        shares[shares < 1e-50] = 0  # their products would be subnormal, and slow
        return np.ascontiguousarray(scipy.linalg.toeplitz(shares[last:], shares[last::-1]))

    @cached_property
    def factors(self) -> tuple[Array, Array] | None:
        """Two thin matrices whose product is `matrix`, if a smooth kernel gives it a low rank.

        They are found by a randomised SVD, and then checked. Their rounding is relative to the largest share,
        so it would reseed a population that a current is washing out: they are for still water only.
        """
        rank = self.cells // _THINNER_BY
        if self.kernel.drift or self._tilt or not rank:
            return None
        basis, _ = np.linalg.qr(self.matrix @ np.random.default_rng(0).standard_normal((self.cells, rank)))
        modes, weights, gathering = np.linalg.svd(basis.T @ self.matrix, full_matrices=False)
        kept = weights > _RANK_NOISE * weights[0]
        spreading, gathering = basis @ modes[:, kept] * weights[kept], np.ascontiguousarray(gathering[kept])
        error = np.abs(spreading @ gathering - self.matrix).max()
        return (spreading, gathering) if error < 10 * _RANK_NOISE * self.matrix.max() else None

    @cached_property
    def sweep(self) -> ExponentialTails | None:
        """What disperses a kernel of two exponentials in linear time. None for any other."""
        peak = math.floor(self.kernel.centre / self.width)
        if self.kernel.decay_rates is None or self.habitat.period or not 2 - self.cells < peak <= 0:
            return None
        rates = np.add(self.kernel.decay_rates, (self._tilt, -self._tilt))
        if rates.min() < 0:  # tilted so far that a sweep could overflow
            return None
        return ExponentialTails(
            peak, *self._shares_at(peak + np.arange(-1, 3)).tolist(), *np.exp(-rates * self.width).tolist()
        )

    @cached_property
    def _transform(self) -> tuple[int, np.ndarray]:
        size = scipy.fft.next_fast_len(2 * self.cells - 1, real=True)
        return size, scipy.fft.rfft(self.shares(self.cells - 1), size)[:, None]

    def _run(self, lanes: Lanes, state: Array, totals: Array) -> None:
        if self.kernel.centre == 0 and self.sweep:
            compiled.stepping.run_sweeps(
                self.sweep, self.cover, self.harvest, self._measures, lanes, state, totals
            )
        elif self.is_small and state.shape[1] > 1 and self.factors:  # one lane would not repay finding them
            compiled.stepping.run_matrix(
                *self.factors, self.cover, self.harvest, self._measures, lanes, state, totals
            )
        elif self.is_small:
            super()._run(lanes, state, totals)
        else:
            self._run_transforms(lanes, state, totals)

    def disperse(self, larvae: Array, out: Array) -> None:
        """By Fourier transforms."""
        size, spectrum = self._transform
        whole = scipy.fft.irfft(scipy.fft.rfft(larvae, size, axis=0) * spectrum, size, axis=0)
        out[:] = whole[self.cells - 1 : 2 * self.cells - 1]
        # Rounding noise upstream would otherwise reseed a population that is being washed out.
        out[out < _TRANSFORM_NOISE * np.abs(spectrum[0]) * larvae.max(axis=0)] = 0

    def _run_transforms(self, lanes: Lanes, state: Array, totals: Array) -> None:
        larvae = np.empty_like(state)
        for total in totals:
            checkpoint()
            compiled.stepping.breed(state, lanes, self.cover, self.harvest, larvae)
            self.disperse(larvae, state)
            total[: len(self._measures)] = self._measures @ state
