"""The share of larvae that a habitat keeps: exactly (μ) and by two approximations (S and Ŝ)."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Literal

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics import gauss, ring
from engine.numerics.eigen import dominant_mode
from engine.numerics.habitat import Habitat
from engine.numerics.lattice import lattice_retention
from engine.numerics.mesh import Mesh
from engine.numerics.one_cell import one_cell_retention
from engine.numerics.operator import is_small, refine
from engine.numerics.periodic import PeriodicTable, wrapped
from engine.numerics.roots import increasing_root, odds_over
from engine.numerics.table import Table, balanced, tabulate
from engine.species.kernels import Kernel

Method = Literal["exact", "s", "s_hat"]

FULL = 3e-8  # the relative accuracy sought for headline results, well inside what is promised
ROUGH = 1e-4  # enough for a plot
SEARCH_RANGE = (1e-100, 1e8)
_ROUNDING = 2e-14


def promised_accuracy(kernel: Kernel) -> float:
    return 1e-5 if kernel.infinite_peak else 1e-6


@lru_cache(maxsize=4096)
def retention(kernel: Kernel, length: float, accuracy: float = FULL) -> Estimate:
    """μ for one reserve."""
    quick = one_cell_retention(kernel, length, accuracy)
    return quick or retention_in(kernel, Habitat.reserve(length), accuracy)


def retention_in(kernel: Kernel, habitat: Habitat, accuracy: float = FULL) -> Estimate:
    """μ, the dominant eigenvalue of u ↦ ∫ k(x - y) survival(y) u(y) dy over the habitat."""
    habitat = habitat.breeding()
    if not habitat.pieces:
        return Estimate(0.0)
    if habitat.period:
        return _periodic_retention(kernel, habitat, habitat.period, accuracy)
    table = balanced(kernel, habitat.length)
    if table is None or table.mass == 0:
        return Estimate(0.0)
    mesh = Mesh.graded(table, habitat)
    found = _on_mesh(table, mesh, accuracy) if is_small(mesh) else lattice_retention(table, habitat, accuracy)
    return Estimate(float(np.clip(found.value, 0, 1)), found.error) * min(table.mass, 1.0)


def _on_mesh(
    table: Table | PeriodicTable,
    mesh: Mesh,
    accuracy: float,
    log_shape: Callable[[Array], Array] | None = None,
) -> Estimate:
    def allowed(value: float) -> float:
        # A long reserve's critical length hangs on the small share that it loses.
        return accuracy * abs(value * (1 - value)) + _ROUNDING

    mode, error = refine(table, mesh, partial(dominant_mode, log_shape=log_shape), allowed)
    return Estimate(float(np.clip(mode.values[0], 0, 1)), error + _ROUNDING)


def _periodic_retention(kernel: Kernel, habitat: Habitat, period: float, accuracy: float) -> Estimate:
    width, harvest = habitat.pieces[0][1], habitat.harvest
    rise = ring.rise_along_reserve(kernel, width, period, harvest) if kernel.drift else 0.0
    if rise > ring.STEEPEST_RISE:
        alone = retention_alone(kernel, width, period - width, harvest, accuracy)
        if math.isinf(rise):
            return alone
        # The rise gives the eigenvalue, but for what happens at the edges.
        log_value = min(ring.log_growth(kernel, -rise / width, width), 0.0)
        return Estimate(1, 20 * abs(log_value) / rise) * max(math.exp(log_value), alone.value)
    table = wrapped(kernel, period)
    steps = np.linspace(0, 1, math.ceil(rise / 4), endpoint=False)
    mesh = Mesh.graded(table, habitat).with_cuts(np.r_[width * steps, width + (period - width) * steps])
    return _on_mesh(table, mesh, accuracy, partial(ring.log_shape, kernel, width, period, rise))


def retention_alone(kernel: Kernel, width: float, margin: float, harvest: float, accuracy: float) -> Estimate:
    """μ for one reserve with this much fished coast on each side."""
    coast = Habitat(
        ((0, margin, False), (margin, margin + width, True), (margin + width, 2 * margin + width, False)),
        harvest,
    )
    return retention(kernel, width, accuracy) if harvest == 1 else retention_in(kernel, coast, accuracy)


@lru_cache(maxsize=4096)
def success(kernel: Kernel, length: float) -> tuple[Estimate, Estimate]:
    """S = the mean of s, and Ŝ = ∫ r s / ∫ s. On one reserve, r is the mirror image of s."""
    table = tabulate(kernel, length)
    if table is None:
        return Estimate(0.0), Estimate(0.0)
    # Between these cuts s and r are polynomials, which the rules below integrate exactly.
    z = table.edges + kernel.centre
    cuts = np.unique(np.clip(np.r_[0, length, np.abs(z), length - np.abs(z)], 0, length / 2))
    y, weights = gauss.panels(cuts[:-1], cuts[1:], 17)
    s = table.below(length - y) - table.below(-y)
    r = table.below(y) - table.below(y - length)
    settled = float((weights * (s + r)).sum())
    mean = settled / length
    weighted = 2 * float((weights * s * r).sum()) / settled if settled > 0 else 0.0
    first, second = (
        Estimate(min(max(value, 0.0), 1.0), _ROUNDING + 1e-11 * abs(value * (1 - value)))
        * min(table.mass, 1.0)
        for value in (mean, weighted)
    )
    return first, second


def retention_by(method: Method, kernel: Kernel, accuracy: float = FULL) -> Callable[[float], Estimate]:
    """Retention as a function of length."""
    if method == "exact":
        return lambda length: retention(kernel, length, accuracy)
    return lambda length: success(kernel, length)[method == "s_hat"]


def highest_retention(kernel: Kernel) -> float:
    """μ on an endless coast: the least value of the moment generating function."""
    if kernel.drift == 0 or not kernel.light_tailed:
        return 1.0
    table = balanced(kernel, SEARCH_RANGE[1])
    return 0.0 if table is None else min(table.mass, 1.0)


@lru_cache(maxsize=4096)
def length_retaining(kernel: Kernel, share: float, method: Method, accuracy: float = FULL) -> Estimate | None:
    """The length at which retention reaches `share`, or None if none in SEARCH_RANGE does."""
    ceiling = highest_retention(kernel) if method == "exact" else 1.0
    if not 0 < share < ceiling:
        return None
    measure = retention_by(method, kernel, accuracy)

    def excess(log_length: float) -> Estimate:
        return odds_over(measure(math.exp(log_length)), share, 0.0, ceiling)

    easier = None if method == "s" else length_retaining(kernel, share, "s" if method == "s_hat" else "s_hat")
    guess = easier.value if easier else 1 + abs(kernel.drift)
    low, high = map(math.log, SEARCH_RANGE)
    root = increasing_root(excess, math.log(guess), low, high, accuracy / 10)
    return root and root.exp()
