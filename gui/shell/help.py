"""The manual and the About box."""

from importlib import resources

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QMessageBox,
    QPlainTextEdit,
    QWidget,
)

from engine.base.about import VERSION
from engine.settings import SECTIONS
from gui.session.document import example
from gui.widgets.layouts import close_button
from gui.widgets.picture_browser import PictureBrowser

# Each page's file, in order. A tab's page is named after its section.
PAGES = (
    "start",
    "species",
    *SECTIONS,
    "seascape_example",
    "seascape_map_tools",
    "seascape_fishing",
    "seascape_future",
    "seascape_surveys",
    "seascape_design",
    "seascape_design_files",
    "seascape_gis_layers",
    "seascape_ocean_models",
    "seascape_data",
    "seascape_trust",
    "tables",
    "studies",
    "exports",
    "course",
    "glossary",
    "limits",
    "cite",
)


def _read(name: str) -> bytes:
    return resources.files("holdfast_resources").joinpath("manual", *name.split("/")).read_bytes()


def _page(name: str) -> str:
    """A model's page ends with what the app itself declares, so that the two cannot disagree."""
    text = _read(f"{name}.md").decode()
    if name not in SECTIONS:
        return text
    inputs = (f"- **{one.title}.** {one.help}" for one in example().inputs_of(name).values())
    assumptions = (f"- {one}" for one in SECTIONS[name].assumptions)
    return "\n".join(
        [text, "## What the model assumes\n", *assumptions, "\n## Every input\n", *dict.fromkeys(inputs)]
    )


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Holdfast manual")
        em = self.fontMetrics().height()
        self.resize(QSize(66 * em, 38 * em).boundedTo(self.screen().availableSize() * 0.9))
        self._texts = [_page(name) for name in PAGES]
        self.search = QLineEdit(clearButtonEnabled=True)
        self.contents = QListWidget()
        self.page = PictureBrowser(_read)
        self.search.setPlaceholderText("Search")
        self.search.setAccessibleName("Search the manual")
        self.contents.setAccessibleName("Pages")
        self.page.setAccessibleName("Manual")
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 2 * em)
        self.page.document().setDocumentMargin(16)
        self.page.setOpenLinks(False)
        buttons = close_button(self)
        layout = QGridLayout(self)
        layout.addWidget(self.search, 0, 0)
        layout.addWidget(self.contents, 1, 0)
        layout.addWidget(self.page, 0, 1, 2, 1)
        layout.addWidget(buttons, 2, 1)
        layout.setColumnStretch(1, 1)
        self.contents.currentRowChanged.connect(self._show_page)
        self.search.textChanged.connect(self._find)
        self.page.anchorClicked.connect(lambda url: self.open_at(url.path().removesuffix(".md")))
        self.contents.setCurrentRow(0)

    def open_at(self, name: str) -> None:
        self.search.clear()
        self.contents.setCurrentRow(PAGES.index(name))
        self.show()
        self.raise_()
        self.activateWindow()

    def _show_page(self) -> None:
        self.page.show_markdown(self._texts[self.contents.currentRow()])
        self.page.find(self.search.text().strip())

    def _find(self, words: str) -> None:
        matches = [words.strip().lower() in " ".join(text.lower().split()) for text in self._texts]
        for row, holds in enumerate(matches):
            self.contents.setRowHidden(row, not holds)
        if any(matches) and not matches[self.contents.currentRow()]:
            self.contents.setCurrentRow(matches.index(True))
        self._show_page()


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
