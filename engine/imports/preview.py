"""An import as far as it gets, for the user to confirm or correct."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from engine.base.errors import InputError
from engine.base.progress import Update
from engine.imports import matrix
from engine.imports.choices import Choices, Imported, unit_of
from engine.imports.kinds import KINDS, likely_kind
from engine.tables.columns import Columns
from engine.tables.grid import Grid
from engine.tables.read import Source


@dataclass(frozen=True)
class Preview:
    grids: list[Grid]
    sheet: int
    kind: str
    choices: Choices  # with the columns that were guessed
    columns: Columns | None = None
    units: tuple[str, ...] = ()  # that the table names for the first and the second column, or ""
    used: dict[tuple[int | None, int], str] = field(default_factory=dict)
    imported: Imported | None = None
    problem: InputError | None = None

    @property
    def grid(self) -> Grid:
        return self.grids[self.sheet]


def preview(
    source: Source, encoding: str, grids: list[Grid] | None, sheet: int, kind: str, choices: Choices
) -> Iterator[Update[Preview]]:
    """`grids` are the source's, if they have been read. With no `kind`, it is guessed."""
    grids = grids or source.grids(encoding)
    found = Preview(grids, sheet, kind or likely_kind(grids[sheet], source.name), choices)
    try:
        if guess := KINDS[found.kind].guess:
            columns = Columns(found.grid, choices.heading_row)
            choices = guess(columns, choices)
            units = tuple(unit_of(columns, one) if one else "" for one in (choices.first, choices.second))
            found = replace(found, columns=columns, choices=choices, units=units)
        else:  # so that a cell can be corrected even while the whole is not valid
            found = replace(found, used=matrix.kinds(matrix.located(found.grid), choices))
        imported = KINDS[found.kind].read(found.grid, choices)
        yield Update(replace(found, imported=imported, used=imported.used))
    except InputError as error:
        yield Update(replace(found, problem=error))
