"""Writing features as GeoPackage, GeoJSON, shapefile or CSV."""

import json
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.exports.seascape_tables import Features
from engine.tables.write import Cell, as_csv, kept_from_formula

Files = dict[str, bytes]  # by what follows the name that the user chose, such as ".dbf" or "_reserves.csv"
_DEGREES = "EPSG:4326"
_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile"}
_LONGEST_TEXT = 254  # bytes, in a shapefile


def feature_files(layers: Sequence[Features], suffix: str, decimal_mark: str = ".") -> Files:
    """The first layer takes the chosen name. Only a GeoPackage holds the others too. Raises InputError."""
    if suffix != ".csv" and any(one.shapes is None for one in layers):
        raise InputError("The sites have no coordinates, so they cannot go on a map. Export them as CSV.")
    if suffix == ".geojson" and not all(one.on_earth for one in layers):
        raise InputError(
            "GeoJSON is in longitude and latitude, and this map is not tied to the Earth. Export it as "
            "a GeoPackage."
        )
    if suffix == ".gpkg":
        return _with_gdal(layers, suffix)
    files: Files = {}
    for index, features in enumerate(layers):
        checkpoint()
        if suffix == ".shp":
            written = _with_gdal([features], suffix)
        else:
            written = {suffix: _csv(features, decimal_mark) if suffix == ".csv" else _geojson(features)}
        files |= {(f"_{features.name}" if index else "") + end: content for end, content in written.items()}
    return files


def _rows(features: Features) -> list[list[Cell]]:
    columns = (column.values.tolist() for column in features.columns)
    return [
        [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row]
        for row in zip(*columns, strict=True)
    ]


def _csv(features: Features, decimal_mark: str) -> bytes:
    return as_csv([[column.name for column in features.columns], *_rows(features)], decimal_mark)


def _geojson(features: Features) -> bytes:
    import shapely

    names = [column.name for column in features.columns]
    shapes = shapely.to_geojson(shapely.orient_polygons(features.shapes))
    values = (json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False) for row in _rows(features))
    lines = (
        f'{{"type": "Feature", "properties": {properties}, "geometry": {shape}}}'
        for properties, shape in zip(values, shapes, strict=True)
    )
    return ('{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n").encode()


def _for_dbase(values: np.ndarray) -> np.ndarray:
    """People open a shapefile's .dbf in a spreadsheet."""
    if values.dtype != object:
        return values
    return np.array(
        [kept_from_formula(text).encode()[:_LONGEST_TEXT].decode(errors="ignore") for text in values], object
    )


def _with_gdal(layers: Sequence[Features], suffix: str) -> Files:
    import pyogrio.errors
    import pyogrio.raw
    import shapely

    short = suffix == ".shp"
    try:
        with TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            for features in layers:
                are_points = (shapely.get_type_id(features.shapes) == shapely.GeometryType.POINT).all()
                pyogrio.raw.write(
                    str(Path(folder, f"export{suffix}")),
                    shapely.to_wkb(features.shapes),
                    [
                        _for_dbase(column.values) if short else np.ascontiguousarray(column.values)
                        for column in features.columns
                    ],
                    [column.short if short else column.name for column in features.columns],
                    layer=None if short else features.name,
                    driver=_DRIVERS[suffix],
                    geometry_type="Point" if are_points else "MultiPolygon",
                    promote_to_multi=not are_points,
                    crs=_DEGREES if features.on_earth else None,
                    encoding="UTF-8",
                    dataset_options=None if short else {"VERSION": "1.2"},  # older GIS warn of later ones
                )
            return {path.suffix: path.read_bytes() for path in sorted(Path(folder).iterdir())}
    except (OSError, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(
            f"The file could not be made ({error}). Free some disk space, or try another format."
        ) from None
