import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from engine import InputError, Session, run
from engine.base.progress import finished
from engine.models.mobile import plots, yields

SLOW = {"diffusion": {"reserve": 0.1, "fished": 0.1}}
TABLE_1 = {"reserve_length": 0.35, "fished_length": 0.65, "harvest_rate": 2.1, "boundary": "hostile"}
TABLE_1 |= {
    "juveniles": SLOW,
    "adults": SLOW,
    "response": {"preference": 0.2, "movement": 0.1, "damage": 0.1},
}


def pair(reserve, fished):
    return {"reserve": reserve, "fished": fished}


def answer(**mobile):
    return run(Session.from_dict({"mobile": mobile}))["mobile"]


def view(compute, **mobile):
    session = Session.from_dict({"mobile": mobile})
    return finished(compute(session.species, session.mobile))


def test_agrees_with_a_boundary_value_solver_when_every_rate_differs():
    h, halves = 1.5, (1.0, 2.5)
    r, m, c = (5, 3), (2, 1), (1, 1 + 0.3 * h)
    deaths = np.array([[0.3, 0.1], [0.5, 0.2 + h]])  # by patch, then stage
    diffusion = np.array([[0.5, 1.5], [0.8, 6 - 3.5 * math.exp(-0.4 * h)]])
    alpha = np.array([0.4, 1 - 0.3 * math.exp(-0.2 * h)])

    def slopes(_, y):
        rows = []
        for p, (u, v, flux_u, flux_v) in enumerate(y.reshape(2, 4, -1)):
            births = r[p] * v / (1 + c[p] * (u + v))
            reactions = births - (m[p] + deaths[p, 0]) * u, m[p] * u - deaths[p, 1] * v
            rows += [
                halves[p] * one
                for one in (flux_u / diffusion[p, 0], flux_v / diffusion[p, 1], -reactions[0], -reactions[1])
            ]
        return rows

    def ends(a, b):
        jump = alpha / (1 - alpha) * diffusion[1] / diffusion[0]
        return np.r_[a[2:4], b[0:2] - jump * a[4:6], b[2:4] - a[6:8], b[4:6]]

    x = np.linspace(0, 1, 60)
    solved = integrate.solve_bvp(
        slopes, ends, x, np.outer([2, 9, 0, 0, 1, 1, 0, 0], np.ones(60)), tol=1e-9, max_nodes=10**5
    )
    inside, outside = 2 * np.array(halves) * solved.sol.integrate(0, 1)[[1, 5]]
    found = answer(
        reserve_length=2,
        fished_length=5,
        harvest_rate=h,
        boundary="hostile",
        fecundity=pair(*r),
        maturation=pair(*m),
        juveniles={"mortality": pair(0.3, 0.5), "diffusion": pair(0.5, 0.8), "preference": 0.4},
        adults={"mortality": pair(0.1, 0.2), "diffusion": pair(1.5, 2.5), "preference": 0.7},
        response={"preference": 0.2, "movement": 0.4, "damage": 0.3, "max_diffusion": 6},
    )
    assert inside > 1
    expected = [h * outside, inside + outside, math.log(inside / 2 / (outside / 5))]
    assert [found[name] for name in ("yield", "total_adults", "log_ratio")] == pytest.approx(
        expected, rel=1e-7
    )


@pytest.mark.parametrize(
    ("boundary", "length"), [("periodic", 3), ("hostile", 3), ("hostile", 1e4), ("hostile", 1)]
)
def test_growth_with_no_reserve_has_a_closed_form(boundary, length):
    leak = 2 * (math.pi / length) ** 2 * (boundary == "hostile")
    expected = np.linalg.eigvals([[-5.25 - leak, 6], [5, -1.25 - leak]]).max()
    found = answer(reserve_length=0, fished_length=length, boundary=boundary)
    assert found["growth_rate"] == pytest.approx(math.exp(expected), rel=1e-6)
    assert (found["persists"], found["total_adults"] > 0, found["log_ratio"]) == (
        expected > 0,
        expected > 0,
        None,
    )


def test_just_above_the_threshold_it_is_not_the_zero_state():
    critical = 30 / 5.25 - 0.25
    near, nearer = (
        answer(reserve_length=0, harvest_rate=critical - gap)["total_adults"] for gap in (1e-3, 1e-7)
    )
    assert near / nearer == pytest.approx(1e4, rel=1e-3)
    assert (
        answer(reserve_length=0, harvest_rate=critical + 1e-7).headline
        == "The stock collapses under this fishing."
    )


POWERS = st.floats(-2, 2).map(lambda power: 10**power)


