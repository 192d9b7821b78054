"""Putting a matrix's rows in the order of the sites."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from engine.base.errors import InputError
from engine.base.text import LeftOut
from engine.imports.seascape.connectivity.link_files import LinkFile
from engine.tables.site_ids import differences, ids_named, match_ids, the_ids, whole_numbers

Match = Literal["id", "order", "shared"]


class Mismatch(InputError):
    """The ids differ. The user may still choose another `Match`."""


def matched(file: LinkFile, ids: Sequence[int | str], match: Match) -> tuple[np.ndarray, list[str]]:
    """The site of each of the file's rows, or NO_SITE, and notes. Raises InputError."""
    if file.labels is None or match == "order":
        return _in_order(file, ids)
    sites, unknown, absent = by_id = match_ids(file.labels, ids)
    # A list may leave out a site with no links, but a matrix has a row for each.
    if len(unknown) == file.size or (match == "id" and (unknown or (absent and not file.is_list))):
        raise Mismatch(
            f"The ids in {file.name} do not match the sites'. {differences(by_id, file.labels, ids)} "
            "Correct the ids, or say how to match them."
        )
    notes: list[str] = []
    if unknown:
        notes.append(LeftOut(f"Left out the links of {the_ids(unknown)}, which no site has."))
    if absent:
        notes.append(f"{file.name} lacks {the_ids(absent)}, so no larvae leave or arrive there.")
    return sites, notes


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
    """A list's ids as indices of the sites. It must show whether they count from 0 or from 1."""
    numbers = np.array(whole_numbers(file.labels or ()))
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
