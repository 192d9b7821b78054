"""The choices of the dialog for an ocean model: which column is what, and what the matrix means."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QRadioButton, QWidget

from engine.base.text import number, number_beside, quoted
from engine.imports.seascape.connectivity.from_links import RELEASED, LinkChoices
from engine.imports.seascape.connectivity.matching import Mismatch
from engine.imports.seascape.connectivity.named_stocks import longest_name_in
from engine.imports.seascape.ocean_steps import OceanChoices, OceanPreview
from engine.imports.seascape.sites.site_choices import DEGREES, KM, METRES, NOWHERE, SiteChoices
from engine.maps.coordinates import NoProjection
from gui.tabs.seascape.importing.dialog import Unfinished
from gui.tabs.seascape.importing.file_row import FileRow, line_edit
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.layouts import vbox

_COLUMNS = {  # each role's label, and what it means to choose no column
    "id": ("Id", "None: 1, 2, 3…"),
    "habitat": ("Habitat", "The same at every site"),
    "east": ("Longitude or x", "None"),
    "north": ("Latitude or y", "None"),
    "area": ("Area", "Work it out"),
    "protection": ("Protection", "None"),
    "since": ("Protected since", "Year 0"),
    "pressure": ("Fishing pressure", "The same everywhere"),
    "cost": ("Cost", "As the habitat"),
    "lock": ("Locked in or out", "None"),
    "lock_out": ("Locked out", "None"),
}
_ANY_TEXT = ("id", "east", "north", "protection", "since", "lock", "lock_out")
_UNITS = {DEGREES: "Degrees", KM: "km", METRES: "Metres", NOWHERE: "Not used"}
_MATCHES = {"id": "By id", "order": "In order, whatever the ids", "shared": "By id, leaving out the rest"}
_NUMBERS = {
    "shares": "Shares of the larvae released",
    "released": "Counts, of a known number released",
    "totals": "Flows: divide by each source's total",
}
_ALL, _NEW, _EACH = "all", "new", "each"


class SitesRow(FileRow):
    def __init__(self, present: int) -> None:
        super().__init__("1. Sites", f"None: keep the {present} present" if present else "None")
        self.choose, self.choose_marxan = self.add_button("&Sites…"), self.add_button("Mar&xan Folder…")
        self.columns = {role: Chooser(label) for role, (label, _) in _COLUMNS.items()}
        self.unit = Chooser("The coordinates' unit")
        self.projection = line_edit("Projection", "EPSG code, such as 32611")
        for role, chooser in self.columns.items():
            self.add_choices((_COLUMNS[role][0], chooser))
            if role == "north":
                self.add_choices(("Coordinates", self.unit), ("Projection", self.projection))
        self.forget()

    def applied_to(self, choices: OceanChoices) -> OceanChoices:
        named = {role: chooser.currentData() or "" for role, chooser in self.columns.items()}
        columns = SiteChoices(**named, unit=self.unit.currentData()) if self._has_columns else None
        return replace(choices, columns=columns, projection=self.projection.text().strip())

    def forget(self) -> None:
        self._has_columns = False
        self.projection.clear()
        self.hide_choices()

    def show_preview(self, preview: OceanPreview) -> None:
        table, choices = preview.table, preview.choices.columns
        self._has_columns = bool(table and choices)
        needs_projection = (
            preview.no_projection
            or isinstance(preview.problem, NoProjection)
            or bool(preview.choices.projection)
        )
        shown: set[QWidget] = {self.projection} if needs_projection else set()
        if table and choices:
            for role, chooser in self.columns.items():
                none = (
                    "Each polygon's area"
                    if table.has_polygons and role in ("habitat", "area")
                    else _COLUMNS[role][1]
                )
                names = table.names if role in _ANY_TEXT else table.numeric
                chooser.offer({"": none} | {name: name for name in names}, getattr(choices, role))
                if table.shapes is None or role not in ("east", "north"):
                    shown.add(chooser)
            if not (choices.protection or choices.since):
                shown.remove(self.columns["since"])
            self.unit.offer(_UNITS, choices.unit)
            if table.shapes is None or not table.shapes_in_degrees:
                shown |= {self.unit, self.projection} if choices.unit == METRES else {self.unit}
        for widget in (*self.columns.values(), self.unit, self.projection):
            self.form.setRowVisible(widget, widget in shown)


class ConnectivityRow(FileRow):
    def __init__(self, stocks: list[str]) -> None:
        """`stocks` are the names of the seascape's species."""
        super().__init__("2. Connectivity", "None: go by distance")
        self.choose = self.add_button("&Matrix or Links…")
        self._stocks = stocks
        self.matrix = Chooser("Which of the file's matrices")
        self.species = Chooser("Which species it is for")
        self.name = line_edit("The new species' name", "Such as Kelp bass")
        self.name.setToolTip(tooltip("A species in the library brings its own growth and life history."))
        self.match = Chooser("How to match the sites")
        self.numbers = Chooser("What the numbers are")
        self.released_column = Chooser("The column of numbers released")
        self.released = line_edit("Number released from each site", "From each site")
        self.remove_others = QCheckBox("Remove the species that have no matrix")
        self.add_choices(
            ("Matrix", self.matrix),
            ("Match the sites", self.match),
            ("It is for", self.species),
            ("Name", self.name),
            ("Its numbers", self.numbers),
            ("Released", self.released_column),
            ("Number", self.released),
            ("", self.remove_others),
        )
        self.forget()

    def forget(self) -> None:
        self.match.offer(_MATCHES, "id")
        self.numbers.offer(_NUMBERS, "shares")
        self.matrix.offer({})
        self.species.offer({})
        self.remove_others.setChecked(False)
        self.hide_choices()

    def applied_to(self, choices: OceanChoices) -> OceanChoices:
        """Raises InputError at what is still to be typed."""
        self._show_dependent_rows()
        kind, numbers = self.species.currentData(), self.numbers.currentData()
        links = LinkChoices(
            choices.links.rows,
            self.match.currentData(),
            numbers,
            keep_others=not self.remove_others.isChecked(),
        )
        links = replace(
            links, each_file_a_species=kind == _EACH or (kind is None and len(choices.matrices) > 1)
        )
        if kind == _NEW:
            if not self.name.text().strip():
                raise Unfinished("Type the name of the new species.")
            links = replace(links, stock=" ".join(self.name.text().split()))
        elif kind and kind.isdecimal():
            links = replace(links, stock=int(kind))
        column = self.released_column.currentData() or ""
        if numbers == "released" and not column:
            if not self.released.text().strip():
                raise Unfinished("Type the number of larvae that the model released from each site.")
            links = replace(links, released=RELEASED.check(self.released.text()) or 1.0)
        return replace(choices, links=links, released_column=column, matrix=self.matrix.currentData() or "")

    def show_preview(self, preview: OceanPreview) -> None:
        if preview.matrix_names or preview.files:  # a fault in one matrix must not hide the others
            self.matrix.offer({name: name for name in preview.matrix_names}, preview.choices.matrix)
        several = len(preview.files) > 1
        years = " (the files are years)" if several else ""
        kinds = {_EACH: "A species for each file"} if several else {}
        kinds[_ALL] = f"All species{years}"
        if len(self._stocks) > 1:
            kinds |= {str(index): f"{name}{years}" for index, name in enumerate(self._stocks)}
        kinds[_NEW] = f"A new species{years}"
        if preview.files:
            self.species.offer(kinds, self.species.currentData() or self._guess(preview, next(iter(kinds))))
        columns = {name: name for name in preview.table.numeric} if preview.table else {}
        chosen = preview.choices.released_column
        self.released_column.offer(
            {"": "The same at every site"} | columns, chosen if chosen in columns else ""
        )
        named = all(part.species for file in preview.files for part in file.parts)
        self.show_choices(
            {
                self.matrix: self.matrix.count(),
                self.numbers: preview.files,
                self.species: not named,
                self.remove_others: preview.by_distance or self.remove_others.isChecked(),
                self.match: isinstance(preview.problem, Mismatch) or preview.choices.links.match != "id",
            }
        )
        self._show_dependent_rows()

    def _guess(self, preview: OceanPreview, usual: str) -> str:
        """The species that a lone file is named after."""
        if len(preview.files) != 1 or len(self._stocks) < 2 or preview.files[0].parts[0].species:
            return usual
        name = longest_name_in(preview.files[0].name, self._stocks)
        return str(self._stocks.index(name)) if name else usual

    def _show_dependent_rows(self) -> None:
        counts = self.numbers.currentData() == "released"
        self.form.setRowVisible(self.name, self.species.currentData() == _NEW)
        self.form.setRowVisible(self.released_column, counts and self.released_column.count() > 1)
        self.form.setRowVisible(self.released, counts and not self.released_column.currentData())


