"""μ on a coast with too many edges for a mesh that follows them all.

It is Galerkin's method on even cells, with a polynomial on each. Dispersal is then a convolution, done by
Fourier transforms, and survival is projected onto the cells. Arnoldi's method finds the eigenvalue. The work
grows with the length of the coast, and hardly at all with the number of reserves.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dispersal.kernel_table import KernelTable
from engine.numerics.tools import quadrature
from engine.numerics.tools.perron import dominant_pair
from engine.numerics.tools.settling import NotSettled

_ORDER = 6  # coefficients per cell
_CHECK_ORDER = 4  # solving again with only these gives the error estimate
_FEWEST_CELLS = 64
_MOST_CELLS = 20_000  # 120,000 unknowns: a second or two
_CELLS_PER_SPREAD = (4, 16, 64)  # tried in turn
_BEST_ACCURACY = 3e-7  # even cells do not follow the edges, so a tighter solve would gain nothing
_UNREACHED = 1e-18  # an entry this small is lost in the transforms' rounding


class LatticeMode(NamedTuple):
    eigenvalue: float  # relative to the table's mass; NaN if it was not found
    check: float  # the same at a lower order
    vector: Array  # [cell, degree]: a start for similar habitats


class Lattice:
    """Dispersal between even cells."""

    def __init__(self, table: KernelTable, length: float, cells: int) -> None:
        self.cells = cells
        self.edges = np.linspace(0, length, cells + 1)
        width = length / cells
        moves = np.arange(1 - cells, cells)
        norms = np.sqrt((2 * np.arange(_ORDER) + 1) / width)
        blocks = (
            table.blocks(quadrature.cell_pairs(moves.astype(float) * width, width), _ORDER)
            * norms
            * norms[:, None]
        )
        # A short kernel needs little padding.
        reached = np.abs(blocks).max(axis=(1, 2)) > _UNREACHED
        self._size = scipy.fft.next_fast_len(cells + int(np.abs(moves[reached]).max(initial=0)), real=True)
        around = np.zeros((self._size, _ORDER, _ORDER))
        around[moves[reached]] = blocks[reached]
        self._spectrum = scipy.fft.rfft(around, axis=0)

    def _survival(self, habitat: Habitat) -> Array:
        """The integrals of survival times two basis polynomials, as [cell, degree, degree]."""
        starts, ends, protected = habitat.columns
        cuts = np.union1d(self.edges, np.clip(np.r_[starts, ends], 0, self.edges[-1]))
        piece = np.searchsorted(starts, cuts[:-1], side="right") - 1
        in_habitat = (piece >= 0) & (cuts[:-1] < ends[piece])
        survival = np.where(in_habitat, np.where(protected[piece], 1, 1 - habitat.harvest), 0)
        cell = np.searchsorted(self.edges, cuts[:-1], side="right") - 1
        x, weights = quadrature.panels(cuts[:-1], cuts[1:], _ORDER)
        width = self.edges[1]
        basis = np.polynomial.legendre.legvander(2 * (x - self.edges[cell, None]) / width - 1, _ORDER - 1)
        basis *= np.sqrt((2 * np.arange(_ORDER) + 1) / width)
        parts = (basis * (weights * survival[:, None])[..., None]).transpose(0, 2, 1) @ basis
        return np.add.reduceat(parts, np.searchsorted(cell, np.arange(self.cells)))

    def mode(self, habitat: Habitat, accuracy: float, start: Array | None = None) -> LatticeMode:
        survival = self._survival(habitat)
        if not survival.any():
            return LatticeMode(0.0, 0.0, np.ones((self.cells, _ORDER)))
        # A start that is positive everywhere, so that no part of the coast can be overlooked.
        arch = np.zeros((self.cells, _ORDER))
        arch[:, 0] = np.sin(np.pi * (np.arange(self.cells) + 1) / (self.cells + 1)) / math.sqrt(self.cells)
        eigenvalue, vector = self._solve(survival, arch if start is None else start + 0.1 * arch, accuracy)
        low = slice(_CHECK_ORDER)
        check, _ = self._solve(survival[:, low, low], vector[:, low], accuracy)
        return LatticeMode(eigenvalue, check, vector)

    def _solve(self, survival: Array, start: Array, accuracy: float) -> tuple[float, Array]:
        order = start.shape[1]
        spectrum = np.ascontiguousarray(self._spectrum[:, :order, :order])

        def generation(density: Array) -> Array:
            larvae = np.einsum("cij,cj->ci", survival, density)
            waves = np.einsum("fij,fj->fi", spectrum, scipy.fft.rfft(larvae, self._size, axis=0))
            return scipy.fft.irfft(waves, self._size, axis=0)[: self.cells]

        try:
            eigenvalue, vector = dominant_pair(generation, start, accuracy, restarts=500)
        except NotSettled:
            return math.nan, start
        return eigenvalue, vector * np.sign(vector[:, 0].sum())


@lru_cache(maxsize=4)
def lattice_for(table: KernelTable, length: float, cells_per_spread: float) -> Lattice:
    cells = math.ceil(cells_per_spread * length / table.spread)
    return Lattice(table, length, min(max(cells, _FEWEST_CELLS), _MOST_CELLS))


def large_coast_eigenvalue(table: KernelTable, habitat: Habitat, accuracy: float) -> Estimate:
    """Relative to the table's mass. The error can exceed `accuracy` when the kernel has a sharp peak."""
    tolerance = max(accuracy, _BEST_ACCURACY)
    for cells_per_spread in _CELLS_PER_SPREAD:
        lattice = lattice_for(table, habitat.length, cells_per_spread)
        mode = lattice.mode(habitat, tolerance)
        error = 2 * abs(mode.eigenvalue - mode.check) + tolerance * mode.eigenvalue
        if not error > 10 * tolerance * mode.eigenvalue or lattice.cells > _MOST_CELLS / 4:
            break
    return Estimate(mode.eigenvalue, error)
