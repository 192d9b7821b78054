"""A lesson file. The manual's page on workshops describes the format."""

import os
from dataclasses import replace
from importlib import resources
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from engine.base.disk import read_file
from engine.base.errors import InputError
from engine.base.parameters import Flag, Inputs, Number, Words, at_most
from engine.course.by_name import library_species, practice_map
from engine.course.toml_files import Changes, flattened, parse, with_changes
from engine.session import SHORTCUTS, Display, Session
from engine.settings import SECTION

SUFFIX = ".toml"
MOST_BYTES = 1_000_000
MOST_STEPS = 50
_LINE = Words(label="This", help="", longest=200, needed=True)
_NAME = replace(_LINE, needed=False)
_TEXT = Words(label="This", help="", longest=4000)
_BOUND = Number(label="This", help="", low=-1e15, high=1e15, optional=True)
_SECTION = replace(SECTION, label="The tab")
_Table = Annotated[Changes, BeforeValidator(lambda table: tuple(flattened(table)))]


class Step(Inputs):
    """One predicts what `change` does to `result`, makes it, and gives a number or meets a goal."""

    title: Annotated[str, _LINE] = "Step"
    text: Annotated[str, _TEXT] = ""
    tab: Annotated[str, _SECTION] = ""  # by default the lesson's
    settings: _Table = ()
    show: Annotated[tuple[Annotated[str, _LINE], ...], at_most(10)] = ()
    shortcuts: Annotated[bool, SHORTCUTS] = False  # for this step, even if the lesson hides them
    predict: Annotated[str, _TEXT] = ""
    result: Annotated[str, _LINE] = "growth_rate"
    task: Annotated[str, _TEXT] = ""
    change: _Table = ()
    choose: Annotated[str, _NAME] = ""  # a species of the library, which is chosen before any `change`
    ask: Annotated[str, _LINE] = ""  # the result that is checked, if not `result`
    percent: Annotated[bool, Flag(label="", help="")] = False
    at_least: Annotated[float | None, _BOUND] = None
    at_most: Annotated[float | None, _BOUND] = None
    limit_on: Annotated[str, _NAME] = ""  # a second result, which a goal must keep at or under `limit`
    limit: Annotated[float | None, _BOUND] = None
    hint: Annotated[str, _TEXT] = ""
    why: Annotated[str, _TEXT] = ""

    @property
    def is_goal(self) -> bool:
        return self.at_least is not None or self.at_most is not None

    def tried_on(self, session: Session) -> Session:
        if self.choose:
            session = library_species(self.choose).applied_to(session)
        return with_changes(session, self.change)


class Lesson(Inputs):
    title: Annotated[str, _LINE] = "Lesson"
    tab: Annotated[str, _SECTION] = "single"
    minutes: Annotated[int, Number(label="This", help="", low=1, high=600, whole=True)] = 25
    shortcuts: Annotated[bool, SHORTCUTS] = True  # a lesson that does not say may well refer to them
    map: Annotated[str, _NAME] = ""  # a practice map
    species: Annotated[str, _NAME] = ""  # from the library
    settings: _Table = ()
    step: Annotated[tuple[Step, ...], at_most(MOST_STEPS)] = ()

    @model_validator(mode="after")
    def _can_be_followed(self) -> Self:
        if not self.step:
            raise InputError("A lesson needs at least one [[step]]. Add one.")
        self._groups()
        for number, step in enumerate(self.step, 1):
            try:
                if not (step.predict and step.task and (step.change or step.choose)):
                    raise InputError('It needs "predict", "task" and "change". Add them.')
                if bool(step.limit_on) != (step.limit is not None) or (step.limit_on and not step.is_goal):
                    raise InputError('A limit needs "limit_on", "limit" and a goal. Add what is missing.')
                self.after(step)
            except InputError as error:
                raise InputError(f"Step {number}: {error}") from None
        return self

    def _groups(self) -> dict[str, Inputs]:
        """Those that it takes by name."""
        groups: dict[str, Inputs] = {"seascape": practice_map(self.map)} if self.map else {}
        return groups | ({"species": library_species(self.species).species} if self.species else {})

    def section(self, step: Step) -> str:
        return step.tab or self.tab

    def before(self, step: Step) -> Session:
        section = self.section(step)
        shown = tuple(name if name.startswith("mode.") else f"{section}.{name}" for name in step.show)
        display = Display(tab=section, shown=shown, shortcuts=self.shortcuts or step.shortcuts)
        start: dict[str, Any] = {section: {}, "display": display, **self._groups()}
        return with_changes(with_changes(Session.from_dict(start), self.settings), step.settings)

    def after(self, step: Step) -> Session:
        return step.tried_on(self.before(step))


def load_lesson(path: str | os.PathLike[str]) -> Lesson:
    """Raises InputError."""
    return Lesson.from_dict(parse(read_file(path, MOST_BYTES, "a lesson")))


def course_files() -> list[bytes]:
    """The built-in lessons, in order."""
    folder = resources.files("holdfast_resources") / "lessons"
    return [
        file.read_bytes()
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith(SUFFIX)
    ]


def course() -> list[Lesson]:
    return [Lesson.from_dict(parse(content)) for content in course_files()]


def course_titles() -> list[str]:
    """Quickly, for a menu: checking the lessons would load their maps and the library."""
    return [parse(content)["title"] for content in course_files()]
