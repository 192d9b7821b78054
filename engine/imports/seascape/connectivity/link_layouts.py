"""Telling a square matrix from a list of links, and finding their labels and columns."""

import re
from itertools import pairwise
from typing import NamedTuple

from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS, MOST_SITES
from engine.base.text import LeftOut, listed, quoted
from engine.imports.seascape.connectivity.link_rows import Rows, is_remark, is_total
from engine.tables.grid import is_missing, like_a_number
from engine.tables.site_ids import id_key, whole_number
from engine.tables.units import words_of

TOO_LARGE = (
    f"There can be at most {MOST_SITES} sites and {MOST_LINKS // 10**6} million links. Merge neighbouring "
    "sites, keep a smaller region, or leave out the weakest links."
)
FROM = r".*\b(from|sources?|src|origins?|releases?|donor|start|spawn\w*|natal)\b.*"
TO = r".*\b(to|sinks?|dest\w*|dst|target|settle(ment)?|recipient|receiv\w*|end|arrival)\b.*"
END = rf"{FROM}|{TO}|(id|pu|puid|site|node|reef) ?[12]|[ij]|row|col(umn)?"
YEAR = r"(.* )?(years?|yr|time|season|date|month|period)"
_SPECIES = r"(species|sp|spp|taxon|stock|type)( name| id| code)?"
_HABITAT = r"(habitat|hab|substrate|biotope|ecosystem)s?( name| id| code| type| class)?"
_VALUE = (
    r".*\b(share|prob\w*|value|flow|flux|counts?|weight|strength|conn\w*|proportion|fraction|larvae|"
    r"particles|n|p)\b.*"
)
_WIDEST_LIST = 12  # columns
_SAMPLE = 200  # rows
_YEARS = range(1850, 2301)


class Square(NamedTuple):
    first: int  # the first row of numbers
    width: int
    across: list[str]  # the columns' labels, if any
    has_side: bool  # whether each row starts with a label


class Listing(NamedTuple):
    first: int
    width: int
    ends: tuple[int, int]  # the two columns of ids, in the file's order
    value: int
    year: int | None
    species: int | None
    headings: list[str]
    habitat: int | None = None


def layout_of(rows: Rows) -> Square | Listing:
    """Raises InputError."""
    filled = [
        (row, _trimmed(cells)) for row, cells in enumerate(rows.head.rows[:_SAMPLE]) if not is_remark(cells)
    ]
    while len(filled) > 1 and _is_title(filled[0][1], filled[-1][1]):
        filled.pop(0)
    if not filled:
        raise InputError("It holds no matrix and no list of links. Choose another file.")
    (first, top), body = filled[0], [cells for _, cells in filled[1:]]
    if any(map(any, rows.head.rows[:first])):
        rows.notes.append(LeftOut(f"Left out what stands above row {first + 1}."))
    width = max(len(cells) for _, cells in filled)
    if width > MOST_SITES + 1:
        raise InputError(f"It has {width} columns. {TOO_LARGE}")
    if _are_places([top, *body]):
        raise InputError(
            "Its rows look like latitudes and longitudes. If they are sites, head the columns lat and lon, "
            "and choose it as the sites. If it is a matrix, label it with the sites' ids."
        )
    named_ends = sum(bool(re.fullmatch(END, words_of(cell))) for cell in top[:_WIDEST_LIST])
    down = {id_key(cells[0]) for cells in body}
    if named_ends >= 2 and width <= 3 * _WIDEST_LIST and not down & set(map(id_key, top[1:])):
        return _listing(first, top, body)
    if width <= _WIDEST_LIST and not rows.is_whole:
        return _listing(first, top, body)
    count = len(rows.data_rows(first))
    square = _square(first, top, body, width, count)
    if square and ((square.across and square.has_side) or not _could_be_links([top, *body])):
        return square
    if 3 <= width <= _WIDEST_LIST and (top[0] and (count > width + 1 or _could_be_links([top, *body]))):
        return _listing(first, top, body)
    raise InputError(
        f"It has {count} rows and {width} columns, so it is no square matrix. Give it a row and a column for "
        "each site, or make it a list with three columns: from, to and share."
    )


