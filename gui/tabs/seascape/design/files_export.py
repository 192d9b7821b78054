"""The dialog that exports a design as GIS layers, or for Marxan."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QWidget

from engine.exports.design import export_layers, export_planning_units, key_beside
from engine.exports.seascape import FORMATS, files_beside, formats_for
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session
from engine.tables.site_ids import marxan_ids
from gui.jobs.runner import Work
from gui.tabs.seascape.writing_dialog import WritingDialog
from gui.widgets import file_dialogs
from gui.widgets.fields import Chooser

_MARXAN = ".dat"
_BESIDE = "The proposed reserves go in a second file beside it."
_ABOUT = {
    ".gpkg": "One file for QGIS or ArcGIS, with a layer of sites and one of the proposed reserves.",
    ".geojson": f"For web maps and most GIS. {_BESIDE}",
    ".shp": f"For older GIS. {_BESIDE}",
    ".csv": f"For a spreadsheet or R, with a row for each site. {_BESIDE}",
    _MARXAN: "Each site's id, cost and status. Chosen sites, and those that stay wholly protected, are "
    "locked in (2). Those that you locked out stay so (3).",
}
_RENUMBERED = (
    " Marxan needs whole numbers as ids, so the sites are numbered from 1. A second file pairs those "
    "numbers with their own ids."
)
_ONLY_DRAWN = " These sites have no outlines, so a reserve's shape is only a drawing round them."


class DesignExportDialog(WritingDialog):
    def __init__(
        self,
        parent: QWidget,
        seascape: Seascape,
        name: str,
        chosen: np.ndarray,
        columns: Mapping[str, np.ndarray],
    ) -> None:
        super().__init__(parent, f"Export the design “{name}”")
        self._seascape, self._name, self._chosen, self._columns = seascape, name, chosen, columns
        self.format = Chooser("Format")
        suffixes = formats_for(seascape)
        self.format.offer({one: FORMATS[one] for one in suffixes} | {_MARXAN: "Marxan's pu.dat"}, suffixes[0])
        self.form.addRow("&Format", self.format)
        self.format.activated.connect(self._describe)
        self.format.setFocus()
        self._describe()

    def _describe(self) -> None:
        suffix, sites = self.format.currentData(), sites_of(self._seascape)
        about = _ABOUT[suffix]
        if suffix == _MARXAN and not marxan_ids(sites.ids):
            about += _RENUMBERED
        if suffix not in (_MARXAN, ".csv") and not (sites.cell or sites.outlines):
            about += _ONLY_DRAWN
        self.about.setText(about)

    def work(self) -> Work | None:
        suffix = self.format.currentData()
        return self._marxan_work() if suffix == _MARXAN else self._layers_work(suffix)

    def _marxan_work(self) -> Work | None:
        path = file_dialogs.file_to_save(self, "Export the planning units", "pu", _MARXAN, "Marxan")
        if path is None:
            return None
        key = key_beside(self._seascape, path)
        if not self.may_replace([key] if key and key.exists() else []):
            return None
        return partial(export_planning_units, self._seascape, self._chosen, path)

    def _layers_work(self, suffix: str) -> Work | None:
        name = f"{self._seascape.name} {self._name}"
        path = file_dialogs.file_to_save(self, "Export the design", name, suffix, FORMATS[suffix])
        if path is None or not self.may_replace(files_beside(self._seascape, path, bool(self._chosen.any()))):
            return None
        return partial(
            export_layers, self._seascape, self._chosen, self._columns, path, QLocale().decimalPoint()
        )


def export_design(
    parent: QWidget, session: Session, name: str, chosen: np.ndarray, columns: Mapping[str, np.ndarray]
) -> None:
    """`columns` are further values for each site, with names of at most 10 letters."""
    DesignExportDialog(parent, session.seascape, name, chosen, columns).run()
