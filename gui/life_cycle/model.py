"""The life cycle as a table. Edits that leave it invalid are kept as a draft until they are put right."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt, Signal

from engine.base.errors import InputError
from engine.base.text import exact
from engine.models.stages.sheet import MATRICES, Sheet
from gui import theme
from gui.document import Document
from gui.widgets.labels import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


class SheetModel(QAbstractTableModel):
    """It shows one `page`: a matrix, or "names" with the movement distances beside them."""

    fault_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.page = MATRICES[0]
        self.sheet = self._accepted = Sheet.of(document.session.stages)
        self._count = len(self.sheet)
        self.fault: InputError | None = None  # why the draft is not accepted
        self.misfit: InputError | None = None  # accepted, but it does not fit the species
        document.changed.connect(self._follow)

    @property
    def columns(self) -> list[tuple[str, int]]:
        """The table and column behind each column on screen."""
        if self.page in MATRICES:
            return [(self.page, column) for column in range(self._count)]
        return [("names", 0), ("movement", 0)]

    def turn_to(self, page: str) -> None:
        self.beginResetModel()
        self.page = page
        self.endResetModel()

    def drop_draft(self) -> None:
        self._show(self._accepted, None)

    def edit(self, label: str, change: Callable[[Sheet], str | None]) -> str:
        """Returns any notice from the change. Raises InputError if the change itself cannot be made."""
        sheet = Sheet({key: [list(row) for row in rows] for key, rows in self.sheet.tables.items()})
        notice = change(sheet)
        try:
            inputs = dict(self._document.session.stages) | sheet.as_inputs(QLocale().decimalPoint())
            self._document.edit("stages", inputs, label=label)
        except InputError as error:
            self._show(sheet, error)
            return ""
        self.drop_draft()
        return notice or ""

    def _follow(self) -> None:
        if (sheet := Sheet.of(self._document.session.stages)) != self._accepted:
            self._accepted = sheet
            self.drop_draft()

    def _show(self, sheet: Sheet, fault: InputError | None) -> None:
        resized = len(sheet) != self._count
        if resized:
            self.beginResetModel()
        self.sheet, self._count, self.fault = sheet, len(sheet), fault
        if resized:
            self.endResetModel()
        self.refresh()

    def refresh(self) -> None:
        self.dataChanged.emit(self.index(0, 0), self.index(self._count - 1, self.columnCount() - 1))
        for orientation, count in (
            (Qt.Orientation.Vertical, self._count),
            (Qt.Orientation.Horizontal, self.columnCount()),
        ):
            self.headerDataChanged.emit(orientation, 0, count - 1)
        self.fault_changed.emit()

    def rowCount(self, parent: Index | None = None) -> int:
        return self._count

    def columnCount(self, parent: Index | None = None) -> int:
        return self._count if self.page in MATRICES else 2

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if role not in (Role.DisplayRole, Role.ToolTipRole) or section >= (
            self.columnCount() if across else self._count
        ):
            return None
        if self.page not in MATRICES:
            return ("Name", "Moves (km a year)")[section] if across else section + 1
        name = str(self.sheet.tables["names"][section][0])
        if role == Role.ToolTipRole:
            return tooltip(name)
        name = name if len(name) <= 16 else f"{name[:11]}…{name[-4:]}"
        return f"from\n{name}" if across else f"to {name}"

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        key, column = self.columns[index.column()]
        cell, fault = self.sheet.tables[key][index.row()][column], self.fault or self.misfit
        at_fault = fault is not None and (fault.key, fault.cell) == (f"stages.{key}", (index.row(), column))
        if role in (Role.DisplayRole, Role.EditRole):
            text = cell if isinstance(cell, str) else exact(cell).replace(".", QLocale().decimalPoint())
            return f"▲ {text}" if at_fault and role == Role.DisplayRole else text
        if role == Role.BackgroundRole and at_fault:
            return theme.colour("bad", 0.25)
        if role == Role.ForegroundRole and cell == 0:
            return theme.colour("faded")
        if role == Role.TextAlignmentRole and key != "names":
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        key, column = self.columns[index.column()]

        def put(sheet: Sheet) -> None:
            sheet.tables[key][index.row()][column] = str(value)

        self.edit("Life cycle", put)
        return True
