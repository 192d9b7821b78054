"""What a search has found so far, as plain data. Importing it loads no solver."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.base import Array
from engine.models.seascape.inputs.design import Design
from engine.models.seascape.inputs.seascape import Seascape

Kind = Literal["best", "alternative", "rival", "today", "largest", "random", "stage", "budget", "frontier"]


@dataclass(frozen=True, eq=False)
class Proposal:
    """One design, and what it achieves. Its results are shares."""

    kind: Kind
    name: str
    chosen: np.ndarray  # for each site. Today's reserves choose none
    budget: float  # that it was made for
    catch_weight: float  # likewise
    cost: float
    biomass: Array  # for each stock
    catch: Array
    score: float
    stocks_kept: int
    by_world: Array  # [world, stock, biomass or catch]

    @property
    def key(self) -> str:
        return f"{self.kind} {self.budget} {self.name}"


@dataclass(frozen=True, eq=False)
class Plan:
    seascape: Seascape
    design: Design
    stocks: tuple[str, ...]
    worlds: tuple[str, ...]  # in words. There are several if it allows for doubt
    proposals: tuple[Proposal, ...]  # the best comes first
    starts: int  # of the search, so far
    is_searched: bool = False  # the search for the best has run to its end
    proved_among: int = 0
    frequency: Array | None = None  # with which each site is chosen
    searches: int = 0  # behind that
    order: np.ndarray | None = None  # in which to add the best design's sites
    stages: np.ndarray | None = None  # for each site, from 1, or 0

    @property
    def best(self) -> Proposal:
        return self.proposals[0]

    def of_kind(self, *kinds: Kind) -> list[Proposal]:
        return [one for one in self.proposals if one.kind in kinds]

    def at_the_budget(self, *kinds: Kind) -> list[Proposal]:
        return [one for one in self.of_kind(*kinds) if one.budget == self.design.budget]

    def find(self, key: str) -> Proposal:
        """The proposal with this key, or else the best."""
        return next((one for one in self.proposals if one.key == key), self.best)

    @property
    def for_a_meeting(self) -> list[Proposal]:
        """Ours, any rivals, and the baselines. Of the random designs, the middle one stands for all."""
        randoms = sorted(self.at_the_budget("random"), key=lambda one: one.score)
        return [
            *self.of_kind("best", "alternative"),
            *self.of_kind("rival", "today"),
            *self.at_the_budget("largest"),
            *randoms[len(randoms) // 2 :][:1],
        ]

    def with_years_of(self, design: Design | None) -> "Plan":
        """For a design that differs from its own at most in the years of the stages."""
        return self if design is None or design == self.design else replace(self, design=design)

    def first_years(self, proposal: Proposal) -> Array | None:
        """For each site, or NaN if it is not chosen. A design with no stages begins all at once."""
        if self.design.first_stage_year is None:
            return None
        stages = self.stages if proposal.kind in ("best", "stage") else None
        later = 0 if stages is None else (stages - 1) * self.design.years_between_stages
        return np.where(proposal.chosen, self.design.first_stage_year + later, np.nan)

    def worst_world(self, proposal: Proposal) -> tuple[int, float]:
        """Where its score is lowest, and that score."""
        weight = self.design.catch_weight
        scores = proposal.by_world.mean(axis=1) @ (1 - weight, weight)
        return int(scores.argmin()), float(scores.min())
