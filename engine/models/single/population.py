"""Plots of one population through time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Film, Plot, Reserve, Series
from engine.base.progress import Update
from engine.models.single.inputs import LENGTH_KEY, Problem, Single
from engine.models.sweeps import round_up
from engine.numerics.generations import Grid, MatrixStepper, cells_needed
from engine.numerics.long_run import space_free
from engine.numerics.retention import success
from engine.species.inputs import Species

_MOST_CELLS = 1 << 15
_POINTS = 600  # drawn along the reserve
_ROUGH_NOTE = " The reserve is so long that this run is only approximate."
_S_HELP = "The chance that a larva born here settles inside the reserve. Its mean is the shortcut S."
_WEIGHTED_HELP = (
    "That chance, weighted toward the middle, where most adults live. Its mean is Ŝ in still water."
)


def _grid(problem: Problem) -> tuple[Grid, str]:
    """The cells to run on, and a warning for the caption if they are too wide."""
    needed = cells_needed(problem.kernel, problem.length, 12)
    grid = Grid(problem.kernel, problem.length, min(max(needed, 300), _MOST_CELLS))
    return grid, _ROUGH_NOTE if needed > 4 * _MOST_CELLS else ""


def _swings(problem: Problem) -> bool:
    """A quick guess at whether numbers rise and fall from one generation to the next."""
    kept = success(problem.kernel, problem.length)[1].value
    return space_free(problem.law, kept, problem.start, 1000).behaviour in ("cycle", "irregular")


def profile(species: Species, single: Single) -> Iterator[Update[Plot]]:
    """The density along the reserve, generation by generation, and then the steady state."""
    problem = Problem.of(species, single)
    grid, note = _grid(problem)
    # Closer together near the edges, where the density changes fastest.
    at = problem.length * (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
    x = (at - problem.length / 2) * problem.distance
    overlays = _overlays(problem, at, x)
    half_view, film = round_up(0.68 * single.length), Film(single.generations, _swings(problem))

    def draw(frames: Array, *steady: Series) -> Plot:
        top = max([frames.max(), *(series.y.max() for series in steady)])
        return Plot(
            title="Population along the coast",
            x=Axis("Distance from the reserve's centre", "km", span=(-half_view, half_view)),
            y=Axis("Density", "adults per km", span=(0, 1.08 * float(top))),
            second_y=Axis("Share of larvae", span=(0, 1.08 * max(1, *(s.y.max() for s in overlays)))),
            series=(Series("Population", x, frames, style="area"), *steady, *overlays),
            reserve=Reserve(single.length, LENGTH_KEY),
            film=film,
            caption="The reserve is shaded: drag an edge to resize it. "
            f"Adults thin out near the edges, where more larvae are lost.{note}",
        )

    frames = np.empty((single.generations + 1, _POINTS))
    frames[0] = problem.start * problem.capacity
    state, steps = grid.filled(problem.start), single.generations + 1
    for generation in range(1, steps):
        grid.advance([problem.law], state, 1)
        frames[generation] = np.interp(at, grid.centres, state[:, 0]) * problem.capacity
        if generation % 20 == 0 or generation == single.generations:
            yield Update(draw(frames[: generation + 1]), generation, steps)
    steady = problem.fate().profile
    final = [Series("Long run", x, np.maximum(steady(at), 0) * problem.capacity, "guide")] if steady else []
    yield Update(draw(frames, *final), steps, steps)


def _overlays(problem: Problem, at: Array, x: Array) -> tuple[Series, Series]:
    s = problem.kernel.mass_between(-at, problem.length - at)
    mean = success(problem.kernel, problem.length)[0].value
    weighted = s**2 / mean if mean > 1e-12 else np.zeros_like(s)
    return (
        Series("Larvae kept, s(y)", x, s, "s", overlay="success", help=_S_HELP),
        Series("Weighted, s²/S", x, weighted, "s_hat", overlay="weighted_success", help=_WEIGHTED_HELP),
    )


def abundance_over_time(species: Species, single: Single) -> Iterator[Update[Plot]]:
    problem = Problem.of(species, single)
    grid, note = _grid(problem)
    s, s_hat = (estimate.value for estimate in success(problem.kernel, problem.length))
    if single.retention is not None:
        s = single.retention
    laws = [problem.law._replace(r0=problem.law.r0 * kept) for kept in (s, s_hat)]
    point = MatrixStepper(np.ones((1, 1)), np.array([problem.length]))
    totals = np.full((single.generations + 1, 3), problem.start * problem.length)
    totals[1:, 1:] = point.advance(laws, point.filled(problem.start, 2), single.generations)
    state = grid.filled(problem.start)
    for first in range(1, len(totals), 50):
        chunk = totals[first : first + 50]
        chunk[:, :1] = grid.advance([problem.law], state, len(chunk))
        done = totals[: first + 50].T * problem.adults
        whole = Series("Exact", np.arange(done.shape[1], dtype=float), done[0])
        if _swings(problem):  # joined up, the points would be a solid zigzag
            whole = replace(whole, style="marks")
        plot = Plot(
            title="Abundance over time",
            x=Axis("Generation", span=(0, single.generations)),
            y=Axis("Abundance", "adults", span=(0, 1.08 * float(done.max()))),
            series=(
                whole,
                replace(
                    whole, name="Shortcut S" if single.retention is None else "Measured", y=done[1], role="s"
                ),
                replace(whole, name="Shortcut Ŝ", y=done[2], role="s_hat"),
            ),
            caption=f"All adults in the reserve. The shortcuts ignore where in it they live.{note}",
        )
        yield Update(plot, done.shape[1], len(totals))
