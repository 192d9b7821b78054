"""Reading GeoTIFFs and Esri ASCII grids through GDAL, with their masks, NoData, scales and world files.

GDAL opens a raster's overviews and mask with any of its drivers, some of which follow references to other
files or to the network. So it is shown only the file and the companions that are listed here.
"""

import re
import warnings
from pathlib import Path
from typing import IO, Any

import numpy as np

from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import quoted
from engine.maps.coordinates import NoProjection, crs_of, names_a_file
from engine.maps.features import NO_PROJECTION
from engine.maps.raster import Raster

MOST_PIXELS = 100_000_000
COMPANIONS = (".tfw", ".tifw", ".tiffw", ".wld", ".prj", ".msk", ".xml")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ASCII_GRID = re.compile(rb"\s*n(cols|rows)\s", re.IGNORECASE)
_HEADING = re.compile(rb"n(cols|rows|odata)|[xy]ll|cellsize|d[xy]|\x1a", re.IGNORECASE)
_MOST_SEARCHED = 10_000_000  # bytes of a companion
_HUGE = 1e30  # programs fill gaps with the largest float, and do not always say so
_DAMAGED = "It is damaged, cut short or not what its name says. Save it from your GIS as a GeoTIFF."
_REFERS = "It refers to another file, which is not opened. Save it again from your GIS, in WGS 84."


def is_ascii_grid(path: Path) -> bool:
    return bool(_ASCII_GRID.match(read_start(path, 100)))


def read_raster(path: Path, crs: str | None, band: int | None = None) -> list[Raster]:
    """The band with this number, counted from 1, or else every band. Raises InputError."""
    import rasterio

    is_tiff = read_start(path, 4) in _TIFF
    if not (is_tiff or is_ascii_grid(path)):
        raise InputError(_DAMAGED)
    name, options = ("a.tif", {"driver": "GTiff"}) if is_tiff else ("a.asc", {"driver": "AAIGrid"})
    files = _with_companions(path, name)

    def opener(asked: str, mode: str = "rb") -> IO[bytes]:
        if asked not in files or mode not in ("r", "rb"):
            raise FileNotFoundError(asked)
        return files[asked].open("rb")

    try:
        with warnings.catch_warnings(), rasterio.Env(AAIGRID_DATATYPE="Float64"):
            warnings.simplefilter("ignore")  # of a missing place, which is checked here
            with rasterio.open(name, opener=opener, **options) as dataset:
                if dataset.tags(ns="OVERVIEWS"):
                    raise InputError(_REFERS)
                if not is_tiff:
                    _check_count(path, dataset.width * dataset.height)
                own = dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs else _text(files.get("a.prj"))
                return _rasters(dataset, path.stem, _projection(own, crs), band)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, rasterio._err.CPLE_BaseError):
        raise InputError(_DAMAGED) from None
    except UnicodeDecodeError:
        raise InputError("Its labels are not in UTF-8. Save it again from your GIS.") from None


def _check_count(grid: Path, pixels: int) -> None:
    """GDAL reads as many numbers as the heading says, so a wrong width would shear the map."""
    with grid.open("rb") as file:
        lines = (line.split() for line in file)
        count = sum(len(line) for line in lines if line and not _HEADING.match(line[0]))
    if count != pixels:
        raise InputError(f"It has {count} values, but ncols times nrows is {pixels}. Save it again.")


def _text(path: Path | None) -> str:
    return read_start(path, _MOST_SEARCHED).decode("latin-1") if path else ""


def _with_companions(path: Path, name: str) -> dict[str, Path]:
    """The files that GDAL may open, by the plain names under which it sees them."""
    wanted = {f"{path.stem}{end}".lower(): "a.wld" for end in (".tfw", ".tifw", ".tiffw", ".wld")}
    wanted[f"{path.stem}.prj".lower()] = "a.prj"
    wanted |= {f"{path.name}{end}".lower(): name + end for end in (".aux.xml", ".msk")}
    files = {wanted[key]: one for one in path.parent.iterdir() if (key := one.name.lower()) in wanted}
    if (mask := files.get(f"{name}.msk")) and read_start(mask, 4) not in _TIFF:
        raise InputError(f"Its mask, {quoted(mask.name)}, is no TIFF. Save the raster again from your GIS.")
    projections = re.findall(r"(?is)<SRS\b[^>]*>([^<]*)", _text(files.get(f"{name}.aux.xml")))
    if any(map(names_a_file, [*projections, _text(files.get("a.prj"))])):
        raise InputError(_REFERS)
    return files | {name: path}


def _projection(own: str, given: str | None) -> tuple[str, tuple[str, ...]]:
    """The file's own if it can be used, or else the one given, with a note."""
    try:
        if not own:
            raise NoProjection(NO_PROJECTION)
        crs_of(own)
    except NoProjection:
        if not given:
            raise
        return given, (f"Its projection was given as {quoted(given)}.",)
    return own, ()


def _rasters(
    dataset: Any, name: str, projection: tuple[str, tuple[str, ...]], band: int | None
) -> list[Raster]:
    crs, notes = projection
    colours = [one.name for one in dataset.colorinterp]
    bands = [1] if colours[1:] == ["alpha"] else list(dataset.indexes)
    if band is not None and band not in bands:
        raise InputError(f"It has no band {band}. Its last is band {bands[-1]}.")
    chosen = [band] if band else bands
    if dataset.width * dataset.height * len(chosen) > MOST_PIXELS:
        cure = "Clip or resample it" if len(chosen) == 1 else "Save the one band that you need"
        raise InputError(f"It has over {MOST_PIXELS // 10**6} million pixels. {cure} in your GIS.")
    affine = np.reshape(tuple(dataset.transform)[:6], (2, 3))
    if dataset.transform.is_identity or not np.isfinite(affine).all() or not np.linalg.det(affine[:, :2]):
        raise InputError(
            "It does not say where on Earth it lies. Keep its world file (.tfw) beside it, or save it from "
            "your GIS as a GeoTIFF."
        )
    if "red" in colours:
        notes += ("It is marked as a picture. If it is one, its bands are only shades of colour.",)
    found = []
    for one in chosen:
        label = f"{name}, band {one} {dataset.descriptions[one - 1] or ''}".strip() if bands[1:] else name
        # GDAL calls the last of any four bands of bytes their transparency, though it is often data.
        is_masked = not (bands[1:] and any(flag.name == "alpha" for flag in dataset.mask_flag_enums[one - 1]))
        found.append(Raster(label, _values(dataset, one, is_masked), affine, crs, notes))
    _ = found[0].box  # which fails if the projection cannot be right
    return found


def _values(dataset: Any, band: int, is_masked: bool) -> np.ndarray:
    """In the band's own unit, and NaN where there are no data."""
    checkpoint()
    if "complex" in dataset.dtypes[band - 1]:
        raise InputError("Its pixels are complex numbers. Choose a raster of real ones.")
    stored = dataset.read(band)
    scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
    with np.errstate(all="ignore"):
        values: np.ndarray = (stored if (scale, offset) == (1, 0) else stored * scale + offset).astype(
            np.float32
        )
        missing = ~(np.abs(values) < _HUGE)
    if is_masked:
        missing |= dataset.read_masks(band) == 0
    if (no_data := dataset.nodatavals[band - 1]) is not None and abs(no_data) < _HUGE:
        missing |= stored == no_data  # a mask hides the NoData value from GDAL
    values[missing] = np.nan
    return values
