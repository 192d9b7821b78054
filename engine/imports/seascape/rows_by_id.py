"""Finding the site of each row of a table, by its id."""

from collections.abc import Sequence

import numpy as np

from engine.base.errors import InputError
from engine.imports.seascape.sites.site_table import SiteTable
from engine.tables.site_ids import id_key, ids_named, whole_number


def sites_of_rows(table: SiteTable, column: str, ids: Sequence[int | str], every: bool = False) -> np.ndarray:
    """With `every`, no site may be missing. Raises InputError, which names any mismatch."""
    if not column:
        raise InputError("Choose the column that holds the sites' ids.")
    cells = table.texts(column)
    firsts: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if not cell:
            raise table.fault(row, column, "There is no id. Fill it in, or remove the row.")
        if firsts.setdefault(id_key(cell), row) != row:
            raise table.fault(row, column, f"An earlier row has the id {ids_named([cell])} too. Remove one.")
    places = {id_key(site): place for place, site in enumerate(ids)}
    unknown = [cells[row] for key, row in firsts.items() if key not in places]
    absent = [ids[place] for key, place in places.items() if key not in firsts] if every else []
    if unknown or absent:
        raise InputError(_mismatch(cells, ids, unknown, absent))
    return np.array([places[key] for key in firsts])


def _mismatch(
    cells: list[str], ids: Sequence[int | str], unknown: list[str], absent: Sequence[int | str]
) -> str:
    sentences = ["Its ids do not match the sites'."]
    if unknown:
        sentences.append(f"It has {ids_named(unknown)}, which no site has.")
    if absent:
        sentences.append(f"It lacks {ids_named(absent)}.")
    ours, theirs = _span(ids), _span(cells)
    if ours and theirs and ours != theirs:
        sentences.append(f"The sites' ids run from {ours}, and the file's from {theirs}.")
    return " ".join([*sentences, "Correct the ids, or choose a file that was made for these sites."])


def _span(ids: Sequence[int | str]) -> str:
    """Empty unless each is a whole number."""
    numbers = [number for one in ids if (number := whole_number(str(one))) is not None]
    return f"{min(numbers)} to {max(numbers)}" if len(numbers) == len(ids) else ""
