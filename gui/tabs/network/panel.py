"""The Networks tab."""

from PySide6.QtWidgets import QPushButton, QWidget

from engine.base.errors import InputError
from engine.base.text import exact, number, percent
from engine.models.network import design_plots
from engine.models.network.inputs import HABITAT_KEY, RESERVES_KEY
from engine.models.network.model import is_coast
from engine.models.network.stretches import merged, total
from engine.models.network.yearly_fishing import YEARLY_HARVEST, share_lost
from engine.session import Display, Session
from gui.jobs.runner import Runner
from gui.panels.panel import Panel
from gui.session.document import Document
from gui.species.footnotes import Footnote
from gui.species.work_out import Outcome, Way, WorkOutDialog
from gui.tabs.network.coast_editor import CoastEditor
from gui.tabs.network.lanes import DECLARED, Lanes
from gui.tabs.network.named_grid import NamedGrid, RoomForNames
from gui.tabs.network.stretch_table import StretchTable
from gui.widgets.form import Form
from gui.widgets.labels import localised

_KEY = "network.outside_harvest"
_USUAL_HARVEST = 0.2


def offer_yearly_fishing(form: Form, document: Document) -> Footnote:
    row = form.rows[_KEY]
    note = Footnote(row.label.text(), offers_help=True)
    note.helper.setText("From a yearly fishing rate")
    ways = [Way(YEARLY_HARVEST, _USUAL_HARVEST, _work_out)]
    note.helper.clicked.connect(lambda: WorkOutDialog(form, document, row.label.text(), ways).open())
    row.add_footnote(note, note.helper)
    return note


def _work_out(session: Session, yearly: float) -> Outcome:
    life = session.species.life
    if life is None:
        raise InputError("This needs the species' ages. Choose a species, or enter them under “Life…”.")
    share = share_lost(life, yearly)
    return Outcome(
        session.changed(_KEY, share),
        f"Share caught outside: {exact(share)}.",
        f"Fished from age {life.first_capture} and breeding from age {life.maturity}, an animal loses "
        f"{percent(share)} of its lifetime eggs. That counts the same as catching that share before "
        "they breed.",
    )


class NetworkPanel(Panel):
    """Adds, for a real coast, the strip and the tables of reserves and habitat."""

    section = "network"
    heading = "Reserves"

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document, runner)
        self.yearly_fishing = offer_yearly_fishing(self.sidebar.own, document)
        self.lanes = Lanes(document, self)
        self.editor = CoastEditor(self.lanes)
        self.views.put_above(self.editor)
        self.tables = {key: StretchTable(self.lanes, key) for key in DECLARED}
        for at, (key, table) in enumerate(self.tables.items()):
            self.views.right.add_page(
                key.removeprefix("network."), DECLARED[key].label, table, DECLARED[key].help, is_coast, at
            )
            table.complaint_changed.connect(self.hold_for_bad_text)
        self.live_answer.add_view(self.tables[RESERVES_KEY])
        grid = self.tables[RESERVES_KEY].grid
        assert isinstance(grid, NamedGrid)
        self._room = RoomForNames(self.views.pair, grid)

        self.apply = QPushButton()
        self.apply.clicked.connect(self._apply_trial)
        self.add_form_under("several", "several", self.apply)

    def follow(self, afresh: bool = False) -> None:
        network = self.document.session.network
        self.editor.setVisible(network.is_coast)
        for table in self.tables.values():
            if afresh or not network.is_coast:
                table.model.drop_drafts()
        super().follow(afresh)
        if network.is_coast:
            length = design_plots.trial_length(network)
            count = network.trial_count
            if length >= total(merged(network.living)):
                self.apply.setText(f"Protect all\n{localised(number(length))} km")
            else:
                reserves = "reserves" if count > 1 else "reserve"
                self.apply.setText(f"Use {count} {reserves}\nof {localised(number(length / count))} km")
            self.apply.setEnabled(length > 0)

    def start_afresh(self, display: Display) -> None:
        self.lanes.select(None)
        super().start_afresh(display)

    def reset_plots(self) -> None:
        super().reset_plots()
        self.editor.strip.reset_view()

    def commit_typing(self) -> None:
        super().commit_typing()
        for table in self.tables.values():
            table.grid.commit_typing()

    def bad_inputs(self) -> list[QWidget]:
        return [*super().bad_inputs(), *(table for table in self.tables.values() if table.has_bad_text())]

    def show_problem(self, problem: InputError | None) -> None:
        super().show_problem(problem)
        self.editor.show_problem(problem.problem if problem and problem.key == HABITAT_KEY else "")

    def _apply_trial(self) -> None:
        self.commit_typing()
        network = self.document.session.network
        if not self.has_bad_text():
            self.lanes.replace(RESERVES_KEY, design_plots.trial_reserves(network, network.trial_count))


PANEL = NetworkPanel
