"""A session: the settings, the studies made of them, and what the window shows."""

import re
from collections.abc import Collection
from typing import Annotated, Any, Self

from pydantic import field_validator, model_validator

from engine.base.errors import InputError
from engine.base.map_parameters import Shelf
from engine.base.parameters import Flag, Inputs, Words, at_most
from engine.base.progress import finished
from engine.base.results import Answer
from engine.base.text import first_duplicate, quoted
from engine.models.seascape.inputs.notes import without_topic
from engine.models.seascape.inputs.seascape import FISHING_TOPIC
from engine.settings import MAP_SECTIONS, SECTIONS, Settings
from engine.studies.cases import Pinned
from engine.studies.design.answer import with_design
from engine.studies.inputs import MOST_RANGES, Sweep, Uncertainty

FORMAT = 3  # each has only added keys
MOST_SCENARIOS = 12
SCENARIO_NAME = Words(label="Name", help="What to call it in legends and tables.", longest=40, needed=True)
SCENARIO_NOTE = Words(label="Note", help="Why it was kept, or where its values came from.", longest=2000)
_NAME = Words(label="A name", help="", longest=200)
_STAGE_TABLES = ("stages.survival.", "stages.fecundity.", "stages.movement.")
SHORTCUTS = Flag(
    label="Show the shortcuts",
    help="Draw the published approximations beside the exact answer, on every tab: S, Ŝ, the settlement and "
    "coverage rules, and the like.",
)
_A_HARVEST = re.compile(r"seascape\.(?:stocks\.(\d+)\.)?harvest")
_STUDIES = ("origins", "uncertainty", "sweeps", "scenarios")


class Display(Inputs):
    """What is open in the window. Names that this version does not know are ignored."""

    tab: Annotated[str, _NAME] = ""
    shown: Annotated[tuple[Annotated[str, _NAME], ...], at_most(1000)] = ()
    shortcuts: Annotated[bool, SHORTCUTS] = False


class Scenario(Settings):
    """Settings kept under a name. For a group that it does not give, the session's own stands."""

    name: Annotated[str, SCENARIO_NAME] = "Scenario"
    note: Annotated[str, SCENARIO_NOTE] = ""
    on_plots: Annotated[bool, Flag(label="Show on the plots", help="")] = True

    def groups(self) -> dict[str, Inputs]:
        return {name: self.value(name) for name in Settings.model_fields if name in self.model_fields_set}

    def without(self, group: str) -> "Scenario":
        return Scenario.from_dict({name: self.value(name) for name in self.model_fields_set - {group}})


