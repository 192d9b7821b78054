"""Reading and writing whole files, with failures explained."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from engine.base.errors import InputError

_CHUNK = 1 << 20  # bytes
_CURES = {
    errno.ENOENT: "The file or its folder does not exist. Check the name.",
    errno.EACCES: "Permission was denied. Close it in any other program, or use another file or folder.",
    errno.EPERM: "Permission was denied. Use another file or folder.",
    errno.EROFS: "The disk is read-only. Use another folder.",
    errno.ENOSPC: "The disk is full. Free some space, or use another disk.",
}


def _explained(error: OSError) -> InputError:
    return InputError(_CURES.get(error.errno or 0, f"{error.strerror or error}. Use another file or folder."))


def _read_up_to(file: BinaryIO, expected: int, most_bytes: int) -> bytes:
    """Asking for the most at once would claim that much memory on Windows. A pipe has no expected size."""
    parts = [file.read(expected)]
    room = most_bytes - len(parts[0])
    while room > 0 and (part := file.read(min(room, _CHUNK))):
        parts.append(part)
        room -= len(part)
    return b"".join(parts)


def read_file(path: str | os.PathLike[str], most_bytes: int, kind: str) -> bytes:
    """`kind` is what the file should be, such as "a session". Raises InputError."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"This is a folder. Choose {kind} in it.")
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            too_large = size > most_bytes
            content = b"" if too_large else _read_up_to(file, size, most_bytes + 1)
    except OSError as error:
        raise _explained(error) from error
    if too_large or len(content) > most_bytes:
        raise InputError(f"It is over {most_bytes // 10**6} MB, too large for {kind}. Choose a smaller file.")
    return content


def read_start(path: str | os.PathLike[str], count: int) -> bytes:
    """The first bytes of an ordinary file. If it cannot be read there are none, and `read_file` says why."""
    with suppress(OSError):
        if Path(path).is_file():  # reading from a pipe would use its start up
            with Path(path).open("rb") as file:
                return file.read(count)
    return b""


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """If it fails, any old file stays whole and InputError says why."""
    write_files({Path(path): content})


def write_files(contents: Mapping[Path, bytes], outdated: Iterable[Path] = ()) -> None:
    """Files that belong together: no old one is replaced until all the new ones are on the disk.

    Those of `outdated` that are not among them are then removed. Raises InputError.
    """
    drafts: dict[Path, Path] = {}
    try:
        for name, content in contents.items():
            path = Path(os.path.realpath(name))
            drafts[path] = path.with_name(f".holdfast-{secrets.token_hex(6)}.tmp")
            _write_draft(drafts[path], path, content)
        for path, draft in drafts.items():
            draft.replace(path)
        for path in set(outdated) - set(contents):
            path.unlink(missing_ok=True)
    except OSError as error:
        raise _explained(error) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write_draft(draft: Path, path: Path, content: bytes) -> None:
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        # Replacing would get past the file's own protection.
        raise PermissionError(errno.EACCES, "Permission denied")
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):  # there may be no old file, or a disk without permissions
        shutil.copymode(path, draft)
