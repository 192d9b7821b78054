"""The Seascape tab."""

from functools import partial
from itertools import pairwise

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Display
from gui.jobs.live import FIX_INPUT, Live
from gui.jobs.runner import Runner
from gui.panels.panel import Panel
from gui.session.document import Document
from gui.tabs.seascape.arrivals import Arrivals
from gui.tabs.seascape.design.design_map import DesignMap
from gui.tabs.seascape.design.page import DesignPage
from gui.tabs.seascape.future_pane import FuturePane
from gui.tabs.seascape.map_editor import MapEditor
from gui.tabs.seascape.map_tools.range_edges import RangeTool
from gui.tabs.seascape.reserves_table import ReservesTable
from gui.tabs.seascape.sidebar import SeascapeSidebar
from gui.tabs.seascape.survey_commands import SurveyCommands
from gui.views.map.view import MapView
from gui.widgets.form import Row

_BESIDE_THE_MAP = 0.37  # of the width, for the plots
_FOR_A_WHOLE_PAGE = 0.48
_MOST_FOR_THE_TABLE = 0.62
_MAP_OF_PAGE = {
    "recovery": "years",
    "monitoring": "years",
    "surveys": "years",
    "climate": "years",
    "chance": "years",
    "risk": "local_risk",
    "design": "design_map",
}


def _has_design(seascape: Seascape) -> bool:
    return seascape.design is not None


