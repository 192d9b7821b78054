import json
import math

import pytest
from PySide6.QtCore import QPoint, Qt

from engine import load_session

RESERVES, HABITAT = "network.reserves", "network.habitat"
EXAMPLE = ((15, 39), (48, 68), (100, 112), (170, 195))


@pytest.fixture
def coast(user):
    user.tab("network")
    user.choose("layout", "My coast")
    user.settle()
    user.qtbot.wait(30)
    return user


def drag(user, key, *kilometres):
    strip = user.panel.editor.strip
    places = [QPoint(round(strip.x_of(km)), round(strip.lane(key).center().y())) for km in kilometres]
    user.qtbot.mousePress(strip, Qt.MouseButton.LeftButton, pos=places[0])
    for place in places[1:]:
        user.qtbot.mouseMove(strip, place)
    user.qtbot.mouseRelease(strip, Qt.MouseButton.LeftButton, pos=places[-1])
    return user.document.session.value(key)


def test_evenly_spaced_reserves_and_the_shared_species(user):
    user.type("r0", "2")
    found = user.tab("network")
    assert user.row("r0").editor.text() == "2"
    assert found.headline == "These reserves are wide enough and close enough."
    assert not user.panel.editor.isVisible()
    plot = user.view("by_width")
    for action in ("Move", "Press", "Release"):
        user.mouse(action, plot, 10, 100)
    assert not user.settle()["persists"]
    for name in ("by_spacing", "share", "species"):
        assert user.view(name).stale == ""


def test_a_width_above_the_spacing_is_explained_at_its_field(user):
    user.tab("network")
    user.type("width", "50")
    user.settle()
    assert "cannot be wider than the spacing" in user.row("width").complaint.text()
    user.type("period", "80")
    user.settle()
    assert (user.row("width").complaint.isVisible(), user.panel.answer.stale) == (False, "")


def test_draw_move_resize_and_delete_on_the_strip_and_undo_it_all(coast):
    assert not coast.row("width").isVisible()
    assert drag(coast, RESERVES, 210, 220, 230)[-1] == pytest.approx((210, 230), abs=1)
    # On the way it passes over a neighbour, which must survive.
    assert drag(coast, RESERVES, 106, 180, 150)[2:4] == ((144, 156), (170, 195))
    assert drag(coast, RESERVES, 15, 10, 5)[0] == (5, 39)
    assert drag(coast, HABITAT, 120, 125, 130)[0] == (0, 130)
    drag(coast, RESERVES, 58)
    coast.click(coast.panel.editor.delete)
    assert [row["start"].value for row in coast.settle().tables["reserves"]] == [5, 144, 170, 210]
    for _ in range(5):
        coast.press("Ctrl+Z")
    assert coast.document.session.network.reserves == EXAMPLE
    assert coast.panel.tables[RESERVES].model.rowCount() == 4


def test_overlapping_reserves_merge_with_a_notice(coast):
    assert drag(coast, RESERVES, 39, 45, 55)[0] == (15, 68)
    assert "merged" in coast.panel.editor.message.text()


def test_the_strip_by_buttons_and_keyboard(coast):
    coast.click(coast.panel.editor.add_reserve)
    assert len(coast.document.session.network.reserves) == 5
    coast.panel.editor.strip.setFocus()
    coast.press("Delete")
    assert coast.document.session.network.reserves == EXAMPLE
    coast.press("Shift+Right")
    assert coast.document.session.network.reserves[3] == (172, 197)
    coast.press("Down")
    coast.press("Delete")
    coast.press("Delete")
    coast.settle()
    assert "no habitat" in coast.panel.editor.message.text()
    coast.click(coast.panel.editor.add_habitat)
    coast.settle()
    assert coast.panel.answer.stale == ""


