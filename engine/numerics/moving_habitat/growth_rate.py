"""The growth rate when rare of a fished population in moving habitat."""

import math
from functools import lru_cache

from engine.base.results import Estimate
from engine.numerics.moving_habitat.fishery import Fishery
from engine.numerics.moving_habitat.time_mean import extrapolated_means
from engine.numerics.moving_habitat.time_stepping import BIOMASS
from engine.numerics.persistence.eigenvalue import reserve_eigenvalue
from engine.numerics.tools.solver_budgets import FULL, Effort

RUN_ACCURACY = 1e-3  # what is promised of results that come from running the model
_FISHED_OUT = -30  # a log growth rate that means the whole patch is at some point emptied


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
