"""macOS: the app's description, and a disk image that is signed and notarised if there are credentials.

PyInstaller signs the app itself, with the entitlements that let numba run the code that it compiles.
"""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

IDENTIFIER = "org.holdfast-reserves.Holdfast"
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
                "UTTypeConformsTo": ["public.json"],
                "UTTypeTagSpecification": {"public.filename-extension": ["holdfast"]},
            }
        ],
    }


def missing_tools(_app_only: bool) -> Iterator[tuple[str, str]]:
    if subprocess.run(["xcode-select", "-p"], capture_output=True).returncode:
        yield "Apple's command line tools", "Install them with: xcode-select --install"


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def pack(app: Path, folder: Path, version: str, machine: str) -> list[Path]:
    image = folder / f"Holdfast-{version}-macos-{machine}.dmg"
    with tempfile.TemporaryDirectory() as stage:
        _run("ditto", app, Path(stage, app.name))
        Path(stage, "Applications").symlink_to("/Applications")
        _run(
            "hdiutil", "create", "-ov", "-volname", "Holdfast", "-format", "ULMO", "-srcfolder", stage, image
        )
    if identity := os.environ.get("HOLDFAST_MAC_IDENTITY"):
        _run("codesign", "--sign", identity, "--timestamp", image)
        if all(map(os.environ.get, _NOTARY.values())):
            account = [part for option, name in _NOTARY.items() for part in (option, os.environ[name])]
            _run("xcrun", "notarytool", "submit", image, "--wait", *account)
            _run("xcrun", "stapler", "staple", image)  # fails if Apple refused it
    return [image]
