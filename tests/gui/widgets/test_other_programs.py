import os
import sys

from PySide6.QtGui import QDesktopServices


def test_the_reports_viewer_inherits_no_path_into_the_installed_app(user, monkeypatch, tmp_path):
    bundle, theirs = tmp_path / "app", str(tmp_path / "app-of-theirs")
    ours = {
        "QT_PLUGIN_PATH": str(bundle / "plugins"),
        "QML2_IMPORT_PATH": str(bundle / "qml"),
        "LD_LIBRARY_PATH": f"{bundle}{os.pathsep}{theirs}",
        "_PYI_PARENT_PROCESS_LEVEL": "1",
    }
    user.click(user.window.workspace.modes.buttons["report"])
    user.answering(lambda: user.click(user.window.report_dialog.save), tmp_path / "advice")
    user.settle()
    usual = {name: value for name, value in os.environ.items() if name not in ours}
    for name, value in ours.items():
        monkeypatch.setenv(name, value)
    inherited = {}
    monkeypatch.setattr(sys, "_MEIPASS", str(bundle), raising=False)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _url: inherited.update(os.environ))
    user.click(user.window.report_dialog.view)
    changed = {name for name in usual | inherited if usual.get(name) != inherited.get(name)}
    assert changed == {"LD_LIBRARY_PATH"} and inherited["LD_LIBRARY_PATH"] == theirs
    assert {name: os.environ[name] for name in ours} == ours
