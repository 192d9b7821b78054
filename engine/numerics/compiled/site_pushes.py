"""Solving a seascape again after a small change, for a search that tries thousands of designs.

Both loops are Gauss-Seidel iterations from the last solution, forwards and backwards in turn, in which each
site solves its own equation exactly. They read the matrix by its rows, with row = from.
"""

import math

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.year_records import ConnectivityMatrix


@jit
def polynomial(coefficients: Array, at: Array) -> Array:
    """By Horner's rule. The constant comes first."""
    values = np.zeros(len(at))
    for power in range(len(coefficients) - 1, -1, -1):
        for place in range(len(at)):
            values[place] = values[place] * at[place] + coefficients[power]
    return values


@jit
def settle_recruits(
    currents: ConnectivityMatrix,
    diagonal: Array,
    left: Array,
    right: Array,
    r0: float,
    rain: float,
    state: Array,
    tolerance: float,
    most_passes: int,
) -> bool:
    """Towards u = r0·σ/(1 + (r0 - 1)·σ), with σ = rain + left·Cᵀ(right·u). Returns whether it got there.

    The rows of `state` are u, the eggs right·u, and their arrivals. A site sends out only the change in its
    eggs, and only if that is over the relative tolerance, so the work stays where the change is felt.
    """
    recruits, eggs, arrivals = state[0], state[1], state[2]
    count = len(recruits)
    for passes in range(most_passes):
        has_changed = False
        for visit in range(count):
            site = count - 1 - visit if passes % 2 else visit
            if left[site] == 0:
                continue
            imported = rain + left[site] * max(arrivals[site] - diagonal[site] * eggs[site], 0.0)
            kept = left[site] * diagonal[site] * right[site]
            # The larger root of (r0 - 1)·kept·u² + linear·u - r0·imported, by a formula that does not cancel.
            linear = 1 + (r0 - 1) * imported - r0 * kept
            root = math.sqrt(linear**2 + 4 * (r0 - 1) * kept * r0 * imported)
            if linear > 0:
                recruits[site] = 2 * r0 * imported / (linear + root)
            else:
                recruits[site] = (root - linear) / (2 * (r0 - 1) * kept)
            change = right[site] * recruits[site] - eggs[site]
            if abs(change) <= tolerance * eggs[site]:
                continue
            has_changed = True
            eggs[site] = right[site] * recruits[site]
            if len(currents.dense):
                row = currents.dense[0, site]
                for other in range(count):
                    arrivals[other] += change * row[other]
            else:
                for link in range(currents.starts[site], currents.starts[site + 1]):
                    arrivals[currents.columns[link]] += change * currents.values[link]
        if not has_changed:
            return True
    return False


@jit
def settle_worth(
    currents: ConnectivityMatrix,
    diagonal: Array,
    direct: Array,
    gains: Array,
    worth: Array,
    tolerance: float,
    most_passes: int,
) -> None:
    """Towards w = C·(direct + gains·w): what an egg's descendants add to a result."""
    count = len(worth)
    settled = direct + gains * worth
    for passes in range(most_passes):
        change = size = 0.0
        for visit in range(count):
            site = count - 1 - visit if passes % 2 else visit
            settled[site] = direct[site]  # which leaves its own worth out of the sum
            total = 0.0
            if len(currents.dense):
                row = currents.dense[0, site]
                for other in range(count):
                    total += row[other] * settled[other]
            else:
                for link in range(currents.starts[site], currents.starts[site + 1]):
                    total += currents.values[link] * settled[currents.columns[link]]
            total /= max(1 - diagonal[site] * gains[site], 1e-6)
            change, size = change + abs(total - worth[site]), size + abs(total)
            worth[site] = total
            settled[site] += gains[site] * total
        if change <= tolerance * size:
            return
