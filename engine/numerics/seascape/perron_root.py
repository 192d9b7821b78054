"""The spectral radius of B·diag(weights), for a non-negative B between many sites, which may be reducible."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.caching import shared_property
from engine.base.progress import checkpoint
from engine.numerics.seascape import SiteMatrix
from engine.numerics.seascape.compressed import Compressed
from engine.numerics.seascape.linear import among, factorised_solve, is_thin, scaled, solve
from engine.numerics.tools.perron import dominant_pair
from engine.numerics.tools.settling import NotSettled

_MOST_FOR_NODA = 150  # sites; a larger group tries Arnoldi's method first
_TOLERANCE = 1e-12
TRUSTED = 1e-9  # relative
_FIRST_RESTARTS = 10  # before balancing, which well-mixed larvae do not need
_RESTARTS = 60
_MOST_BALANCINGS = 30
_BALANCED = 5  # in the logarithms of the scales: Arnoldi's method can bear what a smaller step leaves
_GROUNDING = 1e-12  # makes the Laplacian regular
_ROUGH = 1e-3  # a residual that the next step corrects
_KRYLOV_MARGIN = 1e-7  # with a shift any nearer to the root, a Krylov method stalls
_LARGEST_LOG = 700
_SEED = 1e-200  # the right-hand side, which leaves x room to grow by e¹¹⁰⁰
_AIMED_LOG = 700
_MOST_STEPS = 300
_LARGE_GROUP = 0.1  # of the sites that are not yet in one
_SMALL_GROUPS = 30  # that are sought one by one in a compressed matrix, before it is written out

_Solver = Callable[[SiteMatrix, Array, float], Array]  # of (I - matrix)·x = b, to a relative residual


class Root(NamedTuple):
    value: float
    error: float
    elasticities: Array  # ∂ ln value / ∂ ln of each site's weight, or NaN if they could not be found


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
    small_groups_left = _SMALL_GROUPS if isinstance(matrix, Compressed) else 1
    while len(rest) and small_groups_left and not scipy.sparse.issparse(matrix):
        group = _group_of(matrix, rest[len(rest) // 2])
        small_groups_left -= int(group.sum() < _LARGE_GROUP * len(rest))
        rest = rest[~group[rest]]
        labels[rest] += 1
    if len(rest):
        is_compressed = isinstance(matrix, Compressed)
        links = scipy.sparse.csr_array(
            _block(matrix, rest).toarray() > 0 if is_compressed else _block(matrix > 0, rest)
        )
        labels[rest] += scipy.sparse.csgraph.connected_components(links, connection="strong")[1]
    return labels


def _group_of(matrix: SiteMatrix, site: int) -> np.ndarray:
    """For each site, whether this one both reaches it and is reached by it."""
    group = np.ones(matrix.shape[0], bool)
    for links in (matrix, matrix.T):
        reached = np.arange(matrix.shape[0]) == site
        while (further := reached | (links @ reached.astype(float) > 0)).sum() > reached.sum():
            checkpoint()
            reached = further
        group &= reached
    return group


def _block(matrix: SiteMatrix, sites: np.ndarray) -> SiteMatrix:
    return matrix if len(sites) == matrix.shape[0] else among(matrix, sites)


def _irreducible_root(matrix: SiteMatrix, weights: Array) -> Root:
    """By Arnoldi's method, then by that on the balanced matrix, and then by Noda's iteration.

    In a current the Perron vectors span more powers of ten than a float has, and Arnoldi's method returns
    noise. A diagonal similarity cures that, and changes neither the root nor its elasticities.
    """
    ones = np.ones(len(weights))
    if len(weights) <= _MOST_FOR_NODA:
        return _by_noda(scaled(ones, matrix, weights), _directly)
    if root := _by_arnoldi(matrix, weights, _RESTARTS if isinstance(matrix, Compressed) else _FIRST_RESTARTS):
        return root
    solver = _directly if is_thin(matrix) else _iteratively
    matrix = _balanced(scaled(ones, matrix, weights), solver)
    return _by_arnoldi(matrix, ones, _RESTARTS) or _by_noda(matrix, solver)


def _directly(matrix: SiteMatrix, b: Array, _residual: float) -> Array:
    return factorised_solve(matrix, b)


def _iteratively(matrix: SiteMatrix, b: Array, residual: float) -> Array:
    ones = np.ones(len(b))
    return solve(ones, matrix, matrix.diagonal(), ones, b, residual)


def _by_arnoldi(matrix: SiteMatrix, weights: Array, restarts: int) -> Root | None:
    ones = np.ones(len(weights))
    try:
        value, right = dominant_pair(lambda x: matrix @ (weights * x), ones, _TOLERANCE, restarts)
        _, left = dominant_pair(lambda y: weights * (matrix.T @ y), ones, _TOLERANCE, restarts)
    except NotSettled:
        return None
    # To first order, the residual times the condition number. Both vectors have length 1.
    residual = np.linalg.norm(matrix @ (weights * right) - value * right) + 1e-15 * abs(value)
    overlap = abs(left @ right)
    if residual < TRUSTED * value * overlap:
        return Root(value, float(residual / overlap), np.abs(left * right) / overlap)
    return None


def _similar(matrix: SiteMatrix, logs: Array) -> SiteMatrix:
    """With entries matrix[i, j]·exp(logs[j] - logs[i]), where exp(logs) itself might overflow."""
    if isinstance(matrix, np.ndarray):
        factors = np.minimum(logs - logs[:, None], _LARGEST_LOG)  # or an absent link would be 0·∞
        return np.multiply(np.exp(factors, out=factors), matrix, out=factors)
    factors = np.minimum(logs[matrix.indices] - np.repeat(logs, np.diff(matrix.indptr)), _LARGEST_LOG)
    return scipy.sparse.csr_array(
        (matrix.data * np.exp(factors), matrix.indices, matrix.indptr), matrix.shape
    )


def _balanced(matrix: SiteMatrix, solver: _Solver) -> SiteMatrix:
    """The similar matrix with the least sum: each site sends as much as it gets, so it has no net drift.

    That sum is convex in the logarithms of the scales, and its Hessian is the Laplacian of matrix + matrixᵀ.
    Newton's method, with steps halved until the sum falls.
    """
    ones = np.ones(matrix.shape[0])
    for _ in range(_MOST_BALANCINGS):
        sent, got = matrix @ ones, ones @ matrix
        degrees = (sent + got) * (1 + _GROUNDING) + 1e-300
        try:
            step = solver(scaled(1 / degrees, matrix + matrix.T, ones), (sent - got) / degrees, _ROUGH)
        except NotSettled:
            break
        with np.errstate(over="ignore"):
            while np.ptp(step) > 1 and not (trial := _similar(matrix, step)).sum() < sent.sum():
                checkpoint()
                step /= 2
        if not np.ptp(step) > 1:
            break
        matrix = trial
        if np.ptp(step) < _BALANCED:
            break
    return matrix


def _by_noda(matrix: SiteMatrix, solver: _Solver) -> Root:
    """Noda's inverse iteration, with shifts that bisect once it slows. The error is a bound.

    For any x ≥ 0, the least of (matrix·x)/x where x > 0 is at most the root, and if all of x is positive the
    greatest is at least the root (Collatz and Wielandt). With a shift above the root, the solution of
    (shift - matrix)·x = 1 is positive: it lowers the upper bound, and the matrix is rescaled by it. With a
    shift below, its negative part raises the lower bound.
    """
    ones = np.ones(matrix.shape[0])
    sums = matrix @ ones
    low, high = float(sums.min()), float(sums.max())
    reach = high  # how far under the upper bound a shift may go before x overflows
    margin = _TOLERANCE if solver is _directly else _KRYLOV_MARGIN
    bisects = False
    for _ in range(_MOST_STEPS):
        width = high - low
        if min(width, 100 * reach) <= 10 * _TOLERANCE * high:
            break
        reach = min(reach, width / 2)
        shift = high - reach if bisects else high * (1 + margin)
        try:
            x = solver(matrix / shift, _SEED * ones, _ROUGH / len(ones) ** 0.5)
        except NotSettled:
            x = np.zeros(len(ones))
        with np.errstate(all="ignore"):
            part = np.maximum(-x if (x < 0).any() else x, 0)
            ratios = (matrix @ part)[part > 0] / part[part > 0]
            if len(ratios) and np.isfinite(ratios).all():
                low = max(low, float(ratios.min()))
                if part.all() and ratios.max() < high:
                    high, matrix = float(ratios.max()), scaled(1 / part, matrix, part)
        gain = width - (high - low)
        if not bisects:  # Noda's own shift is the easier to solve for, and is kept while it does as well
            bisects = gain < width / 10
        elif gain < reach / 2:  # overflow or rounding spoilt x
            reach /= 4
        else:
            reach *= _AIMED_LOG / max(np.log(part.max()) - np.log(_SEED), 1)
    left = ones
    try:
        for _ in range(3):
            left = np.abs(solver(matrix.T / (high * (1 + margin)), left / left.max(), _ROUGH))
    except NotSettled:  # the root stands without them
        left = np.nan * ones
    return Root(high, abs(high - low) + _TOLERANCE * high, left / left.sum())
