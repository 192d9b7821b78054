"""The Stochastic extinction tab."""

from gui.jobs.runner import Runner
from gui.panels.panel import DraftingPanel
from gui.session.document import Document
from gui.tabs.extinction.years_editor import YearsEditor


class ExtinctionPanel(DraftingPanel):
    section = "extinction"
    heading = "Reserve and population"

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document, runner)
        self.editor = YearsEditor(document)
        self.add_editor("years", "Offspring", self.editor, at=len(self.model.left))
        self.add_form_under("individuals", "individuals")


PANEL = ExtinctionPanel
