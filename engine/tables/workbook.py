"""Reading the sheets of an Excel workbook."""

import io
import re
import zipfile
import zlib

from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import exact
from engine.tables.grid import MOST_COLUMNS, Grid, Stored, check_size

_MOST_UNPACKED = 400_000_000  # bytes
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ERROR = b' t="e"'
_DAMAGED = (
    "The workbook is damaged, or has a password. Open it in your spreadsheet, and save it as xlsx or CSV."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes) -> list[Grid]:
    import python_calamine

    if content.startswith(b"PK"):
        content = _errors_as_text(content) if _check_extent(content) else content
    try:
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            one.name: book.get_sheet_by_name(one.name).to_python(skip_empty_area=False)
            for one in book.sheets_metadata
            if one.typ == python_calamine.SheetTypeEnum.WorkSheet
        }
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a Rust panic is no Exception
        raise InputError(_DAMAGED) from None
    return [Grid([_texts(row) for row in rows], sheet=name) for name, rows in sheets.items()]


def _texts(row: list) -> list[str]:
    checkpoint()
    return [Stored(exact(cell)) if type(cell) in (float, int) else str(cell).strip() for cell in row]


def _errors_as_text(content: bytes) -> bytes:
    """The reader would give #DIV/0! as an empty cell, which a matrix takes for 0."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            if name.endswith((".xml", ".rels")):
                new.writestr(name, old.read(name).replace(_ERROR, b' t="str"'))
    return file.getvalue()


def _check_extent(content: bytes) -> bool:
    """A sheet is loaded as a full rectangle, so one stray cell far away would take all memory.

    Returns whether any cell holds an error.
    """
    has_errors = False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError("It is not an xlsx workbook. Save it from your spreadsheet as xlsx or CSV.")
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
                raise InputError(
                    f"Unpacked, it is over {_MOST_UNPACKED // 10**6} MB. "
                    "Copy just the part that you need to a new file."
                )
            for name in archive.namelist():
                if name.endswith((".xml", ".rels")):
                    with archive.open(name) as part:
                        rows, columns, rest = 0, 0, b""
                        while chunk := part.read(1 << 20):
                            checkpoint()
                            has_errors |= _ERROR in rest + chunk
                            found, rest = _CELL.findall(rest + chunk), chunk[-200:]
                            rows = max([rows, *(int(row[:12]) for row in {row for _, row in found})])
                            columns = max([columns, *map(_column_count, {column for column, _ in found})])
                            check_size(rows, columns)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise error if isinstance(error, InputError) else InputError(_DAMAGED) from None
    return has_errors


def _column_count(name: bytes) -> int:
    if len(name) > 2:
        return MOST_COLUMNS + 1
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(name.upper()[::-1]))
