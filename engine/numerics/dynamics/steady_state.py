"""The population that stays the same from one generation to the next, by Newton's method on a mesh.

It solves n(x) = ∫ k(x - y) f(survival(y)·n(y)) dy (Reimer 2013, equation 1.5.1, with survival 1 in a
reserve). Densities here are arrays with a value at each of the mesh's nodes.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics.dispersal.galerkin import Operator, refine
from engine.numerics.dispersal.graded_mesh import ORDER, Profile
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.density_mesh import mesh_in_current
from engine.numerics.tools.settling import NotSettled
from engine.numerics.tools.solver_budgets import Effort
from engine.species.growth import Recruitment
from engine.species.kernels import Kernel

NO_ABUNDANCE = 1e-12  # per unit of length: rounding noise just above the critical length
_MOST_STEPS = 150  # beside the threshold each step only halves the density
_CONVERGED = 1e-9  # a relative step this small leaves an error of its square
_NOISE = 1e-5  # a step under this that does not shrink is rounding noise
_DIVERGED = 1e30


@dataclass(frozen=True)
class Steady:
    abundance: float  # after the catch
    catch: float
    profile: Profile
    sizes: Array  # of the density in each cell

    @property
    def values(self) -> tuple[float, float]:
        return self.abundance, self.catch

    def roughness(self) -> Array:
        # Relative to each cell's own density: in a current, the sparse upstream end feeds all the rest.
        return self.profile.roughness() / self.sizes / self.sizes


def stable_steady_state(
    kernel: Kernel, habitat: Habitat, recruitment: Recruitment, eigenvalue: float, effort: Effort
) -> tuple[Steady, float]:
    """The positive solution and its error, given the habitat's `eigenvalue` μ with r0·μ > 1.

    Raises NotSettled if it is unstable or cannot be found.
    """
    table, mesh, sparse, depth = mesh_in_current(kernel, habitat, recruitment.r0)
    # The operator has a mass of 1, so the table's mass moves into r0.
    recruitment = recruitment._replace(r0=recruitment.r0 * table.mass)
    eigenvalue /= table.mass
    newton = Newton(recruitment, depth)

    def from_above(operator: Operator) -> Array:
        """Starting above the solution keeps Newton's method away from n = 0."""
        most_arrivals = float((operator.matrix @ (operator.survival > 0)).max())
        density = np.full(len(operator.nodes), recruitment.equilibrium(most_arrivals))
        if habitat.is_one_reserve:  # follow the sparse stretch down, but with a margin of e⁴
            from_upstream = operator.nodes if kernel.drift >= 0 else habitat.length - operator.nodes
            density *= np.exp(np.minimum(sparse.rate * (from_upstream - 0.8 * sparse.length) + 4, 0))
        return density

    def solve(operator: Operator, start: Steady | None) -> Steady:
        density = None if start is None else newton.solve(operator, 1.001 * start.profile(operator.nodes))
        if density is None:
            density = newton.solve(operator, from_above(operator))
        if density is None or (
            operator.order == ORDER and not newton.is_stable(operator, density, eigenvalue)
        ):
            raise NotSettled
        adults = operator.weights * density
        return Steady(
            abundance=float(operator.survival @ adults),
            catch=float((1 - operator.survival) @ adults),
            profile=operator.profile(density),
            sizes=newton.sizes(operator, density)[:: operator.order],
        )

    noise = NO_ABUNDANCE * habitat.length
    try:
        return refine(table, mesh, solve, lambda total: effort.accuracy * total + noise / 10)
    except NotSettled:
        if recruitment.r0 * eigenvalue > 1 + effort.accuracy:
            raise
        # So near the threshold, the mesh cannot tell the population from none.
        nothing = Steady(0.0, 0.0, Profile(mesh, np.zeros((len(mesh), ORDER))), np.ones(len(mesh)))
        return nothing, 2 * habitat.length * recruitment.equilibrium(eigenvalue * (1 + effort.accuracy))


class Breeding(Protocol):
    def offspring(self, n: Array) -> tuple[Array, Array]:
        """f(n) and its slope."""
        ...


@dataclass(frozen=True)
class Newton:
    """Solves n = K f(survival·n) for a dense matrix K. Each step solves (I - K diag f') δ = K f - n."""

    recruitment: Breeding  # with the table's mass in its r0
    depth: float  # densities under this share of the highest do not matter

    def sizes(self, operator: Operator, density: Array) -> Array:
        """Scaling by each cell's density keeps every digit where a current leaves almost nothing."""
        sizes = operator.by_cell(np.abs(density)).max(axis=1)
        return np.maximum(sizes, max(self.depth * sizes.max(), 1e-150)).repeat(operator.order)

    def is_stable(self, operator: Operator, density: Array, eigenvalue: float) -> bool:
        """Whether every eigenvalue of the linearised map lies inside the unit circle."""
        _, slopes = self.recruitment.offspring(operator.survival * density)
        if slopes.min() >= 0 or np.abs(slopes).max() * eigenvalue < 1:  # either bounds them all
            return True
        size = self.sizes(operator, density)
        linear = operator.scaled * (slopes * operator.survival * size) / size[:, None]
        return bool(np.abs(np.linalg.eigvals(linear)).max() < 1)

    def solve(self, operator: Operator, density: Array) -> Array | None:
        """A positive solution, or None."""
        matrix = operator.matrix
        last_change = np.inf
        for _ in range(_MOST_STEPS):
            checkpoint()
            size = self.sizes(operator, density)
            offspring, slopes = self.recruitment.offspring(operator.survival * density)
            jacobian = matrix * (-slopes * operator.survival * size) / size[:, None]
            jacobian.flat[:: len(size) + 1] += 1
            *_, step, singular = scipy.linalg.lapack.dgesv(jacobian, (matrix @ offspring - density) / size)
            change = float(np.abs(step).max())
            if singular or not change < _DIVERGED or not 1 / _DIVERGED < size.max() < _DIVERGED:
                return None
            density = density + step * size
            if change < _CONVERGED or last_change <= change < _NOISE:
                means = operator.profile(density).coefficients[:, 0]
                positive = means.max() > 0 and means.min() >= -self.depth * means.max()
                return density if positive else None
            last_change = change
        return None
