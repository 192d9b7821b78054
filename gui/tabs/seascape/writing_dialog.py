"""What the dialogs that export share: a form, a description of the choice, and writing on a thread."""

from pathlib import Path

from PySide6.QtGui import QStatusTipEvent
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QFormLayout, QWidget

from engine.base.text import listed
from gui.jobs.runner import Task, Work, runner_of
from gui.widgets import messages
from gui.widgets.labels import Text
from gui.widgets.layouts import vbox

_WIDTH_IN_DIGITS = 64


class WritingDialog(QDialog):
    """It stays open while a worker writes, so that Cancel can stop that. A subclass fills `form`."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._parent = parent
        self.written: list[Path] = []
        self.about, self.status = Text(tone="guide"), Text()
        self.about.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton("&Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        vbox(self.form, self.about, self.status, buttons, on=self)
        self.confirm.setDefault(True)
        self.setMinimumWidth(_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))

        self._runner = runner_of(parent)
        self.task = Task(self._runner, "Exporting", self)
        self.task.updated.connect(self.written.extend)
        self.task.ended.connect(self._ended)
        buttons.accepted.connect(self._export)
        buttons.rejected.connect(self.reject)

    def run(self) -> None:
        if self.exec():
            names = listed([f"“{path.name}”" for path in self.written], 3)
            QApplication.sendEvent(self._parent, QStatusTipEvent(f"Saved {names}."))
        self.deleteLater()

    def work(self) -> Work | None:
        """Asks where to write. None if the user backs out."""
        raise NotImplementedError

    def may_replace(self, others: list[Path]) -> bool:
        """Asks about any files that would be replaced beside the one that the user chose."""
        if not others:
            return True
        names = listed([f"“{one.name}”" for one in others])
        reply = messages.ask(self, f"This also replaces {names}.", "Go on?", other="&Replace")
        return reply == messages.Reply.OTHER

    def _export(self) -> None:
        if work := self.work():
            self.confirm.setEnabled(False)
            self.status.say("Writing…")
            self.task.start(work)

    def _ended(self) -> None:
        if self.task.state == "done":
            self.accept()
        elif self.task.state != "idle":
            self.confirm.setEnabled(True)
            problem = self.task.problem
            self.status.say(f"▲ Nothing was saved. {problem.problem if problem else ''}", "bad")

    def done(self, result: int) -> None:
        if self.task in self._runner.tasks:
            self._runner.forget(self.task)
        super().done(result)
