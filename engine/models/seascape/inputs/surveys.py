"""Surveys inside and outside the reserves. They name their reserve and species, and so outlast edits."""

from typing import Annotated, Self

from pydantic import model_validator

from engine.base.errors import InputError
from engine.base.parameters import Choice, Inputs, Number, Option, Words, at_most
from engine.base.text import quoted
from engine.models.seascape.inputs.sites import SINCE

SURVEYS_KEY = "seascape.surveys"
MOST_SURVEYS = 1500  # reserves times years, for one species: their errors make a full matrix
_MOST_SERIES = 5000
_NAME = Words(label="The name", help="", longest=200, needed=True)
_DENSITY = Number(label="Each density", help="", low=0, high=1e30)
COUNTED = Choice(
    label="The surveys count",
    help="The model is compared with the surveys on the same measure.",
    options=(
        Option("spawning", "Weight of adults", "The spawning biomass."),
        Option("weight", "Weight of all", "Young and old alike."),
        Option("number", "Number", "Young and old alike."),
    ),
)
FROM_LENGTH = Number(
    label="Smallest counted",
    unit="cm",
    help="Smaller animals are left out. It needs the species' full length, L∞.",
    low=0,
    high=1e4,
    optional=True,
    if_empty="all sizes",
)


class SurveySeries(Inputs):
    """One species in one reserve, year by year. Any unit will do if it is the same on both sides."""

    reserve: Annotated[str, _NAME] = ""
    species: Annotated[str, _NAME] = ""
    years: Annotated[tuple[Annotated[int, SINCE], ...], at_most(MOST_SURVEYS)] = ()
    inside: Annotated[tuple[Annotated[float, _DENSITY], ...], at_most(MOST_SURVEYS)] = ()
    outside: Annotated[tuple[Annotated[float, _DENSITY], ...], at_most(MOST_SURVEYS)] = ()

    @model_validator(mode="after")
    def _one_pair_a_year(self) -> Self:
        years = set(self.years) - {None}
        if not 0 < len(years) == len(self.years) == len(self.inside) == len(self.outside):
            raise InputError('Give each year once, with an entry in "inside" and in "outside".', "years")
        return self


class Surveys(Inputs):
    series: Annotated[tuple[SurveySeries, ...], at_most(_MOST_SERIES)] = ()
    counted: Annotated[str, COUNTED] = "spawning"
    from_length: Annotated[float | None, FROM_LENGTH] = None
    # What stands for the outside, if not all the open sea: ids of sites, or names of outlines on the map.
    controls: Annotated[tuple[Annotated[str, _NAME], ...], at_most(_MOST_SERIES)] = ()

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        reserves: dict[str, dict[str, int]] = {}
        for one in self.series:
            known = reserves.setdefault(one.species, {})
            if one.reserve in known:
                raise InputError(
                    f"{quoted(one.species)} in {quoted(one.reserve)} is there twice. Join the two.", "series"
                )
            known[one.reserve] = len(one.years)
        for species, counts in reserves.items():
            if sum(counts.values()) > MOST_SURVEYS:
                raise InputError(
                    f"{quoted(species)} has over {MOST_SURVEYS} surveys. Keep fewer reserves or years.",
                    "series",
                )
        return self

    def after_renaming(self, old: str, new: str) -> "Surveys":
        """Of a reserve. If the new name has surveys already, they are left as they are."""
        if any(one.reserve == new for one in self.series):
            return self
        series = (one.changed("reserve", new) if one.reserve == old else one for one in self.series)
        controls = (new if name == old else name for name in self.controls)
        return self.model_copy(update={"series": tuple(series), "controls": tuple(controls)})
