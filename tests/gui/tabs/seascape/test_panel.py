import csv

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from engine.models.seascape.inputs.seascape import CALIBRATION
from engine.session import Session, run
from gui.tabs.seascape.arrivals import Arrivals
from gui.tabs.seascape.place_section import NotesDialog

SITES = {"x": [0, 5, 10, 15, 20], "y": [0] * 5, "habitat": [1, 2, 1, 2, 1]}
RESERVES = [
    {"name": "West <b>", "shape": [[[-2, -2], [2, -2], [2, 2], [-2, 2]]]},
    {"name": "East", "shape": [[[12, -2], [22, -2], [22, 2], [12, 2]]]},
]
STOCKS = [{"species": {"name": name, "growth": {"r0": r0}}} for name, r0 in (("Cod", 2), ("Eel", 4))]


@pytest.fixture
def at_sea(launch):
    def open_sea(uncertainty=None, **changes):
        user = launch()
        seascape = {"sites": SITES, "reserves": RESERVES, "harvest": 0.3} | changes
        species = {"name": "Mine", "growth": {"r0": 4}}
        user.document.replace(
            Session.from_dict({"species": species, "seascape": seascape, "uncertainty": uncertainty or {}})
        )
        user.settle()
        return user

    return open_sea


def sea_of(user):
    return user.document.session.seascape


def in_sight(user):
    return {key for form in user.panel.forms for key, row in form.rows.items() if row.isVisible()}


def choose_species(user, row):
    listing = user.panel.sidebar.species.list
    place = listing.visualItemRect(listing.topLevelItem(row)).center()
    user.qtbot.mouseClick(listing.viewport(), Qt.MouseButton.LeftButton, pos=place)
    return user.settle()


def add_species(user, way):
    menu = user.panel.sidebar.species.add.menu()
    menu.aboutToShow.emit()
    next(one for one in menu.actions() if way in one.text()).trigger()


def test_one_species_is_the_sessions_and_the_harvest_has_its_landmarks(at_sea):
    user = at_sea()
    assert "species.dispersal.distance" in in_sight(user) and "species.growth.capacity" not in in_sight(user)
    # With no ages, the best share is 1 - 1/√r0, and 1 - 1/r0 ends the stock.
    landmarks = user.panel.sidebar.fishing.landmarks.label
    assert "0.50 gives the best catch, and 0.75 ends" in landmarks.text()
    user.type("r0", "2")
    assert user.settle().headline.startswith("Mine") and "0.50 ends" in landmarks.text()
    assert user.panel.views.left.width() > user.panel.views.right.width() > 0


def test_species_are_added_shown_and_removed(at_sea):
    user = at_sea(uncertainty={"cases": 16})
    species = user.panel.sidebar.species
    add_species(user, "Library")
    picker = QApplication.activeModalWidget()
    user.type_in(picker.search, "kelp bass")
    add_species(user, "Copy")
    names = ["Mine", "Kelp bass", "Mine (2)"]
    assert [row["name"].text() for row in user.settle().tables["stocks"]] == names
    assert not [key for key in in_sight(user) if key.startswith("species.")]
    assert user.panel.answer.ranges.isVisible()

    choose_species(user, 2)
    assert user.view("harvest").result.title.startswith("Kelp bass")
    assert "Kelp bass" in user.panel.sidebar.fishing.landmarks.label.text()
    user.type_in(user.panel.sidebar.fishing.own.editor, "0")
    assert user.settle().tables["stocks"][1]["biomass"].value == pytest.approx(1)
    assert species.list.topLevelItem(2).text(2) == "harvest"

    choose_species(user, 1)
    user.click(species.remove)
    assert {one.key.split(".species")[0] for one in user.document.session.uncertainty.ranges} == {
        "seascape.stocks.0"
    }
    user.press("Ctrl+Z")
    assert [stock.species.name for stock in sea_of(user).stocks] == names


