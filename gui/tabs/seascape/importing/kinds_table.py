"""The kinds of zone or of habitat in a layer: whether to take each, and a zone's protection."""

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from engine.base.errors import InputError
from engine.base.text import parse_cell, quoted
from engine.imports.seascape.layers.zone_kinds import plain_protections
from engine.models.seascape.inputs.sites import PROTECTION
from gui.widgets.labels import as_typed, tooltip

KIND, COUNT, LEVEL = range(3)
_MOST_ROWS_SHOWN = 8
_UNSETTLED = "0 ?"


class KindsTable(QTableWidget):
    edited = Signal()

    def __init__(self, of_zones: bool) -> None:
        super().__init__(0, 3)
        self._unsettled: set[str] = set()
        self._rows: dict[str, tuple[QTableWidgetItem, QTableWidgetItem]] = {}  # the tick and the protection
        self.setHorizontalHeaderLabels(
            ["Kind of zone" if of_zones else "Class", "Shapes", "Protection, 0 to 1"]
        )
        self.setColumnHidden(LEVEL, not of_zones)
        self.setAccessibleName("Kinds of zone" if of_zones else "Classes of habitat")
        self.setToolTip(tooltip(PROTECTION.help if of_zones else "", "Untick one to leave it out."))
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setEditTriggers(
            QTableWidget.EditTrigger.AllEditTriggers ^ QTableWidget.EditTrigger.CurrentChanged
        )
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(round(1.4 * self.fontMetrics().height()))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(KIND, QHeaderView.ResizeMode.Stretch)
        self.itemChanged.connect(self._take_edit)

    def _take_edit(self, item: QTableWidgetItem) -> None:
        if item.column() == LEVEL:
            self._unsettled.discard(list(self._rows)[item.row()])
        self.edited.emit()

    @property
    def unsettled(self) -> list[str]:
        """The labels of the ticked kinds whose protection is not plain, and has not been typed."""
        return [self._rows[kind][0].text() for kind in self.ticked if kind in self._unsettled]

    @property
    def ticked(self) -> list[str]:
        return [kind for kind, (tick, _) in self._rows.items() if tick.checkState() == Qt.CheckState.Checked]

    def offer(self, counts: dict[str, int], heading: str) -> None:
        plain = plain_protections(counts, heading)
        self._unsettled = counts.keys() - plain.keys()
        self.blockSignals(True)
        self.setRowCount(len(counts))
        self._rows = {}
        for row, (kind, count) in enumerate(counts.items()):
            texts = (
                kind or ("(none)" if len(counts) > 1 else "All"),
                str(count or ""),
                as_typed(plain[kind]) if kind in plain else _UNSETTLED,
            )
            items = [QTableWidgetItem(text) for text in texts]
            items[KIND].setCheckState(Qt.CheckState.Checked)
            for column, item in enumerate(items):
                if column != LEVEL:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                if column != KIND:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(row, column, item)
            self._rows[kind] = items[KIND], items[LEVEL]
        self.blockSignals(False)
        rows = min(len(counts), _MOST_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + 2 * self.frameWidth())

    def protections(self) -> tuple[tuple[str, float | None], ...]:
        """None for a kind that is left out. Raises InputError."""
        found: list[tuple[str, float | None]] = []
        for kind, (tick, level) in self._rows.items():
            try:
                typed = PROTECTION.check(parse_cell(level.text().rstrip("?"), QLocale().decimalPoint()))
            except InputError as error:
                raise InputError(f"{quoted(tick.text())}: {error.problem}") from None
            found.append((kind, typed if tick.checkState() == Qt.CheckState.Checked else None))
        return tuple(found)
