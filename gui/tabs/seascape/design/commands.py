"""What can be done with a design, and what can be brought in for the search. Dialogs load when asked for."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine.base.errors import InputError
from engine.base.text import listed
from engine.models.seascape.inputs.design import DESIGN_KEY
from engine.session import SCENARIO_NAME, Session
from engine.studies.design import wording
from engine.studies.design.plan import Plan, Proposal
from engine.studies.design.reserves import with_design
from gui.session.document import Document
from gui.widgets import messages
from gui.widgets.menus import Action, MenuEntry, Separator


class DesignCommands(QObject):
    notice = Signal(str)
    applied = Signal()

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._parent = parent
        self._document = document

    def _with(self, plan: Plan, shown: Proposal) -> Session:
        session = self._document.session
        note, years = wording.how_found(plan, shown), plan.first_years(shown)
        seascape = with_design(session.seascape, shown.chosen, note, years)
        return session.changed("seascape", seascape)

    def apply(self, plan: Plan, shown: Proposal) -> None:
        try:
            self._document.apply(self._with(plan, shown), "Apply a design")
        except InputError as error:
            messages.warn(self._parent, "The design could not be applied.", error.problem)
        else:
            self.applied.emit()
            when = ""
            if (years := plan.first_years(shown)) is not None:
                when = f" from {listed([f'{year:.0f}' for year in np.unique(years[shown.chosen])])}"
            self.notice.emit(
                f"The design's sites are now reserves{when}, which you can rename and reshape. Undo takes "
                "them back."
            )

    def pin(self, plan: Plan, shown: Proposal) -> None:
        """As a scenario, while the present reserves stay as they are."""
        session, stem = self._document.session, shown.name[: SCENARIO_NAME.longest - len(" (99)")]
        taken = {one.name for one in session.scenarios}
        name = next(
            one for number in count(1) if (one := f"{stem} ({number})" if number > 1 else stem) not in taken
        )
        try:
            pinned = self._with(plan, shown).changed(DESIGN_KEY, None).pinned(name)
            self._document.apply(session.changed("scenarios", pinned.scenarios), "Pin a design")
        except InputError as error:
            messages.warn(self._parent, "The design could not be pinned.", error.problem)
        else:
            self.notice.emit(f"“{name}” is pinned. Choose Compare to see it beside today's reserves.")

    def export(self, plan: Plan, shown: Proposal) -> None:
        from gui.tabs.seascape.design.files_export import export_design

        columns = {}
        if plan.frequency is not None and shown.budget == plan.design.budget:
            columns["how_often"] = plan.frequency
        if plan.stages is not None and plan.order is not None and shown.kind in ("best", "stage"):
            ranks = np.full(len(plan.stages), np.nan)
            ranks[plan.order] = np.arange(1, len(plan.order) + 1)
            columns |= {"stage": np.where(plan.stages > 0, plan.stages, np.nan), "rank": ranks}
        if (years := plan.first_years(shown)) is not None:
            columns["since"] = years
        export_design(self._parent.window(), self._document.session, shown.name, shown.chosen, columns)

    def more(self) -> Iterator[MenuEntry]:
        seascape = self._document.session.seascape
        for text, role, label in (
            ("Import &Costs…", "cost", "Import costs"),
            ("Import &Locks…", "locks", "Import locks"),
            ("Import a &Marxan Solution…", "solution", "Import a Marxan solution"),
        ):
            yield Action(text, partial(self._import, role, label), enabled=seascape.sites is not None)
        yield Separator()
        sites, design = seascape.sites, seascape.design
        for text, key, empty, present in (
            ("Budget by &Habitat, Not Cost", "seascape.sites.cost", None, sites and sites.cost),
            ("&Unlock All Sites", "seascape.sites.lock", None, sites and any(sites.lock or ())),
            ("&Remove Imported Designs", f"{DESIGN_KEY}.rivals", (), design and design.rivals),
            ("Close the &Search", DESIGN_KEY, None, design),
        ):
            label = text.replace("&", "").capitalize()
            yield Action(text, partial(self._document.edit, key, empty, label=label), enabled=bool(present))

    def _import(self, role: str, label: str) -> None:
        from gui.tabs.seascape.importing.layers import import_for_design

        if session := import_for_design(self._parent.window(), self._document.session, role):
            self._document.apply(session, label)
