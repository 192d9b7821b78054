"""Start Holdfast from a checkout, with nothing but Python 3.11 or newer.

    python3 packaging/launch.py [FILE]             open the window
    python3 packaging/launch.py run FILE [--json]  print the answers
    python3 packaging/launch.py test [OPTIONS]     run the tests; options go to pytest
    python3 packaging/launch.py bench [NAMES]      run the benchmarks
    python3 packaging/launch.py build [--app-only] make this system's installer in dist/
    python3 packaging/launch.py lint               run ruff, mypy and import-linter

The first use installs everything into .venv. It reports on standard error, so that output stays clean.
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import platform
import runpy
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
VENV = Path(os.environ.get("HOLDFAST_VENV") or ROOT / ".venv").absolute()
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, env=environment) == 0


def as_administrator(command: list[str]) -> bool:
    """Run a package manager, if that needs no password."""
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if prefix and (not shutil.which("sudo") or subprocess.call([*prefix, "true"], stderr=subprocess.DEVNULL)):
        return False
    say(f"Running: {' '.join(command)}")
    if command[0] == "apt-get":
        succeeds(*prefix, "apt-get", "update", "-qq")
    return succeeds(*prefix, *command)


def install_system_libraries(x11: bool) -> str:
    """Returns advice if some are still missing."""
    system = runpy.run_path(str(ROOT / "gui" / "system_libraries.py"))
    missing = system["missing"](x11)
    if missing and (command := system["install_command"](missing)) and as_administrator(command):
        return ""
    return system["advice"](missing) if missing else ""


@contextmanager
def one_launcher_at_a_time() -> Iterator[None]:
    with VENV.with_name(VENV.name + ".lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def create_environment() -> None:
    if importlib.util.find_spec("ensurepip") is None:  # Debian and Ubuntu package it apart
        command = ["apt-get", "install", "-y", f"python3.{sys.version_info.minor}-venv"]
        if not (shutil.which("apt-get") and as_administrator(command)):
            sys.exit(f"Python's venv module is incomplete. Install it with:\n  sudo {' '.join(command)}")
    if VENV.exists() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} is not a virtual environment. Set HOLDFAST_VENV to a new folder.")
    if not succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit(f"Could not make a virtual environment in {VENV}. Set HOLDFAST_VENV to another folder.")


def why_pins_may_not_fit() -> str:
    """What is known to rule out the pinned versions here, or else the usual causes."""
    if sys.platform == "darwin":
        version, _, machine = platform.mac_ver()
        if machine != "arm64" or int(version.partition(".")[0] or 0) < 14:
            return (
                "Holdfast's libraries need macOS 14 or newer and Apple silicon, and this Python is on "
                f"macOS {version}, {machine}."
            )
    return "Check the network, and use Python 3.11."


def install(extra: str) -> None:
    """Bring the environment up to date. A stamp file makes this free when nothing has changed."""
    recipe = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    stamp = VENV / f"installed-{extra or 'app'}-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if stamp.exists() and PYTHON.exists():
        return
    with one_launcher_at_a_time():
        if stamp.exists() and PYTHON.exists():
            return
        say("Installing Holdfast's libraries. This needs the network once, and takes a minute or two.")
        if not (PYTHON.exists() and any(VENV.glob(f"installed-*{stamp.name[-16:]}"))):
            create_environment()
        target = f"{ROOT}[{extra}]" if extra else str(ROOT)
        pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--prefer-binary", "--editable", target]
        if not succeeds(*pip, "--constraint", CONSTRAINTS):
            failure = f"The tested versions of the libraries could not be installed. {why_pins_may_not_fit()}"
            if extra == "build":
                sys.exit(failure)
            say(f"{failure} Trying the nearest that fit.")
            if not succeeds(*pip):
                sys.exit(f"The libraries could not be installed. {why_pins_may_not_fit()}")
        stamp.touch()


def lint() -> int:
    checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
    statuses = [subprocess.call([PROGRAMS / tool, *options], cwd=ROOT) for tool, *options in checks]
    return int(any(statuses))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file must explain itself to an older Python)
        sys.exit(f"Holdfast needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    task = arguments[0] if arguments else ""
    try:
        install(task if task in ("test", "lint", "build") else "")
    except OSError as error:
        sys.exit(f"Could not install into {VENV}: {error.strerror}. Copy Holdfast to a folder of your own.")
    if task == "lint":
        return lint()
    if task == "bench":
        return subprocess.call([PYTHON, ROOT / "tests" / "benchmarks" / "bench.py", *arguments[1:]], cwd=ROOT)
    if task == "build":
        if advice := install_system_libraries(x11=True):  # some of them go into the app
            sys.exit(advice)
        return subprocess.call([PYTHON, ROOT / "packaging" / "installer.py", *arguments[1:]], cwd=ROOT)
    if task == "test":
        # The window under a real X server needs more libraries; without them that one test is skipped.
        if install_system_libraries(x11=True) and (advice := install_system_libraries(x11=False)):
            sys.exit(advice)
        return subprocess.call(
            [PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:]], cwd=ROOT
        )
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if has_display and task not in ("run", "import", "report", "-h", "--help", "--version"):
        install_system_libraries(x11=True)  # if it may not, the command itself says what to install
    command = [str(PYTHON), "-P", "-m", "gui", *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
