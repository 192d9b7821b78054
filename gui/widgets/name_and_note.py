"""A dialog that asks for a name and some free text."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from engine.base.errors import InputError
from gui.widgets.labels import Text
from gui.widgets.layouts import ok_and_cancel


class NameAndNoteDialog(QDialog):
    """`store` takes the name and the note. If it raises InputError, the dialog stays open and says why."""

    def __init__(
        self, parent: QWidget, title: str, note_label: str, guide: str, store: Callable[[str, str], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._store = store
        self.name = QLineEdit()
        self.note = QPlainTextEdit(tabChangesFocus=True)
        self.message = Text(guide, tone="guide")
        self.buttons = ok_and_cancel(self)
        form = QFormLayout(self)
        form.addRow("&Name", self.name)
        form.addRow(note_label, self.note)
        form.addRow(self.message)
        form.addRow(self.buttons)

    def accept(self) -> None:
        try:
            self._store(self.name.text(), self.note.toPlainText())
        except InputError as error:
            self.message.say(f"▲ {error.problem}", "bad")
        else:
            super().accept()
