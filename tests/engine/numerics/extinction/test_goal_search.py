import pytest

from engine.numerics.extinction.colony import Colony
from engine.numerics.extinction.goal_search import goal_founders
from engine.numerics.extinction.risk_curve import branching_risks
from engine.species.kernels import Laplace


@pytest.mark.parametrize("fewest", [1, 16, 17, 32, 33, 777])
def test_the_fewest_founders_are_found_to_the_last_one(fewest):
    # Each line ends with chance 0.99, so the risk is 0.99 to the power of the founders.
    risks = branching_risks(Colony(Laplace(), 1.0, 1, 1, (1.0,), ((0.99, 0.01),)), 1.0)
    assert goal_founders(risks, 0.99 ** (fewest - 0.5)) == fewest
