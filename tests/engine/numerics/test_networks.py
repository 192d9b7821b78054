import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine.numerics.generations import Grid
from engine.numerics.habitat import Habitat
from engine.numerics.importance import NEGLIGIBLE, losses
from engine.numerics.lattice import lattice_retention
from engine.numerics.long_run import long_run
from engine.numerics.periodic import wrapped
from engine.numerics.retention import FULL, retention, retention_in
from engine.numerics.spacing import critical_period, critical_width, periodic_retention
from engine.numerics.table import balanced
from engine.species.growth import GROWTH_MODELS
from engine.species.kernels import KERNELS, Cauchy, Gamma, Gaussian, Laplace, LogNormal, Weibull

USUAL = [kind(kind.shapes.default if kind.shapes else 0) for kind in KERNELS.values()]
PATCHY = Habitat.coast([(0, 7), (9.5, 20)], [(2, 4), (6, 11), (17, 18)], 0.7, 1)


def on_even_cells(kernel, habitat, cells):
    grid = Grid(kernel, habitat, cells)
    return np.linalg.eigvals(grid.matrix * (grid.cover[0] + (1 - habitat.harvest) * grid.cover[1])).real.max()


@pytest.mark.parametrize("kernel", USUAL, ids=repr)
@pytest.mark.parametrize("period", [1e-3, 0.02, 1.3, 1e4])
def test_no_larva_is_lost_from_a_repeating_coast(kernel, period):
    table = wrapped(type(kernel)(kernel.shape, 2.1), period)
    assert sum(part.mass for part in table.parts) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize(
    ("kernel", "transform"),
    [
        (Cauchy(drift=0.9), lambda w: np.exp(-np.abs(w) - 0.9j * w)),
        (Gaussian(drift=-13), lambda w: np.exp(-math.pi * w**2 / 4 + 13j * w)),
    ],
)
@pytest.mark.parametrize("harvest", [1, 0.6])
def test_a_repeating_coast_agrees_with_its_fourier_series(kernel, transform, harvest):
    width, period, modes = 2.0, 6.0, np.arange(-40, 41)
    apart = np.subtract.outer(modes, modes)
    survival = (1 - harvest) * (apart == 0) + harvest * width / period * np.sinc(apart * width / period)
    expected = np.linalg.eigvals(transform(2 * np.pi * modes / period)[:, None] * survival).real.max()
    assert retention_in(kernel, Habitat.periodic(width, period, harvest)).value == pytest.approx(
        expected, rel=1e-8
    )


@pytest.mark.parametrize(("period", "r0"), [(0.01, 2), (7, 1.5), (7, 40), (5000, 1.01)])
def test_laplace_critical_width_and_spacing_match_the_closed_form(period, r0):
    g = math.sqrt(r0 - 1)
    expected = optimize.brentq(
        lambda w: g * w / 2 - math.atan(math.tanh((period - w) / 2) / g), 0, period, xtol=1e-15
    )
    assert critical_width(Laplace(), period, 1.0, r0, "exact").value == pytest.approx(expected, rel=1e-7)
    if period < 10:
        assert critical_period(Laplace(), expected, 1.0, r0, "exact").value == pytest.approx(period, rel=1e-6)


def test_laplace_success_matches_the_closed_form():
    width, period = 2.25, 7
    expected = (
        1 + (math.expm1(-width) + math.expm1(width) ** 2 / math.exp(width) / math.expm1(period)) / width
    )
    assert periodic_retention(Laplace(), width, period, 1.0, "s", FULL).value == pytest.approx(
        expected, rel=1e-9
    )


def test_the_widest_spacing_is_the_first_that_fails_though_wider_ones_work_again():
    kernel, width, r0 = Gaussian(drift=12), 2.0, 2.5

    def growth(period):
        return r0 * periodic_retention(kernel, width, period, 1.0, "exact", FULL).value

    first = critical_period(kernel, width, 1.0, r0, "exact").value
    assert growth(first) == pytest.approx(1, rel=1e-7)
    assert min(growth(period) for period in np.linspace(width, 0.999 * first, 60)) > 1
    assert first < 12
    assert growth(12) > 1


