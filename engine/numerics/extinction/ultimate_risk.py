"""The risk of extinction with no horizon: the limit of the recursion in `survival_recursion`.

It is 1 when E[ln ξ] + ln μ ≤ 0, with ξ a year's mean offspring (Reimer 2013, equation 3.4.18, with the
eigenvalue μ in place of 1 - F). Otherwise, with one type of year, it comes from the positive solution of
p = H(∫ k p), by Newton's method (equation 3.3.20, with space). With several, it is an estimate from
sampled years.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics.dynamics.density_mesh import DensityMesh
from engine.numerics.dynamics.steady_state import Newton
from engine.numerics.extinction.colony import Colony, Stream
from engine.numerics.extinction.exact_risk import exact_recursion
from engine.numerics.extinction.survival_recursion import RISK_ROUNDING, Recursion, RiskOnMesh, refined
from engine.numerics.extinction.tally import Z_95
from engine.numerics.persistence.eigenvalue import reserve_eigenvalue
from engine.numerics.tools.settling import NotSettled, Run, run_until_settled
from engine.numerics.tools.solver_budgets import FULL

_LANES = 1024  # sequences of years: a margin of at most 3 percentage points
_OWN_CHUNK = 10**6  # of the stream of years, beyond any that a risk curve draws
_FIRST_STEPS = 32  # most populations that die out do so early
_SETTLED = 1e-4  # a change that would not show, for risks whose margin is nearly 0
_MOST_WORK = 4e6  # multiplications in each lane of one run: about a second in all
_STILL_TO_COME = 2.5  # times the last change, which covers a risk that settles as slowly as 1/√t


@lru_cache(maxsize=32)
def ultimate_risk(colony: Colony) -> Estimate:
    """NaN if the solver fails."""
    growth_rate = colony.typical_offspring * reserve_eigenvalue(colony.kernel, colony.length).value
    if growth_rate <= 1:
        return Estimate(1.0)
    return _sampled_limit(colony) if colony.varies else _fixed_point(colony)


@dataclass(frozen=True)
class _LineSurvival:
    """H, as a growth law for Newton's method: the chance m = ∫ k p that one larva's line lives is K H(m)."""

    tails: Array
    mass: float

    def offspring(self, n: Array) -> tuple[Array, Array]:
        """Its value and slope. It goes on as a straight line outside 0 to 1, where an iterate may stray."""
        s = np.clip(n, 0, 1)
        series = np.polynomial.Polynomial(self.tails)
        slope = series(1 - s) - s * series.deriv()(1 - s)
        return self.mass * (s * series(1 - s) + slope * (n - s)), self.mass * slope


def _fixed_point(colony: Colony) -> Estimate:
    (tails,) = colony.tails

    def solve(recursion: Recursion, first: DensityMesh) -> RiskOnMesh:
        assert recursion.operator
        law = _LineSurvival(tails, first.table.mass)
        larval = Newton(law, first.depth).solve(recursion.operator, np.ones(recursion.nodes))
        if larval is None:
            raise NotSettled
        value, _ = law.offspring(larval)
        survival = value / law.mass
        return RiskOnMesh(float(recursion.risk_from(survival, colony.founders)), [survival])

    try:
        risk, recursion = refined(colony, FULL, solve)
    except NotSettled:
        return Estimate(math.nan, math.nan)
    return Estimate(risk, recursion.error + RISK_ROUNDING)


def _sampled_limit(colony: Colony) -> Estimate:
    recursion = exact_recursion(colony)
    rng = colony.random(Stream.YEARS, _OWN_CHUNK)
    survival = np.ones((recursion.nodes, _LANES))
    work_per_step = recursion.nodes * (recursion.nodes + 100)

    def advance(steps: int) -> Array:
        """The risk by lane. The recursion ends at the first years, so each late step samples the limit."""
        risks = recursion.advance(colony, colony.draw_years(rng, (steps, _LANES)), survival)
        return risks[steps // 2 :].mean(axis=0)

    def margin(run: Run) -> float:
        return Z_95 * float(run.record.std()) / math.sqrt(_LANES)

    def is_enough(run: Run) -> bool:
        change = float(run.change)
        spent = math.isfinite(change) and run.steps * work_per_step > _MOST_WORK
        return change <= margin(run) / 2 + _SETTLED or spent

    run = run_until_settled(advance, _FIRST_STEPS, is_enough, mean=np.mean)
    return Estimate(float(run.means), margin(run) + _STILL_TO_COME * float(run.change) + recursion.error)
