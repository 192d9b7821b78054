"""What surveys of one species say, if ln(observed ratio) = ln(expected ratio) + a reserve's constant + noise.

Reserves are seldom put in average places, so only the change over the years is evidence. The noise is normal.
Part of it may last, fading by the factor ρ a year, and part may be shared by all reserves in a year. Those
shares are not known, so each of a few patterns counts by its restricted likelihood: the constants and the
noise's size are integrated out (Patterson and Thompson's REML, with a weak prior on that size).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint

COVERED = 0.9  # by every interval
_PRIOR_SURVEYS = 2  # the stated survey error counts for as much as so many surveys
_LEAST_CHANGE = 1e-3  # in the expected logarithm: a smaller one is none
_TELLING = 0.4  # a standard error at which 80% of surveys tell the expected change from none: 1/(1.64 + 0.84)

Standing = Literal["ahead", "in line", "behind", "too early"]


class _Pattern(NamedTuple):
    memory: float  # ρ
    lasting: float  # the share of the variance
    shared: float  # likewise

    def correlation(self, reserve: np.ndarray, year: np.ndarray) -> Array:
        apart = np.abs(year[:, None] - year)
        in_time = self.lasting * self.memory**apart + (1 - self.lasting) * (apart == 0)
        return np.asarray(in_time * np.where(reserve[:, None] == reserve, 1, self.shared))


_PATTERNS = [_Pattern(*one) for one in product((0.0, 0.3, 0.55, 0.75, 0.9), (1.0, 0.5), (0.0, 0.35))]


def _whitened(covariance: Array, reserve: np.ndarray, columns: Array) -> tuple[Array, float]:
    """The columns as independent values with each reserve's constant taken out, and the log of the volume."""
    checkpoint()
    factor = np.linalg.cholesky(covariance)
    constants = scipy.linalg.solve_triangular(factor, reserve[:, None] == np.unique(reserve), lower=True)
    basis, triangle = np.linalg.qr(constants)
    white = scipy.linalg.solve_triangular(factor, columns, lower=True)
    volume = np.log(factor.diagonal()).sum() + np.log(np.abs(triangle.diagonal())).sum()
    return white - basis @ (basis.T @ white), float(volume)


class Trend(NamedTuple):
    """The change seen, as a multiple of that expected, in logarithms. 1 is in line, and 0 is none."""

    value: float
    margin: float  # of its interval, and infinite if nothing can be said

    @property
    def standing(self) -> Standing:
        low, high = self.value - self.margin, self.value + self.margin
        return "ahead" if low > 1 else "behind" if high < 1 else "in line" if low > 0 else "too early"


NO_TREND = Trend(0.0, np.inf)


@dataclass(frozen=True, eq=False)
class Noise:
    """As estimated from all the reserves together."""

    variances: Array  # for each pattern, times its probability
    quantile: float  # of Student's t, for an interval

    @property
    def margin(self) -> float:
        """Of one survey's logarithm."""
        return self.quantile * float(np.sqrt(self.variances.sum()))

    def _whitened(self, year: np.ndarray, columns: Array) -> Array:
        one = np.zeros(len(year), int)
        parts = zip(self.variances, _PATTERNS, strict=True)
        return _whitened(np.sum([size * its.correlation(one, year) for size, its in parts], 0), one, columns)[
            0
        ]

    def trend(self, year: np.ndarray, observed: Array, expected: Array) -> Trend:
        """For one reserve, by generalised least squares."""
        if np.ptp(expected) < _LEAST_CHANGE:
            return NO_TREND
        seen, change = self._whitened(year, np.c_[observed, expected]).T
        return Trend(float(seen @ change / (change @ change)), self.quantile / float(np.linalg.norm(change)))

    def year_of_telling(self, year: np.ndarray, expected: Array, surveyed: int) -> int | None:
        """The first of these years after the first `surveyed` by which yearly surveys would tell."""
        for count in range(surveyed + 1, len(year) + 1):
            if np.linalg.norm(self._whitened(year[:count], expected[:count, None])) >= 1 / _TELLING:
                return int(year[count - 1])
        return None


@dataclass(frozen=True, eq=False)
class Observations:
    """The arrays have an entry for each survey."""

    reserve: np.ndarray
    year: np.ndarray
    log_ratio: Array
    prior_sd: float  # of a logarithm, from the stated survey error

    @property
    def changes(self) -> int:
        """How many surveys there are, beyond the one that each reserve's constant takes."""
        return len(self.year) - len(np.unique(self.reserve))

    def _each_pattern(self, columns: Array) -> Iterator[tuple[Array, float]]:
        for pattern in _PATTERNS:
            yield _whitened(pattern.correlation(self.reserve, self.year), self.reserve, columns)

    def log_likelihoods(self, expected: Array) -> Array:
        """Of each candidate in `expected`, which is [candidate, survey] in logarithms."""
        power, prior = (self.changes + _PRIOR_SURVEYS) / 2, _PRIOR_SURVEYS * self.prior_sd**2
        each = [
            -volume - power * np.log((residuals**2).sum(axis=0) + prior)
            for residuals, volume in self._each_pattern((self.log_ratio - expected).T)
        ]
        return np.asarray(scipy.special.logsumexp(each, axis=0))

    def trend(self, expected: Array) -> tuple[Trend, Noise]:
        """For all the reserves together. Its interval covers the doubt about the pattern too."""
        is_flat = all(
            np.ptp(expected[self.reserve == one]) < _LEAST_CHANGE for one in np.unique(self.reserve)
        )
        freedom = self.changes + _PRIOR_SURVEYS - (not is_flat)
        rows = []
        for white, volume in self._each_pattern(np.c_[self.log_ratio, expected]):
            seen, change = white.T
            weight = 1.0 if is_flat else change @ change
            slope = 0.0 if is_flat else seen @ change / weight
            variance = (((seen - slope * change) ** 2).sum() + _PRIOR_SURVEYS * self.prior_sd**2) / freedom
            rows.append(
                (-volume - np.log(weight) / 2 - freedom / 2 * np.log(variance), slope, variance, weight)
            )
        logs, slopes, variances, weights = np.array(rows).T
        chances = scipy.special.softmax(logs)
        noise = Noise(chances * variances, float(scipy.special.stdtrit(freedom, (1 + COVERED) / 2)))
        mean = float(chances @ slopes)
        error = float(np.sqrt(chances @ (variances / weights + (slopes - mean) ** 2)))
        return NO_TREND if is_flat else Trend(mean, noise.quantile * error), noise


def best_and_interval(values: Array, log_likelihoods: Array) -> tuple[float, float, float]:
    """Of evenly spaced values that are equally likely beforehand. The interval always holds the best."""
    best = float(values[log_likelihoods.argmax()])
    chances = scipy.special.softmax(log_likelihoods)
    low, high = np.interp([(1 - COVERED) / 2, (1 + COVERED) / 2], np.cumsum(chances) - chances / 2, values)
    return best, min(float(low), best), max(float(high), best)
