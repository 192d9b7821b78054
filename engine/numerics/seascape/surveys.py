"""What a survey of a reserve and of the fished sea would find, and when it would show the reserve's effect.

It is a one-sided power analysis of the response ratio. Each of the two densities is measured with lognormal
error, so the logarithm of their ratio has the standard deviation √(2·ln(1 + CV²)). A survey stands out if its
ratio is above 95% of those that the same place would give that year with no reserves.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.numerics.seascape.histograms import LogHistograms, quantile
from engine.numerics.seascape.projection import WITH, WITHOUT

LEVEL = 0.95
POWER = 0.8  # the share of surveys that must stand out
LARGEST_RATIO = 400.0  # and its inverse is the least: beyond these one side is all but empty


class Surveys(NamedTuple):
    """The band holds the middle 90% of surveyed ratios. Years are the last axis."""

    low: Array  # [design, ..., year]
    high: Array
    power: Array  # [..., year]: the share of surveys with the reserves that stand out


def density_ratios(biomass: Array, habitat: Array) -> Array:
    """Each group's density over that of the last, which is the fished sea. Groups are the first axis.

    Where both are empty there is no difference, and where either has no habitat the ratio is NaN.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        density = biomass / habitat.reshape(-1, *[1] * (biomass.ndim - 1))
        ratios = np.where((density[:-1] == 0) & (density[-1] == 0), 1, density[:-1] / density[-1])
    return np.asarray(np.clip(ratios, 1 / LARGEST_RATIO, LARGEST_RATIO))


def log_noise(survey_error: float) -> float:
    return math.sqrt(2 * math.log1p(survey_error**2))


def without_chance(ratios: Array, survey_error: float) -> Surveys:
    """The surveys' bands and power in closed form. `ratios` is [design, ..., year]."""
    noise = log_noise(survey_error)
    factor = math.exp(scipy.special.ndtri(LEVEL) * noise)
    power = scipy.special.ndtr(np.log(ratios[WITH] / (factor * ratios[WITHOUT])) / noise)
    return Surveys(ratios / factor, ratios * factor, power)


def under_chance(ratios: LogHistograms, which: tuple[int | slice, ...], survey_error: float) -> Surveys:
    """`which` picks histograms that are [design, ..., year]. The survey's error is added by convolution."""
    noise = log_noise(survey_error)
    counts = ratios.counts[which]
    shares = counts / counts.sum(axis=-1, keepdims=True)
    middles = ratios.log_middles
    edges = np.linspace(middles[0] - 3 * noise, middles[-1] + 3 * noise, len(middles))
    cumulative = shares @ scipy.special.ndtr((edges - middles[:, None]) / noise)
    low, high = (quantile(edges, cumulative, share) for share in (1 - LEVEL, LEVEL))
    power = (shares[WITH] * scipy.special.ndtr((middles - high[WITHOUT][..., None]) / noise)).sum(axis=-1)
    return Surveys(np.exp(low), np.exp(high), power)
