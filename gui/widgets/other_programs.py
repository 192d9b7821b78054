"""Opening a file in the user's own program for it."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices


def open_file(path: str | os.PathLike[str]) -> None:
    bundle = getattr(sys, "_MEIPASS", "")  # only the installed app has one
    with _hidden(bundle) if bundle else nullcontext():
        QDesktopServices.openUrl(QUrl.fromLocalFile(os.fspath(path)))


@contextmanager
def _hidden(bundle: str) -> Iterator[None]:
    """A program that inherits the paths to our Qt, GDAL and other libraries loads them, and may crash.

    They are put back afterwards, since our own libraries load on first use.
    """
    root = Path(bundle).parent if Path(bundle).name == "Frameworks" else Path(bundle)  # macOS has two folders
    ours = {}
    for name, value in list(os.environ.items()):
        kept = [one for one in value.split(os.pathsep) if not Path(one).is_relative_to(root)]
        if name.startswith("_PYI_") or not kept:
            ours[name] = os.environ.pop(name)
        elif os.pathsep.join(kept) != value:
            ours[name], os.environ[name] = value, os.pathsep.join(kept)
    _look_for_dlls_in(None)
    try:
        yield
    finally:
        os.environ.update(ours)
        _look_for_dlls_in(bundle)


def _look_for_dlls_in(folder: str | None) -> None:
    if sys.platform == "win32":  # where that is inherited too
        ctypes.windll.kernel32.SetDllDirectoryW(folder)
