"""An ocean model's numbers as its file has them, before anyone has said which way they run."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

from engine.archive import BAD_NPY
from engine.base import Array
from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS, MOST_SITES
from engine.base.progress import checkpoint
from engine.base.text import listed, quoted
from engine.imports.seascape.link_layouts import TOO_LARGE, Listing, Square, layout_of
from engine.imports.seascape.link_rows import Rows, is_total
from engine.models.seascape.inputs import MOST_STOCKS, MOST_YEARS
from engine.tables.grid import letters
from engine.tables.site_ids import as_id, id_key, ids_named

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".npy")
_NPY = b"\x93NUMPY"
_OTHER_FORMATS = (
    b"CDF\x01",
    b"CDF\x02",
    b"\x89HDF",
    b"MATLAB",
    b"%%Matrix",
    b"\x1f\x8b",
    b"\x80\x04",
    b"\x80\x05",
)
_CELLS_AT_ONCE = 4_000_000
_SPARE_LINES = 100  # for headings and notes


class Part(NamedTuple):
    species: str
    year: str
    matrix: Any  # a SciPy `csr_array`. Its rows are the file's rows, or the ids in a list's first column


@dataclass(frozen=True, eq=False)
class LinkFile:
    name: str
    labels: tuple[str, ...] | None  # of the rows, and equally of the columns. None for a bare matrix
    parts: tuple[Part, ...]
    is_list: bool = False
    headings: tuple[str, ...] = ()  # of a list's two columns of ids
    repeats: int = 0  # links that were listed again, and have been added up
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return int(self.parts[0].matrix.shape[0])


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Puts a file's name in front of any fault."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error.problem}", cell=error.cell) from None


def read_links(path: str | os.PathLike[str]) -> LinkFile:
    """A labelled or bare matrix, a list of links, or .npy. Raises InputError, naming the file."""
    path = Path(path)
    with naming(path.name):
        start = read_start(path, 8)
        if start.startswith(_OTHER_FORMATS) or path.suffix.lower() == ".npz":
            raise InputError(
                "Holdfast cannot read this format. Save the matrix as CSV, or from NumPy as .npy."
            )
        if start.startswith(_NPY):
            found = _from_npy(path)
        else:
            rows = Rows(path)
            layout = layout_of(rows)
            found = _from_square(rows, layout) if isinstance(layout, Square) else _from_list(rows, layout)
            found = replace(found, notes=(*rows.head.notes, *rows.notes, *found.notes))
        found = _without_gaps(found)
        if not any(part.matrix.nnz for part in found.parts):
            raise InputError("Every number in it is 0, so no larvae go anywhere. Choose another file.")
        return replace(found, name=path.name)


def _without_gaps(found: LinkFile) -> LinkFile:
    gaps = 0
    for part in found.parts:
        missing = np.isnan(part.matrix.data)
        gaps += int(missing.sum())
        part.matrix.data[missing] = 0
        part.matrix.eliminate_zeros()
    return (
        replace(found, notes=(*found.notes, f"Entries with no value are taken as 0: {gaps}."))
        if gaps
        else found
    )


def _stacked(blocks: Iterable[Array], room: int = MOST_LINKS) -> Any:
    """Dense blocks of rows as one sparse matrix."""
    sparse = []
    for block in blocks:
        checkpoint()
        room -= int(np.count_nonzero(block))
        if room < 0:
            raise InputError(TOO_LARGE)
        sparse.append(scipy.sparse.csr_array(block))
    return scipy.sparse.vstack(sparse, format="csr")


def _from_npy(path: Path) -> LinkFile:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (*BAD_NPY, OSError):
        raise InputError("It is damaged, or holds Python objects. Save a plain array of numbers.") from None
    if (
        array.dtype.kind not in "fiub"
        or array.ndim not in (2, 3)
        or array.shape[-1] != array.shape[-2]
        or not array.size
    ):
        raise InputError(
            f"It holds an array of {array.dtype.name} with the shape {array.shape}. Save a square matrix of "
            "numbers, or several as [year, site, site]."
        )
    years, size = array if array.ndim == 3 else array[None], array.shape[-1]
    if size > MOST_SITES:
        raise InputError(TOO_LARGE)
    _check_groups(len(years), 1)
    step = math.ceil(_CELLS_AT_ONCE / size)
    parts: list[Part] = []
    for year, square in enumerate(years, 1):
        blocks = (np.asarray(square[row : row + step], float) for row in range(0, size, step))
        matrix = _stacked(blocks, MOST_LINKS - sum(part.matrix.nnz for part in parts))
        if (faulty := (matrix.data < 0) | np.isinf(matrix.data)).any():
            row, column = (int(one[faulty.argmax()]) for one in matrix.tocoo().coords)
            raise InputError(
                f"Entry [{row}, {column}] is negative or infinite, which it cannot be. Correct it."
            )
        parts.append(Part("", str(year) if len(years) > 1 else "", matrix))
    return LinkFile("", None, tuple(parts))


def _from_square(rows: Rows, layout: Square) -> LinkFile:
    across, notes = layout.across, []
    if across and is_total(across[-1]):
        across = across[:-1]
        notes.append("Left out the last column: a total.")
    numeric = range(layout.has_side, layout.width - len(notes))
    down: list[str] = []

    def numbers() -> Iterator[Array]:
        for block in rows.blocks(layout.first, layout.width, numeric):
            down.extend(cell.strip() for cell in block.texts[:, : int(layout.has_side)].ravel())
            yield block.numbers

    matrix = _stacked(numbers())
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"It has {matrix.shape[0]} rows and {matrix.shape[1]} columns of numbers. Make it square."
        )
    if across == [f"V{place}" for place in range(1, len(across) + 1)] != down:
        across = []  # R's names for columns that have none
    elif across != down and across and all(re.fullmatch(r"X\d+", label) for label in across):
        across = [label[1:] for label in across]  # R puts an X before a name that is a number
    for labels, side in ((down, "rows"), (across, "columns")):
        if twice := _repeated(labels):
            raise InputError(f"Two {side} are labelled {ids_named(twice)}. Give each its own site's id.")
    if across and down:
        matrix = matrix[:, _columns_in_order(across, down)]
    return LinkFile("", tuple(down or across) or None, (Part("", "", matrix),), notes=tuple(notes))


def _repeated(labels: Sequence[str]) -> list[str]:
    firsts: dict[str, int] = {}
    return [label for place, label in enumerate(labels) if firsts.setdefault(id_key(label), place) != place]


def _columns_in_order(across: list[str], down: list[str]) -> list[int]:
    columns = {id_key(label): column for column, label in enumerate(across)}
    if lacking := [label for label in down if id_key(label) not in columns]:
        rows = set(map(id_key, down))
        spare = [label for label in across if id_key(label) not in rows]
        raise InputError(
            f"Its rows and columns have different labels. Only rows have {ids_named(lacking)}, and only "
            f"columns have {ids_named(spare)}. Label both with the sites' ids."
        )
    return [columns[id_key(label)] for label in down]


class _Codes:
    """Numbers the distinct texts of a column, in the order that they come."""

    def __init__(self) -> None:
        self.seen: defaultdict[str, int] = defaultdict(count().__next__)

    def of(self, cells: np.ndarray) -> np.ndarray:
        codes = np.fromiter(map(self.seen.__getitem__, cells.tolist()), np.int32, len(cells))
        if len(self.seen) > 3 * MOST_SITES:  # each id may be written in a few ways
            raise InputError(TOO_LARGE)
        return codes

    def merged(self, blocks: list[np.ndarray]) -> tuple[list[str], np.ndarray]:
        """The distinct ids, and each cell's place among them. "7" and "7.0" are one."""
        labels: dict[str, tuple[int, str]] = {}
        places = [labels.setdefault(id_key(text), (len(labels), str(as_id(text))))[0] for text in self.seen]
        return [label for _, label in labels.values()], np.array(places, np.int32)[np.concatenate(blocks)]


