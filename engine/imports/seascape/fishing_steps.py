"""A stock's harvest and its range, from the lengths in a catch or from what else is known of the fishing.

All but a depletion give the spawning potential ratio φ of the fish that are caught. The harvest is the one
that gives that φ under today's reserves and effort, so that displaced effort does not count twice.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import scipy

from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.plots import Axis, Marker, Plot, Role, Series
from engine.base.progress import Update
from engine.base.text import LeftOut, exact, number, percent, rounded
from engine.imports.seascape.catch_lengths import Catch, LengthChoices, LengthTable
from engine.imports.seascape.pipeline import ImportPreview, Pipeline
from engine.models.seascape.geometry.dates import pieces_by_year
from engine.models.seascape.inputs.notes import with_note
from engine.models.seascape.inputs.seascape import FISHING_TOPIC, STOCKS_KEY, HarvestBasis
from engine.models.seascape.solving.stocks import StockAtSea, solved
from engine.numerics.seascape.length_based_spr import (
    DOUBT_IN_LENGTH_INFINITY,
    DOUBT_IN_M_OVER_K,
    Exploitation,
    LengthModel,
)
from engine.seascape_edits import harvest_key, species_names, with_harvest
from engine.session import Session
from engine.species.inputs import Species
from engine.species.life import Life, Schedule
from engine.species.sources import Source

_FACTOR = 1.5  # the doubt in a rate of fishing, either way
_POINTS = 0.1  # and in a depletion
KNOWN = {
    "f": Number(
        label="Fishing mortality (F)",
        help=f"The instantaneous rate a year, where fished. The range is {_FACTOR} times either way.",
        low=0.001,
        high=10,
    ),
    "f_over_m": Number(
        label="Fishing over natural mortality (F/M)",
        help=f"At 1, as many are caught as die naturally. The range is {_FACTOR} times either way.",
        low=0.001,
        high=50,
    ),
    "depletion": Number(
        label="Share of unfished biomass left",
        help=f"Before any reserves: 0.3 is 30%. The range is {100 * _POINTS:g} points either way.",
        low=0.01,
        high=0.99,
    ),
}
LEVELS = {
    "light": (0.65, 0.8, 0.5),
    "heavy": (0.35, 0.5, 0.2),
    "severe": (0.12, 0.2, 0.05),
}  # φ, and its ends
_ENOUGH_FISH = 200
_POOR_FIT = 0.05  # the largest gap between the cumulative shares, if sampling cannot explain it
_NEARLY_FULL = 0.8  # of L∞
_Z_95 = 1.645
_SPR_MEANS = "SPR is the eggs that a recruit lays in its life, as a share of those with no fishing."
_ASSUMES = (
    "It assumes steady recruitment, and a gear that keeps the big fish. Too high an L∞, or a gear that "
    "misses big fish, overstates the fishing and so flatters reserves. Divers' counts are not a catch."
)


class HarvestEstimate(NamedTuple):
    session: Session
    summary: str
    cautions: list[str]
    details: list[str]
    plot: Plot | None = None


def species_of(session: Session, index: int) -> Species:
    return session.seascape.all_stocks[index].species or session.species


def _species_key(session: Session, index: int) -> str:
    return f"{STOCKS_KEY}.{index}.species" if session.seascape.all_stocks[index].species else "species"


def _life_of(session: Session, index: int) -> Life:
    if (life := species_of(session, index).life) is None:
        raise InputError("This needs the species' life history. Give it one, or take it from the library.")
    return life


def _harvest_giving(target: float, result: Callable[[float], float]) -> float:
    """`result` falls from 1 as the harvest grows. If it never reaches the target, the harvest is 1."""
    if result(1) >= target:
        return 1.0
    if result(0) <= target + 1e-9:
        return 0.0
    return float(scipy.optimize.brentq(lambda harvest: result(harvest) - target, 0, 1, xtol=1e-5))


def _biomass_with_no_reserves(stock: StockAtSea, harvest: float) -> float:
    return stock.without_reserves(harvest).biomass.value


def _spr_where_caught(session: Session, index: int, life: Life | None) -> Callable[[float], float]:
    """By the harvest: the mean φ of the pieces of sites, weighted by habitat times share caught."""
    potential, seascape = Schedule.of(life).spawning_potential, session.seascape
    if seascape.sites is None:
        return lambda harvest: float(potential(1 - harvest))
    solution = solved(session.species, seascape)
    by_year = pieces_by_year(seascape, solution.pieces)
    today = by_year[max(year for year in by_year if year <= 0)]

    def spr(harvest: float) -> float:
        fishing = solution.stocks[index].fished(today, harvest).fishing
        weights = fishing.habitat * fishing.caught
        return float(weights @ potential(1 - fishing.caught) / weights.sum()) if weights.any() else 1.0

    if spr(1) == 1:
        raise InputError("Nothing on this map is fished, so no share caught can match. Open some of it.")
    return spr


def _estimate(
    session: Session, index: int, harvests: list[float], basis: HarvestBasis, found: HarvestEstimate
) -> HarvestEstimate:
    """Completes `found` with the best harvest and its two ends, and a note on how they came about."""
    best, low, high = (rounded(one, 3) for one in harvests)
    session = with_harvest(session, harvest_key(session, index), best, low, high, basis)
    summary = (
        f"{found.summary} The share caught is {number(best, 2)} ({number(low, 2)} to {number(high, 2)})."
    )
    if best < high == 1:
        found.cautions.append("The range stops at catching all, though the eggs left could be fewer still.")
    is_named = session.seascape.stocks or session.species.name
    about = f"of {species_names(session)[index] if is_named else 'the species'}"
    text = " ".join((summary, *found.cautions, *found.details))
    left_out = " ".join(one for one in found.details if isinstance(one, LeftOut))
    seascape = with_note(session.seascape, FISHING_TOPIC, text, about, left_out)
    return found._replace(session=session.changed("seascape", seascape), summary=summary)


class _FishingStep:
    role = "fishing"

    def estimate(self, session: Session) -> HarvestEstimate:
        raise NotImplementedError

    def apply(self, session: Session) -> Session:
        return self.estimate(session).session

    def preview(self, pipeline: Pipeline) -> Iterator[Update[ImportPreview]]:
        found = self.estimate(pipeline.base)
        notes = [*(f"▲ {one}" for one in found.cautions), *found.details]
        drawings = {found.plot.title: found.plot} if found.plot else {}
        yield Update(ImportPreview(pipeline.finish(found.session), dict(drawings), found.summary, notes))


@dataclass(frozen=True)
class KnownStep(_FishingStep):
    """`kind` is one of KNOWN, with its value, or one of LEVELS."""

    index: int
    kind: str
    value: float = 0

    def estimate(self, session: Session) -> HarvestEstimate:
        life = species_of(session, self.index).life
        if self.kind == "depletion":
            stock = solved(session.species, session.seascape).stocks[self.index]
            targets = self.value, min(self.value + _POINTS, 1), max(self.value - _POINTS, self.value / 2)
            summary = f"With no reserves, {_with_ends(*targets)} of the unfished biomass is left."
            result: Callable[[float], float] = partial(_biomass_with_no_reserves, stock)
        else:
            result = _spr_where_caught(session, self.index, life)
            if self.kind in LEVELS:
                targets = LEVELS[self.kind]
                summary = f"Assumed to be {self.kind}: an SPR of {_with_ends(*targets)}."
            else:
                mortality = _life_of(session, self.index).mortality
                rate = self.value * (mortality if self.kind == "f_over_m" else 1)
                potential = Schedule.of(life).spawning_potential
                best, most, least = (
                    float(potential(math.exp(-rate * by))) for by in (1, 1 / _FACTOR, _FACTOR)
                )
                targets = best, most, least
                summary = (
                    f"{KNOWN[self.kind].label} is {exact(self.value)}, taken as known within {_FACTOR} times."
                )
        harvests = [_harvest_giving(one, result) for one in targets]
        cautions = []
        if harvests[0] == 1:
            cautions.append(
                f"Even catching all leaves {percent(result(1))}, so the fishing is lighter than stated. "
                "The age at first capture may be too high."
            )
        shares = np.linspace(0, min(1.5 * harvests[2], 1) or 1, 21)
        label = "Biomass with no reserves" if self.kind == "depletion" else "Spawning potential ratio (SPR)"
        plot = Plot(
            f"{label} against the share caught",
            Axis("Share caught"),
            Axis(label, "%", (0, 102)),
            (Series(label, shares, 100 * np.array([result(one) for one in shares])),),
            "" if self.kind == "depletion" else _SPR_MEANS,
            (
                Marker("Share caught", harvests[0], "present"),
                *(Marker("Its range", one, "guide") for one in harvests[1:]),
            ),
        )
        basis: HarvestBasis = "assumed" if self.kind in LEVELS else "converted"
        return _estimate(
            session, self.index, harvests, basis, HarvestEstimate(session, summary, cautions, [], plot)
        )


def _with_ends(best: float, most: float, least: float) -> str:
    return f"{percent(rounded(best, 2))} ({percent(rounded(least, 2))} to {percent(rounded(most, 2))})"


def length_model(life: Life) -> LengthModel:
    if life.length_infinity is None:
        raise InputError('Give the full length L∞, in cm. In a file it is "length_infinity", under "life".')
    if not life.mortality:
        raise InputError("Lengths show fishing only beside natural mortality. Give one above 0.")
    half = life.maturity_length or float(life.length_at(life.maturity))
    most = life.maturity_length_95 or 1.15 * half
    if half >= min(most, life.length_infinity):
        raise InputError(
            f"Half are mature at {number(half)} cm, which must be under both L∞ and the length at which 95% "
            "are. Correct one of them."
        )
    return LengthModel(
        life.length_infinity, life.length_cv, life.mortality / life.growth_k, half, most, life.weight_power
    )


@dataclass(frozen=True)
class LengthsStep(_FishingStep):
    index: int
    table: LengthTable
    choices: LengthChoices
    life: tuple[tuple[str, float | None], ...] = ()  # inputs of the life history that the user gave with it

    def estimate(self, session: Session) -> HarvestEstimate:
        key = _species_key(session, self.index)
        life = Life.from_dict(dict(_life_of(session, self.index)) | dict(self.life))
        species, model = species_of(session, self.index).changed("life", life), length_model(life)
        fit = _Fit(model, self.table.catch(self.choices, species, model.length_infinity, model.longest))
        spr = model.spr(fit.fishing)
        least, most = model.spr_range(fit.catch.edges, fit.catch.counts, fit.fishing)
        cautions = [*fit.catch.cautions, *fit.cautions()]

        to_grow = max(1 - fit.fishing.length_50 / model.length_infinity, 1e-9)
        at_half = int(np.clip(life.t0 - math.log(to_grow) / life.growth_k, 1, life.max_age))
        for age in range(at_half, 0, -1):
            result = _spr_where_caught(session, self.index, life.changed("first_capture", age))
            if result(1) < spr:
                break
        else:
            cautions.append(
                "No share caught gives so low an SPR on this map, so the model's fishing is lighter."
            )
        if age < at_half:
            cautions.append(
                f"No share caught gives this SPR from age {at_half}, so first capture is lowered."
            )
        source = Source(
            name="From the lengths in a catch", note=f"By length-based SPR, from {self.table.name}."
        )
        session = session.changed(key, species.sourced("life.first_capture", age, source))
        session = session.without_range(f"{key}.life.first_capture")

        summary = (
            f"The lengths of {fit.catch.counts.sum():.0f} fish give an SPR of "
            f"{_with_ends(spr, most, least)}, with first capture at age {age}."
        )
        method = (
            f"By length-based SPR, with L∞ {exact(model.length_infinity)} cm, M/k {number(model.m_over_k)} "
            f"and maturity at {number(model.maturity_50)} cm: F/M is {fit.fishing.f_over_m:.2f}, and the "
            f"gear keeps half at {number(fit.fishing.length_50)} cm. The range is a 90% interval, for "
            f"sampling and for doubt of about {_Z_95 * DOUBT_IN_LENGTH_INFINITY:.0%} in L∞ and "
            f"{_Z_95 * DOUBT_IN_M_OVER_K:.0%} in M/k."
        )
        found = HarvestEstimate(session, summary, cautions, [method, _ASSUMES, *fit.catch.notes], fit.plot())
        harvests = [_harvest_giving(one, result) for one in (spr, most, least)]
        return _estimate(session, self.index, harvests, "lengths", found)


@dataclass(frozen=True)
class _Fit:
    model: LengthModel
    catch: Catch

    @cached_property
    def fishing(self) -> Exploitation:
        return self.model.fit(self.catch.edges, self.catch.counts)

    def cautions(self) -> Iterator[str]:
        edges, fish, full = self.catch.edges, self.catch.counts.sum(), self.model.length_infinity
        seen = self.catch.counts.cumsum() / fish
        if fish < _ENOUGH_FISH:
            yield f"There are only {fish:.0f} fish. Measure at least {_ENOUGH_FISH}."
        gap = np.abs(seen - self.model.catch_shares(self.fishing, edges).cumsum()).max()
        if gap > max(_POOR_FIT, 1.36 / math.sqrt(fish)):  # Kolmogorov's 5% level
            yield "The curve fits poorly. Look for mixed gears or units, a strong year class, or a wrong L∞."
        if (largest := edges[1:][seen >= 0.99][0]) < _NEARLY_FULL * full:
            yield (
                f"Nearly all the fish are under {number(largest)} cm, far short of L∞. Either the fishing is "
                "severe, or L∞ is too high, or the gear misses big fish."
            )
        if self.fishing.length_50 > _NEARLY_FULL * full:
            yield "The fish are nearly full-grown before they are caught, so their lengths say little."
        if self.fishing.f_over_m < 0.01:
            yield "The fish are as large as with no fishing. If there is some, L∞ is too low or M/k too high."

    def plot(self) -> Plot:
        edges, counts = self.catch.edges, self.catch.counts
        top = max(self.model.longest, edges[-2]) * 1.02
        edges = np.minimum(edges, top)
        fine = np.linspace(0, top, 61)
        drawn: list[tuple[str, Exploitation, Role]] = [
            ("Fitted", self.fishing, "exact"),
            ("With no fishing", self.fishing._replace(f_over_m=0), "s"),
        ]
        curves = (
            Series(
                name,
                (fine[1:] + fine[:-1]) / 2,
                counts.sum() * self.model.catch_shares(fishing, fine) / np.diff(fine),
                role,
            )
            for name, fishing, role in drawn
        )
        return Plot(
            "Lengths in the catch",
            Axis("Length", "cm"),
            Axis("Fish for each cm of length"),
            (Series.histogram("Measured", edges, counts / np.diff(edges), "guide"), *curves),
            "Fishing thins out the big fish. The further the fitted curve lies left of the unfished one, the "
            f"heavier it is. {_SPR_MEANS}",
            (Marker("L∞", self.model.length_infinity, "present"),),
        )
