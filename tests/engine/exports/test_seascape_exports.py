import csv
import os

import numpy as np
import pyogrio
import pytest
import shapely

from engine.base.errors import InputError
from engine.base.progress import finished
from engine.cli.import_table import import_command
from engine.exports import matrix_file
from engine.exports.seascape import export_matrix, export_sites, files_beside, formats_for
from engine.files import load_session, save_session
from engine.models.seascape.answer import answer
from engine.models.seascape.results.site_maps import layer
from engine.models.seascape.solving.stocks import solved
from engine.session import Session

SHARES = [[0.1, 0.25, 0, 0], [0, 0.3, 0.125, 0], [0.05, 0, 0.4, 0.1], [0, 0, 0.1, 0]]
RESERVE = {"name": "=Île 1", "shape": [[[-16, -6], [3, -6], [3, 6], [-16, 6]]]}


def session_of(**changes):
    """Four cells of 10 km, the second of which lies across 180°."""
    sites = {
        "x": [-10, 0, 10, 20],
        "y": [0] * 4,
        "habitat": [2, 1, 5, 0],
        "protection": [0, 0, 0.5, 0],
        "cell": 10,
        "id": ["a,b", "-2+3", "c", "d"],
    }
    seascape = {
        "sites": sites,
        "centre": {"longitude": 180, "latitude": -17},
        "connectivity": SHARES,
        "harvest": 0.4,
    }
    return Session.from_dict({"species": {"growth": {"r0": 4}}, "seascape": seascape | changes})


def exported(session, path):
    return finished(export_sites(session.species, session.seascape, path))


def read_back(path, name=None):
    about, _, shapes, columns = pyogrio.raw.read(path, layer=name)
    return dict(zip(about["fields"], columns, strict=True)), shapely.from_wkb(shapes), about["crs"]


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp"])
def test_a_gis_reads_back_the_results_and_shapes_cut_at_180(tmp_path, suffix):
    stocks = [{"species": {"name": "Rockfish, black", "growth": {"r0": r0}}} for r0 in (3, 5)]
    session = session_of(reserves=[RESERVE], stocks=stocks)
    path = tmp_path / f"out{suffix}"
    exported(session, path)
    found, results = (
        solved(session.species, session.seascape),
        finished(answer(session.species, session.seascape)),
    )
    columns, shapes, crs = read_back(path, "sites" if suffix == ".gpkg" else None)
    short = suffix == ".shp"
    assert crs == "EPSG:4326"
    for shown, name in enumerate(
        ("biomass", "biomass_1", "biomass_2")
        if short
        else ("biomass_pct", "biomass_pct Rockfish, black 1", "biomass_pct Rockfish, black 2")
    ):
        assert columns[name] == pytest.approx(layer(found, "biomass", shown).values, nan_ok=True)
    marginals = [row["marginal_biomass"].value for row in results.tables["sites"]]
    assert columns["marginal" if short else "marginal_biomass"] == pytest.approx(marginals)
    assert columns["closed"] == pytest.approx([1, 0.8, 0.5, 0])
    assert columns["longitude"][[0, 2]] == pytest.approx([179.906, -179.906], abs=1e-3)
    assert shapely.area(shapes) == pytest.approx([100 / (106.49 * 110.67)] * 4, rel=1e-3)
    assert np.abs(shapely.bounds(shapes)).max() == 180 and len(shapely.get_parts(shapes[1])) == 2

    columns, shapes, _ = (
        read_back(path, "reserves") if suffix == ".gpkg" else read_back(tmp_path / f"out_reserves{suffix}")
    )
    (row,) = results.tables["reserves"]
    assert columns["name"][0] == ("'=Île 1" if short else "=Île 1") and columns["area_km2"][0] == 228
    assert columns["biom_loss" if short else "biomass_loss"][0] == pytest.approx(row["biomass_loss"].value)
    assert shapes[0].contains(shapely.Point(-179.99, -17)) and not shapes[0].contains(shapely.Point(0, -17))
    assert (tmp_path / "out.cpg").exists() == short


