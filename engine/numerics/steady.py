"""The population that stays the same from one generation to the next."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics.mesh import ORDER, NotSettled, Operator, Profile, graded_edges, refine
from engine.numerics.retention import ROUGH, length_retaining, retention
from engine.numerics.table import balanced, tabulate
from engine.species.growth import Law
from engine.species.kernels import Kernel

NO_ABUNDANCE = 1e-12  # per unit of length: rounding noise just above the critical length


@dataclass(frozen=True)
class Steady:
    value: float  # the abundance
    profile: Profile

    def roughness(self) -> Array:
        # Relative to each cell's own density: in a current, the sparse upstream end feeds all the rest.
        size = np.abs(self.profile.coefficients).max(axis=1, keepdims=True)
        return Profile(self.profile.edges, self.profile.coefficients / np.maximum(size, 1e-300)).roughness()


def stable_steady_state(kernel: Kernel, length: float, law: Law, accuracy: float) -> tuple[Steady, float]:
    """The positive solution of n = K f(n) in a reserve where the species persists, and its error.

    Raises NotSettled if it is unstable or cannot be found.
    """
    # In a current, the rare larvae that go far upstream are the ones that matter.
    table = tabulate(kernel, length, negligible=1e-200) if kernel.drift else tabulate(kernel, length)
    if table is None:
        raise NotSettled
    kept = retention(kernel, length, accuracy).value / table.mass
    stretch, rate = _sparse_stretch(kernel, length, law.r0)
    law = law._replace(r0=law.r0 * table.mass)

    def from_upstream(x: Array) -> Array:
        return x if kernel.drift >= 0 else length - x

    def solve(operator: Operator, start: Steady | None) -> Steady:
        density = None
        if start is not None:
            density = _newton(law, operator, 1.001 * start.profile(operator.nodes))
        if density is None:  # starting from above keeps Newton's method away from n = 0
            level = law.equilibrium(float(operator.matrix.sum(axis=1).max()))
            thinning = np.minimum(rate * (from_upstream(operator.nodes) - 0.8 * stretch) + 4, 0)
            density = _newton(law, operator, level * np.exp(thinning))
        if density is None or (operator.order == ORDER and not _is_stable(law, operator, density, kept)):
            raise NotSettled
        return Steady(float(operator.weights @ density), operator.profile(density))

    edges = graded_edges(table, length)
    if rate * stretch > 6:
        zone = min(1.2 * stretch, length)
        even = np.linspace(0, zone, min(math.ceil(rate * zone / 2.5), 110), endpoint=False)
        edges = np.union1d(edges, from_upstream(even))
    noise = NO_ABUNDANCE * length
    try:
        return refine(table, edges, solve, lambda total: accuracy * total + noise / 10)
    except NotSettled:
        if law.r0 * kept > 1 + accuracy:
            raise
        # So near the critical length, the mesh cannot tell the population from none.
        nothing = Profile(np.array([0, length]), np.zeros((1, ORDER)))
        return Steady(0.0, nothing), 2 * length * law.equilibrium(kept * (1 + accuracy))


def _sparse_stretch(kernel: Kernel, length: float, r0: float) -> tuple[float, float]:
    """A current thins the population exponentially over about one critical length: that, and the rate."""
    if kernel.drift == 0:
        return 0.0, 0.0
    critical = length_retaining(kernel, 1 / r0, "exact", ROUGH)
    stretch = min(critical.value, length) if critical else length
    table = balanced(kernel, stretch)
    return stretch, abs(table.tilt) if table else 0.0


def _is_stable(law: Law, operator: Operator, density: Array, kept: float) -> bool:
    slopes = law.offspring(density)[1]
    if slopes.min() >= 0 or np.abs(slopes).max() * kept < 1:
        return True
    size = _cell_sizes(operator, density)
    return bool(np.abs(np.linalg.eigvals(operator.scaled * (slopes * size) / size[:, None])).max() < 1)


def _cell_sizes(operator: Operator, density: Array) -> Array:
    """Scaling by each cell's density keeps every digit where a current leaves almost nothing."""
    return np.maximum(np.abs(density).reshape(operator.cells, -1).max(axis=1), 1e-250).repeat(operator.order)


def _newton(law: Law, operator: Operator, density: Array) -> Array | None:
    """A positive solution, or None."""
    matrix, last_change = operator.matrix, np.inf
    for _ in range(150):
        checkpoint()
        size = _cell_sizes(operator, density)
        offspring, slopes = law.offspring(density)
        jacobian = matrix * (-slopes * size) / size[:, None]
        jacobian.flat[:: len(size) + 1] += 1
        *_, step, failed = scipy.linalg.lapack.dgesv(jacobian, (matrix @ offspring - density) / size)
        change = float(np.abs(step).max())
        if failed or not change < 1e30 or size.max() < 1e-30:
            return None
        density = density + step * size
        if change < 1e-11 or last_change <= change < 1e-5:  # converged, or down to rounding noise
            by_cell = (operator.weights * density).reshape(operator.cells, -1).sum(axis=1)
            return density if by_cell.min() >= 0 and by_cell.sum() > 0 else None
        last_change = change
    return None
