from pathlib import Path

import numpy as np
import pytest
import shapely

from engine.base.errors import InputError
from engine.files import load_session, save_session
from engine.imports.seascape.layers.readings import MAP_ROLES, roles_of
from engine.imports.seascape.layers.reserves import with_reserves
from engine.imports.seascape.layers.site_values import with_cost, with_pressure
from engine.imports.seascape.layers.zone_kinds import guessed_kind_column, plain_protections
from engine.imports.seascape.pipeline import totals
from engine.imports.seascape.sites.from_habitat import with_habitat, with_stock_habitat
from engine.imports.seascape.sites.from_world import box_from, from_world
from engine.imports.seascape.sites.land import with_land
from engine.maps.coordinates import Box
from engine.maps.layer import Layer
from engine.maps.projection import Plane
from engine.maps.raster import Raster
from engine.maps.shapes import enclosed, polygons_of
from engine.models.seascape.geometry.geography import chart_of, outlines_of, pieces_of, plane_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session

PLANE = Plane(-30, 0)  # open ocean
box = shapely.box


def layer(*shapes, **columns):
    """From shapes in km."""
    degrees = shapely.transform(np.array(shapes, object), PLANE.to_degrees)
    return Layer("test", degrees, {name: np.array(values) for name, values in columns.items()})


def raster(values, pixel=1.0):
    return Raster(
        "test", np.array(values, np.float32), np.array([[pixel, 0, 0], [0, -pixel, 0]]), PLANE.definition
    )


def total(seascape, name="habitat"):
    return seascape.sites.column(name).sum()


def protected(seascape):
    pieces = pieces_of(seascape)
    return (seascape.sites.habitat.array[pieces.site] * pieces.share * pieces.protection).sum() / total(
        seascape
    )


@pytest.fixture(scope="module")
def sea():
    return with_habitat(Seascape(), layer(box(-10, -10, 10, 10)), cell=4)


def test_polygons_count_by_area_and_overlaps_once():
    ring = box(0, 0, 10, 10).difference(box(2, 2, 4, 4))
    assert total(with_habitat(Seascape(), layer(ring, box(5, 0, 15, 10)), cell=3)) == pytest.approx(
        146, rel=1e-5
    )


def test_an_amount_is_shared_out_and_a_missing_one_reported():
    parts = shapely.MultiPolygon([box(0, 0, 1, 1), box(20, 0, 23, 1)])
    found = with_habitat(Seascape(), layer(parts, box(9, 9, 10, 10), kelp=[8, np.nan]), amount="KELP", cell=3)
    assert found.sites.habitat.array[found.sites.x.array < 0].sum() == pytest.approx(
        2, rel=1e-5
    )  # projected twice
    assert total(found) == pytest.approx(8) and "1 feature with no amount" in found.notes[0]
    with pytest.raises(InputError, match='Feature 1 of "test", column "kelp": "lots"'):
        with_habitat(Seascape(), layer(parts, kelp=["lots"]), amount="kelp")


def test_too_fine_a_grid_names_a_cell_that_will_do():
    points = layer(*shapely.points(np.random.default_rng(1).uniform(0, 100, (15_000, 2))))
    for cell in (0.01, 0.5):
        with pytest.raises(InputError, match=r"Use cells of 1 km or more"):
            with_habitat(Seascape(), points, cell=cell)
    assert len(with_habitat(Seascape(), points, cell=1).sites) <= 10_000
    assert 2500 < len(with_habitat(Seascape(), points).sites) < 3700


@pytest.mark.parametrize(
    ("values", "meaning", "amount"),
    [
        ([1, 0, 1], None, 8),
        ([0.5, np.nan, 0.25], None, 3),
        ([2.5, 0, 30], None, 32.5),
        ([2, 5, 7], None, 12),
        ([1, 255, 0], None, 4),
        ([255, 255, 0], None, 8),
        ([2, 5, 7], "2,7", 8),
        ([50, 25, 0], "percent", 3),
    ],
)
def test_what_a_rasters_values_mean(values, meaning, amount):
    found = with_habitat(Seascape(), raster([values], 2), amount=meaning)
    assert total(found) == pytest.approx(amount, rel=1e-5) and found.sites.cell == 2
    assert ("assumed" in found.notes[0]) == (meaning is None)


