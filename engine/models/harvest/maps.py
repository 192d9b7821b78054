"""Maps over climate speed and harvest, and kinds of management compared."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Facets, Field, Pick, Plot, Series, Table
from engine.base.progress import Update, coarse_to_fine
from engine.base.text import number, percent
from engine.models.harvest.curves import here, speed_axis, steps_along
from engine.models.harvest.inputs import HARVEST_KEY, MAP, SPEED_KEY, Harvest, HarvestProblem, presets
from engine.models.sweeps import nearest_done, round_up
from engine.numerics.moving_habitat.biomass import (
    HARVESTS,
    HarvestColumn,
    harvest_column,
    long_run_biomass,
    map_is_rough,
)
from engine.numerics.moving_habitat.fishery import Fishery, ReserveRow
from engine.numerics.moving_habitat.growth_rate import (
    critical_harvest,
    critical_speed,
    fished_growth,
    unfished_growth,
)
from engine.numerics.tools.parallel import in_order
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species

_SPEEDS = 26  # columns of a map: 25 equal steps, which fall on round speeds


class _Map:
    """Columns that arrive in any order. Until it has its own, a speed shows its nearest neighbour's."""

    def __init__(self, problem: HarvestProblem, fishery: Fishery, highest: float) -> None:
        self._problem = problem
        self._fishery = replace(fishery, harvest=0.0)
        self._highest = highest
        self._axis = speed_axis(problem)
        self._speeds = steps_along(self._axis, _SPEEDS)
        self._harvests = HARVESTS * highest
        self._columns: dict[int, HarvestColumn] = {}

    def columns(self) -> Iterator[int]:
        """Computes them, and counts those that are done."""

        def compute(index: int) -> HarvestColumn:
            speed = float(self._speeds[index]) / self._problem.scale.distance
            return harvest_column(replace(self._fishery, speed=speed), self._highest)

        order = coarse_to_fine(_SPEEDS)
        for index, found in zip(order, in_order(compute, order), strict=True):
            self._columns[index] = found
            yield len(self._columns)

    def _values(self, name: str) -> Array:
        nearest = nearest_done(self._columns, _SPEEDS)
        return np.array([getattr(self._columns[index], name) for index in nearest])

    def _shown(self, kind: str) -> Array:
        if not kind.startswith("synergy"):
            return self._values(kind)
        both = self._values("biomass")
        fished = both[:1]
        shifted = both[:, :1]
        calm = both[0, 0]
        if kind == "synergy":
            return fished + shifted - calm - both
        return fished * shifted / calm - both if calm else np.full_like(both, np.nan)

    def _extinction_line(self) -> Series:
        """Where the growth rate is 1: along each column, and along the top and bottom rows."""
        done = sorted(self._columns)
        excess = np.array([self._columns[index].growth for index in done]) - 1
        speeds = self._speeds[done]
        points = [
            (speed, at)
            for speed, row in zip(speeds, excess, strict=True)
            for at in _crossings(self._harvests, row)
        ]
        points += [(at, self._harvests[row]) for row in (-1, 0) for at in _crossings(speeds, excess[:, row])]
        x, y = np.array(sorted(points, key=lambda point: point[0])).reshape(-1, 2).T
        return Series("Dies out beyond", x, y, "best")

    def plot(self, harvest: Harvest, title: str, caption: str = "", hint: str = "") -> Plot:
        half_x = self._speeds[1] / 2
        half_y = self._harvests[1] / 2
        values = self._shown(harvest.map) * self._problem.scale.abundance
        gone = self._values("growth") <= 1
        if map_is_rough(self._fishery):
            caption += " The habitat is so long that this is only approximate."
        return Plot(
            title=title,
            x=replace(self._axis, span=(-half_x, self._speeds[-1] + half_x)),
            y=Axis("Harvest", span=(-half_y, self._highest + half_y)),
            field=Field(
                MAP.option(harvest.map).label,
                "adults",
                self._speeds,
                self._harvests,
                values,
                gone,
                "Stock gone",
            ),
            series=(self._extinction_line(), here(harvest)),
            pick=Pick(SPEED_KEY, y_key=HARVEST_KEY),
            caption=caption,
            hint=hint,
        )


