"""Editing one of a seascape's species."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QPushButton, QWidget

from engine.base.errors import InputError
from engine.base.text import quoted
from engine.library.entry import Entry
from engine.models.seascape.inputs.larval_source import NEVER_USED
from engine.models.seascape.inputs.seascape import OWN_HARVEST
from engine.seascape_edits import ranges_of_species, species_names, with_stock
from engine.session import Session
from engine.species.inputs import SPECIES_NAME
from engine.species.life import LIFE_FORM, LIFE_KEY
from gui.panels.sidebar import heading
from gui.session.document import Document
from gui.species.footnotes import Footnotes
from gui.species.life_dialog import with_a_life_history
from gui.species.picker import SpeciesPicker
from gui.widgets.form import Form, Row
from gui.widgets.labels import Text
from gui.widgets.layouts import STRETCH, hbox, ok_and_cancel, vbox
from gui.widgets.scrolling import ScrollingArea

_SIZE_IN_LINES = (48, 34)


class StockDialog(QDialog):
    """It edits a draft whose species is this one, so that the usual forms, sources and helpers all serve."""

    def __init__(self, parent: QWidget, document: Document, index: int) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Edit a species")
        self._document = document
        self._index = index
        session = document.session
        self._stock = stock = session.seascape.stocks[index]
        self._draft = Document(self)
        self._draft.session = self._before = Session.from_dict(
            {
                "species": stock.species or session.species,
                "uncertainty": {"ranges": ranges_of_species(session, index)},
            }
        )
        self._life_set_aside = self._before.species.life
        self.name = QLineEdit(maxLength=SPECIES_NAME.longest)
        self.name.setPlaceholderText(species_names(session)[index])
        self.scientific_name = QLineEdit(maxLength=SPECIES_NAME.longest)
        self.library = QPushButton("Take the Values from the &Library…", autoDefault=False)
        self.own_habitat = _own_part("habitat", stock.habitat is not None)
        self.own_matrix = _own_part("matrix", stock.connectivity is not None)
        self.shares = Text(tone="guide")
        self.form = Form("species", self._draft.edit, unused=NEVER_USED, wanted=self._applies)
        self.has_life = QCheckBox("It lives and breeds for several &years")
        self.life_form = Form("species", self._draft.edit, beside=LIFE_FORM)
        self._footnotes = [Footnotes(form, self._draft) for form in (self.form, self.life_form)]
        self.harvest = Row("harvest", OWN_HARVEST, self._take_harvest)
        self.message = Text(tone="bad")
        self.buttons = ok_and_cancel(self)
        self._lay_out()
        width, height = (lines * self.fontMetrics().height() for lines in _SIZE_IN_LINES)
        self.resize(min(width, parent.window().width()), min(height, parent.window().height()))

        self._draft.changed.connect(self._follow)
        for box in (self.own_habitat, self.own_matrix):
            box.toggled.connect(self._follow)
        self.has_life.clicked.connect(self._switch_life)
        self.library.clicked.connect(self._open_library)
        self._show_names()
        self._follow()

    def _lay_out(self) -> None:
        names = QFormLayout()
        names.addRow("&Name", self.name)
        names.addRow("&Scientific name", self.scientific_name)
        species = names, self.library, heading("Growth and dispersal"), self.form
        on_this_map = heading("On this map"), self.harvest, self.own_habitat, self.own_matrix, self.shares
        left = vbox(*species, *on_this_map, STRETCH, spacing=5)
        right = vbox(heading("Life history"), self.has_life, self.life_form, STRETCH, spacing=5)
        columns = hbox((left, 1), (right, 1), spacing=self.fontMetrics().height())
        vbox((ScrollingArea(columns), 1), self.message, self.buttons, on=self)

    def _applies(self, key: str) -> bool:
        has_matrix = self.own_matrix.isChecked() or self._document.session.seascape.larval_source().matrices
        return not (has_matrix and key.startswith("species.dispersal."))

    def _show_names(self) -> None:
        self.name.setText(self._draft.session.species.name)
        self.scientific_name.setText(self._draft.session.species.scientific_name)

    def _follow(self) -> None:
        session = self._draft.session
        for form, footnotes in zip((self.form, self.life_form), self._footnotes, strict=True):
            form.show_inputs(session)
            footnotes.show_sources(session.species)
        self.has_life.setChecked(session.species.life is not None)
        self.harvest.show_value(OWN_HARVEST, self._stock.harvest, afresh=False)
        shared = []
        if not self.own_habitat.isChecked():
            shared.append("It uses the map's shared habitat.")
        if not self.own_matrix.isChecked():
            has_matrix = self._document.session.seascape.larval_source().matrices
            shared.append(f"Its larvae go by {'the shared matrix' if has_matrix else 'distance'}.")
        self.shares.setText(" ".join(shared))

    def _take_harvest(self, key: str, value: object, _gesture: object) -> None:
        self._stock = self._stock.changed(key, value)
        self._follow()

    def _switch_life(self, wanted: bool) -> None:
        session = self._draft.session
        if wanted:
            session = with_a_life_history(session.changed(LIFE_KEY, self._life_set_aside))
        else:
            self._life_set_aside = session.species.life
            session = session.changed(LIFE_KEY, None)
        self._draft.apply(session, "Life history")

    def _open_library(self) -> None:
        SpeciesPicker(self, self._draft.session, self._use).open()

    def _use(self, entry: Entry) -> None:
        self._draft.apply(entry.applied_to(self._draft.session), "Species")
        self._show_names()

    def accept(self) -> None:
        inputs = (self.form, self.life_form, self.harvest)
        for one in inputs:
            one.commit_typing()
        if self.form.has_bad_text() or self.life_form.has_bad_text() or self.harvest.typing_problem:
            return
        try:
            self._document.apply(self._edited(), "Edit a species")
        except InputError as error:
            self.message.setText(f"▲ {error.problem}")
        else:
            super().accept()

    def _edited(self) -> Session:
        session, draft, stock = self._document.session, self._draft.session, self._stock
        for key, field in (("name", self.name), ("scientific_name", self.scientific_name)):
            draft = draft.changed(f"species.{key}", field.text())
        name = draft.species.name
        others = [one for index, one in enumerate(species_names(session)) if index != self._index]
        if name in others and name != self._before.species.name:
            raise InputError(f"Another species is called {quoted(name)}. Choose another name.")
        if stock.species or draft.species != session.species:  # or else it goes on sharing the session's
            stock = stock.changed("species", draft.species)
        for key, box in (("habitat", self.own_habitat), ("connectivity", self.own_matrix)):
            if not box.isChecked():
                stock = stock.changed(key, None)
        return with_stock(session, self._index, stock, draft.uncertainty.ranges)


def _own_part(name: str, has_it: bool) -> QCheckBox:
    """Unticking it is the way back to what is shared."""
    box = QCheckBox(f"Its own {name} (untick to give it up)")
    box.setChecked(has_it)
    if not has_it:
        box.hide()
    return box