def is_connectivity(rows: Rows) -> bool:
    """A table of sites with three columns reads as a list too, but no id comes twice in it.

    Raises InputError.
    """
    layout = layout_of(rows)
    if isinstance(layout, Square):
        if all(re.fullmatch(r"[VX]\d+", label) for label in layout.across):  # none, or R's own
            return True
        if layout.has_side:
            down = {id_key(row[0]) for row in rows.head.rows[layout.first :] if row}
            return bool(down & set(map(id_key, layout.across)))
        return layout.width > _WIDEST_LIST or not any(map(_is_text, layout.across))
    if layout.headings and all(re.fullmatch(END, words_of(layout.headings[end])) for end in layout.ends):
        return True
    pairs = [
        [row[end] for end in layout.ends]
        for row in rows.head.rows[layout.first :][:_SAMPLE]
        if len(row) > layout.ends[1] and not is_remark(row)
    ]
    return all(_is_id(cell) for pair in pairs for cell in pair) and len({pair[0] for pair in pairs}) < len(
        pairs
    )


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(column for column, cell in enumerate(cells, 1) if cell)]


def _is_title(cells: list[str], last: list[str]) -> bool:
    words = [cell for cell in cells if cell]
    return (cells[0].startswith("#") and cells[0] != "#" and len(cells) != len(last)) or (
        len(words) == 1 and len(last) > 2 and not like_a_number(words[0])
    )


def _is_text(cell: str) -> bool:
    return not (like_a_number(cell) or is_missing(cell))


def _is_id(cell: str) -> bool:
    return _is_text(cell) or whole_number(cell) is not None


def _are_labels(cells: list[str]) -> bool:
    return bool(cells) and all(map(_is_id, cells)) and len(set(cells)) == len(cells)


def _are_places(rows: list[list[str]]) -> bool:
    """Two or three bare places make a square too. Their degrees lie in two clusters, one in each column."""
    if len(rows) < 2 or {len(cells) for cells in rows} not in ({2}, {3}):
        return False
    try:
        columns = [[float(cell.replace(",", ".")) for cell in column] for column in zip(*rows, strict=True)]
    except ValueError:
        return False
    for pair in pairwise(columns):
        latitude, longitude = sorted(max(map(abs, column)) for column in pair)
        low, high = sorted(pair, key=min)
        if (
            latitude <= 90
            and 1 < longitude <= 360
            and all(all(column) and any(value % 1 for value in column) for column in pair)
            and min(high) - max(low) > max(max(column) - min(column) for column in pair)
        ):
            return True
    return False


def _lacks_a_label(corner: str, across: list[str], down: list[str]) -> bool:
    """Whether these are a matrix's labels but for a blank, and not its first row and column of numbers."""
    fewer, more = sorted(({id_key(cell) for cell in side if cell} for side in (across, down)), key=len)
    return (
        "" in across + down
        and not like_a_number(corner)
        and id_key(corner) not in more
        and all(map(_is_id, more))
        and len(more) >= len(down) - _is_text(corner)
        and bool(fewer)
        and fewer <= more
    )


def _could_be_links(rows: list[list[str]]) -> bool:
    """A few links can make a square too. They have two ids, and then a fraction."""
    rows = rows[1:] if all(map(_is_text, rows[0])) else rows
    if not all(3 <= len(cells) <= 5 and _is_id(cells[0]) and _is_id(cells[1]) for cells in rows):
        return False
    pairs = {tuple(cell for cell in cells if _is_id(cell)) for cells in rows}
    return len(pairs) == len(rows) and all(sum(not _is_id(cell) for cell in cells) == 1 for cells in rows)


