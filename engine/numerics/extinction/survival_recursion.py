"""The recursion for the chance that one individual's line of descent survives.

With G the generating function of a year's offspring, and H(s) = 1 - G(1 - s), the chance p(y) that the line
of an individual at y lasts one generation more is

    p'(y) = H(∫ k(x - y) p(x) dx), from p = 1.

Lines are independent, so the risk of extinction is the product of 1 - p over the founders. This is the
modified branching process of Reimer 2013 (equations 3.3.18 and 3.3.29), with each individual's own place
instead of one share of larvae lost. A `survival` array is p as [node, lane], a lane for each sequence of
years.

Its mesh is refined until a risk computed on it is accurate.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.compiled.records import Probes
from engine.numerics.dispersal.galerkin import Operator, refine
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.density_mesh import DensityMesh, mesh_in_current
from engine.numerics.extinction.colony import Colony
from engine.numerics.tools import quadrature
from engine.numerics.tools.solver_budgets import Effort

NO_RISK = 1e-10  # an absolute error that never matters
RISK_ROUNDING = 1e-13  # risks come from 1 - p, so smaller ones cannot be told apart
_NEARLY_CERTAIN = 1 - 1e-15  # keeps ln(1 - p) finite
_FEW_FOUNDERS = 64  # beyond about as many as a mesh has nodes, it is cheaper to read the nodes
_WORK_BETWEEN_CHECKS = 3e7  # multiplications: some milliseconds, so that a cancel is prompt
_WORK_PER_NODE = 50  # the logarithm and the rest, in multiplications
_MOST_CELLS = 90  # the matrix is dense, and is applied in every generation of every lane
_SLACK = 3  # on the effort's accuracy, which leaves room for a search that a risk does not need


@dataclass(frozen=True, eq=False)
class Recursion:
    """The recursion on one mesh, or at a single point."""

    matrix: Array  # [node, node]: dispersal backward in time
    operator: Operator | None = None  # None for a single point
    error: float = 0.0  # in the risk, from the mesh

    @classmethod
    def without_space(cls, retention: float) -> "Recursion":
        """The branching process in which this share of larvae settles inside."""
        return cls(np.array([[retention]]))

    @property
    def nodes(self) -> int:
        return len(self.matrix)

    def probes(self, founders: int) -> Probes:
        if self.operator is None:
            return Probes(np.ones((1, 1)), np.array([float(founders)]))
        mesh = self.operator.mesh
        order = self.operator.order
        x = (np.arange(founders) + 0.5) * mesh.habitat.length / founders
        cell = np.searchsorted(mesh.left, x, side="right") - 1
        local = 2 * (x - mesh.left[cell]) / mesh.widths[cell] - 1
        shares = np.polynomial.legendre.legvander(local, order - 1) @ quadrature.to_coefficients(order).T
        columns = cell[:, None] * order + np.arange(order)
        if founders > _FEW_FOUNDERS:  # ln(1 - p) is as smooth as p, so the nodes can stand for them all
            weights = np.bincount(columns.ravel(), shares.ravel(), self.nodes)
            return Probes(np.eye(self.nodes), weights.astype(float))
        rows = np.zeros((founders, self.nodes))
        np.put_along_axis(rows, columns, shares, axis=1)
        return Probes(rows, np.ones(founders))

    def risk_from(self, survival: Array, founders: int) -> Array:
        """The chance that every founder's line ends, by lane."""
        probes = self.probes(founders)
        at_founders = np.minimum(probes.rows @ survival, _NEARLY_CERTAIN)
        return np.exp(np.minimum(probes.founders @ np.log1p(-at_founders), 0))

    def advance(self, colony: Colony, years: np.ndarray, survival: Array) -> Array:
        """Change `survival`, and give the risk after each step. That and `years` are [step, lane]."""
        risks = np.empty(years.shape)
        probes = self.probes(colony.founders)
        work_per_step = survival.size * (self.nodes + colony.tails.shape[1] + _WORK_PER_NODE)
        chunk = max(int(_WORK_BETWEEN_CHECKS / work_per_step), 1)
        for first in range(0, len(years), chunk):
            checkpoint()
            part = slice(first, first + chunk)
            compiled.chance.recursion(self.matrix, colony.tails, years[part], survival, probes, risks[part])
        return risks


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
