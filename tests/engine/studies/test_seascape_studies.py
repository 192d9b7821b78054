"""The studies and the report on a map, and the edits that keep them pointing at the right things."""

import numpy as np
import pytest

import engine
from engine import seascape_edits as edits
from engine.base.plots import Table
from engine.base.progress import finished
from engine.course.examples import examples
from engine.imports.map_files import kind_of, without_sidecars
from engine.library.search import all_species
from engine.models.seascape.inputs.notes import with_note
from engine.models.seascape.results import reserve_results
from engine.report.contents import Bullets, Request, report
from engine.session import Display, Session
from engine.studies import overlay
from engine.studies.cases import varied
from engine.studies.compare import comparison
from engine.studies.inputs import Sweep
from engine.studies.sweep import sweep
from engine.studies.verdict import answer_across_ranges

R0_OF = "seascape.stocks.{}.species.growth.r0".format
PROTECTION_OF = "seascape.reserves.{}.protection".format


def box(west, east):
    return [[[west, -2], [east, -2], [east, 2], [west, 2]]]


def sea(*ranged, **changes):
    stocks = [
        {"species": {"name": name, "growth": {"r0": r0}}} for name, r0 in (("Cod", 2), ("Eel", 3), ("Ray", 5))
    ]
    reserves = [
        {"name": name, "shape": box(x - 2, x + 2)} for name, x in (("West", 0), ("Mid", 10), ("East", 20))
    ]
    sites = {"x": [0, 5, 10, 15, 20], "y": [0] * 5, "habitat": [1, 2, 1, 2, 1]}
    seascape = {"sites": sites, "stocks": stocks, "reserves": reserves, "harvest": 0.4} | changes
    ranges = [{"key": key, "low": low, "high": high} for key, low, high in ranged]
    return Session.from_dict({"seascape": seascape, "uncertainty": {"ranges": ranges, "cases": 16}})


def ranges_of(session):
    return {one.key: one.low for one in session.uncertainty.ranges}


def compared(session):
    others = session.others("seascape", all_of_them=True)
    table = finished(comparison(session, "seascape", session.uncertainty, others))
    return {title: cells for title, *cells in table.rows}


def test_removing_a_species_renumbers_what_points_past_it():
    session = sea((R0_OF(0), 1, 9), (R0_OF(1), 2, 9), (R0_OF(2), 3, 9), (PROTECTION_OF(1), 0, 1), shown=3)
    session = session.with_sweep(Sweep(section="seascape", key=R0_OF(2)))
    after = edits.without_stock(session, 1)
    assert ranges_of(after) == {R0_OF(0): 1, R0_OF(1): 3, PROTECTION_OF(1): 0}
    assert after.sweeps[0].key == R0_OF(1) and after.seascape.shown == 2
    last_gone = edits.without_stock(session, 2)
    assert last_gone.sweeps == () and last_gone.seascape.shown == 0


def test_removing_a_reserve_does_the_same():
    after = edits.without_reserve(
        sea((PROTECTION_OF(0), 0.1, 1), (PROTECTION_OF(2), 0.3, 1), (R0_OF(2), 3, 9)), 0
    )
    assert [zone.name for zone in after.seascape.reserves] == ["Mid", "East"]
    assert ranges_of(after) == {PROTECTION_OF(1): 0.3, R0_OF(2): 3}


def test_ranges_follow_names_through_an_import_and_a_restored_scenario():
    session = sea((R0_OF(0), 1, 9), (R0_OF(2), 3, 9), shown=3)
    reordered = session.seascape.changed("stocks", session.seascape.stocks[:0:-1])
    after = edits.with_seascape(session, reordered)
    assert ranges_of(after) == {R0_OF(0): 3} and after.seascape.shown == 1
    back = edits.with_scenario_restored(after, session.pinned("Before").scenarios[0])
    assert ranges_of(back) == {R0_OF(2): 3}


def test_a_second_species_keeps_the_first_and_its_ranges():
    session = sea(("species.growth.r0", 1.2, 3), stocks=[]).changed("species.name", "Mine")
    before = engine.run(session)["seascape"]["biomass"]
    entry = all_species()[0]
    after = edits.with_species_added(session, entry.species, entry.ranges)
    assert edits.species_names(after) == ["Mine", entry.species.name]
    assert engine.run(after)["seascape"].tables["stocks"][0]["biomass"].value == pytest.approx(before)
    used = ranges_of(after.changed("uncertainty", after.uncertainty.within(after, "seascape")))
    assert used == {R0_OF(0): 1.2} | {f"seascape.stocks.1.{one.key}": one.low for one in entry.ranges}


