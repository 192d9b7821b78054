"""How fast a population spreads along an endless coast, and the current that stops it."""

import math
from dataclasses import replace
from functools import lru_cache

import scipy

from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics.retention import SEARCH_RANGE, highest_retention
from engine.numerics.table import Table, tabulate
from engine.species.kernels import Kernel


@lru_cache(maxsize=1024)
def spreading_speed(kernel: Kernel, r0: float, direction: int) -> Estimate | None:
    """The least value over s > 0 of ln(r0·M(direction·s))/s. None if r0 <= 1 or M does not exist."""
    if r0 <= 1 or not kernel.light_tailed:
        return None
    if kernel.drift and kernel.is_shifted:
        still = spreading_speed(replace(kernel, drift=0.0), r0, 1)
        return still and Estimate(still.value + direction * kernel.drift, still.error)

    def tilted(s: float) -> Table:
        checkpoint()
        table = tabulate(kernel, SEARCH_RANGE[1] * 100, direction * s)
        assert table is not None
        return table

    def excess(log_s: float) -> float:
        # s² times the slope of the quantity to minimise; it rises with s.
        table = tilted(math.exp(log_s))
        return math.asinh(table.tilt * table.mean - table.log_mass - math.log(r0))

    low = high = math.log(math.sqrt(math.log(r0)) / (1 + abs(kernel.drift)))
    while excess(high) < 0 and high < 20:
        low, high = high, high + 1
    while excess(low) > 0:
        low, high = low - 1, low
    log_s = scipy.optimize.brentq(excess, low, high, xtol=1e-14) if excess(high) >= 0 else high
    s = math.exp(log_s)
    speed = (math.log(r0) + tilted(s).log_mass) / s
    return Estimate(speed, 1e-9 * abs(speed) + 1e-14 / s)


@lru_cache(maxsize=256)
def washout_drift(kernel: Kernel, r0: float) -> Estimate | None:
    """The drift at which the upstream speed is zero. None if the kernel has no such drift."""
    still = spreading_speed(replace(kernel, drift=0.0), r0, 1)
    if still is None or kernel.is_shifted:
        return still

    def excess(drift: float) -> float:
        return r0 * highest_retention(replace(kernel, drift=drift)) - 1

    high = still.value
    while excess(high) > 0:
        high *= 2
    drift = scipy.optimize.brentq(excess, 0, high, xtol=1e-13 * high)
    return Estimate(drift, drift * (1e-9 + 1e-15 / (r0 - 1)))
