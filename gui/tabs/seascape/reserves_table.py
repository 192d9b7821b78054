"""The table of reserves: what each is, which can be edited, and what each does."""

import math
from collections.abc import Callable
from functools import reduce
from textwrap import fill
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QLocale,
    QModelIndex,
    QSortFilterProxyModel,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView

from engine.base.errors import InputError
from engine.base.plots import Table
from engine.base.results import Answer, Result
from engine.base.text import parse_number
from engine.imports.seascape.sites.first_years import year_in
from engine.models.seascape.geometry.editing import with_first_year
from engine.models.seascape.inputs.seascape import RESERVES_KEY, zone_name
from engine.models.seascape.inputs.sites import PROTECTION, SINCE, Zone
from engine.models.seascape.results.columns import cell_text
from engine.models.seascape.results.reserve_results import RESERVE_COLUMNS, reserves_table
from engine.seascape_edits import without_reserve
from gui.session.document import Document
from gui.views.export.button import ExportButton
from gui.views.map.pointing import NOTHING
from gui.widgets import keys, theme
from gui.widgets.editable_table import EditableTable, Index, Role
from gui.widgets.labels import Text, as_typed, localised, tooltip
from gui.widgets.layouts import fill_as_page, vbox
from gui.widgets.result_view import ResultView

NAME, PROTECTED, FIRST_YEAR, FIRST_RESULT = range(4)  # columns
_HEADINGS = (
    "In force,\nand name",
    "Protec-\ntion",
    "First\nyear",
    *(fill(column.heading, 9).replace(" (", "\n(") for column in RESERVE_COLUMNS),
)
_MEANINGS = (
    "Untick a reserve to see the sea without it.",
    PROTECTION.help,
    f"{SINCE.help} To date several reserves, select their cells in this column and type the year.",
    *(column.meaning for column in RESERVE_COLUMNS),
)
_SORT_ROLE = Role.UserRole
_NAME_LINES = 6, 11  # the least and the greatest width of the names, in lines of text
_WIDEST_AREA, _WIDEST_SHARE = "0 000 000", "−0.0000"  # a number cut short reads as another
_WIDEST_YEAR = "0000"
_WAITING = "…"
_HINT = (
    "Double-click a name, a protection or a year to change it. Click a heading to sort, or point at it for "
    "its meaning."
)
_NONE_YET = "There are no reserves with a shape yet. Draw one on the map, or import GIS layers."


class ReservesModel(QAbstractTableModel):
    """The reserves come from the session at once, and their results from the answer when it has them."""

    refused = Signal(str)

    def __init__(self, document: Document, selected: Callable[[], list[int]]) -> None:
        super().__init__()
        self._document = document
        self._selected = selected
        self._zones: tuple[Zone, ...] = ()
        self._results: list[dict[str, Result]] = []
        self._stale = False

    def show_zones(self, zones: tuple[Zone, ...]) -> None:
        if len(zones) != len(self._zones):
            self.beginResetModel()
            self._zones, self._results = zones, []  # the rows that they were for have moved
            self.endResetModel()
        elif zones != self._zones:
            self._zones = zones
            self._changed(NAME)

    def show_results(self, results: list[dict[str, Result]], stale: bool) -> None:
        self._results = results if len(results) == len(self._zones) else []
        self._stale = stale
        self._changed(FIRST_RESULT)

    def _changed(self, first_column: int) -> None:
        if self._zones:
            self.dataChanged.emit(
                self.index(0, first_column), self.index(len(self._zones) - 1, len(_HEADINGS) - 1)
            )

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self._zones)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.ToolTipRole:
            return tooltip(_MEANINGS[section])
        return _HEADINGS[section] if role == Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if index.column() == NAME:
            flags |= Qt.ItemFlag.ItemIsUserCheckable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() < FIRST_RESULT else flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        zone = self._zones[row]
        roles: dict[int, object]
        if column == NAME:
            name = zone_name(zone, row)
            roles = {
                Role.DisplayRole: name,
                Role.EditRole: name,
                Role.ToolTipRole: tooltip(name),
                Role.CheckStateRole: Qt.CheckState.Checked if zone.on else Qt.CheckState.Unchecked,
                _SORT_ROLE: name.casefold(),
            }
            return roles.get(role)
        if column == PROTECTED:
            text = as_typed(zone.protection)
            roles = {Role.DisplayRole: text, Role.EditRole: text, _SORT_ROLE: zone.protection}
        elif column == FIRST_YEAR:
            text = "" if zone.since is None else str(zone.since)
            from_year_0 = self._document.session.seascape.from_year_0(zone.since)
            roles = {Role.DisplayRole: text, Role.EditRole: text, _SORT_ROLE: from_year_0}
        else:
            roles = self._of_result(
                self._results[row][RESERVE_COLUMNS[column - FIRST_RESULT].name] if self._results else None
            )
        roles[Role.TextAlignmentRole] = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return roles.get(role)

    def _of_result(self, result: Result | None) -> dict[int, object]:
        is_waiting = result is None or (result.provisional and result.value is None)
        return {
            Role.DisplayRole: _WAITING if is_waiting else localised(cell_text(result)),
            Role.ToolTipRole: tooltip(result.note) if result else None,
            Role.ForegroundRole: theme.colour("faded") if self._stale else None,
            _SORT_ROLE: -math.inf if result is None or result.value is None else float(result.value),
        }

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        key, selected = f"{RESERVES_KEY}.{index.row()}", self._selected()
        rows = selected if index.column() == FIRST_YEAR and index.row() in selected else [index.row()]
        try:
            if role == Role.CheckStateRole:
                on = Qt.CheckState(value) == Qt.CheckState.Checked
                self._document.edit(f"{key}.on", on, label=f"Switch a reserve {'on' if on else 'off'}")
            elif all(value == self.data(self.index(row, index.column()), role) for row in rows):
                pass  # a name that is only its number stays so
            elif index.column() == NAME:
                self._document.edit(f"{key}.name", " ".join(value.split()), label="Rename a reserve")
            elif index.column() == FIRST_YEAR:
                dated = with_first_year(self._document.session.seascape, rows, year_in(value))
                self._document.edit("seascape", dated, label=SINCE.label)
            else:
                self._document.edit(
                    f"{key}.protection", parse_number(value, QLocale().decimalPoint()), label="Protection"
                )
        except InputError as error:
            self.refused.emit(error.problem)
            return False
        self.refused.emit("")
        return True


