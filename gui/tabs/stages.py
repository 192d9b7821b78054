"""The Stage structure tab's first model: drifting larvae and settled adults."""

from engine.base.errors import InputError
from engine.models.stages import plots
from engine.species.inputs import R0_KEY
from gui.document import Document
from gui.jobs import Runner
from gui.life_cycle.editor import LifeCycleEditor
from gui.tabs.drafting import DraftingPanel
from gui.tabs.panel import View


class StagesPanel(DraftingPanel):
    section, heading = "stages", "Reserve"
    unused = (R0_KEY,)
    left = ()
    right = (
        View("profile", "Along the coast", "Each stage along the coast", plots.profile),
        View("by_length", "By length", "Each stage's abundance against length", plots.abundance_by_length),
        View(
            "fecundity",
            "Length needed",
            "Length needed against fecundity",
            plots.critical_length_by_fecundity,
        ),
        View("mix", "Stage mix", "Stable stage mix", plots.stage_mix),
        View("elasticities", "What matters", "Elasticities of the growth rate", plots.elasticities),
    )

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document, runner)
        self.editor = LifeCycleEditor(document)
        self.add_editor("life_cycle", "Life cycle", self.editor, self.editor.model)

    def show_problem(self, problem: InputError | None) -> None:
        super().show_problem(problem)
        self.editor.show_misfit(problem if problem and problem.cell else None)
