"""A fished population in a patch of habitat that slides along the coast, seen from the patch."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.generations import Grid, steepening
from engine.numerics.habitat import Habitat
from engine.numerics.table import balanced
from engine.species.growth import Law
from engine.species.kernels import Kernel, seen_from

_LONGEST_RETURN = 4000  # generations; a patch that takes longer to come back counts as never doing so


def _convergent(value: float, largest: int) -> Fraction:
    """The last fraction in its continued expansion with a denominator up to this. Unlike the nearest such
    fraction, it keeps step with the value for a whole cycle."""
    rest, top, bottom = Fraction(value), (0, 1), (1, 0)
    while True:
        whole = math.floor(rest + Fraction(1, 10**9))  # a typed 0.1 is a hair from one tenth
        if whole * bottom[1] + bottom[0] > largest:
            break
        top, bottom = (top[1], whole * top[1] + top[0]), (bottom[1], whole * bottom[1] + bottom[0])
        if rest - whole <= 0:
            break
        rest = 1 / (rest - whole)
    return Fraction(top[1], bottom[1])


@dataclass(frozen=True)
class Fishery:
    kernel: Kernel
    law: Law
    length: float
    speed: float
    harvest: float
    threshold: float = 0.0
    reserves: tuple[float, float] | None = None  # width and period
    displaced: bool = False
    start: float = 0.1

    @property
    def moving(self) -> Kernel:
        return seen_from(self.kernel, self.speed)

    @property
    def open_share(self) -> float:
        return 1 - self.reserves[0] / self.reserves[1] if self.reserves else 1.0

    def pressure(self, harvest: Array) -> Array:
        """The share that is caught where fishing is allowed."""
        return np.minimum(harvest / max(self.open_share, 1e-300), 1) if self.displaced else harvest

    def simplified(self) -> "Fishery":
        """The same fishery without any rule that has no effect."""
        if self.harvest == 0 or self.open_share == 0:
            return replace(self, harvest=0.0, threshold=0.0, reserves=None, displaced=False)
        return self if self.open_share < 1 else replace(self, reserves=None, displaced=False)

    @property
    def return_time(self) -> tuple[int, bool]:
        """The generations until the patch lies over the reserves as before, and whether exactly so."""
        if not self.reserves:
            return 1, True
        turn = self.speed / self.reserves[1]
        near = _convergent(turn, _LONGEST_RETURN)
        return near.denominator, abs(turn - near) <= 1e-12 * turn

    @property
    def creeps(self) -> bool:
        """Whether it nearly returns quickly, and so takes too long to visit every position."""
        cycle, exact = self.return_time
        return not exact and cycle <= 200

    def hastened(self, generations: int) -> tuple[float, int]:
        """For a patch that creeps: a speed over the reserves at which it visits every position in about this
        many generations, and exactly how many. As the creep slows, the means approach a limit."""
        assert self.reserves
        near = _convergent(self.speed / self.reserves[1], _LONGEST_RETURN)
        rounds = generations // near.denominator
        way = math.copysign(1, self.speed / self.reserves[1] - near)
        return self.reserves[1] * (
            float(near) + way / (rounds * near.denominator**2)
        ), rounds * near.denominator

    def cells(self, per_distance: float, per_reserve: float, fewest: int) -> int:
        """How many would resolve both dispersal and the reserves.

        Reserves far finer than dispersal just blend.
        """
        narrowest = (
            max(min(self.reserves[0], self.reserves[1] - self.reserves[0]), 0.1)
            if self.reserves
            else math.inf
        )
        steep = steepening(self.moving)
        return max(math.ceil(self.length * max(per_distance * steep, per_reserve / narrowest)), fewest)


class Pulse:
    """Runs a fishery at several harvests side by side, each from several starting positions.

    A `rare` one has no crowding, and records its log growth in place of its biomass.
    """

    def __init__(
        self,
        fishery: Fishery,
        harvests: Array,
        cells: int,
        rare: bool = False,
        phases: Array | None = None,
        passing: float | None = None,
    ) -> None:
        phases = np.zeros(1) if phases is None else phases
        table = balanced(fishery.moving, fishery.length) if rare else None
        self.grid = Grid(fishery.moving, Habitat.reserve(fishery.length), cells, table.tilt if table else 0.0)
        width, period = fishery.reserves or (0.0, 1.0)
        self._rules = np.array(
            [self.grid.width, 0.0 if rare else fishery.threshold, width, period, passing or fishery.speed]
        )
        self._law = np.array(Law(fishery.law.r0) if rare else fishery.law, dtype=float)[:, None]
        self._harvests = fishery.pressure(np.asarray(harvests, dtype=float)).repeat(len(phases))
        self._places = np.tile(((width - fishery.length) / 2 + period * phases) % period, len(harvests))
        self._rare, self._shape = rare, (len(harvests), len(phases))
        self.state = self.grid.filled(fishery.start, len(self._harvests))
        if rare:
            self.state *= np.sin(np.pi * (self.grid.centres[:, None] + 1) / (fishery.length + 2))

    def advance(self, generations: int) -> Array:
        """Returns [generation, biomass or catch, harvest, phase], taken before dispersal."""
        totals, loops = np.empty((generations, 2, len(self._harvests))), compiled.stepping
        model = self._law, self._rules, self._harvests, self._places
        chunk = max(300_000 // self.state.size, 1)
        terms = self.grid.recursion_terms
        for first in range(0, generations, chunk):
            checkpoint()
            if len(terms) or self.grid.is_small:
                matrix = np.empty((0, 0)) if len(terms) else self.grid.matrix
                loops.run_pulse(matrix, terms, *model, self._rare, self.state, totals[first : first + chunk])
                continue
            larvae = np.empty_like(self.state)
            for total in totals[first : first + chunk]:
                loops.fish(self.state, *model, larvae, total)
                self.grid.spread(larvae, self.state)
                if self._rare:
                    loops.rescale(self.state, self.grid.width, total)
        return totals.reshape(generations, 2, *self._shape)


@dataclass(frozen=True)
class Means:
    """By harvest. `values` and `errors` have a row for biomass (or log growth) and one for catch."""

    values: Array
    errors: Array
    lowest: Array
    highest: Array


def long_run_means(
    fishery: Fishery,
    harvests: Array,
    cells: int,
    tolerance: float,
    work: float,
    rates: Array | None = None,
    any_phase: bool = False,
    slowest: int = 1000,
) -> Means:
    """Means over whole returns of the patch, in runs that double until they settle or `work` is spent.

    Given the growth `rates` it finds biomass and catch; without them, the logarithm of the growth rate.
    With `any_phase`, a patch that returns quickly is also started between the positions that it visits.
    One that creeps is hastened, to visit them all in `slowest` generations.
    """
    (cycle, _), count, passing = fishery.return_time, 1, None
    if fishery.creeps:
        passing, cycle = fishery.hastened(slowest)
    elif fishery.reserves and any_phase and cycle <= 200:
        count = 4 if cycle > 8 else 16
    pulse = Pulse(fishery, harvests, cells, rates is None, np.arange(count) / (count * cycle), passing)
    if rates is not None and not fishery.law.can_overshoot:
        # The start cannot then matter, so begin near the end.
        pulse.state[:] = np.repeat([fishery.law.equilibrium(rate / fishery.law.r0) for rate in rates], count)
    cost = pulse.state.size * (min(cells, 400) + 100)
    may_alternate = rates is not None and fishery.law.can_overshoot and cycle < 500
    block = cycle * math.ceil(32 / cycle) * (1 + (may_alternate or cycle < 64))
    pulse.advance(block if may_alternate else min(block, 256))
    if rates is not None and fishery.law.can_cycle:
        pulse.grid.nudge(pulse.state)
    means = pulse.advance(block).mean(axis=(0, 3))
    while True:
        totals = pulse.advance(block)
        last, by_phase = means, totals.mean(axis=0)
        means = by_phase.mean(axis=2)
        errors = np.abs(means - last)
        if rates is None:
            # Modes of a long patch die away slowly, so a run may have covered only part of the way.
            errors *= max(1, min(fishery.length**2 / 30, 1e4) / block)
            settled = (errors[0] <= tolerance) | (means[0] < -20)
        else:
            errors *= np.maximum(1, 1 / (block * np.maximum(rates - 1, 1e-6)))
            settled = (errors[0] <= tolerance * means[0].max()) | (rates <= 1)
        if settled.all() or 4 * block * cost > work:
            break
        block *= 2
    if count > 1:
        errors += np.abs(by_phase[..., ::2].mean(axis=2) - means)
    return Means(means, errors, totals[:, 0].min(axis=(0, 2)), totals[:, 0].max(axis=(0, 2)))
