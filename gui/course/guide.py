"""The Examples and Course menus, the welcome, and what they do."""

from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple, Protocol

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QWidget

from engine.base.errors import InputError
from engine.course.examples import Example, examples
from engine.course.lesson import SUFFIX, Lesson, course, course_files, course_titles, load_lesson
from engine.library.built_in import built_in
from engine.session import Session
from engine.settings import SECTIONS
from gui.course.banner import Banner, BannerButton
from gui.course.handouts import HandoutWriter
from gui.course.lesson_pane import LessonPane
from gui.jobs.runner import Runner
from gui.panels.panel import Panel
from gui.session.document import Document
from gui.session.files import SessionFiles
from gui.widgets import file_dialogs, messages
from gui.widgets.labels import tooltip
from gui.widgets.menus import Action, MenuEntry, Separator, Submenu, fill_menu


class _Workspace(Protocol):
    def has_draft(self) -> bool: ...
    def show_section(self, section: str) -> None: ...


class Host(Protocol):
    """The window fits this without the course having to import it."""

    document: Document
    runner: Runner
    files: SessionFiles
    banner: Banner

    @property
    def workspace(self) -> _Workspace: ...
    @property
    def panel(self) -> Panel: ...
    def put_beside_tabs(self, pane: QWidget) -> None: ...
    def begin_in_another_window(self, lesson: Lesson) -> None: ...


class _OpenedExample(NamedTuple):
    """An example, kept to tell whether the user has changed it since."""

    example: Example
    session: Session  # as it was opened