def test_names_stay_text_in_a_csv(tmp_path):
    written = exported(session_of(reserves=[RESERVE]), tmp_path / "out.csv")
    sites, reserves = (list(csv.DictReader(path.read_text("utf-8-sig").splitlines())) for path in written)
    assert [row["id"] for row in sites] == ["a,b", "'-2+3", "c", "d"] and sites[3]["biomass_pct"] == ""
    assert reserves[0]["name"] == "'=Île 1"


@pytest.mark.parametrize(
    "suffix, as_list, by_distance", [(".csv", False, False), (".gpkg", True, False), (".shp", False, True)]
)
def test_sites_and_matrix_come_back_with_the_same_results(
    tmp_path, monkeypatch, suffix, as_list, by_distance
):
    if as_list:
        monkeypatch.setattr(matrix_file, "MOST_IN_A_SQUARE", 2)
        monkeypatch.setattr(matrix_file, "_FULL", 1)
    session = session_of(connectivity=None) if by_distance else session_of()
    sites, matrix, base, out = (
        tmp_path / name for name in (f"s{suffix}", "m.csv", "base.holdfast", "out.holdfast")
    )
    exported(session, sites)
    finished(export_matrix(session.species, session.seascape, 0, matrix))
    assert matrix.read_text().startswith("id1,id2,value\n" if as_list else ',"a,b",\'-2+3,c,d\n')
    save_session(session, base)
    flags = ["--base", base, "--out", out, "--sites", sites, "--amount", "habitat", "--land", "none"]
    assert (
        import_command(["seascape", *map(str, flags), "--connectivity", str(matrix), "--rows", "from"]) == 0
    )
    again = load_session(out)
    assert again.seascape.sites.ids == session.seascape.sites.ids
    before, after = (finished(answer(one.species, one.seascape)) for one in (session, again))
    for name in ("biomass", "catch", "growth_rate", "protected_share"):
        assert 0 < after[name] == pytest.approx(before[name], rel=1e-9)


def test_a_map_in_km_gets_no_projection_and_no_old_one(tmp_path):
    path = tmp_path / "out.shp"
    exported(session_of(), path)
    untied = session_of(centre=None)
    exported(untied, path)
    _, shapes, crs = read_back(path)
    assert crs is None and shapes[0].bounds == (-15, -5, -5, 5)
    assert ".geojson" not in formats_for(untied.seascape)


def test_a_failed_export_leaves_every_old_file(tmp_path, monkeypatch):
    path, session = tmp_path / "out.shp", session_of(reserves=[RESERVE])
    exported(session, path)
    assert tmp_path / "out_reserves.dbf" in files_beside(session.seascape, path)
    before = {one: one.read_bytes() for one in tmp_path.iterdir()}
    room = iter(range(7))

    def fsync(_file):
        if next(room, None) is None:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="disk is full"):
        exported(session.changed("seascape.harvest", 0.1), path)
    assert {one: one.read_bytes() for one in tmp_path.iterdir()} == before


def test_the_years_ahead_go_out_with_the_sites_and_the_reserves(tmp_path):
    chance = {"catastrophe": {"probability": 1, "radius": 99, "kill": 1}, "runs": 3}
    moving = {"south": -1, "north": 1, "speed": 0.25}
    session = session_of(reserves=[RESERVE | {"on": False}, RESERVE], years=3, chance=chance, range=moving)
    exported(session, tmp_path / "out.gpkg")
    sites, reserves = (read_back(tmp_path / "out.gpkg", name)[0] for name in ("sites", "reserves"))
    assert sites["local_risk_pct"][:3].tolist() == [100] * 3 and (sites["horizon_biomass_pct"][:3] > 0).all()
    (row,) = finished(answer(session.species, session.seascape)).tables["monitoring"][:1]
    assert np.isnan(reserves["ratio_at_horizon"][0]) and reserves["in_range_now"][1] == 1
    assert reserves["ratio_at_horizon"][1] == row["ratio_at_horizon"].value
