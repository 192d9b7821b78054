"""The icon in each system's format, from resources/icon.svg."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SOURCE = Path(__file__).parent.parent / "resources" / "icon.svg"


def png(size: int) -> bytes:
    image, buffer = QImage(size, size, QImage.Format.Format_ARGB32), QBuffer()
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(SOURCE)).render(painter)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def write(folder: Path) -> None:
    """Both formats are an index of PNG pictures. Qt would write only one size."""
    pictures = {size: png(size) for size in (16, 32, 48, 64, 256)}
    index, offset = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, picture in pictures.items():
        index += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    (folder / "holdfast.ico").write_bytes(index + b"".join(pictures.values()))

    sizes = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}
    body = b"".join(kind + struct.pack(">I", 8 + len(one := png(size))) + one for kind, size in sizes.items())
    (folder / "holdfast.icns").write_bytes(b"icns" + struct.pack(">I", 8 + len(body)) + body)
