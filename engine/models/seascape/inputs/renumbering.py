"""Ranges and sweeps name a seascape's species and reserves by their places in its lists.

Whenever those lists lose an entry or are replaced, the places must follow, or a range would pass to a
neighbour.
"""

import re
from collections.abc import Hashable, Mapping, Sequence

from engine.models.model import Renumbering
from engine.models.seascape.inputs.future import NOT_IN_SCENARIO
from engine.models.seascape.inputs.seascape import Seascape, stock_name

Moves = Mapping[str, Mapping[int, int]]  # for "stocks" or "reserves", the new place of each entry that stays

_IN_A_LIST = re.compile(r"seascape\.(stocks|reserves)\.(\d+)\.(.+)")


def closing_up(count: int, removed: int) -> dict[int, int]:
    return {index: index - (index > removed) for index in range(count) if index != removed}


def _moves_between(old: Seascape, new: Seascape) -> Moves:
    """Entries are known by their names, and a reserve with none by its shape."""

    def reserves(seascape: Seascape) -> list[Hashable]:
        return [zone.name or zone.shape for zone in seascape.reserves]

    return {
        "stocks": _matched(_species(old), _species(new)),
        "reserves": _matched(reserves(old), reserves(new)),
    }


def _monitored_in(scenario: Seascape, present: Seascape) -> int:
    """The value of `monitored` that stands for the same reserve in a scenario."""
    index = present.monitored - 1
    if index == len(present.reserves) and _has_protected_sites(present):
        return len(scenario.reserves) + 1 if _has_protected_sites(scenario) else NOT_IN_SCENARIO
    in_force = [
        [at for at, zone in enumerate(one.reserves) if zone.on and zone.protection]
        for one in (present, scenario)
    ]
    if index not in in_force[0]:
        return 0
    renamed = _matched(*([zone.shape for zone in one.reserves] for one in (present, scenario)))
    found = _moves_between(present, scenario)["reserves"].get(index, renamed.get(index, -1))
    return found + 1 if found in in_force[1] else NOT_IN_SCENARIO


def _has_protected_sites(seascape: Seascape) -> bool:
    return seascape.sites is not None and bool(seascape.sites.column("protection").any())


def _species(seascape: Seascape) -> list[Hashable]:
    return [stock_name(stock.species, index) for index, stock in enumerate(seascape.stocks)]


def _matched(old: Sequence[Hashable], new: Sequence[Hashable]) -> dict[int, int]:
    """Namesakes are paired in order."""
    free: dict[Hashable, list[int]] = {}
    for index, name in enumerate(new):
        free.setdefault(name, []).append(index)
    return {index: free[name].pop(0) for index, name in enumerate(old) if free.get(name)}


def following(moves: Moves) -> Renumbering:
    def renumbered(key: str) -> str | None:
        entry = _IN_A_LIST.fullmatch(key)
        if not entry or entry[1] not in moves:
            return key
        index = moves[entry[1]].get(int(entry[2]))
        return None if index is None else f"seascape.{entry[1]}.{index}.{entry[3]}"

    return renumbered


def between(old: Seascape, new: Seascape) -> Renumbering:
    return following(_moves_between(old, new))


def showing_as(present: Seascape, scenario: Seascape) -> Seascape:
    """The scenario with the same species, reserve and colours on view, so that plots can be overlaid."""
    shown = _matched(_species(present), _species(scenario)).get(present.shown - 1, -1) + 1
    on_view = {"shown": shown, "colour": present.colour, "monitored": _monitored_in(scenario, present)}
    return scenario.model_copy(update=on_view)
