"""The dialog for an ocean model: its sites and its connectivity, confirmed before they change anything."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from engine.base.errors import InputError
from engine.base.text import listed
from engine.imports.seascape.connectivity import link_files
from engine.imports.seascape.ocean_preview import Chosen, Preview, Previews, Request
from engine.imports.seascape.sites import site_files
from engine.library.search import by_every_name
from engine.models.seascape.inputs.seascape import Seascape, stock_name
from engine.session import Session
from gui.jobs.runner import Task, runner_of
from gui.tabs.seascape.importing.ocean_options import DirectionQuestion, LinkOptions, SiteOptions
from gui.views.map.view import MapView
from gui.widgets import file_dialogs
from gui.widgets.labels import Text, localised
from gui.widgets.scrolling import ScrollingArea

_OPTIONS_DIGITS = 52  # the options' width, in digits
_LINES_OF_NOTES = 5  # more scroll
_SHARE_OF_WINDOW = 0.94
_WELCOME = (
    "An ocean model says what share of the larvae from each site arrives at each other site.\n\n"
    "Sites: a table or a GIS layer with an id, a place and an amount of habitat for each. Or a Marxan input "
    "folder.\n\nConnectivity: a square matrix, a list of links (from, to, share), or a file from NetCDF, "
    "MATLAB or NumPy. Choose several at once for several species or years."
)
_ARROWS = "The arrows are the links that carry the most larvae furthest. They should run with the currents."
_NO_ARROWS = "Choose a direction to see the main links as arrows."
_NOT_PLACED = "The sites have no coordinates, so they are only set out in rows."


def import_ocean_model(parent: QWidget, session: Session, paths: Sequence[Path] = ()) -> Seascape | None:
    """`paths` may be sites, a Marxan folder and matrices, in any order. None if the user backs out."""
    dialog = OceanModelDialog(parent, session, paths)
    found = dialog.preview.seascape if dialog.exec() and dialog.preview else None
    dialog.deleteLater()
    return found


def _kinds(name: str, suffixes: Sequence[str]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in suffixes)})"


class OceanModelDialog(QDialog):
    """Works the import out again on a worker after each choice."""

    def __init__(self, parent: QWidget, session: Session, paths: Sequence[Path] = ()) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import an ocean model")
        base = session.seascape
        self._present = len(base.sites or ())
        self._previews = Previews(base, session.species, by_every_name())
        self._request = Request(unsorted=tuple(map(Path, paths)))
        self.preview: Preview | None = None
        self.choose_sites = QPushButton("&Sites…")
        self.choose_marxan = QPushButton("Mar&xan Folder…")
        self.choose_matrices = QPushButton("&Matrix or Links…")
        self.sites_name, self.matrix_name = Text(), Text()
        self.site_options = SiteOptions()
        self.site_options.forget()
        self.link_options = LinkOptions(
            [stock_name(one.species or session.species, place) for place, one in enumerate(base.stocks)]
        )
        self.direction = DirectionQuestion()
        self.map = MapView()
        self.welcome = Text(_WELCOME, scale=1.1)
        self.summary, self.notes = Text(bold=True), Text()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out(buttons)
        self.resize(parent.window().size() * _SHARE_OF_WINDOW)

        self._runner = runner_of(parent)
        self.task = Task(self._runner, "Reading the ocean model", self)
        self.task.updated.connect(self._show)
        self.task.ended.connect(self._ended)
        self.choose_sites.clicked.connect(self._choose_sites)
        self.choose_marxan.clicked.connect(self._choose_marxan)
        self.choose_matrices.clicked.connect(self._choose_matrices)
        for part in (self.site_options, self.link_options, self.direction):
            part.changed.connect(self._work)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._show(Preview(self._request))
        if paths:
            self._start(self._request)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        options = QVBoxLayout()
        options.setContentsMargins(0, 0, 6, 0)
        for title, choosers, name, part in (
            ("1. Sites", (self.choose_sites, self.choose_marxan), self.sites_name, self.site_options),
            ("2. Connectivity", (self.choose_matrices,), self.matrix_name, self.link_options),
        ):
            row = QHBoxLayout()
            row.addWidget(Text(title, bold=True), 1)
            for button in choosers:
                button.setAutoDefault(False)
                row.addWidget(button)
            options.addLayout(row)
            options.addWidget(name)
            options.addWidget(part)
            options.addSpacing(8)
        options.addStretch()
        self._options_area = ScrollingArea(options)
        self._options_area.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * _OPTIONS_DIGITS)
        notes = QVBoxLayout()
        notes.setContentsMargins(8, 0, 0, 0)
        notes.addWidget(self.notes)
        notes.addStretch()
        self._notes_area = ScrollingArea(notes)
        self._notes_area.setFixedHeight(_LINES_OF_NOTES * self.fontMetrics().lineSpacing())
        self.welcome.setMargin(40)
        self.map.export.hide()
        right = QVBoxLayout()
        right.addWidget(self.welcome, 1)
        right.addWidget(self.map, 1)
        right.addWidget(self.direction)
        right.addWidget(self._notes_area)
        middle, bottom = QHBoxLayout(), QHBoxLayout()
        middle.addWidget(self._options_area)
        middle.addLayout(right, 1)
        bottom.addWidget(self.summary, 1)
        bottom.addWidget(buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(middle, 1)
        layout.addLayout(bottom)

    def _choose_sites(self) -> None:
        self._take_sites(
            file_dialogs.file_to_open(
                self, "Choose the sites", _kinds("Tables and GIS layers", site_files.SUFFIXES)
            )
        )

    def _choose_marxan(self) -> None:
        self._take_sites(file_dialogs.folder_to_open(self, "Choose the Marxan folder"))

    def _take_sites(self, path: Path | None) -> None:
        if path:
            self.site_options.forget()
            self._request = replace(self._request, sites=Chosen(path), unsorted=(), unused=())
            self._work()

    def _choose_matrices(self) -> None:
        kinds = _kinds("Matrices and lists of links", link_files.SUFFIXES)
        if paths := file_dialogs.files_to_open(self, "Choose the connectivity", kinds):
            self.link_options.forget()
            self.direction.forget()
            self._request = replace(self._request, matrices=tuple(map(Chosen, paths)), unsorted=(), matrix="")
            self._work()

    def _work(self) -> None:
        request = self._request
        try:
            for part in (self.site_options, self.link_options, self.direction):
                request = part.applied_to(request)
        except InputError as error:
            self.task.set_aside()
            self._say(error.problem)
        else:
            self._start(request)

    def _start(self, request: Request) -> None:
        self._request = request
        self._show_names()
        self._say("Reading…")
        self.task.start(partial(self._previews.of, request))

    def _say(self, summary: str, tone: str = "") -> None:
        self.summary.say(localised(f"▲ {summary}" if tone == "bad" else summary), tone)
        self.confirm.setEnabled(tone == "good")
        self.confirm.setDefault(tone == "good")

    def _show_names(self) -> None:
        request = self._request
        present = (
            f"With no file, the map keeps its {self._present} sites." if self._present else "None chosen."
        )
        self.sites_name.say(
            request.sites.path.name if request.sites else present, "" if request.sites else "guide"
        )
        names = listed([one.path.name for one in request.matrices], 4) if request.matrices else ""
        self.matrix_name.say(names or "With no file, larvae go by distance.", "" if names else "guide")

    def _show(self, found: Preview) -> None:
        self.preview, self._request = found, found.request
        self._show_names()
        self.site_options.show_preview(replace(found, problem=found.no_projection or found.problem))
        self.link_options.show_preview(found)
        self.direction.show_preview(found)
        self._show_map(found)
        unused = (
            [f"Not used: {listed([path.name for path in found.request.unused])}."]
            if found.request.unused
            else []
        )
        self.notes.setText(localised("\n".join([*unused, *reversed(found.notes)])))
        if found.problem:
            self._say(found.problem.problem, "bad")
            for cure in (self.link_options.matrix, self.link_options.match):
                if cure.isVisible():
                    self._options_area.ensureWidgetVisible(cure)
        elif found.seascape:
            self._say(found.summary, "good")
        elif found.files:
            self._say(
                "Say which way it runs. Programs differ, and a matrix read backwards still gives "
                "plausible results."
            )
        else:
            self._say("Choose the sites, and then the connectivity.")

    def _show_map(self, found: Preview) -> None:
        self.welcome.setVisible(found.map is None)
        self.map.setVisible(found.map is not None)
        if not found.map:
            return
        evidence, rows = found.evidence, found.request.links.rows
        caption = (_ARROWS if rows else _NO_ARROWS) if evidence else "The amount of habitat at each site."
        if not found.map.chart.placed:
            caption = _NOT_PLACED
        self.map.show_result(replace(found.map, caption=caption))
        if evidence and rows:
            ends = (evidence.rows, evidence.columns) if rows == "from" else (evidence.columns, evidence.rows)
            self.map.set_arrows(*ends, evidence.weights)
        else:
            self.map.set_arrows([], [], [])

    def _ended(self) -> None:
        if self.task.state in ("failed", "cancelled"):
            self._say("The files were not read. Choose them again.", "bad")

    def accept(self) -> None:
        if self.confirm.isEnabled():
            super().accept()

    def done(self, result: int) -> None:
        if self.task in self._runner.tasks:
            self._runner.forget(self.task)
        super().done(result)
