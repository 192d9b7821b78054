"""What a plot says at one place, for the hover read-out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.plots import Plot, Series
from engine.base.text import number


def read_out(plot: Plot, series: Sequence[Series], x: float, y: float, frame: int = 0) -> str:
    """The computed values nearest to the point (x, y), one series to a line."""
    if field := plot.field:
        i = np.argmin(np.abs(field.x - x))
        j = np.argmin(np.abs(np.log(field.y / y) if plot.y.log else field.y - y))
        value = field.mask_name if field.masked[i, j] else f"{number(field.values[i, j])} {field.unit}"
        places = (plot.x.label, field.x[i], plot.x.unit), (plot.y.label, field.y[j], plot.y.unit)
        return "\n".join(
            [*(f"{name}: {number(at)} {unit}" for name, at, unit in places), f"{field.name}: {value}"]
        )
    if plot.y.categories:
        row = min(max(round(y), 0), len(plot.y.categories) - 1)
        lines = [plot.y.categories[row]]
        return "\n".join(lines + [_line(one, one.x[one.y == row], plot.x.unit) for one in series])
    series = [replace(one, x=one.x_at_frame(frame)) for one in series]
    known = series[0].x if series else np.empty(0)
    if not (len(known) and known.min() <= x <= known.max()):
        return f"{plot.x.label}: {number(x, 4 if plot.x.whole else 3)} {plot.x.unit}".rstrip()
    x = float(known[np.argmin(np.abs(known - x))])
    lines = [f"{plot.x.label}: {number(x, 4)} {plot.x.unit}".rstrip()]
    for one in series[:: len(series) // 12 + 1]:
        if len(one.x) == 1 or (one.y_low is not None and plot.pick and plot.pick.y_key):
            continue  # a lone point or a map's region has no value here
        here = one.x == one.x[np.nanargmin(np.abs(one.x - x))]
        values = one.at_frame(frame)[here] if one.y_low is None else np.r_[one.y_low[here], one.y[here]]
        lines.append(
            _line(one, values, (plot.second_y if one.on_second_axis and plot.second_y else plot.y).unit)
        )
    return "\n".join(dict.fromkeys(lines))


def _line(series: Series, values: np.ndarray, unit: str) -> str:
    name = series.scenario or series.name
    values = values[np.isfinite(values)]
    if not len(values):
        return f"{name}: none"
    ends = dict.fromkeys((number(values.min()), number(values.max())))
    return f"{name}: {' to '.join(ends)} {unit}".rstrip()
