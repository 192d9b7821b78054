"""A session with a large map, in one zip file: its JSON, and each large array once, in NumPy's format."""

import io
import json
import re
import tokenize
import zipfile
from collections.abc import Callable
from functools import cache

import numpy as np

from engine.base import zips
from engine.base.arrays import Frozen
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS, STORED, Shelf

SIGNATURE = b"PK\x03\x04"
MOST_BYTES = 2_000_000_000  # unpacked
MOST_JSON_BYTES = 100_000_000
_MOST_ARRAY_BYTES = 8 * MOST_LINKS + 1000  # with its header
_KINDS = ("float64", "int32", "int64")
_SESSION = "session.json"
_MOST_COMPRESSED = 4_000_000  # bytes; a larger array is mostly shares, which take long to shrink by little
_DAMAGED = "The map in it is damaged, or the file was cut short. Open another copy of it."
_ANOTHER_KIND = "It is a zip archive or a workbook, not a Holdfast session. Choose a .holdfast file."
_TOO_LARGE = "It unpacks to more than any session can hold. Open another copy of it."
BAD_NPY = (ValueError, EOFError, TypeError, SyntaxError, OverflowError, tokenize.TokenError)


def array_file(values: Frozen) -> bytes:
    content = io.BytesIO()
    np.save(content, values.array, allow_pickle=False)
    return content.getvalue()


def array_from(content: bytes) -> Frozen:
    """Raises InputError."""
    stream = io.BytesIO(content)
    try:
        np.lib.format.read_magic(stream)
        shape, by_columns, kind = np.lib.format.read_array_header_1_0(stream)
        if by_columns or not shape or kind.name not in _KINDS or np.prod(shape, dtype=float) > 2 * MOST_LINKS:
            raise InputError(_DAMAGED)
        array = np.frombuffer(content, kind, offset=stream.tell()).reshape(shape)
    except BAD_NPY:
        raise InputError(_DAMAGED) from None
    return Frozen(array, kind, copy=False)


def packed(session_json: bytes, shelf: Shelf) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        entries = {_SESSION: session_json} | {f"arrays/{name}.npy": array_file(shelf[name]) for name in shelf}
        for name, data in entries.items():
            method = zipfile.ZIP_DEFLATED if len(data) <= _MOST_COMPRESSED else zipfile.ZIP_STORED
            # An entry's default date is fixed, so one session always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, method, compresslevel=1)
    return content.getvalue()


def unpacked(content: bytes, parse: Callable[[bytes], object]) -> object:
    """The session's data, as `parse` reads its JSON, with the arrays in their places. Raises InputError."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if _SESSION not in archive.namelist():
                raise InputError(_ANOTHER_KIND)
            if zips.unpacked_size(archive) > MOST_BYTES:
                raise InputError(_TOO_LARGE)
            data = parse(_member(archive, _SESSION, MOST_JSON_BYTES))
            return with_arrays(data, lambda name: _member(archive, f"arrays/{name}.npy", _MOST_ARRAY_BYTES))
    except InputError:
        raise
    except zipfile.BadZipFile:
        is_ours = _SESSION.encode() in content[:100]  # it is the first entry
        raise InputError(_DAMAGED if is_ours else _ANOTHER_KIND) from None
    except (*zips.DAMAGE, KeyError):
        raise InputError(_DAMAGED) from None


def _member(archive: zipfile.ZipFile, name: str, most_bytes: int) -> bytes:
    member = archive.getinfo(name)
    if member.file_size > most_bytes:
        raise InputError(_TOO_LARGE)
    content = io.BytesIO()
    content.writelines(zips.chunks_of(archive, member))
    return content.getvalue()


def with_arrays(data: object, read: Callable[[str], bytes]) -> object:
    """With each array that is only named fetched by `read`, once, so that scenarios share it again."""
    fetch = cache(lambda name: array_from(read(name)))

    def filled(part: object) -> object:
        if isinstance(part, list):
            return [filled(one) for one in part] if part and isinstance(part[0], dict) else part
        if not isinstance(part, dict):
            return part
        if part.keys() != {STORED}:
            return {key: filled(value) for key, value in part.items()}
        if not re.fullmatch("[0-9a-f]{40}", str(part[STORED])):
            raise InputError(_DAMAGED)
        return fetch(part[STORED])

    return filled(data)


def as_json(data: object) -> bytes:
    """Indented, but with each list of numbers on one line, so that a map does not run to a million lines."""

    def written(part: object, indent: str) -> str:
        inner = indent + "  "
        if isinstance(part, dict) and part:
            lines = [f"{inner}{written(key, '')}: {written(value, inner)}" for key, value in part.items()]
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if isinstance(part, list) and part and isinstance(part[0], dict):
            return "[\n" + ",\n".join(inner + written(one, inner) for one in part) + f"\n{indent}]"
        return json.dumps(part, ensure_ascii=False)

    return (written(data, "") + "\n").encode()
