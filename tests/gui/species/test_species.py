import pypdf
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QInputDialog

from engine.library.search import named
from engine.models.network.yearly_fishing import share_lost


def opened(user, button):
    before = QApplication.activeModalWidget()
    user.qtbot.wait(20)  # for the button to take its size
    user.click(button)
    user.qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not before)
    return QApplication.activeModalWidget()


def choose_species(user, words):
    picker = opened(user, user.panel.sidebar.header.choose)
    user.qtbot.keyClicks(picker.search, words)
    user.qtbot.keyClick(picker.search, Qt.Key.Key_Return)
    return user.settle()


def test_from_a_name_and_a_length_to_a_verdict_with_its_sources(user, tmp_path):
    choose_species(user, "kelp bass")
    user.type("length", "2")
    assert user.settle().verdict == "bad"
    notes = user.panel.sidebar.footnotes.notes
    assert notes["growth.r0"].source.text() == "Assumed" and notes["growth.r0"].source.isVisible()
    sources = opened(user, notes["dispersal.distance"].source)
    assert "14 to 890" in sources.view.toPlainText() and "Siegel" in sources.view.toPlainText()
    sources.reject()

    user.click(user.window.workspace.modes.buttons["report"])
    user.answering(lambda: user.click(user.window.report_dialog.save), tmp_path / "advice")
    user.settle()
    text = " ".join(
        " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "advice.pdf").pages).split()
    )
    for words in (
        "Kelp bass (Paralabrax clathratus)",
        "Assumed.",
        "From larval duration",
        "Siegel",
        "of cases",
    ):
        assert words in text


def test_choosing_is_one_undo_step_and_an_edit_drops_the_source(user):
    before = user.document.session
    choose_species(user, "melanops")
    assert user.panel.sidebar.header.choose.text() == "Black rockfish"
    user.type("r0", "3")
    assert user.panel.sidebar.footnotes.notes["growth.r0"].source.text().startswith("No source")
    user.document.history.undo()
    user.document.history.undo()
    assert user.document.session == before


@pytest.mark.parametrize(
    ("key", "known", "typed", "value", "ranges"),
    [
        ("growth.r0", "Steepness", "0.8", 16, 0),
        ("growth.r0", "Compensation ratio", "5", 5, 0),
        ("growth.r0", "Collapse threshold", "0,4", 2.5, 0),
        ("dispersal.distance", "", "10", 26.5, 1),
    ],
)
def test_an_input_is_worked_out_from_what_is_known(user, key, known, typed, value, ranges):
    dialog = opened(user, user.panel.sidebar.footnotes.notes[key].helper)
    if known:
        user.select(dialog.known, known)
    user.type_in(dialog.row.editor, "-1", enter=False)
    user.qtbot.waitUntil(lambda: not dialog.use.isEnabled())
    user.type_in(dialog.row.editor, typed)
    session = user.document.session
    assert session.species.value(key) == value and len(session.uncertainty.of_species()) == ranges
    assert session.species.source_of(key).name.startswith("From")


def test_a_life_history_is_entered_with_mortality_from_maximum_age(user):
    life = opened(user, user.panel.sidebar.header.edit)
    assert life.footnotes.notes["life.maturity"].source.text() == "Assumed"
    user.qtbot.keyClicks(life.name, "<b>Ours & yours")
    helper = opened(user, life.footnotes.notes["life.mortality"].helper)
    user.type_in(helper.row.editor, "20")
    user.click(life.buttons.buttons()[0])
    species = user.document.session.species
    assert (species.name, species.life.mortality) == ("<b>Ours & yours", 0.27)


def test_the_life_history_reaches_networks_and_stage_structure(user):
    needed = choose_species(user, "kelp bass")["critical_length"]
    user.tab("network")
    dialog = opened(user, user.panel.yearly_fishing.helper)
    user.type_in(dialog.row.editor, "0.2")
    assert (
        user.document.session.network.outside_harvest
        == share_lost(named("Kelp bass").species.life, 0.2)
        > 0.4
    )
    user.tab("stages")
    assert user.panel.not_its_own.isVisible()
    user.click(user.panel.fill)
    assert user.settle()["critical_length"] == pytest.approx(needed, rel=1e-4)
    assert len(user.document.session.stages.names) == 34 and not user.panel.not_its_own.isVisible()


def test_own_species_are_saved_exported_deleted_and_imported(user, tmp_path):
    user.type("r0", "2.5")
    picker = opened(user, user.panel.sidebar.header.choose)

    def name_it():
        dialog = picker.findChild(QInputDialog)
        dialog.setTextValue("Our goby")
        dialog.accept()

    QTimer.singleShot(0, name_it)
    user.click(picker.save)
    assert picker.list.currentItem().text() == "Our goby (your own)"
    user.answering(lambda: user.click(picker.export), tmp_path / "goby")
    user.answering(lambda: user.click(picker.delete), "Delete")
    assert picker.chosen.file is None
    user.answering(lambda: user.click(picker.bring_in), tmp_path / "goby.holdfast")
    assert named("our goby").species.growth.r0 == 2.5
    user.click(picker.use)
    assert user.document.session.species.name == "Our goby"
