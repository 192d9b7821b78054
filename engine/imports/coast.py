"""Reserves or habitat from a table with a row for each stretch."""

import math
import re
from dataclasses import replace
from itertools import count

from engine.base.errors import InputError
from engine.base.text import number, quoted, rounded
from engine.imports.choices import Choices, Imported, Measure, caveats, length_at, reading
from engine.models.network.inputs import HABITAT_KEY, MOST_STRETCHES, RESERVES_KEY
from engine.models.network.stretches import Stretch, merged, total
from engine.species.inputs import LONGEST
from engine.tables.columns import Columns, folded
from engine.tables.grid import Grid, is_missing, rows_named
from engine.tables.units import LATITUDE, UNITS, words_of

LATITUDE_NOTE = (
    "Latitudes become km north of the equator. That is approximate: it takes the coast to run straight "
    "from north to south, so bends make real distances longer, and places at one latitude coincide."
)
# For each, words that say so anywhere in a heading, and words that do only among those in _PLAIN.
_START = r"start\w*|begin\w*|début|debut|inicio|anfang", r"from|south\w*|min\w*|lower|left|von"
_END = r"end|ends|ending|finish|fin|ende", r"to|stop|north\w*|max\w*|upper|right|final|bis"
_LENGTH = r"length|len|longueur|largo|länge", r"size|width|extent|longitud"
_PLAIN = r"of|the|in|x|y|pos|position|edge|bound\w*|limit|point|reserve|mpa|habitat|coast\w*"
_PLAIN += r"|(along)?shore|along|dd|ft|ha|km2"
_OTHER = r"lon|long|longitude|date|year|depth|time|fish|body"


class _TooMany(Exception):
    """Ends the reading at once, even where bad rows are being skipped."""


def _named(columns: Columns, wanted: tuple[str, str], unwanted: tuple[str, ...]) -> list[int]:
    def says_so(heading: str) -> bool:
        words = words_of(heading)
        if re.search(rf"\b({'|'.join((*unwanted, _OTHER))})\b", words):
            return False
        rest = re.sub(
            rf"(?<!\S)({'|'.join((_PLAIN, *(unit.words for unit in UNITS.values())))})(?!\S)", "", words
        )
        return bool(re.search(rf"\b({wanted[0]})\b", words) or re.fullmatch(wanted[1], rest.strip()))

    found = [column for column, heading in enumerate(columns.headings) if says_so(heading)]
    return [column for column in found if column in columns.numeric] or found


def guessed(columns: Columns, choices: Choices) -> Choices:
    """With the columns filled in, as far as the headings leave no doubt."""
    first, second, is_length = choices.first, choices.second, choices.second_is_length
    starts, ends = _named(columns, _START, _END[:1]), _named(columns, _END, _START[:1])
    lengths = _named(columns, _LENGTH, (_START[0], _END[0]))
    if not any(columns.headings) and len(columns.numeric) == 2:
        starts, ends = columns.numeric[:1], columns.numeric[1:]
    if first is None and len(starts) == 1:
        first = Measure(starts[0])
    if second is None and len(ends or lengths) == 1:
        second, is_length = Measure((ends or lengths)[0]), not ends
    return replace(choices, first=first, second=second, second_is_length=is_length)


def _habitat_rows(columns: Columns) -> set[int]:
    """Those that say "habitat" in a column where others say that they are reserves."""
    for column in range(len(columns.headings)):
        rows = {row for row in columns.body if folded(columns.grid.cell(row, column)) == "habitat"}
        if rows and any(
            re.search(r"reserve|mpa|protected|no.take|closed", kind) for kind in columns.values(column)
        ):
            return rows
    return set()


