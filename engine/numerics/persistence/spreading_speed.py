"""How fast a population spreads along an endless coast, and the drift that stops all spread upstream."""

import math
from dataclasses import replace
from functools import lru_cache

import scipy

from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics.dispersal.kernel_table import KernelTable, tabulate
from engine.numerics.persistence.eigenvalue import SEARCH_RANGE, endless_eigenvalue
from engine.species.kernels import Kernel

SPEED_ACCURACY = 1e-9  # relative: a hundred times that of the kernel's table
_HIGHEST_LOG_SLOPE = 20  # a kernel with a firm limit spreads at that limit, reached only as s → ∞


@lru_cache(maxsize=1024)
def spreading_speed(kernel: Kernel, r0: float, direction: int) -> Estimate | None:
    """The least value over s > 0 of ln(r0·M(direction·s))/s. None if r0 <= 1 or M does not exist.

    M is the kernel's moment generating function (Reimer 2013, equation 1.7.1), which is the mass of its table
    tilted by s, and s is the steepness of the front. Brent's method finds where the derivative is zero.
    `direction` is 1 toward larger x, or -1.
    """
    if r0 <= 1 or not kernel.light_tailed:
        return None
    if kernel.drift and kernel.is_shifted:
        still = spreading_speed(replace(kernel, drift=0.0), r0, 1)
        return still and Estimate(still.value + direction * kernel.drift, still.error)

    def tilted(s: float) -> KernelTable:
        checkpoint()
        table = tabulate(kernel, SEARCH_RANGE[1] * 100, direction * s)
        assert table is not None
        return table

    def excess(log_s: float) -> float:
        # s² times the slope of the quantity to minimise; it rises with s.
        table = tilted(math.exp(log_s))
        return math.asinh(table.tilt * table.mean - table.log_mass - math.log(r0))

    low = high = math.log(math.sqrt(math.log(r0)) / (1 + abs(kernel.drift)))
    while excess(high) < 0 and high < _HIGHEST_LOG_SLOPE:
        low, high = high, high + 1
    while excess(low) > 0:
        low, high = low - 1, low
    log_s = scipy.optimize.brentq(excess, low, high, xtol=1e-14) if excess(high) >= 0 else high
    s = math.exp(log_s)
    speed = (math.log(r0) + tilted(s).log_mass) / s
    return Estimate(speed, SPEED_ACCURACY * abs(speed) + 1e-14 / s)


@lru_cache(maxsize=256)
def washout_drift(kernel: Kernel, r0: float) -> Estimate | None:
    """Solve r0·min M(s) = 1 for the drift by Brent's method (Reimer 2013, section 1.7).

    A kernel that the current only shifts is washed out at its speed in still water. None if r0 <= 1, or if
    the kernel's tail is so heavy that it has no moment generating function M.
    """
    still = spreading_speed(replace(kernel, drift=0.0), r0, 1)
    if still is None or kernel.is_shifted:
        return still

    def excess(drift: float) -> float:
        return r0 * endless_eigenvalue(replace(kernel, drift=drift)) - 1

    high = still.value
    while excess(high) > 0:
        high *= 2
    drift = scipy.optimize.brentq(excess, 0, high, xtol=1e-13 * high)
    return Estimate(drift, drift * (SPEED_ACCURACY + 1e-15 / (r0 - 1)))
