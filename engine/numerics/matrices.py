"""Non-negative matrices, which may be reducible or cyclic."""

import numpy as np
import scipy

from engine.base import Array


def _class_radii(matrix: Array) -> list[float]:
    """The spectral radius of each group of stages that lead to one another. Each is a simple eigenvalue
    of its own block, so it is accurate even where the whole matrix is defective."""
    count, labels = scipy.sparse.csgraph.connected_components(matrix > 0, connection="strong")
    blocks = (matrix[np.ix_(labels == label, labels == label)] for label in range(count))
    return [
        float(block[0, 0] if len(block) == 1 else np.abs(np.linalg.eigvals(block)).max()) for block in blocks
    ]


def radius(matrix: Array) -> float:
    return max(_class_radii(matrix))


def perron_vectors(matrix: Array) -> tuple[Array, Array] | None:
    """The right and left eigenvectors of the radius, each summing to 1. None if they are not unique."""
    *others, top = sorted(_class_radii(matrix))
    if top == 0 or (others and others[-1] > top * (1 - 1e-8)):
        return None
    balanced, (scale, _) = scipy.linalg.matrix_balance(matrix, permute=False, separate=True)
    factors = scipy.linalg.lu_factor(top * (1 + 1e-11) * np.eye(len(matrix)) - balanced)
    vectors = []
    for transposed in (0, 1):
        vector = np.ones(len(matrix))
        for _ in range(8):
            vector = np.abs(scipy.linalg.lu_solve(factors, vector, transposed))
            vector /= vector.sum()
        vector = vector / scale if transposed else vector * scale
        vectors.append(vector / vector.sum())
    return vectors[0], vectors[1]


def is_cyclic(matrix: Array) -> bool:
    """Whether the stages take turns for ever instead of settling into a mix."""
    values = np.linalg.eigvals(matrix)
    top = np.abs(values).max()
    return bool(np.any((np.abs(values) > top * (1 - 1e-8)) & (np.abs(values - top) > 1e-4 * top)))
