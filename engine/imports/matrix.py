"""A life cycle from a projection matrix."""

import numpy as np

from engine.base.errors import InputError
from engine.base.text import ZERO_CELLS, number, quoted, rounded
from engine.imports.choices import Choices, Imported
from engine.models.stages.inputs import FERTILITY_KEY, FEWEST_STAGES, MOST_STAGES, Stages
from engine.tables.columns import Account
from engine.tables.grid import Grid, letters
from engine.tables.numbers import decimal_mark, read_number
from engine.tables.square import Square, find_square

OFFSPRING, SURVIVAL = "offspring", "survival"


def kinds(square: Square, choices: Choices) -> dict[tuple[int | None, int], str]:
    """What each cell of the grid holds. The first stage's row is offspring, apart from its own entry."""
    found: dict[tuple[int | None, int], str] = {}
    for i, row in enumerate(square.rows):
        for j, column in enumerate(square.columns):
            to, source = (j, i) if choices.transposed else (i, j)
            assumed = to == 0 and source > 0
            found[row, column] = OFFSPRING if assumed != ((row, column) in choices.switched) else SURVIVAL
    return found


def located(grid: Grid) -> Square:
    if sum(map(any, grid.rows)) > 3 * MOST_STAGES:
        raise InputError(
            f"A matrix can have at most {MOST_STAGES} stages. Choose a table that holds only it."
        )
    square = find_square(grid)
    if not FEWEST_STAGES <= len(square.rows) <= MOST_STAGES:
        raise InputError(
            f"A matrix must have {FEWEST_STAGES} to {MOST_STAGES} stages, and this has {len(square.rows)}."
        )
    return square


def life_cycle(grid: Grid, choices: Choices) -> Imported:
    square = located(grid)
    count, used = len(square.rows), kinds(square, choices)
    mark = choices.decimal_mark or decimal_mark(grid, (cell for row in square.cells for cell in row))
    places = np.array([[(row, column) for column in square.columns] for row in square.rows])
    places = places.transpose(1, 0, 2) if choices.transposed else places

    def fault(to: int, source: int, problem: str) -> InputError:
        row, column = places[to, source].tolist()
        return InputError(f"Row {row + 1}, column {letters(column)}: {problem}", cell=(row, column))

    matrices = {kind: np.zeros((count, count)) for kind in (SURVIVAL, OFFSPRING)}
    for to, source in np.ndindex(count, count):
        row, column = places[to, source].tolist()
        try:
            matrices[used[row, column]][to, source] = _rate(grid.cell(row, column), mark)
        except InputError as error:
            raise fault(to, source, error.problem) from None
    names = square.names or [f"Stage {index + 1}" for index in range(count)]
    for source, leaving in enumerate(matrices[SURVIVAL].T):
        if leaving.sum() > 1 + 1e-9:
            raise fault(
                int(leaving.argmax()),
                source,
                f"Survival out of {quoted(names[source])} adds up to {number(leaving.sum(), 5)}, "
                "which is over 1. "
                "Mark this cell as offspring, correct it, or say that the matrix is transposed.",
            )
    cycle = {
        "names": names,
        "survival": matrices[SURVIVAL].tolist(),
        "fecundity": matrices[OFFSPRING].tolist(),
    }
    try:
        Stages.from_dict(cycle)
    except InputError as error:
        at = error.cell or (0, 0)
        raise fault(at[0], at[0] if error.key == "names" else at[1], error.problem) from None

    whole, account = (
        sum(matrices.values()),
        Account(left_out=dict.fromkeys(square.left_out, "a title or a note")),
    )
    if empty := [
        f"{letters(column)}{row + 1}"
        for row, column in np.reshape(places, (-1, 2)).tolist()
        if not grid.cell(row, column)
    ]:
        account.notes.append(f"Empty cells are read as 0: {', '.join(empty[:8])}{'…' * (len(empty) > 8)}")
    if np.count_nonzero(np.diag(whole, 1)) > np.count_nonzero(np.diag(whole, -1)):
        account.notes.append("Few stages lead to the next. Check whether the matrix is transposed.")
    if not matrices[OFFSPRING].any():
        account.notes.append("No cell is marked as offspring, so nothing would disperse.")
    rate = float(np.abs(np.linalg.eigvals(whole)).max())
    summary = f"{count} stages. With no larvae lost, the population multiplies by {number(rate, 4)} a year."
    return Imported(
        summary, {"stages": cycle | {"movement": [0.0] * count}, FERTILITY_KEY: 1.0}, account, used
    )


def _rate(cell: str, mark: str) -> float:
    if cell in ZERO_CELLS:
        return 0.0
    rate = rounded(read_number(cell[:-1], mark) / 100, 14) if cell.endswith("%") else read_number(cell, mark)
    if rate < 0:
        raise InputError(f"{quoted(cell)} is negative, which no rate can be. Correct it.")
    return rate
