"""The model of one reserve in a current."""

from dataclasses import replace

from engine.models import shared
from engine.models.advection import answer, plots
from engine.models.model import Model, View
from engine.models.single import model as single
from engine.models.single.inputs import ReserveProblem

MODEL = Model(
    title="Advection",
    question="How much longer must a reserve be in a current, and what current washes the species out?",
    answer=answer.answer,
    target=lambda _: shared.length_target("advection", ReserveProblem.of),
    key_results=(
        "persists",
        "critical_length",
        "advised_length",
        "growth_rate",
        "abundance",
        "washout_drift",
    ),
    left=(
        View("profile", "Along the coast", "Population along the coast", plots.profile),
        View("kernel", "Larvae", "How the current bends dispersal", plots.bent_kernel),
        single.MODEL.view("time"),
    ),
    right=(
        View(
            "needed",
            "Length needed",
            "Length needed against drift",
            plots.critical_length_by_drift,
            shortcuts="optional",
        ),
        replace(single.MODEL.view("abundance"), name="by_length", label="By length"),
        View(
            "by_drift", "By drift", "Abundance against drift", plots.abundance_by_drift, shortcuts="optional"
        ),
        View("spread", "Spread", "Speed of spread against drift", plots.spread_by_drift),
        View("lowest", "Lowest r0", "Lowest r0 against drift", plots.lowest_r0_by_drift),
        View("kernels", "Patterns", "Four dispersal patterns compared", plots.mechanisms_compared),
    ),
    assumptions=(
        *single.MODEL.assumptions,
        "The current is the same all along the coast, with no eddies or reversals that bring larvae back.",
    ),
    method="Each generation, adults breed and the current carries their larvae (an integrodifference "
    f"equation). {shared.EIGENVALUE} Spreading speeds come from the moment generating function of the "
    "dispersal pattern. Wash-out is the drift at which the upstream speed is zero.",
    sources=(shared.REIMER,),
)
