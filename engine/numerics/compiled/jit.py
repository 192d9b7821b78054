"""How loops are compiled: serial, free of the GIL, and cached where that is possible."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_LOOPS: list[Any] = []


def jit(function: F) -> F:
    loop = numba.njit(**_OPTIONS)(function)
    try:
        from engine.numerics.compiled.cache import LoopCache

        loop._cache = LoopCache(function)  # where numba's `cache=True` puts its own
    except Exception as error:  # the folder cannot be written, or numba's internals have moved
        logging.getLogger(__name__).info("%s runs with no cache: %r", function.__name__, error)
    _LOOPS.append(loop)
    return cast(F, loop)


def compiled_count() -> int:
    """How many loops this process had to compile, not having found them in the cache."""
    return sum(loop.stats.cache_misses.total() for loop in _LOOPS)


def is_cached(loop: Any) -> bool:
    """Whether an earlier launch has compiled it."""
    return hasattr(loop._cache, "has_any") and bool(loop._cache.has_any())