class Session(Settings):
    format: int = FORMAT
    uncertainty: Uncertainty = Uncertainty()
    sweeps: Annotated[
        tuple[Sweep, ...], at_most(len(SECTIONS), "There can be one sweep for each section.")
    ] = ()
    scenarios: Annotated[
        tuple[Scenario, ...],
        at_most(MOST_SCENARIOS, f"There can be at most {MOST_SCENARIOS} scenarios. Delete one first."),
    ] = ()
    display: Display = Display()

    @model_validator(mode="before")
    @classmethod
    def _readable_format(cls, data: object) -> object:
        # This runs before the keys are checked: a newer file is bound to have unknown ones.
        version = data.get("format", FORMAT) if isinstance(data, dict) else FORMAT
        if isinstance(version, str) and version.strip().isdecimal() and len(version) < 10:
            version = int(version)
        if isinstance(version, bool) or not isinstance(version, int | float) or version % 1 or version < 1:
            raise InputError(
                f"This must be a whole number. This version of Holdfast writes {FORMAT}.", "format"
            )
        if version > FORMAT:
            raise InputError(
                f"It was saved by a newer Holdfast, in format {str(version)[:10]}; this one reads "
                f"up to format {FORMAT}. Update Holdfast to open it."
            )
        if version == 1 and isinstance(data, dict) and isinstance(display := data.get("display", {}), dict):
            return data | {"display": {"shortcuts": True} | display}  # format 1 always showed them
        return data

    @field_validator("format")
    @classmethod
    def _present_format(cls, _version: int) -> int:
        # Once read, an older file can gain keys that its own format lacks.
        return FORMAT

    @field_validator("scenarios")
    @classmethod
    def _distinct_names(cls, scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
        if twice := first_duplicate([one.name for one in scenarios]):
            raise InputError(f"There is already a scenario called {quoted(twice)}. Choose another name.")
        return scenarios

    def changed(self, key: str, value: object) -> Self:
        """A harvest that was assumed or estimated takes its range and its note with it."""
        new = super().changed(key, value)
        harvest = _A_HARVEST.fullmatch(key)
        if not harvest or self.value(f"{key}_basis") == new.value(f"{key}_basis"):
            return new
        seascape = new.seascape
        if harvest[1]:
            name = seascape.stock_names(new.species)[int(harvest[1])]
            seascape = without_topic(seascape, FISHING_TOPIC, f"of {name}")
        elif not seascape.stocks:
            seascape = without_topic(seascape, FISHING_TOPIC)
        return new.changed("seascape", seascape).without_range(key)

    def without_range(self, key: str) -> Self:
        return self.changed("uncertainty.ranges", [one for one in self.uncertainty.ranges if one.key != key])

    def to_dict(self) -> dict[str, Any]:
        """As in a file, with every input spelled out so that it never depends on a default."""
        return self.spelled_out(None)

    def spelled_out(self, shelf: Shelf | None) -> dict[str, Any]:
        """Given a shelf, large arrays are put on it, and only named here."""

        def spelled(settings: Inputs, keys: Collection[str]) -> dict[str, Any]:
            found = settings.model_dump(mode="json", include=set(keys), exclude_none=True, context=shelf)
            return {key: found[key] for key in keys}

        studies = [name for name in _STUDIES if self.value(name) != Session.model_fields[name].default]
        whole = spelled(self, ["format", "species", *self.sections, *studies, "display"])
        if self.scenarios:
            whole["scenarios"] = [
                spelled(one, ["name", "note", "on_plots", *one.groups()]) for one in self.scenarios
            ]
        return whole

    def completed(self, spare: "Session") -> "Session":
        """With any section that it lacks taken from `spare`, with its ranges, and nothing on display."""
        lacking = {name: spare.value(name) for name in SECTIONS if name not in self.sections}
        own = {one.key for one in self.uncertainty.ranges}
        theirs = [
            one
            for one in spare.uncertainty.ranges
            if one.key.partition(".")[0] in lacking and one.key not in own
        ]
        uncertainty = self.uncertainty.changed("ranges", [*self.uncertainty.ranges, *theirs][:MOST_RANGES])
        return Session.from_dict(dict(self) | lacking | {"uncertainty": uncertainty, "display": Display()})

    def only(self, sections: Collection[str], display: Display) -> "Session":
        given = {name: self.value(name) for name in ("species", *sections, *_STUDIES)}
        for name in MAP_SECTIONS - set(sections):  # scenarios need no copies of a map that was never used
            ranges = [one for one in given["uncertainty"].ranges if not one.key.startswith(f"{name}.")]
            given["uncertainty"] = given["uncertainty"].changed("ranges", ranges)
            given["scenarios"] = [
                one.without(name) if one.value(name) == self.value(name) else one
                for one in given["scenarios"]
            ]
        return Session.from_dict({"format": FORMAT, **given, "display": display})

    def pinned(self, name: str, note: str = "") -> "Session":
        """With the present settings added as a scenario."""
        groups = {group: self.value(group) for group in ("species", *self.sections, "origins")}
        return self.changed("scenarios", (*self.scenarios, {"name": name, "note": note, **groups}))

    def with_sweep(self, sweep: Sweep) -> "Session":
        """In place of any other for its section."""
        return self.changed("sweeps", [*(one for one in self.sweeps if one.section != sweep.section), sweep])

    def without_studies_of_stage_tables(self) -> "Session":
        """For new tables: ranges and sweeps go by row and column, which now mean other stages."""
        session = self
        for key in ("uncertainty.ranges", "sweeps"):
            session = session.changed(
                key, [one for one in self.value(key) if not one.key.startswith(_STAGE_TABLES)]
            )
        return session

    def others(self, section: str, view: str = "", all_of_them: bool = False) -> tuple[Pinned, ...]:
        """The scenarios to draw on one view: those that are switched on and differ from the present.

        `all_of_them` is for tables, so they then keep the names of their reserves.
        """
        now = self.question(section, view)
        found = []
        for place, one in enumerate(self.scenarios):
            theirs = self.restored(one)
            inputs = SECTIONS[section].showing_as(self.value(section), theirs.value(section))
            settings = theirs.model_copy(update={section: inputs}).question(section, view, named=all_of_them)
            if all_of_them or (one.on_plots and settings != now):
                found.append(Pinned(one.name, place, settings))
        return tuple(found)

    def restored(self, scenario: Scenario) -> "Session":
        return self.model_copy(update=scenario.groups())


def run(session: Session) -> dict[str, Answer]:
    """The answer of each section that the session has. Raises InputError."""
    return {
        name: with_design(
            finished(SECTIONS[name].answer(session.species, session.value(name))),
            session,
            name,
            session.uncertainty,
        )
        for name in session.sections
    }
