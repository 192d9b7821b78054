"""A printable handout, and its answer key, made from lessons."""

from collections.abc import Iterator, Sequence

from engine.base.about import VERSION
from engine.base.progress import Update
from engine.base.text import exact
from engine.course.lesson import Lesson, Step
from engine.course.marking import CHANGES, PREDICTIONS, shown, solution
from engine.report.contents import Block, Bullets, Heading, Report


def handout(lessons: Sequence[Lesson], with_answers: bool) -> Iterator[Update[Report | None]]:
    """None until it is whole."""
    blocks: list[Block] = [
        "Open each lesson from the Course menu. At each step, load its settings, predict, and then try."
    ]
    done = 0
    total = sum(len(lesson.step) for lesson in lessons)
    for count, lesson in enumerate(lessons, 1):
        blocks += [
            Heading(f"Lesson {count}. {lesson.title}", 1, new_page=count > 1),
            f"About {lesson.minutes} minutes.",
        ]
        for number, step in enumerate(lesson.step, 1):
            blocks.append(Heading(f"{number}. {step.title}"))
            blocks += _answers(lesson, step) if with_answers else _questions(step)
            yield Update(None, done := done + 1, total)
    title = "Holdfast course: " + ("answer key" if with_answers else "handout")
    yield Update(Report(title, f"Holdfast {VERSION}", tuple(blocks), verbatim=True))


def _questions(step: Step) -> list[Block]:
    choices = "Circle one: " + " / ".join(CHANGES)
    line = "Your settings" if step.is_goal else "Your answer"
    return [
        step.text,
        Bullets((f"Predict: {step.predict}", choices, f"Try: {step.task}", f"{line}: {'_' * 40}")),
    ]


def _answers(lesson: Lesson, step: Step) -> list[Block]:
    known = solution(lesson, step)
    answer = ""
    if step.is_goal:
        labels = lesson.after(step).inputs_of(lesson.section(step))
        values = (
            f"{labels[key].label} {exact(value)} {labels[key].unit}".rstrip()
            for key, value in step.change
            if key in labels and isinstance(value, int | float)
        )
        example = " and ".join(values)
        answer = f"For example, {example} gives " if example else "One solution gives "
    old, new = (one.text(3) if step.ask else shown(step, one) for one in (known.before, known.after))
    lines = (
        f"{step.predict} {PREDICTIONS[known.prediction]}: from {old} to {new}.",
        f"{step.task} {answer or 'Answer: '}{shown(step, known.asked)}.",
        f"Hint: {step.hint}",
    )
    return [Bullets(lines), step.why]
