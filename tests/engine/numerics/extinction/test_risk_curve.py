import math

import pytest

from engine.numerics.extinction.colony import Colony
from engine.numerics.extinction.risk_curve import branching_risks
from engine.numerics.tools.solver_budgets import FULL
from engine.species.kernels import Laplace


def test_the_margin_from_sampled_years_is_that_of_a_95_percent_interval():
    # A year either replaces everyone or ends the population, so each sequence is a coin toss.
    colony = Colony(Laplace(), 1.0, 1, 3, (0.8, 0.2), ((0.0, 1.0), (1.0,)))
    risk = 1 - 0.8**3
    found = branching_risks(colony, 1.0).final
    assert found.error == pytest.approx(1.96 * math.sqrt(risk * (1 - risk) / FULL.year_sequences), rel=0.01)
    assert found.value == pytest.approx(risk, abs=2 * found.error)
