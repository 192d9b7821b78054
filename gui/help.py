"""The manual and the About box."""

from importlib import resources

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QMessageBox,
    QPlainTextEdit,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from engine.base.about import VERSION


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Holdfast manual")
        self.resize(720, 620)
        self.page = QTextBrowser()
        self.page.setAccessibleName("Manual")
        self.page.document().setDocumentMargin(16)
        self.page.setMarkdown((resources.files("holdfast_resources") / "manual.md").read_text("utf-8"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.page)
        layout.addWidget(buttons)


def show_licences(parent: QWidget) -> None:
    """The installers carry them all. Otherwise each is in the library's own folder."""
    file = resources.files("holdfast_resources") / "THIRD-PARTY-LICENCES.txt"
    page = QPlainTextEdit(parent, readOnly=True)
    page.setPlainText(
        file.read_text("utf-8")
        if file.is_file()
        else "This copy uses libraries that were installed apart. Each has its licence in its own folder."
    )
    page.setWindowFlag(Qt.WindowType.Dialog)
    page.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    page.setWindowTitle("Third-party licences")
    page.resize(720, 560)
    page.show()


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About Holdfast",
        f"Holdfast {VERSION}\n\nHow large and how close together marine reserves must be for a "
        "species to persist.\n\n"
        "Free software under the MIT licence. It uses Qt, under the LGPL.",
    )
