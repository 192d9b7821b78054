"""What a skilled NumPy and SciPy user would write. Lengths are in dispersal distances. No engine code."""

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
from scipy.special import ndtr

SIGMA = np.sqrt(np.pi / 2)
# The second antiderivative of each kernel, whose second differences are exact averages over pairs of cells.
TWICE_INTEGRATED = {
    "laplace": lambda z: np.maximum(z, 0) + np.exp(-np.abs(z)) / 2,
    "gaussian": lambda z: z * ndtr(z / SIGMA) + np.exp(-(z**2) / np.pi) / 2,
}


def dispersal(kernel, length, cells, shift=0.0):
    width, twice = length / cells, TWICE_INTEGRATED[kernel]
    z = np.subtract.outer(np.arange(cells), np.arange(cells)) * width + shift
    return np.maximum(twice(z + width) - 2 * twice(z) + twice(z - width), 0) / width


def orbits(kernel, length, cells, rates, nudge, nudged_at):
    """All rates in one dense product a generation, with no temporary arrays."""
    matrix, totals = dispersal(kernel, length, cells), []
    state, larvae = np.full((cells, len(rates)), 0.1), np.empty((cells, len(rates)))
    for generation in range(1000):
        if generation == nudged_at:
            state *= nudge
        np.subtract(1, state, out=larvae)
        larvae *= state
        np.maximum(larvae, 0, out=larvae)
        larvae *= rates
        np.matmul(matrix, larvae, out=state)
        if generation >= 952:
            totals.append(state.sum(axis=0) * length / cells)
    return np.array(totals)


def stress_map(length, r0, width, period, speeds, harvests, cells=101, generations=10_000):
    """The mean biomass over the second half of the run, with every point in one batch."""
    matrices = np.array([dispersal("laplace", length, cells, speed) for speed in speeds]) * r0
    edges, cell = np.linspace(0, length, cells + 1) + (width - length) / 2, length / cells
    state, total = np.full((len(speeds), cells, len(harvests)), 0.1), 0
    for generation in range(generations):
        whole, part = np.divmod(edges + speeds[:, None] * generation, period)
        fished = 1 - np.diff(whole * width + np.minimum(part, width)) / cell
        state *= 1 - fished[:, :, None] * harvests
        state = matrices @ (state / (1 + (r0 - 1) * state))
        if generation % 50 == 0:
            state[state < 1e-100] = 0  # subnormal numbers would slow it down
        if generation >= generations // 2:
            total += state.sum(axis=1)
    return total * cell / (generations - generations // 2)


def critical_lengths(rates):
    """A root search on dense eigenvalues for each, with 40 Gauss nodes: just enough for 1e-6."""
    x, weights = np.polynomial.legendre.leggauss(40)
    gaps, both = np.subtract.outer(x, x) ** 2 / (4 * np.pi), np.sqrt(np.outer(weights, weights)) / (2 * np.pi)

    def excess(length, r0):
        return r0 * length * np.linalg.eigvalsh(both * np.exp(-gaps * length**2))[-1] - 1

    return np.array([scipy.optimize.brentq(excess, 0.1, 20, args=(r0,), rtol=1e-7) for r0 in rates])


def yields(total, reserves, harvests, cells=80):
    """Finite volumes and a sparse Newton's method, continuing from the last point. The default stock."""
    births, maturing, deaths, found = 6.0, 5.0, 0.25, np.zeros((len(reserves), len(harvests)))
    for row, reserve in enumerate(reserves):
        inside = np.arange(cells) < cells // 2
        width = np.where(inside, reserve, total - reserve) / cells
        diffusion = np.where(inside, 1.0, 2.0)  # with no preference, D times the density is continuous
        link = 2 / (width[:-1] + width[1:])
        flow = scipy.sparse.diags([link, -np.r_[link, 0] - np.r_[0, link], link], [-1, 0, 1])
        move = scipy.sparse.diags(1 / width) @ flow @ scipy.sparse.diags(diffusion)
        both, state = scipy.sparse.block_diag([move, move], format="csc"), np.full(2 * cells, 30.0)
        for column, harvest in enumerate(harvests):
            loss = deaths + harvest * ~inside
            for _ in range(50):
                u, v = state[:cells], state[cells:]
                room = 1 / (1 + u + v)
                change = (
                    both @ state + np.r_[births * v * room - (maturing + deaths) * u, maturing * u - loss * v]
                )
                squeeze = births * v * room**2
                bands = [
                    np.full(cells, maturing),
                    np.r_[-squeeze - maturing - deaths, -loss],
                    births * room - squeeze,
                ]
                step = scipy.sparse.linalg.spsolve(
                    both + scipy.sparse.diags(bands, [-cells, 0, cells]), -change
                )
                state = np.maximum(state + step, 0.1 * state)
                if np.abs(step).max() < 1e-6 * state.max():
                    break
            found[row, column] = 2 * harvest * (state[cells:] * width)[~inside].sum()
    return found


def extinction_risk(length, founders, generations, runs, offspring, safe=300):
    """All individuals of all runs in one array. A run that reaches `safe` is retired as surviving."""
    rng, steps, survived = np.random.default_rng(1), np.cumsum(offspring)[:-1], 0
    places = np.tile((np.arange(founders) + 0.5) * length / founders, runs)
    run = np.arange(runs, dtype=np.int32).repeat(founders)
    for _ in range(generations):
        chance = rng.random(len(places))
        young = sum((chance >= step).view(np.int8) for step in steps)
        places, run = places.repeat(young), run.repeat(young)
        places += rng.standard_exponential(len(places)) * rng.choice(np.array([-1, 1], np.int8), len(places))
        kept = (places >= 0) & (places <= length)
        large = np.bincount(run[kept], minlength=runs) >= safe
        survived, kept = survived + large.sum(), kept & ~large[run]
        places, run = places[kept], run[kept]
    return 1 - (survived + len(np.unique(run))) / runs
