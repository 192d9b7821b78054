"""Reading shapefiles, GeoPackages, geodatabases and KML through GDAL.

GDAL picks a driver by a file's content, and some drivers follow references to other files or to the network.
So a file reaches it only if it begins as its own format does.
"""

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.maps.coordinates import NoProjection
from engine.maps.features import layer_of
from engine.maps.gdal_guards import check_references, check_size, sidecar, unmistakable
from engine.maps.layer import Layer
from engine.maps.limits import check_points
from engine.tables.read import decode

_SIGNATURES = {".shp": rb"\x00\x00\x27\x0a", ".gpkg": rb"SQLite format 3\x00.{52}GP"}
_DAMAGED = "It is damaged, cut short or not what its name says. Save it again from your GIS."
_KML_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+(?=<kml[\s>])", re.DOTALL)
_KML_LINKS = re.compile(r"<NetworkLink\b.*?(?:</NetworkLink>|\Z)", re.DOTALL)
_KML_DISPLAY = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "snippet"}
_PADDING = 1024  # bytes: GDAL looks at this many to tell a file's format
_UNDEFINED = re.compile(r'\w+\["Undefined')  # a GeoPackage's way to say that it has no projection


def read_with_gdal(path: Path, crs: str | None) -> list[Layer]:
    suffix = path.suffix.lower()
    if suffix == ".gdb":
        whole = any(path.glob("*.gdbtable"))
    else:
        whole = bool(re.match(_SIGNATURES[suffix], read_start(path, 100), re.DOTALL))
    if not whole:
        raise InputError(_DAMAGED)
    if suffix != ".shp":
        return _layers(path, crs)
    if not sidecar(path, ".shx"):
        raise InputError("Its .shx file is missing. Keep all of a shapefile's files together in one folder.")
    try:
        layers = _layers(path, crs)
    except NoProjection as error:
        if crs or sidecar(path, ".prj"):
            raise
        raise NoProjection(f"Its .prj file is missing. {error.problem}") from None
    if sidecar(path, ".dbf"):
        return layers
    note = "Its .dbf file is missing, so it has no columns."
    return [Layer(one.name, one.geometries, one.columns, (*one.notes, note)) for one in layers]


def read_kml(name: str, content: bytes) -> list[Layer]:
    text = decode(content, "")[0].lstrip("\ufeff").rstrip("\x00\x1a")
    if not (start := _KML_ROOT.match(text)):
        raise InputError(_DAMAGED)
    check_points(text.count(",") / 2)  # each point has one or two
    text, links = _KML_LINKS.subn("", text[start.end() :])
    with TemporaryDirectory() as folder:
        path = Path(folder, re.sub("[!;]", " ", name) + ".kml")
        path.write_text(text.replace(">", ">" + " " * _PADDING, 1), "utf-8")
        layers = _layers(path, None)
    if links and not any(len(one.geometries) for one in layers):
        raise InputError("It only links to other files. In Google Earth, save the places themselves.")
    notes = ("Its links to other files were not followed.",) if links else ()
    return [
        Layer(
            one.name,
            one.geometries,
            {key: values for key, values in one.columns.items() if key not in _KML_DISPLAY},
            (*one.notes, *notes),
        )
        for one in layers
    ]


def _layers(given: Path, crs: str | None) -> list[Layer]:
    import pyogrio
    import shapely

    found = []
    try:
        with unmistakable(given.absolute()) as path, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of heights and winding order, which do not matter here
            check_references(path)
            for index, (name, shape) in enumerate(pyogrio.list_layers(path)):
                checkpoint()
                if shape is None:  # a plain table
                    continue
                check_size(path, pyogrio.read_info(path, index))
                about, _, shapes, fields = pyogrio.raw.read(path, index, datetime_as_string=True)
                own = None if _UNDEFINED.match(about["crs"] or "") else about["crs"]
                columns = dict(zip(map(str, about["fields"]), fields, strict=True))
                geometries = np.asarray(shapely.from_wkb(shapes, on_invalid="fix"), object)
                found.append(layer_of(str(name), geometries, columns, own, crs))
    except UnicodeDecodeError:
        raise InputError("Its text is not in the encoding that it names. Save it again as UTF-8.") from None
    except (RuntimeError, shapely.errors.ShapelyError):  # all of pyogrio's errors are of the first kind
        raise InputError(_DAMAGED) from None
    return found
