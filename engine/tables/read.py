"""From a file or the clipboard to rows of text, whatever program wrote it."""

import codecs
import csv
import io
import os
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from engine.base.disk import read_file
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import quoted
from engine.tables.grid import MOST_BYTES, Grid, check_size, like_a_number
from engine.tables.printouts import read_printout, unflattened
from engine.tables.workbook import is_workbook, read_workbook

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")
ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Old Macintosh",
}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ONE_NUMBER = re.compile(r"\s*[+-]?([\d.]+|(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+)(e[+-]?\d+)?\s*", re.IGNORECASE)
_TWO_HEADINGS = re.compile(r"([^,]*[^\W\d][^,]*|),[^,]*([^\W\d]|[#%-])[^,]*")  # or their units
_ROWS_OF_SMALL_MATRICES = 8  # two stages: the whole, and its survival, fecundity and clonal parts
_COMMAS_NOTE = "The commas are taken as decimal marks. If they part two columns, give each a heading."
_NOT_A_TABLE = "It is not a table. Save it from your spreadsheet as CSV or xlsx."


@dataclass(frozen=True)
class Source:
    """The bytes of a file, or text from the clipboard."""

    name: str
    content: bytes | str

    @classmethod
    def of_file(cls, path: str | os.PathLike[str]) -> "Source":
        return cls(Path(path).name, read_file(path, MOST_BYTES, "a table"))

    def grids(self, encoding: str = "", is_matrix: bool = False) -> list[Grid]:
        """One for each sheet that holds anything. Raises InputError."""
        if len(self.content) > MOST_BYTES:
            raise InputError(f"It is over {MOST_BYTES // 10**6} MB, too large for a table. Copy less.")
        if isinstance(self.content, str):
            found = [split(self.content, is_matrix=is_matrix)]
        elif is_workbook(self.content):
            found = [unflattened(grid) for grid in read_workbook(self.content)]
        else:
            text, guess = decode(self.content, encoding)
            found = [split(text, guess, is_matrix)]
        found = [grid for grid in found if any(map(any, grid.rows))]
        if not found:
            raise InputError("There is nothing in it. Choose a file, or copy cells, that hold your table.")
        return found


def _wide_encoding(start: bytes) -> str:
    """UTF-16 or UTF-32, if a file's first bytes show one."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), "")
    if not marked and start.count(0) > len(start) / 5:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return marked


def text_encoding(start: bytes) -> str:
    """From the start of a file that is too large to decode at once. Raises InputError."""
    if wide := _wide_encoding(start[:4000]):
        return wide
    if b"\0" in start[:4000]:
        raise InputError(_NOT_A_TABLE)
    return decode(start.rpartition(b"\n")[0], "")[1] or "utf-8-sig"


def decode(content: bytes, encoding: str) -> tuple[str, str]:
    """The text, and its code page if the file does not settle that."""
    start = content[:4000]
    marked = _wide_encoding(start)
    try:
        return content.decode(marked or "utf-8"), ""
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"It is damaged or cut short. {_NOT_A_TABLE}") from None
    if b"\0" in start:
        raise InputError(_NOT_A_TABLE)
    mended = content.decode("utf-8", "replace")
    if not encoding and len(content) - len(mended) > 3 * mended.count(
        "\ufffd"
    ):  # UTF-8, but for a stray byte
        return mended, ""
    encoding = encoding or _code_page(content)
    try:
        return content.removeprefix(codecs.BOM_UTF8).decode(encoding, "replace"), encoding
    except LookupError:
        raise InputError(
            f"{quoted(encoding)} is no known encoding. Use one of: {', '.join(ENCODINGS)}."
        ) from None


def _code_page(content: bytes) -> str:
    import charset_normalizer

    lines = b"\n".join(line for line in content[: 10**6].splitlines() if not line.isascii())[:20000]
    # A few accents among Latin letters say too little to tell the Latin pages apart, so take the commonest.
    if not re.search(rb"[\x80-\xff]{3}", lines):
        return "cp1252"
    best = charset_normalizer.from_bytes(lines, cp_isolation=list(ENCODINGS)).best()
    return best.encoding if best else "cp1252"


def split(text: str, code_page: str = "", is_matrix: bool = False) -> Grid:
    """Rows keep the numbers that a spreadsheet would give them."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08]", text[:4000]) or text.startswith(("%PDF", "{", "<")):
        raise InputError(_NOT_A_TABLE)
    if printout := read_printout(text):
        return replace(printout, code_page=code_page)
    if declared := re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text, re.IGNORECASE):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = separator_of(text, is_matrix)
    lines = max(text.count("\n"), text.count("\r"))
    check_size(lines, text.count(separator) // (lines + 1))
    if separator == " ":
        text = re.sub(r"(?m)^ +| +(?=\r?$)", "", text)
    rows: list[list[str]] = []
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != "\t"
    )
    try:
        for row in reader:
            rows.append([cell.strip() for cell in row])
            if len(rows) % 4096 == 0:
                checkpoint()
            if reader.line_num > len(rows) and any(_swallows_rows(cell, separator) for cell in row):
                raise csv.Error
    except csv.Error:
        raise InputError(
            f'Row {len(rows) or 1} or the next has a quotation mark (") that is not closed, or an '
            "overlong cell. Correct it."
        ) from None
    check_size(len(rows), max(map(len, rows), default=0))
    grid = Grid(rows, separator=separator, code_page=code_page)
    if grid.width == 1 and all("," in row[0] for row in rows if row and like_a_number(row[0])):
        grid = replace(grid, notes=(_COMMAS_NOTE,)) if "," in text else grid
    return unflattened(grid)


def _swallows_rows(cell: str, separator: str) -> bool:
    """Whether a quoted cell of several lines looks like rows that a stray quotation mark ran together."""
    lines = cell.splitlines()
    return len(lines) > 1 and any(re.search(rf"{re.escape(separator)}\s*-?\d", line) for line in lines[1:])


def separator_of(text: str, is_matrix: bool = False) -> str:
    """The one that parts the most lines alike. Commas come last, since they are also a decimal mark."""
    lines = [re.sub(r'"[^"]*"', "x", line) for line in text[:200_000].splitlines()[:200] if line.strip(" ")]
    numeric = [line for line in lines if re.search(r"\d", line)] or lines
    for separator in "\t;|":
        if sum(separator in line for line in numeric) > len(numeric) / 2:
            return separator
    for separator in "\t;":  # a short table under a title
        if numeric and separator in numeric[-1] and sum(separator in line for line in lines) > 1:
            return separator
    with_digits = [line for line in lines if re.match(r"\s*[+-]?[\d.]", line)]
    lone = [line for line in lines if _ONE_NUMBER.fullmatch(line)]
    if is_matrix and len(lone) <= _ROWS_OF_SMALL_MATRICES:  # there "0,3" is a row, and not a decimal
        lone = []
    if lone and len(lone) > 0.8 * len(with_digits) and len(lone) > len(numeric) / 2:
        # One column with decimal commas, unless the heading has two names.
        above = lines[: lines.index(lone[0])]
        two_names = bool(above) and _TWO_HEADINGS.fullmatch(above[-1])
        if not (two_names and all("," in one for one in lone)):
            return "\t"
    spaced = Counter(len(line.split()) for line in numeric if re.search(r"\d +[+-]?[\d.]\S*\s*$", line))
    if spaced and spaced.most_common(1)[0][1] > len(numeric) / 2 and not re.search(r"\D,|,\D", numeric[-1]):
        return " "
    return "," if any("," in line for line in numeric) else "\t"
