"""The rows of a matrix or of a list of links, in blocks. Such a file can be far too large for a `Grid`."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import LeftOut
from engine.tables.grid import MOST_COLUMNS, Grid, Stored, is_missing, like_a_number
from engine.tables.numbers import decimal_mark, read_amount
from engine.tables.read import Source, separator_of, text_encoding
from engine.tables.workbook import is_workbook

_SMALL = 500_000  # bytes; up to here a file goes through the reader of ordinary tables
_HEAD_ROWS = 40
_WIDEST_RULE = 12  # cells; in a wider table, a row of dashes is one of zeros
_BLOCK = 2_000_000  # characters
_TOTAL = re.compile(r"((grand|row|col|column) ?)?(total|sum)s?:?", re.IGNORECASE)


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def is_remark(cells: list[str]) -> bool:
    """Whether a row is empty, a title, a note, a rule of dashes or a total."""
    filled = [cell for cell in cells if cell]
    if not filled or is_total(filled[0]) or filled[0].startswith(("# ", "%", "```")):
        return True
    if len(cells) <= _WIDEST_RULE and all(set(cell) == {"-"} for cell in filled):
        return True
    return len(filled) == 1 and len(filled[0].split()) > 1 and not like_a_number(filled[0])


class Block(NamedTuple):
    texts: np.ndarray  # [row, column], of the columns that are not numbers
    numbers: Array  # [row, column]; NaN where the file has NA or the like


class Rows:
    """A small file is held whole. Of a large one only the first rows are, and the rest is read in blocks."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.notes: list[str] = []
        start = read_start(path, _SMALL + 1)
        widest = max(map(start[:50_000].partition(b"\n")[0].count, b",;\t "))
        is_wide = widest >= MOST_COLUMNS - 1 and b"\n" in start
        self.is_whole = is_workbook(start) or not (len(start) > _SMALL or is_wide)
        if self.is_whole:
            grids = Source.of_file(path).grids(is_matrix=True)
            self.head = max(grids, key=lambda grid: len(grid.rows) * grid.width)
            if len(grids) > 1:
                self.notes.append(LeftOut(f"Only the largest sheet is read, “{self.head.sheet}”."))
        else:
            self._encoding = text_encoding(start)
            lines = list(islice(self._lines(), _HEAD_ROWS))
            declared = re.match(r"sep=(.)", lines[0])
            separator = (
                declared[1] if declared else separator_of("".join(line[:2000] + "\n" for line in lines))
            )
            self.head = Grid([], separator=separator)
            rows = [[] if line.startswith("sep=") else self._cells(line) for line in lines]
            self.head = replace(self.head, rows=rows)
        self._mark = decimal_mark(self.head, ())

    def _lines(self) -> Iterator[str]:
        for lines in self._lines_in_blocks():
            yield from lines

    def _lines_in_blocks(self) -> Iterator[list[str]]:
        try:
            with self._path.open(encoding=self._encoding, errors="replace") as file:
                while lines := file.readlines(_BLOCK):
                    checkpoint()
                    yield lines
        except OSError as error:
            raise InputError(
                f"It could not be read to its end: {error.strerror}. Copy it, and try again."
            ) from None

    def _cells(self, line: str) -> list[str]:
        separator = self.head.separator
        line = line.strip(" \n\x1a")
        try:
            return [
                cell.strip()
                for cell in next(
                    csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"), []
                )
            ]
        except csv.Error:
            raise InputError("It is not a table. Save it as CSV, or from NumPy as .npy.") from None

    def has_over(self, most: int) -> bool:
        """Whether it has more lines than this. That is found far sooner than they could be read."""
        if self.is_whole:
            return len(self.head.rows) > most
        count = 0
        with suppress(OSError), self._path.open("rb") as file:
            while count <= most and (content := file.read(10 * _BLOCK)):
                checkpoint()
                count += content.count(b"\n")
        return count > most

    def data_rows(self, first: int) -> list[int]:
        """Those that hold data, from this one on."""
        remarks = map(is_remark, self.head.rows) if self.is_whole else map(self._is_remark, self._lines())
        return [row for row, remark in enumerate(remarks) if row >= first and not remark]

    def _is_remark(self, line: str) -> bool:
        start, *_ = self._cells(line[:200]) or [""]
        return is_total(start) or ((len(line) < 1000 or not start) and is_remark(self._cells(line)))

    def blocks(self, first: int, width: int, numeric: range) -> Iterator[Block]:
        """The rows from `first` on, which have `width` cells. Raises InputError at a faulty cell."""
        if self.is_whole:
            yield self._cell_by_cell(self.head.rows[first:], first, width, numeric)
            return
        row = 0
        for block in self._lines_in_blocks():
            lines = block[max(first - row, 0) :]
            row += len(block)
            if any(map(str.strip, lines)):
                quick = self._all_at_once(lines, width, numeric)
                yield quick or self._cell_by_cell(
                    list(map(self._cells, lines)), row - len(lines), width, numeric
                )

    def _all_at_once(self, lines: list[str], width: int, numeric: range) -> Block | None:
        """None unless they are all regular."""
        separator = self.head.separator
        if lines[0].rstrip("\n").endswith(separator):
            lines = [line.rstrip(separator + "\n") for line in lines]
        if not self._mark:  # the first rows may have had only whole numbers
            self._mark = decimal_mark(replace(self.head, rows=list(map(self._cells, lines[:_HEAD_ROWS]))), ())
        if self._mark != ".":
            text = "".join(lines)
            if "." in text or ("," in text and not self._mark):
                return None
            lines = [line.replace(",", ".") for line in lines]
        fields = [
            ("before", object, (numeric.start,)),
            ("numbers", float, (len(numeric),)),
            ("after", object, (width - numeric.stop,)),
        ]
        try:
            found = np.loadtxt(
                lines,
                np.dtype(fields),
                comments=None,
                delimiter=separator.strip(" ") or None,
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            return None
        numbers, texts = found["numbers"], np.hstack([found["before"], found["after"]])
        if (numbers < 0).any() or np.isinf(numbers).any() or (texts.size and is_total(texts[-1, 0])):
            return None
        if self._mark == "," and "." in "".join(texts.ravel()):  # it was a comma in a name
            return None
        return Block(texts, numbers)

    def _cell_by_cell(self, rows: list[list[str]], first: int, width: int, numeric: range) -> Block:
        texts, numbers = [], []
        for row, cells in enumerate(rows, first):
            checkpoint()
            if is_remark(cells):
                if any(cells) and len(self.notes) < 5:
                    self.notes.append(LeftOut(f"Left out row {row + 1}: a note or a total."))
                continue
            if len(cells) < width or any(cells[width:]):
                count = max(column for column, cell in enumerate(cells, 1) if cell)
                raise InputError(f"Row {row + 1} has {count} cells, where {width} are expected. Correct it.")
            texts.append(cells[: numeric.start] + cells[numeric.stop : width])
            numbers.append(self._numbers(cells, row, numeric))
        return Block(
            np.array(texts, object).reshape(len(texts), width - len(numeric)),
            np.array(numbers, float).reshape(len(texts), len(numeric)),
        )

    def _numbers(self, cells: list[str], row: int, numeric: range) -> list[float]:
        return [self._number(cells[column], row, column) for column in numeric]

    def _number(self, cell: str, row: int, column: int) -> float:
        if self._mark == "." or isinstance(cell, Stored) or cell == "0":
            with suppress(ValueError):
                if 0 <= (value := float(cell)) < np.inf:
                    return value
        if is_missing(cell):
            return np.nan
        try:
            return read_amount(cell, self._mark)
        except InputError as error:
            raise self.head.fault(row, column, error.problem) from None
