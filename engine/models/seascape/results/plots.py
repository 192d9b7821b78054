"""Each species against the floor and the goal, and biomass and catch against the harvest."""

from collections.abc import Iterator

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Series
from engine.base.progress import Update
from engine.base.text import percent
from engine.models import sweeps
from engine.models.seascape.inputs.seascape import HARVEST_KEY, Seascape
from engine.models.seascape.results.verdict import weakest
from engine.models.seascape.solving.stocks import solved
from engine.numerics.tools.settling import NotSettled
from engine.species.inputs import Species

_POINTS = 25
_CROWDED_NEAR_ZERO = 1.5  # the power that spaces them


def by_species(species: Species, seascape: Seascape) -> Iterator[Update[Plot]]:
    solution = solved(species, seascape)
    now, no_reserves = (
        100 * np.array([state.biomass.value for state in states])
        for states in (solution.now, solution.no_reserves)
    )
    names = tuple(stock.name for stock in solution.stocks)
    rows = np.arange(len(now), dtype=float)
    yield Update(
        Plot(
            title="Biomass of each species",
            x=Axis("Biomass, of unfished", "%", span=(0, 102)),
            y=Axis("", categories=names, users_names=names),
            series=(
                Series("With the reserves", now, rows, style="bars"),
                Series("With no reserves", no_reserves, rows, "first", "marks"),
            ),
            markers=(
                Marker(f"Floor, {percent(seascape.floor)}", 100 * seascape.floor, "best"),
                Marker(f"Goal, {percent(seascape.goal)}", 100 * seascape.goal, "guide"),
            ),
            caption="Every bar should pass the floor, and best of all the goal.",
        )
    )


def by_harvest(species: Species, seascape: Seascape) -> Iterator[Update[Plot]]:
    """For the species shown on the map, or else the weakest."""
    solution = solved(species, seascape)
    index = seascape.shown - 1 if 0 < seascape.shown <= len(solution.stocks) else weakest(solution)
    stock = solution.stocks[index]
    has_own = seascape.all_stocks[index].harvest is not None
    collapse = stock.unfished.collapse_harvest
    top = min(max(2.5 * (collapse or 1), 1.5 * stock.harvest), 1.0)
    # The curves are steepest at light fishing, and those with no reserves have a peak and a corner.
    landmarks = [stock.unfished.best_catch[0], collapse or 0, stock.harvest]
    harvests = np.unique(
        np.r_[top * np.linspace(0, 1, _POINTS) ** _CROWDED_NEAR_ZERO, landmarks].clip(0, top)
    )

    def measure(harvest: float) -> list[float]:
        try:
            states = stock.fished(solution.pieces, harvest), stock.without_reserves(harvest)
            return [100 * share.value for state in states for share in (state.biomass, state.catch)]
        except NotSettled:
            return [np.nan] * 4

    def draw(x: Array, rows: Array) -> Plot:
        biomass, catch, bare_biomass, bare_catch = rows
        return Plot(
            title=f"{stock.name} against the share caught",
            x=Axis(f"{stock.name}: share caught", span=(0, top)),
            y=Axis("Of unfished, or of the best", "%"),
            series=(
                Series("Biomass", x, biomass),
                Series("Catch", x, catch, "catch"),
                Series("Biomass, no reserves", x, bare_biomass, "exact", "thin"),
                Series("Catch, no reserves", x, bare_catch, "catch", "thin"),
            ),
            markers=(Marker("Now", stock.harvest, "present"),),
            pick=Pick(f"seascape.stocks.{index}.harvest" if has_own else HARVEST_KEY),
            caption="Where a thick curve lies above its thin one, the reserves pay.",
            hint="Click to try a share.",
        )

    yield from sweeps.sweep(harvests, measure, draw)
