"""Each stock's steady results, and how those of several stocks make the section's."""

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.base.results import Estimate, Result
from engine.models import wording
from engine.models.seascape.results.columns import Results, ResultTable
from engine.models.seascape.solving.stocks import StockAtSea
from engine.numerics.seascape.fished_state import Fished, Unfished
from engine.numerics.tools.settling import NotSettled

ACCURACY = 1e-6
_NOTHING = 1e-9  # a share whose error never matters
_NO_UNFISHED = "There is no unfished population to compare with."
UNKNOWN = Estimate(math.nan, math.nan)
LABELS = {
    "growth_rate": "Growth rate when rare",
    "biomass": "Biomass, of unfished",
    "catch": "Catch, of the best",
}
SPECIES_TABLE = ResultTable(
    "stocks",
    "The species",
    "Species",
    {
        "biomass": "Biomass (%)",
        "biomass_no_reserves": "with no reserves",
        "catch": "Catch (%)",
        "catch_no_reserves": "with no reserves",
        "growth_rate": "Growth rate when rare",
        "growth_rate_no_reserves": "with no reserves",
        "best_harvest": "Share caught for the best catch",
        "collapse_harvest": "Share caught that ends it",
    },
    "Biomass is a share of unfished, and catch a share of the best with no reserves. The last two columns "
    "are for even fishing with no reserves.",
)


def share_result(label: str, share: Estimate, note: str = "") -> Result:
    return replace(Result.of(label, share, "", ACCURACY, note, _NOTHING), as_percent=True)


def _or_unknown(solve: Callable[[], Estimate]) -> Estimate:
    """One result that cannot be found leaves the others standing."""
    try:
        return solve()
    except NotSettled:
        return UNKNOWN


def with_and_without(name: str, stock: StockAtSea, now: Fished, no_reserves: Fished) -> Results:
    """One result with the reserves, and with none."""
    found = {}
    for key, label, state in (
        (name, LABELS[name], now),
        (f"{name}_no_reserves", f"{LABELS[name]}, no reserves", no_reserves),
    ):
        if name == "growth_rate":
            found[key] = wording.rate_result(label, _growth(state), ACCURACY)
        else:
            share = _or_unknown(partial(getattr, state, name))
            found[key] = share_result(label, share, "" if stock.unfished.eggs else _NO_UNFISHED)
    return {key: with_compression(result, stock, name == "growth_rate") for key, result in found.items()}


def with_compression(result: Result, stock: StockAtSea, is_rate: bool = False) -> Result:
    """A compressed matrix errs by the share ε of a site's settlers, which moves a growth rate by as much.

    It moves a steady share B by ε·(B + 1/(r0 - 1)) or less: that is the slope of the Beverton-Holt state.
    """
    if not (error := stock.compression_error) or result.value is None:
        return result
    beside_threshold = 0 if is_rate else 1 / max(stock.species.growth.r0 - 1, 0.01)
    return replace(result, error=(result.error or 0) + error * (result.value + beside_threshold))


def _growth(state: Fished) -> Estimate:
    return _or_unknown(lambda: Estimate(state.growth.value, state.growth.error))


def growth_results(stock: StockAtSea, now: Fished, no_reserves: Fished) -> Results:
    persists = wording.growth_results(_growth(now), ACCURACY)["persists"]
    if stock.species.growth.r0 <= 1:
        persists = replace(persists, value=False, converged=True)
    return with_and_without("growth_rate", stock, now, no_reserves) | {"persists": persists}


def catch_results(stock: StockAtSea, now: Fished, no_reserves: Fished) -> Results:
    best = _or_unknown(lambda: Estimate(stock.unfished.best_catch[0], 1e-5))
    return with_and_without("catch", stock, now, no_reserves) | {
        "best_harvest": Result.of("Share caught for the best catch", best, "", 1, floor=1e-4),
        "collapse_harvest": _collapse(stock.unfished),
    }


def _collapse(unfished: Unfished) -> Result:
    """Its error is the span of the harvests for the least and the greatest growth rate."""
    label = "Share caught that ends it"
    try:
        rate, error, _ = unfished.growth
    except NotSettled:
        return Result.of(label, UNKNOWN, "", 1)
    least, harvest, most = (unfished.harvest_that_ends(one) for one in (rate - error, rate, rate + error))
    if harvest is None:
        return Result(label, None, note="Enough breed before they can be caught.", converged=least is None)
    span = (1 if most is None else most) - (least or 0)
    return Result.of(label, Estimate(harvest, _NOTHING + span), "", ACCURACY, floor=ACCURACY)


def combined(stocks: Sequence[Results], apart_from: Container[str] = ()) -> Results:
    """The lowest growth rates and harvests, whether all persist, and the means of the rest."""
    found = {}
    for name in (name for name in stocks[0] if name != "name" and name not in apart_from):
        results = [one[name] for one in stocks]
        known = [one for one in results if one.value is not None]
        if not all(one.converged or one.value is not None for one in results) or not known:
            found[name] = min((one for one in results if one.value is None), key=lambda one: one.converged)
        elif name.startswith(("biomass", "catch")):
            value = float(np.mean([one.value or 0 for one in results]))
            error = float(np.mean([one.error or 0 for one in results]))
            found[name] = replace(min(results, key=lambda one: one.converged), value=value, error=error)
        else:
            found[name] = min(known, key=lambda one: one.value or 0)
        if len(stocks) > 1:
            kind = (
                "mean" if name.startswith(("biomass", "catch")) else "all" if name == "persists" else "lowest"
            )
            found[name] = replace(found[name], label=f"{found[name].label}, {kind} of the species")
    return found
