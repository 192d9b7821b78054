"""Naming a scenario."""

from collections.abc import Callable
from itertools import count

from PySide6.QtWidgets import QWidget

from engine.session import SCENARIO_NAME, SCENARIO_NOTE
from gui.session.document import Document
from gui.widgets.name_and_note import NameAndNoteDialog


class PinDialog(NameAndNoteDialog):
    def __init__(
        self, parent: QWidget, title: str, name: str, note: str, store: Callable[[str, str], None]
    ) -> None:
        super().__init__(parent, title, "No&te", "A scenario keeps the inputs of every tab.", store)
        self.name.setMaxLength(SCENARIO_NAME.longest)
        self.name.setText(name)
        self.name.selectAll()
        self.note.setPlainText(note)
        self.note.setPlaceholderText(SCENARIO_NOTE.help)
        self.resize(28 * self.fontMetrics().height(), 14 * self.fontMetrics().height())


def ask_to_pin(parent: QWidget, document: Document) -> PinDialog:
    taken = {one.name for one in document.session.scenarios}
    numbered = (f"Scenario {number}" for number in count(len(taken) + 1))
    name = next(name for name in numbered if name not in taken)

    def store(name: str, note: str) -> None:
        document.apply(document.session.pinned(name, note), "Pin a scenario")

    dialog = PinDialog(parent, "Pin the present settings", name, "", store)
    dialog.open()
    return dialog