def test_a_species_is_edited_as_one_step_and_can_go_back_to_what_is_shared(at_sea):
    own = STOCKS[1] | {"habitat": [0, 1, 1, 1, 0], "connectivity": np.eye(5), "harvest": 0.1}
    user = at_sea(stocks=[STOCKS[0], own], shown=2)
    assert user.panel.sidebar.species.list.topLevelItem(2).text(2) == "harvest, habitat, matrix"
    before = user.document.session
    user.click(user.panel.sidebar.species.edit)
    dialog = QApplication.activeModalWidget()
    assert "species.dispersal.distance" not in dialog.form.rows
    for box in (dialog.own_habitat, dialog.own_matrix, dialog.has_life):
        user.qtbot.keyClick(box, Qt.Key.Key_Space)
    user.type_in(dialog.form.rows["species.dispersal.distance"].editor, "7", enter=False)
    user.type_in(dialog.life_form.rows["species.life.max_age"].editor, "12", enter=False)
    user.type_in(dialog.harvest.editor, "", enter=False)
    user.type_in(dialog.name, "Cod")
    assert dialog.isVisible() and "Another species" in dialog.message.text()
    user.type_in(dialog.name, "Conger")
    stock = sea_of(user).stocks[1]
    assert (stock.habitat, stock.connectivity, stock.harvest) == (None, None, None)
    assert (stock.species.name, stock.species.dispersal.distance, stock.species.life.max_age) == (
        "Conger",
        7,
        12,
    )
    assert user.document.session.species == before.species
    user.document.history.undo()
    assert user.document.session == before


def test_the_table_of_reserves_sorts_edits_deletes_and_exports(at_sea, tmp_path):
    user = at_sea(
        uncertainty={
            "cases": 16,
            "ranges": [{"key": "seascape.reserves.1.protection", "low": 0.5, "high": 1}],
        }
    )
    reserves = user.panel.reserves
    user.panel.views.show_view("reserves")
    table, shown = reserves.table, reserves.sorted
    loss = user.panel.answer.result.tables["reserves"][1]["biomass_loss"].value
    table.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    assert shown.index(0, 0).data() == "East"
    assert float(shown.index(0, 7).data()) == pytest.approx(100 * loss, abs=0.06)

    user.type_in_cell(table, 0, 1, "7")
    assert "from 0 to 1" in reserves.problem.text() and sea_of(user).reserves[1].protection == 1
    user.type_in_cell(table, 0, 1, "0.5")
    user.settle()
    user.type_in_cell(table, 0, 0, "=Cape")
    assert (sea_of(user).reserves[1].name, sea_of(user).reserves[1].protection) == ("=Cape", 0.5)
    protected = user.settle()["protected_share"]
    table.setCurrentIndex(shown.index(1, 0))
    user.qtbot.keyClick(table, Qt.Key.Key_Space)
    assert user.settle()["protected_share"] == pytest.approx(protected - 1 / 7)

    user.answering(lambda: user.pick(reserves.export, "CSV"), tmp_path / "reserves.csv")
    _, west, cape = csv.reader((tmp_path / "reserves.csv").read_text("utf-8-sig").splitlines())
    assert west[:2] == ["West <b>", "switched off"] and cape[0] == "'=Cape"
    user.qtbot.keyClick(table, Qt.Key.Key_Delete)
    assert [zone.name for zone in sea_of(user).reserves] == ["=Cape"]
    assert user.document.session.uncertainty.ranges[0].key == "seascape.reserves.0.protection"


def test_the_map_and_the_table_share_a_selection_and_a_way_to_delete(at_sea):
    ranges = [{"key": "seascape.reserves.1.protection", "low": 0.5, "high": 1}]
    user = at_sea(uncertainty={"cases": 16, "ranges": ranges})
    panel = user.panel
    panel.views.show_view("reserves")
    table = panel.reserves.table
    table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    top_row = table.visualRect(panel.reserves.sorted.index(0, 2)).center()
    user.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=top_row)
    assert panel.editor.index == 1
    user.qtbot.keyClick(panel.map.canvas, Qt.Key.Key_PageUp)
    assert panel.editor.index == panel.reserves.index == 0
    user.qtbot.keyClick(panel.map.canvas, Qt.Key.Key_Delete)
    assert [zone.name for zone in sea_of(user).reserves] == ["East"]
    assert user.document.session.uncertainty.ranges[0].key == "seascape.reserves.0.protection"


