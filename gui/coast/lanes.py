"""The reserves and the habitat as the strip and the tables both see them, and the edits they share."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QObject, Signal

from engine.base.errors import InputError
from engine.models.network.inputs import HABITAT, HABITAT_KEY, RESERVES, RESERVES_KEY
from engine.models.network.stretches import Stretch, free_place, merged
from gui.document import Document

DECLARED = {RESERVES_KEY: RESERVES, HABITAT_KEY: HABITAT}


class Lanes(QObject):
    changed = Signal()
    selection_changed = Signal()
    notice = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.stretches: dict[str, tuple[Stretch, ...]] = dict.fromkeys(DECLARED, ())
        self.selected: tuple[str, int] | None = None
        document.changed.connect(self._follow)

    @property
    def extent(self) -> Stretch:
        every = [stretch for lane in self.stretches.values() for stretch in (*lane[:1], *lane[-1:])]
        return (min(start for start, _ in every), max(end for _, end in every)) if every else (0.0, 100.0)

    def select(self, selected: tuple[str, int] | None) -> None:
        if selected != self.selected:
            self.selected = selected
            self.selection_changed.emit()

    def place(self, key: str, others: Sequence[Stretch], stretch: Stretch, gesture: object = None) -> None:
        """Make the lane these others and this stretch, merging any overlap, and select it."""
        joined = merged([*others, stretch])
        if self.replace(key, joined, gesture):
            self.select((key, next(i for i, (_, end) in enumerate(joined) if end >= stretch[1])))
            if (count := len(others) + 2 - len(joined)) > 1:
                kind = "reserves" if key == RESERVES_KEY else "stretches of habitat"
                self.notice.emit(f"{count} {kind} overlapped, so they were merged into one. Undo parts them.")

    def others(self, key: str, index: int) -> list[Stretch]:
        return [stretch for i, stretch in enumerate(self.stretches[key]) if i != index]

    def add(self, key: str) -> None:
        taken, habitat = list(self.stretches[key]), self.stretches[HABITAT_KEY]
        if key == RESERVES_KEY:  # keep it out of the gaps in the habitat
            taken += [(before[1], after[0]) for before, after in pairwise(habitat)]
        self.place(key, self.stretches[key], free_place(taken, self.extent))

    def delete_selected(self) -> None:
        if self.selected:
            key, index = self.selected
            self.replace(key, tuple(self.others(key, index)))
            left = len(self.stretches[key])
            self.select((key, min(index, left - 1)) if left else None)

    def replace(self, key: str, stretches: tuple[Stretch, ...], gesture: object = None) -> bool:
        network, gesture = self._document.session.network, gesture or object()
        try:
            if network.habitat is None and key == RESERVES_KEY and network.reserves:
                self._document.edit(
                    HABITAT_KEY, network.living, gesture
                )  # or it would follow the reserves about
            self._document.edit(key, stretches, gesture)
        except InputError as error:
            self.notice.emit(error.problem)
            return False
        self.notice.emit("")
        return True

    def _follow(self) -> None:
        network = self._document.session.network
        now = {RESERVES_KEY: merged(network.reserves), HABITAT_KEY: merged(network.living)}
        if now != self.stretches:
            before, self.stretches = self.stretches, now
            if self.selected and len(now[self.selected[0]]) != len(before[self.selected[0]]):
                self.selected = None
            self.notice.emit("")
            self.changed.emit()
            self.selection_changed.emit()
