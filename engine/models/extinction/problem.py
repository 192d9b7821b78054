"""The problem that the `extinction` section poses, in the solvers' units."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.base.results import Estimate
from engine.models.extinction.inputs import LENGTH_KEY, Extinction
from engine.models.scale import Scale
from engine.numerics.extinction.colony import Colony
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.persistence.dispersal_success import Method, dispersal_success
from engine.species.inputs import Species


class ShortcutRetentions(NamedTuple):
    """The share of larvae that settle inside, as the models with no space take it."""

    s: float  # S, or the measured retention
    s_hat: float


@dataclass(frozen=True)
class ExtinctionProblem:
    colony: Colony
    scale: Scale
    retentions: ShortcutRetentions

    @classmethod
    def of(cls, species: Species, inputs: Extinction) -> "ExtinctionProblem":
        """Raises InputError if the section does not fit the species."""
        species.dispersal.check_length(inputs.length, "the reserve length", LENGTH_KEY)
        scale = Scale.of(species)
        possible = [year for year in inputs.environments if year.probability]
        total = sum(year.probability for year in possible)
        colony = Colony(
            kernel=species.dispersal.in_current(inputs.drift, "extinction.drift"),
            length=inputs.length / scale.distance,
            founders=inputs.founders,
            generations=inputs.generations,
            chances=tuple(year.probability / total for year in possible),
            tables=tuple(year.offspring for year in possible),
            seed=inputs.seed,
        )
        success = dispersal_success(colony.kernel, colony.length)
        s = success.s.value if inputs.retention is None else inputs.retention
        return cls(colony, scale, ShortcutRetentions(s, success.s_hat.value))

    def critical_km(self, method: Method) -> Estimate | None:
        """Where E[ln ξ] + ln μ = 0 (Reimer 2013, equation 3.4.18, with μ in place of 1 - F)."""
        r0 = self.colony.typical_offspring
        if r0 <= 1:
            return None
        return self.scale.km(length_with_eigenvalue(self.colony.kernel, 1 / r0, method))
