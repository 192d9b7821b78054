"""Two questions about a design: would fewer or more reserves do better, and which species does it suit."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Pick, Plot, Series
from engine.base.progress import Update
from engine.base.text import number
from engine.models.network.coast import protected_length
from engine.models.network.inputs import COUNT_KEY, Design, Network
from engine.models.network.stretches import Stretch, evenly_spaced, merged, total
from engine.models.sweeps import plotted, round_up, sweep
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue
from engine.numerics.tools.solver_budgets import ROUGH, SKETCH
from engine.species.inputs import DISTANCE_KEY, R0, R0_KEY, Species

_COUNTS = [*range(1, 11), 12, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500, 1000]


def trial_length(network: Network) -> float:
    """The habitat to protect in a trial, in km."""
    return min(network.trial_length or protected_length(network), total(merged(network.living)))


def trial_reserves(network: Network, count: int) -> tuple[Stretch, ...]:
    return evenly_spaced(merged(network.living), trial_length(network), count) if network.living else ()


def large_or_small(species: Species, network: Network) -> Iterator[Update[Plot]]:
    design = Design.of(species, network)
    living = merged(network.living)
    counts = np.array([network.trial_count, max(len(merged(network.reserves)), 1)])
    counts = np.union1d(counts, [count for count in _COUNTS if count <= max(50, *counts)])

    rate = plotted(habitat_eigenvalue(design.kernel, design.habitat, ROUGH) * design.recruitment.r0)
    now = np.array([max(len(merged(network.reserves)), 1.0)]), np.array([rate])
    whole = ", which is all the habitat" if trial_length(network) >= total(living) else ""

    def measure(count: float) -> tuple[float, float]:
        reserves = trial_reserves(network, int(count))
        trial = replace(
            design, habitat=Habitat.coast(living, reserves, network.outside_harvest, design.scale.distance)
        )
        growth = habitat_eigenvalue(trial.kernel, trial.habitat, ROUGH) * trial.recruitment.r0
        return plotted(growth), plotted(trial.fate(ROUGH).catch * trial.scale.abundance, 0.2)

    def draw(x: Array, rows: Array) -> Plot:
        growth, catch = rows
        highest_growth = float(np.nanmax(np.r_[growth, rate, 1]))
        highest_catch = float(np.nanmax(np.r_[catch, 0]))
        return Plot(
            title="One large reserve or several small",
            x=Axis("Number of evenly spaced reserves", span=(0.93, 1.07 * counts[-1]), log=True),
            y=Axis("Growth rate when rare", span=(0, 1.1 * highest_growth)),
            second_y=Axis("Catch", "adults", span=(0, 1.1 * highest_catch or 1)),
            series=(
                Series("Growth rate", x, growth, style="joined"),
                Series("Catch", x, catch, "catch", "joined", on_second_axis=True),
                Series("As now", *now, "present", "marks"),
                Series("Persists above", x, np.ones_like(x), "guide"),
            ),
            markers=(Marker("Your choice", network.trial_count, "present"),),
            pick=Pick(COUNT_KEY, whole=True),
            caption=f"Each design protects {number(trial_length(network))} km{whole}.",
            hint="Click to choose a number.",
        )

    yield from sweep(counts.astype(float), measure, draw)


def species_map(species: Species, network: Network) -> Iterator[Update[Plot]]:
    design = Design.of(species, network)
    distance = design.scale.distance
    r0 = design.recruitment.r0
    # Whole powers of ten, so that the map stays put while the species is moved about on it.
    middle = 10.0 ** round(math.log10(distance))
    top = min(max(10.0, round_up(1.5 * max(r0, 1))), R0.high)
    shown_r0 = max(r0, 1e-3)  # the axis is logarithmic

    def measure(km: float) -> list[float]:
        try:
            other = Design.of(species.changed("dispersal.distance", km), network)
        except ValueError:  # too far out of proportion to this coast
            return [math.nan]
        eigenvalue = habitat_eigenvalue(other.kernel, other.habitat, SKETCH)
        return [1 / max(plotted(eigenvalue, 0.05), 1e-12)]

    def draw(x: Array, rows: Array) -> Plot:
        line = rows[0]
        return Plot(
            title="Which species this design protects",
            x=Axis("Dispersal distance", "km", span=(middle / 100, middle * 100), log=True),
            y=Axis(R0.title, span=(min(0.9, 0.8 * shown_r0), top), log=True),
            series=(
                Series("Just persists", x, line),
                Series("Protected", x, np.full_like(x, top), style="band", y_low=np.minimum(line, top)),
                Series("Doubles when rare", x, 2 * line, "guide"),
                Series("This species", np.array([distance]), np.array([shown_r0]), "present", "marks"),
            ),
            pick=Pick(DISTANCE_KEY, y_key=R0_KEY),
            caption="Species in the shaded area persist, given this dispersal pattern and drift.",
            hint="Click to try one.",
        )

    yield from sweep(np.union1d(middle * np.logspace(-2, 2, 49), [distance]), measure, draw)
