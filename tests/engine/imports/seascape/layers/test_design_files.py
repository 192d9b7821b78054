import numpy as np
import pytest
import shapely

from engine.base.errors import InputError
from engine.base.progress import finished
from engine.exports.design import export_layers, export_planning_units
from engine.imports.seascape.layer_steps import LayerStep, preview_layers
from engine.imports.seascape.layers.marxan_solution import read_solution, with_solution
from engine.imports.seascape.layers.readings import likeliest, readings_of
from engine.imports.seascape.layers.site_locks import with_locks_of_layer
from engine.imports.seascape.layers.site_values import with_cost
from engine.imports.seascape.pipeline import Pipeline
from engine.imports.seascape.sites.from_table import with_sites
from engine.imports.seascape.sites.site_choices import guessed
from engine.imports.seascape.sites.site_files import read_sites
from engine.maps.layer import Layer
from engine.maps.projection import Plane
from engine.maps.raster import Raster
from engine.maps.reading import read_layers
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session

PLANE = Plane(180, 0)
box = shapely.box
SEA = Seascape.from_dict(  # four cells in a row across 180°, from x = -2 to 2
    {
        "centre": {"longitude": 180, "latitude": 0},
        "sites": {
            "x": [-1.5, -0.5, 0.5, 1.5],
            "y": [0.5] * 4,
            "habitat": [1, 2, 3, 4],
            "cell": 1,
            "id": [10, 11, 12, 13],
        },
    }
)
NAMED = SEA.changed("sites.id", ["a", "b", "=c", "d"])
CHOSEN = np.array([False, True, True, False])


def layer(*shapes, **columns):
    """From shapes in km."""
    degrees = shapely.transform(
        np.array(shapes, object), lambda km: np.add(PLANE.to_degrees(km), (0, 90)) % 360 - (0, 90)
    )
    return Layer("test", degrees, {name: np.array(values) for name, values in columns.items()})


def with_first_guesses(base, role, path, **choices):
    reading = likeliest(readings_of(path, role, base=base), role)
    step = LayerStep(role, reading.source, reading.value_column, reading.id_column, **choices)
    return finished(preview_layers(Pipeline(Session(seascape=base)), [step])).session.seascape


@pytest.fixture
def imported(tmp_path):
    """As the dialog does it, with its first guesses."""

    def run(role, text, name="table.csv", base=SEA, **choices):
        (tmp_path / name).write_text(text)
        return with_first_guesses(base, role, tmp_path / name, **choices)

    return run


def test_polygons_lock_the_sites_that_they_cover_over_half_of():
    shapes = box(-1.4, 0, -0.6, 1), box(-0.7, 0, -0.4, 1), box(0.1, 0, 0.4, 1), box(1, 0, 2, 1)
    zones = layer(*shapes, kind=["port", "port", "port", "park"])
    found = with_locks_of_layer(SEA, zones, "out", where=["kind=port"])
    assert found.sites.lock == ("", "out", "", "") and "Left out 2 sites" in found.notes[0]
    both = with_locks_of_layer(found, zones, "in", where=["kind=park"])
    assert both.sites.lock == ("", "out", "", "in") and len(both.notes) == 2
    alone = with_locks_of_layer(found, zones, "in", where=["kind=park"], keep=False)
    assert alone.sites.lock == ("", "", "", "in") and "Cleared 1 earlier lock" in " ".join(alone.notes)
    with pytest.raises(InputError, match="over half of no site"):
        with_locks_of_layer(SEA, layer(shapes[2]), "in")
    with pytest.raises(InputError, match="does not overlap"):
        with_locks_of_layer(SEA, layer(box(900, 0, 901, 1)), "in")


def test_points_lock_their_sites_and_strays_are_counted():
    found = with_locks_of_layer(SEA, layer(*shapely.points([(0.2, 0.2), (0.3, 0.3), (0, 5)])), "in")
    assert found.sites.lock == ("", "", "in", "") and "Left out 1 point" in found.notes[0]


def test_a_table_locks_by_id(imported):
    assert imported("locks", "id,cost,status\n13,1,2\n12,1,1\n10,1,3\n", "pu.dat").sites.lock == (
        "out",
        "",
        "",
        "in",
    )
    assert imported("locks", "Site;Lock\nB;Locked in\nd;out\n", base=NAMED).sites.lock == (
        "",
        "in",
        "",
        "out",
    )
    assert imported("locks", "id\n11\n12\n", lock="out").sites.lock == ("", "out", "out", "")
    with pytest.raises(InputError, match=r"table.csv: Row 3, column B.*no lock"):
        imported("locks", "id,lock\n10,in\n11,maybe\n")
    with pytest.raises(InputError, match="earlier row has the id 10"):
        imported("locks", "id,lock\n10,in\n10,out\n")


