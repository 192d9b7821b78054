"""Evenly spaced reserves: the width, and the spacing, at which a rare population just grows.

Each solves r0·μ = 1 for an endless row of reserves (Reimer 2013, section 1.6), by Brent's method on the log
odds of μ. The coverage rule puts width/period in place of μ (equation 2.3.2).
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Literal

import scipy

from engine.base.results import Estimate
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dispersal.periodic_kernel import wrapped
from engine.numerics.persistence.dispersal_success import dispersal_success, habitat_success
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue, isolated_eigenvalue
from engine.numerics.tools.roots import increasing_root, odds_over
from engine.numerics.tools.solver_budgets import FULL, ROUGH, Effort
from engine.species.kernels import Kernel

Way = Literal["exact", "s", "s_hat", "coverage"]

WIDEST_PERIOD = 1e7  # dispersal distances
_NARROWEST = 1e-12  # of the period: a narrower reserve counts as none
_MOST_SCANNED = 120  # spacings, within the range where larvae can skip from one reserve to another


@lru_cache(maxsize=8192)
def periodic_eigenvalue(
    kernel: Kernel, width: float, period: float, harvest: float, way: Way, effort: Effort
) -> Estimate:
    """μ, or an approximation to it. The approximations assume that all are caught outside."""
    if width >= period or width == 0:
        return Estimate(1.0 if width else 1 - harvest)
    habitat = Habitat.periodic(width, period, harvest)
    if way == "exact":
        return habitat_eigenvalue(kernel, habitat, effort)
    if way == "coverage":
        return Estimate(width / period)
    return habitat_success(kernel, habitat.breeding(), effort).by(way)


@lru_cache(maxsize=2048)
def critical_width(
    kernel: Kernel, period: float, harvest: float, r0: float, way: Way, effort: Effort = FULL
) -> Estimate | None:
    """The narrowest reserve that is enough at this spacing. 0 if none is needed, None if none will do."""
    if r0 <= 1:
        return None
    if r0 * (1 - harvest) >= 1:
        return Estimate(0.0)
    if way == "coverage":
        return Estimate(period / r0)

    def excess(log_width: float) -> Estimate:
        width = min(math.exp(log_width), period)
        return odds_over(
            periodic_eigenvalue(kernel, width, period, harvest, way, effort), 1 / r0, 1 - harvest
        )

    well_mixed = period * (1 / r0 - (1 - harvest)) / harvest
    guess = min(well_mixed, 2 * (1 + abs(kernel.drift)) / math.sqrt(r0 - 1))
    root = increasing_root(
        excess, math.log(guess), math.log(_NARROWEST * period), math.log(period), effort.accuracy / 10
    )
    return root.exp() if root else Estimate(0.0, _NARROWEST * period)


@lru_cache(maxsize=256)
def critical_period(
    kernel: Kernel, width: float, harvest: float, r0: float, way: Way, effort: Effort = FULL
) -> Estimate | None:
    """The first spacing at which this width fails. None if it never does. Needs r0 > 1."""
    if r0 * (1 - harvest) >= 1:
        return None
    if way == "coverage" or width == 0:
        return Estimate(width * r0)
    # Neighbours can only add to what a reserve keeps alone. Ŝ, a ratio, need not obey that.
    margin = 20 + 4 * abs(kernel.drift)  # of fished coast: about as far as a reserve's larvae matter
    alone = (
        isolated_eigenvalue(kernel, width, margin, harvest, effort)
        if way == "exact"
        else dispersal_success(kernel, width).s
    )
    if way != "s_hat" and r0 * alone.value > 1:
        return None

    def shortfall(log_period: float, how_hard: Effort = effort) -> Estimate:
        estimate = periodic_eigenvalue(
            kernel, width, max(math.exp(log_period), width), harvest, way, how_hard
        )
        return odds_over(estimate, 1 / r0, 1 - harvest) * -1

    def quick(log_period: float) -> float:
        """Accurate only where its sign is in doubt."""
        estimate = shortfall(log_period, ROUGH)
        return (
            estimate.value
            if abs(estimate.value) > 10 * estimate.error + 1e-3
            else shortfall(log_period).value
        )

    bracket = _first_crossing(quick, _periods_to_scan(kernel, width))
    root = bracket and increasing_root(shortfall, sum(bracket) / 2, *bracket, effort.accuracy / 10)
    return root.exp() if root else None


def _periods_to_scan(kernel: Kernel, width: float) -> Iterator[float]:
    """Logarithms, in short steps for as long as larvae can be carried past one reserve and into another."""
    table = wrapped(kernel, 1.0)
    reach = abs(kernel.centre) + width + 3
    sharpness = min(table.spread, 1) / 2 + width / 2
    step = max(min(0.25, 0.5 * sharpness / reach), math.log(reach / width) / _MOST_SCANNED)
    at = math.log(width)
    while at < math.log(WIDEST_PERIOD):
        yield at
        at += step if at < math.log(reach) else 1.0


def _first_crossing(
    function: Callable[[float], float], points: Iterator[float]
) -> tuple[float, float] | None:
    """The first interval over which a function that starts negative turns positive."""
    seen: list[tuple[float, float]] = []
    for at in points:
        value = function(at) if seen else -math.inf
        if value > 0:
            return seen[-1][0], at
        seen.append((at, value))
        if len(seen) > 3:
            (before, low), (_, peak), (after, next_low) = seen[-3:]
            # A hump between the points may just reach zero.
            if peak > max(low, next_low) and 2 * peak - min(low, next_low) > 0:
                top = scipy.optimize.minimize_scalar(
                    lambda x: -function(x), bounds=(before, after), options={"xatol": 1e-4}
                )
                if top.fun < 0:
                    return before, float(top.x)
    return None
