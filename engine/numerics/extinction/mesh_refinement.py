"""A mesh for the survival recursion, refined until a risk computed on it is accurate."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.numerics.dispersal.galerkin import Operator, refine
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.density_mesh import DensityMesh, mesh_in_current
from engine.numerics.extinction.colony import Colony
from engine.numerics.extinction.survival_recursion import NO_RISK, Recursion
from engine.numerics.tools.solver_budgets import Effort

_MOST_CELLS = 90  # the matrix is dense, and is applied in every generation of every lane
_SLACK = 3  # on the effort's accuracy, which leaves room for a search that a risk does not need


class RiskOnMesh(NamedTuple):
    risk: float
    survivals: list[Array]  # each [node]: the profiles that the mesh must resolve


@dataclass(frozen=True)
class _RiskTrial:
    """A solution as `refine` takes it."""

    values: tuple[float, ...]
    recursion: Recursion
    unresolved: Array  # [cell]

    def roughness(self) -> Array:
        return self.unresolved


def refined(
    colony: Colony, effort: Effort, solve: Callable[[Recursion, DensityMesh], RiskOnMesh]
) -> tuple[float, Recursion]:
    """The risk that `solve` gives on the last mesh, and the recursion there. Raises NotSettled.

    The recursion integrates over where larvae land, so its operator is that of the reversed current.
    """
    backward = replace(colony.kernel, drift=-colony.kernel.drift)
    first = mesh_in_current(backward, Habitat.reserve(colony.length), float(colony.means[0]))

    def on_mesh(operator: Operator, _: _RiskTrial | None) -> _RiskTrial:
        recursion = Recursion(operator.matrix * first.table.mass, operator)
        solution = solve(recursion, first)
        # Founders feel the error at a point, but there are few in a narrow cell.
        root_widths = np.sqrt(operator.mesh.widths)
        profiles = (operator.profile(one / max(np.abs(one).max(), 1e-300)) for one in solution.survivals)
        unresolved = np.sum([profile.roughness() / root_widths for profile in profiles], axis=0)
        return _RiskTrial((solution.risk,), recursion, unresolved)

    def allowed(risk: float) -> float:
        return _SLACK * effort.accuracy * risk + NO_RISK / 10

    last, error = refine(first.table, first.mesh, on_mesh, allowed, _MOST_CELLS)
    (risk,) = last.values
    return risk, replace(last.recursion, error=error)
