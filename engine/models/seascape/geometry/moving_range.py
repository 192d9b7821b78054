"""Where a moving range is in any year: which sites it holds, and its edges on the chart."""

import math

import numpy as np

from engine.base import Array
from engine.base.charts import RangeEdges
from engine.base.errors import InputError
from engine.base.text import rounded
from engine.models.seascape.geometry.geography import chart_of, plane_of, sites_of
from engine.models.seascape.inputs.future import RANGE_KEY, MovingRange
from engine.models.seascape.inputs.seascape import Seascape
from engine.numerics.compiled.sea_records import EARTH_RADIUS

KM_PER_DEGREE = EARTH_RADIUS * math.pi / 180
_POINTS_ON_A_PARALLEL = 41
_NEAREST_THE_POLE = 89.9
_EVER = np.iinfo(np.int64).max


def _northings(seascape: Seascape) -> Array:
    """Of the sites, in the terms of the edges. Raises InputError."""
    places = sites_of(seascape).places
    if places is None:
        raise InputError("A range needs the sites' coordinates. Give those, or do without it.", RANGE_KEY)
    return places[:, 1]


def _shift(seascape: Seascape, year: int) -> float:
    """How far the edges have moved, in their own terms."""
    km = seascape.range.speed * year if seascape.range else 0.0
    return km / KM_PER_DEGREE if sites_of(seascape).in_degrees else km


def in_range(seascape: Seascape, year: int) -> np.ndarray:
    """For each site. Raises InputError."""
    if seascape.range is None:
        return np.ones(len(sites_of(seascape)), bool)
    northings = _northings(seascape) - _shift(seascape, year)
    return np.asarray((seascape.range.south <= northings) & (northings <= seascape.range.north))


def years_in_range(seascape: Seascape) -> tuple[np.ndarray, np.ndarray]:
    """Each site's first and last year, up to the horizon. If it has none, the last comes before the first."""
    count = len(sites_of(seascape))
    if seascape.range is None:
        return np.zeros(count, np.int64), np.full(count, _EVER)
    first, last = np.full(count, _EVER), np.full(count, -1, np.int64)
    for year in range((seascape.years or 0) + 1):
        inside = in_range(seascape, year)
        first[inside] = np.minimum(first[inside], year)
        last[inside] = year
    return first, last


def standing_at(seascape: Seascape, year: int) -> Seascape:
    """With the range stopped where it is in that year."""
    if seascape.range is None:
        return seascape
    shift = _shift(seascape, year)
    stopped = {"south": seascape.range.south + shift, "north": seascape.range.north + shift, "speed": 0.0}
    return seascape.model_copy(update={"range": seascape.range.model_copy(update=stopped)})


def edges_on_chart(seascape: Seascape, year: int) -> RangeEdges | None:
    if seascape.range is None or not chart_of(seascape).placed:
        return None
    shift = _shift(seascape, year)
    return RangeEdges(
        *(_line(seascape, edge + shift) for edge in (seascape.range.south, seascape.range.north))
    )


def _line(seascape: Seascape, northing: float) -> Array:
    chart, plane = chart_of(seascape), plane_of(seascape)
    if not (sites_of(seascape).in_degrees and plane):
        return np.array([[chart.x.min() - 1, northing], [chart.x.max() + 1, northing]])
    # A parallel is curved on the chart. It is followed well past the sites, but never round the pole.
    width = np.abs(chart.x).max() / (KM_PER_DEGREE * max(math.cos(math.radians(plane.latitude)), 0.05))
    longitudes = plane.longitude + min(3 * width + 1, 85) * np.linspace(-1, 1, _POINTS_ON_A_PARALLEL)
    latitude = np.clip(northing, -_NEAREST_THE_POLE, _NEAREST_THE_POLE)
    return plane.to_km(np.c_[longitudes, np.full(len(longitudes), latitude)])


def edge_through(seascape: Seascape, point: Array, year: int) -> float:
    """The value of an edge that lies at this point of the chart in that year."""
    plane = plane_of(seascape)
    if sites_of(seascape).in_degrees and plane:
        return round(float(plane.to_degrees(point[None])[0, 1]) - _shift(seascape, year), 4)
    return round(float(point[1]) - _shift(seascape, year), 2)


def first_guess(seascape: Seascape) -> MovingRange:
    """For the user to correct: it holds every site, and moves towards the pole by half the map's height.

    Raises InputError.
    """
    northings, plane = _northings(seascape), plane_of(seascape)
    unit = KM_PER_DEGREE if sites_of(seascape).in_degrees else 1.0
    height = max(float(np.ptp(northings)), 1 / unit)
    digits = 2 - math.floor(math.log10(height))
    speed = rounded(min(height * unit / 2 / max(seascape.years or 0, 10), 100), 1)
    return MovingRange(
        south=round(float(northings.min()) - height / 25, digits),
        north=round(float(northings.max()) + height / 25, digits),
        speed=-speed if plane and plane.latitude < 0 else speed,
    )
