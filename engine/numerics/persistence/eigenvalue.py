"""μ, the dominant eigenvalue of dispersal over a habitat. A rare population grows by r0·μ a generation.

Linearised at n = 0, the model is n'(x) = r0 ∫ k(x - y) survival(y) n(y) dy (Reimer 2013, equation 1.7.3, with
survival 1 in a reserve). So μ is the share of larvae that the habitat keeps, once the population has taken
its lasting shape. This module chooses the method that suits the habitat.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.dispersal.galerkin import is_small, refine
from engine.numerics.dispersal.graded_mesh import Mesh
from engine.numerics.dispersal.habitat import Habitat, Piece
from engine.numerics.dispersal.kernel_table import balanced
from engine.numerics.dispersal.periodic_kernel import AnyTable, wrapped
from engine.numerics.persistence import periodic_drift
from engine.numerics.persistence.inverse_iteration import dominant_mode
from engine.numerics.persistence.large_coast import large_coast_eigenvalue
from engine.numerics.persistence.short_reserve import short_reserve_eigenvalue
from engine.numerics.tools.solver_budgets import FULL, Effort
from engine.species.kernels import Kernel

SEARCH_RANGE = (1e-100, 1e8)  # of lengths: the top stands for an endless coast
ROUNDING = 2e-14  # the absolute error that summing the operator's entries leaves in a share near 1
_RISE_PER_CELL = 4  # natural logarithms of density that one cell's polynomial can follow
_EDGE_EFFECT = 20  # over the rise: a bound on the relative error in ln μ from ignoring a reserve's edges


def promised_accuracy(kernel: Kernel) -> float:
    return 1e-5 if kernel.infinite_peak else 1e-6


def allowed_error(share: float, effort: Effort) -> float:
    """Relative to 1 - share too: a long reserve's critical length hangs on the little that it loses."""
    return effort.accuracy * abs(share * (1 - share)) + ROUNDING


@lru_cache(maxsize=4096)
def reserve_eigenvalue(kernel: Kernel, length: float, effort: Effort = FULL) -> Estimate:
    """μ for one reserve, with nothing surviving outside it."""
    quick = short_reserve_eigenvalue(kernel, length, effort.accuracy)
    return quick or habitat_eigenvalue(kernel, Habitat.reserve(length), effort)


def habitat_eigenvalue(kernel: Kernel, habitat: Habitat, effort: Effort = FULL) -> Estimate:
    """μ for any habitat: by Galerkin's method on a graded mesh, or on even cells if it has many pieces."""
    habitat = habitat.breeding()
    if not habitat.pieces:
        return Estimate(0.0)
    if habitat.period:
        return _on_repeating_coast(kernel, habitat, habitat.period, effort)
    table = balanced(kernel, habitat.length)
    if table is None or table.mass == 0:
        return Estimate(0.0)
    mesh = Mesh.graded(table, habitat)
    mu = (
        _on_mesh(table, mesh, effort)
        if is_small(mesh)
        else large_coast_eigenvalue(table, habitat, effort.accuracy)
    )
    return Estimate(float(np.clip(mu.value, 0, 1)), mu.error) * min(table.mass, 1.0)


def _on_mesh(
    table: AnyTable, mesh: Mesh, effort: Effort, log_shape: Callable[[Array], Array] | None = None
) -> Estimate:
    mode, error = refine(
        table, mesh, partial(dominant_mode, log_shape=log_shape), partial(allowed_error, effort=effort)
    )
    return Estimate(float(np.clip(mode.eigenvalue, 0, 1)), error + ROUNDING)


def _on_repeating_coast(kernel: Kernel, habitat: Habitat, period: float, effort: Effort) -> Estimate:
    width = habitat.pieces[0].end
    rise = periodic_drift.rise_along_reserve(kernel, width, period, habitat.harvest) if kernel.drift else 0.0
    if rise > periodic_drift.STEEPEST_RISE:
        alone = isolated_eigenvalue(kernel, width, period - width, habitat.harvest, effort)
        if math.isinf(rise):
            return alone
        # The rise gives the eigenvalue, but for what happens at the edges.
        log_value = min(periodic_drift.log_growth(kernel, -rise / width, width), 0.0)
        return Estimate(1, _EDGE_EFFECT * abs(log_value) / rise) * max(math.exp(log_value), alone.value)
    table = wrapped(kernel, period)
    steps = np.linspace(0, 1, math.ceil(rise / _RISE_PER_CELL), endpoint=False)
    mesh = Mesh.graded(table, habitat).with_cuts(np.r_[width * steps, width + (period - width) * steps])
    return _on_mesh(table, mesh, effort, partial(periodic_drift.log_shape, kernel, width, period, rise))


def isolated_eigenvalue(
    kernel: Kernel, width: float, margin: float, harvest: float, effort: Effort
) -> Estimate:
    """μ for one reserve with this much fished coast on each side."""
    if harvest == 1:
        return reserve_eigenvalue(kernel, width, effort)
    pieces = (
        Piece(0, margin, False),
        Piece(margin, margin + width, True),
        Piece(margin + width, 2 * margin + width, False),
    )
    return habitat_eigenvalue(kernel, Habitat(pieces, harvest), effort)


def endless_eigenvalue(kernel: Kernel) -> float:
    """μ on an endless coast: the least value of the kernel's moment generating function."""
    if kernel.drift == 0 or not kernel.light_tailed:
        return 1.0
    table = balanced(kernel, SEARCH_RANGE[1])
    return 0.0 if table is None else min(table.mass, 1.0)
