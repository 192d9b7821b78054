import numpy as np
import pytest

from engine.numerics.tools.perron import dominant_pair
from engine.numerics.tools.richardson import extrapolated
from engine.numerics.tools.settling import run_until_settled, smooth_mean


def test_richardson_removes_an_error_of_second_order():
    assert extrapolated(7 + 3 * 0.2**2, 7 + 3 * 0.1**2) == pytest.approx(7, rel=1e-15)


def test_arnoldi_finds_the_perron_root_of_a_cyclic_operator_in_any_shape():
    root, vector = dominant_pair(
        lambda state: 2 * np.roll(state, 1), np.arange(1.0, 7).reshape(2, 3), 1e-12, 100
    )
    assert root == pytest.approx(2) and vector / vector[0, 0] == pytest.approx(np.ones((2, 3)))


def test_the_smooth_mean_needs_no_whole_number_of_cycles():
    record = 5 + np.sin(np.arange(500))
    assert smooth_mean(record) == pytest.approx(5, abs=1e-10) != record.mean()


def test_runs_double_until_two_agree():
    lengths = []

    def advance(steps):
        start = sum(lengths)
        lengths.append(steps)
        return 3 + 0.5 ** np.arange(start, start + steps)

    run = run_until_settled(advance, 4, lambda run: run.change < 1e-6)
    assert lengths == [4, 8, 16, 32, 64]
    assert run.means == pytest.approx(3, abs=1e-8) and run.steps == lengths[-1]
