"""Windows: a per-user installer, signed if there is a command or a .pfx file to sign with.

Run by itself, it signs the files named on its command line. makensis does that for the uninstaller.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

_HERE = Path(__file__).resolve().parent


def _tool(name: str, pattern: str) -> str | None:
    """On the path, or else where its own installer puts it."""
    installed = sorted(Path(os.environ.get("PROGRAMFILES(X86)", "C:/Program Files (x86)")).glob(pattern))
    return shutil.which(name) or (str(installed[-1]) if installed else None)


def _makensis() -> str | None:
    return _tool("makensis", "NSIS/makensis.exe")


def _signtool() -> str | None:
    return _tool("signtool", "Windows Kits/10/bin/*/x64/signtool.exe")


def _certificate() -> str:
    return os.environ.get("HOLDFAST_WINDOWS_CERTIFICATE", "")


def _signing_command() -> str:
    """For a key in a token or a signing service, as public certificates now are. A file is put after it."""
    return os.environ.get("HOLDFAST_WINDOWS_SIGN_COMMAND", "")


def missing_tools(app_only: bool) -> Iterator[tuple[str, str]]:
    if not (app_only or _makensis()):
        yield "NSIS", "Install it with: winget install NSIS.NSIS"
    if not app_only and _certificate() and not _signing_command() and not _signtool():
        yield "signtool, to sign", "Install the Windows SDK."


def _sign_one(file: Path) -> int:
    if command := _signing_command():
        return subprocess.call(f'{command} "{file}"', shell=True)
    if not _certificate():
        return 0
    secret = ["/p", password] if (password := os.environ.get("HOLDFAST_WINDOWS_PASSWORD")) else []
    stamp = ["/tr", server, "/td", "SHA256"] if (server := os.environ.get("HOLDFAST_TIMESTAMP_URL")) else []
    return subprocess.call(
        [str(_signtool()), "sign", "/fd", "SHA256", "/f", _certificate(), *secret, *stamp, file]
    )


def sign(*files: Path) -> None:
    for file in files:
        if status := _sign_one(file):  # the command is never shown, as it may hold a password
            sys.exit(f"Signing {file.name} failed with status {status}. The signer's message is above.")


def compile_script(app: Path, icon: Path, out: Path, version: str, *options: str) -> None:
    defines = {"APP": app, "ICON": icon, "OUT": out, "VERSION": version}
    if _signing_command() or _certificate():
        defines |= {"PYTHON": sys.executable, "SIGNER": _HERE / "windows_setup.py"}
    arguments = ["-V2", "-WX", *options, *(f"-D{name}={value}" for name, value in defines.items())]
    subprocess.run([str(_makensis()), *arguments, _HERE / "windows" / "holdfast.nsi"], check=True)


def pack(app: Path, folder: Path, version: str, machine: str) -> list[Path]:
    out = folder / f"Holdfast-{version}-windows-{machine}-setup.exe"
    sign(*sorted(app.glob("*.exe")))
    compile_script(app, _HERE.parent / "build" / "made" / "holdfast.ico", out, version)
    sign(out)
    return [out]


if __name__ == "__main__":
    sign(*map(Path, sys.argv[1:]))
