"""How much of a map can be taken on. Each check costs far less than the work that it guards."""

import numpy as np

from engine.base.errors import InputError

MOST_LAYER_POINTS = 10_000_000
MOST_CROSSINGS = 100_000  # of a polygon's outline with itself. Mending takes memory for each
_EDGES_SAMPLED = 400  # so few cannot cross more often than that
_FEWEST_TO_JUDGE_BY = 10  # crossings in the sample


def check_points(count: float) -> None:
    if count > MOST_LAYER_POINTS:
        raise InputError(
            f"Its shapes have over {MOST_LAYER_POINTS // 10**6} million points. Clip it to your area, or "
            "simplify it, first."
        )


def check_length(geometries: np.ndarray, step: float) -> None:
    """Before a point is put at every step along their outlines."""
    import shapely

    if shapely.length(geometries).sum() > MOST_LAYER_POINTS * step:
        raise InputError("Its outlines are far too long to follow. Check its projection, or clip it first.")


def check_tangles(invalid: np.ndarray) -> None:
    """Before they are mended. The crossings of each are estimated from a sample of its edges."""
    import shapely

    for shape in invalid[shapely.get_num_coordinates(invalid) > _EDGES_SAMPLED]:
        rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
        points, owners = shapely.get_coordinates(rings, return_index=True)
        starts = np.flatnonzero(owners[1:] == owners[:-1])
        if len(starts) <= _EDGES_SAMPLED:
            continue
        some = np.random.default_rng(0).choice(starts, _EDGES_SAMPLED, replace=False)
        edges = shapely.linestrings(np.stack([points[some], points[some + 1]], axis=1))
        crossings = shapely.STRtree(edges).query(edges, "crosses").shape[1] / 2
        if crossings >= _FEWEST_TO_JUDGE_BY and crossings * (len(starts) / len(some)) ** 2 > MOST_CROSSINGS:
            raise InputError(
                "An outline crosses itself too often to be mended, as if its corners were out of order. "
                "Repair it in your GIS."
            )
