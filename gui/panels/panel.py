"""What every tab shares: inputs on the left, and the answer above the plots or a study."""

from functools import partial
from itertools import pairwise
from typing import ClassVar

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from engine.base.errors import InputError
from engine.base.progress import workers_paused
from engine.session import Display
from engine.settings import SECTIONS
from engine.studies.inputs import Uncertainty
from engine.studies.verdict import answer_across_ranges
from gui.jobs.live import FIX_INPUT, Live
from gui.jobs.runner import Runner
from gui.panels.model_views import ModelViews, names_under
from gui.panels.sidebar import CoastSidebar, Sidebar
from gui.session.document import Document
from gui.session.draft import DraftEditor
from gui.studies.modes import MODES, PLOTS
from gui.studies.page import Study
from gui.views.answer import AnswerView, NumbersView
from gui.views.facets import FacetView
from gui.views.plot import PlotView
from gui.widgets.form import Form, Wanted
from gui.widgets.layouts import hbox, vbox
from gui.widgets.scrolling import ScrollingArea


class Panel(QWidget):
    """Keeps one model's inputs, answer, views and studies in step with the session.

    A subclass names its section, and adds any editors of its own after calling __init__.
    """

    section: ClassVar[str]
    heading: ClassVar[str]  # above the tab's own inputs
    sketch_lines: ClassVar[float] = 6.5  # the height of the dispersal sketch, in lines of text

    notice = Signal(str)
    study_wanted = Signal(str, str)  # its name, and the key of an input

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self.document = document
        self.model = SECTIONS[self.section]
        self._runner = runner
        self._behind = False  # the session changed while it was hidden
        self.studies: dict[str, Study] = {}  # made when first opened
        self.forms: list[Form] = []
        self.answer = AnswerView()
        self.numbers = NumbersView()
        self.sidebar = self.make_sidebar()
        work_out = partial(answer_across_ranges, sparing=True)
        self.live_answer = Live(runner, "Working out the answer", work_out, self.answer, self.numbers)
        self.live_answer.task.urgent = True
        self.views = ModelViews(self.section, runner)
        self.views.left.add_page("numbers", "All numbers", self.numbers)
        self._lay_out()

        self.views.edited.connect(self.edit_or_say)
        self.live_answer.task.ended.connect(self._show_engine_problem)
        self.live_answer.task.updated.connect(self._pass_answer_on)
        document.changed.connect(self._follow_if_seen)

    def make_sidebar(self) -> Sidebar:
        return CoastSidebar(
            self.document, self._runner, self.section, self.add_form, self.heading, self.sketch_lines
        )

    def add_form(self, group: str, beside: str = "", wanted: Wanted | None = None) -> Form:
        form = Form(group, self.document.edit, beside, self.model.unused, wanted)
        self.forms.append(form)
        form.show_inputs(self.document.session)
        form.complaint_changed.connect(self.hold_for_bad_text)
        form.menu_wanted.connect(self._offer_studies)
        return form

    def _lay_out(self) -> None:
        self._results = vbox(self.answer, (self.views, 1), margins=(0, 8, 8, 0), spacing=8)
        hbox(self.sidebar, (ScrollingArea(self._results), 1), on=self, margins=0)

    def add_form_under(self, name: str, beside: str, *more: QWidget) -> None:
        """Put the inputs that are declared for one view, and any buttons, beneath a view."""
        page = self.views.pages[name]
        assert isinstance(page, PlotView | FacetView)
        row = hbox((self.add_form(self.section, beside), 1), *more)
        page.add_controls(row)

    def put_first(self, widget: QWidget) -> None:
        self.sidebar.put_first(widget)
        self._set_tab_order()

    def _set_tab_order(self) -> None:
        for first, second in pairwise(self.input_chain()):
            self.setTabOrder(first, second)

    def show_mode(self, mode: str) -> None:
        make_study = MODES[mode].study
        if make_study and mode not in self.studies:
            study = self.studies[mode] = make_study(self.document, self._runner, self.section)
            study.complaint_changed.connect(self.hold_for_bad_text)
            study.edited.connect(self.edit_or_say)
            self._results.addWidget(study, 1)
            self._pass_answer_on()
        pages: dict[str, QWidget] = {PLOTS: self.views, **self.studies}
        for name, page in pages.items():
            if name != mode:
                page.hide()
        if mode in self.studies:
            self.studies[mode].follow(afresh=True)
        pages[mode].show()
        self.hold_for_bad_text()

    def _pass_answer_on(self) -> None:
        if self.answer.result:
            progress = self.live_answer.task.progress
            for study in self.studies.values():
                study.take_answer(self.answer.result, whole=progress.done == progress.total)

    def _offer_studies(self, key: str, at: QPoint) -> None:
        if key in self.document.session.numbers_of(self.section):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            if key in self.document.session.rangeable_numbers_of(self.section):
                menu.addAction("Give It a &Range", partial(self.study_wanted.emit, "uncertainty", key))
            menu.addAction("&Sweep It", partial(self.study_wanted.emit, "sweep", key))
            menu.popup(at)

    def shown(self) -> list[str]:
        """Names for what is open on this tab, to be saved."""
        names = self.views.shown()
        if self.sidebar.own.advanced.isChecked():
            names.append("advanced")
        return [f"{self.section}.{name}" for name in names]

    def commit_typing(self) -> None:
        for form in self.forms:
            form.commit_typing()
        for study in self.studies.values():
            study.commit_typing()

    def has_bad_text(self) -> bool:
        return bool(self.bad_inputs())

    def has_draft(self) -> bool:
        """Whether more than one value's worth of work is waiting on a bad input."""
        return False

    def bad_inputs(self) -> list[QWidget]:
        return [form for form in self.forms if form.has_bad_text()]

    def resume(self) -> None:
        for live in self._lives():
            live.resume()

    def _lives(self) -> list[Live]:
        return [
            self.live_answer,
            *self.sidebar.lives,
            *self.views.lives.values(),
            *(one.live for one in self.studies.values()),
        ]

    def retire(self) -> None:
        """Stop its work, before the panel is deleted."""
        self.hide()
        self.document.changed.disconnect(self._follow_if_seen)
        for live in self._lives():
            self._runner.forget(live.task)

    def reset_plots(self) -> None:
        for plot in self.views.plots.values():
            plot.reset_view()

    def start_afresh(self, display: Display) -> None:
        """Reset the tab for a session that has just been opened."""
        self.follow(afresh=True)
        shown = names_under(self.section, display.shown)
        self.views.restore(shown)
        self.sidebar.own.advanced.setChecked("advanced" in shown)
        self.reset_plots()

    def _follow_if_seen(self) -> None:
        self._behind = not self.isVisible()
        if not self._behind:
            with workers_paused():
                self.follow()

    def showEvent(self, event: QShowEvent) -> None:
        if self._behind:
            self._behind = False
            self.follow()
            for live in self._lives():  # at once: what they show may be from long ago
                live.mark()

    def follow(self, afresh: bool = False) -> None:
        """Bring everything in step with the session. `afresh` also drops text that was refused."""
        session = self.document.session
        added = [form.show_inputs(session, afresh) for form in self.forms]
        if afresh or any(added):
            self._set_tab_order()
        self.hold_for_bad_text()
        ranged = session.uncertainty.within(session, self.section)
        self.live_answer.want(
            session.question(self.section), self.section, ranged if ranged.ranges else Uncertainty()
        )
        self.sidebar.follow(session, afresh)
        self.views.follow(session)
        for study in self.studies.values():
            if afresh or not study.isHidden():
                study.follow(afresh)

    def input_chain(self) -> list[QWidget]:
        """The sidebar's controls, in the order that Tab visits them."""
        return self.sidebar.focus_chain()

    def hold_for_bad_text(self) -> None:
        """Mark the results as out of date for as long as an input on screen is refused."""
        reason = ""
        for widget in self.bad_inputs():
            page = self.views.label_around(widget)  # it may be out of sight
            reason = f"Out of date: correct the input under “{page}”." if page else FIX_INPUT
        for live in (self.live_answer, *self.views.lives.values()):
            live.hold(reason)
        for study in self.studies.values():
            if not reason and study.has_bad_text():
                study.live.hold(FIX_INPUT)
            else:
                study.live.hold(reason)

    def show_problem(self, problem: InputError | None) -> None:
        for form in self.forms:
            form.show_problem(problem)
        self.sidebar.show_problem(problem)

    def _show_engine_problem(self) -> None:
        self.show_problem(self.live_answer.task.problem)

    def edit_or_say(self, key: str, value: object, gesture: object = None) -> None:
        try:
            self.document.edit(key, value, gesture)
        except InputError as error:
            self.notice.emit(error.problem)


class DraftingPanel(Panel):
    """A tab with a table that is edited as a draft. An unfinished one is a marked input, and unsaved work."""

    def add_editor(self, name: str, label: str, editor: DraftEditor, at: int = 0) -> None:
        """`at` is its place in the left pane, which opens on its first page."""
        self._editor = editor
        self.views.left.add_page(name, label, editor, at=at)
        editor.complaint_changed.connect(self.hold_for_bad_text)

    def follow(self, afresh: bool = False) -> None:
        if afresh:
            self._editor.drafts.drop_draft()
        super().follow(afresh)

    def commit_typing(self) -> None:
        super().commit_typing()
        self._editor.commit_typing()

    def has_draft(self) -> bool:
        return self._editor.drafts.fault is not None

    def bad_inputs(self) -> list[QWidget]:
        marked = super().bad_inputs()
        if self.has_draft():
            marked.append(self._editor)
        return marked
