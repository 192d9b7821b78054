"""The map and its tools, in a window of their own, by mouse and keyboard."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QMessageBox, QVBoxLayout, QWidget

from engine.models.seascape.geometry.geography import outlines_of
from engine.models.seascape.results import flow_arrows
from engine.session import Session
from engine.studies import overlay
from gui.jobs.live import Live
from gui.jobs.runner import Runner
from gui.session.document import Document
from gui.tabs.seascape.map_editor import MapEditor
from gui.views.map.view import MapView

Key, LEFT, SHIFT = Qt.Key, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
PATIENCE = 60_000
SQUARE = [[1.5, 1.5], [4.5, 1.5], [4.5, 4.5], [1.5, 4.5]]
X, Y = (one.ravel().tolist() for one in np.mgrid[:12, :8])
GRID = {
    "sites": {"x": X, "y": Y, "cell": 1, "habitat": [float(x < 9) for x in X]},
    "reserves": [{"name": "Kelp <b>Bay", "shape": [SQUARE]}],
    "harvest": 0.5,
}
CHAIN = {  # larvae drift from the first site to the last
    "sites": {"x": [0, 10, 20], "y": [0, 4, 0], "habitat": [4, 4, 4], "id": ["a", "b", "c"]},
    "connectivity": [[0.5, 0.2, 0], [0, 0.1, 0.3], [0, 0, 0.4]],
}


class Bench(QWidget):
    """Wired as the tab wires them. Places are in km."""

    def __init__(self, qtbot, seascape):
        super().__init__()
        self.qtbot, self.notices, self.selections, self.crashes = qtbot, [], [], []
        self.document, self.runner, self.view = Document(self), Runner(self), MapView()
        self.canvas = self.view.canvas
        self.open(seascape)
        self.editor = MapEditor(self.document, self.runner, self.view)
        self.live = Live(self.runner, "Map", overlay.view, self.view)
        layout = QVBoxLayout(self)
        layout.addWidget(self.editor)
        layout.addWidget(self.view, 1)
        self.editor.notice.connect(self.notices.append)
        self.editor.selected.connect(self.selections.append)
        self.runner.crashed.connect(self.crashes.append)
        self.document.changed.connect(self.follow)
        self.resize(700, 560)
        self.show()
        self.activateWindow()
        qtbot.waitUntil(self.isActiveWindow)
        self.follow()
        self.settle()

    def open(self, seascape):
        species = {"growth": {"r0": 4}, "dispersal": {"kernel": "laplace", "distance": 2}}
        self.document.replace(Session.from_dict({"format": 2, "species": species, "seascape": seascape}))

    def follow(self):
        self.editor.follow()
        self.live.want(self.document.session.question("seascape", "map"), "seascape", "map", ())

    def settle(self):
        self.qtbot.waitUntil(lambda: not self.runner.running, timeout=PATIENCE)

    @property
    def seascape(self):
        return self.document.session.seascape

    @property
    def steps(self):
        return self.document.history.index()

    def corners(self, place=0):
        return outlines_of(self.seascape)[place].rings.points.array

    def mouse(self, action, km):
        QApplication.processEvents()
        at = self.canvas.mapTo(self, self.canvas.viewport.point(km).toPoint())
        if action == "Move":
            QTest.mouseMove(self.windowHandle(), at)
        else:
            getattr(QTest, f"mouse{action}")(self.windowHandle(), LEFT, pos=at)

    def drag(self, start, *path, release=True):
        self.mouse("Move", start)
        self.mouse("Press", start)
        for km in path:
            self.mouse("Move", km)
        if release:
            self.mouse("Release", path[-1])

    def use(self, tool):
        self.qtbot.mouseClick(self.editor.buttons[tool], LEFT)

    def keys(self, *keys, modifier=Qt.KeyboardModifier.NoModifier):
        for key in keys:
            self.qtbot.keyClick(self.canvas, key, modifier)

    def choose_at(self, km, label):
        at = self.canvas.viewport.point(km).toPoint()
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, self.canvas.mapToGlobal(at))
        QApplication.sendEvent(self.canvas, event)
        menu = QApplication.activePopupWidget()
        action = next(one for one in menu.actions() if one.text().replace("&", "").startswith(label))
        self.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())

    def replying(self, key, *replies):
        """Press a key and type each reply in turn. Returns the warnings."""
        pending, warnings, timer = list(replies), [], QTimer(interval=5)

        def reply():
            dialog = QApplication.activeModalWidget()
            if isinstance(dialog, QMessageBox):
                warnings.append(dialog.text())
                dialog.accept()
            elif isinstance(dialog, QInputDialog):
                dialog.setTextValue(pending.pop(0))
                dialog.accept()

        timer.timeout.connect(reply)
        timer.start()
        self.keys(key)
        timer.stop()
        return warnings

    def colour_at(self, km):
        return self.canvas.grab().toImage().pixelColor(self.canvas.viewport.point(km).toPoint()).name()


@pytest.fixture
def bench(qtbot):
    made = []

    def make(seascape=GRID):
        made.append(Bench(qtbot, seascape))
        return made[-1]

    yield make
    for one in made:
        one.runner.close()
        one.runner.wait()
        one.close()
        one.deleteLater()
        assert one.crashes == []


def near(points):
    """To within a pixel or two of the grid's map."""
    return pytest.approx(np.array(points, float), abs=0.05)


