"""Editing a table whose cells are valid only together. Edits are kept as a draft until they are."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QEvent, QLocale, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QPushButton, QWidget

from engine.base.errors import InputError
from gui.session.document import Document
from gui.widgets import theme
from gui.widgets.editable_table import Index, Role
from gui.widgets.labels import Text, as_typed, tooltip

Change = Callable[[Any], str | None]  # alters a sheet, and may return a notice


class Cell(NamedTuple):
    content: float | str  # text, until it has been read as a number
    at_fault: bool


class DraftModel(QAbstractTableModel):
    """A table of one section's inputs, which may hold cells that the session has not accepted.

    `read` makes a sheet from the section's inputs, and the sheet's `as_inputs` turns it back.
    """

    fault_changed = Signal()

    def __init__(self, document: Document, section: str, read: Callable[[Any], Any]) -> None:
        super().__init__()
        self._document = document
        self._section = section
        self._read = read
        self.sheet = self._accepted = read(document.session.value(section))
        self.fault: InputError | None = None  # why the draft is not accepted
        document.changed.connect(self._follow)

    def shape_of(self, sheet: Any) -> tuple[int, int]:
        raise NotImplementedError

    def cell(self, index: Index) -> Cell:
        raise NotImplementedError

    def drop_draft(self) -> None:
        self._show(self._accepted, None)

    def edit(self, label: str, change: Change) -> str:
        """Returns any notice from the change. Raises InputError if the change itself cannot be made."""
        sheet = copy.deepcopy(self.sheet)
        notice = change(sheet)
        try:
            typed = sheet.as_inputs(QLocale().decimalPoint())
            inputs = dict(self._document.session.value(self._section)) | typed
            self._document.edit(self._section, inputs, label=label)
        except InputError as error:
            self._show(sheet, error)
            return ""
        self.drop_draft()
        return notice or ""

    def _follow(self) -> None:
        if (sheet := self._read(self._document.session.value(self._section))) != self._accepted:
            self._accepted = sheet
            self.drop_draft()

    def _show(self, sheet: Any, fault: InputError | None) -> None:
        resized = self.shape_of(sheet) != self.shape_of(self.sheet)
        if resized:
            self.beginResetModel()
        self.sheet = sheet
        self.fault = fault
        if resized:
            self.endResetModel()
        self.refresh()

    def refresh(self) -> None:
        rows, columns = self.shape_of(self.sheet)
        self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns - 1))
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, rows - 1)
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns - 1)
        self.fault_changed.emit()

    def rowCount(self, parent: Index | None = None) -> int:
        rows, _columns = self.shape_of(self.sheet)
        return rows

    def columnCount(self, parent: Index | None = None) -> int:
        _rows, columns = self.shape_of(self.sheet)
        return columns

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell, at_fault = self.cell(index)
        if role in (Role.DisplayRole, Role.EditRole):
            text = cell if isinstance(cell, str) else as_typed(cell)
            return f"▲ {text}" if at_fault and role == Role.DisplayRole else text
        if role == Role.BackgroundRole and at_fault:
            return theme.colour("bad", 0.25)
        if role == Role.ForegroundRole and cell == 0:
            return theme.colour("faded")
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None


class DraftEditor(QWidget):
    """A draft's table with its complaint, and the ways to take the draft back.

    A subclass lays out `message` and `take_back` with its table, and extends `refresh`.
    """

    complaint_changed = Signal()

    def __init__(self, model: DraftModel) -> None:
        super().__init__()
        self.drafts = model
        model.setParent(self)
        self.message = Text()
        self.take_back = QPushButton("Take back")
        self.message.keep_two_lines()
        self.take_back.setToolTip(tooltip("Returns to the last valid table (Escape)."))
        self.take_back.clicked.connect(model.drop_draft)
        model.fault_changed.connect(self.refresh)

    def refresh(self) -> None:
        self.take_back.setVisible(self.drafts.fault is not None)
        self.complaint_changed.emit()

    def commit_typing(self) -> None:
        raise NotImplementedError

    def attempt(self, label: str, change: Change) -> None:
        self.commit_typing()
        try:
            if notice := self.drafts.edit(label, change):
                self.message.say(notice, "present")
        except InputError as error:
            self.message.say(f"▲ {error.problem}", "bad")

    def takes_back(self, event: QKeyEvent) -> bool:
        """A draft is not in the undo history, so Undo must take it back before anything that is."""
        wanted = event.key() == Qt.Key.Key_Escape or event.matches(QKeySequence.StandardKey.Undo)
        if not (wanted and self.drafts.fault):
            return False
        if event.type() == QEvent.Type.KeyPress:
            self.drafts.drop_draft()
        event.accept()
        return True

    def event(self, event: QEvent) -> bool:
        return (isinstance(event, QKeyEvent) and self.takes_back(event)) or super().event(event)
