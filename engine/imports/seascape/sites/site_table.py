"""A row for each site, whether it came from a table, a GIS layer or a Marxan folder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_SITES
from engine.base.progress import checkpoint
from engine.base.text import LeftOut, exact, quoted
from engine.maps.layer import Layer
from engine.maps.point_tables import WKT, point_reader, shape_in
from engine.tables.columns import Columns, folded
from engine.tables.grid import Grid, Stored, is_missing
from engine.tables.numbers import decimal_mark, read_amount
from engine.tables.read import Source
from engine.tables.site_ids import differences, id_key, match_ids, the_ids

_SPARE_ROWS = 100  # for headings and notes
_FROM_A_LAYER = "[layer]"  # no workbook allows such a sheet

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class SiteTable:
    name: str
    columns: Columns
    rows: list[int]  # of the grid: one for each site
    shapes: np.ndarray | None = None  # Shapely geometries
    shapes_in_degrees: bool = True  # or else the file does not say
    features: Mapping[str, Callable[[], Array]] = field(default_factory=dict)  # Marxan's, as further columns
    notes: tuple[str, ...] = ()
    place: str = ""  # a name for the map: the file's, or its folder's if that says more
    key: str = ""  # as in a `Layer`

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def names(self) -> list[str]:
        """Of the columns that hold anything but shapes."""
        return [
            self.columns.name(column)
            for column in range(self.columns.grid.width)
            if (first := next(filter(None, self.columns.cells(column)), "")) and not _is_shape(first)
        ]

    @cached_property
    def numeric(self) -> list[str]:
        names = [name for name in self.names if self.column(name) in self.columns.numeric]
        return [*self.features, *names]

    @cached_property
    def has_polygons(self) -> bool:
        import shapely

        return self.shapes is not None and bool((shapely.get_dimensions(self.shapes) == 2).all())

    def column(self, name: str) -> int:
        """Raises InputError."""
        names = [self.columns.name(column) for column in range(self.columns.grid.width)]
        return names.index(name) if name in names else self.columns.find(name)

    def full_name(self, name: str) -> str:
        """From what a user typed. Raises InputError."""
        feature = next((one for one in self.features if folded(one) == folded(name)), None)
        return feature or self.columns.name(self.column(name))

    def texts(self, name: str) -> list[str]:
        column = self.column(name)
        return [self.columns.grid.cell(row, column) for row in self.rows]

    def numbers(self, name: str, read: Callable[[str, str], float] = read_amount) -> Array:
        """NaN where there is none. `read` takes a cell and the decimal mark. Raises InputError."""
        if name in self.features:
            return self.features[name]()
        cells = self.texts(name)
        mark = decimal_mark(self.columns.grid, cells)
        values = np.full(len(cells), np.nan)
        for site, cell in enumerate(cells):
            if site % 4096 == 0:
                checkpoint()
            try:
                values[site] = np.nan if is_missing(cell) else read(cell, mark)
            except InputError as error:
                raise self.fault(site, name, error.problem) from None
        return values

    def coordinates(self, east: str, north: str) -> Array:
        """[site, east or north], from two columns. Raises InputError."""
        read = point_reader(self.columns, [self.column(east), self.column(north)])
        points = [read(row) for row in self.rows]
        if None in points:
            site = points.index(None)
            name = east if is_missing(self.texts(east)[site]) else north
            raise self.fault(site, name, "The site has no place. Fill it in, or use no coordinates.")
        return np.array(points)

    def ids(self, name: str) -> list[str]:
        """The cells of a column in which each row must have an id of its own. Raises InputError."""
        cells = self.texts(name)
        firsts: dict[str, int] = {}
        for row, cell in enumerate(cells):
            if not cell:
                raise self.fault(row, name, "There is no id. Fill it in, or remove the row.")
            if firsts.setdefault(id_key(cell), row) != row:
                raise self.fault(row, name, f"An earlier row has {the_ids([cell])} too. Give each its own.")
        return cells

    def sites_of_rows(self, name: str, ids: Sequence[int | str], every: bool = False) -> np.ndarray:
        """The index among `ids` of each row's id. With `every`, no site may be missing. Raises InputError."""
        if not name:
            raise InputError("Choose the column that holds the sites' ids.")
        match = match_ids(labels := self.ids(name), ids)
        if not every:
            match = match._replace(absent=[])
        if match.unknown or match.absent:
            raise InputError(
                f"Its ids do not match the sites'. {differences(match, labels, ids)} Correct the ids, or "
                "choose a file that was made for these sites."
            )
        return match.sites

    def fault(self, site: int, name: str, problem: str) -> InputError:
        if self.columns.grid.sheet == _FROM_A_LAYER:
            return InputError(f"Feature {site + 1}, under {quoted(name)}: {problem}")
        return self.columns.fault(self.rows[site], self.column(name), problem)


