"""The Compare page: the pinned scenarios, and a table of them."""

from PySide6.QtCore import QPointF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton

from engine.base.plots import PINNED
from engine.seascape_edits import with_scenario_restored
from engine.session import Scenario
from engine.studies.compare import comparison
from gui.jobs.live import Live
from gui.jobs.runner import Runner
from gui.session.document import Document
from gui.studies.page import Study
from gui.studies.pin import PinDialog, ask_to_pin
from gui.views.table import TableView
from gui.widgets import theme
from gui.widgets.labels import Text, tooltip
from gui.widgets.layouts import hbox

_HINT = "Pin the present settings, then change them. Each ticked scenario that differs is drawn on the plots."


class ComparePage(Study):
    def __init__(self, document: Document, runner: Runner, section: str) -> None:
        super().__init__(document, section)
        self._listed: tuple[Scenario, ...] = ()
        self.list = QListWidget()
        self.note = Text()
        self.table = TableView()
        self.list.setAccessibleName("Scenarios")
        self.list.setIconSize(_sample(0).size())
        self.pin = QPushButton("Pin the present settings…")
        self.restore = QPushButton("Restore")
        self.rename = QPushButton("Edit…")
        self.delete = QPushButton("Delete")
        self.restore.setToolTip(
            tooltip("Puts its inputs back on every tab. Undo returns to the present ones.")
        )
        buttons = hbox(self.restore, self.rename, self.delete)
        heading, hint = Text("Scenarios", scale=1.1, bold=True), Text(_HINT, tone="guide")
        self.lay_out(heading, hint, self.pin, self.list, buttons, self.note, results=self.table)
        self.live = Live(runner, "Comparing scenarios", comparison, self.table)
        self.pin.clicked.connect(lambda: ask_to_pin(self, document))
        self.restore.clicked.connect(self._restore)
        self.rename.clicked.connect(self._rename)
        self.delete.clicked.connect(lambda: self._replace(self.list.currentRow(), None, "Delete a scenario"))
        self.list.currentRowChanged.connect(self._show_chosen)
        self.list.itemChanged.connect(self._tick)
        self._show_chosen()

    def follow(self, afresh: bool) -> None:
        session = self.document.session
        if session.scenarios != self._listed:
            self._show_list(session.scenarios)
        everyone = session.others(self.section, all_of_them=True)
        now = session.question(self.section, named=True)
        self.live.want(now, self.section, session.uncertainty, everyone)

    def _show_list(self, scenarios: tuple[Scenario, ...]) -> None:
        grew = len(scenarios) > len(self._listed)
        self._listed = scenarios
        with QSignalBlocker(self.list):
            while self.list.count() > len(scenarios):
                self.list.takeItem(self.list.count() - 1)
            for index, one in enumerate(scenarios):
                item = self.list.item(index) or QListWidgetItem(self.list)
                item.setText(one.name)
                item.setIcon(QIcon(_sample(index)))
                item.setCheckState(Qt.CheckState.Checked if one.on_plots else Qt.CheckState.Unchecked)
            if grew:
                self.list.setCurrentRow(len(scenarios) - 1)
        self._show_chosen()

    def _show_chosen(self) -> None:
        row = self.list.currentRow()
        for button in (self.restore, self.rename, self.delete):
            button.setEnabled(row >= 0)
        self.note.setText(self._listed[row].note if row >= 0 else "")

    def _replace(self, row: int, new: Scenario | None, label: str) -> None:
        """With None, the scenario is deleted."""
        scenarios = list(self._listed)
        scenarios[row : row + 1] = [new] if new else []
        self.document.edit("scenarios", tuple(scenarios), label=label)

    def _tick(self, item: QListWidgetItem) -> None:
        row = self.list.row(item)
        ticked = item.checkState() == Qt.CheckState.Checked
        self._replace(row, self._listed[row].changed("on_plots", ticked), "Show a scenario")

    def _restore(self) -> None:
        scenario = self._listed[self.list.currentRow()]
        self.document.apply(
            with_scenario_restored(self.document.session, scenario), f"Restore {scenario.name}"
        )

    def _rename(self) -> None:
        row = self.list.currentRow()
        scenario = self._listed[row]

        def store(name: str, note: str) -> None:
            self._replace(row, scenario.changed("name", name).changed("note", note), "Edit a scenario")

        PinDialog(self, "Edit the scenario", scenario.name, scenario.note, store).open()


def _sample(index: int) -> QPixmap:
    """A short line in the style that this scenario has on the plots."""
    picture = QPixmap(QSize(36, 12) * theme.in_dots(1))
    picture.setDevicePixelRatio(theme.in_dots(1))
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setPen(theme.pen(PINNED[index]))
        painter.drawLine(QPointF(0, 6), QPointF(36, 6))
    return picture
