"""Starting and ending the application."""

import gc
import logging
import os
import signal
import sys
import traceback
from functools import partial
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, QtMsgType, Signal, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

# isort: split
from pyqtgraph.util.garbage_collector import GarbageCollector  # after PySide6, so that it picks that Qt

from engine.base.about import VERSION
from engine.cli import BAD_INPUT
from gui.shell.unexpected_errors import start_log
from gui.shell.window import Window

_COLLECT_GARBAGE_S = 2.0
_FREEZE_MS = 200


def _is_pythons_own(path: Path) -> bool:
    """macOS offers each word of the command line as a document, such as the "gui" of `python -m gui`."""
    words = sys.orig_argv[: len(sys.orig_argv) - len(sys.argv) + 1]
    return path.resolve() in {Path(word).resolve() for word in words}


class Application(QApplication):
    """Qt's application, which also passes on the files that the system asks it to open."""

    file_wanted = Signal(object)  # a Path

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):  # how macOS passes a document that was double-clicked
            if not _is_pythons_own(path := Path(event.file())):
                self.file_wanted.emit(path)
            return True
        return super().event(event)


def _start(without_a_window: str, failure_status: int) -> Application:
    start_log()
    qInstallMessageHandler(partial(_on_qt_message, without_a_window, failure_status))
    # On macOS Qt must know every word, or it passes the session's name on as a second document to open.
    app = Application(sys.orig_argv if sys.platform == "darwin" else sys.argv[:1])
    qInstallMessageHandler(None)
    app.setApplicationName("Holdfast")
    app.setApplicationVersion(VERSION)
    app.setDesktopFileName("holdfast")
    app.setStyle("Fusion")  # the same everywhere, and it follows light and dark
    app.setWindowIcon(QIcon(str(resources.files("holdfast_resources") / "icon.svg")))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it; autosave keeps the work
    sys.setswitchinterval(0.001)  # the window gets its turn promptly while workers run Python
    return app


def _run(app: Application) -> int:
    # On this thread, or Qt objects could be destroyed on a worker.
    collector = GarbageCollector(interval=_COLLECT_GARBAGE_S)
    status = app.exec()
    sys.excepthook = sys.__excepthook__
    collector.timer.stop()
    return status


def _freeze_while_loading(window: Window) -> None:
    """The libraries' many objects live for good, and the collector's looks at them would stall the window."""

    def freeze() -> None:
        gc.freeze()
        if not window.runner.preparing:
            timer.stop()

    timer = QTimer(window, interval=_FREEZE_MS)
    timer.timeout.connect(freeze)
    timer.start()


def run_window(path: Path | None, without_a_window: str) -> int:
    app = _start(without_a_window, BAD_INPUT)
    window = Window()
    sys.excepthook = lambda _kind, error, _traceback: window.runner.crashed.emit(error)  # from any thread
    app.file_wanted.connect(window.family.open_in_front)
    window.show()
    QTimer.singleShot(0, window, partial(window.start, path))
    _freeze_while_loading(window)
    status = _run(app)
    window.runner.close()
    window.runner.wait()
    return status


def run_self_test() -> int:
    from gui.self_test.run import SelfTest

    app = _start("The self-test needs one.", failure_status=1)
    test = SelfTest(make_window=Window)
    errors: list[BaseException] = []

    def note(_kind: object, error: BaseException, _traceback: object) -> None:
        errors.append(error)
        traceback.print_exception(error)

    sys.excepthook = note
    app.setQuitOnLastWindowClosed(False)
    test.said.connect(lambda line: print(line, flush=True))
    test.ended.connect(lambda passed: app.exit(0 if passed and not errors else 1))
    return _run(app)


def _on_qt_message(
    without_a_window: str, status: int, kind: QtMsgType, _context: object, message: str
) -> None:
    """While Qt starts, turn its abort on an unusable display into a plain message."""
    logging.getLogger("qt").warning(message)
    if kind == QtMsgType.QtFatalMsg:
        print(f"holdfast: The display cannot be opened.\n{without_a_window}", file=sys.stderr, flush=True)
        os._exit(status)
