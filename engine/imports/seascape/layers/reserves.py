"""Reserves from a layer: which to take, their names and dates, and the protection of each kind."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from engine.base.errors import InputError
from engine.base.text import LeftOut, exact, listed, number, quoted
from engine.imports.seascape.layers.zone_kinds import guessed_kind_column, plain_protections
from engine.imports.seascape.places import apart, changed, plane_for_layers, window_of
from engine.imports.seascape.sites.first_years import guessed_year_column, on_years, year_in
from engine.maps.coordinates import box_of, on_plane, touching, turned_to
from engine.maps.features import (
    MOST_KINDS,
    column_named,
    columns_headed,
    counted,
    features_of,
    filtered,
    texts_in,
)
from engine.maps.layer import Layer
from engine.maps.raster import CLASS, Raster
from engine.maps.shapes import rings_of
from engine.models.network.inputs import LONGEST_RESERVE_NAME
from engine.models.seascape.geometry.geography import from_km
from engine.models.seascape.inputs.calendar import with_calendar_year
from engine.models.seascape.inputs.notes import without_topic
from engine.models.seascape.inputs.seascape import MOST_RESERVES, Seascape
from engine.models.seascape.inputs.sites import Zone
from engine.tables.columns import folded

_TOPIC = "Reserves"
_NAME_HEADINGS = (r"name|nombre|nom|nome|title|label", r".*(name|nombre).*")
_DETAIL = 1e-4  # of a reserve's width: outlines are simplified by this much, which leaves its area as it was


def guessed_name_column(layer: Layer) -> str | None:
    return next((name for name in columns_headed(layer, _NAME_HEADINGS) if any(texts_in(layer, name))), None)


def guessed_since_column(layer: Layer) -> str:
    return guessed_year_column(list(layer.columns), partial(texts_in, layer))


def _zones_of(raster: Raster) -> Layer:
    """Raises InputError if its pixels are not simply in or out, or of a few classes."""
    if not raster.classes and (raster.values > 0).any():
        raise InputError(
            f"The pixels of {quoted(raster.name)} are shares or amounts, so it does not say where reserves "
            "end. Choose polygons, or make a raster that is 1 inside them."
        )
    return raster.as_layer(by_class=len(raster.classes) > 1)


def with_reserves(
    base: Seascape,
    source: Layer | Raster,
    *,
    where: Sequence[str] = (),
    name_column: str | None = None,
    kind_column: str | None = None,
    protections: Mapping[str, float | None] | None = None,
    since_column: str | None = None,
    since: int | None = None,
    keep: bool = True,
) -> Seascape:
    """The layer's polygons as reserves, after those already there if `keep`.

    With no `name_column` one is guessed, and "" means none. `protections` is by the text in `kind_column`: a
    kind with None is left out, and one that is not listed has 0 unless it is plain what it means. With no
    `kind_column`, all are no-take. `since_column` is as `name_column`, and `since` is the first year of those
    to which it gives none.
    """
    import shapely

    plane = plane_for_layers(base)
    whole = _zones_of(source) if isinstance(source, Raster) else source
    if isinstance(source, Raster) and len(source.classes) > 1:
        kind_column = CLASS
    layer = filtered(whole, where)
    count = len(layer.geometries)
    notes = [f"From {quoted(layer.name)}.", *layer.notes]
    parts, owners = features_of(layer, notes, (2,))
    name_column = guessed_name_column(layer) if name_column is None else name_column
    names, kinds = (texts_in(layer, one) if one else [""] * count for one in (name_column, kind_column))
    heading = column_named(layer, kind_column) if kind_column else ""
    plain = plain_protections(set(texts_in(whole, heading) if heading else kinds), heading)
    levels = {kind: (protections or {}).get(kind, plain.get(kind, 0.0)) for kind in kinds}
    proposed = _proposed(layer, whole, where) if heading else [False] * count
    wanted = [one for one in np.unique(owners).tolist() if levels[kinds[one]] is not None]
    if not wanted:
        raise InputError("No kind of zone is ticked. Tick one.")
    on_map = set(owners[touching(parts, window_of(base))].tolist())
    taken = [one for one in wanted if one in on_map]
    if not taken:
        raise apart(layer.name, box_of(layer.geometries[wanted]), base)
    old = base.reserves if keep else ()
    if len(old) + len(taken) > MOST_RESERVES:
        raise InputError(
            f"That makes {len(old) + len(taken)} reserves, and there can be {MOST_RESERVES}. Filter them, or "
            "dissolve them by kind in your GIS."
        )
    since_column = guessed_since_column(layer) if since_column is None else since_column
    since_column = since_column and column_named(layer, since_column)
    years = _first_years(layer, since_column, taken, names)
    if since or any(years.values()):
        base = with_calendar_year(base)
    zones, area = [], 0.0
    for one in taken:
        outline = shapely.union_all(turned_to(parts[owners == one], plane.longitude))
        shape = on_plane(np.array([outline]), plane)[0]
        rings = from_km(base, rings_of(shapely.simplify(shape, _DETAIL * np.sqrt(shape.area))))
        given = {"name": names[one][:LONGEST_RESERVE_NAME], "protection": levels[kinds[one]]}
        if len(rings):
            zones.append(
                Zone.from_dict(given | {"shape": rings, "on": not proposed[one], "since": years[one]})
            )
            area += shape.area
    zones, on_dates = _dated(zones, base.reserves, since_column, since)
    dates = {zone.shape: zone.since for zone in zones}
    old = tuple(
        zone.changed("since", dates[zone.shape]) if zone.since is None and zone.shape in dates else zone
        for zone in (base.reserves if keep else ())
    )
    known = {zone.shape for zone in old}
    new = [zone for zone in zones if zone.shape not in known]
    notes.append(f"{counted(len(zones), 'zone')} on the map, whose areas add up to {number(area, 5)} km².")
    if outside := len(wanted) - len(taken):
        notes.append(LeftOut(f"Left out {outside} beyond the map."))
    if len(new) < len(zones):
        notes.append(f"{len(zones) - len(new)} of them, already here, stayed as before.")
        if gained := sum(a.since != b.since for a, b in zip(old, base.reserves, strict=True)):
            notes[-1] = f"{len(zones) - len(new)} of them were already here, and {gained} gained a date."
    if off := sum(not zone.on for zone in new):
        notes.append(f"Switched off, since their status is Proposed: {off}.")
    if heading:
        notes += _on_kinds({kinds[one]: levels[kinds[one]] for one in taken} | _unticked(levels), plain)
    else:
        notes.append(_on_all_alike(layer, levels[""] or 0))
    notes += on_dates
    about = f"added from {quoted(layer.name)}{f' where {listed(where)}' if where else ''}" if old else ""
    return changed(base if old else without_topic(base, _TOPIC), _TOPIC, notes, about, reserves=[*old, *new])


def _first_years(layer: Layer, column: str, taken: list[int], names: list[str]) -> dict[int, int | None]:
    """By feature. Raises InputError."""
    years: dict[int, int | None] = dict.fromkeys(taken)
    if not column:
        return years
    cells = texts_in(layer, column)
    if folded(column).startswith(
        "status"
    ):  # the World Database's year of a proposal is not that of a closure
        for name in columns_headed(layer, ["status"]):
            statuses = texts_in(layer, name)
            taken = [one for one in taken if folded(statuses[one]) != "proposed"]
    for one in taken:
        try:
            years[one] = year_in(cells[one])
        except InputError as error:
            zone = quoted(names[one]) if names[one] else "A zone"
            raise InputError(
                f"{zone} of {quoted(layer.name)}, column {quoted(column)}: {error.problem} Or choose another "
                "column of first years, or none."
            ) from None
    return years


def _dated(
    zones: list[Zone], before: Sequence[Zone], column: str, since: int | None
) -> tuple[list[Zone], list[str]]:
    """A zone with no date takes `since`, or else the date that it had on the map. With notes on the dates."""
    namesakes = Counter(zone.name for zone in before)
    by_name = {zone.name: zone.since for zone in before if zone.name and namesakes[zone.name] == 1}
    by_shape = {zone.shape: zone.since for zone in before}
    dated = [
        zone.changed("since", zone.since or since or by_shape.get(zone.shape, by_name.get(zone.name)))
        for zone in zones
    ]
    rest = [old.since for old, new in zip(zones, dated, strict=True) if old.since == new.since]
    notes = on_years(rest, column) if rest else []
    if filled := len(zones) - len(rest):
        notes.append(f"Given {since or 'the date that they had on the map'} as their first year: {filled}.")
    return dated, notes


def _proposed(layer: Layer, whole: Layer, where: Sequence[str]) -> list[bool]:
    """For each zone, whether the file lists it beside those in force as only proposed."""
    for name in columns_headed(layer, ["status"]):
        is_asked_for = any(folded(one.partition("=")[0]) == folded(name) for one in where)
        if set(map(folded, texts_in(layer if is_asked_for else whole, name))) != {"proposed"}:
            return [folded(status) == "proposed" for status in texts_in(layer, name)]
    return [False] * len(layer.geometries)


def _unticked(levels: Mapping[str, float | None]) -> dict[str, None]:
    return {kind: None for kind, level in levels.items() if level is None}


def _on_kinds(levels: Mapping[str, float | None], plain: Mapping[str, float]) -> list[str]:
    def named(kinds: list[str]) -> str:
        return listed([quoted(kind) if kind else "those of no kind" for kind in kinds], MOST_KINDS)

    unsettled = [kind for kind, level in levels.items() if level == 0 and kind not in plain]
    settled = [
        f"{exact(level)} for {named([kind])}"
        for kind, level in levels.items()
        if level is not None and kind not in unsettled
    ]
    notes = [f"The protection is {listed(settled, MOST_KINDS)}."] if settled else []
    if unsettled:
        notes.append(
            f"Not plainly no-take, so with a protection of 0 until you settle it: {named(unsettled)}."
        )
    if unticked := list(_unticked(levels)):
        notes.append(LeftOut(f"Left out {named(unticked)}."))
    return notes


def _on_all_alike(layer: Layer, level: float) -> str:
    if level != 1:
        return f"All have a protection of {exact(level)}."
    column = guessed_kind_column(layer) or ""
    kinds = set(texts_in(layer, column)) if column else set()
    plain = plain_protections(kinds, column)
    if doubtful := sorted(quoted(kind) for kind in kinds if plain.get(kind) != 1):
        return f"All are taken to be no-take, though {quoted(column)} holds {listed(doubtful)}. Check that."
    return "All are taken to be no-take."
