"""The `advection` section of a session, and the helper that estimates drift."""

from dataclasses import replace
from typing import Annotated

from engine.base.parameters import Inputs, Number
from engine.base.text import rounded
from engine.models.single.inputs import OneReserve
from engine.species.inputs import DRIFT

_KM_A_DAY = 0.864  # at 1 cm/s


class Advection(OneReserve):
    section = "advection"
    drift: Annotated[float, replace(DRIFT, usual=(0, 100))] = 0.0


class Current(Inputs):
    speed: Annotated[
        float,
        Number(
            label="Current speed",
            unit="cm/s",
            help="The mean speed along the coast over the larval season, not the peak. "
            "Negative is to the left.",
            low=-1000,
            high=1000,
        ),
    ] = 1.0
    days: Annotated[
        float,
        Number(
            label="Larval duration",
            unit="days",
            help="How long larvae spend adrift, on average.",
            low=0,
            high=1000,
        ),
    ] = 10.0

    @property
    def drift(self) -> float:
        """In km, to the digits that the two inputs can justify."""
        return rounded(self.speed * _KM_A_DAY * self.days, 6)
