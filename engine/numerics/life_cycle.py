"""A stage-structured population in one reserve, when rare: its growth rate and its critical length.

What `fecundity` produces disperses by the kernel. What `survival` carries stays put, unless its stage has a
movement distance: then it moves by the same kind of kernel at that distance, with no drift.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics.habitat import Habitat
from engine.numerics.matrices import perron_vectors, radius
from engine.numerics.mesh import CHECK_ORDER, Mesh
from engine.numerics.operator import NotSettled, Operator, refine
from engine.numerics.retention import FULL, SEARCH_RANGE, Method, length_retaining, retention_by
from engine.numerics.roots import increasing_root, odds_over
from engine.numerics.table import Table, balanced, tabulate
from engine.species.kernels import Kernel

Rows = tuple[tuple[float, ...], ...]

_SOLVER = 1e-10  # the tolerance for ARPACK


@dataclass(frozen=True)
class LifeCycle:
    kernel: Kernel
    survival_rows: Rows
    fecundity_rows: Rows
    movement: tuple[float, ...]  # by stage, in larval dispersal distances; 0 stays put
    fertility: float = 1.0  # multiplies all fecundity

    @cached_property
    def survival(self) -> Array:
        return np.array(self.survival_rows, dtype=float)

    @cached_property
    def fecundity(self) -> Array:
        return self.fertility * np.array(self.fecundity_rows, dtype=float)

    @cached_property
    def distances(self) -> list[float]:
        """The different movement distances, of stages that have survivors to move."""
        return sorted(
            {
                far
                for far, alive in zip(self.movement, self.survival.sum(axis=0), strict=True)
                if far and alive
            }
        )

    @cached_property
    def moves_by(self) -> np.ndarray:
        """For each stage, its place in `distances`, or -1."""
        return np.array([self.distances.index(far) if far in self.distances else -1 for far in self.movement])

    @property
    def swimming(self) -> Kernel:
        return replace(self.kernel, drift=0.0)

    def matrix(self, larvae_kept: float = 1.0, movers_kept: list[float] | None = None) -> Array:
        """The space-free projection matrix, with a share kept for each of `distances`."""
        staying = 1 if movers_kept is None else np.r_[movers_kept, 1][self.moves_by]
        return self.survival * staying + larvae_kept * self.fecundity

    @cached_property
    def piles_up(self) -> bool:
        """Whether some stages neither die nor move, so that nothing limits their numbers."""
        return radius(self.matrix(0.0, [0.0] * len(self.distances))) > 1 - 1e-12

    def without_dead_ends(self) -> "LifeCycle":
        """With no survival out of stages that will never breed. They have no say in persistence."""
        future = self.fecundity.sum(axis=0) > 0
        for _ in self.movement:
            future |= future @ self.survival > 0
        return (
            self
            if future.all()
            else replace(self, survival_rows=tuple(map(tuple, (self.survival * future).tolist())))
        )

    @cached_property
    def lifetime_offspring(self) -> float:
        """R0 = ρ(F (I - T)⁻¹), with no losses. Infinite if some stage never dies."""
        if radius(self.survival) > 1 - 1e-12:
            return math.inf
        spent = np.linalg.inv(np.eye(len(self.survival)) - self.survival)
        return radius(self.fecundity @ np.where(spent > 1e-15 * spent.max(axis=0), spent, 0))


@dataclass(frozen=True)
class Growth:
    """`mix` and `elasticities` are None where they are not unique."""

    rate: Estimate
    mix: Array | None = None
    elasticities: tuple[Array, Array] | None = None  # to survival, and to fecundity


def space_free_growth(cycle: LifeCycle, larvae_kept: float) -> Growth:
    matrix = cycle.matrix(larvae_kept)
    rate, vectors = radius(matrix), perron_vectors(matrix)
    if vectors is None:
        return Growth(Estimate(rate, 1e-12 * rate))
    mix, worth = vectors
    sensitivity = np.outer(worth, mix) / (rate * (worth @ mix))
    return Growth(
        Estimate(rate, 1e-12 * rate),
        mix,
        (sensitivity * cycle.survival, sensitivity * larvae_kept * cycle.fecundity),
    )


@lru_cache(maxsize=256)
def growth_rate(
    cycle: LifeCycle, length: float, method: Method = "exact", accuracy: float = FULL
) -> Estimate:
    if cycle.distances and method == "exact":
        return growth(cycle, length, accuracy).rate
    larvae = retention_by(method, cycle.kernel, accuracy)(length)
    movers = [retention_by(method, cycle.swimming, accuracy)(length / far).value for far in cycle.distances]
    rate = radius(cycle.matrix(larvae.value, movers))
    # No elasticity exceeds 1, but with no larvae kept only trying it will do.
    error = (
        rate * larvae.error / larvae.value
        if larvae.value > 1e-3
        else radius(cycle.matrix(larvae.value + larvae.error, movers)) - rate
    )
    return Estimate(rate, abs(error) + 1e-12 * rate)


@lru_cache(maxsize=64)
def growth(cycle: LifeCycle, length: float, accuracy: float = FULL) -> Growth:
    """The exact growth rate in the reserve, with its stage mix and elasticities."""
    if not cycle.distances:
        found = space_free_growth(cycle, retention_by("exact", cycle.kernel, accuracy)(length).value)
        return replace(found, rate=growth_rate(cycle, length, "exact", accuracy))
    tilt, larval, movers = _tilted(cycle, length)
    habitat = Habitat.reserve(length)
    slowest = Mesh.graded(movers[0], Habitat.reserve(length / cycle.distances[0]))
    mesh = Mesh.graded(larval or movers[0], habitat)
    if cycle.distances[0] < 0.3:
        fine = slowest.left * cycle.distances[0]
        mesh = mesh.with_cuts(fine[np.minimum(fine, length - fine) < 0.5 * mesh.widths[0]])
    built: dict[Mesh, list[Operator]] = {}

    def solve(operator: Operator, start: _Mode | None) -> _Mode:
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
        return _dominant(
            cycle, operator, operator.scaled * (larval.mass if larval else 0), np.array(moves), tilt
        )

    most_cells = int(np.clip(900 // (len(cycle.movement) + 3 * len(movers)), 24, 60))
    try:
        mode, error = refine(larval or movers[0], mesh, solve, lambda rate: accuracy * rate, most_cells)
    except NotSettled:
        return Growth(Estimate(math.nan, math.nan))
    return replace(mode.growth, rate=Estimate(mode.values[0], error + mode.growth.rate.error))


def _tilted(cycle: LifeCycle, length: float) -> tuple[float, Table | None, list[Table]]:
    """The one tilt for all kernels that makes growth on an endless coast least, and their tables."""

    def tables(tilt: float) -> tuple[Table | None, list[Table]]:
        checkpoint()
        movers = [tabulate(cycle.swimming, length / far, tilt * far) for far in cycle.distances]
        return tabulate(cycle.kernel, length, tilt), [table for table in movers if table]

    def endless(tilt: float) -> float:
        larval, movers = tables(tilt)
        logs = [larval.log_mass if larval else -math.inf, *(table.log_mass for table in movers)]
        if max(logs) > 30:  # past the end of a moment generating function
            return 100 + math.log(max(logs))
        kept = np.exp(logs).tolist()
        return math.log(radius(cycle.matrix(kept[0], kept[1:])) + 1e-300)

    tilt = 0.0
    if cycle.kernel.drift:
        alone = balanced(cycle.kernel, length)
        bounds = sorted([0, alone.tilt if alone else -math.copysign(20, cycle.kernel.drift)])
        if bounds[1] - bounds[0] > 0.1 / length:
            tilt = scipy.optimize.minimize_scalar(endless, bounds=bounds, options={"xatol": 0.1 / length}).x
    return tilt, *tables(tilt)


@dataclass(frozen=True)
class _Mode:
    values: tuple[float]
    growth: Growth
    unresolved: Array

    def roughness(self) -> Array:
        return self.unresolved


def _dominant(cycle: LifeCycle, operator: Operator, larval: Array, moves: Array, tilt: float) -> _Mode:
    root = np.sqrt(operator.weights)
    shape = len(cycle.movement), len(root)

    def moved(state: Array, back: bool = False) -> Array:
        state = state.copy()
        for index, matrix in enumerate(moves):
            state[cycle.moves_by == index] = state[cycle.moves_by == index] @ (matrix if back else matrix.T)
        return state

    def year(state: Array, back: bool) -> Array:
        checkpoint()
        state = state.reshape(shape)
        if back:
            return (moved(cycle.survival.T @ state, back) + cycle.fecundity.T @ state @ larval).ravel()
        return (cycle.survival @ moved(state) + cycle.fecundity @ state @ larval.T).ravel()

    def eigenpair(back: bool) -> tuple[float, Array]:
        linalg, size = scipy.sparse.linalg, shape[0] * shape[1]
        action = linalg.LinearOperator((size, size), lambda state: year(state, back), dtype=float)
        arch = root * np.sin(np.pi * (0.01 + 0.98 * operator.nodes / operator.mesh.habitat.length))
        try:
            values, vectors = linalg.eigs(
                action,
                1,
                which="LR",
                v0=np.tile(arch, shape[0]),
                ncv=min(size - 1, 40 + shape[0]),
                tol=_SOLVER,
                maxiter=300,
            )
        except linalg.ArpackError:
            raise NotSettled from None
        vector = vectors[:, 0].real.reshape(shape)
        return float(values[0].real), vector * np.sign((vector @ root).sum())

    rate, right = eigenpair(back=False)
    if operator.order == CHECK_ORDER:
        return _Mode((rate,), Growth(Estimate(rate)), np.zeros(0))
    left = eigenpair(back=True)[1]
    unresolved = sum(
        np.sqrt(operator.profile(u / root).roughness() * operator.profile(v / root).roughness())
        for u, v in zip(right, left, strict=True)
    )
    found, overlap = Growth(Estimate(rate, _SOLVER * rate)), float((left * right).sum())
    if perron_vectors(cycle.matrix()) is not None and rate > 0 and overlap > 1e-12:
        exponent = -tilt * operator.nodes
        mix = np.maximum(right @ (root * np.exp(exponent - exponent.max())), 0)
        parts = cycle.survival * (left @ moved(right).T), cycle.fecundity * (left @ larval @ right.T)
        elasticities = np.maximum(parts[0], 0) / (rate * overlap), np.maximum(parts[1], 0) / (rate * overlap)
        found = replace(found, mix=mix / mix.sum(), elasticities=elasticities)
    return _Mode((rate,), found, np.asarray(unresolved))


@lru_cache(maxsize=64)
def highest_growth(cycle: LifeCycle) -> float:
    """On an endless coast, but held to one place: a current can make it less than the space-free rate."""
    if not (cycle.kernel.drift and cycle.kernel.light_tailed):
        return radius(cycle.matrix())
    _, larval, movers = _tilted(cycle, SEARCH_RANGE[1])
    return radius(cycle.matrix(larval.mass if larval else 0.0, [table.mass for table in movers]))


@lru_cache(maxsize=512)
def critical_length(cycle: LifeCycle, method: Method, accuracy: float = FULL) -> Estimate | None:
    """0 if any reserve will do, and None if none will."""
    cycle = cycle.without_dead_ends()
    ceiling = highest_growth(cycle) if method == "exact" else radius(cycle.matrix())
    floor = radius(cycle.matrix(0.0, [0.0] * len(cycle.distances)))
    if ceiling <= 1 + 1e-12:
        return None
    if floor >= 1 - 1e-12:
        return Estimate(0.0)
    if not cycle.distances:
        return length_retaining(cycle.kernel, 1 / cycle.lifetime_offspring, method, accuracy)

    def excess(log_length: float) -> Estimate:
        found = growth_rate(cycle, math.exp(log_length), method, accuracy)
        if math.isnan(found.value):
            raise NotSettled
        return odds_over(found, 1, floor, ceiling)

    easier = critical_length(cycle, "s_hat", accuracy) if method == "exact" else None
    try:
        root = increasing_root(
            excess, math.log(easier.value if easier else 3), -40, math.log(SEARCH_RANGE[1]), accuracy / 10
        )
    except NotSettled:
        return Estimate(math.nan, math.nan)
    return root and root.exp()
