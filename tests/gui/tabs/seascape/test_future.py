"""The years ahead in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from engine.session import Session

LIFE = {"mortality": 0.3, "maturity": 3, "first_capture": 2, "max_age": 9, "growth_k": 0.25}
SITES = {"x": [0, 4, 1, 5, 2], "y": [0, 10, 20, 30, 40], "habitat": [1, 2, 1.5, 2, 1]}
RESERVES = [
    {"name": name, "shape": [[[-4, y - 3], [9, y - 3], [9, y + 3], [-4, y + 3]]]}
    for name, y in (("South <b>", 0), ("North", 30))
]


@pytest.fixture
def at_sea(launch):
    def open_sea(**changes):
        user = launch()
        seascape = {"sites": SITES, "reserves": RESERVES} | changes
        species = {"name": "Cod", "growth": {"r0": 4}, "life": LIFE}
        user.document.replace(Session.from_dict({"species": species, "seascape": seascape}))
        user.settle()
        return user

    return open_sea


def tick(user, box):
    user.qtbot.mouseClick(box, Qt.MouseButton.LeftButton, pos=QPoint(8, box.height() // 2))
    return user.settle()


def test_recovery_is_one_click_away_and_plays_on_the_map(at_sea):
    user = at_sea()
    plot = user.view("recovery")
    assert not plot.isVisible()
    user.click(user.panel.future.offers["recovery"].button)
    found = user.settle()
    assert plot.isVisible() and f"half their gain in year {found['half_gain_year']}" in plot.caption.text()
    film = user.panel.maps["years"]
    assert film.isVisible() and film.player.scrubber.maximum() == 50
    user.qtbot.keyClick(film.player.scrubber, Qt.Key.Key_Home)
    start = film.canvas.map.values
    user.qtbot.keyClick(film.player.scrubber, Qt.Key.Key_End)
    assert film.player.label.text() == "Year 50" and film.drawing().title.endswith("year 50")
    assert film.canvas.map.values[0] > 2 * start[0]

    surveys = user.view("monitoring")
    assert '"North"' in surveys.caption.text()
    user.select(user.panel.future.monitored, "South <b>")
    user.settle()
    assert '"South <b>"' in surveys.caption.text()
    user.view("species")
    assert user.panel.map.isVisible()


def test_the_range_is_typed_by_the_decade_and_dragged_in_the_year_shown(at_sea):
    user = at_sea(years=20)
    plot = user.view("climate")
    user.click(user.panel.future.offers["climate"].button)
    speed = user.panel.sidebar.future.speed
    user.type_in(speed.editor, "7")
    user.settle()
    before = user.document.session.seascape.range
    assert (
        before.speed == 0.7
        and speed.editor.text() == "7"
        and 'Left behind: "South <b>"' in plot.caption.text()
    )

    film = user.panel.maps["years"]
    film.player.pause()
    film.player.scrubber.setValue(10)
    canvas = film.canvas
    QTest.mousePress(
        canvas, Qt.MouseButton.LeftButton, pos=canvas.viewport.point((2, before.south + 7)).toPoint()
    )
    for north in (12, 15):
        QTest.mouseMove(canvas, place := canvas.viewport.point((2, north)).toPoint())
    QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=place)
    user.settle()
    assert user.document.session.seascape.range.south == pytest.approx(15 - 7, abs=0.2)
    assert film.year == 10 and canvas.map.edges.south[0, 1] == pytest.approx(15, abs=0.2)
    user.document.history.undo()
    assert user.document.session.seascape.range == before

    user.type_in(speed.editor, "fast")
    assert "not a number" in speed.complaint.text() and user.panel.answer.stale
    tick(user, user.panel.sidebar.future.moves)
    assert user.document.session.seascape.range is None and not user.panel.answer.stale


def test_chance_gives_a_fan_a_risk_and_its_map_and_they_are_saved_open(at_sea):
    user = at_sea(years=20, harvest=0.27)
    inputs = user.panel.sidebar.future
    tick(user, inputs.chance)
    user.panel.sidebar.ensureWidgetVisible(inputs.catastrophes)
    found = tick(user, inputs.catastrophes)
    assert "The risk of being under 10% in year 20" in user.panel.answer.detail.text()
    median, *_ = user.view("chance").result.series
    assert median.y[-1] == pytest.approx(100 * found["mean_biomass_at_horizon"], rel=0.2)
    now, _, bare = user.view("risk").result.series
    assert (now.y[-1], bare.y[-1]) == pytest.approx((100 * found["risk"], 100 * found["risk_no_reserves"]))
    risks = user.panel.maps["local_risk"]
    assert risks.isVisible() and np.argmin(risks.result.values) in (0, 3)
    assert {"seascape.risk", "seascape.local_risk"} <= set(user.panel.shown())

    user.type("years", "")
    assert "Chance needs" in user.row("years").complaint.text()


def test_a_range_is_refused_without_coordinates(at_sea):
    user = at_sea(sites={"habitat": [1]}, connectivity=[[1]], reserves=[])
    inputs = user.panel.sidebar.future
    tick(user, inputs.moves)
    assert (
        not inputs.moves.isChecked() and "coordinates" in inputs.problem.text() and inputs.problem.isVisible()
    )


def test_a_saved_future_opens_on_its_pages(launch, root):
    user = launch()
    user.window.files.open(root / "tests" / "saved" / "format-2-future.holdfast")
    user.settle()
    assert user.panel.views.plots["climate"].isVisible() and user.panel.maps["years"].isVisible()
    assert user.panel.sidebar.future.speed.editor.text() == "2.5"
