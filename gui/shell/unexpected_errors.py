"""Unexpected errors: logged, shown with their details, and survived."""

import logging
import logging.handlers
import platform
import traceback
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QWidget

from engine.base.about import VERSION, user_folder
from gui.widgets.layouts import close_button, vbox


def log_path() -> Path:
    return user_folder("log") / "holdfast.log"


def start_log() -> None:
    with suppress(OSError):  # having nowhere to log must not stop the app
        log_path().parent.mkdir(parents=True, exist_ok=True)
        file = logging.handlers.RotatingFileHandler(
            log_path(), maxBytes=10**6, backupCount=1, encoding="utf-8"
        )
        logging.basicConfig(handlers=[file], format="%(asctime)s %(levelname)s %(name)s: %(message)s")
        logging.captureWarnings(True)


class ErrorDialog(QDialog):
    """One dialog serves every error and blocks nothing, so a repeating fault cannot bury the window."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Something went wrong")
        self.resize(620, 360)
        message = QLabel(
            "Holdfast met an error that it did not expect. Your work is still open and can be saved.\n"
            f"To report it, copy the details. They are also in {log_path()}",
            textFormat=Qt.TextFormat.PlainText,
            wordWrap=True,
        )
        self.details = QPlainTextEdit(readOnly=True)
        self.details.setAccessibleName("Details of the error")
        buttons = close_button(self)
        self.copy_button = buttons.addButton("&Copy details", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy_button.clicked.connect(self._copy)
        vbox(message, self.details, buttons, on=self)

    def report(self, error: BaseException, session: str) -> None:
        details = (
            f"Holdfast {VERSION}, Python {platform.python_version()}, {platform.platform()}\n\n"
            f"{''.join(traceback.format_exception(error))}\nSession: {session}"
        )
        logging.getLogger("holdfast").error("Unexpected error\n%s", details)
        if not self.isVisible():
            self.details.setPlainText(details)
            self.show()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.details.toPlainText())
