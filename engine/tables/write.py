"""The numbers of a plot or a table, as CSV or xlsx. Text is never taken for a formula."""

import io
import math
import re
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from engine.base import Array
from engine.base.charts import Map
from engine.base.plots import Axis, Drawing, Facets, Plot, Table
from engine.base.text import exact, ungrouped

Cell = float | str | None
Column = tuple[str, list[Cell]]

# The reader's spreadsheet may split at any of these, whichever one the file uses.
_CELL_BREAK = r"[,;\t\r\n]"
_BEFORE_A_FORMULA = re.compile(rf'(^|{_CELL_BREAK})[\s"]*(?=[=+\-@])')


def cells_of(drawing: Drawing) -> list[list[Cell]]:
    """Rows, of which the first holds the headings with their units. A film must be made still first."""
    if isinstance(drawing, Table):
        rows = ([row[0], *(_typed(ungrouped(cell)) for cell in row[1:])] for row in drawing.rows)
        return [list(drawing.headings), *rows]
    if isinstance(drawing, Facets):
        columns = [(f"{one.title}: {name}", cells) for one in drawing.plots for name, cells in _columns(one)]
    elif isinstance(drawing, Map):
        columns = list(_site_columns(drawing))
    else:
        columns = list(_columns(drawing))
    return [list(row) for row in zip_longest(*([ungrouped(name), *cells] for name, cells in columns))]


def _typed(text: str) -> Cell:
    return float(text) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?(e-?\d{1,2})?", text) else text


def _numbers(values: Array) -> list[Cell]:
    return [value if math.isfinite(value) else None for value in np.ravel(values).astype(float).tolist()]


def _heading(name: str, axis: Axis) -> str:
    return axis.title if name == axis.label else f"{name}: {axis.title}"


def _site_columns(shown: Map) -> Iterator[Column]:
    yield "Site", list(shown.ids or range(1, len(shown.values) + 1))
    if shown.chart.placed:
        yield "East (km)", _numbers(shown.chart.x)
        yield "North (km)", _numbers(shown.chart.y)
    yield Axis(shown.name, shown.unit).title, _numbers(shown.values)
    if shown.classes:
        yield "Meaning", [shown.classes[int(one)] if math.isfinite(one) else None for one in shown.values]
    if shown.protection.any():
        yield "The site's own protection", _numbers(shown.protection)


def _columns(plot: Plot) -> Iterator[Column]:
    """A column of x serves the series that follow it."""
    if field := plot.field:
        across, up = np.meshgrid(field.x, field.y, indexing="ij")
        values = _numbers(field.values)
        yield from ((plot.x.title, _numbers(across)), (plot.y.title, _numbers(up)))
        yield (
            Axis(field.name, field.unit).title,
            [
                field.mask_name if masked else value
                for masked, value in zip(field.masked.ravel(), values, strict=True)
            ],
        )
    if plot.y.categories:
        yield plot.y.title or "Name", list(plot.y.categories)
    x = None
    for series in plot.series:
        name = series.part or series.label
        if plot.y.categories:
            by_row = dict(zip(series.y.tolist(), _numbers(series.x), strict=True))
            yield _heading(name, plot.x), [by_row.get(row) for row in range(len(plot.y.categories))]
            continue
        if x is None or not np.array_equal(x, series.x):
            yield (
                plot.x.title if x is None and not field else _heading(name, plot.x),
                _numbers(series.x),
            )
            x = series.x
        y = plot.second_y if series.on_second_axis and plot.second_y else plot.y
        if series.y_low is None:
            yield _heading(name, y), _numbers(series.y)
        else:
            yield _heading(f"{name}, low", y), _numbers(series.y_low)
            yield _heading(f"{name}, high", y), _numbers(series.y)
    for marker in plot.markers:
        yield _heading(marker.label, plot.x), [float(marker.x)]


def kept_from_formula(text: str) -> str:
    """With an apostrophe wherever a formula could start.

    Quotes alone are not enough: a reader that splits at another separator meets them in the middle of a
    cell, where they mean nothing.
    """
    return _BEFORE_A_FORMULA.sub(r"\g<0>'", text)


def _kept_as_text(text: str) -> str:
    text = kept_from_formula(text)
    if '"' in text or re.search(_CELL_BREAK, text):
        return '"' + text.replace('"', '""') + '"'
    return text


def as_text(rows: list[list[Cell]], separator: str, decimal_mark: str) -> str:
    def written(cell: Cell) -> str:
        if isinstance(cell, str):
            return _kept_as_text(cell)
        return "" if cell is None else exact(cell).replace(".", decimal_mark)

    return "".join(separator.join(map(written, row)) + "\r\n" for row in rows)


def as_csv(rows: list[list[Cell]], decimal_mark: str = ".") -> bytes:
    """As Excel expects it: with a byte-order mark, and with semicolons where decimals take a comma."""
    return as_text(rows, ";" if decimal_mark == "," else ",", decimal_mark).encode("utf-8-sig")


def as_xlsx(rows: list[list[Cell]], title: str) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": title})
        sheet = book.add_worksheet("Numbers")
        heading = book.add_format({"bold": True, "text_wrap": True})
        sheet.set_column(0, len(rows[0]), 24)
        sheet.freeze_panes(1, 0)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if isinstance(cell, str):
                    sheet.write_string(down, across, cell, None if down else heading)
                elif cell is not None:
                    sheet.write_number(down, across, cell)
    return file.getvalue()
