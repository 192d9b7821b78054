import math

import numpy as np
import pytest
from scipy import optimize

from engine import Session, run
from engine.base.progress import finished
from engine.models.advection import plots
from engine.models.advection.inputs import Current
from engine.species.kernels import KERNELS

SIGMA = 10 * math.sqrt(math.pi / 2)


def session(r0=2, kernel="laplace", **advection):
    species = {"growth": {"r0": r0, "capacity": 100}, "dispersal": {"kernel": kernel}}
    return Session.from_dict({"species": species, "advection": advection})


def answer(**inputs):
    return run(session(**inputs))["advection"]


def plot(view, **inputs):
    given = session(**inputs)
    return finished(view(given.species, given.advection))


@pytest.mark.parametrize("r0", [1.0001, 2, 1e5])
def test_gaussian_speeds_and_limits_match_the_closed_forms(r0):
    found, still = answer(r0=r0, kernel="gaussian", drift=-7), SIGMA * math.sqrt(2 * math.log(r0))
    names = ("downstream_speed", "upstream_speed", "washout_drift", "lowest_r0")
    expected = [still + 7, still - 7, still, math.exp(49 / (2 * SIGMA**2))]
    assert [found[name] for name in names] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("kernel", "moments", "steepest"),
    [
        ("laplace", lambda s: 1 / (1 - 0.8 * s - s**2), (0.677, 1.477)),
        ("gamma", lambda s: math.exp(0.8 * s) * ((1 - s / 2) ** -2 + (1 + s / 2) ** -2) / 2, (1.999, 1.999)),
    ],
)
def test_speeds_minimise_the_moment_generating_function(kernel, moments, steepest):
    found = answer(kernel=kernel, drift=8)
    for name, sign, bound in zip(("downstream_speed", "upstream_speed"), (1, -1), steepest, strict=True):
        best = optimize.minimize_scalar(
            lambda s, sign=sign: math.log(2 * moments(sign * s)) / s,
            bounds=(1e-3, bound),
            options={"xatol": 1e-9},
        )
        assert found[name] == pytest.approx(10 * best.fun, rel=1e-8)


@pytest.mark.parametrize("kernel", KERNELS)
def test_wash_out_is_exactly_where_no_length_is_enough(kernel):
    limit = answer(kernel=kernel)["washout_drift"]
    if limit is None:
        far = answer(kernel=kernel, drift=30)
        assert far["critical_length"] > 0
        assert (far["upstream_speed"], far["lowest_r0"]) == (None, 1)
        assert "no current washes it out" in far.detail
        return
    before, after = (answer(kernel=kernel, drift=limit * factor) for factor in (0.9999, 1.0001))
    assert before.results["critical_length"].converged
    assert before["critical_length"] > 1000
    assert before["upstream_speed"] > 0 > after["upstream_speed"]
    assert before["lowest_r0"] < 2 < after["lowest_r0"]
    assert (after["critical_length"], after.headline) == (
        None,
        "No length is enough, because the current is too strong.",
    )


def test_no_r0_withstands_a_current_that_carries_every_larva_away():
    found = answer(kernel="cosine", drift=30)
    assert (found["growth_rate"], found["lowest_r0"], found["critical_r0"]) == (0, None, None)


def test_the_helper_converts_units():
    assert Current(speed=5, days=20).drift == pytest.approx(0.05 * 20 * 86400 / 1000)


def test_the_film_shows_a_wash_out_and_the_overlays_mirror_each_other():
    film, s, r = plot(plots.profile, drift=30, length=200).series
    centres = (film.y * film.x).sum(axis=1) / film.y.sum(axis=1)
    assert centres[0] == pytest.approx(0, abs=1e-9)
    assert centres[-1] > 80
    assert film.y[-1].max() < 1e-6 * film.y[0].max()
    assert s.y[0] > s.y[-1]
    assert r.y == pytest.approx(s.y[::-1])


def test_plots_against_drift_agree_with_the_answer_and_stop_at_wash_out():
    needed = plot(plots.critical_length_by_drift, drift=-8)
    assert needed.markers[0].x == pytest.approx(-20)
    exact = needed.series[0]
    assert list(np.isnan(exact.y)) == list(exact.x <= needed.markers[0].x + 1e-7)
    at = np.searchsorted(exact.x, -9)
    found = answer(drift=exact.x[at])
    for view, names in (
        (
            plots.critical_length_by_drift,
            ["critical_length", "critical_length_s", "critical_length_s_hat", "fnls_length"],
        ),
        (plots.abundance_by_drift, ["abundance", "abundance_s", "abundance_s_hat"]),
        (plots.spread_by_drift, ["downstream_speed", "upstream_speed"]),
        (plots.lowest_r0_by_drift, ["critical_r0", "lowest_r0"]),
    ):
        drawn = [series.y[at] for series in plot(view, drift=-8).series[: len(names)]]
        assert drawn == pytest.approx([found[name] for name in names], rel=1e-3)


def test_of_the_four_mechanistic_kernels_only_the_light_tailed_end():
    ends = {series.name: np.isnan(series.y[-1]) for series in plot(plots.mechanisms_compared).series[:4]}
    assert ends == {"Laplace": True, "Gaussian": True, "Cauchy": False, "Fat-tailed": False}
