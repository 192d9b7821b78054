"""A seascape's sites and reserves as features: shapes, with a column for each result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.progress import checkpoint, finished
from engine.maps.coordinates import mended
from engine.maps.cover import site_shapes
from engine.maps.projection import Plane
from engine.maps.shapes import enclosed
from engine.models.seascape.future.climate import CLIMATE_COLUMNS, climate_rows
from engine.models.seascape.future.course import Future, future_of
from engine.models.seascape.future.future_results import Risks
from engine.models.seascape.future.maps import biomass_at_horizon, local_risk
from engine.models.seascape.future.monitoring import MONITORING_COLUMNS, monitoring_rows
from engine.models.seascape.geometry.geography import chart_of, outlines_of, plane_of, sites_of
from engine.models.seascape.inputs.calendar import with_calendar_year
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.columns import ResultColumn, Results
from engine.models.seascape.results.reserve_results import RESERVE_COLUMNS, reserve_rows, reserves_of
from engine.models.seascape.results.site_maps import layer
from engine.models.seascape.solving.stocks import Solved

_RESULTS = {"biomass": "biomass_pct", "catch": "catch_pct", "gain": "gain_pct", "worth": "worth"}
_LONGEST_EDGE = 10.0  # km: a longer one would not stay straight in degrees


class Column(NamedTuple):
    name: str
    short: str  # of at most 10 letters, for a shapefile
    values: np.ndarray  # NaN where there is none


@dataclass(frozen=True, eq=False)
class Features:
    name: str
    columns: list[Column]
    shapes: np.ndarray | None  # Shapely geometries: in degrees if `on_earth`, or else in km
    on_earth: bool


def located_sites(seascape: Seascape) -> Features:
    """With only their ids and places."""
    sites, plane = sites_of(seascape), plane_of(seascape)
    whole = all(type(one) is int and abs(one) < 2**31 for one in sites.ids)
    columns = [
        Column("id", "id", np.array(sites.ids) if whole else np.array(list(map(str, sites.ids)), object))
    ]
    centres = sites.places
    if centres is not None:
        if plane:
            centres = _within_180(centres if sites.in_degrees else plane.to_degrees(centres))
        names = ("longitude", "latitude") if plane else ("x_km", "y_km")
        columns += [Column(name, name, values) for name, values in zip(names, centres.T, strict=True)]
    shapes = _site_shapes(seascape, plane, centres) if centres is not None else None
    return Features("sites", columns, shapes, plane is not None)


def site_features(solution: Solved) -> Features:
    seascape, pieces = solution.seascape, solution.pieces
    sites, chart, located = sites_of(seascape), chart_of(seascape), located_sites(seascape)
    inputs: dict[str, np.ndarray] = {"habitat": sites.column("habitat")}
    if chart.placed or sites.area:
        inputs["area_km2"] = sites.column("area")
    inputs |= {name: sites.column(name) for name in ("protection", "pressure", "cost")}
    if sites.lock:
        inputs["lock"] = np.array(sites.lock, object)
    if sites.since:
        inputs["since"] = np.array(sites_of(with_calendar_year(seascape)).since, float)
    inputs["closed"] = np.bincount(pieces.site, pieces.share * pieces.protection, len(sites))
    columns = [*located.columns, *(Column(name, name, values) for name, values in inputs.items())]
    columns += _results(solution)
    if seascape.years is not None:
        columns += _years_ahead(future_of(solution))
    return replace(located, columns=columns)


def _results(solution: Solved) -> list[Column]:
    marginals = [
        stock.on_all_sites(state.marginal_biomass)
        for stock, state in zip(solution.stocks, solution.now, strict=True)
    ]
    columns = [Column(name, colour, layer(solution, colour).values) for colour, name in _RESULTS.items()]
    columns.append(Column("marginal_biomass", "marginal", np.mean(marginals, axis=0)))
    names = _distinct_names(solution)
    for shown, (name, stock) in enumerate(zip(names, solution.seascape.stocks, strict=False), 1):
        checkpoint()
        if stock.habitat is not None:
            columns.append(Column(f"habitat {name}", f"habitat_{shown}", stock.habitat.array))
        if len(names) > 1:
            for colour, result in _RESULTS.items():
                columns.append(
                    Column(f"{result} {name}", f"{colour}_{shown}", layer(solution, colour, shown).values)
                )
            columns.append(Column(f"marginal_biomass {name}", f"margin_{shown}", marginals[shown - 1]))
    return columns


def _distinct_names(solution: Solved) -> list[str]:
    folded = [stock.name.casefold() for stock in solution.stocks]
    return [
        f"{stock.name} {shown}" if folded.count(stock.name.casefold()) > 1 else stock.name
        for shown, stock in enumerate(solution.stocks, 1)
    ]


def _years_ahead(future: Future) -> Iterator[Column]:
    """For all the species, and then for each if there are several."""
    seascape, names = future.solution.seascape, _distinct_names(future.solution)
    for shown, name in enumerate(["", *names] if len(names) > 1 else [""]):
        stocks, number = seascape.stocks_numbered(shown), f"_{shown}" if shown else ""
        yield Column(
            f"horizon_biomass_pct {name}".strip(), f"horizon{number}", biomass_at_horizon(future, stocks)
        )
        if seascape.chance:
            risks = finished(future.ensemble.follow(partial(local_risk, future, stocks)))
            yield Column(f"local_risk_pct {name}".strip(), f"risk{number}", risks)


def _reserves_ahead(future: Future) -> Iterator[Column]:
    seascape = future.solution.seascape
    monitoring = (
        finished(future.ensemble.follow(partial(Risks.of, future))).monitoring
        if seascape.chance
        else monitoring_rows(future)
    )
    for column in (
        *_exported(MONITORING_COLUMNS, monitoring or []),
        *(_exported(CLIMATE_COLUMNS, climate_rows(future)) if seascape.range else ()),
    ):
        values = np.full(len(future.names), np.nan)
        values[future.protected] = column.values
        yield column._replace(values=values[: len(seascape.reserves)])


def _exported(declared: Iterable[ResultColumn[Any]], rows: list[Results]) -> list[Column]:
    return [
        Column(one.exported_as or one.name, one.short, np.array([row[one.name].value for row in rows], float))
        for one in declared
        if one.short
    ]


def _site_shapes(seascape: Seascape, plane: Plane | None, centres: Array) -> np.ndarray:
    """Squares or outlines. A site that is only a disc on the map is a point."""
    import shapely

    chart = chart_of(seascape)
    if chart.cell or chart.outlines:
        return on_earth(site_shapes(chart), plane)
    return np.asarray(shapely.points(centres))


def reserve_features(solution: Solved) -> Features:
    """Raises InputError if there are none."""
    outlines = outlines_of(solution.seascape)
    if not outlines:
        raise InputError("There are no reserves with a shape. Draw or import some first.")
    columns = [
        Column("name", "name", np.array([one.name for one in outlines], object)),
        Column("protection", "protection", np.array([one.protection for one in outlines])),
        Column("in_force", "in_force", np.array([int(one.on) for one in outlines])),
        *_exported(RESERVE_COLUMNS, reserve_rows(reserves_of(solution))),
    ]
    if any(years := [zone.since for zone in with_calendar_year(solution.seascape).reserves]):
        columns.insert(3, Column("since", "since", np.array(years, float)))
    if solution.seascape.years is not None:
        columns += _reserves_ahead(future_of(solution))
    plane = plane_of(solution.seascape)
    shapes = np.array([enclosed(one.rings) for one in outlines], object)
    return Features("reserves", columns, on_earth(shapes, plane), plane is not None)


def _within_180(degrees: Array) -> Array:
    longitudes = degrees[:, 0]
    return np.c_[
        np.where(np.abs(longitudes) > 180, (longitudes + 180) % 360 - 180, longitudes), degrees[:, 1]
    ]


def on_earth(shapes: np.ndarray, plane: Plane | None) -> np.ndarray:
    """From km. A shape that crosses 180° is cut there, as RFC 7946 asks of GeoJSON."""
    import shapely

    if plane is None:
        return shapes

    def unbroken(km: Array) -> Array:
        degrees = plane.to_degrees(km)
        degrees[:, 0] += 360 * np.round((plane.longitude - degrees[:, 0]) / 360)
        return degrees

    found, _ = mended(shapely.transform(shapely.segmentize(shapes, _LONGEST_EDGE), unbroken))
    for index in np.flatnonzero(np.abs(shapely.bounds(found)[:, ::2]).max(axis=1) > 180):
        found[index] = _cut_at_180(found[index])
    return found


def _cut_at_180(shape: Any) -> Any:
    import shapely.affinity

    world = shapely.box(-180, -90, 180, 90)
    sides = [shapely.affinity.translate(shape, turn).intersection(world) for turn in (-360, 0, 360)]
    return shapely.MultiPolygon([part for part in shapely.get_parts(sides) if part.area])
