"""The long-run fate of a population. This module tries the methods in turn, the most accurate first."""

import math
from contextlib import suppress
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.base.results import Estimate
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.cycle_mean import cycle_mean
from engine.numerics.dynamics.outcome import CRASHES, DIES_OUT, UNKNOWN, LongRun, crashed, shares_held
from engine.numerics.dynamics.steady_state import stable_steady_state
from engine.numerics.dynamics.time_mean import LONGEST_RUN, mean_on_even_cells, time_mean
from engine.numerics.dynamics.time_stepping import EvenCells, Stepper, cells_needed
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue
from engine.numerics.tools.settling import NotSettled
from engine.numerics.tools.solver_budgets import FULL, Effort
from engine.species.growth import Recruitment
from engine.species.kernels import Kernel

_TRIAL_CELLS = (96, 8192)  # the fewest and the most, at four to a dispersal distance
_TRIAL_GENERATIONS = 400
_CALMING = 0.7  # the swings at the end of a trial, over those halfway, under which they are dying away


@lru_cache(maxsize=256)
def long_run(
    kernel: Kernel, habitat: Habitat, recruitment: Recruitment, start: float, effort: Effort = FULL
) -> LongRun:
    """The fate of a population that begins at the even density `start`."""
    eigenvalue = habitat_eigenvalue(kernel, habitat, effort).value
    if math.isnan(eigenvalue):
        return UNKNOWN
    if recruitment.r0 * eigenvalue <= 1:
        return DIES_OUT
    may_swing = recruitment.can_cycle or recruitment.can_crash(start)
    trial = _trial_run(kernel, habitat, recruitment, start) if may_swing else "calms"
    if trial == "crashes":
        return CRASHES
    if trial == "calms":  # a stable steady state can exist beside a cycle, and must also be the one reached
        with suppress(NotSettled):
            steady, error = stable_steady_state(kernel, habitat, recruitment, eigenvalue, effort)
            return LongRun(
                "steady",
                abundance=Estimate(steady.abundance, error),
                catch=Estimate(steady.catch, error),
                lowest=steady.abundance,
                highest=steady.abundance,
                period=1,
                profile=steady.profile,
                held=shares_held(steady.profile),
            )
    if habitat.is_one_reserve and not recruitment.can_overshoot:
        return UNKNOWN  # only at the brink of wash-out, where running it would be no better
    with suppress(NotSettled):
        return cycle_mean(kernel, habitat, recruitment, start, effort)
    return mean_on_even_cells(kernel, habitat, recruitment, start, effort)


def _trial_run(
    kernel: Kernel, habitat: Habitat, recruitment: Recruitment, start: float
) -> Literal["crashes", "calms", "swings"]:
    grid = EvenCells(kernel, habitat, int(np.clip(cells_needed(kernel, habitat.length, 4), *_TRIAL_CELLS)))
    abundances = grid.advance([recruitment], grid.filled(start), _TRIAL_GENERATIONS)[:, 0]
    if crashed(abundances, grid.extent):
        return "crashes"
    # Second differences, so that a steady rise or fall is no swing.
    halfway, at_end = (np.abs(np.diff(half[-50:], 2)).max() for half in np.split(abundances, 2))
    return "calms" if at_end <= _CALMING * halfway + 1e-6 * abundances[-1] else "swings"


@lru_cache(maxsize=4096)
def space_free(
    recruitment: Recruitment, success: float, start: float, generations: int = LONGEST_RUN
) -> LongRun:
    """The fate of the density under the map N' = success·f(N) (Reimer 2013, equation 2.2.1)."""
    level = recruitment.equilibrium(success)
    if level == 0:
        return DIES_OUT
    point = Stepper.space_free(success)
    if recruitment.can_crash(start) and crashed(
        point.advance([recruitment], point.filled(start), 100)[:, 0], 1
    ):
        return CRASHES
    if success * recruitment.slope_at(level) >= -1:
        return LongRun("steady", Estimate(level), lowest=level, highest=level, period=1)
    return time_mean(point, recruitment, point.filled(start), generations)
