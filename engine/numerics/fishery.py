"""Growth, biomass and the limits of a fishery in moving habitat.

With no reserves and no threshold it is the single-reserve problem with a shifted kernel, and as accurate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.habitat import Habitat
from engine.numerics.long_run import long_run
from engine.numerics.pulse import Fishery, Means, long_run_means
from engine.numerics.retention import FULL, ROUGH, retention
from engine.numerics.roots import increasing_root

RUN_ACCURACY = 1e-3  # what is promised of results that come from running it
_FASTEST = 1e7


def unfished_growth(fishery: Fishery, accuracy: float = FULL) -> Estimate:
    return retention(fishery.moving, fishery.length, accuracy) * fishery.law.r0


def _on_two_grids(
    fishery: Fishery, accuracy: float, rate: float | None = None, any_phase: bool = False
) -> tuple[Means, Array]:
    """The means on the finer grid, extrapolated, and their errors."""
    full = accuracy <= FULL
    cells = min(fishery.cells(12, 12, 96), 4096) if full else min(fishery.cells(4, 4, 32), 400)
    rates, harvests = None if rate is None else np.array([rate]), np.array([fishery.harvest])
    coarse, fine = (
        long_run_means(
            fishery,
            harvests,
            count,
            1e-6 if full else 1e-4,
            3e9 if full else 1e8,
            rates,
            any_phase,
            slowest * (2 if full else 1),
        )
        for count, slowest in ((cells // 2, 500), (cells // 2 * 2, 1000))
    )
    step = fine.values - coarse.values
    # Cells wider than dispersal are outside the range where the error falls with their square.
    errors = fine.errors + np.abs(step) * (0.5 if fishery.length < cells / 2 and not fishery.creeps else 3)
    return replace(fine, values=fine.values + step / 3), errors[:, 0]


@lru_cache(maxsize=1024)
def growth(fishery: Fishery, accuracy: float = FULL, any_phase: bool = False) -> Estimate:
    """The factor per generation when rare: over reserves, its geometric mean."""
    fishery = fishery.simplified()
    unfished = unfished_growth(fishery, accuracy)
    if fishery.threshold > 0 or unfished.value == 0:
        return unfished
    if not fishery.reserves:
        return unfished * (1 - fishery.harvest)
    means, errors = _on_two_grids(fishery, accuracy, any_phase=any_phase)
    log_rate = float(means.values[0, 0])
    if log_rate < -30:  # at some point the whole patch is fished out
        return Estimate(0.0, 1e-13)
    return Estimate(min(log_rate, math.log(unfished.value)), float(errors[0])).exp()


@dataclass(frozen=True)
class Stock:
    """Long-run means, and the extremes of biomass. Biomass is taken before the harvest."""

    biomass: Estimate
    catch: Estimate
    lowest: float
    highest: float


NO_STOCK = Stock(Estimate(0.0), Estimate(0.0), 0.0, 0.0)


@lru_cache(maxsize=1024)
def stock(fishery: Fishery, accuracy: float = FULL) -> Stock:
    fishery = fishery.simplified()
    rate = growth(fishery, accuracy).value
    if rate <= 1:
        return NO_STOCK
    if not (fishery.reserves or fishery.threshold):
        # Those left after the harvest obey the plain model with a lower r0.
        left = 1 - fishery.harvest
        law = fishery.law._replace(r0=fishery.law.r0 * left)
        fate = long_run(fishery.moving, Habitat.reserve(fishery.length), law, fishery.start * left, accuracy)
        return Stock(
            fate.abundance * (1 / left),
            fate.abundance * (fishery.harvest / left),
            fate.lowest / left,
            fate.highest / left,
        )
    means, errors = _on_two_grids(fishery, accuracy, rate)
    biomass, catch = (
        Estimate(max(float(value), 0.0), float(error))
        for value, error in zip(means.values[:, 0], errors, strict=True)
    )
    lowest, highest = float(means.lowest[0]), float(means.highest[0])
    if lowest == 0 and not fishery.law.can_overshoot:  # between reserves it fell below what a float can hold
        return Stock(Estimate(math.nan, math.nan), Estimate(math.nan, math.nan), 0.0, math.nan)
    if highest - lowest <= 2 * biomass.error + 1e-5 * highest:
        lowest = highest = biomass.value
    return Stock(biomass, catch, lowest, highest)


def _log(rate: Estimate) -> Estimate:
    floor = max(rate.value, 1e-9)
    return Estimate(math.log(floor), rate.error / floor)


@lru_cache(maxsize=256)
def critical_harvest(fishery: Fishery, accuracy: float = FULL) -> Estimate | None:
    """0 if the stock fails unfished, and None if no harvest ends it."""
    unfished, heaviest = unfished_growth(fishery, accuracy), replace(fishery, harvest=1.0).simplified()
    if unfished.value <= 1:
        return Estimate(0.0)
    if growth(heaviest, accuracy).value > 1:
        return None
    plain = Estimate(1 - 1 / unfished.value, unfished.error / unfished.value**2)
    if not heaviest.reserves:
        return plain

    def shortfall(pressure: float) -> Estimate:
        return _log(growth(replace(fishery, harvest=pressure, displaced=False), accuracy)) * -1

    root = increasing_root(shortfall, min(plain.value / fishery.open_share, 0.9), 0.0, 1.0, 1e-6)
    return root and root * (fishery.open_share if fishery.displaced else 1)


@lru_cache(maxsize=256)
def critical_speed(fishery: Fishery, accuracy: float = FULL) -> Estimate | None:
    """The highest speed with persistence, or None if there is none.

    Over reserves it is for a typical speed: one that brings the patch back to the same place after a few
    generations can be luckier.
    """
    fishery = replace(fishery.simplified(), speed=0.0)
    over_reserves = bool(fishery.reserves) and fishery.threshold == 0

    def shortfall(speed: float, tolerance: float) -> Estimate:
        return _log(growth(replace(fishery, speed=speed), tolerance, over_reserves)) * -1

    if over_reserves:
        most = critical_speed(replace(fishery, harvest=0.0), ROUGH)
        speeds = np.linspace(1.01, 0, 17) * most.value if most else np.empty(0)
    else:
        # Past the kernel's furthest hump, more speed only hurts.
        drift = fishery.kernel.drift
        top = max(drift, 0) + 3
        while top < _FASTEST and shortfall(top, ROUGH).value < 0:
            top *= 2
        near = np.r_[np.linspace(0, 1, 13) * top, drift + np.linspace(-2, 2, 17)]
        speeds = np.unique(np.clip(near, 0, top))[::-1]
    found = _last_crossing(shortfall, speeds.tolist(), accuracy, 1e-5 if over_reserves else accuracy / 10)
    if found is None and over_reserves and growth(fishery, accuracy).value > 1:
        return Estimate(0.0)  # it persists only while it stays over its reserve
    return found


def _last_crossing(
    shortfall: Callable[[float, float], Estimate], falling: list[float], accuracy: float, tolerance: float
) -> Estimate | None:
    def persists(speed: float) -> bool:
        quick = shortfall(speed, ROUGH)
        return quick.value < 10 * quick.error + 1e-3 and shortfall(speed, accuracy).value < 0

    bracket = next((pair for pair in pairwise(falling) if persists(pair[1])), None)
    if bracket is None:
        return None
    low, size = bracket[1], bracket[0] - bracket[1]
    # In units of the interval, so that its size does not matter to the search.
    root = increasing_root(lambda part: shortfall(low + part * size, accuracy), 0.5, 0, 1, tolerance)
    return root and Estimate(low + root.value * size, root.error * size)


@dataclass(frozen=True)
class Column:
    """One speed of a map, by harvest."""

    growth: Array
    biomass: Array
    catch: Array
    lowest: Array


HARVESTS = np.linspace(0, 1, 21)
_MOST_MAP_CELLS = 256


def map_is_rough(fishery: Fishery) -> bool:
    return fishery.length > _MOST_MAP_CELLS / 2


@lru_cache(maxsize=1024)
def column(fishery: Fishery, highest: float) -> Column:
    """For HARVESTS × `highest`, all at once on one coarse grid. The fishery's own harvest is not used."""
    harvests, cells = HARVESTS * highest, min(fishery.cells(5, 3, 40), _MOST_MAP_CELLS)
    unfished = unfished_growth(fishery, ROUGH).value
    rates = np.full_like(harvests, unfished) if fishery.threshold else unfished * (1 - harvests)
    if fishery.reserves and not fishery.threshold and unfished > 0.95:
        logs = long_run_means(fishery, harvests, cells, 1e-4, 3e8).values[0]
        rates = unfished * np.exp(logs - logs[0])  # the ratio cancels most of the grid's error
    values = np.zeros((3, len(harvests)))
    if (alive := rates > 1).any():
        means = long_run_means(fishery, harvests[alive], cells, 3e-5, 3e8, rates[alive])
        values[:, alive] = *means.values, means.lowest
    return Column(rates, *values)
