"""How the long-run population changes with the reserve's length and with the growth rate."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Series
from engine.base.progress import Update, coarse_to_fine
from engine.base.text import number
from engine.models.single.answer import washed_out
from engine.models.single.inputs import OneReserve, ReserveProblem
from engine.models.sweeps import (
    SHORTCUT_GENERATIONS,
    abundance_curves,
    plotted,
    plotted_fate,
    round_up,
    sweep,
)
from engine.models.wording import methods_shown
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import space_free
from engine.numerics.dynamics.orbit_diagram import GENERATIONS, SHOWN, orbits
from engine.numerics.dynamics.time_stepping import EvenCells, cells_needed
from engine.numerics.persistence.dispersal_success import dispersal_success
from engine.numerics.persistence.eigenvalue import reserve_eigenvalue
from engine.numerics.tools.parallel import in_order
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.growth import GROWTH_MODELS
from engine.species.inputs import R0, R0_KEY, Species
from engine.species.kernels import Kernel

WASHOUT_NOTE = " Shortcuts miss wash-out by a current."

_RATES = 400  # in the orbit diagram: about one for each pixel across
_BATCHES = 4  # so that it appears in steps
_MOST_CELLS = 1024  # since every rate is run on all of them


def abundances(problem: ReserveProblem, shortcuts: bool = True) -> tuple[float, ...]:
    """The exact mean, lowest and highest, then with `shortcuts` the means by S and by Ŝ."""
    exact = plotted_fate(problem.fate(ROUGH), problem.length)
    if not shortcuts:
        return exact
    success = dispersal_success(problem.kernel, problem.length)
    maps = (
        space_free(problem.recruitment, one.value, problem.start, SHORTCUT_GENERATIONS)
        for one in (success.s, success.s_hat)
    )
    return *exact, *(by_map.abundance.value * problem.length for by_map in maps)


def abundance_by_length(
    species: Species, single: OneReserve, shortcuts: bool = True
) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, single)
    methods = methods_shown(shortcuts)
    caption = "The species persists where the solid curve is above zero."
    markers = []
    for method, name in methods.items():
        critical = plotted(problem.critical_km(method))
        markers.append(Marker(name, critical, method, finding=f"needs {number(critical)} km"))
    if shortcuts:
        rule = plotted(problem.km_with_eigenvalue(single.required_settlement, "s"))
        markers.append(Marker(f"{single.rule_name}: {number(rule)} km", rule, "rule"))
        caption += " The shortcuts estimate it from the share of larvae kept."
        if washed_out(problem):
            caption += WASHOUT_NOTE
    markers = [marker for marker in markers if not math.isnan(marker.x)]
    top = round_up(max([1.3 * single.length, *(2 * marker.x for marker in markers)]))
    # The corners where the curves leave zero are drawn exactly.
    lengths = np.union1d(np.linspace(0, top, 65), [marker.x for marker in markers])

    def measure(km: float) -> tuple[float, ...]:
        if km == 0:
            return (0.0,) * (2 + len(methods))  # the lowest and highest, and each method's mean
        return abundances(replace(problem, length=km / problem.scale.distance), shortcuts)

    def draw(x: Array, rows: Array) -> Plot:
        return Plot(
            title="Abundance against reserve length",
            x=Axis("Reserve length", "km", span=(0, top)),
            y=Axis("Long-run abundance", "adults"),
            series=abundance_curves(x, rows * problem.scale.abundance, methods.items(), markers),
            markers=(*markers, Marker("This reserve", single.length, "present")),
            pick=Pick(single.key("length")),
            caption=caption,
            hint="Click to try a length.",
        )

    yield from sweep(lengths, measure, draw)


@lru_cache(maxsize=8)
def _grid(kernel: Kernel, length: float, cells: int) -> EvenCells:
    return EvenCells(kernel, Habitat.reserve(length), cells)


@lru_cache(maxsize=64)
def _orbits(grid: EvenCells, model: str, start: float, rates: tuple[float, ...]) -> Array:
    return orbits(grid, [GROWTH_MODELS[model].recruitment(r0) for r0 in rates], start)


def orbit_batches(grid: EvenCells, model: str, start: float, rates: Array) -> Iterator[tuple[slice, Array]]:
    """Interleaved sets of the rates, so that the whole diagram shows early, each with its orbits."""
    count = _BATCHES * (1 if grid.cells <= 256 else 2)
    sets = [slice(first, None, count) for first in coarse_to_fine(count)]
    return zip(
        sets,
        in_order(lambda lanes: _orbits(grid, model, start, tuple(rates[lanes].tolist())), sets),
        strict=True,
    )


def orbit_diagram(species: Species, single: OneReserve) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, single)
    model = GROWTH_MODELS[species.growth.model]
    r0 = problem.recruitment.r0
    eigenvalue = reserve_eigenvalue(problem.kernel, problem.length).value
    top = min(round_up(max(1.03 * model.widest_growth / max(eigenvalue, 1e-9), 1.1 * r0)), R0.high)
    bottom = 1.0 if r0 > 1 else max(0.9 * r0, 0.1)
    log = top > 12
    rates = (np.geomspace if log else np.linspace)(bottom, top, _RATES)
    needed = cells_needed(problem.kernel, problem.length, 6)
    cells = min(max(needed, 96), _MOST_CELLS)
    markers = [Marker("This species", r0, "present")]
    if eigenvalue * top > 1:
        markers.insert(0, Marker(f"Persists above r0 = {number(1 / eigenvalue)}", 1 / eigenvalue, "guide"))
    hint = "Click to try a value."
    if model.recruitment(2).can_overshoot:
        caption = "One dot above a value means steady numbers, two a two-generation cycle, a smear chaos."
    else:
        caption = f"{model.label} crowding always settles."
        hint = f"Choose Ricker or logistic to see cycles and chaos. {hint}"
    if needed > 3 * cells:
        caption += " The reserve is so long that the dots are only approximate."

    totals = np.full((SHOWN, _RATES), np.nan)
    grid = _grid(problem.kernel, problem.length, cells)
    for lanes, run in orbit_batches(grid, model.name, problem.start, rates):
        # Persistence is decided by the growth rate, not by what is left after a fixed time.
        totals[:, lanes] = np.where(rates[lanes] * eigenvalue > 1, run, 0)
        distinct = np.isfinite(totals)
        distinct[2:] &= np.abs(totals[2:] - totals[:-2]) > 1e-5 * totals[2:]
        x = np.broadcast_to(rates, totals.shape)[distinct]
        plot = Plot(
            title="Abundance against offspring per adult (orbit diagram)",
            x=Axis(R0.title, span=(bottom, top), log=log),
            y=Axis("Abundance", "adults"),
            series=(
                Series(
                    f"Generations {GENERATIONS - SHOWN + 1} to {GENERATIONS}",
                    x,
                    totals[distinct] * problem.scale.abundance,
                    style="dots",
                ),
            ),
            markers=tuple(markers),
            pick=Pick(R0_KEY),
            caption=caption,
            hint=hint,
        )
        yield Update(plot, int(np.isfinite(totals[0]).sum()), _RATES)
