"""A copy of unsaved work, offered back after a crash.

Each window holds a lock beside its copy. A copy whose lock can be taken has lost its window.
"""

import logging
import os
import secrets
import shutil
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from engine.base.about import user_folder
from engine.base.disk import write_file
from engine.base.errors import InputError
from engine.files import SUFFIX, arrays_folder, load_working_copy, save_working_copy
from engine.session import Session
from gui.session.document import Document
from gui.widgets import messages

_DELAY_MS = 1000  # so that a drag is written once a second, not at every step


class _Copy:
    """One recovery file, with its lock and the record of where it came from."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.origin = path.with_suffix(".origin")  # holds the name of the file that was being edited
        self.lock = QLockFile(str(path.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)  # stale when its process is gone, never by age

    def claim(self) -> bool:
        """Whether no window holds it. If so, it stays locked where that is possible."""
        if self.lock.tryLock(0):
            return True
        if self.lock.error() != QLockFile.LockError.LockFailedError:
            return True  # there is no lock, and none can be written, as on a full disk
        # Qt never takes a lock for stale if it cannot read whose it is, and a power cut can leave one
        # empty. The system refuses to remove it while its window lives.
        return self.lock.removeStaleLockFile() and self.lock.tryLock(0)

    def edited_file(self) -> Path | None:
        """None if the work was untitled, or if the record of its name is lost or damaged."""
        try:
            name = os.fsdecode(self.origin.read_bytes())
        except (OSError, UnicodeDecodeError):
            return None
        return Path(name) if name and "\0" not in name else None

    def remove(self) -> None:
        for path in (self.path, self.origin):
            with suppress(OSError):
                path.unlink()
        shutil.rmtree(arrays_folder(self.path), ignore_errors=True)
        self.lock.unlock()


class Autosave(QObject):
    """Keeps the copy for as long as the document has unsaved changes."""

    failed = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, snapshot: Callable[[], Session], folder: Path | None
    ) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self._snapshot = snapshot
        self._folder = (folder or user_folder("state")) / "recovery"
        self._copy = _Copy(self._folder / f"{secrets.token_hex(8)}{SUFFIX}")
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._write)
        document.changed.connect(self._follow)

    def discard(self) -> None:
        self._timer.stop()
        self._copy.remove()

    def _follow(self) -> None:
        if not self._document.modified:
            self.discard()
        elif not self._timer.isActive():
            self._timer.start()

    def _write(self) -> bool:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._copy.lock.isLocked():
                self._copy.lock.tryLock(0)
            write_file(self._copy.origin, os.fsencode(self._document.path or ""))
            save_working_copy(self._snapshot(), self._copy.path)
        except (OSError, InputError) as error:
            logging.getLogger(__name__).warning("Autosave failed: %s", error)
            self.failed.emit("Autosave is not working, so save your work often.")
            return False
        return True

    def offer_recovery(self) -> None:
        """Ask about abandoned copies, newest first, until one is taken up."""
        saved = []
        with suppress(OSError):
            saved = sorted(
                ((path.stat().st_mtime, path) for path in self._folder.glob(f"*{SUFFIX}")), reverse=True
            )
        for written, path in saved:
            copy = _Copy(path)
            if path != self._copy.path and copy.claim():
                taken_up = self._offer(copy, datetime.fromtimestamp(written))
                copy.lock.unlock()
                if taken_up:
                    return

    def _offer(self, copy: _Copy, written: datetime) -> bool:
        origin = copy.edited_file()
        choice = messages.ask(
            self._window,
            f"Recover your unsaved work on “{origin.name if origin else 'Untitled'}”?",
            f"Holdfast did not close normally. It kept a copy on {written:%d %B %Y at %H:%M}.",
            accept="&Recover",
            other="&Discard",
            back_out="Decide &Later",
        )
        if choice == messages.Reply.OTHER:
            copy.remove()
        if choice != messages.Reply.ACCEPT:
            return False
        try:
            self._document.replace(load_working_copy(copy.path), origin, recovered=True)
        except InputError as error:
            messages.warn(
                self._window, "Holdfast cannot recover that work.", f"{error}\n\nThe copy is {copy.path}"
            )
            return False
        if self._write():  # only then is the old copy spare
            copy.remove()
        return True
