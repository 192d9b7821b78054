"""The species' name and life history."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from engine.base.errors import InputError
from engine.session import Session
from engine.species.inputs import SPECIES_NAME
from engine.species.life import LIFE_FORM, LIFE_KEY
from engine.species.sources import Source
from gui.session.document import Document
from gui.species.footnotes import Footnotes
from gui.widgets.form import Form
from gui.widgets.labels import Text
from gui.widgets.layouts import STRETCH, ok_and_cancel, vbox
from gui.widgets.scrolling import ScrollingArea

_PLACEHOLDER = {"mortality": 0.25, "maturity": 4, "first_capture": 3, "max_age": 25, "growth_k": 0.15}
_NOT_ITS_OWN = Source(
    assumed=True, note="A placeholder for a medium-lived fish, not a value for this species."
)
_SIZE_IN_LINES = (26, 36)


def with_a_life_history(session: Session) -> Session:
    """A species that has none gets placeholders, marked as assumed."""
    if session.species.life:
        return session
    species = session.changed(LIFE_KEY, _PLACEHOLDER).species
    for name, value in _PLACEHOLDER.items():
        species = species.sourced(f"life.{name}", value, _NOT_ITS_OWN)
    return session.changed("species", species)


class LifeDialog(QDialog):
    """It edits a draft, which becomes one step of the session if it is accepted."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Name and life history")
        self._document = document
        self._draft = Document(self)
        session = with_a_life_history(document.session)
        self._draft.session = session
        self.name = QLineEdit(session.species.name, maxLength=SPECIES_NAME.longest)
        self.scientific_name = QLineEdit(session.species.scientific_name, maxLength=SPECIES_NAME.longest)
        self.form = Form("species", self._draft.edit, beside=LIFE_FORM)
        self.footnotes = Footnotes(self.form, self._draft)
        self.message = Text(tone="bad")
        self.buttons = ok_and_cancel(self)

        names = QFormLayout()
        names.addRow("Name", self.name)
        names.addRow("Scientific name", self.scientific_name)
        inputs = vbox(names, self.form, STRETCH)
        vbox((ScrollingArea(inputs), 1), self.message, self.buttons, on=self)
        width, height = (lines * self.fontMetrics().height() for lines in _SIZE_IN_LINES)
        self.resize(width, min(height, parent.window().height()))

        self._draft.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.form.show_inputs(self._draft.session)
        self.footnotes.show_sources(self._draft.session.species)

    def accept(self) -> None:
        self.form.commit_typing()
        if self.form.has_bad_text():
            return
        session = self._draft.session
        try:
            for key, field in (("name", self.name), ("scientific_name", self.scientific_name)):
                session = session.changed(f"species.{key}", field.text())
        except InputError as error:
            self.message.setText(f"▲ {error.problem}")
            return
        self._document.apply(session, "Life history")
        super().accept()
