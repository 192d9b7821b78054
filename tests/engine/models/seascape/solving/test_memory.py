"""Matrices are let go of when room is needed, and a seascape that cannot fit is refused."""

import gc
import weakref

import numpy as np
import pytest
import scipy

from engine import Session
from engine.base.errors import InputError
from engine.base.memory_limit import memory_limited
from engine.models.seascape.answer import answer
from engine.models.seascape.future.course import future_of
from engine.models.seascape.solving.memory import MATRICES
from engine.models.seascape.solving.stocks import matrices_needed, solved
from engine.numerics.seascape.perron_root import Groups


def grid(side, **more):
    x, y = np.divmod(np.arange(side**2, dtype=float), side)
    sites = {"x": x, "y": y, "cell": 1, "habitat": np.ones(side**2)}
    return Session.from_dict({"seascape": {"sites": sites} | more})


def matrix_of(session):
    found = solved(session.species, session.seascape)
    assert future_of(found).catch.size
    return weakref.ref(found.stocks[0].unfished.sites.larvae.matrix)


@pytest.fixture
def no_room(monkeypatch):
    monkeypatch.setattr(MATRICES, "_usual", 0)
    monkeypatch.setattr(MATRICES, "_may_linger", 0)
    gc.disable()  # a cycle would keep a matrix until the collector came round
    yield
    gc.enable()


def test_no_cache_holds_a_matrix_that_has_made_room(no_room):
    old = matrix_of(grid(8, years=2, drift=[0.11, 0]))
    assert old() is not None
    new = matrix_of(grid(8, years=2, drift=[0.12, 0]))
    assert old() is None and new() is not None


def test_a_coarser_grid_does_not_push_out_the_map(no_room):
    fine = matrix_of(grid(8, years=2, drift=[0.13, 0]))
    matrix_of(grid(4, years=2, drift=[0.13, 0]))
    assert fine() is not None


def test_only_an_ocean_models_links_can_be_too_many(monkeypatch):
    monkeypatch.setattr("engine.models.seascape.solving.stocks.MOST_BYTES", 1e5)
    apart = grid(100, stocks=[{"species": {"dispersal": {"distance": far}}} for far in range(10, 30)])
    linked = grid(10, connectivity=np.full((100, 100), 0.01))
    with memory_limited():
        assert len(matrices_needed(apart.species, apart.seascape)) == 20
        with pytest.raises(InputError, match=r"GB of memory.*Merge sites.*fewer species"):
            next(answer(linked.species, linked.seascape))


def test_too_many_years_of_many_reserves_are_refused():
    box = {"shape": [[[0, 0], [1, 0], [1, 1]]]}
    session = grid(3, years=1000, stocks=[{}] * 20, reserves=[box] * 1000)
    with memory_limited(), pytest.raises(InputError, match="fewer years ahead"):
        next(answer(session.species, session.seascape))


def test_a_dense_matrix_of_large_and_small_groups_has_the_root_of_its_best():
    random = np.random.default_rng(3)
    blocks = [random.random((size, size)) / size for size in (20, 2, 30, 1, 3, 15, 2)]
    matrix = scipy.linalg.block_diag(*blocks)
    matrix += np.triu(random.random(matrix.shape) < 0.02) * (matrix == 0)
    for boosted in range(len(blocks)):
        weights = np.repeat(1 + 9 * (np.arange(len(blocks)) == boosted), [len(one) for one in blocks])
        expected = np.abs(np.linalg.eigvals(matrix * weights)).max()
        assert Groups(matrix).root(1.0 * weights).value == pytest.approx(expected, rel=1e-9)
