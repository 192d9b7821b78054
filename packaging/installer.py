"""Makes the installer for this system in dist/. `launch.py build` runs it, in the pinned environment."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import contents
import icons
import linux_packages
import macos_app
import windows_setup
from packaging.utils import canonicalize_name

from engine.base.about import VERSION

HERE = Path(__file__).resolve().parent
BUILD, DIST = HERE.parent / "build", HERE.parent / "dist"


def unpinned() -> list[str]:
    """The libraries for the app, and PyInstaller's, that are not at their version in constraints.txt."""
    lines = (line.partition("==") for line in (HERE / "constraints.txt").read_text("utf-8").splitlines())
    pins: dict[str, str] = {canonicalize_name(name): version for name, _, version in lines if version}
    used = contents.libraries() | contents.libraries("pyinstaller")
    return [f"{name} {one.version}" for name, one in used.items() if pins.get(name) != one.version]


def freeze() -> Path:
    """The folder with the app."""
    (BUILD / "made").mkdir(parents=True, exist_ok=True)
    icons.write(BUILD / "made")
    places = "--distpath", BUILD / "app", "--workpath", BUILD / "work"
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN", *places]
    subprocess.run(
        [*map(str, command), HERE / "holdfast.spec"], check=True, env=os.environ | {"PYTHONPATH": ""}
    )
    if sys.platform == "darwin":
        return BUILD / "app" / "Holdfast.app"
    app = BUILD / "app" / "holdfast"
    shutil.copy(BUILD / "made" / "THIRD-PARTY-LICENCES.txt", app)
    if sys.platform == "linux":
        linux_packages.strip(app)
    return app


def megabytes(path: Path) -> int:
    return round(sum(file.lstat().st_size for file in (path, *path.rglob("*"))) / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(prog="launch.py build", description=__doc__)
    parser.add_argument("--app-only", action="store_true", help="stop at the app's folder, in build/app")
    options = parser.parse_args()
    if wrong := unpinned():
        sys.exit(f"These are not the pinned versions: {', '.join(wrong)}. Delete .venv, and try again.")
    system = {"win32": windows_setup, "darwin": macos_app}.get(sys.platform, linux_packages)
    for tool, cure in system.missing_tools(options.app_only):
        sys.exit(f"Building needs {tool}. {cure}")
    made = [app := freeze()]
    if not options.app_only:
        DIST.mkdir(exist_ok=True)
        made += system.pack(app, DIST, VERSION, platform.machine().lower())
    for path in made:
        print(f"{megabytes(path):4} MB  {path}")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:  # its arguments may hold a password
        sys.exit(f"{Path(error.cmd[0]).name} failed with status {error.returncode}. Its message is above.")
