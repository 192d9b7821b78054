"""The selected reserve, and the steps that the tools make in the document."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QLocale, QObject, Signal
from PySide6.QtWidgets import QInputDialog

from engine.base.arrays import Rings
from engine.base.charts import Outline
from engine.base.errors import InputError
from engine.base.text import parse_number
from engine.models.seascape.geometry import editing
from engine.models.seascape.inputs.seascape import Seascape, zone_name
from engine.models.seascape.inputs.sites import Zone
from engine.seascape_edits import without_reserve
from gui.session.document import Document
from gui.views.map.canvas import MapCanvas
from gui.views.map.pointing import NOTHING
from gui.widgets import messages
from gui.widgets.labels import as_typed


class Edits(QObject):
    selected = Signal(int)
    added = Signal()
    notice = Signal(str)

    def __init__(self, document: Document, canvas: MapCanvas) -> None:
        super().__init__(canvas)
        self._document = document
        self.canvas = canvas
        self.index = NOTHING
        self._zones: tuple[Zone, ...] = self.seascape.reserves

    @property
    def seascape(self) -> Seascape:
        return self._document.session.seascape

    @property
    def outlines(self) -> tuple[Outline, ...]:
        return self.canvas.map.reserves if self.canvas.map else ()

    @property
    def outline(self) -> Outline | None:
        return self.outlines[self.index] if 0 <= self.index < len(self.outlines) else None

    def select(self, index: int) -> None:
        index = index if 0 <= index < len(self.seascape.reserves) else NOTHING
        if index != self.index:
            self.index = index
            self.selected.emit(index)

    def follow(self) -> None:
        """When reserves come or go, the selection stays with its own."""
        old, self._zones = self._zones, self.seascape.reserves
        if len(old) != len(self._zones) and 0 <= self.index < len(old):
            zone = old[self.index]
            self.select(self._zones.index(zone) if zone in self._zones else NOTHING)

    def apply(self, change: Callable[[Seascape], Seascape], label: str, gesture: object = None) -> bool:
        """One undo step. If it is refused, the user is told why."""
        try:
            session = self._document.session.changed("seascape", change(self.seascape))
        except InputError as error:
            self.notice.emit(error.problem)
            return False
        self._document.apply(session, label, gesture)
        return True

    def add(self, shape: Rings) -> None:
        if self.apply(partial(editing.with_reserve, shape=shape), "Draw a reserve"):
            self.select(len(self.seascape.reserves) - 1)
            self.added.emit()

    def reshape(self, shape: Rings, label: str, gesture: object = None) -> None:
        self.apply(lambda old: editing.with_shape(old, self.index, shape), label, gesture)

    def delete(self) -> None:
        self._document.apply(without_reserve(self._document.session, self.index), "Delete a reserve")

    def change(self, name: str, value: object, label: str, gesture: object = None) -> None:
        self.apply(lambda old: old.changed(f"reserves.{self.index}.{name}", value), label, gesture)

    def switch(self) -> None:
        on = self.seascape.reserves[self.index].on
        self.change("on", not on, "Switch a reserve off" if on else "Switch a reserve on")

    def rename(self) -> None:
        name = zone_name(self.seascape.reserves[self.index], self.index)
        self._ask("name", "The reserve's name:", name, str.strip, "Rename a reserve")

    def protect(self) -> None:
        def read(text: str) -> float:
            return parse_number(text, QLocale().decimalPoint())

        question = "The share of fishing that is removed, from 0 to 1 (no-take):"
        self._ask(
            "protection",
            question,
            as_typed(self.seascape.reserves[self.index].protection),
            read,
            "Protection",
        )

    def _ask(self, name: str, question: str, text: str, read: Callable[[str], object], label: str) -> None:
        """Ask for a value until the reply is sound, or the user backs out."""
        key = f"seascape.reserves.{self.index}.{name}"
        while True:
            text, accepted = QInputDialog.getText(self.canvas, label, question, text=text)
            try:
                if accepted:
                    self._document.edit(key, read(text), label=label)
                return
            except InputError as error:
                messages.warn(self.canvas, "That cannot be used.", error.problem)
