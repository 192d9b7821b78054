"""Sites' ids, which different programs write in different ways."""

import re
from collections.abc import Sequence

from engine.base.text import listed, quoted
from engine.tables.columns import folded

# Such as 7, 007, 7.0 and NumPy's 7.000e+00. "7e3" may well be a name.
_WHOLE = re.compile(r"[+-]?\d{1,18}([.,]0*)?|-?\d[.,]\d{1,20}e\+\d\d?|\de\+0\d", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r"^'(?=[=+\-@])")  # see engine.tables.write


def whole_number(cell: str) -> int | None:
    if not _WHOLE.fullmatch(cell):
        return None
    if cell.lstrip("+-").isdecimal():
        return int(cell)
    value = float(cell.replace(",", "."))
    return int(value) if value.is_integer() else None


def as_id(cell: str) -> int | str:
    """What the session keeps. Leading zeros stay."""
    text = _KEPT_AS_TEXT.sub("", " ".join(cell.split()))
    whole = whole_number(text)
    return text if whole is None or re.match(r"0\d", text) else whole


def id_key(site: int | str) -> str:
    """The same for two ids that mean the same site."""
    text = str(as_id(str(site)))
    whole = whole_number(text)
    return folded(text) if whole is None else str(whole)


def marxan_ids(ids: Sequence[int | str]) -> list[int] | None:
    """The same ids as Marxan's whole numbers, or None if it cannot take them all."""
    numbers = [whole_number(str(one)) for one in ids]
    usable = [one for one in numbers if one is not None and 0 <= one < 2**31]
    return usable if len(set(usable)) == len(ids) else None


def ids_named(ids: Sequence[int | str]) -> str:
    """For a message, such as "3, 4 and 12 more"."""
    return listed([str(one) if whole_number(str(one)) is not None else quoted(str(one)) for one in ids])
