"""Choosing a place on the world map, for those who have no files."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from engine.base.errors import InputError
from engine.base.progress import Update
from engine.imports.seascape.layer_plan import Preview, preview_of
from engine.imports.seascape.places import named
from engine.imports.seascape.sites.from_world import BAND, EDGES, box_from, from_world
from engine.imports.seascape.sites.habitat import CELL
from engine.maps import world
from engine.maps.coordinates import Box
from engine.models.seascape.inputs.seascape import LONGEST_PLACE_NAME, Seascape
from engine.session import Session
from gui.tabs.seascape.importing.map_dialog import PAUSE_MS, MapDialog, NumberEntry
from gui.tabs.seascape.importing.world_map import ZOOM_STEP, Outlines, WorldMap
from gui.widgets.labels import Text

_FIRST_BAND = 3.0  # km
_WELCOME = (
    "Drag a box round your coast, or type its edges. The map then moves in, so you can drag a closer one.\n\n"
    "Habitat starts as a band along the shore. That is an assumption: afterwards you can paint or erase "
    "habitat, and draw reserves."
)


def choose_place(parent: QWidget, session: Session) -> Seascape | None:
    dialog = PlaceDialog(parent, session.seascape)
    found = dialog.answer()
    return found and named(found, dialog.name.text())


def _shorelines() -> Iterator[Update[tuple[Outlines, Outlines]]]:
    coarse = world.outlines(world.COARSE)
    yield Update((coarse, coarse), 1, 2)
    yield Update((coarse, world.outlines(world.FINE)), 2, 2)


def _preview(base: Seascape, box: Box, band: float, cell: float | None) -> Iterator[Update[Preview]]:
    yield Update(preview_of(base, from_world(base, box, band, cell)))


class PlaceDialog(MapDialog):
    def __init__(self, parent: QWidget, base: Seascape) -> None:
        super().__init__(parent, "Choose a place", _WELCOME, "&Use This Place")
        self._base = base
        self.world = WorldMap()
        self.draws = QRadioButton("&Draw a box")
        self.draws.setChecked(True)
        self.moves = QRadioButton("&Move the map")
        self.zoom_in = QPushButton("Zoom &In", autoDefault=False)
        self.zoom_out = QPushButton("Zoom &Out", autoDefault=False)
        self.whole = QPushButton("Who&le World", autoDefault=False)
        self.edges = {name: NumberEntry(declared) for name, declared in EDGES.items()}
        self.band = NumberEntry(BAND, _FIRST_BAND)
        self.cell = NumberEntry(CELL)
        self.name = QLineEdit(maxLength=LONGEST_PLACE_NAME, placeholderText="optional")
        self.name.setAccessibleName("Name")
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._lay_out()

        self._pause.timeout.connect(self._make)
        for field in (*self.edges.values(), self.band, self.cell):
            field.textEdited.connect(self._typed)
        self.world.boxed.connect(self._take)
        self.moves.toggled.connect(self.world.set_moving)
        self.zoom_in.clicked.connect(lambda: self.world.zoom(ZOOM_STEP))
        self.zoom_out.clicked.connect(lambda: self.world.zoom(1 / ZOOM_STEP))
        self.whole.clicked.connect(self.world.show_all)
        shorelines = self.new_task("Reading the shoreline")
        shorelines.updated.connect(self.world.set_outlines)
        shorelines.start(_shorelines)
        self.world.setFocus()

    def _lay_out(self) -> None:
        tools = QHBoxLayout()
        tools.addWidget(self.draws)
        tools.addWidget(self.moves, 1)
        for button in (self.zoom_in, self.zoom_out, self.whole):
            tools.addWidget(button)
        fields: dict[str, QWidget] = {
            **{f"&{EDGES[name].label} (°)": field for name, field in self.edges.items()},
            "&Habitat out to (km)": self.band,
            "&Cell size (km)": self.cell,
            "N&ame": self.name,
        }
        grid = QGridLayout()
        for place, (text, field) in enumerate(fields.items()):
            label = QLabel(text)
            label.setBuddy(field)
            row, column = divmod(place, 2)
            grid.addWidget(label, row, 2 * column)
            grid.addWidget(field, row, 2 * column + 1, 1, 3 if field is self.name else 1)
        left = QVBoxLayout()
        left.addLayout(tools)
        left.addWidget(self.world, 1)
        left.addWidget(
            Text("The wheel zooms, and the right button moves the map. Shoreline: GSHHG.", "guide")
        )
        left.addLayout(grid)
        sides = QHBoxLayout()
        sides.addLayout(left, 5)
        sides.addLayout(self.preview_pane, 4)
        layout = QVBoxLayout(self)
        layout.addLayout(sides, 1)
        layout.addWidget(self.buttons)

    def _take(self, box: Box) -> None:
        for name, value in box._asdict().items():
            self.edges[name].set_value(value if abs(value) <= 180 else round((value + 180) % 360 - 180, 6))
        self._make()

    def _typed(self) -> None:
        self.withdraw("Waiting for the typing to end…")
        self._pause.start()

    def _make(self) -> None:
        self._pause.stop()
        if not all(field.text().strip() for field in self.edges.values()):
            self.withdraw("Give all four edges, or drag a box.")
            return
        try:
            box = box_from(**{name: field.value() for name, field in self.edges.items()})
            if box != self.world.box:
                self.world.show_box(box)
            self.make(partial(_preview, self._base, box, self.band.value(), self.cell.value()))
        except InputError as error:
            self.complain(error)

    def done(self, result: int) -> None:
        self._pause.stop()
        super().done(result)
