"""A session: the species, one section for each question, and what the window shows."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from pydantic import model_validator

from engine.base.errors import InputError
from engine.base.parameters import Inputs
from engine.base.progress import Update, finished
from engine.base.results import Answer
from engine.models.advection import answer as advection_answer
from engine.models.advection.inputs import Advection
from engine.models.extinction import answer as extinction_answer
from engine.models.extinction.inputs import Extinction
from engine.models.harvest import answer as harvest_answer
from engine.models.harvest.inputs import Harvest
from engine.models.mobile import answer as mobile_answer
from engine.models.mobile.inputs import Mobile
from engine.models.network import answer as network_answer
from engine.models.network.inputs import Network
from engine.models.single import answer as single_answer
from engine.models.single.inputs import Single
from engine.models.stages import answer as stages_answer
from engine.models.stages.inputs import Stages
from engine.species.inputs import Species

FORMAT = 1


class Display(Inputs):
    """What is open in the window. Names that this version does not know are ignored."""

    tab: str = ""
    shown: tuple[str, ...] = ()


class Session(Inputs):
    format: int = FORMAT
    species: Species = Species()
    single: Single = Single()
    network: Network = Network()
    advection: Advection = Advection()
    stages: Stages = Stages()
    mobile: Mobile = Mobile()
    harvest: Harvest = Harvest()
    extinction: Extinction = Extinction()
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
        return data

    @property
    def sections(self) -> tuple[str, ...]:
        """The sections that were given, which are the ones that `run` answers."""
        return tuple(name for name in SECTIONS if name in self.model_fields_set)

    def to_dict(self) -> dict[str, Any]:
        """As in a file, with every input spelled out so that it never depends on a default."""
        absent = set(SECTIONS) - set(self.sections)
        return self.model_dump(mode="json", exclude=absent, exclude_none=True)

    def completed(self, spare: "Session") -> "Session":
        """With any section that it lacks taken from `spare`, and nothing on display."""
        lacking = {name: spare.value(name) for name in SECTIONS if name not in self.sections}
        return Session.from_dict(dict(self) | lacking | {"display": Display()})

    def only(self, sections: Collection[str], display: Display) -> "Session":
        given = {name: self.value(name) for name in sections}
        return Session.from_dict({"format": FORMAT, "species": self.species, **given, "display": display})


# For each section: its title, and its answer from the species and the section's inputs.
SECTIONS: dict[str, tuple[str, Callable[[Species, Any], Iterator[Update[Answer]]]]] = {
    "single": ("Single reserve", single_answer.answer),
    "network": ("Networks", network_answer.answer),
    "advection": ("Advection", advection_answer.answer),
    "stages": ("Drifting larvae, settled adults", stages_answer.answer),
    "mobile": ("Swimming juveniles and adults", mobile_answer.answer),
    "harvest": ("Harvest and climate", harvest_answer.answer),
    "extinction": ("Stochastic extinction", extinction_answer.answer),
}


def run(session: Session) -> dict[str, Answer]:
    """The answer of each section that the session has. Raises InputError."""
    return {
        name: finished(SECTIONS[name][1](session.species, getattr(session, name)))
        for name in session.sections
    }
