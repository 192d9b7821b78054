import os
import runpy
import shutil
import subprocess
import sys
import zipfile

import pytest

from gui import system_libraries

OPEN_THE_WINDOW = """
import sys
from PySide6.QtWidgets import QApplication
import engine, gui.shell.window, holdfast_resources
app = QApplication([])
window = gui.shell.window.Window()
assert "critical length" in window.manual.page.toPlainText()
assert "numba" not in sys.modules, "the window must not wait for numba"
print(engine.__file__, holdfast_resources.__file__, sep="\\n")
print(engine.run(window.workspace.snapshot())["single"].headline)
"""


def test_the_wheel_is_whole_and_works_outside_the_checkout(root, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        root, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    )
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    for folder, installed in (("engine", "engine"), ("gui", "gui"), ("resources", "holdfast_resources")):
        wanted, found = (
            {p.relative_to(top) for p in top.rglob("*.*")} for top in (source / folder, site / installed)
        )
        assert {path for path in wanted if "__pycache__" not in path.parts} == found
    assert "holdfast = gui.command:main" in next(site.glob("*.dist-info/entry_points.txt")).read_text()

    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", OPEN_THE_WINDOW], cwd=site, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    *files, headline = done.stdout.splitlines()
    assert all(file.startswith(str(site)) for file in files)
    assert headline == "This reserve is long enough."


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")
def test_without_rights_the_launcher_prints_the_exact_command(root, monkeypatch):
    launcher = runpy.run_path(str(root / "packaging" / "launch.py"))

    def load(name):
        if name == "libxcb-cursor.so.0":
            raise OSError(name)

    monkeypatch.setattr("ctypes.CDLL", load)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(shutil, "which", lambda name: name == "apt-get")
    assert launcher["install_system_libraries"](x11=True).endswith(
        "\n  sudo apt-get install -y libxcb-cursor0"
    )
    assert launcher["install_system_libraries"](x11=False) == ""
    monkeypatch.setattr(shutil, "which", lambda name: name == "dnf")
    assert system_libraries.advice(system_libraries.missing()).endswith("sudo dnf install -y xcb-util-cursor")


@pytest.mark.parametrize(
    ("version", "machine", "is_named"),
    [("13.6", "arm64", True), ("15.1", "x86_64", True), ("14.0", "arm64", False)],
)
def test_the_launcher_says_which_macs_the_libraries_need(root, monkeypatch, version, machine, is_named):
    launcher = runpy.run_path(str(root / "packaging" / "launch.py"))
    monkeypatch.setattr("platform.mac_ver", lambda: (version, (), machine))
    monkeypatch.setattr(sys, "platform", "darwin")
    assert ("macOS 14 or newer and Apple silicon" in launcher["why_pins_may_not_fit"]()) == is_named
