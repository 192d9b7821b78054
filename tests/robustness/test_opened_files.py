"""A file that is opened leads to no other file or address, and one past a limit is refused unread."""

import json
import pickle
import socket
import sqlite3
import struct
import threading
import tracemalloc
import zipfile
from contextlib import closing, suppress

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import rasterio
import shapely

import engine
from engine import InputError, Session, archive, files
from engine.imports.seascape.connectivity.link_files import read_links
from engine.imports.seascape.sites.from_habitat import with_habitat
from engine.imports.seascape.sites.site_files import read_sites
from engine.maps import limits, raster_files, reading
from engine.maps.reading import read_map
from engine.models.seascape.inputs.seascape import Seascape
from engine.tables.read import Source
from engine.tables.write import as_xlsx

SQUARE = shapely.box(10, 40, 10.1, 40.1)
PLACEMARK = "<Placemark><name>{}</name>{}<Point><coordinates>1,2</coordinates></Point></Placemark>"


def layer_file(path, name="own", shape=SQUARE, **options):
    shapes, names = np.array([shape.wkb], object), np.array([name], object)
    pyogrio.raw.write(path, shapes, [names], ["Name"], crs="EPSG:4326", geometry_type="Polygon", **options)
    return path


def written(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return path


def geojson(path, shape, crs=None):
    return written(path, json.dumps(shapely.geometry.mapping(shape) | {"crs": crs}))


def altered(geopackage, script):
    with closing(sqlite3.connect(geopackage)) as database:
        database.executescript(script)
    return geopackage


def listed(table):
    return f"""insert into gpkg_contents (table_name, data_type, srs_id) values ('{table}', 'features', 4326);
        insert into gpkg_geometry_columns values ('{table}', 'geom', 'POLYGON', 4326, 0, 0);"""


def names_in(path):
    return [name for layer in read_map(path) for name in layer.columns["Name"]]


@pytest.fixture
def address(monkeypatch):
    """Of the test's own listener. The test fails if anything calls there."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    calls = []
    with socket.create_server(("127.0.0.1", 0)) as server:

        def listen():
            while True:
                with server.accept()[0] as caller:
                    if (said := caller.recv(200)) == b"stop":
                        return
                    calls.append(said)

        (thread := threading.Thread(target=listen)).start()
        yield f"http://127.0.0.1:{server.getsockname()[1]}/other"
        with socket.create_connection(server.getsockname()) as last:
            last.sendall(b"stop")
            thread.join()
    assert calls == []


def test_links_in_gis_files_are_not_followed(tmp_path, address):
    other = written(
        tmp_path / "other.kml", f"<kml><Document>{PLACEMARK.format('other', '')}</Document></kml>"
    )
    for number, target in enumerate((other.as_posix(), address)):
        styled = (
            f"<styleUrl>{target}#a</styleUrl><ExtendedData><SchemaData "
            f'schemaUrl="{target}#b"/></ExtendedData>'
        )
        link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        kml = f"<kml><Document>{link}{PLACEMARK.format('own', styled)}</Document></kml>"
        assert names_in(written(tmp_path / "a.kml", kml)) == ["own"]
        assert names_in(zipped(tmp_path / "a.kmz", {"doc.kml": kml})) == ["own"]
        source = f"<OGRVRTLayer name='other'><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>"
        for text in (
            f"<OGRVRTDataSource>{source}</OGRVRTDataSource>",
            f"<kml><OGRVRTDataSource>{source}</OGRVRTDataSource></kml>",
            f"<OGRWFSDataSource><URL>{target}</URL></OGRWFSDataSource>",
            f'<FeatureCollection xmlns:gml="http://www.opengis.net/gml" xsi:schemaLocation="a {target}"/>',
            f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{target}">]><kml>{PLACEMARK.format("&a;", "")}</kml>',
        ):
            for suffix in (".vrt", ".gml", ".kml", ".gpkg", ".shp", ".json", ".tif"):
                with pytest.raises(InputError):
                    read_map(written(tmp_path / f"a{suffix}", text))
        with pytest.raises(InputError, match="does not say what projection"):
            read_map(geojson(tmp_path / "a.json", SQUARE, {"type": "link", "properties": {"href": target}}))
        table = f"CREATE VIRTUAL TABLE far USING VirtualOGR(''{target}'')"
        script = (
            "pragma writable_schema = 1; insert into sqlite_master values ('table', 'far', 'far', 0, "
            f"'{table}');"
        )
        path = altered(layer_file(tmp_path / f"{number}.gpkg"), script + listed("far"))
        with suppress(InputError):
            assert names_in(path) == ["own"]


def test_a_projection_cannot_name_a_file(tmp_path, address):
    other = written(tmp_path / "other", "<1> +proj=longlat +datum=WGS84 <>\n")
    shapefile, geopackage = layer_file(tmp_path / "a.shp"), layer_file(tmp_path / "a.gpkg")
    for target in (other.as_posix(), address):
        grids = f'EXTENSION["PROJ4_GRIDS","{target}"]'
        wkt = pyproj.CRS(4326).to_wkt("WKT1_GDAL").replace('AUTHORITY["EPSG","6326"]', grids)
        written(shapefile.with_suffix(".prj"), wkt)
        paths = [shapefile, altered(geopackage, f"update gpkg_spatial_ref_sys set definition = '{wkt}'")]
        for number, text in enumerate((wkt, f"+init={target}:1", f"+proj=longlat +nadgrids={target}")):
            paths.append(geojson(tmp_path / f"{number}.json", SQUARE, {"properties": {"name": text}}))
        for path in paths:
            with pytest.raises(InputError, match="refers to another file"):
                read_map(path)


def test_a_name_in_a_zip_leads_nowhere_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    other = layer_file(tmp_path / "other.gpkg", "other")
    own = layer_file(tmp_path / "own.gpkg").read_bytes()
    before, place = other.read_bytes(), other.as_posix().removeprefix(other.drive)
    members = dict.fromkeys(["a!other.gpkg", other.as_posix(), f"../../../../../../../..{place}"], own)
    members[zipfile.ZipInfo("")] = b""
    assert names_in(zipped(tmp_path / "a.zip", members)) == ["own"]
    assert other.read_bytes() == before


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".gdb"])
def test_marks_in_a_path_are_only_letters(tmp_path, suffix):
    (folder := tmp_path / "maps").mkdir()
    layer_file(folder / f"a{suffix}", **({"driver": "OpenFileGDB"} if suffix == ".gdb" else {}))
    for part in list(folder.iterdir()):
        part.rename(part.with_stem("a;b"))
    assert names_in(folder.rename(tmp_path / "maps!") / f"a;b{suffix}") == ["own"]


def test_a_marxan_project_reads_only_its_own_folder(tmp_path):
    other = written(tmp_path / "other.dat", "id,cost\n1,1\n")
    (folder := tmp_path / "project").mkdir()
    for settings in (
        f"INPUTDIR {tmp_path}\nPUNAME other.dat",
        f"PUNAME {other}",
        "INPUTDIR ..\nPUNAME other.dat",
    ):
        with pytest.raises(InputError, match="are missing"):
            read_sites(written(folder / "input.dat", settings))


def test_pickles_are_not_run_and_arrays_come_only_from_the_session(tmp_path):
    class Marks:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    np.save(path := tmp_path / "a.npy", np.array([[Marks()]], object))
    np.save(tmp_path / "other.npy", np.ones(3))
    for one in (path, written(tmp_path / "b.npy", pickle.dumps(Marks()))):
        with pytest.raises(InputError):
            read_links(one)
    for name in ("a" * 40, "../other.npy"):
        text = json.dumps({"seascape": {"sites": {"habitat": {"stored_array": name}}}})
        members = {"session.json": text, f"arrays/{name}.npy": path.read_bytes()}
        with pytest.raises(InputError, match="damaged"):
            engine.load_session(zipped(tmp_path / "a.holdfast", members))
    (tmp_path / "a.arrays").mkdir()
    with pytest.raises(InputError, match="damaged"):
        files.load_working_copy(written(tmp_path / "a.holdfast", text))
    assert not (tmp_path / "ran").exists()


def test_a_workbook_fetches_nothing(tmp_path, address):
    import xlsxwriter

    other = written(tmp_path / "other.xlsx", as_xlsx([[99]], ""))
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_formula("A1", f"='{tmp_path}/[{other.name}]Numbers'!A1", value=7)
        sheet.write_formula("B1", f'=WEBSERVICE("{address}")', value=8)
        sheet.write_url("C1", address, string="link")
    assert Source.of_file(path).grids()[0].rows == [["7", "8", "link"]]
    with zipfile.ZipFile(path) as packed:
        parts = {name: packed.read(name) for name in packed.namelist()}
    links = parts[name := "xl/_rels/workbook.xml.rels"]
    for target in (other.as_posix(), address):
        parts[name] = links.replace(b'worksheets/sheet1.xml"', f'{target}" TargetMode="External"'.encode())
        with pytest.raises(InputError):
            Source.of_file(zipped(path, parts)).grids()


BOMB = 20_000_000  # bytes


@pytest.mark.parametrize("trick", ["honest", "understated", "bzip2"])
@pytest.mark.parametrize("member", ["session.json", "a.geojson", "xl/workbook.xml"])
def test_an_archive_past_its_limit_is_not_unpacked(tmp_path, monkeypatch, member, trick):
    monkeypatch.setattr(archive, "MOST_JSON_BYTES", BOMB - 1)
    monkeypatch.setattr(reading, "_MOST_UNPACKED", BOMB - 1)
    monkeypatch.setattr("engine.tables.workbook._MOST_UNPACKED", BOMB - 1)
    method = zipfile.ZIP_BZIP2 if trick == "bzip2" else zipfile.ZIP_DEFLATED
    content = bytearray(zipped(path := tmp_path / "a.zip", {member: bytes(BOMB)}, method).read_bytes())
    if trick != "honest":
        struct.pack_into("<I", content, content.rfind(b"PK\x01\x02") + 24, 100)
    written(path, bytes(content))
    source = Source.of_file(path)
    monkeypatch.setattr(files, "read_file", lambda *_: source.content)  # which sets room aside for any file
    read = {"session.json": engine.load_session, "a.geojson": read_map}.get(member, lambda _: source.grids())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"(?i)unpack" if trick == "honest" else "damaged"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < BOMB / 4
    finally:
        tracemalloc.stop()


def never(*_, **__):
    pytest.fail("It was read.")


def raster_file(path, **overviews):
    options = {"crs": 4326, "transform": rasterio.Affine(0.01, 0, 10, 0, -0.01, 40), "dtype": "uint8"}
    with rasterio.open(path, "w", "GTiff", 40, 30, 1, **options) as dataset:
        dataset.write(np.ones((1, 30, 40), np.uint8))
        dataset.update_tags(ns="OVERVIEWS", **overviews)
    return path


def test_a_raster_leads_to_no_other_file(tmp_path, address):
    other = raster_file(tmp_path / "other.tif").as_posix()
    for number, target in enumerate((other, address, f"/vsicurl/{address}")):
        (folder := tmp_path / str(number)).mkdir()
        source = f"<SimpleSource><SourceFilename>{target}</SourceFilename></SimpleSource>"
        flags = '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        band = f"<VRTRasterBand>{source}</VRTRasterBand>"
        vrt = f'<VRTDataset rasterXSize="40" rasterYSize="30">{flags}{band}</VRTDataset>'
        path = raster_file(folder / "a.tif")
        written(folder / "a.tif.ovr", vrt)
        assert read_map(path)[0].values.sum() == 1200
        overviews = f'<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{target}</MDI></Metadata>'
        for name, text in (
            ("a.tif.msk", vrt),
            ("a.tif.aux.xml", f"<PAMDataset>{overviews}</PAMDataset>"),
            ("a.tif.aux.xml", f"<PAMDataset><SRS>+proj=longlat +nadgrids={target}</SRS></PAMDataset>"),
        ):
            beside = written(folder / name, text)
            with pytest.raises(InputError, match=r"another file|no TIFF"):
                read_map(path)
            beside.unlink()
        with pytest.raises(InputError, match="another file"):
            read_map(raster_file(folder / "b.tif", OVERVIEW_FILE=target))
        with pytest.raises(InputError, match="not what its name says"):
            read_map(written(folder / "c.asc", vrt))


def test_a_raster_past_its_limit_is_not_decoded(tmp_path, monkeypatch):
    monkeypatch.setattr(raster_files, "MOST_PIXELS", 1199)
    monkeypatch.setattr(raster_files, "_values", never)
    with pytest.raises(InputError, match="million pixels"):
        read_map(raster_file(tmp_path / "a.tif"))


def test_zips_in_a_zip_share_its_limits(tmp_path, monkeypatch):
    inner = zipped(tmp_path / "in.zip", {"a.geojson": json.dumps(SQUARE.__geo_interface__).ljust(6000)})
    monkeypatch.setattr(reading, "_MOST_UNPACKED", 10_000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_map(zipped(tmp_path / "a.zip", dict.fromkeys(("1.zip", "2.zip"), inner.read_bytes())))
    for _ in range(3):
        zipped(inner, {"in.zip": inner.read_bytes()})
    with pytest.raises(InputError, match="zips within zips"):
        read_map(inner)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml"])
def test_a_polygon_past_its_limit_is_not_read(tmp_path, monkeypatch, suffix):
    disc = shapely.Point(10, 40).buffer(1, quad_segs=250)
    path = layer_file(tmp_path / f"a{suffix}", shape=disc, **({"driver": "KML"} if suffix == ".kml" else {}))
    monkeypatch.setattr(limits, "MOST_LAYER_POINTS", 1100)
    assert names_in(path) == ["own"]
    monkeypatch.setattr(limits, "MOST_LAYER_POINTS", 400)
    read = pyogrio.raw.read
    monkeypatch.setattr(
        pyogrio.raw, "read", lambda *given, **how: (read if "sql" in how else never)(*given, **how)
    )
    monkeypatch.setattr(json, "loads", never)
    with pytest.raises(InputError, match="million points"):
        read_map(path)


def test_small_files_that_would_fill_the_memory_or_never_end(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_LAYER_POINTS", 10_000)
    path = tmp_path / "a.geojson"
    with pytest.raises(InputError, match="too long to follow"):
        read_map(geojson(path, shapely.box(0, 0, 1e9, 1e5), {"properties": {"code": 3857}}))
    comb = shapely.Polygon([*((20 * (i % 2), i / 100) for i in range(100)), (-1, 1), (-1, 0)])
    with pytest.raises(InputError, match="too long to follow"):
        with_habitat(Seascape(), read_map(geojson(path, comb))[0])
    counting = "with recursive r(fid) as (select 1 union all select fid + 1 from r limit 9)"
    view = f"create view long as {counting} select r.fid, geom from r, a;"
    with pytest.raises(InputError, match="is a query"):
        read_map(altered(layer_file(tmp_path / "a.gpkg"), view + listed("long")))
    features = [{"properties": {str(number): 1}} for number in range(4500)]
    with pytest.raises(InputError, match="4500 properties"):
        read_map(written(path, json.dumps({"type": "FeatureCollection", "features": features})))


def test_a_scribble_is_refused_but_a_long_outline_with_a_loop_is_mended(tmp_path):
    ring = shapely.get_coordinates(shapely.Point(10, 40).buffer(1, quad_segs=250))[:-1]
    ring[[5, 6]] = ring[[6, 5]]
    assert "Mended 1" in read_map(geojson(tmp_path / "a.json", shapely.Polygon(ring)))[0].notes[0]
    np.random.default_rng(1).shuffle(ring)
    with pytest.raises(InputError, match="crosses itself too often"):
        read_map(geojson(tmp_path / "a.json", shapely.Polygon(ring)))
    sites = {"x": [10, 11], "y": [40, 40], "habitat": [1, 1]}
    with pytest.raises(InputError, match="crosses itself too often"):
        engine.run(Session.from_dict({"seascape": {"sites": sites, "reserves": [{"shape": [ring]}]}}))


@pytest.mark.parametrize(
    "data",
    [
        {"display": {"tab": "seascape"}, "sweeps": [1] * 1001},
        {"seascape": {}, "sweeps": [1] * 1001},
        {"seascape": {"reserves": [{}] * 1001}},
    ],
)
def test_only_the_lists_of_a_map_get_its_room(tmp_path, monkeypatch, data):
    monkeypatch.setattr(files, "MOST_VALUES", 1000)
    with pytest.raises(InputError, match=r"over 1\s?000 values"):
        engine.load_session(written(tmp_path / "a.holdfast", json.dumps(data)))


def test_what_is_saved_can_be_opened(tmp_path, monkeypatch):
    """Many small outlines, in many scenarios, add up to more than plain JSON may hold."""
    monkeypatch.setattr(files, "MOST_VALUES_WITH_A_MAP", 5000)
    reserves = [{"shape": [ring]} for ring in np.random.default_rng(1).random((10, 100, 2))]
    session = Session.from_dict({"seascape": {"reserves": reserves}}).pinned("a").pinned("b")
    engine.save_session(session, path := tmp_path / "a.holdfast")
    assert engine.load_session(path) == session
    files.save_working_copy(session, copy := tmp_path / "b.holdfast")
    assert files.load_working_copy(copy) == session
    monkeypatch.setattr(archive, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="too large for one file"):
        engine.save_session(session.pinned("c"), path)
    monkeypatch.undo()
    assert engine.load_session(path) == session
