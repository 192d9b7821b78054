"""Random layers and rasters, written through GDAL in every form, against areas and shares from Shapely."""

import json
import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import rasterio
import rasterio.shutil
import shapely
import shapely.affinity

import engine
from engine.base.progress import finished
from engine.cli.import_table import import_command
from engine.exports.seascape import export_sites
from engine.imports.seascape.layers.site_values import with_pressure
from engine.maps.reading import only_layer, read_layers
from engine.models.seascape.geometry.geography import pieces_of
from engine.models.seascape.inputs.seascape import Seascape

# Open ocean, a real shore, the southern hemisphere, the far north, and across 180°.
PLACES = [
    (-30, 0, 32626),
    (-118.3, 33.4, 32611),
    (151.3, -33.8, 32756),
    (14, 68.2, 32633),
    (180, -16.8, 32760),
]
VECTORS = ["a.shp", "a.gpkg", "a.geojson", "a.kml", "a.gdb", "a.zip", "a.csv"]


class Place:
    """Shapes are made in metres, on a plane that keeps areas."""

    def __init__(self, seed, folder):
        self.rng, self.folder = np.random.default_rng(seed), folder
        longitude, latitude, self.code = PLACES[seed % len(PLACES)]
        self.plane = f"+proj=laea +lon_0={longitude} +lat_0={latitude} +datum=WGS84"

    def converted(self, shapes, source, target):
        convert = pyproj.Transformer.from_crs(source, target, always_xy=True).transform
        return shapely.transform(shapes, convert, interleaved=False)

    def blob(self, x, y, radius):
        """With a hole, and a second part."""
        angles = np.linspace(0, 2 * np.pi, 9)[:-1]
        ring = np.c_[np.cos(angles), np.sin(angles)] * radius * self.rng.uniform(0.7, 1, (8, 1))
        islet = shapely.box(x + 1.05 * radius, y, x + 1.4 * radius, y + radius / 2)
        return shapely.MultiPolygon(
            [shapely.Polygon(np.add(ring, (x, y)), [np.add(ring / 2, (x, y))]), islet]
        )

    def blobs(self, count, radius):
        return np.array([self.blob(*self.rng.uniform(-8e3, 8e3, 2), radius) for _ in range(count)])

    def write(self, stem, form, shapes, **columns):
        (folder := self.folder / stem).mkdir()
        path = folder / form.replace(".zip", ".shp")
        crs = "EPSG:4326" if form in ("a.kml", "a.csv") else f"EPSG:{self.code}"
        options = {
            "a.kml": {"driver": "KML"},
            "a.gdb": {"driver": "OpenFileGDB"},
            "a.csv": {"layer_options": {"GEOMETRY": "AS_WKT"}},
        }.get(form, {})
        placed = shapely.to_wkb(self.converted(shapes, self.plane, crs))
        values = [np.int32(one) if isinstance(one, range) else one for one in columns.values()]
        pyogrio.raw.write(
            path, placed, values, list(columns), crs=crs, geometry_type="MultiPolygon", **options
        )
        if form == "a.zip":
            with zipfile.ZipFile(path := self.folder / f"{stem}.zip", "w") as archive:
                for part in folder.iterdir():
                    archive.write(part, f"maps/{part.name}")
        return path

    def imported(self, *arguments):
        out = self.folder / "out.holdfast"
        assert not import_command(["seascape", "--out", str(out), *map(str, arguments)])
        return engine.load_session(out)


def habitat_and_share(session):
    habitat, pieces = session.seascape.sites.habitat.array, pieces_of(session.seascape)
    return habitat.sum(), habitat[pieces.site] * pieces.share @ pieces.protection / habitat.sum()


