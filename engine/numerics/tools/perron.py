"""The Perron root and vectors of non-negative matrices, even reducible or cyclic, and of operators."""

from collections.abc import Callable

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics.tools.settling import NotSettled

_TIED = 1e-8  # eigenvalues nearer than this, relatively, cannot be told apart
_SHIFT = 1e-11  # above the root: each step of inverse iteration then gains at least _TIED / _SHIFT
_STEPS = 8


def _class_radii(matrix: Array) -> list[float]:
    """The spectral radius of each group of stages that lead to one another.

    Each is a simple eigenvalue of its own block, so it is accurate even where the whole matrix is defective.
    """
    count, labels = scipy.sparse.csgraph.connected_components(matrix > 0, connection="strong")
    blocks = (matrix[np.ix_(labels == label, labels == label)] for label in range(count))
    return [
        float(block[0, 0] if len(block) == 1 else np.abs(np.linalg.eigvals(block)).max()) for block in blocks
    ]


def spectral_radius(matrix: Array) -> float:
    return max(_class_radii(matrix))


def perron_vectors(matrix: Array) -> tuple[Array, Array] | None:
    """The right and left eigenvectors of the radius, each summing to 1. None if they are not unique.

    By inverse iteration on the balanced matrix, which keeps entries accurate where eggs outnumber adults by
    millions. For a projection matrix they are the stable stage distribution and the reproductive values.
    """
    *others, root = sorted(_class_radii(matrix))
    if root == 0 or (others and others[-1] > root * (1 - _TIED)):
        return None
    balanced, (scale, _) = scipy.linalg.matrix_balance(matrix, permute=False, separate=True)
    factors = scipy.linalg.lu_factor(root * (1 + _SHIFT) * np.eye(len(matrix)) - balanced)

    def eigenvector(transposed: bool) -> Array:
        vector = np.ones(len(matrix))
        for _ in range(_STEPS):
            vector = np.abs(scipy.linalg.lu_solve(factors, vector, int(transposed)))
            vector /= vector.sum()
        return vector

    right = eigenvector(transposed=False) * scale
    left = eigenvector(transposed=True) / scale
    return right / right.sum(), left / left.sum()


def is_cyclic(matrix: Array) -> bool:
    """Whether the stages take turns for ever: some other eigenvalue is as large as the Perron root."""
    values = np.linalg.eigvals(matrix)
    root = np.abs(values).max()
    as_large = np.abs(values) > root * (1 - _TIED)
    is_another = np.abs(values - root) > 1e-4 * root  # a double root splits by the square root of rounding
    return bool(np.any(as_large & is_another))


def dominant_pair(
    action: Callable[[Array], Array], start: Array, tolerance: float, restarts: int, basis: int | None = None
) -> tuple[float, Array]:
    """The eigenvalue with the largest real part, and its eigenvector, by ARPACK's restarted Arnoldi method.

    For a positive operator that is the spectral radius, even if cyclic stages give others the same modulus.
    `action` takes and gives arrays of the shape of `start`, which the eigenvector has too. Its sign is
    arbitrary. `basis` is the number of Arnoldi vectors. Raises NotSettled.
    """

    def flat_action(vector: Array) -> Array:
        checkpoint()
        return action(vector.reshape(start.shape)).ravel()

    linalg = scipy.sparse.linalg
    operator = linalg.LinearOperator((start.size, start.size), flat_action, dtype=float)
    try:
        values, vectors = linalg.eigs(
            operator, 1, which="LR", v0=start.ravel(), ncv=basis, tol=tolerance, maxiter=restarts
        )
    except linalg.ArpackError:
        raise NotSettled from None
    return float(values[0].real), vectors[:, 0].real.reshape(start.shape)
