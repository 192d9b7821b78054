"""Making a `Layer` of what any vector format holds, and reading its columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.text import LeftOut, exact, listed, parse_number, quoted
from engine.maps.coordinates import NoProjection, in_degrees, mended, parts_of
from engine.maps.layer import Layer
from engine.maps.limits import check_points
from engine.tables.columns import folded
from engine.tables.grid import is_missing
from engine.tables.units import words_of

MOST_FEATURES = 500_000
NO_PROJECTION = (
    "It does not say what projection its coordinates are in. Give its EPSG code (4326 for longitude and "
    "latitude), or save it again from your GIS with one."
)

MOST_KINDS = 40  # of zone, or of habitat


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"


def check_count(count: int) -> None:
    if count > MOST_FEATURES:
        raise InputError(
            f"It has over {MOST_FEATURES} features. Clip it to your area, or dissolve it, first."
        )


def layer_of(
    name: str,
    geometries: np.ndarray,
    columns: dict[str, np.ndarray],
    own_crs: Any,
    given_crs: str | None,
    notes: Sequence[str] = (),
) -> Layer:
    """`given_crs` is used only where the file's own is missing or cannot be right. The layer may be empty."""
    import shapely

    check_count(len(geometries))
    check_points(shapely.get_num_coordinates(geometries).sum())
    present = ~(shapely.is_missing(geometries) | shapely.is_empty(geometries))
    if not present.any():
        return Layer(name, geometries[present])
    notes = list(notes)
    flat = shapely.force_2d(geometries[present])
    try:
        if not own_crs:
            raise NoProjection(NO_PROJECTION)
        placed = in_degrees(flat, own_crs)
    except NoProjection:
        if not given_crs:
            raise
        placed = in_degrees(flat, given_crs)
        notes.append(f"Its projection was given as {quoted(given_crs)}.")
    valid, invalid = mended(placed)
    if invalid:
        notes.append(f"Mended {counted(invalid, 'invalid shape')}, such as an outline that crosses itself.")
    whole = ~shapely.is_empty(valid)
    kept = np.flatnonzero(present)[whole]
    if len(kept) < len(geometries):
        notes.append(LeftOut(f"Left out {counted(len(geometries) - len(kept), 'feature')} with no shape."))
    return Layer(name, valid[whole], {key: values[kept] for key, values in columns.items()}, tuple(notes))


def subset(layer: Layer, kept: np.ndarray) -> Layer:
    columns = {name: values[kept] for name, values in layer.columns.items()}
    return Layer(layer.name, layer.geometries[kept], columns, layer.notes)


def filtered(layer: Layer, where: Sequence[str]) -> Layer:
    """Each filter is NAME=VALUE. A feature must match every column named, by any of that column's values."""
    wanted: dict[str, set[str]] = {}
    for one in where:
        name, equals, value = one.partition("=")
        if not (equals and name.strip()):
            raise InputError(f"{quoted(one)} is no filter. Write a column and a value, such as Type=SMR.")
        wanted.setdefault(column_named(layer, name), set()).add(folded(value))
    kept = np.ones(len(layer.geometries), bool)
    for name, values in wanted.items():
        texts = texts_in(layer, name)
        if unknown := values - set(map(folded, texts)):
            known = listed([quoted(text) for text, _ in Counter(texts).most_common()])
            raise InputError(f"No feature has {quoted(min(unknown))} in {quoted(name)}. It holds {known}.")
        kept &= [folded(text) in values for text in texts]
    if not kept.any():
        raise InputError(f"No feature of {quoted(layer.name)} passes all the filters. Remove one.")
    if kept.all():
        return layer
    note = LeftOut(f"Only where {listed(where)}, which leaves out {counted(int((~kept).sum()), 'feature')}.")
    return replace(subset(layer, kept), notes=(*layer.notes, note))


def joined(layers: Sequence[Layer]) -> list[Layer]:
    """With layers of one name and the same columns made into one."""
    namesakes: dict[tuple[str, ...], list[Layer]] = {}
    for layer in layers:
        namesakes.setdefault((layer.name, *layer.columns), []).append(layer)
    found = []
    for (name, *headings), parts in namesakes.items():
        check_count(sum(len(part.geometries) for part in parts))
        geometries = np.concatenate([part.geometries for part in parts])
        columns = {key: np.concatenate([part.columns[key] for part in parts]) for key in headings}
        notes = [note for part in parts for note in part.notes]
        notes += [f"Its {len(parts)} parts were joined."] if parts[1:] else []
        found.append(Layer(name, geometries, columns, tuple(notes)))
    return found