def test_twenty_species_from_the_library_all_bring_their_ranges():
    session = sea(stocks=[{}])
    for entry in all_species()[:19]:
        session = edits.with_species_added(session, entry.species, entry.ranges)
    assert len(session.uncertainty.ranges) == sum(len(entry.ranges) for entry in all_species()[:19])


def test_two_values_of_one_species_are_varied_together():
    values = {R0_OF(1): 7.0, "seascape.stocks.1.species.dispersal.distance": 3.0}
    case = varied(sea(), values)
    assert {key: case.value(key) for key in values} == values


def test_rival_proposals_are_compared_by_the_names_of_their_reserves():
    session = edits.without_reserve(sea().pinned("Plan A"), 0)
    session = session.changed("seascape.reserves.0.shape", box(8, 17)).changed(PROTECTION_OF(1), 0.5)
    rows = compared(session)
    assert rows['Reserve "West"'] == ["not there", "16.0 km², no-take"]
    assert rows['Reserve "Mid"'] == ["36.0 km², no-take", "16.0 km², no-take, moved or reshaped"]
    assert rows['Reserve "East"'] == ["16.0 km², protection 0.5", "16.0 km², no-take"]
    cod = engine.run(session)["seascape"].tables["stocks"][0]["biomass"].value
    assert float(rows["Cod: biomass, of unfished, %"][0]) == pytest.approx(100 * cod, abs=0.01)
    assert not [title for title in rows if title.startswith(("Land", "Sites", "Eel: Offspring"))]


def test_a_scenario_with_other_species_gets_the_ranges_of_its_namesakes():
    session = edits.without_stock(sea().pinned("With cod"), 0)
    only_eel = session.changed("uncertainty.ranges", [{"key": R0_OF(0), "low": 50, "high": 60}])
    covered = compared(only_eel)["Biomass of the weakest species (%), to cover 90% of cases"]
    cod = engine.run(sea())["seascape"].tables["stocks"][0]["biomass"].value
    assert float(covered[1]) == pytest.approx(100 * cod, abs=1)  # Eel's range has not passed to Cod


def test_a_scenario_is_drawn_for_the_species_that_is_shown():
    session = edits.without_stock(sea().pinned("With cod"), 0).changed("seascape.shown", 2)
    others = session.others("seascape", "map")
    plot = finished(overlay.view(session.question("seascape", "map"), "seascape", "harvest", others))
    (pinned,) = (one for one in plot.series if one.scenario)
    assert plot.title.startswith("Ray") and pinned.y == pytest.approx(plot.series[0].y, abs=1e-3)


def test_a_sweep_is_in_percent_and_no_study_waits_for_the_last_steps(monkeypatch):
    session = sea().pinned("Before").changed("seascape.harvest", 0.2)
    monkeypatch.setattr(reserve_results, "pieces_of", lambda *_, **__: pytest.fail("solved too far"))
    wanted = Sweep(section="seascape", key="seascape.harvest", low=0, high=0.5, result="biomass")
    plot = finished(sweep(session, wanted))
    assert plot.y.unit == "%" and plot.series[0].y[0] == pytest.approx(100)
    assert "mean" in plot.y.label
    assert compared(session)["Share caught (h)"] == ["0.2", "0.4"]


def test_the_verdict_tries_only_the_cases_that_a_map_affords():
    def across(count):
        sites = {"habitat": np.ones(count)}
        matrix = {"size": count, "from": np.arange(count), "to": np.arange(count), "share": np.ones(count)}
        session = sea(
            ("seascape.harvest", 0.1, 0.2), sites=sites, connectivity=matrix, reserves=[], stocks=[]
        )
        uncertainty = session.uncertainty.changed("cases", 2048)
        return finished(answer_across_ranges(session, "seascape", uncertainty, sparing=True)).across_ranges

    some = across(4000)
    tried = some.results["cases_answered"].value
    assert 16 <= tried <= 128 and f"from {tried} cases" in some.sentence
    assert across(30_000).results == {}


