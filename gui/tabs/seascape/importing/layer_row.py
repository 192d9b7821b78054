"""The row for a layer or a table: a file, and the choices about it that its role needs."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from engine.base.errors import InputError
from engine.base.progress import Update
from engine.base.text import listed
from engine.imports.seascape.layer_steps import LayerStep
from engine.imports.seascape.layers.readings import ROLES, Reading, likeliest, readings_of
from engine.imports.seascape.sites.first_years import year_in
from engine.imports.seascape.sites.habitat import CELL
from engine.maps.coordinates import NoProjection
from engine.maps.reading import SUFFIXES
from engine.models.seascape.inputs.seascape import Seascape, stock_name
from engine.tables.site_ids import marxan_ids
from gui.jobs.runner import Task
from gui.tabs.seascape.importing.file_row import FileRow, NumberEntry, file_filter, line_edit
from gui.tabs.seascape.importing.kinds_table import KindsTable
from gui.widgets import file_dialogs
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text
from gui.widgets.layouts import hbox

_IF_NONE = {"habitat": "None: keep the present sites", "land": "None: a new place gets the world's shoreline"}
_VALUES = {"habitat": "Amount", "locks": "Locks"}
_SUM_OR_MEAN = {"sum": "The sum: values are totals, shared by area", "mean": "The mean value over it"}
_LOCKS = {"in": "In: always protect these sites", "out": "Out: never choose these sites"}
_LONGITUDE_AND_LATITUDE = "4326"


def file_for(parent: QWidget, role: str) -> Path | None:
    kinds = file_filter("Maps and tables", (*SUFFIXES, ".dat", ".gdbtable"), "gdb")
    if role == "solution":
        kinds = file_filter("Marxan solutions", (".csv", ".txt", ".dat"))
    return file_dialogs.file_to_open(parent, f"Choose a file: {ROLES[role]}", kinds)


def _read(path: Path, role: str, crs: str, base: Seascape | None) -> Iterator[Update[list[Reading]]]:
    yield Update(readings_of(path, role, crs, base))


class LayerRow(FileRow):
    moved = Signal(str)  # the role that the file is for instead

    def __init__(self, role: str, roles: Sequence[str], base: Seascape, task: Task) -> None:
        """`roles` are those of all the dialog's rows."""
        super().__init__(title := ROLES[role], _IF_NONE.get(role, "None"))
        self.role, self.task = role, task
        self._roles = {one: ROLES[one] for one in roles}
        self._base = base
        self.path: Path | None = None
        self._readings: list[Reading] = []
        self._is_new_place = False
        self._settled: tuple[str, str] | None = None  # a reading's label and its values, while it is reread
        self.remove = self.add_button("Remove", f"{title}: remove the file")
        self.choose = self.add_button("Choose…", f"{title}: choose a file")
        self.used_as = Chooser(f"{title}: use the file as")
        self.layer = Chooser(f"{title}: how to read the file")
        self.crs = line_edit(f"{title}: EPSG code", "EPSG code")
        self.in_degrees = QPushButton("It Is Longitude and Latitude", autoDefault=False)
        self._projection = hbox(self.crs, self.in_degrees)
        self.ids = Chooser(f"{title}: the column of the sites' ids")
        self.values = Chooser(f"{title}: values")
        self.lock = Chooser("Lock in or out")
        self.lock.offer(_LOCKS, "in")
        self.summed = Chooser("What a site takes")
        self.summed.offer(_SUM_OR_MEAN, "sum")
        self.stock = Chooser("The species that the habitat is for")
        self.cell = NumberEntry(CELL)
        self.names = Chooser("The column of names")
        self.dates = Chooser("The column of first years")
        self.since = line_edit("The first year of the reserves that have none", "Year 0, or such as 2003")
        self.kind = Chooser("The column of classes" if role == "habitat" else "The column of kinds of zone")
        self.kinds = KindsTable(of_zones=role != "habitat")
        self._guessed = Text(tone="unsure")
        self.where = line_edit("Filters", "such as Region=South" + "; Type=SMR" * (role != "habitat"))
        kept = "the other sites' locks" if role == "locks" else "the reserves already on the map"
        self.keep = QCheckBox(f"Keep {kept}")
        self.keep.setChecked(True)
        self.numbered = QCheckBox("It numbers the sites from 1, as the exported pu.dat does")

        stocks = base.stocks if base.sites and base.sites.cell else ()
        alone = {str(index): f"{stock_name(one.species, index)} alone" for index, one in enumerate(stocks)}
        self.stock.offer({"": "All species, as a new place"} | alone)
        self.choose.clicked.connect(self._choose_file)
        self.remove.clicked.connect(lambda: self.load(None))
        self.used_as.activated.connect(lambda: self.moved.emit(self.used_as.currentData()))
        self.layer.activated.connect(self._take_layer)
        self.crs.editingFinished.connect(self._crs_typed)
        self.in_degrees.clicked.connect(lambda: self.load(self.path, _LONGITUDE_AND_LATITUDE))
        self.kind.activated.connect(self._take_kinds)
        self.kinds.edited.connect(self.changed)
        self.changed.connect(self._show_what_applies)
        task.updated.connect(self._take_readings)
        task.ended.connect(self.changed)
        self._lay_out()
        self.load(None)

    def _lay_out(self) -> None:
        self.form.addRow("Use as", self.used_as)
        self.form.addRow("Projection", self._projection)
        self.add_choices(
            ("Read", self.layer),
            ("Ids", self.ids),
            (_VALUES.get(self.role, "Values"), self.values),
            ("Lock", self.lock),
            ("A site takes", self.summed),
            ("For", self.stock),
            ("Cell size (km)", self.cell),
            ("Names", self.names),
            ("First years", self.dates),
            ("If undated", self.since),
            ("Classes" if self.role == "habitat" else "Kinds", self.kind),
            ("", self.kinds),
            ("", self._guessed),
            ("Only where", self.where),
            ("", self.keep),
            ("", self.numbered),
        )

    def _choose_file(self) -> None:
        if path := file_for(self, self.role):
            self.load(path)

    def _crs_typed(self) -> None:
        if self.crs.isModified():
            self.load(self.path, self.crs.text())

    def load(self, path: Path | None, crs: str = "") -> None:
        if path != self.path:
            self.where.clear()
            self.since.clear()
        self.path, self._readings, self._settled = path, [], None
        self.crs.setText(crs)
        self.show_files([path] if path else [])
        self.used_as.offer(self._roles, self.role)
        if path:
            has_ids = self._base.sites and not self._is_new_place
            self.task.start(partial(_read, path, self.role, crs.strip(), self._base if has_ids else None))
        else:
            self.task.set_aside()
        self.changed.emit()

    @property
    def _reading(self) -> Reading | None:
        return self._readings[self.layer.currentIndex()] if self._readings else None

    def _take_readings(self, readings: list[Reading]) -> None:
        self._readings = readings
        labels = {str(index): reading.label for index, reading in enumerate(readings)}
        label, values = self._settled or ("", "")
        settled = next((reading for reading in readings if reading.label == label), None)
        self.layer.offer(labels, str(readings.index(settled or likeliest(readings, self.role))))
        self._take_layer()
        if settled:
            self.values.offer(settled.values, values)

    def _take_layer(self) -> None:
        if reading := self._reading:
            columns = {name: name for name in reading.columns}
            self.ids.offer({"": "(Choose a column)"} | columns, reading.id_column)
            self.values.offer(reading.values, reading.value_column)
            self.names.offer({"": "(none)"} | columns, reading.name_column)
            self.dates.offer({"": "(none)"} | columns, reading.since_column)
            self.kind.offer({name: name or "(all alike)" for name in reading.kinds}, reading.kind_column)
            self._take_kinds()

    def _take_kinds(self) -> None:
        if (reading := self._reading) and reading.kinds:
            self.kinds.offer(reading.kinds[self.kind.currentData()], self.kind.currentData())

    @property
    def makes_new_place(self) -> bool:
        return self.role == "habitat" and self.path is not None and not self.stock.currentData()

    def follow_place(self, is_new: bool) -> None:
        was_new, self._is_new_place = self._is_new_place, is_new
        if is_new != was_new and self.role == "cost" and self.path:  # ids belong to the present sites
            settled = (self._reading.label, self.values.currentData()) if self._reading else self._settled
            self.load(self.path, self.crs.text())
            self._settled = settled
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        reading, sites = self._reading, self._base.sites
        role = self.role if reading else ""
        is_table = reading and reading.is_table
        has_kinds = role in ("habitat", "reserves") and reading and reading.columns
        self._guessed.setText(
            f"Not plainly no-take, so at 0 until you type a protection: {listed(self.kinds.unsettled, 4)}."
            if self.kinds.unsettled
            else "Check the protections: 1 is no-take."
        )
        self.show_choices(
            {
                self.used_as: self.path and len(self._roles) > 1,
                self.layer: len(self._readings) > 1,
                self.ids: is_table and role != "solution",
                self.values: reading and self.values.count() > 1,
                self.lock: role == "locks" and not self.values.currentData(),
                self.summed: role == "cost" and not is_table,
                self.stock: role == "habitat" and self.stock.count() > 1,
                self.cell: reading and self.makes_new_place,
                self.names: has_kinds and role == "reserves",
                self.dates: has_kinds and role == "reserves",
                self.since: role == "reserves",
                self.kind: has_kinds,
                self.kinds: role == "reserves" or (has_kinds and self.kind.currentData()),
                self._guessed: role == "reserves",
                self.where: has_kinds or (role == "locks" and not is_table),
                self.keep: (role == "reserves" and self._base.reserves and not self._is_new_place)
                or (role == "locks" and sites and any(sites.lock or ())),
                self.numbered: role == "solution" and sites and not marxan_ids(sites.ids),
            }
        )
        asks = self.path is not None and (
            isinstance(self.task.problem, NoProjection) or bool(self.crs.text())
        )
        self.form.setRowVisible(self._projection, asks)
        self.remove.setVisible(self.path is not None)

    def _classes_kept(self, reading: Reading) -> list[str]:
        """Filters for the classes of habitat that are ticked, unless all are. Raises InputError."""
        ticked = self.kinds.ticked
        if self.role != "habitat" or not reading.columns or len(ticked) == self.kinds.rowCount():
            return []
        if not ticked:
            raise InputError("No class is ticked. Tick one.")
        return [f"{self.kind.currentData()}={kind}" for kind in ticked]

    def step(self) -> LayerStep:
        """For a row whose file has been read. Raises InputError, with the role as its key."""
        try:
            if (reading := self._reading) is None:
                raise self.task.problem or InputError("The file could not be read. Choose it again.")
            stock = self.stock.currentData()
            filters = filter(None, map(str.strip, self.where.text().split(";")))
            return LayerStep(
                self.role,
                reading.source,
                values=self.values.currentData() or "",
                cell=self.cell.value() if self.makes_new_place else None,
                stock=int(stock) if stock else None,
                name_column=self.names.currentData(),
                since_column=self.dates.currentData(),
                since=year_in(self.since.text()),
                kind_column=self.kind.currentData(),
                protections=self.kinds.protections(),
                where=(*filters, *self._classes_kept(reading)),
                keep=self.keep.isChecked(),
                summed=self.summed.currentData() == "sum",
                id_column=self.ids.currentData(),
                lock=self.lock.currentData(),
                numbered=self.numbered.isChecked(),
            )
        except InputError as error:
            raise InputError(error.problem, self.role) from None
