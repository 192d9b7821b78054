"""The editor for kinds of year and their offspring probabilities."""

from typing import Any

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QPushButton

from engine.base.text import number
from engine.models.extinction.inputs import MOST_OFFSPRING, WrongSumError
from engine.models.extinction.sheet import Moments, Years
from gui.session.document import Document
from gui.session.draft import Cell, DraftEditor, DraftModel
from gui.widgets.editable_table import EditableTable, Index, Role
from gui.widgets.form import Form
from gui.widgets.labels import localised
from gui.widgets.layouts import hbox, vbox

_HINT = (
    "Each generation one year type is drawn for everyone. Its column gives the chance of each number of "
    "offspring."
)


class _YearsModel(DraftModel):
    """A column for each year type: its own chance, and then that of each number of offspring."""

    @property
    def can_rescale(self) -> bool:
        return isinstance(self.fault, WrongSumError)

    def shape_of(self, sheet: Years) -> tuple[int, int]:
        """The table's shape, with a spare row for one more offspring."""
        return min(max(map(len, sheet.columns)) + 1, MOST_OFFSPRING + 2), len(sheet.columns)

    def cell(self, index: Index) -> Cell:
        cells = self.sheet.columns[index.column()]
        content = cells[index.row()] if index.row() < len(cells) else 0.0
        return Cell(content, self._is_at_fault(index.row(), index.column()))

    def _is_at_fault(self, row: int, column: int) -> bool:
        if not (self.fault and self.fault.cell):
            return False
        if not self.can_rescale:
            return self.fault.cell == (row, column)
        # A wrong sum is the fault of all the years' chances, or of all one year's offspring.
        faulty_row, faulty_column = self.fault.cell
        if faulty_row == 0:
            return row == 0
        return column == faulty_column and 0 < row < len(self.sheet.columns[column])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return f"{section - 1} offspring" if section else "Chance of this year"
        mean = "…"
        if section < len(self.sheet.columns) and not self.fault:
            chances = self.sheet.columns[section][1:]
            if chances:
                mean = localised(number(sum(count * chance for count, chance in enumerate(chances))))
        return f"Year type {section + 1}\nmean {mean}"

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        row, column = index.row(), index.column()
        self.edit("Offspring table", lambda sheet: sheet.put(row, column, str(value)))
        return True


class YearsEditor(DraftEditor):
    def __init__(self, document: Document) -> None:
        model = _YearsModel(document, "extinction", Years.of)
        super().__init__(model)
        self.model = model
        self._moments = Moments()
        self.table = EditableTable(model, self.takes_back)
        self.table.setAccessibleName("Offspring table")
        self.table.horizontalHeader().setMinimumSectionSize(6 * self.fontMetrics().height())
        self.helper = Form("", self._edit_moments)
        self.helper.show_inputs(self._moments)
        self.add = QPushButton("Add a year type")
        self.catastrophe = QPushButton("Add a catastrophe")
        self.remove = QPushButton("Remove")
        self.rescale = QPushButton("Rescale to 1")
        self.fill = QPushButton()
        years = hbox(self.add, self.catastrophe, self.remove)
        filling = hbox((self.helper, 1), self.fill)
        complaint = hbox((self.message, 1), self.rescale, self.take_back)
        vbox((self.table, 1), years, filling, complaint, on=self, margins=(8, 6, 8, 6))

        mark = QLocale().decimalPoint()
        self.add.clicked.connect(
            lambda: self.attempt("Add a year type", lambda years: years.add_copy(self._column, mark))
        )
        self.catastrophe.clicked.connect(
            lambda: self.attempt("Add a catastrophe", lambda years: years.add_catastrophe(mark))
        )
        self.remove.clicked.connect(
            lambda: self.attempt("Remove a year type", lambda years: years.remove(self._column, mark))
        )
        self.rescale.clicked.connect(lambda: self.attempt("Rescale", lambda years: years.rescale(mark)))
        self.fill.clicked.connect(self._fill)
        self.table.selectionModel().currentChanged.connect(self._name_buttons)
        self.model.modelReset.connect(self._show_last, Qt.ConnectionType.QueuedConnection)
        self.refresh()

    def _show_last(self) -> None:
        """After the table changes size, the buttons act on the last year type, so it must be in sight."""
        self.table.scrollTo(self.model.index(0, self._column))

    @property
    def _column(self) -> int:
        """The year type that the buttons act on: the selected one, or else the last."""
        current = self.table.currentIndex()
        return current.column() if current.isValid() else self.model.columnCount() - 1

    def commit_typing(self) -> None:
        self.table.commit_typing()
        self.helper.commit_typing()

    def refresh(self) -> None:
        fault = self.model.fault
        if fault:
            self.message.say(f"▲ {fault.problem}", "bad")
        else:
            self.message.say(_HINT, "guide")
        self.rescale.setVisible(self.model.can_rescale)
        self._name_buttons()
        super().refresh()

    def _name_buttons(self) -> None:
        self.remove.setText(f"Remove type {self._column + 1}")
        # These three rescale the table, which must be the user's own choice.
        valid = self.model.fault is None
        self.add.setEnabled(valid)
        self.catastrophe.setEnabled(valid)
        self.remove.setEnabled(valid and self.model.columnCount() > 1)
        self.fill.setText(f"Fill type {self._column + 1}\nfrom these")

    def _edit_moments(self, key: str, value: object, _gesture: object) -> None:
        self._moments = self._moments.changed(key, value)
        self.helper.show_inputs(self._moments)

    def _fill(self) -> None:
        self.commit_typing()
        if not self.helper.has_bad_text():
            self.attempt("Fill from the mean", lambda years: years.fill(self._column, self._moments))
