import numpy as np
import pytest

from engine import Session
from engine.models.extinction.inputs import ExtinctionProblem
from engine.numerics.extinction import simulation
from engine.numerics.extinction.exact_risk import exact_risks
from engine.species.kernels import KERNELS

STORMY = [
    {"probability": 0.8, "offspring": [0, 0.3, 0.7]},
    {"probability": 0.2, "offspring": [0.4, 0.3, 0.3]},
]


def colony(kernel="laplace", **inputs):
    given = Session.from_dict({"species": {"dispersal": {"kernel": kernel}}, "extinction": inputs})
    return ExtinctionProblem.of(given.species, given.extinction).colony


def simulated(one, runs, threads=None):
    return list(simulation.simulate(one, runs, threads))[-1]


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("more", [{}, {"drift": 5, "environments": STORMY}], ids=["calm", "stormy"])
def test_the_simulation_agrees_with_the_exact_recursion_at_every_horizon(kernel, more):
    one = colony(kernel=kernel, length=45, founders=3, generations=25, **more)
    exact, tally = exact_risks(one), simulated(one, 40_000)
    assert (tally.undecided, 0.05 < tally.curve[-1] < 0.95) == (0, True)
    noise = np.sqrt(exact.curve * (1 - exact.curve) / 40_000 + (exact.margins / 2) ** 2)
    assert (np.abs(tally.curve - exact.curve) <= 4 * noise + 1e-4).all()


def test_a_seed_gives_the_same_runs_on_any_number_of_threads():
    tallies = []
    for seed, threads in ((1, 1), (1, 7), (2, 1)):
        simulation._chunk.cache_clear()
        tallies.append(list(simulated(colony(seed=seed), 1234, threads).extinct))
    assert tallies[0] == tallies[1] != tallies[2]
