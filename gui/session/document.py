"""The open session, its file and its undo history."""

import zlib
from functools import cache
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.files import load_session
from engine.session import Session
from engine.settings import SECTIONS

_MOST_UNDO_STEPS = 1000
# Qt offers to merge two steps only if they have the same id, and never if that is -1.
_NEVER_MERGES = -1
_MERGES_BY_GESTURE = 1


@cache
def example() -> Session:
    """The worked example that every tab opens on."""
    with resources.as_file(resources.files("holdfast_resources") / "example.holdfast") as path:
        return load_session(path)


def stamp_of(path: Path | None) -> int | None:
    """What tells one content of a file from another, or None if there is no file."""
    try:
        return zlib.crc32(path.read_bytes()) if path and path.is_file() else None
    except OSError:
        return None


class Document(QObject):
    """Holds the frozen session. Every edit replaces it, as one step that can be undone."""

    changed = Signal()  # the inputs, the file name or the need to save
    replaced = Signal(object)  # another session was opened; carries its Display

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_MOST_UNDO_STEPS)
        self.path: Path | None = None
        self.stamp: int | None = None  # of the file as it was last read or written here
        self.session = self._saved = example()
        # The sections that came with the file, or were looked at or changed. Only they are saved.
        self.used: list[str] = []
        self._recovered = False

    @property
    def name(self) -> str:
        return self.path.name if self.path else "Untitled"

    @property
    def modified(self) -> bool:
        return self._recovered or self.session != self._saved

    def replace(self, session: Session, path: Path | None = None, recovered: bool = False) -> None:
        self.history.clear()
        # What is on display belongs to the window: it is saved, but is no edit.
        self.session = self._saved = session.completed(example())
        self.used = list(session.sections)
        self.path = path
        self._recovered = recovered
        self.stamp = stamp_of(path)
        self.replaced.emit(session.display)
        self.changed.emit()

    def start_new(self) -> None:
        self.replace(example().only((), example().display))

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self._saved = self.session
        self._recovered = False
        self.stamp = stamp_of(path)
        self.history.setClean()  # so that the next edit is an undo step of its own
        self.changed.emit()

    def edit(self, key: str, value: object, gesture: object = None, label: str = "") -> None:
        """Change one input, or raise InputError. Edits with the same `gesture` undo as one.

        For a whole group of inputs, `label` names the step in the Edit menu.
        """
        self.apply(self.session.changed(key, value), label or self._label(key), gesture)

    def apply(self, session: Session, label: str, gesture: object = None) -> None:
        """Make any number of changes as one step."""
        if session != self.session:
            self.history.push(_Edit(self, session, label, gesture))

    def _label(self, key: str) -> str:
        declared = dict(self.session.declarations()).get(key)
        return declared.label if declared else "Table"

    def _set(self, session: Session) -> None:
        self.used += [
            name
            for name in SECTIONS
            if name not in self.used and session.value(name) != self.session.value(name)
        ]
        self.session = session
        self.changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, document: Document, after: Session, label: str, gesture: object) -> None:
        super().__init__((label[0].lower() + label[1:]).replace("&", "&&"))
        self.document = document
        self.before = document.session
        self.after = after
        self.gesture = gesture

    def id(self) -> int:
        return _NEVER_MERGES if self.gesture is None else _MERGES_BY_GESTURE

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other.gesture is not self.gesture:
            return False
        self.after = other.after
        self.setObsolete(self.after == self.before)
        return True

    def redo(self) -> None:
        self.document._set(self.after)

    def undo(self) -> None:
        self.document._set(self.before)