def _crossings(x: Array, y: Array) -> list[float]:
    return [
        float(x[i] + (x[i + 1] - x[i]) * y[i] / (y[i] - y[i + 1]))
        for i in np.flatnonzero((y[:-1] > 0) != (y[1:] > 0))
    ]


def _highest(problem: HarvestProblem) -> float:
    """The top of the harvest axis: all of it, unless the stock is gone long before."""
    fishery = problem.fishery
    best = max(
        unfished_growth(replace(fishery, speed=speed), ROUGH).value
        for speed in (0.0, max(fishery.kernel.drift, 0.0))
    )
    return min(round_up(max(1.8 * (1 - 1 / max(best, 1.01)), 1.1 * fishery.harvest)), 1.0)


def stress_map(species: Species, harvest: Harvest) -> Iterator[Update[Plot]]:
    problem = HarvestProblem.of(species, harvest)
    found = _Map(problem, problem.fishery, _highest(problem))
    option = MAP.option(harvest.map)
    for done in found.columns():
        title = f"{option.label} against climate speed and harvest"
        yield Update(found.plot(harvest, title, option.help, "Click to try a point."), done, _SPEEDS)


def _strategies(problem: HarvestProblem, harvest: Harvest) -> tuple[dict[str, Fishery], str]:
    """By name, and a sentence on what they are."""
    own = problem.fishery
    unmanaged = replace(problem.fishery, threshold=0.0, reserves=None)
    calm = long_run_biomass(replace(unmanaged, harvest=0.0, speed=0.0), ROUGH).biomass.value / own.length
    threshold = own.threshold or float(np.nan_to_num(calm / 2)) or 0.1
    designs = {f"{name} reserves": ReserveRow(one.width, one.period) for name, one in presets(1.0).items()}
    found = {"No management": unmanaged, "Threshold rule": replace(unmanaged, threshold=threshold)}
    found |= {name: replace(unmanaged, reserves=design) for name, design in designs.items()} | {
        "Your own": own
    }
    small, large = (
        f"{number(one.width)} km every {number(one.period)}"
        for one in presets(problem.scale.distance).values()
    )
    effort = "is" if harvest.displaced else "is not"
    return (
        found,
        f"Threshold: {number(threshold * problem.scale.capacity)} per km. Reserves: {small}, "
        f"or {large}. Fishing {effort} pushed outside.",
    )


def management_maps(species: Species, harvest: Harvest) -> Iterator[Update[Facets]]:
    problem = HarvestProblem.of(species, harvest)
    strategies, meaning = _strategies(problem, harvest)
    maps = {name: _Map(problem, fishery, _highest(problem)) for name, fishery in strategies.items()}
    for done, *_ in zip(*(one.columns() for one in maps.values()), strict=True):
        plots = tuple(one.plot(harvest, name) for name, one in maps.items())
        yield Update(
            Facets(
                "Management compared",
                plots,
                f"Across: climate speed (km a generation). Up: harvest. {meaning}{plots[0].caption}",
            ),
            done,
            _SPEEDS,
        )


def management_table(species: Species, harvest: Harvest) -> Iterator[Update[Table]]:
    problem = HarvestProblem.of(species, harvest)
    strategies, meaning = _strategies(problem, harvest)
    rows: list[tuple[str, ...]] = []
    for name, fishery in strategies.items():
        now = long_run_biomass(fishery)
        most = critical_harvest(fishery)
        fastest = critical_speed(fishery)
        amounts = (
            number(value * problem.scale.abundance)
            for value in (now.biomass.value, now.lowest, now.catch.value)
        )
        limits = (
            percent(most.value) if most else "no limit",
            number(fastest.value * problem.scale.distance) if fastest else "fails",
        )
        rows.append((name, "yes" if fished_growth(fishery).value > 1 else "no", *amounts, *limits))
        headings = ("Management", "Keeps up", "Biomass", "Lowest", "Catch", "Harvest limit", "Speed limit")
        caption = f"All at your speed and harvest. The speed limit is in km a generation. {meaning}"
        yield Update(Table("Management compared", headings, tuple(rows), caption), len(rows), len(strategies))