def test_the_report_has_species_sources_notes_and_reserves_but_no_coordinates():
    entry = all_species()[0]
    session = sea(notes=["Surveyed in 2.5 days."], reserves=[{"name": "West", "shape": box(-2.125, 2.375)}])
    session = edits.with_species_added(session, entry.species, entry.ranges).changed("uncertainty.ranges", [])
    blocks = finished(report(session, Request(("seascape",)))).blocks
    tables = {block.title: block for block in blocks if isinstance(block, Table)}
    bullets = [item for block in blocks if isinstance(block, Bullets) for item in block.items]
    source = entry.species.source_of("growth.r0")
    of_species = next(table for title, table in tables.items() if title.startswith(entry.species.name))
    assert source.explained in [row[-1] for row in of_species.rows]
    assert "Surveyed in 2.5 days." in bullets and source.reference.splitlines()[0] in bullets
    held = engine.run(session)["seascape"].tables["reserves"][0]["biomass"].value
    name, protection, area, biomass, *_ = tables["The reserves"].rows[0]
    assert (name, protection, area) == ("West", "1", "18.0")
    assert float(biomass) == pytest.approx(100 * held, abs=0.06)
    assert "2.375" not in repr([table.rows for table in tables.values()])


def test_a_report_does_not_open_the_reserves_again(monkeypatch):
    session = sea(harvest=0.41)
    finished(answer_across_ranges(session.question("seascape"), "seascape", session.uncertainty))
    monkeypatch.setattr(reserve_results, "pieces_of", lambda *_, **__: pytest.fail("solved again"))
    assert finished(report(session, Request(("seascape",)))).blocks


def test_a_biomass_just_under_the_floor_is_not_rounded_up_to_it():
    # With no reserves and r0 = 2, the biomass is 1 - 2h.
    answer = engine.run(
        sea(reserves=[], stocks=[{"species": {"growth": {"r0": 2}}}], harvest=0.4501, calibration="site")
    )
    assert "under 10%" in answer["seascape"].headline and "keeps 9.98%" in answer["seascape"].detail


def test_scenarios_carry_no_map_that_was_never_used():
    session = sea().changed("single.length", 5).pinned("A")
    assert "seascape" not in repr(session.only(["single"], Display()).to_dict())
    assert "seascape" in session.only(["seascape"], Display()).to_dict()["scenarios"][0]


def test_a_map_with_thinly_seeded_sites_starts_on_each_site_and_says_so_once():
    matrix = np.diag([1, 0.01, 0.01, 0.01, 0.01])
    session = sea(connectivity=matrix)
    assert edits.needs_calibrating(sea().seascape, session.seascape)
    assert not edits.needs_calibrating(sea().seascape, sea(reserves=[]).seascape)

    def calibrated(seascape):
        calibration, why = finished(edits.calibration_for(session.species, seascape))
        return edits.calibrated(seascape, calibration, why), why

    found, why = calibrated(session.seascape)
    assert found.calibration == "site" and len(found.notes) == 1 and found.notes[0].endswith(why)
    plain, why = calibrated(edits.by_distance(found))
    assert plain.by_distance and plain.calibration == "seascape" and not why
    assert found.notes[0] not in plain.notes


def test_only_a_new_place_or_new_larvae_are_calibrated_again():
    old = sea(calibration="site").seascape
    land = [[[0, 5], [20, 5], [10, 9]]]
    for key, value in (
        ("land", land),
        ("stocks.1.habitat", [1, 0, 1, 0, 1]),
        ("stocks.0.connectivity", np.eye(5)),
    ):
        assert not edits.needs_calibrating(old, old.changed(key, value))
    assert edits.needs_calibrating(old, old.changed("sites.x", [1, 2, 3, 4, 5]))


def test_an_import_keeps_the_reserve_that_is_monitored():
    session = sea(monitored=3)
    fewer = session.seascape.changed("reserves", session.seascape.reserves[1:])
    assert edits.with_seascape(session, fewer).seascape.monitored == 2


def test_a_note_restarts_no_work():
    session = sea(design={})
    noted = session.changed(
        "seascape", with_note(session.seascape.changed("notes", ["Mine."]), "Land", "New.")
    )
    assert len(noted.seascape.notes) == 2
    for view in ("", "map", "design"):
        assert noted.question("seascape", view) == session.question("seascape", view)


def test_the_example_shows_what_it_says():
    (example,) = (one for one in examples() if one.title == "A chain of reefs in a current")
    upstream, downstream = engine.run(example.session())["seascape"].tables["reserves"]
    assert upstream["area"].value == downstream["area"].value
    assert upstream["catch_supplied"].value > 1.5 * downstream["catch_supplied"].value


