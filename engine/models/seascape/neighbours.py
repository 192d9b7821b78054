"""Which sites lie side by side, for a design's compactness and for gathering its sites into reserves."""

from functools import lru_cache

import numpy as np
import scipy

from engine.base.charts import Chart

_NEAREST = 6  # as in a honeycomb
_SLACK = 1.5  # a neighbour is at most so many times as far as the nearest
_WIDEST = 3  # times the usual spacing: a lone site has no neighbours


@lru_cache(maxsize=4)
def neighbours(chart: Chart) -> np.ndarray:
    """[pair, 2], each pair once. Cells of a grid must share a side. Sites with no coordinates have none."""
    places = np.c_[chart.x, chart.y]
    if not chart.placed or len(places) < 2:
        return np.empty((0, 2), int)
    tree = scipy.spatial.cKDTree(places)
    if chart.cell:
        return np.asarray(tree.query_pairs(1.1 * chart.cell, output_type="ndarray"), int)
    lengths, others = tree.query(places, min(_NEAREST + 1, len(places)))
    nearest = lengths[:, 1]
    reach = np.minimum(_SLACK * np.maximum(nearest, np.median(nearest)), _WIDEST * np.median(nearest))
    sites, ranks = np.nonzero(lengths <= reach[:, None])
    pairs = np.sort(np.c_[sites, others[sites, ranks]], axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
