"""Making, comparing and applying a design by mouse."""

import csv
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from engine.base.progress import checkpoint, finished
from engine.exports.design import export_layers
from engine.models.seascape.inputs.design import STAGE_KEYS
from engine.numerics.seascape.design import search
from engine.session import Session
from engine.studies.design.planner import planning
from engine.studies.design.wording import stages_table

X, Y = np.mgrid[:6, :4].reshape(2, -1)
SITES = {"x": X, "y": Y, "cell": 1, "habitat": np.ones(24), "pressure": np.linspace(0.5, 1.5, 24)}
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def designing(launch, monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIALS", 40)

    def open_page(**changes):
        user = launch()
        species = {"growth": {"r0": 4}, "dispersal": {"distance": 3}}
        seascape = {"sites": SITES, "harvest": 0.5} | changes
        user.document.replace(Session.from_dict({"species": species, "seascape": seascape}))
        user.settle()
        turn_to(user, user.panel.views.right, "Design")
        return user, user.panel.design

    return open_page


def turn_to(user, pane, label):
    index = next(index for index in range(pane.count()) if pane.tabText(index) == label)
    user.qtbot.mouseClick(pane.tabBar(), LEFT, pos=pane.tabBar().tabRect(index).center())


def on_the_map(user):
    return user.panel.design_map.canvas.map.values == 1


def test_a_design_is_found_pinned_and_applied_in_one_undo_step(designing):
    user, page = designing()
    user.click(page.offer.button)
    user.type_in(page.controls.budget.editor, "25")
    before = user.settle()
    best = page.findings.shown
    assert user.panel.design_map.isVisible() and np.array_equal(on_the_map(user), best.chosen)
    assert "the best found, closes 6 sites, for 25% of the habitat" in page.findings.summary.text()

    rows = page.findings.designs.rows
    user.qtbot.mouseClick(rows.viewport(), LEFT, pos=rows.visualItemRect(rows.topLevelItem(1)).center())
    other = page.findings.shown
    assert other.name == "Design B" and np.array_equal(on_the_map(user), other.chosen)
    user.click(page.pin)
    assert [one.name for one in user.document.session.scenarios] == ["Design B"]
    assert not user.document.session.seascape.reserves and page.findings.shown is other

    user.qtbot.keyClick(rows, Qt.Key.Key_Up)
    user.click(page.apply)
    assert user.settle()["biomass"] == pytest.approx(best.score) and user.panel.map.isVisible()
    seascape = user.document.session.seascape
    assert seascape.reserves[0].name == "Proposed 1" and "seed 1" in seascape.notes[-1]
    user.click(user.window.workspace.modes.buttons["compare"])
    user.settle()
    table = user.panel.studies["compare"].table.result
    _, *cells = next(row for row in table.rows if row[0] == "Biomass, of unfished, %")
    assert list(map(float, cells)) == pytest.approx([100 * best.score, 100 * other.score], abs=0.01)
    user.document.history.undo()
    assert user.settle()["biomass"] == before["biomass"]


def test_sites_are_locked_by_dragging_and_too_many_are_said(designing):
    user, page = designing(design={"budget": 0.2})
    view = user.panel.design_map
    user.settle()
    assert not on_the_map(user)[:4].any()

    def stroke(tool, start, end):
        user.click(view.buttons[tool])
        places = [view.canvas.viewport.point(km).toPoint() for km in (start, end)]
        QTest.mousePress(view.canvas, LEFT, pos=places[0])
        QTest.mouseMove(view.canvas, places[1])
        QTest.mouseRelease(view.canvas, LEFT, pos=places[1])
        user.settle()

    stroke("Lock in", (0, 0), (0, 2))
    stroke("Lock out", (5, 0), (5, 3))
    assert on_the_map(user)[:3].all() and not on_the_map(user)[20:].any() and on_the_map(user).sum() == 4
    stroke("Lock in", (1, 0), (1, 3))
    assert "over the budget of 20%" in page.problem.text() and not page.apply.isEnabled()
    assert (view.canvas.map.locks == "in").sum() == 7 and not on_the_map(user).any()
    stroke("Unlock", (1, 0), (1, 3))
    assert not page.problem.isVisible() and page.apply.isEnabled()
    user.pick(page.more, "Unlock All")
    assert user.document.session.seascape.sites.lock is None


def test_a_click_on_a_trade_off_shows_that_design_and_the_slider_searches_again(designing):
    user, page = designing(design={"budget": 0.25}, harvest=0.8)
    user.settle()
    for_fish = page.findings.shown
    turn_to(user, page.findings.pane, "Budget")
    user.qtbot.wait(30)
    curve = page.findings.budget.result.series[0]
    for action in ("Move", "Press", "Release"):
        user.mouse(action, page.findings.budget, 50, curve.y[curve.x == 50][0])
    assert on_the_map(user).sum() == 12 and "For a budget of 50%" in page.findings.summary.text()

    turn_to(user, page.findings.pane, "Stages")
    assert user.panel.design_map.canvas.map.classes[-1] == "Stage 5"
    user.qtbot.keyClick(page.controls.sliders["catch_weight"], Qt.Key.Key_End)
    user.settle()
    assert page.findings.shown.catch > for_fish.catch and page.findings.shown.biomass < for_fish.biomass
    user.qtbot.mouseClick(user.row("robust").editor, LEFT, pos=QPoint(8, 8))
    user.settle()
    assert "means of 2 cases" in page.findings.summary.text()


def test_a_search_that_is_stopped_keeps_its_best_so_far(designing, monkeypatch):
    go_on, varied_start = threading.Event(), search._varied_start

    def held_up(*given):
        while not go_on.wait(0.01):
            checkpoint()
        return varied_start(*given)

    monkeypatch.setattr(search, "_varied_start", held_up)
    user, page = designing(design={"seed": 9})
    user.qtbot.waitUntil(page.apply.isEnabled, timeout=60_000)
    user.click(page.stop)
    user.settle()
    assert "the best so far" in page.findings.summary.text() and on_the_map(user).sum() == 7
    user.click(page.apply)
    assert "stopped early" in user.document.session.seascape.notes[-1]


def test_the_map_shows_the_design_just_while_it_fits_the_inputs(designing):
    user, page = designing(design={"budget": 0.25})
    user.settle()
    view, chosen = user.panel.design_map, page.findings.shown.chosen
    user.click(page.apply)
    user.settle()
    user.document.history.undo()
    turn_to(user, user.panel.views.right, "Design")
    user.settle()
    assert np.array_equal(on_the_map(user), chosen) and page.apply.isEnabled()

    user.type_in(page.controls.budget.editor, "lots")
    assert view.canvas.stale and not page.apply.isEnabled()
    user.type_in(page.controls.budget.editor, "25")
    user.settle()
    assert not view.canvas.stale and page.apply.isEnabled()

    user.document.edit("species.growth.r0", 3)
    assert not on_the_map(user).any() and not page.apply.isEnabled()


def test_what_cannot_work_is_not_left_on_offer(designing):
    user, page = designing(design={}, sites={"habitat": [1, 2]}, connectivity=np.eye(2))
    user.settle()
    assert page.controls.sliders["catch_weight"].isEnabled()
    assert not page.controls.sliders["compactness"].isEnabled()
    turn_to(user, user.panel.views.right, "Future")
    assert user.panel.map.isVisible()


def test_in_a_narrow_window_the_search_runs_behind_its_map(designing):
    user, page = designing()
    user.window.showNormal()
    user.window.resize(800, 600)
    pair = user.panel.views.pair
    user.qtbot.waitUntil(lambda: not page.isVisible())
    pair.switches[user.panel.views.left].click()
    page.offer.button.click()
    pair.switches[user.panel.views.right].click()
    assert user.panel.design_map.isVisible() and not page.isVisible()
    user.document.edit("seascape.design.budget", 0.25)
    user.settle()
    assert on_the_map(user).sum() == 6


def test_exported_ranks_and_stages_start_with_the_site_that_adds_most(designing, monkeypatch, tmp_path):
    # The sites are alike and exchange no larvae, so closing the most heavily fished adds most.
    sites = {
        "habitat": np.ones(6),
        "pressure": [0.6, 1.2, 0.2, 1.4, 0.9, 0.1],
        "x": X[::4],
        "y": Y[::4],
        "cell": 1,
    }
    user, page = designing(sites=sites, connectivity=np.eye(6), harvest=0.4, design={"budget": 0.7})
    user.settle()
    monkeypatch.setattr(
        "gui.tabs.seascape.design.files_export.export_design",
        lambda _parent, session, _name, chosen, columns: finished(
            export_layers(session.seascape, chosen, columns, tmp_path / "design.csv")
        ),
    )
    user.click(page.export)
    (table,) = (path for path in tmp_path.glob("design*.csv") if "reserves" not in path.name)
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    ranks, stages = ([float(row[name] or 0) for row in rows] for name in ("rank", "stage"))
    assert ranks == [4, 2, 0, 1, 3, 0]
    assert 1 == stages[3] <= stages[1] <= stages[4] <= stages[0] > 1 and stages[2] == stages[5] == 0


def test_stages_get_years_without_a_new_search_and_are_applied_with_them(designing):
    user, page = designing(design={"budget": 0.5, "compactness": 1}, years=30)
    at_once = user.settle()
    turn_to(user, page.findings.pane, "Stages")
    plan = page.findings.result
    first, between = STAGE_KEYS
    user.type_in(page.stage_years.rows[first].editor, "2050")
    user.type_in(page.stage_years.rows[between].editor, "3")
    assert page.live.is_current and page.findings.result is plan
    years = [2050 + 3 * stage for stage in range(plan.stages.max())]
    table, session = page.findings.stages.result, user.document.session
    assert len(years) > 1 and [row[1] for row in table.rows] == list(map(str, years))
    assert stages_table(finished(planning(session, session.uncertainty))) == table  # as in the report
    user.click(page.apply)
    seascape = user.document.session.seascape
    dated = {site: zone.since for zone in seascape.reserves for site in zone.sites}
    assert dated == {site: years[plan.stages[site] - 1] for site in np.flatnonzero(plan.best.chosen)}
    user.document.edit("seascape.years", 2049 - seascape.year)
    assert user.settle()["biomass_at_horizon"] == pytest.approx(at_once["biomass"])
