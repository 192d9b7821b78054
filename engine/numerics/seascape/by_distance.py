"""Connectivity from the steps between sites: C[i, j] = A_j × the mean of k(y - x), over x in i and y in j.

That mean is the integral of k(step + u) against the density of the offset u between a point of each site.
Where k is smooth across both sites it takes one point and a correction for curvature, or else a Gauss rule
for that density. Elsewhere it is integrated in rings about the kernel's peak. On a grid, each step of whole
cells is worked out once.
"""

import math

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import reported
from engine.numerics import compiled
from engine.numerics.compiled.sea_records import LATTICE_PER_CELL, Centres, Remembered
from engine.numerics.seascape import SiteMatrix, pair_rules
from engine.numerics.seascape.compressed import compressed
from engine.numerics.seascape.layout import Layout
from engine.numerics.seascape.plane_kernel import on_plane, reach_of
from engine.numerics.tools.parallel import in_order
from engine.species.kernels import Kernel

_TAIL = 1e-12  # of what a site keeps: a pair is unlinked if less than this could go either way
_SPARSE_UNDER = 0.2  # of all pairs. A fuller matrix multiplies faster if it is dense
_CELL_PAIRS_AT_ONCE = 200_000  # some milliseconds of work
_DISC_PAIRS_AT_ONCE = 20_000  # as much, unless the discs overlap
_MOST_CELLS_ASIDE = 1000  # of the steps that are remembered: 32 MB, of which little is touched
_LATTICE_CELLS_ASIDE = 48


def connectivity_by_distance(
    layout: Layout,
    habitat: Array,
    kernel: Kernel,
    distance: float,
    drift: tuple[float, float],
    exact: bool = False,
) -> SiteMatrix:
    """With row = from. `kernel` is that of still water, and the rest is in km.

    A large full matrix is compressed, unless it must be `exact`.
    """
    plane, factor = on_plane(kernel, distance, drift)
    sparse = share_stored(layout, kernel, distance, drift) < 1
    clusters = layout.clusters if layout.is_compressed and not (sparse or exact) else None
    centres = layout.centres(clusters.order if clusters else np.arange(len(habitat)))
    rules = pair_rules.for_squares() if layout.cell else pair_rules.for_discs()
    kept, reach = _kept_and_reach(layout, kernel, distance, drift)
    plane = plane._replace(kept=kept)
    known = _nothing_known(centres)
    count, weights = len(habitat), np.ones(len(habitat)) if clusters else factor * habitat
    whole = np.zeros((0 if sparse else count, count))
    mirror = whole[:0] if any(drift) else whole
    at_once = math.ceil((_CELL_PAIRS_AT_ONCE if layout.cell else _DISC_PAIRS_AT_ONCE) / count)

    def rows_from(first: int) -> SiteMatrix:
        rows = np.zeros((min(at_once, count - first), count)) if sparse else whole[first : first + at_once]
        compiled.site_means.means(plane, rules, centres, known, reach, weights, first, rows, mirror)
        return _as_sparse(rows) if sparse else None

    firsts = range(0, count, at_once)
    work = in_order(rows_from, firsts) if len(firsts) > 1 else map(rows_from, firsts)
    blocks = list(reported("Following the larvae", work, len(firsts)))
    if clusters:
        return compressed(whole, clusters, factor * habitat[clusters.order], is_symmetric=not any(drift))
    return scipy.sparse.vstack(blocks, format="csr") if sparse else whole


def share_stored(layout: Layout, kernel: Kernel, distance: float, drift: tuple[float, float]) -> float:
    """About what share of all pairs the matrix would hold, without making it. It is 1 for a dense one."""
    _, reach = _kept_and_reach(layout, kernel, distance, drift)
    extent = math.sqrt(2) * layout.cell if layout.cell else 2 * float(layout.radii.max())
    share = layout.share_within(reach + extent)
    return share if layout.is_sparse(share, _SPARSE_UNDER) else 1.0


def _kept_and_reach(
    layout: Layout, kernel: Kernel, distance: float, drift: tuple[float, float]
) -> tuple[float, float]:
    """The kernel's mean within the widest site, and the step beyond which pairs are unlinked."""
    plane, _ = on_plane(kernel, distance, drift)
    rules = pair_rules.for_squares() if layout.cell else pair_rules.for_discs()
    widest = float(layout.radii.max())
    kept = compiled.site_means.pair_mean(plane, rules, float(layout.cell or 0), widest, widest, 0.0, 0.0)
    return kept, reach_of(plane, _TAIL * kept)


def _as_sparse(rows: Array) -> SiteMatrix:
    """Several times as quick as SciPy's own conversion."""
    indices = np.flatnonzero(rows > 0)
    starts = np.searchsorted(indices, np.arange(len(rows) + 1) * rows.shape[1]).astype(np.int32)
    columns = (indices % rows.shape[1]).astype(np.int32)
    return scipy.sparse.csr_array((rows.ravel()[indices], columns, starts), shape=rows.shape)


def _nothing_known(centres: Centres) -> Remembered:
    if not centres.cell:
        return Remembered(np.zeros((1, 1)), np.zeros((1, 1)))
    columns, rows = (
        2 * min(round(np.ptp(along) / centres.cell), _MOST_CELLS_ASIDE) + 1
        for along in (centres.x, centres.y)
    )
    side = 2 * _LATTICE_CELLS_ASIDE * LATTICE_PER_CELL + 1 if len(centres.rows) else 1
    return Remembered(np.zeros((columns, rows)), np.full((side, side), np.nan))
