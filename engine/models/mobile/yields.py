"""The maximum sustainable yield: mapped, followed along reserve length, and against the responses."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Field, Marker, Pick, Plot, Role, Series, Table
from engine.base.progress import Update, coarse_to_fine
from engine.base.text import exact, number
from engine.models.mobile.answer import bound_notes, open_design
from engine.models.mobile.inputs import FISHED_KEY, HARVEST_KEY, RESERVE_KEY, Mobile
from engine.models.sweeps import nearest_done, sweep
from engine.numerics.reaction_diffusion.best_yield import (
    LENGTHS,
    best_design,
    best_rate,
    grid_rates,
    yields_at,
)
from engine.numerics.reaction_diffusion.stock import Stock
from engine.species.inputs import Species

_RESPONSES = {"preference": "Drives adults in", "movement": "Speeds adults up", "damage": "Damages habitat"}
_STRENGTHS = (0.1, 0.3, 0.5)


def _point(name: str, x: float, y: float, role: Role) -> Series:
    return Series(name, np.array([x]), np.array([y]), role, "marks")


def yield_map(_species: Species, mobile: Mobile) -> Iterator[Update[Plot]]:
    stock = open_design(mobile.stock())
    highest = mobile.max_harvest_rate
    total = sum(stock.lengths)
    rates = grid_rates(stock, highest)
    lengths = np.linspace(0, 1, LENGTHS) * total
    columns: dict[int, Array] = {}

    def draw(*points: Series, note: str = "") -> Plot:
        values = np.array([columns[i] for i in nearest_done(columns, LENGTHS)])
        return Plot(
            title="Yield against reserve length and harvest rate",
            x=Axis("Reserve length", "km", span=(-0.0125 * total, 1.0125 * total)),
            y=Axis(
                "Harvest rate", "a year", span=(rates[0], highest * math.sqrt(rates[1] / rates[0])), log=True
            ),
            field=Field("Yield", "units a year", lengths, rates, values, values == 0, "No yield"),
            series=(_point("This design", mobile.reserve_length, mobile.harvest_rate, "present"), *points),
            pick=Pick(RESERVE_KEY, y_key=HARVEST_KEY, rest=(FISHED_KEY, total)),
            caption=f"The coast stays {number(total)} km long. {note}".rstrip(),
            hint="Click to try a design.",
        )

    for index in coarse_to_fine(LENGTHS):
        columns[index] = yields_at(stock, float(lengths[index]), highest)
        yield Update(draw(), len(columns), LENGTHS + 1)
    if best := best_design(stock, highest):
        finding = (
            f"{number(best.catch.value)} with {number(best.reserve.value)} km and rate "
            f"{number(best.harvest.value)}"
        )
        point = replace(_point("Best", best.reserve.value, best.harvest.value, "best"), finding=finding)
        yield Update(draw(point, note=" ".join(bound_notes(best, highest)).strip()), LENGTHS + 1, LENGTHS + 1)
    else:
        yield Update(draw(note="No design gives any yield."), LENGTHS + 1, LENGTHS + 1)


def best_by_length(_species: Species, mobile: Mobile) -> Iterator[Update[Plot]]:
    stock = open_design(mobile.stock())
    highest = mobile.max_harvest_rate
    total = sum(stock.lengths)

    def draw(x: Array, rows: Array) -> Plot:
        most, fastest = (float(np.nanmax(np.r_[row, 0])) or 1.0 for row in rows)
        catches, harvests = rows
        caption = f"The coast stays {number(total)} km long."
        if fastest > 0.999 * highest:
            caption += f" The rate stops at the highest tried, {exact(highest)}."
        return Plot(
            title="Best yield and harvest rate against reserve length",
            x=Axis("Reserve length", "km", span=(0, total)),
            y=Axis("Best yield", "units a year", span=(0, 1.08 * most)),
            second_y=Axis("Best harvest rate", "a year", span=(0, 1.15 * fastest)),
            series=(
                Series("Best yield", x, catches, "catch"),
                Series("Harvest rate that gives it (right)", x, harvests, "first", on_second_axis=True),
            ),
            markers=(Marker("This reserve", mobile.reserve_length, "present"),),
            pick=Pick(RESERVE_KEY, rest=(FISHED_KEY, total)),
            caption=caption,
            hint="Click to try a length.",
        )

    yield from sweep(
        np.linspace(0, 1, LENGTHS) * total, lambda length: best_rate(stock, length, highest), draw
    )


def _design_cells(stock: Stock, highest: float) -> tuple[str, str, str, str]:
    """The best design's yield, reserve, rate and effort."""
    best = best_design(stock, highest)
    if best is None:
        return "none", "none", "none", "none"
    rate = number(best.harvest.value)
    if best.harvest.value == highest:
        rate += " (limit)"
    effort = best.harvest.value * (sum(stock.lengths) - best.reserve.value)
    return number(best.catch.value), number(best.reserve.value), rate, number(effort)


def responses(_species: Species, mobile: Mobile) -> Iterator[Update[Table]]:
    """Each response in turn at several strengths, with the other two as they are."""
    stock = open_design(mobile.stock())
    highest = mobile.max_harvest_rate
    trials = [("As now", "", stock), ("None", "", replace(stock, preference=0.0, movement=0.0, damage=0.0))]
    caption = "The best design for each. A row sets one response to fishing, and leaves the others as now."
    hint = ""
    for name, label in _RESPONSES.items():
        if name == "movement" and stock.max_diffusion <= stock.unfished_adults.diffusion.fished:
            hint = (
                "To see adults speed up, raise Advanced > Fastest movement above their movement where fished."
            )
            continue
        changes: list[dict[str, Any]] = [{name: strength} for strength in _STRENGTHS]
        trials += [(label, exact(change[name]), replace(stock, **change)) for change in changes]
    rows: list[tuple[str, ...]] = []
    for label, strength, trial in trials:
        rows.append((label, strength, *_design_cells(trial, highest)))
        headings = ("Response", "Strength", "Yield", "Reserve km", "Rate", "Effort")
        yield Update(
            Table("How the best design moves with each response", headings, tuple(rows), caption, hint),
            len(rows),
            len(trials),
        )
