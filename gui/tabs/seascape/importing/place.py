"""Choosing a place on the world map, for those who have no files."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QPushButton, QRadioButton, QWidget

from engine.base.progress import Update
from engine.imports.seascape.pipeline import ImportPreview, Pipeline
from engine.imports.seascape.places import named
from engine.imports.seascape.sites.from_world import BAND, EDGES, WorldStep, box_from
from engine.imports.seascape.sites.habitat import CELL
from engine.maps import world
from engine.maps.coordinates import Box
from engine.models.seascape.inputs.seascape import LONGEST_PLACE_NAME
from engine.models.seascape.results.site_maps import as_map, habitat_layer
from engine.session import Session
from gui.tabs.seascape.importing.dialog import ImportDialog, PreviewWork, Unfinished
from gui.tabs.seascape.importing.file_row import NumberEntry
from gui.tabs.seascape.importing.world_map import ZOOM_STEP, Outlines, WorldMap
from gui.widgets.labels import Text
from gui.widgets.layouts import hbox, vbox

_FIRST_BAND = 3.0  # km
_WELCOME = (
    "Drag a box round your coast, or type its edges. The map then moves in, so you can drag a closer one.\n\n"
    "Habitat starts as a band along the shore. That is an assumption: afterwards you can paint or erase "
    "habitat, and draw reserves."
)


def choose_place(parent: QWidget, session: Session) -> Session | None:
    dialog = PlaceDialog(parent, session)
    chosen = dialog.answer()
    return chosen and chosen.changed("seascape", named(chosen.seascape, dialog.name.text()))


def _shorelines() -> Iterator[Update[tuple[Outlines, Outlines]]]:
    coarse = world.outlines(world.COARSE)
    yield Update((coarse, coarse), 1, 2)
    yield Update((coarse, world.outlines(world.FINE)), 2, 2)


def _preview(pipeline: Pipeline, step: WorldStep) -> Iterator[Update[ImportPreview]]:
    session = pipeline.run([step])
    yield Update(
        pipeline.preview(session, {"Habitat": as_map(session.seascape, habitat_layer(session.seascape))})
    )


class PlaceDialog(ImportDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, "Choose a place", _WELCOME, "&Use This Place")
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
        self._lay_out()

        for field in (*self.edges.values(), self.band, self.cell):
            field.textEdited.connect(self.refresh_after_typing)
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
        tools = hbox(self.draws, (self.moves, 1), self.zoom_in, self.zoom_out, self.whole)
        fields: dict[str, QWidget] = {
            **{f"&{EDGES[name].label} (°)": field for name, field in self.edges.items()},
            "&Habitat out to (km)": self.band,
            "&Cell size (km)": self.cell,
            "N&ame": self.name,
        }
        grid = QGridLayout()
        for index, (text, field) in enumerate(fields.items()):
            label = QLabel(text)
            label.setBuddy(field)
            row, column = divmod(index, 2)
            grid.addWidget(label, row, 2 * column)
            grid.addWidget(field, row, 2 * column + 1, 1, 3 if field is self.name else 1)
        hint = Text("The wheel zooms, and the right button moves the map. Shoreline: GSHHG.", "guide")
        self.sides.insertLayout(0, vbox(tools, (self.world, 1), hint, grid), 5)

    def _take(self, box: Box) -> None:
        for name, value in box._asdict().items():
            self.edges[name].set_value(value if abs(value) <= 180 else round((value + 180) % 360 - 180, 6))
        self.refresh()

    def work(self) -> PreviewWork:
        if not all(field.text().strip() for field in self.edges.values()):
            raise Unfinished("Give all four edges, or drag a box.")
        box = box_from(**{name: field.value() for name, field in self.edges.items()})
        if box != self.world.box:
            self.world.show_box(box)
        return partial(_preview, self.pipeline, WorldStep(box, self.band.value(), self.cell.value()))
