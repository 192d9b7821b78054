"""How loops are compiled: serial, free of the GIL, and cached per user and version."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from engine.base.about import VERSION, user_folder

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


def jit(function: F) -> F:
    # numba reads its cache folder while decorating. Put it back for a script's own numba code.
    config: Any = numba.config
    theirs = config.CACHE_DIR
    config.CACHE_DIR = theirs or str(user_folder("cache") / VERSION)
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written
        return cast(F, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = theirs
