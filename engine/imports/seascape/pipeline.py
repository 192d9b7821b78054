"""The one way in: read a file, guess the choices, let the user settle them, and change the session.

A `Step` is a file that has been read, with its settled choices. The command and the dialogs put steps through
a `Pipeline`, and end with totals and notes that users can check against their GIS.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar, TypeVarTuple

from engine.base.errors import InputError
from engine.base.plots import Drawing
from engine.base.text import exact, number, percent
from engine.maps.features import counted
from engine.models.seascape.geometry.geography import pieces_of, protected_share, sites_of
from engine.models.seascape.inputs.notes import Note, notes_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.seascape_edits import with_seascape
from engine.session import Session

_DIGITS = 5

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


class Step(Protocol):
    """Steps that are equal must make the same change, since the pipeline then keeps the last result."""

    @property
    def role(self) -> str:
        """What it brings in. An import has one step at most for each role."""

    def apply(self, session: Session) -> Session:
        """Raises InputError."""


@dataclass
class ImportPreview:
    """What an import comes to, as far as the files and the choices so far allow."""

    session: Session | None = None  # once nothing is lacking
    drawings: dict[str, Drawing] = field(default_factory=dict)  # by what each shows
    summary: str = ""  # the totals, or else what is still to be chosen
    notes: list[str] = field(default_factory=list)
    problem: InputError | None = None


class Pipeline:
    """Applies steps to one session. It keeps each result, so that a new choice repeats only what follows."""

    def __init__(self, base: Session) -> None:
        self.base = base
        self._results: dict[str, tuple[object, Any]] = {}

    def cached(self, name: str, work: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """The result of slow work, such as reading a file, which is done again only for other arguments."""
        last = self._results.get(name)
        if last is None or last[0] != arguments:
            last = self._results[name] = arguments, work(*arguments)
        result: T = last[1]
        return result

    def apply(self, session: Session, step: Step) -> Session:
        return self.cached(step.role, lambda before, one: one.apply(before), session, step)

    def run(self, steps: Iterable[Step]) -> Session:
        """The base after all the steps. Raises InputError."""
        session = self.base
        for step in steps:
            session = self.apply(session, step)
        return self.finish(session)

    def finish(self, session: Session) -> Session:
        """Makes ranges and sweeps follow their species and reserves. Ranges that a step set are kept."""
        followed = with_seascape(session.changed("seascape", self.base.seascape), session.seascape)
        if session.uncertainty.ranges == self.base.uncertainty.ranges:
            return followed
        return followed.changed("uncertainty", session.uncertainty)

    def preview(self, session: Session, drawings: dict[str, Drawing], lead: str = "") -> ImportPreview:
        """Of a finished session. `lead` goes before the seascape's totals."""
        summary = f"{lead} {totals(session.seascape)}".strip()
        return ImportPreview(session, drawings, summary, account(self.base.seascape, session.seascape))


def totals(seascape: Seascape) -> str:
    sites = sites_of(seascape)
    habitat, protected = sites.column("habitat"), protected_share(seascape, pieces_of(seascape))
    if sites.cell:
        extent = f"{counted(len(sites), 'cell')} of {exact(sites.cell)} km"
    else:
        area = sites.area.array.sum() if sites.area else 0
        extent = counted(len(sites), "site") + (f" on {number(area, _DIGITS)} km²" if area else "")
    share = f"{number(100 * protected, 4)}%" if 1e-6 < protected < 1 - 1e-6 else percent(round(protected))
    return (
        f"{extent}. The habitat adds up to {number(habitat.sum(), _DIGITS)}, and {share} of it is protected. "
        f"The map has {counted(len(seascape.reserves), 'reserve')}."
    )


def new_notes(before: Seascape, after: Seascape) -> list[Note]:
    """By identity, since importing a file again gives a note with the same words."""
    return [note for note in notes_of(after) if not any(note.text is old for old in before.notes)]


def account(before: Seascape, after: Seascape) -> list[str]:
    """The notes that an import wrote, and then all that they say was left out."""
    notes = new_notes(before, after)
    left_out = [
        f"{note.topic} {note.about}".strip() + f": {note.left_out}" for note in notes if note.left_out
    ]
    last = f"Not used. {' '.join(left_out)}" if left_out else "Nothing in the files was left out."
    return [*(note.text for note in notes), last]