class SeascapePanel(Panel):
    """The map gets most of the room, with the results of each species and each reserve beside it."""

    section = "seascape"
    sidebar: SeascapeSidebar

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document, runner)
        self.answer.folds_cautions = True
        self.maps = {name: page for name, page in self.views.pages.items() if isinstance(page, MapView)}
        self.map = self._last_map = self.maps["map"]
        self.maps["years"].canvas.tool = RangeTool(document, self.maps["years"])
        self.editor = MapEditor(document, runner, self.map)
        self.map.put_above(self.editor)
        for first, second in pairwise([self.answer.more, *self.editor.focus_chain()]):
            self.setTabOrder(first, second)
        self.reserves = ReservesTable(document)
        self.views.right.add_page(
            "reserves", "Reserves", self.reserves, "What each reserve holds and gives", at=1
        )
        surveys = SurveyCommands(document, runner, self.arrivals.import_surveys)
        self.future = FuturePane(document, self.views, self.sidebar.future, self.add_form, surveys)
        self.views.right.add_page("future", "Future", self.future, "Recovery, monitoring, climate and chance")
        self.design_map = self.maps["design_map"] = DesignMap(document)
        self.design = DesignPage(document, runner, self.design_map, self.add_form, self.views)
        self.views.left.add_page(
            "design_map",
            "Design",
            self.design_map,
            "The design on the map",
            _has_design,
            self.views.left.indexOf(self.numbers),
        )
        self.views.right.add_page("design", "Design", self.design, "Where the reserves should go")
        self.design.commands.notice.connect(self.notice)
        self.design.commands.applied.connect(partial(self.views.show_view, "species"))
        for view in (self.reserves, self.sidebar.fishing.landmarks):
            self.live_answer.add_view(view)
        for chain in (self.design.controls.focus_chain(), self.design_map.focus_chain()):
            for first, second in pairwise(chain):
                self.setTabOrder(first, second)
        self._split_by_hand = False
        self._has_its_map = True
        self._share_the_width()

        self.editor.notice.connect(self.notice)
        self.editor.selected.connect(self.reserves.select)
        self.reserves.chosen.connect(self.editor.select)
        self.arrivals.arrived.connect(self._show_arrival)
        self.arrivals.surveyed.connect(partial(self.views.show_view, "monitoring"))
        self.arrivals.notice.connect(self.notice)
        for row in self._own_rows():
            row.complaint_changed.connect(self.hold_for_bad_text)
        for pane in (self.views.right, self.future):
            pane.currentChanged.connect(self._bring_its_map)
            pane.currentChanged.connect(self._share_the_width)
        self.views.left.currentChanged.connect(self._keep_the_view)
        self.views.pair.splitterMoved.connect(self._keep_the_split)

    def make_sidebar(self) -> SeascapeSidebar:
        self.arrivals = Arrivals(self, self.document, self._runner)
        return SeascapeSidebar(self.document, self.arrivals, self.add_form)

    def _own_rows(self) -> list[Row]:
        """The input rows that are in no form."""
        return [self.sidebar.fishing.own, self.sidebar.future.speed, self.design.controls.budget]

    def _bring_its_map(self) -> None:
        """Each page on the right opens the map that goes with it, unless the numbers are open."""
        page = self.views.right.current_name
        self.design.set_open(page == "design")
        self._has_its_map = self.views.left.currentWidget() is self.numbers or self.views.left.show_page(
            _MAP_OF_PAGE.get(page, "map")
        )
        if not self._has_its_map and self.views.left.currentWidget() is self.design_map:
            self.views.left.show_page("map")  # the search has stopped, so its map would not keep up
        if self.views.right.currentWidget() is self.future:
            self.sidebar.show_future()

    def _keep_the_view(self) -> None:
        """All the maps show the same part of the sea."""
        if isinstance(page := self.views.left.currentWidget(), MapView):
            page.canvas.look_as(self._last_map.canvas)
            self._last_map = page
        if page is self.design_map:  # the search runs only while its page is open
            self.views.right.show_page("design")

    def _keep_the_split(self) -> None:
        self._split_by_hand = True

    def _share_the_width(self) -> None:
        """The table of reserves needs more than a plot does, and the row of tabs must show whole."""
        if self._split_by_hand:
            return
        width = max(self.width() - self.sidebar.width(), 1)
        tabs = self.views.right.tabBar().sizeHint().width() + self.fontMetrics().height()
        share = max(_BESIDE_THE_MAP, min(tabs / width, _FOR_A_WHOLE_PAGE))
        if self.views.right.current_name == "surveys":
            share = _MOST_FOR_THE_TABLE
        elif self.views.right.currentWidget() in (self.future, self.design):
            share = _FOR_A_WHOLE_PAGE
        elif self.views.right.currentWidget() is self.reserves:
            share = max(share, min(self.reserves.wanted_width / width, _MOST_FOR_THE_TABLE))
        self.views.pair.setSizes(
            [round(10_000 * (1 - share)), round(10_000 * share)]
        )  # only their ratio counts

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_the_width()

    def _show_arrival(self, sentence: str) -> None:
        self.follow(afresh=True)
        self.reset_plots()
        self.notice.emit(sentence)

    def start_afresh(self, display: Display) -> None:
        super().start_afresh(display)
        self.views.pair.bring_forward(self.views.left)  # if only one pane fits, it is the map's

    def follow(self, afresh: bool = False) -> None:
        self.reserves.follow()  # first, so that it has the row that the map may select
        self.editor.follow()
        self.reserves.select(self.editor.index)
        self.design.follow(afresh)
        super().follow(afresh)
        if not self._has_its_map:  # it may apply now
            self._bring_its_map()

    def _lives(self) -> list[Live]:
        return [*super()._lives(), self.design.live]

    def hold_for_bad_text(self) -> None:
        super().hold_for_bad_text()
        self.design.live.hold(FIX_INPUT if self.has_bad_text() else "")

    def reset_plots(self) -> None:
        super().reset_plots()
        for page in self.maps.values():
            page.reset_view()
            page.player.paused = False

    def commit_typing(self) -> None:
        super().commit_typing()
        for row in self._own_rows():
            row.commit_typing()
        self.reserves.table.commit_typing()

    def bad_inputs(self) -> list[QWidget]:
        return [*super().bad_inputs(), *(row for row in self._own_rows() if row.typing_problem)]

    def retire(self) -> None:
        super().retire()
        self.editor.retire()
        self._runner.forget(self.arrivals.task)
        self._runner.forget(self.future.surveys.task)


PANEL = SeascapePanel
