"""Opening a GIS file of any listed format, a zip of them, or a folder of them."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from engine.base import zips
from engine.base.disk import read_file
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import quoted
from engine.maps.gdal_files import read_kml, read_with_gdal
from engine.maps.gdal_guards import sidecar
from engine.maps.geojson import read_geojson
from engine.maps.geotiff import read_geotiff
from engine.maps.layer import Layer
from engine.maps.point_tables import read_table
from engine.maps.raster import Raster
from engine.tables import read as tables

RASTERS = (".tif", ".tiff")
TABLES = (*tables.SUFFIXES, ".wkt")
VECTORS = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".kmz", ".gdb")
SUFFIXES = (*VECTORS, ".zip", *RASTERS, *TABLES)
SIDECARS = (".dbf", ".prj", ".shx", ".cpg", ".sbn", ".sbx", ".qix", ".qmd")
_MOST_TEXT = 200_000_000  # bytes of GeoJSON or KML
_MOST_UNPACKED = 2_000_000_000
_FORMATS = (
    "Choose a shapefile, GeoPackage, GeoJSON, KML, KMZ, geodatabase or GeoTIFF, or a table of points or WKT."
)


def read_map(path: str | os.PathLike[str], crs: str | None = None) -> list[Layer | Raster]:
    """Every layer and raster that holds anything. `crs`, such as "32611", is for a file that names none.

    Raises InputError, which names the file. It is a NoProjection if `crs` would cure it.
    """
    path = Path(path)
    try:
        found = [
            one for one in _read(_main_file(path), crs) if isinstance(one, Raster) or len(one.geometries)
        ]
        if not found:
            raise InputError("There are no shapes in it. Choose another file.")
    except InputError as error:
        raise type(error)(f"{quoted(path.name)}: {error.problem}", cell=error.cell) from None
    except OSError as error:
        raise InputError(f"{quoted(path.name)}: {error.strerror or error}. Choose another file.") from None
    return found


def read_layers(path: str | os.PathLike[str], crs: str | None = None) -> list[Layer]:
    """As `read_map`, where only shapes will do."""
    layers = [one for one in read_map(path, crs) if isinstance(one, Layer)]
    if not layers:
        raise InputError(f"{quoted(Path(path).name)} is a raster. Choose a file of polygons or points.")
    return layers


def _main_file(path: Path) -> Path:
    """The shapefile or geodatabase, if one of its parts was chosen."""
    if not path.exists():
        raise InputError("The file or its folder does not exist. Check the name.")
    if path.is_file() and path.parent.suffix.lower() == ".gdb":
        return path.parent
    if path.name.lower().endswith(".shp.xml"):
        path = path.with_suffix("")
    elif path.suffix.lower() not in SIDECARS:
        return path
    if shapes := sidecar(path, ".shp"):
        return shapes
    raise InputError("It is part of a shapefile whose .shp file is missing. Keep them in one folder.")


def _read(path: Path, crs: str | None) -> list[Layer | Raster]:
    suffix = path.suffix.lower()
    if suffix in (".shp", ".gpkg", ".gdb"):
        return [*read_with_gdal(path, crs)]
    if path.is_dir():
        return _read_folder(path, crs)
    if suffix in (".zip", ".kmz"):
        with _unpacked(path) as folder:
            return _read_folder(folder, crs)
    if suffix in (".geojson", ".json"):
        return [read_geojson(path.stem, read_file(path, _MOST_TEXT, "GeoJSON"), crs)]
    if suffix == ".kml":
        return [*read_kml(path.stem, read_file(path, _MOST_TEXT, "KML"))]
    if suffix in RASTERS:
        return [read_geotiff(path, crs)]
    if suffix in TABLES:
        return _read_sheets(path, crs)
    raise InputError(f"This kind of file cannot be read as a map. {_FORMATS}")


def _read_sheets(path: Path, crs: str | None) -> list[Layer | Raster]:
    found: list[Layer | Raster] = []
    faults = []
    for grid in tables.Source.of_file(path).grids():
        try:
            found.append(read_table(grid.sheet or path.stem, grid, crs))
        except InputError as error:
            if error.cell or type(error) is not InputError:  # it is a sheet of places, with a fault
                raise
            faults.append(error)
    if not found:
        raise faults[0]
    return found


def _maps_in(folder: Path, depth: int = 4) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX")):
            continue
        if path.suffix.lower() in (*VECTORS, *RASTERS):
            yield path
        elif path.is_dir() and depth:
            yield from _maps_in(path, depth - 1)


def _read_folder(folder: Path, crs: str | None) -> list[Layer | Raster]:
    paths = list(_maps_in(folder))
    paths = [path for path in paths if path.suffix.lower() != ".json"] or paths  # those are often metadata
    if not paths:
        raise InputError(f"There is no map in it. {_FORMATS}")
    found = []
    for path in paths:
        try:
            found += _read(path, crs)
        except InputError as error:
            raise type(error)(f"{quoted(path.name)} in it: {error.problem}") from None
    return found


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    """A folder with the archive's maps. Archives inside it stay packed."""
    wanted = {*VECTORS, *RASTERS, *SIDECARS} - {".kmz"}
    with TemporaryDirectory() as name:
        # A geodatabase is sometimes zipped without its folder.
        folder, loose = Path(name), Path(name, "unpacked.gdb")
        try:
            with zipfile.ZipFile(path) as archive:
                if zips.unpacked_size(archive) > _MOST_UNPACKED:
                    raise InputError("It unpacks to over 2 GB. Clip the layer to your area first.")
                for member in archive.infolist():
                    checkpoint()
                    inner = PurePosixPath(member.filename.replace("\\", "/"))
                    if (
                        member.filename.endswith("/")
                        or inner.is_absolute()
                        or ".." in inner.parts
                        or ":" in str(inner)
                    ):
                        continue
                    if inner.suffix.lower() in wanted or inner.parent.suffix.lower() == ".gdb":
                        target = folder / inner
                    elif inner.suffix.startswith(".gdb"):
                        target = loose / inner.name
                    else:
                        continue
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with target.open("wb") as file:
                        file.writelines(zips.chunks_of(archive, member))
        except InputError:
            raise
        except zips.DAMAGE:
            raise InputError(
                "It is damaged, or locked with a password. Unzip it, or fetch it again."
            ) from None
        yield folder
