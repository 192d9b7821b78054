"""Finding a square matrix among titles, labels and empty rows."""

import re
from dataclasses import dataclass

from engine.base.errors import InputError
from engine.base.text import quoted
from engine.tables.columns import folded
from engine.tables.grid import Grid


@dataclass(frozen=True)
class Square:
    rows: list[int]  # places in the grid
    columns: list[int]
    names: list[str]  # empty if it has no labels
    left_out: list[int]  # rows that hold a title or a note
    cells: list[list[str]]


def _is_label(cell: str) -> bool:
    return not re.fullmatch(
        r"[+\-\N{MINUS SIGN}]?[\d.,\s]+(e[+-]?\d+)?\s?%?|[-\N{EN DASH}\N{EM DASH}]?", cell, re.IGNORECASE
    )


def find_square(grid: Grid) -> Square:
    """Raises InputError, naming the row, if the numbers do not form a square."""
    filled = [index for index, row in enumerate(grid.rows) if any(row)]
    places = _without_notes(grid, filled)
    if not places:
        raise InputError("It holds no matrix. It needs a row and a column of numbers for each stage.")
    left = min(next(i for i, cell in enumerate(grid.rows[row]) if cell) for row in places)
    right = max(i + 1 for row in places for i, cell in enumerate(grid.rows[row]) if cell)
    labelled = any(_is_label(cell) for row in places for cell in grid.rows[row])
    blank = [row for row in range(len(grid.rows)) if grid.rows[row] and not any(grid.rows[row])]
    if not labelled and len(places) + len(blank) == len(grid.rows[places[0]]):
        # With no labels and empty cells for zeros, an empty row or column belongs to the matrix.
        places, left, right = sorted(places + blank), 0, len(grid.rows[places[0]])
    rows = [grid.rows[row][left:] for row in places]
    has_top, has_side = _labels([row[: right - left] for row in rows])
    body = places[has_top:]
    right = max(
        right, min(left + has_side + len(body), min((len(grid.rows[row]) for row in body), default=0))
    )
    cells = [grid.rows[row][left + has_side : right] for row in body]
    for row, entries in zip(body, cells, strict=True):
        if len(entries) != len(body):
            raise InputError(
                f"Row {row + 1} has {len(entries)} entries, but there are {len(body)} rows. "
                "A matrix needs a row and a column for each stage, and nothing beside them.",
                cell=(row, left + has_side),
            )
    across = [cell for cell in rows[0][: right - left] if cell][-len(body) :] if has_top else []
    down = [row[0] for row in rows[has_top:]] if has_side else []
    if sorted(map(folded, across)) == sorted(map(folded, down)):
        for row, top, side in zip(body, across, down, strict=False):
            if folded(top) != folded(side):
                raise InputError(
                    f"Row {row + 1} is {quoted(side)}, but the column in that place is {quoted(top)}. "
                    "Put the rows and the columns in the same order.",
                    cell=(row, left),
                )
    names = down if any(map(_is_label, down)) or len(across) != len(body) else across
    columns = list(range(left + has_side, left + has_side + len(body)))
    return Square(body, columns, names, sorted(set(filled) - set(places)), cells)


def _without_notes(grid: Grid, filled: list[int]) -> list[int]:
    """A lone text is a title or a note, unless it is the label of a row of empty cells."""
    seen: set[str] = set()
    places = []
    for row in filled:
        cells = [cell for cell in grid.rows[row] if cell]
        if (
            (cells[0].startswith("#") and all(map(_is_label, cells)))
            or cells[0][:2] == "# "
            or (len(cells) == 1 and _is_label(cells[0]) and folded(cells[0]) not in seen)
        ):
            continue
        seen.update(map(folded, cells))
        places.append(row)

    def is_text(row: int) -> bool:
        cells = [cell for cell in grid.rows[row] if cell]
        return all(map(_is_label, cells)) and len(cells) > 1

    widest = max((len(grid.rows[row]) for row in places), default=0)
    while len(places) > 2 and (
        (is_text(places[0]) and is_text(places[1]))
        or (len(grid.rows[places[0]]) < widest - 1 and _is_label(grid.rows[places[0]][0]))
    ):
        del places[0]
    while len(places) > 2 and is_text(places[-1]):
        del places[-1]
    return places


def _labels(rows: list[list[str]]) -> tuple[bool, bool]:
    """Whether the first row, and the first column, are labels."""
    top, side = rows[0], [row[0] if row else "" for row in rows[1:]]
    # Labels such as 1, 2, 3 show by standing both across and down.
    repeated = len(rows) > 2 and top[1:] == side and len(set(top)) == len(rows)
    counted = repeated and (top[1:3] in (["1", "2"], ["0", "1"]) or any(map(_is_label, top)))
    one_row_over = len(rows) == len(top) + 1 and (
        any(map(_is_label, top)) or top == [str(count + 1) for count in range(len(top))]
    )
    has_top = counted or one_row_over or all(map(_is_label, top[1:] or top))
    body = rows[has_top:]
    names = [row[0] if row else "" for row in body]
    one_column_over = (
        bool(body) and len(body[-1]) == len(body) + 1 and (has_top or any(map(_is_label, names)))
    )
    return has_top, bool(body) and (one_column_over or all(map(_is_label, names)))