def _square(first: int, top: list[str], body: list[list[str]], width: int, count: int) -> Square | None:
    size = width - is_total(top[-1])
    down = [cells[0] for cells in body]
    if count == size + 1 and _are_labels(top):
        return Square(first + 1, width, top, False)
    if count == size - 1 and _are_labels([top[0], *down]) and not any(map(_is_text, top[1:])):
        return Square(first, width, [], True)
    if count != size:
        return None
    if _lacks_a_label(top[0], across := top[1:] + [""] * (width - len(top)), down):
        return Square(first + 1, width, across, True)
    if len(top) == width - 1 and _are_labels(top) and _are_labels(down):  # R leaves the corner out
        return Square(first + 1, width, top, True)
    has_corner = not like_a_number(top[0]) or (
        size > 2 and set(map(id_key, down)) <= set(map(id_key, top[1:]))
    )
    if (
        has_corner
        and len(top) == width
        and all(map(_is_id, top[1:] + down))
        and (_are_labels(down) or _are_labels(top[1:]))
    ):
        if (
            top[0]
            and _is_text(top[0])
            and width <= 5
            and all(map(_is_text, top))
            and _could_be_links([top, *body])
        ):
            return None
        return Square(first + 1, width, top[1:], True)
    return Square(first, width, [], False)


def _listing(first: int, top: list[str], body: list[list[str]]) -> Listing:
    width = max(map(len, [top, *body[:1]]))
    if not any(like_a_number(cell) for cell in top):
        return _with_headings(first + 1, [""] * (width - len(top)) + top, body)
    columns = [[cells[column] for cells in [top, *body] if column < len(cells)] for column in range(width)]
    rest = list(range(width))
    years = [column for column in rest if all(whole_number(cell) in _YEARS for cell in columns[column])]
    year = rest.pop(years[0] if years[0] == 0 else years[-1]) if years and len(rest) > 3 else None
    texts = [column for column in rest if all(map(_is_text, columns[column]))]
    species = None
    if len(rest) > 3 and (len(texts) == 1 or rest[-1] in texts):
        rest.remove(species := texts[-1])
    if len(rest) != 3:
        raise InputError(
            f"It has {width} columns with no headings. Head them from, to and share, and any others year "
            "or species."
        )
    return Listing(first, width, (rest[0], rest[1]), rest[2], year, species, [])


def _with_headings(first: int, headings: list[str], body: list[list[str]]) -> Listing:
    rest = [column for column, heading in enumerate(headings) if heading]

    def take(pattern: str, count: int) -> list[int]:
        """The columns with such a heading, if there are just so many."""
        found = [column for column in rest if re.fullmatch(pattern, words_of(headings[column]))]
        if len(found) != count:
            return []
        rest[:] = [column for column in rest if column not in found]
        return found

    year = take(YEAR, 1) if len(rest) > 3 else []
    species = take(_SPECIES, 1) if len(rest) > 3 else []
    habitat = take(_HABITAT, 1) if len(rest) > 3 else []
    if any(cell and not _is_id(cell) for row in body for column in habitat for cell in row[column:][:1]):
        habitat = []  # amounts of it, and not kinds
    value = take(_VALUE, 1)
    ends = take(END, 2)
    if not ends and len(rest) == 3 - len(value):
        ends, rest[:] = rest[:2], rest[2:]
    numeric = [
        column for column in rest if any(column < len(row) and like_a_number(row[column]) for row in body)
    ]
    value = value or (numeric if len(numeric) == 1 else [])
    if not (ends and value):
        raise InputError(
            f"Its columns are {listed([quoted(one) for one in headings if one])}. A list of links needs one "
            "column each headed from, to and share, and may have year, species and habitat."
        )
    return Listing(
        first,
        len(headings),
        (ends[0], ends[1]),
        value[0],
        next(iter(year), None),
        next(iter(species), None),
        headings,
        next(iter(habitat), None),
    )
