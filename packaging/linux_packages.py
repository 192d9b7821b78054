"""Linux: a portable archive, and a .deb."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import icons

_HERE = Path(__file__).parent
_CONTROL = """\
Package: holdfast
Version: {version}
Architecture: {architecture}
Maintainer: The Holdfast developers
Installed-Size: {kilobytes}
Depends: {depends}
Section: science
Priority: optional
Description: how large and how close marine reserves must be
 A desktop app for reserve managers, ecologists and students. It finds the
 reserves that a species needs to survive currents, fishing, a moving climate
 and bad luck.
"""


def _output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"LC_ALL": "C"}).stdout


def missing_tools(app_only: bool) -> Iterator[tuple[str, str]]:
    tools = {"objdump": "binutils", "strip": "binutils"} | ({} if app_only else {"xz": "xz-utils"})
    return (
        (tool, f"Install the package {package}.") for tool, package in tools.items() if not shutil.which(tool)
    )


def _binaries(app: Path) -> list[Path]:
    return [path for path in app.rglob("*.so*") if path.is_file() and not path.is_symlink()]


def strip(app: Path) -> None:
    """Only libraries with no rewritten search path: stripping can corrupt the others."""
    for path in _binaries(app):
        if re.search("llvmlite|libpython|lib-dynload|numba", str(path.relative_to(app))):
            subprocess.run(["strip", "--strip-unneeded", path], check=True)


def owner(path: str) -> str:
    """The Debian package that a library came from, or "" if that cannot be known.

    Others may have a file of the same name: 32-bit builds, and programs with a private copy. So it must be in
    this architecture's own folder of libraries.
    """
    if not shutil.which("dpkg-query"):
        return ""
    folder = sysconfig.get_config_var("MULTIARCH") or f"{platform.machine()}-linux-gnu"
    name = Path(path).name
    for line in _output("dpkg-query", "--search", f"*/{name}").splitlines():
        packages, _, file = line.rpartition(": ")
        if file.removeprefix("/usr") == f"/lib/{folder}/{name}" and not packages.startswith("diversion"):
            return packages.partition(":")[0]
    return ""


def dependencies(app: Path) -> list[str]:
    """The packages with the libraries that the app's own files need and lack."""
    headers = _output("objdump", "--private-headers", app / "holdfast", *_binaries(app))
    needed = set(re.findall(r"NEEDED +(\S+)", headers)) - {path.name for path in app.rglob("*.so*")}
    glibc = max(int(minor) for minor in re.findall(r"GLIBC_2\.(\d+)", headers))
    packages = set(map(owner, needed)) - {"", "libc6"}
    return [f"libc6 (>= 2.{glibc})", *sorted(packages), "fonts-dejavu-core", "xkb-data"]


def _shareable(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


def _archive(app: Path, path: Path) -> Path:
    with (
        path.open("wb") as file,
        subprocess.Popen(
            ["xz", "-T0", "--x86", "--lzma2=preset=9"], stdin=subprocess.PIPE, stdout=file
        ) as xz,
        tarfile.open(fileobj=xz.stdin, mode="w|") as archive,
    ):
        archive.add(app, "Holdfast", filter=_shareable)
    if xz.returncode:
        raise subprocess.CalledProcessError(xz.returncode, ["xz"])
    return path


def deb(app: Path, folder: Path, version: str) -> Path:
    architecture = _output("dpkg", "--print-architecture").strip()
    path = folder / f"holdfast_{version}_{architecture}.deb"
    control = _CONTROL.format(
        version=version,
        architecture=architecture,
        kilobytes=sum(file.lstat().st_size for file in app.rglob("*")) // 1024,
        depends=", ".join(dependencies(app)),
    )
    files = {
        "DEBIAN/control": control.encode(),
        "usr/share/applications/holdfast.desktop": (_HERE / "linux" / "holdfast.desktop").read_bytes(),
        "usr/share/mime/packages/holdfast.xml": (_HERE / "linux" / "holdfast.xml").read_bytes(),
        "usr/share/icons/hicolor/scalable/apps/holdfast.svg": icons.SOURCE.read_bytes(),
        **{f"usr/share/icons/hicolor/{n}x{n}/apps/holdfast.png": icons.png(n) for n in (48, 256)},
        "usr/share/doc/holdfast/copyright": (app / "THIRD-PARTY-LICENCES.txt").read_bytes(),
    }
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        shutil.copytree(app, root / "opt" / "holdfast", symlinks=True)
        for name, content in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
        (root / "usr" / "bin").mkdir()
        (root / "usr" / "bin" / "holdfast").symlink_to("/opt/holdfast/holdfast")
        subprocess.run(["chmod", "-R", "u=rwX,go=rX", root], check=True)
        subprocess.run(["dpkg-deb", "--root-owner-group", "-Zxz", "-z9", "--build", root, path], check=True)
    return path


def pack(app: Path, folder: Path, version: str, machine: str) -> list[Path]:
    made = [_archive(app, folder / f"Holdfast-{version}-linux-{machine}.tar.xz")]
    if not shutil.which("dpkg-deb"):
        print("The .deb is made only on Debian or Ubuntu.", file=sys.stderr)
        return made
    return [*made, deb(app, folder, version)]
