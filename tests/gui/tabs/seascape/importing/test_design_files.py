import json

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from engine.session import Session
from engine.studies.design.reserves import with_design
from gui.tabs.seascape.design.files_export import DesignExportDialog
from gui.tabs.seascape.importing.layers import LayersDialog, import_for_design

SITES = {"longitude": [10, 10.1, 10.2], "latitude": [0, 0, 0], "habitat": [1, 2, 3]}
SESSION = Session.from_dict({"seascape": {"sites": SITES}})


def waited(user, dialog):
    user.qtbot.waitUntil(lambda: dialog.preview is not None or "▲" in dialog.summary.text(), timeout=60_000)
    return dialog.summary.text()


def test_locks_come_from_a_filtered_layer_after_a_bad_file(user, tmp_path):
    features = [
        {"type": "Feature", "properties": {"use": use}, "geometry": {"type": "Point", "coordinates": [x, 0]}}
        for use, x in (("port", 10), ("reef", 10.2))
    ]
    (tmp_path / "uses.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (tmp_path / "locks.csv").write_text("id,lock\n0,in\n1,out\n")
    dialog = LayersDialog(user.window, SESSION, "locks")
    row = dialog.rows["locks"]
    row.load(tmp_path / "locks.csv")
    dialog.open()
    assert "It has the id 0, which no site has" in waited(user, dialog) and not dialog.confirm.isEnabled()
    user.answering(lambda: user.click(row.choose), tmp_path / "uses.geojson")
    assert "in: 2 sites" in waited(user, dialog)
    user.select(row.lock, "Out: never choose these sites")
    user.type_in(row.where, "use=port", enter=False)
    waited(user, dialog)
    assert "use=port" in dialog.notes.toPlainText()
    user.click(dialog.confirm)
    assert dialog.result() and dialog.preview.session.seascape.sites.lock == ("out", "", "")


def test_costs_and_a_solution_are_returned_and_backing_out_gives_none(user, tmp_path):
    (tmp_path / "pu.dat").write_text("id,cost,status\n3,9,0\n2,8,0\n1,7,0\n")
    (tmp_path / "output_best.csv").write_text("PUID,SOLUTION\n3,1\n2,0\n1,1\n")
    found, timer = [], QTimer(interval=10)

    def confirm():
        if isinstance(dialog := QApplication.activeModalWidget(), LayersDialog):
            (dialog.reject if "▲" in dialog.summary.text() else dialog.confirm.click)()

    timer.timeout.connect(confirm)
    timer.start()
    for role, reply in (
        ("cost", tmp_path / "pu.dat"),
        ("solution", tmp_path / "output_best.csv"),
        ("locks", "Cancel"),
    ):
        user.answering(lambda role=role: found.append(import_for_design(user.window, SESSION, role)), reply)
    timer.stop()
    assert list(found[0].seascape.sites.cost) == [7, 8, 9]
    assert list(found[1].seascape.design.rivals[0].chosen) == [1, 0, 1] and found[2] is None


def test_an_export_for_marxan_says_that_it_numbers_the_sites(user, tmp_path):
    seascape = with_design(SESSION.seascape.changed("sites.id", ["a", "b", "c"]), np.arange(3) == 1, "")
    (tmp_path / "pu_ids.csv").write_text("old")
    dialog = DesignExportDialog(user.window, seascape, "Best", np.arange(3) == 0, {})
    dialog.open()
    user.select(dialog.format, "Marxan's pu.dat")
    assert "numbered from 1" in dialog.about.text()
    asked = user.answering(lambda: user.click(dialog.confirm), tmp_path / "pu.dat", "Replace")
    user.qtbot.waitUntil(lambda: dialog.task.state != "running", timeout=60_000)
    assert "pu_ids.csv" in asked[1] and dialog.result()
    assert (tmp_path / "pu.dat").read_text().split()[1:] == ["1,1.0,2", "2,2.0,2", "3,3.0,0"]
