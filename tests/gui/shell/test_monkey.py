"""Thousands of seeded actions while jobs are running. HOLDFAST_MONKEY sets another seed."""

import gc
import os
import random
import threading
from collections import Counter
from dataclasses import asdict

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import engine
from engine.base.progress import finished
from engine.settings import SECTIONS
from engine.studies import overlay
from engine.studies.verdict import answer_across_ranges
from gui.session.document import example
from gui.studies.modes import MODES
from gui.widgets.fields import ChoiceField, NumberField

ROUNDS = 8
STEPS = 250
WEIGHTS = {
    "edit": 30,
    "tab": 8,
    "view": 10,
    "mode": 4,
    "undo": 8,
    "redo": 4,
    "cancel": 5,
    "reopen": 2,
    "pin": 2,
    "study": 3,
}


def act(user, rng, saved):
    window, panel, session = user.window, user.panel, user.document.session
    rows = [row for form in panel.forms for row in form.rows.values() if row.editor.isVisible()]
    row = rng.choice(rows)
    (kind,) = rng.choices(list(WEIGHTS), WEIGHTS.values())
    if kind == "edit" and isinstance(row.editor, NumberField):
        value = (session.value(row.key) or 1) * rng.uniform(0.7, 1.4)
        user.type_in(
            row.editor, rng.choice([f"{value:.3g}"] * 9 + ["", "x", "-1", "1e99"]), rng.random() < 0.9
        )
    elif kind == "edit":
        if isinstance(row.editor, ChoiceField):
            user.select(row.editor, row.editor.itemText(rng.randrange(min(row.editor.count(), 3))))
        else:
            user.click(row.editor)
    elif kind == "tab":
        window.workspace.show_section(rng.choice(list(SECTIONS)))
    elif kind == "view":
        panel.views.show_view(rng.choice(list(panel.views.pages)))
    elif kind == "mode":
        user.click(window.workspace.modes.buttons[rng.choice([*MODES, "plots", "plots"])])
    elif kind == "undo":
        user.document.history.undo()
    elif kind == "redo":
        user.document.history.redo()
    elif kind == "cancel":
        user.click(window.status.button)
    elif kind == "reopen":
        user.document.replace(engine.load_session(saved), saved)
    elif kind == "pin" and len(session.scenarios) < 2:
        user.document.apply(session.pinned(str(rng.random())), "Pin")
    elif kind == "study" and row.key in session.numbers_of(panel.section):
        mode = rng.choice(["uncertainty", "sweep"])
        if mode == "sweep" or row.key in session.rangeable_numbers_of(panel.section):  # as the menu offers
            panel.study_wanted.emit(mode, row.key)
    user.qtbot.wait(rng.choice([0, 0, 1, 12]))


def settle_answer(user):
    task = user.panel.live_answer.task
    user.qtbot.waitUntil(lambda: task.state != "running", timeout=120_000)


def check_what_looks_fresh(user, checked):
    """Whatever is not marked as stale belongs to the present inputs. Each comparison is counted."""
    panel, session = user.panel, user.document.session
    if not panel.answer.stale:
        question = session.question(panel.section)
        expected = finished(answer_across_ranges(question, panel.section, session.uncertainty, sparing=True))
        assert panel.answer.result == expected
        checked["answers"] += 1
    for name, page in panel.views.pages.items():
        if page.isVisible() and not page.stale:
            uses = panel.model.view(name).uses or name
            question = session.question(panel.section, uses)
            assert panel.views.lives[name]._started[0] == question
            if panel.views.lives[name].task.state == "done":
                expected = finished(
                    overlay.view(
                        question,
                        panel.section,
                        name,
                        session.others(panel.section, uses),
                        panel.views.shortcuts,
                    )
                )
                np.testing.assert_equal(asdict(page.result), asdict(expected))
                checked["views"] += 1


def assert_fresh_means_right(user, checked):
    """First as the monkey left it, and then with every excuse for staleness taken away."""
    panel, workspace = user.panel, user.window.workspace
    panel.commit_typing()
    workspace.show_mode("plots")
    settle_answer(user)
    user.window.runner.cancel_all()
    check_what_looks_fresh(user, checked)

    panel.follow(afresh=True)  # drops the text that was refused
    workspace.resume()
    user.qtbot.waitUntil(lambda: not user.window.runner.running, timeout=120_000)
    if panel.live_answer.task.problem:  # inputs that do not fit each other have no answer
        assert panel.answer.stale
    else:
        assert not panel.answer.stale
        check_what_looks_fresh(user, checked)
        checked["rounds"] += 1


