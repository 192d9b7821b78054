"""Long-run biomass and catch in moving habitat. Biomass is taken before the harvest."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import long_run
from engine.numerics.moving_habitat.fishery import Fishery
from engine.numerics.moving_habitat.growth_rate import fished_growth, unfished_growth
from engine.numerics.moving_habitat.time_mean import extrapolated_means, long_run_means
from engine.numerics.moving_habitat.time_stepping import BIOMASS, CATCH
from engine.numerics.tools.solver_budgets import FULL, ROUGH, Effort

HARVESTS = np.linspace(0, 1, 21)  # the rows of a map
_MOST_MAP_CELLS = 256
_MAP_WORK = 3e8  # multiplications for one column: a tenth of a second at worst
_MAP_TOLERANCE = 3e-5  # of the column's highest biomass


@dataclass(frozen=True)
class Biomass:
    """Long-run means, and the extremes of biomass."""

    biomass: Estimate
    catch: Estimate
    lowest: float
    highest: float


_NONE = Biomass(Estimate(0.0), Estimate(0.0), 0.0, 0.0)
_UNKNOWN = Biomass(Estimate(math.nan, math.nan), Estimate(math.nan, math.nan), 0.0, math.nan)


@lru_cache(maxsize=1024)
def long_run_biomass(fishery: Fishery, effort: Effort = FULL) -> Biomass:
    fishery = fishery.simplified()
    rate = fished_growth(fishery, effort).value
    if rate <= 1:
        return _NONE
    if not (fishery.reserves or fishery.threshold):
        return _under_even_harvest(fishery, effort)
    means = extrapolated_means(fishery, effort, rate)
    biomass, catch = (
        Estimate(max(means.values[row].item(), 0.0), means.errors[row].item()) for row in (BIOMASS, CATCH)
    )
    lowest, highest = means.lowest.item(), means.highest.item()
    if lowest == 0 and not fishery.recruitment.can_overshoot:
        return _UNKNOWN  # between reserves it fell below what a float can hold
    if highest - lowest <= 2 * biomass.error + 1e-5 * highest:
        lowest = highest = biomass.value
    return Biomass(biomass, catch, lowest, highest)


def _under_even_harvest(fishery: Fishery, effort: Effort) -> Biomass:
    """Those left after the harvest obey the single-reserve model with a lower r0, and it is as accurate."""
    left = 1 - fishery.harvest
    recruitment = fishery.recruitment._replace(r0=fishery.recruitment.r0 * left)
    fate = long_run(
        fishery.moving, Habitat.reserve(fishery.length), recruitment, fishery.start * left, effort
    )
    return Biomass(
        biomass=fate.abundance * (1 / left),
        catch=fate.abundance * (fishery.harvest / left),
        lowest=fate.lowest / left,
        highest=fate.highest / left,
    )


@dataclass(frozen=True)
class HarvestColumn:
    """One speed of a map, by harvest."""

    growth: Array
    biomass: Array
    catch: Array
    lowest: Array


def map_is_rough(fishery: Fishery) -> bool:
    return fishery.length > _MOST_MAP_CELLS / 2


@lru_cache(maxsize=1024)
def harvest_column(fishery: Fishery, highest: float) -> HarvestColumn:
    """For HARVESTS × `highest`, all at once on one coarse grid. The fishery's own harvest is not used.

    A fast path for the maps, which the "Speed × harvest map" benchmark pays for.
    """
    harvests = HARVESTS * highest
    cells = min(fishery.cells(per_distance=5, per_reserve=3, fewest=40), _MOST_MAP_CELLS)
    unfished = unfished_growth(fishery, ROUGH).value
    rates = np.full_like(harvests, unfished) if fishery.threshold else unfished * (1 - harvests)
    if fishery.reserves and not fishery.threshold and unfished > 0.95:  # below that all is lost anyway
        logs = long_run_means(fishery, harvests, cells, ROUGH.accuracy, _MAP_WORK).values[BIOMASS]
        rates = unfished * np.exp(logs - logs[0])  # the ratio cancels most of the grid's error
    biomass, catch, lowest = np.zeros((3, len(harvests)))
    if (alive := rates > 1).any():
        means = long_run_means(fishery, harvests[alive], cells, _MAP_TOLERANCE, _MAP_WORK, rates[alive])
        biomass[alive], catch[alive] = means.values
        lowest[alive] = means.lowest
    return HarvestColumn(rates, biomass, catch, lowest)
