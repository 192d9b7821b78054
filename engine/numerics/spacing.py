"""Evenly spaced reserves: their retention, and the width and spacing at which it is just enough."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import scipy

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.habitat import Habitat
from engine.numerics.mesh import Mesh, Profile
from engine.numerics.operator import Operator, refine
from engine.numerics.periodic import wrapped
from engine.numerics.retention import FULL, ROUGH, retention_alone, retention_in, success
from engine.numerics.roots import increasing_root, odds_over
from engine.numerics.table import tabulate
from engine.species.kernels import Kernel

Way = Literal["exact", "s", "s_hat", "coverage"]

WIDEST_PERIOD = 1e7  # dispersal distances
_MOST_SCANNED = 120


@dataclass(frozen=True)
class _Success:
    values: tuple[float, float]
    profiles: tuple[Profile, Profile]

    def roughness(self) -> Array:
        return self.profiles[0].roughness() + self.profiles[1].roughness()


@lru_cache(maxsize=4096)
def success_in(kernel: Kernel, reserves: Habitat, accuracy: float = FULL) -> tuple[Estimate, Estimate]:
    """S and Ŝ for a few protected pieces, or for pieces that repeat."""
    table = wrapped(kernel, reserves.period) if reserves.period else tabulate(kernel, reserves.length)
    if table is None or not reserves.pieces:
        return Estimate(0.0), Estimate(0.0)

    def solve(operator: Operator, _: _Success | None) -> _Success:
        weights = operator.weights
        arrivals, kept = operator.matrix.sum(axis=1), weights @ operator.matrix / weights
        settled = float(weights @ kept)
        weighted = float(weights @ (arrivals * kept)) / settled if settled > 0 else 0.0
        return _Success(
            (settled / weights.sum(), weighted), (operator.profile(arrivals), operator.profile(kept))
        )

    found, error = refine(
        table, Mesh.graded(table, reserves), solve, lambda s: accuracy * abs(s * (1 - s)) + 2e-14
    )
    s, s_hat = (Estimate(min(max(value, 0.0), 1.0), error + 2e-14) * table.mass for value in found.values)
    return s, s_hat


@lru_cache(maxsize=8192)
def periodic_retention(
    kernel: Kernel, width: float, period: float, harvest: float, way: Way, accuracy: float
) -> Estimate:
    """μ, or an approximation to it. The approximations assume that all are caught outside."""
    if width >= period or width == 0:
        return Estimate(1.0 if width else 1 - harvest)
    habitat = Habitat.periodic(width, period, harvest)
    if way == "exact":
        return retention_in(kernel, habitat, accuracy)
    if way == "coverage":
        return Estimate(width / period)
    return success_in(kernel, habitat.breeding(), accuracy)[way == "s_hat"]


@lru_cache(maxsize=2048)
def critical_width(
    kernel: Kernel, period: float, harvest: float, r0: float, way: Way, accuracy: float = FULL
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
            periodic_retention(kernel, width, period, harvest, way, accuracy), 1 / r0, 1 - harvest
        )

    well_mixed = period * (1 / r0 - (1 - harvest)) / harvest
    guess = min(well_mixed, 2 * (1 + abs(kernel.drift)) / math.sqrt(r0 - 1))
    root = increasing_root(excess, math.log(guess), math.log(1e-12 * period), math.log(period), accuracy / 10)
    return root.exp() if root else Estimate(0.0, 1e-12 * period)


@lru_cache(maxsize=256)
def critical_period(
    kernel: Kernel, width: float, harvest: float, r0: float, way: Way, accuracy: float = FULL
) -> Estimate | None:
    """The first spacing at which this width fails. None if it never does. Needs r0 > 1."""
    if r0 * (1 - harvest) >= 1:
        return None
    if way == "coverage" or width == 0:
        return Estimate(width * r0)
    # Neighbours can only add to what a reserve keeps alone. Ŝ, a ratio, need not obey that.
    margin = 20 + 4 * abs(kernel.drift)
    alone = (
        retention_alone(kernel, width, margin, harvest, accuracy)
        if way == "exact"
        else success(kernel, width)[0]
    )
    if way != "s_hat" and r0 * alone.value > 1:
        return None

    def shortfall(log_period: float, tolerance: float = accuracy) -> Estimate:
        found = periodic_retention(kernel, width, max(math.exp(log_period), width), harvest, way, tolerance)
        return odds_over(found, 1 / r0, 1 - harvest) * -1

    def quick(log_period: float) -> float:
        found = shortfall(log_period, ROUGH)
        return found.value if abs(found.value) > 10 * found.error + 1e-3 else shortfall(log_period).value

    bracket = _first_crossing(quick, _periods_to_scan(kernel, width))
    root = bracket and increasing_root(shortfall, sum(bracket) / 2, *bracket, accuracy / 10)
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
