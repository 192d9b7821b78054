"""The Future page: a row of plots of the years ahead. One whose inputs are off offers to switch them on."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine import seascape_edits
from engine.models.model import View
from engine.models.seascape.inputs.future import PROTECTED_SITES, SURVEY_ERROR_KEY
from engine.models.seascape.inputs.seascape import Seascape, zone_name
from engine.models.seascape.model import FUTURE, MODEL
from gui.panels.model_views import ModelViews
from gui.panels.sidebar import AddForm
from gui.session.document import Document
from gui.tabs.seascape.future_section import FutureSection
from gui.tabs.seascape.offer import SwitchOnOffer
from gui.tabs.seascape.survey_commands import IMPORT, SurveyCommands
from gui.widgets.fields import Chooser
from gui.widgets.layouts import STRETCH, fill_as_page, hbox, vbox
from gui.widgets.pane import Pane


class _Page(QWidget):
    """A plot, or an offer while it does not apply."""

    def __init__(self, view: View, plot: QWidget, offer: SwitchOnOffer) -> None:
        super().__init__()
        self._view, self._plot, self._offer = view, plot, offer
        self.button = offer.button
        self.column = vbox((plot, 1), (self._offer, 1), on=self, margins=0)
        fill_as_page(self)

    def follow(self, seascape: Seascape) -> None:
        applies = self._view.is_offered(seascape, shortcuts=False)
        self._plot.setVisible(applies)
        self._offer.setVisible(not applies)


class FuturePane(Pane):
    def __init__(
        self,
        document: Document,
        views: ModelViews,
        inputs: FutureSection,
        add_form: AddForm,
        surveys: SurveyCommands,
    ) -> None:
        super().__init__("Views of the future")
        self._document = document
        self.surveys = surveys
        self.setDocumentMode(True)
        years = (
            "When will the reserves show results, and what happens to the catch meanwhile?",
            f"Look {seascape_edits.USUAL_YEARS} Years Ahead",
            self._look_ahead,
        )
        climate = (
            "Which reserves will still be in the right place as the sea warms?",
            "Let the Range Move",
            inputs.moves.click,
        )
        chance = (
            "How likely is it that poor years or a catastrophe deplete a species?",
            "Add Good and Bad Years",
            inputs.chance.click,
        )
        offers = {
            "recovery": years,
            "monitoring": years,
            "surveys": ("Are the reserves doing what the model expects?", IMPORT, surveys.importing.click),
            "climate": climate,
            "chance": chance,
            "risk": chance,
        }
        self.offers: dict[str, _Page] = {}
        for view in MODEL.right:
            if view.topic == FUTURE:
                page = self.offers[view.name] = _Page(
                    view, views.pages[view.name], SwitchOnOffer(*offers[view.name])
                )
                self.add_page(view.name, view.label, page, view.title)
                if view.name in views.plots:
                    views.plots[view.name].caption.set_tone("")  # it holds the findings
        self.offers["monitoring"].column.addWidget(surveys)
        self.offers["surveys"].column.addLayout(hbox(surveys.remove, STRETCH, margins=(6, 0, 6, 4)))
        self.monitored = Chooser("Reserve monitored")
        self.monitored.activated.connect(self._take_monitored)
        row = hbox(
            (self.monitored, 2), (add_form("seascape", wanted=partial(str.__eq__, SURVEY_ERROR_KEY)), 3)
        )
        views.plots["monitoring"].add_controls(row)

    def _look_ahead(self) -> None:
        self._document.apply(seascape_edits.looking_ahead(self._document.session), "Years ahead")

    def _take_monitored(self) -> None:
        self._document.edit("seascape.monitored", int(self.monitored.currentData()))

    def follow(self, inputs: object) -> None:
        assert isinstance(inputs, Seascape)
        for page in self.offers.values():
            page.follow(inputs)
        self.surveys.follow(inputs)
        names = {"0": "All surveyed" if inputs.surveys else "Main reserve"}
        for index, zone in enumerate(inputs.reserves):
            if zone.on and zone.protection:
                names[str(index + 1)] = zone_name(zone, index)
        if inputs.sites and inputs.sites.column("protection").any():
            names[str(len(inputs.reserves) + 1)] = PROTECTED_SITES
        self.monitored.offer(names, str(inputs.monitored) if str(inputs.monitored) in names else "0")
