"""Surveys against the model, on simulated data whose truth is known."""

import numpy as np
import pytest
import scipy

from engine import Session, run
from engine.base.progress import finished
from engine.base.text import quoted
from engine.imports.seascape.surveys import fit as survey_fit
from engine.models.seascape.future import plots
from engine.models.seascape.future.course import Future
from engine.models.seascape.future.evidence import Evidence
from engine.models.seascape.solving.stocks import solved
from engine.numerics.seascape.survey_statistics import Observations, best_and_interval
from engine.seascape_edits import without_reserve

LIFE = {
    "mortality": 0.2,
    "maturity": 4,
    "first_capture": 3,
    "max_age": 20,
    "growth_k": 0.15,
    "length_infinity": 80,
}
YEARS = np.arange(2004, 2020)
STARTS = np.array([0.5, 1, 2.5, 1.4])
DRAWN = [[[0, 0], [1, 0], [1, 1]]]


def sea(harvest=0.2, protection=1.0, **more):
    reserves = [
        {"name": name, "sites": [2 * at], "shape": DRAWN, "since": 2005 + at, "protection": protection}
        for at, name in enumerate("ABCD")
    ]
    sites = {"x": 4.0 * np.arange(14), "y": np.zeros(14), "habitat": np.linspace(1, 2, 14)}
    seascape = {"sites": sites, "reserves": reserves, "harvest": harvest, "year": 2020, "years": 5}
    species = {"name": "Bass", "growth": {"r0": 5}, "life": LIFE}
    return Session.from_dict({"species": species, "seascape": seascape | {"calibration": "site"} | more})


def surveyed(session, ratios, years=YEARS, **method):
    series = [
        {
            "reserve": name,
            "species": "Bass",
            "years": years.tolist(),
            "inside": list(3 * row),
            "outside": [3] * len(row),
        }
        for name, row in zip("ABCD", ratios, strict=False)
    ]
    return session.changed("seascape.surveys", {"series": series} | method)


def evidence(session):
    return Evidence(solved(session.species, session.seascape))


def expected(session, **method):
    (found,) = evidence(surveyed(session, np.ones((4, len(YEARS))), **method)).stocks
    return np.exp(found.expected(YEARS[-1]))


def as_if(sd=0.1, **truth):
    noise = np.random.default_rng(4).normal(0, sd, (4, len(YEARS)))
    return STARTS[:, None] * expected(sea(**truth)) * np.exp(noise)


def test_the_expected_ratio_is_that_of_monitoring():
    earlier = sea(year=2004, years=15)
    ratios = Future(solved(earlier.species, earlier.seascape)).ratios[0][0, :4]
    assert expected(sea()) == pytest.approx(ratios, rel=1e-8)


def test_in_its_first_year_a_reserve_has_spared_one_catch_of_the_ages_counted():
    ages = np.arange(1, 21)
    alive = np.exp(-0.2 * ages) * 0.8 ** np.maximum(ages - 2, 0)
    spared = alive @ np.where(ages >= 3, 1 / 0.8, 1) / alive.sum()
    of_age_3 = 80 * (1 - np.exp(-0.45)) - 0.1
    assert expected(sea(), counted="number")[0, :2] == pytest.approx([1, spared])
    assert expected(sea(), counted="number", from_length=of_age_3)[0, :2] == pytest.approx([1, 1 / 0.8])


def test_the_weight_of_all_includes_the_young():
    ages = np.arange(1, 21)
    weight = np.exp(-0.2 * ages) * 0.8 ** np.maximum(ages - 2, 0) * (1 - np.exp(-0.15 * ages)) ** 3
    spared = weight @ np.where(ages >= 3, 1 / 0.8, 1) / weight.sum()
    assert expected(sea(), counted="weight")[0, 1] == pytest.approx(spared)


def test_years_may_be_in_any_order():
    def rows(order):
        return run(surveyed(sea(), as_if()[:, order], YEARS[order]))["seascape"].tables["surveys"]

    assert rows(slice(None, None, -1)) == rows(slice(None))


def test_a_reserve_alone_has_about_the_margin_of_all_together():
    (found,) = evidence(surveyed(sea(), as_if()[:1])).stocks
    assert found.progress[0].trend.margin == pytest.approx(found.trend_and_noise[0].margin, rel=0.25)


def test_the_year_of_telling_counts_no_surveys_that_were_missed():
    (found,) = evidence(surveyed(sea(), as_if(0.3)[:1, :2], YEARS[:2])).stocks
    assert found.progress[0].year_of_telling >= 2020


def test_a_fit_changes_only_what_was_surveyed():
    bass = sea().species
    session = surveyed(
        sea(stocks=[{"species": bass.changed("name", "Cod")}, {"species": bass}]), as_if(harvest=0.1)
    )
    stocks = finished(survey_fit.fitted(session)).session.seascape.stocks
    assert [one.harvest for one in stocks] == [None, pytest.approx(0.1, rel=0.12)]
    poached = sea().changed("seascape.reserves.0.protection", 0.5)
    zones = fitted_protection(surveyed(sea(), expected(poached)[:1])).session.seascape.reserves
    assert [zone.protection for zone in zones] == pytest.approx([0.5, 1, 1, 1], abs=0.005)


