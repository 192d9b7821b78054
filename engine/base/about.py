"""The version, and the per-user folders that Holdfast writes to."""

import os
from pathlib import Path
from typing import Literal

import platformdirs

VERSION = "0.1.0"


def user_folder(kind: Literal["cache", "config", "log", "state"]) -> Path:
    """The folder for this kind of file, which may not exist yet. HOLDFAST_HOME moves them all."""
    if home := os.environ.get("HOLDFAST_HOME"):
        return Path(home, kind)
    return Path(getattr(platformdirs.PlatformDirs("Holdfast", appauthor=False), f"user_{kind}_dir"))
