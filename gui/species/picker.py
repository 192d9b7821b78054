"""The species library: find one by name, or save, export and import your own."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QInputDialog,
    QLineEdit,
    QListWidget,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import InputError
from engine.files import SUFFIX, save_session
from engine.library import own
from engine.library.entry import Entry
from engine.library.search import all_species, matching
from engine.session import Session
from gui.species.sources_dialog import SourcesView
from gui.widgets import file_dialogs, messages
from gui.widgets.labels import Text
from gui.widgets.layouts import hbox, vbox

_CHECK_IT = (
    "These values are a starting point, from the places named. Check them against what you know of "
    "your own coast."
)
_LIST_WIDTH_IN_LINES = 19


class SpeciesPicker(QDialog):
    """`take` gets the entry once it is accepted. `present` is the session whose species can be saved."""

    def __init__(self, parent: QWidget, present: Session, take: Callable[[Entry], None]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Choose a species")
        self._present = present
        self._entries: list[Entry] = []
        self._found: list[Entry] = []
        self.search = QLineEdit()
        self.search.setPlaceholderText("Common or scientific name, or region")
        self.search.setAccessibleName("Search the species")
        self.list = QListWidget()
        self.list.setAccessibleName("Species")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.details = SourcesView()
        self.message = Text(_CHECK_IT)
        self.save = QPushButton("&Save the Present Species…", autoDefault=False)
        self.bring_in = QPushButton("&Import…", autoDefault=False)
        self.export = QPushButton("&Export…", autoDefault=False)
        self.delete = QPushButton("&Delete", autoDefault=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.use = buttons.addButton("&Use This Species", QDialogButtonBox.ButtonRole.AcceptRole)
        self.use.setDefault(True)
        self._lay_out(buttons)

        self.search.textChanged.connect(self._list_matches)
        self.search.installEventFilter(self)
        self.list.currentRowChanged.connect(self._show_chosen)
        self.list.itemDoubleClicked.connect(self.accept)
        self.save.clicked.connect(self._save)
        self.bring_in.clicked.connect(self._import)
        self.export.clicked.connect(self._export)
        self.delete.clicked.connect(self._delete)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: take(self._found[self.list.currentRow()]))
        self.resize(parent.window().size() * 0.85)
        self._read_library(present.species.name)
        self.search.setFocus()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        left = QVBoxLayout()
        for widget in (self.search, self.list):
            widget.setFixedWidth(_LIST_WIDTH_IN_LINES * self.fontMetrics().height())
            left.addWidget(widget)
        middle = hbox(left, (self.details, 1))
        bottom = hbox(self.save, self.bring_in, self.export, self.delete, (buttons, 1))
        vbox((middle, 1), self.message, bottom, on=self)

    @property
    def chosen(self) -> Entry | None:
        row = self.list.currentRow()
        return self._found[row] if 0 <= row < len(self._found) else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Up and Down move in the list while the user types."""
        is_key = event.type() == QEvent.Type.KeyPress
        if is_key and isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            QApplication.sendEvent(self.list, event)
            return True
        return False

    def accept(self) -> None:
        if self.chosen:
            super().accept()

    def _read_library(self, select: str = "") -> None:
        self._entries = all_species()
        self.search.clear()
        self._list_matches()
        names = [entry.species.name for entry in self._found]
        if select in names:
            self.list.setCurrentRow(names.index(select))
        if damaged := own.own_species().damaged:
            self.message.say(f"▲ One of your own species is damaged, and is left out: {damaged[0]}", "bad")

    def _list_matches(self) -> None:
        self._found = matching(self._entries, self.search.text())
        self.list.clear()
        for entry in self._found:
            self.list.addItem(f"{entry.species.name} (your own)" if entry.file else entry.species.name)
        self.list.setCurrentRow(0)
        self._show_chosen()

    def _show_chosen(self) -> None:
        entry = self.chosen
        self.use.setEnabled(entry is not None)
        self.export.setEnabled(entry is not None)
        self.delete.setEnabled(entry is not None and entry.file is not None)
        if entry:
            hidden = () if entry.file else ("growth.capacity",)  # the library gives none
            self.details.show_species(entry.species, entry.ranges, entry.about, hidden)
        else:
            self.details.setPlainText(
                "No species here has that name. Choose a close relative, or cancel and use “I don't know "
                "this” beside each input. You can then save the result here as your own."
            )

    def _save(self) -> None:
        name, agreed = QInputDialog.getText(
            self, "Save the species", "Its name:", text=self._present.species.name
        )
        if agreed:
            try:
                self._keep(Entry.of(self._present.changed("species.name", " ".join(name.split()))))
            except InputError as error:
                self.message.say(f"▲ {error.problem}", "bad")

    def _import(self) -> None:
        if path := file_dialogs.file_to_open(self, "Import a species", f"Species and sessions (*{SUFFIX})"):
            try:
                self._keep(own.read_entry(path))
            except InputError as error:
                self.message.say(f"▲ {path.name}: {error}", "bad")

    def _keep(self, entry: Entry) -> None:
        name = entry.species.name
        if own.file_for(name).exists() and not self._confirms(
            f"You already have a species called “{name}”.", "&Replace It"
        ):
            return
        own.keep(entry)
        self.message.say(f"“{name}” is now among your own species.")
        self._read_library(name)

    def _export(self) -> None:
        entry = self.chosen
        if entry and (
            path := file_dialogs.file_to_save(
                self, "Export the species", entry.species.name, SUFFIX, "Species"
            )
        ):
            try:
                save_session(entry.session(), path)
            except InputError as error:
                self.message.say(f"▲ {path.name}: {error}", "bad")
            else:
                self.message.say(f"Saved “{path.name}”.")

    def _delete(self) -> None:
        entry = self.chosen
        if entry and self._confirms(f"Delete “{entry.species.name}” from your own species?", "&Delete"):
            try:
                own.forget(entry)
            except InputError as error:
                self.message.say(f"▲ {error.problem}", "bad")
            self._read_library()

    def _confirms(self, question: str, button: str) -> bool:
        return messages.ask(self, question, "This cannot be undone.", other=button) == messages.Reply.OTHER
