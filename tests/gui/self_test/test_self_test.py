import subprocess
import sys

import pytest
from PySide6.QtGui import QAction

from gui.self_test import checks
from gui.self_test.dialog import SelfTestDialog
from gui.self_test.known_cases import KNOWN_CASES

OPEN_AS_MACOS_DOES = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from gui.shell import application

def start(first, _path):
    window = first
    if sys.argv[2] == "closed":
        window = first.another()
        first.close()
        first.document.changed.connect(window.close)
    window.document.changed.connect(lambda: (print(window.document.session.single.length), window.close()))
    application.Application.sendEvent(application.Application.instance(), QFileOpenEvent(sys.argv[1]))

application.Window.start = start
application.run_window(None, "")
"""


def test_the_command_passes_and_compiles_nothing_twice(holdfast, home):
    done = holdfast("self-test", QT_QPA_PLATFORM="offscreen")
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith(f"in this launch: 0\n{len(checks.CHECKS)} passed, 0 failed\n")
    assert not (home / "config").exists()


def test_from_the_menu_a_wrong_value_fails_and_the_users_work_stays(user, monkeypatch):
    monkeypatch.setitem(KNOWN_CASES, "single", KNOWN_CASES["single"]._replace(value=2.71))
    for name in list(checks.CHECKS)[2:]:
        monkeypatch.delitem(checks.CHECKS, name)
    user.type("r0", "2")
    next(one for one in user.window.findChildren(QAction) if "Self-Test" in one.text()).trigger()
    dialog = user.window.findChild(SelfTestDialog)
    with user.qtbot.waitSignal(dialog.test.ended, timeout=60_000):
        user.qtbot.waitUntil(lambda: dialog.test.window is not None)
        runner = dialog.test.window.runner
    assert "FAILED  Single reserve: 2.70204 km, but it should be 2.71" in dialog.lines.toPlainText()
    assert "wrong" in dialog.verdict.text() and user.document.session.species.growth.r0 == 2
    runner.wait()


@pytest.mark.parametrize("first_window", ["open", "closed"])
def test_a_file_open_event_opens_the_session(tmp_path, first_window):
    (path := tmp_path / "reef.holdfast").write_text('{"single": {"length": 12}}')
    command = [sys.executable, "-c", OPEN_AS_MACOS_DOES, path, first_window]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout.split() == ["12.0"], done.stderr


def test_the_words_of_pythons_own_command_are_no_documents(tmp_path):
    (path := tmp_path / "reef.holdfast").write_text('{"single": {"length": 12}}')
    (tmp_path / "launched.py").write_text(
        OPEN_AS_MACOS_DOES.replace(
            "    window.document.changed.connect(lambda",
            "    application.Application.instance().file_wanted.connect(lambda path: print(path.name))\n"
            "    application.Application.sendEvent(application.Application.instance(), "
            "QFileOpenEvent('launched'))\n"
            "    window.document.changed.connect(lambda",
        )
    )
    command = [sys.executable, "-m", "launched", path, "open"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=tmp_path)
    assert sorted(done.stdout.split()) == ["12.0", "reef.holdfast"], done.stderr
