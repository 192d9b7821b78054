"""The seascape model."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from engine.base.plots import Axis
from engine.models.model import Model, Target, View
from engine.models.seascape.inputs import describing, renumbering
from engine.models.seascape.inputs.future import CHANCE_KEY, RANGE_KEY, SURVEY_ERROR_KEY, YEARS_KEY
from engine.models.seascape.inputs.seascape import MOST_CELLS_FOR_CASES, Seascape
from engine.species.inputs import Species


def _on_first_use(module: str, function: str) -> Callable[..., Any]:
    """A function of this package.

    Its solvers and map code would slow every launch, so they load only then.
    """
    return lambda *given: getattr(import_module(f"{__package__}.{module}"), function)(*given)


_OF_CHANCE = f"{CHANCE_KEY}.", SURVEY_ERROR_KEY
_WEAKEST = Target(
    name="biomass",
    axis=Axis("Biomass of the weakest species", "%"),
    solve=_on_first_use("cases", "outcome"),
    near=_on_first_use("cases", "outcome_near"),
    claim="every species keeps at least {}",
    success="Every species stays above the floor",
    low_is_good=False,
    hopeless="a species dies out",
    ignores=(*_OF_CHANCE, YEARS_KEY, f"{RANGE_KEY}.speed"),
)

_WEAKEST_THEN = replace(
    _WEAKEST,
    name="biomass_at_horizon",
    axis=Axis("Biomass of the weakest species, now or at the horizon", "%"),
    success="Every species stays above the floor, now and at the horizon",
    ignores=_OF_CHANCE,
)
FUTURE = "The years ahead"


def _looks_ahead(seascape: Seascape) -> bool:
    return seascape.years is not None


def _range_moves(seascape: Seascape) -> bool:
    return _looks_ahead(seascape) and seascape.range is not None


def _has_chance(seascape: Seascape) -> bool:
    return seascape.chance is not None


def _has_surveys(seascape: Seascape) -> bool:
    return seascape.surveys is not None


def _each_surveyed(species: Species, seascape: Seascape) -> list[Seascape]:
    """Showing each surveyed species in all its reserves, after the one reserve that was chosen, if any."""
    surveyed = {one.species for one in seascape.surveys.series} if seascape.surveys else ()
    each = [
        seascape.changed("shown", number).changed("monitored", 0)
        for number, name in enumerate(seascape.stock_names(species), 1)
        if name in surveyed
    ]
    return [seascape, *each] if seascape.monitored or not each else each


def _future_view(
    name: str,
    label: str,
    title: str,
    function: str,
    applies: Callable[[Seascape], bool],
    is_map: bool = False,
) -> View:
    compute = _on_first_use("future.maps" if is_map else "future.plots", function)
    return View(name, label, title, compute, applies, "map" if is_map else "plot", uses="map", topic=FUTURE)


def _further_key_results(seascape: Seascape) -> tuple[str, ...]:
    names: tuple[str, ...] = ()
    if _looks_ahead(seascape):
        names += ("biomass_at_horizon", "catch_at_horizon", "catch_dip", "catch_back_year", "half_gain_year")
    if _has_chance(seascape):
        names += ("risk", "risk_no_reserves")
    return names


MODEL = Model(
    title="Seascape",
    question="On this map, how much of each species do the reserves keep, and what happens to the catch?",
    answer=_on_first_use("answer", "answer"),
    target=lambda seascape: _WEAKEST_THEN if _range_moves(seascape) else _WEAKEST,
    key_results=(
        "protected_share",
        "biomass",
        "biomass_no_reserves",
        "catch",
        "catch_no_reserves",
        "growth_rate",
        "persists",
    ),
    further_key_results=_further_key_results,
    compared_rows=("stocks", ("biomass", "catch", "biomass_at_horizon", "risk")),  # a mean would hide a loss
    left=(
        View("map", "Map", "Map", _on_first_use("results.site_maps", "site_map"), kind="map"),
        _future_view(
            "years", "Year by year", "The map, year by year", "year_by_year", _looks_ahead, is_map=True
        ),
        _future_view(
            "local_risk", "Local risk", "The risk at each site", "risk_map", _has_chance, is_map=True
        ),
    ),
    right=(
        View("species", "Species", "Biomass of each species", _on_first_use("results.plots", "by_species")),
        View(
            "harvest",
            "Fishing",
            "Biomass and catch against the share caught",
            _on_first_use("results.plots", "by_harvest"),
            uses="map",
        ),
        _future_view("recovery", "Recovery", "Biomass and catch through time", "recovery", _looks_ahead),
        replace(
            _future_view("monitoring", "Monitoring", "What surveys should find", "monitored", _looks_ahead),
            in_report=_each_surveyed,
        ),
        replace(
            _future_view("surveys", "Surveys", "The surveys against the model", "surveyed", _has_surveys),
            kind="table",
            in_report=lambda _species, _seascape: (),  # it is among the answer's tables
        ),
        _future_view("climate", "Climate", "The reserves under a moving range", "climate", _range_moves),
        _future_view("chance", "Chance", "The fan of random runs", "fan", _has_chance),
        _future_view("risk", "Risk", "The risk against time", "risk", _has_chance),
    ),
    assumptions=(
        "Results are long-run steady states, unless they name a year. They take every reserve as in force. "
        "Through time, a reserve with no date begins in year 0, and the fishing has always been as it is.",
        "Species do not interact. Adults stay within their home range, and only larvae travel further.",
        "Crowding acts on settlers, by the Beverton-Holt curve, and depends on the amount of habitat alone.",
        "The unfished species is taken to live here now, so a current cannot wash it out. No larvae arrive "
        "from beyond the map.",
        "A moving range keeps its width, and changes only where young can settle. Bad years are "
        "independent of each other.",
        "Fishing keeps its pattern, apart from any displacement. Fishers do not gather at the "
        "reserves' edges.",
    ),
    method="Dispersal per recruit: each site's recruits make eggs by their life history and the fishing "
    "there, a connectivity matrix carries the larvae, and crowding limits the settlers. The largest steady "
    "state is found by Newton's method. A site that a reserve's edge cuts is split. Without an ocean "
    "model, the matrix comes from the dispersal pattern and the shortest way by sea. The uncertainty of a "
    f"grid with over {MOST_CELLS_FOR_CASES} cells is worked out on wider cells, with distances rounded "
    "by up to 9%, and is corrected by the difference that those cells make at the inputs as given. "
    "The years ahead follow every age at every site, from the steady state with no reserves. Under "
    "chance, each run has a twin with no reserves and the same random years.",
    sources=("The dispersal-per-recruit model is that of Kaplan, Botsford and Jorgensen (2006).",),
    along_a_coast=False,
    speaks_names=True,
    uses_life=True,
    affordable_cases=_on_first_use("cases", "affordable_cases"),
    differences=_on_first_use("results.differences", "differences"),
    renumbering=renumbering.between,
    showing_as=renumbering.showing_as,
    map_size=describing.value_count,
    asks_for_design=lambda seascape: seascape.design is not None,
    tables=_on_first_use("answer", "tables"),
    notes=lambda seascape: seascape.notes,
    own_species=describing.own_species,
    users_names=describing.users_names,
    seeds=describing.seeds,
)
