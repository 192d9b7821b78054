"""The model of drifting larvae and settled adults."""

from engine.models import shared
from engine.models.model import Model, View
from engine.models.stages import answer, plots
from engine.models.stages.inputs import StagesProblem
from engine.species.inputs import R0_KEY

MODEL = Model(
    title="Drifting larvae, settled adults",
    question="How long must a reserve be for a species with several life stages?",
    answer=answer.answer,
    target=lambda _: shared.length_target("stages", StagesProblem.of),
    key_results=(
        "persists",
        "critical_length",
        "advised_length",
        "growth_rate",
        "nonspatial_growth_rate",
        "abundance",
    ),
    unused=(R0_KEY,),
    left=(),
    right=(
        View("profile", "Along the coast", "Each stage along the coast", plots.profile),
        View(
            "by_length",
            "By length",
            "Each stage's abundance against length",
            plots.abundance_by_length,
            shortcuts="optional",
        ),
        View(
            "fecundity",
            "Length needed",
            "Length needed against fecundity",
            plots.critical_length_by_fecundity,
            shortcuts="optional",
        ),
        View("mix", "Stage mix", "Stable stage mix", plots.stable_stages),
        View("elasticities", "What matters", "Elasticities of the growth rate", plots.elasticities),
    ),
    assumptions=(
        shared.LINE,
        "Offspring drift as larvae. Other stages stay put, unless they are given a movement distance.",
        "Crowding lowers fecundity only, by the local density of the breeding stages.",
        shared.ONE_RESERVE,
        "Every year has the same rates and the same current. Bad years and chance are left out.",
        shared.NO_MARGIN,
    ),
    method="Each year the survival matrix T and the fecundity matrix F act at every place, and offspring "
    "disperse. With settled stages the growth rate when rare is the dominant eigenvalue of T + μF, where μ "
    "is that of dispersal over the reserve, from a Galerkin method on a refined mesh. The length needed is "
    "where that rate equals 1.",
    sources=(shared.REIMER,),
    draws_on_life=True,
    users_names=lambda stages: stages.names,
)