def check_count(sites: int) -> None:
    if sites > MOST_SITES:
        raise InputError(
            f"It has {sites} sites, and there can be at most {MOST_SITES}. Merge neighbouring ones, or keep "
            "a smaller region."
        )
    if not sites:
        raise InputError("It has no sites. Give it a row for each, under a row of headings.")


def table_of_file(path: Path) -> SiteTable:
    """Raises InputError."""
    return table_of_grids(path.name, Source.of_file(path).grids())


def table_of_grids(name: str, grids: list[Grid]) -> SiteTable:
    """From a file's sheets. Raises InputError."""
    grid = chosen(grids, [one.sheet for one in grids], lambda one: len(one.rows))
    if len(grid.rows) > MOST_SITES + _SPARE_ROWS:
        check_count(max(sum(map(any, grid.rows)) - 1, 1))
    columns = Columns(grid)
    if not columns.numeric:  # then nothing sets the headings apart
        columns = Columns(grid, next(row for row, cells in enumerate(grid.rows, 1) if any(cells)))

    def site_in(row: int) -> int | None:
        return None if all(map(is_missing, grid.rows[row])) else row

    records, account = columns.records(columns.numeric, site_in, (), skip_bad=False)
    rows = list(records)
    check_count(len(rows))
    notes = [*grid.notes, *account.sentences()]
    if len(grids) > 1:
        notes.append(LeftOut(f"Only {quoted(grid.sheet)} is read, of the workbook's sheets."))
    return SiteTable(name, columns, rows, _shapes(columns, rows), False, notes=tuple(notes))


def chosen(parts: list[T], names: list[str], size: Callable[[T], int]) -> T:
    """The sheet or layer that is called sites, or else the largest."""
    called = (part for part, name in zip(parts, names, strict=True) if folded(name).endswith("sites"))
    return next(called, max(parts, key=size))


def _is_shape(cell: str) -> bool:
    """A line, such as a site's transect, must not take the place of its coordinates."""
    match = WKT.match(cell)
    return match is not None and "LINE" not in match[0].upper()


def _shapes(columns: Columns, rows: list[int]) -> np.ndarray | None:
    """From a column of well-known text."""
    column = next((at for at, cell in enumerate(columns.grid.rows[rows[0]]) if _is_shape(cell)), None)
    if column is None:
        return None
    import shapely

    shapes = np.array([shape_in(columns, column, row) for row in rows], object)
    if (faulty := shapely.is_missing(shapes) | shapely.is_empty(shapes)).any():
        raise columns.fault(rows[faulty.argmax()], column, "This is not a whole WKT shape. Correct it.")
    return shapes


def table_of_layer(name: str, layer: Layer) -> SiteTable:
    """Raises InputError."""
    count = len(layer.geometries)
    check_count(count)
    cells = [list(map(_cell, values.tolist())) for values in layer.columns.values()]
    rows = [list(row) for row in zip(*cells, strict=True)] or [[] for _ in range(count)]
    columns = Columns(Grid([list(layer.columns), *rows], _FROM_A_LAYER), heading_row=1)
    return SiteTable(
        name, columns, list(range(1, count + 1)), layer.geometries, notes=layer.notes, key=layer.key
    )


def _cell(value: object) -> str:
    if isinstance(value, int):
        return Stored(int(value))
    if isinstance(value, float):
        return "" if np.isnan(value) else Stored(exact(value))
    return "" if value is None else str(value).strip()
