"""The Stochastic extinction tab."""

from engine.models.extinction import plots
from engine.species.inputs import R0_KEY
from gui.document import Document
from gui.jobs import Runner
from gui.tabs.drafting import DraftingPanel
from gui.tabs.panel import View
from gui.years import YearsEditor


class ExtinctionPanel(DraftingPanel):
    section, heading = "extinction", "Reserve and population"
    unused = (R0_KEY, "species.growth.model", "species.growth.capacity")
    left = (
        View("trajectories", "Many runs", "Population trajectories", plots.trajectories),
        View("individuals", "One run", "One run's individuals", plots.individuals),
    )
    right = (
        View("risk", "Risk over time", "Simulating individuals", plots.risk_over_time),
        View("by_length", "By length", "Risk against reserve length", plots.risk_by_length),
        View("by_founders", "By founders", "Time to extinction against founders", plots.time_by_founders),
        View("sources", "Kinds of luck", "Sources of chance compared", plots.sources_of_chance),
    )

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document, runner)
        self.editor = YearsEditor(document)
        self.add_editor("years", "Offspring", self.editor, self.editor.model)
        self.add_form_under("individuals", "individuals")
