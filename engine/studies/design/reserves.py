"""From a design, which is a choice of sites, to named reserves."""

from itertools import count
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.charts import Outline
from engine.base.errors import InputError
from engine.models.seascape.geometry.geography import chart_of, from_km, sites_of
from engine.models.seascape.geometry.site_groups import drawing_of, neighbours
from engine.models.seascape.inputs.calendar import with_calendar_year
from engine.models.seascape.inputs.notes import with_note, without_topic
from engine.models.seascape.inputs.seascape import MOST_RESERVES, RESERVES_KEY, Seascape, zone_name
from engine.models.seascape.inputs.sites import Zone

_TOPIC = "Design"


class ProposedReserve(NamedTuple):
    outline: Outline  # in the chart's km
    sites: np.ndarray
    since: int | None


def keeps_reserves(seascape: Seascape) -> bool:
    return seascape.design is None or seascape.design.keep_reserves


def proposed_reserves(
    seascape: Seascape, chosen: np.ndarray, years: Array | None = None
) -> list[ProposedReserve]:
    """A reserve for each group of neighbours, from the most habitat down. The last gathers any left over.

    With each site's first year in `years`, only neighbours of one year go together.
    """
    chart, chosen = chart_of(seascape), np.asarray(chosen, bool)
    if not chosen.any():
        return []
    pairs = neighbours(chart)
    pairs = pairs[chosen[pairs].all(axis=1)]
    if years is not None:
        pairs = pairs[years[pairs[:, 0]] == years[pairs[:, 1]]]
    room = max(MOST_RESERVES - len(seascape.reserves), 1)
    group = np.minimum(_ranked_groups(seascape, chosen, pairs), room - 1)
    taken = {zone_name(zone, index) for index, zone in enumerate(seascape.reserves)}
    names = (name for number in count(1) if (name := f"Proposed {number}") not in taken)
    group_of_pair = group[pairs[:, 0]]
    reserves = []
    for index in range(group.max() + 1):
        sites = np.flatnonzero(group == index)
        rings = drawing_of(chart, sites, pairs[group_of_pair == index])
        since = None if years is None else int(years[sites].max())
        reserves.append(ProposedReserve(Outline(next(names), rings, 1.0, True), sites, since))
    return reserves


def _ranked_groups(seascape: Seascape, chosen: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Each site's group, where 0 has the most habitat. It is -1 for a site that is not chosen."""
    links = scipy.sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(chosen), len(chosen)))
    components = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
    groups = np.unique(components[chosen], return_inverse=True)[1]
    habitat = np.bincount(groups, sites_of(seascape).column("habitat")[chosen])
    ranked = np.full(len(chosen), -1)
    ranked[chosen] = np.argsort(np.argsort(-habitat, kind="stable"))[groups]
    return ranked


def with_design(seascape: Seascape, chosen: np.ndarray, note: str, years: Array | None = None) -> Seascape:
    """The chosen sites become no-take reserves, after those already there. Raises InputError.

    A design that starts afresh switches those off, and drops the sites' own protection.
    """
    if np.any(chosen) and len(seascape.reserves) == MOST_RESERVES:
        raise InputError(
            f"There are {MOST_RESERVES} reserves already, and there can be no more. Remove some.",
            RESERVES_KEY,
        )
    if years is not None:
        seascape = with_calendar_year(seascape)
    new = [
        Zone.from_dict(
            {"name": outline.name, "shape": from_km(seascape, outline.rings), "sites": sites, "since": since}
        )
        for outline, sites, since in proposed_reserves(seascape, chosen, years)
    ]
    old, sites = seascape.reserves, sites_of(seascape)
    if not keeps_reserves(seascape):
        old = tuple(zone.changed("on", False) for zone in old)
        sites = sites.changed("protection", None).changed("since", None)
    made = Seascape.from_dict(dict(seascape) | {"sites": sites, "reserves": [*old, *new]})
    return with_note(made, _TOPIC, note) if note.strip() else without_topic(made, _TOPIC)
