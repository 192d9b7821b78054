"""The engine against the baselines. Each race gives the two runs, and a check that their results agree."""

from collections import deque
from functools import partial

import baselines
import numpy as np
import threadpoolctl
from timing import best_of

from engine import Session
from engine.base.progress import finished
from engine.models.harvest.maps import stress_map
from engine.models.mobile.answer import open_design
from engine.models.single.bifurcations import orbit_batches
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.orbit_diagram import NUDGED_AT, SHOWN
from engine.numerics.dynamics.time_stepping import EvenCells
from engine.numerics.extinction.colony import Colony
from engine.numerics.extinction.simulation import simulate
from engine.numerics.persistence.critical_length import lengths_with_eigenvalues
from engine.numerics.reaction_diffusion.best_yield import grid_rates, yields_at
from engine.numerics.tools.solver_budgets import CLOSE
from engine.species.kernels import KERNELS
from engine.warm_up import warm_up, warm_up_the_rest


def orbit_diagram(kernel):
    length, rates = 5.0, np.linspace(1, 4.4, 400)

    def grid():
        return EvenCells(KERNELS[kernel](), Habitat.reserve(length), 256)

    def ours():
        found = np.empty((SHOWN, len(rates)))
        for lanes, run in orbit_batches(grid(), "logistic", 0.1, rates):
            found[:, lanes] = run
        return found

    def agree(found, known):
        # In chaos, rounding decides each generation, so only the means can agree.
        settled = np.abs(known[:24] - known[24:]).max(axis=0) < 1e-9
        # It also decides the phase of a cycle that follows a chaotic start, which the diagram does not show.
        gaps = np.abs(np.sort(found, axis=0) - np.sort(known, axis=0))
        assert settled.mean() > 0.6 and gaps[:, settled].max() < 1e-5
        assert (
            np.quantile(np.abs(found.mean(axis=0) - known.mean(axis=0))[~settled], 0.9) < 0.05 * known.max()
        )

    grid().nudge(nudge := np.ones((256, 1)))
    return ours, partial(baselines.orbits, kernel, length, 256, rates, nudge, NUDGED_AT), agree


def harvest_map():
    session = Session.from_dict({"harvest": {"length": 100, "reserves": {"width": 40, "period": 120}}})

    def ours():
        return finished(stress_map(session.species, session.harvest)).field

    def agree(found, known):
        assert found.values.shape == (26, 21)
        assert np.abs(found.values / 10 - known).max() < 0.02 * known.max()

    return ours, partial(baselines.stress_map, 10, 1.5, 4, 12, ours().x / 10, ours().y), agree


def critical_lengths():
    rates = 1 + np.geomspace(0.05, 4, 200)
    ours = partial(lengths_with_eigenvalues, KERNELS["gaussian"](), 1 / rates, "exact", CLOSE)
    return ours, partial(baselines.critical_lengths, rates), partial(np.testing.assert_allclose, rtol=1e-6)


def yield_map():
    stock, reserves = open_design(Session().mobile.stock()), np.linspace(0.2, 15.8, 40)

    def agree(found, known):
        assert np.abs(found - known).max() < 0.01 * known.max()

    theirs = partial(baselines.yields, 16, reserves, grid_rates(stock, 20))
    return lambda: np.array([yields_at(stock, reserve, 20) for reserve in reserves.tolist()]), theirs, agree


def individuals():
    colony = Colony(KERNELS["laplace"](), 3.0, 10, 100, (1.0,), ((0.1, 0.3, 0.6),))

    def agree(found, known):
        assert abs(found - known) < 3 * np.sqrt(2 * known * (1 - known) / 10_000)

    theirs = partial(baselines.extinction_risk, 3.0, 10, 100, 10_000, colony.tables[0])
    return lambda: deque(simulate(colony, 10_000), 1)[0].final.value, theirs, agree


RACES = {
    "Orbit diagram, Laplace": partial(orbit_diagram, "laplace"),
    "Orbit diagram, Gaussian": partial(orbit_diagram, "gaussian"),
    "Speed × harvest map": harvest_map,
    "Critical lengths": critical_lengths,
    "Yield map": yield_map,
    "Individual-based model": individuals,
}


def run():
    cores = max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
    warm_up()
    warm_up_the_rest()
    print(f"{'Work':28}{'Engine':>10}{'Baseline':>11}{'Ratio':>8}")
    for name, race in RACES.items():
        ours, theirs, agree = race()
        quick, found = best_of(5, ours)
        slow, known = best_of(1, theirs)
        with threadpoolctl.threadpool_limits(cores):  # the baseline gets whichever suits it
            slow = min(slow, best_of(1, theirs)[0])
        agree(found, known)
        print(
            f"{name:28}{1000 * quick:7.0f} ms{1000 * slow:8.0f} ms{slow / quick:7.1f}×",
            flush=True,
        )
