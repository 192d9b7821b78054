"""Reading GeoJSON. It is not left to GDAL, which would fetch a projection that the file links to."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.maps.coordinates import DEGREES
from engine.maps.features import check_count, layer_of
from engine.maps.layer import Layer
from engine.maps.limits import check_points
from engine.tables.grid import MOST_CELLS
from engine.tables.read import decode

_NOT_GEOJSON = "It is not GeoJSON. Save it from your GIS as GeoJSON or GeoPackage."
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


def read_geojson(name: str, content: bytes, crs: str | None) -> Layer:
    import shapely

    check_points(content.count(b"]"))  # each point ends in one
    text, code_page = decode(content, "")
    try:
        whole = json.loads(text.lstrip("\ufeff").rstrip("\x00\x1a"))
    except json.JSONDecodeError as error:
        raise InputError(f"It is damaged or cut short at line {error.lineno}. Save it again.") from None
    except (RecursionError, ValueError):
        raise InputError(_NOT_GEOJSON) from None
    features = _features(whole)
    check_count(len(features))
    geometries = np.full(len(features), None, object)
    for index, feature in enumerate(features):
        checkpoint()
        try:
            if feature.get("geometry"):
                geometries[index] = shapely.geometry.shape(feature["geometry"])
        except (shapely.errors.ShapelyError, *_MALFORMED):
            raise InputError(
                f"The shape of feature {index + 1} cannot be read. Save the file again."
            ) from None
    records = [one["properties"] if isinstance(one.get("properties"), dict) else {} for one in features]
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) * len(records) > MOST_CELLS:
        raise InputError(
            f"It has {len(keys)} properties, too many for its features. Keep those that you need."
        )
    columns = {key: _column([record.get(key) for record in records]) for key in keys}
    ids = [feature.get("id") for feature in features]
    free = []
    if any(one is not None for one in ids):
        # Some programs merely number the features. "fid" is the last choice for the sites' ids.
        numbered = any(list(map(str, ids)) == list(map(str, range(at, len(ids) + at))) for at in (0, 1))
        taken = {key.lower() for key in columns}
        free = [key for key in ("id", "fid", "feature id")[numbered:] if key not in taken]
        columns |= dict.fromkeys(free[:1], _column(ids))
    notes = [f"Its text is not Unicode, and was read as {code_page}."] if code_page else []
    return replace(layer_of(name, geometries, columns, _crs(whole), crs, notes), key="".join(free[:1]))


def _features(whole: Any) -> list[dict[str, Any]]:
    if not isinstance(whole, dict) or whole.get("type") in (None, "Topology"):
        raise InputError(_NOT_GEOJSON)
    if whole["type"] != "FeatureCollection":
        return [whole if whole["type"] == "Feature" else {"geometry": whole}]
    features = whole.get("features")
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError(_NOT_GEOJSON)
    return features


def _crs(whole: dict[str, Any]) -> str | None:
    """Older files may name one."""
    match whole.get("crs"):
        case None:
            return DEGREES
        case {"properties": {"name": str(name)}} | {"properties": {"code": int(name)}}:
            return str(name)
    return None


def _column(values: list[Any]) -> np.ndarray:
    if all(type(value) is int and abs(value) < 2**63 for value in values):
        return np.array(values, np.int64)
    if all(value is None or (type(value) in (int, float) and abs(value) < 1e300) for value in values):
        return np.array(values, float)
    return np.array([None if value is None else str(value) for value in values], object)
