"""Typing the reserves' first years."""

from datetime import date

from PySide6.QtCore import Qt

from engine.session import Session
from gui.tabs.seascape.reserves_table import FIRST_YEAR

SITES = {"x": list(range(6)), "y": [0] * 6, "cell": 1, "habitat": [1] * 6}
RESERVES = [{"shape": [[(x, -1), (x + 1, -1), (x + 1, 1), (x, 1)]]} for x in (0, 2, 4)]


def test_a_year_is_typed_for_several_reserves_in_one_undo_step(user):
    seascape = {"sites": SITES, "reserves": [RESERVES[0] | {"since": -5}, *RESERVES[1:]]}
    user.document.replace(Session.from_dict({"seascape": seascape}))
    user.settle()
    before, reserves, this_year = user.document.session, user.panel.reserves, date.today().year
    user.panel.views.show_view("reserves")
    table = reserves.table

    def years():
        return [zone.since for zone in user.document.session.seascape.reserves]

    user.type_in_cell(table, 1, FIRST_YEAR, "03")
    assert "Write it in full" in reserves.problem.text() and user.document.session == before
    for row, held in ((1, Qt.KeyboardModifier.NoModifier), (2, Qt.KeyboardModifier.ShiftModifier)):
        middle = table.visualRect(reserves.sorted.index(row, FIRST_YEAR)).center()
        user.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, held, middle)
    user.qtbot.keyClick(table, "2")
    editor = table.indexWidget(table.currentIndex())
    user.qtbot.keyClicks(editor, "003")
    user.qtbot.keyClick(editor, Qt.Key.Key_Return)
    user.qtbot.waitUntil(lambda: user.document.session != before)
    user.settle()
    assert years() == [this_year - 5, 2003, 2003]
    field = user.panel.sidebar.future.years.rows["seascape.year"].editor
    assert field.isVisible() and field.text() == str(this_year)
    assert [row[2] for row in reserves.drawing().rows] == [str(year) for year in years()]
    user.document.history.undo()
    assert user.document.session == before and not field.isVisible()
    user.qtbot.keyClick(table, Qt.Key.Key_Delete)
    assert years() == [-5]
