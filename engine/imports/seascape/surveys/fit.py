"""Fitting the fishing, or else the protection, to the surveys.

The expected ratios are worked out for a few values and interpolated between them. The best value has the
greatest likelihood, and its range holds 90% of the probability, with all values equally likely beforehand.
"""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.errors import InputError
from engine.base.progress import Update
from engine.base.text import number, percent, rounded
from engine.models.seascape.future.evidence import StockEvidence, evidence_of
from engine.models.seascape.future.survey_results import in_words
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.notes import with_note
from engine.models.seascape.inputs.seascape import HARVEST_KEY, RESERVES_KEY, STOCKS_KEY
from engine.models.seascape.inputs.surveys import SURVEYS_KEY
from engine.models.seascape.solving.stocks import solved
from engine.numerics.seascape.survey_statistics import COVERED, best_and_interval
from engine.numerics.tools.settling import NotSettled
from engine.session import Session
from engine.studies.inputs import MOST_RANGES, Range
from engine.studies.sampling import RANGES_KEY

# "fishing" spares any harvest that came from lengths, and "harvest" replaces those too.
Fitted = Literal["fishing", "harvest", "protection"]

_HARVESTS = 0.95 * np.linspace(0, 1, 16) ** 2  # the ratios change most under light fishing
_ENFORCED = np.linspace(0, 1, 9)
_CANDIDATES = 951
_NEXT_TO_NONE = 0.005
_TOO_WIDE, _TOO_LOOSE = 0.3, 4  # an interval with both this width and this ratio of its ends tells nothing
_AS_LIKELY = 1.35  # a fall in the log likelihood: half the 90% point of χ² with one degree of freedom
_CAUSES = (
    "Likely causes are poaching, fish that roam across the boundary, or a change in the fishing or the "
    "sea that reached both sides."
)


class Fit(NamedTuple):
    session: Session  # as it was, if nothing could be fitted
    sentences: tuple[str, ...]  # the first is the surveys' verdict before the fit


class Estimate(NamedTuple):
    best: float
    low: float
    high: float
    why_not: str  # it must not be used

    def in_words(self, show: Callable[[float], str]) -> str:
        return (
            f"{show(self.best)}, and {percent(COVERED)} likely between {show(self.low)} and {show(self.high)}"
        )


def fitted(session: Session, what: Fitted = "fishing") -> Iterator[Update[Fit | None]]:
    """None until it is done. Raises InputError."""
    try:
        evidence = evidence_of(solved(session.species, session.seascape))
        if not evidence.stocks:
            raise InputError(
                " ".join(evidence.cautions()) or "There are no surveys. Import some.", SURVEYS_KEY
            )
        before, sentences = in_words(evidence), []
        stocks = [one for one in evidence.stocks if one.observations.changes]
        if stocks and what == "protection":
            session, sentence = _with_protection(session, stocks)
            sentences.append(sentence)
        for done, one in enumerate(stocks if what != "protection" else ()):
            yield Update(None, done, len(stocks))
            session, sentence = _with_harvest(session, one, what == "harvest")
            sentences.append(sentence)
    except NotSettled:
        raise InputError("The solver did not converge, so nothing was fitted.", SURVEYS_KEY) from None
    yield Update(Fit(session, (before, *(sentences or ["Nothing was fitted."]))))


def _estimate(
    stocks: list[StockEvidence],
    present: float,
    tried: Array,
    expected: Callable[[StockEvidence, float], Array],
) -> Estimate:
    values = np.linspace(tried[0], tried[-1], _CANDIDATES)
    curves = [
        scipy.interpolate.PchipInterpolator(
            tried, [one.when_surveyed(expected(one, value)) for value in tried]
        )
        for one in stocks
    ]
    pairs = [(one.observations, curve) for one, curve in zip(stocks, curves, strict=True)]
    logs = np.sum([seen.log_likelihoods(curve(values)) for seen, curve in pairs], 0)
    best, low, high = best_and_interval(values, logs)
    # The interval leaves out the ends, such as full enforcement, even if all values are equally likely.
    may_stand = low <= present <= high or logs.max() - np.interp(present, values, logs) < _AS_LIKELY
    standings = [seen.trend(curve(best))[0].standing for seen, curve in pairs]
    why_not = ""
    if high - low > _TOO_WIDE and high > _TOO_LOOSE * low and may_stand:
        why_not = "the surveys cannot yet tell one value from another."
    elif best < _NEXT_TO_NONE:
        why_not = f"the surveys show no effect of the reserves. {_CAUSES} Or it is unfished."
    elif (tried is _HARVESTS and best == tried[-1]) or 2 * standings.count("ahead") > len(pairs):
        why_not = "the reserves gained more than any likely fishing explains. Something else may favour them."
    elif 2 * standings.count("behind") > len(pairs):
        why_not = f"no value explains the surveys. {_CAUSES}"
    return Estimate(best, low, high, why_not)


