"""The dialog for an ocean model: its sites and its connectivity, confirmed before they change anything."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.imports.seascape.connectivity import link_files
from engine.imports.seascape.ocean_steps import ChosenFile, OceanChoices, OceanPreview, preview_ocean_model
from engine.imports.seascape.pipeline import ImportPreview
from engine.imports.seascape.sites import site_files
from engine.library.search import by_every_name
from engine.models.seascape.inputs.seascape import stock_name
from engine.session import Session
from gui.tabs.seascape.importing.dialog import ImportDialog, PreviewWork, Unfinished
from gui.tabs.seascape.importing.file_row import file_filter
from gui.tabs.seascape.importing.ocean_options import ConnectivityRow, DirectionQuestion, SitesRow
from gui.widgets import file_dialogs

_WELCOME = (
    "An ocean model says what share of the larvae from each site arrives at each other site.\n\n"
    "Sites: a table or a GIS layer with an id, a place and an amount of habitat for each. Or a Marxan input "
    "folder.\n\nConnectivity: a square matrix, a list of links (from, to, share), or a file from NetCDF, "
    "MATLAB or NumPy. Choose several at once for several species or years."
)


class OceanModelDialog(ImportDialog):
    def __init__(self, parent: QWidget, session: Session, paths: Sequence[Path] = ()) -> None:
        """`paths` may be sites, a Marxan folder and matrices, in any order."""
        super().__init__(parent, session, "Import an ocean model", _WELCOME)
        base = session.seascape
        self._choices = OceanChoices(unsorted=tuple(map(Path, paths)))
        self._library = by_every_name()
        self.sites = SitesRow(len(base.sites or ()))
        self.links = ConnectivityRow(
            [stock_name(one.species or session.species, index) for index, one in enumerate(base.stocks)]
        )
        self.direction = DirectionQuestion()
        self.set_rows(self.sites, self.links)
        self.preview_pane.insertWidget(self.preview_pane.indexOf(self.summary), self.direction)
        self.map.caption.show()
        self.sites.choose.clicked.connect(self._choose_sites)
        self.sites.choose_marxan.clicked.connect(self._choose_marxan)
        self.links.choose.clicked.connect(self._choose_matrices)
        self.direction.changed.connect(self.refresh)
        self.refresh()

    def _choose_sites(self) -> None:
        kinds = file_filter("Tables and GIS layers", site_files.SUFFIXES)
        self._take_sites(file_dialogs.file_to_open(self, "Choose the sites", kinds))

    def _choose_marxan(self) -> None:
        self._take_sites(file_dialogs.folder_to_open(self, "Choose the Marxan folder"))

    def _take_sites(self, path: Path | None) -> None:
        if path:
            self.sites.forget()
            self._choices = replace(self._choices, sites=ChosenFile(path), unsorted=(), unused=())
            self.refresh()

    def _choose_matrices(self) -> None:
        kinds = file_filter("Matrices and lists of links", link_files.SUFFIXES)
        if paths := file_dialogs.files_to_open(self, "Choose the connectivity", kinds):
            self.links.forget()
            self.direction.forget()
            self._choices = replace(
                self._choices, matrices=tuple(map(ChosenFile, paths)), unsorted=(), matrix=""
            )
            self.refresh()

    def work(self) -> PreviewWork:
        self._show_files()
        choices = self._choices
        if not (choices.sites or choices.matrices or choices.unsorted):
            raise Unfinished("Choose the sites, and then the connectivity.")
        for part in (self.sites, self.links, self.direction):
            choices = part.applied_to(choices)
        return partial(preview_ocean_model, self.pipeline, choices, self._library)

    def _show_files(self) -> None:
        self.sites.show_files([self._choices.sites.path] if self._choices.sites else [])
        self.links.show_files([one.path for one in self._choices.matrices])

    def show_preview(self, preview: ImportPreview) -> None:
        assert isinstance(preview, OceanPreview)
        super().show_preview(replace(preview, notes=preview.notes[::-1]))  # the latest step's come first
        self._choices = preview.choices
        self._show_files()
        for part in (self.sites, self.links, self.direction):
            part.show_preview(preview)
        for cure in (self.links.matrix, self.links.match):
            if preview.problem and cure.isVisible():
                self.rows_area.ensureWidgetVisible(cure)
        if (evidence := preview.evidence) and (rows := preview.choices.links.rows):
            ends = (evidence.rows, evidence.columns) if rows == "from" else (evidence.columns, evidence.rows)
            self.map.set_arrows(*ends, evidence.weights)
        elif preview.drawings:
            self.map.set_arrows([], [], [])