def test_a_large_raster_keeps_its_total():
    found = with_habitat(Seascape(), raster(np.full((403, 301), 0.5), 0.01), cell=2)
    assert (
        total(found) == pytest.approx(403 * 301 * 0.5e-4, rel=1e-5) and "summed in squares" in found.notes[0]
    )


def test_depths_are_not_taken_for_habitat():
    with pytest.raises(InputError, match="negative values"):
        with_habitat(Seascape(), raster([[-20.5, 3.5]]))


def test_habitat_and_reserves_across_180():
    halves = shapely.MultiPolygon([box(179.9, 0, 180, 0.1), box(-180, 0, -179.9, 0.1)])
    found = with_habitat(Seascape(), Layer("cut", np.array([halves])), cell=3)
    assert total(found) == pytest.approx(22.264 * 11.057, rel=1e-3) and np.ptp(found.sites.x.array) < 25
    found = with_reserves(found, Layer("past", np.array([box(180, -1, 180.5, 1)])))
    assert protected(found) == pytest.approx(0.5, abs=1e-3)
    assert len(with_reserves(found, Layer("cut", np.array([halves]))).reserves[1].shape) == 1


def test_a_reserve_round_a_small_reef_gets_all_of_it(tmp_path):
    reefs = with_habitat(Seascape(), layer(box(-3.5, -3.5, -2.5, -2.5), box(2.5, 2.5, 3.5, 3.5)), cell=10)
    found = with_reserves(reefs, layer(box(1.5, 1.5, 4.5, 4.5)))
    save_session(Session(seascape=found), tmp_path / "a.holdfast")
    assert protected(load_session(tmp_path / "a.holdfast").seascape) == pytest.approx(0.5)
    pixels = with_habitat(Seascape(), raster([[1, 0, 0, 0, 0, 0, 0, 1]], 2), cell=10)
    assert protected(with_reserves(pixels, layer(box(-2.5, -4.5, 4.5, 2.5)))) == pytest.approx(0.5)
    painted = Seascape.from_dict(dict(found) | {"sites": dict(found.sites) | {"habitat": [1, 100]}})
    assert protected(painted) == pytest.approx(9 / 101, rel=1e-3)


ZONES = layer(
    box(-10, -10, 0, 10),
    box(0, -10, 10, 0),
    box(500, 0, 510, 10),
    NAME=["West", "=1+1", "Far"],
    Type=["SMR", "Park", "SMR"],
)


def test_reserves_by_kind_and_filter(sea):
    found = with_reserves(sea, ZONES, kind_column="type", protections={"Park": 0.4})
    assert [(zone.name, zone.protection) for zone in found.reserves] == [("West", 1), ("=1+1", 0.4)]
    assert protected(found) == pytest.approx(0.6, abs=0.02) and "Left out 1 beyond" in found.notes[-1]
    assert with_reserves(found, ZONES).reserves == found.reserves
    assert [zone.name for zone in with_reserves(found, ZONES, where=["type=park"], keep=False).reserves] == [
        "=1+1"
    ]
    with pytest.raises(InputError, match='It holds "SMR" and "Park"'):
        with_reserves(sea, ZONES, where=["Type=MPA"])


def test_reserves_go_onto_sites_in_degrees():
    sites = {"longitude": [-30.05, -29.95], "latitude": [0.05, 0.05], "habitat": [1, 3]}
    found = with_reserves(Seascape.from_dict({"sites": sites}), ZONES)
    assert protected(found) == pytest.approx(0.25)
    assert enclosed(outlines_of(found)[0].rings).area == pytest.approx(200, rel=1e-4)


@pytest.mark.parametrize("put", [with_reserves, with_land, with_cost, with_pressure])
def test_layers_that_do_not_overlap_say_where_each_lies(sea, put):
    far = Layer("far", np.array([box(100, 10, 101, 11)]), {"v": np.array([1.0])})
    with pytest.raises(InputError, match=r"100\.00°E to 101\.00°E.*they lie at 30\.\d\d°W"):
        put(sea, far, "v") if put in (with_cost, with_pressure) else put(sea, far)


def test_an_enclosed_sea_stays_open_and_a_lake_is_filled(sea):
    land = box(-20, -20, 20, 20).difference(box(-11, -11, 11, 11)).difference(box(15, 15, 17, 17))
    found = with_land(sea, layer(land))
    solid = shapely.union_all(polygons_of(chart_of(found).land))
    assert solid.area == pytest.approx(40**2 - 22**2, rel=1e-3) and len(solid.interiors) == 1


