"""Gauss-Seidel sweeps over sites that a matrix links.

Sweeps visit the sites forwards and then backwards, and solve each one's own equation exactly, given the
latest values of all the others. So it does not matter how many of its own larvae a site keeps.

The single sweeps take a matrix M in compressed rows: row i has `values` at `columns`, from starts[i] up to
starts[i + 1]. The `settle` loops are for a search that tries thousands of designs. They go on from the last
solution, and read C by its rows, with row = from. A compressed C has no rows to read, so there all the
sites take their step together (Jacobi).
"""

import math

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.site_products import product
from engine.numerics.compiled.year_records import ConnectivityMatrix


@jit
def _row_product(starts: np.ndarray, columns: np.ndarray, values: Array, row: int, vector: Array) -> float:
    total = 0.0
    for entry in range(starts[row], starts[row + 1]):
        total += values[entry] * vector[columns[entry]]
    return total


@jit
def linear_sweep(
    starts: np.ndarray, columns: np.ndarray, values: Array, gains: Array, right: Array, b: Array
) -> Array:
    """One sweep from zero towards x = b + gains·M·(right·x).

    The caller has divided each row's diagonal out.
    """
    count = len(b)
    x = np.zeros(count)
    weighted = np.zeros(count)
    for visit in range(2 * count):
        site = min(visit, 2 * count - 1 - visit)
        weighted[site] = 0.0  # which leaves the diagonal out
        x[site] = b[site] + gains[site] * _row_product(starts, columns, values, site, weighted)
        weighted[site] = right[site] * x[site]
    return x


@jit
def recruit_sweep(
    starts: np.ndarray,
    columns: np.ndarray,
    values: Array,
    diagonal: Array,
    left: Array,
    right: Array,
    r0: float,
    recruits: Array,
) -> Array:
    """One sweep towards u = r0·σ/(1 + (r0 - 1)·σ), with σ = left·M·(right·u).

    Each site takes the larger root of its own quadratic, so recruits that start above the largest steady
    state stay above it.
    """
    count = len(recruits)
    swept = recruits.copy()
    eggs = right * recruits
    for visit in range(2 * count):
        site = min(visit, 2 * count - 1 - visit)
        eggs[site] = 0.0
        imported = left[site] * _row_product(starts, columns, values, site, eggs)
        kept = left[site] * diagonal[site] * right[site]
        # (r0 - 1)·kept·u² + linear·u - r0·imported = 0, by whichever formula does not cancel.
        linear = 1 + (r0 - 1) * imported - r0 * kept
        root = math.hypot(linear, 2 * math.sqrt((r0 - 1) * kept) * math.sqrt(r0 * imported))
        if linear > 0:
            swept[site] = 2 * r0 * imported / (linear + root)
        else:
            swept[site] = (root - linear) / (2 * (r0 - 1) * kept)
        eggs[site] = right[site] * swept[site]
    return swept


@jit
def polynomial(coefficients: Array, at: Array) -> Array:
    """A polynomial's values by Horner's rule. The constant comes first."""
    values = np.zeros(len(at))
    for power in range(len(coefficients) - 1, -1, -1):
        for index in range(len(at)):
            values[index] = values[index] * at[index] + coefficients[power]
    return values


@jit
def settle_recruits(
    connectivity: ConnectivityMatrix,
    diagonal: Array,
    left: Array,
    right: Array,
    r0: float,
    immigration: float,
    state: Array,
    tolerance: float,
    most_passes: int,
) -> bool:
    """Sweeps towards u = r0·σ/(1 + (r0 - 1)·σ), with σ = immigration + left·Cᵀ(right·u). True if it settles.

    The rows of `state` are u, the eggs right·u, and their arrivals. A site sends out only the change in its
    eggs, and only if that is over the relative tolerance, so the work stays where the change is felt.
    """
    recruits, eggs, arrivals = state[0], state[1], state[2]
    count, is_compressed = len(recruits), len(connectivity.panels.order) > 0
    for passes in range(most_passes):
        has_changed = False
        for visit in range(count):
            site = count - 1 - visit if passes % 2 else visit
            if left[site] == 0:
                continue
            imported = immigration + left[site] * max(arrivals[site] - diagonal[site] * eggs[site], 0.0)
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
            if len(connectivity.dense):
                row = connectivity.dense[0, site]
                for other in range(count):
                    arrivals[other] += change * row[other]
            elif not is_compressed:
                for link in range(connectivity.starts[site], connectivity.starts[site + 1]):
                    arrivals[connectivity.columns[link]] += change * connectivity.values[link]
        if not has_changed:
            return True
        if is_compressed:
            arrivals[:] = product(connectivity.panels, eggs, np.bool_(True))
    return False


@jit
def settle_reproductive_value(
    connectivity: ConnectivityMatrix,
    diagonal: Array,
    direct: Array,
    gains: Array,
    reproductive_value: Array,
    tolerance: float,
    most_passes: int,
) -> None:
    """Sweeps towards w = C·(direct + gains·w): what an egg's descendants add to a result."""
    count = len(reproductive_value)
    settled = direct + gains * reproductive_value
    for passes in range(most_passes):
        change = size = 0.0
        totals = direct[:0]
        if len(connectivity.panels.order):
            totals = product(connectivity.panels, settled, np.bool_(False)) - diagonal * (settled - direct)
        for visit in range(count):
            site = count - 1 - visit if passes % 2 else visit
            settled[site] = direct[site]  # which leaves its own value out of the sum
            total = 0.0
            if len(totals):
                total = totals[site]
            elif len(connectivity.dense):
                row = connectivity.dense[0, site]
                for other in range(count):
                    total += row[other] * settled[other]
            else:
                for link in range(connectivity.starts[site], connectivity.starts[site + 1]):
                    total += connectivity.values[link] * settled[connectivity.columns[link]]
            total /= max(1 - diagonal[site] * gains[site], 1e-6)
            change, size = change + abs(total - reproductive_value[site]), size + abs(total)
            reproductive_value[site] = total
            settled[site] += gains[site] * total
        if change <= tolerance * size:
            return
