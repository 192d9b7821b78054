"""The spawning potential ratio (SPR) from the lengths in a catch: length-based SPR (Hordyk and others, 2016).

Fish fall into 13 groups, whose own L∞ are evenly spread over ±2 standard deviations, with normal weights. The
gear's selectivity S(L) is logistic. In a group, the number that reach the length L₂ from L₁ falls by

    ((L∞ - L₂)/(L∞ - L₁))^z,    z = (M/k)·(1 + S·F/M).

The number alive between them is that fall over z, and the catch is that times S. The two lengths of S and F/M
are fitted by multinomial likelihood. SPR is the fished over the unfished Σ number·mature·L^b.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint

DOUBT_IN_LENGTH_INFINITY = 0.05  # standard deviations of the logarithm
DOUBT_IN_M_OVER_K = 0.2
_DEVIATIONS = np.linspace(-2, 2, 13)
_STEPS = 240  # of length
_DRAWS, _STRIDE = 55, 34  # a Fibonacci lattice spreads so few draws evenly over both doubts
_MOST_INDEPENDENT = 1000  # fish: those of one trip are alike, so a larger sample is worth no more
_STRAYS = 1e-4  # the share of the catch that may be of any length, so that one odd fish cannot rule the fit
_BOUNDS = (0.02, 0.005, 0), (1.1, 0.6, 50)  # of Exploitation, with lengths as shares of L∞


class Exploitation(NamedTuple):
    length_50: float  # where the gear keeps half
    width: float  # from there to where it keeps 95%
    f_over_m: float


@dataclass(frozen=True)
class LengthModel:
    length_infinity: float
    length_cv: float
    m_over_k: float
    maturity_50: float
    maturity_95: float
    weight_power: float

    @property
    def longest(self) -> float:
        return self.length_infinity * (1 + _DEVIATIONS[-1] * self.length_cv)

    @cached_property
    def _edges(self) -> Array:
        return np.linspace(0, self.longest, _STEPS + 1)

    @cached_property
    def _lengths(self) -> Array:
        return (self._edges[1:] + self._edges[:-1]) / 2

    @cached_property
    def _log_ratios(self) -> Array:
        """[group, step]: ln((L∞ - L₂)/(L∞ - L₁)). No fish passes its own L∞."""
        to_grow = self.length_infinity * (1 + _DEVIATIONS[:, None] * self.length_cv) - self._edges
        return np.diff(np.log(np.maximum(to_grow, 1e-300)))

    def _logistic(self, length_50: float, width: float) -> Array:
        return np.asarray(scipy.special.expit(np.log(19) * (self._lengths - length_50) / width))

    def _alive(self, selectivity: Array, f_over_m: float) -> Array:
        z = self.m_over_k * (1 + selectivity * f_over_m)
        reaching = np.exp(-(_DEVIATIONS**2) / 2) @ np.exp(np.maximum((z * self._log_ratios).cumsum(1), -60))
        return np.asarray(-np.diff(reaching, prepend=np.exp(-(_DEVIATIONS**2) / 2).sum()) / z)

    def catch_shares(self, fishing: Exploitation, edges: Array) -> Array:
        """The share of the catch in each class."""
        selectivity = self._logistic(fishing.length_50, fishing.width)
        caught = np.r_[0, np.cumsum(selectivity * self._alive(selectivity, fishing.f_over_m))]
        return np.maximum(np.diff(np.interp(edges, self._edges, caught / max(caught[-1], 1e-300))), 0)

    def spr(self, fishing: Exploitation) -> float:
        selectivity = self._logistic(fishing.length_50, fishing.width)
        eggs = self._logistic(self.maturity_50, self.maturity_95 - self.maturity_50)
        eggs *= self._lengths**self.weight_power
        return float(eggs @ self._alive(selectivity, fishing.f_over_m) / (eggs @ self._alive(selectivity, 0)))

    def fit(self, edges: Array, counts: Array, near: Exploitation | None = None) -> Exploitation:
        """Least squares of the deviance residuals, which is the greatest multinomial likelihood."""
        seen = counts / counts.sum()
        scale = np.array([self.length_infinity, self.length_infinity, 1])

        def residuals(scaled: Array) -> Array:
            shares = self.catch_shares(Exploitation(*scaled * scale), edges) + _STRAYS / len(seen)
            return np.asarray(
                np.sign(seen - shares) * np.sqrt(2 * scipy.special.kl_div(seen, shares).clip(0))
            )

        quantiles = np.interp((0.1, 0.3, 0.6), np.r_[0, seen.cumsum()], np.minimum(edges, self.longest))
        starts = [near] if near else [Exploitation(one, 0.15 * one, 1) for one in quantiles]
        fits = (
            scipy.optimize.least_squares(
                residuals,
                np.clip(start / scale, *_BOUNDS),
                bounds=_BOUNDS,
                method="dogbox",
                x_scale=(1, 1, 20),
                ftol=1e-4 if near else 1e-8,
            )
            for start in starts
        )
        return Exploitation(*(min(fits, key=lambda one: one.cost).x * scale).tolist())

    def spr_range(self, edges: Array, counts: Array, best: Exploitation) -> tuple[float, float]:
        """From 5% to 95% of fits to resampled catches, each with its own L∞ and M/k."""
        random = np.random.default_rng(0)
        size = min(round(counts.sum()), _MOST_INDEPENDENT)
        normal = scipy.special.ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
        found = []
        for draw in range(_DRAWS):
            checkpoint()
            model = replace(
                self,
                length_infinity=self.length_infinity * np.exp(DOUBT_IN_LENGTH_INFINITY * normal[draw]),
                m_over_k=self.m_over_k * np.exp(DOUBT_IN_M_OVER_K * normal[(draw * _STRIDE + 27) % _DRAWS]),
            )
            found.append(
                model.spr(
                    model.fit(edges, random.multinomial(size, counts / counts.sum()).astype(float), best)
                )
            )
        low, high = np.quantile(found, (0.05, 0.95), method="weibull")
        return min(float(low), self.spr(best)), max(float(high), self.spr(best))
