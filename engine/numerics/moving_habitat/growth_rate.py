"""The growth rate when rare in moving habitat, and the critical harvest and speed at which it falls to 1."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.moving_habitat.fishery import Fishery
from engine.numerics.moving_habitat.time_mean import extrapolated_means
from engine.numerics.moving_habitat.time_stepping import BIOMASS
from engine.numerics.persistence.eigenvalue import reserve_eigenvalue
from engine.numerics.tools.roots import increasing_root
from engine.numerics.tools.solver_budgets import FULL, ROUGH, Effort

RUN_ACCURACY = 1e-3  # what is promised of results that come from running the model
_FISHED_OUT = -30  # a log growth rate that means the whole patch is at some point emptied
_FASTEST = 1e7  # dispersal distances a generation
# Over reserves the growth rate comes from runs, so a finer search would only chase their noise.
_HARVEST_TOLERANCE = 1e-6
_SPEED_TOLERANCE = 1e-5

Shortfall = Callable[[float, Effort], Estimate]  # minus the log growth rate, at a speed


def unfished_growth(fishery: Fishery, effort: Effort = FULL) -> Estimate:
    """r0·μ, for the kernel as seen from the patch."""
    return reserve_eigenvalue(fishery.moving, fishery.length, effort) * fishery.recruitment.r0


@lru_cache(maxsize=1024)
def fished_growth(fishery: Fishery, effort: Effort = FULL, any_phase: bool = False) -> Estimate:
    """(1 - harvest)·r0·μ. Over reserves it is the geometric mean, from a run with no crowding.

    Under a threshold, a rare population is not fished at all.
    """
    fishery = fishery.simplified()
    unfished = unfished_growth(fishery, effort)
    if fishery.threshold > 0 or unfished.value == 0:
        return unfished
    if not fishery.reserves:
        return unfished * (1 - fishery.harvest)
    means = extrapolated_means(fishery, effort, any_phase=any_phase)
    log_rate = means.values[BIOMASS].item()
    if log_rate < _FISHED_OUT:
        return Estimate(0.0, 1e-13)
    return Estimate(min(log_rate, math.log(unfished.value)), means.errors[BIOMASS].item()).exp()


def _minus_log(rate: Estimate) -> Estimate:
    floor = max(rate.value, 1e-9)
    return Estimate(-math.log(floor), rate.error / floor)


@lru_cache(maxsize=256)
def critical_harvest(fishery: Fishery, effort: Effort = FULL) -> Estimate | None:
    """1 - 1/(r0·μ), or over reserves by Brent's method.

    It is 0 if the stock fails unfished, and None if no harvest ends it.
    """
    unfished = unfished_growth(fishery, effort)
    heaviest = replace(fishery, harvest=1.0).simplified()
    if unfished.value <= 1:
        return Estimate(0.0)
    if fished_growth(heaviest, effort).value > 1:
        return None
    without_reserves = Estimate(1 - 1 / unfished.value, unfished.error / unfished.value**2)
    if not heaviest.reserves:
        return without_reserves

    def shortfall(pressure: float) -> Estimate:
        return _minus_log(fished_growth(replace(fishery, harvest=pressure, displaced=False), effort))

    guess = min(without_reserves.value / fishery.open_share, 0.9)
    root = increasing_root(shortfall, guess, 0.0, 1.0, _HARVEST_TOLERANCE)
    return root and root * (fishery.open_share if fishery.displaced else 1)


@lru_cache(maxsize=256)
def critical_speed(fishery: Fishery, effort: Effort = FULL) -> Estimate | None:
    """The highest speed with persistence, or None if there is none.

    Growth need not fall steadily with speed, so a scan comes down from above before Brent's method. Over
    reserves it is for a typical speed: one that brings the patch back to the same place after a few
    generations can be luckier.
    """
    fishery = replace(fishery.simplified(), speed=0.0)
    over_reserves = bool(fishery.reserves) and fishery.threshold == 0

    def shortfall(speed: float, how_hard: Effort) -> Estimate:
        return _minus_log(fished_growth(replace(fishery, speed=speed), how_hard, over_reserves))

    if not over_reserves:
        return _last_crossing(shortfall, _speeds_to_scan(fishery, shortfall), effort, effort.accuracy / 10)
    unfished = critical_speed(replace(fishery, harvest=0.0), ROUGH)
    speeds = np.linspace(1.01, 0, 17) * unfished.value if unfished else np.empty(0)
    crossing = _last_crossing(shortfall, speeds, effort, _SPEED_TOLERANCE)
    if crossing is None and fished_growth(fishery, effort).value > 1:
        return Estimate(0.0)  # it persists only while it stays over its reserve
    return crossing


def _speeds_to_scan(fishery: Fishery, shortfall: Shortfall) -> Array:
    """Falling, and closer together where the patch keeps pace with the current."""
    drift = fishery.kernel.drift
    top = max(drift, 0) + 3  # past the kernel's furthest hump, more speed only hurts
    while top < _FASTEST and shortfall(top, ROUGH).value < 0:
        top *= 2
    speeds = np.r_[np.linspace(0, 1, 13) * top, drift + np.linspace(-2, 2, 17)]
    return np.unique(np.clip(speeds, 0, top))[::-1]


def _last_crossing(shortfall: Shortfall, falling: Array, effort: Effort, tolerance: float) -> Estimate | None:
    def persists(speed: float) -> bool:
        quick = shortfall(speed, ROUGH)
        clearly_fails = quick.value >= 10 * quick.error + 1e-3
        return not clearly_fails and shortfall(speed, effort).value < 0

    bracket = next(((high, low) for high, low in pairwise(falling.tolist()) if persists(low)), None)
    if bracket is None:
        return None
    high, low = bracket
    size = high - low
    # In units of the interval, so that its size does not matter to the search.
    root = increasing_root(lambda part: shortfall(low + part * size, effort), 0.5, 0, 1, tolerance)
    return root and Estimate(low + root.value * size, root.error * size)