@pytest.mark.parametrize(("seed", "form"), list(enumerate(VECTORS * 2)))
def test_habitat_under_reserves(tmp_path, seed, form):
    place = Place(seed, tmp_path)
    reefs, reserves = place.blobs(12, 1500), place.blobs(3, 5000)
    reserves[0] = reefs[0]  # drawn exactly round a reef
    files = [place.write(*one, n=range(len(one[2]))) for one in (("h", form, reefs), ("r", form, reserves))]
    session = place.imported("--habitat", files[0], "--reserves", files[1], "--land", "world", "--cell", 1.5)
    habitat = shapely.union_all(reefs)
    protected = habitat.intersection(shapely.union_all(reserves)).area / habitat.area
    assert habitat_and_share(session) == pytest.approx((habitat.area / 1e6, protected), rel=2e-4)


@pytest.mark.parametrize(("seed", "form"), list(enumerate(VECTORS)))
def test_sites_keep_their_holes_and_parts_through_to_the_export(tmp_path, seed, form):
    place = Place(seed, tmp_path)
    sites = np.array([place.blob(x, y, 1200) for x in range(-6000, 6001, 4000) for y in (-3000, 0, 3000)])
    reserves = place.blobs(4, 4500)
    files = [place.write(*one, id=range(len(one[2]))) for one in (("s", form, sites), ("r", form, reserves))]
    session = place.imported("--sites", files[0], "--reserves", files[1])
    protected = shapely.union_all(sites).intersection(shapely.union_all(reserves)).area
    area = shapely.area(sites).sum()
    assert habitat_and_share(session) == pytest.approx((area / 1e6, protected / area), rel=2e-4)
    finished(export_sites(session.species, session.seascape, out := tmp_path / "out.gpkg"))
    exported = place.converted(read_layers(out)[0].geometries, 4326, place.plane)
    assert shapely.area(shapely.symmetric_difference(shapely.make_valid(exported), sites)).sum() < 1e-3 * area


RASTERS = {
    "plain": {"dtype": "uint8"},
    "two bits": {"dtype": "uint8", "nbits": 2, "nodata": 3},
    "tiles": {
        "dtype": "int16",
        "nodata": -9,
        "tiled": True,
        "blockxsize": 16,
        "blockysize": 16,
        "compress": "lzw",
    },
    "big and backwards": {"dtype": "float64", "nodata": np.nan, "bigtiff": "yes", "endianness": "big"},
    "predicted": {"dtype": "float32", "nodata": -3.4e38, "compress": "deflate", "predictor": 3},
    "64-bit": {"dtype": "int64", "nodata": 2**40, "compress": "zstd"},
    "mask": {"dtype": "uint8"},
    "mask beside": {"dtype": "uint8"},
    "mask and nodata": {"dtype": "uint8", "nodata": 5},
    "alpha": {"dtype": "uint8", "count": 2, "alpha": "yes"},
    "four bands": {"dtype": "uint8", "count": 4},
    "scaled": {"dtype": "int16"},
    "world file": {"dtype": "uint8", "nodata": 7, "profile": "baseline", "tfw": "yes"},
    "south up": {"dtype": "uint8"},
    "turned": {"dtype": "uint8"},
    "ascii": {"dtype": "int16", "nodata": -9999},
    "zipped ascii": {"dtype": "float32", "nodata": 9},
}


