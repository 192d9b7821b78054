"""Damaged sessions and tables give a result or an InputError, and nothing else."""

import io
import json
import os
import random
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from PIL import Image

import engine
from engine import InputError, Session
from engine.base.map_parameters import Shelf
from engine.base.progress import finished
from engine.imports.choices import Choices
from engine.imports.kinds import KINDS
from engine.imports.preview import preview
from engine.imports.seascape.connectivity.from_links import LinkChoices
from engine.imports.seascape.connectivity.link_files import read_links
from engine.imports.seascape.layer_steps import LayerStep, preview_layers
from engine.imports.seascape.layers.readings import likeliest, readings_of
from engine.imports.seascape.ocean_steps import ConnectivityStep, SitesStep
from engine.imports.seascape.pipeline import Pipeline
from engine.imports.seascape.sites.from_habitat import with_habitat
from engine.imports.seascape.sites.from_table import with_sites
from engine.imports.seascape.sites.site_choices import guessed
from engine.imports.seascape.sites.site_files import read_sites
from engine.maps.reading import read_map
from engine.models.seascape.inputs.seascape import Seascape
from engine.settings import SECTIONS
from engine.tables.read import Source
from engine.tables.write import as_xlsx
from gui.session.document import example

MAP_TRIALS = int(os.environ.get("HOLDFAST_TRIALS", 50))  # for each of a map's files
ODD = [
    None,
    True,
    -1,
    0,
    1e308,
    10**30,
    float("nan"),
    "",
    "x",
    "1,5",
    "\ud800",
    [],
    [[]],
    [1, "a"],
    {},
    {"a": 1},
]
SCRAPS = [
    b'"',
    b",",
    b";",
    b"\t",
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"-",
    b".",
    b"e999",
    b"[",
    b"{",
    b"%",
    b" ",
    b"9" * 400,
]
SCRAPS += [text.encode() for text in ("°", "²", "٣", "#", "NA", "Total", "\u2028", "km")]
TABLES = [
    b"name,type,start_km,end_km\nA,habitat,0,90\nB,reserve,30,41.25\nC,reserve,50,60\n",
    "lat_south;lat_north\n34°30'N;35,5\n36;37\n".encode(),
    b'"","a","b"\n"a",0,2\n"b",0.5,80%\n',
    b"0 2\n0.5 0.5",
    b"distance,count\n1.5,2\n2,3\n0,1\n8,1\n",
    as_xlsx([["start", "end"], [1, 2]], ""),
]


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        size = rng.choice([0, 1, 1, 4, 30])
        content[at : at + size] = rng.choice([b"", rng.choice(SCRAPS), content[max(at - 9, 0) : at]])
    return bytes(content)


def places(tree):
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        yield tree, key
        if isinstance(value, dict | list):
            yield from places(value)


def test_sessions(tmp_path):
    whole = example().only(["single", "stages"], example().display).pinned("a").completed(example())
    ranges = [{"key": "stages.survival.1.0", "low": 0.1, "high": 0.2}]
    text = json.dumps(
        whole.changed("uncertainty.ranges", ranges)
        .changed("sweeps", ranges)
        .changed("origins", [{}])
        .to_dict()
    )
    rng = random.Random(1)
    path = tmp_path / "a.holdfast"
    opened = 0
    for trial in range(3000):
        tree = json.loads(text)
        parent, key = rng.choice(list(places(tree)))
        parent[key] = rng.choice(ODD)
        path.write_bytes(json.dumps(tree).encode() if trial % 3 else damaged(rng, text.encode()))
        try:
            session = engine.load_session(path)
        except InputError as error:
            assert 10 < len(str(error).encode()) < 1000
            continue
        opened += 1
        again = json.loads(json.dumps(session.to_dict(), ensure_ascii=False, allow_nan=False).encode())
        assert Session.from_dict(again) == session
    assert 50 < opened < 2000


@pytest.mark.parametrize("table", TABLES, ids=range(len(TABLES)))
def test_tables(table):
    rng = random.Random(2)
    read = 0
    for _ in range(60 if b"distance" in table else 400):
        source = Source("", damaged(rng, table))
        for kind in ("", *KINDS):
            with suppress(InputError):
                found = finished(
                    preview(source, "", None, 0, kind, Choices(skip_bad_rows=rng.random() < 0.3))
                )
                assert bool(found.imported) != bool(found.problem)
                if found.imported:
                    json.dumps(found.imported.applied_to(Session()).to_dict(), allow_nan=False)
                    read += 1
    assert read or table.startswith(b"PK")


