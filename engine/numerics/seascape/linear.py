"""Solving (I - diag(left)·B·diag(right))·x = b, for a non-negative B that may be large, sparse or dense."""

from functools import partial

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.seascape import SiteMatrix
from engine.numerics.seascape.compressed import Compressed
from engine.numerics.tools.settling import NotSettled

_MOST_FOR_DENSE = 200  # sites; up to here a dense factorisation beats any iteration
_MOST_KRYLOV = 150  # vectors; where larvae mix well a tenth of that is enough
# Past all of these, the factors could fill the memory, and no cancel would be heard for minutes.
_MOST_SITES_FACTORISED = 10_000
_MOST_LINKS_FACTORISED = 2_000_000
_MOST_IN_ENVELOPE = 30_000_000  # entries under the diagonal
_THIN = 3  # entries in the envelope for each link
_RESIDUAL = 1e-11  # relative


def scaled(left: Array, matrix: SiteMatrix, right: Array) -> SiteMatrix:
    if isinstance(matrix, Compressed):
        matrix = matrix.toarray()
    if scipy.sparse.issparse(matrix):
        rows = scipy.sparse.csr_array(matrix)
        data = rows.data * right[rows.indices] * np.repeat(left, np.diff(rows.indptr))
        return scipy.sparse.csr_array((data, rows.indices, rows.indptr), shape=rows.shape)
    return left[:, None] * matrix * right


def among(matrix: SiteMatrix, sites: np.ndarray) -> SiteMatrix:
    """The rows and the columns of these sites."""
    if isinstance(matrix, Compressed):
        return matrix.among(sites)
    return matrix[np.ix_(sites, sites)] if isinstance(matrix, np.ndarray) else matrix[sites][:, sites]


def is_swept(matrix: SiteMatrix) -> bool:
    """Whether Gauss-Seidel sweeps pay for this matrix."""
    return bool(scipy.sparse.issparse(matrix) and matrix.shape[0] > _MOST_FOR_DENSE)


def compressed_rows(matrix: SiteMatrix) -> tuple[np.ndarray, np.ndarray, Array]:
    """A sparse matrix's row starts, columns and values, as the compiled sweeps take them.

    Always of one type, so that they compile once; unsigned indices are quicker.
    """
    rows = matrix.tocsr()
    starts, columns = (
        one.astype(np.int32, copy=False).view(np.uint32) for one in (rows.indptr, rows.indices)
    )
    values = rows.data.astype(float, copy=False).view()
    for array in (starts, columns, values):
        array.flags.writeable = False
    return starts, columns, values


def solve(
    left: Array, matrix: SiteMatrix, diagonal: Array, right: Array, b: Array, residual: float = _RESIDUAL
) -> Array:
    """By a Krylov method, to this relative residual, and by factorising if that is slow. Raises NotSettled.

    `diagonal` is the matrix's own. Each row is divided by its diagonal entry, which settles the sites that
    keep their own larvae at once.
    """
    pivots = 1 - left * diagonal * right
    if len(b) > _MOST_FOR_DENSE and (pivots > 0).all():
        x = _krylov(left / pivots, matrix, right, pivots, b / pivots, residual)
        if x is not None:
            return x
    return factorised_solve(scaled(left, matrix, right), b)


def _envelope(matrix: SiteMatrix) -> int:
    """The entries that a triangular factor can fill, with the sites in reverse Cuthill-McKee order."""
    count = matrix.shape[0]
    if not scipy.sparse.issparse(matrix):
        return int(count**2 // 2)
    links = scipy.sparse.csr_array(matrix) > 0
    links = links + links.T + scipy.sparse.eye_array(count, dtype=bool)
    position = np.argsort(scipy.sparse.csgraph.reverse_cuthill_mckee(links, symmetric_mode=True))
    return int((position - np.minimum.reduceat(position[links.indices], links.indptr[:-1])).sum())


def is_thin(matrix: SiteMatrix) -> bool:
    """Whether its factors are about as sparse as it is, as on a long coast, where Krylov methods are slow."""
    return is_swept(matrix) and _envelope(matrix) <= min(_THIN * matrix.size, _MOST_IN_ENVELOPE)


def factorised_solve(matrix: SiteMatrix, b: Array) -> Array:
    """(I - matrix)·x = b. Raises NotSettled if that is singular, or too large."""
    checkpoint()
    is_large = len(b) > _MOST_SITES_FACTORISED and matrix.size > _MOST_LINKS_FACTORISED
    if is_large and _envelope(matrix) > _MOST_IN_ENVELOPE:
        raise NotSettled
    try:
        if scipy.sparse.issparse(matrix) and len(b) > _MOST_FOR_DENSE:
            system = scipy.sparse.csc_array(scipy.sparse.eye_array(len(b)) - matrix)
            # An M-matrix needs no exchange of rows, and without any the smallest entries of x stay accurate.
            options = {"DiagPivotThresh": 0.0, "SymmetricMode": True}
            x = scipy.sparse.linalg.splu(system, "MMD_AT_PLUS_A", options=options).solve(b)
        else:
            system = -(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)
            system.flat[:: len(b) + 1] += 1
            x = np.linalg.solve(system, b)
    except (RuntimeError, np.linalg.LinAlgError):
        raise NotSettled from None
    if not np.isfinite(x).all():
        raise NotSettled
    return np.asarray(x)


def _krylov(
    gains: Array, matrix: SiteMatrix, right: Array, pivots: Array, b: Array, residual: float
) -> Array | None:
    """BiCGSTAB with a Gauss-Seidel preconditioner if the matrix is sparse, and then GMRES.

    None if both fail, or if factorising is quicker than GMRES.
    """
    size = float(scipy.linalg.norm(b))  # NumPy's underflows
    if not size:
        return b
    unit = b / size  # SciPy's tests for a breakdown are absolute

    def action(x: Array) -> Array:
        checkpoint()
        return x / pivots - gains * (matrix @ (right * x))

    def is_solved(x: Array) -> bool:
        # Beside a threshold x is far larger than b, and rounding in x sets the least residual.
        return bool(np.linalg.norm(action(x) - unit) <= 10 * residual + 1e-14 * np.linalg.norm(x / pivots))

    linalg = scipy.sparse.linalg
    operator = linalg.LinearOperator(matrix.shape, action, dtype=float)
    sweep = None
    if is_swept(matrix):
        one_sweep = partial(compiled.site_sweeps.linear_sweep, *compressed_rows(matrix), gains, right)
        sweep = linalg.LinearOperator(matrix.shape, one_sweep, dtype=float)
        with np.errstate(all="ignore"):  # a breakdown shows in the residual
            x, _ = linalg.bicgstab(operator, unit, rtol=residual, maxiter=_MOST_KRYLOV, M=sweep)
            if is_solved(x):
                return np.asarray(size * x)
        if is_thin(matrix):
            return None
    x, failed = linalg.gmres(operator, unit, rtol=residual, restart=_MOST_KRYLOV, maxiter=2, M=sweep)
    return size * x if not failed or is_solved(x) else None
