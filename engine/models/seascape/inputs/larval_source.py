"""Where a stock's larvae come from: its own matrix, the seascape's, or else dispersal by distance."""

from typing import NamedTuple

from engine.base.arrays import Links

# Crowding is always Beverton-Holt, and results are shares.
NEVER_USED = ("species.growth.model", "species.growth.capacity")


class LarvalSource(NamedTuple):
    matrices: tuple[Links, ...]  # one, or one for each year, whose mean is the connectivity
    is_own: bool  # rather than shared with the other stocks

    @classmethod
    def of(cls, own: Links | None, shared: Links | None, shared_years: tuple[Links, ...]) -> "LarvalSource":
        matrix = own or shared
        return cls((matrix,) if matrix else shared_years, own is not None)

    @property
    def by_distance(self) -> bool:
        return not self.matrices

    @property
    def has_years(self) -> bool:
        return len(self.matrices) > 1

    @property
    def link_count(self) -> int:
        return sum(len(matrix.shares) for matrix in self.matrices)

    @property
    def unused_species_keys(self) -> tuple[str, ...]:
        """How the keys start of the species' inputs that play no part."""
        return NEVER_USED if self.by_distance else (*NEVER_USED, "species.dispersal.")

    def __str__(self) -> str:
        return "by distance" if self.by_distance else "from an ocean model"
