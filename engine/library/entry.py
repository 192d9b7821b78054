"""One species of the library, and putting it or a worked-out value into a session."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path

from engine.base.text import exact, quoted
from engine.models.stages.from_life import leslie_inputs
from engine.seascape_edits import with_estimate_as_a_guess
from engine.session import Session
from engine.species.estimates import Estimated
from engine.species.inputs import Species
from engine.studies.inputs import Range
from engine.studies.sampling import RANGES_KEY

_PREFIX = "species."


def searchable(text: str) -> str:
    """Without case, accents or punctuation."""
    letters = (
        char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char)
    )
    return " ".join("".join(char if char.isalnum() else " " for char in letters).split())


@dataclass(frozen=True)
class Entry:
    species: Species
    ranges: tuple[Range, ...] = ()
    also_called: tuple[str, ...] = ()
    about: str = ""  # such as "Temperate fish, Southern California"
    file: Path | None = None  # if it is the user's own

    @classmethod
    def of(cls, session: Session, file: Path | None = None) -> "Entry":
        ranges = tuple(one for one in session.uncertainty.ranges if one.key.startswith(_PREFIX))
        return cls(session.species, ranges, about="Your own", file=file)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.species.name, self.species.scientific_name, *self.also_called)))

    def matches(self, words: str) -> bool:
        text = searchable(" ".join((*self.names, self.about)))
        return all(word in text for word in searchable(words).split())

    def session(self) -> Session:
        """A session that asks how long one reserve must be for it."""
        return Session.from_dict(
            {"species": self.species, "single": {}, "uncertainty": {"ranges": self.ranges}}
        )

    def applied_to(self, session: Session) -> Session:
        """In place of the session's species, with that one's ranges and origins."""
        species = self.species
        if self.file is None:  # the library gives no capacity, which depends on the place
            species = species.changed("growth.capacity", session.species.growth.capacity)
        for index, stock in enumerate(session.seascape.all_stocks):
            if stock.species is None and species.life != session.species.life:
                session = with_estimate_as_a_guess(session, index)
        others = [one for one in session.uncertainty.ranges if not one.key.startswith(_PREFIX)]
        origins = [one for one in session.origins if not one.key.startswith(_PREFIX)]
        return (
            session.changed("species", species)
            .changed(RANGES_KEY, [*self.ranges, *others])
            .changed("origins", origins)
        )


def with_estimate(session: Session, key: str, estimated: Estimated) -> Session:
    """`key` is in the species, such as "growth.r0". Any range that it had was for another value, and goes."""
    session = session.changed("species", session.species.sourced(key, estimated.value, estimated.source))
    ranges: list[object] = [one for one in session.uncertainty.ranges if one.key != _PREFIX + key]
    if estimated.span:
        ranges.append(ratio_range(key, *estimated.span))
    return session.changed(RANGES_KEY, ranges)


def with_life_cycle(session: Session) -> Session:
    """With the stage tables filled from the species' life history, which it must have."""
    species = session.species
    assert species.life
    session = session.changed("stages", dict(session.stages) | leslie_inputs(species.life, species.growth.r0))
    text = (
        f"From the life history of {quoted(species.name or 'the species')}, with a lifetime offspring "
        f"of {exact(species.growth.r0)}."
    )
    return session.without_studies_of_stage_tables().with_origin("stages.survival", text)


def ratio_range(key: str, low: float, high: float) -> Range:
    return Range.from_dict({"key": _PREFIX + key, "low": low, "high": high, "spread": "ratio"})
