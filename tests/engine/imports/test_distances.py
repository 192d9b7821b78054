import numpy as np
import pytest
from scipy import stats

from engine.numerics.fitting import Distances, fit
from engine.species.kernels import KERNELS

SAMPLE = np.random.default_rng(5).gamma(0.45, 16, 300)
TABLE = "id,year,Distance (km)\n" + "".join(f"{i},2012,{km!r}\n" for i, km in enumerate(SAMPLE.tolist()))


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("gamma", stats.gamma),
        ("weibull", stats.weibull_min),
        ("lognormal", stats.lognorm),
        ("laplace", stats.expon),
        ("gaussian", stats.halfnorm),
        ("exponential_power", stats.halfgennorm),
        ("cauchy", stats.halfcauchy),
    ],
)
def test_fits_agree_with_scipy(name, family):
    ours, theirs = fit(KERNELS[name], Distances.of(SAMPLE)), family(*family.fit(SAMPLE, floc=0))
    assert ours.log_likelihood == pytest.approx(theirs.logpdf(SAMPLE).sum(), abs=1e-4)
    assert ours.distance == pytest.approx(theirs.median() if name == "cauchy" else theirs.mean(), rel=1e-3)
    assert ours.aic == pytest.approx(2 * (1 + family.numargs) - 2 * ours.log_likelihood)


@pytest.mark.parametrize("name", ["cosine", "fat_tailed"])
def test_the_other_fits_are_maxima(name):
    found = fit(KERNELS[name], data := Distances.of(SAMPLE))
    for factor in (0.5, 0.999, 1.001, 2):
        assert data.log_likelihood(found.kernel, factor * found.distance) < found.log_likelihood


def test_many_distances_are_grouped_without_moving_the_fit():
    many = np.random.default_rng(1).gamma(2.5, 3, 50_000)
    assert fit(KERNELS["gamma"], Distances.of(many)).kernel.shape == pytest.approx(
        stats.gamma.fit(many, floc=0)[0], rel=1e-4
    )


def test_the_interval_is_a_bca_bootstrap():
    theirs = stats.bootstrap((SAMPLE,), np.mean, random_state=1).confidence_interval
    assert Distances.of(SAMPLE).mean_interval() == pytest.approx(theirs, rel=0.02)


def test_the_command_applies_the_best_and_warns(imported):
    session, notes = imported("distances", TABLE)
    assert session.species.dispersal.kernel == "gamma" and session.sections == ("single",)
    assert session.species.dispersal.distance == pytest.approx(SAMPLE.mean(), rel=1e-5)
    assert "biased by where sampling took place" in notes and "bootstrap" in notes
    dispersal = imported("distances", TABLE, "--kernel", "laplace", "--unit", "m")[0].species.dispersal
    assert (dispersal.kernel, dispersal.distance) == (
        "laplace",
        pytest.approx(SAMPLE.mean() / 1000, rel=1e-5),
    )


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n2\n3.25\n8\n0.25",
        "Our larvae\ndistance\n1,5\n2\n3,25\n8\n0,25",
        "d_m\n1500\n2000\n3250\n8000\n250",
    ],
)
def test_a_single_column(imported, content):
    assert "5 distances with a mean of 3.00 km" in imported("distances", content)[1]


def test_gaps_zeros_and_totals_are_accounted_for(imported):
    session, notes = imported("distances", TABLE + "300,2012,NA\n301,2012,0\nMean,,7.2\n")
    assert session and "301 distances" in notes and "Distances of 0" in notes
    assert "row 302: no value" in notes and "row 304: a total or a statistic" in notes


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TABLE + "300,2012,-999", "Row 302, column C"),
        (TABLE + "300,2012,<0.1", "Row 302, column C"),
        ("a,b\n" + "1.5,2.5\n" * 9, "Choose the column"),
        ("distance\n" + "3\n" * 9, "two differ"),
    ],
    ids=range(4),
)
def test_what_cannot_be_fitted(imported, content, words):
    session, notes = imported("distances", content)
    assert session is None and words in notes


@pytest.mark.parametrize(
    "content",
    [
        "id,dist_km\n1,1\n2,1\n3,3\n4,3\n5,7\nMean,3\nSD,2.4\nMax,7\nn,5",
        "km\n1\n1\n3\n3\n7\n\n3\n15",
        "distance_km,count\n1,2\n3,2\n7,1",
        "district,km\n9,1\n9,1\n8,3\n8,3\n2,7",
        "dist_to_shore_m,dispersal_km\n9,1\n9,1\n8,3\n8,3\n2,7",
    ],
)
def test_only_the_larvae_are_fitted(imported, content):
    assert "5 distances with a mean of 3.00 km" in imported("distances", content)[1]
