"""The model of swimming juveniles and adults."""

from engine.base.plots import Axis
from engine.models import shared
from engine.models.mobile import answer, plots, yields
from engine.models.mobile.inputs import Mobile
from engine.models.model import Model, Outcome, Target, View
from engine.models.sweeps import plotted
from engine.numerics.reaction_diffusion.steady_state import growth_exponent
from engine.species.inputs import Species


def _outcome(_species: Species, mobile: Mobile) -> Outcome:
    stock = mobile.stock()
    return Outcome(plotted(answer.indicators(stock).catch), growth_exponent(stock).value > 0)


_YIELD = Target(
    name="yield",
    axis=Axis("Yield", "units a year"),
    solve=_outcome,
    claim="the yield is at least {}",
    success="The stock persists",
    low_is_good=False,
    hopeless="there is no yield",
)

MODEL = Model(
    title="Swimming juveniles and adults",
    question="For fish that swim in and out of a reserve, which reserve and harvest give the best yield?",
    answer=answer.answer,
    target=lambda _: _YIELD,
    key_results=("persists", "yield", "total_adults", "log_ratio", "best_yield", "best_reserve_length"),
    uses_species=False,
    left=(
        View("profile", "Along the coast", "Juveniles and adults along the coast", plots.profile),
        View("harvest", "By harvest", "Indicators against harvest rate", plots.by_harvest),
        View("mobility", "By mobility", "Indicators against adult mobility", plots.by_mobility),
    ),
    right=(
        View("map", "Yield map", "Mapping the yield", yields.yield_map),
        View("best", "Best by length", "Best yield against reserve length", yields.best_by_length),
        View("responses", "Responses", "The best design under each response", yields.responses, kind="table"),
    ),
    assumptions=(
        "The coast is a straight line with one reserve in the middle.",
        "Juveniles and adults wander at random. There is no larval drift and no current.",
        "Only adults are caught, at one rate everywhere outside the reserve.",
        "Results are for the steady state, in relative units. Bad years and chance are left out.",
    ),
    method="Two reaction-diffusion equations, with a jump in density at the reserve's edge that follows the "
    "fish's preference. They are solved by finite elements, doubling the grid until two extrapolations "
    "agree. The best design is sought on a grid and then refined.",
    sources=(shared.ALQAWASMEH,),
)
