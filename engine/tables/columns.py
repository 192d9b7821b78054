"""A table with a record in each row: finding its headings, and accounting for every row."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.progress import checkpoint
from engine.base.text import LeftOut, quoted
from engine.tables.grid import Grid, is_formula, is_missing, letters, like_a_number, rows_named
from engine.tables.intervals import interval_in
from engine.tables.units import unit_alone, words_of

T = TypeVar("T")
Filters = tuple[tuple[int, frozenset[str]], ...]  # for each column, the folded values to keep
_TOTAL = re.compile(r"(grand |sub)?(total|sum|mean|average|median)s?:?(?P<more> .*)?", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(sd|s\.d\.|st ?d\w*|standard \w+|sem?|var\w*|min\w*|max\w*|range|n|count)\s*[:=]?", re.IGNORECASE
)
SUMMARY = "a total or a statistic"
_KNOWN_WORDS = re.compile(r"start|end|from|dist|len|lat|name|km", re.IGNORECASE)


def folded(text: str) -> str:
    """Without the differences of case and spacing that people do not mean."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def holds_a_value(cell: str) -> bool:
    return like_a_number(cell) or is_formula(cell) or interval_in(cell) is not None


@dataclass
class Account:
    """What became of the rows that were not used. Rows count from 0."""

    notes: list[str] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)  # why, by row

    def sentences(self) -> list[str]:
        reasons: dict[str, list[int]] = {}
        for row, reason in sorted(self.left_out.items()):
            reasons.setdefault(reason, []).append(row)
        left_out = (LeftOut(f"Left out {rows_named(rows)}: {reason}.") for reason, rows in reasons.items())
        return [*self.notes, *left_out]


