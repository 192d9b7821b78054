"""A Marxan solution, as a design to be scored beside ours.

Marxan's `writeSolution` has three layouts: ids with 1 or 0 under "PUID,SOLUTION"; the same under
"planning_unit","solution"; and one with no headings, in which a chosen unit's id stands alone.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.base.errors import InputError
from engine.base.text import quoted
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.places import changed
from engine.imports.seascape.sites.site_choices import id_column
from engine.imports.seascape.sites.site_table import SiteTable, table_of_grids
from engine.maps.features import as_text, counted
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.design import LONGEST_RIVAL_NAME, Design, Rival
from engine.models.seascape.inputs.seascape import Seascape
from engine.tables.grid import Grid
from engine.tables.read import Source

_CHOICE = r"(best )?solution( \d+)?|best|chosen|selected"
_SUMMED = r"number|ssoln|summed.*|selection freq.*"
_CURE = "Choose output_best, or one run such as output_r00001."
_IS_SUMMED = (
    f"This is a summed solution, which counts how often each unit was chosen and is no design. {_CURE}"
)


def read_solution(path: Path) -> SiteTable:
    """Raises InputError, naming the file."""
    with naming(path.name):
        if "ssoln" in path.stem.lower():
            raise InputError(_IS_SUMMED)
        grids = [_in_columns(grid) for grid in Source.of_file(path).grids()]
        if grids[0].cell(0, 0).lower() == "solutionsmatrix":
            raise InputError(f"This is a matrix of all the runs. {_CURE}")
        return table_of_grids(path.name, grids)


def _in_columns(grid: Grid) -> Grid:
    """With no headings, "7,0" looks like one number with a decimal comma. Here it never is."""
    if grid.width > 1:
        return grid
    return replace(
        grid, rows=[row and re.split(r"\s*[,;\t]\s*|(?<=\d) +(?=\d)", row[0]) for row in grid.rows], notes=()
    )


def _columns_of(table: SiteTable) -> tuple[str, str]:
    """Of the ids, and of the choice. The second is empty for a list of the chosen ids."""
    columns = table.columns
    named = [columns.name(column) for column in columns.headed(_CHOICE)]
    if not named and columns.headed(_SUMMED) and len(table.names) > 1:
        raise InputError(_IS_SUMMED)
    if len(named) > 1:
        raise InputError("It has several solutions. Save the ids and one of them as a file of their own.")
    others = [name for name in table.names if name not in named]
    # Marxan's BESTFIELDNAME can give the second column any name.
    is_input = columns.headed("cost|status|amount|run number")
    if not others or (not named and (len(others) > 2 or is_input)):
        raise InputError(f"This is no Marxan solution, which has a column of ids and one of 1 or 0. {_CURE}")
    if named:
        return id_column(table) or others[0], named[0]
    return others[0], others[1] if len(others) > 1 else ""


def _choices(table: SiteTable, column: str) -> np.ndarray:
    """For each row."""
    if not column:
        return np.ones(len(table), bool)
    values = table.numbers(column)
    if table.columns.top < 0:
        values = np.where(np.isnan(values), 1, values)
    if (empty := np.isnan(values)).any():
        raise table.fault(int(empty.argmax()), column, "There is no value. Give it 1 or 0.")
    if (bad := ~np.isin(values, (0, 1))).any():
        raise table.fault(
            int(bad.argmax()),
            column,
            f"A solution has only 1 and 0, so this may be a summed solution, or one with zones. {_CURE}",
        )
    return np.asarray(values == 1)


def rival_name(table: SiteTable) -> str:
    return as_text(Path(table.name).stem)[:LONGEST_RIVAL_NAME].strip() or "Marxan"


def with_solution(base: Seascape, table: SiteTable, numbered: bool = False) -> Seascape:
    """With the solution last among `design.rivals`, and any namesake gone. Raises InputError.

    With `numbered`, its ids count the sites from 1, as in the pu.dat of sites whose own ids are not numbers.
    """
    sites, name = sites_of(base), rival_name(table)
    with naming(table.name):
        ids, column = _columns_of(table)
        choices = _choices(table, column)
        known = range(1, len(sites) + 1) if numbered else sites.ids
        rows = table.sites_of_rows(ids, known, every=not choices.all())
        if not column and len(rows) == len(sites):
            raise InputError(
                f"It lists every unit, with no column of 1 or 0 to say which are chosen. {_CURE}"
            )
        if not choices.any():
            raise InputError("It chooses no unit. Choose another solution.")
    chosen = np.zeros(len(sites))
    chosen[rows[choices]] = 1
    matched = "by their order from 1, as you chose" if numbered else "by id"
    notes = [f"It chooses {choices.sum()} of {counted(len(sites), 'site')}, matched {matched}.", *table.notes]
    if len(rows) < len(sites):
        notes.append("It lists only the chosen units, so the rest of its ids could not be checked.")
    locks = np.array(sites.lock or [""] * len(sites))
    if broken := int((locks == np.where(chosen, "out", "in")).sum()):
        notes.append(f"It goes against {counted(broken, 'lock')}.")
    design = base.design or Design()
    others = [one for one in design.rivals if one.name != name]
    if len(others) < len(design.rivals):
        notes.append("It replaces an earlier one of that name.")
    design = design.changed("rivals", [*others, Rival.from_dict({"name": name, "chosen": chosen})])
    return changed(base, "The solution", notes, quoted(name), design=design)
