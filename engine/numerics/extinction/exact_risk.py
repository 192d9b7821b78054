"""The exact risk of extinction within a horizon, which the simulation of individuals converges to.

The equation is in `survival_recursion`. It is solved by Galerkin's method, on a mesh refined for the risk.
"""

from functools import lru_cache

import numpy as np

from engine.numerics.dynamics.density_mesh import DensityMesh
from engine.numerics.extinction.colony import Colony
from engine.numerics.extinction.risk_curve import RiskCurve, risk_curve
from engine.numerics.extinction.survival_recursion import Recursion, RiskOnMesh, refined
from engine.numerics.tools.settling import NotSettled
from engine.numerics.tools.solver_budgets import FULL, Effort

_SNAPSHOTS = 4  # times at which the mesh must resolve p, since a current moves its front along
_SAMPLED_ACCURACY = 1e-5  # where years are sampled, their margin would hide a finer mesh


@lru_cache(maxsize=6)
def exact_risks(colony: Colony, effort: Effort = FULL) -> RiskCurve:
    return risk_curve(exact_recursion(colony, effort), colony, effort)


@lru_cache(maxsize=32)
def exact_recursion(colony: Colony, effort: Effort = FULL) -> Recursion:
    """On a mesh that suits the average year."""
    average = colony.averaged()
    if colony.varies:
        effort = effort._replace(accuracy=max(effort.accuracy, _SAMPLED_ACCURACY))

    def solve(recursion: Recursion, _: DensityMesh) -> RiskOnMesh:
        survival = np.ones((recursion.nodes, 1))
        snapshots = []
        risk = 0.0
        for years in filter(len, np.array_split(np.zeros((colony.generations, 1), int), _SNAPSHOTS)):
            risk = recursion.advance(average, years, survival)[-1].item()
            snapshots.append(survival.flatten())
        return RiskOnMesh(risk, snapshots)

    try:
        _, recursion = refined(average, effort, solve)
    except NotSettled:  # no larva can land in the reserve
        return Recursion.without_space(0.0)
    return recursion