def test_cost_is_summed_and_pressure_averaged(sea):
    halves = layer(box(-10, -10, 0, 10), box(0, -10, 10, 10), v=[10, 30])
    assert total(with_cost(sea, halves, "v"), "cost") == pytest.approx(40)
    pressure = with_pressure(sea, halves, "v").sites.pressure.array
    assert (pressure.min(), pressure.max()) == pytest.approx((0.5, 1.5), rel=0.02)
    partly = with_pressure(sea, raster([[2, 2], [2, 2]]))
    assert (
        partly.sites.pressure.array == pytest.approx(1) and "mean of the rest is assumed" in partly.notes[-1]
    )
    boats = with_cost(sea, layer(*shapely.points([(1, 1), (1.1, 1), (-7, 1)])))
    assert sorted(boats.sites.cost)[-3:] == [0, 1, 2]


def test_a_stock_gets_its_own_habitat(sea):
    two = Seascape.from_dict(dict(sea) | {"stocks": [{"habitat": sea.sites.habitat}, {}]})
    found = with_stock_habitat(two, 1, layer(box(5, 0, 20, 2)))
    assert found.stocks[1].habitat.array.sum() == pytest.approx(30, rel=1e-5)
    assert len(found.sites) > len(sea.sites) and total(found) == pytest.approx(total(sea))
    fixed = Seascape.from_dict(dict(two) | {"connectivity": np.eye(len(sea.sites))})
    found = with_stock_habitat(fixed, 1, layer(box(5, 0, 20, 2)))
    assert found.sites == sea.sites and "outside the ocean model's sites" in found.notes[-1]


def test_a_shoreline_leaves_a_stocks_own_polygons_as_protected_as_they_were(sea):
    own = with_stock_habitat(sea, 0, layer(box(-8, -8, 8, 8)))
    own = with_reserves(own, layer(box(-20, -20, 2, 20)))
    assert protected(with_land(own, layer(box(2, -20, 3.9, 20)))) == pytest.approx(protected(own))


def test_a_new_place_keeps_only_the_species_and_the_fishing(sea):
    stock = {"species": {"name": "Cod"}, "harvest": 0.3, "connectivity": np.eye(len(sea.sites))}
    old = Seascape.from_dict(dict(with_reserves(sea, ZONES)) | {"stocks": [stock], "calibration": "none"})
    new = with_habitat(old, layer(box(0, 0, 1, 1)), cell=1)
    assert (new.stocks[0].species.name, new.stocks[0].harvest, new.stocks[0].connectivity) == (
        "Cod",
        0.3,
        None,
    )
    assert not new.reserves and new.calibration == "seascape" and "reserves and ocean model" in new.notes[0]


def test_the_band_round_an_island_has_the_area_that_its_shore_implies():
    found = from_world(Seascape(), Box(-170.2, -19.4, -169.5, -18.7), 2, name="Niue")
    island = polygons_of(found.land)[0]
    assert island.area == pytest.approx(261, rel=0.1) and 2000 < len(found.sites) < 4000
    assert total(found) == pytest.approx(2 * island.length + np.pi * 4, rel=0.05)
    assert "Assumed" in found.notes[0] and "GSHHG" in found.notes[1] and plane_of(found).latitude == -19.05


def test_boxes():
    assert box_from(179, -18, -179, -16) == Box(179, -18, 181, -16)
    assert total(from_world(Seascape(), Box(-88, 47, -87, 48), 2, 5)) > 50  # Lake Superior
    for edges, why in (
        ((-40, 0, -39, 1), "no shore"),
        ((10, 5, 11, 4), "north of"),
        ((11, 4, 10, 5), "Swap"),
    ):
        with pytest.raises(InputError, match=why):
            from_world(Seascape(), Box(*edges), 2)


