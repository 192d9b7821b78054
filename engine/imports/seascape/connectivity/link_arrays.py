"""Finding the matrices among a file's arrays: which dimensions are sites, which are years, and the ids."""

import math
import re
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from engine.base.errors import InputError
from engine.base.map_parameters import MOST_SITES
from engine.base.text import exact, listed, quoted
from engine.imports.seascape.connectivity.array_files import Arrays, StoredArray
from engine.imports.seascape.connectivity.link_layouts import END, TOO_LARGE, YEAR
from engine.tables.units import words_of

_NO_SITES = r"(.* )?(lon|lat|longitude|latitude|x|y|xi|eta|bnds|bounds|nv)( rho| u| v)?"
_IDS = r"(.* )?(ids?|puid|names?|labels?|codes?)|(site|reef)s?"
_MOST_MATRICES = 1000  # in one array, to choose from
_CELLS_AT_ONCE = 4_000_000


class Matrix(NamedTuple):
    """A square of sites in an array, perhaps for several years."""

    source: str  # the array's name
    array: StoredArray
    sides: tuple[int, int]  # the dimensions of its rows and columns
    years: tuple[int, ...]  # dimensions
    fixed: dict[int, int]  # its place along any others

    @property
    def year_count(self) -> int:
        return math.prod(self.array.shape[axis] for axis in self.years)

    def blocks(self, year: int) -> Iterator[Any]:
        """Its rows, a few at a time. Raises InputError."""
        shape = self.array.shape
        size = shape[self.sides[0]]
        if size > MOST_SITES or size**2 * self.year_count > MOST_SITES**2:
            raise InputError(TOO_LARGE)
        index: dict[int, Any] = dict.fromkeys(range(len(shape)), 0) | self.fixed
        for axis in reversed(self.years):
            year, index[axis] = divmod(year, shape[axis])
        step = math.ceil(_CELLS_AT_ONCE / size)
        for row in range(0, size, step):
            index |= {self.sides[0]: slice(row, min(row + step, size)), self.sides[1]: slice(None)}
            yield (block := self.array.read(tuple(index.values())))
            if block.shape[0] == size:  # a sparse array comes whole
                return


def matrices_in(arrays: Arrays, years_first: bool) -> dict[str, Matrix]:
    """By the names that a user chooses from. `years_first` settles an array whose three sides are equal.

    Raises InputError if there is none.
    """
    found: dict[str, Matrix] = {}
    for name, array in arrays.items():
        found |= dict(_matrices(name, array, arrays, years_first))
    if not found:
        shapes = [
            f"{quoted(name) if name else 'an array'} ({' × '.join(map(str, one.shape)) or 1})"
            for name, one in arrays.items()
        ]
        raise InputError(
            f"It holds {listed(shapes) or 'nothing'}, but no square matrix of numbers whose sites can be "
            "told from its years. Save one with a row and a column for each site."
        )
    return found


def _matrices(
    name: str, array: StoredArray, arrays: Arrays, years_first: bool
) -> Iterator[tuple[str, Matrix]]:
    shape, words = array.shape, [words_of(one) for one in array.dimensions]
    axes = [axis for axis, length in enumerate(shape) if length > 1 or (not name and axis >= len(shape) - 2)]
    if not array.is_numeric or 0 in shape or (not words and len(axes) > (2 if array.is_sparse else 3)):
        return
    times = [axis for axis in axes if words and re.fullmatch(f"{YEAR}|t", words[axis])]
    places = [
        axis for axis in axes if not (axis in times or (words and re.fullmatch(_NO_SITES, words[axis])))
    ]
    pairs = [(row, column) for row, column in combinations(places, 2) if shape[row] == shape[column]]
    if len(pairs) > 1 and words:
        pairs = [
            (row, column)
            for row, column in pairs
            if words[row] == words[column] or all(re.fullmatch(END, words[axis]) for axis in (row, column))
        ]
    elif years_first:
        pairs = pairs[-1:]
    if len(pairs) != 1:
        return
    rest = [axis for axis in axes if axis not in pairs[0]]
    years = tuple(times if words else rest)
    # Another dimension, such as larval duration, holds alternatives, whose mean would mean nothing.
    others = [axis for axis in rest if axis not in years]
    if math.prod(shape[axis] for axis in others) > _MOST_MATRICES:
        return
    steps = []
    for axis in others:
        dimension = array.dimensions[axis]
        _, labels = _along(arrays, name, dimension, shape[axis])
        if len(set(labels)) != shape[axis]:
            labels = [str(place + 1) for place in range(shape[axis])]
        steps.append([(place, f":{dimension}={label}") for place, label in enumerate(labels)])
    for step in product(*steps):
        fixed = {axis: place for axis, (place, _) in zip(others, step, strict=True)}
        yield name + "".join(label for _, label in step), Matrix(name, array, pairs[0], years, fixed)


def _along(arrays: Arrays, beside: str, dimension: str, length: int) -> tuple[str, list[str]]:
    """The name and values of the array that labels a dimension, which is "" if the format names none."""
    group = beside[: beside.rfind("/") + 1]
    fitting = [
        name
        for name, one in arrays.items()
        if math.prod(one.shape) == length == max(one.shape, default=0)
        and one.dimensions == ((dimension,) if dimension else ())
        and not one.is_sparse
        and (one.is_numeric or len(one.shape) == 1)
        and name[: name.rfind("/") + 1] in ("", group)
    ]
    names = [name for name in (group + dimension, dimension) if name in fitting]
    if not names:
        names = [name for name in fitting if re.fullmatch(_IDS, words_of(name))]
        names = [name for name in names if re.search(r"ids?$", name.lower())] or names
        if len({tuple(_texts(arrays[name])) for name in names}) != 1:  # each side may have a copy
            return "", []
    return names[0], _texts(arrays[names[0]])


def _texts(array: StoredArray) -> list[str]:
    values = np.ravel(array.read((slice(None),) * len(array.shape)))
    texts = map(exact, values) if array.is_numeric else values.astype(str).tolist()
    return [text.strip() for text in texts]


def ids_of(matrix: Matrix, arrays: Arrays) -> list[tuple[str, list[str]]]:
    """For the rows and for the columns: the array of their ids and its values, or else nothing."""
    found = []
    for axis in matrix.sides:
        dimension = matrix.array.dimensions[axis] if matrix.array.dimensions else ""
        name, ids = _along(arrays, matrix.source, dimension, matrix.array.shape[axis])
        is_a_measure = name and arrays[name].is_numeric and any("." in one for one in ids)  # such as latitude
        found.append(("", []) if is_a_measure else (name, ["" if one == "nan" else one for one in ids]))
    return found
