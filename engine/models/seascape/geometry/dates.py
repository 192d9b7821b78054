"""The protection of each piece in each year, where reserves begin at different times."""

import numpy as np

from engine.models.seascape.geometry.geography import OPEN, Pieces, pieces_of, sites_of
from engine.models.seascape.inputs.seascape import Seascape


def pieces_by_year(seascape: Seascape, pieces: Pieces) -> dict[int, Pieces]:
    """From each year in which anything changes, counted from year 0. The first is that year or earlier.

    All are the seascape's own `pieces`, with the protection of that time. A piece whose reserve is still to
    come has the mean of any older protection over it.
    """
    sites, zones = sites_of(seascape), seascape.reserves
    own = sites.column("protection")
    own_since = np.array([seascape.from_year_0(since) for since in sites.since or [None] * len(sites)])
    since = [seascape.from_year_0(zone.since) for zone in zones]
    counts = [zone.on and zone.protection > 0 for zone in zones]
    years = {*own_since[own > 0].tolist(), *np.compress(counts, since).tolist()}
    if years <= {0}:
        return {0: pieces}
    strictness, since_by_piece = (
        np.array([*column, 0])[pieces.reserve] for column in ([zone.protection for zone in zones], since)
    )
    found = {}
    for year in sorted({*years, min(*years, 0)}):
        own_then = own * (own_since <= year)
        is_waiting = (since_by_piece > year) & (pieces.reserve != OPEN)
        protection = np.maximum(own_then[pieces.site], np.where(is_waiting, 0, strictness))
        older = tuple(zone for zone, first in zip(zones, since, strict=True) if first <= year and zone.on)
        if is_waiting.any() and any(zone.protection < strictness.max() for zone in older):
            bare = sites.changed("protection", own_then)
            then = pieces_of(seascape.model_copy(update={"reserves": older, "sites": bare}))
            missing, waiting = (
                np.bincount(then.site, then.share * then.protection, len(own))
                - np.bincount(pieces.site, pieces.share * protection, len(own)),
                np.bincount(pieces.site, pieces.share * is_waiting, len(own)),
            )
            protection += is_waiting * (np.maximum(missing, 0) / np.maximum(waiting, 1e-12))[pieces.site]
        found[year] = pieces._replace(protection=np.minimum(protection, pieces.protection))
    return found
