"""An ocean model's numbers as its file has them, before anyone has said which way they run."""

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

from engine.base import Array
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS, MOST_SITES
from engine.base.progress import checkpoint
from engine.base.text import LeftOut, listed, quoted
from engine.imports.map_files import ARRAY_SUFFIXES
from engine.imports.seascape.connectivity.array_files import Arrays, array_opener
from engine.imports.seascape.connectivity.link_arrays import ids_of, matrices_in
from engine.imports.seascape.connectivity.link_layouts import TOO_LARGE, Listing, Square, layout_of
from engine.imports.seascape.connectivity.link_rows import Rows, is_total
from engine.models.seascape.inputs.seascape import MOST_STOCKS, MOST_YEARS
from engine.tables.columns import folded
from engine.tables.grid import letters
from engine.tables.site_ids import as_id, id_key, ids_named

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", *ARRAY_SUFFIXES)
_SPARE_LINES = 100  # for headings and notes
_NO_LABEL = "The label is blank. Fill in its site's id."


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
    headings: tuple[str, ...] = ()  # of a list's two columns of ids, or an array's two dimensions
    repeats: int = 0  # links that were listed again, and have been added up
    notes: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()  # the names of all the file's matrices, of which this is one

    @property
    def size(self) -> int:
        return int(self.parts[0].matrix.shape[0])


class Unchosen(InputError):
    """The file has several matrices, and the user must name one of `choices`."""

    choices: tuple[str, ...] = ()


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Puts a file's name in front of any fault."""
    try:
        yield
    except InputError as error:
        fault = InputError(f"{name}: {error.problem}", cell=error.cell)
        if isinstance(error, Unchosen):
            fault = Unchosen(fault.problem)
            fault.choices = error.choices
        raise fault from None


def read_links(path: str | os.PathLike[str], matrix: str = "") -> LinkFile:
    """A labelled or bare matrix, a list of links, or an array from NumPy, MATLAB or NetCDF.

    `matrix` names one of a file's arrays, or one of a list's habitats. Raises InputError, naming the file.
    """
    path = Path(path)
    with naming(path.name):
        if opener := array_opener(path):
            with opener(path) as arrays:
                found = _from_arrays(arrays, matrix, years_first=path.suffix.lower().startswith(".np"))
        else:
            rows = Rows(path)
            layout = layout_of(rows)
            found = (
                _from_square(rows, layout) if isinstance(layout, Square) else _from_list(rows, layout, matrix)
            )
            gaps = sum(_without_gaps(part.matrix) for part in found.parts)
            found = replace(found, notes=(*rows.head.notes, *rows.notes, *found.notes, *_gap_notes(gaps)))
        if not any(part.matrix.nnz for part in found.parts):
            raise InputError("Every number in it is 0, so no larvae go anywhere. Choose another file.")
        return replace(found, name=path.name)


def _chosen(names: Sequence[str], wanted: str, things: str) -> str:
    """Raises Unchosen."""
    fitting = [name for name in names if name == wanted] or [
        name for name in names if not (name and wanted) or folded(name) == folded(wanted)
    ]
    if len(fitting) == 1:
        return fitting[0]
    lacking = f", but not {quoted(wanted)}" if wanted else ""
    error = Unchosen(f"It has {things} {listed(list(map(quoted, names)), 20)}{lacking}. Choose one by name.")
    error.choices = tuple(names)
    raise error


def _without_gaps(matrix: Any) -> int:
    """Puts 0 for each entry with no value, and counts them."""
    missing = np.isnan(matrix.data)
    matrix.data[missing] = 0
    matrix.eliminate_zeros()
    return int(missing.sum())


def _gap_notes(gaps: int) -> list[str]:
    return [f"Entries with no value are taken as 0: {gaps}."] if gaps else []


def _stacked(blocks: Iterable[Any], room: int) -> tuple[Any, int]:
    """Blocks of rows as one sparse matrix, and how many entries had no value."""
    sparse, gaps = [], 0
    for block in blocks:
        checkpoint()
        if block.dtype.kind == "c":
            raise InputError("Its numbers are complex. Save their real parts.")
        if hasattr(block, "check_format"):  # SciPy trusts a file's indices, and would crash on false ones
            block.check_format()
        with np.errstate(invalid="ignore"):
            sparse.append(scipy.sparse.csr_array(block.astype(float, copy=False), copy=True))
        gaps += _without_gaps(sparse[-1])
        room -= sparse[-1].nnz
        if room < 0:
            raise InputError(TOO_LARGE)
    return scipy.sparse.vstack(sparse, format="csr"), gaps