class Columns:
    """`heading_row` counts from 1. 0 means that there are no headings, and None that they are sought."""

    def __init__(self, grid: Grid, heading_row: int | None = None) -> None:
        self.grid = grid
        filled = [index for index, row in enumerate(grid.rows) if any(row)]
        self.numeric = _numeric_columns([grid.rows[index] for index in filled[:500]])
        if heading_row is not None and not 0 <= heading_row <= len(grid.rows):
            raise InputError(
                f"The table has {len(grid.rows)} rows, so its headings cannot be in row {heading_row}."
            )
        self.top = self._find_headings(filled[:200]) if heading_row is None else heading_row - 1
        self.body = [index for index in filled if index > self.top]
        self._above = [index for index in filled if index < self.top]
        self.headings = [" ".join(cell.split()) for cell in grid.rows[self.top]] if self.top >= 0 else []
        counted = (grid.rows[row] for row in self.body)
        if (
            self.headings
            and any(grid.cell(row, len(self.headings)) for row in self.body)  # not just a trailing comma
            and all(
                len(row) == len(self.headings) + 1 and row[0].isdecimal() and int(row[0][:9]) == count
                for count, row in enumerate(counted, 1)
            )
        ):  # R numbers its rows, and gives that column no heading
            self.headings.insert(0, "")
        self._named = len(self.headings) if grid.separator and self.headings else grid.width
        self.headings += [""] * (grid.width - len(self.headings))
        if self.top >= 0 and self.body and _only_units(units := grid.rows[self.body[0]]):
            self.body.pop(0)
            for column, unit in enumerate(units):
                self.headings[column] = f"{self.headings[column]} {unit}".strip()

    def _find_headings(self, filled: list[int]) -> int:
        candidates: list[tuple[int, bool, int]] = []
        for index in filled:
            cells = [self.grid.cell(index, column) for column in self.numeric]
            words = [
                cell
                for cell in cells
                if re.match(r"\W*[^\W\d]", cell) and not (is_missing(cell) or holds_a_value(cell))
            ]
            if any(map(_KNOWN_WORDS.search, words)):  # then years may be headings too
                cells = [cell for cell in cells if not re.fullmatch(r"(19|20)\d\d", cell)]
            if sum(map(holds_a_value, cells)) > len(words) and any(map(holds_a_value, cells)):
                if sum(map(holds_a_value, cells)) > len(cells) / 2:
                    break
            elif words and not (candidates and _only_units(self.grid.rows[index])):
                candidates.append((len(words), any(map(_KNOWN_WORDS.search, words)), index))
        if not candidates:
            return -1
        *_, best_row = max(candidates)
        return best_row

    def name(self, column: int) -> str:
        heading = self.headings[column]
        if not heading:
            return f"Column {letters(column)}"
        twice = sum(folded(other) == folded(heading) for other in self.headings) > 1
        return f"{heading} (column {letters(column)})" if twice else heading

    def find(self, name: str) -> int:
        """By its heading, or else by its letter."""
        found = [column for column, heading in enumerate(self.headings) if folded(heading) == folded(name)]
        if len(found) > 1:
            places = " and ".join(map(letters, found))
            raise InputError(
                f"Columns {places} are both called {quoted(name)}. Give the letter of one instead."
            )
        found = found or [
            column
            for column, heading in enumerate(self.headings)
            if name.strip().upper() == letters(column)
            or re.sub(r"[\W_]", "", folded(name)) == re.sub(r"[\W_]", "", folded(heading)) != ""
        ]
        if not found:
            hint = suggestion(name, [self.headings[i] or letters(i) for i in range(len(self.headings))][:60])
            raise InputError(f"There is no column {quoted(name)}. {hint}")
        return found[0]

    def headed(self, pattern: str) -> list[int]:
        """The columns whose heading's words match this pattern from start to end."""
        return [column for column, words in enumerate(self.words) if re.fullmatch(pattern, words)]

    @cached_property
    def words(self) -> list[str]:
        """Each heading as lower-case words, such as "start km" for "Start_KM"."""
        return [words_of(heading) for heading in self.headings]

    def cells(self, column: int) -> list[str]:
        return [self.grid.cell(row, column) for row in self.body]

    def values(self, column: int) -> dict[str, str]:
        """Each distinct value as first written, by its folded form."""
        distinct = dict.fromkeys(self.cells(column))
        return {folded(cell): cell for cell in reversed(distinct)}

    def fault(self, row: int, column: int, problem: str) -> InputError:
        heading = f" ({quoted(self.headings[column])})" if self.headings[column] else ""
        return InputError(f"Row {row + 1}, column {letters(column)}{heading}: {problem}", cell=(row, column))

    def records(
        self, used: Sequence[int], read: Callable[[int], T | None], filters: Filters, skip_bad: bool
    ) -> tuple[dict[int, T], Account]:
        """`read` gives a row's record, or None if it has no value. `used` are the columns that it reads."""
        grid = self.grid
        found: dict[int, T] = {}
        account = Account(left_out=dict.fromkeys(self._above, "above the headings"))
        with_numbers = (
            row for row in reversed(self.body) if any(holds_a_value(grid.cell(row, c)) for c in used)
        )
        last = next(with_numbers, len(grid.rows))
        for row in self.body:
            if row % 4096 == 0:
                checkpoint()
            cells = grid.rows[row]
            if reason := self._no_record(row, used, last, account.left_out.get(row - 1) == SUMMARY):
                account.left_out[row] = reason
                continue
            try:
                if any(cells[self._named :]):
                    raise self.fault(
                        row,
                        len(cells) - 1,
                        "The row has more cells than there are headings. Look for a stray "
                        f"{quoted(grid.separator)}.",
                    )
                if any(folded(grid.cell(row, column)) not in wanted for column, wanted in filters):
                    account.left_out[row] = "filtered out"
                elif (record := read(row)) is None:
                    account.left_out[row] = "no value"
                else:
                    found[row] = record
            except InputError:
                if not skip_bad:
                    raise
                account.left_out[row] = "cannot be read"
        return found, account

    def _no_record(self, row: int, used: Sequence[int], last: int, after_summary: bool) -> str:
        cells = self.grid.rows[row]
        first = next(filter(None, cells))
        if first[0].isdigit():
            return ""
        if self.top >= 0 and cells == self.grid.rows[self.top]:
            return "the headings again"
        lone = sum(map(bool, cells)) == 1 and len(self.headings) > 1
        if first.startswith("#") and not any(holds_a_value(self.grid.cell(row, column)) for column in used):
            return "a note" if lone or first[:2] == "# " else ""
        in_use = [self.grid.cell(row, column) for column in used]
        if row > last and (lone or (len(first.split()) > 2 and set(in_use) <= {"", first})):
            return "a note under the table"
        if _STATISTIC.fullmatch(first) and (
            after_summary or not all(cells) or cells.index(first) in self.numeric
        ):
            return SUMMARY
        # "Mean Reef" is a name, unless it is set apart as summaries are.
        summary = _TOTAL.fullmatch(first)
        return SUMMARY if summary and (not summary["more"] or (row >= last and not all(cells))) else ""


def _only_units(cells: list[str]) -> bool:
    return all(unit_alone(cell) or is_missing(cell) for cell in cells) and any(map(unit_alone, cells))


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    numbers = Counter[int]()
    others = Counter[int]()
    for row in rows:
        for column, cell in enumerate(row):
            if holds_a_value(cell):
                numbers[column] += 1
            elif column in numbers and not is_missing(cell):  # what comes before may be titles
                others[column] += 1
    most = max(numbers.values(), default=0)
    return sorted(
        column for column, count in numbers.items() if count >= others[column] and (count > 1 or most == 1)
    )
