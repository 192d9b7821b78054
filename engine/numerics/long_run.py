"""What a population does in the end: settle, cycle, vary for ever, or die out."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.generations import Grid, MatrixStepper, Stepper, cells_needed
from engine.numerics.mesh import NotSettled, Operator, Profile, graded_edges, refine
from engine.numerics.retention import FULL, retention
from engine.numerics.steady import stable_steady_state
from engine.numerics.table import Table, tabulate
from engine.species.growth import Law
from engine.species.kernels import Kernel

Behaviour = Literal["dies_out", "crashes", "steady", "cycle", "irregular", "unknown"]

_LONGEST_PERIOD = 64
_MOST_CELLS = 1 << 15


@dataclass(frozen=True)
class LongRun:
    """`abundance` is the mean over time, and `lowest` and `highest` are its extremes."""

    behaviour: Behaviour
    abundance: Estimate
    lowest: float = 0.0
    highest: float = 0.0
    period: int | None = None
    profile: Profile | None = None  # the steady state, if the population settles on it


DIES_OUT = LongRun("dies_out", Estimate(0.0))
CRASHES = LongRun("crashes", Estimate(0.0))
UNKNOWN = LongRun("unknown", Estimate(math.nan, math.nan), math.nan, math.nan)


@lru_cache(maxsize=1024)
def long_run(kernel: Kernel, length: float, law: Law, start: float, accuracy: float = FULL) -> LongRun:
    """The fate of a population that begins at the even density `start` in one reserve."""
    kept = retention(kernel, length, accuracy).value
    table = tabulate(kernel, length)
    if law.r0 * kept <= 1 or table is None:
        return DIES_OUT
    if law.can_crash(start):
        grid = Grid(kernel, length, min(max(cells_needed(kernel, length, 4), 128), _MOST_CELLS))
        if _crashed(grid.advance([law], grid.filled(start), 100)[:, 0], length):
            return CRASHES
    with suppress(NotSettled):
        steady, error = stable_steady_state(kernel, length, law, accuracy)
        total = steady.value
        return LongRun("steady", Estimate(total, error), total, total, 1, steady.profile)
    if not law.can_overshoot:
        return UNKNOWN
    with suppress(NotSettled):
        return _cycle(table, length, law._replace(r0=law.r0 * table.mass), start, accuracy)
    return _irregular(kernel, length, law, start, accuracy)


def _crashed(totals: Array, length: float) -> bool:
    """Whether a crowded generation left no offspring at all, as opposed to dwindling away."""
    alive = totals[totals > 0]
    return bool(totals[-1] == 0 and (len(alive) == 0 or alive[-1] > 1e-6 * length))


def _smooth_mean(totals: Array) -> float:
    """A mean with weights that fade at both ends, which converges very fast on any cycle."""
    t = (np.arange(len(totals)) + 0.5) / len(totals)
    return float(np.average(totals, weights=np.exp(-1 / (t * (1 - t)))))


def _summary(totals: Array, abundance: Estimate) -> LongRun:
    recent = totals[-2 * _LONGEST_PERIOD :]
    periods = range(1, _LONGEST_PERIOD + 1)
    period = next((p for p in periods if np.abs(recent[p:] - recent[:-p]).max() <= 1e-6 * recent.max()), None)
    behaviour: Behaviour = "irregular" if period is None else "steady" if period == 1 else "cycle"
    seen = recent if period else totals
    return LongRun(behaviour, abundance, float(seen.min()), float(seen.max()), period)


@dataclass(frozen=True)
class _Orbit:
    value: float
    unsettled: float  # how much the mean still moved
    totals: Array
    last_profiles: tuple[Profile, ...]

    def roughness(self) -> Array:
        return np.sum([profile.roughness() for profile in self.last_profiles], axis=0)


def _cycle(table: Table, length: float, law: Law, start: float, accuracy: float) -> LongRun:
    """The mean over a regular cycle, to full accuracy."""
    longest = 16384 if accuracy <= FULL else 1024

    def solve(operator: Operator, _: _Orbit | None) -> _Orbit:
        stepper = MatrixStepper(operator.matrix, operator.weights)
        state, mean, block, moved = stepper.filled(start), math.inf, 256, math.inf
        while block <= longest:
            totals = stepper.advance([law], state, block)[:, 0]
            if not (np.isfinite(totals).all() and totals.min() > 0):
                break
            last, mean = mean, _smooth_mean(totals)
            moved = abs(mean - last)
            if moved <= accuracy * mean / 4:
                profiles = []
                for _step in range(4):
                    stepper.advance([law], state, 1)
                    profiles.append(operator.profile(state[:, 0]))
                return _Orbit(mean, moved, totals, tuple(profiles))
            block *= 2
        raise NotSettled

    orbit, error = refine(table, graded_edges(table, length), solve, lambda n: accuracy * n, most_cells=56)
    if error > 1e-3 * orbit.value:
        raise NotSettled
    return _summary(orbit.totals, Estimate(orbit.value, error + orbit.unsettled))


def _time_mean(stepper: Stepper, law: Law, start: float, generations: int) -> LongRun:
    """The mean over a long run, with a 95% margin from the means of eight stretches."""
    totals = stepper.advance([law], stepper.filled(start), generations * 3 // 2)[:, 0]
    if totals[-1] <= 0:
        return CRASHES if _crashed(totals, stepper.widths.sum()) else UNKNOWN
    totals = totals[-generations:]
    means = np.array([_smooth_mean(stretch) for stretch in np.array_split(totals, 8)])
    margin = 2.4 * float(means.std(ddof=1)) / math.sqrt(8) + abs(means[:4].mean() - means[4:].mean()) / 2
    return _summary(totals, Estimate(float(means.mean()), margin))


@lru_cache(maxsize=64)
def _irregular(kernel: Kernel, length: float, law: Law, start: float, accuracy: float) -> LongRun:
    """Chaos, or a cycle too slow to settle: average on two grids of even cells."""
    work, fewest, sample = (2e7, 200, 400.0) if accuracy <= FULL else (3e5, 64, 100.0)
    sample *= 1 + abs(kernel.drift)
    if length > 1.5 * sample and law.r0 * retention(kernel, sample / 2, accuracy).value > 1.5:
        # Chaos takes too long to fill so long a reserve. Its mean density is that of a shorter one.
        half, whole = (_irregular(kernel, part, law, start, accuracy) for part in (sample / 2, sample))
        if whole.abundance.value == 0:
            return whole
        mean, times = whole.abundance.value, length / sample
        error = whole.abundance.error + abs(mean - 2 * half.abundance.value)
        swing = times if whole.period else math.sqrt(times)  # distant stretches vary independently
        lowest, highest = (mean * times + (end - mean) * swing for end in (whole.lowest, whole.highest))
        return replace(whole, abundance=Estimate(mean, error) * times, lowest=lowest, highest=highest)
    cells = min(max(cells_needed(kernel, length, 6), fewest), _MOST_CELLS)
    generations = int(min(max(work / cells, 512), 40000))
    coarse, fine = (_time_mean(Grid(kernel, length, n), law, start, generations) for n in (cells // 2, cells))
    if fine.behaviour == "crashes":
        return fine
    error = fine.abundance.error + abs(fine.abundance.value - coarse.abundance.value)
    return replace(fine, abundance=Estimate(fine.abundance.value, error))


@lru_cache(maxsize=4096)
def space_free(law: Law, kept: float, start: float, generations: int = 40000) -> LongRun:
    """The fate of the density under N' = kept · f(N), the map that S and Ŝ give."""
    level = law.equilibrium(kept)
    if level == 0:
        return DIES_OUT
    point = MatrixStepper(np.array([[kept]]), np.ones(1))
    if law.can_crash(start) and _crashed(point.advance([law], point.filled(start), 100)[:, 0], 1):
        return CRASHES
    if kept * law.offspring(np.array([level]))[1][0] >= -1:
        return LongRun("steady", Estimate(level), level, level, 1)
    return _time_mean(point, law, start, generations)
