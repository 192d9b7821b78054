import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dispersal.kernel_table import balanced
from engine.numerics.dynamics.time_stepping import EvenCells
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue, reserve_eigenvalue
from engine.numerics.persistence.large_coast import large_coast_eigenvalue
from engine.numerics.tools.solver_budgets import CLOSE, FULL
from engine.species.kernels import KERNELS, Cauchy, Gamma, Gaussian, Laplace, LogNormal, Weibull

USUAL = [kind(kind.shapes.default if kind.shapes else 0) for kind in KERNELS.values()]


PATCHY = Habitat.coast([(0, 7), (9.5, 20)], [(2, 4), (6, 11), (17, 18)], 0.7, 1)


def on_even_cells(kernel, habitat, cells):
    grid = EvenCells(kernel, habitat, cells)
    return np.linalg.eigvals(grid.matrix * (grid.cover[0] + (1 - habitat.harvest) * grid.cover[1])).real.max()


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
    assert habitat_eigenvalue(kernel, Habitat.periodic(width, period, harvest)).value == pytest.approx(
        expected, rel=1e-8
    )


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
    assert habitat_eigenvalue(kernel, habitat).value == pytest.approx(expected, rel=2e-5)


def test_far_apart_in_a_current_each_reserve_is_on_its_own():
    kernel = Laplace(drift=1.3)
    assert habitat_eigenvalue(kernel, Habitat.periodic(3000, 1e4, 1.0)) == reserve_eigenvalue(kernel, 3000)
    assert habitat_eigenvalue(kernel, Habitat.periodic(20, 150, 1.0)).value == pytest.approx(
        reserve_eigenvalue(kernel, 20).value
    )


@pytest.mark.parametrize("kernel", [Laplace(drift=0.5), Gaussian(), Cauchy(drift=-1), Gamma(0.4)], ids=repr)
def test_the_lattice_for_large_coasts_agrees_with_the_mesh_within_its_error(kernel):
    table = balanced(kernel, PATCHY.length)
    found = large_coast_eigenvalue(table, PATCHY, FULL.accuracy) * table.mass
    assert abs(found.value - habitat_eigenvalue(kernel, PATCHY).value) <= found.error
    assert found.error < (1e-3 if kernel.infinite_peak else 1e-5)


def test_a_long_even_coast_approaches_the_endless_one():
    endless = habitat_eigenvalue(Laplace(), Habitat.periodic(0.4, 1, 0.8)).value
    short, long = (
        endless
        - habitat_eigenvalue(
            Laplace(), Habitat.coast([(0, n)], [(i + 0.3, i + 0.7) for i in range(n)], 0.8, 1)
        ).value
        for n in (98, 198)
    )
    assert short / long == pytest.approx(4, rel=0.02)  # the loss falls with the square of length + 2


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
        return habitat_eigenvalue(type(kernel)(kernel.shape, drift), habitat, CLOSE).value

    whole = kept(reserves, drift)
    assert kept((10 - reserves)[::-1, ::-1], -drift) == pytest.approx(whole, rel=1e-5)
    assert kept(reserves[1:], drift) <= whole * (1 + 1e-5)
