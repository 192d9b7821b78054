"""Trying a model on cases spread over the ranges of its inputs."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.base import Array
from engine.base.caching import Kept
from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.progress import checkpoint
from engine.models.model import Outcome, Target
from engine.settings import SECTIONS, Settings
from engine.studies.cases import varied
from engine.studies.inputs import Range, Uncertainty

RANGES_KEY = "uncertainty.ranges"
FEWEST_SHOWN = 16  # cases: the shares of fewer would only mislead
_REDRAW_SECONDS = 0.1  # the eye follows nothing faster
_SECONDS_PER_CASE = 1e-5  # added to that, since a summary of more cases takes longer


@dataclass(frozen=True, eq=False)
class TriedCases:
    """The cases so far that have an answer, a row each, and a count of those that have none."""

    target: Target
    declared: tuple[Number, ...]  # a column each
    shares: Array  # how far along its range each input is
    inputs: Array
    values: Array  # in the unit of the target's axis
    succeeds: NDArray[np.bool_]
    tried: int
    refusals: tuple[str, ...]  # why cases were not valid

    @property
    def unsolved(self) -> int:
        return self.tried - len(self.values) - len(self.refusals)

    def holding_in(self, share: float) -> float:
        """The least demanding value that holds in this share of the cases."""
        ordered = np.sort(self.values)[:: 1 if self.target.low_is_good else -1]
        return float(ordered[math.ceil(share * len(ordered) - 1e-9) - 1])

    @cached_property
    def influences(self) -> Array | None:
        """Each input's share of the variance of the answer's rank, from a sum of cubics.

        Ranks allow for cases with no finite answer, and cubics for an effect that turns round.
        """
        terms = np.polynomial.legendre.legvander(2 * self.shares - 1, 3)[:, :, 1:]
        if len(terms) < 4 * terms[0].size:
            return None
        with np.errstate(divide="ignore"):  # rounded, so that numerical noise is not ranked
            ranks = scipy.stats.rankdata(np.round(np.log(self.values), 4))
        if not ranks.var():
            return np.zeros(len(self.declared))
        terms -= terms.mean(axis=0)
        fit = np.linalg.lstsq(terms.reshape(len(terms), -1), ranks - ranks.mean())[0]
        return (terms * fit.reshape(-1, 3)).sum(axis=2).var(axis=0) / ranks.var()


@lru_cache(maxsize=32)
def _known(settings: Settings, section: str, ranges: tuple[Range, ...], seed: int) -> Kept:
    """Each case's outcome, shared by the answer, the Uncertainty page, a comparison and the report."""
    return Kept()


def spread_over(
    ranges: Sequence[Range], numbers: Mapping[str, Number], cases: int, seed: int
) -> tuple[Array, Array]:
    """[case, range]: how far along each range a case is, and its value. Raises InputError."""
    for one in ranges:
        try:
            one.check(numbers[one.key])
        except InputError as error:
            raise InputError(error.problem, RANGES_KEY) from None
    sequence = scipy.stats.qmc.Sobol(len(ranges), seed=np.random.default_rng(seed))
    shares = sequence.random_base2(math.ceil(math.log2(cases)))[:cases]
    return shares, np.array([one.values(shares[:, i], numbers[one.key]) for i, one in enumerate(ranges)]).T


def sample(settings: Settings, section: str, uncertainty: Uncertainty) -> Iterator[TriedCases]:
    """A scrambled Sobol sequence, so that the cases so far are always evenly spread. Raises InputError."""
    ranges = uncertainty.within(settings, section).ranges
    settings = settings.question_about(section, [one.key for one in ranges])
    numbers = settings.numbers_of(section)
    target = SECTIONS[section].target(settings.value(section))
    declared = tuple(numbers[one.key] for one in ranges)
    shares, inputs = spread_over(ranges, numbers, uncertainty.cases, uncertainty.seed)
    known = _known(settings, section, ranges, uncertainty.seed)
    outcome_of = target.near(settings.species, settings.value(section)) if target.near else target.solve
    shown = time.monotonic()
    values = np.full(len(inputs), np.nan)
    succeeds = np.zeros(len(inputs), dtype=bool)
    refusals: list[str] = []

    def solve(row: list[float]) -> Outcome | str:
        try:
            case = varied(settings, {one.key: value for one, value in zip(ranges, row, strict=True)})
            return outcome_of(case.species, case.value(section))
        except InputError as error:
            return error.problem

    for index, row in enumerate(inputs.tolist()):
        checkpoint()
        if isinstance(outcome := known.get(index, partial(solve, row)), str):
            refusals.append(outcome)
        else:
            values[index] = outcome.value * target.scale
            succeeds[index] = outcome.succeeds
        last = index + 1 == len(inputs)
        if not last and (
            index + 1 < FEWEST_SHOWN or time.monotonic() < shown + _REDRAW_SECONDS + _SECONDS_PER_CASE * index
        ):
            continue
        shown = time.monotonic()
        answered = ~np.isnan(values)
        if answered.any():
            yield TriedCases(
                target,
                declared,
                shares[answered],
                inputs[answered],
                values[answered],
                succeeds[answered],
                tried=index + 1,
                refusals=tuple(refusals),
            )
        elif last:
            why = refusals[0] if refusals else "The solver did not converge. Try less extreme ranges."
            raise InputError(f"No case in these ranges has an answer. {why}", RANGES_KEY)
