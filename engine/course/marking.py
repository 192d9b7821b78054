"""Checking a learner's prediction and answer. No answer is stored: the engine works each one out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.progress import Update
from engine.base.results import Result
from engine.base.text import number, quoted, rounded, uncapitalised
from engine.course.lesson import Lesson, Step
from engine.models.seascape.inputs.design import DESIGN_VIEW
from engine.session import Display, Session, run
from engine.settings import Settings
from engine.studies.sweep import result_of

CHANGES = ("rises", "falls", "stays the same", "no longer exists")
_RISES, _FALLS, _STAYS, _VANISHES = range(len(CHANGES))
PREDICTIONS = tuple(f"It {change}" for change in CHANGES)
_OWN_GOAL = "extinction.goal"  # it helps to find an answer, and changes no risk
_ON_THE_MAP = {
    "seascape.sites": "The habitat",
    "seascape.reserves": "A reserve",
    "seascape.stocks": "A species",
}
_OF_THE_SEARCH = "best_"  # how the names of a design's results start
_SEARCHES_KEPT = 4
_PERCENT_DIGITS = 2  # as the answer's sentence gives them
_CLOSE_ENOUGH = 0.03  # relative, so that an answer may be rounded, or read off a plot


@dataclass(frozen=True)
class AnswerKey:
    before: Result
    after: Result
    asked: Result

    @property
    def prediction(self) -> int:
        """The right one, as a place in PREDICTIONS."""
        if self.after.value is None:
            return _VANISHES
        old, new = self.before.value, self.after.value
        if old is None:
            return _RISES  # from no length being enough, to some
        noise = (self.before.error or 0) + (self.after.error or 0) + 1e-6 * abs(old)
        if abs(new - old) <= noise:
            return _STAYS
        return _FALLS if new < old else _RISES


@dataclass(frozen=True)
class Mark:
    right: bool
    words: str


@lru_cache(maxsize=_SEARCHES_KEPT)
def _all_results(session: Session, section: str) -> Mapping[str, Result]:
    """With those of any design. Its search takes seconds, and a learner may check many times."""
    return run(session)[section].results


def _result(session: Session, section: str, name: str) -> Result:
    if not name.startswith(_OF_THE_SEARCH) and (found := result_of(session, section, name)):
        return found
    results = _all_results(session.only([section], Display()), section)
    if name in results:
        return results[name].as_read()
    raise InputError(
        f"The lesson asks for {quoted(name)}, which is no result here. {suggestion(name, results)}"
    )


def solution(lesson: Lesson, step: Step) -> AnswerKey:
    section = lesson.section(step)
    after = lesson.after(step)
    before = _result(lesson.before(step), section, step.result)
    changed = _result(after, section, step.result)
    return AnswerKey(before, changed, _result(after, section, step.ask) if step.ask else changed)


def shown(step: Step, result: Result) -> str:
    if _is_share(step, result) and result.value is not None:
        return f"{number(100 * result.value)}%"
    return result.text(3)


def _is_share(step: Step, result: Result) -> bool:
    """Whether it is to be given as a percentage, and is not one already."""
    return step.percent and result.unit != "%"


def meets_goal(step: Step, result: Result) -> bool:
    low, high = step.at_least, step.at_most
    return (
        result.value is not None
        and (low is None or result.value >= low)
        and (high is None or result.value <= high)
    )


def mark(
    lesson: Lesson, step: Step, settings: Session, predicted: int, typed: float | None
) -> Iterator[Update[Mark]]:
    """`settings` are the learner's, and `typed` is their number if the step asks for one."""
    section = lesson.section(step)
    known = solution(lesson, step)
    if step.is_goal:
        if strays := _strays(lesson, step, settings):
            yield Update(
                Mark(False, f"{strays[0]} is not as this step sets it. Load its settings, and try again.")
            )
            return
        theirs = _result(settings, section, step.ask or step.result)
        right = meets_goal(step, theirs)
        words = f"With your settings, {uncapitalised(theirs.label)} is {shown(step, theirs)}."
        if step.limit is not None:
            limited = _result(settings, section, step.limit_on)
            right = right and limited.value is not None and limited.value <= step.limit
            words += f" {limited.plain_label}: {limited.text(3)}."
    else:
        value = known.asked.value
        scaled = None if typed is None else typed / (100 if _is_share(step, known.asked) else 1)
        margin = _CLOSE_ENOUGH * abs(value or 0) + (known.asked.error or 0)
        as_said = rounded(value, _PERCENT_DIGITS) if value and known.asked.unit == "%" else value
        right = scaled in (value, as_said) or (
            scaled is not None and value is not None and abs(scaled - value) <= margin
        )
        words = f"It is {shown(step, known.asked)}." if right else "That is not the value."
    if not right:
        yield Update(Mark(False, f"Not yet. {words} {step.hint}".strip()))
        return
    guess = "As you predicted" if predicted == known.prediction else "Unlike your prediction"
    outcome = f"{known.after.plain_label} {CHANGES[known.prediction]}"
    yield Update(Mark(True, f"Right. {words} {guess}, {uncapitalised(outcome)}.\n\n{step.why}".strip()))


def _strays(lesson: Lesson, step: Step, settings: Settings) -> list[str]:
    """The labels of what the learner has changed, apart from what the step leaves to them."""
    start, section = lesson.before(step), lesson.section(step)
    searches = (step.ask or step.result).startswith(_OF_THE_SEARCH)
    fixed = {
        key: declared.label
        for key, declared in start.inputs_of(section).items()
        if not declared.beside or (searches and declared.beside == DESIGN_VIEW)
    }
    if section == "seascape":
        fixed |= _ON_THE_MAP
    free = [_OWN_GOAL, *(key for key, _ in step.change)]
    return [
        label
        for key, label in fixed.items()
        if not any(f"{one}.".startswith(f"{key}.") for one in free)
        and not (step.choose and key.startswith("species."))
        and _differs(settings, start, key)
    ]


def _differs(settings: Settings, start: Settings, key: str) -> bool:
    try:
        return bool(settings.value(key) != start.value(key))
    except AttributeError:  # the learner has removed its group
        return True
