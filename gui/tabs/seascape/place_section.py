"""The parts of the sidebar that say where the map is from, and how its larvae travel."""

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QVBoxLayout, QWidget

from engine.base.text import exact, grouped, rounded
from engine.models.seascape.inputs.seascape import MOST_SITES_BY_DISTANCE, Seascape
from gui.session.document import Document
from gui.tabs.seascape.arrivals import Arrivals
from gui.widgets.buttons import Link
from gui.widgets.form import Form
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.layouts import Part, hbox, vbox
from gui.widgets.menus import Action, fill_menu
from gui.widgets.name_and_note import NameAndNoteDialog

_NOTES_SIZE_IN_LINES = (38, 24)


def stack_section(section: QWidget, *parts: Part) -> QVBoxLayout:
    """Lay out one section of the sidebar, from the top down."""
    return vbox(*parts, on=section, margins=0, spacing=4)


def narrow_button(text: str, name: str, tip: str) -> QPushButton:
    """Several share a row of the sidebar. `name` is for screen readers."""
    button = QPushButton(text)
    button.setAccessibleName(name)
    button.setToolTip(tooltip(tip))
    button.setMinimumWidth(button.fontMetrics().horizontalAdvance(text) + button.fontMetrics().height())
    return button


class PlaceSection(QWidget):
    """The map's name and size, its notes, and the ways in and out."""

    def __init__(self, document: Document, arrivals: Arrivals) -> None:
        super().__init__()
        title = Text("Place", scale=1.1, bold=True)
        title.setWordWrap(False)
        self.name = Link(tone="exact", shrinks=True)
        self.name.setAccessibleName("The place's name")
        self.extent = Text(tone="guide")
        self.notes = Link()
        self.notes.setAccessibleName("Notes and assumptions")
        self.problem = Text(tone="bad")
        self.problem.hide()
        self.choose = narrow_button(
            "Choose…", "Choose a place", "Pick any coast on the world map. It needs no files."
        )
        self.bring_in = narrow_button(
            "Import", "Import a map", "Bring in your own GIS layers, or an ocean model."
        )
        self.export = narrow_button(
            "Export…", "Export the seascape", "Save the sites and reserves with their results, for a GIS."
        )
        menu = QMenu(self.bring_in)
        fill_menu(
            menu,
            [
                Action("&GIS Layers…", arrivals.import_layers),
                Action("An Ocean &Model…", arrivals.import_ocean_model),
                Action("&Surveys…", arrivals.import_surveys),
            ],
        )
        self.bring_in.setMenu(menu)

        top = hbox(title, (self.name, 1))
        facts = hbox((self.extent, 1), self.notes)
        buttons = hbox(self.choose, self.bring_in, self.export)
        stack_section(self, top, facts, buttons, self.problem)

        for link in (self.name, self.notes):
            link.clicked.connect(lambda: NotesDialog(self, document).open())
        self.choose.clicked.connect(arrivals.choose_place)
        self.export.clicked.connect(arrivals.export)

    def follow(self, seascape: Seascape) -> None:
        sites = seascape.sites
        self.name.setText(seascape.name or "No name")
        self.name.setToolTip(tooltip(seascape.name, "Click to rename it."))
        self.notes.setText(f"Notes ({len(seascape.notes)})")
        self.notes.setToolTip(tooltip("Where the map came from, and what was assumed."))
        self.export.setEnabled(sites is not None)
        if sites is None:
            self.extent.setText("No sites yet")
        elif sites.cell:
            self.extent.setText(
                localised(f"{_counted(len(sites), 'cell')} of {exact(rounded(sites.cell))} km")
            )
        else:
            self.extent.setText(_counted(len(sites), "site"))

    def focus_chain(self) -> list[QWidget]:
        return [self.name, self.notes, self.choose, self.bring_in, self.export]


def _counted(count: int, thing: str) -> str:
    return f"{grouped(str(count))} {thing}{'' if count == 1 else 's'}"


class NotesDialog(NameAndNoteDialog):
    """The place's name, and its sources and assumptions, a paragraph each."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        guide = "They are printed in the report. Leave an empty line between two."
        super().__init__(parent, "Notes and assumptions", "No&tes", guide, partial(_store_notes, document))
        seascape = document.session.seascape
        self.name.setText(seascape.name)
        self.note.setPlainText("\n\n".join(seascape.notes))
        self.resize(*(lines * self.fontMetrics().height() for lines in _NOTES_SIZE_IN_LINES))


def _store_notes(document: Document, name: str, text: str) -> None:
    notes = [note for note in text.split("\n\n") if note.strip()]
    session = document.session.changed("seascape.name", name)
    document.apply(session.changed("seascape.notes", notes), "Name and notes")


class LarvaeSection(QWidget):
    """By distance, with the drift, or from an ocean model, with a way from each to the other."""

    def __init__(self, arrivals: Arrivals, drift: Form) -> None:
        super().__init__()
        self.drift = drift
        self.how = Text()
        self.to_model = Link("Use an ocean model…")
        self.to_distance = Link("Go by distance instead")
        stack_section(self, self.how, drift, self.to_model, self.to_distance)
        self.to_model.clicked.connect(partial(arrivals.import_files, "ocean_model", ()))
        self.to_distance.clicked.connect(arrivals.go_by_distance)

    def follow(self, seascape: Seascape) -> None:
        modelled = [source for source in seascape.larval_sources if not source.by_distance]
        self.how.setText(_how_larvae_go(seascape, len(modelled)))
        self.drift.setVisible(seascape.by_distance)
        self.to_model.setVisible(not modelled)
        self.to_distance.setVisible(bool(modelled))
        obstacle = _why_not_by_distance(seascape) if modelled else ""
        self.to_distance.setEnabled(not obstacle)
        self.to_distance.setToolTip(tooltip(obstacle or "Sets the matrices aside. Undo brings them back."))

    def focus_chain(self) -> list[QWidget]:
        return [*self.drift.focus_chain(), self.to_model, self.to_distance]


def _how_larvae_go(seascape: Seascape, modelled: int) -> str:
    by_distance = "distance, round the land" if seascape.land else "distance"
    if not modelled:
        return f"They go by {by_distance}."
    if seascape.by_distance:
        return f"From an ocean model for {modelled} of the species. The rest go by {by_distance}."
    if any(source.is_own for source in seascape.larval_sources):
        return "From an ocean model."
    if seascape.connectivity:
        return f"From an ocean model, with {_counted(len(seascape.connectivity.shares), 'link')}."
    return f"From an ocean model: the mean of {_counted(len(seascape.connectivity_years), 'year')}."


def _why_not_by_distance(seascape: Seascape) -> str:
    sites = seascape.sites
    if sites is None or sites.places is None:
        return "That needs the sites' coordinates."
    if (sites.column("habitat") > 0).sum() > MOST_SITES_BY_DISTANCE:
        return f"That is for at most {_counted(MOST_SITES_BY_DISTANCE, 'site')}."
    return ""
