"""One run in three acts: unfished, then fished, then fished while the habitat moves."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.film import Film
from engine.base.plots import Axis, Marker, Plot, Series
from engine.base.progress import Update
from engine.models.film import new_film
from engine.models.harvest.inputs import Harvest, HarvestProblem
from engine.numerics.moving_habitat.growth_rate import unfished_growth
from engine.numerics.moving_habitat.time_stepping import MovingPatch
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species

_ACTS = ("Unfished", "Fished", "Fished and moving")
_POINTS = 300  # drawn along the habitat
_MOST_CELLS = 8192  # beyond this the run is too slow to wait for
_MOST_SHADED = 3000  # reserves: more would be slow to draw, and too thin to see


def _lengths(problem: HarvestProblem, harvest: Harvest) -> tuple[int, int, int]:
    """The last act is longer, and if it can, long enough to pass over a few reserves."""
    fishery = problem.fishery
    act = harvest.generations
    passing = 3 * fishery.reserves.period / fishery.speed if fishery.reserves and fishery.speed else 0
    return act, act, max(2 * act, math.ceil(min(passing, 8 * act)))


def _run(problem: HarvestProblem, harvest: Harvest) -> Iterator[tuple[Array, Array, int]]:
    """The densities and the biomass and catch so far, and how many generations there will be."""
    fishery = problem.fishery
    lengths = _lengths(problem, harvest)
    cells = min(fishery.cells(12, 8, _POINTS), _MOST_CELLS)
    shown = np.linspace(0, cells - 1, _POINTS).round().astype(int)
    densities = np.empty((sum(lengths), _POINTS))
    totals = np.empty((sum(lengths), 2))
    state = None
    done = 0
    speeds = (0.0, 0.0, fishery.speed)
    harvests = (0.0, fishery.harvest, fishery.harvest)
    for length, speed, share in zip(lengths, speeds, harvests, strict=True):
        pulse = MovingPatch(replace(fishery, speed=speed), np.array([share]), cells)
        if state is None:
            state = pulse.state
        pulse.state = state
        for _ in range(length):
            densities[done] = state[shown, 0] * problem.scale.capacity
            totals[done] = pulse.advance(1).ravel() * problem.scale.abundance
            done += 1
            if done % 25 == 0 or done == len(totals):
                yield densities[:done], totals[:done], len(totals)


def _note(problem: HarvestProblem) -> str:
    if problem.fishery.length > _MOST_CELLS / 3:
        return " The habitat is so long that this run is only approximate."
    return ""


def pulse(species: Species, harvest: Harvest) -> Iterator[Update[Plot]]:
    problem = HarvestProblem.of(species, harvest)
    size = harvest.length
    fishery = problem.fishery
    lengths = _lengths(problem, harvest)
    unfished, fished, _ = lengths
    travelled = harvest.speed * np.maximum(np.arange(sum(lengths)) - unfished - fished, 0.0)
    view = (-0.7 * size, 0.7 * size + min(float(travelled[-1]), 2 * size))
    eigenvalue = unfished_growth(fishery, ROUGH).value / max(fishery.recruitment.r0, 1e-300)
    film: Film = replace(
        new_film(fishery.recruitment, eigenvalue, fishery.start, sum(lengths) - 1),
        pan=np.maximum(travelled - 2 * size, 0),  # once the habitat reaches the right, the view goes with it
        acts=tuple(name for name, length in zip(_ACTS, lengths, strict=True) for _ in range(length)),
    )
    shaded = []
    note = _note(problem)
    if harvest.reserves and harvest.reserves.width:
        half = harvest.reserves.width / 2
        period = harvest.reserves.period
        numbers = range(math.floor(view[0] / period), math.ceil((travelled[-1] + size) / period) + 1)
        shaded = (
            [(n * period - half, n * period + half) for n in numbers] if len(numbers) <= _MOST_SHADED else []
        )
        note += " Reserves are shaded green." if shaded else " The reserves are too many to draw."
    x = np.linspace(-size / 2, size / 2, _POINTS)
    for densities, _, steps in _run(problem, harvest):
        top = 1.12 * float(densities.max())
        frames = len(densities)
        series = [
            Series("Population", x, densities, style="area", shift=travelled),
            Series(
                "Suitable habitat",
                x[[0, 0, -1, -1]],
                np.tile([0, 0.96 * top, 0.96 * top, 0], (frames, 1)),
                "guide",
                shift=travelled,
            ),
        ]
        if harvest.threshold:
            series.append(
                Series(
                    "Threshold", x[[0, -1]], np.full((frames, 2), harvest.threshold), "rule", shift=travelled
                )
            )
        plot = Plot(
            title="The population as its habitat moves",
            x=Axis("Distance along the coast", "km", span=view),
            y=Axis("Density", "adults per km", span=(0, top)),
            series=tuple(series),
            shaded=tuple(shaded),
            film=film,
            caption="Fishing starts, then the habitat moves to the right and the population trails "
            f"behind.{note}",
        )
        yield Update(plot, frames, steps)


def over_time(species: Species, harvest: Harvest) -> Iterator[Update[Plot]]:
    problem = HarvestProblem.of(species, harvest)
    first, second, _ = _lengths(problem, harvest)
    for _, totals, steps in _run(problem, harvest):
        generations = np.arange(len(totals), dtype=float)
        biomass, catch = totals.T
        plot = Plot(
            title="Biomass and catch over time",
            x=Axis("Generation", span=(0, steps)),
            y=Axis("Adults"),
            series=(
                Series("Biomass", generations, biomass),
                Series("Catch", generations, catch, "catch"),
            ),
            markers=(
                Marker("Fishing starts", first, "guide"),
                Marker("Habitat starts to move", first + second, "present"),
            ),
            caption="Large, distant reserves make both swing as the habitat passes over "
            f"them.{_note(problem)}",
        )
        yield Update(plot, len(totals), steps)
