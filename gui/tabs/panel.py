"""The layout and behaviour that every tab shares: inputs on the left, the answer above two panes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QScrollArea, QSplitter, QVBoxLayout, QWidget

from engine.base.errors import InputError
from engine.base.plots import Facets, Plot, Table
from engine.base.progress import Update
from engine.models.sketch import kernel_sketch
from engine.session import SECTIONS, Display
from engine.species.inputs import Species
from gui.document import Document
from gui.jobs import Runner
from gui.live import FIX_INPUT, Live
from gui.widgets.answer import AnswerView, NumbersView
from gui.widgets.facets import FacetView
from gui.widgets.form import Form
from gui.widgets.labels import Text
from gui.widgets.pane import Applies, Pane
from gui.widgets.plot import PlotView
from gui.widgets.result_view import ResultView


@dataclass(frozen=True)
class View:
    name: str  # saved in sessions, so never renamed
    label: str
    title: str
    compute: Callable[[Species, Any], Iterator[Update[Plot | Table | Facets]]]
    applies: Applies | None = None
    page: Callable[[], ResultView] = PlotView
    uses: str = ""  # the view whose own inputs it shares, if not just its own


class Panel(QWidget):
    """A subclass names its section and views, and adds any editors of its own after calling __init__."""

    section: ClassVar[str]
    heading: ClassVar[str]  # above the tab's own inputs
    left: ClassVar[tuple[View, ...]]
    right: ClassVar[tuple[View, ...]]
    uses_species: ClassVar[bool] = True
    sketch_height: ClassVar[float] = 6.5  # lines of text
    unused: ClassVar[tuple[str, ...]] = ()  # species inputs that this model replaces

    notice = Signal(str)

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self.document = document
        self.title, answer = SECTIONS[self.section]
        self.forms: list[Form] = []
        self.answer, self.numbers, self.sketch = AnswerView(), NumbersView(), PlotView(small=True)
        self.pages = {view.name: view.page() for view in (*self.left, *self.right)}
        self.plots = {name: page for name, page in self.pages.items() if isinstance(page, PlotView)}
        self._first: list[QWidget] = []
        self.panes = Pane("Left views"), Pane("Right views")
        for pane, views in zip(self.panes, (self.left, self.right), strict=True):
            for view in views:
                pane.add_page(view.name, view.label, self.pages[view.name], view.title, view.applies)
        self.panes[0].add_page("numbers", "All numbers", self.numbers)

        self.live_answer = Live(runner, "Working out the answer", answer, self.answer, self.numbers)
        self._sketch = Live(runner, "Drawing the dispersal pattern", kernel_sketch, self.sketch)
        self._views = {
            v.name: Live(runner, v.title, v.compute, self.pages[v.name]) for v in (*self.left, *self.right)
        }
        self._lay_out()

        for page in self.pages.values():
            if isinstance(page, PlotView | FacetView):
                page.edited.connect(self.edit_or_say)
        self.live_answer.task.ended.connect(self._show_engine_problem)
        document.changed.connect(self.follow)
        document.replaced.connect(self.start_afresh)

    def add_form(self, group: str, beside: str = "") -> Form:
        self.forms.append(form := Form(group, self.document.edit, beside, self.unused))
        form.show_inputs(self.document.session)
        form.complaint_changed.connect(self.hold_for_bad_text)
        return form

    def _lay_out(self) -> None:
        em = self.fontMetrics().height()
        self.sketch.setFixedHeight(round(self.sketch_height * em))
        self.inputs = QVBoxLayout()
        self.inputs.setContentsMargins(10, 8, 6, 8)
        headings = Text("Species", scale=1.1, bold=True), Text(self.heading, scale=1.1, bold=True)
        headings[1].setContentsMargins(0, 6, 0, 0)
        for widget in (headings[0], self.add_form("species"), self.sketch, headings[1]):
            self.inputs.addWidget(widget)
            if not self.uses_species:
                widget.hide()
        self.inputs.addWidget(self.add_form(self.section))
        self.inputs.addStretch()
        sidebar = _scrolling(self.inputs)
        sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        sidebar.setFixedWidth(
            self.fontMetrics().horizontalAdvance("Offspring per adult (r0) per km") + 8 * em
        )

        splitter = QSplitter(childrenCollapsible=False)
        for pane in self.panes:
            splitter.addWidget(pane)
        splitter.setSizes([9000, 10000])
        self.results = QVBoxLayout()
        self.results.setContentsMargins(0, 8, 8, 0)
        self.results.setSpacing(8)
        self.results.addWidget(self.answer)
        self.results.addWidget(splitter, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(sidebar)
        layout.addWidget(_scrolling(self.results), 1)  # on a small screen, rather than crush the plots

    def add_form_under(self, name: str, beside: str, *more: QWidget) -> None:
        """Put the inputs that are declared for one view, and any buttons, beneath a view."""
        page, row = self.pages[name], QHBoxLayout()
        assert isinstance(page, PlotView | FacetView)
        row.addWidget(self.add_form(self.section, beside), 1)
        for widget in more:
            row.addWidget(widget)
        page.add_controls(row)

    def put_first(self, widget: QWidget) -> None:
        self._first = [widget]
        self.inputs.insertWidget(0, widget)

    def show_view(self, name: str) -> None:
        for pane in self.panes:
            pane.show_page(name)

    def shown(self) -> list[str]:
        """Names for what is open on this tab, to be saved."""
        names = [pane.current_name for pane in self.panes]
        names += [f"{name}.{on}" for name, plot in self.plots.items() for on in sorted(plot.overlays_on)]
        names += ["advanced"] * self.forms[1].advanced.isChecked()
        return [f"{self.section}.{name}" for name in names]

    def commit_typing(self) -> None:
        for form in self.forms:
            form.commit_typing()

    def has_bad_text(self) -> bool:
        return bool(self.bad_inputs())

    def has_draft(self) -> bool:
        """Whether more than one value's worth of work is waiting on a bad input."""
        return False

    def bad_inputs(self) -> list[QWidget]:
        return [form for form in self.forms if form.has_bad_text()]

    def resume(self) -> None:
        for live in (self.live_answer, self._sketch, *self._views.values()):
            live.resume()

    def reset_plots(self) -> None:
        for plot in self.plots.values():
            plot.canvas.reset_view()

    def start_afresh(self, display: Display) -> None:
        def under(prefix: str) -> set[str]:
            return {name.removeprefix(prefix) for name in display.shown if name.startswith(prefix)}

        self.follow(afresh=True)
        names = under(f"{self.section}.")
        for pane in self.panes:
            pane.show_first()
        for name in sorted(names):
            self.show_view(name)
        for name, plot in self.plots.items():
            plot.set_overlays(under(f"{self.section}.{name}."))
            plot.player.paused = False
        self.forms[1].advanced.setChecked("advanced" in names)
        self.reset_plots()

    def follow(self, afresh: bool = False) -> None:
        """Bring everything in step with the session. `afresh` also drops text that was refused."""
        session = self.document.session
        added = [form.show_inputs(session, afresh) for form in self.forms]
        if afresh or any(added):
            for first, second in pairwise(self.input_chain()):
                self.setTabOrder(first, second)
        self.hold_for_bad_text()
        inputs, species = session.value(self.section), session.species if self.uses_species else Species()
        self.live_answer.want(species, inputs.for_view(""))
        if self.uses_species:
            self._sketch.want(session.species.dispersal, inputs.drift, f"{self.section}.drift")
        for view in (*self.left, *self.right):
            self._views[view.name].want(species, inputs.for_view(view.uses or view.name))
        for pane in self.panes:
            pane.follow(inputs)

    def input_chain(self) -> list[QWidget]:
        """The sidebar's controls, in the order that Tab visits them."""
        return [*self._first, *(widget for form in self.forms[:2] for widget in form.focus_chain())]

    def hold_for_bad_text(self) -> None:
        reason = ""
        for widget in self.bad_inputs():
            page = "".join(pane.label_around(widget) for pane in self.panes)  # it may be out of sight
            reason = f"Out of date: correct the input under “{page}”." if page else FIX_INPUT
        for live in (self.live_answer, *self._views.values()):
            live.hold(reason)

    def show_problem(self, problem: InputError | None) -> None:
        for form in self.forms:
            form.show_problem(problem)

    def _show_engine_problem(self) -> None:
        self.show_problem(self.live_answer.task.problem)

    def edit_or_say(self, key: str, value: object, gesture: object = None) -> None:
        try:
            self.document.edit(key, value, gesture)
        except InputError as error:
            self.notice.emit(error.problem)


def _scrolling(layout: QVBoxLayout) -> QScrollArea:
    area, content = QScrollArea(widgetResizable=True), QWidget()
    content.setLayout(layout)
    area.setWidget(content)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area
