"""How loops are compiled: serial, free of the GIL, and cached per user and version."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator

from engine.base.about import VERSION, user_folder

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_LOOPS: list[Any] = []


class Locator(UserProvidedCacheLocator):
    """Finds compiled code by what its source says. numba's own goes by where the program lies."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return hashlib.sha256(Path(py_file).read_bytes() + numba.__version__.encode()).hexdigest()[:12]

    def get_source_stamp(self) -> str:
        return os.path.basename(self.get_cache_path())  # noqa: PTH119


def jit(function: F) -> F:
    # numba reads these while decorating. Put them back for a script's own numba code.
    config: Any = numba.config
    theirs = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR = config.CACHE_DIR or str(user_folder("cache") / VERSION)
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        _LOOPS.append(numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # the folder cannot be written
        _LOOPS.append(numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = theirs
    return cast(F, _LOOPS[-1])


def compiled_count() -> int:
    """How many loops this process had to compile, not having found them in the cache."""
    return sum(loop.stats.cache_misses.total() for loop in _LOOPS)
