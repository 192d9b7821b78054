"""The whole ground of a reserve, with what it shares with others."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.models.seascape.geography import OPEN, Pieces, pieces_of
from engine.models.seascape.inputs import Seascape
from engine.models.seascape.sites import Zone
from engine.models.seascape.stocks import Solved

_SLIVER = 1e-6  # of a site: less than this is only rounding


class Ground(NamedTuple):
    piece: np.ndarray  # places among the seascape's pieces
    part: Array  # of each


def _pieces_among(seascape: Seascape, zones: Iterable[Zone]) -> Pieces:
    return pieces_of(seascape.model_copy(update={"reserves": tuple(zones)}))


def ground_of(solved: Solved, place: int) -> Ground:
    """All that a reserve covers, though a piece counts only for the strictest reserve over it."""
    seascape, pieces = solved.seascape, solved.pieces
    own = np.flatnonzero(pieces.reserve == place)
    first = seascape.reserves[place].model_copy(update={"protection": 1.0})
    alone = _pieces_among(seascape, [first])
    is_near = np.isin(pieces.site, alone.site[alone.reserve != OPEN])
    near = np.flatnonzero(is_near & ~np.isin(pieces.reserve, (OPEN, place)))
    if not len(near) or alone.share[alone.reserve != OPEN].sum() - pieces.share[own].sum() < _SLIVER:
        return Ground(own, np.ones(len(own)))
    # It shares with each other reserve whatever that one would lose if this one came first.
    others, other = np.unique(pieces.reserve[near], return_inverse=True)
    after = _pieces_among(seascape, [first, *(seascape.reserves[one] for one in others)])
    left = dict(zip(zip(after.reserve - 1, after.site, strict=True), after.share, strict=True))
    lost = pieces.share[near] - [left.get(key, 0.0) for key in zip(other, pieces.site[near], strict=True)]
    shared = near[lost > _SLIVER]
    return Ground(np.r_[own, shared], np.r_[np.ones(len(own)), lost[lost > _SLIVER] / pieces.share[shared]])
