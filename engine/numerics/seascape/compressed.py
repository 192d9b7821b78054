"""A full matrix between thousands of sites, in about a tenth of the numbers.

Sites are gathered into clusters of neighbours. Between two clusters that are far apart a kernel is smooth,
so their block is close to U_i·core_ij·V_jᵀ, where U and V are a few patterns within each cluster: the leading
eigenvectors of the Gram matrix of its far blocks. They come from the matrix itself, so they follow land and
drift. A block is kept whole if that would make an entry negative, or would be among the largest errors.

Errors are orthogonal to the patterns on both sides, so they cancel almost wholly from a sum over the map.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.compiled.year_records import Panels

FEWEST_COMPRESSED = 600  # sites
MOST_SPARSE = 250  # links for each site. With more, a large matrix is smaller and quicker compressed
_WORST_ERROR = 3e-3  # of any site's total, if the errors of all its entries had one sign
_NEGLIGIBLE = 1e-8  # of any site's total: a block that is so small both ways is dropped
_LLOYD_STEPS = 8
_APART = 1.1  # times the sum of their radii: the middles of far clusters
_SMALLEST = 1e-36  # in single precision. Arithmetic on smaller numbers is very slow


def _cluster_size(sites: int) -> float:
    """The near blocks grow with it and the core shrinks, and this keeps the two in balance."""
    return float(2.6 * sites ** (1 / 3))


def _rank(sites: int) -> int:
    return 8 if sites < 6000 else 10


def usual_bytes(sites: int) -> float:
    """The core, and the blocks of a dozen near clusters."""
    return 4 * ((sites / _cluster_size(sites) * _rank(sites)) ** 2 + 12 * _cluster_size(sites) * sites)


@dataclass(frozen=True, eq=False)
class Clusters:
    order: np.ndarray  # the sites, cluster by cluster
    starts: np.ndarray  # of each cluster in that order
    are_far: np.ndarray  # [cluster, cluster]

    @classmethod
    def of(cls, locations: Array) -> "Clusters":
        """By halving along the longest axis, and then by Lloyd's method, which moves cuts into the gaps."""
        waiting, groups = [np.arange(len(locations))], []
        while waiting:
            sites = waiting.pop()
            if (count := round(len(sites) / _cluster_size(len(locations)))) <= 1:
                groups.append(sites)
                continue
            along = locations[sites, np.ptp(locations[sites], axis=0).argmax()]
            waiting += np.split(sites[np.argsort(along, kind="stable")], [len(sites) * (count // 2) // count])
        for _ in range(_LLOYD_STEPS):
            middles = np.array([locations[sites].mean(axis=0) for sites in groups])
            distances, nearest = scipy.spatial.cKDTree(middles).query(locations)
            order = np.argsort(nearest, kind="stable")
            starts = np.r_[np.flatnonzero(np.diff(nearest[order], prepend=-1)), len(order)]
            groups = np.split(order, starts[1:-1])
        middles, radii = middles[np.unique(nearest)], np.maximum.reduceat(distances[order], starts[:-1])
        are_far = scipy.spatial.distance.cdist(middles, middles) > _APART * (radii + radii[:, None])
        return cls(order.astype(np.int64), starts.astype(np.int64), are_far)

    @property
    def spans(self) -> list[slice]:
        return [slice(*self.starts[cluster : cluster + 2]) for cluster in range(len(self.are_far))]

    @property
    def of_each(self) -> np.ndarray:
        """The cluster at each position in the order."""
        return np.repeat(np.arange(len(self.are_far)), np.diff(self.starts))


@dataclass(frozen=True, eq=False)
class Compressed:
    """It multiplies a vector as an array does."""

    panels: Panels
    own_entries: Array  # the diagonal
    error: float  # of a product with a rough vector, as a mean share of each site's total
    is_transposed: bool = False
    kept: np.ndarray | None = None  # the sites between which it is, if not all

    @property
    def shape(self) -> tuple[int, int]:
        return (len(self.diagonal()),) * 2

    @property
    def size(self) -> int:
        """How many numbers it holds."""
        return int(self.panels.core.size + self.panels.values.size)

    @property
    def T(self) -> "Compressed":
        return replace(self, is_transposed=not self.is_transposed)

    def diagonal(self) -> Array:
        return self.own_entries if self.kept is None else self.own_entries[self.kept]

    def among(self, sites: np.ndarray) -> "Compressed":
        return replace(self, kept=sites if self.kept is None else self.kept[sites])

    def __matmul__(self, vector: Array) -> Array:
        if self.kept is not None:
            vector = np.bincount(self.kept, vector, len(self.own_entries)).astype(float)
        whole = compiled.site_products.product(self.panels, np.array(vector, float), self.is_transposed)
        return whole if self.kept is None else whole[self.kept]

    def toarray(self) -> Array:
        """For the rare solver that must have every entry."""
        dense, unit, transposed = np.empty(self.shape), np.zeros(self.shape[0]), self.T
        for site in range(len(unit)):
            checkpoint()
            unit[site - 1], unit[site] = 0, 1
            dense[site] = transposed @ unit
        return dense


def compressed(kernel: Array, clusters: Clusters, weights: Array, is_symmetric: bool) -> Compressed:
    """kernel·diag(weights). Both are in the clusters' order, and the result is in the sites' own."""
    spans, cluster_of, firsts = clusters.spans, clusters.of_each, clusters.starts[:-1]
    largest = float(kernel.max()) or 1.0
    totals = weights @ kernel + 1e-300

    def share_of_totals(rows: Array, span: slice) -> Array:
        """For each cluster, the most that these rows add to any of its sites."""
        return np.maximum.reduceat(weights[span] @ rows / totals, firsts)

    shares = np.array([share_of_totals(kernel[span], span) for span in spans])
    either_way = np.maximum(shares, shares.T)
    sizes = np.array([np.add.reduceat(kernel[span].sum(axis=0), firsts) for span in spans])
    # A small block counts too, by the square root of its share, so that its entries stay positive.
    emphasis = clusters.are_far * np.sqrt(either_way) / (sizes + _SMALLEST * largest)
    row_bases = _bases(kernel, emphasis, clusters)
    column_bases = row_bases if is_symmetric else _bases(kernel.T, emphasis.T, clusters)
    rank = row_bases.shape[1]
    modes = (cluster_of[:, None] * rank + np.arange(rank)).ravel()
    gathering = scipy.sparse.csr_array((column_bases.ravel(), modes, np.arange(len(kernel) + 1) * rank))

    core, errors = np.empty((len(spans) * rank,) * 2, np.float32), np.empty_like(shares)
    for cluster, span in enumerate(spans):
        checkpoint()
        rows, own = kernel[span], slice(cluster * rank, (cluster + 1) * rank)
        core[own] = _single((row_bases[span].T @ rows) @ gathering / largest)
        nearly = row_bases[span] @ (gathering @ (largest * core[own].T.astype(float))).T
        is_positive = np.minimum.reduceat(np.minimum(nearly.min(axis=0), rows.min(axis=0)), firsts) > 0
        np.abs(np.subtract(nearly, rows, out=nearly), out=nearly)
        errors[cluster] = np.where(is_positive, share_of_totals(nearly, span), np.inf)
    # In a current a growth rate rests on the few larvae that go upstream. Were the matrix balanced, their
    # blocks would be larger by this factor.
    errors *= np.sqrt(np.maximum(sizes.T / (sizes + _SMALLEST * largest), 1))
    is_dropped = either_way < _NEGLIGIBLE
    errors[is_dropped] = 0
    np.fill_diagonal(errors, np.inf)
    # Each cluster takes the blocks with the least errors, until it has as much error as is allowed.
    by_error = np.argsort(errors, axis=0, kind="stable")
    is_whole = np.cumsum(np.take_along_axis(errors, by_error, 0), axis=0) > _WORST_ERROR
    is_whole = np.take_along_axis(is_whole, np.argsort(by_error, axis=0), 0)
    core *= np.kron(~(is_whole | is_dropped), np.ones((rank, rank), bool))

    columns = [np.flatnonzero(whole[cluster_of]) for whole in is_whole]
    values = [
        _single(kernel[span][:, own] / largest).ravel() for span, own in zip(spans, columns, strict=True)
    ]
    panels = Panels(
        order=clusters.order,
        starts=clusters.starts,
        weights=largest * weights,
        row_bases=row_bases,
        column_bases=column_bases,
        core=core,
        column_starts=np.cumsum([0, *map(len, columns)], dtype=np.int64),
        columns=np.concatenate(columns).astype(np.uint32),
        value_starts=np.cumsum([0, *map(len, values)], dtype=np.int64),
        values=np.concatenate(values),
    )
    position = np.argsort(clusters.order)
    matrix = Compressed(panels, (_single(kernel.diagonal() / largest) * panels.weights)[position], 0.0)
    rough = weights * np.random.default_rng(0).integers(0, 2, len(weights))
    missed = np.abs((matrix.T @ rough[position])[clusters.order] / weights - rough @ kernel)
    return replace(matrix, error=float(np.average(missed / totals, weights=weights)))


def _single(values: Array) -> np.ndarray:
    return np.where(np.abs(values) > _SMALLEST, values, 0).astype(np.float32)


def _bases(kernel: Array, emphasis: Array, clusters: Clusters) -> Array:
    """[position, mode]: for each cluster, the patterns that best make up its far rows."""
    bases, cluster_of = np.zeros((len(kernel), _rank(len(kernel)))), clusters.of_each
    for span, own in zip(clusters.spans, emphasis, strict=True):
        checkpoint()
        rows = kernel[span] * own[cluster_of]
        leading = np.linalg.eigh(rows @ rows.T)[1][:, ::-1][:, : bases.shape[1]]
        bases[span, : leading.shape[1]] = leading
    return bases
