"""The milestones of a recovery: the dip in the catch, and how soon the reserves' gain arrives."""

from dataclasses import dataclass

import numpy as np

from engine.base import Array
from engine.base.results import Result
from engine.base.text import percent
from engine.models.seascape.future.course import Future
from engine.numerics.seascape.projection import WITH, WITHOUT

_ROUNDING = 1e-9  # a smaller difference between two shares is none
_TRACE = 0.01  # of the greatest catch with no reserves: losing a share of less than this is no dip


def first_year(holds: np.ndarray) -> int | None:
    return int(holds.argmax()) if holds.any() else None


@dataclass(frozen=True, eq=False)
class Recovery:
    """Of one stock, or of the mean of all. Each year is compared with the same year with no reserves."""

    biomass: Array  # [year, design]
    catch: Array
    steady_gain: float | None  # None under a moving range, which never comes to rest
    catch_returns: bool | None  # in the long run
    has_past: bool = False  # some reserves are older than year 0, where these years begin

    @classmethod
    def of(cls, future: Future, stocks: slice) -> "Recovery":
        solution = future.solution
        biomass, catch = future.biomass[stocks].mean(axis=0), future.catch[stocks].mean(axis=0)
        has_past = future.years_past > 0
        if solution.seascape.range_moves:
            return cls(biomass, catch, None, None, has_past)
        pairs = list(zip(solution.now[stocks], solution.no_reserves[stocks], strict=True))
        gain = np.mean([now.biomass.value - no_reserves.biomass.value for now, no_reserves in pairs])
        spill_over = np.mean([now.catch.value - no_reserves.catch.value for now, no_reserves in pairs])
        return cls(biomass, catch, float(gain), bool(spill_over > 0), has_past)

    @property
    def horizon(self) -> int:
        return len(self.biomass) - 1

    @property
    def _gains(self) -> Array:
        return self.biomass[:, WITH] - self.biomass[:, WITHOUT]

    @property
    def full_gain(self) -> float:
        """That of the long run, or with a moving range the largest up to the horizon."""
        gain = float(self._gains.max()) if self.steady_gain is None else self.steady_gain
        return gain if gain > _ROUNDING else 0.0

    def year_of_gain(self, share: float) -> int | None:
        return first_year(self._gains >= share * self.full_gain) if self.full_gain else None

    @property
    def _shortfalls(self) -> Array:
        """As shares of the catch with no reserves, while that is more than a trace."""
        no_reserves = self.catch[:, WITHOUT]
        matters = no_reserves > _TRACE * no_reserves.max()
        return np.divide(
            no_reserves - self.catch[:, WITH], no_reserves, out=np.zeros(len(no_reserves)), where=matters
        )

    @property
    def dip(self) -> float:
        deepest = float(self._shortfalls.max())
        return deepest if deepest > _ROUNDING else 0.0

    @property
    def dip_year(self) -> int | None:
        return first_year(self._shortfalls >= self.dip - _ROUNDING) if self.dip else None

    @property
    def back_year(self) -> int | None:
        """The first after the deepest in which something is caught, and no less than with no reserves."""
        if self.dip_year is None:
            return None
        catch, no_reserves = self.catch[:, WITH], self.catch[:, WITHOUT]
        is_back = (catch >= (1 - _ROUNDING) * no_reserves) & (catch > 0)
        return first_year(is_back & (np.arange(len(is_back)) > self.dip_year))

    def _why_not_back(self) -> str:
        if not self.dip:
            return f"The catch does not dip{' from year 0 on' if self.has_past else ''}."
        if self.catch_returns is False:
            return "It stays lower, even in the long run."
        return f"It is not back by year {self.horizon}" + (", but it will be." if self.catch_returns else ".")

    def _gain_result(self, label: str, share: float) -> Result:
        year = self.year_of_gain(share)
        note = "Of the largest gain up to the horizon." if self.steady_gain is None else ""
        if year is None:
            note = f"It comes after year {self.horizon}." if self.full_gain else "There is no gain."
        return Result(label, year, note=note)

    def results(self) -> dict[str, Result]:
        no_dip = "" if self.dip else self._why_not_back()
        return {
            "catch_dip": Result("Deepest dip in the catch", self.dip, error=1e-6 * self.dip, as_percent=True),
            "catch_dip_year": Result("Year of that dip", self.dip_year, note=no_dip),
            "catch_back_year": Result(
                "Year in which the catch is back",
                self.back_year,
                note=self._why_not_back() if self.back_year is None else "",
            ),
            "half_gain_year": self._gain_result("Year of half the gain in biomass", 0.5),
            "most_gain_year": self._gain_result("Year of 90% of the gain in biomass", 0.9),
        }

    def in_words(self) -> str:
        return f"{self._catch_in_words()} {self._gain_in_words()}"

    def _catch_in_words(self) -> str:
        if not self.dip:
            return self._why_not_back()
        subject = "From year 0 on, the catch" if self.has_past else "The catch"
        dip = f"{subject} dips by {percent(self.dip)} in year {self.dip_year}"
        if self.back_year is None:
            return f"{dip}. {self._why_not_back()}"
        return f"{dip}, and is back in year {self.back_year}."

    def _gain_in_words(self) -> str:
        half, most = self.year_of_gain(0.5), self.year_of_gain(0.9)
        if not self.full_gain:
            return "The reserves add no biomass."
        if half is None:
            return f"The reserves have not reached half their gain by year {self.horizon}."
        later = f"90% only after year {self.horizon}" if most is None else f"90% in year {most}"
        if self.has_past and half == 0:
            if most == 0:
                return "The reserves already have 90% of their gain in year 0."
            return f"The reserves already have half their gain in year 0, and reach {later}."
        return f"The reserves reach half their gain in year {half}, and {later}."
