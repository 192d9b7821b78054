"""Whatever happens during a save, the old file or the new one is whole."""

import os
import subprocess
import sys

import pytest

import engine

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")
SAVE = """
import os, resource, signal, sys, engine
session = engine.Session.from_dict({{"single": {{"length": 2}}}})
{trouble}
try:
    engine.save_session(session, "reef.holdfast")
except engine.InputError as error:
    print(error)
"""
KILL = "os.{} = lambda *_: os.kill(os.getpid(), signal.SIGKILL)"
TROUBLES = {
    "killed while writing": (KILL.format("fsync"), ""),
    "killed before renaming": (KILL.format("replace"), ""),
    "no room": ("resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))", "Use another"),
    "read-only folder": ("os.chmod('.', 0o555); os.getuid() or os.setuid(65534)", "Permission was denied"),
}


@pytest.mark.parametrize(("trouble", "words"), TROUBLES.values(), ids=TROUBLES)
def test_the_old_file_survives(tmp_path, trouble, words):
    old = engine.Session.from_dict({"single": {"length": 1}})
    engine.save_session(old, tmp_path / "reef.holdfast")
    done = subprocess.run(
        [sys.executable, "-c", SAVE.format(trouble=trouble)], cwd=tmp_path, capture_output=True, text=True
    )
    tmp_path.chmod(0o755)
    assert words in done.stdout and done.returncode == (0 if words else -9), done.stderr
    assert engine.load_session(tmp_path / "reef.holdfast") == old
    assert not words or len(os.listdir(tmp_path)) == 1  # noqa: PTH208
