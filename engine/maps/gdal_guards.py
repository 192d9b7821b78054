"""What is checked before GDAL reads a file: that it leads to no other, and that the reading will end."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.maps.coordinates import names_a_file
from engine.maps.features import check_count
from engine.maps.limits import check_points

_PARTS_READ = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_OF_A_GEODATABASE = re.compile(r"gdb|timestamps|.*\.(gdb\w+|spx|atx|freelist|horizon)", re.IGNORECASE)
_GRID_CLAUSE = re.compile(rb"(?:PARAMETERFILE|_GRIDS|grids=)[^\]]*", re.IGNORECASE)
_MOST_SEARCHED = 1_000_000  # bytes of a file, for its projection
_POINT_BYTES = 16  # in a file, and up to twice that with heights
_FEATURE_BYTES = 100  # at most, besides its points


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file of the same name with this suffix, in either case."""
    return next((one for end in (suffix, suffix.upper()) if (one := path.with_suffix(end)).is_file()), None)


@contextmanager
def unmistakable(path: Path) -> Iterator[Path]:
    """The file, or a copy of it if GDAL would open something else in its place.

    pyogrio takes what follows a "!" for a path of its own, and drops what follows a ";". And a stray file
    in a geodatabase's folder can bring in another driver.
    """
    from pyogrio.util import vsi_path

    inside = list(path.iterdir()) if path.is_dir() else []
    own = [one for one in inside if one.is_file() and _OF_A_GEODATABASE.fullmatch(one.name)]
    if vsi_path(str(path)) == str(path) and own == inside:
        yield path
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder, re.sub(r"[!;\t\r\n]", " ", path.name))
        if inside:
            copy.mkdir()
            for part in own:
                shutil.copyfile(part, copy / part.name)
        elif path.suffix.lower() == ".shp":
            for suffix in _PARTS_READ:
                if beside := sidecar(path, suffix):
                    shutil.copyfile(beside, copy.with_suffix(beside.suffix))
        else:
            shutil.copyfile(path, copy)
        yield copy


def _answers(geopackage: Path, query: str) -> list[np.ndarray]:
    """A query's columns."""
    import pyogrio

    return list(pyogrio.raw.read(geopackage, sql=query, read_geometry=False)[3])


def _check_views(geopackage: Path) -> None:
    """A view that calls on itself may never end, and GDAL cannot be stopped."""
    views = _answers(geopackage, "SELECT sql FROM sqlite_master WHERE type = 'view'")
    if any(re.search(r"\bWITH\b", str(view), re.IGNORECASE) for column in views for view in column):
        raise InputError("One of its layers is a query. Export the layer that you need to a new GeoPackage.")


def _projections(path: Path) -> list[str]:
    """As they are written, before GDAL has acted on them."""
    if path.suffix.lower() == ".gpkg":
        return [str(one) for column in _answers(path, "SELECT * FROM gpkg_spatial_ref_sys") for one in column]
    if path.is_dir():  # a table starts with its fields, and holds text both as UTF-8 and as UTF-16
        starts = (read_start(one, _MOST_SEARCHED).replace(b"\0", b"") for one in path.glob("*.gdbtable"))
        return [one.decode("latin-1") for start in starts for one in _GRID_CLAUSE.findall(start)]
    beside = sidecar(path, ".prj") if path.suffix.lower() == ".shp" else None
    return [read_start(beside, _MOST_SEARCHED).decode("latin-1")] if beside else []


def check_size(path: Path, about: dict[str, Any]) -> None:
    """Before the shapes are read, by the room that they take, where the format tells it."""
    check_count(about["features"])
    if path.suffix.lower() == ".shp":
        size = path.stat().st_size
    elif path.suffix.lower() == ".gpkg":
        column, table = (about[key].replace('"', '""') for key in ("geometry_name", "layer_name"))
        size = _answers(path, f'SELECT total(length("{column}")) FROM "{table}"')[0][0]
    else:
        return
    each = 2 * _POINT_BYTES if "Z" in about["geometry_type"] else _POINT_BYTES
    check_points((size - _FEATURE_BYTES * about["features"]) / each)


def check_references(path: Path) -> None:
    """Raises InputError."""
    if path.suffix.lower() == ".gpkg":
        _check_views(path)
    if any(map(names_a_file, _projections(path))):
        raise InputError(
            "Its projection refers to another file, which is not opened. Save it in WGS 84 from your GIS."
        )
