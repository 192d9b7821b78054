"""The dominant eigenvalue of dispersal."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics.mesh import Operator, Profile


@dataclass(frozen=True)
class Mode:
    value: float
    shape: Profile

    def roughness(self) -> Array:
        # In a current the error depends on the left eigenfunction too, which is the mirror image.
        own = self.shape.roughness()
        return own + own[::-1]


def dominant_mode(operator: Operator, start: Mode | None) -> Mode:
    """By inverse iteration. A table has mass 1, so the dominant eigenvalue is the nearest to 1."""
    matrix, root = operator.scaled, np.sqrt(operator.weights)
    vector = root if start is None else root * start.shape(operator.nodes)
    factors = scipy.linalg.lu_factor(np.eye(len(root)) * (1 + 1e-13) - matrix, check_finite=False)
    vector = vector / np.linalg.norm(vector)
    for _ in range(200):
        last, vector = vector, scipy.linalg.lapack.dgetrs(*factors, vector)[0]
        vector /= np.sqrt(vector @ vector)
        if np.abs(vector - last).max() < 1e-12:
            return Mode(float(vector @ matrix @ vector), operator.profile(vector / root))
    checkpoint()
    values, vectors = np.linalg.eig(matrix)  # another eigenvalue is nearly as close
    best = np.argmax(values.real)
    return Mode(float(values[best].real), operator.profile(vectors[:, best].real / root))
