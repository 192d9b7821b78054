"""Large seas in a steady current, against closed forms and plain iteration."""

import numpy as np
import pytest
import scipy

from engine.numerics.seascape import linear, perron_root
from engine.numerics.seascape.connectivity import Connectivity
from engine.numerics.seascape.steady_state import Metapopulation
from engine.numerics.tools.settling import NotSettled

BACK, KEPT, ON = 0.1, 0.3, 0.5


def coast(count):
    return scipy.sparse.diags_array([BACK, KEPT, ON], offsets=[-1, 0, 1], shape=(count, count)).tocsr()


def coast_root(count):
    return KEPT + 2 * np.sqrt(BACK * ON) * np.cos(np.pi / (count + 1))


def open_sea(length, width):
    return scipy.sparse.kron(coast(length), coast(width), "csr"), coast_root(length) * coast_root(width)


def population(matrix, calibration="seascape"):
    larvae = Connectivity(matrix, np.ones(matrix.shape[0]))
    return Metapopulation(larvae, larvae.anchor(calibration), 4.0)


def iterated(sites, potential, generations):
    recruits = np.full(len(potential), 4 / 3)
    for _ in range(generations):
        settlers = sites.settlers(potential * recruits)
        recruits = 4 * settlers / (1 + 3 * settlers)
    return recruits


def assert_root(matrix, weights, expected):
    value, error, elasticities = perron_root.Groups(matrix).root(weights)
    assert abs(value - expected) <= error + 1e-14 < 1e-9 * expected
    assert elasticities.sum() == pytest.approx(1)


@pytest.fixture
def too_large_to_factorise(monkeypatch):
    for limit in ("_MOST_SITES_FACTORISED", "_MOST_LINKS_FACTORISED", "_MOST_IN_ENVELOPE"):
        monkeypatch.setattr(linear, limit, 0)


def test_an_open_sea_needs_no_factorising(too_large_to_factorise):
    matrix, expected = open_sea(90, 40)
    assert_root(matrix, np.ones(3600), expected)


def test_a_long_coast_is_factorised_however_many_links_it_has(monkeypatch):
    monkeypatch.setattr(linear, "_MOST_LINKS_FACTORISED", 0)
    assert_root(coast(12_000), np.ones(12_000), coast_root(12_000))


def test_a_dense_matrix_in_a_current():
    assert_root(coast(400).toarray(), np.ones(400), coast_root(400))


def test_bisection_alone_crosses_thousands_of_powers_of_ten(monkeypatch):
    monkeypatch.setattr(perron_root, "_MOST_BALANCINGS", 0)
    assert_root(coast(5000), np.ones(5000), coast_root(5000))


def test_a_ring_current_past_one_large_reserve():
    count = 5000
    ring = scipy.sparse.csr_array((np.ones(count), (np.arange(count), (np.arange(count) + 1) % count)))
    assert_root(ring, np.where(np.arange(count) < count / 2, 1, 0.25), 0.5)


def test_a_root_that_is_cut_short_has_an_honest_error_and_anchors_nothing(monkeypatch):
    monkeypatch.setattr(perron_root, "_MOST_STEPS", 1)
    larvae = Connectivity(coast(3000), np.ones(3000))
    value, error, _ = larvae.root(np.ones(3000))
    assert 1e-9 < abs(value - coast_root(3000)) <= error
    with pytest.raises(NotSettled):
        larvae.anchor("seascape")


@pytest.mark.parametrize("growth", [0.999, 1.001])
def test_a_long_coast_is_washed_out_just_under_the_threshold(growth):
    recruits = population(coast(8000)).steady(np.full(8000, growth / 4)).recruits
    if growth < 1:
        assert not recruits.any()
    else:  # far downstream, every site is as well seeded as its neighbours
        seeded = growth / 4 * (BACK + KEPT + ON) / coast_root(8000)
        assert recruits[4000] == pytest.approx((4 - 1 / seeded) / 3)


@pytest.mark.parametrize("is_wide", [False, True])
def test_a_reserve_seeds_what_is_downstream_and_the_rest_is_washed_out(is_wide, request):
    if is_wide:
        request.getfixturevalue("too_large_to_factorise")
    sites = population(open_sea(400, 4)[0] if is_wide else coast(1600))
    place = np.arange(1600) / 1600
    potential = np.where((place > 0.6) & (place < 0.7), 0.26, 0.23)
    state = sites.steady(potential)
    assert state.recruits == pytest.approx(iterated(sites, potential, 30_000), abs=1e-9)

    step = 1e-7 * (place < 0.65)
    more, less = (one @ sites.steady(one).recruits for one in (potential + step, potential - step))
    assert sites.eggs_by_potential(potential, state) @ step == pytest.approx((more - less) / 2, rel=1e-4)


def test_a_trace_that_crosses_a_fished_stretch_is_amplified_beyond_it():
    order = np.random.default_rng(1).permutation(400)  # so that no sweep follows the current
    chain = scipy.sparse.diags_array([KEPT, ON], offsets=[0, 1], shape=(400, 400)).tocsr()
    sites = population(chain[order][:, order], "site")
    potential = np.repeat([0.3, 0.22, 1, 0.22, 0.15, 0.4, 0.22, 0.15, 0.4, 1], 40)[order]
    cold = sites.steady(potential).recruits
    assert cold == pytest.approx(iterated(sites, potential, 3000), abs=1e-9)
    warm = sites.steady(0.97 * potential, cold).recruits
    assert warm == pytest.approx(iterated(sites, 0.97 * potential, 3000), abs=1e-9)
