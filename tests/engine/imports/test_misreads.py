"""Ordinary files that are easy to read wrongly. Their right answers are in tests/misreads/cases.json."""

import json
from pathlib import Path

import numpy as np
import pytest

import engine
from engine.cli.import_table import import_command

FOLDER = Path(__file__).parents[2] / "misreads"
CASES = json.loads((FOLDER / "cases.json").read_text())
MEASURES = {
    "habitat": lambda sea: sea.sites.habitat.array.sum(),
    "protected_share": lambda sea: engine.run(engine.Session(seascape=sea))["seascape"]["protected_share"],
    "locks": lambda sea: f"{sea.sites.lock.count('in')} in, {sea.sites.lock.count('out')} out",
    "coordinates": lambda sea: "degrees" if sea.sites.in_degrees else "km",
    "ids": lambda sea: dict(zip(map(str, sea.sites.id), sea.sites.habitat, strict=True)),
    "mean_pressure": lambda sea: np.average(sea.sites.pressure.array, weights=sea.sites.habitat.array),
    "links": lambda sea: len(sea.connectivity.shares),
    "first_link": lambda sea: sea.connectivity.sparse()[0, 0],
}


@pytest.fixture
def imported(tmp_path, monkeypatch, capsys):
    """Gives the seascape, or None if it was refused, and what was said."""
    monkeypatch.chdir(FOLDER)

    def run(arguments, base="base.holdfast"):
        out = tmp_path / "out.holdfast"
        failed = import_command(["seascape", "--base", str(base), "--out", str(out), *arguments.split()])
        return None if failed else engine.load_session(out).seascape, capsys.readouterr().err

    return run


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_each_file_gives_its_right_answer_and_ends_with_totals(imported, case):
    sea, said = imported(case["args"])
    if case["measure"] == "said":
        assert sea is None and case["right"] in said
        return
    right = case["right"]
    # A map's km differ from a file's by the scale of its projection.
    expected = pytest.approx(right, rel=0.003, abs=1e-3) if type(right) in (int, float) else right
    assert MEASURES[case["measure"]](sea) == expected
    totals, left_out = said.splitlines()[-2:]
    assert totals.startswith(f"Totals: {len(sea.sites)} ") and left_out.startswith(("Not used.", "Nothing"))


@pytest.mark.parametrize(
    ("arguments", "totals", "left_out"),
    [
        ("--sites two_sites.csv", "2 sites. The habitat adds up to 5.0000, and 40.00%", "Nothing"),
        ("--habitat 9g-benthic.geojson --keep class=Coral", "up to 10.0", "leaves out 1 feature"),
        ("--habitat 14-reef.geojson --reserves 14-chart.kml", "25.00% of it is protected", "1 picture"),
        ("--sites 4-units.gpkg --column lock=locked_in", "4 sites on ", 'locks under "locked_out"'),
    ],
)
def test_the_totals_and_what_was_left_out(imported, arguments, totals, left_out):
    last = imported(arguments)[1].splitlines()[-2:]
    assert totals in last[0] and left_out in last[1]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--habitat 9g-benthic.geojson", 'Every "class" counts as habitat: "Coral" and "Sand"'),
        ("--habitat 2-reef.gpkg --reserves 2a-zones.gpkg", 'no-take, though "NO_TAKE" holds "None"'),
        ("--habitat 2-reef.gpkg --reserves 2b-zones.gpkg --zones protection", 'settle it: "Zoned w/No Take'),
        ("--sites two_sites.csv --connectivity two.csv --rows from --matrix sand", "Leave out --matrix"),
        ("--sites 9e-bare.csv", "a row of headings"),
        ("--sites two_sites.csv --connectivity 9f-by-habitat.csv --rows from", "--matrix NAME"),
        ("--sites two_sites.csv --connectivity 9f-by-habitat.csv --rows from --matrix sand", "Totals"),
        ("--habitat 1f-planes.tif --band 6", "Its last is band 5"),
        ("--habitat 2-reef.gpkg --band 1", "no raster"),
        ("--habitat 1g-by-band.tif --keep class=1", "no columns"),
    ],
)
def test_a_doubt_is_named(imported, arguments, said):
    assert said in imported(arguments)[1]


def test_only_holdfasts_own_notes_are_replaced(imported, tmp_path):
    matrix = "--connectivity two.csv --rows from"
    sea, _ = imported(f"--sites two_sites.csv {matrix}")
    own = "Connectivity: the harbour master doubts this model."
    reworded = sea.notes[-1] + " We checked."
    sea = sea.changed("notes", [own, reworded, *sea.notes])
    engine.save_session(engine.Session(seascape=sea), base := tmp_path / "base.holdfast")
    again, _ = imported("--connectivity 9b.mat --rows from", base)
    assert again.notes[:2] == (own, reworded) and len(again.notes) == len(sea.notes)
    assert "9b.mat" in again.notes[-1]
