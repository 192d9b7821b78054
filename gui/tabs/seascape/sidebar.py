"""The Seascape tab's inputs: place, species, fishing, larvae and the future."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from engine.base.errors import InputError
from engine.models.seascape.inputs.future import SURVEY_ERROR_KEY
from engine.models.seascape.inputs.seascape import CALIBRATION_KEY, HARVEST_KEY
from engine.session import Session
from gui.panels.sidebar import AddForm, Sidebar, heading
from gui.session.document import Document
from gui.tabs.seascape.arrivals import Arrivals
from gui.tabs.seascape.fishing_section import FishingSection
from gui.tabs.seascape.future_section import OWN_KEYS, FutureSection
from gui.tabs.seascape.place_section import LarvaeSection, PlaceSection
from gui.tabs.seascape.species_list import SpeciesList
from gui.widgets.form import Form
from gui.widgets.labels import localised

_DISPLACED = "seascape.displaced"
_DRIFT = "seascape.drift."
_LAID_OUT_MS = 30


class SeascapeSidebar(Sidebar):
    def __init__(self, document: Document, arrivals: Arrivals, add_form: AddForm) -> None:
        super().__init__()

        def form_of(start: str) -> Form:
            return add_form("seascape", wanted=lambda key: key.startswith(start))

        def is_used(key: str) -> bool:
            return not key.startswith(document.session.seascape.unused_species_keys())

        self.place = PlaceSection(document, arrivals)
        self.species = SpeciesList(document, add_form("species", wanted=is_used))
        self.fishing = FishingSection(document, form_of(HARVEST_KEY), form_of(_DISPLACED))
        self.larvae = LarvaeSection(arrivals, form_of(_DRIFT))
        self.future = FutureSection(document, add_form)
        self.future.grown.connect(self.show_future)
        elsewhere = HARVEST_KEY, _DISPLACED, _DRIFT, SURVEY_ERROR_KEY, *OWN_KEYS
        self.own = add_form("seascape", wanted=lambda key: not key.startswith(elsewhere))
        for widget in (
            self.place,
            self.species,
            heading("Fishing"),
            self.fishing,
            heading("Larvae"),
            self.larvae,
            heading("Future"),
            self.future,
            self.own,
        ):
            self.put_last(widget)

    def follow(self, session: Session, afresh: bool) -> None:
        self.place.follow(session.seascape)
        self.species.follow(session)
        self.fishing.follow(session, afresh)
        self.larvae.follow(session.seascape)
        self.future.follow(session, afresh)

    def show_future(self) -> None:
        """Scroll to the future's inputs, once the layout has made room for them."""
        QTimer.singleShot(_LAID_OUT_MS, self, lambda: self.ensureWidgetVisible(self.future, 0, 8))

    def show_problem(self, problem: InputError | None) -> None:
        """One with the map or a species has no row of its own."""
        text = localised(f"▲ {problem.problem}") if problem else ""
        key = problem.key if problem else ""
        has_row = key in (CALIBRATION_KEY, *self.larvae.drift.rows)
        self.future.problem.show_if_any(text if key.startswith(OWN_KEYS) else "")
        self.place.problem.show_if_any("" if has_row or key.startswith(OWN_KEYS) else text)

    def focus_chain(self) -> list[QWidget]:
        sections = (self.place, self.species, self.fishing, self.larvae, self.future, self.own)
        return [*super().focus_chain(), *(widget for section in sections for widget in section.focus_chain())]
