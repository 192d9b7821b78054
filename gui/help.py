"""The manual and the About box."""

from importlib import resources

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser, QVBoxLayout, QWidget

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


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About Holdfast",
        f"Holdfast {VERSION}\n\nHow large and how close together marine reserves must be for a "
        "species to persist.\n\n"
        "Free software under the MIT licence. It uses Qt, under the LGPL.",
    )
