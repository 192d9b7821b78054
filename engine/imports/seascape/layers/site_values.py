"""Cost and fishing pressure, from a layer onto the sites that are already there."""

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import quoted
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.places import apart, changed, plane_for_layers, window_of
from engine.imports.seascape.sites.from_table import relative_pressure
from engine.imports.seascape.sites.site_table import SiteTable
from engine.maps.coordinates import box_of, on_plane, touching
from engine.maps.cover import site_shapes
from engine.maps.features import counted, features_of, numbers_in, spacing_of
from engine.maps.layer import Layer
from engine.maps.raster import Raster
from engine.models.seascape.geometry.geography import chart_of, sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.tables.site_ids import ids_named

_PAIRS_AT_ONCE = 2000  # between chances to cancel


def with_cost(
    base: Seascape, source: Layer | Raster, column: str | None = None, summed: bool = True
) -> Seascape:
    """A polygon's or a pixel's cost is shared out by area, and the costs of points add up.

    Without `summed`, each site takes the mean value over it.
    """
    return _with_costs(base, *_on_sites(base, source, column, summed))


def with_cost_of_table(base: Seascape, table: SiteTable, ids: str, column: str) -> Seascape:
    """`ids` and `column` name columns. Raises InputError."""
    sites = sites_of(base)
    costs = np.full(len(sites), np.nan)
    with naming(table.name):
        if not column:
            raise InputError("Choose the column that holds the costs.")
        costs[table.sites_of_rows(ids, sites.ids)] = table.numbers(column)
        if not (costs > 0).any():
            raise InputError(f"No site has a cost over 0 under {quoted(column)}. Choose another column.")
    notes = [f"From {quoted(table.name)}, column {quoted(column)}, matched by {quoted(ids)}.", *table.notes]
    if (bare := np.isnan(costs)).any():
        costs[bare] = costs[~bare].mean()
        missing = ids_named([sites.ids[site] for site in np.flatnonzero(bare)])
        notes.append(
            f"It has no cost for {counted(int(bare.sum()), 'site')} ({missing}), where the mean of the "
            "rest is assumed."
        )
    return _with_costs(base, costs, notes)


def _with_costs(base: Seascape, costs: Array, notes: list[str]) -> Seascape:
    if free := int((costs == 0).sum()):
        notes.append(f"The cost is 0 at {counted(free, 'site')}, which a design can take for nothing.")
    return changed(base, "Cost", notes, sites=dict(sites_of(base)) | {"cost": costs})


def with_pressure(base: Seascape, source: Layer | Raster, column: str | None = None) -> Seascape:
    """Each site takes the mean value over it."""
    pressures, notes = _on_sites(base, source, column, summed=False)
    pressures = relative_pressure(pressures, sites_of(base).column("habitat"), notes)
    return changed(base, "Fishing pressure", notes, sites=dict(sites_of(base)) | {"pressure": pressures})


def _on_sites(
    base: Seascape, source: Layer | Raster, column: str | None, summed: bool
) -> tuple[Array, list[str]]:
    import shapely

    plane, window = plane_for_layers(base), window_of(base, margin=False)
    notes = [f"From {quoted(source.name)}{f', column {quoted(column)}' if column else ''}.", *source.notes]
    if isinstance(source, Raster):
        values = source.within(window).values
        if (values < 0).any():
            raise InputError(f"{quoted(source.name)} has negative values here. Make them 0, or no data.")
        blocks = source.blocks(values, np.isfinite(values))
        parts, given = blocks.geometries, blocks.sums if summed else blocks.sums / blocks.counts
        owners = np.arange(len(parts))
    else:
        parts, owners = features_of(source, notes)
        if not column and shapely.get_dimensions(parts[0]):
            raise InputError(f"Choose the column of {quoted(source.name)} that holds the values.")
        given = numbers_in(source, column) if column else np.ones(len(source.geometries))
    near = np.isin(owners, owners[touching(parts, window)]) & np.isfinite(given[owners])
    parts, owners = on_plane(parts[near], plane), owners[near]
    are_points = bool(len(parts)) and not shapely.get_dimensions(parts[0])
    features, sites, overlaps = overlaps_of(base, parts, are_points)
    if not overlaps.any():
        raise apart(
            source.name, source.box if isinstance(source, Raster) else box_of(source.geometries), base
        )
    count, tallied = len(sites_of(base)), are_points and not column
    covered = np.bincount(sites, overlaps, count)
    weighted = given[owners[features]] * overlaps
    if summed or tallied:
        sizes = np.bincount(owners, np.ones(len(parts)) if are_points else shapely.area(parts))
        found = np.bincount(sites, weighted / sizes[owners[features]], count).astype(float)
        notes.append(
            "Each site has its count of points." if tallied else "Each site has the sum of what lies in it."
        )
    else:
        found = np.bincount(sites, weighted, count) / np.maximum(covered, 1e-300)
        notes.append("Each site has the mean of what lies in it.")
    if not found.any():
        raise InputError(f"{quoted(source.name)} is 0 at every site. Choose other values.")
    if (bare := covered == 0).any() and not tallied:  # 0 would make them free, or reserves in all but name
        found[bare] = found[~bare].mean()
        notes.append(f"It misses {counted(int(bare.sum()), 'site')}, where the mean of the rest is assumed.")
    if summed and not are_points:
        thin = ~bare & (covered < shapely.area(site_shapes(chart_of(base))) / 2)
        if thin.any():
            notes.append(
                f"It covers under half of {counted(int(thin.sum()), 'site')}, where only that part "
                "counts, so the cost may be too low."
            )
    return found, notes


def overlaps_of(base: Seascape, parts: np.ndarray, are_points: bool) -> tuple[np.ndarray, np.ndarray, Array]:
    """Pairs of a part and a site, with the km² that they share, or 1 for a point."""
    import shapely

    chart = chart_of(base)
    shapes = site_shapes(chart)
    tree = shapely.STRtree(shapes)
    if are_points:  # a disc only stands for its site, so a point near it counts too
        reach = 1e-9 if chart.cell or chart.outlines else spacing_of(shapely.points(chart.x, chart.y))
        features, sites = tree.query_nearest(parts, max_distance=reach, all_matches=False)
        return features, sites, np.ones(len(sites))
    features, sites = tree.query(parts, "intersects")
    areas = np.zeros(len(sites))
    for start in range(0, len(sites), _PAIRS_AT_ONCE):
        checkpoint()
        some = slice(start, start + _PAIRS_AT_ONCE)
        areas[some] = shapely.area(shapely.intersection(parts[features[some]], shapes[sites[some]]))
    return features, sites, areas
