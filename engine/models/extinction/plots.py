"""Plots of risk, and of the runs behind it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Role, Series
from engine.base.progress import Update
from engine.base.text import grouped, number
from engine.models.extinction.answer import UNFINISHED, counted
from engine.models.extinction.inputs import FOUNDERS_KEY, LENGTH_KEY, Extinction, ExtinctionProblem
from engine.models.sweeps import plotted, round_up, sweep
from engine.models.wording import EXACT, methods_shown
from engine.numerics.extinction.colony import MOST_FOUNDERS
from engine.numerics.extinction.exact_risk import exact_recursion, exact_risks
from engine.numerics.extinction.risk_curve import branching_risks, risk_curve
from engine.numerics.extinction.simulation import simulate, simulate_totals, trajectory
from engine.numerics.persistence.eigenvalue import reserve_eigenvalue
from engine.numerics.tools.solver_budgets import CLOSE, ROUGH
from engine.species.inputs import Species

_RUNS = 200  # enough to place the 5% and 95% bands
_SAMPLES = 4  # runs drawn singly
_GONE = 0.5  # where a lost population is drawn: zero has no place on a logarithmic axis
_MOST_DOTS = 30_000  # so that the plot redraws promptly
_YEARS_ONLY_RUNS = 20_000  # a margin under one percentage point
_LARGEST_DRAWN_ERROR = 0.01  # in a risk: more would show
_BY_FOUNDERS = CLOSE._replace(year_sequences=2048)  # a mean time divides by a risk, so ROUGH is too noisy


def _risk_plot(title: str, inputs: Extinction, series: list[Series], caption: str) -> Plot:
    if inputs.goal:
        series = [
            *series,
            Series("Your goal", np.array([0.0, inputs.generations]), np.full(2, 100 * inputs.goal), "guide"),
        ]
    return Plot(
        title,
        Axis("Generation", span=(0, inputs.generations)),
        Axis("Risk of extinction by then", "%"),
        tuple(series),
        caption,
    )


def _curve(name: str, risks: Array, role: Role) -> Series:
    return Series(name, np.arange(len(risks), dtype=float), 100 * risks, role)


def risk_over_time(species: Species, inputs: Extinction, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    problem = ExtinctionProblem.of(species, inputs)
    colony = problem.colony
    s, s_hat = problem.retentions
    title = "Risk of extinction over time"
    s_name = "S" if inputs.retention is None else "measured"
    caption = "The simulation converges on the exact curve."
    if shortcuts:
        title += ", by four methods"
        caption += " The shortcuts ignore where individuals are."
    if colony.varies:  # a first look, from a small sample of years
        first = _curve(EXACT, exact_risks(colony, ROUGH).curve, "exact")
        yield Update(_risk_plot(title, inputs, [first], caption), 0, inputs.replicates)
    curves = [_curve(EXACT, exact_risks(colony).curve, "exact")]
    if shortcuts:
        curves += [
            _curve(f"Branching, {s_name}", branching_risks(colony, s).curve, "s"),
            _curve("Branching, Ŝ", branching_risks(colony, s_hat).curve, "s_hat"),
        ]
    yield Update(_risk_plot(title, inputs, curves, caption), 0, inputs.replicates)
    if shortcuts:
        total_s, total_s_hat = (
            simulate_totals(colony, retention, inputs.replicates, inputs.extinct_below).curve
            for retention in (s, s_hat)
        )
        curves += [
            _curve(f"Total alone, {s_name}", total_s, "fourth"),
            _curve("Total alone, Ŝ", total_s_hat, "third"),
        ]
    for tally in simulate(colony, inputs.replicates):
        low, high = tally.band
        if tally.reads_low:
            caption = f"{UNFINISHED} Its band allows for them."
        simulated = replace(
            _curve("Simulated", tally.curve, "present"), finding=f"{grouped(str(tally.runs))} runs"
        )
        band = replace(simulated, y=100 * high, style="band", y_low=100 * low)
        yield Update(
            _risk_plot(title, inputs, [*curves, band, simulated], caption),
            tally.runs,
            inputs.replicates,
        )


def sources_of_chance(species: Species, inputs: Extinction) -> Iterator[Update[Plot]]:
    colony = ExtinctionProblem.of(species, inputs).colony
    eigenvalue = reserve_eigenvalue(colony.kernel, colony.length).value
    runs = _YEARS_ONLY_RUNS if colony.varies else 1
    years_only = simulate_totals(colony, eigenvalue, runs, inputs.extinct_below, demographic=False)
    curves = [
        _curve("Both", exact_risks(colony).curve, "exact"),
        _curve("Luck of individuals only", exact_risks(colony.averaged()).curve, "second"),
        _curve("Luck of the years only", years_only.curve, "fourth"),
    ]
    caption = "Demographic chance (births and settling) against environmental chance (good and bad years)."
    if not colony.varies:
        caption += " Add a second year type to part them."
    yield Update(_risk_plot("Sources of chance compared", inputs, curves, caption))


def risk_by_length(species: Species, inputs: Extinction, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    problem = ExtinctionProblem.of(species, inputs)
    now = inputs.founders
    methods = methods_shown(shortcuts)
    found = ((method, name, plotted(problem.critical_km(method))) for method, name in methods.items())
    markers = [
        Marker(f"{name}: critical {number(km)} km", km, method) for method, name, km in found if km > 0
    ]
    top = round_up(max([1.3 * inputs.length, *(2 * marker.x for marker in markers)]))
    others = [count for count in (1, 10, 100, 1000) if not 0.5 < count / now < 2][:3]
    roles: dict[int, Role] = dict(zip((now, *others), ("first", "second", "third", "fourth"), strict=False))

    def measure(km: float) -> list[float]:
        risks = exact_risks(replace(problem.colony, length=km / problem.scale.distance), ROUGH)
        accurate = risks.recursion.error < _LARGEST_DRAWN_ERROR
        return [100 * risks.with_founders(count) if accurate else math.nan for count in roles]

    def draw(x: Array, rows: Array) -> Plot:
        curves = [
            Series(f"{grouped(str(count))} {counted(count, 'founder')}", x, y, role)
            for (count, role), y in zip(roles.items(), rows, strict=True)
        ]
        goal = [Series("Your goal", x, np.full_like(x, 100 * inputs.goal), "guide")] if inputs.goal else []
        return Plot(
            title="Risk against reserve length",
            x=Axis("Reserve length", "km", span=(0, top)),
            y=Axis("Risk within the horizon", "%", span=(-2, 103)),
            series=(*curves, *goal),
            markers=(*markers, Marker("This reserve", inputs.length, "present")),
            pick=Pick(LENGTH_KEY),
            caption="A small population needs far more than the critical length.",
            hint="Click to try a length.",
        )

    yield from sweep(np.linspace(0.005, 1, 65) * top, measure, draw)


def time_by_founders(species: Species, inputs: Extinction) -> Iterator[Update[Plot]]:
    colony = ExtinctionProblem.of(species, inputs).colony
    top = min(max(1000, 2 * inputs.founders), MOST_FOUNDERS)
    # The mesh's error is for the present founders only.
    recursion = replace(exact_recursion(colony, CLOSE), error=0.0)

    def measure(count: float) -> list[float]:
        risks = risk_curve(recursion, replace(colony, founders=int(count)), _BY_FOUNDERS)
        return [plotted(risks.mean_time, 0.5), 100 * risks.final.value]

    def draw(x: Array, rows: Array) -> Plot:
        times, risks = rows
        return Plot(
            title="Time to extinction against founders",
            x=Axis("Founders", span=(0.9, 1.1 * top), log=True),
            y=Axis("Mean time to extinction", "generations", span=(0, 1.03 * inputs.generations)),
            second_y=Axis("Risk within the horizon", "%", span=(0, 103)),
            series=(
                Series("Mean time", x, times, "first", "joined"),
                Series("Risk (right)", x, risks, "second", on_second_axis=True),
            ),
            markers=(Marker("Your founders", inputs.founders, "present"),),
            pick=Pick(FOUNDERS_KEY, whole=True),
            caption="The time counts only populations that die out within the horizon.",
            hint="Click to try a number.",
        )

    yield from sweep(np.union1d(np.geomspace(1, top, 25).round(), [inputs.founders]), measure, draw)


def trajectories(species: Species, inputs: Extinction) -> Iterator[Update[Plot]]:
    colony = ExtinctionProblem.of(species, inputs).colony
    x = np.arange(inputs.generations + 1.0)
    runs = []
    for index in range(_RUNS):
        runs.append(np.maximum(trajectory(colony, index).sizes, _GONE))
        if len(runs) % 20 == 0:
            lowest, low, middle, high, highest = np.quantile(
                runs, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0, method="nearest"
            )
            series = (
                Series("Middle run", x, middle),
                Series("Middle 50% and 90%", x, highest, style="band", y_low=lowest, part="Middle 90%"),
                Series("Middle 50% and 90%", x, high, style="band", y_low=low, part="Middle 50%"),
                *(
                    Series(f"Runs 1 to {_SAMPLES}", x, run, "present", "thin", part=f"Run {n}")
                    for n, run in enumerate(runs[:_SAMPLES], 1)
                ),
            )
            caption = (
                f"{len(runs)} simulated populations. Those on the floor, below 1, have died out. "
                "Nothing limits growth."
            )
            axes = Axis("Generation", span=(0, inputs.generations)), Axis("Individuals", log=True)
            yield Update(Plot("Population trajectories", *axes, series, caption), len(runs), _RUNS)


def individuals(species: Species, inputs: Extinction) -> Iterator[Update[Plot]]:
    problem = ExtinctionProblem.of(species, inputs)
    most = min(max(_MOST_DOTS // inputs.generations, 20), 300)
    sizes, places = trajectory(problem.colony, inputs.sample_run - 1, most)
    generation, _ = alive = np.nonzero(np.isfinite(places))
    caption = (
        f"This run ends with {number(sizes[-1]) if sizes[-1] > 99 else int(sizes[-1])}."
        if sizes[-1]
        else f"This run dies out in generation {np.argmin(sizes)}."
    )
    if sizes.max() > most:
        caption += f" At most {most} a generation are drawn."
    yield Update(
        Plot(
            title="One run's individuals along the reserve",
            x=Axis("Generation", span=(-0.5, inputs.generations + 0.5)),
            y=Axis("Position in the reserve", "km", span=(0, inputs.length)),
            series=(
                Series(
                    "Individuals",
                    generation.astype(float),
                    places[alive] * problem.scale.distance,
                    style="dots",
                ),
            ),
            caption=caption,
        )
    )
