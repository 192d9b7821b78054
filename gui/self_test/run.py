"""Running the checks, from the Help menu or as `holdfast self-test`."""

import logging
import platform
import tempfile
import time
from collections.abc import Generator
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from engine.base.about import VERSION
from engine.warm_up import compiled_count
from gui.self_test.checks import CHECKS, Failed, MakeWindow, TestedWindow

_STEP_MS = 20  # between looks at the window

_PATIENCE_S = 600  # for one check, which may have to compile on a slow laptop


class SelfTest(QObject):
    """It has a window and a folder of its own, so the user's work and settings are left alone."""

    said = Signal(str)
    ended = Signal(bool)  # whether all is well

    def __init__(self, make_window: MakeWindow, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._make_window = make_window
        self.window: TestedWindow | None = None
        self._steps = self._run()
        self._timer = QTimer(self, interval=_STEP_MS)
        self._timer.timeout.connect(self._step)
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()
        self._steps.close()

    def _step(self) -> None:
        try:
            next(self._steps)
        except StopIteration as end:
            self._timer.stop()
            self.ended.emit(bool(end.value))

    def _run(self) -> Generator[None, None, bool]:
        self.said.emit(f"Holdfast {VERSION} on {platform.platform()}")
        failures = 0
        crashes: list[BaseException] = []
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            window = self.window = self._make_window(Path(folder))
            window.runner.crashed.connect(lambda error: crashes.append(error))
            widget = window.window()
            widget.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
            widget.show()
            try:
                for name, check in CHECKS.items():
                    try:
                        seen = yield from _watched(check(window, Path(folder)), window, crashes)
                    except Exception as error:
                        logging.getLogger(__name__).exception(name)
                        why = str(error) if isinstance(error, Failed) else repr(error)
                        self.said.emit(f"FAILED  {name}: {why}")
                        failures += 1
                    else:
                        self.said.emit(f"ok      {name}: {seen}")
                if not failures:
                    while window.runner.preparing:  # so that the next launch finds everything compiled
                        yield
                    self.said.emit(f"Loops compiled in this launch: {compiled_count()}")
            finally:
                window.runner.close()
                widget.close()
                widget.deleteLater()
        self.said.emit(f"{len(CHECKS) - failures} passed, {failures} failed")
        return not failures


def _watched(
    steps: Generator[None, None, str], window: TestedWindow, crashes: list[BaseException]
) -> Generator[None, None, str]:
    """Step through one check, but give up if the window crashes, closes or hangs."""
    deadline = time.monotonic() + _PATIENCE_S
    while not crashes:
        if window.runner.closed:
            raise Failed("its window was closed")
        if time.monotonic() > deadline:
            raise Failed("it took too long")
        try:
            next(steps)
        except StopIteration as end:
            return end.value
        yield
    raise crashes.pop()
