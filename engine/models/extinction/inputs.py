"""The `extinction` section of a session, and the problem that it poses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from pydantic import field_validator

from engine.base.errors import InputError
from engine.base.parameters import SEED, Inputs, Number
from engine.base.plots import Table
from engine.base.results import Estimate
from engine.base.text import exact, percent, rounded
from engine.models.scale import Scale
from engine.numerics.extinction.colony import MOST_FOUNDERS, Colony
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.persistence.dispersal_success import Method, dispersal_success
from engine.species.inputs import DRIFT, GENERATIONS, RESERVE_LENGTH, RETENTION, Species

MOST_KINDS = 20
MOST_OFFSPRING = 200
LENGTH_KEY = "extinction.length"
FOUNDERS_KEY = "extinction.founders"
_PROBABILITY = Number(label="A probability", help="", low=0, high=1)
_CLOSE = 1e-6  # to 1, for a sum of probabilities


class WrongSumError(InputError):
    """Chances that do not add up to 1, which rescaling would cure."""


class Environment(Inputs):
    """A kind of year, and the chances of 0, 1, 2, ... offspring in it."""

    probability: float = 1.0
    offspring: tuple[float, ...] = (0.1, 0.3, 0.6)


def _probability(value: object, place: str, cell: tuple[int, int]) -> float:
    try:
        return _PROBABILITY.check(value) or 0.0
    except InputError as error:
        raise InputError(f"{place}: {error.problem}", cell=cell) from None


def _sum_to_one(values: list[float], what: str, cell: tuple[int, int]) -> None:
    if abs(sum(values) - 1) > _CLOSE:
        total = exact(rounded(sum(values), 8))
        raise WrongSumError(f"{what} add up to {total}, not 1. Correct them, or rescale them.", cell=cell)


class Extinction(Inputs):
    length: Annotated[float, RESERVE_LENGTH] = 30.0
    drift: Annotated[float, DRIFT] = 0.0
    founders: Annotated[
        int,
        Number(
            label="Founders",
            help="How many individuals there are at first, spread evenly along the reserve.",
            low=1,
            high=MOST_FOUNDERS,
            whole=True,
        ),
    ] = 10
    generations: Annotated[
        int,
        replace(
            GENERATIONS,
            label="Horizon",
            unit="gen.",
            help="The number of generations within which the risk is counted.",
            advanced=False,
            setting=False,
        ),
    ] = 100
    goal: Annotated[
        float | None,
        Number(
            label="Acceptable risk",
            help="Your goal for the risk within the horizon: 0.05 is 5%.",
            low=1e-6,
            high=0.999,
            optional=True,
        ),
    ] = None
    environments: tuple[Environment, ...] = (Environment(),)
    replicates: Annotated[
        int,
        Number(
            label="Simulated runs",
            help="More runs narrow the simulation's margin. The exact risk does not need them.",
            low=1,
            high=10**6,
            whole=True,
            advanced=True,
            setting=True,
        ),
    ] = 10_000
    seed: Annotated[int, replace(SEED, help="The same seed always gives the same runs.", setting=True)] = 1
    retention: Annotated[float | None, RETENTION] = None
    extinct_below: Annotated[
        float,
        Number(
            label="Extinct below",
            help="In the models that follow only the total, fewer than this counts as extinct.",
            low=1e-3,
            high=1e6,
            advanced=True,
        ),
    ] = 1.0
    sample_run: Annotated[
        int,
        Number(
            label="Run number",
            help="Which of the simulated runs to show.",
            low=1,
            high=10**6,
            whole=True,
            beside="individuals",
        ),
    ] = 1

    @field_validator("environments", mode="before")
    @classmethod
    def _are_probabilities(cls, given: object) -> list[dict[str, Any]]:
        """A fault's cell is its row (0 for the year's own chance, then 1 + offspring) and year type."""
        if not isinstance(given, list | tuple) or not 1 <= len(given) <= MOST_KINDS:
            raise InputError(
                f'This must list 1 to {MOST_KINDS} year types, each with "probability" and "offspring".'
            )
        kinds = []
        for column, given_year in enumerate(given):
            one = dict(given_year) if isinstance(given_year, Environment) else given_year
            name = f"Year type {column + 1}"
            if not isinstance(one, dict) or not isinstance(
                table := one.get("offspring", Environment().offspring), list | tuple
            ):
                raise InputError(f'{name} must be a group with "probability" and a list "offspring".')
            if not 1 <= len(table) <= MOST_OFFSPRING + 1:
                raise InputError(
                    f"{name} must give the chances of 0 up to at most {MOST_OFFSPRING} offspring."
                )
            chance = _probability(one.get("probability", 1), f"{name}, its chance", (0, column))
            offspring = [
                _probability(p, f"{name}, {count} offspring", (count + 1, column))
                for count, p in enumerate(table)
            ]
            kinds.append(one | {"probability": chance, "offspring": offspring})
        for column, kind in enumerate(kinds):
            _sum_to_one(kind["offspring"], f"The offspring chances of year type {column + 1}", (1, column))
        _sum_to_one([kind["probability"] for kind in kinds], "The chances of the year types", (0, 0))
        return kinds

    def tables(self) -> Iterator[Table]:
        years = tuple(
            (str(index), percent(kind.probability), "; ".join(map(exact, kind.offspring)))
            for index, kind in enumerate(self.environments, 1)
        )
        yield Table("Types of year", ("Type", "How often", "Chances of 0, 1, 2… offspring"), years, "")

    def cells(self) -> Iterator[tuple[str, Number]]:
        for index, kind in enumerate(self.environments):
            key = f"environments.{index}"
            in_year = ""
            if len(self.environments) > 1:
                in_year = f" in year type {index + 1}"
                yield f"{key}.probability", replace(_PROBABILITY, label=f"Chance of year type {index + 1}")
            for count, chance in enumerate(kind.offspring):
                if 0 < chance < 1:
                    label = f"Chance of {count} offspring{in_year}"
                    yield f"{key}.offspring.{count}", replace(_PROBABILITY, label=label)

    def table_with(self, name: str, place: list[str], value: object) -> object:
        """The other chances of the set give way in proportion, so that they still add up to 1."""
        kinds = [dict(kind) for kind in self.environments]
        year, field, *within = place
        chance = _PROBABILITY.check(value) or 0.0

        def with_chance(chances: list[float], at: int) -> list[float]:
            rest = sum(chances) - chances[at]
            shares = [one / rest if rest > 0 else 1 / max(len(chances) - 1, 1) for one in chances]
            return [chance if i == at else min(share * (1 - chance), 1.0) for i, share in enumerate(shares)]

        if field == "probability":
            chances = with_chance([kind["probability"] for kind in kinds], int(year))
            return [kind | {"probability": one} for kind, one in zip(kinds, chances, strict=True)]
        changed = kinds[int(year)]
        changed["offspring"] = with_chance(list(changed["offspring"]), int(within[0]))
        return kinds


class ShortcutRetentions(NamedTuple):
    """The share of larvae that settle inside, as the models with no space take it."""

    s: float  # S, or the measured retention
    s_hat: float


@dataclass(frozen=True)
class ExtinctionProblem:
    colony: Colony
    scale: Scale
    retentions: ShortcutRetentions

    @classmethod
    def of(cls, species: Species, inputs: Extinction) -> "ExtinctionProblem":
        """Raises InputError if the section does not fit the species."""
        species.dispersal.check_length(inputs.length, "the reserve length", LENGTH_KEY)
        scale = Scale.of(species)
        possible = [year for year in inputs.environments if year.probability]
        total = sum(year.probability for year in possible)
        colony = Colony(
            kernel=species.dispersal.in_current(inputs.drift, "extinction.drift"),
            length=inputs.length / scale.distance,
            founders=inputs.founders,
            generations=inputs.generations,
            chances=tuple(year.probability / total for year in possible),
            tables=tuple(year.offspring for year in possible),
            seed=inputs.seed,
        )
        success = dispersal_success(colony.kernel, colony.length)
        s = success.s.value if inputs.retention is None else inputs.retention
        return cls(colony, scale, ShortcutRetentions(s, success.s_hat.value))

    def critical_km(self, method: Method) -> Estimate | None:
        """Where E[ln ξ] + ln μ = 0 (Reimer 2013, equation 3.4.18, with μ in place of 1 - F)."""
        r0 = self.colony.typical_offspring
        if r0 <= 1:
            return None
        return self.scale.km(length_with_eigenvalue(self.colony.kernel, 1 / r0, method))
