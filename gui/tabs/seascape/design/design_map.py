"""The map of a design, with the tools for locking sites."""

from PySide6.QtWidgets import QButtonGroup, QComboBox, QToolButton, QWidget

from engine.base.errors import InputError
from engine.models.seascape.inputs.seascape import Seascape
from engine.studies.design import drawings
from engine.studies.design.plan import Plan, Proposal
from gui.session.document import Document
from gui.tabs.seascape.design.locking import LockTool
from gui.views.map.tool import Tool
from gui.views.map.view import MapView
from gui.widgets.buttons import Toggle
from gui.widgets.labels import tooltip
from gui.widgets.layouts import STRETCH, hbox

DESIGN, HOW_OFTEN, ORDER = "The design", "How often chosen", "Order of adding"
PAN = "Pan"
_LOCKS = {"Lock in": "in", "Lock out": "out", "Unlock": ""}
_TIPS = {
    PAN: "Drag to move the map.",
    "Lock in": "Click or drag over sites that every design must have.",
    "Lock out": "Click or drag over sites that no design may have.",
    "Unlock": "Click or drag over sites to leave them to the search.",
}
_BY_KEYS = "Keys: the arrows move the map, and Space takes the site in the middle."


class DesignMap(MapView):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._plan: tuple[Plan, Proposal] | None = None
        self._tools = {PAN: Tool()} | {
            name: LockTool(document, self.canvas, lock) for name, lock in _LOCKS.items()
        }
        self.buttons = {name: Toggle() for name in self._tools}
        self.layers = QComboBox()
        self.layers.setAccessibleName("What the map shows")
        self.layers.addItems([DESIGN, HOW_OFTEN, ORDER])
        self.layers.currentIndexChanged.connect(self._show_layer)
        tools = QWidget()
        hbox(*self.buttons.values(), STRETCH, self.layers, on=tools, margins=(0, 2, 0, 0), spacing=3)
        group = QButtonGroup(self)
        for name, button in self.buttons.items():
            button.setText(name)
            button.setCheckable(True)
            button.setAccessibleName(name)
            button.setToolTip(tooltip(_TIPS[name], "" if name == PAN else _BY_KEYS))
            group.addButton(button)
        self.put_above(tools)
        self.buttons[PAN].setChecked(True)
        group.buttonClicked.connect(self._take_tool)
        self.canvas.escaped.connect(self.buttons[PAN].click)

    def _take_tool(self, button: QToolButton) -> None:
        self.canvas.tool.abandon()
        self.canvas.tool = self._tools[button.accessibleName()]

    def focus_chain(self) -> list[QWidget]:
        return [*self.buttons.values(), self.layers, *super().focus_chain()]

    def clear(self, seascape: Seascape) -> None:
        """New locks show at once, and whatever becomes of the search."""
        self._plan = None
        self.set_stale("")
        try:
            self.show_result(drawings.unsearched_map(seascape))
        except InputError:  # the answer says why
            self.canvas.map = self.result = None

    def set_stale(self, note: str) -> None:
        """A map with no design on it is never out of date."""
        super().set_stale(note if self._plan else "")

    def show_design(self, plan: Plan, shown: Proposal) -> None:
        self._plan = plan, shown
        self._show_layer()

    def _show_layer(self) -> None:
        if self._plan:
            plan, shown = self._plan
            wanted = {HOW_OFTEN: drawings.frequency_map, ORDER: drawings.stages_map}.get(
                self.layers.currentText()
            )
            self.show_result((wanted and wanted(plan)) or drawings.design_map(plan, shown))
