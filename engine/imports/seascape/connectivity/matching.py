"""Putting a matrix's rows in the order of the sites."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from engine.base.errors import InputError
from engine.base.text import LeftOut
from engine.imports.seascape.connectivity.link_files import LinkFile
from engine.tables.site_ids import id_key, ids_named, whole_number

Match = Literal["id", "order", "shared"]
NO_SITE = -1


class Mismatch(InputError):
    """The ids differ. The user may still choose another `Match`."""


def matched(file: LinkFile, ids: Sequence[int | str], match: Match) -> tuple[np.ndarray, list[str]]:
    """The site of each of the file's rows, or NO_SITE, and notes. Raises InputError."""
    if file.labels is None or match == "order":
        return _in_order(file, ids)
    places = {id_key(site): place for place, site in enumerate(ids)}
    sites = np.array([places.get(id_key(label), NO_SITE) for label in file.labels])
    unknown = [file.labels[row] for row in np.flatnonzero(sites == NO_SITE)]
    absent = [ids[place] for place in np.setdiff1d(np.arange(len(ids)), sites)]
    # A list may leave out a site with no links, but a matrix has a row for each.
    if len(unknown) == file.size or (match == "id" and (unknown or (absent and not file.is_list))):
        raise Mismatch(_difference(file, ids, unknown, absent))
    notes: list[str] = []
    if unknown:
        notes.append(LeftOut(f"Left out the links of {_the_ids(unknown)}, which no site has."))
    if absent:
        notes.append(f"{file.name} lacks {_the_ids(absent)}, so no larvae leave or arrive there.")
    return sites, notes


def _the_ids(ids: Sequence[int | str]) -> str:
    return f"the {'id' if len(ids) == 1 else 'ids'} {ids_named(ids)}"


def _whole_numbers(ids: Sequence[int | str]) -> list[int]:
    """None at all, unless each is one."""
    found = [number for one in ids if (number := whole_number(str(one))) is not None]
    return found if len(found) == len(ids) else []


def _difference(file: LinkFile, ids: Sequence[int | str], unknown: list[str], absent: list[int | str]) -> str:
    sentences = [f"The ids in {file.name} do not match the sites'."]
    if unknown:
        sentences.append(f"It has {_the_ids(unknown)}, which no site has.")
    if absent:
        sentences.append(f"It lacks {_the_ids(absent)}.")
    ours, theirs = _whole_numbers(ids), _whole_numbers(file.labels or ())
    if ours and theirs and min(ours) != min(theirs):
        sentences.append(f"The sites' ids start at {min(ours)}, and the file's at {min(theirs)}.")
    return " ".join([*sentences, "Correct the ids, or say how to match them."])


def _in_order(file: LinkFile, ids: Sequence[int | str]) -> tuple[np.ndarray, list[str]]:
    if file.is_list:
        return _numbered(file, ids)
    if file.size != len(ids):
        raise InputError(
            f"{file.name} has {file.size} rows, but there are {len(ids)} sites, so they cannot be matched in "
            "order. Choose the sites that the matrix was made for, or label it with their ids."
        )
    if file.labels is None:
        return np.arange(file.size), [f"{file.name} has no ids, so its rows are taken in the sites' order."]
    return np.arange(file.size), [_as_asked(file, file.labels[0], ids)]


def _numbered(file: LinkFile, ids: Sequence[int | str]) -> tuple[np.ndarray, list[str]]:
    """A list's ids as places among the sites. It must show whether they count from 0 or from 1."""
    numbers = np.array(_whole_numbers(file.labels or ()))
    if len(numbers) == len(ids):
        return np.argsort(np.argsort(numbers)), [_as_asked(file, str(numbers.min()), ids)]
    starts = [
        start
        for start in (0, 1)
        if len(numbers) and start <= numbers.min() <= numbers.max() < start + len(ids)
    ]
    if len(starts) != 1:
        raise InputError(
            f"The ids in {file.name} do not number the {len(ids)} sites from first to last, so they cannot "
            "be matched in order. Give the links the sites' own ids."
        )
    return numbers - starts[0], [_as_asked(file, str(starts[0]), ids)]


def _as_asked(file: LinkFile, first: str, ids: Sequence[int | str]) -> str:
    return (
        f"{file.name} is matched in order, as you chose, and not by id: its {ids_named([first])} is site "
        f"{ids_named(ids[:1])}, and so on."
    )
