import json
import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from engine import load_session


@pytest.fixture
def larvae(user):
    user.tab("stages")
    return user


@pytest.fixture
def swimmers(larvae):
    larvae.qtbot.keyClick(larvae.panel.input_chain()[0], Qt.Key.Key_Down)
    larvae.settle()
    return larvae


def turn_to(user, page):
    bar = user.panel.editor.pages
    user.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(page).center())


def test_a_bad_cell_is_explained_there_and_waits_for_its_neighbour(larvae):
    editor, before = larvae.panel.editor, larvae.settle()
    assert "species.growth.r0" not in larvae.panel.sidebar.species.rows
    larvae.type_in_cell(editor.table, 1, 1, "0,9")
    assert 'Survival out of "Juveniles" (column 2) adds up to 1.2' in editor.message.text()
    assert editor.model.index(1, 1).data() == "▲ 0,9"
    assert "Out of date" in larvae.panel.answer.stale
    larvae.type_in_cell(editor.table, 2, 1, "0.1")
    assert [row[1] for row in larvae.document.session.stages.survival] == [0, 0.9, 0.1]
    assert larvae.settle() != before
    larvae.type_in_cell(editor.table, 0, 0, "-1")
    assert "Row 1, column 1" in editor.message.text()
    larvae.press("Esc")
    assert (editor.model.index(0, 0).data(), larvae.panel.answer.stale) == ("0", "")


def test_add_rename_move_remove_and_undo(larvae):
    editor, start = larvae.panel.editor, larvae.document.session.stages
    rate = larvae.settle()["growth_rate"]
    larvae.click(editor.add)
    turn_to(larvae, 2)
    larvae.type_in_cell(editor.table, 3, 0, "<b>Old</b>")
    larvae.type_in_cell(editor.table, 2, 1, "5")
    assert larvae.settle()["growth_rate"] < rate
    assert "<b>Old</b>" in larvae.view("profile").legend.entries
    larvae.click(editor.remove)
    assert larvae.document.session.stages.names == ("Recruits", "Juveniles", "<b>Old</b>")
    assert len(editor.diagram.arrows) == 3
    for _ in range(4):
        larvae.press("Ctrl+Z")
    assert (larvae.document.session.stages, editor.model.rowCount()) == (start, 3)


def test_paste_a_declining_life_cycle(larvae):
    editor = larvae.panel.editor
    QApplication.clipboard().setText("\tCalf\tAdult\nCalf\t0\t0\nAdult\t0.5\t0.6\n")
    larvae.click(editor.paste)
    assert larvae.document.session.stages.names == ("Calf", "Adult")
    turn_to(larvae, 1)
    QApplication.clipboard().setText("0\t0,5\n0\t0\n")
    editor.table.setFocus()
    larvae.press("Ctrl+V")
    assert "declines even with no loss of larvae" in larvae.settle().headline
    QApplication.clipboard().setText("0\t1\n0\n")
    larvae.click(editor.paste)
    assert "Row 2 has 1 entries" in editor.message.text()
    assert larvae.document.session.stages.fecundity == ((0, 0.5), (0, 0))


@pytest.mark.parametrize("count", [3, 100])
def test_every_view_draws(larvae, count):
    rows = (
        "\t".join("0.8" if to == min(origin + 1, count - 1) else "0" for origin in range(count))
        for to in range(count)
    )
    QApplication.clipboard().setText("\n".join(rows))
    larvae.click(larvae.panel.editor.paste)
    assert len(larvae.settle().tables["stages"]) == count
    for name in larvae.panel.views.pages:
        assert larvae.view(name).stale == ""
        assert not larvae.panel.grab().isNull()


def test_swimmers_have_paired_rates_and_no_species(swimmers):
    assert swimmers.panel.section == "mobile"
    assert not swimmers.panel.sidebar.species.isVisible()
    before = swimmers.settle()["yield"]
    swimmers.row("fecundity.reserve").editor.setFocus()
    swimmers.press("Tab")
    assert swimmers.row("fecundity.fished").editor.hasFocus()
    swimmers.type("fecundity.fished", "-3")
    assert swimmers.row("fecundity.fished").complaint.isVisible()
    assert "Out of date" in swimmers.panel.answer.stale
    swimmers.type("fecundity.fished", "3")
    assert swimmers.settle()["yield"] < before
    swimmers.qtbot.keyClick(swimmers.row("optimise").editor, Qt.Key.Key_Space)
    assert "best_yield" not in swimmers.settle().results


def test_a_click_on_the_yield_map_sets_the_design_at_the_same_total_length(swimmers):
    plot, best = swimmers.view("map"), swimmers.settle()
    for action in ("Move", "Press", "Release"):
        swimmers.mouse(action, plot, best["best_reserve_length"], math.log10(best["best_harvest_rate"]))
    mobile = swimmers.document.session.mobile
    assert mobile.reserve_length + mobile.fished_length == pytest.approx(20)
    assert swimmers.settle()["yield"] == pytest.approx(best["best_yield"], rel=1e-3)
    assert swimmers.document.history.count() == 1
    for name in swimmers.panel.views.pages:
        assert swimmers.view(name).stale == ""
    assert "Damages habitat" in swimmers.panel.views.pages["responses"].page.toPlainText()


def test_an_engine_complaint_unfolds_its_advanced_field(swimmers):
    swimmers.type("adults.diffusion.fished", "900")
    swimmers.settle()
    assert swimmers.row("max_diffusion").complaint.isVisible()


def test_both_models_go_through_save_load_and_run(swimmers, launch, holdfast, tmp_path):
    path = tmp_path / "fish.holdfast"
    swimmers.type("harvest_rate", "2")
    swimmers.answering(lambda: swimmers.press("Ctrl+S"), path)
    assert load_session(path).sections == ("single", "stages", "mobile")
    shown, other = swimmers.settle(), launch()
    other.window.start(path)
    assert (other.panel.section, other.settle()) == ("mobile", shown)
    printed = json.loads(holdfast("run", path, "--json").stdout)
    assert printed["mobile"]["yield"] == pytest.approx(shown["yield"])
    assert printed["stages"]["stages"][2]["name"] == "Adults"


def test_a_draft_is_undone_by_itself_and_never_dropped_unasked(larvae, tmp_path):
    editor = larvae.panel.editor
    larvae.type_in_cell(editor.table, 1, 0, "abc")
    assert "unfinished" in larvae.answering(lambda: larvae.press("Ctrl+N"), "Go Back")[0]
    larvae.answering(lambda: larvae.press("Ctrl+S"), tmp_path / "a.holdfast", "Go Back")
    assert not (tmp_path / "a.holdfast").exists()
    larvae.click(editor.take_back)
    larvae.type_in_cell(editor.table, 1, 0, "0.35")
    larvae.type_in_cell(editor.table, 0, 0, "abc")
    larvae.press("Ctrl+Z")
    assert [editor.model.index(row, 0).data() for row in (0, 1)] == ["0", "0.35"]


@pytest.mark.parametrize("key", [Qt.Key.Key_Delete, Qt.Key.Key_Backspace])
def test_either_delete_key_clears_a_cell(larvae, key):
    editor = larvae.panel.editor
    editor.table.setCurrentIndex(editor.model.index(1, 1))
    larvae.qtbot.keyClick(editor.table, key)
    assert larvae.document.session.stages.survival[1][1] == 0
