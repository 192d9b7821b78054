"""Plots of one population through time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.film import Film
from engine.base.plots import Axis, Plot, Reserve, Role, Series
from engine.base.progress import Update
from engine.models.film import FADING_HINT, fading_note, film_grid, frames, new_film
from engine.models.single.inputs import OneReserve, ReserveProblem
from engine.models.sweeps import HEADROOM, round_up
from engine.models.wording import DRAG_HINT, EXACT
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.time_stepping import Stepper
from engine.numerics.persistence.dispersal_success import dispersal_success
from engine.numerics.persistence.eigenvalue import reserve_eigenvalue
from engine.species.inputs import Species

_POINTS = 600  # drawn along the reserve

# The name under which each overlay is saved: its label, role and help.
_OVERLAYS: dict[str, tuple[str, Role, str]] = {
    "success": ("Larvae kept, s(y)", "s", "The chance that a larva born here settles inside. Its mean is S."),
    "weighted_success": (
        "Weighted, s²/S",
        "s_hat",
        "That chance, weighted by itself. In still water its mean is Ŝ.",
    ),
    "arrivals": (
        "Larvae arriving, r(x)",
        "first",
        "Arrivals here, as a share of what an endless reserve would send.",
    ),
}


def _film(problem: ReserveProblem, single: OneReserve) -> Film:
    s_hat = dispersal_success(problem.kernel, problem.length).s_hat.value
    return new_film(problem.recruitment, s_hat, problem.start, single.generations)


def profile(species: Species, single: OneReserve, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    return profile_with(species, single, ("success", "weighted_success") if shortcuts else ("success",))


def profile_with(species: Species, single: OneReserve, overlays: tuple[str, ...]) -> Iterator[Update[Plot]]:
    """The density along the reserve, generation by generation, and then the steady state."""
    problem = ReserveProblem.of(species, single)
    grid, note = film_grid(problem.kernel, Habitat.reserve(problem.length))
    # Closer together near the edges, where the density changes fastest.
    at = problem.length * (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
    x = (at - problem.length / 2) * problem.scale.distance
    shares = [_overlay(problem, name, at, x) for name in overlays]
    half_view = round_up(0.68 * single.length)
    film = _film(problem, single)
    if single.drift:
        lesson = f"The current carries larvae to the {'right' if single.drift > 0 else 'left'}."
    else:
        lesson = "Adults thin out near the edges, where more larvae are lost."

    def draw(run: Array, *steady: Series, ending: str = "") -> Plot:
        population = Series("Population", x, run * problem.scale.capacity, style="area")
        top = max(series.y.max() for series in (population, *steady))
        return Plot(
            title="Population along the coast",
            x=Axis("Distance from the reserve's centre", "km", span=(-half_view, half_view)),
            y=Axis("Density", "adults per km", span=(0, HEADROOM * float(top))),
            second_y=Axis("Share of larvae", span=(0, HEADROOM * max(1, *(one.y.max() for one in shares)))),
            series=(population, *steady, *shares),
            reserve=Reserve(single.length, single.key("length")),
            film=film,
            caption=f"The reserve is shaded.{ending or ' ' + lesson}{note}",
            hint=f"{FADING_HINT} {DRAG_HINT}" if ending else DRAG_HINT,
        )

    steps = single.generations + 2
    for run in frames(grid, problem.recruitment, problem.start, single.generations, at):
        yield Update(draw(run), len(run), steps)
    steady = problem.fate().profile
    final = (
        [Series("Long run", x, np.maximum(steady(at), 0) * problem.scale.capacity, "guide")] if steady else []
    )
    growth = problem.recruitment.r0 * reserve_eigenvalue(problem.kernel, problem.length).value
    yield Update(draw(run, *final, ending=fading_note(growth, run)), steps, steps)


def _overlay(problem: ReserveProblem, name: str, at: Array, x: Array) -> Series:
    y = problem.kernel.mass_between(-at, problem.length - at)
    if name == "arrivals":
        y = y[::-1]
    elif name == "weighted_success":
        mean = dispersal_success(problem.kernel, problem.length).s.value
        y = y**2 / mean if mean > 1e-12 else np.zeros_like(y)
    label, role, meaning = _OVERLAYS[name]
    return Series(label, x, y, role, overlay=name, on_second_axis=True, help=meaning)


def abundance_over_time(
    species: Species, single: OneReserve, shortcuts: bool = True
) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, single)
    grid, note = film_grid(problem.kernel, Habitat.reserve(problem.length))
    s, s_hat = (estimate.value for estimate in dispersal_success(problem.kernel, problem.length))
    s_name = "Shortcut S"
    if single.measured_retention is not None:
        s = single.measured_retention
        s_name = "By measured retention"
    recruitments = [
        problem.recruitment._replace(r0=problem.recruitment.r0 * success) for success in (s, s_hat)
    ]
    point = Stepper.space_free(1.0, problem.length)
    totals = np.full((single.generations + 1, 3), problem.start * problem.length)
    totals[1:, 1:] = point.advance(recruitments, point.filled(problem.start, 2), single.generations)
    state = grid.filled(problem.start)
    swings = _film(problem, single).swings
    caption = "All adults in the reserve."
    if shortcuts:
        caption += " The shortcuts ignore where in it they live."
    for first in range(1, len(totals), 50):
        chunk = totals[first : first + 50]
        chunk[:, :1] = grid.advance([problem.recruitment], state, len(chunk))
        done = totals[: first + 50].T * problem.scale.abundance
        exact, by_s, by_s_hat = done
        # Joined up, swinging points would be a solid zigzag.
        whole = Series(
            EXACT, np.arange(done.shape[1], dtype=float), exact, style="marks" if swings else "line"
        )
        series = [whole]
        if shortcuts:
            series.append(replace(whole, name=s_name, y=by_s, role="s"))
            series.append(replace(whole, name="Shortcut Ŝ", y=by_s_hat, role="s_hat"))
        plot = Plot(
            title="Abundance over time",
            x=Axis("Generation", span=(0, single.generations)),
            y=Axis("Abundance", "adults", span=(0, HEADROOM * max(float(one.y.max()) for one in series))),
            series=tuple(series),
            caption=caption + note,
        )
        yield Update(plot, done.shape[1], len(totals))
