"""Choosing a design, from a session to its results and its report."""

from itertools import product

import numpy as np
import pytest

from engine import Session, run
from engine.base.plots import Table
from engine.base.progress import finished
from engine.numerics.seascape.design import enumeration, search
from engine.report.contents import Request, report
from engine.studies.design import drawings, wording
from engine.studies.design.planner import planning

SITES = {"x": [0, 4, 1, 5, 2, 3], "y": [0, 10, 20, 30, 40, 50], "habitat": [1, 2, 1.5, 2, 1, 0]}


@pytest.fixture(autouse=True)
def _shorter_searches(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIALS", 100)


def sea(design=None, ranges=(), sites=None, **changes):
    seascape = {"sites": SITES | (sites or {}), "harvest": 0.6, "design": {"budget": 0.5} | (design or {})}
    session = {
        "species": {"growth": {"r0": 4}},
        "seascape": seascape | changes,
        "uncertainty": {"ranges": ranges},
    }
    return Session.from_dict(session)


def answer(session):
    return run(session)["seascape"]


def chosen(found):
    return [row["chosen"].value for row in found.tables["sites"]]


def protecting(session, sites):
    return session.changed("seascape.design", None).changed(
        "seascape.sites.protection", 1.0 * np.array(sites)
    )


def plan_of(session):
    return finished(planning(session, session.uncertainty))


def test_the_score_is_that_of_the_chosen_sites_and_the_rest_is_as_given():
    session = sea({"catch_weight": 0.25})
    found = answer(session)
    applied = answer(protecting(session, chosen(found)))
    assert found["best_score"] == pytest.approx(0.75 * applied["biomass"] + 0.25 * applied["catch"], rel=1e-9)
    assert found["best_cost"] == pytest.approx(applied["protected_share"]) and 0 < found["best_cost"] <= 0.5
    assert found["biomass"] == found["biomass_no_reserves"] and not chosen(found)[-1]
    assert found["best_is_proved"] and "best that there is" in found.results["best_score"].note


def test_a_design_that_is_not_proved_is_never_called_the_best(monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_DESIGNS", 1)
    session = sea({"seed": 5})
    assert answer(session)["best_is_proved"] is False
    plan = plan_of(session)
    assert "the best found" in wording.summary(plan, plan.best) and "may exist" in wording.how_found(plan)


def test_the_baseline_of_the_largest_sites_takes_the_most_habitat():
    (largest,) = plan_of(sea(sites={"habitat": [1, 3, 1.5, 2, 0.5, 0.7], "cost": [1] * 6})).at_the_budget(
        "largest"
    )
    assert np.flatnonzero(largest.chosen).tolist() == [1, 2, 3]


def test_the_proof_allows_that_displaced_fishing_makes_a_further_site_harmful():
    # Closing either sink moves its fishing onto the one source, which is too dear to close.
    sites = {"habitat": [1, 1, 1], "cost": [8, 1, 1], "x": [0, 5, 10], "y": [0, 0, 0]}
    links = [[0.5, 0.2, 0.2], [0, 0, 0], [0, 0, 0]]
    session = sea({"budget": 0.25}, sites=sites, connectivity=links, displaced=True, harvest=0.4)
    found = answer(session)
    by_design = {one: answer(protecting(session, (0, *one)))["biomass"] for one in product((0, 1), repeat=2)}
    assert max(by_design.values()) > by_design[1, 1] + 0.01
    assert found["best_is_proved"] and found["best_score"] == pytest.approx(max(by_design.values()))


def test_locks_costs_and_what_is_protected_already_all_count():
    sites = {
        "cost": [1, 1, 1, 1, 6, 50],
        "lock": ["in", "out", "", "", "", ""],
        "protection": [0, 0, 0, 0, 0.5, 0],
    }
    found = answer(sea(sites=sites))  # of the 5 that may be spent, 3 are gone and 1 is locked
    assert chosen(found) == [True, False, False, True, False, False] and found["best_cost"] == pytest.approx(
        0.5
    )
    afresh = answer(sea({"keep_reserves": False}, sites=sites))
    assert chosen(afresh) == [True, False, True, True, False, False] and afresh["best_cost"] == pytest.approx(
        0.3
    )
    today = next(row for row in afresh.tables["designs"] if row["kind"].text() == "today")
    assert (today["cost"].value, today["biomass"].value) == pytest.approx((0.3, afresh["biomass"]))


def test_a_budget_that_is_already_exceeded_is_said():
    sites = {"lock": ["in", "", "", "", "", ""], "protection": [0, 1, 0, 0, 0, 0]}
    found = answer(sea({"budget": 0.3}, sites=sites))
    assert found["best_score"] is None and found["biomass"] > 0
    assert found.cautions[-1] == (
        "Today's reserves and the sites locked in already take 40%, which is over the budget of 30%. "
        "Raise it, or start afresh or unlock some."
    )


def test_under_a_moving_range_a_design_counts_now_and_at_the_horizon():
    session = sea(years=20, range={"south": -5, "north": 25, "speed": 1})
    found = answer(session)
    applied = protecting(session, chosen(found))
    then = applied.changed("seascape.range", {"south": 15, "north": 45})
    assert found["best_score"] == pytest.approx((answer(applied)["biomass"] + answer(then)["biomass"]) / 2)
    assert chosen(found)[2]  # the one site that both ranges hold


def test_a_robust_design_is_scored_on_both_calibrations_and_the_ranges():
    session = sea({"robust": True})
    found = answer(session)
    applied = answer(protecting(session, chosen(found)))
    both = applied["biomass_seascape"], applied["biomass_site"]
    assert (found["best_score"], found["worst_score"]) == pytest.approx((np.mean(both), min(both)))

    ranged = sea({"robust": True}, [{"key": "seascape.harvest", "low": 0.5, "high": 0.9}])
    plan = finished(planning(ranged, ranged.uncertainty, in_full=False))
    world, worst = plan.worst_world(plan.best)
    harvest = float(plan.worlds[world].rpartition(" at ")[2])
    assert len(plan.worlds) == 8 and harvest > 0.8 and worst < min(both)
    assert "In the worst" in wording.summary(plan, plan.best)
    plain = sea(ranges=ranged.uncertainty.ranges)
    assert "worst_score" not in answer(plain).results


def test_a_rival_is_scored_as_it_is_and_its_faults_are_named():
    sites = [True, True, True, False, False, False]
    session = sea(
        {"rivals": [{"name": "Marxan", "chosen": [1, 1, 1, 0, 0, 0]}]}, sites={"lock": ["out"] + [""] * 5}
    )
    plan = plan_of(session)
    (rival,) = plan.of_kind("rival")
    assert rival.score == pytest.approx(answer(protecting(session, sites))["biomass"])
    assert "over the budget" in wording.summary(plan, rival) and "breaks some locks" in wording.summary(
        plan, rival
    )


def test_the_trade_offs_mark_the_baselines_and_every_point_leads_to_its_design():
    plan = plan_of(sea(sites={"protection": [0.3, 0, 0, 0, 0, 0]}))
    budget, frontier = drawings.budget_plot(plan, plan.best), drawings.frontier_plot(plan, plan.best)
    for plot in (budget, frontier):
        assert {"Random", "Largest sites", "Today"} <= {one.name for one in plot.series}
    biomass = budget.series[0]
    assert (np.diff(biomass.y) >= 0).all() and (biomass.x[-1], biomass.y[-1]) == pytest.approx((100, 100))
    assert (np.diff(frontier.series[0].x) > 0).all() and (np.diff(frontier.series[0].y) < 0).all()
    for point in frontier.pick.points:
        shown = plan.find(point.value)
        assert (point.x, point.y) == (100 * shown.biomass[0], 100 * shown.catch[0]) and shown.cost <= 0.5
    assert plan.best.score >= max(one.score for one in plan.for_a_meeting)


def test_the_report_explains_the_design_and_how_it_was_found():
    blocks = finished(report(sea({"seed": 4}), Request(("seascape",)))).blocks
    words = " ".join(block for block in blocks if isinstance(block, str))
    assert (
        "within 50% of the habitat" in words
        and "were tried, so this one is" in words
        and "4 for the search" in words
    )
    titles = [block.title for block in blocks if hasattr(block, "caption")]
    assert {"Design A", "The designs", "How often chosen", "Order of adding", "The stages"} <= set(titles)
    stages = next(block for block in blocks if isinstance(block, Table) and block.title == "The stages")
    designs = next(block for block in blocks if isinstance(block, Table) and block.title == "The designs")
    assert stages.rows[-1][1:] == designs.rows[0][1:]


@pytest.mark.parametrize(
    "changes", [{"design": {"budget": 0}}, {"harvest": 0}, {"connectivity": np.zeros((6, 6))}]
)
def test_seas_with_nothing_to_gain_still_get_a_whole_plan(changes):
    plan = plan_of(sea(**changes))
    assert plan.best.score == pytest.approx(plan.of_kind("today")[0].score)
    assert drawings.frontier_plot(plan, plan.best).series and drawings.stages_map(plan).classes


def test_a_design_from_a_trade_off_is_explained_by_its_own_budget_and_aim():
    plan = plan_of(sea())
    assert "within 70% of" in wording.how_found(plan, plan.of_kind("budget")[-2])
    assert "the most catch, within 50%" in wording.how_found(plan, plan.of_kind("frontier")[-1])


def test_the_summary_says_why_its_numbers_are_not_the_answers():
    session = sea(years=20, range={"south": -5, "north": 25, "speed": 1}, stocks=[{"habitat": [1] * 6}])
    plan = finished(planning(session, session.uncertainty, in_full=False))
    assert "over today's range and that of year 20" in wording.summary(plan, plan.best)
    plan = plan_of(sea(stocks=[{"habitat": [1] * 6}]))
    assert "does not count 1 site with only single" in wording.summary(plan, plan.best)


@pytest.mark.parametrize(
    "ranges",
    [{"years": (0, 1)}, {"range.south": (-5, 24), "range.north": (0, 30)}],
    ids=["in some the range stands still", "in some its edges cross"],
)
def test_doubt_has_four_draws_whatever_they_do_to_the_range(ranges):
    ranges = [{"key": f"seascape.{key}", "low": low, "high": high} for key, (low, high) in ranges.items()]
    session = sea({"robust": True}, ranges, years=1, range={"south": -5, "north": 25, "speed": 1})
    plan = finished(planning(session, session.uncertainty, in_full=False))
    assert plan.best.by_world.shape == (8, 1, 2)
    assert plan.best.by_world[..., 0].mean() == pytest.approx(plan.best.score)
