"""The life-cycle editor: diagram, tables, and buttons to add, remove and paste."""

from typing import NamedTuple

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import QApplication, QPushButton, QScrollArea, QTabBar

from engine.base.errors import InputError
from engine.models.stages.sheet import MATRICES
from gui.session.document import Document
from gui.session.draft import DraftEditor
from gui.tabs.stages.life_cycle_diagram import Diagram
from gui.tabs.stages.life_cycle_model import SheetModel
from gui.widgets import keys
from gui.widgets.editable_table import EditableTable
from gui.widgets.labels import tooltip
from gui.widgets.layouts import STRETCH, hbox, vbox


class _Page(NamedTuple):
    label: str
    hint: str


_PAGES = {
    "survival": _Page(
        "Survival",
        "The share of each column's stage that is in each row's stage a year later (solid arrows).",
    ),
    "fecundity": _Page(
        "Offspring",
        "Offspring a year from one of each column's stage, when uncrowded (dashed arrows). "
        "They drift as larvae.",
    ),
    "names": _Page(
        "Stages",
        "A stage with a movement distance travels that far each year on average, "
        "and can leave the reserve. 0 stays put.",
    ),
}


class LifeCycleEditor(DraftEditor):
    """The diagram above one of three tables: survival, offspring or the stages themselves."""

    def __init__(self, document: Document) -> None:
        model = SheetModel(document)
        super().__init__(model)
        self._document = document
        self.model = model
        self.diagram = Diagram()
        self.pages = QTabBar()
        self.table = EditableTable(self.model, self._on_key)
        self.table.setAccessibleName("Life-cycle table")
        self.pages.setAccessibleName("Life-cycle tables")
        self.pages.setExpanding(False)
        self.pages.setDrawBase(False)
        for page in _PAGES.values():
            self.pages.addTab(page.label)
        self.add = QPushButton("Add stage")
        self.remove = QPushButton("Remove stage")
        self.paste = QPushButton("Paste matrix")
        self.add.setToolTip(tooltip("Adds a stage after the selected row, or at the end."))
        self.remove.setToolTip(tooltip("Removes the stage of the selected row, or the last one."))
        self.paste.setToolTip(
            tooltip(
                "Replaces this table with a square block copied from a spreadsheet, with or without labels."
            )
        )
        diagram_area = QScrollArea(widgetResizable=True)
        diagram_area.setWidget(self.diagram)
        diagram_area.setFrameShape(QScrollArea.Shape.NoFrame)
        diagram_area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        diagram_area.setBackgroundRole(QPalette.ColorRole.Base)
        diagram_area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        diagram_area.setFixedHeight(self.diagram.minimumHeight() + 16)
        row = hbox(self.add, self.remove, self.paste, STRETCH, self.take_back)
        vbox(
            diagram_area, self.pages, self.table, row, self.message, on=self, margins=(8, 2, 8, 6), spacing=4
        )

        self.pages.currentChanged.connect(self._turn_page)
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self._remove)
        self.paste.clicked.connect(self._paste_matrix)
        self.model.refresh()

    def show_misfit(self, problem: InputError | None) -> None:
        if problem or self.model.misfit:
            self.model.misfit = problem
            self.model.refresh()

    def _turn_page(self, index: int) -> None:
        self.table.commit_typing()
        self.model.turn_to(list(_PAGES)[index])
        self.refresh()

    def refresh(self) -> None:
        self.diagram.show_stages(self._document.session.stages)
        self.paste.setEnabled(self.model.page in MATRICES)
        header = self.table.horizontalHeader()
        labels = (
            self.model.headerData(column, Qt.Orientation.Horizontal)
            for column in range(self.model.columnCount())
        )
        lines = ["0.00000", *(line for label in labels for line in label.split("\n"))]
        header.setMinimumSectionSize(max(map(header.fontMetrics().horizontalAdvance, lines)) + 14)
        fault = self.model.fault or self.model.misfit
        if fault:
            if fault.cell and fault.key.endswith(self.model.page):
                self.table.scrollTo(self.model.index(*fault.cell))
            page = _PAGES.get(fault.key.rpartition(".")[2], _PAGES["names"]).label
            self.message.say(f"▲ {page} table. {fault.problem}", "bad")
        else:
            self.message.say(_PAGES[self.model.page].hint, "guide")
        super().refresh()

    def commit_typing(self) -> None:
        self.table.commit_typing()

    def _row(self) -> int:
        selected = self.table.selectionModel().selectedIndexes()
        return selected[0].row() if selected else self.model.rowCount() - 1

    def _add(self) -> None:
        at = self._row() + 1
        self.attempt("Add stage", lambda sheet: sheet.insert(at))
        self.table.setCurrentIndex(self.model.index(at, 0))

    def _remove(self) -> None:
        at = self._row()
        self.attempt("Remove stage", lambda sheet: sheet.remove(at))

    def _paste_matrix(self) -> None:
        self.attempt(
            "Paste",
            lambda sheet: sheet.paste_matrix(
                self.model.page, QApplication.clipboard().text(), QLocale().decimalPoint()
            ),
        )

    def _on_key(self, event: QKeyEvent) -> bool:
        at = self.table.currentIndex()
        text = QApplication.clipboard().text
        top, left = max(at.row(), 0), max(at.column(), 0)
        if self.takes_back(event):
            return True
        if event.key() in keys.DELETE and at.isValid() and self.model.columns[left].table != "names":
            self.model.setData(at, "0")
        elif not event.matches(QKeySequence.StandardKey.Paste):
            return False
        elif (
            self.model.page in MATRICES
            and top == left == 0
            and len(text().strip().splitlines()) >= len(self.model.sheet)
            and "\t" in text()
        ):
            self._paste_matrix()
        else:
            self.attempt("Paste", lambda sheet: sheet.paste(self.model.columns, text(), top, left))
        return True
