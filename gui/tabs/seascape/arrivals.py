"""The ways in to a seascape, and the way out. Each dialog is loaded only when it is asked for."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from engine import seascape_edits
from engine.base.errors import InputError
from engine.imports.map_files import MapKind
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session
from gui.jobs.runner import Runner, Task
from gui.session.document import Document
from gui.widgets import messages


class Arrivals(QObject):
    """Takes a new map from a dialog, finds the calibration to start on, and applies both as one undo step."""

    arrived = Signal(str)  # a sentence about it

    def __init__(self, parent: QWidget, document: Document, runner: Runner) -> None:
        super().__init__(parent)
        self._parent = parent
        self._document = document
        self._waiting: Session | None = None  # for its calibration
        self._why = ""
        self._label = ""
        self._progress: QProgressDialog | None = None
        self.task = Task(runner, "Following the larvae", self)
        self.task.updated.connect(self._take_calibrated)
        self.task.ended.connect(self._finish)

    def choose_place(self) -> None:
        from gui.tabs.seascape.importing.place import choose_place

        self.take_session(choose_place(self._parent.window(), self._document.session), "Choose a place")

    def import_layers(self, paths: Sequence[Path] = ()) -> None:
        from gui.tabs.seascape.importing.layers import import_layers

        self.take_session(
            import_layers(self._parent.window(), self._document.session, paths), "Import GIS layers"
        )

    def import_ocean_model(self, paths: Sequence[Path] = ()) -> None:
        from gui.tabs.seascape.importing.ocean_model import OceanModelDialog

        dialog = OceanModelDialog(self._parent.window(), self._document.session, paths)
        self.take_session(dialog.answer(), "Import an ocean model")

    def import_files(self, kind: MapKind, paths: Sequence[Path]) -> None:
        if kind == "layers":
            self.import_layers(paths)
        else:
            self.import_ocean_model(paths)

    def ask_what_it_holds(self, table: Path, paths: Sequence[Path]) -> None:
        """A table's name does not tell which way in it is for, with the `paths` that it came among."""
        reply = messages.ask(
            self._parent,
            f"What does “{table.name}” hold?",
            "For reserves along a straight coast, a stage matrix or dispersal distances, use Import a "
            "Table in the File menu.",
            accept="An Ocean &Model's Sites or Matrix",
            other="Points or Shapes for a &Grid",
        )
        if reply != messages.Reply.BACK_OUT:
            self.import_files("ocean_model" if reply == messages.Reply.ACCEPT else "layers", paths)

    def go_by_distance(self) -> None:
        self.take(seascape_edits.by_distance(self._document.session.seascape), "Larvae by distance")

    def export(self) -> None:
        from gui.tabs.seascape.exporting import export_results

        export_results(self._parent.window(), self._document.session)

    def take(self, seascape: Seascape, label: str) -> None:
        self.take_session(seascape_edits.with_seascape(self._document.session, seascape), label)

    def take_session(self, session: Session | None, label: str) -> None:
        """`label` names the undo step."""
        if session is None:
            return
        self._waiting, self._why, self._label = session, "", label
        if not seascape_edits.needs_calibrating(self._document.session.seascape, session.seascape):
            self._finish()
            return
        # Modal, so that no edit is made meanwhile only to be overwritten.
        self._progress = QProgressDialog(
            "Following the larvae on the new map…", "&Skip", 0, 0, self._parent.window()
        )
        self._progress.setWindowTitle("Holdfast")
        self._progress.setWindowModality(Qt.WindowModality.WindowModal)
        self._progress.canceled.connect(self.task.cancel)
        self._progress.show()
        self.task.start(partial(seascape_edits.calibrated, session.species, session.seascape))

    def _take_calibrated(self, result: tuple[Seascape, str]) -> None:
        seascape, self._why = result
        self._waiting = self._waiting and self._waiting.changed("seascape", seascape)

    def _finish(self) -> None:
        """Even if the calibration was skipped: the map itself must not be lost."""
        session, self._waiting = self._waiting, None
        if self._progress:
            self._progress.hide()
            self._progress.deleteLater()
            self._progress = None
        self.task.set_aside()
        if session is None:
            return
        try:
            self._document.apply(session, self._label)
        except InputError as error:
            messages.warn(self._parent, "The map could not be used.", error.problem)
        else:
            self.arrived.emit(self._why or "The map is ready. Its sources and assumptions are under Notes.")