def test_a_site_with_no_cost_is_never_free_in_silence(imported):
    found = imported("cost", "id\tcost\n13\t6\n11\t0\n12\t\n", "pu.dat")
    assert list(found.sites.cost) == [3, 0, 3, 6]
    assert "2 sites (10 and 12)" in found.notes[0] and "0 at 1 site" in found.notes[0]
    with pytest.raises(InputError, match=r"It has the id 9, which no site has.*10 to 13.*9 to 12"):
        imported("cost", "id,cost\n9,1\n10,1\n11,1\n12,1\n")


def test_a_layer_gives_totals_or_means():
    zones = layer(box(-2.001, -1, -0.001, 1.001), box(1.8, 0, 2, 1), cost=[8, 1])
    summed = with_cost(SEA, zones, "cost")
    assert list(summed.sites.cost) == pytest.approx([2, 2, 5 / 3, 1], rel=0.01)
    assert "misses 1 site" in summed.notes[0] and "under half of 1 site" in summed.notes[0]
    assert list(with_cost(SEA, zones, "cost", summed=False).sites.cost) == pytest.approx([8, 8, 17 / 3, 1])
    pixels = Raster(
        "test", np.array([[1, 2, 3, 4]] * 2, "f"), np.array([[1, 0, -2], [0, -0.5, 1]]), PLANE.definition
    )
    assert list(with_cost(SEA, pixels, summed=False).sites.cost) == pytest.approx([1, 2, 3, 4], rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "PUID,SOLUTION\n13,0\n12,1\n11,1\n10,0\n",
        "PUID,MYFIELD\n13,0\n12,1\n11,1\n10,0\n",
        '"planning_unit","solution"\n10,0\n11,1\n12,1\n13,0\n',
        "planning_unit\tsolution\n12\t1\n11\t1\n",
        "10,0\n11\n12\n13,0\n",
        "10,0\n11,1\n12,1\n13,0\n",
        "12\n11\n",
    ],
)
def test_each_layout_of_a_solution_gives_the_same_design(imported, text):
    (rival,) = imported("solution", text, "output_best.dat").design.rivals
    assert (rival.name, list(rival.chosen)) == ("output_best", list(CHOSEN))


@pytest.mark.parametrize(
    ("name", "text", "problem"),
    [
        ("output_ssoln.dat", "10 1\n11 0\n12 1\n13 0\n", "summed solution.*output_best"),
        ("a.csv", '"planning_unit","number"\n10,1\n11,0\n12,1\n13,0\n', "summed solution"),
        ("a.dat", "10 7\n11 0\n12 1\n13 0\n", "Row 1, column B.*summed solution"),
        ("a.csv", "SolutionsMatrix,P10,P11\nS1,0,1\n", "matrix of all the runs"),
        ("pu.dat", "id,status\n10,1\n11,0\n12,0\n13,0\n", "no Marxan solution"),
        (
            "a.csv",
            "PUID,SOLUTION\n11,1\n12,0\n13,0\n14,1\n",
            "It has the id 14, which no site has. It lacks the id 10",
        ),
        ("a.csv", "PUID,SOLUTION\n10,1\n11,0\n", "It lacks the ids 12 and 13"),
        ("a.csv", "PUID,SOLUTION\n10,1\n11,\n12,0\n13,0\n", "Row 3, column B.*no value"),
        ("a.csv", "PUID\n10\n11\n12\n13\n", "lists every unit"),
    ],
)
def test_what_is_no_solution_for_these_sites_is_refused(imported, name, text, problem):
    with pytest.raises(InputError, match=f"{name}: .*{problem}"):
        imported("solution", text, name)


def test_a_solution_replaces_its_namesake(imported):
    base = imported("solution", "12\n13\n", "b.dat", imported("solution", "10\n11\n", "a.dat"))
    found = imported("solution", "11\n12\n", "a.dat", base.changed("sites.lock", ["in", "out", "", ""]))
    assert [(one.name, list(one.chosen)) for one in found.design.rivals] == [
        ("b", [0, 0, 1, 1]),
        ("a", [0, 1, 1, 0]),
    ]
    assert len(found.notes) == 2 and "against 2 locks" in found.notes[1]


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp"])
def test_exported_layers_read_back(tmp_path, suffix):
    sea = SEA.changed("sites.lock", ["out", "", "", ""]).changed("sites.cost", [5, 6, 7, 8])
    files = finished(
        export_layers(sea, CHOSEN, {"stage": np.array([np.nan, 2, 1, 3])}, tmp_path / f"d{suffix}")
    )
    sites, reserves = (one for path in files if path.suffix == suffix for one in read_layers(path))
    found = [list(sites.columns[name]) for name in ("id", "cost", "chosen")]
    assert found == [[10, 11, 12, 13], [5, 6, 7, 8], [0, 1, 1, 0]] and sites.columns["lock"][0] == "out"
    np.testing.assert_array_equal(sites.columns["stage"].astype(float), [np.nan, 2, 1, 3])
    assert [reserves.columns[name][0] for name in ("name", "cost", "area_km2")] == ["Proposed 1", 13, 2]
    assert with_locks_of_layer(SEA, reserves, "in").sites.lock == ("", "in", "in", "")


