"""The dialog for layers and tables that go onto sites: a row for each of several roles, or for one."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QWidget

from engine.base.errors import InputError
from engine.base.text import listed, quoted
from engine.imports.seascape.layer_steps import preview_layers
from engine.imports.seascape.layers.readings import MAP_ROLES, ROLES, roles_of
from engine.session import Session
from gui.tabs.seascape.importing.dialog import ImportDialog, PreviewWork, StillReading
from gui.tabs.seascape.importing.layer_row import LayerRow, file_for
from gui.widgets.labels import Text

_TITLES = {"locks": "Import locks", "cost": "Import costs", "solution": "Import a Marxan solution"}
_ABOUT = {
    "locks": "A site that is locked in is in every design, and one that is locked out is in none.\n\n"
    "Polygons lock the sites that they cover over half of, and points the sites where they lie. A table "
    "needs the sites' ids, and may have a column of in and out, or of Marxan's 2 and 3.",
    "cost": "The budget is a share of the sum of these costs, in any unit.\n\n"
    "They can come from polygons, points, a GeoTIFF, or a table with the sites' ids, such as Marxan's "
    "pu.dat. A site that the file misses gets the mean cost of the rest.",
    "solution": "Marxan's output_best, or one run such as output_r00001. It is scored beside the designs "
    "that are found here, and changes no reserve.\n\nIts planning units must have the same ids as the sites.",
}
_WELCOME = (
    "Choose a file for any of the rows, or drop files here.\n\n"
    "Habitat makes a new place, as a grid of sites. The other layers go onto that place, or onto the one "
    "that is open.\n\n"
    "Shapefile (zipped too), GeoPackage, GeoJSON, KML, KMZ, Esri geodatabase, GeoTIFF, ASCII grid, or a "
    "table of points or WKT, in any projection."
)


def import_layers(parent: QWidget, session: Session, paths: Sequence[Path] = ()) -> Session | None:
    dialog = LayersDialog(parent, session)
    dialog.take_files([Path(path) for path in paths])
    return dialog.answer()


def import_for_design(parent: QWidget, session: Session, role: str) -> Session | None:
    """Asks for a file of costs, of locks or of a solution, and opens the dialog with that row alone."""
    if not (path := file_for(parent, role)):
        return None
    dialog = LayersDialog(parent, session, role)
    dialog.rows[role].load(path)
    return dialog.answer()


class LayersDialog(ImportDialog):
    def __init__(self, parent: QWidget, session: Session, only: str = "") -> None:
        """It has a row for each of `MAP_ROLES`, or for `only` one role."""
        title, welcome = (
            (_TITLES[only], "The result will show here.") if only else ("Import GIS layers", _WELCOME)
        )
        super().__init__(parent, session, title, welcome)
        roles = (only,) if only else MAP_ROLES
        self.rows = {
            role: LayerRow(role, roles, session.seascape, self.new_task("Reading a file")) for role in roles
        }
        self.left_over = Text(tone="unsure")
        self.left_over.hide()
        self.set_rows(self.left_over, *self.rows.values(), Text(_ABOUT.get(only, ""), tone="guide"))
        self.setAcceptDrops(True)
        for row in self.rows.values():
            row.moved.connect(partial(self._swap, row.role))
        self.rows[roles[0]].choose.setFocus()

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

    def work(self) -> PreviewWork | None:
        is_new_place = any(row.makes_new_place for row in self.rows.values())
        for row in self.rows.values():
            row.follow_place(is_new_place)
        filled = [row for row in self.rows.values() if row.path]
        if any(row.task.state == "running" for row in filled):
            raise StillReading("Reading…")
        return partial(preview_layers, self.pipeline, [row.step() for row in filled]) if filled else None

    def complain(self, problem: InputError) -> None:
        role = ROLES.get(problem.key)
        super().complain(InputError(f"{role}: {problem.problem}") if role else problem)
