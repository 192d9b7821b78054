"""How much an animal at home in one site uses another: exp(-r²/2σ²), with r between their centres by sea."""

import math

import numpy as np
import scipy

from engine.base.progress import checkpoint
from engine.numerics.seascape import SiteMatrix
from engine.numerics.seascape.compressed import compressed
from engine.numerics.seascape.layout import MOST_FOR_ALL_PAIRS, Layout

_REACH = 7.0  # home ranges. The weight there is 2e-11
_SPARSE_UNDER = 0.1  # of all pairs
_MOST_PAIRS = 20_000_000  # as many as a matrix may have links
_PAIRS_AT_ONCE = 500_000


class TooManyNeighbours(Exception):
    """The home range takes in more pairs of sites than can be held."""


def share_stored(layout: Layout, home_range: float) -> float:
    """About what share of all pairs the weights would hold: 1 if dense. Raises TooManyNeighbours."""
    count, share = len(layout.x), layout.share_within(_REACH * home_range)
    if count > MOST_FOR_ALL_PAIRS and share * count**2 > _MOST_PAIRS:
        raise TooManyNeighbours
    return share if count > MOST_FOR_ALL_PAIRS or layout.is_sparse(share, _SPARSE_UNDER) else 1.0


def roaming_weights(layout: Layout, home_range: float) -> SiteMatrix:
    """Symmetric, with 1 on the diagonal. Raises TooManyNeighbours."""
    count, reach = len(layout.x), _REACH * home_range
    share = share_stored(layout, home_range)
    if share < 1:
        first, second, lengths = layout.pairs_within(reach)
        weights = np.exp(-0.5 * (lengths / home_range) ** 2)
        one_way = scipy.sparse.csr_array((weights, (first, second)), shape=(count, count))
        return one_way + one_way.T + scipy.sparse.eye_array(count, format="csr")
    whole = np.zeros((count, count))
    order = layout.clusters.order if layout.is_compressed else np.arange(count)
    at_once = math.ceil(_PAIRS_AT_ONCE / count)
    for start in range(0, count, at_once):
        checkpoint()
        rows = slice(start, start + at_once)
        ranges = layout.lengths_between(order[rows], order) / home_range
        np.exp(-0.5 * ranges**2, out=whole[rows], where=ranges < _REACH)
    return compressed(whole, layout.clusters, np.ones(count), True) if layout.is_compressed else whole
