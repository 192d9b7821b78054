"""Curves against climate speed and harvest."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import scipy

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Role, Series
from engine.base.progress import Update
from engine.base.text import number
from engine.models.harvest.approximations import FORMULAS
from engine.models.harvest.inputs import HARVEST_KEY, SPEED_KEY, Harvest, HarvestProblem
from engine.models.sweeps import plotted, round_up, sweep
from engine.numerics.moving_habitat.biomass import long_run_biomass
from engine.numerics.moving_habitat.fishery import Fishery
from engine.numerics.moving_habitat.growth_rate import critical_harvest, critical_speed, unfished_growth
from engine.numerics.tools.solver_budgets import CLOSE, ROUGH
from engine.species.inputs import STRONGEST_DRIFT, Species

_VISIBLE_ERROR = 0.03  # a limit that is less sure than this is left off the plot


def speed_axis(problem: HarvestProblem, room: float = 1.05) -> Axis:
    """Up to a round number past where even the unfished stock is left behind."""
    fastest = critical_speed(replace(problem.fishery, harvest=0.0, speed=0.0), ROUGH)
    top = max(room * fastest.value if fastest else 1, 1.05 * problem.fishery.speed, 1e-3)
    return Axis(
        "Climate speed",
        "km a generation",
        span=(0, round_up(min(top, STRONGEST_DRIFT) * problem.scale.distance)),
    )


def steps_along(axis: Axis, count: int) -> Array:
    assert axis.span
    return np.linspace(*axis.span, count)


def here(harvest: Harvest) -> Series:
    return Series("This fishery", np.array([harvest.speed]), np.array([harvest.harvest]), "present", "marks")


def _dispersing(fishery: Fishery, factor: float) -> Fishery:
    """With no management, for a species that disperses this many times as far."""
    kernel = replace(fishery.kernel, drift=fishery.kernel.drift / factor)
    return Fishery(kernel, fishery.recruitment, fishery.length / factor, fishery.speed / factor, 0.0)


def _bearable(rate: float) -> float:
    return math.nan if math.isnan(rate) else 1 - 1 / max(rate, 1)


def limits(species: Species, harvest: Harvest, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    problem = HarvestProblem.of(species, harvest)
    fishery = problem.fishery
    axis = speed_axis(problem, 1.5)
    r0 = problem.fishery.recruitment.r0
    rivals: dict[Role, tuple[float, float]] = {
        "exact": (1, r0),
        "first": (1, 2 * r0),
        "second": (1, math.sqrt(r0)),
        "third": (2, r0),
        "fourth": (0.5, r0),
    }
    names = [
        "This species",
        *(
            f"r0 = {number(rate)}" if far == 1 else f"d = {number(far * problem.scale.distance)} km"
            for far, rate in list(rivals.values())[1:]
        ),
    ]
    formulas = FORMULAS.get(type(fishery.kernel), ()) if shortcuts else ()

    managed = bool(fishery.reserves or fishery.threshold)

    def measure(km: float) -> list[float]:
        moving = replace(
            fishery, speed=km / problem.scale.distance, recruitment=fishery.recruitment._replace(r0=1.0)
        )
        exact = [
            rate * plotted(unfished_growth(_dispersing(moving, far), ROUGH)) for far, rate in rivals.values()
        ]
        near = [
            r0 * formula.eigenvalue(fishery.length, abs(moving.speed - fishery.kernel.drift))
            for formula in formulas
        ]
        most = critical_harvest(replace(fishery, speed=moving.speed, harvest=0.0), ROUGH) if managed else None
        if most is None:
            own = 1.0
        elif most.error < _VISIBLE_ERROR:
            own = most.value
        else:
            own = math.nan
        return [*map(_bearable, exact + near), own]

    def draw(x: Array, rows: Array) -> Plot:
        curves = [Series(name, x, y, role) for name, role, y in zip(names, rivals, rows, strict=False)]
        roles: tuple[Role, Role] = ("s", "s_hat")
        curves += [
            Series(
                formula.label,
                x,
                y,
                role,
                overlay=formula.name,
                help="An approximation by Fuller, Brush and Pinsky, drawn only where it holds.",
            )
            for formula, role, y in zip(formulas, roles, rows[len(rivals) :], strict=False)
            if np.isfinite(y).any()
        ]
        if managed:
            curves.append(Series("With your management", x, rows[-1], "best"))
        return Plot(
            title="Critical harvest against climate speed",
            x=axis,
            y=Axis("Harvest that ends it", span=(-0.02, 1.02)),
            series=(*curves, here(harvest)),
            pick=Pick(SPEED_KEY, y_key=HARVEST_KEY),
            caption="A stock persists below its curve. The others change one trait of the unmanaged stock.",
            hint="Click to try a point.",
        )

    yield from sweep(steps_along(axis, 49), measure, draw)


def _best_distance(fishery: Fishery) -> float:
    """The multiple of its dispersal distance with the largest eigenvalue. 0 if staying put is best."""
    apart = max(abs(fishery.speed - fishery.kernel.drift), 1e-3 * fishery.speed)
    logs = np.linspace(
        math.log(max(apart / 30, fishery.length / 1e4)), math.log(5 * (apart + fishery.length)), 10
    )

    def cost(log_factor: float) -> float:
        return -math.log(unfished_growth(_dispersing(fishery, math.exp(log_factor)), CLOSE).value + 1e-300)

    best = int(np.argmin([cost(at) for at in logs.tolist()]))
    if best == 0:
        return 0.0
    return math.exp(
        scipy.optimize.minimize_scalar(
            cost, bounds=(logs[best - 1], logs[min(best + 1, len(logs) - 1)]), options={"xatol": 0.005}
        ).x
    )


def best_dispersal(species: Species, harvest: Harvest) -> Iterator[Update[Plot]]:
    problem = HarvestProblem.of(species, harvest)
    axis = speed_axis(problem, 1.5)
    plain = replace(problem.fishery, recruitment=problem.fishery.recruitment._replace(r0=1.0))

    def draw(x: Array, rows: Array) -> Plot:
        return Plot(
            title="The dispersal distance that copes best",
            x=axis,
            y=Axis("Dispersal distance", "km"),
            series=(
                Series("Copes best", x, rows[0]),
                Series("This species", x, np.full_like(x, problem.scale.distance), "guide"),
            ),
            markers=(Marker("This speed", harvest.speed, "present"),),
            pick=Pick(SPEED_KEY),
            caption="Long dispersal loses larvae off the ends, and pays only when the habitat moves fast.",
            hint="Click to try a speed.",
        )

    yield from sweep(
        steps_along(axis, 21),
        lambda km: [
            problem.scale.distance * _best_distance(replace(plain, speed=km / problem.scale.distance))
        ],
        draw,
    )


def _biomass_plot(
    problem: HarvestProblem,
    axis: Axis,
    key: str,
    present: float,
    limit: float,
    at: Callable[[float], Fishery],
) -> Iterator[Update[Plot]]:
    ends = [limit] if limit > 0 else []

    def measure(x: float) -> list[float]:
        found = long_run_biomass(at(x), ROUGH)
        full = problem.fishery.length
        trusted = found.biomass.error < 0.1 * max(found.highest, 0.1 * full)
        return [
            value * problem.scale.abundance if trusted else math.nan
            for value in (found.biomass.value, found.catch.value, found.lowest, found.highest)
        ]

    def draw(x: Array, rows: Array) -> Plot:
        biomass, catch, lowest, highest = rows
        swings = (
            [Series("Lowest to highest", x, highest, style="band", y_low=lowest)]
            if (highest > lowest).any()
            else []
        )
        return Plot(
            title=f"Biomass against {axis.label.lower()}",
            x=axis,
            y=Axis("Long-run mean", "adults"),
            series=(Series("Biomass", x, biomass), Series("Catch", x, catch, "catch"), *swings),
            markers=(
                *(Marker(f"Ends at {number(end)}", end, "guide") for end in ends),
                Marker("This fishery", present, "present"),
            ),
            pick=Pick(key),
            caption="The stock persists where the biomass is above zero.",
            hint="Click to try a value.",
        )

    yield from sweep(np.union1d(steps_along(axis, 41), ends), measure, draw)


def biomass_by_speed(species: Species, harvest: Harvest) -> Iterator[Update[Plot]]:
    problem = HarvestProblem.of(species, harvest)
    limit = plotted(critical_speed(problem.fishery, ROUGH), _VISIBLE_ERROR) * problem.scale.distance
    yield from _biomass_plot(
        problem,
        speed_axis(problem),
        SPEED_KEY,
        harvest.speed,
        limit,
        lambda km: replace(problem.fishery, speed=km / problem.scale.distance),
    )


def biomass_by_harvest(species: Species, harvest: Harvest) -> Iterator[Update[Plot]]:
    problem = HarvestProblem.of(species, harvest)
    limit = plotted(critical_harvest(problem.fishery, ROUGH), _VISIBLE_ERROR)
    top = min(round_up(max(1.2 * limit, 1.1 * harvest.harvest)), 1) if limit > 0 else 1
    yield from _biomass_plot(
        problem,
        Axis("Harvest", span=(0, top)),
        HARVEST_KEY,
        harvest.harvest,
        limit,
        lambda share: replace(problem.fishery, harvest=share),
    )
