"""What sets rival proposals apart, in words for a table with a column for each."""

from collections import Counter
from collections.abc import Sequence

from engine.base.parameters import Choice, Number
from engine.base.text import exact, grouped, number
from engine.models.seascape.geometry.geography import area_of
from engine.models.seascape.inputs.larval_source import NEVER_USED
from engine.models.seascape.inputs.seascape import Seascape, stock_name, zone_name
from engine.models.seascape.inputs.sites import Zone

_MOST_RESERVES_LISTED = 30


def differences(seascapes: Sequence[Seascape]) -> list[dict[str, str]]:
    """For each, a text by title. The first is the present one. Rows that all share may be among them."""
    now = seascapes[0]
    zones = [_by_name(one) for one in seascapes]
    titles = dict.fromkeys(title for found in zones for title in found)
    differing = [title for title in titles if len({found.get(title, (0, None))[1] for found in zones}) > 1]
    columns = []
    for seascape, own in zip(seascapes, zones, strict=True):
        column = _place(seascape, now) | _species(seascape, now)
        column["Reserves in force"] = str(sum(zone.on for zone in seascape.reserves))
        for title in differing[:_MOST_RESERVES_LISTED]:
            present = zones[0][title][1] if title in zones[0] else None
            column[title] = _reserve(seascape, own[title][0], present) if title in own else "not there"
        if rest := differing[_MOST_RESERVES_LISTED:]:
            changed = sum(own.get(title, (0, None))[1] != zones[0].get(title, (0, None))[1] for title in rest)
            column["Further reserves"] = f"{changed} differ" if changed else "as now"
        columns.append(column)
    return columns


def _by_name(seascape: Seascape) -> dict[str, tuple[int, Zone]]:
    """Each reserve with its place. Namesakes are numbered."""
    seen: Counter[str] = Counter()
    found = {}
    for index, zone in enumerate(seascape.reserves):
        title = f'Reserve "{zone.name}"' if zone.name else zone_name(zone, index)
        seen[title] += 1
        found[title if seen[title] == 1 else f"{title} ({seen[title]})"] = index, zone
    return found


def _reserve(seascape: Seascape, index: int, present: Zone | None) -> str:
    zone = seascape.reserves[index]
    if not zone.on:
        return "switched off"
    parts = ["no-take" if zone.protection == 1 else f"protection {exact(zone.protection)}"]
    if seascape.sites is not None and (area := area_of(seascape, index)) is not None:
        parts.insert(0, f"{number(area)} km²")
    if zone.since is not None:
        parts.append(f"from {zone.since}")
    if present and (present.shape, present.sites) != (zone.shape, zone.sites):
        parts.append("moved or reshaped")
    return ", ".join(parts)


def _as_now(same: bool) -> str:
    return "as now" if same else "different"


def _place(seascape: Seascape, now: Seascape) -> dict[str, str]:
    return {
        "Place": seascape.name or "no name",
        "Sites and habitat": _as_now(seascape.sites == now.sites),
        "Land": _as_now(seascape.land == now.land),
        "Larvae": _larvae(seascape, now),
    }


def _larvae(seascape: Seascape, now: Seascape) -> str:
    matrices, now_used = seascape.larval_source().matrices, now.larval_source().matrices
    if not matrices:
        return "by distance"
    return "another ocean model" if now_used and matrices != now_used else "an ocean model"


def _species(seascape: Seascape, now: Seascape) -> dict[str, str]:
    """A species that the present one lacks, or the reverse, is only named."""
    stocks, present = (
        {stock_name(stock.species, index): stock for index, stock in enumerate(one.stocks)}
        for one in (seascape, now)
    )
    found = {"Species on the map": ", ".join(stocks) or "the session's own"}
    for name, stock in stocks.items():
        if name not in present:
            continue
        found[f"{name}: habitat"] = _as_now(stock.habitat == present[name].habitat)
        found[f"{name}: own matrix"] = _as_now(stock.connectivity == present[name].connectivity)
        for key, declared in stock.declarations():
            value = stock.value(key)
            title = f"{name}: {declared.title}" + (f", {declared.unit}" if declared.unit else "")
            if isinstance(declared, Choice) and key not in NEVER_USED:
                found[title] = declared.option(value).label
            elif isinstance(declared, Number) and key not in NEVER_USED:
                found[title] = declared.if_empty if value is None else grouped(exact(value))
    return found
