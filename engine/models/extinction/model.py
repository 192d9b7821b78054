"""The model of small populations and chance."""

from dataclasses import replace

from engine.base.plots import Axis
from engine.models import shared
from engine.models.extinction import answer, plots
from engine.models.extinction.inputs import Extinction, ExtinctionProblem
from engine.models.model import Model, Outcome, Target, View
from engine.numerics.extinction.exact_risk import exact_risks
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import R0_KEY, Species


def _outcome(species: Species, inputs: Extinction) -> Outcome:
    risk = exact_risks(ExtinctionProblem.of(species, inputs).colony, ROUGH).final.value
    return Outcome(risk, risk <= (inputs.goal or answer.LOW_RISK))


_RISK = Target(
    name="risk",
    axis=Axis("Risk within the horizon", "%"),
    solve=_outcome,
    claim="the risk is at most {}",
    success=f"The risk is at most {answer.LOW_RISK:.0%}",
)
_RISK_WITH_GOAL = replace(_RISK, success="It meets your goal", present=("Your goal", "extinction.goal"))

MODEL = Model(
    title="Stochastic extinction",
    question="How likely is a small population to be lost by chance, and what reserve meets the goal?",
    answer=answer.answer,
    target=lambda inputs: _RISK_WITH_GOAL if inputs.goal else _RISK,
    key_results=("risk", "goal_length", "goal_founders", "growth_rate", "critical_length"),
    unused=(R0_KEY, "species.growth.model", "species.growth.capacity"),
    left=(
        View("trajectories", "Many runs", "Population trajectories", plots.trajectories),
        View("individuals", "One run", "One run's individuals", plots.individuals),
    ),
    right=(
        View("risk", "Risk over time", "Simulating individuals", plots.risk_over_time, shortcuts="optional"),
        View(
            "by_length",
            "By length",
            "Risk against reserve length",
            plots.risk_by_length,
            shortcuts="optional",
        ),
        View("by_founders", "By founders", "Time to extinction against founders", plots.time_by_founders),
        View("sources", "Kinds of luck", "Sources of chance compared", plots.sources_of_chance),
    ),
    assumptions=(
        shared.LINE,
        shared.SEDENTARY,
        shared.ONE_RESERVE,
        "There is no crowding, so this is the risk of failing to become established.",
        "Individuals breed without needing a mate. Each generation's type of year is drawn afresh.",
    ),
    method="A branching process in space. The risk comes from an exact recursion on the chance that a line "
    "founded at each place dies out, averaged over sampled sequences of years if there are several types. "
    "A simulation of individuals checks it. Sampled results have a 95% margin.",
    sources=(shared.REIMER,),
    seeds=lambda extinction: {"extinction": extinction.seed},
)
