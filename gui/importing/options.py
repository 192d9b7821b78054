"""The controls for how a table is read. They show a preview's choices, and report each change."""

import re
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSpinBox,
    QWidget,
)

from engine.base.errors import InputError
from engine.imports.choices import CELL_LENGTH, NO_COLUMN, Choices, Measure
from engine.imports.preview import Preview
from engine.species.kernels import KERNELS
from engine.tables.columns import Columns
from engine.tables.read import ENCODINGS
from engine.tables.units import LATITUDE, UNITS
from gui.widgets.fields import Chooser, NumberField
from gui.widgets.labels import Text

_MOST_VALUES = 2000  # listed for a filter; a column with more is no category
_MOST_LETTERS = 80  # of a heading or a value in a list
_MATRIX_HINT = "Each column is the stage that an animal is in now, and each row a stage next year."
_SWITCH_HINT = (
    "Cells marked ● are offspring, which drift as larvae. The others are survival. Click a cell to switch it."
)
_LAYOUTS = {
    "ends": "A start and an end",
    "length": "A start and a length",
    "centre": "A centre and a length",
    "cells": "One cell of the coast",
}
_COLUMN_LABELS = {  # by layout
    "ends": ("Start", "End"),
    "length": ("Start", "Length"),
    "centre": ("Centre", "Length"),
    "cells": ("Position", ""),
    None: ("Distance", "Up to"),
}


