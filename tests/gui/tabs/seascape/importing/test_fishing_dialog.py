from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from gui.tabs.seascape.importing.fishing import FishingDialog


def waited(user, dialog):
    user.qtbot.waitUntil(lambda: not dialog.summary.text().endswith("…"), timeout=60_000)
    return dialog.summary.text()


def test_a_dropped_catch_is_filtered_and_fitted(user, root, tmp_path):
    classes = (root / "tests/field/catch-2.csv").read_text().split()[1:]
    path = tmp_path / "catch.csv"
    path.write_text("\n".join(["isle,length,count", *(f"{isle},{one}" for isle in "AB" for one in classes)]))
    life = {"mortality": 0.15, "growth_k": 0.12, "maturity": 7, "first_capture": 7, "max_age": 40}
    dialog = FishingDialog(
        user.window, user.document.session.changed("seascape.stocks.0.species.life", life), 0
    )
    dialog.open()
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path)])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    dialog.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, *keys))
    assert "Type the full length" in waited(user, dialog)
    user.type_in(dialog.life["length_infinity"], "70")
    assert "longer than L∞ allows" in waited(user, dialog) and not dialog.confirm.isEnabled()
    user.type_in(dialog.life["length_infinity"], "110")
    assert "6000 fish" in waited(user, dialog)
    dialog.rows.topLevelItem(0).child(1).setCheckState(0, Qt.CheckState.Unchecked)
    assert "3000 fish" in waited(user, dialog)
    stock = dialog.preview.session.seascape.stocks[0]
    assert (stock.harvest_basis, stock.species.life.length_infinity) == ("lengths", 110)
    dialog.reject()


def test_an_assumed_harvest_is_worked_out_in_one_step_or_typed_over(user):
    assert any("is assumed" in one for one in user.tab("seascape").cautions)
    fishing, before = user.panel.sidebar.fishing, user.document.session
    assert fishing.basis.text() == "Assumed"

    def convert():
        dialog = QApplication.activeModalWidget()
        try:
            user.select(dialog.way, "Fishing mortality (F)")
            user.type_in(dialog.known["f"], "0.1")
            waited(user, dialog)
            user.click(dialog.confirm)
        finally:
            dialog.close()

    QTimer.singleShot(0, convert)
    user.click(fishing.work_out)
    # A little over 1 - exp(-F), since some of the catch is from a reserve with half the effort.
    assert 0.0952 < user.document.session.seascape.stocks[0].harvest < 0.1
    assert fishing.basis.text() == "Some assumed"
    user.document.history.undo()
    assert user.document.session == before
    user.type("harvest", "0.3")
    assert [one.key for one in user.document.session.uncertainty.ranges] == ["seascape.stocks.2.harvest"]
