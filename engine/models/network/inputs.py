"""The `network` section of a session, and the problem that it poses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import ValidationInfo, field_validator, model_validator

from engine.base.errors import InputError
from engine.base.parameters import Choice, Inputs, Names, Number, Option, Parameter, Stretches
from engine.base.plots import Axis, Table
from engine.base.text import exact
from engine.models.advice import DENSITY_GOAL, USUAL_DENSITY_GOAL
from engine.models.network.names import Entry, Group, carried_over, grouped, mentions
from engine.models.network.stretches import Stretch, merged
from engine.models.scale import Scale
from engine.models.spacing import check_spacing
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import long_run
from engine.numerics.dynamics.outcome import LongRun
from engine.numerics.tools.solver_budgets import FULL, Effort
from engine.species.growth import Recruitment
from engine.species.inputs import DRIFT, GENERATIONS, LONGEST, SHORTEST, START_DENSITY, Species
from engine.species.kernels import Kernel

MOST_STRETCHES = 2000
LONGEST_RESERVE_NAME = 200
_MOST_VARIED = 50  # stretches in a list whose ends can be given ranges
WIDTH_KEY = "network.width"
PERIOD_KEY = "network.period"
COUNT_KEY = "network.trial_count"
HABITAT_KEY = "network.habitat"
RESERVES_KEY = "network.reserves"
NAMES_KEY = "network.reserve_names"

HABITAT = Stretches(
    label="Habitat",
    item="Habitat stretch",
    unit="km",
    help="Where adults can live. Larvae that land elsewhere are lost.",
    most=MOST_STRETCHES,
    furthest=LONGEST,
    optional=True,
    beside="strip",
)
RESERVES = Stretches(
    label="Reserves",
    item="Reserve",
    unit="km",
    help="Where there is no fishing. Only the habitat in them counts.",
    most=MOST_STRETCHES,
    furthest=LONGEST,
    beside="strip",
)
RESERVE_NAMES = Names(
    label="Reserve names",
    help="What to call each reserve. One with no name goes by its number along the coast.",
    most=MOST_STRETCHES,
    longest=LONGEST_RESERVE_NAME,
    beside="strip",
)
_ONLY_FOR = {
    "periodic": ("width", "period", "density_goal"),
    "coast": ("habitat", "reserves", "reserve_names", "trial_length", "trial_count"),
}


class Network(Inputs):
    layout: Annotated[
        str,
        Choice(
            label="Layout",
            help="How the reserves lie along the coast.",
            options=(
                Option(
                    "periodic", "Evenly spaced", "Equal reserves at equal distances, along an endless coast."
                ),
                Option("coast", "My coast", "Your own reserves and habitat, on a coast with two ends."),
            ),
        ),
    ] = "periodic"
    width: Annotated[
        float,
        Number(
            label="Reserve width",
            symbol="w",
            unit="km",
            help="How much coast each reserve covers.",
            low=0,
            high=LONGEST,
            usual=(0.1, 2000),
        ),
    ] = 25.0
    period: Annotated[
        float,
        Number(
            label="Spacing",
            unit="km",
            help="From the centre of one reserve to the centre of the next (the period).",
            low=SHORTEST,
            high=LONGEST,
            usual=(0.1, 2000),
        ),
    ] = 40.0
    habitat: Annotated[tuple[Stretch, ...] | None, HABITAT] = None
    reserves: Annotated[tuple[Stretch, ...], RESERVES] = ()
    reserve_names: Annotated[tuple[str, ...], RESERVE_NAMES] = ()
    outside_harvest: Annotated[
        float,
        Number(
            label="Share caught outside",
            help="The share of adults outside reserves that is caught before breeding: 1 is all, 0.4 is 40%.",
            low=0,
            high=1,
        ),
    ] = 1.0
    drift: Annotated[float, DRIFT] = 0.0
    trial_length: Annotated[
        float | None,
        Number(
            label="Total length to protect",
            unit="km",
            help="How much habitat the evenly spaced reserves share. Leave it empty for as much as now.",
            low=SHORTEST,
            high=LONGEST,
            optional=True,
            if_empty="as now",
            beside="several",
        ),
    ] = None
    trial_count: Annotated[
        int,
        Number(
            label="Number of reserves",
            help="How many evenly spaced reserves to try.",
            low=1,
            high=MOST_STRETCHES,
            whole=True,
            beside="several",
        ),
    ] = 2
    density_goal: Annotated[float, DENSITY_GOAL] = USUAL_DENSITY_GOAL
    start_density: Annotated[float, START_DENSITY] = 0.1
    generations: Annotated[int, GENERATIONS] = 100

    @model_validator(mode="after")
    def _no_coast_by_mistake(self) -> "Network":
        if "layout" not in self.model_fields_set and (self.reserves or self.habitat):
            raise InputError(
                'With reserves or habitat, say which "layout" is meant: "coast" uses them.', "layout"
            )
        return self

    @field_validator("reserve_names")
    @classmethod
    def _one_name_each(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        reserves = info.data.get("reserves")  # absent if they were refused
        if names and reserves is not None and len(names) != len(reserves):
            raise InputError(
                f'The lists differ in length: "reserves" has {len(reserves)} and "reserve_names" has '
                f'{len(names)}. Give one name for each reserve, in the same order, with "" for no name.'
            )
        return names if any(names) else ()

    def changes_with(self, name: str, value: object) -> dict[str, object]:
        if name != "reserves" or not self.reserve_names:
            return {}
        try:
            reserves = RESERVES.check(value) or ()
        except InputError:  # it is raised again, with its key, when the whole is checked
            return {}
        return {"reserve_names": carried_over(self.reserves, self.reserve_names, reserves)}

    def table_with(self, name: str, place: list[str], value: object) -> object:
        if name == "reserve_names" and self.reserves and not self.reserve_names:
            return self.model_copy(update={name: self.names}).table_with(name, place, value)
        return super().table_with(name, place, value)

    def unnamed(self) -> Self:
        return self.model_copy(update={"reserve_names": ()})

    @property
    def names(self) -> tuple[str, ...]:
        """One for each of `reserves`, even if none has a name."""
        return self.reserve_names or ("",) * len(self.reserves)

    @property
    def merged_reserves(self) -> tuple[Group, ...]:
        return grouped(map(Entry, self.reserves, self.names))

    @property
    def is_coast(self) -> bool:
        return self.layout == "coast"

    @property
    def living(self) -> tuple[Stretch, ...]:
        """The habitat. If none is given, it runs from the first reserve to the last."""
        if self.habitat is None and self.reserves:
            return ((min(start for start, _ in self.reserves), max(end for _, end in self.reserves)),)
        return self.habitat or ()

    def declaration(self, name: str) -> Parameter | None:
        unused = _ONLY_FOR["periodic" if self.is_coast else "coast"]
        return None if name in unused else super().declaration(name)

    def cells(self) -> Iterator[tuple[str, Number]]:
        for name, declared in (("reserves", RESERVES), ("habitat", HABITAT)):
            stretches = (self.is_coast and getattr(self, name)) or ()
            if len(stretches) > _MOST_VARIED or stretches != merged(stretches):
                continue  # their numbers would not be those on screen
            groups = (
                self.merged_reserves if stretches and declared is RESERVES else grouped(map(Entry, stretches))
            )
            for index, called in enumerate(mentions(groups, declared.item.lower())):
                for side, end in enumerate(("Start", "End")):
                    yield f"{name}.{index}.{side}", replace(declared.position, label=f"{end} of {called}")

    def tables(self) -> Iterator[Table]:
        if self.is_coast:
            yield _stretches_table("Reserves", self.reserves, self.reserve_names)
            yield _stretches_table("Habitat", self.living)


def _stretches_table(title: str, stretches: Sequence[Stretch], names: Sequence[str] = ()) -> Table:
    headings = Axis("Start", "km").title, Axis("End", "km").title
    ends = tuple((exact(start), exact(end)) for start, end in stretches)
    if not names:
        return Table(title, headings, ends, "")
    rows = tuple((name, *row) for name, row in zip(names, ends, strict=True))
    return Table(title, ("Name", *headings), rows, "")


@dataclass(frozen=True)
class Design:
    """The inputs in the solvers' units."""

    kernel: Kernel
    recruitment: Recruitment
    habitat: Habitat
    start: float
    scale: Scale

    @classmethod
    def of(cls, species: Species, network: Network) -> "Design":
        """Raises InputError if the inputs do not fit each other."""
        dispersal = species.dispersal
        harvest = network.outside_harvest
        scale = Scale.of(species)
        if network.is_coast:
            living = merged(network.living)
            if not living:
                raise InputError("There is no habitat. Add at least one stretch of it.", HABITAT_KEY)
            dispersal.check_length(living[-1][1] - living[0][0], "the length of the coast", HABITAT_KEY)
            habitat = Habitat.coast(living, merged(network.reserves), harvest, scale.distance)
        else:
            check_spacing(dispersal, network.width, network.period, WIDTH_KEY, PERIOD_KEY, explain=True)
            if network.width:
                dispersal.check_length(network.width, "the width (unless it is 0)", WIDTH_KEY)
            habitat = Habitat.periodic(
                network.width / scale.distance, network.period / scale.distance, harvest
            )
        kernel = dispersal.in_current(network.drift, "network.drift")
        return cls(kernel, species.growth.recruitment(), habitat, network.start_density, scale)

    def fate(self, effort: Effort = FULL) -> LongRun:
        return long_run(self.kernel, self.habitat, self.recruitment, self.start, effort)
