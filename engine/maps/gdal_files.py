"""Reading shapefiles, GeoPackages, geodatabases and KML through GDAL.

GDAL picks a driver by a file's content, and some drivers follow references to other files or to the network.
So a file reaches it only if it begins as its own format does.
"""

import re
import struct
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import LeftOut
from engine.maps.coordinates import NoProjection
from engine.maps.features import counted, layer_of
from engine.maps.gdal_guards import check_references, check_size, sidecar, unmistakable
from engine.maps.layer import Layer
from engine.maps.limits import check_points
from engine.tables.read import decode

_SIGNATURES = {".shp": rb"\x00\x00\x27\x0a", ".gpkg": rb"SQLite format 3\x00.{52}GP"}
_DAMAGED = "It is damaged, cut short or not what its name says. Save it again from your GIS."
_KML_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+(?=<kml[\s>])", re.DOTALL)
_KML_LINKS = re.compile(r"<NetworkLink\b.*?(?:</NetworkLink>|\Z)", re.DOTALL)
_KML_PICTURES = re.compile(
    r"<((?:\w+:)?(?:Ground|Photo|Screen)Overlay)\b(?:[^>]*/>|.*?(?:</\1\s*>|\Z))", re.DOTALL
)
_KML_DISPLAY = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "snippet"}
_PADDING = 1024  # bytes: GDAL looks at this many to tell a file's format
_MOST_SAMPLED = 20_000_000  # bytes of a .dbf, for its encoding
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
    text, pictures = _KML_PICTURES.subn("", text)  # GDAL would give each one's frame as a polygon
    with TemporaryDirectory() as folder:
        path = Path(folder, re.sub("[!;]", " ", name) + ".kml")
        path.write_text(text.replace(">", ">" + " " * _PADDING, 1), "utf-8")
        layers = _layers(path, None)
    if links and not any(len(one.geometries) for one in layers):
        raise InputError("It only links to other files. In Google Earth, save the places themselves.")
    notes = [LeftOut("Its links to other files were not followed.")] if links else []
    notes += [LeftOut(f"Left out {counted(pictures, 'picture')}.")] if pictures else []
    return [
        Layer(
            one.name,
            one.geometries,
            {key: values for key, values in one.columns.items() if key not in _KML_DISPLAY},
            (*one.notes, *notes),
        )
        for one in layers
    ]


def _unnamed_encoding(shapefile: Path) -> str:
    """Of its text, if GDAL would take that for Latin-1 only because nothing says otherwise. Or else ""."""
    table = (
        None
        if shapefile.suffix.lower() != ".shp" or sidecar(shapefile, ".cpg")
        else sidecar(shapefile, ".dbf")
    )
    content = read_start(table, _MOST_SAMPLED) if table else b""
    if len(content) < 32:
        return ""
    header, language = struct.unpack_from("<H", content, 8)[0], content[29]
    names = [content[start : start + 11] for start in range(32, header - 31, 32)]
    text = b" ".join([*names, content[header:]]).replace(b"\0", b" ")
    if text.isascii():
        return ""
    code_page = decode(text, "")[1]
    return code_page if code_page and not language else "" if code_page else "utf-8"


def _recoded(values: np.ndarray, encoding: str) -> np.ndarray:
    """Texts that were read as Latin-1, in their own encoding. A field may end in the middle of a letter."""
    if values.dtype != object:
        return values
    return np.array([one and one.encode("latin-1").decode(encoding, "ignore") for one in values], object)


def _layers(given: Path, crs: str | None) -> list[Layer]:
    import pyogrio
    import shapely

    found = []
    try:
        with unmistakable(given.absolute()) as path, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of heights and winding order, which do not matter here
            check_references(path)
            encoding = _unnamed_encoding(path)
            as_bytes = "ISO-8859-1" if encoding else None
            for index, (name, shape) in enumerate(pyogrio.list_layers(path)):
                checkpoint()
                if shape is None:  # a plain table
                    continue
                about = pyogrio.read_info(path, index, encoding=as_bytes)
                check_size(path, about)
                read, ids, shapes, fields = pyogrio.raw.read(
                    path, index, as_bytes, datetime_as_string=True, return_fids=True
                )
                own = None if _UNDEFINED.match(read["crs"] or "") else read["crs"]
                headings, notes = np.asarray(read["fields"], object), []
                if encoding:
                    headings, *fields = (_recoded(one, encoding) for one in (headings, *fields))
                    notes.append(f"It has no .cpg file, and its text was read as {encoding}.")
                columns = dict(zip(map(str, headings), fields, strict=True))
                if about["fid_column"]:  # a GeoPackage's or a geodatabase's key, which GDAL sets apart
                    columns.setdefault(about["fid_column"], ids)
                geometries = np.asarray(shapely.from_wkb(shapes, on_invalid="fix"), object)
                layer = layer_of(str(name), geometries, columns, own, crs, notes)
                found.append(replace(layer, key=about["fid_column"]))
    except UnicodeDecodeError:
        raise InputError("Its text is not in the encoding that it names. Save it again as UTF-8.") from None
    except (RuntimeError, shapely.errors.ShapelyError):  # all of pyogrio's errors are of the first kind
        raise InputError(_DAMAGED) from None
    return found
