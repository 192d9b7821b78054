"""The arrays in a file of NumPy's, MATLAB's or NetCDF, listed by name before any is read."""

import json
import math
import os
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

from engine.archive import BAD_NPY
from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS
from engine.imports.map_files import R_SUFFIXES
from engine.imports.seascape.connectivity.link_layouts import TOO_LARGE
from engine.tables import netcdf

_MOST_BYTES = 1_600_000_000  # of an array that can only be read whole
_MOST_SPARSE_BYTES = 25 * MOST_LINKS  # a number and its two indices, with some to spare
_NO_MATLAB_NUMBERS = ("char", "cell", "struct", "object", "function", "opaque", "unknown", "string")
_MATLAB_ARRAY, _MATLAB_COMPRESSED = 14, 15  # the kinds of element that hold others
_MATLAB_PLAIN = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_OTHER_FORMATS = (b"%%Matrix", b"\x1f\x8b", b"\x80\x04", b"\x80\x05")


class StoredArray(NamedTuple):
    shape: tuple[int, ...]
    read: Callable[[Any], Any]  # a slice of it. A sparse array comes whole
    is_numeric: bool = True
    is_sparse: bool = False
    dimensions: tuple[str, ...] = ()  # their names, if the format has any


Arrays = dict[str, StoredArray]


def array_opener(path: Path) -> Callable[[Path], AbstractContextManager[Arrays]] | None:
    """None for what may be a table. Raises InputError for a format that is known, but cannot be read."""
    start, suffix = read_start(path, 128), path.suffix.lower()
    if start and (suffix in R_SUFFIXES or start.startswith((b"RDX2\n", b"RDX3\n"))):
        name = json.dumps(path.name, ensure_ascii=False)
        matrix = f"readRDS({name})" if suffix == ".rds" else f"get(load({name})[1])"
        raise InputError(
            f'Only R reads this format. In R, write it as CSV: write.csv(as.matrix({matrix}), "links.csv")'
        )
    if start.startswith(_OTHER_FORMATS):
        raise InputError("Holdfast cannot read this format. Save it as CSV, NetCDF, .mat, .npy or .npz.")
    if start.startswith(b"\x93NUMPY"):
        return _npy
    if start.startswith(b"PK") and (suffix == ".npz" or b".npy" in start):
        return _npz
    if start.startswith(b"MATLAB 7.3") or (suffix == ".mat" and start.startswith(netcdf.HDF5)):
        return _matlab_hdf5
    if start.startswith(netcdf.SIGNATURES):
        return _netcdf
    return _matlab if start.startswith(b"MATLAB 5") or (suffix == ".mat" and b"\0" in start) else None


def _check_bytes(size: int, is_sparse: bool) -> None:
    if is_sparse and size > _MOST_SPARSE_BYTES:
        raise InputError(TOO_LARGE)
    if size > _MOST_BYTES:
        raise InputError(
            f"It unpacks to over {_MOST_BYTES / 1e9} GB. Save it as a sparse matrix, or with fewer years."
        )


def _whole(
    load: Callable[[], Any], shape: tuple[int, ...], size: int, is_numeric: bool, is_sparse: bool = False
) -> StoredArray:
    """An array that is loaded once, when it is first sliced. `size` is in bytes."""
    loaded = cache(load)

    def read(index: Any) -> Any:
        _check_bytes(size, is_sparse)
        return loaded() if scipy.sparse.issparse(loaded()) else loaded()[index]

    return StoredArray(shape, read, is_numeric, is_sparse)


@contextmanager
def _npy(path: Path) -> Iterator[Arrays]:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (*BAD_NPY, OSError):
        raise InputError("It is damaged, or holds Python objects. Save a plain array of numbers.") from None
    yield {"": StoredArray(array.shape, array.__getitem__, array.dtype.kind in "fiub")}


@contextmanager
def _npz(path: Path) -> Iterator[Arrays]:
    with netcdf.reading_binary(zipfile.BadZipFile, *BAD_NPY), np.load(path, allow_pickle=False) as file:
        arrays, total = {}, 0
        for member in file.zip.namelist():
            with file.zip.open(member) as stream:
                first = np.lib.format.read_magic(stream) == (1, 0)
                header = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
                shape, _, dtype = header(stream)
            name, size = member.removesuffix(".npy"), math.prod(shape) * dtype.itemsize
            total += size
            shape = () if dtype.hasobject else shape  # so that it is never read, but named as left out
            arrays[name] = _whole(partial(file.__getitem__, name), shape, size, dtype.kind in "fiub")
        if not any(one.shape for one in arrays.values()):
            raise InputError("It is empty, or holds Python objects. Save a plain array of numbers.")
        if {"format", "shape", "data"} <= arrays.keys():  # from scipy.sparse.save_npz
            _check_bytes(total, is_sparse=True)
            shape, is_numeric = tuple(map(int, file["shape"][:3])), arrays["data"].is_numeric
            arrays = {"": _whole(partial(scipy.sparse.load_npz, path), shape, total, is_numeric, True)}
        yield arrays


