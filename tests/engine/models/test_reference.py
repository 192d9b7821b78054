"""Values from closed forms and an independent solver."""

import json
from pathlib import Path

import pytest

from engine import Session, run

FILES = sorted((Path(__file__).parents[2] / "reference").glob("*.json"))
CASES = [case for file in FILES for case in json.loads(file.read_text("utf-8"))]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['section']}: {case['name']}")
def test_reference_values(case):
    found = run(Session.from_dict(case["session"]))[case["section"]]
    for name, expected in case["expect"].items():
        if expected is None or isinstance(expected, bool):
            assert found[name] is expected
        else:
            assert found[name] == pytest.approx(expected, rel=case["rel"], abs=case["abs"]), name
        assert found.results[name].converged
