"""Closed forms for μ in a moving patch (Fuller, Brush and Pinsky 2015), each NaN where it does not hold.

Lengths are in dispersal distances, and c is the speed of the patch relative to the water.
"""

import math
from collections.abc import Callable

from engine.species.kernels import Cosine, Gaussian, Kernel

_SIGMA = math.sqrt(math.pi / 2)
_RADIUS = Cosine().radius
_W = math.pi / (2 * _RADIUS)


def gaussian_one_term(length: float, c: float) -> float:
    scale = 2 * _SIGMA
    return (
        math.exp(-((c / scale) ** 2))
        * (math.erf((length - c) / scale) + math.erf((length + c) / scale))
        / math.sqrt(8)
    )


def gaussian_small_patch(length: float, c: float) -> float:
    if max(length, c) > _SIGMA:
        return math.nan
    top = 8 * length * _SIGMA * (12 * _SIGMA**2 - length**2 - 3 * c**2)
    return top / (3 * math.sqrt(2 * math.pi) * (32 * _SIGMA**4 + 8 * (c * _SIGMA) ** 2 + c**4))


def cosine_exact(length: float, c: float) -> float:
    if length + c >= _RADIUS:
        return math.nan
    a, b = _W * length, _W * c
    return (a * math.cos(b) + math.sqrt(max(math.sin(a) ** 2 - (a * math.sin(b)) ** 2, 0))) / 4


def cosine_small_patch(length: float, c: float) -> float:
    a, b = _W * length, _W * c
    if max(length, c) > _RADIUS * math.sqrt(1 - 8 / math.pi**2) or _W * c**2 > length / 5:
        return math.nan
    # 1 - b²/2 - root, with the cancellation taken out.
    root = math.sqrt(1 - b**2 - a**2 / 3)
    return a**3 / 12 * (1 - b**2 / 2 + root) / (b**4 / 4 + a**2 / 3)


# For each kernel: the name under which an overlay is saved, its label, and the formula.
FORMULAS: dict[type[Kernel], tuple[tuple[str, str, Callable[[float, float], float]], ...]] = {
    Gaussian: (
        ("one_term", "One-term formula", gaussian_one_term),
        ("small_patch", "Small-patch formula", gaussian_small_patch),
    ),
    Cosine: (
        ("cosine", "Cosine formula", cosine_exact),
        ("small_patch", "Small-patch formula", cosine_small_patch),
    ),
}
