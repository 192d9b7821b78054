"""A tab's answer, with the share of cases across the ranges in which it holds."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from engine.base.errors import InputError
from engine.base.progress import Update, finished
from engine.base.results import AcrossRanges, Answer, Result
from engine.base.text import number_beside, percent, uncapitalised
from engine.settings import SECTIONS, Settings
from engine.studies.design.answer import with_design
from engine.studies.inputs import Uncertainty
from engine.studies.sampling import FEWEST_SHOWN, TriedCases, sample
from engine.studies.uncertainty import claim_for

T = TypeVar("T")

_WAITING = AcrossRanges("Trying cases across the ranges…", {})
_NOT_TRIED = AcrossRanges("The ranges take long on this map. Choose Uncertainty to try them.", {})
_HEAD_START = 1  # seconds of the answer's own work, before costly cases begin
_STEPS = 1000  # of progress, for each of the answer and the cases


@dataclass
class _Stream(Generic[T]):
    """Work that takes turns with other work."""

    updates: Iterator[T]
    latest: T
    seconds: float = 0.0
    ended: bool = False

    def advance(self) -> None:
        began = time.monotonic()
        try:
            self.latest = next(self.updates)
        except StopIteration:
            self.ended = True
        self.seconds += time.monotonic() - began


def answer_across_ranges(
    settings: Settings, section: str, uncertainty: Uncertainty, sparing: bool = False
) -> Iterator[Update[Answer]]:
    """The plain verdict first. The rest of the answer and the cases then take turns, as either may be slow.

    With no range that this section uses, it is the model's own answer. If `sparing`, as after every edit, a
    model whose cases are costly tries only as many as it can afford, and gives its answer a head start.
    """
    updates = SECTIONS[section].answer(settings.species, settings.value(section))
    if not uncertainty.within(settings, section).ranges:
        yield from updates
        return
    plain = _Stream(updates, next(updates))
    affordable = SECTIONS[section].affordable_cases if sparing else None
    most = affordable(settings.value(section)) if affordable else uncertainty.cases
    head_start = _HEAD_START if affordable else 0
    cases = _Stream(_summaries(settings, section, uncertainty, most), Update(_WAITING, 0))
    while not (plain.ended and cases.ended):
        done = sum(_STEPS * one.done // max(one.total, 1) for one in (plain.latest, cases.latest))
        yield Update(
            _joined(plain.latest.value, cases.latest.value, uncertainty.confidence), done, 2 * _STEPS
        )
        if cases.ended or (not plain.ended and plain.seconds <= cases.seconds + head_start):
            plain.advance()
        else:
            cases.advance()


def whole_answer(settings: Settings, section: str, uncertainty: Uncertainty) -> Answer:
    """For the command line and the report: across the ranges, and with any design. Raises InputError."""
    return with_design(
        finished(answer_across_ranges(settings, section, uncertainty)), settings, section, uncertainty
    )


def _summaries(
    settings: Settings, section: str, uncertainty: Uncertainty, most: int
) -> Iterator[Update[AcrossRanges]]:
    if most < FEWEST_SHOWN:
        yield Update(_NOT_TRIED)
        return
    caveat = ""
    if most < uncertainty.cases:
        fewer = 2 ** int(math.log2(most))  # such a number of cases is the most evenly spread
        caveat = f" That is from {fewer} cases."
        uncertainty = uncertainty.changed("cases", fewer)
    try:
        for found in sample(settings, section, uncertainty):
            summary = AcrossRanges(
                _sentence(found, uncertainty) + caveat, _results(found, uncertainty.confidence)
            )
            yield Update(summary, found.tried, uncertainty.cases)
    except InputError as error:  # the plain answer stands, whatever is wrong with the ranges
        yield Update(AcrossRanges(f"The ranges could not be tried. {error.problem}", {}))


def _joined(answer: Answer, across: AcrossRanges, confidence: float) -> Answer:
    verdict = answer.verdict
    success = across.results.get("success_share")
    if success and success.value is not None:
        holds = success.value if verdict == "good" else 1 - success.value
        if holds < confidence and not math.isclose(holds, confidence):
            verdict = "unsure"
    return replace(answer, verdict=verdict, across_ranges=across)


def _sentence(found: TriedCases, uncertainty: Uncertainty) -> str:
    target = found.target
    confidence = uncertainty.confidence
    success = float(found.succeeds.mean())
    value = found.holding_in(confidence)
    if target.hopeless and value == (math.inf if target.low_is_good else 0):
        limit = f"{target.hopeless} in {_cases(float(np.mean(found.values == value)), confidence)}"
    elif math.isinf(value):
        limit = f"{target.unlimited} in {_cases(float(np.isinf(found.values).mean()), confidence)}"
    else:
        limit = f"{claim_for(found, confidence)} in {percent(confidence)} of cases"
    opening = "Across the ranges" if found.tried == uncertainty.cases else "Across the ranges so far"
    sentence = f"{opening}, {uncapitalised(target.success)} in {_cases(success, confidence)}; {limit}."
    if left_out := found.tried - len(found.values):
        sentence += f" That leaves out {left_out} of {found.tried} cases with no answer."
    return sentence


def _cases(share: float, confidence: float) -> str:
    """Never rounded across the confidence, which would contradict the sign."""
    if share == 0:
        return "no case"
    if share == 1:
        return "every case"
    if share != confidence and percent(share) == percent(confidence):
        return f"{number_beside(100 * share, 100 * confidence)}% of cases"
    return f"{percent(share)} of cases"


def _results(found: TriedCases, confidence: float) -> dict[str, Result]:
    """In the units of the section's own results."""
    target = found.target
    value = found.holding_in(confidence) / target.scale
    label = f"{target.axis.label}, to cover {percent(confidence)} of cases"
    if math.isinf(value):
        meaning = target.hopeless if target.low_is_good else target.unlimited
        covering = Result(label, None, note=f"In too many cases {meaning}.")
    else:
        covering = Result(label, value, target.axis.unit if target.scale == 1 else "")
    return {
        "success_share": Result(f"{target.success}, share of cases", float(found.succeeds.mean())),
        "covering_value": covering,
        "cases_answered": Result("Cases with an answer", len(found.values)),
    }
