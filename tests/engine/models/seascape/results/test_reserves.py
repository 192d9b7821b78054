"""Reserves drawn over sites, each one's results, and the cautions."""

import numpy as np
import pytest

from engine import InputError, Session, run
from engine.base.progress import finished
from engine.models.seascape.future.plots import monitored
from engine.models.seascape.results.site_maps import larval_flows, layer
from engine.models.seascape.results.verdict import calibration_to_start_on
from engine.models.seascape.solving.stocks import solved

MATRIX = np.array([[0.3, 0.1, 0.0], [0.2, 0.2, 0.1], [0.05, 0.1, 0.3]])
ROW = {"x": [0, 10, 20], "y": [0, 0, 0], "cell": 10, "habitat": [2, 1, 4]}


def box(west, east, south=-5, north=5):
    return [[west, south], [east, south], [east, north], [west, north]]


def session(**seascape):
    whole = {"sites": ROW, "connectivity": MATRIX, "harvest": 0.6} | seascape
    return Session.from_dict({"species": {"growth": {"r0": 4}}, "seascape": whole})


def answer(**seascape):
    return run(session(**seascape))["seascape"]


@pytest.mark.parametrize("calibration", ["seascape", "site"])
def test_a_site_that_a_reserve_cuts_counts_as_two(calibration):
    drawn = answer(reserves=[{"shape": [box(17, 20)]}], calibration=calibration)
    split = answer(
        sites={"habitat": [2, 1, 1.2, 2.8], "protection": [0, 0, 1, 0]},
        connectivity=MATRIX[[0, 1, 2, 2]][:, [0, 1, 2, 2]] * [1, 1, 0.3, 0.7],
        calibration=calibration,
    )
    for name in ("protected_share", "biomass", "catch", "growth_rate"):
        assert drawn[name] == pytest.approx(split[name]), name


@pytest.mark.parametrize(
    ("reserves", "land", "protected"),
    [
        ([{"shape": [box(-5, 5), box(-1, 1)]}], None, 2 * 0.8),  # a hole
        ([{"shape": [box(-5, 5)], "protection": 0.5}, {"shape": [box(0, 10)]}], None, 0.5 + 1 + 0.5),
        ([{"shape": [box(-5, 5)], "on": False}], None, 0),
        ([{"shape": [box(-5, 0)]}], [box(0, 5)], 2),  # all of that cell's sea
    ],
)
def test_the_share_protected(reserves, land, protected):
    assert answer(reserves=reserves, land=land)["protected_share"] == pytest.approx(protected / 7)


def test_a_reserve_across_the_date_line_covers_the_sites_on_both_sides():
    sites = {"longitude": [179.9, -179.9, -179], "latitude": [-17, -17, -17], "habitat": [2, 1, 4]}
    found = answer(sites=sites, reserves=[{"shape": [box(179.5, -179.5, -17.5, -16.5)]}])
    assert found["protected_share"] == pytest.approx(3 / 7)
    assert found.tables["reserves"][0]["area"].value == pytest.approx(106.5 * 110.7, rel=0.005)


def test_each_reserve_has_its_own_results():
    reserves = [{"name": "West", "shape": [box(-5, 5)]}, {"shape": [box(5, 15)], "on": False}]
    found = answer(reserves=reserves, calibration="none")
    west, off = found.tables["reserves"]

    def eggs(escaping):
        made = np.full(3, 10.0)
        for _ in range(3000):
            settlers = made @ MATRIX
            made = escaping * 4 * settlers / (1 + 3 * settlers / ROW["habitat"])
        return made

    now = eggs(np.array([1, 0.4, 0.4]))
    from_west = now[0] * MATRIX[0] / (now @ MATRIX)
    assert (west["name"].text(), off["name"].text()) == ("West", "Reserve 2")
    assert west["area"].value == pytest.approx(100)
    assert west["biomass"].value == pytest.approx(now[0] / eggs(1)[0])
    assert west["local_retention"].value == pytest.approx(0.3 / 0.4)
    assert west["catch_supplied"].value == pytest.approx(from_west[1:] @ now[1:] / now[1:].sum())
    assert west["biomass_loss"].value == pytest.approx(found["biomass"] - found["biomass_no_reserves"])
    assert off["biomass_loss"].value is None and "switched off" in off["biomass_loss"].note


def test_ground_that_two_reserves_share_within_a_site_is_protected_once():
    found = answer(reserves=[{"shape": [box(16, 20)]}, {"shape": [box(18, 22)], "protection": 0.5}])
    assert found["protected_share"] == pytest.approx((0.4 + 0.2 * 0.5) * 4 / 7)


