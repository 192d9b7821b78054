"""What a launch with nothing compiled can do before the compiler is done."""

import os
import subprocess
import sys

import pytest

from engine import run
from gui.session.document import example

FIRST_VERDICT = """
from engine import load_session
from engine.settings import SECTIONS
from engine.warm_up import compiled_count, warm_up
warm_up()
session = load_session("resources/example.holdfast")
answer = next(SECTIONS["single"].answer(session.species, session.single)).value
print(compiled_count(), answer["critical_length_s_hat"], answer["success"])
"""


def test_the_first_verdict_compiles_nothing_and_is_the_same(root, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output(
        [sys.executable, "-c", FIRST_VERDICT], cwd=root, env=environment, text=True
    )
    compiled = run(example().only(["single"], example().display))["single"]
    assert list(map(float, printed.split())) == pytest.approx(
        [0, compiled["critical_length_s_hat"], compiled["success"]], rel=1e-12
    )
