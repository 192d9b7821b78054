"""What the dialogs that make a map share: work on a thread, a preview with its notes, and the buttons."""

from collections.abc import Callable, Iterator
from typing import Any

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.progress import Update
from engine.base.text import parse_number
from engine.imports.seascape.layer_plan import Preview
from engine.models.seascape.inputs.seascape import Seascape
from gui.jobs.runner import Runner, Task
from gui.views.map.view import MapView
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text, as_typed, localised, tooltip

PAUSE_MS = 500  # after typing, before the map is made again
_SHARE_OF_WINDOW = 0.94
_LINES_OF_NOTES = 7


class SumOrMean(Chooser):
    """How a layer's costs go onto the sites."""

    def __init__(self) -> None:
        super().__init__("What a site takes")
        self.offer(
            {"sum": "The sum: values are totals, shared by area", "mean": "The mean value over it"}, "sum"
        )

    @property
    def is_sum(self) -> bool:
        return bool(self.currentData() == "sum")


class FiltersEntry(QLineEdit):
    """Conditions on a layer's columns, with semicolons between them."""

    def __init__(self, example: str) -> None:
        super().__init__(placeholderText=f"such as {example}")
        self.setAccessibleName("Filters")

    @property
    def filters(self) -> tuple[str, ...]:
        return tuple(one.strip() for one in self.text().split(";") if one.strip())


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


class MapDialog(QDialog):
    """A subclass lays out `preview_pane` and `buttons`.

    Only the preview of the present choices is accepted.
    """

    def __init__(self, parent: QWidget, title: str, welcome: str, confirm: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        runner = parent.window().findChild(Runner)
        assert runner
        self._runner = runner
        self._tasks: list[Task] = []
        self.preview: Preview | None = None
        self.map = MapView()
        self.map.export.hide()
        self.map.caption.hide()
        self._welcome = Text(welcome, scale=1.1)
        self._welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._welcome.setMargin(20)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._welcome)
        self._pages.addWidget(self.map)
        self.summary = Text(bold=True)
        self._busy = QProgressBar(maximum=0, textVisible=False)
        self._busy.setMaximumHeight(6)
        self._busy.setAccessibleName("Working")
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes")
        self.notes.setAcceptDrops(False)
        self.notes.setFixedHeight(_LINES_OF_NOTES * self.fontMetrics().lineSpacing() + 12)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = self.buttons.addButton(confirm, QDialogButtonBox.ButtonRole.AcceptRole)
        self.preview_pane = QVBoxLayout()
        self.preview_pane.addWidget(self._pages, 1)
        for part in (self._busy, self.summary, self.notes):
            self.preview_pane.addWidget(part)
        self.task = self.new_task("Making the map")
        self.task.updated.connect(self._show)
        self.task.ended.connect(self._ended)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.resize(parent.window().size() * _SHARE_OF_WINDOW)
        self.withdraw("")

    def new_task(self, label: str) -> Task:
        self._tasks.append(Task(self._runner, label, self))
        return self._tasks[-1]

    def withdraw(self, why: str, tone: str = "", busy: bool = False) -> None:
        """There is nothing to accept for now. With no reason, the dialog is as it began."""
        self.task.set_aside()
        self.preview = None
        self.confirm.setEnabled(False)
        self._busy.setVisible(busy)
        self.summary.say(localised(why), tone)
        self.notes.clear()
        self.map.set_stale("Out of date")
        if not why:
            self._pages.setCurrentWidget(self._welcome)
        self.notes.setVisible(self._pages.currentWidget() is self.map)

    def complain(self, problem: InputError) -> None:
        self.withdraw(f"▲ {problem.problem}", "bad")

    def make(self, work: Callable[[], Iterator[Update[Preview]]]) -> None:
        self.withdraw("Making the map…", busy=True)
        self.task.start(work)

    def draw(self) -> None:
        if self.preview:
            self.map.show_result(self.preview.maps["habitat"])

    def _show(self, found: Preview) -> None:
        self.preview = found
        self._busy.hide()
        self._pages.setCurrentWidget(self.map)
        self.map.set_stale("")
        self.draw()
        self.summary.say(localised(found.summary), "good")
        self.notes.setPlainText(localised("\n".join(found.notes)))
        self.notes.show()
        self.confirm.setEnabled(True)
        self.confirm.setDefault(True)

    def _ended(self) -> None:
        if self.task.state == "failed":
            self.complain(self.task.problem or InputError("The map could not be made."))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter in a field only ends the typing: the result should be seen before it is accepted.
        typing = isinstance(self.focusWidget(), QLineEdit)
        if not (typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        while self._tasks:
            self._runner.forget(self._tasks.pop())
        super().done(result)

    def answer(self) -> Seascape | None:
        """Shows the dialog, and waits for it to close."""
        accepted = self.exec()
        self.deleteLater()
        return self.preview.seascape if accepted and self.preview else None
