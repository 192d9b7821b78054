"""The inputs for choosing a design."""

from dataclasses import replace
from typing import Annotated, Self

from engine.base.arrays import Frozen
from engine.base.map_parameters import BySite
from engine.base.parameters import SEED, Flag, Inputs, Number, Parameter, Words, at_most

DESIGN_KEY = "seascape.design"
BUDGET_KEY = "seascape.design.budget"
DESIGN_VIEW = "design"  # the search is no part of the tab's answer, and has a form of its own
STAGE_KEYS = "seascape.design.first_stage_year", "seascape.design.years_between_stages"
MOST_RIVALS = 10
LONGEST_RIVAL_NAME = 60


class Rival(Inputs):
    """A design from elsewhere, such as a Marxan solution, to be scored beside ours."""

    name: Annotated[str, Words(label="The name", help="", longest=LONGEST_RIVAL_NAME, needed=True)] = "Rival"
    chosen: Annotated[Frozen | None, BySite(label="The choice", help="", low=0, high=1)] = None


class Design(Inputs):
    budget: Annotated[
        float,
        Number(
            label="Budget",
            help="The share of the habitat, or of the cost if the sites have one, that may be protected: "
            "0.3 is 30%. Reserves that are kept count towards it.",
            low=0,
            high=1,
            beside=DESIGN_VIEW,
        ),
    ] = 0.3
    catch_weight: Annotated[
        float,
        Number(
            label="Fish or catch",
            help="At 0 the design is for the most biomass, and at 1 for the most catch.",
            low=0,
            high=1,
            beside=DESIGN_VIEW,
        ),
    ] = 0.0
    compactness: Annotated[
        float,
        Number(
            label="Scattered or compact",
            help="At 0 sites are chosen where they do most good. Towards 1 they gather into reserves. It "
            "needs the sites' coordinates.",
            low=0,
            high=1,
            beside=DESIGN_VIEW,
        ),
    ] = 0.0
    keep_reserves: Annotated[
        bool,
        Flag(
            label="Keep today's reserves",
            help="Add to what is protected now. Untick it to start afresh.",
            beside=DESIGN_VIEW,
        ),
    ] = True
    robust: Annotated[
        bool,
        Flag(
            label="Allow for doubt",
            help="Score on the mean over cases from the ranges under Uncertainty, with r0 both for the whole "
            "sea and for each site. It takes longer.",
            beside=DESIGN_VIEW,
        ),
    ] = False
    floor: Annotated[
        float,
        Number(
            label="Minimum to keep",
            help="Before all else, as many species as possible keep this share of their unfished biomass.",
            low=0,
            high=1,
            beside=DESIGN_VIEW,
            advanced=True,
        ),
    ] = 0.1
    seed: Annotated[
        int,
        replace(
            SEED,
            label="Seed of the search",
            help="The same seed always gives the same designs.",
            beside=DESIGN_VIEW,
        ),
    ] = 1
    first_stage_year: Annotated[
        int | None,
        Number(
            label="Year of the first stage",
            help="With a calendar year here, Apply gives each stage's reserves the year of that stage.",
            low=1900,
            high=2400,
            whole=True,
            optional=True,
            beside=DESIGN_VIEW,
        ),
    ] = None
    years_between_stages: Annotated[
        int,
        Number(
            label="Years between stages",
            help="How long after each stage the next begins.",
            low=1,
            high=50,
            whole=True,
            beside=DESIGN_VIEW,
        ),
    ] = 5
    rivals: Annotated[
        tuple[Rival, ...],
        at_most(MOST_RIVALS, f"At most {MOST_RIVALS} designs can be imported. Remove them first."),
    ] = ()

    def declaration(self, name: str) -> Parameter | None:
        is_unused = name == "years_between_stages" and self.first_stage_year is None
        return None if is_unused else super().declaration(name)

    def without_years(self) -> Self:
        """The search does not depend on when its stages begin."""
        return self.model_copy(
            update={"first_stage_year": None, "years_between_stages": Design().years_between_stages}
        )

    def year_of(self, stage: int) -> int | None:
        """Stages count from 1."""
        return self.first_stage_year and self.first_stage_year + (stage - 1) * self.years_between_stages
