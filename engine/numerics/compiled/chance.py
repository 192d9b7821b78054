"""Branching populations: individuals simulated, and the recursion for their chance of dying out.

The models are described in the `extinction` package.
"""

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.records import Demography, DisplacementSampler, Probes

UNDECIDED = 0  # in place of a run's extinction time
_BATCH = 16  # individuals followed at a time: in a growing population one of their lines usually lasts
_HEAVIEST = 1e200  # the most individuals that one may stand for, short of overflow
_NO_CHANCE = 1e-200  # smaller chances become 0, before subnormal numbers slow the arithmetic
_NEARLY_CERTAIN = 1 - 1e-15  # keeps ln(1 - p) finite


@jit
def _draw(cumulative: Array, u: float) -> int:
    index = 0
    while index < len(cumulative) - 1 and u >= cumulative[index]:
        index += 1
    return index


@jit
def _breed(
    rng: np.random.Generator,
    parents: Array,
    cumulative: Array,
    length: float,
    sampler: DisplacementSampler,
    draws: Array,
    places: Array,
) -> int:
    """Fill `places` with those of the parents' offspring that land in the reserve. Returns their count.

    All the draws come first, into the work array `draws`. The landings can then overlap in the processor,
    as none waits on a branch that depends on the last.
    """
    masses, displacements, guide = sampler
    born = 0
    for parent in parents:
        u = rng.random()
        offspring = 0
        for fewer in range(len(cumulative) - 1):
            offspring += u >= cumulative[fewer]
        for _ in range(offspring):
            draws[born], places[born] = rng.random(), parent
            born += 1
    count = 0
    for young in range(born):
        u = draws[young]
        if u < masses[-1]:  # the rest travel further than the reserve is long
            i = guide[int(u * len(guide))]
            while masses[i + 1] <= u:
                i += 1
            width = displacements[i + 1] - displacements[i]
            x = places[young] + displacements[i] + width * (u - masses[i]) / (masses[i + 1] - masses[i])
            places[count] = x
            count += (x >= 0) & (x <= length)
    return count


@jit
def extinction_times(
    rng: np.random.Generator,
    demography: Demography,
    sampler: DisplacementSampler,
    generations: int,
    most_work: int,
    out: np.ndarray,
) -> None:
    """For each run, the first generation with nobody: generations + 1 if it survives, or UNDECIDED.

    The search is depth first. Individuals do not interact, so a few are followed onward while the rest wait,
    and are returned to only if that line ends. One line that reaches the horizon settles the run. That is
    exact, and a boom costs nothing. The "Individual-based model" benchmark pays for it.
    """
    year_chances, offspring_chances, length, founders = demography
    waiting = np.empty((generations + 1, _BATCH * offspring_chances.shape[1]))  # places, by generation
    counts = np.zeros(generations + 1, np.int64)  # of those waiting
    years = np.empty(generations, np.int64)
    draws = np.empty(waiting.shape[1])
    for run in range(len(out)):
        last = generations  # no line can pass a year in which none breed
        for t in range(generations):
            years[t] = _draw(year_chances, rng.random()) if len(year_chances) > 1 else 0
            if offspring_chances[years[t], 0] >= 1:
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
                while counts[0] < _BATCH and placed < founders:
                    waiting[0, counts[0]] = (placed + 0.5) * length / founders
                    counts[0] += 1
                    placed += 1
            taken = min(counts[t], _BATCH)
            parents = waiting[t, counts[t] - taken : counts[t]]
            born = _breed(rng, parents, offspring_chances[years[t]], length, sampler, draws, waiting[t + 1])
            counts[t] -= taken
            counts[t + 1] = born
            work += taken + born
            if born:
                t += 1
                reached = max(reached, t)
        out[run] = reached + 1 if reached >= last or work < most_work else UNDECIDED


@jit
def one_run(
    rng: np.random.Generator,
    demography: Demography,
    sampler: DisplacementSampler,
    most: int,
    sizes: Array,
    shown: Array,
) -> None:
    """The population in each generation, and the positions of as many as `shown` has room for.

    Above `most` it follows a random sample in which each stands for several.
    """
    year_chances, offspring_chances, length, founders = demography
    now = np.empty(most * offspring_chances.shape[1])
    young, draws = np.empty_like(now), np.empty_like(now)
    count = min(founders, most)
    weight = founders / count
    for i in range(count):
        now[i] = (i + 0.5) * length / count
    for t in range(len(sizes)):
        sizes[t] = count * weight
        for i in range(min(count, shown.shape[1])):
            shown[t, i] = now[i * count // min(count, shown.shape[1])]
        cumulative = offspring_chances[_draw(year_chances, rng.random())]
        born = _breed(rng, now[:count], cumulative, length, sampler, draws, young)
        count = int(min(born * weight + 0.5, most))
        for i in range(count):
            now[i] = young[i] if count == born else young[int(rng.random() * born)]
        weight = min(born * weight / most, _HEAVIEST) if count == most else 1.0


@jit
def recursion(
    matrix: Array, tails: Array, years: np.ndarray, survival: Array, probes: Probes, risks: Array
) -> None:
    """Take the chance that an individual's line survives back through `years`, a lane for each sequence.

    It becomes H(matrix · survival), where H(s) = 1 - G(1 - s) = s Σ tails[k] (1 - s)^k has no cancellation.
    `risks` gets the chance that every founder's line ends. It and `years` are [step, lane], `survival` is
    [node, lane], and `tails` is [year type, k]. Inner loops run over lanes, so that they vectorise.
    """
    nodes, lanes = survival.shape
    rows, founders = probes
    settled = np.empty_like(survival)
    at_probes = np.empty((len(rows), lanes))
    lane_tails = np.empty((tails.shape[1], lanes))
    total = np.empty(lanes)
    for t in range(len(years)):
        np.dot(matrix, survival, settled)
        for k in range(tails.shape[1]):
            for lane in range(lanes):
                lane_tails[k, lane] = tails[years[t, lane], k]
        for i in range(nodes):
            total[:] = 0.0
            for k in range(tails.shape[1] - 1, -1, -1):
                for lane in range(lanes):
                    total[lane] = (
                        total[lane] * (1 - min(max(settled[i, lane], 0.0), 1.0)) + lane_tails[k, lane]
                    )
            for lane in range(lanes):
                s = min(settled[i, lane], 1.0)
                survival[i, lane] = s * total[lane] if abs(s) > _NO_CHANCE else 0.0
        np.dot(rows, survival, at_probes)
        total[:] = 0.0
        for i in range(len(rows)):
            for lane in range(lanes):
                total[lane] += founders[i] * np.log1p(-min(at_probes[i, lane], _NEARLY_CERTAIN))
        for lane in range(lanes):
            risks[t, lane] = np.exp(min(total[lane], 0.0))
