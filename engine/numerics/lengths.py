"""The length needed for many growth rates at once, from one curve of retention against length."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from engine.base import Array
from engine.numerics.retention import Method, highest_retention, length_retaining, retention_by
from engine.species.kernels import Kernel

_WIDEST = 14  # the search goes from e^-14 to e^14 dispersal distances
_POINTS = chebyshev.chebpts2(49)


def lengths_retaining(kernel: Kernel, shares: Array, method: Method, accuracy: float) -> Array:
    """As `length_retaining` for each share, to this relative accuracy. NaN where there is none."""
    ceiling, found = highest_retention(kernel) if method == "exact" else 1.0, np.full(len(shares), np.nan)
    measure, possible = retention_by(method, kernel, accuracy), (shares > 0) & (shares < ceiling)

    @cache
    def odds(log_length: float) -> float:
        kept = measure(math.exp(log_length))
        trusted = kept.error < 10 * accuracy * min(kept.value, ceiling - kept.value)
        return math.log(kept.value / (ceiling - kept.value)) if trusted else math.nan

    if possible.any():
        levels = np.log(shares[possible] / (ceiling - shares[possible]))
        found[possible] = np.exp(_inverse(odds, levels, accuracy))
    for index in np.flatnonzero(possible & np.isnan(found)):  # where no smooth curve fits
        one = length_retaining(kernel, float(shares[index]), method, accuracy)
        found[index] = one.value if one and one.error < 0.01 * one.value else math.nan
    return found


def _inverse(rising: Callable[[float], float], levels: Array, accuracy: float) -> Array:
    """Where a smooth function with a slope of 1 to 2 has these levels, or NaN."""
    low = high = 0.0
    while low > -_WIDEST and (gap := rising(low) - levels.min()) > 0:
        low -= min(0.1 + gap, 3)
    while high < _WIDEST and (gap := levels.max() - rising(high)) > 0:
        high += min(0.1 + gap / 1.5, 3)
    for degree in (6, 12, 24, 48) if low < high else ():  # each reuses the points of the last
        points = _POINTS[:: 48 // degree]
        x = low + (high - low) * (points + 1) / 2
        x[-1] = high
        y = np.array([rising(at) for at in x.tolist()])
        if not (np.diff(y) > 0).all():
            break
        series = scipy.fft.dct(y[::-1], 1) / degree  # the Chebyshev series through these points
        series[::degree] /= 2
        if np.abs(series[-2:]).sum() < accuracy * (np.diff(y) / np.diff(x)).min():
            roots, slope = np.interp(levels, y, points), chebyshev.chebder(series)
            for _ in range(4):
                terms = chebyshev.chebvander(roots, degree)
                roots -= (terms @ series - levels) / (terms[:, :-1] @ slope)
            return np.where(
                (levels >= y[0]) & (levels <= y[-1]), low + (high - low) * (roots + 1) / 2, np.nan
            )
    return np.full_like(levels, np.nan)
