"""Declarations of the inputs that are large arrays: a number for each site, outlines, and matrices.

In a session they are plain lists. In a packed file, `engine.archive` has them stored apart: it passes a
`Shelf` as the serializer's context, and puts each array back as a `Frozen` before the session is checked.
"""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from engine.base.arrays import Frozen, Links, Rings
from engine.base.errors import InputError
from engine.base.parameters import Number, Parameter

MOST_SITES = 50_000
MOST_LINKS = 20_000_000
MOST_POINTS = 5_000_000
STORED = "stored_array"  # the key that stands for an array kept apart
_MOST_INLINE = 4000  # values; a longer array is kept apart, if there is a shelf
_MOST_DENSE = 60  # sites; a larger matrix is written as a list of links


class Shelf(dict[str, Frozen]):
    """The arrays that are kept apart, by digest: those with more values than `most_inline`."""

    def __init__(self, most_inline: int = _MOST_INLINE) -> None:
        super().__init__()
        self.most_inline = most_inline


def _shelved(values: Frozen, shelf: Shelf) -> dict[str, str]:
    shelf[values.digest] = values
    return {STORED: values.digest}


def _numbers(given: object, dimensions: int, problem: str) -> np.ndarray:
    """Raises InputError unless it is a regular array of real numbers, or of numbers in quotes."""
    if isinstance(given, Frozen):
        given = given.array
    if not isinstance(given, list | tuple | np.ndarray):
        raise InputError(problem)
    try:
        array = np.asarray(given)
        if array.dtype.kind in "UO":
            array = np.vectorize(_ANY_NUMBER.check, otypes=[float])(array.astype(object))
    except InputError as error:
        raise InputError(f"{problem} {error.problem}") from None
    except (ValueError, TypeError, OverflowError):
        raise InputError(problem) from None
    if array.dtype.kind not in "fiu" or (array.ndim != dimensions and array.shape != (0,)):
        raise InputError(problem)
    return array


_ANY_NUMBER = Number(label="Each entry", help="", low=-1e300, high=1e300)


@dataclass(frozen=True, kw_only=True)
class ArrayParameter(Parameter):
    """None stands for an input that is not given."""

    beside: str = "data"  # no form shows it

    def written(self, value: Any, shelf: Shelf | None) -> object:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        def write(value: Any, info: core_schema.SerializationInfo) -> object:
            return None if value is None else self.written(value, info.context)

        return core_schema.no_info_plain_validator_function(
            lambda value: None if value is None else self.check(value),
            serialization=core_schema.plain_serializer_function_ser_schema(write, info_arg=True),
        )


@dataclass(frozen=True, kw_only=True)
class BySite(ArrayParameter):
    low: float
    high: float

    def check(self, value: object) -> Frozen:
        if (
            isinstance(value, list | tuple | np.ndarray | Frozen)
            and np.ndim(value[:1])
            and len(value) > MOST_SITES
        ):
            raise InputError(
                f"There can be at most {MOST_SITES} sites, not {len(value)}. Merge neighbouring ones."
            )
        array = _numbers(value, 1, f"{self.label} must be a list with a number for each site.")
        outside = ~((array >= self.low) & (array <= self.high))
        if outside.any():
            allowed = Number(label="", help="", low=self.low, high=self.high).allowed
            raise InputError(f"{self.label} of site {np.argmax(outside) + 1} must be {allowed}.")
        return value if isinstance(value, Frozen) and array.dtype == float else Frozen(array)

    def written(self, value: Frozen, shelf: Shelf | None) -> object:
        return list(value) if shelf is None or len(value) <= shelf.most_inline else _shelved(value, shelf)


@dataclass(frozen=True, kw_only=True)
class Outlines(ArrayParameter):
    def check(self, value: object) -> Rings:
        if isinstance(value, Rings):
            rings = value
        elif isinstance(value, dict) and value.keys() == {"points", "starts"}:
            rings = self._stored(value["points"], value["starts"])
        elif isinstance(value, list | tuple):
            arrays = [_numbers(ring, 2, self._problem) for ring in value]
            if any(ring.shape[-1] != 2 for ring in arrays):
                raise InputError(self._problem)
            rings = Rings.of(arrays)
        else:
            raise InputError(self._problem)
        if len(rings.points) > MOST_POINTS:
            raise InputError(f"{self.label} can have at most {MOST_POINTS} points. Simplify the outlines.")
        if (np.diff(rings.starts.array) < 3).any() or not np.abs(rings.points.array).max(initial=0) < 1e7:
            raise InputError(self._problem)
        return rings

    @property
    def _problem(self) -> str:
        return f"{self.label} must be a list of polygons, each a list of at least three [x, y]."

    def _stored(self, points: object, starts: object) -> Rings:
        places = _numbers(points, 2, self._problem)
        firsts = _numbers(starts, 1, self._problem)
        if places.shape[-1] != 2 or not _spans(firsts, len(places)):
            raise InputError(self._problem)
        return Rings(Frozen(places, copy=False), Frozen(firsts, np.int64))

    def written(self, value: Rings, shelf: Shelf | None) -> object:
        if shelf is None or value.points.array.size <= shelf.most_inline:
            return [ring.tolist() for ring in value]
        return {"points": _shelved(value.points, shelf), "starts": _shelved(value.starts, shelf)}