@given(st.lists(POWERS, min_size=9, max_size=9), st.sampled_from(["periodic", "hostile"]))
def test_a_positive_state_is_found_exactly_when_the_stock_persists(values, boundary):
    found = answer(
        reserve_length=values[0],
        fished_length=values[1],
        harvest_rate=values[2],
        boundary=boundary,
        fecundity=pair(*values[3:5]),
        juveniles={"diffusion": pair(values[5], 1)},
        adults={"diffusion": pair(*values[6:8])},
        response={"preference": values[8]},
    )
    assert found["persists"] == (found["total_adults"] > 0)
    assert all(result.converged for result in found.results.values())


def test_the_papers_thresholds_turn_the_effect_of_mobility_round():
    assert answer()["alpha_star"] == pytest.approx(5 / 6)
    assert answer(juveniles={"diffusion": pair(5, 7.5)})["beta_star"] == pytest.approx(1 / 7.5)
    trends = []
    for alpha in (0.75, 5 / 6, 0.9):
        catch = view(plots.by_mobility, fecundity=pair(2.9, 2.9), adults={"preference": alpha}).series[0].y
        trends.append(catch[-1] / catch[12] - 1)
    assert trends[0] > 0.05
    assert abs(trends[1]) < 0.01
    assert trends[2] < -0.05


def test_the_film_runs_to_the_steady_state_with_its_jump():
    adults, juveniles, steady = view(plots.profile, adults={"preference": 0.8}).series
    assert np.ptp(adults.y[0][~np.isclose(np.abs(adults.x), 2)]) == pytest.approx(0, abs=1e-9)
    assert np.r_[juveniles.y[-1], np.nan, adults.y[-1]] == pytest.approx(steady.y, rel=0.01, nan_ok=True)
    inside, outside = adults.y[-1][np.isclose(adults.x, 2)]
    assert inside / outside == pytest.approx(4 * 2)
    assert np.trapezoid(adults.y[-1], adults.x) == pytest.approx(
        answer(adults={"preference": 0.8})["total_adults"], rel=0.01
    )


def test_the_best_design_tops_the_map_and_the_curve_of_best_rates():
    best, drawn = answer(**TABLE_1, optimise=True), view(yields.yield_map, **TABLE_1)
    assert 0.995 < drawn.field.values.max() / best["best_yield"] < 1.0001
    assert (drawn.series[1].x[0], drawn.series[1].y[0]) == (
        best["best_reserve_length"],
        best["best_harvest_rate"],
    )
    assert view(yields.best_by_length, **TABLE_1).series[0].y.max() == pytest.approx(
        best["best_yield"], rel=1e-3
    )
    assert best["best_effort"] == pytest.approx(best["best_harvest_rate"] * (1 - best["best_reserve_length"]))
    curves = view(plots.by_harvest, **TABLE_1).series
    there = answer(**TABLE_1 | {"harvest_rate": curves[0].x[30]})
    expected = [there[name] for name in ("yield", "fished_adults", "total_adults", "log_ratio")]
    assert [series.y[30] for series in curves] == pytest.approx(expected, rel=1e-3)


def test_it_says_when_the_best_lies_on_a_bound_or_there_is_none():
    assert "no reserve at all" in answer(optimise=True).cautions[0]
    capped = answer(**TABLE_1, optimise=True, max_harvest_rate=1)
    assert capped["best_harvest_rate"] == 1
    assert any("highest one tried" in caution for caution in capped.cautions)
    barren = answer(optimise=True, fecundity=pair(0.1, 0.1))
    assert (barren["best_yield"], barren.headline) == (
        None,
        "The stock dies out, and would do so even with no fishing.",
    )


def test_each_response_lowers_the_best_yield():
    rows = view(yields.responses, **TABLE_1).rows[2:]
    for first in (0, 3, 6):
        weak, strong = (float(rows[index][2]) for index in (first, first + 2))
        assert strong < weak
    assert (rows[3][3], rows[5][3]) == ("0.314", "0.265")


@pytest.mark.parametrize(
    ("inputs", "key"),
    [
        ({"response": {"movement": 1, "max_diffusion": 1}}, "mobile.response.max_diffusion"),
        ({"reserve_length": 0, "fished_length": 0}, "mobile.fished_length"),
        ({"adults": {"preference": 1}}, "mobile.adults.preference"),
        ({"juveniles": {"diffusion": {"fished": -1}}}, "mobile.juveniles.diffusion.fished"),
        ({"optimise": "perhaps"}, "mobile.optimise"),
    ],
)
def test_bad_input_names_its_field(inputs, key):
    with pytest.raises(InputError) as caught:
        answer(**inputs)
    assert caught.value.key == key