def _from_arrays(arrays: Arrays, wanted: str, years_first: bool) -> LinkFile:
    matrices = matrices_in(arrays, years_first)
    name = _chosen(list(matrices), wanted, "the matrices" if len(matrices) > 1 else "the matrix")
    found = matrices[name]
    _check_groups(found.year_count, 1)
    years: dict[str, Any] = {}
    gaps = 0
    for year in range(found.year_count):
        matrix, missing = _stacked(found.blocks(year), MOST_LINKS - sum(one.nnz for one in years.values()))
        if (faulty := (matrix.data < 0) | np.isinf(matrix.data)).any():
            row, column = (int(one[faulty.argmax()]) + 1 for one in matrix.tocoo().coords)
            raise InputError(f"Row {row}, column {column} is negative or infinite. Correct it.")
        if missing < matrix.shape[0] ** 2:  # a year that was never run would dilute the mean
            years[str(year + 1) if found.years else ""] = matrix
            gaps += missing
    if not years:
        raise InputError("None of its entries has a value. Choose another file.")
    (row_ids, down), (column_ids, across) = ids_of(found, arrays)
    for source, ids in ((row_ids, down), (column_ids, across)):
        if "" in ids:
            raise InputError(f"Id {ids.index('') + 1} of {quoted(source)} is blank. Fill it in.")
    order = _columns_in_order(across, down)
    dimensions = found.array.dimensions
    headings = tuple(dimensions[axis] for axis in found.sides) if dimensions else ()
    notes = [f"The matrix is {quoted(name)}."] if name else []
    if headings:
        notes.append(f"Its rows run along {quoted(headings[0])}, and its columns {quoted(headings[1])}.")
    elif found.years:
        notes.append(f"Its dimension of length {found.year_count} is taken as years.")
    if sources := [quoted(one) for one in dict.fromkeys((row_ids, column_ids)) if one]:
        notes.append(f"Its ids are from {listed(sources)}.")
    if len(years) < found.year_count:
        notes.append(LeftOut(f"Left out the years with no values: {found.year_count - len(years)}."))
    used = {name, row_ids, column_ids, *dimensions, *(one.source for one in matrices.values())}
    if unused := [
        quoted(one) for one in matrices | arrays if one != name and (one in matrices or one not in used)
    ]:
        notes.append(LeftOut(f"Left out: {listed(unused)}."))
    return LinkFile(
        "",
        tuple(down or across) or None,
        tuple(Part("", year, matrix[:, order]) for year, matrix in years.items()),
        headings=headings,
        notes=(*notes, *_gap_notes(gaps)),
        choices=tuple(matrices),
    )


def _from_square(rows: Rows, layout: Square) -> LinkFile:
    across = layout.across
    notes: list[str] = []
    if across and is_total(across[-1]):
        across = across[:-1]
        notes.append(LeftOut("Left out the last column: a total."))
    numeric = range(layout.has_side, layout.width - len(notes))
    down: list[str] = []

    def numbers() -> Iterator[Array]:
        for block in rows.blocks(layout.first, layout.width, numeric):
            down.extend(cell.strip() for cell in block.texts[:, : int(layout.has_side)].ravel())
            yield block.numbers

    matrix, gaps = _stacked(numbers(), MOST_LINKS)
    if "" in across:
        raise rows.head.fault(layout.first - 1, across.index("") + layout.has_side, _NO_LABEL)
    if "" in down:
        raise rows.head.fault(rows.data_rows(layout.first)[down.index("")], 0, _NO_LABEL)
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"It has {matrix.shape[0]} rows and {matrix.shape[1]} columns of numbers. Make it square."
        )
    if across == [f"V{place}" for place in range(1, len(across) + 1)] != down:
        across = []  # R's names for columns that have none
    elif across != down and across and all(re.fullmatch(r"X\d+", label) for label in across):
        across = [label[1:] for label in across]  # R puts an X before a name that is a number
    part = Part("", "", matrix[:, _columns_in_order(across, down)])
    return LinkFile("", tuple(down or across) or None, (part,), notes=(*notes, *_gap_notes(gaps)))


def _repeated(labels: Sequence[str]) -> list[str]:
    firsts: dict[str, int] = {}
    return [label for place, label in enumerate(labels) if firsts.setdefault(id_key(label), place) != place]


def _columns_in_order(across: list[str], down: list[str]) -> list[int] | slice:
    for labels, side in ((down, "rows"), (across, "columns")):
        if twice := _repeated(labels):
            raise InputError(f"Two {side} are labelled {ids_named(twice)}. Give each its own site's id.")
    if not (across and down):
        return slice(None)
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


def _from_list(rows: Rows, layout: Listing, wanted: str) -> LinkFile:
    if rows.has_over(MOST_LINKS + _SPARE_LINES):
        raise InputError(TOO_LARGE)
    sites = _Codes()
    coders = dict.fromkeys(layout.ends, sites)
    coders |= {
        column: _Codes() for column in (layout.species, layout.year, layout.habitat) if column is not None
    }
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
    labels, notes = names[layout.ends[0]], list(_column_notes(layout))
    habitats = [] if layout.habitat is None else names[layout.habitat]
    if layout.habitat is not None:
        habitat = _chosen(habitats, wanted, "links for")
        kept = places[layout.habitat] == habitats.index(habitat)
        values, places = values[kept], {column: found[kept] for column, found in places.items()}
        linked = np.union1d(*(places[end] for end in layout.ends))
        labels = [labels[site] for site in linked]
        places |= {end: np.searchsorted(linked, places[end]) for end in layout.ends}
        notes.append(f"Its links are those for {quoted(habitat)}.")
        if others := [quoted(one) for one in habitats if one != habitat]:
            notes.append(LeftOut(f"Left out the links for {listed(others)}."))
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
    return LinkFile("", tuple(labels), tuple(parts), True, headings, repeats, tuple(notes), tuple(habitats))


def _column_notes(layout: Listing) -> Iterator[str]:
    roles = {layout.value: "numbers", layout.year: "years", layout.species: "species"}
    if layout.width > 3 and not layout.headings:
        found = [
            f"the {role} in column {letters(column)}" for column, role in roles.items() if column is not None
        ]
        yield f"It has no headings, and is read with {listed(found)}."
    used = {*roles, *layout.ends, layout.habitat}
    if unused := [quoted(name) for column, name in enumerate(layout.headings) if name and column not in used]:
        yield f"Its numbers are those under {quoted(layout.headings[layout.value])}."
        yield LeftOut(f"Left out the columns headed {listed(unused)}.")


def _check_groups(years: int, species: int) -> None:
    if years > MOST_YEARS:
        raise InputError(f"It has {years} years, and there can be at most {MOST_YEARS}. Average some first.")
    if species > MOST_STOCKS:
        raise InputError(f"It has {species} species, and there can be at most {MOST_STOCKS}. Keep fewer.")
