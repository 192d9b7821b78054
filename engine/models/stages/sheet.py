"""A life cycle being edited: cells that may hold any text until the whole is valid."""

import csv
import re
from dataclasses import dataclass
from itertools import count
from typing import Any

from engine.base.errors import InputError
from engine.base.text import parse_cell
from engine.models.stages.inputs import FEWEST_STAGES, MOST_STAGES, Stages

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
                place = f"Row {row + 1}" + f", column {column + 1}" * (key in MATRICES)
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
        names, rows = _without_labels(_cells(text, as_matrix=True))
        for index, row in enumerate(rows):
            if len(row) != len(rows):
                raise InputError(
                    f"Row {index + 1} of what you pasted has {len(row)} entries, "
                    f"but there are {len(rows)} rows. "
                    "Copy a square block, with a row and a column for each stage."
                )
        if not FEWEST_STAGES <= len(rows) <= MOST_STAGES:
            raise InputError(
                f"Copy a matrix of {FEWEST_STAGES} to {MOST_STAGES} stages. This has {len(rows)}."
            )
        other, resized = "Offspring" if key == "survival" else "Survival", len(rows) != len(self)
        if resized:  # what was entered for other stages would be wrong for these
            self.tables = {name: [[0.0] * len(rows) for _ in rows] for name in MATRICES}
            self.tables["names"] = [[f"Stage {index + 1}"] for index in range(len(rows))]
            self.tables["movement"] = [[0.0] for _ in rows]
        self.tables[key] = [list(row) for row in rows]
        if names:
            self.tables["names"] = [[name] for name in names]
        if key == "survival" and _holds_offspring(rows, decimal_mark):
            self.tables["fecundity"] = [[0.0] * len(rows) for _ in rows]
            self.tables["fecundity"][0][1:] = rows[0][1:]
            self.tables["survival"][0][1:] = [0.0] * (len(rows) - 1)
            return (
                "That was a whole projection matrix, so its first row (but for the corner) went to Offspring."
            )
        if resized:
            return f"The number of stages changed, so the {other} table was cleared. Fill it in next."
        return f"The {other} table was kept. Check that it fits these stages."

    def paste(self, keys: list[tuple[str, int]], text: str, top: int, left: int) -> None:
        """Fill cells from this one on. `keys` gives the table and column behind each column on screen."""
        rows = _cells(text, as_matrix=False)
        if top + len(rows) > len(self) or left + max(map(len, rows)) > len(keys):
            raise InputError("What you pasted does not fit here. Add stages first, or use Paste Matrix.")
        for row, cells in enumerate(rows, top):
            for (key, column), cell in zip(keys[left:], cells, strict=False):
                self.tables[key][row][column] = cell


def _cells(text: str, as_matrix: bool) -> list[list[str]]:
    """Spreadsheets part cells by tabs. Commas and spaces do so only in a whole matrix, since in a single
    column they may belong to a number or a name."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"That is too much to paste. Copy a matrix of at most {MOST_STAGES} stages.")
    lines = [line for line in text.lstrip("\ufeff").splitlines() if line.strip(" ")]
    if not any(line.strip() for line in lines):
        raise InputError("There is nothing to paste. Copy the cells in your spreadsheet first.")
    mark = next((mark for mark in "\t;" if mark in text), "," if as_matrix else "\t")
    if mark == "," and '"' not in text and ", " not in text and len(lines[-1].split()) >= len(lines) - 1 > 0:
        spaced = [line.split() for line in lines]
        if len(spaced[-1]) > 1:
            return spaced
    try:
        return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=mark)]
    except csv.Error:
        raise InputError("What you pasted is not a table. Copy the cells in your spreadsheet.") from None


def _holds_offspring(rows: list[list[str]], decimal_mark: str) -> bool:
    """Whether it is too large to be survival, and the first row is why."""
    try:
        columns = list(zip(*([parse_cell(cell, decimal_mark) for cell in row] for row in rows), strict=True))
    except InputError:
        return False
    return any(sum(column) > 1 + 1e-9 and column[0] > 0 for column in columns[1:])


def _is_label(cell: str) -> bool:
    return not re.fullmatch(
        r"[+\-\N{MINUS SIGN}]?[\d.,\s]+(e[+-]?\d+)?%?|[-\N{EN DASH}\N{EM DASH}]?", cell, re.IGNORECASE
    )


def _without_labels(rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """The stage names, if there are any, and the numbers."""
    rows = [row for row in rows if any(row)] if len(rows) > max(map(len, rows)) else rows
    top, side = rows[0], [row[0] for row in rows[1:]]
    # Labels such as 1, 2, 3 show by standing both across and down, with an empty corner.
    repeated = len(rows) > 2 and not top[0] and top[1:] == side and len(set(top)) == len(rows)
    counted = repeated and (top[1:3] in (["1", "2"], ["0", "1"]) or any(map(_is_label, top)))
    one_row_over = len(rows) == len(top) + 1 and any(map(_is_label, top))
    has_header = counted or one_row_over or all(map(_is_label, top[1:] or top))
    header, rows = (top, rows[1:]) if has_header else ([], rows)
    names = [row[0] for row in rows]
    one_column_over = (
        bool(rows) and len(rows[0]) == len(rows) + 1 and (has_header or any(map(_is_label, names)))
    )
    if rows and (one_column_over or all(map(_is_label, names))):
        return names if any(map(_is_label, names)) or not header else header[-len(rows) :], [
            row[1:] for row in rows
        ]
    return header if len(header) == len(rows) else [], rows
