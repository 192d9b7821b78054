"""Sites' ids, which different programs write in different ways."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.base.text import listed, quoted
from engine.tables.columns import folded

# Such as 7, 007, 7.0 and NumPy's 7.000e+00. "7e3" may well be a name.
_WHOLE = re.compile(r"[+-]?\d{1,18}([.,]0*)?|-?\d[.,]\d{1,20}e\+\d\d?|\de\+0\d", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r"^'(?=[=+\-@])")  # see engine.tables.write
NO_SITE = -1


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


def the_ids(ids: Sequence[int | str]) -> str:
    return f"the {'id' if len(ids) == 1 else 'ids'} {ids_named(ids)}"


def whole_numbers(ids: Sequence[int | str]) -> list[int]:
    """The ids as numbers, or an empty list if any is not one."""
    numbers = [number for one in ids if (number := whole_number(str(one))) is not None]
    return numbers if len(numbers) == len(ids) else []


class IdMatch(NamedTuple):
    sites: np.ndarray  # the index of the site for each of a file's labels, or NO_SITE
    unknown: list[str]  # labels that no site has
    absent: list[int | str]  # ids of the sites that the file lacks


def match_ids(labels: Sequence[str], ids: Sequence[int | str]) -> IdMatch:
    indices = {id_key(site): index for index, site in enumerate(ids)}
    sites = np.array([indices.get(id_key(label), NO_SITE) for label in labels])
    unknown = [labels[row] for row in np.flatnonzero(sites == NO_SITE).tolist()]
    return IdMatch(sites, unknown, [ids[index] for index in np.setdiff1d(np.arange(len(ids)), sites)])


def differences(match: IdMatch, labels: Sequence[str], ids: Sequence[int | str]) -> str:
    """Sentences on how a file's labels differ from the sites' ids."""
    sentences = []
    if match.unknown:
        sentences.append(f"It has {the_ids(match.unknown)}, which no site has.")
    if match.absent:
        sentences.append(f"It lacks {the_ids(match.absent)}.")
    ours, theirs = (f"{min(one)} to {max(one)}" if one else "" for one in map(whole_numbers, (ids, labels)))
    if ours and theirs and ours != theirs:
        sentences.append(f"The sites' ids run from {ours}, and the file's from {theirs}.")
    return " ".join(sentences)
