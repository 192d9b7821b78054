"""Time and peak memory at ten times the size."""

import tracemalloc
from collections import deque

from timing import best_of, forget

from engine import Session
from engine import run as answer
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.time_stepping import EvenCells
from engine.numerics.extinction.colony import Colony
from engine.numerics.extinction.exact_risk import exact_risks
from engine.numerics.extinction.simulation import simulate
from engine.species.growth import Recruitment
from engine.species.kernels import Gaussian, Laplace
from engine.warm_up import warm_up, warm_up_the_rest


def cells(kernel, count):
    grid = EvenCells(kernel, Habitat.reserve(count / 20), count)
    grid.advance([Recruitment(1.5, saturating=0.5)], grid.filled(0.1), 500)


def coast(count):
    reserves = [[10 * index, 10 * index + 6 + index % 3] for index in range(count)]
    answer(Session.from_dict({"network": {"layout": "coast", "reserves": reserves}}))


def colony(generations):
    return Colony(Laplace(), 3.0, 10, generations, (1.0,), ((0.1, 0.3, 0.6),))


JOBS = {
    "Cells, Laplace": (lambda count: cells(Laplace(), count), 3000),
    "Cells, Gaussian": (lambda count: cells(Gaussian(), count), 3000),
    "Reserves": (coast, 200),
    "Replicates": (lambda count: deque(simulate(colony(100), count), 0), 10_000),
    "Generations, simulated": (lambda count: deque(simulate(colony(count), 5000), 0), 200),
    "Generations, exact risk": (lambda count: exact_risks(colony(count)), 200),
}


def cost(job, size):
    seconds = best_of(2, lambda: job(size))[0]
    forget()
    tracemalloc.start()
    job(size)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def run():
    warm_up()
    warm_up_the_rest()
    for name, (job, size) in JOBS.items():
        (quick, small), (slow, large) = cost(job, size), cost(job, 10 * size)
        print(
            f"{name:26}{size:6} to {10 * size:<7} time {slow / quick:4.1f}× (to {1000 * slow:5.0f} ms)   "
            f"memory {large / small:4.1f}× (to {large:5.1f} MB)",
            flush=True,
        )
