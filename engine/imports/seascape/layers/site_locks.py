"""Locking sites in or out of a design, from a layer or a table."""

from collections.abc import Sequence

import numpy as np

from engine.base.errors import InputError
from engine.base.text import LeftOut, listed, quoted
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.layers.site_values import overlaps_of
from engine.imports.seascape.places import apart, changed, plane_for_layers, window_of
from engine.imports.seascape.sites.from_table import locks_in
from engine.imports.seascape.sites.site_table import SiteTable
from engine.maps.coordinates import box_of, on_plane, touching, turned_to
from engine.maps.features import counted, features_of, filtered
from engine.maps.layer import Layer
from engine.maps.raster import Raster
from engine.maps.shapes import rings_of
from engine.models.seascape.geometry.fine_habitat import habitat_covers
from engine.models.seascape.geometry.geography import chart_of, sites_of
from engine.models.seascape.inputs.notes import without_topic
from engine.models.seascape.inputs.seascape import Seascape

_TOPIC = "Locks"
_OVER_HALF = 0.5 + 1e-6  # by more than rounding


def with_locks_of_layer(
    base: Seascape, source: Layer | Raster, lock: str, *, where: Sequence[str] = (), keep: bool = True
) -> Seascape:
    """`lock` is "in" or "out". Other sites keep their locks if `keep`. Raises InputError."""
    import shapely

    plane, window = plane_for_layers(base), window_of(base)
    layer = filtered(source.within(window).as_layer() if isinstance(source, Raster) else source, where)
    notes = list(layer.notes)
    parts, _ = features_of(layer, notes)
    near = on_plane(turned_to(parts[touching(parts, window)], plane.longitude), plane)
    if not len(near):
        raise apart(layer.name, box_of(layer.geometries), base)
    if shapely.get_dimensions(parts[0]):
        sites = _mostly_covered(base, near, layer.name, notes)
    else:
        sites = _at_points(base, near, layer.name, len(parts), notes)
    return _with_locks(base, sites, [lock] * len(sites), keep, f"({lock}) from {quoted(layer.name)}", notes)


def _mostly_covered(base: Seascape, polygons: np.ndarray, name: str, notes: list[str]) -> np.ndarray:
    import shapely

    cover = habitat_covers(base, chart_of(base), [rings_of(shapely.union_all(polygons))])[0]
    over_half = cover.shares > _OVER_HALF
    if not over_half.any():
        raise InputError(
            f"{quoted(name)} covers over half of no site, so it locks none. Choose wider polygons, or points."
        )
    notes.append("A site is locked if the polygons cover over half of it.")
    if others := int((~over_half).sum()):
        notes.append(LeftOut(f"Left out {counted(others, 'site')} that they cover less of."))
    return np.asarray(cover.sites[over_half])


def _at_points(base: Seascape, points: np.ndarray, name: str, count: int, notes: list[str]) -> np.ndarray:
    _, sites, _ = overlaps_of(base, points, are_points=True)
    if not len(sites):
        raise InputError(f"No point of {quoted(name)} lies at a site. Check the file, and its projection.")
    chart = chart_of(base)
    notes.append(
        f"Each point locks the {'site that it lies in' if chart.cell or chart.outlines else 'nearest site'}."
    )
    if astray := count - len(sites):
        notes.append(LeftOut(f"Left out {counted(astray, 'point')} at no site."))
    return np.unique(sites)


def with_locks_of_table(
    base: Seascape, table: SiteTable, ids: str, column: str = "", lock: str = "in", *, keep: bool = True
) -> Seascape:
    """`ids` and `column` name columns. With no `column`, every row gets `lock`. Raises InputError."""
    with naming(table.name):
        sites = table.sites_of_rows(ids, sites_of(base).ids)
        notes = list(table.notes)
        locks = locks_in(table, column, notes) or [lock] * len(sites)
        if not any(locks):
            raise InputError(
                f"{quoted(column)} locks no site. Choose a column with in and out, or Marxan's 2 and 3."
            )
    how = f"the locks are from {quoted(column)}" if column else f"each is locked {lock}"
    notes.insert(0, f"Rows are matched to sites by {quoted(ids)}, and {how}.")
    locked = np.flatnonzero([bool(one) for one in locks])
    about = f"from {quoted(table.name)}"
    return _with_locks(base, sites[locked], [one for one in locks if one], keep, about, notes)


def _with_locks(
    base: Seascape, sites: np.ndarray, locks: list[str], keep: bool, about: str, notes: list[str]
) -> Seascape:
    own = sites_of(base)
    old = np.array(own.lock or [""] * len(own), object)
    new = old.copy() if keep else np.full(len(own), "", object)
    new[sites] = locks
    made = [f"{counted(locks.count(one), 'site')} {one}" for one in ("in", "out") if one in locks]
    notes.append(f"It locks {listed(made)}.")
    if turned := int(((old != "") & (new != "") & (old != new)).sum()):
        notes.append(f"Of those, {turned} had the opposite lock before.")
    if freed := int(((old != "") & (new == "")).sum()):
        notes.append(f"Cleared {counted(freed, 'earlier lock')}.")
    if not keep:
        base = without_topic(base, _TOPIC)
    return changed(base, _TOPIC, notes, about, sites=dict(own) | {"lock": new.tolist()})