@pytest.mark.parametrize(
    ("heading", "plain", "unsettled"),
    [
        ("Type", {"SMR": 1, "SMCA (No-Take)": 1, "No Take Zone": 1}, ["SMCA", "Special Closure", "All"]),
        ("ZONE_TYPE", {}, ["General Use Zone", "Buffer Zone", "Marine Reserve", "Seasonal no-take", ""]),
        ("NO_TAKE", {"All": 1}, ["Part", "None", "Not Reported", "Not Applicable"]),
        ("IUCN_CAT", {"Ia": 1}, ["II", "VI", "Not Assigned"]),
        ("Prot_Lvl", {"No Access": 1, "No Impact": 1, "No Take": 1}, ["Zoned w/No Take Areas"]),
        (
            "Fish_Rstr",
            {"Commercial and Recreational Fishing Prohibited": 1},
            ["Commercial Fishing Prohibited"],
        ),
        ("level", {"0.5": 0.5, "1": 1, "0": 0, "0,25": 0.25}, []),
        ("protection", {"100": 1, "40": 0.4}, [""]),
        ("closed", {"50%": 0.5, "100%": 1}, []),
        ("no_take", {"1": 1, "Yes": 1}, ["No"]),
        ("protection", {}, ["1", "2", "3"]),
        ("zone", {}, ["1"]),
        ("zone", {}, ["0", "1", "Fully protected (seasonal)", "No-take?"]),
        ("class", {}, ["1", "20", "100"]),
        ("Protection level", {"0": 0, "50": 0.5, "100": 1, "Fully protected area": 1}, []),
        ("unprotected", {}, ["1", "0.5"]),
        ("take_pct", {}, ["100", "50"]),
        ("no_take_pct", {"100": 1, "5": 0.05}, []),
        ("fishing allowed", {}, ["1", "0", "Yes", "All"]),
    ],
)
def test_only_what_is_plain_is_taken_as_protection(heading, plain, unsettled):
    assert plain_protections([*plain, *unsettled], heading) == plain


def test_a_layer_of_one_kind_is_not_taken_for_no_take(sea):
    zones = layer(box(-10, -10, 0, 10), DESIG=["Park"], NO_TAKE=["None"])
    assert guessed_kind_column(zones) == "NO_TAKE"
    assert protected(with_reserves(sea, zones, kind_column="NO_TAKE")) == 0


def test_a_proposed_zone_is_in_force_only_if_it_is_asked_for(sea):
    columns = {"NO_TAKE": ["All", "None"], "STATUS": ["Proposed", "Designated"]}
    zones = layer(box(-10, -10, 0, 10), box(0, -10, 10, 10), **columns)
    for where, on in (("NO_TAKE=All", False), ("status=proposed", True)):
        assert with_reserves(sea, zones, kind_column="NO_TAKE", where=[where]).reserves[0].on == on


def test_the_totals_count_partial_protection_and_a_species_own_habitat(sea):
    half = with_reserves(sea, layer(box(-10, -10, 0, 10), protection=[0.4]), kind_column="protection")
    assert "20.00% of it is protected" in totals(half)
    assert "It adds up to 12.000." in with_stock_habitat(sea, 0, layer(box(8, 0, 14, 2))).notes[-1]


def test_land_does_not_change_the_share_of_polygons_too_intricate_to_keep(monkeypatch):
    monkeypatch.setattr("engine.imports.seascape.sites.from_habitat._MOST_FINE_POINTS", 0)
    reef = with_habitat(Seascape(), layer(box(-5, -5, 5, 5)), cell=5)
    reef = with_reserves(reef, layer(box(-6, -6, 0.5, 6)))
    assert protected(with_land(reef, layer(box(0.5, -6, 6, 6)))) == pytest.approx(0.55, rel=1e-3)


def test_a_raster_of_reserves_counts_only_if_it_is_plain(sea):
    assert protected(with_reserves(sea, raster([[1, 0]], 5))) == pytest.approx(25 / 400, rel=1e-3)
    classes = with_reserves(sea, raster([[1, 2]], 5))
    assert len(classes.reserves) == 2 and protected(classes) == 0
    assert protected(with_reserves(sea, raster([[1, 2, 2]], 2), protections={"2": 1})) == pytest.approx(0.02)
    with pytest.raises(InputError, match="shares or amounts"):
        with_reserves(sea, raster([[0.1, 1]], 5))


def test_the_roles_of_dropped_files():
    raster_parts = [Path(name) for name in ("reef.tfw", "reef.tif", "reef.tif.aux.xml", "reef.prj")]
    assert roles_of(raster_parts, MAP_ROLES) == ({"habitat": raster_parts[1]}, [])
    paths = [Path(name) for name in ("mpas.dbf", "mpas.shp", "mpas.shp.xml", "islands.tif", "land.json")]
    assert roles_of(paths, MAP_ROLES) == ({"reserves": paths[1], "habitat": paths[3], "land": paths[4]}, [])
