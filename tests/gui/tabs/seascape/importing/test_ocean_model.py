import errno
from unittest.mock import Mock

import numpy as np
import pyogrio.raw
import pytest
import shapely
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication

from engine.session import Session
from gui.tabs.seascape.exporting import ExportDialog
from gui.tabs.seascape.importing.ocean_model import OceanModelDialog

SITES = "id,x,y,habitat,rock\n0,0,0,2,7\n1,10,0,1,8\n2,20,0,5,9\n"
MATRIX = ",1,2,3\n1,0.1,0.8,0\n2,0,0.5,0.1\n3,0,0.3,0.4\n"


@pytest.fixture
def files(tmp_path):
    for name, text in (("sites.csv", SITES), ("flow.csv", MATRIX)):
        (tmp_path / name).write_text(text)
    return tmp_path / "sites.csv", tmp_path / "flow.csv"


def waited(user, dialog):
    user.qtbot.waitUntil(lambda: dialog.task.state != "running", timeout=60_000)
    if not isinstance(dialog, OceanModelDialog):
        return dialog.status.text()
    user.qtbot.waitUntil(lambda: not dialog.summary.text().endswith("…"), timeout=60_000)
    return dialog.summary.text()


def tick(user, button):
    user.qtbot.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(8, button.height() // 2))


def test_ids_and_direction_are_asked_with_evidence(user, files):
    dialog = OceanModelDialog(user.window, Session())
    dialog.open()
    user.answering(lambda: user.click(dialog.sites.choose), files[0])
    assert "3 sites" in waited(user, dialog)
    user.select(dialog.sites.columns["habitat"], "rock")
    user.answering(lambda: user.click(dialog.links.choose), files[1])
    assert "lacks the id 0" in waited(user, dialog) and not dialog.confirm.isEnabled()
    user.select(dialog.links.match, "In order, whatever the ids")
    assert "which way" in waited(user, dialog) and not dialog.confirm.isEnabled()
    question = dialog.direction
    assert (
        not (question.first.isChecked() or question.second.isChecked()) and dialog.map.canvas.arrows is None
    )
    assert "0.9" in question.first.text() and "1.6" in question.second.text()
    assert "first" in question.verdict.text()
    for button, links in (
        (question.second, {(1, 0), (2, 1), (1, 2)}),
        (question.first, {(0, 1), (1, 2), (2, 1)}),
    ):
        tick(user, button)
        waited(user, dialog)
        origins, destinations, *_ = dialog.map.canvas.arrows
        assert set(zip(origins, destinations, strict=True)) == links
        assert ("not true shares" in dialog.notes.toPlainText()) == (button is question.second)
    user.select(dialog.links.numbers, "Counts, of a known number released")
    assert "Type the number" in waited(user, dialog) and not dialog.confirm.isEnabled()
    user.type_in(dialog.links.released, "4", enter=False)
    waited(user, dialog)
    user.click(dialog.confirm)
    seascape = dialog.preview.session.seascape
    assert dialog.result() and list(seascape.sites.habitat) == [7, 8, 9]
    assert seascape.connectivity.sparse()[0, 1] == 0.2 and "in order" in seascape.notes[-1]
    assert dialog.task not in user.window.runner.tasks


def test_dropped_files_are_told_apart_and_each_matrix_is_a_species(user, files):
    matrices = [files[0].with_name(f"{name}_2011.csv") for name in ("KelpBass", "opaleye")]
    for path, share in zip(matrices, (0.1, 0.2), strict=True):
        path.write_text(f"from,to,share\n0,1,{share}\n1,0,0.3\n")

    def work():
        dialog = QApplication.activeModalWidget()
        try:
            waited(user, dialog)
            tick(user, dialog.direction.first)
            waited(user, dialog)
            tick(user, dialog.links.remove_others)
            waited(user, dialog)
            user.click(dialog.confirm)
        finally:
            if dialog.isVisible():
                dialog.reject()

    QTimer.singleShot(0, work)
    session = Session.from_dict({"seascape": {"stocks": [{"species": {"name": "Dab"}}]}})
    seascape = OceanModelDialog(user.window, session, [matrices[0], files[0], matrices[1]]).answer().seascape
    found = {stock.species.name: stock.connectivity.sparse()[0, 1] for stock in seascape.stocks}
    assert found == {"Kelp bass": 0.1, "Opaleye": 0.2}


def test_one_of_a_files_matrices_is_chosen_and_a_migration_matrix_is_suspected(user, files):
    settlers = np.array([[0.5, 0.8, 0], [0.5, 0.2, 0.25], [0, 0, 0.75]])
    np.savez(path := files[0].with_name("model.npz"), signed=-settlers, settlers=settlers)
    dialog = OceanModelDialog(user.window, Session(), [path, files[0]])
    dialog.open()
    assert '"signed" and "settlers"' in waited(user, dialog)
    user.select(dialog.links.matrix, "signed")
    assert "negative" in waited(user, dialog) and dialog.links.matrix.isVisible()
    user.select(dialog.links.matrix, "settlers")
    assert "which way" in waited(user, dialog) and "migration matrix" in dialog.direction.verdict.text()
    tick(user, dialog.direction.first)
    waited(user, dialog)
    assert (dialog.preview.session.seascape.connectivity.sparse().toarray() == settlers).all()
    dialog.reject()


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_projection_is_asked_for_a_marxan_folders_shapes(user, tmp_path):
    (tmp_path / "pu.dat").write_text("id,cost\n1,1\n2,1\n")
    boxes = shapely.to_wkb([shapely.box(east, 7.6e6, east + 1000, 7.601e6) for east in (5e5, 5.01e5)])
    pyogrio.raw.write(tmp_path / "pu.shp", boxes, [np.array([1, 2])], ["PUID"], geometry_type="Polygon")
    dialog = OceanModelDialog(user.window, Session(), [tmp_path])
    dialog.open()
    assert "EPSG" in waited(user, dialog) and dialog.sites.projection.isVisible()
    dialog.sites.projection.insert("32758")
    waited(user, dialog)
    assert list(dialog.preview.session.seascape.sites.longitude) == pytest.approx([165, 165], abs=0.02)
    dialog.reject()


def test_an_export_is_written_or_says_why_not(user, tmp_path, monkeypatch):
    seascape = {"sites": {"habitat": [1, 2]}, "connectivity": [[0.5, 0.25], [0, 0.5]]}
    dialog = ExportDialog(user.window, Session.from_dict({"seascape": seascape}))
    dialog.open()
    assert [dialog.format.itemText(row) for row in range(dialog.format.count())] == ["CSV"]
    user.select(dialog.what, "The connectivity matrix")
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space")))
        user.answering(lambda: user.click(dialog.confirm), tmp_path / "matrix.csv")
        assert "Nothing was saved. The disk is full" in waited(user, dialog) and dialog.isVisible()
    user.answering(lambda: user.click(dialog.confirm), tmp_path / "matrix.csv")
    waited(user, dialog)
    assert dialog.result() and (tmp_path / "matrix.csv").read_text() == ",1,2\n1,0.5,0.25\n2,0,0.5\n"