@pytest.mark.parametrize(
    ("kernel", "habitat"),
    [
        (Weibull(20, 0.2), Habitat.periodic(0.3, 6, 0.6)),
        (LogNormal(0.1, -0.7), Habitat.periodic(0.3, 2.4, 0.45)),
        (Gaussian(drift=4), Habitat.periodic(15, 40, 0.6)),
        *((type(kernel)(kernel.shape, 0.4), PATCHY) for kernel in USUAL if not kernel.infinite_peak),
    ],
)
def test_agrees_with_even_cells(kernel, habitat):
    expected = (4 * on_even_cells(kernel, habitat, 400) - on_even_cells(kernel, habitat, 200)) / 3
    assert retention_in(kernel, habitat).value == pytest.approx(expected, rel=2e-5)


def test_far_apart_in_a_current_each_reserve_is_on_its_own():
    kernel = Laplace(drift=1.3)
    assert retention_in(kernel, Habitat.periodic(3000, 1e4, 1.0)) == retention(kernel, 3000)
    assert retention_in(kernel, Habitat.periodic(20, 150, 1.0)).value == pytest.approx(
        retention(kernel, 20).value
    )


@pytest.mark.parametrize("kernel", [Laplace(drift=0.5), Gaussian(), Cauchy(drift=-1), Gamma(0.4)], ids=repr)
def test_the_lattice_for_large_coasts_agrees_with_the_mesh_within_its_error(kernel):
    table = balanced(kernel, PATCHY.length)
    found = lattice_retention(table, PATCHY, FULL) * table.mass
    assert abs(found.value - retention_in(kernel, PATCHY).value) <= found.error
    assert found.error < (1e-3 if kernel.infinite_peak else 1e-5)


def test_a_long_even_coast_approaches_the_endless_one():
    endless = retention_in(Laplace(), Habitat.periodic(0.4, 1, 0.8)).value
    short, long = (
        endless
        - retention_in(
            Laplace(), Habitat.coast([(0, n)], [(i + 0.3, i + 0.7) for i in range(n)], 0.8, 1)
        ).value
        for n in (98, 198)
    )
    assert short / long == pytest.approx(4, rel=0.02)  # the loss falls with the square of length + 2


@pytest.mark.parametrize(("model", "r0"), [("beverton_holt", 3), ("ricker", 20), ("logistic", 2.8)])
@pytest.mark.parametrize("habitat", [PATCHY, Habitat.periodic(2, 5, 0.5)], ids=["coast", "periodic"])
def test_abundance_and_catch_agree_with_running_it(model, r0, habitat):
    kernel, law = Gaussian(drift=0.4), GROWTH_MODELS[model].law(r0)
    grid = Grid(kernel, habitat, 400)
    abundance, catch = grid.record([law], grid.filled(0.1), 2000)[-64:, :, 0].mean(axis=0)
    fate = long_run(kernel, habitat, law, 0.1)
    assert [fate.abundance.value, fate.catch.value] == pytest.approx([abundance, catch], rel=5e-4)


def test_on_a_large_coast_every_loss_is_found_or_truly_bounded():
    rng = np.random.default_rng(0)
    reserves = [(3.0 * i, 3.0 * i + 0.5 + 2 * rng.random()) for i in range(60)]

    def kept(reserves):
        return retention_in(Laplace(), Habitat.coast([(0, 180)], reserves, 0.9, 1)).value

    found = {}
    for run, loss in losses(Laplace(), Habitat.coast([(0, 180)], reserves, 0.9, 1), reserves):
        found |= dict.fromkeys(run, (len(run), loss))
    assert sorted(found) == list(range(60))
    assert all(size == 1 or loss.value <= NEGLIGIBLE for size, loss in found.values())
    for index in (0, 30, max(found, key=lambda i: found[i][1].value)):
        size, loss = found[index]
        true = kept(reserves) - kept(reserves[:index] + reserves[index + 1 :])
        assert (loss.value if size == 1 else 0) - loss.error <= true <= loss.value + loss.error


@given(
    st.sampled_from(USUAL),
    st.floats(-1.5, 1.5),
    st.floats(0, 1),
    st.sets(st.integers(0, 40), min_size=6, max_size=6),
)
def test_a_mirrored_coast_is_the_same_and_more_reserve_never_hurts(kernel, drift, harvest, ends):
    reserves = np.reshape(sorted(ends), (3, 2)) / 4

    def kept(reserves, drift):
        habitat = Habitat.coast([(0, 10)], reserves, harvest, 1)
        return retention_in(type(kernel)(kernel.shape, drift), habitat, 1e-6).value

    whole = kept(reserves, drift)
    assert kept((10 - reserves)[::-1, ::-1], -drift) == pytest.approx(whole, rel=1e-5)
    assert kept(reserves[1:], drift) <= whole * (1 + 1e-5)
