"""The line under a species' input: where its value came from, and an offer to work it out."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from engine.base.parameters import Number
from engine.species.estimates import ESTIMATORS
from engine.species.inputs import Species
from engine.species.sources import OWN_VALUE
from gui.session.document import Document
from gui.species.sources_dialog import SourcesDialog
from gui.species.work_out import WorkOutDialog, ways_to_know
from gui.widgets.buttons import Link
from gui.widgets.form import Form, Row
from gui.widgets.labels import localised, tooltip
from gui.widgets.layouts import STRETCH, hbox

_SMALL = 0.9  # of the usual font


class Footnote(QWidget):
    def __init__(self, about: str, offers_help: bool) -> None:
        super().__init__()
        font = self.font()
        font.setPointSizeF(_SMALL * font.pointSizeF())
        self.source = Link(tone="guide", shrinks=True)
        self.helper = Link("I don't know this")
        self.source.setAccessibleName(f"Source of {about}")
        self.helper.setAccessibleName(f"Work out {about}")
        hbox((self.source, 1), STRETCH, self.helper, on=self, margins=0)
        for link in (self.source, self.helper):
            link.setFont(font)
        self.helper.setVisible(offers_help)
        self.source.hide()


class Footnotes(QObject):
    """Keeps one under each row of a form of the species' inputs."""

    def __init__(self, form: Form, document: Document) -> None:
        super().__init__(form)
        self._form = form
        self._document = document
        self.notes: dict[str, Footnote] = {}  # by the key in the species
        for row in form.rows.values():
            self._add(row)
        form.row_added.connect(self._add)

    def _add(self, row: Row) -> None:
        key = row.key.removeprefix("species.")
        note = self.notes[key] = Footnote(row.label.text(), offers_help=key in ESTIMATORS)
        note.source.clicked.connect(lambda: SourcesDialog(self._form, self._document.session).open())
        note.helper.clicked.connect(partial(self._work_out, key))
        row.add_footnote(note, note.source, note.helper)

    def _work_out(self, key: str) -> None:
        wanted = dict(self._document.session.species.declarations())[key]
        assert isinstance(wanted, Number)
        WorkOutDialog(self._form, self._document, wanted.label, ways_to_know(key, wanted)).open()

    def show_sources(self, species: Species) -> None:
        applies = dict(species.declarations())
        had_a_source = {one.key for one in species.sources}
        for key, note in self.notes.items():
            marked = key in applies and key in had_a_source
            if marked:
                source = species.source_of(key)
                note.source.setText(source.brief if source else OWN_VALUE)
                note.source.setToolTip(
                    tooltip(localised(source.explained), source.reference) if source else ""
                )
            note.source.setVisible(marked)
            note.setVisible(marked or key in ESTIMATORS)
