"""The row of tools above the map."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QButtonGroup, QComboBox, QLabel, QSlider, QToolButton, QWidget

from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.parameters import Choice
from engine.models.seascape.geometry import editing
from engine.models.seascape.inputs.seascape import Seascape, stock_name
from engine.models.seascape.results.site_maps import as_map, habitat_layer
from gui.jobs.runner import Runner
from gui.session.document import Document
from gui.tabs.seascape.map_tools.brush import BrushTool
from gui.tabs.seascape.map_tools.draw import DrawTool
from gui.tabs.seascape.map_tools.edits import Edits
from gui.tabs.seascape.map_tools.flows import Flows
from gui.tabs.seascape.map_tools.select import SelectTool
from gui.views.map.pointing import NOTHING
from gui.views.map.tool import Tool
from gui.views.map.view import MapView
from gui.views.map_painting.reserves import bounds_of
from gui.widgets import theme
from gui.widgets.buttons import Toggle
from gui.widgets.fields import ChoiceField
from gui.widgets.labels import Text, tooltip
from gui.widgets.layouts import STRETCH, hbox, vbox

SELECT, DRAW, PAINT, ERASE = "Select", "Draw", "Paint", "Erase"
_HINTS = {
    SELECT: "Point at a site to follow its larvae. Click a reserve to change it.",
    DRAW: "Drag a box for a new reserve, or click its corners and then double-click.",
    PAINT: "Drag over the sea to add habitat for {}.",
    ERASE: "Drag to remove habitat for {}.",
}
_SELECTED = "Drag it or a corner. Double-click an edge to add a corner. Right-click for more."
_ONLY_SITES = "Drag over empty sites to give them habitat for {}. No site can be added."
_DAB = "Keys: the arrows move the map under the brush, and Space applies it."
_KEYS = {
    SELECT: "Keys: Page Down selects the next reserve, the arrows move it, Shift and the arrows resize it, "
    "and Delete removes it. N adds one.",
    DRAW: "Keys: Enter adds a square. Or pan with the arrows, press Space at each corner, then Enter.",
    PAINT: _DAB,
    ERASE: _DAB,
}
_NO_PLACES = "The sites have no coordinates, so reserves cannot be drawn."
_BRUSH = 3, 14, 60  # its least, first and greatest radius, in pixels
_NAME_LETTERS = 10  # of a species, that its list has room for


def _plain_map(seascape: Seascape) -> Map | None:
    try:
        return as_map(seascape, habitat_layer(seascape, seascape.shown))
    except InputError:  # the answer says why
        return None


class MapEditor(QWidget):
    """It edits the document through `view`, whose results come from elsewhere."""

    selected = Signal(int)  # a reserve's index, or -1
    notice = Signal(str)

    def __init__(self, document: Document, runner: Runner, view: MapView) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._view = view
        self._followed: object = None  # the inputs that the map was last told of
        self._plain: Map | None = None
        self.tool = SELECT
        self._edits = Edits(document, view.canvas)
        self._flows = Flows(runner, view)
        self.brush = QSlider(Qt.Orientation.Horizontal)
        self._tools: dict[str, Tool] = {
            SELECT: SelectTool(self._edits),
            DRAW: DrawTool(self._edits),
            PAINT: BrushTool(self._edits, self.brush.value, erases=False),
            ERASE: BrushTool(self._edits, self.brush.value, erases=True),
        }
        self.buttons = {name: Toggle() for name in self._tools}
        colours = Seascape().declaration("colour")
        assert isinstance(colours, Choice)
        self.colour = ChoiceField(colours)
        self.colour.setAccessibleName(colours.label)
        self.species = QComboBox()
        self.hint = Text(tone="guide")
        self._brush_label, self._colour_label = QLabel("Brush"), QLabel("Colour by")
        self._set_up_controls()
        self._lay_out()
        self._edits.notice.connect(self.notice)
        self._edits.selected.connect(self._show_selection)
        self._edits.added.connect(self._back_to_select)
        view.canvas.escaped.connect(self._back_to_select)
        document.replaced.connect(self._start_afresh)
        self.follow()

    def _set_up_controls(self) -> None:
        group = QButtonGroup(self)
        for name, button in self.buttons.items():
            button.setText(name)
            button.setAccessibleName(name)
            button.setCheckable(True)
            button.setMinimumHeight(self.colour.sizeHint().height())  # so that the row keeps its height
            group.addButton(button)
        group.buttonClicked.connect(self._take_tool)
        self.brush.setRange(_BRUSH[0], _BRUSH[2])
        self.brush.setValue(_BRUSH[1])
        self.brush.setFixedWidth(6 * self.fontMetrics().height())
        self.brush.setAccessibleName("Brush size")
        self._brush_label.setBuddy(self.brush)
        self._colour_label.setBuddy(self.colour)
        self.colour.activated.connect(self._take_colour)
        self.species.setAccessibleName("Species shown")
        self.species.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.species.setMinimumContentsLength(_NAME_LETTERS)
        for box in (self.colour, self.species):  # they give way to the table of reserves
            box.setMinimumWidth(5 * self.fontMetrics().height())
        self.species.activated.connect(self._take_species)

    def _lay_out(self) -> None:
        row = hbox(
            *self.buttons.values(),
            STRETCH,
            self._brush_label,
            self.brush,
            self._colour_label,
            self.colour,
            self.species,
            spacing=3,
        )
        vbox(row, self.hint, on=self, margins=(0, 2, 0, 0), spacing=3)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The hint has room for the longest, so that the map never jumps under the pointer."""
        room = QRect(0, 0, self.hint.width(), 0)
        hints = (*_HINTS.values(), _SELECTED, _ONLY_SITES)
        heights = (
            self.hint.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, one).height()
            for one in hints
        )
        self.hint.setMinimumHeight(max(heights))

    def focus_chain(self) -> list[QWidget]:
        return [*self.buttons.values(), self.brush, self.colour, self.species, *self._view.focus_chain()]

    def retire(self) -> None:
        """Stop its work, before the editor is deleted."""
        self._runner.forget(self._flows.task)

    @property
    def index(self) -> int:
        """The index of the selected reserve, or -1."""
        return self._edits.index

    def select(self, index: int) -> None:
        """Select a reserve, and bring it into view."""
        if index != self._edits.index:
            self._edits.select(index)
            if outline := self._edits.outline:
                self.use(SELECT)
                self._view.canvas.bring_into_view(bounds_of(outline.rings))

    def use(self, tool: str) -> None:
        self._tools[self.tool].abandon()
        self.tool = tool
        if tool != SELECT:
            self._edits.select(NOTHING)
        self._show_state()

    def follow(self) -> None:
        session = self._document.session
        inputs = session.species, session.seascape
        if inputs != self._followed:
            self._followed = inputs
            self._plain = _plain_map(session.seascape)
            self._view.set_plain(self._plain)
        self._edits.follow()
        self._show_state()

    def _show_state(self) -> None:
        session, canvas = self._document.session, self._view.canvas
        seascape = session.seascape
        placed = self._plain is not None and self._plain.chart.placed
        for name, button in self.buttons.items():
            button.setEnabled(self._plain is not None and (placed or name != DRAW))
            button.setToolTip(tooltip(_NO_PLACES if name == DRAW and not placed else _KEYS[name]))
        if not self.buttons[self.tool].isEnabled():
            self.tool = SELECT
        self.buttons[self.tool].setChecked(True)
        brushing = self.tool in (PAINT, ERASE)
        for widget in (self._brush_label, self.brush):
            widget.setVisible(brushing)
        self.colour.setVisible(not brushing)
        # Large type leaves its label no room.
        self._colour_label.setVisible(not brushing and not theme.is_presenting())
        self.colour.set_value(seascape.colour)
        names = [
            stock_name(one.species or session.species, index) for index, one in enumerate(seascape.stocks)
        ]
        if [self.species.itemText(index) for index in range(1, self.species.count())] != names:
            self.species.clear()
            self.species.addItems(["All species", *names])
        shown = seascape.shown if len(names) > 1 and seascape.shown <= len(names) else 0
        self.species.setCurrentIndex(shown)
        self.species.setVisible(len(names) > 1)
        whom = names[shown - 1] if shown else "all species" if len(names) > 1 else "the species"
        self.hint.setText(self._hint().format(whom))
        canvas.tool = self._tools[self.tool] if self._plain else Tool()
        canvas.lifted = self._edits.index
        canvas.update()
        self._view.prefer_plain(brushing)
        self._flows.follow(session if self.tool == SELECT and self._plain else None)

    def _hint(self) -> str:
        if self._plain is None:
            return "Choose a place, or import one."
        if self._edits.outline:
            return _SELECTED
        if self.tool == PAINT and not editing.can_grow(self._edits.seascape):
            return _ONLY_SITES
        if self.tool == SELECT and not self._plain.chart.placed:
            return f"Point at a site to follow its larvae. {_NO_PLACES}"
        return _HINTS[self.tool]

    def _show_selection(self, index: int) -> None:
        self._tools[SELECT].abandon()
        self._show_state()
        self.selected.emit(index)

    def _back_to_select(self) -> None:
        self.use(SELECT)

    def _start_afresh(self) -> None:
        self._edits.select(NOTHING)
        self.use(SELECT)

    def _take_tool(self, button: QToolButton) -> None:
        self.use(button.accessibleName())

    def _take_colour(self) -> None:
        self._document.edit("seascape.colour", self.colour.currentData(), label="The map's colours")

    def _take_species(self, index: int) -> None:
        self._document.edit("seascape.shown", index)
