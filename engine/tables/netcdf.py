"""NetCDF 3 and 4 alike, read only as far as they are sliced, and the HDF5 files that hold the second."""

import struct
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.text import quoted

HDF5 = b"\x89HDF"
SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", HDF5)
_CHUNK_CACHE = 256_000_000  # bytes, so that a compressed chunk is not unpacked again for each slice
_UNWRITTEN = {  # the format's own fill values, for a variable that names none. Bytes have none
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
_DAMAGE = (
    *(OSError, EOFError, ValueError, TypeError, LookupError, AttributeError, ArithmeticError),
    *(RuntimeError, MemoryError, struct.error, zlib.error),
)


@contextmanager
def reading_binary(*faults: type[Exception]) -> Iterator[None]:
    """Turns the many ways in which a library fails on a damaged file, and these too, into an InputError."""
    damage: tuple[type[Exception], ...] = (*_DAMAGE, *faults)
    try:
        yield
    except InputError:
        raise
    except damage:
        raise InputError(
            "It is damaged, cut short, or compressed in an unusual way. Copy it or save it again."
        ) from None


@dataclass(frozen=True, eq=False)
class Variable:
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype  # as stored
    attributes: Mapping[str, Any]
    stored: Callable[[Any], np.ndarray]  # a slice, as the file has it

    def __getitem__(self, index: Any) -> Array:
        """Unpacked as the CF conventions say, with NaN where there is no value. Raises InputError."""
        with reading_binary(), np.errstate(all="ignore"):
            raw, given = np.asarray(self.stored(index)), self.attributes
            unsigned = raw.dtype.kind == "i" and str(given.get("_Unsigned")).lower() == "true"

            def meant(numbers: Any) -> np.ndarray:
                typed = np.asarray(numbers).astype(raw.dtype, copy=False)
                return typed.view(raw.dtype.str.replace("i", "u")) if unsigned else typed

            packed = meant(raw)
            missing = np.isin(packed, meant(given.get("_FillValue", _UNWRITTEN.get(raw.dtype.str[1:], []))))
            missing |= np.isin(packed, meant(given.get("missing_value", [])))
            scale, offset = float(given.get("scale_factor", 1)), float(given.get("add_offset", 0))
            values = packed.astype(float) * scale + offset
            is_whole = raw.dtype.kind in "iu"
            limits = given.get("valid_range", (given.get("valid_min"), given.get("valid_max")))
            for limit, beyond in zip(limits, (np.less, np.greater), strict=True):
                if limit is not None:  # one with a fraction's type cannot be in the packed unit
                    unpacked = is_whole and np.asarray(limit).dtype.kind == "f"
                    missing |= beyond(values, limit) if unpacked else beyond(packed, meant(limit))
            if is_whole and offset:  # packing rounds 0 to a small number of either sign
                values = np.where(np.abs(values) <= abs(scale) * 0.51, 0.0, values)
            return np.where(missing, np.nan, values)

    def texts(self) -> list[str]:
        """Of a variable of strings, or of characters with a row for each. Raises InputError."""
        with reading_binary():
            cells = self.stored(...)
            return [str(_plain(b"".join(cell) if cells.ndim == 2 else cell)).strip() for cell in cells]


class Dataset(NamedTuple):
    variables: dict[str, Variable]  # those in a group are named as "group/variable"
    attributes: Mapping[str, Any]

    @property
    def dimensions(self) -> dict[str, int]:
        """The lengths of those in use."""
        pairs = (zip(one.dimensions, one.shape, strict=True) for one in self.variables.values())
        return {name: length for pair in pairs for name, length in pair}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.ravel()[0]
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else value


def _attributes(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _plain(value) for name, value in stored.items()}


@contextmanager
def open_hdf5(path: Path) -> Iterator[tuple[Any, dict[str, Any]]]:
    """The h5py file, and its groups and datasets by path. Raises InputError if it draws on other files."""
    import h5py

    with reading_binary():
        file = h5py.File(path, "r", locking=False, rdcc_nbytes=_CHUNK_CACHE)
    with file:
        with reading_binary():
            links: list[bytes] = []
            file.id.links.visit(links.append)
            members = {}
            for link in links:
                kind, name = file.id.links.get_info(link).type, _plain(link)
                if kind == h5py.h5l.TYPE_SOFT:  # a second name for something in this file
                    continue
                members[name] = one = file[link] if kind == h5py.h5l.TYPE_HARD else None
                if one is None or (isinstance(one, h5py.Dataset) and (one.is_virtual or one.external)):
                    raise InputError(
                        f"Its {quoted(name)} is kept in another file, which Holdfast does not open. Save "
                        "the numbers in one file."
                    )
        yield file, members


@contextmanager
def open_netcdf(path: Path) -> Iterator[Dataset]:
    """Its variables can be sliced until it is closed. Raises InputError."""
    start = read_start(path, 4)
    if start == b"CDF\x05":
        raise InputError("It is in NetCDF's CDF-5 form. Convert it with: nccopy -k nc4 old.nc new.nc")
    with _classic(path) if start.startswith(b"CDF") else _on_hdf5(path) as dataset:
        yield dataset


@contextmanager
def _classic(path: Path) -> Iterator[Dataset]:
    def stored(name: str, index: Any) -> np.ndarray:
        return np.array(file.variables[name].data[index])  # a copy, since a view would keep the file open

    # The stream is ours to close, or SciPy would warn on dropping a file that it could not read.
    with ExitStack() as stack:
        with reading_binary():
            stream = stack.enter_context(path.open("rb"))
            file = stack.enter_context(scipy.io.netcdf_file(stream, mmap=True))
        variables = {
            name: Variable(
                one.dimensions, one.shape, one.data.dtype, _attributes(one._attributes), partial(stored, name)
            )
            for name, one in file.variables.items()
        }
        yield Dataset(variables, _attributes(file._attributes))


@contextmanager
def _on_hdf5(path: Path) -> Iterator[Dataset]:
    import h5netcdf
    import h5py

    with open_hdf5(path) as (hdf5, members):
        with reading_binary():
            file = h5netcdf.File(hdf5, "r", phony_dims="access")
            groups = {f"{name}/": file[name] for name, one in members.items() if isinstance(one, h5py.Group)}
            variables = {
                place + name: Variable(
                    one.dimensions, one.shape, np.dtype(one.dtype), _attributes(one.attrs), one.__getitem__
                )
                for place, group in ({"": file} | groups).items()
                for name, one in group.variables.items()
            }
            dataset = Dataset(variables, _attributes(file.attrs))
        with file:
            yield dataset
