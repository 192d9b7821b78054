"""The `single` section of a session, and the problem that it poses."""

from dataclasses import dataclass
from typing import Annotated

from engine.base.errors import InputError
from engine.base.parameters import Inputs, Number
from engine.base.results import Estimate
from engine.base.text import number, percent
from engine.numerics.long_run import LongRun, long_run
from engine.numerics.retention import FULL, Method, length_retaining
from engine.species.growth import Law
from engine.species.inputs import DRIFT, LONGEST, SHORTEST, Species
from engine.species.kernels import Kernel

LENGTH_RANGE = (1e-6, 1e5)  # dispersal distances
LENGTH_KEY, DRIFT_KEY = "single.length", "single.drift"


class Single(Inputs):
    length: Annotated[
        float,
        Number(
            label="Reserve length",
            symbol="L",
            unit="km",
            help="How much coast the reserve covers. Nothing survives outside it.",
            low=SHORTEST,
            high=LONGEST,
            usual=(0.1, 2000),
        ),
    ] = 35.0
    drift: Annotated[float, DRIFT] = 0.0
    required_settlement: Annotated[
        float,
        Number(
            label="Required settlement",
            symbol="FNLS",
            help="The share of larvae that a common rule of thumb wants to settle inside: 0.35 is 35%.",
            low=0.001,
            high=0.999,
            advanced=True,
        ),
    ] = 0.35
    retention: Annotated[
        float | None,
        Number(
            label="Measured retention",
            help="If you have measured the share of larvae that settle inside (0 to 1), it replaces S.",
            low=0,
            high=1,
            optional=True,
            advanced=True,
        ),
    ] = None
    start_density: Annotated[
        float,
        Number(
            label="Starting density",
            unit="× K",
            help="How full the reserve is in generation 0, as a share of the capacity.",
            low=1e-6,
            high=10,
            advanced=True,
        ),
    ] = 0.1
    generations: Annotated[
        int,
        Number(
            label="Generations to play",
            help="How long the population is followed on screen. The answer does not depend on it.",
            low=1,
            high=2000,
            whole=True,
            advanced=True,
        ),
    ] = 100

    @property
    def rule_name(self) -> str:
        return f"{percent(self.required_settlement)} settlement rule"


@dataclass(frozen=True)
class Problem:
    """The inputs in the solvers' units: lengths in dispersal distances, densities in capacities."""

    kernel: Kernel
    law: Law
    length: float
    start: float
    distance: float  # km
    capacity: float  # per km

    @classmethod
    def of(cls, species: Species, single: Single) -> "Problem":
        """Raises InputError if the section does not fit the species."""
        distance = species.dispersal.distance
        low, high = (limit * distance for limit in LENGTH_RANGE)
        if not low * (1 - 1e-12) <= single.length <= high * (1 + 1e-12):
            raise InputError(
                f"With a dispersal distance of {number(distance)} km, the reserve length must be "
                f"from {number(low)} to {number(high)} km. Check that both are in km.",
                LENGTH_KEY,
            )
        kernel = species.dispersal.in_current(single.drift, DRIFT_KEY)
        law, capacity = species.growth.law(), species.growth.capacity
        return cls(kernel, law, single.length / distance, single.start_density, distance, capacity)

    @property
    def adults(self) -> float:
        """The number of adults in one unit of the solvers' abundance."""
        return self.distance * self.capacity

    def km_retaining(self, share: float, method: Method, accuracy: float = FULL) -> Estimate | None:
        length = length_retaining(self.kernel, share, method, accuracy)
        return None if length is None else length * self.distance

    def critical_km(self, method: Method, accuracy: float = FULL) -> Estimate | None:
        return self.km_retaining(1 / self.law.r0, method, accuracy) if self.law.r0 > 1 else None

    def fate(self, accuracy: float = FULL) -> LongRun:
        return long_run(self.kernel, self.length, self.law, self.start, accuracy)
