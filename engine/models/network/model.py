"""The model of many reserves."""

from engine.base.plots import Axis
from engine.models import shared
from engine.models.model import Model, Outcome, Target, View
from engine.models.network import answer, design_plots, periodic, population, spacing_plots
from engine.models.network.inputs import WIDTH_KEY, Design, Network
from engine.models.sweeps import plotted
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species


def is_coast(network: Network) -> bool:
    return network.is_coast


def _even(network: Network) -> bool:
    return not network.is_coast


def _outcome(species: Species, network: Network) -> Outcome:
    # Reserves wider than their spacing simply protect it all.
    design = Design.of(species, network.model_copy(update={"width": min(network.width, network.period)}))
    growth = habitat_eigenvalue(design.kernel, design.habitat, ROUGH) * design.recruitment.r0
    if network.is_coast:
        return Outcome(plotted(growth), growth.value > 1)
    return Outcome(
        shared.or_infinite(periodic.width_needed(design, network.period, "exact", ROUGH)), growth.value > 1
    )


_WIDTH = Target(
    name="critical_width",
    axis=Axis("Width needed", "km"),
    solve=_outcome,
    claim="a width of {} is enough",
    success="These reserves are enough",
    hopeless="no width is enough",
    present=("These reserves", WIDTH_KEY),
)
_GROWTH = Target(
    name="growth_rate",
    axis=Axis("Growth rate when rare"),
    solve=_outcome,
    claim="the growth rate when rare is at least {}",
    success="The species persists on this coast",
    low_is_good=False,
)

MODEL = Model(
    title="Networks",
    question="How wide and how close must reserves be, and what does each one add?",
    answer=answer.answer,
    target=lambda network: _GROWTH if network.is_coast else _WIDTH,
    key_table="reserves",  # unevenly spaced ones have no critical width or spacing
    key_results=(
        "persists",
        "growth_rate",
        "critical_width",
        "advised_width",
        "critical_period",
        "protected_length",
        "protected_share",
        "abundance",
        "catch",
    ),
    left=(View("profile", "Along the coast", "Population along the coast", population.profile),),
    right=(
        View(
            "by_width",
            "By width",
            "Abundance against reserve width",
            spacing_plots.abundance_by_width,
            _even,
            shortcuts="optional",
        ),
        View(
            "by_spacing",
            "By spacing",
            "Abundance against spacing",
            spacing_plots.abundance_by_spacing,
            _even,
            shortcuts="optional",
        ),
        View(
            "share",
            "Share needed",
            "Share of the coast needed",
            spacing_plots.share_by_spacing,
            _even,
            shortcuts="optional",
        ),
        View(
            "several",
            "Large or small",
            "One large reserve or several small",
            design_plots.large_or_small,
            is_coast,
        ),
        View("species", "Which species", "Which species this design protects", design_plots.species_map),
    ),
    assumptions=(
        shared.LINE,
        shared.SEDENTARY,
        "Outside the reserves a fixed share of adults is caught before breeding. Inside, none is.",
        "The growth rate is set by the strongest cluster of reserves. Other parts of the coast may be empty.",
        shared.STEADY,
        shared.NO_MARGIN,
    ),
    method="Each generation, the adults that are not caught breed and their larvae disperse (an "
    f"integrodifference equation). {shared.EIGENVALUE} For evenly spaced reserves, larvae from all the "
    "others are summed. Reserves that overlap or touch are merged.",
    sources=(shared.REIMER,),
    draws_on_life=True,
    users_names=lambda network: network.reserve_names or (),
)