def _spans(starts: np.ndarray, total: int) -> bool:
    """Whether these are the starts of consecutive runs that cover so many entries."""
    whole = starts.dtype.kind in "iu" and len(starts) > 0
    return bool(whole and starts[0] == 0 and starts[-1] == total and (starts[1:] >= starts[:-1]).all())


@dataclass(frozen=True, kw_only=True)
class Matrix(ArrayParameter):
    """Rows of numbers, or {"size", "from", "to", "share"} with sites counted from 0."""

    def check(self, value: object) -> Links:
        if isinstance(value, Links):  # they are checked whenever they are made here
            return value
        if isinstance(value, dict) and value.keys() == {"starts", "to", "shares"}:
            return self._stored(value)
        if isinstance(value, dict) and value.keys() == {"size", "from", "to", "share"}:
            return self._listed(value)
        if scipy.sparse.issparse(value):
            matrix: Any = scipy.sparse.csr_array(value)
            self._check(matrix.shape, matrix.data)
        else:
            matrix = _numbers(value, 2, self._problem)
            self._check(matrix.shape, matrix)
        return Links.of(matrix)

    @property
    def _problem(self) -> str:
        return f"{self.label} must be a square matrix of numbers, with a row and a column for each site."

    def _check(self, shape: tuple[int, ...], shares: np.ndarray) -> None:
        if len(shape) != 2 or shape[0] != shape[1]:
            raise InputError(self._problem)
        if shape[0] > MOST_SITES or np.count_nonzero(shares) > MOST_LINKS:
            raise InputError(
                f"{self.label} can have at most {MOST_SITES} sites and {MOST_LINKS} links. Merge "
                "neighbouring sites, or leave out the weakest links."
            )
        if shares.size and not (shares.min() >= 0 and shares.max() < 1e100):
            raise InputError(f"{self.label} has an entry that is negative, or no number. Correct it.")

    def _sites(self, given: object, size: int, count: int) -> np.ndarray:
        sites = _numbers(given, 1, self._problem)
        whole = sites.dtype.kind in "iu" or not sites.size
        if len(sites) != count or not whole or (sites.size and not 0 <= sites.min() <= sites.max() < size):
            raise InputError(f"Each link of {self.label} needs two sites from 0 to {size - 1}, and a share.")
        return sites.astype(np.int32, copy=False)

    def _listed(self, value: dict[str, object]) -> Links:
        size, shares = value["size"], _numbers(value["share"], 1, self._problem)
        if not isinstance(size, numbers.Integral) or int(size) < 1:
            raise InputError(self._problem)
        shape = int(size), int(size)
        self._check(shape, shares)
        places = tuple(self._sites(value[end], shape[0], len(shares)) for end in ("from", "to"))
        return Links.of(scipy.sparse.coo_array((shares, places), shape=shape))

    def _stored(self, value: dict[str, object]) -> Links:
        starts, shares = (_numbers(value[name], 1, self._problem) for name in ("starts", "shares"))
        if not _spans(starts, len(shares)):
            raise InputError(self._problem)
        size = len(starts) - 1
        self._check((size, size), shares)
        to = self._sites(value["to"], size, len(shares))
        links = Links(Frozen(starts, np.int32), Frozen(to, np.int32, copy=False), Frozen(shares, copy=False))
        # As Holdfast stores them, they are in order, with no repeats and no zeros.
        return links if links.sparse().has_canonical_format and shares.all() else Links.of(links.sparse())

    def written(self, value: Links, shelf: Shelf | None) -> object:
        if value.size <= _MOST_DENSE and (shelf is None or value.size**2 <= shelf.most_inline):
            return value.sparse().toarray().tolist()
        if shelf is None or len(value.shares) <= shelf.most_inline:
            origins = np.repeat(np.arange(value.size), np.diff(value.starts.array))
            return {
                "size": value.size,
                "from": origins.tolist(),
                "to": list(value.to),
                "share": list(value.shares),
            }
        return {name: _shelved(getattr(value, name), shelf) for name in ("starts", "to", "shares")}
