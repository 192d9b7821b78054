"""A seascape's notes: the user's own, and those that Holdfast writes on what it read and assumed.

Holdfast replaces only its own notes, and finds them by their topic. One that the user has reworded is theirs.
"""

import zlib
from collections.abc import Callable
from typing import Literal, NamedTuple

from engine.models.seascape.inputs.seascape import LONGEST_NOTE, MOST_NOTES, NoteRecord, Seascape


class Note(NamedTuple):
    text: str
    author: Literal["user", "holdfast"] = "user"
    topic: str = ""  # such as "Connectivity"
    about: str = ""  # tells notes on one topic apart, such as "of Kelp bass"
    left_out: str = ""  # its sentences on what the import did not use


def _fingerprint(text: str) -> str:
    return f"{zlib.crc32(text.encode()):08x}"


def notes_of(seascape: Seascape) -> list[Note]:
    records = {record.fingerprint: record for record in seascape.note_records}
    return [
        Note(text, "holdfast", record.topic, record.about, record.left_out)
        if (record := records.get(_fingerprint(text)))
        else Note(text)
        for text in seascape.notes
    ]


def with_notes(seascape: Seascape, notes: list[Note]) -> Seascape:
    """In place of all that it has. If they are too many, Holdfast's oldest go."""
    ours = [note for note in notes if note.author == "holdfast"]
    dropped = ours[: max(len(notes) - MOST_NOTES, 0)]
    records = tuple(
        NoteRecord(fingerprint=_fingerprint(text), topic=topic, about=about, left_out=left_out)
        for text, _, topic, about, left_out in ours[len(dropped) :]
    )
    texts = [note.text for note in notes if note not in dropped]
    return seascape.changed("notes", texts).changed("note_records", records)


def _without(seascape: Seascape, is_outdated: Callable[[Note], bool]) -> list[Note]:
    return [note for note in notes_of(seascape) if not (note.author == "holdfast" and is_outdated(note))]


def without_topic(seascape: Seascape, topic: str, about: str | None = None) -> Seascape:
    kept = _without(seascape, lambda note: note.topic == topic and about in (None, note.about))
    return with_notes(seascape, kept)


def with_note(seascape: Seascape, topic: str, text: str, about: str = "", left_out: str = "") -> Seascape:
    """With a note of Holdfast's, in place of its last one on the same thing. The topic heads the text."""
    heading = f"{topic} {about}".strip()
    text, about, left_out = (
        " ".join(one.split())[:LONGEST_NOTE].strip() for one in (f"{heading}: {text}", about, left_out)
    )
    others = _without(seascape, lambda note: (note.topic, note.about) == (topic, about))
    return with_notes(seascape, [*others, Note(text, "holdfast", topic, about, left_out)])