def test_no_crash_no_stale_result_and_no_growth(user, tmp_path):
    rng, saved, sizes = random.Random(int(os.environ.get("HOLDFAST_MONKEY", 1))), tmp_path / "a.holdfast", []
    engine.save_session(
        example().changed("uncertainty.cases", 16).changed("extinction.replicates", 200), saved
    )
    for section in SECTIONS:  # open everything once, so that what follows is growth and not first use
        user.window.workspace.show_section(section)
        for mode in MODES:
            user.window.workspace.show_mode(mode)
        for plot in user.panel.views.plots.values():
            assert plot.canvas
    checked = Counter()
    for _ in range(ROUNDS):
        for _ in range(STEPS):
            act(user, rng, saved)
        assert_fresh_means_right(user, checked)
        user.document.replace(engine.load_session(saved), saved)
        user.window.runner.cancel_all()
        user.qtbot.waitUntil(lambda: not user.window.runner.busy, timeout=60_000)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
        sizes.append((len(QApplication.allWidgets()), len(gc.get_objects())))
        assert not [thread for thread in threading.enumerate() if "helper" in thread.name]
        assert sum("worker" in thread.name for thread in threading.enumerate()) <= 5
    (widgets, objects), (last_widgets, last_objects) = sizes[ROUNDS // 2 - 1], sizes[-1]
    assert last_widgets < 1.05 * widgets and last_objects < 1.1 * objects, sizes
    assert (
        checked["rounds"] > ROUNDS / 2 and min(checked["answers"], checked["views"]) >= checked["rounds"]
    ), checked


MAP_ROUNDS = 2
MAP_STEPS = 50
Key = Qt.Key
MAP_KEYS = (Key.Key_Return, Key.Key_Space, Key.Key_Escape, Key.Key_Delete, Key.Key_PageDown, Key.Key_N)
MAP_KEYS += (Key.Key_Left, Key.Key_Up, Key.Key_Plus, Key.Key_Minus)
MAP_PAGES = ("species", "reserves", "recovery", "monitoring", "climate", "chance", "risk", "design")
MAP_WEIGHTS = {"mouse": 30, "key": 10, "tool": 10, "page": 12, "button": 14, "other": 24}


def small_map():
    x, y = (one.ravel() for one in np.mgrid[0:8:2, 0:6:2])
    seascape = {
        "sites": {"x": x, "y": y, "cell": 2, "habitat": (x + 2 * y) % 5},
        "reserves": [{"name": "Bay", "shape": [[[1, 1], [4, 1], [4, 3], [1, 3]]]}],
        "stocks": [{}, {"harvest": 0.5}],
        "years": 10,
        "range": {"south": 0, "north": 5, "speed": 0.2},
        "chance": {"recruitment_sd": 0.5, "runs": 50},
        "design": {},
    }
    return engine.Session.from_dict({"seascape": seascape, "uncertainty": {"cases": 16}})


def close_any_dialog():
    """Enter asks for a reserve's new name."""
    if dialog := QApplication.activeModalWidget():
        dialog.accept()


def act_on_a_map(user, rng, saved, kind=None):
    panel = user.panel
    shown = panel.views.left.currentWidget()
    canvas = shown.canvas if shown in panel.maps.values() and shown.isVisible() else None
    kind = kind or rng.choices(list(MAP_WEIGHTS), MAP_WEIGHTS.values())[0]
    if kind == "mouse" and canvas:
        window = user.window.windowHandle()
        spots = (
            QPointF(*(side * rng.uniform(0.2, 0.8) for side in canvas.size().toTuple())) for _ in range(3)
        )
        start, *path = (canvas.mapTo(user.window, spot.toPoint()) for spot in spots)
        path = path[: rng.randrange(3)]
        QTest.mousePress(window, Qt.MouseButton.LeftButton, pos=start)
        for spot in path:
            QTest.mouseMove(window, spot)
        if rng.random() < 0.15:  # in the middle of the drag
            user.document.history.undo()
        QTest.mouseRelease(window, Qt.MouseButton.LeftButton, pos=[start, *path][-1])
    elif kind == "key" and canvas:
        (timer := QTimer(interval=10, timeout=close_any_dialog)).start()
        user.qtbot.keyClick(canvas, rng.choice(MAP_KEYS))
        timer.stop()
    elif kind == "tool":
        tools = panel.design_map if shown is panel.design_map else panel.editor
        user.click(rng.choice(list(tools.buttons.values())))
    elif kind == "page":
        panel.views.show_view(rng.choice([*MAP_PAGES, "species", "species", "design", "design"]))
        search = panel.design.live.task
        user.qtbot.waitUntil(
            lambda: search.state != "running" or panel.design.apply.isEnabled(), timeout=60_000
        )
    elif kind == "button":
        future, design = panel.sidebar.future, panel.design
        buttons = [future.moves, future.chance, future.catastrophes, design.apply, design.pin, design.stop]
        buttons += [offer.button for offer in (design.offer, *panel.future.offers.values())]
        usable = [one for one in buttons if one.isVisible() and one.isEnabled()]
        rng.choice(usable or [future.moves]).click()
    else:
        act(user, rng, saved)
        user.window.workspace.show_section("seascape")
        user.window.workspace.show_mode("plots")
    user.qtbot.wait(rng.choice([0, 0, 1, 12]))


@pytest.mark.usefixtures("usual_font")
def test_a_seascape_with_its_tools_its_future_and_its_design(user, tmp_path):
    rng, saved = random.Random(int(os.environ.get("HOLDFAST_MONKEY", 1))), tmp_path / "a.holdfast"
    engine.save_session(small_map(), saved)
    checked, maps = Counter(), set()
    for _ in range(MAP_ROUNDS):
        user.document.replace(engine.load_session(saved), saved)
        user.tab("seascape")
        user.view("species")
        user.click(user.panel.editor.buttons["Paint"])
        # Which buttons are usable depends on timing, so a seed alone may never reach an editing tool.
        for kind in ["mouse"] * 5 + [None] * MAP_STEPS:
            act_on_a_map(user, rng, saved, kind)
            seascape = user.document.session.seascape
            maps.add((seascape.sites, seascape.reserves))
        user.panel.views.show_view(rng.choice(MAP_PAGES[:-1]))  # a whole search would take too long
        assert_fresh_means_right(user, checked)
        engine.save_session(user.document.session, tmp_path / "b.holdfast")
        assert engine.load_session(tmp_path / "b.holdfast").seascape == user.document.session.seascape
    assert checked["rounds"] and len(maps) > MAP_ROUNDS, (checked, len(maps))
