"""A sheet of cells as text, and how its places are named in messages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.base.errors import InputError

MOST_BYTES, MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 50_000_000, 1_048_576, 702, 20_000_000
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", ".", "-", "\N{EN DASH}", "\N{EM DASH}"}
_LIKE_A_NUMBER = re.compile(
    r"[+\-\N{MINUS SIGN}]?[.,]?\d[\d.,\s'’]*(e[+-]?\d+)?\s*(%|k?m|mi|nmi?|[°º][\d\s.,'′’\"″”]*[ns]?|[ns])?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Grid:
    rows: list[list[str]]
    sheet: str = ""
    separator: str = ""  # none in a workbook
    code_page: str = ""  # if the text is not Unicode

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def cell(self, row: int, column: int) -> str:
        return self.rows[row][column] if column < len(self.rows[row]) else ""


class Stored(str):
    """A number from a workbook: its point is a decimal point, whatever the country."""

    __slots__ = ()


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"A table can have at most {MOST_ROWS} rows, {MOST_COLUMNS} columns and {MOST_CELLS // 10**6} "
            "million cells. Copy just the part that you need to a new file."
        )


def is_missing(cell: str) -> bool:
    return len(cell) < 5 and cell.lower() in _MISSING


def like_a_number(cell: str) -> bool:
    return len(cell) < 60 and _LIKE_A_NUMBER.fullmatch(cell) is not None


def letters(column: int) -> str:
    """As a spreadsheet names the column, counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def rows_named(rows: Sequence[int]) -> str:
    """Such as "rows 3, 7 and 9", from indices that start at 0."""
    names = [str(row + 1) for row in rows[:8]] + [f"{len(rows) - 8} more"] * (len(rows) > 8)
    return f"row {names[0]}" if len(names) == 1 else f"rows {', '.join(names[:-1])} and {names[-1]}"
