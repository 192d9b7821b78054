"""Evidence of which way a matrix runs."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.charts import Chart
from engine.base.text import number, quoted
from engine.imports.seascape.connectivity.link_files import LinkFile, Part
from engine.imports.seascape.connectivity.link_layouts import FROM, TO
from engine.tables.site_ids import ids_named
from engine.tables.units import words_of

Direction = Literal["from", "to"]  # what the rows are, or a list's first column
MOST_OF_ALL = 1.001  # shares that were rounded may sum to a little over 1
_NEAR_ONE = 0.021  # for sums of shares that were printed to two places
_ARROWS = 40
_MIGRATION = "a migration matrix: the share of each site's settlers that came from each source"
_CURE = (
    "That does not say what share of a source's larvae arrive. Ask its author, and if it is one, import "
    "the counts or flows that it was made from."
)


def _all_one(sums: Array) -> bool:
    """Apart from the sites with no links."""
    linked = sums[sums > 0]
    return len(linked) > 1 and bool((np.abs(linked - 1) < _NEAR_ONE).all())


class Evidence(NamedTuple):
    """What helps to tell which way the matrices run."""

    row_sums: Array  # the largest of each site, over years and species
    column_sums: Array
    rows: np.ndarray  # of the links to draw
    columns: np.ndarray
    weights: Array

    @property
    def verdict(self) -> str:
        for sums, side, other in ((self.column_sums, "second", "first"), (self.row_sums, "first", "second")):
            if _all_one(sums):
                return (
                    f"Every sum of the {side} is 1, so the sums cannot tell. Larvae may come from the "
                    f"{side}, with none lost. Or they come from the {other}, and it is {_MIGRATION}. {_CURE}"
                )
        rows_fit, columns_fit = (sums.max() <= MOST_OF_ALL for sums in (self.row_sums, self.column_sums))
        if rows_fit and columns_fit:
            return "Neither sums to over 1, so the sums cannot tell. Check the arrows against the currents."
        if not (rows_fit or columns_fit):
            return "Both sum to over 1, so these are not shares either way. They may be counts or flows."
        return (
            "The shares that leave a site cannot sum to over 1. So if these are shares, larvae come from "
            f"the {'first' if rows_fit else 'second'} of these."
        )


def evidence_of(parts: Sequence[Part], sums: Sequence[Array], chart: Chart) -> Evidence:
    """The links are those of the first matrix with the largest share times length.

    The strongest of all join neighbours, and are too short to see.
    """
    links = parts[0].matrix.tocoo()
    transport = links.data * np.hypot(*(km[links.row] - km[links.col] for km in (chart.x, chart.y)))
    drawn = np.flatnonzero(transport) if chart.placed else np.empty(0, int)
    if len(drawn) > _ARROWS:
        drawn = drawn[np.argpartition(transport[drawn], -_ARROWS)[-_ARROWS:]]
    row_sums, column_sums = np.max(sums, axis=0)
    return Evidence(row_sums, column_sums, links.row[drawn], links.col[drawn], links.data[drawn])


def direction_notes(
    files: Sequence[LinkFile],
    sums: Sequence[Array],
    rows: Direction,
    leaving: Array,
    ids: Sequence[int | str],
) -> Iterator[str]:
    """What speaks against the user's choice. `sums` are of each matrix's rows and columns."""
    against = (TO, FROM) if rows == "from" else (FROM, TO)
    for headings, is_list in dict.fromkeys((file.headings, file.is_list) for file in files):
        sides = (
            ("the first column of ids is headed", "the second column of ids is headed")
            if is_list
            else ("the rows run along", "the columns run along")
        )
        for side, heading, pattern in zip(sides, headings, against, strict=False):
            if re.fullmatch(pattern, words_of(heading)):
                yield f"Check the direction: {side} {quoted(heading)}."
                break
    if any(_all_one(one[1 if rows == "from" else 0]) for one in sums):
        yield f"What arrives at each site sums to 1, so it may be {_MIGRATION}. {_CURE}"
        return  # the rest would advise turning it round
    if any(_all_one(columns) for _, columns in sums):
        yield f"Every column sums to 1, so it may be {_MIGRATION}, read backwards here. {_CURE}"
    if leaving.max() > MOST_OF_ALL:
        yield (
            f"These are not true shares: those leaving site {ids_named([ids[int(leaving.argmax())]])} sum to "
            f"{number(leaving.max())}, and {int((leaving > MOST_OF_ALL).sum())} of the sites are over 1. "
            "Check the direction, and whether they are counts or flows."
        )