def _from_list(rows: Rows, layout: Listing) -> LinkFile:
    if rows.has_over(MOST_LINKS + _SPARE_LINES):
        raise InputError(TOO_LARGE)
    sites = _Codes()
    coders = dict.fromkeys(layout.ends, sites)
    coders |= {column: _Codes() for column in (layout.species, layout.year) if column is not None}
    codes: dict[int, list[np.ndarray]] = {column: [] for column in coders}
    numbers = []
    for block in rows.blocks(layout.first, layout.width, range(layout.value, layout.value + 1)):
        numbers.append(block.numbers[:, 0].copy())
        for column, coder in coders.items():
            codes[column].append(coder.of(block.texts[:, column - (column > layout.value)]))
    if not sites.seen:
        raise InputError("It has headings, but no links. Choose another file.")
    values = np.concatenate(numbers)
    names, places = {}, {}
    for column, coder in coders.items():
        names[column], places[column] = coder.merged(codes.pop(column))
        if "" in names[column] and (empty := places[column] == names[column].index("")).any():
            raise InputError(
                f"Link {empty.argmax() + 1} has nothing in column {letters(column)}. Fill it in."
            )
    labels = names[layout.ends[0]]
    if len(labels) > MOST_SITES or len(values) > MOST_LINKS:
        raise InputError(TOO_LARGE)

    def groups(column: int | None) -> tuple[list[str], np.ndarray]:
        return ([""], np.zeros(len(values), np.int16)) if column is None else (names[column], places[column])

    (species, of_species), (years, of_year) = groups(layout.species), groups(layout.year)
    _check_groups(len(years), len(species))
    group = (of_species * len(years) + of_year).astype(np.int16)
    order = np.argsort(group, kind="stable")
    parts = []
    for code, chosen in enumerate(np.split(order, np.cumsum(np.bincount(group))[:-1])):
        checkpoint()
        if len(chosen):
            ends = tuple(places[end][chosen] for end in layout.ends)
            matrix = scipy.sparse.coo_array((values[chosen], ends), shape=(len(labels),) * 2).tocsr()
            parts.append(Part(species[code // len(years)], years[code % len(years)], matrix))
    headings = tuple(layout.headings[end] for end in layout.ends) if layout.headings else ()
    repeats = len(values) - sum(part.matrix.nnz for part in parts)
    return LinkFile("", tuple(labels), tuple(parts), True, headings, repeats, tuple(_column_notes(layout)))


def _column_notes(layout: Listing) -> Iterator[str]:
    roles = {layout.value: "numbers", layout.year: "years", layout.species: "species"}
    if layout.width > 3 and not layout.headings:
        found = [
            f"the {role} in column {letters(column)}" for column, role in roles.items() if column is not None
        ]
        yield f"It has no headings, and is read with {listed(found)}."
    used = {*roles, *layout.ends}
    if unused := [quoted(name) for column, name in enumerate(layout.headings) if name and column not in used]:
        yield (
            f"Its numbers are those under {quoted(layout.headings[layout.value])}. Left out: "
            f"{listed(unused)}."
        )


def _check_groups(years: int, species: int) -> None:
    if years > MOST_YEARS:
        raise InputError(f"It has {years} years, and there can be at most {MOST_YEARS}. Average some first.")
    if species > MOST_STOCKS:
        raise InputError(f"It has {species} species, and there can be at most {MOST_STOCKS}. Keep fewer.")
