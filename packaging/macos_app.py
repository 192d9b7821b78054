"""macOS: the app's description, and a disk image that is signed and notarised if there are credentials.

PyInstaller signs the app itself, with the entitlements that let numba run the code that it compiles.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

IDENTIFIER = "org.holdfast-reserves.Holdfast"
OLDEST_MACOS = "14.0"  # that the pinned libraries run on
_BUSY = "Resource busy"
_WAITS = (2, 5, 15, 30)  # seconds, before each further try
_NOTARY = {
    "--apple-id": "HOLDFAST_APPLE_ID",
    "--team-id": "HOLDFAST_APPLE_TEAM",
    "--password": "HOLDFAST_APPLE_PASSWORD",
}


def info(version: str) -> dict[str, object]:
    """For Info.plist."""
    kind = f"{IDENTIFIER}.session"
    return {
        "CFBundleName": "Holdfast",
        "CFBundleVersion": version,
        "LSApplicationCategoryType": "public.app-category.education",
        "LSMinimumSystemVersion": OLDEST_MACOS,
        "LSArchitecturePriority": ["arm64"],
        "LSRequiresNativeExecution": True,
        "NSHighResolutionCapable": True,
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "Holdfast session",
                "CFBundleTypeRole": "Editor",
                "CFBundleTypeIconFile": "holdfast.icns",
                "LSHandlerRank": "Owner",
                "LSItemContentTypes": [kind],
            }
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": kind,
                "UTTypeDescription": "Holdfast session",
                "UTTypeConformsTo": ["public.data", "public.content"],
                "UTTypeTagSpecification": {"public.filename-extension": ["holdfast"]},
            }
        ],
    }


def missing_tools(_app_only: bool) -> Iterator[tuple[str, str]]:
    if subprocess.run(["xcode-select", "-p"], capture_output=True).returncode:
        yield "Apple's command line tools", "Install them with: xcode-select --install"


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def _run_when_free(*command: str | Path) -> None:
    """hdiutil fails now and then while the system is still scanning the new files."""
    for wait in (*_WAITS, None):
        done = subprocess.run(command, stderr=subprocess.PIPE, text=True)
        print(done.stderr, end="", file=sys.stderr)
        if not done.returncode or _BUSY not in done.stderr or wait is None:
            done.check_returncode()
            return
        time.sleep(wait)


def pack(app: Path, folder: Path, version: str, machine: str) -> list[Path]:
    image = folder / f"Holdfast-{version}-macos-{machine}.dmg"
    with tempfile.TemporaryDirectory() as stage:
        _run("ditto", app, Path(stage, app.name))
        Path(stage, "Applications").symlink_to("/Applications")
        _run_when_free(
            "hdiutil", "create", "-ov", "-volname", "Holdfast", "-format", "ULMO", "-srcfolder", stage, image
        )
    if identity := os.environ.get("HOLDFAST_MAC_IDENTITY"):
        _run("codesign", "--sign", identity, "--timestamp", image)
        if all(map(os.environ.get, _NOTARY.values())):
            account = [part for option, name in _NOTARY.items() for part in (option, os.environ[name])]
            _run("xcrun", "notarytool", "submit", image, "--wait", *account)
            _run("xcrun", "stapler", "staple", image)  # fails if Apple refused it
    return [image]
