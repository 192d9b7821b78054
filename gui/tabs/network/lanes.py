"""The reserves and the habitat as the strip and the tables both see them, and the edits they share."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from engine.base.errors import InputError
from engine.models.network.inputs import HABITAT, HABITAT_KEY, NAMES_KEY, RESERVES, RESERVES_KEY
from engine.models.network.names import Entry, Group, grouped, stored
from engine.models.network.stretches import Stretch, free_place
from gui.session.document import Document

DECLARED = {RESERVES_KEY: RESERVES, HABITAT_KEY: HABITAT}


class Selection(NamedTuple):
    key: str  # the lane's
    place: int  # along the coast, from 0


class Lanes(QObject):
    """Two lanes of stretches, by their keys in the session. Stretches that overlap form one group."""

    changed = Signal()
    selection_changed = Signal()
    notice = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.groups: dict[str, tuple[Group, ...]] = dict.fromkeys(DECLARED, ())
        self.stretches: dict[str, tuple[Stretch, ...]] = dict.fromkeys(DECLARED, ())  # the ends of each group
        self.selected: Selection | None = None
        document.changed.connect(self._follow)

    @property
    def extent(self) -> Stretch:
        every = [stretch for lane in self.stretches.values() for stretch in (*lane[:1], *lane[-1:])]
        return (min(start for start, _ in every), max(end for _, end in every)) if every else (0.0, 100.0)

    def select(self, selected: Selection | None) -> None:
        if selected != self.selected:
            self.selected = selected
            self.selection_changed.emit()

    def place(
        self, key: str, others: Sequence[Group], group: Group, stretch: Stretch, gesture: object = None
    ) -> None:
        """Make the lane these others and this group with new ends, merging any overlap, and select it."""
        unmoved = stretch == group.stretch and bool(group.parts)
        own = group.parts if unmoved else group.moved(stretch)
        joined = grouped([*(part for other in others for part in other.parts), *own])
        _start, end = stretch
        index = next(place for place, one in enumerate(joined) if max(one.stretch) >= end)
        if self._store(key, stored(joined, None if unmoved else joined[index]), gesture):
            self.select(Selection(key, index))
            count = len(others) + 2 - len(joined)  # this one, and those that it swallowed
            if count > 1:
                kind = "reserves" if key == RESERVES_KEY else "stretches of habitat"
                self.notice.emit(f"{count} {kind} overlapped, so they were merged into one. Undo parts them.")

    def others(self, key: str, index: int) -> list[Group]:
        return [group for i, group in enumerate(self.groups[key]) if i != index]

    def rename(self, names: Mapping[int, str]) -> None:
        """By place along the coast. All parts of a merged reserve take the name, and keep their ends."""
        renamed: dict[Stretch, str] = {}
        for index, name in names.items():
            group = self.groups[RESERVES_KEY][index]
            if name != group.name:
                renamed |= {part.stretch: name for part in group.parts}
        network = self._document.session.network
        self._document.edit(NAMES_KEY, list(map(renamed.get, network.reserves, network.names)))

    def add(self, key: str) -> None:
        taken = list(self.stretches[key])
        habitat = self.stretches[HABITAT_KEY]
        if key == RESERVES_KEY:  # keep it out of the gaps in the habitat
            taken += [(gap_start, gap_end) for (_, gap_start), (gap_end, _) in pairwise(habitat)]
        stretch = free_place(taken, self.extent)
        self.place(key, self.groups[key], Group(stretch, ()), stretch)

    def delete_selected(self) -> None:
        if self.selected:
            key, index = self.selected
            self._store(key, stored(self.others(key, index)))
            left = len(self.stretches[key])
            self.select(Selection(key, min(index, left - 1)) if left else None)

    def replace(self, key: str, stretches: Iterable[Stretch]) -> None:
        """Fill a lane with new stretches, which have no names."""
        self._store(key, map(Entry, stretches))

    def _store(self, key: str, entries: Iterable[Entry], gesture: object = None) -> bool:
        session = self._document.session
        entries = list(entries)
        network = session.network
        try:
            if network.habitat is None and key == RESERVES_KEY and network.reserves:
                # Or the habitat would follow the reserves about.
                session = session.changed(HABITAT_KEY, network.living)
            session = session.changed(key, [entry.stretch for entry in entries])
            if key == RESERVES_KEY:
                session = session.changed(NAMES_KEY, [entry.name for entry in entries])
        except InputError as error:
            self.notice.emit(error.problem)
            return False
        self._document.apply(session, DECLARED[key].label, gesture)
        self.notice.emit("")
        return True

    def _follow(self) -> None:
        network = self._document.session.network
        now = {RESERVES_KEY: network.merged_reserves, HABITAT_KEY: grouped(map(Entry, network.living))}
        if now != self.groups:
            before = self.groups
            self.groups = now
            self.stretches = {key: tuple(group.stretch for group in lane) for key, lane in now.items()}
            if self.selected and len(now[self.selected.key]) != len(before[self.selected.key]):
                self.selected = None
            self.notice.emit("")
            self.changed.emit()
            self.selection_changed.emit()