def test_files_are_told_apart_by_name(tmp_path):
    for name in ("marxan/input.dat", "gis/reefs.shp", "parks.gdb/gdb"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    (tmp_path / "shapes.json").write_text('{"type": "FeatureCollection"}')
    (tmp_path / "session.json").write_text('{"format": 2}')
    kinds = {
        "layers": ["a.SHP", "a.dbf", "a.kmz", "gis", "parks.gdb", "shapes.json", "cost.tif points.csv"],
        "ocean_model": ["marxan", "sites.csv m.npy", "sites.shp m.npy"],
        None: ["table.csv", "work.holdfast", "session.json"],
    }
    for kind, drops in kinds.items():
        for names in drops:
            assert kind_of([tmp_path / name for name in names.split()]) == kind, names
    assert without_sidecars([tmp_path / f"a.{end}" for end in ("dbf", "shp", "prj")]) == [tmp_path / "a.shp"]


AHEAD = {
    "years": 12,
    "range": {"south": -1, "north": 1, "speed": 0.1},  # the sites make their last recruits in year 10
    "chance": {"recruitment_sd": 0.8, "runs": 100, "seed": 7},
}


def test_compare_waits_for_every_run_and_gives_each_species_its_risk():
    session = (
        sea(years=8, chance=AHEAD["chance"] | {"runs": 700}).pinned("Before").changed("seascape.reserves", [])
    )
    rows, found = compared(session), engine.run(session)["seascape"]
    risk = found.results["risk"].as_read()
    now, before = rows[f"{risk.label}, %"]
    assert f"{now} %" == risk.text(4) and before != now
    assert rows["Risk at the horizon, no reserves, for any species, %"] == [now, now]  # the same years
    assert "Cod: risk at the horizon, %" in rows and "Eel: biomass at the horizon, %" in rows


def test_a_sweep_follows_the_horizon_over_the_speed_of_the_range():
    session = sea(years=12, range=AHEAD["range"], stocks=[])
    wanted = Sweep(
        section="seascape", key="seascape.range.speed", low=0, high=0.2, result="biomass_at_horizon"
    )
    curve = finished(sweep(session, wanted)).series[0]
    assert (curve.y[curve.x > 1 / 11] == 0).all() and (curve.y[curve.x < 1 / 11] > 0).all()


def test_ranges_judge_a_moving_range_at_the_horizon():
    session = sea(("seascape.range.speed", 0.2, 0.3), years=12, range=AHEAD["range"], stocks=[], harvest=0.1)
    found = finished(answer_across_ranges(session, "seascape", session.uncertainty))
    assert found["biomass"] > 0.4 and found.across_ranges.results["success_share"].value == 0


def test_the_report_has_the_years_ahead_and_their_seed():
    blocks = finished(report(sea(**AHEAD), Request(("seascape",)))).blocks
    titles = [block.title if hasattr(block, "caption") else "" for block in blocks]
    for wanted in ("recovery", "Monitoring", "under chance", "The risk", "Biomass, year 12", "Local risk"):
        assert any(wanted in title for title in titles), wanted
    climate = blocks[titles.index("The reserves under the moving range")]
    assert climate.rows[0][:5] == ("West", "100", "0", "–", "11")
    assert "7 for the seascape's years" in blocks[-1]


def test_the_reserve_that_is_monitored_stays_the_same_one():
    assert edits.without_reserve(sea(monitored=3), 0).seascape.monitored == 2
    assert edits.without_reserve(sea(monitored=1), 0).seascape.monitored == 0


def test_a_scenario_overlays_the_reserve_that_is_monitored_or_none():
    def followed(session):
        (scenario,) = session.others("seascape", "map")
        return finished(overlay.view(scenario.settings, "seascape", "monitoring", ())).title

    whole = sea(monitored=3, years=5)
    fewer = edits.without_reserve(whole.pinned("Before"), 0)
    assert "East" in followed(fewer) and "East" in followed(fewer.changed("seascape.reserves.1.name", "New"))
    for lacking in (edits.without_reserve(whole, 2), whole.changed("seascape.reserves.2.on", False)):
        session = lacking.pinned("Other").changed("seascape", whole.seascape)
        plot = finished(overlay.view(session, "seascape", "monitoring", session.others("seascape", "map")))
        assert "does not fit this plot" in plot.caption and not any(one.scenario for one in plot.series)


def test_a_range_that_the_verdict_cannot_feel_is_not_said_to_have_been_tried():
    session = sea(("seascape.chance.recruitment_sd", 0.1, 3), **AHEAD)
    assert finished(answer_across_ranges(session, "seascape", session.uncertainty)).across_ranges is None
    assert "seascape.years" in session.rangeable_numbers_of("seascape")
    assert "seascape.years" not in session.changed("seascape.range", None).rangeable_numbers_of("seascape")
