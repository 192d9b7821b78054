"""The `holdfast` command. It imports Qt only once it knows that a window is wanted and possible."""

import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from engine import __version__
from engine.cli import Parser, refuse
from gui import system_libraries

WITHOUT_A_WINDOW = 'To get the answers without a window, use "holdfast run FILE".'


_INTERRUPTED = 130  # the shell's status for a program ended by Ctrl+C

# Each command as "module:function". It is imported only when used.
_COMMANDS = {
    "run": "engine.cli.run:run_command",
    "import": "engine.cli.import_table:import_command",
    "species": "engine.cli.species:species_command",
    "self-test": f"{__name__}:self_test_command",
    "report": "gui.report.command:report_command",
}
_USAGE = """holdfast [FILE]
       holdfast run FILE [--json]
       holdfast import reserves|habitat|matrix|distances FILE [--column NAME]
       holdfast import seascape --out FILE (--sites FILE | --habitat FILE) ...
       holdfast species [NAME]
       holdfast report FILE OUT
       holdfast self-test"""


def _write_utf8() -> None:
    """Redirected output would take the system's code page, which on Windows has no Ŝ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # a file's name may be any bytes


def main(arguments: Sequence[str] | None = None) -> int:
    _write_utf8()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments and arguments[0] in _COMMANDS:
        module, function = _COMMANDS[arguments[0]].split(":")
        try:
            status: int = getattr(importlib.import_module(module), function)(arguments[1:])
            sys.stdout.flush()
            return status
        except KeyboardInterrupt:
            return _INTERRUPTED
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
    parser = Parser(
        "holdfast",
        f"How large and how close must marine reserves be? Opens the window. {WITHOUT_A_WINDOW}",
        usage=_USAGE,
    )
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="a .holdfast session to open")
    parser.add_argument("--version", action="version", version=f"Holdfast {__version__}")
    options = parser.parse_args(arguments)
    if obstacle := _obstacle():
        return refuse(f"{obstacle}\n{WITHOUT_A_WINDOW}")

    from gui.shell.application import run_window

    return run_window(options.file, WITHOUT_A_WINDOW)


def self_test_command(arguments: Sequence[str]) -> int:
    about = (
        "Work every tab in a real window and compare with known values. Exits with 0 if all is well, else 1."
    )
    Parser("holdfast self-test", about, allow_abbrev=True).parse_args(arguments)
    if obstacle := _obstacle():
        print(f"holdfast: {obstacle}", file=sys.stderr)
        return 1

    from gui.shell.application import run_self_test

    return run_self_test()


def _obstacle() -> str:
    """Why no window can open, if that is plain beforehand. Qt itself would just abort."""
    if sys.platform != "linux":
        return ""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = bool(os.environ.get("WAYLAND_DISPLAY"))
    if not (platform or wayland or os.environ.get("DISPLAY")):
        return "There is no display to open the window on."
    libraries = system_libraries.missing(x11=platform == "xcb" or not (platform or wayland))
    return system_libraries.advice(libraries) if libraries else ""
