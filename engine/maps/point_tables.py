"""Reading a table whose rows are points, or shapes as well-known text (WKT)."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from engine.base.errors import InputError
from engine.base.text import quoted
from engine.maps.coordinates import DEGREES, could_be_degrees
from engine.maps.features import layer_of
from engine.maps.layer import Layer
from engine.tables.columns import Columns
from engine.tables.grid import Grid, is_missing
from engine.tables.numbers import decimal_mark, read_number

WKT = re.compile(r"((MULTI)?(POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)\s*Z?M?\s*\(", re.IGNORECASE)
DEGREE_HEADINGS = r"(.* )?(lon|long|lng|longitude?)( .*)?", r"(.* )?lat(itude?)?( .*)?"
_AXIS_HEADINGS = r"(\w+ )?(x|easting)( \w+)?", r"(\w+ )?(y|northing)( \w+)?"
# A table of sites may be Marxan's, and its user can correct a wrong guess, so more headings count there.
SITE_AXIS_HEADINGS = (
    r"(\w+ )?(x|xloc|xcoord|east|easting)( \w+)?",
    r"(\w+ )?(y|yloc|ycoord|north|northing)( \w+)?",
)
_ANGLE = re.compile(
    r"(?P<sign>[-−]?)([\d.,]+)\s*[°º]?\s*(?:([\d.,]+)\s*['′’]\s*)?(?:([\d.,]+)\s*[\"″”]\s*)?(?P<side>[NSEW]?)"
)
_ROWS_SEARCHED = 200


def read_table(name: str, grid: Grid, crs: str | None) -> Layer:
    import shapely

    cells = ((r, c, cell) for r, row in enumerate(grid.rows[:_ROWS_SEARCHED]) for c, cell in enumerate(row))
    first_shape = next(((row, column) for row, column, cell in cells if WKT.match(cell)), None)
    if first_shape:
        row, column = first_shape
        heading = next((above + 1 for above in reversed(range(row)) if grid.cell(above, column)), 0)
        columns = Columns(grid, heading)
        shapes, account = columns.records([column], partial(shape_in, columns, column), (), skip_bad=False)
        used, named_degrees = [column], False
    else:
        columns = Columns(grid)
        used, named_degrees = _coordinate_columns(columns)
        points, account = columns.records(used, point_reader(columns, used), (), skip_bad=False)
        shapes = {row: shapely.Point(point) for row, point in points.items()}
    geometries = np.array(list(shapes.values()), object)
    notes = [*grid.notes, *account.sentences()]
    own = DEGREES if named_degrees else None
    if not (own or crs) and could_be_degrees(shapely.get_coordinates(geometries)):
        own = DEGREES
        notes.append("Its coordinates were taken as longitude and latitude.")
    values = {
        columns.name(column): _column(grid, [grid.cell(row, column) for row in shapes])
        for column in range(grid.width)
        if column not in used and (columns.headings[column] or any(columns.cells(column)))
    }
    return layer_of(name, geometries, values, own, crs, notes)


def _coordinate_columns(columns: Columns) -> tuple[list[int], bool]:
    """East and north, and whether their headings say that they are degrees."""
    for patterns in (DEGREE_HEADINGS, _AXIS_HEADINGS):
        east, north = map(columns.headed, patterns)
        if len(east) == len(north) == 1 and east != north:
            return [*east, *north], patterns is DEGREE_HEADINGS
        if east and north:
            raise InputError("Several columns could be its coordinates. Keep one longitude and one latitude.")
    raise InputError(
        'It has no places. Give it columns headed "longitude" and "latitude", or "x" and "y", or a column of '
        "shapes as WKT."
    )


def shape_in(columns: Columns, column: int, row: int) -> object:
    """The shape in a cell of well-known text, or None if the cell is empty. Raises InputError."""
    import shapely

    if is_missing(cell := columns.grid.cell(row, column)):
        return None
    try:
        with np.errstate(all="ignore"):  # a number that is too large is refused later
            return shapely.from_wkt(cell)
    except (shapely.errors.ShapelyError, NotImplementedError):
        raise columns.fault(row, column, f"{quoted(cell)} is not a whole WKT shape. Correct it.") from None


def _read_coordinate(cell: str, mark: str) -> float:
    """A number, or an angle such as 33°30'S. Raises InputError."""
    angle = _ANGLE.fullmatch(cell) if re.search("[°ºNSEW]", cell) else None
    if not angle:
        return read_number(cell, mark)
    parts = (read_number(part or "0", mark) for part in angle.groups()[1:4])
    size = sum(part / 60**power for power, part in enumerate(parts))
    return -size if angle["sign"] or angle["side"] in ("S", "W") else size


def point_reader(columns: Columns, used: list[int]) -> Callable[[int], list[float] | None]:
    """Gives a row's coordinates from these columns, or None if it lacks one. That raises InputError."""
    mark = decimal_mark(columns.grid, (cell for column in used for cell in columns.cells(column)))

    def coordinate(row: int, column: int) -> float:
        try:
            return _read_coordinate(columns.grid.cell(row, column), mark)
        except InputError as error:
            raise columns.fault(row, column, error.problem) from None

    def read(row: int) -> list[float] | None:
        if any(is_missing(columns.grid.cell(row, column)) for column in used):
            return None
        return [coordinate(row, column) for column in used]

    return read


def _column(grid: Grid, cells: list[str]) -> np.ndarray:
    """Numbers if all are, or else text."""
    mark = decimal_mark(grid, cells)
    try:
        values = np.array([np.nan if is_missing(cell) else read_number(cell, mark) for cell in cells])
    except InputError:
        return np.array(cells, object)
    whole = np.isfinite(values).all() and (np.abs(values) < 2**53).all() and not (values % 1).any()
    return values.astype(np.int64) if whole else values
