"""The year in which a protection began: which column holds it, and reading it from a year or a date."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta

from engine.base.errors import InputError
from engine.base.text import quoted
from engine.tables.grid import is_missing
from engine.tables.units import words_of

_YEAR = r"(?:1[89]|2[0-4])\d\d"
_UNKNOWN = (  # 30 December 1899 is the empty date of Esri's and Microsoft's databases
    r"[0\W]+|-1|-?9999?(\.0+)?|1899\W12\W30.*|unknown|not (known|reported|applicable|available)|<null>"
)
_WHEN = r"(year|yr|date|dt|a[nñ]i?o|ann[eé]e|fecha)"
_BEGAN = (
    r"(est|estab\w*|desig\w*|decl\w*|decreto|gaz\w*|impl\w*|effect\w*|enact\w*|(legal)?found\w*|start\w*"
    r"|protect\w*|clos(ed|ure)|creaci[oó]n)"
)
# Without spaces, the likeliest first. A bare "date", or Esri's "created_date", may be that of an edit.
_HEADINGS = (
    r"(protected|protection|closed|notake)?since|firstyear",
    rf"{_WHEN}(of|de)?{_BEGAN}|{_BEGAN}{_WHEN}|(year|yr)created",
    r"(establish|designat|declar|gazett|implement|enact|found)(ed)(on|in)?|establishe?|estab|effective",
    rf"status{_WHEN}",
)


def year_in(cell: str) -> int | None:
    """The calendar year, or None if the cell says that it is not known. Raises InputError."""
    text = cell.strip().lower()
    if is_missing(text) or re.fullmatch(_UNKNOWN, text):
        return None
    digits = re.sub(r"^([12])[.,'’\s](\d{3})\b", r"\1\2", re.sub(r"[.,]0{1,2}$|(?<=\d{4})[.,]0+$", "", text))
    if re.fullmatch(rf"{_YEAR}(0\d|1[0-2])[0-3]\d", digits):
        return int(digits[:4])
    if re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", digits):  # a spreadsheet's date, in days
        return (date(1899, 12, 30) + timedelta(days=int(digits[:5]))).year
    if re.fullmatch(r"-?\d{7,10}000", digits) and abs(int(digits)) > 1e10:  # ArcGIS's, in milliseconds
        return (date(1970, 1, 1) + timedelta(milliseconds=int(digits))).year
    years = set(re.findall(rf"(?<!\d)(?<!^-){_YEAR}(?!\d)", digits))
    if len(years) != 1:
        raise InputError(f"{quoted(cell)} is not one calendar year. Write it in full, such as 2003.")
    return int(years.pop())


def _holds_years(cells: Iterable[str]) -> bool:
    """Whether any cell gives one. A date such as 9/4/03 counts, so that it is refused and not passed over."""
    for cell in set(cells):
        with suppress(InputError):
            if re.fullmatch(r"\d+\W\w+\W\d\d", cell) or year_in(cell):
                return True
    return False


def guessed_year_column(names: Sequence[str], cells_of: Callable[[str], Iterable[str]]) -> str:
    """The likeliest whose heading says that the protection began then, or ""."""
    headed = (
        name for one in _HEADINGS for name in names if re.fullmatch(one, words_of(name).replace(" ", ""))
    )
    return next((name for name in headed if _holds_years(cells_of(name))), "")


def on_years(years: Sequence[int | None], column: str) -> list[str]:
    """Notes on what a column gave, if there was one, and on those that have no date."""
    known = sorted({year for year in years if year is not None})
    if not known:
        why = f"{quoted(column)} gives them no dates" if column else "No dates were read"
        return [f"{why}, so they begin in year 0."]
    span = f"{known[0]} to {known[-1]}" if len(known) > 1 else f"all {known[0]}"
    notes = [f"First years are from {quoted(column)}: {span}."]
    if undated := years.count(None):
        notes.append(f"With no date: {undated} of {len(years)}, taken to begin in year 0.")
    return notes
