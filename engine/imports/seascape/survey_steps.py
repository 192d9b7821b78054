"""Importing surveys: the step, and its preview."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.plots import Drawing, Table
from engine.base.progress import Update
from engine.base.text import LeftOut, listed, number, quoted
from engine.imports.seascape.pipeline import ImportPreview, Pipeline
from engine.imports.seascape.surveys.densities import EVERY_RESERVE, Count, counts_in, series_of
from engine.imports.seascape.surveys.layout import Layout, layout_of
from engine.imports.seascape.surveys.names import matched
from engine.maps.features import counted
from engine.models.seascape.future import survey_results
from engine.models.seascape.future.evidence import evidence_of
from engine.models.seascape.inputs.calendar import with_calendar_year
from engine.models.seascape.inputs.future import PROTECTED_SITES
from engine.models.seascape.inputs.notes import with_note
from engine.models.seascape.inputs.seascape import Seascape, zone_name
from engine.models.seascape.inputs.surveys import COUNTED, Surveys, SurveySeries
from engine.models.seascape.solving.stocks import solved
from engine.numerics.tools.settling import NotSettled
from engine.seascape_edits import looking_ahead
from engine.session import Session
from engine.species.inputs import Species
from engine.tables.columns import Columns
from engine.tables.read import Source

KINDS = ("reserve", "species")  # of name


class Unmatched(InputError):
    """None of the table's reserves, or none of its species, is the session's."""


@dataclass(frozen=True)
class SurveyChoices:
    """What is left empty is guessed from the table, or stays as the session has it."""

    sheet: str = ""
    columns: tuple[tuple[str, str], ...] = ()  # a heading for each role
    where: tuple[str, ...] = ()  # NAME=VALUE or NAME!=VALUE
    # The kind, the table's name ("" if it gives none), and the session's name ("" to leave it out).
    matches: tuple[tuple[str, str, str], ...] = ()
    since: int | None = None  # for the surveyed reserves that have no first year
    counted: str = ""
    from_length: float | None = None  # 0 for all sizes
    controls: tuple[str, ...] | None = None


@dataclass
class SurveyPreview(ImportPreview):
    """With as much as was found, for the user to correct."""

    sheets: list[str] = field(default_factory=list)
    layout: Layout | None = None
    known: dict[str, list[str]] = field(default_factory=dict)  # the session's names, by kind
    matches: dict[str, dict[str, str]] = field(default_factory=dict)  # by kind, and by the table's name
    series: list[SurveySeries] = field(default_factory=list)
    undated: list[str] = field(default_factory=list)  # surveyed reserves that had no first year


def read_sheets(path: Path) -> dict[str, Columns]:
    return {grid.sheet: Columns(grid) for grid in Source.of_file(path).grids()}


@dataclass(frozen=True)
class SurveysStep:
    name: str  # of the file
    sheets: Mapping[str, Columns]
    choices: SurveyChoices = SurveyChoices()
    library: Mapping[str, Species] = field(default_factory=dict, compare=False)  # by every name
    role = "surveys"

    def apply(self, session: Session) -> Session:
        return self.applied(session, SurveyPreview())

    def applied(self, session: Session, found: SurveyPreview) -> Session:
        """Fills in `found` as it goes, so that it also holds what came before a fault."""
        known = {"reserve": _reserves(session.seascape), "species": self._species(session)}
        found.sheets, found.known = list(self.sheets), {kind: list(names) for kind, names in known.items()}
        found.layout = layout = self._layout(known["species"])
        layout.check()
        counts, notes = counts_in(layout, self.choices.where)
        if not known["reserve"]:
            raise InputError("The map has no reserves. Import or draw the surveyed ones first.")
        found.matches = self._matches(counts, known)
        on_names = [
            note for kind in KINDS for note in _on_names(kind, found.matches[kind], found.known[kind])
        ]
        found.series, on_amounts = series_of(layout, counts, *(found.matches[kind] for kind in KINDS))
        seascape = with_calendar_year(session.seascape)
        found.undated = _undated(seascape, {one.reserve for one in found.series})
        warnings = []
        if found.undated and self.choices.since is not None:
            seascape = _with_first_year(seascape, found.undated, self.choices.since)
            notes.append(f"The first year of {_names(found.undated, 4)} is set to {self.choices.since}.")
        elif found.undated:
            warnings.append(
                f"No first year is given for {_names(found.undated, 4)}, so protection is taken to begin in "
                f"{seascape.year}, and the model expects no change before then. Give the first year."
            )
        if all(len(one.years) == 1 for one in found.series):
            warnings.append(f"The surveys are of a single year. {survey_results.ONE_YEAR} Add other years.")
        if not session.seascape.year:
            notes.append(f"Year 0 is now {seascape.year}.")
        seascape = seascape.changed("surveys", self._surveys(seascape, found.series, layout, warnings))
        if len(self.sheets) > 1:
            sheet = layout.columns.grid.sheet
            notes.append(LeftOut(f"Only the sheet {quoted(sheet)} was read, of {len(self.sheets)}."))
        found.notes = [*warnings, *on_names, layout.in_words(), *on_amounts, *notes]
        text = " ".join((_totals(found.series), *found.notes))
        left_out = " ".join(one for one in found.notes if isinstance(one, LeftOut))
        seascape = with_note(seascape, "Surveys", text, f"from {self.name}", left_out)
        return looking_ahead(session.changed("seascape", seascape))

    def _species(self, session: Session) -> dict[str, list[str]]:
        """Each stock's other names."""
        found, seascape = {}, session.seascape
        for name, stock in zip(seascape.stock_names(session.species), seascape.all_stocks, strict=True):
            latin = (stock.species or session.species).scientific_name
            same = [
                other
                for other, entry in self.library.items()
                if (entry.scientific_name == latin if latin else entry.name == name)
            ]
            found[name] = [latin, *same]
        return found

    def _layout(self, species: dict[str, list[str]]) -> Layout:
        """Of the chosen sheet, or else the first that looks like surveys."""
        sheet = self.choices.sheet
        if sheet and sheet not in self.sheets:
            raise InputError(f"There is no sheet {quoted(sheet)}. {suggestion(sheet, list(self.sheets))}")
        layouts, faults = [], []
        for columns in [self.sheets[sheet]] if sheet else self.sheets.values():
            try:
                layouts.append(
                    layout_of(
                        columns, dict(self.choices.columns), lambda one: bool(matched([one], species)[one])
                    )
                )
            except InputError as error:
                faults.append(error)
        if not layouts:
            raise faults[0]
        return max(layouts, key=lambda one: bool(one.amounts and "year" in one.roles))

    def _matches(
        self, counts: list[Count], known: dict[str, dict[str, list[str]]]
    ) -> dict[str, dict[str, str]]:
        names = {
            "reserve": {one.sample.reserve for one in counts},
            "species": {one.species for one in counts if one.column is not None},
        }
        found = {kind: matched(sorted(names[kind]), known[kind]) for kind in KINDS}
        inside = {one.sample.reserve for one in counts if one.sample.is_inside}
        of_some_reserve = dict.fromkeys(inside | known["reserve"].keys(), ())
        for name in names["reserve"] - inside:
            if not (
                found["reserve"][name] or any(matched([name], {one: ()})[name] for one in of_some_reserve)
            ):
                found["reserve"][name] = EVERY_RESERVE
        for kind in KINDS:
            if names[kind] == {""} and len(known[kind]) == 1:
                found[kind][""] = next(iter(known[kind]))
        for kind, name, own in self.choices.matches:
            if name in found[kind]:
                if own == EVERY_RESERVE and (kind != "reserve" or name in inside):
                    raise InputError(
                        f"{quoted(name)} is not only outside, so it cannot be a control for all."
                    )
                found[kind][name] = own
        return found

    def _surveys(
        self, seascape: Seascape, series: list[SurveySeries], layout: Layout, warnings: list[str]
    ) -> dict[str, object]:
        old, choices = seascape.surveys or Surveys(), self.choices
        years = {(one.reserve, one.species): one.years for one in series}
        kept = [one for one in old.series if (one.reserve, one.species) not in years]
        if lost := sum(
            year not in years.get((one.reserve, one.species), one.years)
            for one in old.series
            for year in one.years
        ):
            warnings.append(
                f"This drops {counted(lost, 'earlier survey')} of the same reserves and species, from years "
                "that the table lacks. To keep those, import all the years in one table."
            )
        by_weight = old.counted if old.counted != "number" else Surveys().counted
        what = choices.counted or ("number" if layout.counts_number else by_weight)
        if kept and what != old.counted:
            label = next(one.label for one in COUNTED.options if one.value == what)
            warnings.append(f"The earlier surveys that are kept now also count as {quoted(label)}.")
        return {
            "series": [*kept, *series],
            "counted": what,
            "from_length": old.from_length if choices.from_length is None else choices.from_length or None,
            "controls": old.controls if choices.controls is None else choices.controls,
        }