class Guide(QObject):
    """Opens examples and lessons, and never loses the learner's own work to them."""

    def __init__(self, window: QWidget, host: Host) -> None:
        super().__init__(window)
        self._window = window
        self._host = host
        self._document = host.document
        self._tried: tuple[str, ...] = ()  # the groups of inputs that the present step lets the learner try
        self._trainers_lesson: Lesson | None = None  # while it is the one in use
        self._loaded: Session | None = None  # as a step loaded it, until another session takes its place
        self._opened: _OpenedExample | None = None  # the last one
        self._document.replaced.connect(self._note_replaced)
        self._document.changed.connect(self._qualify_source)
        host.files.saved.connect(self._note_replaced)
        self._handouts = HandoutWriter(window, host.runner)

    @cached_property
    def pane(self) -> LessonPane:
        pane = LessonPane(self._host.runner, self._learners_session, self._load)
        pane.finished.connect(self._finish)
        pane.closed.connect(self._note_replaced)
        self._host.put_beside_tabs(pane)
        QShortcut(QKeySequence("F6"), pane).activated.connect(self._cross_over)
        return pane

    @cached_property
    def _course(self) -> list[Lesson]:
        return course()

    def example_entries(self) -> list[MenuEntry]:
        groups: dict[str, list[MenuEntry]] = {}
        for one in examples():
            action = Action(
                f"{one.title}: {one.shows}", partial(self.open_example, one), tip=tooltip(one.source)
            )
            groups.setdefault(one.group, []).append(action)
        return [Submenu(title, actions.copy) for title, actions in groups.items()]

    def course_entries(self) -> list[MenuEntry]:
        lessons = [
            Action(f"&{index + 1}. {title}", partial(self._begin_built_in, index))
            for index, title in enumerate(course_titles())
        ]
        return [
            *lessons,
            Separator(),
            Action("&Open a Lesson File…", self._choose_lesson),
            Action("Save a Lesson to &Edit…", self._save_template),
            Separator(),
            Action("Save the &Handout…", partial(self._make_handout, with_answers=False)),
            Action("Save the Answer &Key…", partial(self._make_handout, with_answers=True)),
        ]

    def welcome(self) -> None:
        banner = self._host.banner
        show_section = self._host.workspace.show_section
        questions = QMenu(banner)
        fill_menu(
            questions,
            [Action(model.question, partial(show_section, name)) for name, model in SECTIONS.items()],
        )
        questions.triggered.connect(banner.hide)

        def show_the_map() -> None:
            show_section("seascape")
            banner.say(
                "Reserves on a map", "For your own sea, press Choose… or Import, under Place on the left."
            )

        banner.say(
            "Welcome to Holdfast",
            "Below is a worked example, with illustrative values. Change any input, and the answer follows.",
            [
                BannerButton("Answer a question", questions),
                BannerButton("Work on a map", show_the_map),
                BannerButton("Start the course", lambda: self.begin(self._course[0])),
                BannerButton("Open a file", self._host.files.choose_and_open),
            ],
        )
        banner.buttons[0].setFocus()

    def open_example(self, example: Example) -> None:
        if self._host.files.may_discard():
            self._document.replace(example.session())
            self._host.banner.say("", example.source, about=example)
            self._opened = _OpenedExample(example, self._document.session)
            self._qualify_source()

    def _qualify_source(self) -> None:
        """The user's own values must not pass for published ones."""
        if self._opened and self._host.banner.about is self._opened.example:
            example, opened = self._opened
            same = all(
                self._document.session.value(key) == opened.value(key) for key in ("species", *SECTIONS)
            )
            self._host.banner.title.setText(
                f"{example.title}: {example.shows}."
                if same
                else f"{example.title}, with your changes. The note below is about the original."
            )

    def _begin_built_in(self, index: int) -> None:
        self.begin(self._course[index])

    def begin(self, lesson: Lesson) -> None:
        """Unsaved work stays as it is in this window, and the lesson gets another."""
        self._host.files.about_to_check.emit()
        if not self._is_scratch and (self._document.modified or self._host.workspace.has_draft()):
            self._host.begin_in_another_window(lesson)
            return
        self._trainers_lesson = None if lesson in self._course else lesson
        self.pane.begin(lesson)

    def open_lesson(self, path: Path) -> None:
        try:
            self.begin(load_lesson(path))
        except InputError as error:
            messages.warn(self._window, f"Holdfast cannot open the lesson “{path.name}”.", str(error))

    def _cross_over(self) -> None:
        """The keyboard goes from the lesson to the tab's inputs, or back."""
        if self.pane.isAncestorOf(self._window.focusWidget()):
            next(one for one in self._host.panel.input_chain() if one.isVisible()).setFocus()
        else:
            self.pane.take_focus()

    def _choose_lesson(self) -> None:
        if path := file_dialogs.file_to_open(self._window, "Open a lesson", f"Lessons (*{SUFFIX})"):
            self.open_lesson(path)

    @property
    def _is_scratch(self) -> bool:
        """Whether the session holds only a step's settings and tries, and no work of the learner's own."""
        if self._loaded is None:
            return False
        now, expected = self._document.session, [self._loaded]
        if self._tried:  # a species from the library brings its ranges, which are no work of the learner's
            expected += [
                one.applied_to(self._loaded) for one in built_in() if one.species.name == now.species.name
            ]
        return all(
            any(now.value(name) == one.value(name) for one in expected)
            for name in Session.model_fields
            if name not in self._tried
        )

    def _note_replaced(self) -> None:
        self._loaded = None

    def _load(self, session: Session) -> bool:
        if self._is_scratch or self._host.files.may_discard():
            self._document.replace(session)
            self._loaded = self._document.session
            self._tried = ("species", session.display.tab)
        return self._is_scratch

    def _learners_session(self) -> Session | None:
        self._host.files.about_to_check.emit()
        return None if self._host.panel.has_bad_text() else self._document.session

    def _finish(self) -> None:
        if self._is_scratch:
            self._loaded = self._document.session
            self._tried = ()
        later = [] if self._trainers_lesson else self._course[self._course.index(self.pane.lesson) + 1 :]
        offers = [BannerButton(f"Next: {lesson.title}", partial(self.begin, lesson)) for lesson in later[:1]]
        self._host.banner.say(
            "That is the end of this lesson.", "Try the same steps on a species of your own.", offers
        )

    def _save_template(self) -> None:
        if path := file_dialogs.file_to_save(
            self._window, "Save a lesson to edit", "My lesson", SUFFIX, "Lessons"
        ):
            messages.save_and_say(self._window, path, lambda: course_files()[0])

    def _make_handout(self, with_answers: bool) -> None:
        """For a trainer's own lesson while that is open, and otherwise for the whole course."""
        lessons = [self._trainers_lesson] if self._trainers_lesson and self.pane.isVisible() else self._course
        self._handouts.save(lessons, with_answers)
