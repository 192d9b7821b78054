"""Products with a matrix between sites that is compressed as `engine.numerics.seascape.compressed` says.

Entries are kept in single precision, and all sums are in double, so that a product is linear to the last
digit.
"""

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.year_records import Panels


@jit
def _times(panel: np.ndarray, x: Array, transposed: bool | np.bool_) -> Array:
    """panel·x, or its transpose's. Four rows at a time share one pass over the vector."""
    rows, columns = panel.shape
    y = np.zeros(columns if transposed else rows)
    for row in range(0, rows - 3, 4):
        a, b, c, d = panel[row], panel[row + 1], panel[row + 2], panel[row + 3]
        if transposed:
            of_a, of_b, of_c, of_d = x[row], x[row + 1], x[row + 2], x[row + 3]
            for at in range(columns):
                y[at] += a[at] * of_a + b[at] * of_b + c[at] * of_c + d[at] * of_d
        else:
            of_a = of_b = of_c = of_d = 0.0
            for at in range(columns):
                of_a += a[at] * x[at]
                of_b += b[at] * x[at]
                of_c += c[at] * x[at]
                of_d += d[at] * x[at]
            y[row], y[row + 1], y[row + 2], y[row + 3] = of_a, of_b, of_c, of_d
    for row in range(rows - rows % 4, rows):
        for at in range(columns):
            y[at if transposed else row] += panel[row, at] * x[row if transposed else at]
    return y


@jit
def product(matrix: Panels, vector: Array, transposed: bool | np.bool_) -> Array:
    """With K·diag(weights), or with its transpose."""
    order, starts, weights, row_bases, column_bases, core, column_starts, columns, value_starts, values = (
        matrix
    )
    clusters, rank = len(starts) - 1, row_bases.shape[1]
    gathering, spreading = (row_bases, column_bases) if transposed else (column_bases, row_bases)
    x, y = np.empty(len(order)), np.zeros(len(order))
    for at in range(len(order)):
        x[at] = vector[order[at]] * (1.0 if transposed else weights[at])
    moments = np.zeros(clusters * rank)
    for cluster in range(clusters):
        for at in range(starts[cluster], starts[cluster + 1]):
            for mode in range(rank):
                moments[cluster * rank + mode] += gathering[at, mode] * x[at]
    far = _times(core, moments, transposed)
    near = np.empty(len(order))
    for cluster in range(clusters):
        first, last = starts[cluster], starts[cluster + 1]
        for at in range(first, last):
            for mode in range(rank):
                y[at] += spreading[at, mode] * far[cluster * rank + mode]
        own = columns[column_starts[cluster] : column_starts[cluster + 1]]
        panel = values[value_starts[cluster] : value_starts[cluster + 1]].reshape(last - first, len(own))
        if transposed:
            sums = _times(panel, x[first:last], transposed)
            for at in range(len(own)):
                y[own[at]] += sums[at]
        else:
            for at in range(len(own)):
                near[at] = x[own[at]]
            sums = _times(panel, near[: len(own)], transposed)
            for at in range(first, last):
                y[at] += sums[at - first]
    for at in range(len(order)):
        x[order[at]] = y[at] * (weights[at] if transposed else 1.0)
    return x