def harvest_estimate(found: StockEvidence) -> Estimate:
    last = int(found.observations.year.max())
    return _estimate([found], found.stock.harvest, _HARVESTS, lambda one, tried: one.expected(last, tried))


def _with_value(session: Session, key: str, best: float, low: float, high: float) -> Session:
    ranges = [one for one in session.uncertainty.ranges if one.key != key]
    low, high = rounded(low, 3), rounded(high, 3)
    if low < high:
        ranges.append(Range.from_dict({"key": key, "low": low, "high": high}))
    return session.changed(key, rounded(best, 3)).changed(RANGES_KEY, ranges)


def _noting(session: Session, topic: str, text: str, about: str = "") -> Session:
    return session.changed("seascape", with_note(session.seascape, topic, text, about))


def _with_harvest(session: Session, found: StockEvidence, over_lengths: bool) -> tuple[Session, str]:
    name, seascape = found.stock.name, session.seascape
    if seascape.harvest_basis_of(found.index) == "lengths" and not over_lengths:
        return (
            session,
            f"{name}: the share caught is from lengths, so it is kept. Fit the protection.",
        )
    estimate = harvest_estimate(found)
    if estimate.why_not:
        return session, f"{name}: the share caught is kept, as {estimate.why_not}"
    key = f"{STOCKS_KEY}.{found.index}.harvest" if seascape.stocks else HARVEST_KEY
    session = _with_value(session, key, *estimate[:3]).changed(f"{key}_basis", "surveys")
    words = (
        f"by the surveys, the share caught is {estimate.in_words(lambda value: number(value, 2))}. That "
        "takes the protection as given: poaching would look just like light fishing."
    )
    return _noting(session, "Fishing", words, f"of {name}"), f"{name}: {words}"


def _with_protection(session: Session, stocks: list[StockEvidence]) -> tuple[Session, str]:
    """One share of the stated protection is enforced, in all the named reserves that were surveyed."""
    zones = session.seascape.reserves
    surveyed = sorted({track.group for one in stocks for track in one.tracks} - {len(zones)})
    if not surveyed:
        return session, "The protection is kept, as only that of named reserves can be fitted."
    pieces = stocks[0].future.solution.pieces
    is_surveyed = np.isin(pieces.reserve, surveyed)
    if sites_of(session.seascape).column("protection")[pieces.site[is_surveyed]].any():
        return session, "The protection is kept, as sites in the surveyed reserves also have their own."
    stated = [zone.stated_protection or zone.protection for zone in zones]
    now = np.array(
        [one.protection / full if one.protection else 1 for one, full in zip(zones, stated, strict=True)]
    )

    def expected(one: StockEvidence, share: float) -> Array:
        enforced = np.where(is_surveyed, share / now[pieces.reserve], 1)
        return one.expected(int(one.observations.year.max()), None, enforced)

    estimate = _estimate(stocks, float(now[surveyed].mean()), _ENFORCED, expected)
    if estimate.why_not:
        return session, f"The protection is kept, as {estimate.why_not}"
    keys = {index: f"{RESERVES_KEY}.{index}.protection" for index in surveyed}
    has_room = len({*keys.values(), *(one.key for one in session.uncertainty.ranges)}) <= MOST_RANGES
    shares = estimate[:3] if has_room else (estimate.best,) * 3
    for index, key in keys.items():
        session = _with_value(session, key, *(stated[index] * share for share in shares))
        session = session.changed(f"{RESERVES_KEY}.{index}.stated_protection", stated[index])
    words = (
        f"by the surveys, the share of it that is enforced is {estimate.in_words(percent)}, in the surveyed "
        "reserves. That takes the fishing as given."
    )
    if not has_room:
        words += " They are too many to be given a range each."
    return _noting(session, "Protection", words), f"Protection: {words}"
