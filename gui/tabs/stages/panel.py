"""The Stage structure tab's first model: drifting larvae and settled adults."""

from PySide6.QtWidgets import QPushButton, QWidget

from engine.base.errors import InputError
from engine.library.entry import with_life_cycle
from engine.models.stages.from_life import is_from_life
from engine.session import Display
from gui.jobs.runner import Runner
from gui.panels.panel import DraftingPanel
from gui.session.document import Document
from gui.tabs.stages.life_cycle_editor import LifeCycleEditor
from gui.widgets.labels import Text, tooltip


class StagesPanel(DraftingPanel):
    section = "stages"
    heading = "Reserve"

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document, runner)
        self.editor = LifeCycleEditor(document)
        self.add_editor("life_cycle", "Life cycle", self.editor)
        self.fill = QPushButton("Fill the tables from the life history")
        self.fill.setToolTip(
            tooltip("Makes a stage for each age of the species, with its survival and offspring.")
        )
        self.not_its_own = Text(tone="bad")
        for widget in (self.not_its_own, self.fill):
            self.sidebar.put_last(widget)
        self.fill.clicked.connect(self._fill_from_life)

    def input_chain(self) -> list[QWidget]:
        return [*super().input_chain(), self.fill]

    def follow(self, afresh: bool = False) -> None:
        super().follow(afresh)
        session = self.document.session
        species = session.species
        self.fill.setVisible(species.life is not None)
        # Choosing a species leaves these tables alone, so the answer could be taken for that species'.
        differs = bool(species.name) and not is_from_life(session.stages, species)
        self.not_its_own.show_if_any("The tables are not from this species' life history." if differs else "")

    def _fill_from_life(self) -> None:
        self.editor.drafts.drop_draft()
        try:
            self.document.apply(with_life_cycle(self.document.session), "Life cycle")
        except InputError as error:
            self.notice.emit(error.problem)

    def start_afresh(self, display: Display) -> None:
        self.editor.pages.setCurrentIndex(0)
        super().start_afresh(display)

    def show_problem(self, problem: InputError | None) -> None:
        super().show_problem(problem)
        self.editor.show_misfit(problem if problem and problem.cell else None)


PANEL = StagesPanel
