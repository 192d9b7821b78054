"""Branching populations: individuals simulated, and the recursion for their chance of dying out.

`cumulative` has a row for each kind of year, with the running sum of its offspring probabilities.
A `sampler` is the running sum of a kernel's mass, the displacements at which it is taken, and a guide into
it.
"""

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit

BATCH = 16  # individuals followed at a time


@jit
def _draw(cumulative: Array, u: float) -> int:
    index = 0
    while index < len(cumulative) - 1 and u >= cumulative[index]:
        index += 1
    return index


@jit
def _breed(
    rng: np.random.Generator,
    at: float,
    cumulative: Array,
    length: float,
    masses: Array,
    places: Array,
    guide: np.ndarray,
    out: Array,
    count: int,
) -> int:
    """Append to `out` the offspring of one parent that land in the reserve. Returns the new count."""
    for _ in range(_draw(cumulative, rng.random())):
        u = rng.random()
        if u < masses[-1]:  # the rest travel further than the reserve is long
            i = guide[int(u * len(guide))]
            while masses[i + 1] <= u:
                i += 1
            x = at + places[i] + (places[i + 1] - places[i]) * (u - masses[i]) / (masses[i + 1] - masses[i])
            if 0 <= x <= length:
                out[count] = x
                count += 1
    return count


@jit
def extinction_times(
    rng: np.random.Generator,
    chances: Array,
    cumulative: Array,
    length: float,
    founders: int,
    generations: int,
    masses: Array,
    places: Array,
    guide: np.ndarray,
    most_work: int,
    out: np.ndarray,
) -> None:
    """For each run, the first generation with nobody: generations + 1 if it survives, 0 if undecided.

    Individuals do not interact, so a few are followed onward while the rest wait, and are returned to only if
    that line ends. One line that reaches the horizon settles the run. That is exact, and a boom costs
    nothing.
    """
    waiting = np.empty((generations + 1, BATCH * cumulative.shape[1]))
    counts, years = np.zeros(generations + 1, np.int64), np.empty(generations, np.int64)
    for run in range(len(out)):
        last = generations  # no line can pass a year in which none breed
        for t in range(generations):
            years[t] = _draw(chances, rng.random()) if len(chances) > 1 else 0
            if cumulative[years[t], 0] >= 1:
                last = min(last, t)
        counts[:] = 0
        t = reached = work = placed = 0
        while reached < last and work < most_work:
            if counts[t] == 0:
                if t > 0:
                    t -= 1
                    continue
                if placed == founders:
                    break
                while counts[0] < BATCH and placed < founders:
                    waiting[0, counts[0]] = (placed + 0.5) * length / founders
                    counts[0] += 1
                    placed += 1
            born, taken = 0, min(counts[t], BATCH)
            for i in range(counts[t] - taken, counts[t]):
                born = _breed(
                    rng,
                    waiting[t, i],
                    cumulative[years[t]],
                    length,
                    masses,
                    places,
                    guide,
                    waiting[t + 1],
                    born,
                )
            counts[t] -= taken
            counts[t + 1] = born
            work += taken + born
            if born:
                t += 1
                reached = max(reached, t)
        out[run] = reached + 1 if reached >= last or work < most_work else 0


@jit
def one_run(
    rng: np.random.Generator,
    chances: Array,
    cumulative: Array,
    length: float,
    founders: int,
    masses: Array,
    places: Array,
    guide: np.ndarray,
    most: int,
    sizes: Array,
    shown: Array,
) -> None:
    """The population in each generation, and the positions of as many as `shown` has room for.

    Above `most` it follows a random sample in which each stands for several.
    """
    now, young = np.empty(most * cumulative.shape[1]), np.empty(most * cumulative.shape[1])
    count = min(founders, most)
    weight = founders / count
    for i in range(count):
        now[i] = (i + 0.5) * length / count
    for t in range(len(sizes)):
        sizes[t] = count * weight
        for i in range(min(count, shown.shape[1])):
            shown[t, i] = now[i * count // min(count, shown.shape[1])]
        year, born = _draw(chances, rng.random()), 0
        for i in range(count):
            born = _breed(rng, now[i], cumulative[year], length, masses, places, guide, young, born)
        count = int(min(born * weight + 0.5, most))
        for i in range(count):
            now[i] = young[i] if count == born else young[int(rng.random() * born)]
        weight = min(born * weight / most, 1e200) if count == most else 1.0


@jit
def recursion(
    matrix: Array, tails: Array, years: np.ndarray, state: Array, probes: Array, weights: Array, risks: Array
) -> None:
    """Take the chance that an individual's line survives back through `years`, a lane for each sequence.

    It becomes H(matrix · state), where H(s) = 1 - G(1 - s) = s Σ tails[k] (1 - s)^k has no cancellation.
    `risks` gets exp(weights · ln(1 - probes · state)): the chance that every founder's line ends.
    """
    nodes, lanes = state.shape
    settled, at_probes = np.empty_like(state), np.empty((len(probes), lanes))
    own, total = np.empty((tails.shape[1], lanes)), np.empty(lanes)
    for t in range(len(years)):
        np.dot(matrix, state, settled)
        for k in range(tails.shape[1]):
            for lane in range(lanes):
                own[k, lane] = tails[years[t, lane], k]
        for i in range(nodes):
            total[:] = 0.0
            for k in range(tails.shape[1] - 1, -1, -1):
                for lane in range(lanes):
                    total[lane] = total[lane] * (1 - min(max(settled[i, lane], 0.0), 1.0)) + own[k, lane]
            for lane in range(lanes):
                s = min(settled[i, lane], 1.0)
                state[i, lane] = s * total[lane] if abs(s) > 1e-200 else 0.0
        np.dot(probes, state, at_probes)
        total[:] = 0.0
        for i in range(len(probes)):
            for lane in range(lanes):
                total[lane] += weights[i] * np.log1p(-min(at_probes[i, lane], 1 - 1e-15))
        for lane in range(lanes):
            risks[t, lane] = np.exp(min(total[lane], 0.0))
