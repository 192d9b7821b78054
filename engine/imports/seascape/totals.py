"""What every import ends with: figures that a user can check against their GIS."""

from engine.base.text import exact, number, percent
from engine.maps.features import counted
from engine.models.seascape.geometry.geography import pieces_of, sites_of
from engine.models.seascape.inputs.notes import Note, notes_of
from engine.models.seascape.inputs.seascape import Seascape

_DIGITS = 5


def totals(seascape: Seascape) -> str:
    sites, pieces = sites_of(seascape), pieces_of(seascape)
    habitat = sites.column("habitat")
    protected = habitat[pieces.site] * pieces.share @ pieces.protection / (habitat.sum() or 1)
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
