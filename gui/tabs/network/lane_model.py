"""One lane of the coast as rows and columns: its names and ends to edit, and what each reserve adds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, Qt, Signal

from engine.base.errors import InputError
from engine.base.results import Result
from engine.base.text import exact, number, parse_number, percent
from engine.models.network.inputs import RESERVE_NAMES, RESERVES_KEY
from engine.models.network.names import mentions
from gui.tabs.network.lanes import DECLARED, Lanes
from gui.widgets import theme
from gui.widgets.editable_table import Index, Role
from gui.widgets.labels import localised, tooltip

_FEWEST_ADULTS = 0.01  # fewer are shown as 0


@dataclass(frozen=True)
class Column:
    heading: str
    help: str = ""
    result: str = ""  # the name of the result that it shows, if it shows one


_HOW = "Double-click a cell, or just type, to change it."
NAME = Column("Name", f"{_HOW} You can also paste a column of names.")
START = Column("Start\n(km)", _HOW)
END = Column("End\n(km)", _HOW)
LENGTH = Column("Length\n(km)")
_ENDS = (START, END)
_RESULTS = (
    Column(
        "Persists\nalone", "Whether it would persist with nothing surviving outside it.", "persists_alone"
    ),
    Column(
        "Larvae\nkept",
        "The share of its own larvae that settle back in it (local retention).",
        "local_retention",
    ),
    Column("Adults\nheld", "Its adults in the long run, with all the reserves in place.", "abundance"),
    Column(
        "Loss if\nopened",
        "How far the whole coast's growth rate would fall if it were fished.",
        "growth_rate_loss",
    ),
)


class LaneModel(QAbstractTableModel):
    """A row for each group of stretches. Text that is refused stays in its cell as a draft."""

    complained = Signal(str)

    def __init__(self, lanes: Lanes, key: str) -> None:
        super().__init__()
        self._lanes = lanes
        self._key = key
        self.columns = (NAME, *_ENDS, LENGTH, *_RESULTS) if key == RESERVES_KEY else (*_ENDS, LENGTH)
        self.groups = lanes.groups[key]
        self._drafts: dict[tuple[int, Column], str] = {}  # typed text that is not accepted yet
        self._results: dict[tuple[object, object], dict[str, Result]] = {}
        self._faded = False
        lanes.changed.connect(self._follow)

    def show_results(self, rows: list[dict[str, Result]], faded: bool) -> None:
        self._results = {(row["start"].value, row["end"].value): row for row in rows}
        self._faded = faded
        if self.groups and self._key == RESERVES_KEY:
            first = self.columns.index(_RESULTS[0])  # not the inputs, or it would reset an open editor
            self.dataChanged.emit(
                self.index(0, first), self.index(self.rowCount() - 1, self.columnCount() - 1)
            )

    def drop_drafts(self) -> None:
        if self._drafts:
            self._drafts = {}
            self.layoutChanged.emit()
            self.complained.emit("")

    def _follow(self) -> None:
        now = self._lanes.groups[self._key]
        if now == self.groups:
            return
        self.drop_drafts()
        if len(now) == len(self.groups):
            self.groups = now
            self.dataChanged.emit(self.index(0, 0), self.index(len(now) - 1, self.columnCount() - 1))
        else:
            self.beginResetModel()
            self.groups = now
            self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.groups)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if self.columns[index.column()] in (NAME, *_ENDS) else flags

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == Role.DisplayRole else None
        column = self.columns[section]
        if role == Role.ToolTipRole:
            return tooltip(column.help)
        return column.heading if role == Role.DisplayRole else None

    def is_draft(self, row: int, column: Column) -> bool:
        return (row, column) in self._drafts

    def text(self, row: int, column: Column) -> str:
        if self.is_draft(row, column):
            return self._drafts[row, column]
        group = self.groups[row]
        start, end = group.stretch
        if column is NAME:
            return group.name
        if column.result:
            return localised(_text(column.result, self._result(row, column)))
        if column is LENGTH:
            return localised(number(end - start))
        return localised(exact(start if column is START else end))

    def _result(self, row: int, column: Column) -> Result | None:
        return self._results.get(self.groups[row].stretch, {}).get(column.result)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), self.columns[index.column()]
        unnamed = column is NAME and not self.text(row, column)
        if role == Role.DisplayRole and unnamed:
            return f"{DECLARED[self._key].item} {row + 1}"
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(row, column)
        if role == Role.BackgroundRole and self.is_draft(row, column):
            return theme.colour("bad", 0.25)
        if role == Role.ForegroundRole and (unnamed or (column.result and self._faded)):
            return theme.colour("guide" if unnamed else "faded")
        if role == Role.ToolTipRole and column is NAME:
            return tooltip(self.groups[row].name)
        if role == Role.ToolTipRole and (result := self._result(row, column)):
            return tooltip(result.note)
        if role == Role.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignLeft if column is NAME else Qt.AlignmentFlag.AlignRight
            return side | Qt.AlignmentFlag.AlignVCenter
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        row, column = index.row(), self.columns[index.column()]
        try:
            if column is NAME:
                self._drafts = {(row, NAME): value}
                self.rename(row, [value])
            else:
                # The other end's draft is kept, so that a stretch can be moved by typing first one end, then
                # the other.
                kept = {(row, end): self._drafts[row, end] for end in _ENDS if self.is_draft(row, end)}
                self._drafts = kept | {(row, column): value}
                self._move(row)
        except InputError as error:
            self.complained.emit(f"▲ {error.problem} Escape takes it back.")
        return True

    def rename(self, first: int, typed: Sequence[str]) -> None:
        """Name the reserves from this row down, as one step. Raises InputError."""
        if len(typed) > (left := len(self.groups) - first):
            raise InputError(f"There are {len(typed)} names, but the rows from here down take only {left}.")
        names = {
            row: RESERVE_NAMES.check_one(text, f"The name of reserve {row + 1}")
            for row, text in enumerate(typed, first)
            if text != self.groups[row].name  # the joined names of its parts may be over the limit for one
        }
        self.drop_drafts()
        self._lanes.rename(names)

    def _move(self, row: int) -> None:
        """Move a stretch to the ends that were typed. Raises InputError."""
        declared = DECLARED[self._key]
        group = self.groups[row]
        called = mentions(self.groups, declared.item)[row]
        ends = list(group.stretch)
        for (_, column), text in self._drafts.items():
            side = _ENDS.index(column)
            try:
                ends[side] = parse_number(text, QLocale().decimalPoint())
            except InputError as error:
                which = "start" if column is START else "end"
                raise InputError(f"{called}, {which}: {error.problem}") from None
        stretch = declared.check_one(ends, called)
        self.drop_drafts()
        if stretch != group.stretch:
            self._lanes.place(self._key, self._lanes.others(self._key, row), group, stretch)


def _text(name: str, result: Result | None) -> str:
    if result is None:
        return "…"
    if result.value is None:
        if not (result.error or result.note):  # not worked out yet
            return "…"
        return "–" if result.converged else result.short_text()
    if name == "abundance":
        return number(result.value) if result.value >= _FEWEST_ADULTS else "0"
    return percent(result.value) if name == "local_retention" else result.short_text()
