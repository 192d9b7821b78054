"""The `single` section of a session, and the problem that it poses."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from engine.base.parameters import Inputs, Number
from engine.base.results import Estimate
from engine.base.text import percent
from engine.numerics.habitat import Habitat
from engine.numerics.long_run import LongRun, long_run
from engine.numerics.retention import FULL, Method, length_retaining
from engine.species.growth import Law
from engine.species.inputs import DRIFT, GENERATIONS, RESERVE_LENGTH, RETENTION, START_DENSITY, Species
from engine.species.kernels import Kernel


class OneReserve(Inputs):
    """What the sections `single` and `advection` share."""

    section: ClassVar[str]
    length: Annotated[float, RESERVE_LENGTH] = 35.0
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
    start_density: Annotated[float, START_DENSITY] = 0.1
    generations: Annotated[int, GENERATIONS] = 100

    def key(self, name: str) -> str:
        return f"{self.section}.{name}"

    @property
    def measured_retention(self) -> float | None:
        return None

    @property
    def rule_name(self) -> str:
        return f"{percent(self.required_settlement)} settlement rule"


class Single(OneReserve):
    section = "single"
    retention: Annotated[float | None, RETENTION] = None

    @property
    def measured_retention(self) -> float | None:
        return self.retention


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
    def of(cls, species: Species, single: OneReserve) -> "Problem":
        """Raises InputError if the section does not fit the species."""
        distance = species.dispersal.distance
        species.dispersal.check_length(single.length, "the reserve length", single.key("length"))
        kernel = species.dispersal.in_current(single.drift, single.key("drift"))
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
        return long_run(self.kernel, Habitat.reserve(self.length), self.law, self.start, accuracy)