def test_controls_stand_for_the_outside():
    near, far = (expected(sea(), controls=[site])[0, -1] for site in ("4", "14"))
    assert near < expected(sea())[0, -1] < far  # larvae from the reserves reach the nearer one


@pytest.mark.parametrize(("truth", "standing"), [(0.2, "in line"), (0.35, "ahead"), (0.08, "behind")])
def test_the_verdict_and_the_fit_allow_for_each_reserves_head_start(truth, standing):
    session = surveyed(sea(), as_if(harvest=truth))
    answer = run(session)["seascape"]
    assert answer.tables["stocks"][0]["survey_standing"].text_value == standing
    assert f"the reserves are {standing}" in answer.detail
    if standing == "in line":
        assert [row["starting_ratio"].value for row in answer.tables["surveys"]] == pytest.approx(
            STARTS, rel=0.1
        )
    fit = finished(survey_fit.fitted(session))
    (spread,) = fit.session.uncertainty.ranges
    assert fit.session.seascape.harvest == pytest.approx(truth, rel=0.12) and spread.low < truth < spread.high
    assert standing in fit.sentences[0] and "protection as given" in fit.sentences[1]
    assert fit.session.seascape.harvest_basis == "surveys"
    assert "no test of the model" in "".join(evidence(fit.session).cautions())
    assert fit.session.changed("seascape.harvest", 0.5).seascape.harvest_basis == "given"


def test_a_harvest_from_lengths_is_kept_and_the_protection_can_be_fitted():
    session = surveyed(sea(harvest_basis="lengths"), as_if(protection=0.5))
    assert finished(survey_fit.fitted(session)).session == session
    assert finished(survey_fit.fitted(session, "harvest")).session.seascape.harvest < 0.15
    fitted = finished(survey_fit.fitted(session, "protection")).session.seascape
    assert [zone.protection for zone in fitted.reserves] == pytest.approx([0.5] * 4, abs=0.07)
    assert fitted.harvest == 0.2


def fitted_protection(session):
    return finished(survey_fit.fitted(session, "protection"))


def test_a_later_fit_of_the_protection_starts_from_the_stated_one():
    first = fitted_protection(surveyed(sea(protection=0.9), as_if(protection=0.4))).session
    assert first.seascape.reserves[0].protection == pytest.approx(0.4, abs=0.07)
    assert "The protection was fitted" in " ".join(run(first)["seascape"].cautions)
    assert fitted_protection(first).session == first
    better = fitted_protection(surveyed(first, as_if(protection=0.7))).session
    assert better.seascape.reserves[0].protection == pytest.approx(0.7, abs=0.07)
    assert better.changed("seascape.reserves.0.protection", 1).seascape.reserves[0].stated_protection is None


def test_a_protection_that_the_sites_own_would_override_is_not_fitted():
    sites = dict(sea().seascape.sites) | {"protection": [1] + [0] * 13}
    session = surveyed(sea(sites=sites), as_if(protection=0.5))
    fit = fitted_protection(session)
    assert fit.session == session and "have their own" in fit.sentences[1]


def test_the_protection_is_fitted_though_there_is_no_room_for_its_ranges(monkeypatch):
    monkeypatch.setattr(survey_fit, "MOST_RANGES", 3)
    fit = fitted_protection(surveyed(sea(), as_if(protection=0.5)))
    assert fit.session.seascape.reserves[3].protection == pytest.approx(0.5, abs=0.07)
    assert not fit.session.uncertainty.ranges and "too many" in fit.sentences[1]


def test_surveys_are_not_given_to_one_of_two_namesakes():
    session = surveyed(sea(), as_if()).changed("seascape.reserves.0.name", "B")
    found = evidence(session)
    assert [track.reserve for track in found.stocks[0].tracks] == ["C", "D"]
    assert "several reserves here have that name" in " ".join(found.cautions())
    assert evidence(session.changed("seascape.reserves.0.on", False)).stocks[0].tracks[0].group == 1
    twins = evidence(surveyed(sea(stocks=[{"species": session.species}] * 2), as_if()))
    assert not twins.stocks and "several species" in " ".join(twins.cautions())


def test_surveys_stay_with_an_unnamed_reserve_when_another_is_deleted():
    session = surveyed(sea(), ratios := as_if())
    for index in range(4):
        session = session.changed(f"seascape.reserves.{index}.name", "")
    (found,) = evidence(without_reserve(session, 0)).stocks
    assert [track.group for track in found.tracks] == [0, 1, 2]
    assert np.exp([track.log_ratios for track in found.tracks]) == pytest.approx(ratios[1:])


def test_surveys_of_reserves_with_no_date_say_why_they_tell_nothing():
    undated = [dict(zone) | {"since": None} for zone in sea().seascape.reserves]
    assert "first years" in " ".join(evidence(surveyed(sea(reserves=undated), as_if())).cautions())
    assert not list(evidence(surveyed(sea(), as_if())).cautions())


