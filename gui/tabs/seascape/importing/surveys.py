"""The dialog for surveys inside and outside the reserves."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.imports.seascape.pipeline import ImportPreview, Pipeline
from engine.imports.seascape.survey_steps import SurveyChoices, SurveyPreview, preview_surveys
from engine.imports.seascape.surveys.densities import EVERY_RESERVE
from engine.imports.seascape.surveys.layout import NO_COLUMN, ROLES
from engine.library.search import by_every_name
from engine.models.seascape.inputs.sites import SINCE
from engine.models.seascape.inputs.surveys import COUNTED, FROM_LENGTH, Surveys
from engine.session import Session
from engine.tables.grid import letters
from engine.tables.read import SUFFIXES
from gui.tabs.seascape.importing.dialog import ImportDialog, PreviewWork
from gui.tabs.seascape.importing.file_row import FileRow, NumberEntry, file_filter, line_edit
from gui.widgets import file_dialogs
from gui.widgets.fields import Chooser

_WELCOME = (
    "Are the reserves doing what the model expects?\n\nChoose a table with a reserve, a year or date, a "
    "species, and the biomass or number seen. Inside and outside may be side by side, or each site or "
    "transect may have a row that says its side.\n\nIt takes two years or more."
)


def _parts(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(";"))))


class SurveysDialog(ImportDialog):
    def __init__(self, parent: QWidget, session: Session, path: Path | None = None) -> None:
        super().__init__(parent, session, "Import surveys", _WELCOME)
        self._library = by_every_name()
        self._found = SurveyPreview()
        self._names: list[tuple[str, str]] = []  # the kind and the table's name, as `name` lists them
        old = session.seascape.surveys or Surveys()
        self.table = FileRow("Surveys", "no table yet")
        self.choose = self.table.add_button("&Choose…", "Choose the table of surveys")
        self.sheet = Chooser("Sheet")
        self.columns = {role: Chooser(f"Column: {label}") for role, label in ROLES.items()}
        self.where = line_edit("Only rows with", "such as site!=East Isle; depth=10")
        self.names = FileRow("Names", "")
        self.name, self.own = Chooser("Name in the table"), Chooser("What that name stands for")
        self.method = FileRow("Against the model", "")
        self.since = NumberEntry(replace(SINCE, if_empty="of the reserves that have none"))
        self.counted = Chooser(COUNTED.label)
        self.from_length = NumberEntry(FROM_LENGTH, old.from_length)
        self.controls = line_edit("Controls", "all open sea; or ids of sites, or names of outlines")
        self.controls.setText("; ".join(old.controls))
        # These come first, so that the preview is made with the choice that they take.
        self.sheet.activated.connect(self._take_sheet)
        for role, chooser in self.columns.items():
            chooser.activated.connect(partial(self._take_column, role))
        self.name.activated.connect(self._show_match)
        self.own.activated.connect(self._take_match)
        self.counted.activated.connect(self._take_counted)
        self.table.add_choices(
            ("Sheet", self.sheet),
            *((ROLES[role], chooser) for role, chooser in self.columns.items()),
            ("Only rows with", self.where),
        )
        self.names.form.addRow("In the table", self.name)
        self.names.add_choices(("Stands for", self.own))
        self.method.add_choices(
            (SINCE.label, self.since),
            (COUNTED.label, self.counted),
            (f"{FROM_LENGTH.label} (cm)", self.from_length),
            ("Controls", self.controls),
        )
        self.set_rows(self.table, self.names, self.method)
        self.choose.clicked.connect(self._choose)
        self.take_file(path)

    def _choose(self) -> None:
        if path := file_dialogs.file_to_open(self, "Choose the surveys", file_filter("Tables", SUFFIXES)):
            self.take_file(path)

    def take_file(self, path: Path | None) -> None:
        self._path, self._choices = path, SurveyChoices()
        self.pipeline = Pipeline(self.pipeline.base)  # the file may have been corrected
        self.where.clear()
        self.table.show_files([path] if path else [])
        self.table.hide_choices()
        self.names.hide()
        self.method.hide()
        self.refresh()

    def _take_sheet(self) -> None:
        self._choices = SurveyChoices(sheet=self.sheet.currentData())

    def _take_column(self, role: str, _index: int) -> None:
        """A column that is given to one role is taken from any other."""
        column = self.columns[role].currentData()
        others = {one: name for one, name in self._choices.columns if name != column or name == NO_COLUMN}
        self._choices = replace(self._choices, columns=tuple((others | {role: column}).items()))

    def _take_match(self) -> None:
        match = (*self._names[self.name.currentIndex()], self.own.currentData())
        self._choices = replace(self._choices, matches=(*self._choices.matches, match))

    def _take_counted(self) -> None:
        self._choices = replace(self._choices, counted=self.counted.currentData())

    def work(self) -> PreviewWork | None:
        if not self._path:
            return None
        since = self.since.value()
        choices = replace(
            self._choices,
            where=_parts(self.where.text()),
            since=None if since is None else int(since),
            from_length=self.from_length.value() or 0,
            controls=_parts(self.controls.text()),
        )
        return partial(preview_surveys, self.pipeline, self._path, choices, self._library)

    def show_preview(self, preview: ImportPreview) -> None:
        assert isinstance(preview, SurveyPreview)
        super().show_preview(preview)
        self._found = preview
        if layout := preview.layout:
            table, roles = layout.columns, layout.roles
            self.sheet.offer({name: name for name in preview.sheets}, table.grid.sheet)
            # A column with no heading of its own goes by its letter.
            keys = [
                one if table.headings.count(one) == 1 and one else letters(i)
                for i, one in enumerate(table.headings)
            ]
            options = {NO_COLUMN: "(none)"} | {key: table.name(index) for index, key in enumerate(keys)}
            for role, chooser in self.columns.items():
                chooser.offer(options, keys[roles[role]] if role in roles else NO_COLUMN)
            unused = ("inside", "outside") if "side" in roles else ("amount",)
            shown: dict[QWidget, object] = {one: role not in unused for role, one in self.columns.items()}
            self.table.show_choices(shown | {self.sheet: len(preview.sheets) > 1, self.where: True})
        self._show_names()
        if preview.session and (surveys := preview.session.seascape.surveys):
            self.method.show()
            self.method.show_choices({self.since: preview.undated or self.since.text()})
            self.counted.offer({one.value: one.label for one in COUNTED.options}, surveys.counted)

    def _show_names(self) -> None:
        """Those that do not match come first."""
        matches = {(kind, name): own for kind, of in self._found.matches.items() for name, own in of.items()}
        self.names.setVisible(bool(matches))
        if not matches:
            return
        current = self._names[self.name.currentIndex()] if self._names else None
        self._names = sorted(matches, key=lambda one: bool(matches[one]))
        labels = {
            str(index): f"{name or f'(no {kind} named)'}{'' if matches[kind, name] else ': no match'}"
            for index, (kind, name) in enumerate(self._names)
        }
        self.name.offer(labels, str(self._names.index(current) if current in self._names else 0))
        unmatched = list(matches.values()).count("")
        self.names.file.say(
            f"{unmatched} with no match" if unmatched else "all match", "" if unmatched else "good"
        )
        self._show_match()

    def _show_match(self) -> None:
        kind, name = self._names[self.name.currentIndex()]
        options = {"": "Nothing here: leave it out"} | {one: one for one in self._found.known[kind]}
        if kind == "reserve":
            options[EVERY_RESERVE] = "A control for all reserves"
        self.own.offer(options, self._found.matches[kind][name])
