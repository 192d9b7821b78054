"""The windows that were opened from each other, and which of them takes a file."""

from functools import partial
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from gui.jobs.runner import Runner

_RETRY_MS = 200  # how often a waiting file looks whether the prompt in its way has closed


class _Member(Protocol):
    """A window, as far as its family uses it. It is closed once its runner is."""

    runner: Runner

    def open_file(self, path: Path, *more: Path) -> None: ...


Member = TypeVar("Member", bound=_Member)


class Family(Generic[Member]):
    """Windows in the order of their last use."""

    def __init__(self) -> None:
        self._windows: list[Member] = []

    def put_in_front(self, window: Member) -> None:
        others = [one for one in self._windows if one is not window and not one.runner.closed]
        self._windows = [*others, window]

    def in_front(self) -> Member | None:
        return next((one for one in reversed(self._windows) if not one.runner.closed), None)

    def open_in_front(self, *paths: Path) -> None:
        """A file that was sent to the program, and not to any one window."""
        if window := self.in_front():
            self.open_soon(window, *paths)

    def open_soon(self, window: Member, *paths: Path, delay_ms: int = 0) -> None:
        """Not at once, or a prompt would freeze the program that sent the file, or cover another prompt."""
        QTimer.singleShot(delay_ms, window.runner, partial(self._open_when_free, window, *paths))

    def _open_when_free(self, window: Member, *paths: Path) -> None:
        if window.runner.closed:  # while the file waited
            self.open_in_front(*paths)
        elif QApplication.activeModalWidget():
            self.open_soon(window, *paths, delay_ms=_RETRY_MS)
        else:
            window.open_file(*paths)
