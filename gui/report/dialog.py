"""The dialog that makes a report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QWidget,
)

from engine.base.disk import write_file
from engine.base.errors import InputError
from engine.report.contents import Report, Request, report
from engine.session import Session
from engine.settings import SECTIONS
from gui.jobs.runner import Runner, Task
from gui.report.pages import report_file
from gui.widgets import file_dialogs, other_programs
from gui.widgets.labels import Text
from gui.widgets.layouts import vbox

_LONGEST_NOTE = 20_000  # characters


class ReportDialog(QDialog):
    """Asks what the report should hold, makes it on a worker, and saves it.

    `snapshot` gives the session with the sections that are asked for.
    """

    def __init__(
        self, parent: QWidget, runner: Runner, snapshot: Callable[[tuple[str, ...]], Session]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Make a report")
        self._snapshot = snapshot
        self._path = Path()
        self.title = QLineEdit(Request.title, maxLength=200)
        self.author = QLineEdit(maxLength=200)
        self.note = QPlainTextEdit(tabChangesFocus=True)
        self.note.setPlaceholderText("The species, the place, and where your inputs came from")
        self.note.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        self.sections = {name: QCheckBox(model.title) for name, model in SECTIONS.items()}
        self.figures = QComboBox()
        self.format = QComboBox()
        self.figures.addItem("The two plots that are open on each tab", False)
        self.figures.addItem("Every plot", True)
        self.format.addItem("PDF", ".pdf")
        self.format.addItem("Web page (one HTML file)", ".html")
        self._fields = QWidget()
        tabs = QGridLayout()
        for index, box in enumerate(self.sections.values()):
            tabs.addWidget(box, *divmod(index, 2))
        form = QFormLayout(self._fields)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("&Title", self.title)
        form.addRow("Prepared &by", self.author)
        form.addRow("&Introduction", self.note)
        form.addRow("Tabs", tabs)
        form.addRow("&Figures", self.figures)
        form.addRow("Fo&rmat", self.format)
        self.message = Text()
        self.progress = QProgressBar(textVisible=False)
        self.message.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.progress.setAccessibleName("Progress")
        buttons = QDialogButtonBox()
        self.save = buttons.addButton("&Save Report…", QDialogButtonBox.ButtonRole.ActionRole)
        self.view = buttons.addButton("&Open It", QDialogButtonBox.ButtonRole.ActionRole)
        self.leave = buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole)
        vbox(self._fields, self.message, self.progress, buttons, on=self)

        self.task = Task(runner, "Making the report", self)
        self.task.updated.connect(self._take)
        self.task.ended.connect(self._ended)
        self.save.clicked.connect(self._start)
        self.view.clicked.connect(lambda: other_programs.open_file(self._path))
        buttons.rejected.connect(self.reject)

    def offer(self, section: str) -> None:
        self.sections[section].setChecked(True)
        self._say(
            "It will hold each tab's answer, figures, inputs, assumptions and method, "
            "with any ranges, sweep and scenarios."
        )
        self.open()
        self.save.setDefault(True)

    def reject(self) -> None:
        if self.task.state == "running":
            self.task.set_aside()
        else:
            super().reject()

    def _say(self, text: str, tone: str = "") -> None:
        running = self.task.state == "running"
        self.message.say(text, tone)
        self.view.setVisible(tone == "good")
        self.progress.setVisible(running)
        self.leave.setText("Cancel" if running else "Close")
        for widget in (self._fields, self.save):
            widget.setEnabled(not running)

    def _start(self) -> None:
        sections = tuple(name for name, box in self.sections.items() if box.isChecked())
        if not sections:
            self._say("▲ Tick at least one tab.", "bad")
            return
        title = self.title.text().strip() or Request.title
        suffix = self.format.currentData()
        if path := file_dialogs.file_to_save(
            self, "Save the report", title, suffix, self.format.currentText()
        ):
            self._path = path
            request = Request(
                sections,
                title,
                author=self.author.text().strip(),
                note=self.note.toPlainText()[:_LONGEST_NOTE],
                all_figures=self.figures.currentData(),
            )
            self.task.start(partial(report, self._snapshot(sections), request))
            self.progress.setRange(0, 0)
            self._say("Working out the figures…")

    def _take(self, whole: Report | None) -> None:
        if whole is None:
            self.progress.setMaximum(self.task.progress.total)
            self.progress.setValue(self.task.progress.done)
            return
        try:
            write_file(self._path, report_file(whole, self.format.currentData()))
        except InputError as error:
            self.task.problem = error

    def _ended(self) -> None:
        state = self.task.state
        problem = self.task.problem
        self.task.set_aside()  # the window's status bar is about the tabs
        if problem:
            self._say(f"▲ The report was not saved. {problem.problem}", "bad")
        elif state == "done":
            self._say(f"Saved “{self._path.name}” in {self._path.parent}", "good")
        else:
            self._say("Stopped. Nothing was saved.")
