"""The table as it was read, above any plot of what was fitted to it."""

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from engine.imports.preview import Preview
from gui.importing.grid_model import GridModel
from gui.views.plot import PlotView
from gui.views.table import TableView
from gui.widgets.editable_table import EditableTable
from gui.widgets.layouts import hbox, vbox

_ROWS_MEASURED = 30  # to fit the columns, however long the table is
_WIDEST_COLUMN = 16  # lines of text
_FITS_SHARE = 3  # of the height, to the table's 1


class PreviewPane(QWidget):
    """Shows a `Preview`, scrolled to the cells that are used or at fault."""

    cell_chosen = Signal(int, int)  # row and column, by a click or the space bar

    def __init__(self) -> None:
        super().__init__()
        self.model = GridModel()
        self.table = EditableTable(self.model, self._on_key)
        self.table.setAccessibleName("Preview")
        self.table.clicked.connect(self._choose)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setResizeContentsPrecision(_ROWS_MEASURED)
        header.setMaximumSectionSize(_WIDEST_COLUMN * self.fontMetrics().height())
        self.plot = PlotView(least_lines=8)
        self.ranking = TableView()
        self._fits = hbox((self.plot, 6), (self.ranking, 5))
        self._layout = vbox((self.table, 1), (self._fits, _FITS_SHARE), on=self, margins=0)

    def clear(self) -> None:
        self.model.show(None)
        for widget in (self, self.plot, self.ranking):
            widget.hide()

    def show_preview(self, found: Preview, before: Preview | None) -> None:
        self.show()
        self.model.show(found)
        drawings = found.imported.drawings if found.imported else {}
        self._layout.setStretchFactor(self._fits, _FITS_SHARE if drawings else 0)
        for name, view in (("plot", self.plot), ("ranking", self.ranking)):
            view.setVisible(name in drawings)
            if name in drawings:
                view.show_result(drawings[name])
        if before is None or before.used != found.used:
            self.table.resizeColumnsToContents()
            for row, column in list(found.used)[:2]:
                self.table.scrollTo(self.model.index(row or 0, column))

    def show_cell(self, row: int, column: int) -> None:
        self.table.resizeColumnsToContents()
        self.table.scrollTo(self.model.index(row, column))

    def _choose(self, index: QModelIndex) -> None:
        self.cell_chosen.emit(index.row(), index.column())

    def _on_key(self, event: QKeyEvent) -> bool:
        if event.key() != Qt.Key.Key_Space:
            return False
        self._choose(self.table.currentIndex())
        return True