def test_a_dragged_box_is_a_reserve_and_the_biomass_in_it_rises(bench):
    map_ = bench()
    site = 7 * 8 + 5
    before = map_.view.result.values[site]
    map_.use("Draw")
    map_.drag((6, 4), (7, 5), (8, 6.5))
    assert map_.corners(1) == near([[6, 4], [8, 4], [8, 6.5], [6, 6.5]])
    assert (map_.steps, map_.selections, map_.editor.tool) == (1, [1], "Select")
    map_.settle()
    assert map_.view.result.values[site] > 1.5 * before
    map_.document.history.undo()
    assert (len(map_.canvas.map.reserves), map_.selections) == (1, [1, -1])


@pytest.mark.parametrize("ending", ["double click", "first corner", "enter"])
def test_clicked_corners_are_a_reserve(bench, ending):
    map_ = bench()
    map_.use("Draw")
    for corner in ((6, 1), (9, 1), (2, 7)):
        map_.mouse("Click", corner)
    map_.keys(Key.Key_Backspace, Key.Key_Return)
    assert "three corners" in map_.notices[0]
    map_.mouse("DClick" if ending == "double click" else "Click", (7, 5))
    if ending == "first corner":
        map_.mouse("Click", (6, 1))
    elif ending == "enter":
        map_.keys(Key.Key_Return)
    assert map_.corners(1) == near([[6, 1], [9, 1], [7, 5]])


def test_a_drag_moves_a_reserve_as_one_step_and_the_session_follows_on_the_way(bench, qtbot):
    map_ = bench()
    map_.drag((3, 3), (4, 3), release=False)
    qtbot.waitUntil(lambda: map_.steps == 1)
    map_.mouse("Move", (6, 4))
    assert map_.colour_at((7.5, 4)) == "#d1001c"  # its edge is there before the session has it
    map_.mouse("Release", (6, 4))
    assert map_.corners() == near(np.add(SQUARE, (3, 1)))
    assert (map_.steps, map_.canvas.zoomed) == (1, False)


def test_escape_takes_a_drag_back_and_a_click_moves_nothing(bench, qtbot):
    map_ = bench()
    map_.drag((3, 3), (3.02, 3))
    assert (map_.selections, map_.steps) == ([0], 0)
    map_.drag((3, 3), (5, 3), release=False)
    qtbot.waitUntil(lambda: map_.steps == 1)
    map_.keys(Key.Key_Escape)
    map_.mouse("Release", (5, 3))
    assert (map_.corners().tolist(), map_.steps) == (SQUARE, 0)


def test_a_list_of_sites_goes_with_a_move_and_comes_back_with_escape(bench, qtbot):
    map_ = bench(GRID | {"reserves": [{"shape": [SQUARE], "sites": [27]}]})
    map_.drag((3, 3), (5, 3), release=False)
    qtbot.waitUntil(lambda: map_.seascape.reserves[0].sites is None)
    map_.keys(Key.Key_Escape)
    map_.mouse("Release", (5, 3))
    assert (map_.seascape.reserves[0].sites, map_.steps) == ((27,), 0)


