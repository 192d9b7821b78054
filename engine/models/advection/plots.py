"""How the current changes the length needed, the abundance and the spread."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Role, Series
from engine.base.progress import Update
from engine.base.results import Estimate
from engine.base.text import number
from engine.models.advection.answer import HEAVY_TAIL, r0_needed, speeds, washout_km
from engine.models.advection.inputs import Advection
from engine.models.single import population
from engine.models.single.bifurcations import abundances
from engine.models.single.comparisons import critical_lengths
from engine.models.single.inputs import ReserveProblem
from engine.models.sketch import kernel_sketch
from engine.models.sweeps import abundance_curves, plotted, round_up, sweep
from engine.models.wording import CANNOT_GROW, methods_shown
from engine.numerics.persistence.eigenvalue import endless_eigenvalue, reserve_eigenvalue
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import R0, STRONGEST_DRIFT, Species
from engine.species.kernels import Cauchy, FatTailed, Gaussian, Kernel, Laplace

_MECHANISTIC: dict[Role, type[Kernel]] = {
    "first": Laplace,
    "second": Gaussian,
    "third": Cauchy,
    "fourth": FatTailed,
}
_SHORTCUTS_MISS = " The shortcuts miss the wash-out."
_NEARLY = 1 - np.geomspace(0.04, 0.002, 6)  # shares of the wash-out drift, where lengths shoot up


def profile(species: Species, advection: Advection) -> Iterator[Update[Plot]]:
    return population.profile_with(species, advection, ("success", "arrivals"))


def bent_kernel(species: Species, advection: Advection) -> Iterator[Update[Plot]]:
    return kernel_sketch(species.dispersal, advection.drift, advection.key("drift"))


def _against_drift(
    problem: ReserveProblem,
    advection: Advection,
    title: str,
    y: Axis,
    caption: str,
    measure: Callable[[ReserveProblem], Sequence[float]],
    curves: Callable[[Array, Array], Sequence[Series]],
    rivals: Sequence[Kernel] = (),
) -> Iterator[Update[Plot]]:
    """The axis runs the way of the present current. With `rivals`, it suits their wash-outs instead."""
    limits = [plotted(washout_km(replace(problem, kernel=kernel))) for kernel in rivals or [problem.kernel]]
    limits = [limit for limit in limits if not math.isnan(limit)]
    usual = 1.25 * max(limits, default=2.4 * problem.scale.distance)
    top = min(round_up(max(usual, 1.1 * abs(advection.drift))), STRONGEST_DRIFT * problem.scale.distance)
    sign = -1 if advection.drift < 0 else 1
    drifts = np.concatenate([np.linspace(0, top, 41), *(limit * _NEARLY for limit in limits)])
    markers = [
        Marker(f"Wash-out: {number(limit)} km", sign * limit, "guide") for limit in limits if not rivals
    ]

    def at(drift: float) -> Sequence[float]:
        return measure(replace(problem, kernel=replace(problem.kernel, drift=drift / problem.scale.distance)))

    def draw(x: Array, rows: Array) -> Plot:
        return Plot(
            title=title,
            x=Axis("Drift with the current", "km", span=(min(sign * top, 0), max(sign * top, 0))),
            y=y,
            series=tuple(curves(x, rows)),
            markers=(*markers, Marker("This current", advection.drift, "present")),
            pick=Pick(advection.key("drift")),
            caption=caption,
            hint="Click to try a drift.",
        )

    yield from sweep(np.unique(sign * drifts[drifts <= top]), at, draw)


def _level(name: str, x: Array, value: float) -> Series:
    return Series(name, x, np.full_like(x, value), "present")


def critical_length_by_drift(
    species: Species, advection: Advection, shortcuts: bool = True
) -> Iterator[Update[Plot]]:
    names: list[tuple[Role, str]] = [*methods_shown(shortcuts).items()]
    if shortcuts:
        names.append(("rule", advection.rule_name))

    def measure(here: ReserveProblem) -> list[float]:
        lengths = critical_lengths(here, shortcuts)
        if shortcuts:
            lengths.append(plotted(here.km_with_eigenvalue(advection.required_settlement, "s")))
        return lengths

    def curves(x: Array, rows: Array) -> list[Series]:
        needed = (Series(name, x, y, role) for (role, name), y in zip(names, rows, strict=True))
        return [*needed, _level("This reserve", x, advection.length)]

    problem = ReserveProblem.of(species, advection)
    caption = "A reserve above the solid curve is long enough."
    if not problem.kernel.light_tailed:
        caption += " This pattern has no wash-out."
    elif shortcuts:
        caption += _SHORTCUTS_MISS
    y = Axis("Length needed", "km", log=True)
    yield from _against_drift(problem, advection, "Length needed against drift", y, caption, measure, curves)


def abundance_by_drift(
    species: Species, advection: Advection, shortcuts: bool = True
) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, advection)

    def curves(x: Array, rows: Array) -> Sequence[Series]:
        return abundance_curves(x, rows * problem.scale.abundance, methods_shown(shortcuts).items())

    caption = "This reserve fails where the solid curve reaches zero."
    if shortcuts:
        caption += _SHORTCUTS_MISS
    measure = partial(abundances, shortcuts=shortcuts)
    y = Axis("Long-run abundance", "adults")
    yield from _against_drift(problem, advection, "Abundance against drift", y, caption, measure, curves)


def spread_by_drift(species: Species, advection: Advection) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, advection)

    def measure(here: ReserveProblem) -> list[float]:
        return [speed.value if speed else math.nan for speed in speeds(here)]

    def curves(x: Array, rows: Array) -> list[Series]:
        downstream, upstream = rows
        return [
            Series("Downstream", x, downstream, "first"),
            Series("Upstream", x, upstream, "second"),
            Series("Standing still", x, np.zeros_like(x), "guide"),
        ]

    caption = (
        "How fast a population spreads along open habitat. Wash-out is where the upstream speed is zero."
    )
    if problem.recruitment.r0 <= 1 or not problem.kernel.light_tailed:
        caption = f"There is no speed to show. {CANNOT_GROW if problem.recruitment.r0 <= 1 else HEAVY_TAIL}"
    y = Axis("Speed of spread", "km per generation")
    yield from _against_drift(problem, advection, "Spread against drift", y, caption, measure, curves)


def lowest_r0_by_drift(species: Species, advection: Advection) -> Iterator[Update[Plot]]:
    problem = ReserveProblem.of(species, advection)

    def measure(here: ReserveProblem) -> list[float]:
        eigenvalues = (
            reserve_eigenvalue(here.kernel, here.length, ROUGH),
            Estimate(endless_eigenvalue(here.kernel)),
        )
        return [needed if (needed := plotted(r0_needed(one))) <= R0.high else math.nan for one in eigenvalues]

    def curves(x: Array, rows: Array) -> list[Series]:
        this_reserve, endless = rows
        return [
            Series("In this reserve", x, this_reserve),
            Series("In an endless one", x, endless, "second"),
            _level("This species", x, problem.recruitment.r0),
        ]

    caption = "A species above the solid curve persists here. Below the dashed one, no reserve can hold it."
    y = Axis("Offspring per adult needed (r0)", log=True)
    yield from _against_drift(problem, advection, "Lowest r0 against drift", y, caption, measure, curves)


def mechanisms_compared(species: Species, advection: Advection) -> Iterator[Update[Plot]]:
    def measure(here: ReserveProblem) -> list[float]:
        rivals = (replace(here, kernel=kind(drift=here.kernel.drift)) for kind in _MECHANISTIC.values())
        return [plotted(rival.critical_km("exact", ROUGH)) for rival in rivals]

    def curves(x: Array, rows: Array) -> list[Series]:
        kernels = (
            Series(kind.label, x, y, role) for (role, kind), y in zip(_MECHANISTIC.items(), rows, strict=True)
        )
        return [*kernels, _level("This reserve", x, advection.length)]

    caption = (
        "Laplace and Gaussian end at a wash-out. Cauchy and fat-tailed, with rare long journeys, never do."
    )
    y = Axis("Length needed", "km", log=True)
    rivals = [kind() for kind in _MECHANISTIC.values()]
    title = "Length needed under four dispersal patterns"
    yield from _against_drift(
        ReserveProblem.of(species, advection), advection, title, y, caption, measure, curves, rivals
    )
