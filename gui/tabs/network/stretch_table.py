"""One lane of the coast as a table: its ends to edit, and for reserves their names and what each adds."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from engine.base.errors import InputError
from engine.base.plots import Table
from engine.base.results import Answer
from engine.models.network.coast import name_result
from engine.models.network.inputs import RESERVES_KEY
from gui.tabs.network.lane_model import NAME, LaneModel
from gui.tabs.network.lanes import DECLARED, Lanes, Selection
from gui.tabs.network.named_grid import NamedGrid
from gui.views.export.button import ExportButton
from gui.widgets import keys
from gui.widgets.editable_table import EditableTable
from gui.widgets.labels import Text
from gui.widgets.layouts import vbox
from gui.widgets.result_view import ResultView

_RESERVES_CAPTION = (
    "“Alone” means with no survivors outside it. “Loss” is in the coast's growth rate, which "
    "the best cluster sets: a reserve with no loss can still hold many adults."
)


class StretchTable(ResultView):
    """The grid with its caption and complaint. Its selection is the strip's too."""

    result: Answer | None
    complaint_changed = Signal()

    def __init__(self, lanes: Lanes, key: str) -> None:
        super().__init__()
        self._lanes = lanes
        self._key = key
        self.model = LaneModel(lanes, key)
        grid_class = NamedGrid if key == RESERVES_KEY else EditableTable
        self.grid = grid_class(self.model, self._on_key)
        self.grid.setFrameShape(EditableTable.Shape.NoFrame)
        self.grid.setAccessibleName(f"{DECLARED[key].label} table")
        self.complaint = Text(tone="bad")
        self.complaint.hide()
        layout = vbox((self.grid, 1), self.complaint, on=self, margins=(6, 4, 6, 6))
        if key == RESERVES_KEY:
            self.export = ExportButton(self)
            layout.addLayout(self.export.beside(Text(_RESERVES_CAPTION, tone="guide")))
        else:
            caption = f"{DECLARED[key].help} Double-click a start or an end to change it."
            layout.addWidget(Text(caption, tone="guide"))
        self.model.complained.connect(self._complain)
        self.grid.selectionModel().selectionChanged.connect(self._take_selection)
        lanes.selection_changed.connect(self._show_selection)

    def has_bad_text(self) -> bool:
        return bool(self.complaint.text())

    def _on_key(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Escape:
            self.model.drop_drafts()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        elif event.key() not in keys.DELETE:
            return False
        elif self.grid.selectionModel().hasSelection():  # otherwise the selection is in the other lane
            self._lanes.delete_selected()
        return True

    def _paste(self) -> None:
        at = self.grid.currentIndex()
        text = QApplication.clipboard().text()
        lines = text.rstrip("\r\n").splitlines()
        if not (lines and at.isValid() and at.flags() & Qt.ItemFlag.ItemIsEditable):
            return
        of_names = self.model.columns[at.column()] is NAME
        try:
            if "\t" in text or (len(lines) > 1 and not of_names):
                raise InputError("Paste one cell, or a column of names. For more, use Import a Table.")
            if of_names:
                self.model.rename(at.row(), lines)
            else:
                self.model.setData(at, lines[0])
        except InputError as error:
            self._lanes.notice.emit(f"Nothing was pasted. {error.problem}")

    def drawing(self) -> Table:
        """The window solves without the names, so that renaming restarts nothing. They go back in here."""
        assert self.result is not None
        solved = zip(self.result.tables.get("reserves", []), self.model.groups, strict=False)
        rows = [row | {"name": name_result(group, place)} for place, (row, group) in enumerate(solved, 1)]
        tables = replace(self.result, tables={"reserves": rows}).further_tables()
        return next(tables, Table("Reserves", (NAME.heading,), (), ""))

    def redraw(self) -> None:
        self.model.show_results(
            self.result.tables.get("reserves", []) if self.result else [], bool(self.stale)
        )

    def _complain(self, text: str) -> None:
        self.complaint.show_if_any(text)
        self.complaint_changed.emit()

    def _take_selection(self) -> None:
        if chosen := self.grid.selectionModel().selectedIndexes():
            self._lanes.select(Selection(self._key, chosen[0].row()))

    def _show_selection(self) -> None:
        key, row = self._lanes.selected or ("", -1)
        if key != self._key:
            self.grid.clearSelection()
        elif row not in [index.row() for index in self.grid.selectionModel().selectedIndexes()]:
            self.grid.setCurrentIndex(self.model.index(row, max(self.grid.currentIndex().column(), 0)))
