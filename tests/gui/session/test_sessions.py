import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from engine import load_session


@pytest.fixture
def path(tmp_path):
    return tmp_path / ("Île &amp; b.holdfast" if sys.platform == "win32" else "Île & <b>.holdfast")


@pytest.fixture
def saved(root):
    return root / "tests" / "saved" / "format-1.holdfast"


def copies(home):
    return list((home / "state" / "recovery").glob("*.holdfast"))


def test_save_quit_and_reopen_to_the_same_state(launch, path):
    first = launch()
    first.choose("kernel", "Weibull")
    first.view("kernels")
    first.qtbot.keyClick(first.panel.views.plots["profile"].overlay_boxes["success"], Qt.Key.Key_Space)
    first.type("r0", "2.123456789012", enter=False)  # still being typed
    first.answering(lambda: first.press("Ctrl+S"), path.with_suffix(""))
    assert not first.window.isWindowModified()
    before, answer = first.window.workspace.snapshot(), first.settle()
    assert first.window.close()

    second = launch()
    second.window.start()
    assert second.window.workspace.snapshot() == before == load_session(path)
    assert second.settle() == answer
    assert second.row("r0").editor.text() == "2.123456789012"
    assert second.panel.views.plots["kernels"].isVisible()
    assert second.panel.views.plots["profile"].overlay_boxes["success"].isChecked()
    assert second.window.windowTitle().startswith(path.name)


def test_a_name_with_a_dot_still_gets_the_suffix(user, tmp_path):
    user.answering(lambda: user.press("Ctrl+Shift+S"), tmp_path / "Drift 2.5")
    assert user.document.path == tmp_path / "Drift 2.5.holdfast"


def test_open_new_and_recent_files(user, saved):
    user.answering(lambda: user.press("Ctrl+O"), saved)
    assert user.window.workspace.snapshot().single == load_session(saved).single
    assert user.row("retention").isVisible()
    user.press("Ctrl+N")
    assert (user.document.path, user.row("length").editor.text()) == (None, "35")
    user.menu("File", "Open Recent", "")  # the first
    assert user.document.path == saved


def test_dropping_a_file_opens_it(user, qtbot, saved):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(saved))])
    canvas = user.panel.views.plots["profile"].canvas
    place = canvas.mapTo(user.window, QPointF(100, 100))
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(
            place, Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        )
        QApplication.sendEvent(user.window.windowHandle(), event)
    qtbot.waitUntil(lambda: user.document.path == saved)


def test_unsaved_changes_are_never_dropped_unasked(user, path):
    user.type("length", "77", enter=False)
    assert "Save the changes" in user.answering(user.window.close, "Cancel")[0]
    user.answering(user.window.close, "Save", "Cancel")
    assert user.window.isVisible()
    user.answering(lambda: user.press("Ctrl+N"), "Save", path)
    assert (load_session(path).single.length, user.document.session.single.length) == (77, 35)
    user.type("length", "78")
    user.answering(user.window.close, "Don't Save")
    assert not user.window.isVisible()


@pytest.mark.parametrize(
    ("content", "cause"), [('{"single": {"le', "cut short"), ('{"format": 9}', "newer Holdfast")]
)
def test_a_bad_file_leaves_the_open_work_alone(user, path, content, cause):
    path.write_text(content)
    user.type("length", "77")
    message = user.answering(lambda: user.window.files.open(path), "OK")[0]
    assert path.name in message
    assert cause in message
    assert (user.document.session.single.length, user.document.history.count()) == (77, 1)


def test_a_failed_save_says_so_and_keeps_the_work(user, tmp_path):
    folder = tmp_path / "stick"
    folder.mkdir()
    user.answering(lambda: user.press("Ctrl+S"), folder / "a.holdfast")
    folder.rename(tmp_path / "unplugged")
    user.type("length", "77")
    assert "could not save" in user.answering(user.window.close, "Save", "OK")[1]
    assert user.window.isVisible()
    assert user.window.isWindowModified()


def test_autosave_is_offered_only_once_its_window_is_gone(launch, qtbot, home, path):
    first = launch()
    first.answering(first.window.files.save, path)
    first.type("length", "77")
    qtbot.waitUntil(lambda: bool(copies(home)))
    second = launch()
    second.answering(second.window.start)

    first.window.autosave._copy.lock.unlock()  # as when its process dies
    second.answering(second.window.start, "Decide Later")
    assert path.name in second.answering(second.window.start, "Recover")[0]
    assert (second.document.session.single.length, second.document.path) == (77, path)
    assert second.window.isWindowModified()
    assert len(copies(home)) == 1
    second.press("Ctrl+S")
    assert (copies(home), load_session(path).single.length) == ([], 77)


def test_two_windows_never_overwrite_each_other_unasked(user, launch, tmp_path):
    path = tmp_path / "reef.holdfast"
    user.answering(lambda: user.press("Ctrl+S"), path)
    other = launch()
    other.window.files.open(path)
    other.type("r0", "2")
    other.press("Ctrl+S")
    user.type("r0", "3")
    (question, _) = user.answering(lambda: user.press("Ctrl+S"), "Save a Copy…", tmp_path / "mine")
    assert "changed by another" in question
    assert [load_session(one).species.growth.r0 for one in (path, tmp_path / "mine.holdfast")] == [2, 3]


def leave_a_copy(home):
    path = home / "state" / "recovery" / "0123.holdfast"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text('{"single": {"length": 77}}')
    return path


@pytest.mark.parametrize("content", [b"", bytes(40), b"12\npython\nhalf-a-host-na"])
def test_a_copy_is_offered_though_a_power_cut_damaged_the_files_beside_it(user, home, content):
    copy = leave_a_copy(home)
    copy.with_suffix(".lock").write_bytes(content)
    copy.with_suffix(".origin").write_bytes(bytes(len(content)))
    assert "Untitled" in user.answering(user.window.start, "Recover")[0]
    assert user.document.session.single.length == 77


@pytest.mark.skipif(sys.platform == "win32", reason="there nothing can damage a lock that is held")
def test_a_living_window_keeps_its_copy_even_if_its_lock_cannot_be_read(user, launch, qtbot, home):
    user.type("length", "77")
    qtbot.waitUntil(lambda: bool(copies(home)))
    copies(home)[0].with_suffix(".lock").write_bytes(b"")
    second = launch()
    assert second.answering(second.window.start) == []


def test_a_file_sent_to_the_program_opens_in_the_window_used_last(user, launch, qtbot, saved):
    second = launch(user.window.another())
    third = launch(second.window.another())
    second.window.activateWindow()
    qtbot.waitUntil(second.window.isActiveWindow)
    user.window.family.open_in_front(saved)
    qtbot.waitUntil(lambda: second.document.path == saved)
    assert (user.document.path, third.document.path) == (None, None)


def test_a_file_or_an_error_that_reaches_a_closed_window_is_passed_on(user, launch, qtbot, saved):
    second = launch(user.window.another())
    user.window.family.open_soon(user.window, saved)
    user.window.close()
    qtbot.waitUntil(lambda: second.document.path == saved)
    assert user.document.path is None
    user.window.runner.crashed.emit(ValueError("unforeseen"))
    qtbot.waitUntil(second.window.error_dialog.isVisible)
    second.window.error_dialog.close()


def test_file_dialogs_start_beside_the_open_session(user, saved, monkeypatch):
    folders = []
    monkeypatch.setattr(QFileDialog, "exec", lambda dialog: folders.append(dialog.directory().path()))
    user.window.files.open(saved)
    user.menu("Course", "Open a Lesson File…")
    assert folders == [saved.parent.as_posix()]
