"""Opening a GIS file of any listed format, a zip of them, or a folder of them."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from engine.base import zips
from engine.base.disk import read_file
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import LeftOut, listed, quoted
from engine.maps.features import has_polygons, joined
from engine.maps.gdal_files import read_kml, read_with_gdal
from engine.maps.gdal_guards import sidecar
from engine.maps.geojson import read_geojson
from engine.maps.layer import Layer
from engine.maps.point_tables import read_table
from engine.maps.raster import Raster
from engine.maps.raster_files import COMPANIONS, is_ascii_grid, read_raster
from engine.tables import read as tables

RASTERS = (".tif", ".tiff", ".asc")
TABLES = (*tables.SUFFIXES, ".wkt")
VECTORS = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".kmz", ".gdb")
SUFFIXES = (*VECTORS, ".zip", *RASTERS, *TABLES)
SIDECARS = (".dbf", ".prj", ".shx", ".cpg", ".sbn", ".sbx", ".qix", ".qmd")
_MOST_TEXT = 200_000_000  # bytes of GeoJSON or KML
_MOST_UNPACKED = 2_000_000_000
_DEEPEST_ARCHIVE = 3
_FORMATS = (
    "Choose a shapefile, GeoPackage, GeoJSON, KML, KMZ, geodatabase, GeoTIFF or ASCII grid, or a table of "
    "points or WKT."
)


def read_map(
    path: str | os.PathLike[str], crs: str | None = None, band: int | None = None
) -> list[Layer | Raster]:
    """Every layer and band that holds anything, or the one `band`. Each has a note that names the others.

    `crs`, such as "32611", is for a file that names no projection. Raises InputError, which names the file.
    It is a NoProjection if `crs` would cure it.
    """
    path = Path(path)
    try:
        read = _Reader(crs, band).read(_main_file(path))
        found = [one for one in read if isinstance(one, Raster) or len(one.geometries)]
        if not found:
            raise InputError("There are no shapes in it. Choose another file.")
        if band and not (found := [one for one in found if isinstance(one, Raster)]):
            raise InputError("It is no raster, so it has no bands. Name none.")
    except InputError as error:
        raise type(error)(f"{quoted(path.name)}: {error.problem}", cell=error.cell) from None
    except OSError as error:
        raise InputError(f"{quoted(path.name)}: {error.strerror or error}. Choose another file.") from None
    return [_naming_the_rest(one, found) for one in found] if found[1:] else found


def _naming_the_rest(own: Layer | Raster, all_of_them: list[Layer | Raster]) -> Layer | Raster:
    others = listed([quoted(one.name) for one in all_of_them if one is not own], 4)
    return replace(own, notes=(*own.notes, LeftOut(f"Left out the rest of the file: {others}.")))


def read_layers(path: str | os.PathLike[str], crs: str | None = None) -> list[Layer]:
    """As `read_map`, where only shapes will do."""
    layers = [one for one in read_map(path, crs) if isinstance(one, Layer)]
    if not layers:
        raise InputError(f"{quoted(Path(path).name)} is a raster. Choose a file of polygons or points.")
    return layers


def only_layer(
    path: str | os.PathLike[str], crs: str | None = None, band: int | None = None, polygons: bool = False
) -> Layer | Raster:
    """For when nobody can be asked which is meant. Raises InputError if there are several.

    With `polygons`, layers of points or lines do not count.
    """
    found = read_map(path, crs, band)
    if polygons:
        found = [one for one in found if isinstance(one, Raster) or has_polygons(one)] or found
    if len(found) > 1:
        are_bands = all(isinstance(one, Raster) for one in found)
        raise InputError(
            f"{quoted(Path(path).name)} has several {'bands or rasters' if are_bands else 'layers'}: "
            f"{listed([quoted(one.name) for one in found])}. "
            f"{'Give --band, save' if are_bands else 'Save'} the one that you need as a file of its own, or "
            "choose it in the window."
        )
    return found[0]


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


@dataclass
class _Reader:
    """Reads one file and all that it holds. Archives inside it share its limit."""

    crs: str | None
    band: int | None
    unpacked: int = 0  # bytes
    depth: int = 0  # of archives

    def read(self, path: Path) -> list[Layer | Raster]:
        suffix = path.suffix.lower()
        if suffix in (".shp", ".gpkg", ".gdb"):
            return [*read_with_gdal(path, self.crs)]
        if path.is_dir():
            return self._folder(path)
        if suffix in (".zip", ".kmz"):
            with self._unpacking(path) as folder:
                return self._folder(folder)
        if suffix in (".geojson", ".json"):
            return [read_geojson(path.stem, read_file(path, _MOST_TEXT, "GeoJSON"), self.crs)]
        if suffix == ".kml":
            return [*read_kml(path.stem, read_file(path, _MOST_TEXT, "KML"))]
        if suffix in RASTERS or (suffix == ".txt" and is_ascii_grid(path)):
            return [*read_raster(path, self.crs, self.band)]
        if suffix in TABLES:
            return _read_sheets(path, self.crs)
        raise InputError(f"This kind of file cannot be read as a map. {_FORMATS}")

    def _folder(self, folder: Path) -> list[Layer | Raster]:
        every = list(_maps_in(folder))
        # Beside other maps, JSON is often metadata, and a zip a copy.
        plain = [path for path in every if path.suffix.lower() not in (".json", ".zip")]
        paths = plain or [path for path in every if path.suffix.lower() == ".zip"] or every
        if not paths and self.depth < 2:  # an inner zip may hold only manuals
            raise InputError(f"There is no map in it. {_FORMATS}")
        found = []
        for path in paths:
            try:
                found += self.read(path)
            except InputError as error:
                raise type(error)(f"{quoted(path.name)} in it: {error.problem}") from None
        if not plain:  # Protected Planet cuts each layer into three zips
            layers = [one for one in found if isinstance(one, Layer) and len(one.geometries)]
            found = [*joined(layers), *(one for one in found if isinstance(one, Raster))]
        if unopened := [quoted(path.name) for path in every if path not in paths]:
            note = LeftOut(f"Did not open {listed(unopened, 4)}, beside it.")
            found = [replace(one, notes=(*one.notes, note)) for one in found]
        return found

    @contextmanager
    def _unpacking(self, path: Path) -> Iterator[Path]:
        """Gives a folder with the archive's maps. A KMZ's pictures are none."""
        if self.depth == _DEEPEST_ARCHIVE:
            raise InputError("It has zips within zips within zips. Unzip it first.")
        is_kmz = path.suffix.lower() == ".kmz"
        wanted = {".kml"} if is_kmz else {*VECTORS, *RASTERS, *SIDECARS, *COMPANIONS, ".zip"}
        with TemporaryDirectory() as folder:
            try:
                with zipfile.ZipFile(path) as archive:
                    self.unpacked += zips.unpacked_size(archive)
                    if self.unpacked > _MOST_UNPACKED:
                        raise InputError("It unpacks to over 2 GB. Clip the layer to your area first.")
                    _extract(archive, wanted, Path(folder))
            except InputError:
                raise
            except zips.DAMAGE:
                raise InputError(
                    "It is damaged, or locked with a password. Unzip it, or fetch it again."
                ) from None
            self.depth += 1
            yield Path(folder)
            self.depth -= 1


def _extract(archive: zipfile.ZipFile, suffixes: set[str], folder: Path) -> None:
    for member in archive.infolist():
        checkpoint()
        inner = PurePosixPath(member.filename.replace("\\", "/"))
        if member.filename.endswith("/") or inner.is_absolute() or ".." in inner.parts or ":" in str(inner):
            continue
        if inner.suffix.lower() in suffixes or inner.parent.suffix.lower() == ".gdb":
            target = folder / inner
        elif inner.suffix.startswith(".gdb"):  # a geodatabase is sometimes zipped without its folder
            target = folder / "unpacked.gdb" / inner.name
        else:
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            file.writelines(zips.chunks_of(archive, member))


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
        if path.suffix.lower() in (*VECTORS, *RASTERS, ".zip"):
            yield path
        elif path.is_dir() and depth:
            yield from _maps_in(path, depth - 1)
