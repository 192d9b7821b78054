import math

import numpy as np
import pytest
from scipy import optimize

from engine.numerics.persistence.critical_spacing import critical_period, critical_width, periodic_eigenvalue
from engine.numerics.tools.solver_budgets import FULL
from engine.species.kernels import Gaussian, Laplace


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
    assert periodic_eigenvalue(Laplace(), width, period, 1.0, "s", FULL).value == pytest.approx(
        expected, rel=1e-9
    )


def test_the_widest_spacing_is_the_first_that_fails_though_wider_ones_work_again():
    kernel, width, r0 = Gaussian(drift=12), 2.0, 2.5

    def growth(period):
        return r0 * periodic_eigenvalue(kernel, width, period, 1.0, "exact", FULL).value

    first = critical_period(kernel, width, 1.0, r0, "exact").value
    assert growth(first) == pytest.approx(1, rel=1e-7)
    assert min(growth(period) for period in np.linspace(width, 0.999 * first, 60)) > 1
    assert first < 12
    assert growth(12) > 1
