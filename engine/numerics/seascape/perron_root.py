"""The spectral radius of B·diag(weights), for a non-negative B between many sites, which may be reducible."""

from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.caching import shared_property
from engine.base.progress import checkpoint
from engine.numerics.seascape import SiteMatrix
from engine.numerics.seascape.linear import factorised_solve, scaled
from engine.numerics.tools.arpack import dominant_pair
from engine.numerics.tools.settling import NotSettled

_MOST_FOR_NODA = 150  # sites; a larger group tries Arnoldi's method first
_TOLERANCE = 1e-12
_TRUSTED = 1e-9  # relative
_MOST_STEPS = 300
_LARGE_GROUP = 0.1  # of the sites that are not yet in one


class Root(NamedTuple):
    value: float
    error: float
    elasticities: Array  # ∂ ln value / ∂ ln of each site's weight


class Groups:
    """The groups of sites that all seed each other. The radius is the largest of the groups' own."""

    def __init__(self, matrix: SiteMatrix) -> None:
        self._matrix = matrix

    @shared_property
    def _labels(self) -> np.ndarray:
        return _components(self._matrix)

    def root(self, weights: Array) -> Root:
        labels = self._labels
        if not weights.all():  # a site that sends no larvae may have been all that joined its group
            labels = -1 - np.arange(len(weights))
            sending = np.flatnonzero(weights)
            labels[sending] = _components(_block(self._matrix, sending))
        # No group's radius exceeds its largest row sum, so most need no solving.
        row_sums = self._matrix @ weights
        order = np.argsort(labels, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
        own = self._matrix.diagonal() * weights
        best = Root(float(own.max()), 0.0, (np.arange(len(own)) == np.argmax(own)).astype(float))
        for sites in sorted((one for one in groups if len(one) > 1), key=lambda one: -row_sums[one].max()):
            if row_sums[sites].max() <= best.value:
                break
            checkpoint()
            block = _block(self._matrix, sites)
            if (block @ weights[sites]).max() > best.value:
                value, error, elasticities = _irreducible_root(block, weights[sites])
                if not value < best.value:
                    best = Root(value, error, np.bincount(sites, elasticities, len(own)).astype(float))
        return best


def _components(matrix: SiteMatrix) -> np.ndarray:
    """A dense matrix's large groups are taken out first, as a list of its links would dwarf it."""
    labels = np.zeros(matrix.shape[0], int)
    rest = np.arange(len(labels))
    while len(rest) and isinstance(matrix, np.ndarray):
        group = _group_of(matrix, rest[len(rest) // 2])
        is_large = group.sum() >= _LARGE_GROUP * len(rest)
        rest = rest[~group[rest]]
        labels[rest] += 1
        if not is_large:
            break
    if len(rest):
        links = scipy.sparse.csr_array(_block(matrix > 0, rest))
        labels[rest] += scipy.sparse.csgraph.connected_components(links, connection="strong")[1]
    return labels


def _group_of(matrix: Array, site: int) -> np.ndarray:
    """For each site, whether this one both reaches it and is reached by it."""
    group = np.ones(len(matrix), bool)
    for links in (matrix, matrix.T):
        reached = np.arange(len(matrix)) == site
        while (further := reached | (links @ reached.astype(float) > 0)).sum() > reached.sum():
            reached = further
        group &= reached
    return group


def _block(matrix: SiteMatrix, sites: np.ndarray) -> SiteMatrix:
    if len(sites) == matrix.shape[0]:
        return matrix
    return matrix[np.ix_(sites, sites)] if isinstance(matrix, np.ndarray) else matrix[sites][:, sites]


def _irreducible_root(matrix: SiteMatrix, weights: Array) -> Root:
    ones = np.ones(len(weights))
    if len(weights) > _MOST_FOR_NODA:
        try:
            value, right = dominant_pair(lambda x: matrix @ (weights * x), ones, _TOLERANCE, restarts=60)
            _, left = dominant_pair(lambda y: weights * (matrix.T @ y), ones, _TOLERANCE, restarts=60)
            # To first order, the residual times the condition number. Both vectors have length 1.
            residual = np.linalg.norm(matrix @ (weights * right) - value * right) + 1e-15 * abs(value)
            if residual < _TRUSTED * value * abs(left @ right):
                return Root(
                    value, float(residual / abs(left @ right)), np.abs(left * right) / abs(left @ right)
                )
        except NotSettled:
            pass
    return _by_noda(scaled(ones, matrix, weights))


def _by_noda(matrix: SiteMatrix) -> Root:
    """Noda's iteration, which stays accurate in a strong current, where Arnoldi's method returns noise.

    The matrix is rescaled by each iterate in turn, until all its rows have the same sum. The least and the
    greatest row sum bound the radius (Collatz and Wielandt).
    """
    ones = np.ones(matrix.shape[0])
    left = ones
    for _ in range(_MOST_STEPS):
        sums = matrix @ ones
        low, high = float(sums.min()), float(sums.max())
        shifted = matrix / (high * (1 + _TOLERANCE))
        right = np.maximum(factorised_solve(shifted, ones), 1)
        # Sites that matter have nearly the largest entry. Others may converge slowly, and change nothing.
        converged = high - low <= 10 * _TOLERANCE * high or right.max() > 0.1 / _TOLERANCE
        if converged:
            break
        matrix = scaled(1 / right, matrix, right)
    for _ in range(3):
        left = np.abs(factorised_solve(shifted.T, left / left.max()))
    error = 20 * _TOLERANCE * high if converged else high - low
    return Root(high, error, left * right / (left @ right))
