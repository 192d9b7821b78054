"""The critical length: that of the shortest single reserve in which a rare population grows.

It solves r0·μ(L) = 1, so it is the length with the eigenvalue 1/r0. Both searches here work on the log odds
of μ against ln L, which is nearly a straight line. The Laplace kernel has a closed form (Reimer 2013,
equation 2.2.7), which the tests compare with.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.persistence.dispersal_success import Method, eigenvalue_by
from engine.numerics.persistence.eigenvalue import SEARCH_RANGE, endless_eigenvalue
from engine.numerics.tools.roots import increasing_root, odds_over
from engine.numerics.tools.solver_budgets import FULL, ROUGH, Effort
from engine.species.kernels import Kernel

_EASIER: dict[Method, Method] = {"exact": "s_hat", "s_hat": "s"}  # each gives the other its first guess
_WIDEST = 14  # a curve spans at most e^-14 to e^14 dispersal distances
_LONGEST_STEP = 3  # in ln L, while looking for a curve's ends
_DEGREES = (6, 12, 24, 48)  # each reuses the points of the last
_POINTS = chebyshev.chebpts2(_DEGREES[-1] + 1)
_NEWTON_STEPS = 4  # from linear interpolation, enough to reach rounding


def _ceiling(kernel: Kernel, method: Method) -> float:
    """The approximations miss wash-out: however strong the current, they approach 1."""
    return endless_eigenvalue(kernel) if method == "exact" else 1.0


@lru_cache(maxsize=4096)
def length_with_eigenvalue(
    kernel: Kernel, eigenvalue: float, method: Method, effort: Effort = FULL
) -> Estimate | None:
    """By Brent's method. None if no length in SEARCH_RANGE has it."""
    ceiling = _ceiling(kernel, method)
    if not 0 < eigenvalue < ceiling:
        return None
    eigenvalue_at = eigenvalue_by(method, kernel, effort)

    def excess(log_length: float) -> Estimate:
        return odds_over(eigenvalue_at(math.exp(log_length)), eigenvalue, 0.0, ceiling)

    easier = None
    if method in _EASIER and effort.accuracy < ROUGH.accuracy:  # a rough search costs less than that guess
        easier = length_with_eigenvalue(kernel, eigenvalue, _EASIER[method])
    guess = easier.value if easier else 1 + abs(kernel.drift)
    low, high = map(math.log, SEARCH_RANGE)
    root = increasing_root(excess, math.log(guess), low, high, effort.accuracy / 10)
    return root and root.exp()


def lengths_with_eigenvalues(kernel: Kernel, eigenvalues: Array, method: Method, effort: Effort) -> Array:
    """The same for many at once, by inverting one Chebyshev series. NaN where there is none.

    A fast path for curves of length against r0: the critical length benchmark pays for it.
    """
    ceiling = _ceiling(kernel, method)
    eigenvalue_at = eigenvalue_by(method, kernel, effort)
    possible = (eigenvalues > 0) & (eigenvalues < ceiling)
    lengths = np.full(len(eigenvalues), np.nan)

    @cache
    def log_odds(log_length: float) -> float:
        mu = eigenvalue_at(math.exp(log_length))
        trusted = mu.error < 10 * effort.accuracy * min(mu.value, ceiling - mu.value)
        return math.log(mu.value / (ceiling - mu.value)) if trusted else math.nan

    if possible.any():
        levels = np.log(eigenvalues[possible] / (ceiling - eigenvalues[possible]))
        lengths[possible] = np.exp(_inverse(log_odds, levels, effort.accuracy))
    for index in np.flatnonzero(possible & np.isnan(lengths)):  # where no smooth curve fits
        one = length_with_eigenvalue(kernel, float(eigenvalues[index]), method, effort)
        lengths[index] = one.value if one and one.error < 0.01 * one.value else math.nan
    return lengths


def _inverse(rising: Callable[[float], float], levels: Array, accuracy: float) -> Array:
    """Where a smooth function with a slope of 1 to 2 has these levels, or NaN."""
    low = high = 0.0
    while low > -_WIDEST and (gap := rising(low) - levels.min()) > 0:
        low -= min(0.1 + gap, _LONGEST_STEP)
    while high < _WIDEST and (gap := levels.max() - rising(high)) > 0:
        high += min(0.1 + gap / 1.5, _LONGEST_STEP)
    for degree in _DEGREES if low < high else ():
        points = _POINTS[:: _DEGREES[-1] // degree]
        x = low + (high - low) * (points + 1) / 2
        x[-1] = high
        y = np.array([rising(at) for at in x.tolist()])
        if not (np.diff(y) > 0).all():
            break
        series = scipy.fft.dct(y[::-1], 1) / degree  # the Chebyshev series through these points
        series[::degree] /= 2
        if np.abs(series[-2:]).sum() < accuracy * (np.diff(y) / np.diff(x)).min():
            roots = np.interp(levels, y, points)
            slope = chebyshev.chebder(series)
            for _ in range(_NEWTON_STEPS):
                terms = chebyshev.chebvander(roots, degree)
                roots -= (terms @ series - levels) / (terms[:, :-1] @ slope)
            covered = (levels >= y[0]) & (levels <= y[-1])
            return np.where(covered, low + (high - low) * (roots + 1) / 2, np.nan)
    return np.full_like(levels, np.nan)
