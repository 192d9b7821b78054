"""From a user's tables to a report, by mouse."""

import numpy as np
import pypdf
import pytest
from PySide6.QtWidgets import QApplication

import engine

RESERVES = "name,type,lat_south,lat_north\nA,SMR,34.0,34.3\nB,SMCA,34.25,34.6\nC,SMR,35.0,35.1\n"
DISTANCES = np.random.default_rng(2).exponential(8, 60)


def open_table(user, path):
    user.click(user.window.workspace.modes.buttons["import"])
    dialog = user.window.import_dialog
    user.answering(lambda: user.click(dialog.open_file), path)
    user.settle()
    return dialog


def paste_table(user, text):
    QApplication.clipboard().setText(text)
    user.click(user.window.workspace.modes.buttons["import"])
    user.click(user.window.import_dialog.paste)
    user.settle()
    return user.window.import_dialog


def pin(user, name, note=""):
    user.click(user.window.workspace.modes.buttons["pin"])
    dialog = QApplication.activeModalWidget()
    user.qtbot.keyClicks(dialog.name, name)
    user.qtbot.keyClicks(dialog.note, note)
    user.click(dialog.buttons.buttons()[0])
    return dialog


def give_range(user, label, low, high):
    user.click(user.window.workspace.modes.buttons["uncertainty"])
    page = user.panel.studies["uncertainty"]
    user.select(page.add, label)
    fields = list(page.rows.values())[-1].fields
    user.type_in(fields.low, low)
    user.type_in(fields.high, high)
    user.settle()
    return page


def test_from_tables_to_a_report(user, tmp_path):
    (tmp_path / "mpas.csv").write_text(RESERVES)
    (tmp_path / "fish.csv").write_text(
        "year;dist_km\n" + "".join(f"2012;{km}\n" for km in DISTANCES).replace(".", ",")
    )

    dialog = open_table(user, tmp_path / "mpas.csv")
    assert (
        dialog.options.first_unit.currentText() == "degrees of latitude"
        and "approximate" in dialog.notes.text()
    )
    user.click(dialog.confirm)
    assert user.settle().detail.startswith("2 reserves protect 77.7 km")

    dialog = open_table(user, tmp_path / "fish.csv")
    assert "biased" in dialog.notes.text() and len(dialog.preview_pane.ranking.result.rows) == 9
    user.select(dialog.options.kernel, "Laplace")
    user.settle()
    user.click(dialog.confirm)
    assert user.document.session.species.dispersal.distance == pytest.approx(DISTANCES.mean(), rel=1e-5)
    kept = user.settle()["growth_rate"] / 1.5

    found = give_range(user, "Offspring per adult (r0)", "1", "4").findings.result.answer
    assert found["value"] == pytest.approx(kept * 4**0.1, rel=0.01)
    assert found["succeeds"] == pytest.approx(1 + np.log(kept) / np.log(4), abs=0.005)

    pin(user, "All areas", "Both types closed")
    dialog = open_table(user, tmp_path / "mpas.csv")
    user.select(dialog.options.filter, "type")
    user.tick(dialog.options.values, 1)
    user.settle()
    assert "Left out row 3: filtered out" in dialog.notes.text()
    user.click(dialog.confirm)
    user.click(user.window.workspace.modes.buttons["compare"])
    user.settle()
    rows = {label: cells for label, *cells in user.panel.studies["compare"].table.result.rows}
    assert rows["Habitat protected, km"] == ["44.37", "77.65"]

    user.click(user.window.workspace.modes.buttons["report"])
    report = user.window.report_dialog
    user.answering(lambda: user.click(report.save), tmp_path / "advice")
    user.settle()
    assert report.message.text().startswith("Saved “advice.pdf”")
    text = " ".join(
        " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "advice.pdf").pages).split()
    )
    for words in (
        "persists on this coast",
        "in 90% of cases",
        "Both types closed",
        "Figure 3.",
        "Method",
        "Reimer",
    ):
        assert words in text
    for words in ('From "mpas.csv"', "type is smr", "north of the equator", "bootstrap interval"):
        assert words in text
    assert "changed since" not in text and "Random seed: 1" in text and engine.__version__ in text


def test_columns_and_units_are_the_users_to_choose(user):
    dialog = paste_table(user, "site\ta\tb\tc\nX\t1000\t7\t500")
    assert "Choose one column" in dialog.summary.text()
    options = dialog.options
    for box, label in (
        (options.first, "a"),
        (options.row_gives, "A start and a length"),
        (options.second, "c"),
        (options.first_unit, "metres"),
        (options.second_unit, "metres"),
    ):
        user.select(box, label)
        user.settle()
    user.click(dialog.confirm)
    assert user.document.session.network.reserves == ((1, 1.5),)


def test_nothing_to_paste_changes_nothing(user):
    dialog = paste_table(user, "")
    assert "nothing in it" in dialog.summary.text() and not dialog.confirm.isEnabled()
    dialog.reject()
    assert not user.document.modified and user.window.status.activity.text() == "Up to date."


def test_a_low_end_above_the_high_one_waits_for_it(user):
    page = give_range(user, "Dispersal distance (d), km", "50", "")
    assert page.findings.stale and not user.panel.answer.stale
    user.type_in(page.rows["species.dispersal.distance"].fields.high, "500")
    user.settle()
    assert page.findings.result.answer["succeeds"] == 0 and not page.findings.stale
    user.click(page.rows["species.dispersal.distance"].remove)
    assert user.document.session.uncertainty.of_species() == ()


def test_sweeping_any_result(user):
    user.click(user.window.workspace.modes.buttons["sweep"])
    page = user.panel.studies["sweep"]
    user.select(page.input, "Capacity (K), per km")
    user.select(page.result, "Long-run abundance")
    abundance = user.settle()["abundance"]
    series = page.plot.result.series[0]
    assert series.y == pytest.approx(series.x * abundance / 500)


def test_scenarios_overlay_restore_and_reopen(user, launch, tmp_path):
    pin(user, "<b>Now", "why")
    user.type("r0", "3")
    user.settle()
    assert "<b>Now: needs 27.0 km" in user.panel.views.pages["abundance"].legend.entries
    again = pin(user, "<b>Now")
    assert "already a scenario" in again.message.text()
    again.reject()
    user.click(user.window.workspace.modes.buttons["compare"])
    page = user.panel.studies["compare"]
    user.tick(page.list, 0)
    assert not user.document.session.scenarios[0].on_plots
    user.answering(lambda: user.press("Ctrl+S"), tmp_path / "kept")

    other = launch()
    other.window.files.open(tmp_path / "kept.holdfast")
    page = other.panel.studies["compare"]
    assert page.isVisible() and page.note.text() == "why"
    other.click(page.restore)
    assert other.document.session.species.growth.r0 == 1.5
    other.click(page.delete)
    assert other.document.session.scenarios == ()