class Options(QWidget):
    """A form with every option of every kind of import. Those that do not apply are hidden."""

    changed = Signal(object)  # the new Choices
    refused = Signal(str)  # why something typed cannot be used

    def __init__(self) -> None:
        super().__init__()
        self._choices = Choices()
        self._columns: Columns | None = None
        self._make_controls()
        self._lay_out()
        self._connect()

    def _make_controls(self) -> None:
        self.sheet = Chooser("Sheet")
        self.encoding = Chooser("Alphabet")
        self.decimal = Chooser("Decimal mark")
        self.heading_row = QSpinBox()
        self.heading_row.setSpecialValueText("none")
        self.heading_row.setKeyboardTracking(False)
        self.filter = Chooser("Filter by")
        self.values = QListWidget()
        self.values.setAccessibleName("Values to keep")
        self.values.setMinimumHeight(5 * self.fontMetrics().height())
        self.filters = Text(tone="guide")
        self.skip = QCheckBox("Leave out rows that cannot be read")

        self.first = Chooser("First column")
        self.first_label = Text()
        self.first_unit = Chooser("Its unit")
        self.second = Chooser("Second column")
        self.second_label = Text()
        self.second_unit = Chooser("The second's unit")

        self.row_gives = Chooser("What each row gives")
        self.cell_length = NumberField(CELL_LENGTH)
        self.names = Chooser("Column of names")
        self.keep_habitat = QCheckBox("Keep the present habitat")

        self.count = Chooser("Column of counts")
        self.kernel = Chooser("Pattern")
        self.with_range = QCheckBox("Give the distance its interval as a range")

        self.hint = Text(_MATRIX_HINT)
        self.switch_hint = Text(_SWITCH_HINT)
        self.transposed = QCheckBox("It is transposed: rows are the stages now")
        self.cells = Chooser("Cells of the matrix")
        self.cells.setEditable(True)
        self.cells.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.cells.setToolTip("Such as B2:D4. For survival and fecundity apart, type both: B2:D4 F2:H4.")
        self.add_fecundity = QPushButton("Add Fecundity from Another File…", autoDefault=False)
        self.add_fecundity.setToolTip("For when this table is survival alone.")
        self.census = Chooser("When the animals are counted")

    def _lay_out(self) -> None:
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 6, 0)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.addRow(self.hint)
        self.form.addRow(self.switch_hint)
        rows: list[tuple[str | QWidget, QWidget]] = [
            ("Sheet", self.sheet),
            ("Cells", self.cells),
            ("Counted", self.census),
            ("Each row gives", self.row_gives),
            (self.first_label, self.first),
            ("in", self.first_unit),
            (self.second_label, self.second),
            ("in", self.second_unit),
            ("Cell length, km", self.cell_length),
            ("Name", self.names),
            ("Count", self.count),
            ("Pattern", self.kernel),
            ("Filter by", self.filter),
            ("Keep only", self.values),
            ("", self.filters),
            ("Headings in row", self.heading_row),
            ("Decimal mark", self.decimal),
            ("Alphabet", self.encoding),
        ]
        for label, widget in rows:
            self.form.addRow(label, widget)
        for button in (self.skip, self.transposed, self.keep_habitat, self.with_range, self.add_fecundity):
            self.form.addRow(button)

    def _connect(self) -> None:
        self.first.activated.connect(lambda: self._set(first=_measure(self.first)))
        self.second.activated.connect(lambda: self._set(second=_measure(self.second)))
        self.first_unit.activated.connect(lambda: self._set_unit("first", self.first_unit))
        self.second_unit.activated.connect(lambda: self._set_unit("second", self.second_unit))
        self.row_gives.activated.connect(lambda: self._set(layout=self.row_gives.currentData()))
        self.cell_length.entered.connect(self._set_cell_length)
        self.cell_length.refused.connect(self.refused)
        self.names.activated.connect(lambda: self._set(name_column=int(self.names.currentData())))
        self.count.activated.connect(lambda: self._set(count_column=int(self.count.currentData())))
        self.kernel.activated.connect(lambda: self._set(kernel=self.kernel.currentData()))
        self.decimal.activated.connect(lambda: self._set(decimal_mark=self.decimal.currentData()))
        self.census.activated.connect(lambda: self._set(census=self.census.currentData()))
        self.heading_row.valueChanged.connect(lambda row: self._set(heading_row=row))
        self.skip.clicked.connect(lambda on: self._set(skip_bad_rows=on))
        self.transposed.clicked.connect(lambda on: self._set_matrix(transposed=on))
        self.cells.activated.connect(lambda: self._set_cells(self.cells.currentData()))
        if editor := self.cells.lineEdit():
            editor.setPlaceholderText("As found")
            editor.textEdited.connect(self._set_cells)
        self.keep_habitat.clicked.connect(lambda on: self._set(keep_habitat=on))
        self.filter.activated.connect(self._list_values)
        self.values.itemChanged.connect(self._filter)
        self.values.itemDoubleClicked.connect(lambda item: item.setCheckState(Qt.CheckState.Checked))

    def _set(self, **changes: object) -> None:
        self._choices = replace(self._choices, **changes)  # type: ignore[arg-type]
        self.changed.emit(self._choices)

    def _set_unit(self, name: str, chooser: Chooser) -> None:
        unit = chooser.currentData()
        choices = self._choices
        # A start and an end are nearly always in one unit.
        names = ("first", "second") if name == "first" and choices.layout in ("ends", None) else (name,)
        measures = {one: getattr(choices, one) for one in names}
        self._set(**{one: replace(measure, unit=unit) for one, measure in measures.items() if measure})

    def _set_cell_length(self, km: float | None) -> None:
        try:
            self._set(cell_km=CELL_LENGTH.check(km))
        except InputError as error:
            self.refused.emit(error.problem)

    def _set_cells(self, text: str) -> None:
        self._set_matrix(spans=tuple(re.findall(r"[^\s,;]+", text)))

    def _set_matrix(self, **changes: object) -> None:
        """Cells that were marked now mean other rates."""
        self._set(offspring=frozenset(), survival=frozenset(), **changes)

    def forget(self) -> None:
        self._columns = None
        self.filter.setCurrentIndex(-1)
        self.cells.offer({})
        self.cells.clearEditText()

    def show_preview(self, preview: Preview) -> None:
        self._choices = choices = preview.choices
        self.sheet.offer({str(i): grid.sheet for i, grid in enumerate(preview.grids)}, str(preview.sheet))
        self.encoding.offer(ENCODINGS, preview.grid.code_page)
        self.decimal.offer(
            {"": "As the table shows", ".": "Point: 2.5", ",": "Comma: 2,5"}, choices.decimal_mark
        )
        self.kernel.offer(
            {"": "The best fit"} | {name: one.label for name, one in KERNELS.items()}, choices.kernel
        )
        self.row_gives.offer(_LAYOUTS, choices.layout or "")
        self.census.offer({"pre": "Just before breeding", "post": "Just after breeding"}, choices.census)
        if preview.matrices and not self.cells.count():
            self.cells.offer(preview.matrices)
        self.cell_length.set_value(choices.cell_km)
        self.skip.setChecked(choices.skip_bad_rows)
        self.transposed.setChecked(choices.transposed)
        self.keep_habitat.setChecked(choices.keep_habitat)
        if preview.columns:
            self._show_columns(preview, preview.columns)
        for widget, applies in self._what_applies(preview).items():
            self.form.setRowVisible(widget, bool(applies))

    def _what_applies(self, preview: Preview) -> dict[QWidget, object]:
        choices = preview.choices
        kind = preview.kind
        is_coast = kind in ("reserves", "habitat")
        is_square = kind == "matrix" and not preview.columns
        return {
            self.sheet: len(preview.grids) > 1,
            self.encoding: preview.grid.code_page,
            self.decimal: preview.grid.separator or choices.decimal_mark or preview.problem,
            **dict.fromkeys((self.filter, self.heading_row, self.skip), preview.columns),
            self.values: preview.columns and self.filter.currentData(),
            self.filters: preview.columns and choices.filters,
            **dict.fromkeys((self.first, self.first_unit), kind != "matrix"),
            self.second: kind != "matrix" and choices.layout != "cells",
            self.second_unit: is_coast and choices.layout != "cells",
            self.row_gives: is_coast,
            self.cell_length: choices.layout == "cells",
            **dict.fromkeys((self.names, self.keep_habitat), kind == "reserves"),
            **dict.fromkeys((self.count, self.kernel), kind == "distances"),
            self.with_range: preview.imported and preview.imported.doubt,
            **dict.fromkeys((self.hint, self.transposed), is_square),
            self.cells: is_square and not preview.grid.parts,
            **dict.fromkeys((self.switch_hint, self.add_fecundity), preview.can_switch),
            self.census: kind == "matrix" and preview.columns,
        }

    def _show_columns(self, preview: Preview, columns: Columns) -> None:
        choices = preview.choices
        is_distance = preview.kind == "distances"
        names = {str(column): columns.name(column)[:_MOST_LETTERS] for column in range(len(columns.headings))}
        units = {name: unit.label for name, unit in UNITS.items() if not is_distance or name != LATITUDE}
        pairs = (self.first, self.first_unit, choices.first), (self.second, self.second_unit, choices.second)
        for (column, unit, measure), named in zip(pairs, preview.units, strict=True):
            column.setPlaceholderText("Choose a column")
            none = {"": "None"} if is_distance and column is self.second else {}
            column.offer(none | names, str(measure.column) if measure else "")
            unit.setPlaceholderText("Not named")
            unit.offer(units, named or next(filter(None, preview.units), ""))
        first_label, second_label = _COLUMN_LABELS[choices.layout]
        self.first_label.setText(first_label)
        self.second_label.setText(second_label)
        for chooser, chosen in ((self.names, choices.name_column), (self.count, choices.count_column)):
            chooser.offer({str(NO_COLUMN): "None"} | names, str(NO_COLUMN if chosen is None else chosen))
        self.filter.offer({"": "Nothing"} | names, self.filter.currentData() or "")
        self.filters.setText(
            "Kept: " + "; ".join(f"{len(kept)} of {columns.name(column)}" for column, kept in choices.filters)
        )
        with QSignalBlocker(self.heading_row):
            self.heading_row.setRange(0, len(preview.grid.rows))
            self.heading_row.setValue(columns.top + 1)
        self._columns = columns

    def _list_values(self) -> None:
        column = self.filter.currentData()
        with QSignalBlocker(self.values):
            self.values.clear()
            if column and self._columns:
                kept = dict(self._choices.filters).get(int(column), frozenset())
                for key, text in sorted(self._columns.values(int(column)).items())[:_MOST_VALUES]:
                    item = QListWidgetItem(text[:_MOST_LETTERS] or "(empty)", self.values)
                    item.setData(Qt.ItemDataRole.UserRole, key)
                    item.setCheckState(Qt.CheckState.Checked if key in kept else Qt.CheckState.Unchecked)
        self.form.setRowVisible(self.values, bool(column))
        if not column:
            self._set(filters=())

    def _filter(self) -> None:
        items = map(self.values.item, range(self.values.count()))
        kept = frozenset(
            one.data(Qt.ItemDataRole.UserRole) for one in items if one.checkState() == Qt.CheckState.Checked
        )
        filters = dict(self._choices.filters) | {int(self.filter.currentData()): kept}
        self._set(filters=tuple((column, values) for column, values in filters.items() if values))


def _measure(chooser: Chooser) -> Measure | None:
    return Measure(int(chooser.currentData())) if chooser.currentData() else None
