"""Many distributions of a positive amount, kept as counts, so that memory does not grow with the runs."""

import math
from collections.abc import Sequence

import numpy as np

from engine.base import Array


class LogHistograms:
    """An array of histograms. Bins are `step` wide in the logarithm; the end ones take all beyond."""

    def __init__(self, shape: tuple[int, ...], low: float, high: float, step: float) -> None:
        self._ends = low, high
        self._step = step
        self.log_edges = np.arange(math.log(low), math.log(high) + step, step)
        self.counts = np.zeros((*shape, len(self.log_edges) - 1), np.int32)
        self._least, self._most = np.full(shape, np.inf), np.zeros(shape)

    @property
    def log_middles(self) -> Array:
        return self.log_edges[:-1] + self._step / 2

    def add(self, amounts: Array) -> None:
        """`amounts` has the shape, and then an axis of runs."""
        width = self.counts.shape[-1]
        bins = ((np.log(np.clip(amounts, *self._ends)) - self.log_edges[0]) / self._step).astype(int)
        rows = np.arange(self._least.size).reshape(*self._least.shape, 1)
        np.add.at(self.counts.reshape(-1), (rows * width + bins.clip(0, width - 1)).ravel(), np.int32(1))
        np.minimum(self._least, amounts.min(axis=-1), out=self._least)
        np.maximum(self._most, amounts.max(axis=-1), out=self._most)

    def quantiles(self, which: tuple[int, ...], shares: Sequence[float]) -> Array:
        """A row for each share, for the histograms that this index picks. They are right to one bin."""
        below = np.cumsum(self.counts[which], axis=-1)
        cumulative = np.concatenate([np.zeros_like(below[..., :1]), below], axis=-1) / below[..., -1:]
        amounts = np.exp([quantile(self.log_edges, cumulative, share) for share in shares])
        return np.asarray(np.clip(amounts, self._least[which], self._most[which]))


def quantile(edges: Array, cumulative: Array, share: float) -> Array:
    """A quantile by linear interpolation. The last axis of `cumulative` has the share below each edge."""
    upper = np.clip((cumulative < share).sum(axis=-1, keepdims=True), 1, len(edges) - 1)
    low, high = (np.take_along_axis(cumulative, index, axis=-1) for index in (upper - 1, upper))
    along = np.clip((share - low) / np.maximum(high - low, 1e-300), 0, 1)
    return np.asarray((edges[upper - 1] + along * (edges[upper] - edges[upper - 1]))[..., 0])
