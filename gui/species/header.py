"""The top of the sidebar: the species' name, on a button that opens the library."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from engine.base.errors import InputError
from engine.library.entry import Entry
from engine.species.inputs import Species
from gui.session.document import Document
from gui.widgets import messages
from gui.widgets.labels import Text, tooltip
from gui.widgets.layouts import hbox

_NO_NAME = "Choose a species…"


class SpeciesHeader(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.choose = QPushButton(_NO_NAME)
        self.choose.setAccessibleName("Choose a species")
        self.choose.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.edit = QPushButton("Life…")
        self.edit.setAccessibleName("Name and life history")
        self.edit.setToolTip(tooltip("Name the species, and give its ages, growth and mortality."))
        self.edit.setFixedWidth(self.fontMetrics().horizontalAdvance("Life…") + self.fontMetrics().height())
        heading = Text("Species", scale=1.1, bold=True)
        heading.setWordWrap(False)
        hbox(heading, (self.choose, 1), self.edit, on=self, margins=0)
        self.choose.clicked.connect(self.open_library)
        self.edit.clicked.connect(self.open_life_history)

    def show_species(self, species: Species) -> None:
        room = max(
            self.choose.width() - self.fontMetrics().height(), self.fontMetrics().horizontalAdvance(_NO_NAME)
        )
        name = self.fontMetrics().elidedText(species.name or _NO_NAME, Qt.TextElideMode.ElideRight, room)
        self.choose.setText(name.replace("&", "&&"))
        self.choose.setToolTip(
            tooltip(species.name, species.scientific_name, "Choose a species from the library.")
        )

    def open_library(self) -> None:
        from gui.species.picker import SpeciesPicker  # on first use, for a quick launch

        SpeciesPicker(self, self._document.session, self._use).open()

    def _use(self, entry: Entry) -> None:
        try:
            self._document.apply(entry.applied_to(self._document.session), "Species")
        except InputError as error:
            messages.warn(self, "The species could not be used.", error.problem)

    def open_life_history(self) -> None:
        from gui.species.life_dialog import LifeDialog

        LifeDialog(self, self._document).open()
