"""The `harvest` section of a session, and the problem that it poses."""

from dataclasses import dataclass, replace
from typing import Annotated

from engine.base.errors import InputError
from engine.base.parameters import Choice, Flag, Inputs, Number, Option
from engine.base.text import number, rounded
from engine.models.scale import Scale
from engine.models.spacing import check_spacing
from engine.numerics.moving_habitat.fishery import Fishery, ReserveRow
from engine.species.inputs import (
    DRIFT,
    GENERATIONS,
    LONGEST,
    SHORTEST,
    START_DENSITY,
    STRONGEST_DRIFT,
    Species,
)

SPEED_KEY = "harvest.speed"
HARVEST_KEY = "harvest.harvest"
RESERVES_KEY = "harvest.reserves"
MAP = Choice(
    label="Map of",
    help="What the colours show.",
    options=(
        Option("biomass", "Biomass", "The mean stock, before the harvest."),
        Option("catch", "Catch", "The mean catch each generation."),
        Option("lowest", "Lowest biomass", "The stock at its worst point over the reserves."),
        Option("synergy", "Synergy (added)", "How much more is lost than the two separate losses added."),
        Option(
            "synergy_multiplied",
            "Synergy (multiplied)",
            "How much more is lost than if the two shares that remain were multiplied.",
        ),
    ),
    beside="map",
)


class Reserves(Inputs):
    width: Annotated[
        float,
        Number(
            label="Reserve width", unit="km", help="How much coast each reserve covers.", low=0, high=LONGEST
        ),
    ] = 10.0
    period: Annotated[
        float,
        Number(
            label="Reserve spacing",
            unit="km",
            help="From the centre of one reserve to the next.",
            low=SHORTEST,
            high=LONGEST,
        ),
    ] = 30.0


def presets(distance: float) -> dict[str, Reserves]:
    """The designs for fisheries and for conservation."""
    sizes = {"Many small": (1 / 3, 1), "Few large": (4, 12)}
    return {
        name: Reserves.model_construct(
            width=rounded(width * distance, 12), period=rounded(period * distance, 12)
        )
        for name, (width, period) in sizes.items()
    }


class Harvest(Inputs):
    length: Annotated[
        float,
        Number(
            label="Habitat length",
            symbol="L",
            unit="km",
            help="The stretch of coast with a suitable climate. Nothing survives outside it.",
            low=SHORTEST,
            high=LONGEST,
        ),
    ] = 100.0
    speed: Annotated[
        float,
        Number(
            label="Climate speed",
            unit="km",
            help="How far the habitat moves each generation, toward the right.",
            low=0,
            high=LONGEST,
            usual=(0, 100),
        ),
    ] = 0.0
    harvest: Annotated[
        float,
        Number(
            label="Harvest",
            symbol="h",
            help="The share of the stock caught each generation: 0.3 is 30%.",
            low=0,
            high=1,
            usual=(0, 1),
        ),
    ] = 0.0
    drift: Annotated[float, DRIFT] = 0.0
    threshold: Annotated[
        float,
        Number(
            label="Threshold",
            unit="per km",
            help="The density that is left unfished: only what is above it is harvested. 0 is no such rule.",
            low=0,
            high=1e15,
        ),
    ] = 0.0
    reserves: Reserves | None = None
    displaced: Annotated[
        bool,
        Flag(
            label="Reserves push fishing outside",
            help="The effort from closed areas moves to the open ones, raising the harvest there.",
        ),
    ] = False
    map: Annotated[str, MAP] = "biomass"
    start_density: Annotated[float, START_DENSITY] = 0.1
    generations: Annotated[int, replace(GENERATIONS, label="Generations in each act", high=500)] = 50


@dataclass(frozen=True)
class HarvestProblem:
    """The inputs in the solvers' units."""

    fishery: Fishery
    scale: Scale

    @classmethod
    def of(cls, species: Species, harvest: Harvest) -> "HarvestProblem":
        """Raises InputError if the inputs do not fit each other."""
        dispersal = species.dispersal
        scale = Scale.of(species)
        dispersal.check_length(harvest.length, "the habitat length", "harvest.length")
        if harvest.speed > STRONGEST_DRIFT * scale.distance:
            raise InputError(
                f"The speed can be at most {STRONGEST_DRIFT} dispersal distances, "
                f"here {number(STRONGEST_DRIFT * scale.distance)} km.",
                SPEED_KEY,
            )
        reserves = None
        if harvest.reserves:
            width, period = harvest.reserves.width, harvest.reserves.period
            check_spacing(dispersal, width, period, f"{RESERVES_KEY}.width", f"{RESERVES_KEY}.period")
            reserves = ReserveRow(width / scale.distance, period / scale.distance) if width else None
        kernel = dispersal.in_current(harvest.drift, "harvest.drift")
        fishery = Fishery(
            kernel,
            species.growth.recruitment(),
            length=harvest.length / scale.distance,
            speed=harvest.speed / scale.distance,
            harvest=harvest.harvest,
            threshold=harvest.threshold / scale.capacity,
            reserves=reserves,
            displaced=harvest.displaced,
            start=harvest.start_density,
        )
        return cls(fishery, scale)
