"""The layout and behaviour that every tab shares: inputs on the left, the answer above two panes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QScrollArea, QSplitter, QTabWidget, QVBoxLayout, QWidget

from engine.base.errors import InputError
from engine.base.plots import Plot
from engine.base.progress import Update
from engine.models.sketch import kernel_sketch
from engine.session import SECTIONS, Display
from engine.species.inputs import Species
from gui.document import Document
from gui.jobs import Runner
from gui.live import FIX_INPUT, Live
from gui.widgets.answer import AnswerView, NumbersView
from gui.widgets.form import Form
from gui.widgets.labels import Text, tooltip
from gui.widgets.plot import PlotView


@dataclass(frozen=True)
class View:
    name: str  # saved in sessions, so never renamed
    label: str
    title: str
    compute: Callable[[Species, Any], Iterator[Update[Plot]]]


@dataclass(frozen=True)
class Tab:
    section: str
    heading: str  # above the tab's own inputs
    left: tuple[View, ...]
    right: tuple[View, ...]


class Panel(QWidget):
    notice = Signal(str)

    def __init__(self, tab: Tab, document: Document, runner: Runner) -> None:
        super().__init__()
        self.section, self._document = tab.section, document
        self.title, answer = SECTIONS[tab.section]
        self.forms = [Form(group, document.edit) for group in ("species", tab.section)]
        for form in self.forms:  # now, so that Tab reaches the inputs before the plots
            form.show_inputs(document.session)
        self.answer, self.numbers, self.sketch = AnswerView(), NumbersView(), PlotView(small=True)
        self.plots = {view.name: PlotView() for view in (*tab.left, *tab.right)}
        self._pages: dict[str, QWidget] = {**self.plots, "numbers": self.numbers}
        self.panes = [self._pane(views, name) for views, name in ((tab.left, "Left"), (tab.right, "Right"))]
        self.panes[0].addTab(self.numbers, "All numbers")

        self._answer = Live(runner, "Working out the answer", answer, self.answer, self.numbers)
        self._sketch = Live(runner, "Drawing the dispersal pattern", kernel_sketch, self.sketch)
        self._views = [Live(runner, v.title, v.compute, self.plots[v.name]) for v in (*tab.left, *tab.right)]
        self._lay_out(tab.heading)

        for plot in self.plots.values():
            plot.edited.connect(self._edit_from_plot)
        for form in self.forms:
            form.complaint_changed.connect(self._hold_for_bad_text)
        self._answer.task.ended.connect(self._show_engine_problem)
        document.changed.connect(self._follow)
        document.replaced.connect(self._start_afresh)

    def _pane(self, views: tuple[View, ...], side: str) -> QTabWidget:
        pane = QTabWidget()
        pane.tabBar().setAccessibleName(f"{side} views")
        for view in views:
            pane.setTabToolTip(pane.addTab(self.plots[view.name], view.label), tooltip(view.title))
        return pane

    def _lay_out(self, heading: str) -> None:
        em = self.fontMetrics().height()
        self.sketch.setFixedHeight(round(6.5 * em))
        inputs = QWidget()
        column = QVBoxLayout(inputs)
        column.setContentsMargins(10, 8, 6, 8)
        for widget in (Text("Species", scale=1.1, bold=True), self.forms[0], self.sketch):
            column.addWidget(widget)
        column.addSpacing(6)
        column.addWidget(Text(heading, scale=1.1, bold=True))
        column.addWidget(self.forms[1])
        column.addStretch()
        self.sidebar = QScrollArea(widgetResizable=True)
        self.sidebar.setWidget(inputs)
        self.sidebar.setFrameShape(QScrollArea.Shape.NoFrame)
        self.sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sidebar.setFixedWidth(
            self.fontMetrics().horizontalAdvance("Offspring per adult (r0) per km") + 9 * em
        )

        splitter = QSplitter(childrenCollapsible=False)
        for pane in self.panes:
            splitter.addWidget(pane)
        splitter.setSizes([9000, 10000])
        results = QVBoxLayout()
        results.setContentsMargins(0, 8, 8, 0)
        results.setSpacing(8)
        results.addWidget(self.answer)
        results.addWidget(splitter, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.sidebar)
        layout.addLayout(results, 1)

    def show_view(self, name: str) -> None:
        for pane in self.panes:
            if pane.indexOf(self._pages[name]) >= 0:
                pane.setCurrentWidget(self._pages[name])

    def shown(self) -> list[str]:
        """Names for what is open on this tab, to be saved."""
        current = [pane.currentWidget() for pane in self.panes]
        names = [name for name, page in self._pages.items() if page in current]
        names += [f"{name}.{on}" for name, plot in self.plots.items() for on in sorted(plot.overlays_on)]
        names += ["advanced"] * self.forms[1].advanced.isChecked()
        return [f"{self.section}.{name}" for name in names]

    def commit_typing(self) -> None:
        for form in self.forms:
            form.commit_typing()

    def has_bad_text(self) -> bool:
        return any(form.has_bad_text() for form in self.forms)

    def resume(self) -> None:
        for live in (self._answer, self._sketch, *self._views):
            live.resume()

    def reset_plots(self) -> None:
        for plot in self.plots.values():
            plot.canvas.reset_view()

    def _start_afresh(self, display: Display) -> None:
        self._follow(afresh=True)

        def under(prefix: str) -> set[str]:
            return {name.removeprefix(prefix) for name in display.shown if name.startswith(prefix)}

        for pane in self.panes:
            pane.setCurrentIndex(0)
        names = under(f"{self.section}.")
        for name in self._pages:
            if name in names:
                self.show_view(name)
        for name, plot in self.plots.items():
            plot.set_overlays(under(f"{self.section}.{name}."))
            plot.player.paused = False
        self.forms[1].advanced.setChecked("advanced" in names)
        self.reset_plots()

    def _follow(self, afresh: bool = False) -> None:
        session = self._document.session
        added = [form.show_inputs(session, afresh) for form in self.forms]
        if any(added):
            for first, second in pairwise(widget for form in self.forms for widget in form.focus_chain()):
                self.setTabOrder(first, second)
        self._hold_for_bad_text()
        inputs = session.value(self.section)
        self._answer.want(session.species, inputs)
        self._sketch.want(session.species.dispersal, inputs.drift, f"{self.section}.drift")
        for live in self._views:
            live.want(session.species, inputs)

    def _hold_for_bad_text(self) -> None:
        for live in (self._answer, *self._views):
            live.hold(FIX_INPUT if self.has_bad_text() else "")

    def _show_engine_problem(self) -> None:
        for form in self.forms:
            form.show_problem(self._answer.task.problem)

    def _edit_from_plot(self, key: str, value: object, gesture: object) -> None:
        try:
            self._document.edit(key, value, gesture)
        except InputError as error:
            self.notice.emit(error.problem)
