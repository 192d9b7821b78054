"""The buttons under the Monitoring plot, which import surveys and fit the model to them."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPushButton, QWidget

from engine.base.text import listed
from engine.models.seascape.inputs.notes import without_topic
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session
from gui.jobs.runner import Runner, Task
from gui.session.document import Document
from gui.widgets import messages
from gui.widgets.labels import localised
from gui.widgets.layouts import STRETCH, hbox

if TYPE_CHECKING:
    from engine.imports.seascape.surveys.fit import Fit, Fitted

IMPORT = "Import Surveys…"


class SurveyCommands(QWidget):
    def __init__(self, document: Document, runner: Runner, import_surveys: Callable[[], None]) -> None:
        super().__init__()
        self._document = document
        self._asked: tuple[Session, Fitted]
        self.importing = QPushButton(IMPORT)
        self.fishing = QPushButton("Fit the Fishing")
        self.fishing.setToolTip(
            "Sets each surveyed species' share caught to that which explains its surveys best."
        )
        self.protection = QPushButton("Fit the Protection")
        self.protection.setToolTip("Finds how well the reserves are enforced, if the fishing is as given.")
        self.remove = QPushButton("Remove the Surveys")  # it goes under their table
        hbox(self.importing, self.fishing, self.protection, STRETCH, on=self, margins=(6, 0, 6, 4))
        self.task = Task(runner, "Fitting to the surveys", self)

        self.importing.clicked.connect(lambda: import_surveys())
        self.fishing.clicked.connect(self._fit_fishing)
        self.protection.clicked.connect(lambda: self._fit("protection"))
        self.remove.clicked.connect(self._remove)
        self.task.updated.connect(self._take_fit)
        self.task.ended.connect(self._ended)
        document.replaced.connect(self.task.set_aside)

    def follow(self, seascape: Seascape) -> None:
        for button in (self.fishing, self.protection, self.remove):
            button.setVisible(seascape.surveys is not None)

    def _remove(self) -> None:
        session = self._document.session
        seascape = without_topic(session.seascape, "Surveys").changed("surveys", None)
        self.task.set_aside()
        self._document.apply(session.changed("seascape", seascape), "Remove the surveys")

    def _fit_fishing(self) -> None:
        session = self._document.session
        seascape, names = session.seascape, session.seascape.stock_names(session.species)
        surveyed = (
            {one.species for one in seascape.surveys.series} & set(names) if seascape.surveys else set()
        )
        measured = sorted(one for one in surveyed if seascape.harvest_basis_of(names.index(one)) == "lengths")
        if not measured:
            self._fit("fishing")
            return
        are_all = len(measured) == len(surveyed)
        reply = messages.ask(
            self,
            f"The share caught of {listed(measured, 4)} came from the lengths in a catch.",
            "Surveys cannot tell light fishing from poaching. With the fishing known, they can show instead "
            "how well the reserves are enforced.",
            accept="Fit the &Protection" if are_all else "Fit the &Other Species",
            other="&Replace the Share Caught",
        )
        if reply == messages.Reply.ACCEPT:
            self._fit("protection" if are_all else "fishing")
        elif reply == messages.Reply.OTHER:
            self._fit("harvest")

    def _fit(self, what: "Fitted") -> None:
        from engine.imports.seascape.surveys.fit import fitted  # which loads the solvers

        self._asked = self._document.session, what
        self.task.start(partial(fitted, *self._asked))
        self._enable()

    def _enable(self) -> None:
        for button in (self.fishing, self.protection):
            button.setEnabled(self.task.state != "running")

    def _take_fit(self, fit: "Fit | None") -> None:
        if fit is None:
            return
        session, what = self._asked
        if session != self._document.session:  # edits made meanwhile must not be lost
            self._fit(what)
            return
        self._document.apply(fit.session, "Fit to the surveys")
        verdict, *sentences = fit.sentences
        if fit.session != session:
            verdict = f"Before the fit: {verdict}"
            sentences.append("Undo takes the fit back.")
        messages.tell(
            self, verdict, localised("\n\n".join(sentences), session.seascape.stock_names(session.species))
        )

    def _ended(self) -> None:
        self._enable()
        if self.task.state == "failed" and self.task.problem:
            messages.tell(self, "Nothing was fitted.", self.task.problem.problem)
