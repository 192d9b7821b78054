"""The part of the sidebar for looking ahead: the years, a moving range, and chance."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from engine import seascape_edits
from engine.base.errors import InputError
from engine.base.text import rounded
from engine.models.seascape.inputs.future import (
    CATASTROPHE_KEY,
    CHANCE_KEY,
    RANGE_KEY,
    SPEED,
    YEAR_KEY,
    YEARS_IN_A_DECADE,
    YEARS_KEY,
)
from engine.session import Session
from gui.panels.sidebar import AddForm
from gui.session.document import Document
from gui.tabs.seascape.place_section import stack_section
from gui.widgets.form import Row
from gui.widgets.labels import Text, localised, tooltip

_SPEED_KEY = f"{RANGE_KEY}.speed"
_RECRUITMENT_KEY = f"{CHANCE_KEY}.recruitment_sd"
_EDGE_KEYS = f"{RANGE_KEY}.south", f"{RANGE_KEY}.north"
_YEAR_KEYS = YEARS_KEY, YEAR_KEY
OWN_KEYS = (*_YEAR_KEYS, RANGE_KEY, _RECRUITMENT_KEY, CATASTROPHE_KEY)  # how the keys of its inputs start
_BY_THE_DECADE = replace(
    SPEED,
    label="North by, km a decade",
    unit="",
    low=SPEED.low * YEARS_IN_A_DECADE,
    high=SPEED.high * YEARS_IN_A_DECADE,
)
_DIGITS = 14  # so that dividing and multiplying by ten gives back what was typed


class FutureSection(QWidget):
    grown = Signal()  # a tick has brought more inputs

    def __init__(self, document: Document, add_form: AddForm) -> None:
        super().__init__()
        self._document = document
        self.years, self._edges, self._recruitment, self._catastrophe = (
            add_form("seascape", wanted=lambda key, starts=starts: key.startswith(starts))
            for starts in (_YEAR_KEYS, _EDGE_KEYS, _RECRUITMENT_KEY, CATASTROPHE_KEY)
        )
        self.moves = self._tick(
            "The range moves",
            "As the sea warms, young settle only within a band that moves. The first values are a guess.",
            RANGE_KEY,
            seascape_edits.with_moving_range,
        )
        self.chance = self._tick(
            "Good and bad years",
            "Many random futures, with uneven recruitment and any ocean years that were imported.",
            CHANCE_KEY,
            seascape_edits.with_chance,
        )
        self.catastrophes = self._tick(
            "Catastrophes",
            "Events such as bleaching or a spill, which strike reserves too.",
            CATASTROPHE_KEY,
            seascape_edits.with_catastrophes,
        )
        self.speed = Row(_SPEED_KEY, _BY_THE_DECADE, self._edit_speed)
        self.problem = Text(tone="bad")
        self.problem.hide()
        stack_section(
            self,
            self.years,
            self.moves,
            self.speed,
            self._edges,
            self.chance,
            self._recruitment,
            self.catastrophes,
            self._catastrophe,
            self.problem,
        )

    def _tick(self, label: str, tip: str, key: str, switch_on: Callable[[Session], Session]) -> QCheckBox:
        def take(checked: bool) -> None:
            session = self._document.session
            try:
                self._document.apply(switch_on(session) if checked else session.changed(key, None), label)
            except InputError as error:
                box.setChecked(not checked)
                self.problem.show_if_any(localised(f"▲ {error.problem}"))
            if checked:
                self.grown.emit()

        box = QCheckBox(label)
        box.setToolTip(tooltip(tip))
        box.clicked.connect(take)
        return box

    def follow(self, session: Session, afresh: bool) -> None:
        moving, chance = session.seascape.range, session.seascape.chance
        self.problem.hide()
        self.moves.setChecked(moving is not None)
        self.chance.setChecked(chance is not None)
        self.catastrophes.setChecked(bool(chance and chance.catastrophe))
        for widget, applies in (
            (self.speed, moving),
            (self._edges, moving),
            (self._recruitment, chance),
            (self.catastrophes, chance),
            (self._catastrophe, chance and chance.catastrophe),
        ):
            widget.setVisible(bool(applies))
        speed = rounded(moving.speed * YEARS_IN_A_DECADE, _DIGITS) if moving else 0.0
        self.speed.show_value(_BY_THE_DECADE, speed, afresh or moving is None)

    def _edit_speed(self, key: str, value: object, gesture: object) -> None:
        speed = _BY_THE_DECADE.check(value) or 0.0
        self._document.edit(key, rounded(speed / YEARS_IN_A_DECADE, _DIGITS), gesture)

    def focus_chain(self) -> list[QWidget]:
        return [
            *self.years.focus_chain(),
            self.moves,
            self.speed.editor,
            *self._edges.focus_chain(),
            self.chance,
            *self._recruitment.focus_chain(),
            self.catastrophes,
            *self._catastrophe.focus_chain(),
        ]
