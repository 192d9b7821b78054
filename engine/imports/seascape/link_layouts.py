"""Telling a square matrix from a list of links, and finding their labels and columns."""

import re
from typing import NamedTuple

from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS, MOST_SITES
from engine.base.text import listed, quoted
from engine.imports.seascape.link_rows import Rows, is_remark, is_total
from engine.tables.grid import is_missing, like_a_number
from engine.tables.site_ids import id_key, whole_number
from engine.tables.units import words_of

TOO_LARGE = (
    f"There can be at most {MOST_SITES} sites and {MOST_LINKS // 10**6} million links. Merge neighbouring "
    "sites, keep a smaller region, or leave out the weakest links."
)
FROM = r".*\b(from|source|src|origin|release|donor|start|spawn\w*|natal)\b.*"
TO = r".*\b(to|sink|dest\w*|dst|target|settle(ment)?|recipient|receiv\w*|end|arrival)\b.*"
_END = rf"{FROM}|{TO}|(id|pu|puid|site|node|reef) ?[12]|[ij]|row|col(umn)?"
_YEAR = r"(.* )?(years?|yr|time|season|date|month|period)"
_SPECIES = r"(species|sp|spp|taxon|stock|type)( name| id| code)?"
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
        rows.notes.append(f"Left out what stands above row {first + 1}.")
    width = max(len(cells) for _, cells in filled)
    if width > MOST_SITES + 1:
        raise InputError(f"It has {width} columns. {TOO_LARGE}")
    named_ends = sum(bool(re.fullmatch(_END, words_of(cell))) for cell in top[:_WIDEST_LIST])
    down = {id_key(cells[0]) for cells in body}
    if named_ends >= 2 and width <= 3 * _WIDEST_LIST and not down & set(map(id_key, top[1:])):
        return _listing(first, top, body)
    if width <= _WIDEST_LIST and not rows.is_whole:
        return _listing(first, top, body)
    count = rows.count_from(first)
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
    if layout.headings and all(re.fullmatch(_END, words_of(layout.headings[end])) for end in layout.ends):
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

    year = take(_YEAR, 1) if len(rest) > 3 else []
    species = take(_SPECIES, 1) if len(rest) > 3 else []
    value = take(_VALUE, 1)
    ends = take(_END, 2)
    if not ends and len(rest) == 3 - len(value):
        ends, rest[:] = rest[:2], rest[2:]
    numeric = [
        column for column in rest if any(column < len(row) and like_a_number(row[column]) for row in body)
    ]
    value = value or (numeric if len(numeric) == 1 else [])
    if not (ends and value):
        raise InputError(
            f"Its columns are {listed([quoted(one) for one in headings if one])}. A list of links needs one "
            "column each headed from, to and share, and may have year and species."
        )
    return Listing(
        first,
        len(headings),
        (ends[0], ends[1]),
        value[0],
        next(iter(year), None),
        next(iter(species), None),
        headings,
    )
