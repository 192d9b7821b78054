"""The dominant eigenvalue of dispersal on a mesh."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics.mesh import Profile
from engine.numerics.operator import Operator


@dataclass(frozen=True)
class Mode:
    values: tuple[float]
    density: Profile  # the right eigenfunction
    worth: Profile  # the left one: what an adult there adds to future generations

    def roughness(self) -> Array:
        return np.sqrt(self.density.roughness() * self.worth.roughness())


def dominant_mode(
    operator: Operator, start: Mode | None, log_shape: Callable[[Array], Array] | None = None
) -> Mode:
    """By inverse iteration with a shift that comes down from above (Noda's method).

    No other eigenvalue of a positive operator is as near to such a shift. A table has mass 1, so 1 will do.
    `log_shape` is a guess at the eigenfunction, for one that spans many orders of magnitude.
    """
    root, alive = np.sqrt(operator.weights), np.sqrt(operator.survival)
    gauge = np.exp(log_shape(operator.nodes)) if log_shape else np.ones_like(root)
    matrix = operator.scaled * (alive * gauge) * (alive / gauge)[:, None]
    right = left = root
    if start is not None:
        right, left = root * start.density(operator.nodes) / gauge, root * start.worth(operator.nodes) * gauge
    shift = 1 + 1e-13
    for _ in range(30):
        checkpoint()
        shifted = -matrix
        shifted.flat[:: len(root) + 1] += shift
        factors = scipy.linalg.lapack.dgetrf(shifted)[:2]
        for _ in range(8):
            right = _unit(scipy.linalg.lapack.dgetrs(*factors, right)[0], root)
            left = (
                right
                if operator.symmetric
                else _unit(scipy.linalg.lapack.dgetrs(*factors, left, trans=1)[0], root)
            )
        image, overlap = matrix @ right, left @ right
        value = float(left @ image / overlap)
        converged = np.abs(left) @ np.abs(image - value * right) <= 1e-12 * abs(value * overlap)
        if converged:
            break
        # The highest growth at any point that matters bounds the eigenvalue from above.
        matters = (left * right > 1e-14 * (left * right).max()) & (right > 0)
        bound = float(np.max(image[matters] / right[matters], initial=value))
        shift = min(shift, bound + 0.01 * (bound - value) + 1e-10 * abs(value))
    # Only the dominant eigenfunction has one sign throughout.
    if not converged or np.abs(left) @ np.minimum(right, 0) < -0.01 * abs(overlap):
        values, lefts, rights = scipy.linalg.eig(matrix, left=True)
        best = np.argmax(values.real)
        value, left, right = (
            float(values[best].real),
            *(_unit(one[:, best].real, root) for one in (lefts, rights)),
        )
    return Mode((value,), operator.profile(right / root * gauge), operator.profile(left / root / gauge))


def _unit(vector: Array, root: Array) -> Array:
    return vector / math.copysign(math.sqrt(vector.dot(vector)), vector.dot(root))
