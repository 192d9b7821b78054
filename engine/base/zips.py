"""Opening zip archives without trusting what they say of their own size."""

import copy
import zipfile
import zlib
from collections.abc import Iterator

from engine.base.errors import InputError
from engine.base.progress import checkpoint

MOST_MEMBERS = 100_000
# What `zipfile` raises for a damaged archive, or for one with a password.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)
_CHUNK = 1 << 20  # bytes


def unpacked_size(archive: zipfile.ZipFile) -> int:
    """As its list of contents gives it, to which `chunks_of` holds it. Raises InputError."""
    if len(archive.infolist()) > MOST_MEMBERS:
        raise InputError(f"It holds over {MOST_MEMBERS} files. Unzip it, and choose the one that you need.")
    return sum(member.file_size for member in archive.infolist())


def chunks_of(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """A little at a time, and never more than it claims to hold. Raises InputError, or one of DAMAGE."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python unpacks a block of bzip2 or LZMA whole, and a few bytes of them can fill the memory.
        raise InputError("It is damaged, or packed in an unusual way. Unzip it first, or use another copy.")
    room = member.file_size
    longer = copy.copy(member)
    longer.file_size += 1  # so that any excess shows
    with archive.open(longer) as packed:
        while chunk := packed.read(_CHUNK):
            checkpoint()
            room -= len(chunk)
            if room < 0:
                raise zipfile.BadZipFile
            yield chunk