def written_raster(place, form, present):
    """Gives its path, and the outline of each pixel with habitat."""
    options = {"count": 1} | RASTERS[form]
    x, y = place.converted(shapely.Point(-4000, 3000), place.plane, place.code).coords[0]
    steps = {"south up": (250, 0, 0, 200), "turned": (200, 90, 60, -220)}.get(form, (250, 0, 0, -250))
    transform = rasterio.Affine(*steps[:2], x, *steps[2:], y)
    hidden = ~present & (place.rng.random(present.shape) < 0.5)
    values = present.astype(options["dtype"])
    if "nodata" in options or "mask" in form or form == "alpha":
        values[hidden] = options.get("nodata", 1)
    path = place.folder / "réef;1!.tif"
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=form != "mask beside"),
        rasterio.MemoryFile() as memory,
        memory.open("GTiff", 40, 30, crs=place.code, transform=transform, **options) as dataset,
    ):
        dataset.write(100 * values - 40 if form == "scaled" else values, 1)
        if form == "scaled":
            dataset.scales, dataset.offsets = [0.01], [0.4]
        if "mask" in form:
            dataset.write_mask(~hidden | (values == options.get("nodata")))
        if form == "alpha":
            dataset.write(np.uint8(255) * ~hidden, 2)
        if "ascii" in form:
            rasterio.shutil.copy(dataset, str(place.folder / "a.asc"), driver="AAIGrid")
        else:
            made = {key: value for key, value in options.items() if key not in ("dtype", "count", "nodata")}
            rasterio.shutil.copy(dataset, str(place.folder / "a.tif"), driver="GTiff", **made)
    parts = [
        one.rename(one.with_name(one.name.replace("a.", "réef;1!.", 1))) for one in place.folder.glob("a.*")
    ]
    if form == "zipped ascii":
        with zipfile.ZipFile(path := place.folder / "b.zip", "w") as archive:
            for part in parts:
                archive.write(part, part.name)
    rows, columns = np.nonzero(present)
    pixels = shapely.affinity.affine_transform(
        shapely.MultiPolygon(list(shapely.box(columns, rows, columns + 1, rows + 1))), transform.to_shapely()
    )
    return path.with_suffix(".asc") if form == "ascii" else path, shapely.get_parts(pixels)


@pytest.mark.parametrize(("seed", "form"), list(enumerate(RASTERS)))
def test_a_raster_under_a_reserve(tmp_path, seed, form):
    place = Place(seed, tmp_path)
    present = place.rng.random((30, 40)) < np.linspace(0.05, 0.6, 40) * np.linspace(1, 0.2, 30)[:, None]
    path, pixels = written_raster(place, form, present)
    habitat = shapely.union_all(place.converted(pixels, place.code, place.plane))
    reserve = shapely.MultiPolygon([shapely.Polygon([(-2e4, -1.5e4), (2e4, 1.9e4), (2e4, -3e4)])])
    reserves = place.write("r", "a.gpkg", np.array([reserve]))
    band = ["--band", 1] if form == "four bands" else []
    area, share = habitat_and_share(place.imported("--habitat", path, *band, "--reserves", reserves))
    assert area == pytest.approx(habitat.area / 1e6, rel=1e-4)
    assert share == pytest.approx(habitat.intersection(reserve).area / habitat.area, abs=2e-3)


def test_a_raster_of_effort_lands_on_the_right_sites(tmp_path):
    efforts = np.arange(1.0, 61).reshape(5, 12)
    transform = rasterio.Affine(1, 0, -35, 0, -1, 2)
    options = {"crs": 4326, "transform": transform, "dtype": "float32"}
    with rasterio.open(path := tmp_path / "a.tif", "w", "GTiff", 12, 5, 1, **options) as dataset:
        dataset.write(efforts, 1)
    sites = {"longitude": [-26.5, -25.5, -24.5], "latitude": [0.5, 0.5, -0.5], "habitat": [1, 1, 1]}
    found = with_pressure(Seascape.from_dict({"sites": sites}), only_layer(path)).sites.pressure.array
    expected = efforts[[1, 1, 2], [8, 9, 10]]
    assert found == pytest.approx(expected / expected.mean())


@pytest.mark.parametrize(("heading", "km2"), [("area_m2", 0.003), ("Area (ha)", 30), ("area sq km", 3000)])
def test_areas_and_angles_in_a_table(tmp_path, heading, km2):
    rows = f"lon,lat,habitat,{heading}\n151°30'E,33°S,1,3000\n151°E,34°30'S,2,3000\n"
    (path := tmp_path / "a.csv").write_text(rows, "utf-8")
    sites = Place(0, tmp_path).imported("--sites", path, "--land", "none").seascape.sites
    assert list(sites.area) == pytest.approx([km2, km2])
    assert sites.places.tolist() == [[151.5, -33], [151, -34.5]]


