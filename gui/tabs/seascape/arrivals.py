"""The ways in to a seascape, and the way out. Each dialog is loaded only when it is asked for."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine import seascape_edits
from engine.base.errors import InputError
from engine.imports.map_files import MapKind
from engine.models.seascape.inputs.seascape import CALIBRATION, Seascape
from engine.session import Session
from gui.jobs.runner import Runner, Task
from gui.session.document import Document
from gui.widgets import messages


class Arrivals(QObject):
    """Shows a new map at once. The calibration to start on is found meanwhile, and joins its undo step."""

    arrived = Signal(str)  # a sentence about it
    notice = Signal(str)
    surveyed = Signal()

    def __init__(self, parent: QWidget, document: Document, runner: Runner) -> None:
        super().__init__(parent)
        self._parent = parent
        self._document = document
        self._arrival: tuple[Seascape, object]  # the map, and its undo step's identity
        self.task = Task(runner, "Following the larvae", self)
        self.task.updated.connect(self._take_calibration)
        document.replaced.connect(self.task.set_aside)  # a file of the same place has its own calibration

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

    def import_surveys(self) -> None:
        from gui.tabs.seascape.importing.surveys import SurveysDialog

        if session := SurveysDialog(self._parent.window(), self._document.session).answer():
            self._document.apply(session, "Import surveys")
            self.surveyed.emit()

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
            "Table in the File menu. For divers' counts, use Import Surveys.",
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
        is_new = seascape_edits.needs_calibrating(self._document.session.seascape, session.seascape)
        step = object()
        try:
            self._document.apply(session, label, step)
        except InputError as error:
            messages.warn(self._parent, "The map could not be used.", error.problem)
            return
        self.arrived.emit("The map is ready. Its sources and assumptions are under Notes.")
        if is_new:
            self._arrival = session.seascape, step
            self.task.start(partial(seascape_edits.calibration_for, session.species, session.seascape))

    def _take_calibration(self, found: tuple[str, str]) -> None:
        """The user may have gone on meanwhile. Their edits stay, as does a calibration of their own."""
        (arrived, step), session = self._arrival, self._document.session
        now, (calibration, why) = session.seascape, found
        if seascape_edits.needs_calibrating(arrived, now) or now.calibration != arrived.calibration:
            return
        session = session.changed("seascape", seascape_edits.calibrated(now, calibration, why))
        self._document.apply(session, CALIBRATION.label, step)  # the label shows only after another step
        if why:
            self.notice.emit(why)
