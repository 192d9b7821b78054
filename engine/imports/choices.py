"""What the user decides about a table, and what an import gives back."""

from dataclasses import dataclass, field
from typing import TypeVar

from engine.base.errors import InputError
from engine.base.plots import Drawing
from engine.settings import ORIGIN_KEYS, Settings
from engine.tables.columns import Account, Columns, Filters
from engine.tables.numbers import decimal_mark
from engine.tables.units import UNITS, foreign_unit, kilometres, unit_after, unit_named

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Measure:
    """A column of lengths or positions."""

    column: int
    unit: str = ""  # a key of UNITS; if empty, the one that the table names


@dataclass(frozen=True)
class Choices:
    """What is left empty is worked out from the table."""

    heading_row: int | None = None
    decimal_mark: str = ""
    first: Measure | None = None  # the start, or the distance
    second: Measure | None = None  # the end or the length
    second_is_length: bool = False
    unit: str = ""  # for every column that has none of its own here
    filters: Filters = ()
    skip_bad_rows: bool = False
    transposed: bool = False
    switched: frozenset[tuple[int, int]] = frozenset()  # cells of a matrix that are not what is assumed
    kernel: str = ""
    keep_habitat: bool = False


@dataclass(frozen=True)
class Imported:
    summary: str
    changes: dict[str, object]  # new values, by key
    account: Account
    used: dict[tuple[int | None, int], str]  # what each cell (row, column) is; None is every row
    drawings: dict[str, Drawing] = field(default_factory=dict)
    doubt: tuple[float, float] | None = None  # the dispersal distance's interval, as factors
    caveats: str = ""  # what a reader of the report must know

    def applied_to(self, settings: S, source: str = "a table") -> S:
        """The settings also keep a sentence on where the values came from, for the report."""
        for key, value in self.changes.items():
            if isinstance(value, dict):  # the group's other inputs stay
                value = dict(settings.value(key)) | value
            settings = settings.changed(key, value)
        key = next(key for key in ORIGIN_KEYS if any(key.startswith(one) for one in self.changes))
        text = f"From {source}: {self.summary} {self.caveats}".strip()[:1000]
        origin = {"key": key, "text": text, "fingerprint": settings.fingerprint(key)}
        return settings.changed("origins", [*(one for one in settings.origins if one.key != key), origin])


def caveats(columns: Columns, choices: Choices, warning: str) -> str:
    kept = (
        f"Only rows where {columns.name(column)} is {' or '.join(sorted(values))}."
        for column, values in choices.filters
    )
    return " ".join((*kept, warning)).strip()


def unit_of(columns: Columns, measure: Measure) -> str:
    """As chosen, or else as the heading or the cells say, or ""."""
    written = (unit_after(columns.grid.cell(row, measure.column))[1] for row in columns.body[:20])
    return measure.unit or unit_named(columns.headings[measure.column]) or next(filter(None, written), "")


def reading(columns: Columns, choices: Choices, *measures: Measure) -> tuple[list[str], str, list[str]]:
    """The unit of each column, the decimal mark, and a note on each of these that the user should check."""
    if not columns.body:
        raise InputError("There are no rows under the headings. Choose another table.")
    named = [one.unit or choices.unit or unit_of(columns, one) for one in measures]
    units = [unit or next(filter(None, named), "km") for unit in named]
    notes = [
        "Read: "
        + ", and ".join(
            f"{columns.name(one.column)} in {UNITS[unit].label}"
            for one, unit in zip(measures, units, strict=True)
        )
        + "."
    ]
    for one, given in zip(measures, named, strict=True):
        if not (one.unit or choices.unit) and (foreign := foreign_unit(columns.headings[one.column])):
            problem = (
                f"{foreign} is not a unit that can be imported. Convert the column to km, or choose its unit."
            )
            raise columns.fault(columns.top, one.column, problem)
        notes += [f"{columns.name(one.column)} names no unit: check it."] * (not given)
    cells = (columns.grid.cell(row, one.column) for row in columns.body for one in measures)
    return units, choices.decimal_mark or decimal_mark(columns.grid, cells), notes


def length_at(columns: Columns, row: int, column: int, unit: str, mark: str) -> float:
    try:
        return kilometres(columns.grid.cell(row, column), unit, mark)
    except InputError as error:
        raise columns.fault(row, column, error.problem) from None
