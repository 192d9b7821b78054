"""Fitting the kernel families to measured distances by maximum likelihood."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.species.kernels import Kernel

RESAMPLES, SEED = 4000, 1
_MOST_GROUPS = 4096
_IMPOSSIBLE = 1e300  # for the optimiser, where a distance lies beyond a kernel's reach


@dataclass(frozen=True, eq=False)
class Distances:
    """Distinct positive distances and their counts. A zero is taken as "under `resolution`"."""

    values: Array
    counts: Array
    zeros: int
    resolution: float

    @classmethod
    def of(cls, measured: Array) -> "Distances":
        values, counts = np.unique(measured[measured > 0], return_counts=True)
        smallest = float(values[0])
        if len(values) > _MOST_GROUPS:  # narrow groups, each at its own mean, keep the fit quick
            edges = np.geomspace(values[0], values[-1], _MOST_GROUPS)
            group = np.unique(np.searchsorted(edges, values), return_inverse=True)[1]
            sums, counts = np.bincount(group, counts * values), np.bincount(group, counts)
            values = sums / counts
        return cls(values, counts.astype(float), int(np.sum(measured == 0)), smallest / 2)

    @property
    def size(self) -> int:
        return int(self.counts.sum()) + self.zeros

    @property
    def mean(self) -> float:
        return float(self.values @ self.counts) / self.size

    def log_likelihood(self, kernel: Kernel, distance: float) -> float:
        with np.errstate(all="ignore"):
            found = self.counts @ (kernel.log_density(self.values / distance) + math.log(2 / distance))
            if self.zeros:
                found += self.zeros * np.log(2 * kernel.mass_to(np.array([self.resolution / distance]))[0])
        return float(found) if np.isfinite(found) else -_IMPOSSIBLE

    def mean_interval(self) -> tuple[float, float]:
        """The middle 95% of the means of resamples, bias-corrected and accelerated for the skew."""
        values, shares = np.r_[self.values, 0], np.r_[self.counts, self.zeros] / self.size
        generator, means = np.random.default_rng(SEED), np.empty(RESAMPLES)
        for chunk in np.split(means, 40):
            checkpoint()
            chunk[:] = generator.multinomial(self.size, shares, len(chunk)) @ values / self.size
        off = values - self.mean
        skew = shares @ off**3 / (6 * (shares @ off**2) ** 1.5 * math.sqrt(self.size))
        bias = scipy.special.ndtri(np.mean(means < self.mean) + np.mean(means == self.mean) / 2)
        z = bias + scipy.special.ndtri(np.array([0.025, 0.975]))
        low, high = np.quantile(means, scipy.special.ndtr(bias + z / (1 - skew * z)))
        return float(low), float(high)


@dataclass(frozen=True)
class Fit:
    kernel: Kernel
    distance: float
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * (2 if self.kernel.shapes else 1) - 2 * self.log_likelihood

    @property
    def at_limit(self) -> bool:
        """Whether the data ask for a shape beyond those allowed."""
        shapes = self.kernel.shapes
        return shapes is not None and not shapes.low * 1.001 < self.kernel.shape < shapes.high / 1.001


def fit(kind: type[Kernel], data: Distances) -> Fit:
    """The best distance for each shape, and then the best shape. Each search is in one dimension."""

    def best_for(shape: float) -> Fit:
        checkpoint()
        kernel = kind(shape)
        # A kernel with a firm limit must reach the furthest larva; a steep one all but must.
        lowest = math.log(max(data.values[-1] / kernel.radius, data.values[0] * 1e-3))
        found = scipy.optimize.minimize_scalar(
            lambda log: math.asinh(-data.log_likelihood(kernel, math.exp(log)) / data.size),
            bounds=(lowest, math.log(data.values[-1]) + 12),
            options={"xatol": 1e-9},
        )
        return Fit(kernel, math.exp(found.x), data.log_likelihood(kernel, math.exp(found.x)))

    if kind.shapes is None:
        return best_for(0.0)
    shapes = np.geomspace(kind.shapes.low, kind.shapes.high, 9)
    best = int(np.argmax([best_for(shape).log_likelihood for shape in shapes]))
    around = shapes[max(best - 1, 0)], shapes[min(best + 1, len(shapes) - 1)]
    found = scipy.optimize.minimize_scalar(
        lambda shape: -best_for(shape).log_likelihood, bounds=around, options={"xatol": 1e-7}
    )
    return best_for(float(found.x))
