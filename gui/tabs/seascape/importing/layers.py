"""The dialog for GIS layers: a row each for habitat, reserves, land, cost and fishing pressure."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from engine.base.errors import InputError
from engine.base.text import listed, quoted
from engine.imports.seascape.layer_plan import ROLES, Builder, roles_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session
from gui.tabs.seascape.importing.layer_row import LayerRow
from gui.tabs.seascape.importing.map_dialog import PAUSE_MS, MapDialog
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text
from gui.widgets.scrolling import ScrollingArea

_ROWS_DIGITS = 62  # the rows' width, in digits
_WELCOME = (
    "Choose a file for any of the rows, or drop files here.\n\n"
    "Habitat makes a new place, as a grid of sites. The other layers go onto that place, or onto the one "
    "that is open.\n\n"
    "Shapefile (zipped too), GeoPackage, GeoJSON, KML, KMZ, Esri geodatabase, GeoTIFF, ASCII grid, or a "
    "table of points or WKT, in any projection."
)


def import_layers(parent: QWidget, session: Session, paths: Sequence[Path] = ()) -> Seascape | None:
    dialog = LayersDialog(parent, session.seascape)
    dialog.take_files([Path(path) for path in paths])
    return dialog.answer()


class LayersDialog(MapDialog):
    def __init__(self, parent: QWidget, base: Seascape) -> None:
        super().__init__(parent, "Import GIS layers", _WELCOME, "&Import")
        self._builder = Builder(base)
        self.rows = {role: LayerRow(role, base, self.new_task("Reading a layer")) for role in ROLES}
        self.left_over = Text(tone="unsure")
        self.left_over.hide()
        self.shown = Chooser("What the preview shows")
        self.shown.hide()
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._lay_out()
        self.setAcceptDrops(True)
        self._pause.timeout.connect(self._make)
        self.shown.activated.connect(self.draw)
        for row in self.rows.values():
            row.changed.connect(self._make)
            row.typed.connect(self._typed)
            row.moved.connect(partial(self._swap, row.role))
        self.rows["habitat"].choose.setFocus()

    def _lay_out(self) -> None:
        rows = QVBoxLayout()
        rows.setContentsMargins(0, 0, 0, 0)
        for part in (self.left_over, *self.rows.values()):
            rows.addWidget(part)
        rows.addStretch()
        area = ScrollingArea(rows)
        area.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * _ROWS_DIGITS)
        self.preview_pane.insertWidget(0, self.shown)
        sides = QHBoxLayout()
        sides.addWidget(area)
        sides.addLayout(self.preview_pane, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(sides, 1)
        layout.addWidget(self.buttons)

    def take_files(self, paths: Sequence[Path]) -> None:
        roles, others = roles_of(paths, [role for role, row in self.rows.items() if row.path is None])
        for role, path in roles.items():
            self.rows[role].load(path)
        names = listed([quoted(path.name) for path in others])
        self.left_over.show_if_any(f"No row is free for {names}." if others else "")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        """One file that is dropped on a row goes to that row."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        under = self.childAt(event.position().toPoint())
        rows = [row for row in self.rows.values() if under and (row is under or row.isAncestorOf(under))]
        if rows and len(paths) == 1:
            rows[0].load(paths[0])
        else:
            self.take_files(paths)
        event.acceptProposedAction()

    def _swap(self, role: str, other: str) -> None:
        if role != other:
            rows = self.rows[role], self.rows[other]
            files = [(row.path, row.crs.text()) for row in reversed(rows)]
            for row, file in zip(rows, files, strict=True):
                row.load(*file)

    def _typed(self) -> None:
        self.withdraw("Waiting for the typing to end…")
        self._pause.start()

    def _make(self) -> None:
        self._pause.stop()
        self.rows["reserves"].follow_place(self.rows["habitat"].makes_new_place)
        filled = [row for row in self.rows.values() if row.path]
        if not filled:
            self.withdraw("")
        elif any(row.task.state == "running" for row in filled):
            self.withdraw("Reading…", busy=True)
        else:
            try:
                self.make(partial(self._builder.preview, {row.role: row.use() for row in filled}))
            except InputError as error:
                self.complain(error)

    def complain(self, problem: InputError) -> None:
        role = ROLES.get(problem.key)
        super().complain(InputError(f"{role}: {problem.problem}") if role else problem)

    def draw(self) -> None:
        if self.preview:
            maps, wanted = self.preview.maps, self.shown.currentData()
            role = wanted if wanted in maps else "habitat"
            self.shown.offer({one: f"Show {ROLES[one].lower()}" for one in maps}, role)
            self.shown.setVisible(len(maps) > 1)
            self.map.show_result(maps[role])

    def done(self, result: int) -> None:
        self._pause.stop()
        for row in self.rows.values():
            row.blockSignals(True)  # so that stopping its work starts no more
        super().done(result)
