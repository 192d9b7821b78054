"""One row of the dialog for GIS layers: a file, and the choices about it that its role needs."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import InputError
from engine.base.text import listed
from engine.imports.seascape.layer_plan import ROLES, Offer, Use, guessed_layer, offers
from engine.imports.seascape.sites.habitat import CELL
from engine.maps.coordinates import NoProjection
from engine.maps.reading import SUFFIXES
from engine.models.seascape.inputs.seascape import Seascape, stock_name
from gui.jobs.runner import Task
from gui.tabs.seascape.importing.kinds_table import KindsTable
from gui.tabs.seascape.importing.map_dialog import FiltersEntry, NumberEntry, SumOrMean
from gui.widgets import file_dialogs
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text, tooltip

_IF_NONE = {
    "habitat": "None: keep the present sites",
    "reserves": "None",
    "land": "None: a new place gets the world's shoreline",
    "cost": "None",
    "pressure": "None",
}
_FILES = f"Maps ({' '.join(f'*{suffix}' for suffix in SUFFIXES)} *.gdbtable gdb)"
_LONGITUDE_AND_LATITUDE = "4326"


class LayerRow(QFrame):
    changed = Signal()
    typed = Signal()  # more may follow
    moved = Signal(str)  # the role that the file is for instead

    def __init__(self, role: str, base: Seascape, task: Task) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self.role, self.task = role, task
        self._base = base
        self.path: Path | None = None
        self._offers: list[Offer] = []
        title = ROLES[role]
        self.file = Text()
        self.file.setWordWrap(False)
        self.file.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.choose = QPushButton("Choose…", autoDefault=False)
        self.choose.setAccessibleName(f"{title}: choose a file")
        self.remove = QPushButton("Remove", autoDefault=False)
        self.remove.setAccessibleName(f"{title}: remove the file")
        self.used_as = Chooser(f"{title}: use the file as")
        self.layer = Chooser(f"{title}: layer")
        self.crs = QLineEdit(placeholderText="EPSG code")
        self.crs.setAccessibleName(f"{title}: EPSG code")
        self.in_degrees = QPushButton("It Is Longitude and Latitude", autoDefault=False)
        self._projection = QHBoxLayout()
        self.values = Chooser(f"{title}: values")
        self.summed = SumOrMean()
        self.stock = Chooser("The species that the habitat is for")
        self.cell = NumberEntry(CELL)
        self.names = Chooser("The column of names")
        self.kind = Chooser("The column of classes" if role == "habitat" else "The column of kinds of zone")
        self.kinds = KindsTable(of_zones=role != "habitat")
        self._guessed = Text(tone="unsure")
        self.where = FiltersEntry("Region=South" if role == "habitat" else "Region=South; Status=Designated")
        self.keep = QCheckBox("Keep the reserves already on the map")
        self.keep.setChecked(True)
        self._new_place = False
        self._lay_out(title)

        stocks = base.stocks if base.sites and base.sites.cell else ()
        alone = {str(place): f"{stock_name(one.species, place)} alone" for place, one in enumerate(stocks)}
        self.stock.offer({"": "All species, as a new place"} | alone)
        self.choose.clicked.connect(self._choose_file)
        self.remove.clicked.connect(lambda: self.load(None))
        self.used_as.activated.connect(lambda: self.moved.emit(self.used_as.currentData()))
        self.layer.activated.connect(self._take_layer)
        self.crs.editingFinished.connect(self._crs_typed)
        self.in_degrees.clicked.connect(lambda: self.load(self.path, _LONGITUDE_AND_LATITUDE))
        self.kind.activated.connect(self._take_kinds)
        for chooser in (self.values, self.summed, self.names, self.stock):
            chooser.activated.connect(self._changed)
        self.keep.clicked.connect(self._changed)
        self.kinds.edited.connect(self._changed)
        for field in (self.cell, self.where):
            field.textEdited.connect(self.typed)
        task.updated.connect(self._take_offers)
        task.ended.connect(self._changed)
        self.load(None)

    def _lay_out(self, title: str) -> None:
        heading = Text(title, bold=True)
        heading.setWordWrap(False)
        top = QHBoxLayout()
        top.addWidget(heading)
        top.addWidget(self.file, 1)
        top.addWidget(self.remove)
        top.addWidget(self.choose)
        self._projection.addWidget(self.crs)
        self._projection.addWidget(self.in_degrees)
        self._form = form = QFormLayout(verticalSpacing=4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("Use as", self.used_as)
        form.addRow("Projection", self._projection)
        form.addRow("Layer", self.layer)
        form.addRow("Amount" if self.role == "habitat" else "Values", self.values)
        form.addRow("A site takes", self.summed)
        form.addRow("For", self.stock)
        form.addRow("Cell size (km)", self.cell)
        form.addRow("Names", self.names)
        form.addRow("Classes" if self.role == "habitat" else "Kinds", self.kind)
        form.addRow(self.kinds)
        form.addRow(self._guessed)
        form.addRow("Only where", self.where)
        form.addRow(self.keep)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 5, 8, 5)
        layout.addLayout(top)
        layout.addLayout(form)

    def _choose_file(self) -> None:
        if path := file_dialogs.file_to_open(self, f"Choose a layer: {ROLES[self.role].lower()}", _FILES):
            self.load(path)

    def _crs_typed(self) -> None:
        if self.crs.isModified():
            self.load(self.path, self.crs.text())

    def load(self, path: Path | None, crs: str = "") -> None:
        if path != self.path:
            self.where.clear()
        self.path, self._offers = path, []
        self.crs.setText(crs)
        self.file.say(path.name if path else _IF_NONE[self.role], "" if path else "guide")
        self.file.setToolTip(tooltip(str(path or "")))
        self.used_as.offer(ROLES, self.role)
        if path:
            self.task.start(partial(offers, path, crs.strip()))
        else:
            self.task.set_aside()
        self._changed()

    @property
    def _offer(self) -> Offer | None:
        return self._offers[self.layer.currentIndex()] if self._offers else None

    def _take_offers(self, found: list[Offer]) -> None:
        self._offers = found
        labels = {str(place): offer.label for place, offer in enumerate(found)}
        self.layer.offer(labels, str(guessed_layer(found, self.role)))
        self._take_layer()

    def _take_layer(self) -> None:
        if offer := self._offer:
            self.values.offer(offer.values(self.role), offer.guessed_values(self.role))
            self.names.offer({"": "(none)"} | {name: name for name in offer.columns}, offer.name_column)
            column = offer.class_column if self.role == "habitat" else offer.kind_column
            self.kind.offer({name: name or "(all alike)" for name in offer.kinds}, column)
            self._take_kinds()

    def _take_kinds(self) -> None:
        if offer := self._offer:
            self.kinds.offer(offer.kinds[self.kind.currentData()], self.kind.currentData())
            self._changed()

    def _changed(self) -> None:
        self._show_what_applies()
        self.changed.emit()

    @property
    def makes_new_place(self) -> bool:
        return self.role == "habitat" and self.path is not None and not self.stock.currentData()

    def follow_place(self, is_new: bool) -> None:
        self._new_place = is_new
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        offer = self._offer
        habitat, reserves = (bool(offer) and self.role == role for role in ("habitat", "reserves"))
        columns = (reserves or habitat) and bool(offer and offer.columns)
        self._guessed.setText(
            f"Not plainly no-take, so at 0 until you type a protection: {listed(self.kinds.unsettled, 4)}."
            if self.kinds.unsettled
            else "Check the protections: 1 is no-take."
        )
        shown: dict[QWidget, bool] = {
            self.used_as: self.path is not None,
            self.layer: len(self._offers) > 1,
            self.values: bool(offer) and self.role not in ("reserves", "land") and self.values.count() > 1,
            self.summed: bool(offer) and self.role == "cost",
            self.stock: habitat and self.stock.count() > 1,
            self.cell: habitat and self.makes_new_place,
            self.names: columns and reserves,
            self.kind: columns,
            self.kinds: reserves or (columns and bool(self.kind.currentData())),
            self._guessed: reserves,
            self.where: columns,
            self.keep: reserves and bool(self._base.reserves) and not self._new_place,
        }
        for widget, visible in shown.items():
            self._form.setRowVisible(widget, visible)
        asks = self.path is not None and (
            isinstance(self.task.problem, NoProjection) or bool(self.crs.text())
        )
        self._form.setRowVisible(self._projection, asks)
        self.remove.setVisible(self.path is not None)

    def _classes_kept(self, offer: Offer) -> list[str]:
        """Filters for the classes of habitat that are ticked, unless all are. Raises InputError."""
        ticked = self.kinds.ticked
        if self.role != "habitat" or not offer.columns or len(ticked) == self.kinds.rowCount():
            return []
        if not ticked:
            raise InputError("No class is ticked. Tick one.")
        return [f"{self.kind.currentData()}={kind}" for kind in ticked]

    def use(self) -> Use:
        """For a row whose file has been read. Raises InputError, with the role as its key."""
        try:
            if (offer := self._offer) is None:
                raise self.task.problem or InputError("The file could not be read. Choose it again.")
            stock = self.stock.currentData()
            return Use(
                offer.source,
                values=self.values.currentData() or "",
                cell=self.cell.value() if self.makes_new_place else None,
                stock=int(stock) if stock else None,
                name_column=self.names.currentData(),
                kind_column=self.kind.currentData(),
                protections=self.kinds.protections(),
                where=(*self.where.filters, *self._classes_kept(offer)),
                keep=self.keep.isChecked(),
                summed=self.summed.is_sum,
            )
        except InputError as error:
            raise InputError(error.problem, self.role) from None