def has_polygons(layer: Layer) -> bool:
    return bool(len(parts_of(layer.geometries, 2)[0]))


def columns_headed(layer: Layer, patterns: Sequence[str]) -> list[str]:
    """Those whose words match the first pattern, then the second, and so on."""
    return [name for pattern in patterns for name in layer.columns if re.fullmatch(pattern, words_of(name))]


def column_named(layer: Layer, name: str) -> str:
    """The layer's own spelling of it. Raises InputError."""
    found = [one for one in layer.columns if one == name] or [
        one for one in layer.columns if folded(one) == folded(name)
    ]
    if not found:
        hint = suggestion(name, list(layer.columns)[:60]) if layer.columns else "It has no columns."
        raise InputError(f"{quoted(layer.name)} has no column {quoted(name)}. {hint}")
    return found[0]


def as_text(value: object) -> str:
    """One printable line, which is empty for a missing value."""
    if isinstance(value, float):
        return exact(value) if np.isfinite(value) else ""
    text = "" if value is None else str(value)
    return " ".join(re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text).split())


def texts_in(layer: Layer, name: str) -> list[str]:
    return [as_text(value) for value in layer.columns[column_named(layer, name)].tolist()]


def numbers_in(layer: Layer, name: str) -> Array:
    """Amounts, with NaN where there is none. Raises InputError for a word or a negative number."""
    values = layer.columns[column_named(layer, name)]
    place = f"of {quoted(layer.name)}, column {quoted(name)}"
    if values.dtype.kind not in "fiub":
        values = np.full(len(values), np.nan)
        for index, text in enumerate(texts_in(layer, name)):
            try:
                values[index] = np.nan if is_missing(text) else parse_number(text)
            except InputError as error:
                raise InputError(f"Feature {index + 1} {place}: {error.problem}") from None
    values = values.astype(float)
    if (bad := (values < 0) | np.isinf(values)).any():
        raise InputError(
            f"Feature {np.argmax(bad) + 1} {place}: {exact(values[bad][0])} is no amount. Make it 0 or more, "
            "or leave it empty."
        )
    return values


def features_of(layer: Layer, notes: list[str], dimensions: Sequence[int] = (2, 0)) -> tuple[np.ndarray, ...]:
    """Its single polygons, or else its points, with the feature of each. `notes` gains what is left out."""
    for dimension in dimensions:
        parts, owners = parts_of(layer.geometries, dimension)
        if len(parts):
            if others := len(layer.geometries) - len(np.unique(owners)):
                kind = "polygons" if dimension else "points"
                notes.append(LeftOut(f"Only {kind} count, which leaves out {counted(others, 'feature')}."))
            return parts, owners
    raise InputError(
        f"{quoted(layer.name)} has no polygons{' or points' if 0 in dimensions else ''}. Choose another "
        "layer, or give its shapes a width with your GIS's buffer tool."
    )


def spacing_of(points: np.ndarray) -> float:
    """The usual distance from a point to the nearest other, or 1 km if there is no other."""
    import shapely

    distinct = shapely.points(np.unique(shapely.get_coordinates(points), axis=0))
    some = distinct[:: len(distinct) // 2000 + 1]
    gaps = shapely.STRtree(distinct).query_nearest(some, return_distance=True, exclusive=True)[1]
    return float(np.median(gaps)) if len(gaps) else 1.0


def kinds_in(layer: Layer, column: str | None) -> dict[str, int]:
    """How many features there are of each kind, the commonest first. With no column, all are of kind ""."""
    kinds = Counter(texts_in(layer, column) if column else [""] * len(layer.geometries))
    if len(kinds) > MOST_KINDS:
        raise InputError(
            f"{quoted(column or '')} has {len(kinds)} different values, too many to be kinds of zone. Choose "
            "another column."
        )
    return dict(kinds.most_common())
