"""A life cycle: its two matrices, which have column = from and row = to, and how its stages move.

The model is an integrodifference matrix population model (Reimer 2013, equation 1.8.3). What `fecundity`
produces disperses by the kernel. What `survival` carries stays put, unless its stage has a movement distance:
then it moves by the same kind of kernel at that distance, with no drift.

`space_free_growth` gives its growth when rare where space can be left out.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.tools.perron import perron_vectors, spectral_radius
from engine.species.kernels import Kernel

Rows = tuple[tuple[float, ...], ...]

REPLACEMENT = 1e-12  # a growth rate this near to 1 counts as 1
RADIUS_ACCURACY = 1e-12  # relative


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
        has_survivors = self.survival.sum(axis=0) > 0
        return sorted({far for far, alive in zip(self.movement, has_survivors, strict=True) if far and alive})

    @cached_property
    def moves_by(self) -> np.ndarray:
        """For each stage, its place in `distances`, or -1."""
        return np.array([self.distances.index(far) if far in self.distances else -1 for far in self.movement])

    @property
    def swimming(self) -> Kernel:
        return replace(self.kernel, drift=0.0)

    def matrix(self, larval_success: float = 1.0, movers_success: list[float] | None = None) -> Array:
        """The space-free projection matrix, if these shares of larvae and of movers stay inside."""
        staying = 1 if movers_success is None else np.r_[movers_success, 1][self.moves_by]
        return self.survival * staying + larval_success * self.fecundity

    @cached_property
    def lowest_growth(self) -> float:
        """In a reserve so short that whatever moves is lost."""
        return spectral_radius(self.matrix(0.0, [0.0] * len(self.distances)))

    @property
    def piles_up(self) -> bool:
        """Whether some stages neither die nor move, so that nothing limits their numbers."""
        return self.lowest_growth > 1 - REPLACEMENT

    def without_dead_ends(self) -> "LifeCycle":
        """With no survival out of stages that will never breed. They have no say in persistence."""
        will_breed = self.fecundity.sum(axis=0) > 0
        for _ in self.movement:
            will_breed |= will_breed @ self.survival > 0
        if will_breed.all():
            return self
        survival = np.where(will_breed, self.survival, 0)
        return replace(self, survival_rows=tuple(map(tuple, survival.tolist())))

    @cached_property
    def lifetime_offspring(self) -> float:
        """R0 = ρ(F (I - T)⁻¹), with no losses. Infinite if some stage never dies."""
        if spectral_radius(self.survival) > 1 - REPLACEMENT:
            return math.inf
        years_in_stage = np.linalg.inv(np.eye(len(self.survival)) - self.survival)
        # Rounding must not link stages that never lead to each other.
        years_in_stage[years_in_stage <= 1e-15 * years_in_stage.max(axis=0)] = 0
        return spectral_radius(self.fecundity @ years_in_stage)


class Elasticities(NamedTuple):
    """∂ ln λ / ∂ ln of each entry of the two matrices. Together they sum to 1."""

    survival: Array
    fecundity: Array


@dataclass(frozen=True)
class StageGrowth:
    """`stable_stages` and `elasticities` are None where they are not unique."""

    rate: Estimate
    stable_stages: Array | None = None
    elasticities: Elasticities | None = None


def space_free_growth(cycle: LifeCycle, larval_success: float) -> StageGrowth:
    """λ = ρ(T + success·F).

    With w its stable stages and v its reproductive values, ∂λ/∂a_ij = v_i w_j / v·w.
    """
    matrix = cycle.matrix(larval_success)
    rate = spectral_radius(matrix)
    estimate = Estimate(rate, RADIUS_ACCURACY * rate)
    vectors = perron_vectors(matrix)
    if vectors is None:
        return StageGrowth(estimate)
    stable_stages, reproductive_value = vectors
    per_entry = np.outer(reproductive_value, stable_stages) / (rate * (reproductive_value @ stable_stages))
    return StageGrowth(
        estimate,
        stable_stages,
        Elasticities(per_entry * cycle.survival, per_entry * larval_success * cycle.fecundity),
    )