@pytest.mark.parametrize(
    ("ratios", "years", "words"),
    [
        (np.full((4, 1), 3.0), YEARS[-1:], "single year"),
        (np.ones((1, 2)), YEARS[:2], "cannot yet tell"),
        (
            np.exp(np.ones((4, 1)) * 0.06 * (2004 - YEARS)),
            YEARS,
            "no effect of the reserves. Likely causes are poaching",
        ),
        (np.exp(np.ones((4, 1)) * (YEARS - 2004)), YEARS, "gained more than any likely fishing"),
    ],
)
def test_what_cannot_be_fitted_is_left_alone(ratios, years, words):
    session = surveyed(sea(), ratios, years)
    fit = finished(survey_fit.fitted(session))
    assert fit.session == session and words in " ".join(fit.sentences)


def test_a_young_reserve_says_when_surveys_will_tell():
    def standing(count):
        session = surveyed(sea(year=2007), as_if(0.3)[:1, :count], YEARS[:count])
        return run(session)["seascape"].tables["surveys"][0]

    early = standing(2)
    assert early["standing"].text_value == "too early" and 2008 < early["year_of_telling"].value < 2020
    assert standing(16)["standing"].text_value == "in line"


def test_zeros_and_names_that_do_not_match_are_said():
    ratios = as_if()
    ratios[0, 3] = 0
    session = surveyed(sea(), ratios)
    cautions = run(session.changed("seascape.reserves", session.seascape.reserves[:3]))["seascape"].cautions
    assert any(f"{quoted('D')} are not used" in one for one in cautions) and any(
        "In 1 of 64" in one for one in cautions
    )
    (found,) = evidence(session).stocks
    assert np.exp(found.tracks[0].log_ratios[3]) == pytest.approx(ratios[0, ratios[0] > 0].min() / 2)


def test_surveys_follow_a_renamed_reserve_into_the_plot():
    session = surveyed(sea(), ratios := as_if()).changed("seascape.reserves.2.name", "Cape")
    plot = finished(plots.monitored(session.species, session.seascape.changed("monitored", 3)))
    seen = next(series for series in plot.series if series.name == "Surveys")
    assert "Cape" in plot.title and seen.x.tolist() == YEARS.tolist()
    assert seen.y == pytest.approx(ratios[2] / STARTS[2], rel=0.1)
    assert "4 reserves" in finished(plots.monitored(session.species, session.seascape)).title


def test_the_interval_covers_the_truth_though_errors_last_and_are_shared():
    """200 data sets, each with its own harvest, noise, memory and gaps."""
    (found,) = evidence(surveyed(sea(), as_if())).stocks
    tried, values = survey_fit._HARVESTS, np.linspace(0, 0.95, 191)
    curve = scipy.interpolate.PchipInterpolator(tried, [found.expected(YEARS[-1], one) for one in tried])
    random, covered = np.random.default_rng(1), []
    for _ in range(200):
        truth, memory, shared = random.uniform((0.03, 0, 0), (0.4, 0.85, 0.5))
        draws = np.sqrt(1 - shared) * random.normal(size=(4, 66)) + np.sqrt(shared) * random.normal(size=66)
        noise = scipy.signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], draws)[:, -len(YEARS) :]
        logs = (
            found.expected(YEARS[-1], truth) + random.normal(size=(4, 1)) + random.uniform(0.1, 0.6) * noise
        )
        reserve, year = np.nonzero(random.random(logs.shape) < 0.8)
        seen = Observations(reserve, year, logs[reserve, year], 0.35)
        _, low, high = best_and_interval(values, seen.log_likelihoods(curve(values)[:, reserve, year]))
        covered.append(low <= truth <= high)
    assert 0.85 <= np.mean(covered) <= 0.97


@pytest.mark.parametrize("years", [YEARS[:1] - [2, 1], YEARS[-2:]])
def test_surveys_that_tell_nothing_neither_lower_the_protection_nor_suggest_poaching(years):
    session = surveyed(sea(), np.array([[1, 1.02]]), years)
    fit = finished(survey_fit.fitted(session, "protection"))
    assert fit.session == session and "cannot yet tell" in fit.sentences[1]


def test_what_is_enforced_is_a_share_of_the_stated_protection_of_the_surveyed_reserves():
    session = surveyed(sea(protection=0.8), as_if(protection=0.4)[:3])
    fitted = finished(survey_fit.fitted(session, "protection")).session.seascape
    assert [zone.protection for zone in fitted.reserves] == pytest.approx([0.4, 0.4, 0.4, 0.8], abs=0.07)


def test_a_year_with_none_on_either_side_gives_no_ratio():
    series = {"reserve": "A", "species": "Bass", "years": [2012, 2011, 2010]}
    series |= {"inside": [6, 0, 2], "outside": [2, 0, 1]}
    (track,) = evidence(sea(surveys={"series": [series]})).stocks[0].tracks
    assert track.years.tolist() == [2010, 2012] and np.exp(track.log_ratios) == pytest.approx([2, 3])
