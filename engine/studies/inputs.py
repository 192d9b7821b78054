"""The `uncertainty` and `sweeps` keys of a session."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Annotated, Self, TypeVar, get_args

import numpy as np
from pydantic import field_validator, model_validator

from engine.base import Array
from engine.base.errors import InputError
from engine.base.parameters import SEED, Choice, Inputs, Number, Option, Words, at_most, best_guess
from engine.base.text import exact, first_duplicate, quoted, rounded
from engine.models.model import Renumbering
from engine.settings import SECTION, SECTIONS, Settings

MOST_RANGES = 160  # a seascape can have 20 species, each with its own
SPREAD = Choice(
    label="Spread",
    help="How the values tried are spread between the two ends.",
    options=(
        Option("even", "Evenly", "From 10 to 100, half of the values are under 55."),
        Option("ratio", "By ratio", "For a value known within a factor. From 10 to 100, half are under 32."),
    ),
)
_END = Number(label="Each end", help="", low=-1e15, high=1e15)
_KEY = Words(label="The key", help="", longest=100, needed=True)
_IN_TABLES = re.compile(
    r"stages\.((survival|fecundity)\.\d+|movement)\.\d+"
    r"|extinction\.environments\.\d+\.(probability|offspring\.\d+)"
    r"|network\.(reserves|habitat)\.\d+\.[01]"
    r"|seascape\.(drift\.[01]|reserves\.\d+\.protection|stocks\.\d+\.harvest)"
)
_IN_A_STOCK = re.compile(r"^seascape\.stocks\.\d+\.(?=species\.)")


def _number_keys(group: type[Inputs]) -> Iterator[str]:
    for name, field in group.model_fields.items():
        kind = field.annotation
        for one in (kind,) if "tuple" in str(kind) else get_args(kind) or (kind,):
            if one in (float, int):
                yield name
            elif isinstance(one, type) and issubclass(one, Inputs):
                yield from (f"{name}.{key}" for key in _number_keys(one))


@cache
def _known_keys() -> tuple[str, ...]:
    return tuple(_number_keys(Settings))


class Range(Inputs):
    """A low and a high value for the input `key`."""

    key: Annotated[str, _KEY] = "species.dispersal.distance"
    low: Annotated[float, _END] = 1.0
    high: Annotated[float, _END] = 10.0
    spread: Annotated[str, SPREAD] = "even"

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if _IN_A_STOCK.sub("", self.key) not in _known_keys() and not _IN_TABLES.fullmatch(self.key):
            hint = best_guess(self.key, _known_keys())
            raise InputError(f"{quoted(self.key)} is not a number of the models. {hint}".strip(), "key")
        if self.low >= self.high:
            raise InputError(
                f"The low value, {exact(self.low)}, must be under the high one, {exact(self.high)}.", "low"
            )
        if self.spread == "ratio" and self.low <= 0:
            raise InputError("To spread by ratio, the low value must be above 0. Or spread evenly.", "low")
        return self

    @classmethod
    def around(cls, key: str, declared: Number, value: float | None) -> Self:
        """A first guess for the user to correct: half to double, or for a share, a little either way."""
        is_share = declared.high <= 1
        if value is None:
            value = (declared.low + declared.high) / 2 if is_share else max(declared.low, 1)
        if is_share:
            low, high = value - 0.1, value + 0.1
        elif declared.low < 0 or value == 0:
            reach = abs(value) / 2 or 5
            low, high = value - reach, value + reach
        else:  # r0 is halved and doubled in what it has to spare above 1
            base = 1 if declared.usual and declared.usual[0] == 1 < value else 0
            low, high = base + (value - base) / 2, base + (value - base) * 2
        low, high = (
            min(max(round(end) if declared.whole else rounded(end, 4), declared.low), declared.high)
            for end in (low, high)
        )
        if low == high:  # the value is too close to 1, or at a limit
            low, high = max(value / 2, declared.low), min(value * 2 or 1, declared.high)
        by_ratio = low > 0 and declared.low >= 0 and not is_share
        return cls.from_dict(
            {"key": key, "low": low, "high": high, "spread": "ratio" if by_ratio else "even"}
        )

    def check(self, declared: Number) -> None:
        """Raises InputError if an end is no value for this input."""
        for end in (self.low, self.high):
            replace(declared, label=f"Each end for {declared.label}").check(end)

    def values(self, shares: Array, declared: Number) -> Array:
        """So far along from low to high."""
        low = self.low
        high = self.high + 1 if declared.whole else self.high  # each whole number gets its full stretch
        found = low * (high / low) ** shares if self.spread == "ratio" else low + (high - low) * shares
        return np.clip(np.floor(found) if declared.whole else found, self.low, self.high)


class Uncertainty(Inputs):
    ranges: Annotated[
        tuple[Range, ...],
        at_most(MOST_RANGES, f"At most {MOST_RANGES} inputs can have a range. Remove one first."),
    ] = ()
    confidence: Annotated[
        float,
        Number(
            label="Share of cases to cover",
            help="The answer is the value that holds in this share of the cases: 0.9 is 90%.",
            low=0.5,
            high=0.99,
        ),
    ] = 0.9
    cases: Annotated[
        int,
        Number(
            label="Cases to try",
            help="More cases make the shares more exact, and take longer.",
            low=16,
            high=100_000,
            whole=True,
            advanced=True,
        ),
    ] = 256
    seed: Annotated[int, replace(SEED, help="The same seed always gives the same cases.")] = 1

    @field_validator("ranges")
    @classmethod
    def _one_each(cls, ranges: tuple[Range, ...]) -> tuple[Range, ...]:
        if twice := first_duplicate([one.key for one in ranges]):
            raise InputError(f"{quoted(twice)} has two ranges. Remove one of them.")
        return ranges

    def of_species(self, prefix: str = "") -> tuple[Range, ...]:
        """The ranges of the species whose keys have this in front, under keys such as "species.growth.r0"."""
        own = (one for one in self.ranges if one.key.startswith(f"{prefix}species."))
        return renumbered(own, lambda key: key.removeprefix(prefix))

    def carried_over(self, section: str, present: Settings, scenario: Settings) -> "Uncertainty":
        """The same ranges, for a scenario that may list other species or reserves."""
        renumbering = SECTIONS[section].renumbering(present.value(section), scenario.value(section))
        return self.model_copy(update={"ranges": renumbered(self.ranges, renumbering)})

    def within(self, settings: Settings, section: str) -> Self:
        """With only the ranges that this model uses now."""
        numbers = settings.rangeable_numbers_of(section) if self.ranges else {}
        return self.model_copy(update={"ranges": tuple(one for one in self.ranges if one.key in numbers)})


R = TypeVar("R", bound=Range)


def renumbered(ranges: Iterable[R], renumbering: Renumbering) -> tuple[R, ...]:
    """Those on an entry that is gone are dropped."""
    return tuple(one.model_copy(update={"key": key}) for one in ranges if (key := renumbering(one.key)))


class Sweep(Range):
    """One section's `result`, followed over a range of one input."""

    section: Annotated[str, SECTION] = "single"
    result: Annotated[str, _KEY] = "growth_rate"
