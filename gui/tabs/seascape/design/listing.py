"""A table of designs, in which choosing a row shows that design."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout

from engine.base.plots import Table
from gui.views.export.button import ExportButton
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.result_view import ResultView


class DesignListing(ResultView):
    result: Table | None
    chosen = Signal(str)  # the design's key

    def __init__(self, name: str) -> None:
        super().__init__()
        self._keys: list[str] = []
        self.rows = QTreeWidget()
        self.rows.setRootIsDecorated(False)
        self.rows.setAlternatingRowColors(True)
        self.rows.setAccessibleName(name)
        self.rows.header().setStretchLastSection(False)
        self.rows.setHeaderLabels([""])
        self.rows.currentItemChanged.connect(self._tell_chosen)
        self.caption = Text(tone="guide")
        self.export = ExportButton(self)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(self.rows, 1)
        layout.addLayout(self.export.beside(self.caption))
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)

    def show_designs(self, table: Table, keys: Sequence[str], current: str) -> None:
        self.rows.blockSignals(True)
        self._keys = list(keys)
        if table != self.result:
            self.show_result(table)
        self.rows.setCurrentIndex(
            self.rows.model().index(self._keys.index(current) if current in keys else -1, 0)
        )
        self.rows.blockSignals(False)

    def _tell_chosen(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.chosen.emit(self._keys[self.rows.indexOfTopLevelItem(item)])

    def redraw(self) -> None:
        assert self.result
        self.rows.clear()
        self.rows.setColumnCount(len(self.result.headings))
        self.rows.setHeaderLabels([heading.replace(" (", "\n(") for heading in self.result.headings])
        for name, *cells in self.result.rows:
            item = QTreeWidgetItem(self.rows, [name, *map(localised, cells)])
            item.setToolTip(0, tooltip(name))
            for column in range(1, len(cells) + 1):
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.rows.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.rows.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.caption.setText(self.result.caption)

    def restyle(self) -> None:
        self.rows.setEnabled(not self.stale)
