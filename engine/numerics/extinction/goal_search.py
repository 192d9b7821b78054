"""The shortest reserve, and the fewest founders, whose risk within the horizon meets a goal."""

import math
from dataclasses import replace
from functools import lru_cache

from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics.extinction.colony import MOST_FOUNDERS, Colony
from engine.numerics.extinction.exact_risk import exact_recursion, exact_risks
from engine.numerics.extinction.risk_curve import RiskCurve, branching_risks, risk_curve
from engine.numerics.persistence.eigenvalue import SEARCH_RANGE
from engine.numerics.tools.roots import increasing_root
from engine.numerics.tools.solver_budgets import FULL

_TRIAL = FULL._replace(year_sequences=4096)  # a search tries about ten lengths
_ACCURACY = 1e-8  # in ln L: finer than the risk, so that the search adds no error
_SHORTEST = -30  # ln L: too short to hold any larvae
_LONGEST = math.log(max(SEARCH_RANGE) / 100)  # the recursion's mesh has fewer cells than an eigenvalue's
_COUNTED_SINGLY = 16  # among so few founders, where they stand can matter more than one more


@lru_cache(maxsize=32)
def goal_length(colony: Colony, goal: float) -> Estimate | None:
    """A root of risk(L) = goal, sought in log odds against ln L. None if an endless reserve fails too."""
    floor = branching_risks(colony, 1.0).final.value
    if floor >= goal:
        return None

    def safety(risk: float) -> float:
        # Unlike `odds_over`, this keeps a risk at or under the floor, where sampling can put it, far
        # from every risk above it.
        return math.log(max(1 - risk, 1e-16)) - math.log(max(risk - floor, 1e-300))

    def excess(log_length: float) -> Estimate:
        trial = replace(colony, length=math.exp(log_length))
        risks = risk_curve(exact_recursion(trial), trial, _TRIAL) if colony.varies else exact_risks(trial)
        risk = risks.final
        level = safety(risk.value)
        # Near either end the odds magnify any error, and a large one would pass for a root.
        error = min(abs(safety(risk.value + risk.error) - level), 1.0)
        return Estimate(level - safety(goal), error)

    guess = math.log(3 + 3 * abs(colony.kernel.drift))  # near a usual critical length
    root = increasing_root(excess, guess, _SHORTEST, _LONGEST, _ACCURACY)
    return root and root.exp()


def goal_founders(risks: RiskCurve, goal: float) -> int | None:
    """By counting, and then by bisection. None if it is over MOST_FOUNDERS."""
    for founders in range(1, _COUNTED_SINGLY + 1):
        if risks.with_founders(founders) <= goal:
            return founders
    too_few = _COUNTED_SINGLY
    enough = 2 * too_few
    while risks.with_founders(enough) > goal:
        if enough == MOST_FOUNDERS:
            return None
        too_few = enough
        enough = min(4 * enough, MOST_FOUNDERS)
    while enough - too_few > 1:
        checkpoint()
        middle = (too_few + enough) // 2
        if risks.with_founders(middle) > goal:
            too_few = middle
        else:
            enough = middle
    return enough