def _names(names: list[str], most: int = 8) -> str:
    return listed([quoted(one) for one in names], most)


def _reserves(seascape: Seascape) -> dict[str, list[str]]:
    names = [zone_name(zone, index) for index, zone in enumerate(seascape.reserves)]
    if seascape.sites and seascape.sites.column("protection").any():
        names.append(PROTECTED_SITES)
    return {name: [] for name in names}


def _on_names(kind: str, matches: dict[str, str], known: list[str]) -> Iterator[str]:
    """Raises Unmatched."""
    unmatched = [name for name, own in matches.items() if not own]
    if not set(matches.values()) - {"", EVERY_RESERVE}:
        if not any(unmatched):
            raise Unmatched(f"The table names no {kind}. Say which it is for: {_names(known, 4)}.")
        raise Unmatched(
            f"No {kind} matches. The table has {_names(unmatched, 4)}, but this seascape has "
            f"{_names(known, 4)}. Match them by hand, or add the {kind} first."
        )
    if unmatched:
        names = _names(unmatched, len(unmatched))
        yield LeftOut(f"Left out, as no one {kind} here matches: {names}.")
    if shared := [name for name, own in matches.items() if own == EVERY_RESERVE]:
        which = f": {_names(shared)}" if all(shared) else ""
        yield f"Controls that belong to no one reserve serve all{which}."
    for name, own in matches.items():
        if own not in ("", EVERY_RESERVE) and name.casefold() != own.casefold():
            yield f"{quoted(name) if name else f'The {kind}'} is taken as {quoted(own)}."


