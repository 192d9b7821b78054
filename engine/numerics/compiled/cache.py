"""Compiled loops kept on disk, per user and version. A fault here costs time, and never an answer.

This is the only file that leans on numba's internals. `jit` does without it if they have moved.
"""

import hashlib
import logging
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_type_hints

import numba
import numpy as np
from numba.core.caching import FunctionCache, UserProvidedCacheLocator
from numba.core.serialize import dumps

from engine.base.about import VERSION, user_folder
from engine.base.disk import write_file

_DIGEST_BYTES = hashlib.sha256().digest_size


class Locator(UserProvidedCacheLocator):
    """Finds compiled code by what its source says. numba's own goes by where the program lies."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return hashlib.sha256(Path(py_file).read_bytes() + numba.__version__.encode()).hexdigest()[:12]

    def get_source_stamp(self) -> str:
        return Path(self.get_cache_path()).name


def _frozen_in(value: object) -> object:
    """What machine code keeps of a record, a constant or a loop, or None for anything else.

    numba tells records apart by the types of their fields alone, so it would miss two that swapped places.
    They are read from memory, since the frozen app has no source for those outside this package.
    """
    if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_field_defaults"):
        return value._field_defaults, {name: _frozen_in(kind) for name, kind in get_type_hints(value).items()}
    if callee := getattr(value, "py_func", None):  # a loop, whose code goes into that of its callers
        return Locator.get_suitable_cache_subpath(callee.__code__.co_filename)
    if isinstance(value, tuple):
        return [_frozen_in(one) for one in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.tolist()
    return value if isinstance(value, int | float | complex | str) else None


def _stamp(function: Callable[..., Any]) -> str:
    """Of the records and constants that a loop's module names, wherever they are defined."""
    named = {name: _frozen_in(one) for name, one in function.__globals__.items() if not name.startswith("__")}
    return hashlib.sha256(repr(named).encode()).hexdigest()[:12]


class _CheckedFiles:
    """A file for each signature of one loop, which starts with a checksum of the rest.

    numba's own files have none, so it would run damaged machine code. They also share an index, which
    can be lost for all of them.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self._folder = folder
        self._name = name

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"

    def has_any(self) -> bool:
        return any(self._folder.glob(f"{self._name}.*.nbc"))

    def load(self, key: object) -> object | None:
        """None if it is missing or damaged. numba then compiles the loop, and saves it afresh."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        digest, body = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if hashlib.sha256(body).digest() != digest:
            return None
        saved_key, code = pickle.loads(body)
        return code if saved_key == key else None

    def save(self, key: object, code: object) -> None:
        body = dumps((key, code))
        write_file(self._path(key), hashlib.sha256(body).digest() + body)


class LoopCache(FunctionCache):
    """Raises RuntimeError if its folder cannot be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # numba reads these while it starts a cache. Put them back for a script's own numba code.
        config: Any = numba.config
        their_folder = config.CACHE_DIR
        their_locators = config.CACHE_LOCATOR_CLASSES
        config.CACHE_DIR = their_folder or str(user_folder("cache") / VERSION)
        config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = their_folder
            config.CACHE_LOCATOR_CLASSES = their_locators
        self._cache_file = _CheckedFiles(
            Path(self.cache_path), f"{self._impl.filename_base}.{_stamp(function)}"
        )

    def has_any(self) -> bool:
        return bool(self._cache_file.has_any())

    def load_overload(self, *arguments: Any, **options: Any) -> object | None:
        try:
            return super().load_overload(*arguments, **options)
        except Exception as error:  # whatever it is, compiling gets round it
            logging.getLogger(__name__).info("A compiled loop could not be loaded: %r", error)
            return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        try:
            super().save_overload(*arguments, **options)
        except Exception as error:  # such as a full disk: the loop is compiled, and runs all the same
            logging.getLogger(__name__).info("A compiled loop could not be saved: %r", error)
