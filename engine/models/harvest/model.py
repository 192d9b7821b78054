"""The model of fishing in habitat that moves."""

from engine.base.plots import Axis
from engine.models import shared
from engine.models.harvest import answer, curves, maps, story
from engine.models.harvest.inputs import HARVEST_KEY, Harvest, HarvestProblem
from engine.models.model import Model, Outcome, Target, View
from engine.numerics.moving_habitat.growth_rate import critical_harvest, fished_growth
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species


def _outcome(species: Species, harvest: Harvest) -> Outcome:
    fishery = HarvestProblem.of(species, harvest).fishery
    most = critical_harvest(fishery, ROUGH)
    if most and not most.error < 0.01:  # slow patches are the hard ones, and must not drop out of a sample
        most = critical_harvest(fishery)
    bearable = most.value if most and most.error < 0.03 else shared.or_infinite(most)
    return Outcome(bearable, fished_growth(fishery, ROUGH).value > 1)


_HARVEST = Target(
    name="critical_harvest",
    axis=Axis("Harvest that ends it", "%"),
    solve=_outcome,
    claim="the stock can bear a harvest of {}",
    success="It withstands the present harvest",
    low_is_good=False,
    hopeless="the stock fails even unfished",
    unlimited="no harvest ends the stock",
    present=("This fishery", HARVEST_KEY),
)

MODEL = Model(
    title="Harvest and climate",
    question="How much fishing can a stock bear while the climate moves its habitat?",
    answer=answer.answer,
    target=lambda _: _HARVEST,
    key_results=("persists", "critical_harvest", "critical_speed", "biomass", "lowest_biomass", "catch"),
    left=(
        View("pulse", "Along the coast", "The population as its habitat moves", story.pulse),
        View("time", "Over time", "Biomass and catch over time", story.over_time),
        View("by_speed", "By speed", "Biomass against climate speed", curves.biomass_by_speed),
        View("by_harvest", "By harvest", "Biomass against harvest", curves.biomass_by_harvest),
    ),
    right=(
        View("map", "Map", "Mapping speed and harvest", maps.stress_map),
        View(
            "limits", "Limits", "Critical harvest against climate speed", curves.limits, shortcuts="optional"
        ),
        View("dispersal", "Best dispersal", "The dispersal distance that copes best", curves.best_dispersal),
        View(
            "management",
            "Management maps",
            "Mapping each management",
            maps.management_maps,
            kind="facets",
            uses="map",
        ),
        View("table", "Table", "Management compared", maps.management_table, kind="table"),
    ),
    assumptions=(
        shared.LINE,
        shared.SEDENTARY,
        "The habitat keeps its length and moves at a steady speed. Nothing survives outside it.",
        "The species does not adapt, and other species are left out.",
        "Reserves are evenly spaced and fixed to the coast. Bad years and chance are left out.",
    ),
    method="Each generation the stock is fished, breeds and disperses, and its habitat moves on (an "
    f"integrodifference equation). {shared.EIGENVALUE} With reserves or a threshold, the stock is instead "
    "run on two grids until its long-run means settle, to about 0.1%.",
    sources=(shared.FULLER,),
)
