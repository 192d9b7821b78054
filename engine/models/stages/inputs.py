"""The `stages` section of a session, and the problem that it poses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import model_validator

from engine.base.errors import InputError
from engine.base.parameters import Inputs, Number, Parameter
from engine.base.plots import Table
from engine.base.results import Estimate
from engine.base.text import exact, number, quoted
from engine.models.advice import DENSITY_GOAL, USUAL_DENSITY_GOAL
from engine.models.scale import Scale
from engine.numerics.persistence.dispersal_success import Method
from engine.numerics.stages.growth_rate import critical_length
from engine.numerics.stages.life_cycle import LifeCycle, Rows
from engine.numerics.tools.solver_budgets import FULL, Effort
from engine.species.growth import GROWTH_MODELS, Recruitment
from engine.species.inputs import DRIFT, GENERATIONS, LONGEST, RESERVE_LENGTH, START_DENSITY, Species

FEWEST_STAGES = 2
MOST_STAGES = 100
LONGEST_NAME = 60
LENGTH_KEY = "stages.length"
FERTILITY_KEY = "stages.fecundity_multiplier"
_ROUNDING = 1e-9  # by which survivals that add up to 1 may seem to exceed it
MOVEMENT_RANGE = (1e-4, 1e4)  # dispersal distances

_ENTRY = {
    "survival": Number(label="Survival", help="", low=0, high=1),
    "fecundity": Number(label="Offspring", help="", low=0, high=1e9),
}
_MOVEMENT = Number(label="Movement", help="", unit="km", low=0, high=LONGEST, optional=True)
FERTILITY = Number(
    label="Fecundity multiplier",
    help="Multiplies every entry in the Offspring table, to try a more or less fertile species.",
    low=1e-6,
    high=1e6,
    usual=(0.1, 10),
)


class Stages(Inputs):
    """In both matrices, column = from and row = to."""

    names: tuple[str, ...] = ("Juveniles", "Adults")
    survival: Rows = ((0.0, 0.0), (0.8, 0.7))
    fecundity: Rows = ((0.0, 0.6), (0.0, 0.0))
    movement: tuple[float, ...] = (0.0, 0.0)
    length: Annotated[float, RESERVE_LENGTH] = 40.0
    drift: Annotated[float, DRIFT] = 0.0
    fecundity_multiplier: Annotated[float, FERTILITY] = 1.0
    density_goal: Annotated[float, DENSITY_GOAL] = USUAL_DENSITY_GOAL
    start_density: Annotated[float, START_DENSITY] = 0.1
    generations: Annotated[int, GENERATIONS] = 100

    @model_validator(mode="before")
    @classmethod
    def _one_life_cycle(cls, data: Any) -> Any:
        if not isinstance(data, dict) or not data.keys() & {"names", "survival", "fecundity", "movement"}:
            return data
        given = {key: data.get(key, cls.model_fields[key].default) for key in _ENTRY}
        count = len(_list(given["survival"], "survival", None))
        if not FEWEST_STAGES <= count <= MOST_STAGES:
            raise InputError(
                f"There must be from {FEWEST_STAGES} to {MOST_STAGES} stages, not {count}.", "survival"
            )
        unnamed = (
            [f"Stage {index + 1}" for index in range(count)]
            if "survival" in data
            else cls.model_fields["names"].default
        )
        names = _names(_list(data.get("names", unnamed), "names", count))
        matrices = {key: _matrix(rows, key, names) for key, rows in given.items()}
        for column, name in enumerate(names):
            leaving = [row[column] for row in matrices["survival"]]
            if sum(leaving) > 1 + _ROUNDING:
                raise InputError(
                    f"Survival out of {quoted(name)} (column {column + 1}) adds up to "
                    f"{number(sum(leaving), 5)}. It cannot exceed 1: lower it, and enter any offspring as "
                    "fecundity.",
                    "survival",
                    (0 if column and leaving[0] else leaving.index(max(leaving)), column),
                )
        distances = enumerate(_list(data.get("movement", [0] * count), "movement", count))
        movement = [
            _cell(_MOVEMENT.check, far, quoted(names[row]), "movement", (row, 0)) for row, far in distances
        ]
        return data | matrices | {"names": names, "movement": movement}

    def declaration(self, name: str) -> Parameter | None:
        return _YEARS if name == "generations" else super().declaration(name)

    def cells(self) -> Iterator[tuple[str, Number]]:
        for key, entry in _ENTRY.items():
            for column, source in enumerate(self.names):
                for row, name in enumerate(self.names):
                    if getattr(self, key)[row][column]:
                        label = f"{entry.label}, {source} to {name}"
                        yield f"{key}.{row}.{column}", replace(entry, label=label)
        for row, name in enumerate(self.names):
            yield f"movement.{row}", replace(_MOVEMENT, label=f"Movement of {name}")

    def tables(self) -> Iterator[Table]:
        for title, rows in (("Survival", self.survival), ("Offspring", self.fecundity)):
            entries = tuple(
                (source, name, exact(rows[row][column]))
                for column, source in enumerate(self.names)
                for row, name in enumerate(self.names)
                if rows[row][column]
            )
            yield Table(title, ("From", "To", f"{title} a year"), entries, "All other entries are 0.")
        if any(self.movement):
            moves = tuple(zip(self.names, map(exact, self.movement), strict=True))
            yield Table("Movement", ("Stage", "Distance a year (km)"), moves, "")


_YEARS = replace(GENERATIONS, label="Years to play")


def _list(value: object, key: str, count: int | None) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError("This must be a list between [ and ], with an entry for each stage.", key)
    if count is not None and len(value) != count:
        raise InputError(
            f"This has {len(value)} entries, but survival has {count} stages. Give one for each.", key
        )
    return list(value)


def _cell(
    check: Callable[[object], float | None], value: object, place: str, key: str, cell: tuple[int, int]
) -> float:
    try:
        return check(value) or 0.0
    except InputError as error:
        raise InputError(f"{place}: {error.problem}", key, cell) from None


def _names(given: list[Any]) -> list[str]:
    names: list[str] = []
    for row, one in enumerate(given):
        name = " ".join(str(one).split()) if isinstance(one, str | int) and not isinstance(one, bool) else ""
        if not (
            0 < len(name) <= LONGEST_NAME and name.replace("\u200c", "").replace("\u200d", "").isprintable()
        ):
            raise InputError(
                f"Stage {row + 1} needs a name of 1 to {LONGEST_NAME} ordinary characters.", "names", (row, 0)
            )
        if name in names:
            raise InputError(
                f"Two stages are called {quoted(name)}. Rename stage {row + 1}.", "names", (row, 0)
            )
        names.append(name)
    return names


def _matrix(given: object, key: str, names: list[str]) -> list[list[float]]:
    rows = []
    for row, entries in enumerate(_list(given, key, len(names))):
        length = len(entries) if isinstance(entries, list | tuple) else 0
        if length != len(names):
            raise InputError(
                f"Row {row + 1} has {length} entries, but there are {len(names)} stages. "
                "The matrix must be square.",
                key,
                (row, min(length, len(names) - 1)),
            )
        rows.append(
            [
                entry
                if type(entry) is float and 0 <= entry <= _ENTRY[key].high  # the usual case, quickly
                else _cell(
                    _ENTRY[key].check,
                    entry,
                    f"Row {row + 1}, column {column + 1} (from {quoted(names[column])})",
                    key,
                    (row, column),
                )
                for column, entry in enumerate(entries)
            ]
        )
    return rows


@dataclass(frozen=True)
class StagesProblem:
    """The inputs in the solvers' units."""

    cycle: LifeCycle
    crowding: Recruitment
    length: float
    start: float
    scale: Scale

    @classmethod
    def of(cls, species: Species, stages: Stages) -> "StagesProblem":
        """Raises InputError if the section does not fit the species."""
        scale = Scale.of(species)
        species.dispersal.check_length(stages.length, "the reserve length", LENGTH_KEY)
        low, high = (limit * scale.distance for limit in MOVEMENT_RANGE)
        for row, far in enumerate(stages.movement):
            if far and not low <= far <= high:
                raise InputError(
                    f"With a dispersal distance of {number(scale.distance)} km, "
                    f"the movement of {quoted(stages.names[row])} "
                    f"must be 0, or from {number(low)} to {number(high)} km.",
                    "stages.movement",
                    (row, 0),
                )
        kernel = species.dispersal.in_current(stages.drift, "stages.drift")
        movement = tuple(far / scale.distance for far in stages.movement)
        cycle = LifeCycle(kernel, stages.survival, stages.fecundity, movement, stages.fecundity_multiplier)
        crowding = GROWTH_MODELS[species.growth.model].crowding
        return cls(cycle, crowding, stages.length / scale.distance, stages.start_density, scale)

    def critical_km(self, method: Method, effort: Effort = FULL) -> Estimate | None:
        return self.scale.km(critical_length(self.cycle, method, effort))
