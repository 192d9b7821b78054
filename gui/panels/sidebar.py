"""The column of inputs on the left of a tab."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from engine.base.errors import InputError
from engine.models.sketch import kernel_sketch
from engine.session import Session
from engine.settings import SECTIONS
from gui.jobs.live import Live
from gui.jobs.runner import Runner
from gui.panels.drift_note import DriftNote
from gui.session.document import Document
from gui.species.footnotes import Footnotes
from gui.species.header import SpeciesHeader
from gui.views.plot import PlotView
from gui.widgets.form import Form
from gui.widgets.labels import Text
from gui.widgets.layouts import STRETCH, vbox
from gui.widgets.scrolling import ScrollingArea

_WIDEST_LABEL = "Offspring per adult (r0) per km"
_FIELD_LINES = 8  # the room beside that label for a field and margins, in lines of text

AddForm = Callable[..., Form]  # `Panel.add_form`


def heading(text: str) -> Text:
    label = Text(text, scale=1.1, bold=True)
    label.setContentsMargins(0, 6, 0, 0)
    return label


class Sidebar(ScrollingArea):
    """An empty column, which a subclass fills with `put_last`. Its form `own` has the Advanced fold."""

    own: Form

    def __init__(self) -> None:
        column = vbox(STRETCH, margins=(10, 8, 6, 8))
        super().__init__(column)
        self._column = column
        self._first: list[QWidget] = []
        self.lives: list[Live] = []  # whatever it computes for itself
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        metrics = self.fontMetrics()
        self.setFixedWidth(metrics.horizontalAdvance(_WIDEST_LABEL) + _FIELD_LINES * metrics.height())

    def put_first(self, widget: QWidget) -> None:
        self._first.insert(0, widget)
        self._column.insertWidget(0, widget)

    def put_last(self, widget: QWidget) -> None:
        self._column.insertWidget(self._column.count() - 1, widget)  # before the stretch

    def follow(self, session: Session, afresh: bool) -> None:
        """Bring in step all but its forms, which the panel sees to."""

    def show_problem(self, problem: InputError | None) -> None:
        """For a problem that may concern none of the forms."""

    def focus_chain(self) -> list[QWidget]:
        """Its controls, in the order that Tab visits them."""
        return list(self._first)


class CoastSidebar(Sidebar):
    """The session's species with a sketch of its dispersal along a coast, and then the tab's own inputs."""

    def __init__(
        self,
        document: Document,
        runner: Runner,
        section: str,
        add_form: AddForm,
        title: str,
        sketch_lines: float,
    ) -> None:
        super().__init__()
        self._section = section
        self._with_species = SECTIONS[section].uses_species
        self.species = add_form("species")
        self.own = add_form(section)
        self.header = SpeciesHeader(document)
        self.footnotes = Footnotes(self.species, document)
        self.sketch = PlotView(small=True)
        self.sketch.setFixedHeight(round(sketch_lines * self.fontMetrics().height()))
        self._live_sketch = Live(runner, "Drawing the dispersal pattern", kernel_sketch, self.sketch)
        self.lives.append(self._live_sketch)
        self._drift_row = self.own.rows.get(f"{section}.drift")
        self.drift_note = DriftNote(document, section, self._drift_row) if self._drift_row else None
        for widget in (self.header, self.species, self.sketch, heading(title)):
            self.put_last(widget)
            if not self._with_species:
                widget.hide()
        self.put_last(self.own)

    def follow(self, session: Session, afresh: bool) -> None:
        self.header.show_species(session.species)
        self.footnotes.show_sources(session.species)
        if self._with_species:
            key = f"{self._section}.drift"
            self._live_sketch.want(session.species.dispersal, session.value(key), key)
        if self.drift_note:
            self.drift_note.follow()

    def focus_chain(self) -> list[QWidget]:
        chain = [
            *super().focus_chain(),
            self.header.choose,
            self.header.edit,
            *self.species.focus_chain(),
            *self.own.focus_chain(),
        ]
        if self._drift_row and self.drift_note:
            chain.insert(chain.index(self._drift_row.editor) + 1, self.drift_note.button)
        return chain