class DirectionQuestion(QWidget):
    """Neither answer is chosen until the user does."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.first, self.second = QRadioButton(), QRadioButton()
        self.verdict = Text(tone="guide")
        self._group = QButtonGroup(self)
        for button in (self.first, self.second):
            self._group.addButton(button)
        question = Text("Which way does it run? Larvae come from:", bold=True)
        vbox(question, self.first, self.second, self.verdict, on=self, margins=(8, 0, 0, 0), spacing=2)
        self._group.buttonToggled.connect(self._toggled)
        self.hide()

    def _toggled(self, _button: QRadioButton, chosen: bool) -> None:
        if chosen:
            self.changed.emit()

    def applied_to(self, choices: OceanChoices) -> OceanChoices:
        if not self._group.checkedButton():
            return replace(choices, links=replace(choices.links, rows=None))
        return replace(choices, links=replace(choices.links, rows="from" if self.first.isChecked() else "to"))

    def forget(self) -> None:
        self._group.setExclusive(False)
        self.first.setChecked(False)
        self.second.setChecked(False)
        self._group.setExclusive(True)
        self.hide()

    def show_preview(self, preview: OceanPreview) -> None:
        self.setVisible(preview.evidence is not None)
        if not (evidence := preview.evidence):
            return
        file = preview.files[0]
        sides = ["The &rows", "The &columns"]
        if all(one.is_list for one in preview.files):
            sides = ["The &first column of ids", "The s&econd column of ids"]
        elif any(one.is_list for one in preview.files):
            sides = ["The &rows, or a list's first column", "The &columns, or a list's second"]
        if all(one.headings == file.headings for one in preview.files):
            for end, heading in enumerate(file.headings):
                sides[end] += f", {quoted(heading)}".replace("&", "&&")
        for button, side, sums in zip(
            (self.first, self.second), sides, (evidence.row_sums, evidence.column_sums), strict=True
        ):
            button.setText(
                localised(
                    f"{side}. What leaves each site then sums to between {number(sums.min())} and "
                    f"{number_beside(sums.max(), 1)}"
                )
            )
        self.verdict.setText(evidence.verdict)
