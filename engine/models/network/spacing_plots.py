"""How evenly spaced reserves fare as their width and spacing change."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Role, Series
from engine.base.progress import Update
from engine.base.text import number
from engine.models.network.inputs import PERIOD_KEY, WIDTH_KEY, Design, Network
from engine.models.network.periodic import WAY_NAMES, ways, widest_spacing, width_needed
from engine.models.sweeps import (
    SHORTCUT_GENERATIONS,
    abundance_curves,
    plotted,
    plotted_fate,
    round_up,
    sweep,
)
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import space_free
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.persistence.critical_spacing import Way, periodic_eigenvalue
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species

_ROLES: dict[Way, Role] = {"exact": "exact", "s": "s", "s_hat": "s_hat", "coverage": "rule"}


def _ways_shown(network: Network, shortcuts: bool) -> list[Way]:
    return ways(network) if shortcuts else ["exact"]


def _densities(
    design: Design, network: Network, shown: list[Way], width_km: float, period_km: float
) -> list[float]:
    """Adults per km of coast: the exact mean, lowest and highest, then by each approximation."""
    width = width_km / design.scale.distance
    period = period_km / design.scale.distance
    harvest = network.outside_harvest
    found = list(
        plotted_fate(replace(design, habitat=Habitat.periodic(width, period, harvest)).fate(ROUGH), period)
    )
    for way in shown[1:]:
        success = periodic_eigenvalue(design.kernel, width, period, harvest, way, ROUGH).value
        found.append(
            width
            * space_free(design.recruitment, success, design.start, SHORTCUT_GENERATIONS).abundance.value
        )
    return [total / period * design.scale.capacity for total in found]


def _thresholds(
    shown: list[Way], verb: str, find: Callable[[Way], float]
) -> tuple[list[tuple[Role, str]], list[Marker]]:
    """The curves' names, and a marker where each meets zero."""
    names = []
    markers = []
    for way in shown:
        km = find(way)
        names.append((_ROLES[way], WAY_NAMES[way]))
        if km > 0:
            markers.append(Marker(WAY_NAMES[way], km, _ROLES[way], finding=f"{verb} {number(km)} km"))
    return names, markers


def _abundance_plot(
    x: Axis, key: str, present: float, names: list[tuple[Role, str]], markers: list[Marker]
) -> Callable[[Array, Array], Plot]:
    in_view = [marker for marker in markers if x.span is None or marker.x <= x.span[1]]

    def draw(xs: Array, rows: Array) -> Plot:
        return Plot(
            title=f"Abundance against {x.label.lower()}",
            x=x,
            y=Axis("Long-run adults", "per km of coast"),
            series=abundance_curves(xs, rows, names, markers),
            markers=(*in_view, Marker("This design", present, "present")),
            pick=Pick(key),
            caption="The species persists where the solid curve is above zero."
            + (" The coverage rule assumes that larvae mix evenly." if len(names) > 1 else ""),
            hint="Click to try a value.",
        )

    return draw


def abundance_by_width(species: Species, network: Network, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    design = Design.of(species, network)
    period = network.period
    shown = _ways_shown(network, shortcuts)
    names, markers = _thresholds(shown, "needs", lambda way: plotted(width_needed(design, period, way)))
    widths = np.union1d(np.linspace(0, period, 49), [marker.x for marker in markers])
    draw = _abundance_plot(
        Axis("Reserve width", "km", span=(0, period)), WIDTH_KEY, network.width, names, markers
    )
    yield from sweep(widths, lambda width: _densities(design, network, shown, width, period), draw)


def abundance_by_spacing(
    species: Species, network: Network, shortcuts: bool = True
) -> Iterator[Update[Plot]]:
    design = Design.of(species, network)
    width = network.width
    shown = _ways_shown(network, shortcuts)
    names, markers = _thresholds(shown, "up to", lambda way: plotted(widest_spacing(design, width, way)))
    top = round_up(
        max(
            [
                1.3 * network.period,
                3 * width,
                *(min(1.3 * marker.x, 10 * network.period) for marker in markers),
            ]
        )
    )
    corners = [marker.x for marker in markers if marker.x <= top]
    periods = np.union1d(np.linspace(width or top / 100, top, 49), corners)
    draw = _abundance_plot(
        Axis("Spacing", "km", span=(periods[0], top)), PERIOD_KEY, network.period, names, markers
    )
    yield from sweep(periods, lambda period: _densities(design, network, shown, width, period), draw)


def share_by_spacing(species: Species, network: Network, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    design = Design.of(species, network)
    shown = _ways_shown(network, shortcuts)
    r0 = design.recruitment.r0
    alone = (
        plotted(length_with_eigenvalue(design.kernel, 1 / r0, "exact")) * design.scale.distance
        if r0 > 1
        else math.nan
    )
    typical = (
        design.scale.distance + abs(network.drift) if math.isnan(alone) else max(alone, design.scale.distance)
    )
    top = round_up(max(5 * typical, 1.3 * network.period))
    point = np.array([network.period]), np.array([100 * network.width / network.period])

    def measure(period: float) -> list[float]:
        return [100 * plotted(width_needed(design, period, way, ROUGH)) / period for way in shown]

    def draw(x: Array, rows: Array) -> Plot:
        curves = [Series(WAY_NAMES[way], x, y, _ROLES[way]) for way, y in zip(shown, rows, strict=True)]
        if not math.isnan(alone):
            lone = np.linspace(min(alone, top), top, 100)
            curves.append(
                Series("Each enough alone", lone, 100 * alone / lone, "guide", finding=f"{number(alone)} km")
            )
        return Plot(
            title="Share of the coast needed against spacing",
            x=Axis("Spacing", "km", span=(0, top)),
            y=Axis("Share of the coast needed", "%", span=(-2, 102)),
            series=(*curves, Series("This design", *point, "present", "marks")),
            pick=Pick(PERIOD_KEY),
            caption="A design above the solid curve is enough. Far apart, each reserve must suffice alone.",
            hint="Click to try a spacing.",
        )

    yield from sweep(np.linspace(0.005, 1, 57) * top, measure, draw)
