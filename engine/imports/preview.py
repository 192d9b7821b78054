"""An import as far as it gets, for the user to confirm or correct."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from engine.base.errors import InputError
from engine.base.progress import Update
from engine.imports.choices import Choices, Imported, Uses
from engine.imports.kinds import KINDS, likely_kind
from engine.imports.lengths import unit_of
from engine.imports.matrix.life_cycle import is_life_table
from engine.imports.matrix.parts import described, from_two_tables, with_parts_joined
from engine.imports.matrix.projection import Projection
from engine.tables.blocks import find_squares
from engine.tables.columns import Columns
from engine.tables.grid import Grid, Place, TableError
from engine.tables.read import Source

_MANY_ROWS = 50_000


@dataclass(frozen=True)
class Preview:
    grids: list[Grid]
    sheet: int
    kind: str
    choices: Choices  # with the columns that were guessed
    columns: Columns | None = None  # none for a matrix
    units: tuple[str, ...] = ("", "")  # that the table names for the first and the second column, or ""
    matrices: dict[str, str] = field(default_factory=dict)  # the title of each in the sheet, by its cells
    can_switch: bool = False  # whether a click turns a cell from survival to offspring
    used: Uses = field(default_factory=dict)
    imported: Imported | None = None
    problem: InputError | None = None

    @property
    def grid(self) -> Grid:
        return self.grids[self.sheet]

    @property
    def faulty(self) -> tuple[Place, ...]:
        if isinstance(self.problem, TableError):
            return self.problem.cells
        return (self.problem.cell,) if self.problem and self.problem.cell else ()


def sheets_of(
    source: Source, encoding: str = "", fecundity: Source | None = None, kind: str = ""
) -> list[Grid]:
    """With `fecundity`, the source is the survival matrix that goes with it. Raises InputError."""
    if fecundity:
        return from_two_tables(
            source.grids(encoding, is_matrix=True), fecundity.grids(encoding, is_matrix=True)
        )
    return with_parts_joined(source.grids(encoding, is_matrix=kind == "matrix"))


def preview(
    source: Source,
    encoding: str,
    grids: list[Grid] | None,
    sheet: int,
    kind: str,
    choices: Choices,
    fecundity: Source | None = None,
) -> Iterator[Update[Preview]]:
    """`grids` are the source's, if they have been read. With no `kind`, it is guessed."""
    is_new = not grids
    if not grids or (kind == "matrix" and grids[sheet].width == 1):  # its commas may have passed for decimals
        grids = sheets_of(source, encoding, fecundity, kind)
    found = Preview(grids, sheet, kind or likely_kind(grids[sheet], source.name), choices)
    try:
        columns = Columns(found.grid, choices.heading_row)
        if guess := KINDS[found.kind].guess:
            choices = guess(columns, choices)
            units = tuple(unit_of(columns, one) if one else "" for one in (choices.first, choices.second))
            found = replace(found, columns=columns, choices=choices, units=units)
        elif is_life_table(columns, choices):
            found = replace(found, columns=columns)
        else:  # so that cells can be chosen and switched even while the whole is not valid
            with suppress(InputError):
                found = replace(
                    found, matrices={one.span: described(one) for one in find_squares(found.grid)}
                )
            with suppress(InputError):
                projection = Projection.of(found.grid, choices)
                found = replace(found, used=projection.uses(), can_switch=projection.is_offspring is not None)
        if (
            is_new and len(found.grid.rows) > _MANY_ROWS
        ):  # the table can be looked at while it is worked through
            yield Update(found, 1, 2)
        imported = KINDS[found.kind].read(found.grid, choices)
        yield Update(replace(found, imported=imported, used=imported.used))
    except InputError as error:
        yield Update(replace(found, problem=error))
