"""Telling a map's files from others by their names, without loading any of the libraries that read them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

MapKind = Literal["layers", "ocean_model"]

RASTER_SUFFIXES = (".tif", ".tiff", ".asc")
LAYER_SUFFIXES = (".shp", ".zip", ".gpkg", ".geojson", ".kml", ".kmz", ".gdb", *RASTER_SUFFIXES, ".wkt")
R_SUFFIXES = (".rds", ".rdata", ".rda")  # taken only to say how to convert them
ARRAY_SUFFIXES = (".npy", ".npz", ".mat", ".nc", ".nc4", ".cdf", ".h5", ".hdf5", *R_SUFFIXES)
OCEAN_MODEL_SUFFIXES = (*ARRAY_SUFFIXES, ".dat")
_BESIDE_A_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd")
_BESIDE_A_RASTER = (".tfw", ".tifw", ".tiffw", ".wld", ".prj", ".msk", ".xml", ".ovr")
_MARXAN_FILES = ("input.dat", "pu.dat", "input/pu.dat")
_GEOJSON_MARKS = (b'"FeatureCollection"', b'"Feature"', b'"coordinates"')
_BYTES_LOOKED_AT = 4096


def kind_of(paths: Sequence[Path]) -> MapKind | None:
    """Which import takes these files together. None if none is a map's, as a table alone may be anything."""
    kinds = set(map(_kind_of_one, paths))
    if "ocean_model" in kinds:  # any layer with it holds its sites
        return "ocean_model"
    return "layers" if "layers" in kinds else None


def without_sidecars(paths: Sequence[Path]) -> list[Path]:
    """A shapefile's other parts stand for the shapefile itself. A raster finds its own."""
    rasters = tuple(f"{path.stem}." for path in paths if path.suffix.lower() in RASTER_SUFFIXES)
    shapefiles = {path.with_suffix(""): path for path in paths if path.suffix.lower() == ".shp"}
    found = []
    for path in (one.with_suffix("") if one.name.lower().endswith(".shp.xml") else one for one in paths):
        if path.suffix.lower() in _BESIDE_A_RASTER and path.name.startswith(rasters):
            continue
        is_part = path.suffix.lower() in _BESIDE_A_SHAPEFILE
        found.append(shapefiles.get(path.with_suffix(""), path.with_suffix(".shp")) if is_part else path)
    return list(dict.fromkeys(found))


def _kind_of_one(path: Path) -> MapKind | None:
    suffix = path.suffix.lower()
    try:
        if suffix in (*LAYER_SUFFIXES, *_BESIDE_A_SHAPEFILE) or (suffix == ".json" and _is_geojson(path)):
            return "layers"
        if path.is_dir():
            is_marxan = any((path / name).is_file() for name in _MARXAN_FILES)
            has_layers = any(one.suffix.lower() in LAYER_SUFFIXES for one in path.iterdir())
            return "layers" if has_layers and not is_marxan else "ocean_model"
    except OSError:
        return None  # whatever opens it will say why it cannot be read
    return "ocean_model" if suffix in OCEAN_MODEL_SUFFIXES else None


def _is_geojson(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_BYTES_LOOKED_AT)
    return any(mark in start for mark in _GEOJSON_MARKS)
