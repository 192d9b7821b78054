"""Retention on a coast with too many edges for a mesh that follows them all.

Even cells with a polynomial on each make dispersal a convolution, and survival is projected onto them.
The work then grows with the length of the coast, and hardly at all with the number of reserves.
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics import gauss
from engine.numerics.habitat import Habitat
from engine.numerics.table import Table

_ORDER, _CHECK_ORDER = 6, 4
_FEWEST_CELLS, _MOST_CELLS = 64, 20_000


class Lattice:
    """The eigenvalues are relative to the table's mass."""

    def __init__(self, table: Table, length: float, cells: int) -> None:
        self.cells, self.edges = cells, np.linspace(0, length, cells + 1)
        width = length / cells
        offsets = np.arange(1 - cells, cells) * width
        pairs = np.column_stack([offsets, offsets + width, 0 * offsets, 0 * offsets + width])
        norms = np.sqrt((2 * np.arange(_ORDER) + 1) / width)
        blocks = table.blocks(pairs, _ORDER) * norms * norms[:, None]
        # A short kernel needs little padding.
        moves = np.arange(1 - cells, cells)
        reached = np.abs(blocks).max(axis=(1, 2)) > 1e-18
        self._size = scipy.fft.next_fast_len(cells + int(np.abs(moves[reached]).max(initial=0)), real=True)
        around = np.zeros((self._size, _ORDER, _ORDER))
        around[moves[reached]] = blocks[reached]
        self._spectrum = scipy.fft.rfft(around, axis=0)

    def _survival(self, habitat: Habitat) -> Array:
        """For each cell, the integrals of survival times two of its basis polynomials."""
        starts, ends, protected = habitat.columns
        cuts = np.union1d(self.edges, np.clip(np.r_[starts, ends], 0, self.edges[-1]))
        piece = np.searchsorted(starts, cuts[:-1], side="right") - 1
        alive = np.where(protected[piece], 1, 1 - habitat.harvest) * (
            (piece >= 0) & (cuts[:-1] < ends[piece])
        )
        cell = np.searchsorted(self.edges, cuts[:-1], side="right") - 1
        x, weights = gauss.panels(cuts[:-1], cuts[1:], _ORDER)
        width = self.edges[1]
        basis = np.polynomial.legendre.legvander(2 * (x - self.edges[cell, None]) / width - 1, _ORDER - 1)
        basis *= np.sqrt((2 * np.arange(_ORDER) + 1) / width)
        parts = (basis * (weights * alive[:, None])[..., None]).transpose(0, 2, 1) @ basis
        return np.add.reduceat(parts, np.searchsorted(cell, np.arange(self.cells)))

    def retention(
        self, habitat: Habitat, accuracy: float, start: Array | None = None
    ) -> tuple[float, float, Array]:
        """The dominant eigenvalue, the same at a lower order, and the eigenvector as a start for others."""
        survival = self._survival(habitat)
        if not survival.any():
            return 0.0, 0.0, np.ones((self.cells, _ORDER))
        # A start that is positive everywhere, so that no part of the coast can be overlooked.
        arch = np.zeros((self.cells, _ORDER))
        arch[:, 0] = np.sin(np.pi * (np.arange(self.cells) + 1) / (self.cells + 1)) / math.sqrt(self.cells)
        value, vector = self._solve(survival, arch if start is None else start + 0.1 * arch, accuracy)
        low = slice(_CHECK_ORDER)
        return value, self._solve(survival[:, low, low], vector[:, low], accuracy)[0], vector

    def _solve(self, survival: Array, start: Array, accuracy: float) -> tuple[float, Array]:
        order = start.shape[1]
        spectrum = np.ascontiguousarray(self._spectrum[:, :order, :order])

        def generation(vector: Array) -> Array:
            checkpoint()
            larvae = np.einsum("cij,cj->ci", survival, vector.reshape(-1, order))
            waves = np.einsum("fij,fj->fi", spectrum, scipy.fft.rfft(larvae, self._size, axis=0))
            return scipy.fft.irfft(waves, self._size, axis=0)[: self.cells].ravel()

        linalg = scipy.sparse.linalg
        operator = linalg.LinearOperator((start.size, start.size), generation, dtype=float)
        try:
            values, vectors = linalg.eigs(
                operator, 1, which="LR", v0=start.ravel(), tol=accuracy, maxiter=500
            )
        except linalg.ArpackError:
            return math.nan, start
        vector = vectors[:, 0].real.reshape(-1, order)
        return float(values[0].real), vector * np.sign(vector[:, 0].sum())


@lru_cache(maxsize=4)
def lattice_for(table: Table, length: float, per_spread: float) -> Lattice:
    cells = math.ceil(per_spread * length / table.spread)
    return Lattice(table, length, min(max(cells, _FEWEST_CELLS), _MOST_CELLS))


def lattice_retention(table: Table, habitat: Habitat, accuracy: float) -> Estimate:
    """Relative to the table's mass. The error can exceed `accuracy` when the kernel has a sharp peak."""
    solver = max(accuracy, 3e-7)
    for per_spread in (4, 16, 64):
        lattice = lattice_for(table, habitat.length, per_spread)
        value, check, _ = lattice.retention(habitat, solver)
        error = 2 * abs(value - check) + solver * value
        if not error > 10 * solver * value or lattice.cells > _MOST_CELLS / 4:
            break
    return Estimate(value, error)
