import math

import pytest

from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import long_run, space_free
from engine.numerics.dynamics.time_stepping import EvenCells
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.growth import GROWTH_MODELS
from engine.species.kernels import Gamma, Gaussian, Laplace

HOLT, RICKER, LOGISTIC = (GROWTH_MODELS[name].recruitment for name in ("beverton_holt", "ricker", "logistic"))


@pytest.mark.parametrize(
    ("kernel", "recruitment", "period"), [(Laplace(), RICKER(13), 2), (Gaussian(), LOGISTIC(4.3), 2)]
)
def test_the_mean_over_a_cycle_agrees_with_running_it(kernel, recruitment, period):
    means = []
    for cells in (200, 400):
        grid = EvenCells(kernel, Habitat.reserve(4), cells)
        means.append(grid.advance([recruitment], grid.filled(0.1), 2000)[-period:].mean())
    fate = long_run(kernel, Habitat.reserve(4), recruitment, 0.1)
    assert (fate.behaviour, fate.period) == ("cycle", period)
    assert fate.lowest < fate.abundance.value < fate.highest
    assert fate.abundance.value == pytest.approx((4 * means[1] - means[0]) / 3, rel=1e-6)


def test_chaos_comes_with_a_margin_that_covers_another_run():
    fate, grid = (
        long_run(Laplace(), Habitat.reserve(3.5), RICKER(30), 0.1),
        EvenCells(Laplace(), Habitat.reserve(3.5), 150),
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


def test_a_stable_steady_state_is_not_reported_when_the_start_leads_to_a_cycle():
    grid = EvenCells(Gamma(20), Habitat.reserve(6), 400)
    run = grid.advance([RICKER(12)], grid.filled(0.1), 1000)[-2:]
    fate = long_run(Gamma(20), Habitat.reserve(6), RICKER(12), 0.1)
    assert (fate.period, fate.abundance.value) == (2, pytest.approx(run.mean(), rel=1e-4))


def test_a_cycle_that_only_symmetry_holds_up_is_not_reported():
    grid = EvenCells(Gaussian(), Habitat.reserve(15), 400)
    state = grid.filled(0.1) * (1 + 1e-6 * grid.centres[:, None])
    run = grid.advance([RICKER(18)], state, 8000)[-64:]
    fate = long_run(Gaussian(), Habitat.reserve(15), RICKER(18), 0.1)
    assert fate.abundance.value == pytest.approx(run.mean(), rel=1e-3)


def test_a_very_long_chaotic_reserve_has_the_mean_density_of_a_shorter_one():
    short, long = (
        long_run(Laplace(), Habitat.reserve(length), RICKER(30), 0.1, ROUGH) for length in (100, 1000)
    )
    assert long.abundance.value / 1000 == pytest.approx(short.abundance.value / 100, rel=0.03)