def _stretches(
    columns: Columns, choices: Choices, most: float = 2 * MOST_STRETCHES
) -> tuple[dict[int, Stretch], Imported]:
    choices = guessed(columns, choices)
    first, second = choices.first, choices.second
    if first is None or second is None or first.column == second.column:
        names = ", ".join(quoted(columns.name(column)) for column in columns.numeric[:12]) or "none"
        raise InputError(
            "Choose one column for the start, and another for the end or the length. These hold "
            f"numbers: {names}."
        )
    units, mark, notes = reading(columns, choices, first, second)
    if (choices.second_is_length and units[1] == LATITUDE != units[0]) or (
        not choices.second_is_length and units.count(LATITUDE) == 1
    ):
        raise InputError("One column is in degrees and the other is not. Check their units.")
    swapped, taken = [], count(1)

    def read(row: int) -> Stretch:
        if next(taken) > most:
            raise _TooMany
        for column in (first.column, second.column):
            if is_missing(columns.grid.cell(row, column)):
                raise columns.fault(row, column, "The value is missing. Fill it in, or leave out this row.")
        start, end = (
            length_at(columns, row, one.column, unit, mark)
            for one, unit in zip((first, second), units, strict=True)
        )
        if choices.second_is_length:
            if end <= 0:
                raise columns.fault(row, second.column, "A length must be above 0. Correct it.")
            end += start
        start, end = (round(at, 4) if LATITUDE in units else rounded(at, 12) for at in (start, end))
        if start == end:
            raise columns.fault(
                row, second.column, "It ends where it starts. Correct it, or leave out this row."
            )
        if max(abs(start), abs(end)) > LONGEST:
            raise columns.fault(
                row, first.column, f"It reaches beyond {number(LONGEST, 1)} km. Check the unit."
            )
        swapped.extend([row] * (end < start))
        return min(start, end), max(start, end)

    try:
        found, account = columns.records(
            (first.column, second.column), read, choices.filters, choices.skip_bad_rows
        )
    except _TooMany:
        raise InputError(f"There can be at most {MOST_STRETCHES} stretches. Filter the rows.") from None
    if swapped and len(swapped) < len(found) and LATITUDE not in units:
        # All of them reversed is a way of writing. A few are more likely slips.
        for row in swapped:
            if not choices.skip_bad_rows:
                raise columns.fault(
                    row, second.column, "It ends before it starts, unlike other rows. Correct it."
                )
            del found[row]
            account.left_out[row] = "ends before it starts"
    elif swapped:
        notes.append(f"In {rows_named(swapped)} the end comes before the start, so the two were swapped.")
    if not any(columns.headings):
        notes.append("There are no headings: check which column is the end, and that it is not a length.")
    account.notes = notes + [LATITUDE_NOTE] * (LATITUDE in units)
    used: dict[tuple[int | None, int], str] = {
        (None, first.column): "start",
        (None, second.column): "length" if choices.second_is_length else "end",
    }
    return found, Imported(
        "",
        {"network.layout": "coast"},
        account,
        used,
        caveats=caveats(columns, choices, LATITUDE_NOTE * (LATITUDE in units)),
    )


def _counted(stretches: list[Stretch], one: str, many: str) -> str:
    joined = merged(stretches)
    if not stretches:
        raise InputError(f"No row is left to give {many}. Check the filter and the columns.")
    if len(stretches) > MOST_STRETCHES:
        raise InputError(
            f"There can be at most {MOST_STRETCHES} {many}, and this has {len(stretches)}. Filter the rows."
        )
    merging = f" Some overlap or touch, so they merge into {len(joined)}." * (len(joined) < len(stretches))
    return (
        f"{len(stretches)} {one if len(stretches) == 1 else many}, covering {number(total(joined))} "
        "km between "
        f"km {number(joined[0][0], 5)} and km {number(joined[-1][1], 5)}.{merging}"
    )


def reserves(grid: Grid, choices: Choices) -> Imported:
    columns = Columns(grid, choices.heading_row)
    found, imported = _stretches(columns, choices)
    marked = _habitat_rows(columns)
    closed = [stretch for row, stretch in found.items() if row not in marked]
    living = [stretch for row, stretch in found.items() if row in marked]
    summary, changes = _counted(closed, "reserve", "reserves"), imported.changes | {RESERVES_KEY: closed}
    if living:
        summary += f' Marked "habitat": {_counted(living, "stretch", "stretches")}'
        changes[HABITAT_KEY] = living
    elif choices.filters and not choices.keep_habitat:  # so that designs from one table share one coast
        ends = merged(
            _stretches(columns, replace(choices, filters=(), skip_bad_rows=True), math.inf)[0].values()
        )
        changes[HABITAT_KEY] = [(ends[0][0], ends[-1][1])]
        imported.account.notes.append("The habitat is taken to span all the rows, before the filter.")
    elif not choices.keep_habitat:
        changes[HABITAT_KEY] = None
        imported.account.notes.append("The habitat is taken to run from the first reserve to the last.")
    return replace(imported, summary=summary, changes=changes)


def habitat(grid: Grid, choices: Choices) -> Imported:
    columns = Columns(grid, choices.heading_row)
    found, imported = _stretches(columns, choices)
    if marked := _habitat_rows(columns):
        imported.account.left_out |= dict.fromkeys(found.keys() - marked, 'not marked "habitat"')
    living = [stretch for row, stretch in found.items() if row in marked or not marked]
    summary = _counted(living, "stretch of habitat", "stretches of habitat")
    return replace(imported, summary=summary, changes=imported.changes | {HABITAT_KEY: living})
