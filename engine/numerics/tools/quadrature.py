"""Gauss-Legendre rules, and polynomials given by their values at the nodes."""

from functools import cache

import numpy as np

from engine.base import Array
from engine.numerics import compiled

_FEW_POINTS = 1000


@cache
def rule(order: int) -> tuple[Array, Array]:
    """Nodes and weights on (-1, 1)."""
    return np.polynomial.legendre.leggauss(order)


def panels(left: Array, right: Array, order: int) -> tuple[Array, Array]:
    """Nodes and weights, with one row for each interval."""
    x, w = rule(order)
    half = (right - left)[:, None] / 2
    return left[:, None] + half * (x + 1), half * w


@cache
def to_coefficients(order: int) -> Array:
    """values @ this gives the Legendre coefficients."""
    x, w = rule(order)
    return np.polynomial.legendre.legvander(x, order - 1) * w[:, None] * (np.arange(order) + 0.5)


def cell_pairs(offsets: Array, width: float) -> Array:
    """For even cells, rows of (x from, x to, y from, y to): the cell at each offset, and the cell at 0."""
    origin = np.zeros_like(offsets)
    return np.column_stack([offsets, offsets + width, origin, origin + width])


def evaluate(left: Array, right: Array, coefficients: Array, x: Array) -> Array:
    """A piecewise Legendre series at x. It stays level beyond the end of a piece.

    `left` and `right` are the pieces' ends, in order, and `coefficients` is [piece, degree].
    """
    rows = np.maximum(np.searchsorted(left, x, side="right") - 1, 0)
    local = np.clip(2 * (x - left[rows]) / (right[rows] - left[rows]) - 1, -1, 1)
    if x.size <= _FEW_POINTS and not compiled.is_ready("integrals", "series"):
        # The first verdict needs no other loop, so it need not wait for the compiler.
        return np.asarray(
            np.polynomial.legendre.legval(local, np.moveaxis(coefficients[rows], -1, 0), tensor=False)
        )
    out = np.empty(x.size)
    compiled.integrals.series(np.ascontiguousarray(coefficients), rows.ravel(), local.ravel(), out)
    return out.reshape(x.shape)
