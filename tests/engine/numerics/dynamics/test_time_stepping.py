import threading

import numpy as np
import pytest

from engine.base.progress import Cancelled, stopped_by
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.time_stepping import EvenCells
from engine.species.growth import GROWTH_MODELS
from engine.species.kernels import FatTailed, Gaussian, Laplace

HOLT, RICKER, LOGISTIC = (GROWTH_MODELS[name].recruitment for name in ("beverton_holt", "ricker", "logistic"))


@pytest.mark.parametrize(
    ("kernel", "cells"), [(Laplace(drift=0.7), 50), (Gaussian(drift=0.7), 50), (FatTailed(), 450)]
)
def test_recursions_matrices_and_transforms_all_do_the_same(kernel, cells):
    grid, recruitments = EvenCells(kernel, Habitat.reserve(6), cells), [HOLT(3), RICKER(5), LOGISTIC(2.5)]
    state = np.random.default_rng(1).random((cells, 3))
    expected = state.copy()
    for _ in range(5):
        expected = (
            grid.matrix
            @ np.array(
                [recruitment.offspring(n)[0] for recruitment, n in zip(recruitments, expected.T, strict=True)]
            ).T
        )
    totals = grid.advance(recruitments, state, 5)
    assert state == pytest.approx(expected, rel=1e-10)
    assert totals[-1] == pytest.approx(expected.sum(axis=0) * 6 / cells)


def test_rounding_noise_does_not_keep_a_washed_out_population_alive():
    grid = EvenCells(Gaussian(drift=3), Habitat.reserve(200), 800)
    assert grid.advance([HOLT(3)], grid.filled(1), 600)[-1, 0] < 1e-12


def test_a_long_run_stops_when_cancelled_midway():
    stop = threading.Event()
    calls = []

    class CancelledWhileRunning(EvenCells):
        def _run(self, *chunk):
            calls.append(len(chunk[-1]))
            super()._run(*chunk)
            stop.set()

    grid = CancelledWhileRunning(Laplace(), Habitat.reserve(10), 1000)
    with stopped_by(stop), pytest.raises(Cancelled):
        grid.advance([HOLT(2)], grid.filled(1), 100_000)
    assert 0 < sum(calls) <= 1000


def test_thin_factors_stand_in_for_a_smooth_kernels_matrix_and_for_no_other():
    smooth = EvenCells(Gaussian(), Habitat.reserve(5.0), 128)
    spreading, _ = smooth.factors
    recruitments = [LOGISTIC(2.5), LOGISTIC(0.5)]
    together = smooth.advance(recruitments, smooth.filled(0.1, 2), 60)
    for lane, recruitment in enumerate(recruitments):  # one lane goes by the whole matrix
        assert together[:, lane] == pytest.approx(
            smooth.advance([recruitment], smooth.filled(0.1), 60)[:, 0], rel=1e-10, abs=0
        )
    assert spreading.shape[1] < 20
    assert EvenCells(Gaussian(), Habitat.reserve(80.0), 128).factors is None
    assert EvenCells(Laplace(), Habitat.reserve(5.0), 128).factors is None