def test_a_new_matrix_is_one_step_with_its_calibration_and_there_is_a_way_back(at_sea):
    user = at_sea()
    before = user.panel.answer.result["biomass"]
    user.window.workspace.show_section("network")
    user.window.arrivals.take(
        sea_of(user).changed("connectivity", np.diag([1, 0.01, 0.01, 0.01, 0.01])), "Import"
    )
    user.settle()
    assert user.panel.section == "seascape" and user.document.history.count() == 1
    assert sea_of(user).calibration == "site" and "nearly empty" in sea_of(user).notes[-1]
    assert not [key for key in in_sight(user) if "drift" in key or "dispersal" in key]
    user.click(user.panel.sidebar.larvae.to_distance)
    assert user.settle()["biomass"] == pytest.approx(before)
    assert "seascape.drift.1" in in_sight(user)


@pytest.mark.parametrize(
    ("meanwhile", "calibration"), [("edit", "site"), ("choose", "none"), ("undo", "seascape")]
)
def test_a_new_map_shows_at_once_and_what_is_done_meanwhile_stands(at_sea, meanwhile, calibration):
    user = at_sea()
    user.panel.arrivals.take(sea_of(user).changed("connectivity", np.diag([1, *[0.01] * 4])), "Import")
    assert sea_of(user).connectivity and not QApplication.activeModalWidget()
    if meanwhile == "undo":
        user.document.history.undo()
    else:
        user.document.edit(
            *(("seascape.goal", 0.45) if meanwhile == "edit" else ("seascape.calibration", "none"))
        )
    user.settle()
    assert sea_of(user).calibration == calibration
    assert (sea_of(user).goal == 0.45) == (meanwhile == "edit")
    assert bool(sea_of(user).connectivity) == (meanwhile != "undo")


def test_a_file_opened_before_the_calibration_is_known_stays_as_it_was_saved(at_sea):
    user = at_sea()
    user.panel.arrivals.take(sea_of(user).changed("connectivity", np.diag([1, *[0.01] * 4])), "Import")
    user.document.replace(user.document.session)
    user.settle()
    assert sea_of(user).calibration == "seascape" and not user.document.modified


def test_a_calibration_that_follows_another_edit_is_undone_under_its_own_name(at_sea):
    user = at_sea()
    user.panel.arrivals.take(sea_of(user).changed("connectivity", np.diag([1, *[0.01] * 4])), "Import")
    user.document.edit("species.growth.r0", 5)
    user.settle()
    history = user.document.history
    assert history.text(0) == "import" and history.text(2).lower() == CALIBRATION.label.lower()


def test_further_cautions_wait_behind_a_link(at_sea):
    dead = {"species": {"name": "Dodo", "growth": {"r0": 0.5}}}
    user = at_sea(stocks=[*STOCKS, dead], harvest=0.9)
    answer = user.panel.answer
    cautions = answer.result.cautions
    assert len(cautions) > 1 and answer.cautions.text() == cautions[0]
    answer.copy()
    assert cautions[-1] in QApplication.clipboard().text()
    user.click(answer.more)
    assert answer.cautions.text().splitlines() == list(cautions)


def test_a_sea_with_no_sites_says_what_to_do(at_sea):
    user = at_sea(sites=None, reserves=[])
    assert "Choose a place" in user.panel.sidebar.place.problem.text()


def test_dropped_and_imported_files_reach_their_dialogs(at_sea, tmp_path, monkeypatch):
    user, asked = at_sea(), []
    monkeypatch.setattr(
        Arrivals, "import_files", lambda _, kind, paths: asked.append((kind, [one.name for one in paths]))
    )

    def drop(*names):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(tmp_path / name) for name in names])
        buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *buttons))
        user.qtbot.wait(20)

    drop("reefs.dbf", "reefs.shp", "parks.kml")
    drop("sites.csv", "larvae.npy")
    user.answering(lambda: drop("links.csv"), "An Ocean Model's Sites or Matrix")
    (tmp_path / "reefs.gpkg").touch()
    user.menu("File", "Import a Table")
    user.answering(lambda: user.click(user.window.import_dialog.open_file), tmp_path / "reefs.gpkg")
    user.qtbot.waitUntil(lambda: len(asked) == 4)
    assert asked == [
        ("layers", ["reefs.shp", "parks.kml"]),
        ("ocean_model", ["sites.csv", "larvae.npy"]),
        ("ocean_model", ["links.csv"]),
        ("layers", ["reefs.gpkg"]),
    ]


