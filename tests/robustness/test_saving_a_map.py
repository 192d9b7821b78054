"""A process that dies at any step of saving a large map leaves the old session or the new one, whole."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse

import engine
from engine.files import load_working_copy, save_working_copy

COUNT = 5000
# It stops at each change to the disk until it is told to go on, or killed.
SAVE = """
import os, sys
from pathlib import Path
from engine import files

def pausing(step):
    def paused(*arguments, **options):
        print(step.__name__, flush=True)
        input()
        return step(*arguments, **options)
    return paused

session = files.load_session("new.holdfast")
os.fsync, os.replace, os.unlink = map(pausing, (os.fsync, os.replace, os.unlink))
getattr(files, sys.argv[1])(session, Path("work", "reef.holdfast"))
print("done", flush=True)
"""


def large_map(seed):
    rng = np.random.default_rng(seed)
    matrix = scipy.sparse.random_array((COUNT, COUNT), density=1e-3, rng=rng)
    return engine.Session.from_dict(
        {"seascape": {"sites": {"habitat": rng.random(COUNT)}, "connectivity": matrix}}
    )


@pytest.mark.parametrize(
    ("save", "load"),
    [(engine.save_session, engine.load_session), (save_working_copy, load_working_copy)],
    ids=["save", "autosave"],
)
def test_the_old_map_or_the_new_one_opens_whole(tmp_path, root, save, load):
    old, new, work = large_map(1), large_map(2), tmp_path / "work"
    engine.save_session(new, tmp_path / "new.holdfast")
    work.mkdir()

    def started():
        save(old, work / "reef.holdfast")
        command = [sys.executable, "-c", SAVE, save.__name__]
        pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
        return subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(root)}, bufsize=0, **pipes
        )

    found = []
    with started() as saving:  # a copy of the folder is what a kill at that step would leave
        while step := saving.stdout.readline().strip():
            found.append(load(shutil.copytree(work, tmp_path / str(len(found))) / "reef.holdfast"))
            if step != b"done":
                saving.stdin.write(b"\n")
    olds = found.count(old)
    assert 2 <= olds < len(found) and found == [old] * olds + [new] * (len(found) - olds)

    with started() as saving:  # and a real kill, at the last step that keeps the old one
        saving.stdin.write(b"\n" * (olds - 1))
        assert all(saving.stdout.readline() for _ in range(olds))
        saving.kill()
    assert load(work / "reef.holdfast") == old
    save(new, work / "reef.holdfast")
    assert load(work / "reef.holdfast") == new
