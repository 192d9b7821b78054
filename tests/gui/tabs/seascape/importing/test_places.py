import json

import pyproj
import pytest
import shapely
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from engine.session import Session
from gui.tabs.seascape.importing.kinds_table import KIND, LEVEL
from gui.tabs.seascape.importing.layers import LayersDialog, import_layers
from gui.tabs.seascape.importing.place import PlaceDialog

LEFT = Qt.MouseButton.LeftButton


def geojson(path, *features):
    listed = [
        {"geometry": shapely.box(*edges).__geo_interface__, "properties": more} for edges, more in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return path


@pytest.fixture
def reefs(tmp_path):
    (path := tmp_path / "reefs.csv").write_text("lon,lat,habitat\n-30,0,2\n-29.9,0,3\n-29.8,0.1,4\n")
    return path


@pytest.fixture
def zones(tmp_path):
    return geojson(
        tmp_path / "zones.json",
        ((-30.05, -0.05, -29.95, 0.05), {"name": "<b>One</b>", "type": "No-take"}),
        ((-29.95, -0.05, -29.85, 0.05), {"name": "Two", "type": "Park"}),
    )


def opened(user, kind):
    dialog = kind(user.window, Session())
    dialog.show()
    dialog.activateWindow()
    user.qtbot.waitUntil(dialog.isActiveWindow)
    return dialog


def outcome(user, dialog):
    user.qtbot.waitUntil(lambda: not dialog.summary.text().endswith("…"), timeout=60_000)
    assert dialog.confirm.isEnabled() == (dialog.preview is not None)
    return dialog.preview.session.seascape if dialog.preview else dialog.summary.text()


def test_a_box_is_dragged_across_180_or_typed(user):
    dialog = opened(user, PlaceDialog)
    user.type_in(dialog.cell, "25")
    world = dialog.world
    for corners in (((172, -22), (186, -12)), ((179, -17.5), (181, -16))):
        turn = 360 if world.viewport.x < 0 else 0  # the view may have followed the box past 180°
        start, end = (world.viewport.point((east - turn, north)).toPoint() for east, north in corners)
        user.qtbot.mousePress(world, LEFT, pos=start)
        user.qtbot.mouseRelease(world, LEFT, pos=end)
    found = outcome(user, dialog)
    assert abs(found.centre.longitude) == pytest.approx(180, abs=0.2) and found.sites.cell == 25
    assert float(dialog.edges["east"].text()) == pytest.approx(-179, abs=0.1)
    assert "Assumed" in dialog.notes.toPlainText() and dialog.map.result.chart.land

    user.type_in(dialog.band, "wide")
    assert not dialog.confirm.isEnabled() and '"wide" is not a number' in outcome(user, dialog)
    user.type_in(dialog.band, "3")
    for name, value in {"west": "-21", "east": "-20"}.items():
        user.type_in(dialog.edges[name], value)
    assert "no shore" in outcome(user, dialog)
    dialog.reject()


def test_files_find_their_rows_and_the_result_is_returned(user, reefs, zones):
    def confirm():
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.confirm.isEnabled():
            user.click(dialog.confirm)

    timer = QTimer(interval=20)
    timer.timeout.connect(confirm)
    timer.start()
    tasks = len(user.window.runner.tasks)
    found = import_layers(user.window, Session(), [zones, reefs]).seascape
    timer.stop()
    assert sum(found.sites.habitat) == 9 and len(user.window.runner.tasks) == tasks
    assert [(zone.name, zone.protection) for zone in found.reserves] == [("<b>One</b>", 1), ("Two", 0)]


def test_kinds_and_filters_change_the_preview(user, reefs, zones):
    dialog = opened(user, LayersDialog)
    row, files = dialog.rows["reserves"], QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(zones))])
    on_land = QPointF(dialog.rows["land"].mapTo(dialog, dialog.rows["land"].rect().center()))
    dialog.dropEvent(
        QDropEvent(on_land, Qt.DropAction.CopyAction, files, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    assert outcome(user, dialog).startswith("▲ Land: There are no sites")
    user.select(dialog.rows["land"].used_as, "Reserves")
    dialog.take_files([reefs])
    assert len(outcome(user, dialog).reserves) == 2
    assert row.kinds.unsettled == ["Park"] and [one.protection for one in outcome(user, dialog).reserves] == [
        1,
        0,
    ]
    assert "22.22% of it is protected" in dialog.summary.text()
    row.kinds.item(1, LEVEL).setText("40%")
    assert outcome(user, dialog).reserves[1].protection == 0.4 and not row.kinds.unsettled
    row.kinds.item(1, LEVEL).setText("40")
    assert '"Park": Protection must be' in outcome(user, dialog)
    row.kinds.item(1, LEVEL).setText("0.5")
    row.kinds.setCurrentCell(0, KIND)
    user.qtbot.keyClick(row.kinds, Qt.Key.Key_Space)
    assert [zone.name for zone in outcome(user, dialog).reserves] == ["Two"]
    user.type_in(row.where, "name=Three")
    assert "No feature has" in outcome(user, dialog)
    user.click(row.remove)
    assert outcome(user, dialog).reserves == ()
    dialog.reject()


def test_classes_of_habitat_are_unticked_and_a_band_is_chosen(user, root):
    dialog = opened(user, LayersDialog)
    row = dialog.rows["habitat"]
    dialog.take_files([root / "tests/misreads/9g-benthic.geojson"])
    assert sum(outcome(user, dialog).sites.habitat) == pytest.approx(100, rel=0.003) and row.kinds.isVisible()
    row.kinds.setCurrentCell(1, KIND)
    user.qtbot.keyClick(row.kinds, Qt.Key.Key_Space)
    assert sum(outcome(user, dialog).sites.habitat) == pytest.approx(10, rel=0.003)
    assert "leaves out 1 feature" in dialog.notes.toPlainText().splitlines()[-1]
    row.load(root / "tests/misreads/1f-planes.tif")
    assert sum(outcome(user, dialog).sites.habitat) > 1000
    user.select(row.layer, "1f-planes, band 2 (raster)")
    assert sum(outcome(user, dialog).sites.habitat) == pytest.approx(20, rel=0.003)
    dialog.reject()


def test_a_raster_of_classes_opens_in_every_row(user, tmp_path):
    path = tmp_path / "classes.asc"
    path.write_text("ncols 2 nrows 1\nxllcorner -30\nyllcorner 0\ncellsize 0.1\n1 2\n")
    path.with_suffix(".prj").write_text(pyproj.CRS(4326).to_wkt("WKT1_ESRI"))
    dialog = opened(user, LayersDialog)
    for row in dialog.rows.values():
        row.load(path)
        assert len(outcome(user, dialog).sites)
    assert dialog.rows["reserves"].kinds.unsettled == ["1", "2"]
    dialog.reject()


def test_a_file_with_no_projection_asks_for_one(user, tmp_path):
    (path := tmp_path / "reefs.csv").write_text("x,y\n500000,100\n501000,100\n")
    dialog = opened(user, LayersDialog)
    row = dialog.rows["habitat"]
    assert not row.crs.isVisible()
    dialog.take_files([path])
    assert "does not say what projection" in outcome(user, dialog) and row.crs.isVisible()
    user.click(row.in_degrees)
    assert "too large to be longitude" in outcome(user, dialog)
    user.type_in(row.crs, "32611")
    assert outcome(user, dialog).centre.longitude == pytest.approx(-117, abs=0.01) and dialog.isVisible()
    dialog.reject()


def test_both_ways_of_importing_costs_agree(user, reefs, tmp_path):
    layers = opened(user, LayersDialog)
    layers.take_files([reefs])
    base = outcome(user, layers)
    costs = geojson(
        tmp_path / "costs.json",
        ((-31, -1, -29.85, 1), {"oppcost": 10}),
        ((-29.85, -1, -29, 1), {"oppcost": 30}),
    )
    layers.take_files([costs])
    design = LayersDialog(user.window, Session(seascape=base), "cost")
    design.take_files([costs])
    design.show()
    summed = outcome(user, layers).sites.cost
    assert outcome(user, design).sites.cost == summed
    for chooser in (layers.rows["cost"].summed, design.rows["cost"].summed):
        user.select(chooser, "The mean value over it")
    means = outcome(user, layers).sites.cost
    assert outcome(user, design).sites.cost == means != summed
    assert min(means) == pytest.approx(10) and 10 < max(means) < 30  # the eastern cells lie in both
    for dialog in (design, layers):
        dialog.reject()


def test_a_new_place_keeps_the_column_of_costs_but_takes_none_by_id(user, reefs, tmp_path):
    sites = {"longitude": [-30, -29.9], "latitude": [0, 0], "habitat": [1, 1]}
    dialog = LayersDialog(user.window, Session.from_dict({"seascape": {"sites": sites}}))
    dialog.show()
    habitat, cost = dialog.rows["habitat"], dialog.rows["cost"]
    cost.load(geojson(tmp_path / "blocks.json", ((-31, -1, -29, 1), {"value": 1, "usd": 700})))
    outcome(user, dialog)
    user.select(cost.values, "usd")
    habitat.load(reefs)
    place = outcome(user, dialog)
    assert 'column "usd"' in dialog.notes.toPlainText()
    assert any(note.startswith("Land: From the GSHHG") for note in place.notes)

    (table := tmp_path / "costs.csv").write_text("id,cost\n1,5\n2,6\n")
    cost.load(table)
    assert outcome(user, dialog).startswith("▲ Cost:")
    user.click(habitat.remove)
    assert list(outcome(user, dialog).sites.cost) == [5, 6]
    dialog.reject()


def test_the_column_of_first_years_is_guessed_and_can_be_done_without(user, reefs, tmp_path):
    dated = geojson(
        tmp_path / "zones.json",
        ((-30.05, -0.05, -29.95, 0.05), {"edited": 2020, "STATUS_YR": 2003}),
        ((-29.95, -0.05, -29.85, 0.05), {"edited": 2020, "STATUS_YR": 0}),
    )
    dialog = opened(user, LayersDialog)
    dialog.take_files([reefs, dated])
    row = dialog.rows["reserves"]
    assert [zone.since for zone in outcome(user, dialog).reserves] == [2003, None]
    user.type_in(row.since, "99")
    assert "Write it in full" in outcome(user, dialog)
    user.type_in(row.since, "2012")
    assert [zone.since for zone in outcome(user, dialog).reserves] == [2003, 2012]
    user.qtbot.keyClick(row.dates, Qt.Key.Key_Home)
    assert [zone.since for zone in outcome(user, dialog).reserves] == [2012, 2012]
    dialog.reject()