def test_work_on_other_tabs_is_saved_with_no_map(user):
    user.document.apply(user.document.session.pinned("A").changed("single.length", 9), "Pin")
    assert "seascape" not in repr(user.window.workspace.snapshot().to_dict())


def test_the_name_and_notes_are_one_click_away(at_sea):
    user = at_sea(notes=["Assumed.", "From a survey."])
    user.click(user.panel.sidebar.place.notes)
    dialog = QApplication.activeModalWidget()
    dialog.note.appendPlainText("\nChecked.")
    user.type_in(dialog.name, "Our bay")
    assert sea_of(user).notes == ("Assumed.", "From a survey.", "Checked.")
    assert user.panel.sidebar.place.name.text() == "Our bay"


def test_the_file_menu_opens_each_dialog_and_backing_out_changes_nothing(at_sea):
    user, titles = at_sea(), []
    before = user.document.session

    def back_out():
        if dialog := QApplication.activeModalWidget():
            titles.append(dialog.windowTitle().lower())
            dialog.reject()

    timer = QTimer(interval=10)
    timer.timeout.connect(back_out)
    timer.start()
    for entry in ("Choose a Place", "Import GIS", "Import an Ocean", "Export the Seascape"):
        user.menu("File", entry)
    user.qtbot.waitUntil(lambda: len(titles) == 4)
    timer.stop()
    for word, title in zip(("place", "gis", "ocean", "export"), titles, strict=True):
        assert word in title
    assert user.document.session == before


def test_the_area_of_a_vast_reserve_is_shown_whole(at_sea):
    user = at_sea()
    user.document.edit("seascape.reserves", [{"shape": [[[-1, -1], [900, -1], [900, 900], [-1, 900]]]}])
    user.panel.views.show_view("reserves")
    user.settle()
    table = user.panel.reserves.table
    assert table.model().index(0, 3).data().startswith("812")
    assert table.columnWidth(3) >= table.sizeHintForColumn(3)


def test_the_name_and_notes_are_kept_or_refused_together(at_sea):
    user = at_sea()
    dialog = NotesDialog(user.window, user.document)
    dialog.open()
    dialog.name.setText("Bay")
    dialog.note.setPlainText("x" * 2001)
    dialog.accept()
    assert "2000" in dialog.message.text() and sea_of(user).name != "Bay"
    dialog.note.setPlainText("Surveyed.\n\n\n\nAssumed.")
    dialog.accept()
    assert (sea_of(user).name, sea_of(user).notes) == ("Bay", ("Surveyed.", "Assumed."))


@pytest.mark.usefixtures("usual_font")
def test_a_lone_bar_is_slim_and_the_tabs_fit_in_a_presentation(at_sea):
    user = at_sea()
    user.window.showNormal()
    user.window.resize(1366, 768)
    user.menu("View", "Presentation Mode")
    try:
        user.settle()
        assert user.panel.views.plots["species"].canvas.box.viewRect().height() > 5  # in rows
        tabs = user.panel.views.right.tabBar()
        assert tabs.width() >= tabs.sizeHint().width()
    finally:
        user.menu("View", "Presentation Mode")


def test_only_the_window_refuses_a_map_that_needs_too_much_memory(at_sea, monkeypatch):
    monkeypatch.setattr("engine.models.seascape.solving.stocks.MOST_BYTES", 10)
    user = at_sea(harvest=0.31, connectivity=np.full((5, 5), 0.1))
    assert "of memory" in user.panel.sidebar.place.problem.text()
    assert run(user.document.session.changed("seascape.harvest", 0.32))["seascape"]["biomass"] > 0


def test_a_loss_that_will_never_be_worked_out_does_not_look_pending(at_sea, monkeypatch):
    monkeypatch.setattr("engine.models.seascape.results.reserve_results.MOST_OPENED", 1)
    model = at_sea(harvest=0.33).panel.reserves.model
    assert model.index(0, model.columnCount() - 1).data() == "–"
