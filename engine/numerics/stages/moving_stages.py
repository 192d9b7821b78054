"""The growth rate when rare of a life cycle in which stages other than larvae move too.

It is the dominant eigenvalue of n ↦ T·(M n) + K·(F n) (Reimer 2013, equation 1.8.4), where K disperses larvae
and M moves each stage by its own distance. All are Galerkin operators on one graded mesh, and Arnoldi's
method finds the eigenvalue. A state is [stage, node], scaled by the square roots of the nodes' weights.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics.dispersal.galerkin import Operator, refine
from engine.numerics.dispersal.graded_mesh import CHECK_ORDER, Mesh
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dispersal.kernel_table import KernelTable, balanced, tabulate
from engine.numerics.stages.life_cycle import Elasticities, LifeCycle, StageGrowth
from engine.numerics.tools.perron import dominant_pair, perron_vectors, spectral_radius
from engine.numerics.tools.settling import NotSettled
from engine.numerics.tools.solver_budgets import Effort

_TOLERANCE = 1e-10  # for Arnoldi's method: well under the mesh's error
_SHORT_MOVE = 0.3  # of the larvae's distance: shorter moves need finer cells at the edges
_CELL_BUDGET = 900  # cells × (stages + 3 for each distance), so that a solve takes about a second
_CELLS = (24, 60)  # the fewest and the most that the budget may allow
_STEEPEST_TILT = 20


class TiltedTables(NamedTuple):
    tilt: float
    larval: KernelTable | None  # none if no larva lands within reach
    movers: list[KernelTable]  # for each of the cycle's distances, in that distance's units


def tilted_tables(cycle: LifeCycle, length: float) -> TiltedTables:
    """With the one tilt for all kernels that makes growth on an endless coast least."""

    def tables(tilt: float) -> TiltedTables:
        checkpoint()
        movers = [tabulate(cycle.swimming, length / far, tilt * far) for far in cycle.distances]
        return TiltedTables(tilt, tabulate(cycle.kernel, length, tilt), [table for table in movers if table])

    def log_endless_growth(tilt: float) -> float:
        _, larval, movers = tables(tilt)
        logs = [larval.log_mass if larval else -math.inf, *(table.log_mass for table in movers)]
        if max(logs) > 30:  # past the end of a moment generating function: just lead the search back
            return 100 + math.log(max(logs))
        larval_mass, *movers_masses = np.exp(logs).tolist()
        return math.log(spectral_radius(cycle.matrix(larval_mass, movers_masses)) + 1e-300)

    if not cycle.kernel.drift:
        return tables(0.0)
    alone = balanced(cycle.kernel, length)
    low, high = sorted([0, alone.tilt if alone else -math.copysign(_STEEPEST_TILT, cycle.kernel.drift)])
    near_enough = 0.1 / length  # such a tilt changes densities by a tenth across the reserve
    if high - low <= near_enough:
        return tables(0.0)
    return tables(
        scipy.optimize.minimize_scalar(
            log_endless_growth, bounds=(low, high), options={"xatol": near_enough}
        ).x
    )


@dataclass(frozen=True)
class _Mode:
    growth: StageGrowth
    unresolved: Array  # by cell

    @property
    def values(self) -> tuple[float]:
        return (self.growth.rate.value,)

    def roughness(self) -> Array:
        return self.unresolved


def growth_with_movers(cycle: LifeCycle, length: float, effort: Effort) -> StageGrowth:
    """The rate is NaN if it was not found."""
    tilt, larval, movers = tilted_tables(cycle, length)
    built: dict[Mesh, list[Operator]] = {}  # for the last mesh only, which is solved at two orders

    def solve(operator: Operator, _: _Mode | None) -> _Mode:
        if operator.mesh not in built:
            built.clear()
            built[operator.mesh] = [
                Operator.build(table, operator.mesh.scaled(1 / far))
                for table, far in zip(movers, cycle.distances, strict=True)
            ]
        moves = [
            one.truncated(operator.order).scaled * table.mass
            for one, table in zip(built[operator.mesh], movers, strict=True)
        ]
        return _dominant_mode(
            cycle, operator, operator.scaled * (larval.mass if larval else 0), np.array(moves), tilt
        )

    leading = larval or movers[0]
    mesh = Mesh.graded(leading, Habitat.reserve(length))
    if (shortest := cycle.distances[0]) < _SHORT_MOVE:
        fine = Mesh.graded(movers[0], Habitat.reserve(length / shortest)).left * shortest
        mesh = mesh.with_cuts(fine[np.minimum(fine, length - fine) < 0.5 * mesh.widths[0]])
    most_cells = int(np.clip(_CELL_BUDGET // (len(cycle.movement) + 3 * len(movers)), *_CELLS))
    try:
        mode, error = refine(leading, mesh, solve, lambda rate: effort.accuracy * rate, most_cells)
    except NotSettled:
        return StageGrowth(Estimate(math.nan, math.nan))
    rate = mode.growth.rate
    return replace(mode.growth, rate=Estimate(rate.value, error + rate.error))


def _dominant_mode(cycle: LifeCycle, operator: Operator, larval: Array, moves: Array, tilt: float) -> _Mode:
    """`larval` is [node, node], and `moves` has such a matrix for each distance."""
    root_weights = np.sqrt(operator.weights)
    stages = len(cycle.movement)

    def moved(state: Array, backward: bool = False) -> Array:
        state = state.copy()
        for index, matrix in enumerate(moves):
            movers = cycle.moves_by == index
            state[movers] = state[movers] @ (matrix if backward else matrix.T)
        return state

    def year(state: Array) -> Array:
        return cycle.survival @ moved(state) + cycle.fecundity @ state @ larval.T

    def adjoint_year(state: Array) -> Array:
        return moved(cycle.survival.T @ state, backward=True) + cycle.fecundity.T @ state @ larval

    arch = root_weights * np.sin(np.pi * (0.01 + 0.98 * operator.nodes / operator.mesh.habitat.length))
    start = np.tile(arch, (stages, 1))
    basis = min(start.size - 1, 40 + stages)  # cyclic stages have that many eigenvalues of one modulus
    rate, density = dominant_pair(year, start, _TOLERANCE, restarts=300, basis=basis)
    if operator.order == CHECK_ORDER:
        return _Mode(StageGrowth(Estimate(rate)), np.zeros(0))
    _, reproductive_value = dominant_pair(adjoint_year, start, _TOLERANCE, restarts=300, basis=basis)
    density, reproductive_value = (
        one * np.sign((one @ root_weights).sum()) for one in (density, reproductive_value)
    )
    unresolved = np.sum(
        [
            np.sqrt(
                operator.profile(u / root_weights).roughness()
                * operator.profile(v / root_weights).roughness()
            )
            for u, v in zip(density, reproductive_value, strict=True)
        ],
        axis=0,
    )
    estimate = Estimate(rate, _TOLERANCE * rate)
    overlap = float((reproductive_value * density).sum())
    if perron_vectors(cycle.matrix()) is None or not (rate > 0 and overlap > 1e-12):
        return _Mode(StageGrowth(estimate), unresolved)
    log_untilt = -tilt * operator.nodes
    by_stage = np.maximum(density @ (root_weights * np.exp(log_untilt - log_untilt.max())), 0)
    elasticities = Elasticities(
        survival=np.maximum(cycle.survival * (reproductive_value @ moved(density).T), 0) / (rate * overlap),
        fecundity=np.maximum(cycle.fecundity * (reproductive_value @ larval @ density.T), 0)
        / (rate * overlap),
    )
    return _Mode(StageGrowth(estimate, by_stage / by_stage.sum(), elasticities), unresolved)
