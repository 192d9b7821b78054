"""The controls for how a table is read. They show a preview's choices, and report each change."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QWidget,
)

from engine.imports.choices import Choices, Measure
from engine.imports.preview import Preview
from engine.species.kernels import KERNELS
from engine.tables.columns import Columns
from engine.tables.read import ENCODINGS
from engine.tables.units import LATITUDE, UNITS
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text

_MOST_VALUES = 2000
_MATRIX_HINT = (
    "Each column is the stage that an animal is in now, and each row a stage next year.\n\n"
    "Cells marked ● are offspring, which drift as larvae. The others are survival. Click a cell to switch it."
)


class Options(QWidget):
    changed = Signal(object)  # the new Choices

    def __init__(self) -> None:
        super().__init__()
        self._choices = Choices()
        self._columns: Columns | None = None
        self.sheet, self.encoding, self.decimal, self.kernel = map(
            Chooser, ("Sheet", "Alphabet", "Decimal mark", "Pattern")
        )
        self.first, self.second, self.second_is = map(
            Chooser, ("First column", "Second column", "End or length")
        )
        self.first_unit, self.second_unit, self.filter = map(
            Chooser, ("Its unit", "The second's unit", "Filter by")
        )
        self.heading_row = QSpinBox()
        self.heading_row.setSpecialValueText("none")
        self.heading_row.setKeyboardTracking(False)
        self.values, self.filters, self.hint = QListWidget(), Text(tone="guide"), Text(_MATRIX_HINT)
        self.values.setAccessibleName("Values to keep")
        self.values.setMinimumHeight(5 * self.fontMetrics().height())
        self.skip = QCheckBox("Leave out rows that cannot be read")
        self.transposed = QCheckBox("It is transposed: rows are the stages now")
        self.keep_habitat = QCheckBox("Keep the present habitat")
        self.with_range = QCheckBox("Give the distance its interval as a range")
        self.second_is.setMinimumContentsLength(6)
        self.first_label, self.form = Text(), QFormLayout(self)
        self.form.setContentsMargins(0, 0, 6, 0)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        rows: list[tuple[str | QWidget, QWidget]] = [
            ("Sheet", self.sheet),
            (self.first_label, self.first),
            ("in", self.first_unit),
            (self.second_is, self.second),
            ("in", self.second_unit),
            ("Pattern", self.kernel),
            ("Filter by", self.filter),
            ("Keep only", self.values),
            ("", self.filters),
            ("Headings in row", self.heading_row),
            ("Decimal mark", self.decimal),
            ("Alphabet", self.encoding),
        ]
        self.form.addRow(self.hint)
        for label, widget in rows:
            self.form.addRow(label, widget)
        for box in (self.skip, self.transposed, self.keep_habitat, self.with_range):
            self.form.addRow(box)

        self.first.activated.connect(lambda: self._set(first=Measure(int(self.first.currentData()))))
        self.second.activated.connect(lambda: self._set(second=Measure(int(self.second.currentData()))))
        self.second_is.activated.connect(
            lambda index: self._set(second_is_length=bool(index), second=self._choices.second)
        )
        self.first_unit.activated.connect(lambda: self._set_unit("first", self.first_unit))
        self.second_unit.activated.connect(lambda: self._set_unit("second", self.second_unit))
        self.kernel.activated.connect(lambda: self._set(kernel=self.kernel.currentData()))
        self.decimal.activated.connect(lambda: self._set(decimal_mark=self.decimal.currentData()))
        self.heading_row.valueChanged.connect(lambda row: self._set(heading_row=row))
        self.skip.clicked.connect(lambda on: self._set(skip_bad_rows=on))
        self.transposed.clicked.connect(lambda on: self._set(transposed=on, switched=frozenset()))
        self.keep_habitat.clicked.connect(lambda on: self._set(keep_habitat=on))
        self.filter.activated.connect(self._list_values)
        self.values.itemChanged.connect(self._filter)
        self.values.itemDoubleClicked.connect(lambda item: item.setCheckState(Qt.CheckState.Checked))

    def _set(self, **changes: object) -> None:
        self._choices = replace(self._choices, **changes)  # type: ignore[arg-type]
        self.changed.emit(self._choices)

    def _set_unit(self, name: str, chooser: Chooser) -> None:
        unit, choices = chooser.currentData(), self._choices
        # A start and an end are nearly always in one unit.
        names = ("first", "second") if name == "first" and not choices.second_is_length else (name,)
        self._set(**{one: replace(measure, unit=unit) for one in names if (measure := getattr(choices, one))})

    def forget(self) -> None:
        self._columns = None
        self.filter.setCurrentIndex(-1)

    def show_preview(self, preview: Preview) -> None:
        self._choices = choices = preview.choices
        columns, kind = preview.columns, preview.kind
        stretches = kind in ("reserves", "habitat")
        self.sheet.offer({str(i): grid.sheet for i, grid in enumerate(preview.grids)}, str(preview.sheet))
        self.encoding.offer(ENCODINGS, preview.grid.code_page)
        self.decimal.offer(
            {"": "As the table shows", ".": "Point: 2.5", ",": "Comma: 2,5"}, choices.decimal_mark
        )
        self.kernel.offer(
            {"": "The best fit"} | {name: one.label for name, one in KERNELS.items()}, choices.kernel
        )
        self.second_is.offer({"": "End", "length": "Length"}, "length" * choices.second_is_length)
        self.first_label.setText("Start" if stretches else "Distance")
        self.skip.setChecked(choices.skip_bad_rows)
        self.transposed.setChecked(choices.transposed)
        self.keep_habitat.setChecked(choices.keep_habitat)
        if columns:
            self._show_columns(preview, columns, stretches)
        shown: dict[QWidget, object] = {
            self.sheet: len(preview.grids) > 1,
            self.encoding: preview.grid.code_page,
            self.decimal: preview.grid.separator or choices.decimal_mark or preview.problem,
            self.keep_habitat: kind == "reserves",
            **dict.fromkeys(
                (self.first, self.first_unit, self.filter, self.heading_row, self.skip), kind != "matrix"
            ),
            **dict.fromkeys((self.second, self.second_unit), stretches),
            **dict.fromkeys((self.kernel, self.with_range), kind == "distances"),
            **dict.fromkeys((self.hint, self.transposed), kind == "matrix"),
            self.values: columns and self.filter.currentData(),
            self.filters: columns and len(choices.filters) > 0,
        }
        for widget, visible in shown.items():
            self.form.setRowVisible(widget, bool(visible))

    def _show_columns(self, preview: Preview, columns: Columns, stretches: bool) -> None:
        choices = preview.choices
        names = {str(column): columns.name(column)[:80] for column in range(len(columns.headings))}
        units = {name: unit.label for name, unit in UNITS.items() if stretches or name != LATITUDE}
        pairs = (self.first, self.first_unit, choices.first), (self.second, self.second_unit, choices.second)
        for (column, unit, measure), named in zip(pairs, preview.units, strict=True):
            column.setPlaceholderText("Choose a column")
            column.offer(names, str(measure.column) if measure else "")
            unit.offer(units, named or next(filter(None, preview.units), "km"))
        self.filter.offer({"": "Nothing"} | names, self.filter.currentData() or "")
        self.filters.setText(
            "Kept: " + "; ".join(f"{len(kept)} of {columns.name(column)}" for column, kept in choices.filters)
        )
        self.heading_row.blockSignals(True)
        self.heading_row.setRange(0, len(preview.grid.rows))
        self.heading_row.setValue(columns.top + 1)
        self.heading_row.blockSignals(False)
        self._columns = columns

    def _list_values(self) -> None:
        column = self.filter.currentData()
        self.values.blockSignals(True)
        self.values.clear()
        if column and self._columns:
            kept = dict(self._choices.filters).get(int(column), frozenset())
            for key, text in sorted(self._columns.values(int(column)).items())[:_MOST_VALUES]:
                item = QListWidgetItem(text[:80] or "(empty)", self.values)
                item.setData(Qt.ItemDataRole.UserRole, key)
                item.setCheckState(Qt.CheckState.Checked if key in kept else Qt.CheckState.Unchecked)
        self.values.blockSignals(False)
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
