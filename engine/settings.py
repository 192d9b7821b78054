"""The inputs of every model: the species, and one section for each question."""

import zlib
from collections.abc import Iterable
from typing import Annotated, Self

from engine.base.parameters import Choice, Inputs, Number, Option, Parameter, Words, at_most
from engine.models.advection.inputs import Advection
from engine.models.advection.model import MODEL as ADVECTION
from engine.models.extinction.inputs import Extinction
from engine.models.extinction.model import MODEL as EXTINCTION
from engine.models.harvest.inputs import Harvest
from engine.models.harvest.model import MODEL as HARVEST
from engine.models.mobile.inputs import Mobile
from engine.models.mobile.model import MODEL as MOBILE
from engine.models.model import Model
from engine.models.network.inputs import Network
from engine.models.network.model import MODEL as NETWORK
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.model import MODEL as SEASCAPE
from engine.models.single.inputs import Single
from engine.models.single.model import MODEL as SINGLE
from engine.models.stages.inputs import Stages
from engine.models.stages.model import MODEL as STAGES
from engine.species.inputs import Species
from engine.species.life import LIFE_FORM

_LONGEST_ORIGIN = 1000  # characters
ORIGIN_KEYS = ("network.reserves", "network.habitat", "stages.survival", "species.dispersal")


class Origin(Inputs):
    """Where imported values came from. The fingerprint shows whether they have been changed since."""

    key: Annotated[
        str, Choice(label="The key", help="", options=tuple(Option(key, key, "") for key in ORIGIN_KEYS))
    ] = ORIGIN_KEYS[0]
    text: Annotated[str, Words(label="The text", help="", longest=_LONGEST_ORIGIN)] = ""
    fingerprint: Annotated[str, Words(label="The fingerprint", help="", longest=64)] = ""


class Settings(Inputs):
    """To add a section, give it a field here, annotated with its model."""

    species: Species = Species()
    single: Annotated[Single, SINGLE] = Single()
    network: Annotated[Network, NETWORK] = Network()
    advection: Annotated[Advection, ADVECTION] = Advection()
    stages: Annotated[Stages, STAGES] = Stages()
    mobile: Annotated[Mobile, MOBILE] = Mobile()
    harvest: Annotated[Harvest, HARVEST] = Harvest()
    extinction: Annotated[Extinction, EXTINCTION] = Extinction()
    seascape: Annotated[Seascape, SEASCAPE] = Seascape()
    origins: Annotated[tuple[Origin, ...], at_most(len(ORIGIN_KEYS))] = ()

    @property
    def sections(self) -> tuple[str, ...]:
        """The sections that were given, which are the ones that `run` answers."""
        return tuple(name for name in SECTIONS if name in self.model_fields_set)

    def question(self, section: str, view: str = "", named: bool = False) -> "Settings":
        """Only what one model, or one of its views, depends on, so that other edits restart no work."""
        model = SECTIONS[section]
        species = self.species if model.uses_species else Species()
        if species.life and not model.uses_life:
            species = species.model_copy(update={"life": None})
        inputs = self.value(section).for_view(view)
        if not named and not model.speaks_names:
            species, inputs = species.unnamed(), inputs.unnamed()
        return _NOTHING.model_copy(update={"species": species, section: inputs})

    def question_about(self, section: str, keys: Iterable[str]) -> "Settings":
        """For a study that varies these inputs. It has the user's names only if their labels use them."""
        unnamed = self.question(section)
        named = self.question(section, named=True)
        plain = unnamed.numbers_of(section)
        labelled = named.numbers_of(section)
        return unnamed if all(plain.get(key) == labelled.get(key) for key in keys) else named

    def fingerprint(self, key: str) -> str:
        values = (
            (self.stages.survival, self.stages.fecundity) if key == "stages.survival" else self.value(key)
        )
        return f"{zlib.crc32(repr(tuple(values or ())).encode()):08x}"

    def with_origin(self, key: str, text: str) -> Self:
        """With a sentence for the report on where these values, as they are now, came from."""
        if len(text) > _LONGEST_ORIGIN:
            text = text[: _LONGEST_ORIGIN - 1] + "…"
        origin = {"key": key, "text": text, "fingerprint": self.fingerprint(key)}
        return self.changed("origins", [*(one for one in self.origins if one.key != key), origin])

    def inputs_of(self, section: str) -> dict[str, Parameter]:
        """The declaration of each input that this model uses now, by key."""
        model = SECTIONS[section]
        groups = ("species", section) if model.uses_species else (section,)
        found = {
            f"{group}.{key}": declared
            for group in groups
            for key, declared in self.value(group).declarations()
        }
        unused = self.value(section).unused_species_keys()
        return {
            key: declared
            for key, declared in found.items()
            if key not in model.unused
            and not key.startswith(unused)
            and (model.uses_life or declared.beside != LIFE_FORM)
        }

    def numbers_of(self, section: str) -> dict[str, Number]:
        """The numbers that its results can depend on, those in tables included."""
        plain = {
            key: declared
            for key, declared in self.inputs_of(section).items()
            if isinstance(declared, Number) and declared.beside in ("", LIFE_FORM) and not declared.setting
        }
        return plain | {f"{section}.{key}": declared for key, declared in self.value(section).cells()}

    def rangeable_numbers_of(self, section: str) -> dict[str, Number]:
        """Those that its target depends on. A range on any other would seem not to matter."""
        ignored = SECTIONS[section].target(self.value(section)).ignores
        return {key: one for key, one in self.numbers_of(section).items() if not key.startswith(ignored)}


SECTIONS: dict[str, Model] = {
    name: model
    for name, field in Settings.model_fields.items()
    for model in field.metadata
    if isinstance(model, Model)
}
MAP_SECTIONS = {name for name, model in SECTIONS.items() if model.map_size}
SECTION = Choice(label="The section", help="", options=tuple(Option(name, name, "") for name in SECTIONS))
_NOTHING = Settings()
