"""A life cycle being edited: cells that may hold any text until the whole is valid."""

from dataclasses import dataclass
from itertools import count
from typing import Any

from engine.base.errors import InputError
from engine.base.text import parse_cell
from engine.models.stages.inputs import FEWEST_STAGES, MOST_STAGES, Stages
from engine.tables.read import split
from engine.tables.square import find_square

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
        square = find_square(split(_pasted(text)))
        names, rows = square.names, square.cells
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


def _holds_offspring(rows: list[list[str]], decimal_mark: str) -> bool:
    """Whether it is too large to be survival, and the first row is why."""
    try:
        columns = list(zip(*([parse_cell(cell, decimal_mark) for cell in row] for row in rows), strict=True))
    except InputError:
        return False
    return any(sum(column) > 1 + 1e-9 and column[0] > 0 for column in columns[1:])
