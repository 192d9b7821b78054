"""New, Open, Save and recent files, with the prompts that keep work from being lost."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from engine.base.errors import InputError
from engine.files import SUFFIX, load_session, save_session
from engine.session import Session
from gui.session.document import Document, stamp_of
from gui.widgets import file_dialogs, messages

_MOST_RECENT = 10
_KIND = "Holdfast sessions"


class SessionFiles(QObject):
    """The File menu's commands. Those that return a bool say whether they went through."""

    about_to_check = Signal()  # the moment to commit any half-typed value
    saved = Signal()

    def __init__(
        self,
        window: QWidget,
        document: Document,
        settings: QSettings,
        snapshot: Callable[[], Session],
        has_draft: Callable[[], bool],
    ) -> None:
        super().__init__(window)
        self._has_draft = has_draft
        self._window = window
        self._document = document
        self._settings = settings
        self._snapshot = snapshot
        document.replaced.connect(self._follow_folder)

    def _follow_folder(self) -> None:
        if self._document.path:
            file_dialogs.start_beside(self._document.path, self._settings)

    def recent(self) -> list[Path]:
        self._settings.sync()  # another window may have added to it
        stored = self._settings.value("recent") or []
        return [Path(name) for name in (stored if isinstance(stored, list) else [stored])]

    def set_recent(self, paths: list[Path]) -> None:
        self._settings.setValue("recent", [str(path) for path in dict.fromkeys(paths)][:_MOST_RECENT])

    def new(self) -> None:
        if self.may_discard():
            self._document.start_new()

    def choose_and_open(self) -> None:
        if path := file_dialogs.file_to_open(
            self._window, "Open a session", f"{_KIND} (*{SUFFIX})", self._document.path
        ):
            self.open(path)

    def open(self, path: Path) -> bool:
        path = path.absolute()
        # Read it before asking about unsaved work, so that a bad file costs nothing.
        if self._read(path) is None or not self.may_discard():
            return False
        session = self._read(path)  # again, as the prompt may just have saved over it
        if session is not None:
            self._document.replace(session, path)
            self.set_recent([path, *self.recent()])
        return session is not None

    def _read(self, path: Path) -> Session | None:
        try:
            return load_session(path)
        except InputError as error:
            messages.warn(self._window, f"Holdfast cannot open “{path.name}”.", str(error))
            return None

    def save(self) -> bool:
        path = self._document.path
        if path and stamp_of(path) not in (None, self._document.stamp):
            question = f"“{path.name}” has been changed by another window or program."
            detail = "Replacing it would lose those changes."
            choice = messages.ask(self._window, question, detail, accept="Save a &Copy…", other="&Replace It")
            if choice != messages.Reply.OTHER:
                return choice == messages.Reply.ACCEPT and self.save_as()
        return self._save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        now = self._document.path
        path = file_dialogs.file_to_save(
            self._window, "Save the session", now.stem if now else "Reserve", SUFFIX, _KIND, now
        )
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        if not self._may_leave_draft("&Save Without Them"):
            return False
        try:
            save_session(self._snapshot(), path)
        except InputError as error:
            detail = f"{error}\n\nYour work is still open, and no file was changed. Try File > Save As."
            messages.warn(self._window, f"Holdfast could not save “{path.name}”.", detail)
            return False
        self._document.mark_saved(path)
        self.set_recent([path, *self.recent()])
        self.saved.emit()
        return True

    def _may_leave_draft(self, go_on: str) -> bool:
        self.about_to_check.emit()
        if not self._has_draft():
            return True
        detail = "They cannot be saved until its marked cell is corrected."
        choice = messages.ask(
            self._window, "A table has unfinished edits.", detail, other=go_on, back_out="Go Back"
        )
        return choice == messages.Reply.OTHER

    def may_discard(self) -> bool:
        """Whether the open work is saved, or the user agrees to lose it."""
        self.about_to_check.emit()
        if not self._document.modified:
            return self._may_leave_draft("&Discard Them")
        choice = messages.ask(
            self._window,
            f"Save the changes to “{self._document.name}”?",
            "They will be lost otherwise.",
            accept="&Save",
            other="&Don't Save",
        )
        return self.save() if choice == messages.Reply.ACCEPT else choice == messages.Reply.OTHER
