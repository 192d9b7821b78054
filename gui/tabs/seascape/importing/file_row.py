"""A file and its choices, as a row of an import dialog."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QLineEdit, QPushButton, QSizePolicy, QWidget

from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.text import listed, parse_number
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text, as_typed, tooltip
from gui.widgets.layouts import hbox, vbox


def file_filter(name: str, suffixes: Sequence[str], *more: str) -> str:
    return f"{name} ({' '.join([*(f'*{suffix}' for suffix in suffixes), *more])})"


def line_edit(name: str, example: str) -> QLineEdit:
    line = QLineEdit(placeholderText=example, maxLength=2000)
    line.setAccessibleName(name)
    return line


class NumberEntry(QLineEdit):
    """A number that is read when it is needed, so that bad text can never leave an old value in force."""

    def __init__(self, declared: Number, value: float | None = None) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignRight)
        self._declared = declared
        self.setAccessibleName(declared.label)
        self.setToolTip(tooltip(declared.help))
        self.setPlaceholderText(declared.if_empty if declared.optional else "")
        self.setAcceptDrops(False)
        self.set_value(value)

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else as_typed(value))

    def value(self) -> Any:
        """Raises InputError."""
        if not self.text().strip():
            return self._declared.check(None)
        try:
            typed = parse_number(self.text(), QLocale().decimalPoint())
        except InputError as error:
            raise InputError(f"{self._declared.label}: {error.problem}") from None
        return self._declared.check(typed)


class FileRow(QFrame):
    changed = Signal()
    typed = Signal()  # more may follow

    def __init__(self, title: str, if_none: str) -> None:
        """`if_none` stands in place of the file's name, and says what happens without one."""
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self._if_none = if_none
        heading, self.file = Text(title, bold=True), Text()
        for text in (heading, self.file):
            text.setWordWrap(False)
        self.file.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._top = hbox(heading, (self.file, 1))
        self.form = QFormLayout(verticalSpacing=4)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        vbox(self._top, self.form, on=self, margins=(8, 5, 8, 5))
        self.show_files([])

    def add_button(self, text: str, accessible_name: str = "") -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.setAccessibleName(accessible_name)
        self._top.addWidget(button)
        return button

    def add_choices(self, *rows: tuple[str, QWidget]) -> None:
        """Each has a label, or "" for the whole width. An edit of any is signalled."""
        for label, widget in rows:
            if label:
                self.form.addRow(label, widget)
            else:
                self.form.addRow(widget)
            if isinstance(widget, Chooser):
                widget.activated.connect(self.changed)
            elif isinstance(widget, QCheckBox):
                widget.clicked.connect(self.changed)
            elif isinstance(widget, QLineEdit):
                widget.textEdited.connect(self.typed)

    def show_choices(self, shown: Mapping[QWidget, object]) -> None:
        for widget, visible in shown.items():
            self.form.setRowVisible(widget, bool(visible))

    def hide_choices(self) -> None:
        for row in range(self.form.rowCount()):
            self.form.setRowVisible(row, False)

    def show_files(self, paths: Sequence[Path]) -> None:
        names = listed([path.name for path in paths], 4) if paths else ""
        self.file.say(names or self._if_none, "" if names else "guide")
        self.file.setToolTip(tooltip(*map(str, paths)) if paths else tooltip(self._if_none))
