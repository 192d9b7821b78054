"""Reading the sheets of an Excel workbook."""

import io
import re
import zipfile

from engine.base import zips
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import exact
from engine.tables.grid import MOST_COLUMNS, Grid, Stored, check_size

_MOST_UNPACKED = 400_000_000  # bytes
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ERROR = b' t="e"'
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_FORMULA_CELL = re.compile(
    rb"<(?P<space>(?:\w+:)?)c(?P<attributes>\s[^<>]*)>\s*"
    rb"<(?P=space)f\b[^<>]*?(?:/>|>(?P<formula>[^<]*)</(?P=space)f>)\s*"
    rb"(?:<(?P=space)v\s*/>|<(?P=space)v>(?P<value>[^<]*)</(?P=space)v>)?\s*</(?P=space)c>"
)
# Programs that write formulas without calculating them set this, and some then store 0 for each.
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_DAMAGED = (
    "The workbook is damaged, or has a password. Open it in your spreadsheet, and save it as xlsx or CSV."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes) -> list[Grid]:
    import python_calamine

    if content.startswith(b"PK"):
        content = _without_false_zeros(content) if _check_extent(content) else content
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


def _without_false_zeros(content: bytes) -> bytes:
    """With errors, and formulas that have no stored value, as text.

    The reader would give both as empty cells, which a matrix takes for 0.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        never_calculated = bool(_NEVER_CALCULATED.search(old.read("xl/workbook.xml")))
        for name in old.namelist():
            if name.endswith((".xml", ".rels")):
                checkpoint()
                part = _FORMULA_CELL.sub(lambda cell: _formula_cell(cell, never_calculated), old.read(name))
                new.writestr(name, part.replace(_ERROR, b' t="str"'))
    return file.getvalue()


def _formula_cell(cell: re.Match[bytes], never_calculated: bool) -> bytes:
    """The cell as it is if it has a value, or else with its formula as text."""
    value = cell["value"] or b""
    if never_calculated:
        has_value = value not in (b"", b"0")
    else:
        has_value = bool(value) or b't="str"' in cell["attributes"]  # a formula may give empty text
    if has_value:
        return cell[0]
    space = cell["space"]
    attributes = re.sub(rb"""\st=["']\w+["']""", b"", cell["attributes"])
    text = b"<%bv>=%b</%bv>" % (space, cell["formula"] or b"", space)
    return b'<%bc%b t="str">%b</%bc>' % (space, attributes, text, space)


def _check_extent(content: bytes) -> bool:
    """A sheet is loaded as a full rectangle, so one stray cell far away would take all memory.

    Returns whether any cell holds an error or a formula.
    """
    doubtful = False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError("It is not an xlsx workbook. Save it from your spreadsheet as xlsx or CSV.")
            if zips.unpacked_size(archive) > _MOST_UNPACKED:
                raise InputError(
                    f"Unpacked, it is over {_MOST_UNPACKED // 10**6} MB. "
                    "Copy just the part that you need to a new file."
                )
            for member in archive.infolist():  # a sheet can have any name
                rows = 0
                columns = 0
                rest = b""
                for chunk in zips.chunks_of(archive, member):
                    if member.filename.endswith(".xml"):
                        doubtful |= _ERROR in rest + chunk or bool(_FORMULA.search(rest + chunk))
                    found = _CELL.findall(rest + chunk)
                    rest = chunk[-200:]
                    rows = max([rows, *(int(row[:12]) for row in {row for _, row in found})])
                    columns = max([columns, *map(_column_count, {column for column, _ in found})])
                    check_size(rows, columns)
    except (*zips.DAMAGE, OSError) as error:
        raise error if isinstance(error, InputError) else InputError(_DAMAGED) from None
    return doubtful


def _column_count(name: bytes) -> int:
    if len(name) > 2:
        return MOST_COLUMNS + 1
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(name.upper()[::-1]))
