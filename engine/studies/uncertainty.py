"""What a sample of cases says, in words and plots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.plots import Axis, Drawing, Marker, Plot, Series, Table
from engine.base.progress import Update
from engine.base.results import Answer, Result, Verdict
from engine.base.text import exact, number, percent, rounded, uncapitalised
from engine.settings import Settings
from engine.studies.cases import Pinned
from engine.studies.inputs import Uncertainty
from engine.studies.overlay import left_out, with_scenario
from engine.studies.sampling import TriedCases, sample

DRAWINGS = {"chances": "Chances", "histogram": "Histogram", "influence": "Influence", "shares": "Table"}
_WIDEST_MARGIN = 98  # points, times √cases: the 95% margin of a share of one half, 100 × 1.96 × 0.5


@dataclass(frozen=True)
class Findings:
    answer: Answer
    drawings: dict[str, Drawing]  # by the names in DRAWINGS


def study(
    settings: Settings, section: str, uncertainty: Uncertainty, pinned: Sequence[Pinned] = ()
) -> Iterator[Update[Findings]]:
    """The present settings first, then each scenario under the same ranges."""
    total = uncertainty.cases * (1 + len(pinned))
    numbers = settings.numbers_of(section)
    apart = [
        f"{numbers[one.key].label} is now {exact(now)}, outside its range. Check which is right."
        for one in uncertainty.within(settings, section).ranges
        if (now := settings.value(one.key)) is not None and not one.low <= now <= one.high
    ]
    for found in sample(settings, section, uncertainty):
        chances = _chances(found, uncertainty.confidence, settings)
        drawings: dict[str, Drawing] = {
            "chances": chances,
            "histogram": _histogram(found, chances),
            "influence": _influence(found),
            "shares": _shares(found),
        }
        answer = in_words(found, uncertainty)
        findings = Findings(replace(answer, cautions=(*answer.cautions, *apart)), drawings)
        yield Update(findings, found.tried, total)
    for count, one in enumerate(pinned, 1):
        before = chances
        try:
            ours = uncertainty.within(settings, section)
            theirs = ours.carried_over(section, settings, one.settings)
            if uncertainty.within(one.settings, section) != ours or theirs != ours:
                raise InputError("It does not use the same inputs.")
            for found in sample(one.settings, section, uncertainty):
                chances = with_scenario(before, _chances(found, uncertainty.confidence, one.settings), one)
                findings = replace(findings, drawings=drawings | {"chances": chances})
                yield Update(findings, count * uncertainty.cases + found.tried, total)
        except InputError:
            chances = left_out(before, one)
            yield Update(replace(findings, drawings=drawings | {"chances": chances}), total, total)


def on_the_safe_side(found: TriedCases, share: float) -> str:
    """The value that holds in this share of cases, rounded so that it still does."""
    value = found.holding_in(share)
    target = found.target
    if math.isinf(value):
        return "none" if target.low_is_good else "any"
    if value < 1e-4 and target.axis.unit == "%":
        return "0.0001" if target.low_is_good else "0"
    if value == 0:
        return "0"
    power = math.floor(math.log10(value))
    digits = 3 if value < 3 * 10.0**power else 2
    step = 10.0 ** (power - digits + 1)
    steps = math.ceil(value / step - 1e-6) if target.low_is_good else math.floor(value / step + 1e-6)
    return number(steps * step, digits)


def claim_for(found: TriedCases, share: float) -> str:
    """What holds in this share of cases, such as "48 km is enough"."""
    unit = found.target.axis.unit
    value = f"{on_the_safe_side(found, share)}{'' if unit == '%' else ' '}{unit}".rstrip()
    return found.target.claim.format(value)


def _claim(found: TriedCases, share: float) -> str:
    claim = claim_for(found, share)
    return f"{claim[0].upper()}{claim[1:]} in {percent(share)} of cases."


def in_words(found: TriedCases, uncertainty: Uncertainty) -> Answer:
    target = found.target
    share = uncertainty.confidence
    count = len(found.values)
    worst = math.inf if target.low_is_good else 0.0
    hopeless = float(np.mean(found.values == worst)) if target.hopeless else 0.0
    value = found.holding_in(share)
    succeeds = float(found.succeeds.mean())
    sentences = [f"{target.success} in {percent(succeeds)} of cases."]
    if hopeless and value == worst:
        headline = f"In {percent(hopeless)} of cases {target.hopeless}" + (
            f", so nothing covers {percent(share)}." if hopeless < 1 else "."
        )
        if lower := next((one for one in (0.8, 0.75, 0.5, 0.25) if one <= 1 - hopeless), 0):
            sentences.insert(0, _claim(found, lower))
    elif math.isinf(value):
        headline = f"In {percent(float(np.isinf(found.values).mean()))} of cases {target.unlimited}."
    else:
        headline = _claim(found, share)
        if hopeless:
            sentences.append(f"In {percent(hopeless)} {target.hopeless}, and those are counted.")
    influences = found.influences
    if influences is not None and not influences.any():
        sentences.append(f"{target.axis.label} is the same in every case.")
    elif influences is not None and len(influences) > 1:
        sentences.append(f"What matters most: {found.declared[int(influences.argmax())].label}.")
    if found.tried < uncertainty.cases:
        headline = f"So far: {uncapitalised(headline)}"
    sentences.append(
        f"From {count} cases, so shares are good to about {number(_WIDEST_MARGIN / count**0.5, 1)} points."
    )
    cautions = []
    if found.refusals:
        cautions.append(
            f"{len(found.refusals)} of {found.tried} cases were left out as impossible. {found.refusals[0]}"
        )
    if found.unsolved:
        cautions.append(
            f"{found.unsolved} of {found.tried} cases were left out: the solver did not converge."
        )
    verdict: Verdict = "good" if succeeds >= share else "unsure" if succeeds >= 0.5 else "bad"
    results = {
        "value": Result(target.axis.label, value if math.isfinite(value) else None, target.axis.unit),
        "succeeds": Result(target.success, succeeds),
        "hopeless": Result(target.hopeless, hopeless),
    }
    return Answer("unsure" if cautions else verdict, headline, " ".join(sentences), tuple(cautions), results)


def _chances(found: TriedCases, confidence: float, settings: Settings) -> Plot:
    target = found.target
    ordered = np.sort(found.values)
    finite = ordered[np.isfinite(ordered)]
    markers = []
    if math.isfinite(value := found.holding_in(confidence)):
        name = f"{percent(confidence)}: {on_the_safe_side(found, confidence)} {target.axis.unit}"
        markers.append(Marker(name.rstrip(), value, "guide"))
    if target.present:
        name, key = target.present
        markers.append(Marker(name, target.scale * settings.value(key), "present"))
    if target.name == "growth_rate":
        markers.append(Marker("Persists above", 1, "present"))
    axis = _axis(target.axis, np.r_[finite, [marker.x for marker in markers]])
    assert axis.span
    picked = np.unique(np.r_[axis.span, finite[:: len(finite) // 400 + 1], finite[-1:]])
    below, up_to = (np.searchsorted(ordered, picked, side) / len(ordered) for side in ("left", "right"))
    x, y = np.repeat(picked, 2), 100 * np.c_[below, up_to].ravel()
    caption = f"Up: the share of cases in which {target.claim.format('this')}."
    if len(finite) < len(ordered):
        caption += f" In the rest, {target.hopeless if target.low_is_good else target.unlimited}."
    return Plot(
        title=f"{target.axis.label}: the share of cases covered",
        x=axis,
        y=Axis("Cases covered", "%", span=(0, 102)),
        series=(Series("Cases covered", x, y if target.low_is_good else 100 - y),),
        markers=tuple(markers),
        caption=caption,
    )


def _axis(axis: Axis, values: Array) -> Axis:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if low > 0 and high > 20 * low and axis.unit != "%":
        return replace(axis, span=(low / 1.2, high * 1.2), log=True)
    margin = 0.05 * ((high - low) or high or 1)
    return replace(axis, span=(max(low - margin, 0), high + margin))


def _histogram(found: TriedCases, chances: Plot) -> Plot:
    assert chances.x.span
    edges = (np.geomspace if chances.x.log else np.linspace)(*chances.x.span, 25)
    finite = found.values[np.isfinite(found.values)]
    shares = 100 * np.histogram(finite, edges)[0] / len(found.values)
    beyond = 1 - len(finite) / len(found.values)
    meaning = found.target.hopeless if found.target.low_is_good else found.target.unlimited
    caption = "Taller means more common."
    if beyond > 0:
        caption += f" Not drawn: the {percent(beyond)} in which {meaning}."
    return replace(
        chances,
        title=f"{found.target.axis.label} across the cases",
        y=Axis("Cases", "%"),
        series=(Series.histogram("Cases", edges, shares),),
        caption=caption,
    )


def _influence(found: TriedCases) -> Plot:
    influences = found.influences
    caption = "A longer bar means that knowing this input better would narrow the answer more."
    if influences is None:
        influences = np.full(len(found.declared), np.nan)
        caption = "There are too few cases to rank the inputs."
    elif len(influences) > 1 and 0 < influences.sum() < 0.9:
        rest = percent(rounded(1 - influences.sum(), 2))
        caption += f" The other {rest} comes from inputs acting together, or abruptly."
    order = np.argsort(-influences, kind="stable")
    return Plot(
        title="Which input matters most",
        x=Axis("Share of the variation in the answer", "%", span=(0, 102)),
        y=Axis("", categories=tuple(found.declared[i].label for i in order)),
        series=(
            Series("Influence", 100 * influences[order], np.arange(len(order), dtype=float), style="bars"),
        ),
        caption=caption,
    )


def _shares(found: TriedCases) -> Table:
    return Table(
        title="Values by the share of cases covered",
        headings=("Cases covered (%)", found.target.axis.title),
        rows=tuple(
            (exact(share), on_the_safe_side(found, share / 100)) for share in (10, 25, 50, 75, 90, 95, 99)
        ),
        caption="Each value is rounded toward the safe side.",
    )
