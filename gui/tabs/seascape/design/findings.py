"""What the search has found: tables and plots of designs, and one of them in words."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from engine.base.plots import Table
from engine.models.seascape.inputs.design import Design
from engine.studies.design import drawings, wording
from engine.studies.design.plan import Plan, Proposal
from gui.tabs.seascape.design.design_map import DESIGN, ORDER, DesignMap
from gui.views.export.button import ExportButton
from gui.views.plot import PlotView
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.layouts import fill_as_page, vbox
from gui.widgets.pane import Pane
from gui.widgets.result_view import ResultView

_LEAST_PLOT_LINES = 9


class DesignListing(ResultView):
    result: Table | None
    chosen = Signal(str)  # the design's key

    def __init__(self, name: str, *above: QWidget) -> None:
        super().__init__()
        self._keys: list[str] = []
        self.rows = QTreeWidget()
        self.rows.setRootIsDecorated(False)
        self.rows.setAlternatingRowColors(True)
        self.rows.setAccessibleName(name)
        self.rows.header().setStretchLastSection(False)
        self.rows.setHeaderLabels([""])
        self.rows.currentItemChanged.connect(self._tell_chosen)
        self.caption = Text(tone="guide")
        self.export = ExportButton(self)
        vbox(*above, (self.rows, 1), self.export.beside(self.caption), on=self, margins=6)
        fill_as_page(self)

    def show_designs(self, table: Table, keys: Sequence[str], current: str) -> None:
        with QSignalBlocker(self.rows):
            self._keys = list(keys)
            if table != self.result:
                self.show_result(table)
            self.rows.setCurrentIndex(
                self.rows.model().index(self._keys.index(current) if current in keys else -1, 0)
            )

    def _tell_chosen(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.chosen.emit(self._keys[self.rows.indexOfTopLevelItem(item)])

    def redraw(self) -> None:
        assert self.result
        self.rows.clear()
        self.rows.setColumnCount(len(self.result.headings))
        self.rows.setHeaderLabels([heading.replace(" (", "\n(") for heading in self.result.headings])
        for name, *cells in self.result.rows:
            item = QTreeWidgetItem(self.rows, [name, *map(localised, cells)])
            item.setToolTip(0, tooltip(name))
            for column in range(1, len(cells) + 1):
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.rows.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.rows.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.caption.setText(self.result.caption)

    def restyle(self) -> None:
        self.rows.setEnabled(not self.stale)


class Findings(ResultView):
    """One design is shown at a time: on the map, in words, and marked in the tables and plots."""

    result: Plan | None
    changed = Signal()

    def __init__(self, on_map: DesignMap, stage_years: QWidget) -> None:
        super().__init__()
        self._map = on_map
        self._key = ""
        self._design: Design | None = None
        self.summary = Text()
        self.summary.keep_two_lines()
        self.designs, self.stages = DesignListing("Designs"), DesignListing("Stages", stage_years)
        self.budget, self.frontier = (PlotView(least_lines=_LEAST_PLOT_LINES) for _ in range(2))
        self.pane = Pane("Views of the designs")
        self.pane.setDocumentMode(True)
        self.pane.add_page("designs", "Designs", self.designs, "Several good designs, beside simpler ones")
        self.pane.add_page("budget", "Budget", self.budget, "Biomass and catch against the budget")
        self.pane.add_page("frontier", "Frontier", self.frontier, "What more catch costs in biomass")
        self.pane.add_page("stages", "Stages", self.stages, "An order in which to add the sites")
        vbox((self.pane, 1), self.summary, on=self, margins=0, spacing=3)
        self.summary.setContentsMargins(8, 0, 8, 0)
        for listing in (self.designs, self.stages):
            listing.chosen.connect(self.choose)
        for plot in (self.budget, self.frontier):
            plot.edited.connect(lambda _name, key, _gesture: self.choose(key))
        self.pane.currentChanged.connect(self._turn_page)

    @property
    def shown(self) -> Proposal | None:
        """None while there is nothing that fits the inputs."""
        return self.result.find(self._key) if self.result and not self.stale else None

    @property
    def plan(self) -> Plan | None:
        """With the stages' present years, of which the search knows nothing."""
        return self.result and self.result.with_years_of(self._design)

    def follow(self, design: Design) -> None:
        before, self._design = self._design, design
        if before and before != design and before.without_years() == design.without_years():
            self.redraw()

    def choose(self, key: str) -> None:
        self._key = key
        self._map.layers.setCurrentText(DESIGN)
        self.redraw()

    def _turn_page(self) -> None:
        self._map.layers.setCurrentText(ORDER if self.pane.currentWidget() is self.stages else DESIGN)
        self.redraw()

    def show_result(self, result: Plan) -> None:
        if self.result and self.result.seascape != result.seascape:
            self._key = ""
        self.stale = ""
        super().show_result(result)

    def redraw(self) -> None:
        plan, shown, page = self.plan, self.shown, self.pane.currentWidget()
        for view in (self.designs, self.stages, self.budget, self.frontier, self._map):
            view.set_stale(self.stale)
        if plan and shown:
            if page is self.designs:
                self.designs.show_designs(
                    wording.designs_table(plan), [one.key for one in plan.for_a_meeting], shown.key
                )
            elif page is self.stages:
                self.stages.show_designs(
                    wording.stages_table(plan), [one.key for one in plan.of_kind("stage")], shown.key
                )
            elif page is self.budget:
                self.budget.show_result(drawings.budget_plot(plan, shown))
            else:
                self.frontier.show_result(drawings.frontier_plot(plan, shown))
            self._map.show_design(plan, shown)
        names = (*plan.stocks, shown.name) if plan and shown else ()
        self.summary.setText(localised(wording.summary(plan, shown), names) if plan and shown else self.stale)
        self.changed.emit()
