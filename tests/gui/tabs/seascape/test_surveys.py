"""Surveys in the window: importing, fitting and removing them."""

from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from engine.files import load_session
from gui.tabs.seascape.importing.surveys import SurveysDialog
from gui.views.plot_items import PlainAxis

FIELD = Path(__file__).parents[3] / "field"


@pytest.fixture
def diver(user):
    user.document.replace(load_session(FIELD / "surveyed.holdfast").changed("seascape.years", None))
    user.tab("seascape")
    return user


def waited(user, dialog):
    user.qtbot.waitUntil(
        lambda: dialog.task.state != "running" and not dialog.summary.text().endswith("…"), timeout=60_000
    )
    return dialog.summary.text()


def imported(user, opening):
    def accept():
        dialog = QApplication.activeModalWidget()
        dialog.take_file(FIELD / "surveys.csv")
        waited(user, dialog)
        user.click(dialog.confirm)

    QTimer.singleShot(0, accept)
    opening()
    user.settle()
    return user.panel.future.surveys


def told(user):
    user.settle()
    (box,) = (one for one in user.window.findChildren(QMessageBox) if one.isVisible())
    text = box.text()
    user.click(box.buttons()[0])
    return text


def test_surveys_are_imported_fitted_undone_and_removed(diver):
    plot = diver.view("monitoring")
    commands = imported(diver, lambda: diver.click(diver.panel.future.surveys.importing))
    assert plot.isVisible() and "times that expected" in plot.caption.text()
    before = diver.document.session
    diver.click(commands.fishing)
    assert "the share caught is 0.12" in told(diver)
    assert diver.document.session.seascape.harvest_basis == "surveys"
    diver.menu("Edit", "Undo")
    assert diver.document.session == before
    assert "Reserve A" in diver.view("surveys").page.toPlainText()
    diver.click(commands.remove)
    assert diver.document.session.seascape.surveys is None
    assert diver.panel.future.offers["surveys"].button.isVisible()


def test_a_harvest_from_lengths_is_not_replaced_unasked(diver):
    diver.document.edit("seascape.harvest_basis", "lengths")
    diver.tab("single")
    commands = imported(diver, lambda: diver.menu("File", "Import Surveys"))
    assert diver.panel.views.plots["monitoring"].isVisible()
    harvest = diver.document.session.seascape.harvest
    diver.answering(lambda: diver.click(commands.fishing), "Fit the Protection")
    assert "rotection" in told(diver) and diver.document.session.seascape.harvest == harvest
    diver.answering(lambda: diver.click(commands.fishing), "Replace the Share Caught")
    assert "the share caught is" in told(diver)


def test_an_edit_during_a_fit_is_kept(diver):
    commands = imported(diver, lambda: diver.menu("File", "Import Surveys"))
    diver.click(commands.fishing)
    diver.document.edit("seascape.goal", 0.55)
    told(diver)
    seascape = diver.document.session.seascape
    assert (seascape.goal, seascape.harvest_basis) == (0.55, "surveys")


def test_the_dialog_takes_columns_names_and_a_first_year(diver, tmp_path):
    (path := tmp_path / "dives.csv").write_text("mpa,when,in,out\n<b>A,2010,2,1\n<b>A,2012,3,1\n")
    dialog = SurveysDialog(diver.window, diver.document.session.changed("seascape.reserves.0.since", None))
    dialog.open()
    diver.answering(lambda: diver.click(dialog.choose), path)
    assert "No column gives the year" in waited(diver, dialog)
    diver.select(dialog.columns["year"], "when")
    assert "No reserve matches" in waited(diver, dialog) and not dialog.confirm.isEnabled()
    assert dialog.name.currentText() == "<b>A: no match"
    diver.select(dialog.own, "Reserve A")
    assert "Give the first year" in waited(diver, dialog)
    diver.type_in(dialog.since, "2009")
    diver.type_in(dialog.controls, "nowhere")
    diver.select(dialog.counted, "Number")
    assert "first year" not in waited(diver, dialog) and '"nowhere"' in dialog.notes.toPlainText()
    seascape = dialog.preview.session.seascape
    assert (seascape.reserves[0].since, seascape.surveys.counted) == (2009, "number")
    dialog.reject()


@pytest.mark.parametrize("years", [1, 7, 12, 18])
def test_an_axis_of_years_has_whole_ticks(qapp, years):
    axis = PlainAxis("bottom")
    axis.whole = True
    for width in (300, 500, 900):
        spacing, values = axis.tickValues(2010, 2010 + years, width)[0]
        assert values and all(text.isdigit() for text in axis.tickStrings(values, 1, spacing))
