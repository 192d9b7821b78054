"""What a population does in the end: settle, cycle, vary for ever, or die out."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.generations import Grid, Stepper, cells_needed
from engine.numerics.habitat import Habitat
from engine.numerics.mesh import Profile
from engine.numerics.operator import NotSettled, Operator, refine
from engine.numerics.retention import FULL, retention, retention_in
from engine.numerics.steady import first_mesh, stable_steady_state
from engine.species.growth import Law
from engine.species.kernels import Kernel

Behaviour = Literal["dies_out", "crashes", "steady", "cycle", "irregular", "unknown"]

_LONGEST_PERIOD = 64
_MOST_CELLS = 1 << 18


@dataclass(frozen=True, eq=False)
class LongRun:
    """`abundance` (after the catch) and `catch` are means over time.

    `lowest` and `highest` are abundances.
    """

    behaviour: Behaviour
    abundance: Estimate
    catch: Estimate = Estimate(0.0)  # noqa: RUF009 (it is frozen)
    lowest: float = 0.0
    highest: float = 0.0
    period: int | None = None
    profile: Profile | None = None  # the steady state, if it was solved for
    held: Array | None = None  # the share of the adults in each piece of the habitat


DIES_OUT = LongRun("dies_out", Estimate(0.0))
CRASHES = LongRun("crashes", Estimate(0.0))
UNKNOWN = LongRun("unknown", Estimate(math.nan, math.nan), Estimate(math.nan, math.nan), math.nan, math.nan)


@lru_cache(maxsize=256)
def long_run(kernel: Kernel, habitat: Habitat, law: Law, start: float, accuracy: float = FULL) -> LongRun:
    """The fate of a population that begins at the even density `start`."""
    kept = retention_in(kernel, habitat, accuracy).value
    if math.isnan(kept):
        return UNKNOWN
    if law.r0 * kept <= 1:
        return DIES_OUT
    trial = _trial_run(kernel, habitat, law, start) if law.can_cycle or law.can_crash(start) else "calms"
    if trial == "crashes":
        return CRASHES
    if trial == "calms":  # a stable steady state can exist beside a cycle, and must also be the one reached
        with suppress(NotSettled):
            steady, error = stable_steady_state(kernel, habitat, law, kept, accuracy)
            abundance, catch = (Estimate(total, error) for total in steady.values)
            return LongRun(
                "steady",
                abundance,
                catch,
                abundance.value,
                abundance.value,
                1,
                steady.profile,
                _held(steady.profile),
            )
    if habitat.is_one_reserve and not law.can_overshoot:
        return UNKNOWN  # only at the brink of wash-out, where running it would be no better
    with suppress(NotSettled):
        return _cycle(kernel, habitat, law, start, accuracy)
    return _on_even_cells(kernel, habitat, law, start, accuracy)


def _trial_run(
    kernel: Kernel, habitat: Habitat, law: Law, start: float
) -> Literal["crashes", "calms", "swings"]:
    grid = Grid(kernel, habitat, min(max(cells_needed(kernel, habitat.length, 4), 96), 8192))
    totals = grid.advance([law], grid.filled(start), 400)[:, 0]
    if _crashed(totals, grid.extent):
        return "crashes"
    earlier, later = (np.abs(np.diff(part, 2)).max() for part in (totals[150:200], totals[-50:]))
    return "calms" if later <= 0.7 * earlier + 1e-6 * totals[-1] else "swings"


def _held(*profiles: Profile) -> Array:
    mesh = profiles[0].mesh
    adults = sum(profile.coefficients[:, 0] for profile in profiles) * mesh.widths * mesh.survival
    held = np.maximum(np.add.reduceat(adults, np.searchsorted(mesh.left, mesh.habitat.columns[0])), 0)
    return held / (held.sum() or 1)


def _held_on_grid(grid: Grid, law: Law, state: Array, generations: int) -> Array:
    density = np.zeros(grid.cells)
    for _ in range(generations):
        grid.advance([law], state, 1)
        density += state[:, 0]
    starts, ends, protected = grid.habitat.columns
    edges, up_to = np.arange(grid.cells + 1) * grid.width, np.r_[0, np.cumsum(density)]
    held = (np.interp(ends, edges, up_to) - np.interp(starts, edges, up_to)) * (1 - grid.harvest * ~protected)
    return held / (held.sum() or 1)


def _crashed(totals: Array, length: float) -> bool:
    """Whether a crowded generation left no offspring at all, as opposed to dwindling away."""
    alive = totals[totals > 0]
    return bool(totals[-1] == 0 and (len(alive) == 0 or alive[-1] > 1e-6 * length))


def smooth_mean(totals: Array) -> Array:
    """A mean with weights that fade at both ends, which converges very fast on any cycle."""
    t = (np.arange(len(totals)) + 0.5) / len(totals)
    return np.average(totals, axis=0, weights=np.exp(-1 / (t * (1 - t))))


def _summary(abundances: Array, means: Array, errors: Array) -> LongRun:
    recent = abundances[-2 * _LONGEST_PERIOD :]
    periods = range(1, min(_LONGEST_PERIOD, len(recent) // 2) + 1)
    period = next((p for p in periods if np.abs(recent[p:] - recent[:-p]).max() <= 1e-6 * recent.max()), None)
    if period is None and np.all(np.diff(recent) * (recent[-1] - recent[0]) >= 0):
        period = 1  # still creeping toward a steady state
    behaviour: Behaviour = "irregular" if period is None else "steady" if period == 1 else "cycle"
    seen = means[:1] if period == 1 else recent if period else abundances
    abundance, catch = (
        Estimate(float(mean), float(error)) for mean, error in zip(means, errors, strict=True)
    )
    return LongRun(behaviour, abundance, catch, float(seen.min()), float(seen.max()), period)


@dataclass(frozen=True)
class _Orbit:
    values: tuple[float, ...]  # mean abundance and catch
    unsettled: float  # how much they still moved
    abundances: Array
    last_profiles: tuple[Profile, ...]

    def roughness(self) -> Array:
        return np.sum([profile.roughness() for profile in self.last_profiles[:4]], axis=0)


def _cycle(kernel: Kernel, habitat: Habitat, law: Law, start: float, accuracy: float) -> LongRun:
    """The mean over a regular cycle, to full accuracy."""
    table, mesh = first_mesh(kernel, habitat)
    laws, longest = [law._replace(r0=law.r0 * table.mass)], 16384 if accuracy <= FULL else 1024

    def settle(stepper: Stepper, state: Array) -> tuple[Array, float, Array]:
        means, block = np.full(2, math.inf), 256
        while block <= longest:
            totals = stepper.record(laws, state, block)[..., 0]
            if not (np.isfinite(totals).all() and totals[:, 0].min() > 0):
                break
            last, means = means, smooth_mean(totals)
            if (moved := float(np.abs(means - last).max())) <= accuracy * means[0] / 4:
                return means, moved, totals[:, 0]
            block *= 2
        raise NotSettled

    def solve(operator: Operator, _: _Orbit | None) -> _Orbit:
        protected = operator.mesh.protected.repeat(operator.order)
        stepper = Stepper.of_matrix(operator.matrix, operator.weights, protected, habitat.harvest)
        state = stepper.filled(start)
        means = settle(stepper, state)[0]
        for _attempt in range(3):  # accept only a cycle that comes back after a nudge
            stepper.nudge(state)
            before, (means, moved, abundances) = means, settle(stepper, state)
            if abs(means[0] - before[0]) <= 10 * accuracy * means[0]:
                profiles = []
                for _step in range(_LONGEST_PERIOD):
                    stepper.advance(laws, state, 1)
                    profiles.append(operator.profile(state[:, 0]))
                return _Orbit(tuple(means), moved, abundances, tuple(profiles))
        raise NotSettled

    # A stretch of small cells, in which any pattern that would break the cycle up has room to grow.
    mesh = mesh.with_cuts(np.linspace(0, 12 * table.spread * law.can_cycle, 13))
    orbit, error = refine(table, mesh, solve, lambda total: accuracy * total, most_cells=56)
    if error > 1e-3 * orbit.values[0]:
        raise NotSettled
    found = _summary(orbit.abundances, np.array(orbit.values), np.full(2, error + orbit.unsettled))
    return replace(found, held=_held(*orbit.last_profiles))


def _time_mean(stepper: Stepper, law: Law, state: Array, generations: int) -> LongRun:
    """The mean over a long run, with a 95% margin from the means of eight stretches.

    It ends early if steady.
    """
    totals, run_in = np.empty((0, 2)), generations // 2
    while len(totals) < run_in + generations:
        if law.can_cycle and 0 < len(totals) < run_in / 2:
            stepper.nudge(state)
        more = min(max(len(totals) // 2, 64), run_in + generations - len(totals))
        totals = np.r_[totals, stepper.record([law], state, more)[..., 0]]
        if totals[-1, 0] <= 0:
            return CRASHES if _crashed(totals[:, 0], stepper.extent) else UNKNOWN
        if (moved := np.ptp(totals[-32:], axis=0))[0] < 1e-8 * totals[-1, 0]:
            return _summary(totals[-32:, 0], totals[-1], 10 * moved)
    totals = totals[-generations:]
    means = np.array([smooth_mean(stretch) for stretch in np.array_split(totals, 8)])
    trend = np.abs(means[:4].mean(axis=0) - means[4:].mean(axis=0))
    margin = 2.4 * means.std(axis=0, ddof=1) / math.sqrt(8)
    found = _summary(totals[:, 0], means.mean(axis=0), margin + trend / 2)
    if found.behaviour != "steady":
        return found
    # It is still creeping. Take the end, and allow for the rest of a geometric series.
    before, after = np.abs(means[4] - means[1]), np.abs(means[7] - means[4])
    ratio = min(after[0] / max(before[0], 1e-300), 0.999)
    return _summary(totals[:, 0], totals[-1], 2 * after / (1 - ratio))


@lru_cache(maxsize=64)
def _on_even_cells(kernel: Kernel, habitat: Habitat, law: Law, start: float, accuracy: float) -> LongRun:
    """Chaos, a cycle too slow to settle, or a large coast: run it on two grids."""
    work, fewest, sample, per_distance = (2e7, 200, 400.0, 6) if accuracy <= FULL else (3e5, 64, 100.0, 4)
    sample *= 1 + abs(kernel.drift)
    length = habitat.length
    if (
        habitat.is_one_reserve
        and length > 1.5 * sample
        and law.r0 * retention(kernel, sample / 2, accuracy).value > 1.5
    ):
        # Chaos takes too long to fill so long a reserve. Its mean density is that of a shorter one.
        half, whole = (
            _on_even_cells(kernel, Habitat.reserve(part), law, start, accuracy)
            for part in (sample / 2, sample)
        )
        return _stretched(whole, half, length / sample)
    per_piece = 48 if accuracy <= FULL else 8
    cells = max(cells_needed(kernel, length, per_distance), fewest, per_piece * (len(habitat.pieces) + 1))
    cells = min(cells, _MOST_CELLS) | 1  # odd, so that edges fall differently on the two grids
    generations = int(min(max(work / cells, 512), 40000))
    runs = []
    for count in (cells // 2, cells):
        grid = Grid(kernel, habitat, count)
        runs.append(_time_mean(grid, law, state := grid.filled(start), generations))
    coarse, fine = runs
    if fine.behaviour == "crashes":
        return fine
    abundance, catch = (
        Estimate(one.value, one.error + abs(one.value - other.value))
        for one, other in ((fine.abundance, coarse.abundance), (fine.catch, coarse.catch))
    )
    held = _held_on_grid(grid, law, state, fine.period or _LONGEST_PERIOD)
    return replace(fine, abundance=abundance, catch=catch, held=held)


def _stretched(whole: LongRun, half: LongRun, times: float) -> LongRun:
    """A reserve `times` as long as `whole`, which is twice as long as `half`."""
    mean = whole.abundance.value
    if mean == 0:
        return whole
    error = whole.abundance.error + abs(mean - 2 * half.abundance.value)
    swing = times if whole.period else math.sqrt(times)  # distant stretches vary independently
    lowest, highest = (mean * times + (end - mean) * swing for end in (whole.lowest, whole.highest))
    return replace(whole, abundance=Estimate(mean, error) * times, lowest=lowest, highest=highest)


@lru_cache(maxsize=4096)
def space_free(law: Law, kept: float, start: float, generations: int = 40000) -> LongRun:
    """The fate of the density under N' = kept · f(N), the map that S and Ŝ give."""
    level = law.equilibrium(kept)
    if level == 0:
        return DIES_OUT
    point = Stepper.space_free(kept)
    if law.can_crash(start) and _crashed(point.advance([law], point.filled(start), 100)[:, 0], 1):
        return CRASHES
    if kept * law.offspring(np.array([level]))[1][0] >= -1:
        return LongRun("steady", Estimate(level), lowest=level, highest=level, period=1)
    return _time_mean(point, law, point.filled(start), generations)
