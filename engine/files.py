"""Reading and writing session files."""

import json
import os
import re
from pathlib import Path

import engine.archive as archive
from engine.base.disk import read_file, read_start, write_file
from engine.base.errors import InputError
from engine.base.map_parameters import Shelf
from engine.base.text import grouped, quoted
from engine.session import Session
from engine.settings import MAP_SECTIONS

SUFFIX = ".holdfast"
# Far more than any session needs, but little enough that a wrong file is refused at once.
MOST_VALUES = 500_000
# A script may spell out a map's matrix of 2,000 sites.
MOST_VALUES_WITH_A_MAP = 5_000_000
MOST_BYTES = archive.MOST_JSON_BYTES
_MAP = re.compile(rf'"({"|".join(MAP_SECTIONS)})"\s*:\s*\{{')
_BESIDE_EACH_ARRAY = 500  # bytes, for its header and its entry in the archive
_FEW_VALUES = 20  # an array of so few takes less room than its name would


def load_session(path: str | os.PathLike[str]) -> Session:
    """Read a session file. Raises InputError, naming the cause."""
    if read_start(path, len(archive.SIGNATURE)) == archive.SIGNATURE:
        return Session.from_dict(archive.unpacked(read_file(path, archive.MOST_BYTES, "a session"), _parse))
    return Session.from_dict(_parse(read_file(path, MOST_BYTES, "a session")))


def _parse(content: bytes) -> object:
    try:  # editors add byte-order marks, and save as UTF-16
        text = content.decode(json.detect_encoding(content)).rstrip("\x00\x1a")
    except UnicodeDecodeError as error:
        if not content.lstrip().startswith(b"{"):
            raise InputError(f"It is not a Holdfast session. Choose a {SUFFIX} file.") from None
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} has a letter in an unknown encoding. Save the file as UTF-8."
        ) from None
    if not text.strip():
        raise InputError("The file is empty. Open another copy of it.")
    if not text.lstrip().startswith("{"):
        start = quoted(text.strip().splitlines()[0][:12])
        raise InputError(
            f"It is not a Holdfast session: it starts with {start} instead of {{. Choose a {SUFFIX} file."
        )
    count = _values_in(text)  # counted first, as reading them takes seconds
    _check_count(count, MOST_VALUES_WITH_A_MAP if _MAP.search(text) else MOST_VALUES)
    named = 0

    def group(pairs: list[tuple[str, object]]) -> dict[str, object]:
        nonlocal named
        named += len(pairs) or 1
        _check_count(named, MOST_VALUES)  # a map's room is for its lists
        return _without_repeats(pairs)

    try:
        data = json.loads(text, object_pairs_hook=group, parse_int=_whole_number)
    except RecursionError:
        raise InputError(
            "Its brackets are nested too deeply for a session. Open another copy of it."
        ) from None
    except json.JSONDecodeError as error:
        raise InputError(_damage(text, error)) from None
    if count > MOST_VALUES:
        _check_beside_maps(data)
    return data


def _values_in(text: str) -> float:
    return text.count(",") + text.count("[") / 2


def _check_count(count: float, most: int) -> None:
    if count > most:
        raise InputError(
            f"It holds over {grouped(str(most))} values, more than any session can. Open another copy of it."
        )


def _check_beside_maps(data: object) -> None:
    """The rest of a session gets no more room for having a map beside it."""
    waiting = [data]
    count = 0
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict):
            part = [value for key, value in part.items() if key not in MAP_SECTIONS]
        if isinstance(part, list):
            count += len(part)
            _check_count(count, MOST_VALUES)
            waiting += part


def _whole_number(digits: str) -> float:
    return int(digits) if len(digits) < 19 else float(digits)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"The key {quoted(key)} appears twice in one group. Remove one of them.")
        found[key] = value
    return found


def _damage(text: str, error: json.JSONDecodeError) -> str:
    before = text[: error.pos].rstrip()
    rest = text[error.pos :].strip()
    if not rest or (error.msg.startswith("Unterminated") and not rest.endswith("}")):
        return (
            f"The file ends too soon, at line {error.lineno}: it was cut short, or a closing }} is missing."
        )
    if before.endswith(",") and before[-2:-1].isdigit() and rest[0].isdigit():
        cure = "Write decimals with a point, not a comma."
    elif rest.lstrip(", \t\r\n")[:1] in ("}", "]") and (before.endswith(",") or rest[0] == ","):
        cure = "Remove the comma before the closing bracket."
    elif rest[0] in "'\u2018\u2019\u201c\u201d\u201e":
        cure = 'Use plain double quotes (").'
    else:
        cure = "Look there for a missing comma, quote or bracket, or open another copy."
    place = f"line {error.lineno}, column {error.colno}"
    return f"The file is damaged at {place}, near {quoted(rest.splitlines()[0])}. {cure}"


def _written(session: Session) -> tuple[bytes, Shelf]:
    """Its JSON, and the arrays that this only names. Raises InputError if it could not be opened again."""
    # Small arrays stay in the JSON, unless there are very many, as of reserves in many scenarios.
    for shelf in (Shelf(), Shelf(_FEW_VALUES)):
        content = archive.as_json(session.spelled_out(shelf))
        fits = len(content) <= MOST_BYTES and _values_in(content.decode()) <= MOST_VALUES_WITH_A_MAP
        size = len(content) + sum(one.array.nbytes + _BESIDE_EACH_ARRAY for one in shelf.values())
        if fits and size <= archive.MOST_BYTES:
            return content, shelf
    raise InputError("It is too large for one file. Remove some scenarios, or some of the ocean's years.")


def save_session(session: Session, path: str | os.PathLike[str]) -> None:
    """Write a session file. If that fails, any old file stays whole and InputError says why."""
    content, shelf = _written(session)
    write_file(path, archive.packed(content, shelf) if shelf else content)


def save_working_copy(session: Session, path: Path) -> None:
    """For saving again and again: large arrays go in a folder beside it, where each is written only once.

    Raises InputError or OSError.
    """
    content, shelf = _written(session)
    folder = arrays_folder(path)
    for name, values in shelf.items():
        if not (folder / name).exists():
            folder.mkdir(exist_ok=True)
            write_file(folder / name, archive.array_file(values))
    write_file(path, content)
    for spare in [one for one in folder.glob("*") if one.name not in shelf]:
        spare.unlink()


def load_working_copy(path: Path) -> Session:
    """Raises InputError."""
    data = _parse(read_file(path, MOST_BYTES, "a session"))
    folder = arrays_folder(path)
    return Session.from_dict(
        archive.with_arrays(data, lambda name: read_file(folder / name, archive.MOST_BYTES, "a map"))
    )


def arrays_folder(working_copy: Path) -> Path:
    return working_copy.with_suffix(".arrays")
