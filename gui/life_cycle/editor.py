"""The life-cycle editor: diagram, tables, and buttons to add, remove and paste."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QLocale, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import InputError
from engine.models.stages.sheet import MATRICES, Sheet
from gui.document import Document
from gui.life_cycle.diagram import Diagram
from gui.life_cycle.model import SheetModel
from gui.widgets.labels import Text, tooltip
from gui.widgets.table import EditableTable

_PAGES = {
    "survival": (
        "Survival",
        "The share of each column's stage that is in each row's stage a year later (solid arrows).",
    ),
    "fecundity": (
        "Offspring",
        "Offspring a year from one of each column's stage, when uncrowded (dashed arrows). "
        "They drift as larvae.",
    ),
    "names": (
        "Stages",
        "A stage with a movement distance travels that far each year on average, "
        "and can leave the reserve. 0 stays put.",
    ),
}


class LifeCycleEditor(QWidget):
    complaint_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.model, self.diagram, self.pages = SheetModel(document), Diagram(), QTabBar()
        self.table = EditableTable(self.model, self._on_key)
        self.table.setAccessibleName("Life-cycle table")
        self.pages.setAccessibleName("Life-cycle tables")
        self.pages.setExpanding(False)
        self.pages.setDrawBase(False)
        for label, _ in _PAGES.values():
            self.pages.addTab(label)
        self.message = Text()
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.message.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.add, self.remove, self.paste = buttons = [
            QPushButton(text) for text in ("Add stage", "Remove stage", "Paste matrix")
        ]
        self.add.setToolTip(tooltip("Adds a stage after the selected row, or at the end."))
        self.remove.setToolTip(tooltip("Removes the stage of the selected row, or the last one."))
        self.paste.setToolTip(
            tooltip(
                "Replaces this table with a square block copied from a spreadsheet, with or without labels."
            )
        )
        window = QScrollArea(widgetResizable=True)
        window.setWidget(self.diagram)
        window.setFrameShape(QScrollArea.Shape.NoFrame)
        window.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        window.setBackgroundRole(QPalette.ColorRole.Base)
        window.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        window.setFixedHeight(self.diagram.minimumHeight() + 16)
        row = QHBoxLayout()
        for button in buttons:
            row.addWidget(button)
        row.addStretch()
        self.take_back = QPushButton("Take back")
        self.take_back.setToolTip(tooltip("Returns to the last valid life cycle (Escape)."))
        self.take_back.clicked.connect(self.model.drop_draft)
        row.addWidget(self.take_back)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 2, 8, 6)
        layout.setSpacing(4)
        for widget in (window, self.pages, self.table):
            layout.addWidget(widget)
        layout.addLayout(row)
        layout.addWidget(self.message)

        self.pages.currentChanged.connect(self._turn_page)
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self._remove)
        self.paste.clicked.connect(self._paste_matrix)
        self.model.fault_changed.connect(self._refresh)
        self.model.refresh()

    def show_misfit(self, problem: InputError | None) -> None:
        if problem or self.model.misfit:
            self.model.misfit = problem
            self.model.refresh()

    def _turn_page(self, index: int) -> None:
        self.table.commit_typing()
        self.model.turn_to(list(_PAGES)[index])
        self._refresh()

    def _refresh(self) -> None:
        self.diagram.show_stages(self._document.session.stages)
        self.paste.setEnabled(self.model.page in MATRICES)
        self.take_back.setVisible(self.model.fault is not None)
        header = self.table.horizontalHeader()
        labels = (
            self.model.headerData(column, Qt.Orientation.Horizontal)
            for column in range(self.model.columnCount())
        )
        header.setMinimumSectionSize(
            14
            + max(
                header.fontMetrics().horizontalAdvance(line)
                for text in labels
                for line in (*text.split("\n"), "0.00000")
            )
        )
        fault = self.model.fault or self.model.misfit
        if fault:
            if fault.cell and fault.key.endswith(self.model.page):
                self.table.scrollTo(self.model.index(*fault.cell))
            page = _PAGES.get(fault.key.rpartition(".")[2], _PAGES["names"])[0]
            self._say(f"▲ {page} table. {fault.problem}", "bad")
        else:
            self._say(_PAGES[self.model.page][1], "guide")
        self.complaint_changed.emit()

    def _say(self, text: str, tone: str) -> None:
        self.message.setText(text)
        self.message.set_tone(tone)

    def _try(self, label: str, change: Callable[[Sheet], str | None]) -> None:
        self.table.commit_typing()
        try:
            if notice := self.model.edit(label, change):
                self._say(notice, "present")
        except InputError as error:
            self._say(f"▲ {error.problem}", "bad")

    def _row(self) -> int:
        selected = self.table.selectionModel().selectedIndexes()
        return selected[0].row() if selected else self.model.rowCount() - 1

    def _add(self) -> None:
        at = self._row() + 1
        self._try("Add stage", lambda sheet: sheet.insert(at))
        self.table.setCurrentIndex(self.model.index(at, 0))

    def _remove(self) -> None:
        at = self._row()
        self._try("Remove stage", lambda sheet: sheet.remove(at))

    def _paste_matrix(self) -> None:
        self._try(
            "Paste",
            lambda sheet: sheet.paste_matrix(
                self.model.page, QApplication.clipboard().text(), QLocale().decimalPoint()
            ),
        )

    def _takes_back(self, event: QKeyEvent) -> bool:
        wanted = event.key() == Qt.Key.Key_Escape or event.matches(QKeySequence.StandardKey.Undo)
        return wanted and self.model.fault is not None

    def event(self, event: QEvent) -> bool:
        # A draft is not in the undo history, so Undo must take it back before anything that is.
        if isinstance(event, QKeyEvent) and self._takes_back(event):
            if event.type() == QEvent.Type.KeyPress:
                self.model.drop_draft()
            event.accept()
            return True
        return super().event(event)

    def _on_key(self, event: QKeyEvent) -> bool:
        at, text = self.table.currentIndex(), QApplication.clipboard().text
        top, left = max(at.row(), 0), max(at.column(), 0)
        if self._takes_back(event):
            self.model.drop_draft()
        elif event.key() == Qt.Key.Key_Delete and at.isValid() and self.model.columns[left][0] != "names":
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
            self._try("Paste", lambda sheet: sheet.paste(self.model.columns, text(), top, left))
        return True