def own_results(row):
    return [row[name].value for name in ("biomass", "local_retention", "catch_supplied")]


@pytest.mark.parametrize("stocks", [[], [{"habitat": [0, 1, 4]}]])
@pytest.mark.parametrize("outer", [{"shape": [box(5, 25)]}, {"shape": [box(5, 25)], "sites": [1, 2]}])
@pytest.mark.parametrize("protection", [1, 0.5])
def test_a_reserve_inside_another_reports_its_own_ground(outer, protection, stocks):
    inner = {"shape": [box(12, 18)]}
    _, nested = answer(reserves=[outer, inner | {"protection": protection}], stocks=stocks).tables["reserves"]
    first, around = answer(reserves=[inner, outer], stocks=stocks).tables["reserves"]
    assert own_results(nested) == pytest.approx(own_results(first)) and nested["biomass"].value > 0
    assert own_results(around) == pytest.approx(
        own_results(answer(reserves=[outer], stocks=stocks).tables["reserves"][0])
    )
    assert nested["biomass_loss"].value == 0


def test_a_reserve_that_overlaps_others_holds_each_part_at_its_own_protection():
    def biomass(*stretches):
        reserves = [{"shape": [box(west, east)], "protection": level} for west, east, level in stretches]
        return [row["biomass"].value for row in answer(reserves=reserves).tables["reserves"]]

    *_, overlapping = biomass((15, 18, 1), (22, 25, 0.6), (17, 24, 0.2))
    *parts, _, _ = biomass((17, 18, 1), (18, 22, 0.2), (22, 24, 0.6), (15, 17, 1), (24, 25, 0.6))
    assert overlapping == pytest.approx(np.average(parts, weights=[1, 4, 2]))


def test_a_share_of_nothing_gives_its_true_reason():
    (row,) = answer(reserves=[{"shape": [box(-5, 5)]}], harvest=0).tables["reserves"]
    assert "Nothing is caught" in row["catch_supplied"].note
    sink = MATRIX * [[0], [1], [1]]
    reserves = [{"shape": [box(-5, 5)]}, {"shape": [box(50, 60)]}]
    row, empty = answer(reserves=reserves, connectivity=sink).tables["reserves"]
    assert "None of its larvae" in row["local_retention"].note and "Nothing lives" in empty["biomass"].note


def test_monitoring_a_reserve_inside_another_says_which_is_followed():
    stretches = {"Main": (15, 25), "Outer": (-5, 5), "Inner": (-1, 1)}
    reserves = [{"name": name, "shape": [box(*ends)]} for name, ends in stretches.items()]
    given = session(reserves=reserves, years=5, monitored=3)
    plot = finished(monitored(given.species, given.seascape))
    assert "Outer" in plot.title and "Inner" in plot.caption


@pytest.mark.parametrize(
    ("stocks", "words"),
    [
        ([{"habitat": [1, 1, 2]}], "protect 25% of the species' habitat"),
        ([{}, {"habitat": [1, 1, 2]}], "protect from 0% to 25% of each species' habitat"),
    ],
)
def test_the_verdict_counts_a_stocks_own_habitat(stocks, words):
    found = answer(sites=ROW | {"habitat": [0, 1, 4]}, stocks=stocks, reserves=[{"shape": [box(-5, 5)]}])
    assert found["protected_share"] == 0 and words in found.detail and "of the best, against" in found.detail
    assert "No habitat is protected" in answer(stocks=stocks).detail


def test_people_read_shares_in_percent_and_never_the_list_of_sites():
    found = answer(reserves=[{"shape": [box(-5, 5)]}])
    assert ("Habitat protected", "28.5714", "%") in [row[:3] for row in found.as_table().rows]
    assert [table.title for table in found.further_tables()] == ["Stocks, one by one", "Reserves, one by one"]


def test_the_verdict_goes_by_the_weakest_and_not_by_the_mean():
    stocks = [{"harvest": 0}, {"harvest": 0.72, "species": {"name": "Grouper", "growth": {"r0": 4}}}]
    found = answer(stocks=stocks)
    assert found["persists"] and found["biomass"] > 0.5
    assert found.verdict == "bad" and found.headline.startswith("One of two species stays under 10%")
    assert "The weakest, Grouper," in found.detail
    assert answer(stocks=stocks, floor=0.01).verdict == "unsure"
    assert answer(stocks=stocks, floor=0.01, goal=0.02).verdict == "good"


