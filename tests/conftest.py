import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from engine.warm_up import warm_up, warm_up_the_rest

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if sys.platform == "win32":  # there the offscreen platform does not ask the system for its fonts
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def compiled(tmp_path_factory):
    """Compile once, into a cache that the commands started by tests share. Set NUMBA_CACHE_DIR to keep it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "NUMBA_CACHE_DIR", os.environ.get("NUMBA_CACHE_DIR") or str(tmp_path_factory.mktemp("compiled"))
        )
        warm_up()
        warm_up_the_rest()
        yield


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Settings, logs and recovery copies never touch the developer's own."""
    monkeypatch.setenv("HOLDFAST_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def holdfast():
    """Run the command in a process of its own, with no display."""

    def run(*arguments, **variables):
        hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
        environment = {key: value for key, value in os.environ.items() if key not in hidden}
        command = [sys.executable, "-m", "gui", *map(str, arguments)]
        environment |= {"PYTHONIOENCODING": "utf-8", **variables}
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, timeout=120)

    return run
