"""One file with the licence of everything in the app."""

import platform
import re
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import contents
import linux_packages

NAME = "THIRD-PARTY-LICENCES.txt"
_HERE = Path(__file__).parent
_QT = ("pyside6-essentials", "shiboken6")  # their wheels carry no licence text


def _texts(library: metadata.Distribution) -> Iterator[str]:
    for file in library.files or ():
        if re.match(r"(?i)(licen[cs]e|copying|notice)", file.name) and file.suffix not in (".py", ".pyc"):
            yield f"--- {file}\n{Path(str(file.locate())).read_text('utf-8', 'replace')}"


def _sections(binaries: list[str]) -> Iterator[tuple[str, str]]:
    yield "Holdfast", (_HERE.parent / "LICENSE").read_text("utf-8")
    standard = Path(sysconfig.get_path("stdlib"))
    python = next(path for folder in (standard, standard.parent) if (path := folder / "LICENSE.txt").exists())
    yield f"Python {platform.python_version()}", python.read_text("utf-8")
    for name, library in (
        contents.libraries() | {"pyinstaller": metadata.distribution("pyinstaller")}
    ).items():
        texts = "See Qt, below." if name in _QT else "\n".join(_texts(library))
        if not texts:
            raise SystemExit(f"{name} has no licence file. Add its text to packaging/licences.")
        yield f"{library.name} {library.version}", texts
    for path in sorted((_HERE / "licences").iterdir()):
        yield path.stem, path.read_text("utf-8")
    for package in sorted(
        set(map(linux_packages.owner, filter(contents.is_from_the_system, binaries))) - {""}
    ):
        if (notice := Path("/usr/share/doc", package, "copyright")).exists():
            yield package, notice.read_text("utf-8", "replace")


def write(folder: Path, binaries: list[str]) -> Path:
    """`binaries` are where the app's shared libraries came from."""
    rule = "=" * 78
    text = "\n\n".join(f"{rule}\n{name}\n{rule}\n{body.strip()}" for name, body in _sections(binaries))
    (folder / NAME).write_text(text + "\n", "utf-8")
    return folder / NAME