def test_too_many_values_or_rows_are_refused_before_they_are_read(tmp_path):
    (path := tmp_path / "a.holdfast").write_text('{"sweeps": [' + "," * 500_001)
    with pytest.raises(InputError, match=r"over 500\s000 values"):
        engine.load_session(path)
    grid = Source("", "start,end\n" + "1,2\n" * 4001 + "x,2").grids()[0]
    with pytest.raises(InputError, match="at most 2000"):
        KINDS["reserves"].read(grid, Choices())


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"display": {"shown": ["a"] * 1001}}, "at most 1000"),
        ({"uncertainty": {"ranges": [{}] * 161}}, "At most 160"),
        ({"sweeps": [{}] * (len(SECTIONS) + 1)}, "one sweep for each"),
        ({"origins": [{}] * 5}, "at most 4"),
        ({"single": {str(n): 1 for n in range(100_000)}}, "not known"),
    ],
)
def test_counts_past_a_limit_are_refused(data, words):
    with pytest.raises(InputError, match=words):
        Session.from_dict(data)


def packed(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def scrambled(rng, content):
    """Binary formats go by offsets, so these mostly keep their length."""
    if content.isascii() or rng.random() < 0.2:
        return damaged(rng, content)
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        content[rng.randrange(len(content))] = rng.choice([0, 1, 2, 12, 127, 255, rng.randrange(256)])
    return bytes(content)


def as_npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def as_geotiff():
    keys = (1, 1, 0, 4, 1024, 0, 1, 1, 2048, 0, 1, 4326, 3075, 0, 1, 1, 3080, 34736, 1, 0)
    tags = {33550: (900.0, 900.0, 0.0), 33922: (0.0,) * 6, 34735: keys, 34736: (0.0, 1.0), 42113: "-9"}
    Image.fromarray(np.ones((2, 3), np.float32)).save(content := io.BytesIO(), "tiff", tiffinfo=tags)
    return content.getvalue()


SEA = Seascape.from_dict({"sites": {"longitude": [0, 0.1, 0.2], "latitude": [0] * 3, "habitat": [1, 2, 3]}})
RING = [[0, 0], [0.1, 0], [0.1, 0.1], [0, 0]]
FEATURE = {"type": "Feature", "properties": {"a": 1}, "geometry": {"type": "Polygon", "coordinates": [RING]}}
GEOJSON = json.dumps({"type": "FeatureCollection", "features": [FEATURE]}).encode()
MARXAN = {
    "input.dat": b"INPUTDIR input\nPUNAME pu.dat\nPUVSPRNAME puvspr.dat\n",
    "pu.dat": b"id,cost,status,xloc,yloc\n1,2.5,0,0,0\n2,1,2,1000,0\n3,4,3,2000,500\n",
    "puvspr.dat": b"species,pu,amount\n1,1,2.5\n1,2,1\n2,3,4\n",
    "spec.dat": b"id,prop,name\n1,0.3,kelp\n2,0.3,reef\n",
}


def as_sites(path):
    table = read_sites(path)
    return with_sites(Seascape(), table, guessed(table))


def as_links(path):
    step = ConnectivityStep(SitesStep(), (read_links(path),), LinkChoices(rows="from"))
    return Pipeline(Session(seascape=SEA)).run([step]).seascape


def as_habitat(path):
    return with_habitat(Seascape(), read_map(path)[0], cell=5)


def for_a_design(role):
    def read(path):
        reading = likeliest(readings_of(path, role, base=SEA), role)
        step = LayerStep(role, reading.source, reading.value_column, reading.id_column)
        return finished(preview_layers(Pipeline(Session(seascape=SEA)), [step])).session.seascape

    return read


MAP_FILES = {
    "sites.csv": (
        as_sites,
        b"id,x_km,y_km,habitat,area,protection\na,0,1,2.5,3,0\nb,4,2,1,3,1\nc,8,0,4,5,0.5\n",
    ),
    "matrix.csv": (as_links, b",1,2,3\n1,0.5,0.1,0\n2,0,0.25,0.1\n3,0.2,0,0.3\n"),
    "links.csv": (as_links, b"from,to,year,share\n1,2,2001,0.5\n2,3,2001,0.1\n3,1,2002,0.25\n1,1,2002,0.1\n"),
    "matrix.npy": (as_links, as_npy(np.eye(3, dtype=np.float32))),
    "best.csv": (for_a_design("solution"), b"PUID,SOLUTION\n1,1\n2,0\n3,1\n"),
    "locks.csv": (for_a_design("locks"), b"id,lock\n1,in\n2,out\n3,in\n"),
    "costs.csv": (for_a_design("cost"), b"id,cost\n1,2.5\n2,1\n3,40\n"),
    "shapes.csv": (as_habitat, b'reef,wkt\n1,"POLYGON ((0 0, 0.1 0, 0.1 0.1, 0 0))"\n'),
    "a.geojson": (as_habitat, GEOJSON),
    "a.zip": (as_habitat, packed({"maps/a.geojson": GEOJSON})),
    "a.tif": (as_habitat, as_geotiff()),
    "a.asc": (
        lambda path: with_habitat(Seascape(), read_map(path, "4326")[0], cell=5),
        b"ncols 2\nnrows 2\nxllcorner 10\nyllcorner 40\ncellsize 0.1\nNODATA_value -9\n1 0.5\n-9 0\n",
    ),
} | {name: (lambda path: as_sites(path.parent), MARXAN[name]) for name in MARXAN}


@pytest.mark.parametrize("name", MAP_FILES)
def test_the_files_of_a_map(tmp_path, name):
    read, content = MAP_FILES[name]
    for other, whole in (MARXAN if name in MARXAN else {name: content}).items():
        (tmp_path / other).write_bytes(whole)
    path, rng = tmp_path / name, random.Random(3)
    assert read(path).sites
    for _ in range(MAP_TRIALS):
        path.write_bytes(scrambled(rng, content))
        try:
            seascape = read(path)
        except InputError as error:
            assert 10 < len(str(error).encode()) < 1000
        else:
            session = Session.from_dict({"seascape": seascape})
            assert Session.from_dict(json.loads(json.dumps(session.to_dict(), allow_nan=False))) == session


def test_the_container_of_a_map(tmp_path):
    seascape = {
        "sites": {
            "x": [0, 1, 2],
            "y": [0, 1, 0],
            "habitat": [1, 2, 3],
            "id": [1, "b", 3],
            "lock": ["in"] * 3,
        },
        "connectivity_years": [np.eye(3)],
        "reserves": [{"shape": [RING], "sites": [0]}],
        "stocks": [{"habitat": [1, 0, 1]}],
        "years": 5,
        "range": {"south": 0, "north": 1},
        "chance": {"catastrophe": {}},
        "design": {"rivals": [{"chosen": [1, 0, 0]}]},
    }
    text = json.dumps(Session.from_dict({"seascape": seascape}).spelled_out(shelf := Shelf(0)))
    arrays = {f"arrays/{name}.npy": as_npy(one.array) for name, one in shelf.items()}
    odd_arrays = [
        np.zeros(0),
        np.float64(1),
        np.ones((3, 0)),
        np.full(3, np.nan),
        np.ones(3, "f2"),
        -np.arange(4),
    ]
    rng, path, opened = random.Random(4), tmp_path / "a.holdfast", 0
    for trial in range(10 * MAP_TRIALS):
        tree, members, name = json.loads(text), dict(arrays), rng.choice(list(arrays))
        if trial % 4 == 0:
            parent, key = rng.choice(list(places(tree["seascape"])))
            parent[key] = rng.choice([*ODD, {"stored_array": rng.choice(list(shelf))}])
        elif trial % 4 == 1:
            members[name] = scrambled(rng, members[name])
        elif trial % 4 == 2:
            members[name] = rng.choice([*map(as_npy, odd_arrays), *arrays.values()])
        content = packed({"session.json": json.dumps(tree)} | members)
        path.write_bytes(scrambled(rng, content) if trial % 4 == 3 else content)
        try:
            session = engine.load_session(path)
        except InputError as error:
            assert 10 < len(str(error).encode()) < 1000
        else:
            opened += 1
            assert Session.from_dict(json.loads(json.dumps(session.to_dict(), allow_nan=False))) == session
    assert 0 < opened < 5 * MAP_TRIALS
