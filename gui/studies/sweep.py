"""The Sweep page: any result against any one input."""

from engine.base.results import Answer
from engine.session import Session
from engine.studies import sweep
from engine.studies.describe import titled
from engine.studies.inputs import Range, Sweep
from gui.jobs.live import Live
from gui.jobs.runner import Runner
from gui.session.document import Document
from gui.studies.page import Study
from gui.studies.range_fields import RangeFields
from gui.views.plot import PlotView
from gui.widgets.fields import Chooser
from gui.widgets.labels import Text
from gui.widgets.layouts import STRETCH


class SweepPage(Study):
    def __init__(self, document: Document, runner: Runner, section: str) -> None:
        super().__init__(document, section)
        self._labels: dict[str, str] = {}
        self._offered: Sweep | None = None  # kept, so that its ends do not follow the input about
        self.result = Chooser("Result to plot")
        self.input = Chooser("Input to vary")
        self.fields = RangeFields(self._store)
        self.plot = PlotView()
        heading = Text("What if one input were different?", scale=1.1, bold=True)
        choosers = Text("Plot this result"), self.result, Text("against this input"), self.input
        self.lay_out(heading, *choosers, Text("from"), self.fields, STRETCH, results=self.plot)
        self.live = Live(runner, "Sweeping", sweep.sweep, self.plot)
        self.result.activated.connect(
            lambda: self._store(self.chosen.changed("result", self.result.currentData()))
        )
        self.input.activated.connect(lambda: self.take_input(self.input.currentData()))
        self.fields.complaint_changed.connect(self.complaint_changed)
        self.plot.edited.connect(self.edited)

    @property
    def chosen(self) -> Sweep:
        session = self.document.session
        known = (*session.sweeps, self._offered) if self._offered else session.sweeps
        chosen = sweep.chosen(session, self.section, known)
        if chosen not in session.sweeps:
            self._offered = chosen
        return chosen

    def take_answer(self, answer: Answer, whole: bool) -> None:
        """The results on offer are those of the tab's answer."""
        labels = {name: result.label for name, result in answer.results.items()}
        self._labels = labels if whole else self._labels | labels
        name = self.chosen.result
        self.result.offer(self._labels | {name: self._labels.get(name, name)}, name)

    def as_on_screen(self, session: Session) -> Session:
        return session if self.chosen in session.sweeps else session.with_sweep(self.chosen)

    def follow(self, afresh: bool) -> None:
        if afresh:
            self._offered = None
        session = self.document.session
        chosen = self.chosen
        numbers = session.numbers_of(self.section)
        self.result.setCurrentIndex(self.result.findData(chosen.result))
        self.input.offer({key: titled(declared) for key, declared in numbers.items()}, chosen.key)
        self.fields.show_range(chosen, numbers[chosen.key], afresh)
        settings = session.question_about(self.section, [chosen.key])
        self.live.want(settings, chosen, session.others(self.section))

    def take_input(self, key: str) -> None:
        session = self.document.session
        ranged = next((one for one in session.uncertainty.ranges if one.key == key), None)
        around = ranged or Range.around(key, session.numbers_of(self.section)[key], session.value(key))
        if key != self.chosen.key:
            self._store(Sweep.from_dict(dict(self.chosen) | dict(around)))

    def _store(self, new: Range, gesture: object = None) -> None:
        assert isinstance(new, Sweep)
        self.document.apply(self.document.session.with_sweep(new), "Sweep", gesture)

    def commit_typing(self) -> None:
        self.fields.commit_typing()

    def has_bad_text(self) -> bool:
        return self.fields.has_bad_text()
