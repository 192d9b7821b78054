"""The `single` section of a session, and the problem that it poses."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from engine.base.parameters import Inputs, Number
from engine.base.results import Estimate
from engine.base.text import percent
from engine.models.advice import DENSITY_GOAL, USUAL_DENSITY_GOAL
from engine.models.scale import Scale
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import long_run
from engine.numerics.dynamics.outcome import LongRun
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.persistence.dispersal_success import Method
from engine.numerics.tools.solver_budgets import FULL, Effort
from engine.species.growth import Recruitment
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
    density_goal: Annotated[float, DENSITY_GOAL] = USUAL_DENSITY_GOAL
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
class ReserveProblem:
    """The inputs in the solvers' units."""

    kernel: Kernel
    recruitment: Recruitment
    length: float
    start: float
    scale: Scale

    @classmethod
    def of(cls, species: Species, single: OneReserve) -> "ReserveProblem":
        """Raises InputError if the section does not fit the species."""
        scale = Scale.of(species)
        species.dispersal.check_length(single.length, "the reserve length", single.key("length"))
        kernel = species.dispersal.in_current(single.drift, single.key("drift"))
        recruitment = species.growth.recruitment()
        return cls(kernel, recruitment, single.length / scale.distance, single.start_density, scale)

    def km_with_eigenvalue(self, eigenvalue: float, method: Method, effort: Effort = FULL) -> Estimate | None:
        return self.scale.km(length_with_eigenvalue(self.kernel, eigenvalue, method, effort))

    def critical_km(self, method: Method, effort: Effort = FULL) -> Estimate | None:
        return (
            self.km_with_eigenvalue(1 / self.recruitment.r0, method, effort)
            if self.recruitment.r0 > 1
            else None
        )

    def fate(self, effort: Effort = FULL) -> LongRun:
        return long_run(self.kernel, Habitat.reserve(self.length), self.recruitment, self.start, effort)
