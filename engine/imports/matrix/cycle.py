"""The life cycle that an import arrives at, and the reserve length that it needs."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base import Array
from engine.base.text import number
from engine.imports.choices import Imported, Uses
from engine.models.stages.inputs import FERTILITY_KEY
from engine.numerics.stages.growth_rate import critical_length
from engine.numerics.stages.life_cycle import LifeCycle
from engine.species.inputs import Species
from engine.tables.columns import Account


@dataclass(frozen=True, eq=False)
class Cycle:
    """In both matrices, column = from and row = to."""

    names: list[str]
    survival: Array
    fecundity: Array

    def as_inputs(self) -> dict[str, object]:
        return {
            "names": self.names,
            "survival": self.survival.tolist(),
            "fecundity": self.fecundity.tolist(),
            "movement": [0.0] * len(self.names),
        }

    def in_still_water(self, species: Species) -> LifeCycle:
        survival, fecundity = (tuple(map(tuple, one.tolist())) for one in (self.survival, self.fecundity))
        kernel = species.dispersal.in_current(0.0, "stages.drift")
        return LifeCycle(kernel, survival, fecundity, (0.0,) * len(self.names))

    def length_needed(self, species: Species) -> str:
        """In words that follow "the length needed is"."""
        length = critical_length(self.in_still_water(species), "exact")
        if length is None:
            return "beyond any reserve"
        return f"{number(length.value * species.dispersal.distance, 4)} km" if length.value else "0 km"

    def imported(self, species: Species, account: Account, used: Uses, caveats: str) -> Imported:
        growth = float(np.abs(np.linalg.eigvals(self.survival + self.fecundity)).max())
        summary = (
            f"{len(self.names)} stages. With no larvae lost, the population multiplies by "
            f"{number(growth, 4)} a year"
        )
        lifetime = self.in_still_water(species).without_dead_ends().lifetime_offspring
        if math.isfinite(lifetime):
            summary += f", and lifetime offspring is {number(lifetime, 4)}."
        else:
            summary += "."
            account.notes.append(
                "Animals of some stages never die, so any reserve would seem enough. Check them."
            )
        if not self.fecundity.any():
            account.notes.append("No cell is taken as offspring, so nothing would disperse.")
        return Imported(
            summary, {"stages": self.as_inputs(), FERTILITY_KEY: 1.0}, account, used, caveats=caveats
        )
