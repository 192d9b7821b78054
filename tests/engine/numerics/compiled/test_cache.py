import errno
import importlib.util
import os
import random
import subprocess
import sys
from types import ModuleType

import pytest

SOURCE = """
from engine.numerics.compiled.jit import jit

@jit
def double(x):
    return 2 * x
"""


def flip_a_bit_of_machine_code(content):
    """Damage that still unpickles, where there is such code."""
    at = content.find(b"\x7fELF")
    at = at + 70 if at >= 0 else len(content) // 2
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "garbage": lambda content: random.Random(1).randbytes(len(content)),
    "one bit": flip_a_bit_of_machine_code,
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    import numba  # only now, or it would miss the cache that the other tests share

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def start(tmp_path, folder, monkeypatch):
    """Uses a loop as a new launch would, and says how many of its two signatures had to be compiled."""
    (tmp_path / "loop.py").write_text(SOURCE)

    def run():
        spec = importlib.util.spec_from_file_location("loop", tmp_path / "loop.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "loop", module)
        spec.loader.exec_module(module)
        assert (module.double(21), module.double(0.25)) == (42, 0.5)
        return module.double.stats.cache_misses.total()

    return run


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_heals_itself(start, folder, damage):
    assert start() == 2
    for path in [path for path in folder.rglob("*") if path.is_file()]:
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
        assert start() == 1, path.name
        assert start() == 0, path.name


RECORDS = """
from typing import NamedTuple

SCALE = 1

class Inner(NamedTuple):
    near: int
    far: int

class Outer(NamedTuple):
    inner: Inner
    low: int
    high: int
"""
RECORD_LOOP = """
from engine.numerics.compiled.jit import jit
from some_records import SCALE, Outer

@jit
def read(record: Outer):
    return SCALE * (record.low + record.inner.near)
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("low: int\n    high", "high: int\n    low", 11),
        ("near: int\n    far", "far: int\n    near", 11),
        ("SCALE = 1", "SCALE = 2", 22),
    ],
)
def test_a_change_to_a_record_or_constant_is_compiled_in(tmp_path, folder, monkeypatch, old, new, expected):
    (tmp_path / "loop.py").write_text(RECORD_LOOP)

    def launch(source):
        """The records have no file, as in the frozen app."""
        records, loop = ModuleType("some_records"), ModuleType("loop")
        monkeypatch.setitem(sys.modules, "some_records", records)
        monkeypatch.setitem(sys.modules, "loop", loop)
        exec(source, vars(records))
        exec(compile(RECORD_LOOP, tmp_path / "loop.py", "exec"), vars(loop))
        found = loop.read(records.Outer(inner=records.Inner(near=1, far=2), low=10, high=20))
        return found, loop.read.stats.cache_misses.total()

    assert [launch(RECORDS), launch(RECORDS)] == [(11, 1), (11, 0)]
    assert launch(RECORDS.replace(old, new)) == (expected, 1)


def test_a_full_disk_costs_only_time(start, monkeypatch):
    def full(*_arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [start(), start()] == [2, 2]


def test_a_folder_that_cannot_be_made_costs_only_time(start, folder):
    folder.write_text("A file is in the way.")
    assert [start(), start()] == [2, 2]


@pytest.mark.parametrize(
    "change",
    [
        "del caching.UserProvidedCacheLocator",
        "del caching.Cache._index_key",
        "caching.CacheImpl.__init__ = lambda self, function, something_new: None",
    ],
)
def test_loops_run_with_no_cache_if_numbas_internals_move(tmp_path, root, change):
    script = tmp_path / "script.py"
    script.write_text(f"from numba.core import caching\n{change}\n{SOURCE}\nprint(double(21))")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(root)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("42\n", "")
