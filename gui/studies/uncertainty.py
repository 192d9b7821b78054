"""The Uncertainty page: ranges for the inputs, and the spread of the tab's answer."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QStackedWidget, QToolButton, QVBoxLayout, QWidget

from engine.base.errors import InputError
from engine.studies.describe import titled
from engine.studies.inputs import Range
from engine.studies.sampling import RANGES_KEY
from engine.studies.uncertainty import DRAWINGS, Findings, study
from gui.jobs.live import Live
from gui.jobs.runner import Runner
from gui.session.document import Document
from gui.studies.page import Study
from gui.studies.range_fields import RangeFields
from gui.views.answer import AnswerView
from gui.views.plot import PlotView
from gui.views.table import TableView
from gui.widgets.fields import Chooser
from gui.widgets.form import Form
from gui.widgets.labels import Text
from gui.widgets.layouts import STRETCH, vbox
from gui.widgets.pane import Pane
from gui.widgets.result_view import ResultView

_INVITATION = (
    "How sure is this answer?\n\nGive a low and a high value to each input that you are unsure of. Holdfast "
    "tries hundreds of cases between them, and tells you what holds in most.\n\nThe dispersal distance is a "
    "good one to start with: it is often known only within a factor of ten."
)


class FindingsView(ResultView):
    """What holds in most cases, in words, above the plots of their spread."""

    result: Findings

    def __init__(self) -> None:
        super().__init__()
        self.answer = AnswerView()
        self.pane = Pane("Uncertainty views")
        self.pages: dict[str, PlotView | TableView] = {
            name: TableView() if name == "shares" else PlotView(least_lines=8) for name in DRAWINGS
        }
        for name, label in DRAWINGS.items():
            self.pane.add_page(name, label, self.pages[name])
        self.pane.currentChanged.connect(self._show_page)
        vbox(self.answer, (self.pane, 1), on=self, margins=0)

    def redraw(self) -> None:
        self.answer.show_result(self.result.answer)
        self._show_page()

    def _show_page(self) -> None:
        if self.result is not None:
            self.pages[self.pane.current_name].show_result(self.result.drawings[self.pane.current_name])

    def set_stale(self, note: str) -> None:
        for view in (self.answer, *self.pages.values()):
            view.unfinished = self.unfinished
            view.set_stale(note)
        self.stale = note

    def restyle(self) -> None:
        """Its parts restyle themselves."""


class RangeRow(QWidget):
    def __init__(self, fields: RangeFields) -> None:
        super().__init__()
        self.fields = fields
        self.label = Text()
        self.remove = QToolButton()
        self.remove.setText("Remove")
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 4, 0, 4)
        layout.setVerticalSpacing(2)
        layout.setColumnStretch(0, 1)
        layout.addWidget(self.label, 0, 0)
        layout.addWidget(self.remove, 0, 1)
        layout.addWidget(fields, 1, 0, 1, 2)


class UncertaintyPage(Study):
    def __init__(self, document: Document, runner: Runner, section: str) -> None:
        super().__init__(document, section)
        self.rows: dict[str, RangeRow] = {}
        self.add = Chooser("Give an input a range")
        self.elsewhere = Text(tone="guide")
        self.problem = Text(tone="bad")
        self.add.setPlaceholderText("Give an input a range…")
        self.form = Form("uncertainty", document.edit)
        self.findings = FindingsView()
        self._rows = QVBoxLayout()
        self._invitation = Text(_INVITATION, scale=1.15)
        self._stack = QStackedWidget()
        self._invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._invitation.setMargin(60)
        self._stack.addWidget(self._invitation)
        self._stack.addWidget(self.findings)
        heading = Text("Inputs that you are unsure of", scale=1.1, bold=True)
        controls = heading, self._rows, self.add, self.problem, self.elsewhere, self.form
        self.lay_out(*controls, STRETCH, results=self._stack)
        self.live = Live(runner, "Trying cases", study, self.findings)
        self.live.task.ended.connect(lambda: self._say(self.live.task.problem))
        self.add.activated.connect(lambda: self.take_input(self.add.currentData()))
        self.form.complaint_changed.connect(self.complaint_changed)

    def follow(self, afresh: bool) -> None:
        session = self.document.session
        numbers = session.rangeable_numbers_of(self.section)
        ranged = session.uncertainty.within(session, self.section)
        ranges = {one.key: one for one in ranged.ranges}
        added = self.form.show_inputs(session, afresh)
        if added or list(ranges) != list(self.rows):
            self._make_rows(list(ranges))
        for key, row in self.rows.items():
            row.label.setText(titled(numbers[key]))
            row.remove.setAccessibleName(f"Remove the range of {numbers[key].label}")
            row.fields.show_range(ranges[key], numbers[key], afresh)
        self.add.offer({key: titled(declared) for key, declared in numbers.items() if key not in ranges})
        others = len(session.uncertainty.ranges) - len(ranges)
        self.elsewhere.setText(f"Ranges on inputs that are not used here: {others}.")
        self.elsewhere.setVisible(others > 0)
        self.form.setVisible(bool(ranges) or self.form.has_bad_text())
        if ranges:
            settings = session.question_about(self.section, ranges)
            self.live.want(settings, self.section, ranged, session.others(self.section))
        else:
            self._say(None)
        self._stack.setCurrentWidget(self.findings if ranges else self._invitation)

    def _make_rows(self, keys: list[str]) -> None:
        old = self.rows
        self.rows = {}
        for key in keys:
            row = old.pop(key, None)
            if row is None:
                row = RangeRow(RangeFields(self._store))
                row.remove.clicked.connect(partial(self._remove, key))
                row.fields.complaint_changed.connect(self.complaint_changed)
            self.rows[key] = row
            self._rows.addWidget(row)
        for row in old.values():
            row.fields.blockSignals(True)
            row.hide()
            row.deleteLater()
        chain: list[QWidget] = []
        for row in self.rows.values():
            chain += [row.fields.low, row.fields.high, row.fields.spread, row.remove]
        for first, second in pairwise([*chain, self.add, *self.form.focus_chain()]):
            self.setTabOrder(first, second)

    def take_input(self, key: str) -> None:
        session = self.document.session
        if key not in self.rows:
            try:
                new = Range.around(key, session.numbers_of(self.section)[key], session.value(key))
                self.document.edit(RANGES_KEY, (*session.uncertainty.ranges, new), label="Add a range")
            except InputError as error:
                self.add.setCurrentIndex(-1)
                self._say(error)
                return
        self.rows[key].fields.low.setFocus()
        self.rows[key].fields.low.selectAll()

    def _store(self, new: Range, gesture: object) -> None:
        ranges = self.document.session.uncertainty.ranges
        self.document.edit(
            RANGES_KEY, [new if one.key == new.key else one for one in ranges], gesture, "Range"
        )

    def _remove(self, key: str) -> None:
        ranges = self.document.session.uncertainty.ranges
        self.document.edit(RANGES_KEY, [one for one in ranges if one.key != key], label="Remove a range")

    def _say(self, problem: InputError | None) -> None:
        self.problem.show_if_any(f"▲ {problem.problem}" if problem else "")

    def commit_typing(self) -> None:
        self.form.commit_typing()
        for row in list(self.rows.values()):
            row.fields.commit_typing()

    def has_bad_text(self) -> bool:
        return self.form.has_bad_text() or any(row.fields.has_bad_text() for row in self.rows.values())
