import json
import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
from PIL import Image

from engine.base.errors import InputError
from engine.maps import world
from engine.maps.coordinates import Box, NoProjection
from engine.maps.reading import read_layers, read_map

SQUARE = shapely.box(10, 40, 10.05, 40.05)
KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><name>Empty</name></Folder>
<Folder><name>Zones</name><Placemark><name>Baía</name><Polygon><outerBoundaryIs><LinearRing><coordinates>
10,40,5 10.05,40,5 10.05,40.05,5 10,40.05,5 10,40,5</coordinates></LinearRing></outerBoundaryIs></Polygon>
</Placemark></Folder></Document></kml>"""


def projected(shape, crs):
    convert = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    return shapely.transform(shape, convert, interleaved=False)


def write(path, shape=SQUARE, crs="EPSG:32632", **options):
    shapes, names = np.array([projected(shape, crs).wkb], object), np.array(["Baía"], object)
    pyogrio.raw.write(path, shapes, [names], ["Name"], crs=crs, geometry_type="Polygon", **options)
    return path


def zipped(path, files, folder):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, folder + file.name)
            archive.writestr(f"__MACOSX/{folder}._{file.name}", "x")
    return path


def assert_square(path, crs=None):
    (layer,) = read_layers(path, crs)
    assert layer.geometries[0].hausdorff_distance(SQUARE) < 1e-6
    assert list(layer.columns["Name"]) == ["Baía"]


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_a_projected_file_comes_back_in_degrees(tmp_path, suffix):
    assert_square(write(tmp_path / f"a{suffix}"))


def test_a_shapefile_is_found_from_its_parts_and_inside_a_zip(tmp_path):
    write(tmp_path / "a.shp")
    assert_square(tmp_path / "a.dbf")
    assert_square(zipped(tmp_path / "b.zip", list(tmp_path.glob("a.*")), "deep/er/"))


def test_an_inner_zip_needs_no_map_and_is_named_if_it_is_not_opened(tmp_path):
    (path := tmp_path / "a.geojson").write_text('{"type": "Point", "coordinates": [-30, 0]}')
    (manual := tmp_path / "manual.pdf").touch()
    maps, manuals = zipped(tmp_path / "maps.zip", [path], ""), zipped(tmp_path / "manuals.zip", [manual], "")
    assert [one.name for one in read_map(zipped(tmp_path / "b.zip", [maps, manuals], ""))] == ["a"]
    (found,) = read_map(zipped(tmp_path / "c.zip", [path, maps], ""))
    assert found.notes[-1] == 'Did not open "maps.zip", beside it.'


def test_a_geodatabase_opens_as_a_folder_a_part_or_a_zip(tmp_path):
    folder = write(tmp_path / "a.gdb", driver="OpenFileGDB")
    parts = list(folder.iterdir())
    for path in (
        folder,
        parts[0],
        zipped(tmp_path / "b.zip", parts, "a.gdb/"),
        zipped(tmp_path / "c.zip", parts, ""),
    ):
        assert_square(path)


def test_kml_and_kmz_skip_their_empty_layers(tmp_path):
    (path := tmp_path / "doc.kml").write_text(KML, "utf-8")
    assert_square(path)
    assert_square(zipped(tmp_path / "a.kmz", [path], ""))


@pytest.mark.parametrize(
    ("encoding", "name"), [("UTF-8", "Año Nuevo 海"), ("CP1252", "Año Nuevo"), ("CP1251", "Бухта Средняя")]
)
def test_names_in_a_shapefile_with_no_cpg(tmp_path, encoding, name):
    shapes, names = np.array([SQUARE.wkb], object), [np.array([name], object)]
    options = {"crs": "EPSG:4326", "geometry_type": "Polygon", "encoding": encoding}
    pyogrio.raw.write(path := tmp_path / "a.shp", shapes, names, [name[:3]], **options)
    path.with_suffix(".cpg").unlink()
    assert {key: list(one) for key, one in read_layers(path)[0].columns.items()} == {name[:3]: [name]}


def test_a_missing_projection_is_named_and_can_be_given(tmp_path):
    path = write(tmp_path / "a.shp")
    path.with_suffix(".prj").unlink()
    with pytest.raises(NoProjection, match=r'"a\.shp": Its \.prj file is missing'):
        read_layers(path)
    with pytest.raises(NoProjection, match="too large to be longitude"):
        read_layers(path, "4326")
    with pytest.raises(NoProjection, match="no known map projection"):
        read_layers(path, "99")
    assert_square(path, "32632")


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".kml", ".geojson", ".tif", ".zip", ".vrt"])
def test_a_file_that_refers_to_another_is_not_followed(tmp_path, suffix):
    source = write(tmp_path / "real.gpkg")
    layer = f'<OGRVRTLayer name="real"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    (path := tmp_path / f"a{suffix}").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    (tmp_path / "a.shx").touch()
    with pytest.raises(InputError, match=f"a{suffix}"):
        read_map(path)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_a_file_that_is_cut_short_gets_a_message(tmp_path, suffix):
    path = write(tmp_path / f"a{suffix}")
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(InputError, match=r"cut short|no shapes"):
        read_map(path)


def test_invalid_and_missing_shapes_are_reported(tmp_path):
    bow = {"type": "Polygon", "coordinates": [[[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]]]}
    features = [{"geometry": None, "properties": {"n": 1}}, {"geometry": bow, "properties": {"n": 2}}]
    (path := tmp_path / "a.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features}), "utf-16"
    )
    (layer,) = read_layers(path)
    assert layer.geometries[0].area == 2 and list(layer.columns["n"]) == [2]
    assert "Mended 1 invalid" in layer.notes[0] and "1 feature with no shape" in layer.notes[1]


def test_a_projected_shape_across_180_stays_small(tmp_path):
    across = shapely.box(179.9, -17, 180.1, -16.9)
    (layer,) = read_layers(write(tmp_path / "a.gpkg", across, "EPSG:3832"))
    assert layer.geometries[0].bounds == pytest.approx(across.bounds)


@pytest.mark.parametrize(
    "text",
    [
        "Lat,Lon,reef\n40.5,-10.25,1.5\n41,-11,2\n",
        "Survey\n\nlongitude;latitude;reef\n-10,25;40,5;1,5\n-11;41;2\n;;\n",
        "lon\tlat\treef\n10°15'W\t40°30'N\t1.5\n11°W\t41°N\t2\n",
        'reef,WKT\n1.5,POINT (-10.25 40.5)\n2,"POINT(-11 41)"\n',
    ],
)
def test_tables_of_points(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text, "utf-8")
    (layer,) = read_layers(path)
    assert shapely.get_coordinates(layer.geometries).tolist() == [[-10.25, 40.5], [-11, 41]]
    assert list(layer.columns["reef"]) == [1.5, 2]


def test_a_bad_coordinate_is_named_by_its_cell(tmp_path):
    (path := tmp_path / "a.csv").write_text("lon,lat\n1,2\n3,north\n5,6\n")
    with pytest.raises(InputError, match="Row 3, column B"):
        read_layers(path)


def geotiff(path, values, keys, corner):
    doubles = [value for value in keys.values() if isinstance(value, float)]
    directory = [1, 1, 0, len(keys)]
    for key, value in keys.items():
        directory += [key, 34736, 1, doubles.index(value)] if isinstance(value, float) else [key, 0, 1, value]
    info = {
        33550: (100.0, 100.0, 0.0),
        33922: (0.0, 0.0, 0.0, *corner, 0.0),
        34735: tuple(directory),
        42113: "-9",
    }
    info |= {34736: tuple(doubles)} if doubles else {}
    Image.fromarray(np.array(values, np.float32)).save(path, compression="tiff_lzw", tiffinfo=info)
    return path


@pytest.mark.parametrize(
    ("code", "keys"),
    [
        (32611, {3072: 32611}),
        (32611, {2048: 4326, 3072: 32767, 3074: 16011}),
        (32611, {2050: 6326, 3075: 1, 3080: -117.0, 3082: 500000.0, 3092: 0.9996}),
        (3310, {2048: 4269, 3075: 11, 3078: 34.0, 3079: 40.5, 3080: -120.0, 3083: -4e6}),
        (6933, {2057: 6378137.0, 2059: 298.257223563, 3075: 28, 3078: 30.0}),
        (
            2230,
            {
                2048: 4269,
                3075: 8,
                3076: 9003,
                3078: 33 + 53 / 60,
                3079: 32 + 47 / 60,
                3084: -116.25,
                3085: 32 + 1 / 6,
                3086: 6561666.667,
                3087: 1640416.667,
            },
        ),
    ],
)
def test_a_geotiff_is_placed_by_its_keys(tmp_path, code, keys):
    corner = projected(shapely.Point(-118, 33), code).coords[0]
    (raster,) = read_map(geotiff(tmp_path / "a.tif", [[1, -9], [0, 0.5]], {1024: 1} | keys, corner))
    assert np.array_equal(raster.values, [[1, np.nan], [0, 0.5]], equal_nan=True)
    patch = raster.as_layer().geometries
    assert shapely.distance(patch, shapely.Point(-118, 33)).min() < 3e-5


def test_a_geotiff_with_no_projection_asks_for_one(tmp_path):
    path = geotiff(
        tmp_path / "a.tif", [[1]], {1025: 2}, (500_050.0, -50.0)
    )  # the tie point is a pixel's centre
    with pytest.raises(NoProjection):
        read_map(path)
    box = read_map(path, "32611")[0].box
    assert (box.west, box.north) == pytest.approx((-117, 0), abs=1e-8)


def test_a_rasters_datum_is_not_taken_for_wgs_84(tmp_path):
    (tmp_path / "a.txt").write_text("ncols 1\nnrows 1\nxllcorner 144\nyllcorner -38\ncellsize 0.01\n1\n")
    (tmp_path / "a.prj").write_text(pyproj.CRS(4202).to_wkt("WKT1_ESRI"))
    box = read_map(tmp_path / "a.txt")[0].box
    shifted = pyproj.Transformer.from_crs(4202, 4326, always_xy=True).transform(144, -38)
    assert (box.west, box.south) == pytest.approx(shifted, abs=2e-5) and box.west > 144.001


def test_an_ascii_grid_of_the_wrong_width_is_refused(tmp_path):
    (path := tmp_path / "a.asc").write_text(
        "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 0 0\n1 0 0\n"
    )
    with pytest.raises(InputError, match="6 values, but ncols times nrows is 4"):
        read_map(path, "4326")


def test_the_shoreline_is_whole_across_180():
    taveuni = [
        part
        for part in world.land_in(Box(179, -18, 181, -16)).geoms
        if part.contains(shapely.Point(180, -16.87))
    ]
    assert (
        len(taveuni) == 1 and 179.8 < taveuni[0].bounds[0] < 179.95 and 180.1 < taveuni[0].bounds[2] < 180.3
    )
    assert world.land_in(Box(-40, 0, -39, 1)).is_empty
