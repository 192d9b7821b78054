"""The dialog that exports a seascape's sites and reserves with their results, or its matrix."""

from functools import partial

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QWidget

from engine.exports.seascape import FORMATS, export_matrix, export_sites, files_beside, formats_for
from engine.models.seascape.inputs.seascape import stock_name
from engine.session import Session
from gui.jobs.runner import Work
from gui.tabs.seascape.writing_dialog import WritingDialog
from gui.widgets import file_dialogs, messages
from gui.widgets.fields import Chooser

_SITES, _MATRIX = "sites", "matrix"
_ABOUT = {
    ".gpkg": "One file for a GIS such as QGIS or ArcGIS, with a layer of sites and one of any reserves.",
    ".geojson": "For web maps and most GIS. Any reserves go in a second file beside it.",
    ".shp": "For older GIS. Columns get short names, with species by number. "
    "Any reserves go in a second shapefile beside it.",
    ".csv": "For a spreadsheet or R, with a row for each site. Any reserves go in a second file beside it.",
    _MATRIX: "In Marxan Connect's layout: a row for each site that larvae come from, and a "
    "column for each that they reach. A large, sparse one becomes a list of links.",
}


def export_results(parent: QWidget, session: Session) -> None:
    if session.seascape.sites is None:
        messages.warn(parent, "There is nothing to export yet.", "Choose a place, or import one.")
        return
    ExportDialog(parent, session).run()


class ExportDialog(WritingDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Export the seascape")
        self._species, self._seascape = session.species, session.seascape
        self.what, self.format, self.stock = Chooser("What to export"), Chooser("Format"), Chooser("Species")
        self.what.offer(
            {_SITES: "Sites and reserves, with their results", _MATRIX: "The connectivity matrix"}, _SITES
        )
        suffixes = formats_for(self._seascape)
        self.format.offer({suffix: FORMATS[suffix] for suffix in suffixes}, suffixes[0])
        stocks = enumerate(self._seascape.all_stocks)
        self.stock.offer(
            {str(index): stock_name(one.species or self._species, index) for index, one in stocks}, "0"
        )
        for label, chooser in (("&What", self.what), ("&Format", self.format), ("&Species", self.stock)):
            self.form.addRow(label, chooser)
            chooser.activated.connect(self._describe)
        self.what.setFocus()
        self._describe()

    @property
    def _is_matrix(self) -> bool:
        return bool(self.what.currentData() == _MATRIX)

    def _describe(self) -> None:
        self.form.setRowVisible(self.format, not self._is_matrix)
        self.form.setRowVisible(self.stock, self._is_matrix and self.stock.count() > 1)
        self.about.setText(_ABOUT[_MATRIX if self._is_matrix else self.format.currentData()])

    def work(self) -> Work | None:
        return self._matrix_work() if self._is_matrix else self._sites_work()

    def _matrix_work(self) -> Work | None:
        whose = self.stock.currentText() if self.stock.count() > 1 else self._seascape.name
        path = file_dialogs.file_to_save(self, "Export the matrix", f"{whose} connectivity", ".csv", "CSV")
        return (
            partial(export_matrix, self._species, self._seascape, self.stock.currentIndex(), path)
            if path
            else None
        )

    def _sites_work(self) -> Work | None:
        suffix, name = self.format.currentData(), f"{self._seascape.name or 'Seascape'} results"
        path = file_dialogs.file_to_save(self, "Export the sites and reserves", name, suffix, FORMATS[suffix])
        if path is None or not self.may_replace(files_beside(self._seascape, path)):
            return None
        return partial(export_sites, self._species, self._seascape, path, QLocale().decimalPoint())
