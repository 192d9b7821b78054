"""What lies under the pointer, and the words for it."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF

from engine.base import Array
from engine.base.arrays import Rings
from engine.base.charts import Chart, Map, Outline
from engine.base.text import number, percent
from gui.views.map_painting.ground import least_radius
from gui.views.map_painting.reserves import bounds_of, status_of
from gui.views.map_painting.viewport import Viewport, next_corners, site_bounds
from gui.widgets.labels import localised

NOTHING = -1  # in place of a site's or a reserve's index
_NEAR = 4  # pixels


def _goes_round(ring: Array, km: Array) -> bool:
    """Whether a line eastward from the point crosses the ring an odd number of times."""
    (x, y), (next_x, next_y) = (ring - km).T, (np.roll(ring, -1, axis=0) - km).T
    return bool(np.count_nonzero(((y > 0) != (next_y > 0)) & ((x * next_y > next_x * y) == (next_y > y))) % 2)


def _holding(bounds: Array, km: Array, slack: float) -> np.ndarray:
    return np.flatnonzero(((bounds[:, :2] - slack <= km) & (km <= bounds[:, 2:] + slack)).all(axis=1))


def site_at(chart: Chart, view: Viewport, at: QPointF) -> int:
    km = view.to_km(at)
    reach = (least_radius(chart) + _NEAR) / view.scale
    near = _holding(site_bounds(chart), km, reach)
    distances = np.hypot(chart.x[near] - km[0], chart.y[near] - km[1])
    for index in np.argsort(distances).tolist():
        site = int(near[index])
        if chart.cell:
            inside = max(abs(chart.x[site] - km[0]), abs(chart.y[site] - km[1])) <= chart.cell / 2
        elif site in chart.compound_sites:
            inside = sum(_goes_round(ring, km) for ring in chart.compound_sites[site]) % 2 == 1
        elif rings := chart.outlines:
            inside = _goes_round(rings.points[rings.starts[site] : rings.starts[site + 1]], km)
        else:
            inside = np.pi * distances[index] ** 2 <= chart.areas[site]
        if inside:
            return site
    return int(near[distances.argmin()]) if (distances <= reach).any() else NOTHING


def nearest_edge(rings: Rings, km: Array) -> tuple[int, float]:
    """The corner at which the nearest edge starts, and the distance to that edge."""
    points = rings.points.array
    steps, offsets = points[next_corners(rings)] - points, km - points
    along = np.clip((steps * offsets).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-300), 0, 1)
    distances = np.hypot(*(offsets - along[:, None] * steps).T)
    return int(distances.argmin()), float(distances.min())


def reserve_at(reserves: Sequence[Outline], view: Viewport, at: QPointF, preferred: int = NOTHING) -> int:
    """Where several overlap, the preferred one or else the smallest, so that each can be reached."""
    km, slack = view.to_km(at), _NEAR / view.scale
    bounds = np.reshape([bounds_of(one.rings) for one in reserves], (-1, 4))
    sizes = (bounds[:, 2:] - bounds[:, :2]).prod(axis=1)
    for index in sorted(_holding(bounds, km, slack).tolist(), key=lambda one: (one != preferred, sizes[one])):
        rings = reserves[index].rings
        if sum(_goes_round(ring, km) for ring in rings) % 2 or nearest_edge(rings, km)[1] <= slack:
            return int(index)
    return NOTHING


def read_out(shown: Map, site: int, reserve: int) -> list[str]:
    lines = []
    if reserve != NOTHING:
        lines.append(shown.reserves[reserve].name + status_of(shown.reserves[reserve]))
    if site != NOTHING:
        value = shown.values[site]
        gap = "" if shown.unit.startswith("%") else " "
        words = "no habitat"
        if np.isfinite(value) and shown.classes:
            words = shown.classes[int(value)].lower()
        elif np.isfinite(value):
            words = f"{shown.name.lower()} {number(value)}{gap}{shown.unit}"
        if shown.locks is not None and shown.locks[site]:
            words = f"{words.strip()}, locked {shown.locks[site]}"
        if shown.protection[site] > 0:
            words = f"{words.strip()}, {percent(shown.protection[site])} protected"
        lines.append(f"Site {shown.ids[site] if shown.ids else site + 1}: {localised(words.strip())}")
    return lines
