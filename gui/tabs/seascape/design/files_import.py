"""The dialog that imports locks, costs or a Marxan solution, with a map of the result."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import InputError
from engine.imports.seascape.design_plan import Offer, Role, Use, offers, preview
from engine.maps.coordinates import NoProjection
from engine.maps.reading import SUFFIXES
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.tables.site_ids import marxan_ids
from gui.tabs.seascape.importing.map_dialog import PAUSE_MS, FiltersEntry, MapDialog, SumOrMean
from gui.widgets import file_dialogs
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text
from gui.widgets.scrolling import ScrollingArea

_TITLES = {"locks": "Import locks", "costs": "Import costs", "solution": "Import a Marxan solution"}
_ABOUT = {
    "locks": "A site that is locked in is in every design, and one that is locked out is in none.\n\n"
    "Polygons lock the sites that they cover over half of, and points the sites where they lie. A table "
    "needs the sites' ids, and may have a column of in and out, or of Marxan's 2 and 3.",
    "costs": "The budget is a share of the sum of these costs, in any unit.\n\n"
    "They can come from polygons, points, a GeoTIFF, or a table with the sites' ids, such as Marxan's "
    "pu.dat. A site that the file misses gets the mean cost of the rest.",
    "solution": "Marxan's output_best, or one run such as output_r00001. It is scored beside the designs "
    "that are found here, and changes no reserve.\n\nIts planning units must have the same ids as the sites.",
}
_MAPS = f"Maps and tables ({' '.join(f'*{suffix}' for suffix in (*SUFFIXES, '.dat'))})"
_SOLUTIONS = "Marxan solutions (*.csv *.txt *.dat)"
_FORM_DIGITS = 58  # the form's width, in digits


def file_for(parent: QWidget, role: Role) -> Path | None:
    return file_dialogs.file_to_open(parent, _TITLES[role], _SOLUTIONS if role == "solution" else _MAPS)


class DesignImportDialog(MapDialog):
    def __init__(self, parent: QWidget, base: Seascape, role: Role, path: Path) -> None:
        super().__init__(parent, _TITLES[role], "The result will show here.", "&Import")
        self._base, self._path = base, path
        self._role: Role = role
        self._offers: list[Offer] = []
        self.file = Text(bold=True)
        self.choose = QPushButton("&Another File…", autoDefault=False)
        self.crs = QLineEdit(placeholderText="EPSG code: 4326 for longitude and latitude")
        self.crs.setAccessibleName("Projection, as an EPSG code")
        self.source = Chooser("How to read the file")
        self.ids = Chooser("The column of the sites' ids")
        self.column = Chooser(f"The column of {role}")
        self.lock = Chooser("Lock in or out")
        self.lock.offer(
            {"in": "In: always protect these sites", "out": "Out: never choose these sites"}, "in"
        )
        self.summed = SumOrMean()
        self.where = FiltersEntry("Type=SMR; Region=South")
        self.keep = QCheckBox("&Keep the other sites' locks")
        self.keep.setChecked(True)
        self.numbered = QCheckBox("It &numbers the sites from 1, as the exported pu.dat does")
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self.reading = self.new_task("Reading a file")
        self._lay_out()

        self.choose.clicked.connect(self._choose_file)
        self.crs.editingFinished.connect(self._crs_typed)
        self.source.activated.connect(self._take_source)
        for chooser in (self.ids, self.column, self.lock, self.summed):
            chooser.activated.connect(self._make)
        for box in (self.keep, self.numbered):
            box.clicked.connect(self._make)
        self.where.textEdited.connect(self._typed)
        self._pause.timeout.connect(self._make)
        self.reading.updated.connect(self._take_offers)
        self.reading.ended.connect(self._take_source)
        self._read()

    def _lay_out(self) -> None:
        self._form = form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("&Projection", self.crs)
        form.addRow("&Read", self.source)
        form.addRow("I&ds", self.ids)
        form.addRow("C&osts" if self._role == "costs" else "L&ocks", self.column)
        form.addRow("&Lock", self.lock)
        form.addRow("A site &takes", self.summed)
        form.addRow("Only &where", self.where)
        form.addRow(self.keep)
        form.addRow(self.numbered)
        top = QHBoxLayout()
        top.addWidget(self.file, 1)
        top.addWidget(self.choose)
        choices = QVBoxLayout()
        choices.addLayout(top)
        choices.addLayout(form)
        choices.addWidget(Text(_ABOUT[self._role], tone="guide"))
        choices.addStretch()
        area = ScrollingArea(choices)
        area.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * _FORM_DIGITS)
        sides = QHBoxLayout()
        sides.addWidget(area)
        sides.addLayout(self.preview_pane, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(sides, 1)
        layout.addWidget(self.buttons)

    def _choose_file(self) -> None:
        if path := file_for(self, self._role):
            self._path = path
            self.crs.clear()
            self.where.clear()
            self._read()

    def _crs_typed(self) -> None:
        if self.crs.isModified():
            self.crs.setModified(False)
            self._read()

    def _read(self) -> None:
        self._offers = []
        self.file.setText(self._path.name)
        self.reading.start(partial(offers, self._base, self._role, self._path, self.crs.text().strip()))
        self._make()

    @property
    def _offer(self) -> Offer | None:
        return self._offers[self.source.currentIndex()] if self._offers else None

    def _take_offers(self, found: list[Offer]) -> None:
        self._offers = found
        self.source.offer({str(place): offer.label for place, offer in enumerate(found)}, "0")

    def _take_source(self) -> None:
        if offer := self._offer:
            none = "(Choose a column)" if self._role == "costs" else "(None: lock every row)"
            self.column.offer({"": none} | {name: name for name in offer.columns}, offer.column)
            self.ids.offer({"": "(Choose a column)"} | {name: name for name in offer.id_columns}, offer.ids)
        self._make()

    def _typed(self) -> None:
        self.withdraw("Waiting for the typing to end…")
        self._pause.start()

    def _show_what_applies(self) -> None:
        offer, sites = self._offer, sites_of(self._base)
        locks, costs, solution = (bool(offer) and self._role == one for one in ("locks", "costs", "solution"))
        is_table = bool(offer and offer.is_table)
        shown: dict[QWidget, bool] = {
            self.crs: isinstance(self.reading.problem, NoProjection) or bool(self.crs.text()),
            self.source: locks or costs,
            self.ids: is_table and not solution,
            self.column: bool(offer and offer.columns),
            self.lock: locks and not self.column.currentData(),
            self.summed: costs and not is_table,
            self.where: locks and not is_table,
            self.keep: locks and any(sites.lock or ()),
            self.numbered: solution and not marxan_ids(sites.ids),
        }
        for widget, visible in shown.items():
            self._form.setRowVisible(widget, visible)

    def _make(self) -> None:
        self._pause.stop()
        self._show_what_applies()
        if self.reading.state == "running":
            self.withdraw("Reading…", busy=True)
        elif offer := self._offer:
            use = Use(
                offer.source,
                ids=self.ids.currentData(),
                column=self.column.currentData(),
                lock=self.lock.currentData(),
                where=self.where.filters,
                keep=self.keep.isChecked(),
                summed=self.summed.is_sum,
                numbered=self.numbered.isChecked(),
            )
            self.make(partial(preview, self._base, self._role, use))
        else:
            self.complain(self.reading.problem or InputError("The file could not be read. Choose it again."))

    def draw(self) -> None:
        if self.preview:
            self.map.show_result(self.preview.maps[self._role])

    def done(self, result: int) -> None:
        self._pause.stop()
        for source in (self.reading, self.crs):
            source.blockSignals(True)  # so that closing starts no more work
        super().done(result)