@pytest.mark.parametrize(("keep", "locks"), [(True, ("in", "in", "", "out")), (False, ("", "in", "", "out"))])
def test_planning_units_import_again(tmp_path, keep, locks):
    sites = {"lock": ["", "", "", "out"], "cost": [1e-7, 1 / 3, 2e9, 4], "protection": [0, 0, 0.9, 0]}
    reserve = {"shape": [[(-2, 0), (-1, 0), (-1, 1), (-2, 1)]]}
    sea = Seascape.from_dict(
        dict(SEA)
        | {"sites": dict(SEA.sites) | sites, "reserves": [reserve], "design": {"keep_reserves": keep}}
    )
    (path,) = finished(export_planning_units(sea, np.arange(4) == 1, tmp_path / "pu.dat"))
    assert path.read_bytes().startswith(b"id,cost,status\n10,")
    table = read_sites(tmp_path)
    again = with_sites(Seascape(), table, guessed(table)).sites
    assert (again.id, again.cost, again.lock) == (sea.sites.id, sea.sites.cost, locks)


def test_ids_that_marxan_cannot_take_are_numbered_with_a_key(tmp_path):
    units, key = finished(export_planning_units(NAMED, CHOSEN, tmp_path / "pu.dat"))
    assert units.read_text().split()[1:3] == ["1,1.0,0", "2,2.0,2"]
    assert key.read_text("utf-8-sig").split() == ["marxan_id,site", "1,a", "2,b", "3,'=c", "4,d"]
    (tmp_path / "best.csv").write_text("PUID,SOLUTION\n4,0\n3,1\n2,1\n1,0\n")
    table = read_solution(tmp_path / "best.csv")
    with pytest.raises(InputError, match="do not match"):
        with_solution(NAMED, table)
    assert list(with_solution(NAMED, table, numbered=True).design.rivals[0].chosen) == list(CHOSEN)


def test_the_first_guess_suits_the_file(imported, tmp_path):
    """A few points' own ids are not the sites', and an empty lock column does not lock every row."""
    found = imported("cost", "id,lon,lat,cost\n10,-179.9865,0.004,5\n11,179.9865,0.004,1\n")
    assert list(found.sites.cost) == [1, 3, 3, 5]
    with pytest.raises(InputError, match="locks no site"):
        imported("locks", "id,habitat,lock\n10,1,\n11,2,\n")
    sea = SEA.changed("sites.lock", ["out", "in", "", ""])
    (path,) = finished(export_layers(sea, CHOSEN, {}, tmp_path / "design.gpkg"))
    assert with_first_guesses(SEA, "locks", path).sites.lock == sea.sites.lock


def test_a_tables_choices_reach_the_locks_and_the_solution(imported):
    locked = SEA.changed("sites.lock", ["out", "", "", ""])
    assert imported("locks", "id\n11\n", base=locked).sites.lock == ("out", "in", "", "")
    assert imported("locks", "id\n11\n", base=locked, keep=False).sites.lock == ("", "in", "", "")
    numbered = imported("solution", "PUID,SOLUTION\n4,0\n3,1\n2,1\n1,0\n", base=NAMED, numbered=True)
    assert list(numbered.design.rivals[0].chosen) == list(CHOSEN)


def test_costs_can_be_a_layer_that_could_be_no_table_of_sites(imported, monkeypatch):
    west, east = "179.9865 0.004", "-179.9865 0.004"
    with_a_gap = imported("cost", f"cost,wkt\n1,POINT ({west})\n9,\n5,POINT ({east})\n")
    assert list(with_a_gap.sites.cost) == [1, 3, 3, 5]
    monkeypatch.setattr("engine.imports.seascape.sites.site_table.MOST_SITES", 4)
    points = imported("cost", "lon,lat,cost\n" + "179.9865,0.004,2\n" * 5)
    assert points.sites.cost[0] == 10
    with pytest.raises(InputError, match="It has 5 sites"):
        imported("cost", "id,cost\n1,1\n2,1\n3,1\n4,1\n5,1\n")


def test_a_lone_import_leads_its_preview_and_is_told_again_when_repeated(tmp_path):
    (path := tmp_path / "pu.dat").write_text("id,cost\n10,1\n11,2\n12,3\n13,4\n")
    session = Session(seascape=SEA)
    step = LayerStep("cost", readings_of(path, "cost", base=SEA)[0].source, "cost", "id")
    for _ in range(2):
        preview = finished(preview_layers(Pipeline(session), [step]))
        assert list(preview.drawings) == ["Cost", "Habitat"] and preview.summary.startswith("Costs run from")
        assert preview.notes[0].startswith('Cost: From "pu.dat"')
        session = preview.session


def test_a_column_of_lines_leaves_sites_at_their_coordinates(tmp_path):
    rows = (f'{x},0,1,"LINESTRING ({x} 0, {x} 1)"' for x in (-30, -29))
    (path := tmp_path / "sites.csv").write_text("\n".join(("lon,lat,habitat,transect", *rows)))
    table = read_sites(path)
    assert list(with_sites(Seascape(), table, guessed(table), False).sites.latitude) == [0, 0]
