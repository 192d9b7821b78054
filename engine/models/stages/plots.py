"""Plots of a life cycle in one reserve."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.film import Film
from engine.base.plots import Axis, Marker, Pick, Plot, Reserve, Series
from engine.base.progress import Update
from engine.base.text import number, percent
from engine.models.stages.answer import NOT_UNIQUE
from engine.models.stages.inputs import FERTILITY, FERTILITY_KEY, LENGTH_KEY, Stages, StagesProblem
from engine.models.sweeps import HEADROOM, plotted, round_up, sweep
from engine.models.wording import DRAG_HINT, methods_shown
from engine.numerics.stages.growth_rate import stage_growth
from engine.numerics.stages.life_cycle import Elasticities, space_free_growth
from engine.numerics.stages.long_run import staged_long_run
from engine.numerics.stages.time_stepping import StageGrid, even_start, stage_cells
from engine.numerics.tools.perron import is_cyclic
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species

_MOST_ROWS = 14  # of bars whose labels can still be read
_MOST_VALUES = 8_000_000  # in a film


def _by_stage(stages: Stages, x: Array, ys: Array) -> tuple[Series, ...]:
    return tuple(
        Series(name, x, y, stage=(index, len(ys)))
        for index, (name, y) in enumerate(zip(stages.names, ys, strict=True))
    )


def profile(species: Species, stages: Stages) -> Iterator[Update[Plot]]:
    problem = StagesProblem.of(species, stages)
    count = len(stages.names)
    steps = stages.generations + 1
    cells, too_few = stage_cells(problem.cycle, problem.length, 200, 500)
    grid = StageGrid(problem.cycle, problem.length, problem.crowding, cells)
    state = even_start(problem.cycle, problem.start, cells)
    shown = np.unique(
        np.linspace(0, cells - 1, min(_MOST_VALUES // (count * steps), 3000 // count + 30))
        .round()
        .astype(int)
    )
    x = (grid.centres[shown] - problem.length / 2) * problem.scale.distance
    run = np.empty((count, steps, len(shown)))
    half_view = round_up(0.68 * stages.length)
    film = Film(stages.generations, is_cyclic(problem.cycle.matrix()), "Year")
    note = " The reserve is so long that this run is only approximate." if too_few else ""
    for year in range(steps):
        run[:, year] = state[:, shown] * problem.scale.capacity
        grid.advance(state, 1)
        if year % 20 == 19 or year == steps - 1:
            plot = Plot(
                title="Each stage along the coast",
                x=Axis("Distance from the reserve's centre", "km", span=(-half_view, half_view)),
                y=Axis("Density", "per km", span=(0, HEADROOM * float(run[:, : year + 1].max()))),
                series=_by_stage(stages, x, run[:, : year + 1]),
                reserve=Reserve(stages.length, LENGTH_KEY),
                film=film,
                caption=f"One curve for each stage. The reserve is shaded.{note}",
                hint=DRAG_HINT,
            )
            yield Update(plot, year + 1, steps)


def abundance_by_length(species: Species, stages: Stages, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    problem = StagesProblem.of(species, stages)
    methods = methods_shown(shortcuts)
    found = ((method, name, plotted(problem.critical_km(method))) for method, name in methods.items())
    markers = [Marker(f"{name}: needs {number(km)} km", km, method) for method, name, km in found if km > 0]
    top = round_up(max([1.3 * stages.length, *(2.5 * marker.x for marker in markers)]))

    def measure(km: float) -> list[float]:
        if km == 0 or (markers and markers[0].role == "exact" and km <= markers[0].x):
            return [0.0] * len(stages.names)
        fate = staged_long_run(
            problem.cycle, km / problem.scale.distance, problem.crowding, problem.start, ROUGH
        )
        trusted = fate.total.error < 0.1 * max(fate.total.value, 0.1 * km / problem.scale.distance)
        return (fate.by_stage * (problem.scale.abundance if trusted else math.nan)).tolist()

    def draw(x: Array, rows: Array) -> Plot:
        return Plot(
            title="Each stage's abundance against reserve length",
            x=Axis("Reserve length", "km", span=(0, top)),
            y=Axis("Long-run abundance", "individuals"),
            series=_by_stage(stages, x, rows),
            markers=(*markers, Marker("This reserve", stages.length, "present")),
            pick=Pick(LENGTH_KEY),
            caption="The species persists where the curves are above zero.",
            hint="Click to try a length.",
        )

    yield from sweep(np.union1d(np.linspace(0, top, 41), [marker.x for marker in markers[:1]]), measure, draw)


def critical_length_by_fecundity(
    species: Species, stages: Stages, shortcuts: bool = True
) -> Iterator[Update[Plot]]:
    problem = StagesProblem.of(species, stages)
    methods = methods_shown(shortcuts)
    now = stages.fecundity_multiplier
    lifetime = replace(problem.cycle, fertility=1.0).lifetime_offspring
    least = 1 / lifetime if 1 / FERTILITY.high < lifetime < 1 / FERTILITY.low else math.nan
    multipliers = (now if math.isnan(least) else least) * (1 + np.geomspace(0.02, 20, 33))
    span = (min(0.8 * multipliers[0], 0.8 * now), max(multipliers[-1], 1.2 * now))
    markers = [Marker(f"Declines below {number(least)}", least, "guide")] if least > 0 else []

    def measure(multiplier: float) -> list[float]:
        trial = replace(problem, cycle=replace(problem.cycle, fertility=multiplier))
        return [plotted(trial.critical_km(method, ROUGH)) for method in methods]

    def draw(x: Array, rows: Array) -> Plot:
        curves = (Series(name, x, y, method) for (method, name), y in zip(methods.items(), rows, strict=True))
        return Plot(
            title="Length needed against fecundity",
            x=Axis(FERTILITY.label, span=span, log=True),
            y=Axis("Length needed", "km", log=True),
            series=(*curves, Series("This reserve", np.array(span), np.full(2, stages.length), "present")),
            markers=(*markers, Marker("This species", now, "present")),
            pick=Pick(FERTILITY_KEY),
            caption="A reserve above the solid curve is long enough. 1 is the Offspring table as it is.",
            hint="Click to try a value.",
        )

    yield from sweep(np.union1d(multipliers, np.geomspace(multipliers[-1], span[1], 6)), measure, draw)


def _bars(
    title: str,
    axis: str,
    caption: str,
    name_rows: Callable[[Sequence[str]], Sequence[str]],
    stages: Stages,
    here: Array | None,
    anywhere: Array | None,
) -> Plot:
    """Shares as rows of bars: the largest, in their own order, if there are too many.

    `name_rows` makes the rows' names from those of the stages.
    """
    if here is None:
        return Plot(title, Axis(axis, "%", span=(0, 100)), Axis("", categories=("",)), (), NOT_UNIQUE)
    largest = np.sort(np.argsort(-here, kind="stable")[:_MOST_ROWS])
    rows = np.arange(len(largest), dtype=float)
    whole = name_rows(stages.names)
    short = name_rows([_short(name) for name in stages.names])
    y = Axis(
        "",
        categories=tuple(whole[i] for i in largest),
        category_labels=tuple(f"{short[i]}: {percent(here[i])}" for i in largest),
        users_names=(*stages.names, *map(_short, stages.names)),
    )
    series = [Series("In this reserve", 100 * here[largest], rows, style="bars")]
    if anywhere is not None:
        series.append(Series("With no losses", 100 * anywhere[largest], rows, "present", "marks"))
    more = f" Only the {_MOST_ROWS} largest are shown." if len(here) > _MOST_ROWS else ""
    span = (0, HEADROOM * max(float(one.x.max()) for one in series))
    return Plot(title, Axis(axis, "%", span=span), y, tuple(series), caption + more)


def _short(name: str) -> str:
    return name if len(name) <= 16 else name[:15] + "…"


def stable_stages(species: Species, stages: Stages) -> Iterator[Update[Plot]]:
    problem = StagesProblem.of(species, stages)
    here = stage_growth(problem.cycle, problem.length)
    anywhere = space_free_growth(problem.cycle, 1.0)
    caption = "The share of each stage that the population settles into while it is rare."
    yield Update(
        _bars(
            "Stable stage mix",
            "Share of all individuals",
            caption,
            list,
            stages,
            here.stable_stages,
            anywhere.stable_stages,
        )
    )


def elasticities(species: Species, stages: Stages) -> Iterator[Update[Plot]]:
    problem = StagesProblem.of(species, stages)
    survivals = np.argwhere(np.transpose(stages.survival)).tolist()  # each is a column and a row
    births = np.argwhere(np.transpose(stages.fecundity)).tolist()

    def rates(names: Sequence[str]) -> list[str]:
        surviving = [
            f"{names[column]}, staying" if row == column else f"{names[column]}, to {names[row]}"
            for column, row in survivals
        ]
        return surviving + [f"{names[column]}, offspring" for column, _ in births]

    def of_each_rate(found: Elasticities | None) -> Array | None:
        if found is None:
            return None
        return np.array(
            [found.survival[row, column] for column, row in survivals]
            + [found.fecundity[row, column] for column, row in births]
        )

    here = of_each_rate(stage_growth(problem.cycle, problem.length).elasticities)
    anywhere = of_each_rate(space_free_growth(problem.cycle, 1.0).elasticities)
    caption = (
        "Each rate's part in the growth rate. At 30%, raising that rate by 10% raises growth by about 3%."
    )
    yield Update(
        _bars("What matters most (elasticities)", "Elasticity", caption, rates, stages, here, anywhere)
    )
