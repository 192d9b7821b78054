"""Plots of a swimming stock: through time, and its four indicators against harvest and mobility."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.film import Film
from engine.base.plots import Axis, Marker, Pick, Plot, Role, Series
from engine.base.progress import Update
from engine.base.text import number, number_beside
from engine.models.mobile.answer import indicators
from engine.models.mobile.inputs import HARVEST_KEY, Mobile
from engine.models.sweeps import plotted, round_up, sweep
from engine.numerics.reaction_diffusion.stock import ByZone, Stock
from engine.numerics.reaction_diffusion.time_stepping import StockThroughTime
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species

_FRAMES = 100
_LARGEST_DRAWN_ERROR = 0.01  # in a log ratio: more would show
_CURVES: dict[str, Role] = {
    "Yield a year": "catch",
    "Adults where fished": "third",
    "All adults": "exact",
    "Log ratio (right)": "fourth",
}


def profile(_species: Species, mobile: Mobile) -> Iterator[Update[Plot]]:
    stock = mobile.stock()
    run = StockThroughTime(stock, mobile.start_density)
    half = sum(stock.lengths) / 2
    years = run.years_to_settle if math.isfinite(run.years_to_settle) else 100
    film = Film(_FRAMES, unit="Year", step=round_up(years) / _FRAMES)
    steady_juveniles, steady_adults = run.steady
    steady = Series(
        "Long run", np.r_[run.x, math.nan, run.x], np.r_[steady_juveniles, math.nan, steady_adults], "guide"
    )
    frames = []
    for frame in run.frames(film.step, _FRAMES):
        frames.append(frame)
        if len(frames) % 20 == 1:
            juveniles, adults = np.stack(frames, axis=1)
            plot = Plot(
                title="Juveniles and adults along the coast",
                x=Axis("Distance from the reserve's centre", "km", span=(-half, half)),
                y=Axis(
                    "Density", "units per km", span=(0, 1.08 * float(max(np.max(frames), run.steady.max())))
                ),
                series=(
                    Series("Adults", run.x, adults, style="area"),
                    Series("Juveniles", run.x, juveniles, "fourth"),
                    steady,
                ),
                shaded=((-stock.lengths.reserve / 2, stock.lengths.reserve / 2),),
                film=film,
                caption="The reserve is shaded. Density jumps at its edge where fish prefer one side, "
                "or move faster on it.",
            )
            yield Update(plot, len(frames), _FRAMES + 1)


def _indicator_plot(
    xs: Array,
    at: Callable[[float], Stock],
    x: Axis,
    present: float,
    caption: str,
    pick: Pick | None,
    hint: str = "",
) -> Iterator[Update[Plot]]:
    def measure(value: float) -> list[float]:
        found = indicators(at(value), ROUGH)
        amounts = found.catch, found.fished_adults, found.total_adults
        ratio = found.log_ratio
        log_ratio = ratio.value if ratio and ratio.error < _LARGEST_DRAWN_ERROR else math.nan
        return [*map(plotted, amounts), log_ratio]

    def draw(done: Array, rows: Array) -> Plot:
        *amounts, log_ratios = rows
        top = float(np.nanmax(np.r_[np.ravel(amounts), 0])) or 1.0
        low, high = (float(extreme(np.r_[log_ratios, 0])) for extreme in (np.nanmin, np.nanmax))
        size = (high - low) or 1.0
        return Plot(
            title=f"The four indicators against {x.label.lower()}",
            x=x,
            y=Axis("Adults", "units", span=(-0.02 * top, 1.06 * top)),
            second_y=Axis("Log of density inside over outside", span=(low - 0.02 * size, low + 1.12 * size)),
            series=tuple(
                Series(name, done, y, role, on_second_axis=role == "fourth")
                for (name, role), y in zip(_CURVES.items(), rows, strict=True)
            ),
            markers=(Marker("This stock", present, "present"),),
            pick=pick,
            caption=caption,
            hint=hint,
        )

    yield from sweep(xs, measure, draw)


def by_harvest(_species: Species, mobile: Mobile) -> Iterator[Update[Plot]]:
    stock = mobile.stock()
    top = round_up(
        max(2 * stock.harvest, min(20 * max(stock.unfished_adults.mortality), mobile.max_harvest_rate))
    )
    caption = "More fishing leaves fewer adults, so beyond some rate the yield stops rising."
    axis = Axis("Harvest rate", "a year", span=(0, top))
    yield from _indicator_plot(
        top * np.linspace(0, 1, 65) ** 2,
        lambda rate: replace(stock, harvest=rate),
        axis,
        stock.harvest,
        caption,
        Pick(HARVEST_KEY),
        "Click to try a rate.",
    )


def by_mobility(_species: Species, mobile: Mobile) -> Iterator[Update[Plot]]:
    stock = mobile.stock()
    adults = stock.adults
    alpha_star, beta_star = stock.thresholds()
    inside, outside = adults.diffusion
    alpha = adults.odds / (1 + adults.odds)

    def at(diffusion: float) -> Stock:
        faster = adults._replace(diffusion=ByZone(diffusion, diffusion * outside / inside))
        return replace(stock, unfished_adults=faster, preference=0.0, movement=0.0)

    if math.isclose(alpha, alpha_star, rel_tol=1e-3):
        lesson = (
            f"Preference α is at its threshold α* = {number(alpha_star)}, "
            f"and β at β* = {number(beta_star)}, so mobility hardly matters."
        )
    else:
        alpha_side, beta_side = ("below", "above") if alpha < alpha_star else ("above", "below")
        effect = "out" if alpha < alpha_star else "in"
        lesson = (
            f"Preference α = {number_beside(alpha, alpha_star)} is {alpha_side} α* = "
            f"{number(alpha_star)}, and the ratio of movement "
            f"β = {number_beside(inside / outside, beta_star)} is {beta_side} β* = "
            f"{number(beta_star)}, so faster adults tend to flow {effect}."
        )
    axis = Axis("Adult movement in the reserve", "km² a year", span=(inside / 30, inside * 30), log=True)
    yield from _indicator_plot(
        inside * np.geomspace(1 / 30, 30, 49),
        at,
        axis,
        inside,
        f"Movement outside keeps in proportion. {lesson}",
        None,
    )
