"""The surveys beside what the model expects in the same years, and whether each reserve is on track."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.caching import shared_property
from engine.base.text import listed, quoted
from engine.models.seascape.future.course import Future
from engine.models.seascape.geometry.geography import OPEN, ground_of, pieces_of, sites_of
from engine.models.seascape.inputs.surveys import Surveys, SurveySeries
from engine.models.seascape.solving.memory import MATRICES
from engine.models.seascape.solving.stocks import Solved, StockAtSea
from engine.numerics.seascape.environmental_noise import no_noise
from engine.numerics.seascape.projection import WITH, WITHOUT, PairedRuns
from engine.numerics.seascape.survey_statistics import NO_TREND, Noise, Observations, Trend
from engine.numerics.seascape.surveys import density_ratios, log_noise

YEARS_FORESEEN = 30  # past year 0 or the last survey, for when it will be possible to tell


class Track(NamedTuple):
    """One species in one reserve, in the years in which any was seen."""

    group: int  # as `Future` counts them
    reserve: str
    years: np.ndarray  # calendar years, in order
    log_ratios: Array
    habitat: Array  # of each of the stock's pieces, that lies in the reserve


class Progress(NamedTuple):
    track: Track
    expected: Array  # logarithms, for every year of the evidence
    starting_ratio: float  # the reserve's constant: how much better than the outside it is by nature
    trend: Trend
    year_of_telling: int | None  # if it is too early


def _log_ratios(series: SurveySeries) -> tuple[np.ndarray, Array]:
    """A zero counts as half the least that was seen there. With zeros on both sides there is no ratio."""
    order = np.argsort(series.years)
    pairs = np.c_[series.inside, series.outside][order]
    seen = pairs.any(axis=1)
    inside, outside = np.where(pairs > 0, pairs, pairs[pairs > 0].min(initial=np.inf) / 2)[seen].T
    return np.array(series.years)[order][seen], np.log(inside) - np.log(outside)


@dataclass(frozen=True, eq=False)
class StockEvidence:
    future: Future
    index: int  # of the stock
    tracks: tuple[Track, ...]
    outside: Array  # the habitat of each of its pieces that the controls stand for
    counted: Array  # what one animal of each age adds to a survey
    years: np.ndarray  # every calendar year that is followed

    @property
    def stock(self) -> StockAtSea:
        return self.future.solution.stocks[self.index]

    @shared_property
    def observations(self) -> Observations:
        return Observations(
            reserve=np.repeat(np.arange(len(self.tracks)), [len(one.years) for one in self.tracks]),
            year=np.concatenate([one.years for one in self.tracks]),
            log_ratio=np.concatenate([one.log_ratios for one in self.tracks]),
            prior_sd=log_noise(self.future.solution.seascape.survey_error),
        )

    def expected(self, last: int, harvest: float | None = None, enforced: Array | float = 1.0) -> Array:
        """[track, year]: the logarithm of the ratio, up to the calendar year `last`. Raises NotSettled.

        `enforced` multiplies the protection of each of the seascape's pieces.
        """
        projection = self.future.projection(self.index, harvest, enforced)
        first = self.future.solution.seascape.year - projection.years_past
        runs = PairedRuns(projection.past or projection, no_noise(max(last - first, 0)), 0)
        habitat = np.array([*(one.habitat for one in self.tracks), self.outside])
        parts = habitat / projection.now.fishing.habitat
        amounts = [self.counted @ runs.after_the_catch()[WITHOUT]]  # for all the years before any reserve
        for year in range(last - first + 1):
            amounts.append(self.counted @ runs.after_the_catch()[WITH])
            runs.run_to(year)
        ratios = density_ratios(parts @ np.transpose(amounts), habitat.sum(axis=1))
        return np.log(ratios[:, np.maximum(self.years[self.years <= last] - first + 1, 0)])

    def when_surveyed(self, expected: Array) -> Array:
        """From [track, year] to an entry for each survey."""
        return expected[self.observations.reserve, self.observations.year - self.years[0]]

    @shared_property
    def _as_given(self) -> Array:
        return self.expected(int(self.years[-1]))

    @shared_property
    def trend_and_noise(self) -> tuple[Trend, Noise]:
        return self.observations.trend(self.when_surveyed(self._as_given))

    @shared_property
    def progress(self) -> list[Progress]:
        _, noise = self.trend_and_noise
        found = []
        for track, expected in zip(self.tracks, self._as_given, strict=True):
            then = expected[track.years - self.years[0]]
            trend = noise.trend(track.years, track.log_ratios, then)
            telling = None
            if trend.standing == "too early":
                to_come = (self.years > track.years[-1]) & (self.years >= self.future.solution.seascape.year)
                years = np.r_[track.years, self.years[to_come]]
                telling = noise.year_of_telling(years, expected[years - self.years[0]], len(track.years))
            found.append(
                Progress(track, expected, float(np.exp((track.log_ratios - then).mean())), trend, telling)
            )
        return found


class Evidence:
    """A seascape's surveys, matched to its reserves and species."""

    def __init__(self, solution: Solved) -> None:
        seascape = solution.seascape
        self.surveys = surveys = seascape.surveys or Surveys()
        years = [seascape.year, *(year for one in surveys.series for year in one.years)]
        self._years = np.arange(min(years), max(years) + YEARS_FORESEEN + 1)
        horizon = {"years": int(self._years[-1]) - seascape.year}
        self._future = Future(solution.asking(seascape.model_copy(update=horizon)))
        self._unused: dict[str, list[str]] = {}  # names, by the reason
        names = solution.names
        for one in surveys.series:
            if one.species not in names:
                self._leave_out("no species here has that name", one.species)
        self.stocks = [found for index, name in enumerate(names) if (found := self._of_stock(index, name))]

    def _leave_out(self, why: str, name: str) -> None:
        self._unused.setdefault(why, []).append(quoted(name))

    def _of_stock(self, index: int, name: str) -> StockEvidence | None:
        solution, surveys = self._future.solution, self.surveys
        stock = solution.stocks[index]
        series = [one for one in surveys.series if one.species == name]
        if not series:
            return None
        if solution.names.count(name) > 1:
            self._leave_out("several species here have that name", name)
            return None
        habitat = solution.now[index].fishing.habitat
        is_own = np.isin(solution.pieces.site, stock.living)
        tracks = []
        for one in series:
            years, log_ratios = _log_ratios(one)
            groups = [group for group, its in enumerate(self._future.names) if its == one.reserve]
            insides = {group: habitat * self._parts(group)[is_own] for group in groups}
            found = [
                Track(group, one.reserve, years, log_ratios, inside)
                for group, inside in insides.items()
                if inside.any()
            ]
            if not groups:
                self._leave_out("no reserve here has that name", one.reserve)
            elif not len(years):
                self._leave_out("none was ever seen", f"{name} in {one.reserve}")
            elif len(found) > 1:
                self._leave_out("several reserves here have that name", one.reserve)
            elif found:
                tracks += found
            else:
                self._leave_out("it is switched off, or has no habitat on the map", one.reserve)
        outside, counted = habitat * self._controls[is_own], _counted(stock, surveys)
        if counted is None:
            self._leave_out("a smallest length needs its full length, L∞, which must be greater", name)
        elif not outside.any():
            self._leave_out("the map has no habitat outside to compare with", name)
        elif tracks:
            return StockEvidence(self._future, index, tuple(tracks), outside, counted, self._years)
        return None

    def _parts(self, group: int) -> Array:
        """Of each of the seascape's pieces."""
        seascape, pieces = self._future.solution.seascape, self._future.solution.pieces
        if group == len(seascape.reserves):
            return 1.0 * ((pieces.reserve == OPEN) & (pieces.protection > 0))
        return np.bincount(*ground_of(seascape, pieces, group), len(pieces.site)).astype(float)

    @shared_property
    def _controls(self) -> Array:
        """Likewise. An outline stands for the open part of the sites that it touches."""
        seascape, pieces = self._future.solution.seascape, self._future.solution.pieces
        ids = {str(one): site for site, one in enumerate(sites_of(seascape).ids)}
        weights = np.full(len(ids), 0.0 if self.surveys.controls else 1.0)
        for name in self.surveys.controls:
            if name in self._future.names[:-1]:
                outline = seascape.reserves[self._future.names.index(name)].model_copy(update={"on": True})
                alone = pieces_of(seascape.model_copy(update={"reserves": (outline,)}))
                weights[alone.site[alone.reserve != OPEN]] = 1
            elif name in ids:
                weights[ids[name]] = 1
            else:
                self._leave_out("that control is neither a site's id nor an outline's name", name)
        return np.asarray(weights[pieces.site] * (pieces.protection == 0))

    def cautions(self) -> Iterator[str]:
        for why, names in self._unused.items():
            yield f"The surveys of {listed(list(dict.fromkeys(names)), 4)} are not used: {why}."
        seascape = self._future.solution.seascape
        if any(seascape.harvest_basis_of(one.index) == "surveys" for one in self.stocks):
            yield "The share caught was fitted to the surveys, so their agreeing is no test of the model."
        fitted = {index for index, zone in enumerate(seascape.reserves) if zone.stated_protection}
        if any(track.group in fitted for one in self.stocks for track in one.tracks):
            yield "The protection was fitted to the surveys, so their agreeing is no test of the model."
        if flat := [
            one.stock.name_in_a_sentence
            for one in self.stocks
            if one.observations.changes and one.trend_and_noise[0] == NO_TREND
        ]:
            yield (
                f"The model expects no change in {listed(flat, 4)} between the years surveyed, so the "
                "surveys cannot test it. Check the reserves' first years, and the share caught."
            )

    @property
    def zeros(self) -> str:
        """A sentence on how they were counted, if there are any."""
        sides = [
            (not a) + (not b)
            for one in self.surveys.series
            for a, b in zip(one.inside, one.outside, strict=True)
        ]
        sentences = (
            (
                sides.count(1),
                "none was seen on one side, which counts as half the least seen at that reserve",
            ),
            (sides.count(2), "none was seen on either side, which gives no ratio"),
        )
        return " ".join(f"In {count} of {len(sides)} surveys {what}." for count, what in sentences if count)


def _counted(stock: StockAtSea, surveys: Surveys) -> Array | None:
    """None if the smallest length cannot be turned into an age."""
    schedule, life = stock.unfished.schedule, stock.species.life
    each = {"spawning": schedule.eggs, "weight": schedule.weights, "number": np.ones(len(schedule.eggs))}
    if not surveys.from_length:
        return each[surveys.counted]
    if not (life and life.length_infinity):
        return None
    is_counted = life.length_at(np.arange(1.0, life.max_age + 1)) >= surveys.from_length
    return each[surveys.counted] * is_counted if is_counted.any() else None


evidence_of = lru_cache(maxsize=2)(Evidence)  # the answer, the plot and a fit all share it
MATRICES.held_by(evidence_of.cache_clear)