def test_a_reserve_on_sites_with_no_coordinates_says_why_it_stays(bench):
    reserve = {"shape": [[[-0.4, -0.4], [0.4, -0.4], [0.4, 0.4], [-0.4, 0.4]]], "sites": [0]}
    map_ = bench(CHAIN | {"sites": {"habitat": [4, 4, 4]}, "reserves": [reserve]})
    map_.drag((0, 0), (1, 0))
    assert map_.steps == 0 and "no coordinates" in map_.notices[-1]


def test_corners_are_dragged_added_and_removed_on_a_reserve_with_a_hole(bench):
    outer, hole = [[0, 0], [8, 0], [8, 6], [0, 6]], [[3, 2], [6, 2], [6, 5]]
    map_ = bench(GRID | {"reserves": [{"shape": [outer, hole]}]})
    map_.mouse("Click", (5, 3))
    assert map_.selections == []  # a hole is no part of it
    map_.mouse("Click", (1, 1))
    map_.drag((6, 5), (7, 5.5))
    map_.mouse("DClick", (0, 3))  # on the edge that closes the first ring
    map_.choose_at((8, 0), "Remove This Corner")
    first, second = map_.seascape.reserves[0].shape
    assert first == near([[0, 0], [8, 6], [0, 6], [0, 3]])
    assert second == near([[3, 2], [6, 2], [7, 5.5]])
    assert map_.steps == 3


def test_in_degrees_a_drawn_reserve_is_kept_in_degrees(bench):
    sites = {"longitude": [179.9, -179.9], "latitude": [-17, -17.1], "habitat": [2, 2]}
    map_ = bench({"sites": sites, "connectivity": [[0.5, 0.1], [0.1, 0.5]]})
    east = np.array([map_.canvas.map.chart.x[1], map_.canvas.map.chart.y[1]])
    map_.use("Draw")
    map_.drag(east - 1, east + 1)
    assert map_.seascape.reserves[0].shape.points.array.mean(axis=0) == pytest.approx(
        [-179.9, -17.1], abs=1e-3
    )


def test_the_keyboard_adds_moves_resizes_switches_and_deletes(bench):
    map_ = bench()
    map_.keys(Key.Key_N)
    added = map_.corners(1)
    assert added.mean(axis=0) == near([5.5, 3.5])
    map_.keys(Key.Key_Right, Key.Key_Up)
    shift = (map_.corners(1) - added).mean(axis=0)
    assert shift[0] == pytest.approx(shift[1]) and shift[0] > 0
    map_.keys(Key.Key_Right, modifier=SHIFT)
    assert np.ptp(map_.corners(1), axis=0) == pytest.approx(
        np.ptp(added, axis=0) + np.array([2 * shift[0], 0])
    )
    map_.keys(Key.Key_Space, Key.Key_PageDown, Key.Key_Delete)
    assert [(zone.name, zone.on) for zone in map_.seascape.reserves] == [("Reserve 2", False)]
    assert (map_.steps, map_.selections) == (6, [1, 0, -1])


def test_a_reserve_is_named_protected_switched_off_and_deleted(bench):
    map_ = bench()
    map_.editor.select(0)
    assert map_.replying(Key.Key_F2, " North ") == []
    warnings = map_.replying(Key.Key_P, "half", "50", "0,5")
    assert len(warnings) == 2 and "not a number" in warnings[0]
    map_.choose_at((3, 3), "Switch Off")
    zone = map_.seascape.reserves[0]
    assert (zone.name, zone.protection, zone.on) == ("North", 0.5, False)
    map_.choose_at((3, 3), "Delete")
    assert (map_.seascape.reserves, map_.steps) == ((), 4)