def _totals(series: list[SurveySeries]) -> str:
    years = [year for one in series for year in one.years]
    when = f"from {min(years)} to {max(years)}" if min(years) < max(years) else f"in {years[0]}"
    reserves, species = {one.reserve for one in series}, {one.species for one in series}
    where = counted(len(reserves), "reserve")
    return f"{counted(len(years), 'survey')} of {len(species)} species in {where}, {when}."


def _undated(seascape: Seascape, surveyed: set[str]) -> list[str]:
    names = [zone_name(zone, index) for index, zone in enumerate(seascape.reserves) if zone.since is None]
    if not (seascape.sites and any(seascape.sites.since or ())):
        names.append(PROTECTED_SITES)
    return [name for name in dict.fromkeys(names) if name in surveyed]


def _with_first_year(seascape: Seascape, names: list[str], since: int) -> Seascape:
    if seascape.sites and PROTECTED_SITES in names:
        seascape = seascape.changed("sites.since", [since] * len(seascape.sites))
    reserves = [
        zone.changed("since", since) if zone.since is None and zone_name(zone, index) in names else zone
        for index, zone in enumerate(seascape.reserves)
    ]
    return seascape.changed("reserves", reserves)


def _as_read(series: list[SurveySeries]) -> Table:
    rows = tuple(
        (one.reserve, one.species, str(year), number(inside, 4), number(outside, 4))
        for one in series
        for year, inside, outside in zip(one.years, one.inside, one.outside, strict=True)
    )
    headings = "Reserve", "Species", "Year", "Inside", "Outside"
    return Table("The surveys, as read", headings, rows, "Mean amounts, in the table's own unit.")


def preview_surveys(
    pipeline: Pipeline, path: Path, choices: SurveyChoices, library: Mapping[str, Species]
) -> Iterator[Update[ImportPreview]]:
    """The import can be accepted at once. The model's side of the plots follows."""
    found = SurveyPreview()
    try:
        step = SurveysStep(path.name, pipeline.cached("table", read_sheets, path), choices, library)
        found.session = session = pipeline.finish(step.applied(pipeline.base, found))
    except InputError as error:
        yield Update(replace(found, problem=error))
        return
    found.summary, found.drawings = _totals(found.series), {"the surveys, as read": _as_read(found.series)}
    if found.undated and choices.since is None:
        found.summary += f" ▲ Give the first year of {_names(found.undated, 2)}, or no change is expected."
    yield Update(found, 1, 2)
    try:
        evidence = evidence_of(solved(session.species, session.seascape))
        drawings: dict[str, Drawing] = {
            one.stock.name: survey_results.surveys_plot(one, one.progress) for one in evidence.stocks
        }
        drawings["each reserve's standing"] = survey_results.standings(evidence)
    except (InputError, NotSettled) as error:
        why = error.problem if isinstance(error, InputError) else "The solver did not converge."
        yield Update(replace(found, notes=[f"The model cannot be drawn. {why}", *found.notes]))
        return
    yield Update(
        replace(
            found,
            drawings=drawings | found.drawings,
            summary=f"{found.summary} {survey_results.in_words(evidence)}",
            notes=list(filter(None, (*evidence.cautions(), *found.notes, evidence.zeros))),
        )
    )
