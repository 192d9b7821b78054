"""The inputs for looking ahead: how far, a range that moves, and chance."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

from pydantic import model_validator

from engine.base.errors import InputError
from engine.base.parameters import SEED, Inputs, Number, Parameter
from engine.base.text import exact

YEARS_KEY = "seascape.years"
YEAR_KEY = "seascape.year"
RANGE_KEY = "seascape.range"
CHANCE_KEY = "seascape.chance"
CATASTROPHE_KEY = "seascape.chance.catastrophe"
SURVEY_ERROR_KEY = "seascape.survey_error"
YEARS_IN_A_DECADE = 10
PROTECTED_SITES = "Protected sites"  # those that lie in no named reserve are monitored as one
NOT_IN_SCENARIO = -1  # as `monitored`, where a scenario lacks the reserve. It is never saved

YEAR = Number(
    label="Year 0 is",
    help="The calendar year to look ahead from, usually this one. Reserves with no date begin then.",
    low=0,
    high=9999,
    whole=True,
    setting=True,
)
YEARS = Number(
    label="Years ahead",
    help="How far to look from year 0. Leave it empty for the long run alone.",
    low=0,
    high=1000,
    whole=True,
    optional=True,
)
SURVEY_ERROR = Number(
    label="Survey error",
    symbol="CV",
    help="The standard error of one year's estimate of density, as a share of that density: 0.25 is 25%.",
    low=0.05,
    high=2,
)
_EDGE = Number(
    label="South edge",
    unit="km",
    help="In year 0. Young settle only between the two edges, and adults outside live out their lives.",
    low=-1e7,
    high=1e7,
)
SPEED = Number(
    label="Range moves north by",
    unit="km a year",
    help="The speed of both edges. Negative is to the south.",
    low=-1000,
    high=1000,
)


class MovingRange(Inputs):
    """The edges are in the sites' own terms: km north, or latitudes."""

    south: Annotated[float, _EDGE]
    north: Annotated[float, replace(_EDGE, label="North edge")]
    speed: Annotated[float, SPEED] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _has_both_edges(cls, data: object) -> object:
        if isinstance(data, dict) and data.keys() <= cls.model_fields.keys():
            for name in ("south", "north"):
                if name not in data:
                    raise InputError("This is missing. A range needs a south and a north edge.", name)
        return data

    @model_validator(mode="after")
    def _south_comes_first(self) -> Self:
        if self.south > self.north:
            raise InputError(
                f"The south edge, {exact(self.south)}, is north of the north edge, {exact(self.north)}. "
                "Move one of them.",
                "south",
            )
        return self

    def declarations_in(self, degrees: bool) -> Iterator[tuple[str, Parameter]]:
        for key, declared in self.declarations():
            is_latitude = degrees and key != "speed" and isinstance(declared, Number)
            yield key, replace(declared, unit="°N") if is_latitude else declared


class Catastrophe(Inputs):
    probability: Annotated[
        float,
        Number(
            label="Catastrophe chance",
            help="In any year, of a catastrophe such as bleaching or a spill: 0.1 is one year in ten.",
            low=0,
            high=1,
        ),
    ] = 0.1
    radius: Annotated[
        float,
        Number(
            label="Catastrophe radius",
            unit="km",
            help="It strikes a site at random, and every site whose centre is so near in a straight line.",
            low=0,
            high=1e5,
        ),
    ] = 10.0
    kill: Annotated[
        float,
        Number(
            label="Catastrophe kills",
            help="This share of every age and species, in reserves or not: 0.9 is 90%.",
            low=0,
            high=1,
        ),
    ] = 0.9


class Chance(Inputs):
    recruitment_sd: Annotated[
        float,
        Number(
            label="Uneven recruitment",
            help="The standard deviation of the logarithm of each year's recruits. At 0.6, one year in six "
            "has under half the mean.",
            low=0,
            high=5,
        ),
    ] = 0.0
    catastrophe: Catastrophe | None = None
    floor: Annotated[
        float,
        Number(
            label="Risk threshold",
            help="The risk is the chance of being under this share of the unfished biomass: 0.1 is 10%.",
            low=0,
            high=1,
            advanced=True,
            setting=True,
        ),
    ] = 0.1
    runs: Annotated[
        int,
        Number(
            label="Random runs",
            help="More runs make the risk more exact, and take longer. 1000 give it to within 3 points.",
            low=1,
            high=1_000_000,
            whole=True,
            advanced=True,
            setting=True,
        ),
    ] = 1000
    seed: Annotated[
        int,
        replace(SEED, help="The same seed gives the same years, whatever the reserves are.", setting=True),
    ] = 1