@pytest.mark.parametrize(
    ("seascape", "words"),
    [
        ({"reserves": [{"shape": [box(-5, 20)]}], "displaced": True, "harvest": 0.1}, "3.5 times as heavy"),
        ({"reserves": [{"shape": [box(15, 25)]}], "harvest": 0.9}, "flatters any reserve"),
        ({"connectivity": np.zeros((3, 3))}, "cannot live here even unfished"),
        ({"connectivity": None, "sites": ROW | {"x": [0, 40, 80], "cell": 40}}, "wider than the dispersal"),
        (
            {"connectivity": np.diag([1, 0.3, 0.3]), "reserves": [{"shape": [box(15, 25)]}]},
            'rests on the choice "Growth rate applies to"',
        ),
    ],
)
def test_what_would_mislead_is_said(seascape, words):
    assert any(words in caution for caution in answer(**seascape).cautions)
    assert answer().cautions == ()


def test_a_grid_carries_the_change_from_a_coarser_one_as_its_error():
    def strip(cell):
        x = np.arange(cell / 2, 48, cell)
        sites = {"x": x, "y": np.full(len(x), cell / 2), "habitat": np.full(len(x), cell), "cell": cell}
        return answer(sites=sites, connectivity=None, reserves=[{"shape": [box(0, 16, -99, 99)]}])

    fine, coarse = strip(4), strip(8)
    assert fine.results["biomass"].error == pytest.approx(abs(fine["biomass"] - coarse["biomass"]), abs=1e-8)
    assert fine.results["biomass"].error > 1e-4


def test_a_map_starts_on_each_site_if_much_of_it_would_be_empty():
    lopsided = session(connectivity=np.diag([1, 0.1, 0.1]))
    calibration, why = calibration_to_start_on(lopsided.species, lopsided.seascape)
    assert calibration == "site" and "71%" in why
    assert calibration_to_start_on(lopsided.species, session().seascape) == ("seascape", "")


def test_after_a_collapse_the_map_shows_what_would_raise_the_growth_rate():
    ended = session(harvest=0.9)
    worth = layer(solved(ended.species, ended.seascape), "worth")
    protected = answer(harvest=0.9, sites=ROW | {"protection": [1e-6, 0, 0]})["growth_rate"]
    slope = (protected - answer(harvest=0.9)["growth_rate"]) / 1e-6
    assert worth.values[0] == pytest.approx(slope / (100 * 2 / 7), rel=1e-4)


def test_a_sites_larvae_go_along_its_row():
    given = session()
    flows = larval_flows(solved(given.species, given.seascape), 0)
    assert flows.going_to == pytest.approx([0.75, 0.25, 0])
    assert flows.coming_from[2] > 0


@pytest.mark.parametrize(
    ("seascape", "key", "words"),
    [
        (
            {"sites": ROW | {"protection": [0, 50, 0]}},
            "sites.protection",
            "site 2 must be a number from 0 to 1",
        ),
        ({"sites": ROW | {"x": [0, 1]}}, "sites.x", "2 entries, but habitat has 3"),
        ({"sites": ROW | {"id": [1, "1", 2]}}, "sites.id", "Two sites have the id"),
        ({"sites": ROW | {"habitat": [1, None, 2]}}, "sites.habitat", "a number for each site"),
        ({"sites": ROW | {"habitat": [0, 0, 0]}}, "sites", "no habitat"),
        ({"sites": {"habitat": np.ones(50_001)}}, "sites.habitat", "Merge neighbouring"),
        ({"connectivity": [[1, 0], [0, 1]]}, "connectivity", "for 2 sites, but there are 3"),
        ({"connectivity": [[1, 0, 0], [0, 1], [0, 0, 1]]}, "connectivity", "square matrix"),
        ({"connectivity": -MATRIX}, "connectivity", "negative"),
        ({"connectivity": None, "calibration": "none"}, "calibration", "no true shares"),
        ({"connectivity": None, "sites": {"habitat": [1]}}, "sites", "needs the sites' coordinates"),
        (
            {"connectivity": None, "sites": dict.fromkeys(("x", "y", "habitat"), np.arange(1.0, 10_002))},
            "sites",
            "Use larger cells",
        ),
        ({"land": [[[0, 0], [1, 1]]]}, "land", "at least three"),
        ({"stocks": [{}] * 21}, "stocks", "at most 20"),
    ],
)
def test_bad_input_names_its_key_and_the_cause(seascape, key, words):
    with pytest.raises(InputError, match=words) as refused:
        answer(**seascape)
    assert refused.value.key == f"seascape.{key}"
