"""The population that stays the same from one generation to the next."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics.habitat import Habitat
from engine.numerics.mesh import ORDER, Mesh, Profile
from engine.numerics.operator import NotSettled, Operator, is_small, refine
from engine.numerics.periodic import PeriodicTable, wrapped
from engine.numerics.retention import ROUGH, length_retaining
from engine.numerics.table import Table, balanced, tabulate
from engine.species.growth import Law
from engine.species.kernels import Kernel

NO_ABUNDANCE = 1e-12  # per unit of length: rounding noise just above the critical length


@dataclass(frozen=True)
class Steady:
    values: tuple[float, float]  # abundance and catch
    profile: Profile
    sizes: Array  # of the density in each cell

    def roughness(self) -> Array:
        # Relative to each cell's own density: in a current, the sparse upstream end feeds all the rest.
        return self.profile.roughness() / self.sizes / self.sizes


def first_mesh(kernel: Kernel, habitat: Habitat) -> tuple[Table | PeriodicTable, Mesh]:
    """For following densities, which a tilt would distort. Raises NotSettled if the coast is too large."""
    # In a current, the rare larvae that go far upstream are the ones that matter.
    negligible = 1e-200 if kernel.drift else 1e-30
    table = (
        wrapped(kernel, habitat.period)
        if habitat.period
        else tabulate(kernel, habitat.length, 0.0, negligible)
    )
    if table is None or not is_small(mesh := Mesh.graded(table, habitat)):
        raise NotSettled
    return table, mesh


def mesh_in_current(
    kernel: Kernel, habitat: Habitat, r0: float
) -> tuple[Table | PeriodicTable, Mesh, tuple[float, float], float]:
    """A first mesh that follows any sparse stretch upstream. Also gives that stretch's length and rate, and
    the share of the highest density that still matters."""
    table, mesh = first_mesh(kernel, habitat)
    stretch, rate = _sparse_stretch(kernel, habitat, r0)
    if rate * stretch > 6:
        zone = 1.2 * stretch
        reserves = [piece for piece in habitat.pieces if piece[2]]
        even = np.linspace(0, zone, min(math.ceil(rate * zone / 2.5), 110 // len(reserves)), endpoint=False)
        for start, end, _ in reserves:
            inside = even[even < end - start]
            mesh = mesh.with_cuts(start + inside if kernel.drift >= 0 else end - inside)
    return table, mesh, (stretch, rate), 1e-5 * math.exp(-min(1.5 * rate * stretch, 300))


def stable_steady_state(
    kernel: Kernel, habitat: Habitat, law: Law, kept: float, accuracy: float
) -> tuple[Steady, float]:
    """The positive solution of n = K f(survival · n), and its error. `kept` is μ, with r0·μ > 1.

    Raises NotSettled if it is unstable or cannot be found.
    """
    table, mesh, sparse, depth = mesh_in_current(kernel, habitat, law.r0)
    law = law._replace(r0=law.r0 * table.mass)
    newton, (stretch, rate) = Newton(law, depth), sparse
    kept /= table.mass

    def from_upstream(x: Array) -> Array:
        return x if kernel.drift >= 0 else habitat.length - x

    def solve(operator: Operator, start: Steady | None) -> Steady:
        density = None if start is None else newton.solve(operator, 1.001 * start.profile(operator.nodes))
        if density is None:  # starting from above keeps Newton's method away from n = 0
            level = law.equilibrium(float((operator.matrix @ (operator.survival > 0)).max()))
            thinning = np.minimum(rate * (from_upstream(operator.nodes) - 0.8 * stretch) + 4, 0)
            density = newton.solve(operator, level * np.exp(thinning * habitat.is_one_reserve))
        if density is None or (operator.order == ORDER and not newton.is_stable(operator, density, kept)):
            raise NotSettled
        adults = operator.weights * density
        totals = (
            float(operator.survival @ adults),
            float((1 - operator.survival) @ adults),
        )
        return Steady(totals, operator.profile(density), newton.sizes(operator, density)[:: operator.order])

    noise = NO_ABUNDANCE * habitat.length
    try:
        return refine(table, mesh, solve, lambda total: accuracy * total + noise / 10)
    except NotSettled:
        if law.r0 * kept > 1 + accuracy:
            raise
        # So near the threshold, the mesh cannot tell the population from none.
        nothing = Steady((0.0, 0.0), Profile(mesh, np.zeros((len(mesh), ORDER))), np.ones(len(mesh)))
        return nothing, 2 * habitat.length * law.equilibrium(kept * (1 + accuracy))


def _sparse_stretch(kernel: Kernel, habitat: Habitat, r0: float) -> tuple[float, float]:
    """A current thins the population exponentially over about one critical length: that, and the rate."""
    stretch = max((end - start for start, end, protected in habitat.pieces if protected), default=0.0)
    if kernel.drift == 0 or stretch == 0:
        return 0.0, 0.0
    if r0 > 1 and (critical := length_retaining(kernel, 1 / r0, "exact", ROUGH)):
        stretch = min(critical.value, stretch)
    table = balanced(kernel, stretch)
    return stretch, abs(table.tilt) if table else 0.0


class Breeding(Protocol):
    def offspring(self, n: Array) -> tuple[Array, Array]:
        """f(n) and its slope."""
        ...


@dataclass(frozen=True)
class Newton:
    law: Breeding  # with the table's mass in its r0
    depth: float  # densities under this share of the highest do not matter

    def sizes(self, operator: Operator, density: Array) -> Array:
        """Scaling by each cell's density keeps every digit where a current leaves almost nothing."""
        sizes = operator.by_cell(np.abs(density)).max(axis=1)
        return np.maximum(sizes, max(self.depth * sizes.max(), 1e-150)).repeat(operator.order)

    def _offspring(self, operator: Operator, density: Array) -> tuple[Array, Array]:
        offspring, slopes = self.law.offspring(operator.survival * density)
        return offspring, slopes * operator.survival

    def is_stable(self, operator: Operator, density: Array, kept: float) -> bool:
        slopes = self.law.offspring(operator.survival * density)[1]
        if slopes.min() >= 0 or np.abs(slopes).max() * kept < 1:
            return True
        size = self.sizes(operator, density)
        linear = operator.scaled * (slopes * operator.survival * size) / size[:, None]
        return bool(np.abs(np.linalg.eigvals(linear)).max() < 1)

    def solve(self, operator: Operator, density: Array) -> Array | None:
        """A positive solution, or None."""
        matrix, last_change = operator.matrix, np.inf
        for _ in range(150):
            checkpoint()
            size = self.sizes(operator, density)
            offspring, slopes = self._offspring(operator, density)
            jacobian = matrix * (-slopes * size) / size[:, None]
            jacobian.flat[:: len(size) + 1] += 1
            *_, step, failed = scipy.linalg.lapack.dgesv(jacobian, (matrix @ offspring - density) / size)
            change = float(np.abs(step).max())
            if failed or not change < 1e30 or not 1e-30 < size.max() < 1e30:
                return None
            density = density + step * size
            if change < 1e-9 or last_change <= change < 1e-5:  # converged, or down to rounding noise
                means = operator.profile(density).coefficients[:, 0]
                positive = means.max() > 0 and means.min() >= -self.depth * means.max()
                return density if positive else None
            last_change = change
        return None
