"""A step that fails after the verdict marks its own results, and leaves the others as they were."""

import numpy as np
import pytest

from engine import Session, run
from engine.models.seascape import answer as steps
from engine.models.seascape.future.course import Future
from engine.models.seascape.results import reserve_results
from engine.numerics.seascape.fished_state import Fished, Unfished
from engine.numerics.seascape.perron_root import Root
from engine.numerics.tools.settling import NotSettled

X, Y = np.divmod(np.arange(16.0), 4)
SEA = {
    "sites": {"x": X, "y": Y, "cell": 1, "habitat": np.ones(16)},
    "reserves": [{"shape": [[[-0.5, -0.5], [1.5, -0.5], [1.5, 3.5], [-0.5, 3.5]]]}],
    "harvest": 0.3,
    "years": 3,
    "chance": {"recruitment_sd": 0.3, "runs": 20, "seed": 1, "floor": 0.001},
}
RISKS = {"risk", "mean_biomass_at_horizon"}
FAILURES = {
    "catch": (Fished, "catch", {"catch"}),
    "growth": (Fished, "growth", {"growth_rate", "persists"}),
    "collapse": (Unfished, "growth", {"growth_rate_no_reserves", "collapse_harvest"}),
    "best catch": (Unfished, "best_catch", {"catch", "best_harvest", "catch_at_horizon"}),
    "other calibration": (steps, "stocks_at_sea", {"biomass_site"}),
    "coarser grid": (steps, "coarser", set()),
    "opening": (reserve_results, "pieces_of", {"biomass_loss"}),
    "marginals": (Fished, "marginal_biomass", {"marginal_biomass"}),
    "years ahead": (Future, "biomass", {"biomass_at_horizon", "catch_at_horizon"}),
    "random runs": (Future, "ensemble", RISKS),
}
WITH_KNOCK_ONS = {"catch", "collapse", "best catch", "years ahead"}


def fail(*_arguments, **_options):
    raise NotSettled


def answer(**changes):
    return run(Session.from_dict({"seascape": SEA | changes}))["seascape"]


def all_results(found):
    return (
        found.results
        | found.tables["sites"][0]
        | {"biomass_loss": found.tables["reserves"][0]["biomass_loss"]}
    )


@pytest.mark.parametrize("step", FAILURES)
def test_only_what_failed_is_unknown(step, monkeypatch):
    owner, name, lost = FAILURES[step]
    harvest = 0.3 + list(FAILURES).index(step) / 100  # so that nothing is remembered
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, fail if owner in (steps, reserve_results) else property(fail))
        found = answer(harvest=harvest)
    whole = answer(harvest=harvest)
    assert (found.verdict, found.headline) == (whole.verdict, whole.headline)
    results, expected = all_results(found), all_results(whole)
    unknown = {key for key, one in results.items() if one.value is None and not one.converged}
    assert lost <= unknown
    assert step in WITH_KNOCK_ONS or {key.removesuffix("_no_reserves") for key in unknown} == lost
    assert all(results[key].note for key in unknown - {"persists"})
    assert {"biomass", "marginal_biomass", "biomass_loss", "biomass_site"} - lost <= results.keys() - unknown
    assert all(results[key].value == expected[key].value for key in results.keys() - unknown)
    assert unknown or any("coarser grid" in caution for caution in found.cautions)
    assert ("catch is" in found.detail) == ("catch" not in unknown)


def test_no_tick_is_given_for_a_moving_range_that_could_not_be_followed(monkeypatch):
    moving = {"range": {"south": -9, "north": 9, "speed": 0.1}, "harvest": 0.05}
    assert answer(**moving).verdict == "good"
    monkeypatch.setattr(Future, "biomass", property(fail))
    found = answer(**moving)
    assert found.verdict == "unsure" and found["biomass"] > 0.4


def test_a_result_that_fails_only_on_the_coarser_grid_keeps_its_value_but_is_not_converged(monkeypatch):
    catch = Fished.catch.fget
    monkeypatch.setattr(
        Fished, "catch", property(lambda one: catch(one) if len(one.potential) == 16 else fail())
    )
    found = answer(harvest=0.21).results["catch"]
    assert found.value and not found.converged and "error is unknown" in found.note


def test_a_rough_growth_rate_gives_a_rough_harvest_that_ends_it(monkeypatch):
    monkeypatch.setattr(Unfished, "growth", property(lambda _: Root(4.0, 0.5, np.ones(16) / 16)))
    found = answer(harvest=0.22).results["collapse_harvest"]
    assert found.error > 0.01 and not found.converged
