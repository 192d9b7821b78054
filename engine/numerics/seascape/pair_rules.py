"""Gauss rules for the offset between a random point of one site and a random point of another.

Each comes from the offset's moments, by Golub and Welsch's method. There are three, exact to degrees 5, 7
and 11.
"""

import math
from functools import cache

import numpy as np

from engine.base import Array
from engine.numerics.compiled.sea_records import Rules

_ORDERS = (3, 4, 6)  # a rule is exact to twice this degree, less one
_DISC_SHAPES = 513  # from a point with a disc, to two equal discs


def _gauss(moments: Array) -> tuple[Array, Array]:
    """Nodes and weights for each row of moments, which run from the 0th to twice the number of nodes."""
    size = moments.shape[1] // 2
    hankel = np.add.outer(np.arange(size), np.arange(size))
    inverse = np.linalg.inv(np.linalg.cholesky(moments[:, hankel]))
    nodes, vectors = np.linalg.eigh(inverse @ moments[:, hankel + 1] @ inverse.transpose(0, 2, 1))
    return nodes, vectors[:, 0] ** 2


def _joined(rules: list[Array]) -> Rules:
    starts = np.cumsum([0, *(rule.shape[1] for rule in rules)], dtype=np.int64)
    return Rules(np.ascontiguousarray(np.concatenate(rules, axis=1)), starts)


@cache
def for_squares() -> Rules:
    """The rules for two squares, in units of their side. Each coordinate has the density 1 - |u|."""
    rules = []
    for order in _ORDERS:
        powers = np.arange(2 * order + 1)
        (nodes,), (weights,) = _gauss(np.where(powers % 2, 0, 2 / ((powers + 1) * (powers + 2)))[None])
        columns = np.repeat(nodes, order), np.tile(nodes, order), np.outer(weights, weights).ravel()
        rules.append(np.column_stack(columns)[None])
    return _joined(rules)


@cache
def for_discs() -> Rules:
    """In units of √(a² + b²), by the smaller disc's share of that square. The points lie on circles."""
    small = np.linspace(0, 0.5, _DISC_SHAPES)

    def moment(m: int) -> Array:
        """A moment of the offset's squared length."""
        terms = [
            math.comb(m, k) ** 2 * small**k * (1 - small) ** (m - k) / ((k + 1) * (m - k + 1))
            for k in range(m + 1)
        ]
        return np.asarray(np.sum(terms, axis=0))

    rules = []
    for order in _ORDERS:
        circles, spokes = math.ceil(order / 2), 2 * order
        squares, weights = _gauss(np.column_stack([moment(m) for m in range(2 * circles + 1)]))
        points = np.sqrt(squares)[:, :, None] * np.exp(2j * np.pi * np.arange(spokes) / spokes)
        points = points.reshape(_DISC_SHAPES, -1)
        rules.append(np.stack([points.real, points.imag, np.repeat(weights / spokes, spokes, 1)], axis=2))
    return _joined(rules)