def test_the_table_shows_each_reserve_and_explains_a_reversed_one(coast):
    table = coast.panel.tables[RESERVES]
    held, loss = (
        coast.settle().tables["reserves"][0][name].text(3) for name in ("abundance", "growth_rate_loss")
    )
    assert [table.model.index(0, column).data() for column in range(8)] == [
        "Reserve 1",
        "15",
        "39",
        "24.0",
        "no",
        "62%",
        held,
        loss,
    ]
    coast.type_in_cell(table.grid, 2, 1, "200,5")
    assert "Reserve 3 starts at 200.5 km but ends at 112" in table.complaint.text()
    assert coast.panel.answer.stale == "Out of date: correct the input under “Reserves”."
    assert coast.document.session.network.reserves == EXAMPLE
    coast.type_in_cell(table.grid, 2, 2, "240")
    assert coast.document.session.network.reserves[-1] == (200.5, 240)
    assert not table.complaint.isVisible()
    coast.settle()
    assert table.model.index(3, 4).data() == "yes"


def test_choose_a_number_of_reserves_and_apply_it(coast):
    plot, before = coast.view("several"), coast.settle()
    for action in ("Move", "Press", "Release"):
        coast.mouse(action, plot, math.log10(3.1), 0.5)
    assert coast.settle() is before  # choosing changes no answer
    promised = plot.result.series[0].y[2]
    coast.click(coast.panel.apply)
    assert len(coast.document.session.network.reserves) == 3
    assert (coast.settle()["growth_rate"], coast.settle()["protected_length"]) == pytest.approx(
        (promised, 81), rel=1e-4
    )


def test_a_click_on_the_species_map_sets_both_inputs_as_one_step(coast):
    plot, steps = coast.view("species"), coast.document.history.count()
    for action in ("Move", "Press", "Release"):
        coast.mouse(action, plot, math.log10(30), math.log10(5))
    species = coast.document.session.species
    assert (species.dispersal.distance, species.growth.r0) == pytest.approx((30, 5), rel=0.03)
    assert coast.document.history.count() == steps + 1
    assert coast.settle()["persists"]


def test_a_coast_goes_through_save_load_and_run(coast, launch, holdfast, tmp_path):
    path = tmp_path / "coast.holdfast"
    drag(coast, RESERVES, 210, 220, 230)
    coast.view("several")
    coast.answering(lambda: coast.press("Ctrl+S"), path)
    assert load_session(path).sections == ("single", "network")  # Advection was never looked at
    shown, other = coast.settle(), launch()
    other.window.start(path)
    assert other.settle() == shown
    assert other.panel.views.plots["several"].isVisible()
    printed = json.loads(holdfast("run", path, "--json").stdout)["network"]
    assert (printed["catch"], len(printed["reserves"])) == (pytest.approx(shown["catch"]), 5)


def test_a_run_of_key_presses_passes_over_a_neighbour(coast):
    drag(coast, RESERVES, 106)
    for _ in range(60):
        coast.press("Shift+Right")
    reserves = coast.document.session.network.reserves
    assert reserves[:3] == (*EXAMPLE[:2], EXAMPLE[3])
    assert reserves[3][1] - reserves[3][0] == 12


def test_delete_in_one_table_leaves_the_other_lane_alone(coast):
    drag(coast, HABITAT, 60)
    coast.panel.tables[RESERVES].grid.setFocus()
    coast.press("Delete")
    assert len(coast.document.session.network.habitat) == 2


def test_a_new_reserve_lands_on_habitat(coast):
    before = coast.settle()["protected_length"]
    coast.click(coast.panel.editor.add_reserve)
    ((start, end),) = set(coast.document.session.network.reserves) - set(EXAMPLE)
    assert coast.settle()["protected_length"] == pytest.approx(before + end - start)


def test_a_macs_delete_key_removes_a_row_of_the_table(coast):
    grid = coast.panel.tables[RESERVES].grid
    grid.setCurrentIndex(grid.model().index(0, 0))
    coast.qtbot.keyClick(grid, Qt.Key.Key_Backspace)
    assert coast.document.session.network.reserves == EXAMPLE[1:]
