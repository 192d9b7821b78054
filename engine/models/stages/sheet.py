"""A life cycle being edited: cells that may hold any text until the whole is valid."""

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from engine.base.errors import InputError
from engine.base.text import parse_cell
from engine.models.stages.inputs import FEWEST_STAGES, MOST_STAGES, Stages
from engine.models.stages.offspring import MOST_ROUNDING, Split, split_by_structure
from engine.tables.blocks import find_squares
from engine.tables.read import split

Cell = float | str
MATRICES = ("survival", "fecundity")
_MOST_CHARACTERS = 1_000_000


@dataclass
class Sheet:
    """`tables` has the rows of survival and fecundity, and single columns for names and movement."""

    tables: dict[str, list[list[Cell]]]

    @classmethod
    def of(cls, stages: Stages) -> "Sheet":
        columns: dict[str, list[list[Cell]]] = {
            key: [[one] for one in stages.value(key)] for key in ("names", "movement")
        }
        return cls(columns | {key: [list(row) for row in stages.value(key)] for key in MATRICES})

    def __len__(self) -> int:
        return len(self.tables["names"])

    def as_inputs(self, decimal_mark: str) -> dict[str, Any]:
        """For `Stages`. Raises InputError at a cell that holds no number."""

        def read(key: str, row: int, column: int, cell: Cell) -> float:
            try:
                return parse_cell(cell, decimal_mark) if isinstance(cell, str) else cell
            except InputError as error:
                place = f"Row {row + 1}, column {column + 1}" if key in MATRICES else f"Row {row + 1}"
                raise InputError(f"{place}: {error.problem}", f"stages.{key}", (row, column)) from None

        numbers = {
            key: [
                [read(key, i, j, cell) for j, cell in enumerate(row)]
                for i, row in enumerate(self.tables[key])
            ]
            for key in (*MATRICES, "movement")
        }
        return numbers | {
            "movement": [row[0] for row in numbers["movement"]],
            "names": [row[0] for row in self.tables["names"]],
        }

    def insert(self, at: int) -> None:
        if len(self) >= MOST_STAGES:
            raise InputError(f"There can be at most {MOST_STAGES} stages.")
        name = next(name for n in count(at + 1) if [name := f"Stage {n}"] not in self.tables["names"])
        for key in MATRICES:
            self.tables[key].insert(at, [0.0] * len(self))
            for row in self.tables[key]:
                row.insert(at, 0.0)
        self.tables["names"].insert(at, [name])
        self.tables["movement"].insert(at, [0.0])

    def remove(self, at: int) -> None:
        if len(self) <= FEWEST_STAGES:
            raise InputError(f"There must be at least {FEWEST_STAGES} stages.")
        for key, rows in self.tables.items():
            del rows[at]
            for row in rows if key in MATRICES else ():
                del row[at]

    def paste_matrix(self, key: str, text: str, decimal_mark: str = ".") -> str:
        """Replace a whole matrix, with or without labels. The number of stages follows it.

        Returns a sentence on what became of the other matrix.
        """
        grid = split(_pasted(text), is_matrix=True)
        square, *others = find_squares(grid)
        if others:
            raise InputError("That is more than one matrix. Copy only one, or use Import for them together.")
        names = square.names
        rows = square.cells(grid)
        if not FEWEST_STAGES <= len(rows) <= MOST_STAGES:
            raise InputError(
                f"Copy a matrix of {FEWEST_STAGES} to {MOST_STAGES} stages. This has {len(rows)}."
            )
        other = "Offspring" if key == "survival" else "Survival"
        resized = len(rows) != len(self)
        if resized:  # what was entered for other stages would be wrong for these
            self.tables = {name: [[0.0] * len(rows) for _ in rows] for name in MATRICES}
            self.tables["names"] = [[f"Stage {index + 1}"] for index in range(len(rows))]
            self.tables["movement"] = [[0.0] for _ in rows]
        self.tables[key] = [list(row) for row in rows]
        if names:
            self.tables["names"] = [[name] for name in names]
        if key == "survival" and (whole := _split_if_whole(rows, names, decimal_mark)):
            outcome = self._move_offspring(whole)
        elif resized:
            outcome = f"The number of stages changed, so the {other} table was cleared. Fill it in next."
        else:
            outcome = f"The {other} table was kept. Check that it fits these stages."
        return " ".join((*grid.notes, outcome))

    def _move_offspring(self, whole: Split) -> str:
        self.tables["fecundity"] = [[0.0] * len(self) for _ in range(len(self))]
        for row, column in np.argwhere(whole.is_offspring):
            self.tables["fecundity"][row][column] = self.tables["survival"][row][column]
            self.tables["survival"][row][column] = 0.0
        outcome = "That was a whole projection matrix, so its births went to Offspring."
        if whole.doubts:
            outcome += (
                " Some cells could be either: paste it into Import to see which, and what that changes."
            )
        return outcome

    def paste(self, keys: list[tuple[str, int]], text: str, top: int, left: int) -> None:
        """Fill cells from this one on. `keys` gives the table and column behind each column on screen."""
        # Commas and spaces may belong to a number or a name here, so only a tab or a semicolon parts cells.
        lines = [line for line in _pasted(text).lstrip("\ufeff").splitlines() if line.strip(" ")]
        rows = [[cell.strip() for cell in line.split("\t" if "\t" in text else ";")] for line in lines]
        if top + len(rows) > len(self) or left + max(map(len, rows)) > len(keys):
            raise InputError("What you pasted does not fit here. Add stages first, or use Paste Matrix.")
        for row, cells in enumerate(rows, top):
            for (key, column), cell in zip(keys[left:], cells, strict=False):
                self.tables[key][row][column] = cell


def _pasted(text: str) -> str:
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"That is too much to paste. Copy a matrix of at most {MOST_STAGES} stages.")
    if not text.strip("\ufeff \t\r\n"):
        raise InputError("There is nothing to paste. Copy the cells in your spreadsheet first.")
    return text


def _split_if_whole(rows: list[list[str]], names: list[str], decimal_mark: str) -> Split | None:
    """If it is too large to be survival alone, and its births are why."""
    try:
        matrix = np.array([[parse_cell(cell, decimal_mark) for cell in row] for row in rows])
    except InputError:
        return None
    if not np.isfinite(matrix).all():
        return None
    whole = split_by_structure(matrix, names)
    too_large = matrix.sum(axis=0) > 1 + MOST_ROUNDING
    return whole if (too_large & np.where(whole.is_offspring, matrix, 0).any(axis=0)).any() else None
