"""The numba loops. They load on first use, so that importing the engine stays quick."""

import importlib
import sys
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.numerics.compiled import (
        chance,
        diffusion,
        integrals,
        sea_ways,
        sea_years,
        site_means,
        site_products,
        site_sweeps,
        stepping,
    )

__all__ = [
    "chance",
    "diffusion",
    "integrals",
    "sea_ways",
    "sea_years",
    "site_means",
    "site_products",
    "site_sweeps",
    "stepping",
]


def is_ready(module: str, loop: str) -> bool:
    """Whether that loop can be called without loading or compiling anything."""
    function = getattr(sys.modules.get(f"{__name__}.{module}"), loop, None)
    return bool(getattr(function, "overloads", None))


def __getattr__(name: str) -> ModuleType:
    if name in __all__:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(name)
