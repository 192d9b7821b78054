"""Editors for one number or one choice."""

import math
from typing import NamedTuple

from PySide6.QtCore import QEvent, QLocale, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSlider

from engine.base.errors import InputError
from engine.base.parameters import Choice, Number
from engine.base.text import parse_number, rounded
from gui.widgets.labels import as_typed, tooltip

_PAUSE_MS = 450  # typing "120" should not compute 1 and 12 on the way


class _Before(NamedTuple):
    """What a field held when typing began."""

    value: float | None


class NumberField(QLineEdit):
    """Takes either decimal mark and 1e-3, and keeps every digit. Up and Down step it."""

    entered = Signal(object, object)  # the number (None if left empty), and a token for this visit
    refused = Signal(str)  # why the text is not a number
    reverted = Signal()

    def __init__(self, declared: Number) -> None:
        super().__init__()
        self._optional = declared.optional
        self._whole = declared.whole
        self._before: _Before | None = None  # None until typing begins
        self._taking_back = False
        self._value: float | None = None
        self._visit = object()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._enter)
        self.textEdited.connect(self._typed)
        self.editingFinished.connect(self._finish)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.setPlaceholderText(declared.if_empty if declared.optional else "")

    def set_value(self, value: float | None) -> None:
        self._value = value
        self._pause.stop()
        if self._taking_back or self._shows_value():
            return  # leave the user's own spelling and cursor alone
        self._before = None
        self.setText("" if value is None else as_typed(value))

    def commit(self) -> None:
        if self._pause.isActive():
            self._enter()

    def take_back(self) -> None:
        """Undo what was accepted on the way to the present text: "1,2" is no step toward "1,200"."""
        if self._before and self._before.value != self._value:
            self._taking_back = True
            try:
                self.entered.emit(self._before.value, self._visit)
            finally:
                self._taking_back = False

    def _typed(self) -> None:
        self._before = self._before or _Before(self._value)
        self._pause.start()

    def _read(self) -> float | None:
        if self._optional and not self.text().strip():
            return None
        return parse_number(self.text(), QLocale().decimalPoint())

    def _shows_value(self) -> bool:
        try:
            return self._read() == self._value
        except InputError:
            return False

    def _enter(self) -> None:
        self._pause.stop()
        try:
            value = self._read()
        except InputError as error:
            self.refused.emit(error.problem)
        else:
            self.entered.emit(value, self._visit)

    def _finish(self) -> None:
        self.commit()
        self._visit = object()
        self._before = None

    def _step(self, direction: int) -> None:
        """Step the value by one in its second significant digit."""
        self.commit()
        value = self._value or 0.0
        # Nudged the way that it is going, so that a step down from 10 gives 9.9 and not 9.
        size = abs(value) * (1 + 1e-9 * direction * math.copysign(1, value))
        step = 10.0 ** (math.floor(math.log10(size)) - 1) if size else 0.1
        if self._whole:
            step = max(step, 1)
        self.entered.emit(rounded(value + direction * step, 12), self._visit)

    def event(self, event: QEvent) -> bool:
        # Undo and redo belong to the session, unless there is unaccepted text to take back.
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            history = event.matches(QKeySequence.StandardKey.Undo) or event.matches(
                QKeySequence.StandardKey.Redo
            )
            if history and self._shows_value():
                event.ignore()
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._step(1 if event.key() == Qt.Key.Key_Up else -1)
        elif event.key() == Qt.Key.Key_Escape or event.matches(QKeySequence.StandardKey.Undo):
            self.take_back()
            self.set_value(self._value)
            self.reverted.emit()
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:  # so that typing replaces the number
            QTimer.singleShot(0, self, self.selectAll)


class LogSlider(QSlider):
    """For exploring by dragging. The field beside it takes exact values and the keyboard."""

    entered = Signal(object, object)  # the number, and a token for this drag

    _STEPS = 1000

    def __init__(self, low: float, high: float) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._offset = 0 if low else high / 100  # so that it can start at zero
        self._low = low + self._offset
        self._span = math.log((high + self._offset) / self._low)
        self._drag = object()
        self.setRange(0, self._STEPS)
        self.setPageStep(self._STEPS // 25)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.valueChanged.connect(self._moved)
        self.sliderPressed.connect(self._begin)

    def set_value(self, value: float) -> None:
        if not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(
                    round(self._STEPS * math.log(max((value + self._offset) / self._low, 1)) / self._span)
                )

    def _begin(self) -> None:
        self._drag = object()

    def _moved(self, position: int) -> None:
        value = rounded(self._low * math.exp(self._span * position / self._STEPS) - self._offset)
        self.entered.emit(value, self._drag if self.isSliderDown() else None)


class FlagField(QCheckBox):
    entered = Signal(object, object)

    def __init__(self, label: str) -> None:
        super().__init__(label)
        self.clicked.connect(self._chosen)

    def _chosen(self, checked: bool) -> None:
        self.entered.emit(checked, None)


class ChoiceField(QComboBox):
    entered = Signal(object, object)

    def __init__(self, choice: Choice) -> None:
        super().__init__()
        for index, option in enumerate(choice.options):
            self.addItem(option.label, option.value)
            self.setItemData(index, tooltip(option.help), Qt.ItemDataRole.ToolTipRole)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(self._chosen)

    def set_value(self, value: str) -> None:
        self.setCurrentIndex(self.findData(value))

    def _chosen(self) -> None:
        self.entered.emit(self.currentData(), None)


class Chooser(QComboBox):
    """A list that is refilled only when it changes, and never widens its column."""

    def __init__(self, name: str) -> None:
        super().__init__(maxVisibleItems=24)
        self._options: dict[str, str] = {}
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def offer(self, options: dict[str, str], current: str = "") -> None:
        """`options` has a label for each key."""
        if options != self._options:
            self._options = options
            self.clear()
            for key, label in options.items():
                self.addItem(label, key)
        self.setCurrentIndex(self.findData(current))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()
