"""The self-test as the Help menu offers it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from gui.self_test.checks import MakeWindow
from gui.self_test.run import SelfTest
from gui.widgets.labels import Text
from gui.widgets.layouts import close_button, vbox


class SelfTestDialog(QDialog):
    """Lists each check as it ends, and then gives a verdict."""

    def __init__(self, parent: QWidget, make_window: MakeWindow) -> None:
        super().__init__(parent)
        self.setWindowTitle("Self-test")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(44 * self.fontMetrics().height(), 25 * self.fontMetrics().height())
        self.verdict = Text(
            "Checking, in a window of its own. Your work is not touched.", scale=1.3, bold=True
        )
        self.lines = QPlainTextEdit(readOnly=True)
        self.lines.setAccessibleName("Results of the self-test")
        buttons = close_button(self)
        copy = buttons.addButton("&Copy", QDialogButtonBox.ButtonRole.ActionRole)
        vbox(self.verdict, self.lines, buttons, on=self)
        self.test = SelfTest(make_window, self)
        self.test.said.connect(self.lines.appendPlainText)
        self.test.ended.connect(self._end)
        self.finished.connect(self.test.stop)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(self.lines.toPlainText()))

    def _end(self, passed: bool) -> None:
        if passed:
            self.verdict.say("This computer is ready.", "good")
        else:
            self.verdict.say("Something is wrong on this computer.", "bad")
        self.raise_()
        self.activateWindow()
