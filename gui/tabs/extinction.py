"""The Stochastic extinction tab."""

from gui.document import Document
from gui.jobs import Runner
from gui.tabs.drafting import DraftingPanel
from gui.years import YearsEditor


class ExtinctionPanel(DraftingPanel):
    section, heading = "extinction", "Reserve and population"

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document, runner)
        self.editor = YearsEditor(document)
        self.add_editor("years", "Offspring", self.editor)
        self.add_form_under("individuals", "individuals")
