"""Starting and ending the application."""

import logging
import os
import signal
import sys
from functools import partial
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

# isort: split
from pyqtgraph.util.garbage_collector import GarbageCollector  # after PySide6, so that it picks that Qt

from engine.base.about import VERSION
from engine.cli import BAD_INPUT
from gui.errors import start_log
from gui.window import Window


def run_window(path: Path | None, without_a_window: str) -> int:
    start_log()
    qInstallMessageHandler(partial(_on_qt_message, without_a_window))
    app = QApplication(sys.argv[:1])
    qInstallMessageHandler(None)
    app.setApplicationName("Holdfast")
    app.setApplicationVersion(VERSION)
    app.setStyle("Fusion")  # the same everywhere, and it follows light and dark
    app.setWindowIcon(QIcon(str(resources.files("holdfast_resources") / "icon.svg")))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it; autosave keeps the work
    sys.setswitchinterval(0.001)  # the window gets its turn promptly while workers run Python
    collector = GarbageCollector(interval=2.0)  # or Qt objects could be destroyed on a worker thread

    window = Window()
    sys.excepthook = lambda _kind, error, _traceback: window.report_error(error)
    window.show()
    QTimer.singleShot(0, window, partial(window.start, path))
    status = app.exec()
    sys.excepthook = sys.__excepthook__
    collector.timer.stop()
    window.runner.close()
    window.runner.wait()
    return status


def _on_qt_message(without_a_window: str, kind: QtMsgType, _context: object, message: str) -> None:
    """While Qt starts, turn its abort on an unusable display into a plain message."""
    logging.getLogger("qt").warning(message)
    if kind == QtMsgType.QtFatalMsg:
        print(f"holdfast: The display cannot be opened.\n{without_a_window}", file=sys.stderr, flush=True)
        os._exit(BAD_INPUT)
