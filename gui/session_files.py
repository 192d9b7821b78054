"""New, Open, Save and recent files, with the prompts that keep work from being lost."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QStandardPaths, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from engine.base.errors import InputError
from engine.files import SUFFIX, load_session, save_session
from engine.session import Session
from gui import messages
from gui.document import Document

_MOST_RECENT = 10


class SessionFiles(QObject):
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
        self._window, self._document, self._settings, self._snapshot = window, document, settings, snapshot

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
        if path := self._choose(QFileDialog.AcceptMode.AcceptOpen, "Open a session"):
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
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = self._choose(QFileDialog.AcceptMode.AcceptSave, "Save the session")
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
        choice = messages.ask(self._window, "A table has unfinished edits.", detail, ("", go_on, "Go Back"))
        return choice == messages.Role.DestructiveRole

    def may_discard(self) -> bool:
        """Whether the open work is saved, or the user agrees to lose it."""
        self.about_to_check.emit()
        if not self._document.modified:
            return self._may_leave_draft("&Discard Them")
        choice = messages.ask(
            self._window,
            f"Save the changes to “{self._document.name}”?",
            "They will be lost otherwise.",
            ("&Save", "&Don't Save", "Cancel"),
        )
        return self.save() if choice == messages.Role.AcceptRole else choice == messages.Role.DestructiveRole

    def _choose(self, mode: QFileDialog.AcceptMode, title: str) -> Path | None:
        known = [path.parent for path in (self._document.path, *self.recent()[:1]) if path]
        documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
        folder = next((place for place in (*known, documents) if place.is_dir()), Path.home())
        dialog = QFileDialog(
            self._window, title, str(folder), f"Holdfast sessions (*{SUFFIX});;All files (*)"
        )
        dialog.setAcceptMode(mode)
        saving = mode == QFileDialog.AcceptMode.AcceptSave
        if saving:
            dialog.setDefaultSuffix(SUFFIX)
            dialog.selectFile(self._document.name if self._document.path else f"Reserve{SUFFIX}")
        else:
            dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if path and saving and path.suffix.lower() != SUFFIX and not path.exists():
            return self._with_suffix(path)
        return path

    def _with_suffix(self, path: Path) -> Path | None:
        """Qt takes the ".5" in "Drift 2.5" for a suffix, and the file would then be hidden from Open."""
        path = path.with_name(path.name + SUFFIX)
        if not path.exists():
            return path
        choices = ("&Replace", "Choose &Another Name", "Cancel")
        choice = messages.ask(self._window, f"“{path.name}” already exists.", "Replace it?", choices)
        if choice == messages.Role.DestructiveRole:
            return self._choose(QFileDialog.AcceptMode.AcceptSave, "Save the session")
        return path if choice == messages.Role.AcceptRole else None
