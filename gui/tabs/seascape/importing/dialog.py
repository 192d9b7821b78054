"""The frame of every import: options on the left, and on the right a preview with its totals and notes."""

from collections.abc import Callable, Iterator
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QStackedWidget,
    QWidget,
)

from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.plots import Facets, Plot, Table
from engine.base.progress import Update
from engine.imports.seascape.pipeline import ImportPreview, Pipeline
from engine.session import Session
from gui.jobs.runner import Task, runner_of
from gui.tabs.seascape.importing.file_row import FileRow
from gui.views.facets import FacetView
from gui.views.map.view import MapView
from gui.views.plot import PlotView
from gui.views.table import TableView
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text, localised
from gui.widgets.layouts import STRETCH, hbox, vbox
from gui.widgets.scrolling import ScrollingArea

PreviewWork = Callable[[], Iterator[Update[ImportPreview]]]

_OTHER_VIEWS: dict[type, Callable[[], QWidget]] = {Plot: PlotView, Table: TableView, Facets: FacetView}
_PAUSE_MS = 500  # after typing, before the preview is made again
_SHARE_OF_WINDOW = 0.94
_LINES_OF_NOTES = 6
_ROWS_DIGITS = 62  # the rows' width, in digits


class Unfinished(InputError):
    """Something is still to be chosen or typed, which is no fault."""


class StillReading(Unfinished):
    """The preview must wait for a file."""


class ImportDialog(QDialog):
    """A subclass sets out its options and gives `work`. Only the present choices' preview can be accepted."""

    def __init__(
        self, parent: QWidget, session: Session, title: str, welcome: str, confirm: str = "&Import"
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.pipeline = Pipeline(session)
        self.preview: ImportPreview | None = None
        self._runner = runner_of(parent)
        self._tasks: list[Task] = []
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self.shown = Chooser("What the preview shows")
        self.shown.hide()
        self.map = MapView()
        self.map.export.hide()
        self.map.caption.hide()
        self._views: dict[type, Any] = {Map: self.map}  # others are made on first use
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
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton(confirm, QDialogButtonBox.ButtonRole.AcceptRole)
        self.preview_pane = vbox(self.shown, (self._pages, 1), self._busy, self.summary, self.notes)
        self.sides = hbox((self.preview_pane, 4))  # the options go first
        vbox((self.sides, 1), buttons, on=self)

        self.task = self.new_task("Making the preview")
        self.task.updated.connect(self.show_preview)
        self.task.ended.connect(self._ended)
        self._pause.timeout.connect(self.refresh)
        self.shown.activated.connect(self._draw)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.resize(parent.window().size() * _SHARE_OF_WINDOW)
        self.withdraw("")

    def work(self) -> PreviewWork | None:
        """Previews the present choices, on a worker. None if there are none. Raises InputError."""
        raise NotImplementedError

    def set_rows(self, *rows: QWidget) -> None:
        """Sets out the options as a column, and follows each `FileRow` among them."""
        for row in rows:
            if isinstance(row, FileRow):
                row.changed.connect(self.refresh)
                row.typed.connect(self.refresh_after_typing)
        self.rows_area = ScrollingArea(vbox(*rows, STRETCH, margins=0))
        self.rows_area.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * _ROWS_DIGITS)
        self.sides.insertWidget(0, self.rows_area)

    def new_task(self, label: str) -> Task:
        self._tasks.append(Task(self._runner, label, self))
        return self._tasks[-1]

    def refresh_after_typing(self) -> None:
        self.withdraw("Waiting for the typing to end…")
        self._pause.start()

    def refresh(self) -> None:
        self._pause.stop()
        if not self._tasks:  # it has closed
            return
        try:
            work = self.work()
        except Unfinished as lacking:
            self.withdraw(lacking.problem)
            self._busy.setVisible(isinstance(lacking, StillReading))
        except InputError as error:
            self.complain(error)
        else:
            self.withdraw("Making the preview…" if work else "")
            if work:
                self._busy.show()
                self.task.start(work)

    def withdraw(self, why: str, tone: str = "") -> None:
        """There is nothing to accept for now. With no reason, the dialog is as it began."""
        self.task.set_aside()
        self.preview = None
        self.confirm.setEnabled(False)
        self._busy.hide()
        self.summary.say(localised(why), tone)
        self.notes.clear()
        for view in self._views.values():
            view.set_stale("Out of date")
        if not why:
            self._pages.setCurrentWidget(self._welcome)
            self.shown.hide()
        self.notes.setVisible(self._pages.currentWidget() is not self._welcome)

    def complain(self, problem: InputError) -> None:
        self.withdraw(f"▲ {problem.problem}", "bad")

    def show_preview(self, preview: ImportPreview) -> None:
        self.preview = preview
        self._busy.hide()
        names, wanted = list(preview.drawings), self.shown.currentData()
        labels = {name: f"Show: {name}" for name in names}
        # A choice of drawing stays, but a default gives way to the preview's own.
        self.shown.offer(
            labels, wanted if self.shown.currentIndex() > 0 and wanted in names else next(iter(names), "")
        )
        self.shown.setVisible(len(names) > 1)
        self._draw()
        if preview.problem:
            self.summary.say(localised(f"▲ {preview.problem.problem}"), "bad")
        else:
            self.summary.say(localised(preview.summary), "good" if preview.session else "")
        self.notes.setPlainText(localised("\n".join(preview.notes)))
        self.notes.setVisible(bool(preview.notes))
        self.confirm.setEnabled(preview.session is not None)
        self.confirm.setDefault(preview.session is not None)

    def _draw(self) -> None:
        if not self.preview:
            return
        if (drawing := self.preview.drawings.get(self.shown.currentData())) is None:
            self._pages.setCurrentWidget(self._welcome)
            return
        if (kind := type(drawing)) not in self._views:
            self._views[kind] = _OTHER_VIEWS[kind]()
            self._pages.addWidget(self._views[kind])
        view = self._views[kind]
        self._pages.setCurrentWidget(view)
        view.set_stale("")
        view.show_result(drawing)

    def _ended(self) -> None:
        if self.task.state in ("failed", "cancelled"):
            self.complain(
                self.task.problem or InputError("The preview was not made. Choose the files again.")
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter in a field only ends the typing: the result should be seen before it is accepted.
        typing = isinstance(self.focusWidget(), QLineEdit)
        if not (typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        tasks, self._tasks = self._tasks, []  # so that stopping them starts no more
        for task in tasks:
            self._runner.forget(task)
        super().done(result)

    def answer(self) -> Session | None:
        """Shows the dialog, and waits for it to close."""
        accepted = self.exec()
        self.deleteLater()
        return self.preview.session if accepted and self.preview else None
