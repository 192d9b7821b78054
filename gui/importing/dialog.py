"""The Import dialog: a table from a file or the clipboard, confirmed before it changes anything."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLabel, QPushButton, QWidget

from engine.base.errors import InputError
from engine.base.text import quoted
from engine.imports import map_files
from engine.imports.choices import Choices
from engine.imports.kinds import KINDS
from engine.imports.preview import Preview, preview
from engine.tables.grid import Grid
from engine.tables.read import SUFFIXES, Source
from gui.importing.applying import first_choices, with_cell_switched, with_import
from gui.importing.options import Options
from gui.importing.preview_pane import PreviewPane
from gui.jobs.runner import Runner, Task
from gui.session.document import Document
from gui.widgets import file_dialogs
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text, localised
from gui.widgets.layouts import hbox, vbox
from gui.widgets.scrolling import ScrollingArea

_OPTIONS_DIGITS = 40  # the options' width, in digits
_NOTES_MARGINS = 50  # pixels, with room for a scroll bar
_SHARE_OF_WINDOW = 0.92

_WELCOME = (
    "Open a CSV, TSV or Excel file, or copy cells in your spreadsheet and press Paste.\n\n"
    "Reserves or habitat: a row for each, with its start and its end or length, or a row for each cell.\n"
    "Stage matrix: a row and a column for each stage. Or a life table, with a row for each age.\n"
    "Dispersal distances: a row for each larva, or for each distance or class with its count."
)
_MOST_LINES_OF_NOTES = 9  # more scroll


class ImportDialog(QDialog):
    """Reads the table again on a worker after each change of the options, and applies it on Import."""

    imported = Signal(str, str)  # the section that shows it, and a sentence about it
    map_chosen = Signal(object)  # the path of a file that is for the Seascape tab instead

    def __init__(self, parent: QWidget, document: Document, runner: Runner) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import a table")
        self._document = document
        self._source = Source("", "")
        self._encoding = ""
        self._fecundity: Source | None = None
        self.preview: Preview | None = None
        self.open_file = QPushButton("&Open a File…")
        self.paste = QPushButton("&Paste")
        self.name = Text(bold=True)
        self.kind = Chooser("What the table holds")
        self.options = Options()
        self.kind.setMinimumContentsLength(22)
        self.preview_pane = PreviewPane()
        self.summary = Text(bold=True)
        self.notes = Text()
        self.welcome = Text(_WELCOME, scale=1.1)
        self.welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out(buttons)

        self.task = Task(runner, "Reading the table", self)
        self.task.updated.connect(self._show)
        self.task.ended.connect(self._ended)
        self.open_file.clicked.connect(self._choose_file)
        self.paste.clicked.connect(self._paste)
        QShortcut(QKeySequence(QKeySequence.StandardKey.Paste), self).activated.connect(self._paste)
        self.kind.activated.connect(lambda: self._read_again(kind=self.kind.currentData()))
        self.options.sheet.activated.connect(lambda sheet: self._read_again(sheet=sheet))
        self.options.encoding.activated.connect(self._decode_again)
        self.options.changed.connect(self._read_with)
        self.options.refused.connect(self._complain)
        self.options.add_fecundity.clicked.connect(self._add_fecundity)
        self.preview_pane.cell_chosen.connect(self._switch)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        self._holds = QLabel("It holds")
        top = hbox(self.open_file, self.paste, (self.name, 1), self._holds, self.kind)
        options = vbox(self.options, margins=0)
        self._options_area = ScrollingArea(options)
        self._options_area.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * _OPTIONS_DIGITS)
        middle = hbox((self.welcome, 1), self._options_area, (self.preview_pane, 1), margins=0)
        notes = vbox(margins=0)
        notes.addWidget(self.notes, alignment=Qt.AlignmentFlag.AlignTop)
        self._notes_area = ScrollingArea(notes)
        vbox(top, (ScrollingArea(middle), 1), self.summary, self._notes_area, buttons, on=self)

    def offer(self, path: Path | None = None) -> None:
        self._start_over("")
        self.resize(self.parentWidget().size() * _SHARE_OF_WINDOW)  # type: ignore[union-attr]
        self.open()
        self.open_file.setFocus()
        if path:
            self._load(path)

    def done(self, result: int) -> None:
        self.task.set_aside()
        self._start_over("")  # a large table takes much memory
        super().done(result)

    def _start_over(self, name: str) -> None:
        self.task.set_aside()
        self._source = Source("", "")
        self._encoding = ""
        self.preview = None
        self._fecundity = None
        self.name.setText(name)
        self.preview_pane.clear()
        self.options.forget()
        for widget in (self._options_area, self.kind, self._holds):
            widget.hide()
        self.welcome.show()
        self._say("")

    def _say(self, summary: str, notes: str = "", tone: str = "") -> None:
        self.summary.say(localised(summary), tone)
        self.notes.setText(notes)
        room = _MOST_LINES_OF_NOTES * self.fontMetrics().lineSpacing()
        self._notes_area.setFixedHeight(
            min(self.notes.heightForWidth(self.width() - _NOTES_MARGINS) + 2, room) if notes else 0
        )
        self.confirm.setEnabled(tone == "good")
        self.confirm.setDefault(tone == "good")

    def _complain(self, problem: str) -> None:
        self._say(f"▲ {problem}", tone="bad")

    def _table_file(
        self, title: str, kind: str = "Tables", suffixes: tuple[str, ...] = SUFFIXES
    ) -> Path | None:
        return file_dialogs.file_to_open(self, title, f"{kind} ({' '.join(f'*{one}' for one in suffixes)})")

    def _choose_file(self) -> None:
        suffixes = (*SUFFIXES, *map_files.LAYER_SUFFIXES, *map_files.OCEAN_MODEL_SUFFIXES)
        path = self._table_file("Import a table", "Tables and maps", suffixes)
        if path and map_files.kind_of([path]):
            self.reject()
            self.map_chosen.emit(path)
        elif path:
            self._load(path)

    def _add_fecundity(self) -> None:
        if path := self._table_file("Choose the fecundity matrix"):
            try:
                self._fecundity = Source.of_file(path)
            except InputError as error:
                self._complain(error.problem)
            else:
                self.name.setText(f"{self._source.name or 'The clipboard'} + {path.name}")
                self.options.forget()
                self._start(kind="matrix")

    def _load(self, path: Path) -> None:
        self._start_over(path.name)
        try:
            self._source = Source.of_file(path)
        except InputError as error:
            self._complain(error.problem)
        else:
            self._start()

    def _paste(self) -> None:
        self._start_over("The clipboard")
        self._source = Source("", QApplication.clipboard().text())
        self._start()

    def _start(
        self, choices: Choices | None = None, kind: str = "", grids: list[Grid] | None = None, sheet: int = 0
    ) -> None:
        """Without `grids` the source is read anew, and without a `kind` that is guessed."""
        choices = choices or first_choices(self._document.session)
        self.confirm.setEnabled(False)
        if not grids:
            self._say("Reading…")
        self.task.start(
            partial(preview, self._source, self._encoding, grids, sheet, kind, choices, self._fecundity)
        )

    def _read_again(self, sheet: int | None = None, kind: str = "") -> None:
        if self.preview:
            self.options.forget()
            self._start(
                kind=kind, grids=self.preview.grids, sheet=self.preview.sheet if sheet is None else sheet
            )

    def _decode_again(self) -> None:
        if self.preview:
            self._encoding = self.options.encoding.currentData()
            self.options.forget()
            self._start(replace(self.preview.choices, filters=()), self.preview.kind)

    def _read_with(self, choices: Choices) -> None:
        if self.preview:
            self.preview = replace(self.preview, choices=choices)
            self._start(choices, self.preview.kind, self.preview.grids, self.preview.sheet)

    def _switch(self, row: int, column: int) -> None:
        if self.preview and self.preview.can_switch and (row, column) in self.preview.used:
            self._read_with(with_cell_switched(self.preview, (row, column)))

    def _show(self, found: Preview) -> None:
        before = self.preview
        self.preview = found
        self.welcome.hide()
        for widget in (self._options_area, self.kind, self._holds):
            widget.show()
        self.kind.offer({name: kind.label for name, kind in KINDS.items()}, found.kind)
        self.options.show_preview(found)
        self.preview_pane.show_preview(found, before)
        if found.imported:
            notes = found.imported.account.sentences()
            if len(found.grids) > 1:
                notes.append(f"Only {quoted(found.grid.sheet)} is read, of the workbook's sheets.")
            self._say(found.imported.summary, "\n".join(notes), "good")
        elif found.problem:
            self._complain(found.problem.problem)
            if found.problem.cell:
                self.preview_pane.show_cell(*found.problem.cell)
        else:
            self._say("Working through the rows…")

    def _ended(self) -> None:
        if problem := self.task.problem:
            self._complain(problem.problem)

    def accept(self) -> None:
        found = self.preview
        if not (found and found.imported and self.confirm.isEnabled()):
            return
        try:
            session = with_import(
                self._document.session, found, self._source, self.options.with_range.isChecked()
            )
        except InputError as error:
            self._complain(error.problem)
            return
        self._document.apply(session, f"Import {KINDS[found.kind].label.lower()}")
        super().accept()
        self.imported.emit(KINDS[found.kind].section, f"Imported: {found.imported.summary}")
