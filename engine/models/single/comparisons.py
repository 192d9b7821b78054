"""The critical length compared across growth rates, methods and kernels."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Series
from engine.base.progress import Update
from engine.base.text import exact, number
from engine.models.single.bifurcations import WASHOUT_NOTE
from engine.models.single.inputs import OneReserve, ReserveProblem
from engine.models.sweeps import HEADROOM, plotted, round_up
from engine.models.wording import METHOD_NAMES, methods_shown
from engine.numerics.persistence.critical_length import lengths_with_eigenvalues
from engine.numerics.tools.solver_budgets import FULL
from engine.species.inputs import KERNEL_KEY, R0, R0_KEY, Species
from engine.species.kernels import KERNELS

_EFFORT = FULL._replace(accuracy=1e-5)  # the shortcuts' errors are small differences of these lengths


def critical_lengths(problem: ReserveProblem, shortcuts: bool = True) -> list[float]:
    return [plotted(problem.critical_km(method, _EFFORT)) for method in methods_shown(shortcuts)]


def _against_r0(
    problem: ReserveProblem,
    title: str,
    y: Axis,
    caption: str,
    curves: Callable[[Array, Array], tuple[Series, ...]],
    shortcuts: bool = True,
) -> Iterator[Update[Plot]]:
    methods = methods_shown(shortcuts)
    if shortcuts and problem.kernel.drift:
        caption += WASHOUT_NOTE
    r0 = problem.recruitment.r0
    top = min(max(5.0, round_up(1.2 * max(r0, 1))), R0.high)
    nearest = 0.05 if not 1 < r0 < 1.1 else 10.0 ** math.floor(math.log10((r0 - 1) / 2))

    def draw(x: Array, lengths: Array) -> Plot:
        return Plot(
            title=title,
            x=Axis(R0.title, span=(1, top), log=top > 12),
            y=y,
            series=curves(x, lengths),
            markers=(Marker("This species", r0, "present"),),
            pick=Pick(R0_KEY),
            caption=caption,
            hint="Click to try a value.",
        )

    rates = 1 + np.geomspace(nearest, top - 1, 200)
    lengths = np.full((len(methods), len(rates)), np.nan)
    for row, method in enumerate(methods):
        lengths[row] = problem.scale.distance * lengths_with_eigenvalues(
            problem.kernel, 1 / rates, method, _EFFORT
        )
        yield Update(draw(rates, lengths.copy()), row + 1, len(methods))


def critical_length_by_r0(
    species: Species, single: OneReserve, shortcuts: bool = True
) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, single)
    rule = plotted(problem.km_with_eigenvalue(single.required_settlement, "s"))

    def curves(x: Array, lengths: Array) -> tuple[Series, ...]:
        series = [
            Series(name, x, y, method)
            for (method, name), y in zip(methods_shown(shortcuts).items(), lengths, strict=True)
        ]
        if shortcuts:
            series.append(Series(single.rule_name, x, np.full_like(x, rule), "rule"))
        return (*series, Series("This reserve", x, np.full_like(x, single.length), "present"))

    caption = "A reserve above the solid curve is long enough."
    y = Axis("Length needed", "km", log=True)
    yield from _against_r0(
        problem, "Length needed against offspring per adult", y, caption, curves, shortcuts
    )


def shortcut_errors(species: Species, single: OneReserve) -> Iterator[Update[Plot]]:
    def curves(x: Array, lengths: Array) -> tuple[Series, ...]:
        true_lengths, *shortcuts = lengths
        by_s, by_s_hat = (100 * (shortcut / true_lengths - 1) for shortcut in shortcuts)
        return (
            Series(METHOD_NAMES["exact"], x, 0 * true_lengths),
            Series(METHOD_NAMES["s"], x, by_s, "s"),
            Series(METHOD_NAMES["s_hat"], x, by_s_hat, "s_hat"),
        )

    caption = "Above zero a shortcut asks for more reserve than is needed; below zero, for too little."
    y = Axis("Error in the length needed", "%")
    yield from _against_r0(ReserveProblem.of(species, single), "Errors of the shortcuts", y, caption, curves)


def kernels_compared(species: Species, single: OneReserve, shortcuts: bool = True) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, single)
    rivals = [species.dispersal.changed("kernel", name) for name in KERNELS]
    names = [KERNELS[r.kernel].label + (f" (a = {exact(r.shape)})" if r.shape else "") for r in rivals]
    labels = names.copy()
    methods = methods_shown(shortcuts)
    caption = "All share one dispersal distance. A bar that ends left of the line means enough."
    if shortcuts and single.drift:
        caption += WASHOUT_NOTE
    lengths = np.full((len(methods), len(rivals)), np.nan)
    rows = np.arange(len(rivals), dtype=float)
    for row, rival in enumerate(rivals):
        lengths[:, row] = critical_lengths(
            replace(problem, kernel=rival.in_current(single.drift, single.key("drift"))), shortcuts
        )
        needed = lengths[0, row]
        labels[row] += ": none" if math.isnan(needed) else f": {number(needed)} km"
        found = lengths.copy()
        plot = Plot(
            title="Length needed under each dispersal pattern",
            x=Axis(
                "Length needed",
                "km",
                span=(0, HEADROOM * float(np.nanmax(np.r_[found.ravel(), single.length]))),
            ),
            y=Axis("", categories=tuple(names), category_labels=tuple(labels)),
            series=tuple(
                Series(name, km, rows, method, "bars" if method == "exact" else "marks")
                for (method, name), km in zip(methods.items(), found, strict=True)
            ),
            markers=(Marker("This reserve", single.length, "present"),),
            pick=Pick(KERNEL_KEY, tuple(KERNELS)),
            caption=caption,
            hint="Click a row to use that pattern.",
        )
        yield Update(plot, row + 1, len(rivals))
