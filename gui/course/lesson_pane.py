"""A lesson, a step at a time, beside the live tab."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QLocale, Qt, QTimer, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QButtonGroup, QLineEdit, QPushButton, QRadioButton, QWidget

from engine.base.errors import InputError
from engine.base.text import parse_number
from engine.course.lesson import Lesson, Step
from engine.course.marking import PREDICTIONS, Mark, mark
from engine.session import Session
from gui.jobs.runner import Runner, Task
from gui.widgets.labels import Text
from gui.widgets.layouts import STRETCH, hbox, vbox
from gui.widgets.scrolling import ScrollingArea

_UNIT = re.compile(r"(?<=\d)\s*(%|[^\W\d]{2}.*)$")  # which learners add after the number
_LAYOUT_MS = 30  # for new feedback to take its size


@dataclass
class _Progress:
    predicted: int = -1  # a place in PREDICTIONS, or -1 before the learner has chosen
    typed: str = ""
    mark: Mark | None = None


class LessonPane(QWidget):
    """One step at a time: predict, try, and have the answer checked.

    `learners_session` gives the learner's settings, or None while an input is marked.

    `load` opens a step's settings, unless the user would rather keep their work.
    """

    finished = Signal()
    closed = Signal()

    def __init__(
        self, runner: Runner, learners_session: Callable[[], Session | None], load: Callable[[Session], bool]
    ) -> None:
        super().__init__()
        self._load = load
        self._learners_session = learners_session
        self._steps = list[_Progress]()
        self.index = 0
        self.place = Text(tone="guide")
        self.title = Text(scale=1.2, bold=True)
        self.text = Text()
        self.question = Text()
        self.task_text = Text()
        self.feedback = Text()
        self.choices = QButtonGroup(self)
        self.answer = QLineEdit(maxLength=40)
        self.answer.setAccessibleName("Your answer")
        self.answer.setPlaceholderText("Your answer")
        self.load = QPushButton("Load this step's settings")
        self.check = QPushButton("Check")
        self.hint = QPushButton("Hint")
        self.back = QPushButton("Back")
        self.next = QPushButton("Next")
        self.leave = QPushButton("Close")
        self._trying = QWidget()
        self._lay_out()
        self.task = Task(runner, "Checking your answer", self)
        self.task.updated.connect(self._take)
        self.task.ended.connect(self._ended)
        self.choices.idToggled.connect(self._predict)
        self.load.clicked.connect(lambda: load(self.lesson.before(self.step)))
        self.check.clicked.connect(self._check)
        self.answer.returnPressed.connect(self._check)
        self.hint.clicked.connect(lambda: self._say(self.step.hint or "This step has no hint."))
        self.back.clicked.connect(lambda: self._go(self.index - 1))
        self.next.clicked.connect(lambda: self._go(self.index + 1))
        self.leave.clicked.connect(self._leave)

    def _lay_out(self) -> None:
        choices = [QRadioButton(label) for label in PREDICTIONS]
        for index, choice in enumerate(choices):
            self.choices.addButton(choice, index)
        replies = hbox((self.answer, 1), (self.check, 1), (self.hint, 1))
        vbox(Text("2. Try", bold=True), self.task_text, replies, on=self._trying, margins=0)
        step = self.place, self.title, self.text, self.load
        predicting = Text("1. Predict", bold=True), self.question, *choices
        self._page = ScrollingArea(vbox(*step, *predicting, self._trying, self.feedback, STRETCH, spacing=4))
        self._page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._page.setBackgroundRole(QPalette.ColorRole.Base)
        moves = hbox(self.back, self.next, self.leave)
        vbox((self._page, 1), moves, on=self, margins=(2, 0, 4, 4))

    @property
    def step(self) -> Step:
        return self.lesson.step[self.index]

    def begin(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self._steps = [_Progress() for _ in lesson.step]
        self.show()
        self._go(0, beginning=True)
        self.take_focus()

    def take_focus(self) -> None:
        next(one for one in (self.answer, self.check, self.choices.button(0)) if one.isVisible()).setFocus()

    def _go(self, index: int, beginning: bool = False) -> None:
        if index == len(self._steps):
            self.finished.emit()
            return
        if not self._load(self.lesson.before(self.lesson.step[index])) and not beginning:
            return
        self.task.set_aside()
        self.index = index
        progress = self._steps[index]
        self.place.setText(f"{self.lesson.title}\nStep {index + 1} of {len(self._steps)}")
        self.title.setText(self.step.title)
        self.text.setText(self.step.text)
        self.question.setText(self.step.predict)
        self.task_text.setText(self.step.task)
        self.choices.setExclusive(False)
        for place, choice in enumerate(self.choices.buttons()):
            choice.setChecked(place == progress.predicted)
        self.choices.setExclusive(True)
        self.answer.setText(progress.typed)
        self.answer.setVisible(not self.step.is_goal)
        self.back.setEnabled(index > 0)
        self.next.setText("Next" if index + 1 < len(self._steps) else "Finish")
        self._trying.setVisible(progress.predicted >= 0)  # the task would give the prediction away
        self._take(progress.mark)
        self._page.verticalScrollBar().setValue(0)

    def _predict(self, choice: int, chosen: bool) -> None:
        if chosen:
            self._steps[self.index].predicted = choice
            self._trying.show()

    def _check(self) -> None:
        progress = self._steps[self.index]
        typed = None
        progress.typed = self.answer.text().strip()
        if (settings := self._learners_session()) is None:
            self._say("An input is marked with ▲. Correct it first.", "bad")
            return
        if not self.step.is_goal and progress.typed.lower() != "none":
            try:
                typed = parse_number(_UNIT.sub("", progress.typed), QLocale().decimalPoint())
            except InputError as error:
                self._say(error.problem, "bad")
                return
        self._say("Checking…")
        self.task.start(partial(mark, self.lesson, self.step, settings, progress.predicted, typed))

    def _take(self, mark: Mark | None) -> None:
        self._steps[self.index].mark = mark
        self._say(mark.words if mark else "", "good" if mark and mark.right else "bad")

    def _ended(self) -> None:
        if self.task.problem:
            self._say(self.task.problem.problem, "bad")
        elif self.task.state != "done":
            self._say("")
        if self.task.state != "idle":
            self.task.set_aside()

    def _say(self, text: str, tone: str = "") -> None:
        self.feedback.say(text, tone)
        if text:
            QTimer.singleShot(_LAYOUT_MS, self, lambda: self._page.ensureWidgetVisible(self.feedback))

    def _leave(self) -> None:
        self.task.set_aside()
        self.hide()
        self.closed.emit()
