"""μ for a short reserve in still water, without a table or a mesh.

If one polynomial fits the kernel over the whole reserve, the Galerkin matrix is a fixed linear function
of the kernel's values. That is over ten times quicker than the general method, and is the usual case.
"""

from functools import cache

import numpy as np
import scipy
from numpy.polynomial.legendre import legvander

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics import gauss
from engine.species.kernels import Kernel

_MODES, _CHECK_MODES = 12, 9  # even Legendre polynomials, since the eigenfunction is symmetric
_NODES = 4 * _MODES  # exact for the kernel's polynomial times the overlap of two modes
_LONGEST = 60  # on a longer reserve, a narrow kernel could hide between the nodes


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Distances in a reserve of length 1; and what turns the kernel's values there into the matrix,
    and into its own last Legendre coefficients."""
    distances, weights = (one[0] for one in gauss.panels(np.zeros(1), np.ones(1), _NODES))
    y, inner = gauss.panels(np.zeros(_NODES), 1 - distances, 2 * _MODES)

    def modes(x: Array) -> np.ndarray:
        return legvander(2 * x - 1, 2 * _MODES - 2)[..., ::2] * np.sqrt(4 * np.arange(_MODES) + 1)

    overlaps = np.einsum("q,qi,qim,qin->mnq", weights, inner, modes(y + distances[:, None]), modes(y))
    return distances, 2 * overlaps.reshape(-1, _NODES), gauss.to_coefficients(_NODES)[:, -2:].T.copy()


def one_cell_retention(kernel: Kernel, length: float, accuracy: float) -> Estimate | None:
    """None unless the error is within `accuracy` of μ(1 - μ)."""
    if kernel.drift or kernel.rough or kernel.kinks or not 0 < length < min(kernel.radius, _LONGEST):
        return None
    distances, to_matrix, to_misfit = _rule()
    values = length * kernel.density(length * distances)
    matrix = (to_matrix @ values).reshape(_MODES, _MODES)
    kept, check = (
        float(scipy.linalg.lapack.dsyev(matrix[:size, :size], compute_v=0)[0][-1])
        for size in (_MODES, _CHECK_MODES)
    )
    error = 2 * (abs(kept - check) + float(np.abs(to_misfit @ values).sum())) + 2e-14 * kept
    return Estimate(kept, error) if error < accuracy * kept * (1 - kept) else None
