"""Random futures of a seascape against NumPy with all runs in one array, and how their cost grows."""

import time
import tracemalloc

import made_up
import numpy as np

from engine.base.progress import finished
from engine.models.seascape.future.course import Future
from engine.models.seascape.solving.stocks import solved
from engine.numerics.seascape.projection import WITH, WITHOUT
from engine.warm_up import use_one_blas_thread

SD, PROBABILITY, RADIUS, KILL = 0.6, 0.1, 30.0, 0.8


def future_of(session, runs=1000, years=50):
    event = {"probability": PROBABILITY, "radius": RADIUS, "kill": KILL}
    session = session.changed("seascape.years", years)
    session = session.changed("seascape.chance", {"runs": runs, "recruitment_sd": SD, "catastrophe": event})
    session = session.changed(
        "seascape.sites.protection", 1.0 * (np.arange(len(session.seascape.sites)) % 5 == 0)
    )
    future = Future(solved(session.species, session.seascape))
    assert all(one.start(1) for one in future.projections)  # the steady states are not what is timed
    return future


def ours(future):
    """The mean biomass in the last year and its standard error, with the reserves and without."""
    ensemble = Future(future.solution).ensemble
    return np.array(finished(ensemble.follow(lambda tally: tally.last_biomass)))[:, 0]


def baseline(future, design):
    """The mean biomass in the last year."""
    stock, random = future.projections[0], np.random.default_rng(0)
    life, ground, runs = stock.life, stock.base_map, future.solution.seascape.chance.runs
    matrix = future.solution.stocks[0].unfished.sites.larvae.matrix.toarray()
    struck = np.linalg.norm(ground.centres[:, None] - ground.centres, axis=2) <= RADIUS
    start = stock.start(1)
    escaping = 1 - np.outer(start.caught[design], life.catchable)
    numbers = np.tile((start.sizes[design] * start.left[design]).T, (runs, 1, 1))
    for _ in range(future.years + 1):
        hit = np.flatnonzero(random.random(runs) < PROBABILITY)
        places = random.choice(len(matrix), len(hit), p=ground.habitat / ground.habitat.sum())
        numbers[hit] *= 1 - KILL * struck[places][:, :, None]
        numbers *= escaping
        eggs = numbers @ life.eggs
        settlers = ground.anchor * (eggs @ matrix)
        luck = np.exp(SD * random.standard_normal((runs, 1)) - SD**2 / 2)
        numbers[:, :, 1:] = life.survival * numbers[:, :, :-1]
        numbers[:, :, 0] = luck * life.r0 * settlers / (1 + (life.r0 - 1) * settlers / ground.habitat)
    return eggs.sum(axis=1).mean() / stock.now.unfished.eggs


def timed(work, times=3):
    found = []
    for _ in range(times):
        began = time.perf_counter()
        result = work()
        found.append(time.perf_counter() - began)
    return min(found), result


def peak_megabytes(future):
    tracemalloc.start()
    ours(future)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def run():
    use_one_blas_thread()
    coast = made_up.coast()
    usual = future_of(coast)
    seconds, (means, errors) = timed(lambda: ours(usual))
    slower, known = timed(lambda: [baseline(usual, design) for design in (WITH, WITHOUT)], 2)
    assert (np.abs(means - known) < 6 * errors).all()
    print(
        f"1000 runs of 50 years, 30 ages, 135 sites, with reserves and without: {seconds:.2f} s. "
        f"NumPy: {slower:.2f} s, or {slower / seconds:.1f} times as long"
    )
    many_runs = future_of(coast, runs=10_000)
    for what, larger in (("runs", many_runs), ("years", future_of(coast, years=500))):
        print(
            f"Ten times the {what}: {timed(lambda one=larger: ours(one), 2)[0] / seconds:.1f} times as long"
        )
    for what, seas in (
        (
            "20 links each",
            (made_up.reefs(count).changed("species.life", made_up.FISH) for count in (135, 1350)),
        ),
        ("all linked", (coast, made_up.coast(1350))),
    ):
        small, large = (timed(lambda one=future_of(sea): ours(one), 2)[0] for sea in seas)  # noqa: B008
        print(f"Ten times the sites, {what}: {large / small:.1f} times as long")
    print(
        f"Memory: {peak_megabytes(usual):.0f} MB for 1000 runs, and {peak_megabytes(many_runs):.0f} MB "
        "for 10,000"
    )
