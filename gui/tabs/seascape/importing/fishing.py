"""The dialog for a share caught that is not known: from a catch's lengths, another measure, or a guess."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.progress import Update
from engine.base.text import percent
from engine.imports.choices import NO_COLUMN
from engine.imports.seascape.catch_lengths import CM_IN, LengthChoices, LengthTable
from engine.imports.seascape.fishing_steps import KNOWN, LEVELS, KnownStep, LengthsStep, species_of
from engine.seascape_edits import species_names
from engine.session import Session
from engine.species.life import Life
from engine.tables.columns import Filters
from engine.tables.read import SUFFIXES, Source
from gui.tabs.seascape.importing.dialog import ImportDialog, PreviewWork, StillReading, Unfinished
from gui.tabs.seascape.importing.file_row import FileRow, NumberEntry, file_filter
from gui.widgets import file_dialogs
from gui.widgets.fields import Chooser

_WELCOME = (
    "Fishing thins out the big fish, so the lengths in a catch show how heavy it is.\n\nDrop a table here, "
    "with a length for each landed fish or counts by class, such as 25-30. Aim for 200 fish or more, from a "
    "gear that keeps the big ones. Divers' counts are not a catch.\n\nWith no lengths, choose something else "
    "under “What I have”."
)
_LENGTHS = "lengths"
_WAYS = {
    _LENGTHS: "The lengths in a catch",
    **{kind: declared.label for kind, declared in KNOWN.items()},
    **{
        level: f"A guess: {level} ({percent(least)} to {percent(most)} of eggs left)"
        for level, (_, most, least) in LEVELS.items()
    },
}
_OF_LIFE = ("length_infinity", "maturity_length", "maturity_length_95", "length_cv", "mortality", "growth_k")
_KEY = Qt.ItemDataRole.UserRole


class RowsKept(QTreeWidget):
    """A branch for each column, with a tick for each of its values."""

    def __init__(self) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setAccessibleName("Rows to keep")
        self._offered: dict[int, dict[str, str]] = {}

    def offer(self, table: LengthTable, groupings: dict[int, dict[str, str]]) -> None:
        if groupings == self._offered:
            return
        self._offered = groupings
        with QSignalBlocker(self):
            self.clear()
            for column, values in groupings.items():
                branch = QTreeWidgetItem(self, [table.columns.name(column)])
                branch.setFlags(branch.flags() | Qt.ItemFlag.ItemIsAutoTristate)
                for key in sorted(values, key=lambda key: key.zfill(9) if key.isdecimal() else key):
                    leaf = QTreeWidgetItem(branch, [values[key] or "(empty)"])
                    leaf.setData(0, _KEY, key)
                    leaf.setCheckState(0, Qt.CheckState.Checked)

    def filters(self) -> Filters:
        found = []
        for place, (column, values) in enumerate(self._offered.items()):
            branch = self.topLevelItem(place)
            assert branch
            leaves = filter(None, map(branch.child, range(len(values))))
            kept = frozenset(
                one.data(0, _KEY) for one in leaves if one.checkState(0) == Qt.CheckState.Checked
            )
            if len(kept) < len(values):
                found.append((column, kept))
        return tuple(found)


class FishingDialog(ImportDialog):
    def __init__(self, parent: QWidget, session: Session, index: int) -> None:
        super().__init__(parent, session, "Work out the share caught", _WELCOME, "&Use This")
        self.setAcceptDrops(True)
        self._sheets: dict[str, LengthTable] = {}
        self._path: Path | None = None
        self._reading = self.new_task("Reading the lengths")
        self.species, self.way = Chooser("Species"), Chooser("What I have")
        self.species.offer({str(at): name for at, name in enumerate(species_names(session))}, str(index))
        self.way.offer(_WAYS, _LENGTHS)
        self.known = {kind: NumberEntry(declared) for kind, declared in KNOWN.items()}
        self.question = FileRow("Fishing", "")
        self.question.add_choices(
            ("Species", self.species),
            ("What I have", self.way),
            *(("Its value", entry) for entry in self.known.values()),
        )
        self.catch = FileRow("Catch", "Choose a table, or drop it here")
        self.choose = self.catch.add_button("&Choose…", "Choose the table of lengths")
        self.sheet, self.column, self.count, self.unit = map(Chooser, ("Sheet", "Lengths", "Counts", "Unit"))
        self.rows = RowsKept()
        self.catch.add_choices(
            *((one.accessibleName(), one) for one in (self.sheet, self.column, self.count, self.unit)),
            ("Rows to keep", self.rows),
        )
        self.growth = FileRow("Life history", "Changes here go to the species")
        self.life: dict[str, NumberEntry] = {}
        for name in _OF_LIFE:
            declared = next(one for one in Life.model_fields[name].metadata if isinstance(one, Number))
            self.life[name] = NumberEntry(
                replace(declared, if_empty="needed") if name == _OF_LIFE[0] else declared
            )
            self.growth.add_choices((f"{declared.title}, {declared.unit}".rstrip(", "), self.life[name]))
        self.species.activated.connect(self._show_life)
        self.sheet.activated.connect(self._show_table)
        self.set_rows(self.question, self.catch, self.growth)
        self.choose.clicked.connect(self._choose_file)
        self.rows.itemChanged.connect(self.refresh_after_typing)
        self._reading.updated.connect(self._take_sheets)
        self._reading.ended.connect(self.refresh)
        self._show_life()

    @property
    def _index(self) -> int:
        return int(self.species.currentData())

    def _show_life(self) -> None:
        life = species_of(self.pipeline.base, self._index).life
        for name, entry in self.life.items():
            entry.set_value(life.value(name) if life else None)
        self.refresh()

    def _choose_file(self) -> None:
        if path := file_dialogs.file_to_open(self, "Choose the lengths", file_filter("Tables", SUFFIXES)):
            self.load(path)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.load(next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()))
        event.acceptProposedAction()

    def load(self, path: Path) -> None:
        def read() -> Iterator[Update[dict[str, LengthTable]]]:
            yield Update(LengthTable.sheets(Source.of_file(path)))

        self._path, self._sheets = path, {}
        self.way.offer(_WAYS, _LENGTHS)
        self.catch.show_files([path])
        self._reading.start(read)
        self.refresh()

    def _take_sheets(self, sheets: dict[str, LengthTable]) -> None:
        self._sheets = sheets
        self.sheet.offer({name: name for name in sheets}, next(iter(sheets)))
        self._show_table()

    def _show_table(self) -> None:
        table = self._sheets[self.sheet.currentData()]
        guess = table.guessed(LengthChoices())
        names = {str(column): table.columns.name(column) for column in range(len(table.columns.headings))}
        self.column.offer(names, str(guess.column))
        self.count.offer({str(NO_COLUMN): "None: a row for each fish"} | names, str(guess.count_column))
        self.unit.offer({"": "As the table says, or else cm"} | {unit: unit for unit in CM_IN})
        self.rows.offer(table, {})
        self.rows.offer(table, table.groupings(guess))
        self.refresh()

    def work(self) -> PreviewWork | None:
        way, table = self.way.currentData(), self._sheets.get(self.sheet.currentData())
        has_life = species_of(self.pipeline.base, self._index).life is not None
        self.question.show_choices({entry: kind == way for kind, entry in self.known.items()})
        self.catch.setVisible(way == _LENGTHS)
        self.growth.setVisible(way == _LENGTHS and has_life)
        self.catch.show_choices(
            dict.fromkeys((self.column, self.count, self.unit), table)
            | {self.sheet: len(self._sheets) > 1, self.rows: table and self.rows.topLevelItemCount()}
        )
        if way in LEVELS:
            return partial(KnownStep(self._index, way).preview, self.pipeline)
        if way in KNOWN:
            if not self.known[way].text().strip():
                raise Unfinished(f"Type its value. {KNOWN[way].help}")
            return partial(KnownStep(self._index, way, self.known[way].value()).preview, self.pipeline)
        if self._path is None:
            return None
        if table is None:
            if self._reading.state == "running":
                raise StillReading(f"Reading {self._path.name}…")
            problem = self._reading.problem
            raise InputError(f"{self._path.name}: {problem.problem if problem else 'Choose it again.'}")
        if has_life and not self.life["length_infinity"].text().strip():
            raise Unfinished("Type the full length (L∞), and the lengths at maturity if you know them.")
        column, count = (one.currentData() and int(one.currentData()) for one in (self.column, self.count))
        choices = LengthChoices(column, count, self.unit.currentData(), self.rows.filters())
        life = tuple((name, entry.value()) for name, entry in self.life.items() if has_life)
        return partial(LengthsStep(self._index, table, choices, life).preview, self.pipeline)