def _matlab_sizes(path: Path) -> Iterator[int]:
    """The bytes that each variable unpacks to, which SciPy does not tell."""
    with path.open("rb") as file:
        header = file.read(128)
        while 0 in header[:4]:  # version 4, which is never compressed
            yield path.stat().st_size
        tag = struct.Struct("<II" if header.endswith(b"IM") else ">II")
        while start := file.read(tag.size):
            kind, size = tag.unpack(start)
            end = file.tell() + size
            if kind == _MATLAB_COMPRESSED:
                _, size = tag.unpack(zlib.decompressobj().decompress(file.read(1024), tag.size))
            while kind == _MATLAB_ARRAY and file.tell() < end:  # SciPy crashes at a kind that is unknown
                inner, length = tag.unpack(file.read(tag.size))
                if inner & 0xFFFF not in (*_MATLAB_PLAIN, _MATLAB_ARRAY):
                    raise ValueError(inner)
                if inner in _MATLAB_PLAIN:  # or else the tag holds its few bytes itself
                    file.seek(length + -length % 8, os.SEEK_CUR)
            yield size
            file.seek(end)


@contextmanager
def _matlab(path: Path) -> Iterator[Arrays]:
    def load(name: str) -> Any:
        return scipy.io.loadmat(path, variable_names=[name])[name]

    def labels(load: Callable[[], Any], shape: tuple[int, ...], size: int) -> StoredArray:
        """A cell array, in which MATLAB keeps a list of names."""

        def texts() -> np.ndarray:
            return np.array([" ".join(map(str, np.ravel(cell))) for cell in load().ravel()])

        return _whole(texts, (math.prod(shape),), size, False)

    def fields(name: str, value: Any) -> Iterator[tuple[str, StoredArray]]:
        if value.dtype.names and value.size == 1:
            for field in value.dtype.names:
                yield from fields(f"{name}.{field}", value[field].item())
        elif value.dtype == object:
            yield name, labels(lambda: value, value.shape, 0)
        else:
            is_numeric, is_sparse = value.dtype.kind in "fiub", scipy.sparse.issparse(value)
            yield name, _whole(lambda: value, value.shape, 0, is_numeric, is_sparse)

    with netcdf.reading_binary(scipy.io.matlab.MatReadError, UnboundLocalError):
        arrays: Arrays = {}
        room = _MOST_SPARSE_BYTES  # for structures, whose fields show only once they are read
        for (name, shape, kind), size in zip(scipy.io.whosmat(path), _matlab_sizes(path), strict=False):
            if kind == "struct" and size <= room:
                room -= size
                arrays |= fields(name, load(name))
            elif kind == "cell":
                arrays[name] = labels(partial(load, name), shape, size)
            elif not name.startswith("__"):
                is_numeric = kind not in _NO_MATLAB_NUMBERS
                arrays[name] = _whole(partial(load, name), shape, size, is_numeric, kind == "sparse")
        yield arrays


@contextmanager
def _matlab_hdf5(path: Path) -> Iterator[Arrays]:
    def dense(stored: Any, index: tuple[Any, ...]) -> np.ndarray:
        return np.transpose(stored[index[::-1]])  # MATLAB stores its dimensions in reverse

    def sparse(group: Any, shape: tuple[int, ...]) -> Any:
        if "data" not in group:
            return scipy.sparse.csc_array(shape)
        return scipy.sparse.csc_array(tuple(group[part][()].ravel() for part in ("data", "ir", "jc")), shape)

    with netcdf.open_hdf5(path) as (_, members), netcdf.reading_binary():
        arrays = {}
        for place, one in members.items():
            name = place.replace("/", ".")
            if name.startswith("#") or "MATLAB_sparse" in one.parent.attrs:
                continue
            if "MATLAB_sparse" in one.attrs:
                shape = int(one.attrs["MATLAB_sparse"]), one["jc"].size - 1
                size = sum(part.nbytes for part in one.values())
                arrays[name] = _whole(partial(sparse, one, shape), shape, size, True, True)
            elif getattr(one, "shape", None):
                kind = np.asarray(one.attrs.get("MATLAB_class", "")).astype(str).item()
                is_numeric = one.dtype.kind in "fiub" and kind not in _NO_MATLAB_NUMBERS
                arrays[name] = StoredArray(one.shape[::-1], partial(dense, one), is_numeric)
        yield arrays


@contextmanager
def _netcdf(path: Path) -> Iterator[Arrays]:
    def described(one: netcdf.Variable) -> StoredArray:
        if one.dtype.kind not in "fiub":
            return StoredArray(one.shape[:1], lambda _: one.texts(), False, dimensions=one.dimensions[:1])
        is_named = not any(name.startswith("phony_dim") for name in one.dimensions)  # as in plain HDF5
        return StoredArray(one.shape, one.__getitem__, dimensions=one.dimensions if is_named else ())

    with netcdf.open_netcdf(path) as dataset:
        yield {name: described(one) for name, one in dataset.variables.items()}
