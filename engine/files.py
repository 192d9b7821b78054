"""Reading and writing session files."""

import errno
import json
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from engine.base.errors import InputError
from engine.base.text import quoted
from engine.session import Session

SUFFIX = ".holdfast"
MOST_BYTES = 5_000_000

_CURES = {
    errno.ENOENT: "The file or its folder does not exist. Check the name.",
    errno.EACCES: "Permission was denied. Use another file or folder.",
    errno.EPERM: "Permission was denied. Use another file or folder.",
    errno.EROFS: "The disk is read-only. Use another folder.",
    errno.ENOSPC: "The disk is full. Free some space, or use another disk.",
}


def _explained(error: OSError) -> InputError:
    return InputError(_CURES.get(error.errno or 0, f"{error.strerror or error}. Use another file or folder."))


def load_session(path: str | os.PathLike[str]) -> Session:
    """Read a session file. Raises InputError, naming the cause."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"This is a folder. Choose a {SUFFIX} file.")
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise _explained(error) from error
    if len(content) > MOST_BYTES:
        raise InputError(
            f"It is over {MOST_BYTES // 10**6} MB, too large for a session. Choose another file."
        )
    return Session.from_dict(_parse(content))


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
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole_number)
    except RecursionError:
        raise InputError(
            "Its brackets are nested too deeply for a session. Open another copy of it."
        ) from None
    except json.JSONDecodeError as error:
        raise InputError(_damage(text, error)) from None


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
    before, rest = text[: error.pos].rstrip(), text[error.pos :].strip()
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


def save_session(session: Session, path: str | os.PathLike[str]) -> None:
    """Write a session file. If that fails, any old file stays whole and InputError says why."""
    content = json.dumps(session.to_dict(), indent=2, ensure_ascii=False) + "\n"
    try:
        _write_atomically(Path(os.path.realpath(path)), content.encode())
    except OSError as error:
        raise _explained(error) from error


def _write_atomically(path: Path, content: bytes) -> None:
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        # Replacing would get past the file's own protection.
        raise PermissionError(errno.EACCES, "Permission denied")
    draft = path.with_name(f".holdfast-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no old file, or a disk without permissions
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
