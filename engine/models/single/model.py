"""The single-reserve model."""

from engine.models import shared
from engine.models.model import Model, View
from engine.models.single import answer, bifurcations, comparisons, population
from engine.models.single.inputs import ReserveProblem

MODEL = Model(
    title="Single reserve",
    question="How long must one reserve be, and how many adults will it hold?",
    answer=answer.answer,
    target=lambda _: shared.length_target("single", ReserveProblem.of),
    key_results=("persists", "critical_length", "advised_length", "growth_rate", "abundance", "success"),
    left=(
        View(
            "profile",
            "Along the coast",
            "Population along the coast",
            population.profile,
            shortcuts="optional",
        ),
        View(
            "time", "Over time", "Abundance over time", population.abundance_over_time, shortcuts="optional"
        ),
    ),
    right=(
        View(
            "abundance",
            "Abundance",
            "Abundance against reserve length",
            bifurcations.abundance_by_length,
            shortcuts="optional",
        ),
        View("orbit", "Boom and bust", "Cycles and chaos (orbit diagram)", bifurcations.orbit_diagram),
        View(
            "needed",
            "Length needed",
            "Length needed against r0",
            comparisons.critical_length_by_r0,
            shortcuts="optional",
        ),
        View(
            "errors",
            "Shortcuts",
            "Errors of the shortcuts S and Ŝ",
            comparisons.shortcut_errors,
            shortcuts="only",
        ),
        View(
            "kernels",
            "Patterns",
            "All dispersal patterns compared",
            comparisons.kernels_compared,
            shortcuts="optional",
        ),
    ),
    assumptions=(shared.LINE, shared.SEDENTARY, shared.ONE_RESERVE, shared.STEADY, shared.NO_MARGIN),
    method="Each generation, adults breed and their larvae disperse (an integrodifference equation). "
    f"{shared.EIGENVALUE} The length needed is where that product equals 1. The shortcuts S and Ŝ put the "
    "share of larvae that settle inside in place of the eigenvalue.",
    sources=(shared.REIMER,),
)
