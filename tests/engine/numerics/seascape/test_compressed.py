"""A compressed matrix against the exact one, and what is solved with it against its stated error."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Session, run
from engine.base.progress import finished
from engine.base.results import Result
from engine.exports.matrix_file import _between_all_sites
from engine.models.seascape import cases
from engine.models.seascape.results.stock_results import with_compression
from engine.models.seascape.solving.memory import MATRICES
from engine.models.seascape.solving.stocks import Solved, _solved, _stocks_at_sea
from engine.numerics.seascape import layout, perron_root
from engine.numerics.seascape.compressed import Compressed
from engine.numerics.tools import parallel
from engine.studies.cases import varied
from engine.studies.design.planner import planning

LIFE = {"mortality": 0.2, "maturity": 4, "first_capture": 3, "max_age": 20, "growth_k": 0.15}
WALL = [[19.7, -90], [20.3, -90], [20.3, 9], [19.7, 9]]
LAGOON = [
    [[-3, -3], [9, -3], [9, -1], [-1, -1], [-1, 19], [8.9, 19], [8.9, -3], [9.1, -3], [9.1, 21], [-3, 21]]
]


def sea(kernel="laplace", distance=8, home_range=0, **more):
    x, y = np.mgrid[:48, :15].reshape(2, -1) + 0.5
    habitat = np.random.default_rng(3).uniform(0.1, 1, len(x))
    species = {"growth": {"r0": 4}, "dispersal": {"kernel": kernel, "distance": distance}}
    seascape = {
        "sites": {"x": x, "y": y, "cell": 1, "habitat": habitat},
        "land": [WALL],
        "reserves": [{"shape": [[[at, 2], [at + 6.5, 2], [at + 6.5, 11], [at, 11]]]} for at in (4, 27.2)],
        "harvest": 0.2,
    }
    life = {"life": LIFE | {"home_range": home_range}}
    return Session.from_dict({"species": species | life, "seascape": seascape | more})


def forget():
    for cache in (MATRICES, _solved, _stocks_at_sea):
        cache.cache_clear()


@pytest.fixture
def exactly(monkeypatch):
    def work_out(work):
        with monkeypatch.context() as patch:
            patch.setattr(layout, "FEWEST_COMPRESSED", 10**6)
            forget()
            found = work()
        forget()
        return found

    return work_out


def stock_of(session):
    return Solved.of(session.species, session.seascape).stocks[0]


@pytest.mark.parametrize(("kernel", "drift"), [("laplace", 0), ("gaussian", 6), ("fat_tailed", 3)])
def test_products_are_those_of_the_exact_matrix(kernel, drift):
    stock = stock_of(sea(kernel, drift=[drift, 0]))
    matrix, exact = stock.unfished.sites.larvae.matrix, stock.larvae.connectivity(exact=True)
    assert isinstance(matrix, Compressed) and matrix.size < exact.size / 2
    x = np.random.default_rng(1).random(len(exact))
    np.testing.assert_allclose(matrix.T @ x, exact.T @ x, 3e-3)
    np.testing.assert_allclose(matrix @ x, exact @ x, 1e-2)
    assert 0.1 < np.abs(matrix.T @ x / (exact.T @ x) - 1).mean() / matrix.error < 2
    assert x @ (matrix @ x[::-1]) == pytest.approx(x[::-1] @ (matrix.T @ x), rel=1e-13)
    whole = matrix.toarray()
    assert whole.min() >= 0
    np.testing.assert_allclose(matrix.diagonal(), whole.diagonal(), 1e-13)
    some = np.arange(5, len(x), 7)
    np.testing.assert_allclose(matrix.among(some).T @ x[some], whole[np.ix_(some, some)].T @ x[some], 1e-12)


SEAS = {
    "still": sea(years=12),
    "each site": sea(distance=2, calibration="site", years=12),
    "roaming": sea(distance=30, home_range=4, displaced=True),
    "a current": sea(distance=4, drift=[6, 1], calibration="site"),
    "a strong current": sea("gaussian", 5, drift=[9, 0]),
    "few go upstream": sea("gaussian", 3, drift=[7, 0], land=[]),
    "two seas": sea(land=LAGOON),
    "near collapse": sea(harvest=0.9, distance=25),
}


@pytest.mark.parametrize("name", SEAS)
def test_results_are_within_their_errors_of_those_of_the_exact_matrix(exactly, monkeypatch, name):
    monkeypatch.setattr("engine.models.seascape.answer.is_grid", lambda _: False)  # whose error is far larger
    session = SEAS[name]
    expected = exactly(lambda: run(session)["seascape"])
    found = run(session)["seascape"]
    for key in ("biomass", "biomass_no_reserves", "catch", "growth_rate", "biomass_site"):
        result = found.results[key]
        assert result.converged and abs(result.value - expected[key]) <= result.error < 1e-3, key
    if session.seascape.years:
        assert found["biomass_at_horizon"] == pytest.approx(expected["biomass_at_horizon"], abs=1e-5)
        result = found.results["biomass_at_horizon"]
        assert abs(result.value - expected["biomass_at_horizon"]) <= result.error
    for table, key in (("reserves", "biomass_loss"), ("reserves", "local_retention")):
        ours, theirs = ([row[key].value for row in one.tables[table]] for one in (found, expected))
        assert ours == pytest.approx(theirs, abs=1e-4)


def test_sites_that_each_seed_only_those_downstream_are_told_apart_in_few_products(monkeypatch):
    matrix = stock_of(sea("cosine", 4, drift=[14, 0], calibration="site")).unfished.sites.larvae.matrix
    products, multiply = [], Compressed.__matmul__
    monkeypatch.setattr(Compressed, "__matmul__", lambda *given: products.append(1) or multiply(*given))
    assert len(set(perron_root._components(matrix))) == matrix.shape[0]
    assert matrix.shape[0] / 2 < len(products) < 2 * matrix.shape[0]


@pytest.mark.parametrize(("kernel", "distance"), [("gaussian", 3), ("cosine", 6)])
def test_a_steep_kernel_gains_no_negative_entry(kernel, distance):
    assert stock_of(sea(kernel, distance)).unfished.sites.larvae.matrix.toarray().min() >= 0


@pytest.mark.parametrize("accuracy", [1e-4, 1e-7])
def test_newtons_method_stops_within_the_accuracy_asked_for(accuracy):
    sites = stock_of(sea(calibration="site")).unfished.sites
    potential = np.linspace(0.25, 0.5, len(sites.habitat))
    rough, close = (sites.steady(potential, accuracy=one).recruits for one in (accuracy, 1e-13))
    assert np.abs(rough - close).max() <= accuracy * close.max()


def test_the_error_counts_the_home_range_and_grows_as_r0_nears_1():
    stock = stock_of(sea(home_range=4))
    assert stock.compression_error > stock_of(sea()).compression_error > 0
    weak = replace(stock, species=stock.species.changed("growth.r0", 1.1))
    error = with_compression(Result("", 0.5), weak).error
    assert error == pytest.approx(10.5 * stock.compression_error)


def test_cases_share_the_rungs_of_a_ladder_and_the_correction_fades_at_both_ends(monkeypatch):
    session, distances = sea(), []

    def biomass(species, seascape):
        distances.append(species.dispersal.distance)
        return np.array([seascape.harvest])

    monkeypatch.setattr(cases, "_biomass", biomass)
    monkeypatch.setattr(cases, "_on_both_grids", lambda *_: (np.array([0.22]), np.array([0.2])))
    quick = cases.outcome_near(session.species, session.seascape)
    for distance, rough, expected in ((15.5, 0.5, 0.5125), (16.5, 0.05, 0.06), (16, 0, 0), (16, 1, 1)):
        case = varied(session, {"species.dispersal.distance": distance, "seascape.harvest": rough})
        assert quick(case.species, case.seascape).value == pytest.approx(expected)
    assert distances == pytest.approx([16] * 4)


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    stocks = [{"harvest": 0.1}, {"species": {"growth": {"r0": 3}, "dispersal": {"distance": 15}}}]
    answers = []
    for threads in (1, 3):
        monkeypatch.setattr(parallel, "cores", lambda threads=threads: threads)
        forget()
        answers.append(run(sea(stocks=stocks, years=5))["seascape"])
    assert answers[0] == answers[1]


@pytest.mark.parametrize("harvest", [0.2, 0.7])
def test_a_design_scores_as_well_as_with_the_exact_matrix(exactly, monkeypatch, harvest):
    monkeypatch.setattr("engine.numerics.seascape.design.search._WORK", 1)  # the fewest swaps

    def score(seed):
        session = sea(harvest=harvest, design={"budget": 0.25, "seed": seed})
        return finished(planning(session, session.uncertainty, in_full=False)).best.score

    assert score(1) > 0.998 * exactly(lambda: score(2))


def test_the_exported_matrix_is_exact():
    session = sea()
    exact = stock_of(session).larvae.connectivity(exact=True)
    assert np.array_equal(_between_all_sites(session.species, session.seascape, 0).toarray(), exact)


def test_cases_on_wider_cells_are_exact_at_the_usual_inputs_and_close_beside_them():
    session = sea(distance=2, home_range=0.5, calibration="site")
    quick = cases.outcome_near(session.species, session.seascape)
    for distance, harvest, allowed in (
        (2, 0.2, 1e-5),
        (0.9, 0.3, 0.007),
        (5.5, 0.1, 0.007),
    ):  # as in the methods
        case = varied(session, {"species.dispersal.distance": distance, "seascape.harvest": harvest})
        exact = cases.outcome(case.species, case.seascape).value
        assert quick(case.species, case.seascape).value == pytest.approx(exact, abs=allowed)
    dead = varied(session, {"species.growth.r0": 1.01})
    assert quick(dead.species, dead.seascape) == (0, False)