class ReservesTable(ResultView):
    result: Answer | None
    chosen = Signal(int)  # a reserve's index, or NOTHING

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._following = False  # the selection is being set from elsewhere
        self.model = ReservesModel(document, self._selected)
        self.sorted = QSortFilterProxyModel(self)
        self.sorted.setSourceModel(self.model)
        self.sorted.setSortRole(_SORT_ROLE)
        self.table = EditableTable(self.sorted, self._take_key)
        self.table.setAccessibleName("Reserves")
        self.table.setSelectionBehavior(EditableTable.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(EditableTable.SelectionMode.ExtendedSelection)
        self.table.verticalHeader().hide()
        headings = self.table.horizontalHeader()
        headings.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        headings.setSortIndicatorClearable(True)
        headings.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        headings.setHighlightSections(False)
        self.table.setSortingEnabled(True)
        metrics = self.fontMetrics()
        for column, text in enumerate(_HEADINGS):
            number = {FIRST_YEAR: _WIDEST_YEAR, FIRST_RESULT: _WIDEST_AREA}.get(column, _WIDEST_SHARE)
            widest = max(map(metrics.horizontalAdvance, (*text.splitlines(), number)))
            headings.resizeSection(column, widest + metrics.height())
        self._names: list[str] = []
        self.problem = Text(tone="bad")
        self.problem.hide()
        self.caption = Text(tone="guide")
        self.export = ExportButton(self)
        vbox((self.table, 1), self.problem, self.export.beside(self.caption), on=self, margins=6)
        fill_as_page(self)
        self.model.refused.connect(
            lambda problem: self.problem.show_if_any(problem and localised(f"▲ {problem}"))
        )
        self.table.selectionModel().selectionChanged.connect(self._tell_chosen)

    @property
    def wanted_width(self) -> int:
        return sum(map(self.table.columnWidth, range(len(_HEADINGS)))) + 3 * self.fontMetrics().height()

    def _selected(self) -> list[int]:
        return [self.sorted.mapToSource(row).row() for row in self.table.selectionModel().selectedRows()]

    @property
    def index(self) -> int:
        return next(iter(self._selected()), NOTHING)

    def select(self, index: int) -> None:
        if index == self.index:
            return
        self._following = True
        if not 0 <= index < self.model.rowCount():
            self.table.clearSelection()
        else:
            flags = QItemSelectionModel.SelectionFlag  # or a key held down on the map would add to it
            cell = self.sorted.mapFromSource(self.model.index(index, NAME))
            self.table.selectionModel().setCurrentIndex(cell, flags.ClearAndSelect | flags.Rows)
        self._following = False

    def _tell_chosen(self) -> None:
        if not self._following:
            self.chosen.emit(self.index)

    def follow(self) -> None:
        zones = self._document.session.seascape.reserves
        self.model.show_zones(zones)
        self._fit_names([zone_name(zone, index) for index, zone in enumerate(zones)])
        self.caption.setText(_HINT if zones else _NONE_YET)
        self.export.setEnabled(bool(zones))
        self.problem.hide()

    def _fit_names(self, names: list[str]) -> None:
        if names != self._names:  # or a width that the user has set would be lost at every edit
            self._names = names
            metrics = self.fontMetrics()
            least, most = (lines * metrics.height() for lines in _NAME_LINES)
            tick = 3 * metrics.height()
            longest = max(map(metrics.horizontalAdvance, names), default=0) + tick
            self.table.setColumnWidth(NAME, min(max(longest, least), most))

    def _take_key(self, event: QKeyEvent) -> bool:
        if self.index == NOTHING or event.key() not in keys.DELETE:
            return False
        rows = sorted(self._selected(), reverse=True)
        label = "Delete reserves" if len(rows) > 1 else "Delete a reserve"
        self._document.apply(reduce(without_reserve, rows, self._document.session), label)
        return True

    def redraw(self) -> None:
        self.model.show_results(
            self.result.tables.get("reserves", []) if self.result else [], bool(self.stale)
        )

    def drawing(self) -> Table:
        assert self.result
        return reserves_table(self._document.session.seascape, self.result)
