"""Dispersal on a mesh of uneven cells with a polynomial on each (a Galerkin method).

Cells grow away from the edges, so the cost rises only with the logarithm of the length.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import gauss
from engine.numerics.table import Table

ORDER = 8  # coefficients per cell
CHECK_ORDER = 6  # solving again with only these gives the error estimate
MOST_CELLS = 160


def graded_edges(table: Table, length: float) -> Array:
    """A first mesh on (0, length), finest at the two ends, where the population varies fastest."""
    half = length / 2
    first = min(table.spread / 2, half)
    steps = [0.0]
    if table.kernel.rough:
        steps += [first / 5**k for k in range(5 if table.kernel.infinite_peak else 2, 0, -1)]
    while first < half / 1.4:
        steps.append(first)
        first *= 2.5
    hop = abs(table.kernel.centre)
    if hop > 2 and not table.kernel.light_tailed:
        # Most larvae hop almost exactly the drift, which makes a staircase that wide cells would not notice.
        steps += [x for x in 1.37 * hop * np.arange(1, 25) if x < half]
    return np.unique(np.r_[steps, half, length - np.array(steps)])


@dataclass(frozen=True, eq=False)
class Operator:
    """u ↦ ∫ table(x - y) u(y) dy over the mesh, in an orthonormal basis: [cell, degree, cell, degree]."""

    edges: Array
    entries: Array

    @classmethod
    def build(cls, table: Table, edges: Array) -> "Operator":
        left, right, cells = edges[:-1], edges[1:], len(edges) - 1
        symmetric = table.kernel.drift == 0
        to, origin = np.tril_indices(cells) if symmetric else np.indices((cells, cells)).reshape(2, -1)
        blocks = table.blocks(np.c_[left[to], right[to], left[origin], right[origin]], ORDER)
        norms = np.sqrt((2 * np.arange(ORDER) + 1) / (right - left)[:, None])
        blocks *= norms[to, :, None] * norms[origin, None, :]
        entries = np.empty((cells, ORDER, cells, ORDER))
        if symmetric:
            entries[origin, :, to, :] = blocks.transpose(0, 2, 1)
        entries[to, :, origin, :] = blocks
        return cls(edges, entries)

    @property
    def cells(self) -> int:
        return self.entries.shape[0]

    @property
    def order(self) -> int:
        return self.entries.shape[1]

    def truncated(self, order: int) -> "Operator":
        return Operator(self.edges, self.entries[:, :order, :, :order])

    @cached_property
    def nodes(self) -> Array:
        return gauss.panels(self.edges[:-1], self.edges[1:], self.order)[0].ravel()

    @cached_property
    def weights(self) -> Array:
        return gauss.panels(self.edges[:-1], self.edges[1:], self.order)[1].ravel()

    @cached_property
    def scaled(self) -> Array:
        """The matrix that acts on (value at a node) × √weight. It is symmetric in still water."""
        degrees = np.arange(self.order)
        turn = gauss.to_coefficients(self.order) / np.sqrt(
            gauss.rule(self.order)[1][:, None] * (degrees + 0.5)
        )
        size = self.cells * self.order
        half_turned = (self.entries @ turn.T).reshape(self.cells, self.order, size)
        return (turn @ half_turned).reshape(size, size)

    @cached_property
    def matrix(self) -> Array:
        """The matrix that acts on values at the nodes."""
        root = np.sqrt(self.weights)
        return self.scaled * root / root[:, None]

    def profile(self, values: Array) -> "Profile":
        return Profile(self.edges, values.reshape(self.cells, -1) @ gauss.to_coefficients(self.order))


@dataclass(frozen=True, eq=False)
class Profile:
    """A function of position: one Legendre series on each cell."""

    edges: Array
    coefficients: Array

    def __call__(self, x: Array) -> Array:
        return gauss.evaluate(self.edges, self.coefficients, x)

    def roughness(self) -> Array:
        """For each cell, the squared size of the terms that the check leaves out."""
        return np.diff(self.edges) * (self.coefficients[:, CHECK_ORDER:] ** 2).sum(axis=1)


class NotSettled(Exception):
    """The method found no solution on this mesh."""


class Solution(Protocol):
    @property
    def value(self) -> float: ...

    def roughness(self) -> Array:
        """How much each cell would gain from being split."""
        ...


S = TypeVar("S", bound=Solution)


def refine(
    table: Table,
    edges: Array,
    solve: Callable[[Operator, S | None], S],
    allowed: Callable[[float], float],
    most_cells: int = MOST_CELLS,
) -> tuple[S, float]:
    """Split the roughest cells until the error estimate is under `allowed(value)` or the mesh is full.

    `solve` gets the last solution as a starting point. Returns the solution and its error estimate.
    """
    solution: S | None = None
    while True:
        checkpoint()
        operator = Operator.build(table, edges)
        solution = solve(operator, solution)
        try:
            # Twice the difference, because beside an infinite peak the higher order gains little.
            error = 2 * abs(solution.value - solve(operator.truncated(CHECK_ORDER), solution).value)
        except NotSettled:
            error = math.inf
        if error <= allowed(solution.value) or operator.cells >= most_cells:
            return solution, error
        finer = _split(edges, solution.roughness(), most_cells - operator.cells, table.kernel.rough)
        if len(finer) == len(edges):
            return solution, error
        edges = finer


def _split(edges: Array, roughness: Array, room: int, rough_kernel: bool) -> Array:
    widths = np.diff(edges)
    roughness = np.where(widths > 1e-12 * edges[-1], np.nan_to_num(roughness), 0)
    worst = np.argsort(-roughness)[:room]
    worst = worst[roughness[worst] > 0.003 * roughness.max()]
    cuts = list(edges[worst] + widths[worst] / 2)
    if rough_kernel:  # the population is then singular at the ends, so close in on them faster
        for cell, end, inward in ((0, edges[0], 1), (len(widths) - 1, edges[-1], -1)):
            if cell in worst:
                cuts += [end + inward * widths[cell] / 8, end + inward * widths[cell] / 32]
    return np.union1d(edges, cuts)