def test_a_stroke_shows_at_once_and_adds_cells_on_release_and_the_view_stays(bench):
    map_ = bench()
    map_.use("Paint")
    map_.canvas.zoom(0.7)
    sea, view = map_.colour_at((13, 3)), map_.canvas.viewport
    map_.drag((10, 3), (12, 3), (14, 3), release=False)
    assert map_.steps == 0 and map_.colour_at((13, 3)) != sea
    map_.mouse("Release", (14, 3))
    sites = map_.seascape.sites
    assert sites.places[(sites.habitat.array > 0) & (sites.x.array > 8)].tolist() == [
        [x, 3] for x in range(10, 15)
    ]
    assert (map_.steps, map_.canvas.viewport, map_.canvas.map.name) == (1, view, "Habitat")
    map_.use("Select")
    map_.settle()
    assert (map_.canvas.map.name, len(map_.canvas.map.values)) == ("Biomass", 99)
    map_.document.history.undo()  # no result can arrive before the next event
    assert (map_.canvas.map.name, len(map_.canvas.map.values)) == ("Habitat", 96)
    map_.settle()
    assert map_.canvas.map.name == "Biomass"
    map_.open(CHAIN)
    assert not map_.canvas.zoomed


def test_with_no_habitat_left_the_map_shows_and_can_be_painted(bench):
    map_ = bench({"sites": {"x": [0, 1, 2], "y": [0, 0, 0], "cell": 1, "habitat": [1, 1, 1]}})
    map_.use("Erase")
    map_.drag((0, 0), (2, 0))
    map_.use("Select")
    map_.settle()
    assert map_.view.stale and not map_.canvas.stale
    assert np.isnan(map_.canvas.map.values).all()
    map_.use("Paint")
    map_.keys(Key.Key_Space)
    map_.keys(Key.Key_Space, Key.Key_Escape)
    map_.settle()
    assert map_.notices == ["That is land, or habitat already."]
    assert (map_.view.stale, map_.canvas.map.name) == ("", "Biomass")
    assert np.isfinite(map_.canvas.map.values).tolist() == [False, True, False]


def test_pointing_shows_where_larvae_go_and_come_from_worked_out_on_a_worker(bench, qtbot, monkeypatch):
    threads, solved = [], flow_arrows.solved
    monkeypatch.setattr(
        flow_arrows, "solved", lambda *inputs: threads.append(threading.current_thread()) or solved(*inputs)
    )
    map_ = bench(CHAIN)
    map_.mouse("Move", (10, 4))
    qtbot.waitUntil(lambda: map_.canvas.arrows is not None, timeout=PATIENCE)
    arrows = map_.canvas.arrows
    assert list(zip(arrows.origins, arrows.destinations, arrows.dashed, strict=True)) == [
        (1, 2, False),
        (0, 1, True),
    ]
    assert "Site b: biomass" in map_.view.reading.text() and "25% stay" in map_.view.reading.text()
    assert map_.view.caption.text().startswith("Solid arrows")
    assert threads and threading.main_thread() not in threads
    map_.mouse("Move", (10, 0))
    assert map_.canvas.arrows is None and not map_.view.reading.isVisible()


def test_the_colours_and_the_species_shown_change_the_map_but_not_the_question(bench, qtbot):
    stocks = [{"species": {"name": "Cod {0}"}}, {"species": {"name": "Ling"}, "harvest": 0}]
    map_ = bench(CHAIN | {"stocks": stocks})
    question = map_.document.session.question("seascape")
    for _ in stocks:
        qtbot.keyClick(map_.editor.species, Key.Key_Down)
    map_.settle()
    assert map_.canvas.map.values == pytest.approx(100)
    qtbot.keyClick(map_.editor.colour, Key.Key_Down)
    map_.settle()
    assert map_.canvas.map.name == "Habitat"
    assert map_.document.session.question("seascape") == question
    qtbot.keyClick(map_.editor.species, Key.Key_Up)
    map_.use("Erase")
    assert map_.editor.hint.text().endswith("for Cod {0}.")
    map_.mouse("Click", (0, 0))
    assert [one.habitat and list(one.habitat) for one in map_.seascape.stocks] == [[0, 4, 4], None]


def test_without_coordinates_no_reserve_can_be_drawn_and_it_says_why(bench):
    map_ = bench(CHAIN | {"sites": {"habitat": [1, 2, 3]}})
    map_.keys(Key.Key_N)
    assert not map_.editor.buttons["Draw"].isEnabled() and map_.steps == 0
    assert "no coordinates" in map_.editor.hint.text()
