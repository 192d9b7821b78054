"""Helpers for plots that fill in as they compute."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from engine.base import Array
from engine.base.plots import Plot
from engine.base.progress import Update, coarse_to_fine
from engine.base.results import Estimate


def sweep(
    xs: Array, measure: Callable[[float], Sequence[float]], draw: Callable[[Array, Array], Plot]
) -> Iterator[Update[Plot]]:
    """Measure at each x, coarse to fine. `draw` gets the x done so far, and a row for each measurement."""
    found: dict[int, Sequence[float]] = {}
    for index in coarse_to_fine(len(xs)):
        found[index] = measure(float(xs[index]))
        done = sorted(found)
        yield Update(draw(xs[done], np.array([found[i] for i in done]).T), len(done), len(xs))


def round_up(value: float) -> float:
    """The next round number. An axis that ends on one stays put under small edits."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 4, 6, 8, 10, 15) if step * power >= value)


def plotted(estimate: Estimate | None, tolerance: float = 0.01) -> float:
    """The value, or NaN (a gap in the line) if there is none or its error would show."""
    if estimate is None or not estimate.error <= tolerance * abs(estimate.value) + 1e-9:
        return math.nan
    return estimate.value
