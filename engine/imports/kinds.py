"""The kinds of table that can be imported."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from engine.base.errors import InputError
from engine.imports import coast, distances, matrix
from engine.imports.choices import Choices, Imported
from engine.tables.columns import Columns
from engine.tables.grid import Grid


@dataclass(frozen=True)
class Kind:
    label: str
    section: str  # the one that shows the result
    read: Callable[[Grid, Choices], Imported]
    guess: Callable[[Columns, Choices], Choices] | None = None  # none, if it has no columns to choose


KINDS = {
    "reserves": Kind("Reserves", "network", coast.reserves, coast.guessed),
    "habitat": Kind("Habitat", "network", coast.habitat, coast.guessed),
    "matrix": Kind("Stage matrix", "stages", matrix.life_cycle),
    "distances": Kind("Dispersal distances", "single", distances.dispersal, distances.guessed),
}


def likely_kind(grid: Grid, file_name: str) -> str:
    columns = Columns(grid)
    stretches = coast.guessed(columns, Choices())
    if not (stretches.first and stretches.second and any(columns.headings)):
        with suppress(InputError):
            if len(columns.numeric) >= len(matrix.located(grid).rows) - 1:
                return "matrix"
    if stretches.first and stretches.second:
        return "habitat" if "habitat" in f"{file_name} {grid.sheet}".lower() else "reserves"
    return "distances" if distances.guessed(columns, Choices()).first else "reserves"
