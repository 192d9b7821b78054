"""The Design page: the search's inputs, what it has found, and what can be done with that."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from engine import seascape_edits
from engine.base.errors import InputError
from engine.models.seascape.inputs.design import DESIGN_VIEW, STAGE_KEYS
from engine.settings import Settings
from engine.studies.design.plan import Plan, Proposal
from engine.studies.design.planner import planning, search_question
from engine.studies.inputs import Uncertainty
from gui.jobs.live import Live
from gui.jobs.runner import Runner
from gui.panels.sidebar import AddForm
from gui.session.document import Document
from gui.tabs.seascape.design.commands import DesignCommands
from gui.tabs.seascape.design.controls import DesignControls
from gui.tabs.seascape.design.design_map import DesignMap
from gui.tabs.seascape.design.findings import Findings
from gui.tabs.seascape.offer import SwitchOnOffer
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.layouts import STRETCH, fill_as_page, hbox, vbox
from gui.widgets.menus import Submenu, fill_when_opened
from gui.widgets.result_view import ResultView


class DesignPage(QWidget):
    def __init__(
        self, document: Document, runner: Runner, on_map: DesignMap, add_form: AddForm, panes: QWidget
    ) -> None:
        """`panes` holds both this page and its map, of which a narrow window shows one at a time."""
        super().__init__()
        self._document = document
        self._map = on_map
        self._asked: tuple[Settings, Uncertainty] | None = None
        self.commands = DesignCommands(self, document)
        self.offer = SwitchOnOffer(
            "Where should the reserves go? Give a budget, and Holdfast chooses the sites that do most "
            "for the species.",
            "Find the Best Sites",
            self._begin,
        )
        self.controls = DesignControls(document, add_form)
        self.problem = Text(tone="bad")
        self.problem.setContentsMargins(8, 0, 8, 0)
        self.stage_years = add_form("seascape", DESIGN_VIEW, lambda key: key in STAGE_KEYS)
        self.findings = Findings(on_map, self.stage_years)
        self._is_open = False
        # It draws nothing. The search runs while it is shown, so that can go on behind the design's map.
        self._beacon = ResultView()
        self._beacon.setParent(panes)
        self._beacon.setFixedSize(0, 0)
        self._beacon.hide()
        self.live = Live(
            runner, "Searching for designs", planning, self._beacon, self.findings, keeps_partial=True
        )
        self.apply = self._button("Apply", "Make this design's sites into reserves.", self.commands.apply)
        self.pin = self._button("Pin", "Keep this design as a scenario, for Compare.", self.commands.pin)
        self.export = self._button(
            "Export sites…", "Save this design as GIS layers, or for Marxan.", self.commands.export
        )
        self.more = QPushButton("More")
        self.more.setMenu(QMenu(self.more))
        fill_when_opened(self.more.menu(), Submenu("", self.commands.more, changes=True))
        self.stop = QPushButton("Stop")
        self.stop.clicked.connect(self._stop_or_resume)
        self._search = QWidget()
        self._lay_out()
        self.stage_years.row_added.connect(self._order_stage_years)
        self.findings.changed.connect(self._show_state)
        runner.changed.connect(self._show_state)

    def _button(self, text: str, tip: str, act: Callable[[Plan, Proposal], None]) -> QPushButton:
        button = QPushButton(text)
        button.setToolTip(tooltip(tip))
        button.clicked.connect(partial(self._act_on_shown, act))
        return button

    def _act_on_shown(self, act: Callable[[Plan, Proposal], None]) -> None:
        if (plan := self.findings.plan) and (shown := self._current()):
            act(plan, shown)

    def _current(self) -> Proposal | None:
        """The design on show, unless an edit has just outdated it."""
        return self.findings.shown if self.live.is_current else None

    def _lay_out(self) -> None:
        buttons = hbox(self.apply, self.pin, self.export, self.more, STRETCH, self.stop, margins=(8, 0, 8, 6))
        for short in (self.apply, self.pin, self.more):  # in large type, the longer labels need their room
            short.setMaximumWidth(
                self.fontMetrics().horizontalAdvance(short.text()) + 2 * self.fontMetrics().height()
            )
        vbox(self.controls, self.problem, (self.findings, 1), buttons, on=self._search, margins=0, spacing=3)
        vbox(self._search, self.offer, on=self, margins=0, spacing=3)
        self._search.hide()
        fill_as_page(self)

    def _order_stage_years(self) -> None:
        """Rows are made on first use, and Tab would otherwise reach them last."""
        editors = (row.editor for row in self.stage_years.rows.values())
        for before, after in pairwise((self.findings.pane.tabBar(), *editors, self.findings.stages.rows)):
            QWidget.setTabOrder(before, after)

    def _begin(self) -> None:
        try:
            self._document.apply(seascape_edits.with_search(self._document.session), "Find the best sites")
        except InputError as error:
            self.commands.notice.emit(error.problem)

    def _stop_or_resume(self) -> None:
        if self.live.task.state == "running":
            self.live.task.cancel()
        else:
            self.live.resume()

    def set_open(self, is_open: bool) -> None:
        """Whether it is the present page of its pane, even if that is behind the map's."""
        self._is_open = is_open
        self._beacon.setVisible(is_open and self._document.session.seascape.design is not None)

    def follow(self, afresh: bool) -> None:
        session = self._document.session
        design = session.seascape.design
        self.controls.follow(session.seascape, afresh)
        if design:
            question = search_question(session)
            ranged = session.uncertainty.within(question, "seascape") if design.robust else Uncertainty()
            self.findings.follow(design)
            self._ask(question, ranged)
        self.offer.setVisible(design is None)
        self._search.setVisible(design is not None)
        self.set_open(self._is_open)
        self._show_state()

    def _ask(self, question: Settings, ranged: Uncertainty) -> None:
        if (question, ranged) != self._asked:
            self._asked = question, ranged
            self._map.clear(question.seascape)
            self.live.want(question, ranged)
            if self.live.is_current:  # an edit was undone before any search for it began
                self.findings.redraw()

    def _show_state(self) -> None:
        task, shown = self.live.task, self._current()
        for button in (self.apply, self.pin, self.export):
            button.setEnabled(bool(shown and shown.chosen.any()))
        self.stop.setText("Search again" if task.state == "cancelled" else "Stop")
        self.stop.setEnabled(task.state in ("running", "cancelled"))
        self.problem.show_if_any(localised(f"▲ {task.problem.problem}") if task.problem else "")
