import math
import threading

import numpy as np
import pytest
from scipy import integrate

from engine.base.progress import Cancelled, stopped_by
from engine.numerics.generations import Grid, Stepper
from engine.numerics.habitat import Habitat
from engine.numerics.long_run import long_run, space_free
from engine.numerics.retention import length_retaining
from engine.species.growth import GROWTH_MODELS
from engine.species.kernels import FatTailed, Gamma, Gaussian, Laplace, Weibull

HOLT, RICKER, LOGISTIC = (GROWTH_MODELS[name].law for name in ("beverton_holt", "ricker", "logistic"))


@pytest.mark.parametrize(
    ("kernel", "cells"), [(Laplace(drift=0.7), 50), (Gaussian(drift=0.7), 50), (FatTailed(), 450)]
)
def test_recursions_matrices_and_transforms_all_do_the_same(kernel, cells):
    grid, laws = Grid(kernel, Habitat.reserve(6), cells), [HOLT(3), RICKER(5), LOGISTIC(2.5)]
    state = np.random.default_rng(1).random((cells, 3))
    expected = state.copy()
    for _ in range(5):
        expected = (
            grid.matrix @ np.array([law.offspring(n)[0] for law, n in zip(laws, expected.T, strict=True)]).T
        )
    totals = grid.advance(laws, state, 5)
    assert state == pytest.approx(expected, rel=1e-10)
    assert totals[-1] == pytest.approx(expected.sum(axis=0) * 6 / cells)


def test_rounding_noise_does_not_keep_a_washed_out_population_alive():
    grid = Grid(Gaussian(drift=3), Habitat.reserve(200), 800)
    assert grid.advance([HOLT(3)], grid.filled(1), 600)[-1, 0] < 1e-12


@pytest.mark.parametrize("drift", [0, 0.9])
def test_the_laplace_steady_state_solves_its_differential_equation(drift):
    kernel, law, length = Laplace(drift=drift), HOLT(2), 7
    left, right = kernel.decay_rates
    x = np.linspace(0, length, 50)
    solved = integrate.solve_bvp(
        lambda _, u: [u[1], drift * u[1] + u[0] - 2 * u[0] / (1 + u[0])],
        lambda a, b: [a[1] - left * a[0], b[1] + right * b[0]],
        x,
        [np.ones(50), np.zeros(50)],
        tol=1e-9,
        max_nodes=10**5,
    )
    fate = long_run(kernel, Habitat.reserve(length), law, 0.1)
    assert fate.behaviour == "steady"
    assert fate.profile(x) == pytest.approx(solved.sol(x)[0], abs=1e-5)
    assert fate.abundance.value == pytest.approx(solved.sol.integrate(0, length)[0], rel=1e-7)


@pytest.mark.parametrize(
    ("kernel", "r0"), [(Laplace(drift=2.8256), 3), (Weibull(2, -0.6), 1.2), (Gamma(0.4), 1.5)]
)
def test_beyond_the_edges_each_km_of_a_long_reserve_is_full(kernel, r0):
    """Near wash-out Newton's method can also find false states, with a far longer empty stretch."""
    critical = length_retaining(kernel, 1 / r0, "exact").value
    shorter, longer = (
        long_run(kernel, Habitat.reserve(length), HOLT(r0), 0.1).abundance.value for length in (1000, 10000)
    )
    assert longer - shorter == pytest.approx(9000, rel=1e-7)
    assert 0 < 1000 - shorter < 1.3 * critical + 5


def test_abundance_rises_in_proportion_just_above_the_critical_length():
    critical = length_retaining(Laplace(), 1 / 1.5, "exact").value
    near, nearer = (
        long_run(Laplace(), Habitat.reserve(critical + gap), HOLT(1.5), 0.1).abundance.value
        for gap in (1e-4, 1e-6)
    )
    assert near / nearer == pytest.approx(100, rel=1e-3)
    assert long_run(Laplace(), Habitat.reserve(critical - 1e-6), HOLT(1.5), 0.1).behaviour == "dies_out"


@pytest.mark.parametrize(
    ("kernel", "law", "period"), [(Laplace(), RICKER(13), 2), (Gaussian(), LOGISTIC(4.3), 2)]
)
def test_the_mean_over_a_cycle_agrees_with_running_it(kernel, law, period):
    means = []
    for cells in (200, 400):
        grid = Grid(kernel, Habitat.reserve(4), cells)
        means.append(grid.advance([law], grid.filled(0.1), 2000)[-period:].mean())
    fate = long_run(kernel, Habitat.reserve(4), law, 0.1)
    assert (fate.behaviour, fate.period) == ("cycle", period)
    assert fate.lowest < fate.abundance.value < fate.highest
    assert fate.abundance.value == pytest.approx((4 * means[1] - means[0]) / 3, rel=1e-6)


def test_chaos_comes_with_a_margin_that_covers_another_run():
    fate, grid = (
        long_run(Laplace(), Habitat.reserve(3.5), RICKER(30), 0.1),
        Grid(Laplace(), Habitat.reserve(3.5), 150),
    )
    assert fate.behaviour == "irregular"
    other = grid.advance([RICKER(30)], grid.filled(0.37), 200_000)[1000:].mean()
    assert abs(fate.abundance.value - other) < 2 * fate.abundance.error < 0.02 * other


def test_overshoot_is_a_crash_and_not_a_steady_state():
    fate = long_run(Laplace(), Habitat.reserve(4), LOGISTIC(50), 0.1)
    assert (fate.behaviour, fate.abundance.value) == ("crashes", 0)


def test_the_space_free_map_has_its_closed_forms():
    assert space_free(HOLT(3), 0.5, 0.1).abundance.value == pytest.approx(0.25)
    assert space_free(LOGISTIC(4), 0.8, 0.1).abundance.value == pytest.approx(4.2 / 6.4)  # (r + 1) / 2r
    # Over any orbit of the Ricker map, ln N returns, so the mean equals the fixed point.
    chaos = space_free(RICKER(40), 0.5, 0.1).abundance
    assert chaos.value == pytest.approx(math.log(20) / math.log(40), abs=chaos.error + 1e-9)


def test_a_long_run_stops_when_cancelled():
    stop, point = threading.Event(), Stepper.space_free(1.0)
    stop.set()
    with stopped_by(stop), pytest.raises(Cancelled):
        point.advance([HOLT(2)], point.filled(1), 10)


def test_a_stable_steady_state_is_not_reported_when_the_start_leads_to_a_cycle():
    grid = Grid(Gamma(20), Habitat.reserve(6), 400)
    run = grid.advance([RICKER(12)], grid.filled(0.1), 1000)[-2:]
    fate = long_run(Gamma(20), Habitat.reserve(6), RICKER(12), 0.1)
    assert (fate.period, fate.abundance.value) == (2, pytest.approx(run.mean(), rel=1e-4))


def test_a_cycle_that_only_symmetry_holds_up_is_not_reported():
    grid = Grid(Gaussian(), Habitat.reserve(15), 400)
    state = grid.filled(0.1) * (1 + 1e-6 * grid.centres[:, None])
    run = grid.advance([RICKER(18)], state, 8000)[-64:]
    fate = long_run(Gaussian(), Habitat.reserve(15), RICKER(18), 0.1)
    assert fate.abundance.value == pytest.approx(run.mean(), rel=1e-3)