def test_effort_in_a_table_is_relative_and_a_gap_takes_the_mean(tmp_path):
    (path := tmp_path / "a.csv").write_text("id,habitat,effort\n1,3,100\n2,1,500\n3,5,\n")
    assert list(Place(0, tmp_path).imported("--sites", path).seascape.sites.pressure) == [0.5, 2.5, 1]


def test_the_key_of_a_geopackage_and_the_ids_of_geojson_are_the_sites(tmp_path):
    points = shapely.points([(-30, 0), (-30.1, 0), (-30.2, 0)])
    fields = [np.array([70, 5, 12]), np.array([1.0, 2, 3])]
    options = {"crs": "EPSG:4326", "geometry_type": "Point", "layer_options": {"FID": "reef_id"}}
    pyogrio.raw.write(tmp_path / "a.gpkg", shapely.to_wkb(points), fields, ["reef_id", "habitat"], **options)
    features = [
        {
            "id": int(site),
            "properties": {"name": f"R{amount}", "habitat": amount},
            "geometry": one.__geo_interface__,
        }
        for site, amount, one in zip(*fields, points, strict=True)
    ]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    for name in ("a.gpkg", "a.geojson"):
        sites = Place(0, tmp_path).imported("--sites", tmp_path / name, "--land", "none").seascape.sites
        assert dict(zip(sites.id, sites.habitat, strict=True)) == {70: 1, 5: 2, 12: 3}
    path = tmp_path / "a.geojson"
    path.write_text(path.read_text().replace('"name"', '"site"'))
    assert Place(0, tmp_path).imported("--sites", path).seascape.sites.id[0] == "R1.0"


@pytest.mark.parametrize("key", ["ogc_fid", "gid", "OBJECTID_1", "feature id", "row_id"])
def test_a_key_is_never_the_habitat(tmp_path, key):
    points = shapely.to_wkb(shapely.points([(-30, 0), (-30.1, 0)]))
    options = {"crs": "EPSG:4326", "geometry_type": "Point", "layer_options": {"FID": key}}
    pyogrio.raw.write(path := tmp_path / "a.gpkg", points, [np.array([7, 9])], ["id"], **options)
    assert list(Place(0, tmp_path).imported("--sites", path).seascape.sites.habitat) == [1, 1]


def test_protected_planets_three_zips_are_one_layer(tmp_path):
    place = Place(0, tmp_path)
    reef = place.write("h", "a.gpkg", np.array([shapely.MultiPolygon([shapely.box(0, 0, 8000, 1000)])]))
    records = [("All", "Designated"), ("All", "Proposed"), ("Part", "Designated"), ("All", "Established")]
    with zipfile.ZipFile(download := tmp_path / "WDPA.zip", "w") as outer:
        for part, (no_take, status) in enumerate(records):
            shape = np.array(
                [shapely.MultiPolygon([shapely.box(1000 * part, -50, 1000 * part + 1000, 2000)])]
            )
            columns = {"DESIG": ["Marine Reserve"], "NO_TAKE": [no_take], "STATUS": [status]}
            columns = {name: np.array(values, object) for name, values in columns.items()}
            inner = place.write(f"shp_{part}", "a.zip", shape, **columns)
            with zipfile.ZipFile(inner, "a") as archive:
                archive.writestr("points.geojson", '{"type": "Point", "coordinates": [-30, 0]}')
            outer.write(inner, inner.name)
        outer.writestr("sources.csv", "a,b\n1,2\n")
    session = place.imported("--habitat", reef, "--reserves", download, "--zones", "NO_TAKE")
    assert len(session.seascape.reserves) == 4
    assert habitat_and_share(session)[1] == pytest.approx(0.25, rel=1e-4)


def test_a_site_cannot_be_locked_both_ways(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("id,habitat,locked_in,locked_out\n1,3,0,1\n2,1,1,1\n")
    assert import_command(["seascape", "--out", str(tmp_path / "out.holdfast"), "--sites", str(path)])
    assert "locks the same site in" in capsys.readouterr().err
