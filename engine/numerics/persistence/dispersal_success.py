"""S and Ŝ, the two dispersal success approximations to the eigenvalue μ.

With s(y) = ∫ k(x - y) dx the chance that a larva from y settles in the habitat, and r(x) = ∫ k(x - y) dy the
arrivals at x, S is the mean of s (Van Kirk and Lewis, in Reimer 2013, equations 2.1.1 and 2.1.2), and
Ŝ = ∫ r s / ∫ s (Reimer 2013, equation 2.4.10, with the 1/|Ω| that it lacks).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.dispersal.galerkin import Operator, refine
from engine.numerics.dispersal.graded_mesh import Mesh, Profile
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dispersal.kernel_table import NODES, TABLE_ACCURACY, tabulate
from engine.numerics.dispersal.periodic_kernel import wrapped
from engine.numerics.persistence.eigenvalue import ROUNDING, allowed_error, reserve_eigenvalue
from engine.numerics.tools import quadrature
from engine.numerics.tools.solver_budgets import FULL, Effort
from engine.species.kernels import Kernel

Method = Literal["exact", "s", "s_hat"]


class Success(NamedTuple):
    s: Estimate
    s_hat: Estimate

    def by(self, method: Method) -> Estimate:
        return self.s_hat if method == "s_hat" else self.s


_NONE_SETTLE = Success(Estimate(0.0), Estimate(0.0))


@lru_cache(maxsize=4096)
def dispersal_success(kernel: Kernel, length: float) -> Success:
    """For one reserve, by exact integrals of the kernel's table. There r is the mirror image of s."""
    table = tabulate(kernel, length)
    if table is None:
        return _NONE_SETTLE
    # Between these cuts s and r are polynomials, which the rule below integrates exactly.
    z = table.edges + kernel.centre
    cuts = np.unique(np.clip(np.r_[0, length, np.abs(z), length - np.abs(z)], 0, length / 2))
    y, weights = quadrature.panels(cuts[:-1], cuts[1:], NODES + 1)
    s = table.below(length - y) - table.below(-y)
    r = table.below(y) - table.below(y - length)
    settled = float((weights * (s + r)).sum())
    weighted = 2 * float((weights * s * r).sum()) / settled if settled > 0 else 0.0

    def estimate(share: float) -> Estimate:
        error = ROUNDING + TABLE_ACCURACY * abs(share * (1 - share))
        return Estimate(min(max(share, 0.0), 1.0), error) * min(table.mass, 1.0)

    return Success(estimate(settled / length), estimate(weighted))


@dataclass(frozen=True)
class _OnMesh:
    values: tuple[float, float]  # S and Ŝ
    arrivals: Profile
    settling: Profile

    def roughness(self) -> Array:
        return self.arrivals.roughness() + self.settling.roughness()


@lru_cache(maxsize=4096)
def habitat_success(kernel: Kernel, reserves: Habitat, effort: Effort = FULL) -> Success:
    """On a mesh, for a few reserves or an endless row (Reimer 2013, equations 2.3.3 to 2.3.5)."""
    table = wrapped(kernel, reserves.period) if reserves.period else tabulate(kernel, reserves.length)
    if table is None or not reserves.pieces:
        return _NONE_SETTLE

    def solve(operator: Operator, _: _OnMesh | None) -> _OnMesh:
        weights = operator.weights
        r = operator.matrix.sum(axis=1)
        s = weights @ operator.matrix / weights
        settled = float(weights @ s)
        weighted = float(weights @ (r * s)) / settled if settled > 0 else 0.0
        return _OnMesh((settled / weights.sum(), weighted), operator.profile(r), operator.profile(s))

    solution, error = refine(
        table, Mesh.graded(table, reserves), solve, partial(allowed_error, effort=effort)
    )
    return Success(
        *(Estimate(min(max(share, 0.0), 1.0), error + ROUNDING) * table.mass for share in solution.values)
    )


def eigenvalue_by(method: Method, kernel: Kernel, effort: Effort = FULL) -> Callable[[float], Estimate]:
    """μ, or an approximation to it, as a function of one reserve's length."""
    if method == "exact":
        return lambda length: reserve_eigenvalue(kernel, length, effort)
    return lambda length: dispersal_success(kernel, length).by(method)
