"""The risk of extinction by each generation, and the mean time to extinction that follows from it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.extinction.colony import Colony, Stream
from engine.numerics.extinction.survival_recursion import NO_RISK, RISK_ROUNDING, Recursion
from engine.numerics.extinction.tally import Z_95
from engine.numerics.tools.parallel import in_order
from engine.numerics.tools.solver_budgets import FULL, Effort

_LANES = 256  # sequences of years in a batch
_FEWEST_BATCHES = 2  # however costly, so that the margin means something
_STORED_BATCHES = 16  # enough to try other numbers of founders on, in little memory
_WORK_PER_SEQUENCE = 6e5  # multiplications. Where a sequence costs more, fewer are sampled


@dataclass(frozen=True, eq=False)
class RiskCurve:
    curve: Array  # [generation], from 0
    margins: Array  # [generation]: 95%, from sampling years, or 0
    recursion: Recursion
    last_survival: Array  # [node, lane]

    @property
    def final(self) -> Estimate:
        error = float(self.margins[-1]) + self.recursion.error + RISK_ROUNDING
        return Estimate(float(self.curve[-1]), error)

    def with_founders(self, founders: int) -> float:
        """The final risk, had there been this many."""
        return float(self.recursion.risk_from(self.last_survival, founders).mean())

    @property
    def mean_time(self) -> Estimate | None:
        """To extinction, among the populations that die out by the horizon T. None if too uncertain.

        Summing by parts, it is T - Σ risk(t) / risk(T), over t < T.
        """
        final = self.final
        if final.value <= max(3 * final.error, 10 * NO_RISK):  # the divisor is lost in its own error
            return None
        horizon = len(self.curve) - 1
        time = horizon - float(self.curve[:-1].sum()) / final.value
        error = (horizon - time) * final.error / final.value
        return Estimate(time, error) if error < time / 2 else None


def risk_curve(recursion: Recursion, colony: Colony, effort: Effort) -> RiskCurve:
    """Run the recursion to the horizon: once, or along sampled sequences of years if they vary.

    It runs backward in time. But years are independent, so a reversed sequence is as likely as the sequence
    itself, and one pass gives the mean risk at every horizon.
    """
    if colony.varies:
        return _sampled_curve(recursion, colony, effort.year_sequences)
    survival = np.ones((recursion.nodes, 1))
    risks = recursion.advance(colony, np.zeros((colony.generations, 1), int), survival)
    curve = np.r_[0, risks.ravel()]
    return RiskCurve(curve, np.zeros_like(curve), recursion, survival)


def _sampled_curve(recursion: Recursion, colony: Colony, sequences: int) -> RiskCurve:
    nodes = recursion.nodes
    steps = colony.generations
    # In multiplications: dispersal, the offspring polynomial, and a logarithm for each probe.
    cost = steps * (nodes * (nodes + 4 * colony.tails.shape[1]) + 150 * min(colony.founders, nodes))
    affordable = int(sequences * _WORK_PER_SEQUENCE / cost)
    batches = max(min(sequences, affordable) // _LANES, _FEWEST_BATCHES)

    def run(batch: int) -> tuple[Array, Array]:
        survival = np.ones((nodes, _LANES))
        years = colony.draw_years(colony.random(Stream.YEARS, batch), (steps, _LANES))
        return recursion.advance(colony, years, survival), survival

    sums = np.zeros(steps + 1)
    squares = np.zeros(steps + 1)
    survivals = []
    for batch, (risks, survival) in enumerate(in_order(run, range(batches))):
        sums[1:] += risks.sum(axis=1)
        squares[1:] += (risks**2).sum(axis=1)
        if batch < _STORED_BATCHES:
            survivals.append(survival)
    count = batches * _LANES
    curve = sums / count
    margins = Z_95 * np.sqrt(np.maximum(squares / count - curve**2, 0) / (count - 1))
    return RiskCurve(curve, margins, recursion, np.hstack(survivals))


@lru_cache(maxsize=32)
def branching_risks(colony: Colony, retention: float) -> RiskCurve:
    """The risks by a branching process with no space, in which a share A of larvae settles inside.

    One line has ended by the next generation with chance d' = G(1 - A(1 - d)), from d = 0, and the risk is
    d^founders (Reimer 2013, equations 3.3.18 and 3.3.29, where F = 1 - A).
    """
    return risk_curve(Recursion.without_space(retention), colony, FULL)
