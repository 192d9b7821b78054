"""Ranges and sweeps name a seascape's species and reserves by their places in its lists.

Whenever those lists lose an entry or are replaced, the places must follow, or a range would pass to a
neighbour.
"""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from engine.models.seascape.inputs.future import NOT_IN_SCENARIO
from engine.models.seascape.inputs.seascape import Seascape, stock_name
from engine.studies.inputs import Range, Uncertainty

R = TypeVar("R", bound=Range)
Moves = Mapping[str, Mapping[int, int]]  # for "stocks" or "reserves", the new place of each entry that stays

_IN_A_LIST = re.compile(r"seascape\.(stocks|reserves)\.(\d+)\.(.+)")


def closing_up(count: int, removed: int) -> dict[int, int]:
    return {place: place - (place > removed) for place in range(count) if place != removed}


def moves_between(old: Seascape, new: Seascape) -> Moves:
    """Entries are known by their names, and a reserve with none by its shape."""

    def reserves(seascape: Seascape) -> list[Hashable]:
        return [zone.name or zone.shape for zone in seascape.reserves]

    return {
        "stocks": _matched(_species(old), _species(new)),
        "reserves": _matched(reserves(old), reserves(new)),
    }


def shown_after(old: Seascape, new: Seascape) -> int:
    """The value of `shown` that stands for the same species in the new one, or else for all."""
    return _matched(_species(old), _species(new)).get(old.shown - 1, -1) + 1


def monitored_in(scenario: Seascape, present: Seascape) -> int:
    """The value of `monitored` that stands for the same reserve in a scenario."""
    place = present.monitored - 1
    if place == len(present.reserves) and _has_protected_sites(present):
        return len(scenario.reserves) + 1 if _has_protected_sites(scenario) else NOT_IN_SCENARIO
    in_force = [
        [at for at, zone in enumerate(one.reserves) if zone.on and zone.protection]
        for one in (present, scenario)
    ]
    if place not in in_force[0]:
        return 0
    renamed = _matched(*([zone.shape for zone in one.reserves] for one in (present, scenario)))
    found = moves_between(present, scenario)["reserves"].get(place, renamed.get(place, -1))
    return found + 1 if found in in_force[1] else NOT_IN_SCENARIO


def _has_protected_sites(seascape: Seascape) -> bool:
    return seascape.sites is not None and bool(seascape.sites.column("protection").any())


def _species(seascape: Seascape) -> list[Hashable]:
    return [stock_name(stock.species, place) for place, stock in enumerate(seascape.stocks)]


def _matched(old: Sequence[Hashable], new: Sequence[Hashable]) -> dict[int, int]:
    """Namesakes are paired in order."""
    free: dict[Hashable, list[int]] = {}
    for place, name in enumerate(new):
        free.setdefault(name, []).append(place)
    return {place: free[name].pop(0) for place, name in enumerate(old) if free.get(name)}


def moved(ranges: Iterable[R], moves: Moves) -> tuple[R, ...]:
    """Those on an entry that is gone are dropped."""
    kept = []
    for one in ranges:
        found = _IN_A_LIST.fullmatch(one.key)
        if not found or found[1] not in moves:
            kept.append(one)
        elif (place := moves[found[1]].get(int(found[2]))) is not None:
            kept.append(one.model_copy(update={"key": f"seascape.{found[1]}.{place}.{found[3]}"}))
    return tuple(kept)


def carried_over(uncertainty: Uncertainty, old: Seascape, new: Seascape) -> Uncertainty:
    """The same ranges, for a scenario that may list other species or reserves."""
    return uncertainty.model_copy(update={"ranges": moved(uncertainty.ranges, moves_between(old, new))})
