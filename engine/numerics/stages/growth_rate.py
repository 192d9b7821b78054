"""The growth rate when rare of a life cycle in one reserve, and the critical length at which it is 1.

If only larvae move, every stage has the shape of dispersal's dominant eigenfunction, so the rate is ρ(T +
μF). The approximations put S or Ŝ in place of μ, and each moving stage's own (Reimer 2013, section 2.5).
"""

import math
from dataclasses import replace
from functools import lru_cache

from engine.base.results import Estimate
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.persistence.dispersal_success import Method, eigenvalue_by
from engine.numerics.persistence.eigenvalue import SEARCH_RANGE, reserve_eigenvalue
from engine.numerics.stages.life_cycle import (
    RADIUS_ACCURACY,
    REPLACEMENT,
    LifeCycle,
    StageGrowth,
    space_free_growth,
)
from engine.numerics.stages.moving_stages import growth_with_movers, tilted_tables
from engine.numerics.tools.perron import spectral_radius
from engine.numerics.tools.roots import increasing_root, odds_over
from engine.numerics.tools.settling import NotSettled
from engine.numerics.tools.solver_budgets import FULL, Effort

_USUAL_LENGTH = 3  # a first guess, in dispersal distances
_LOWEST_LOG_LENGTH = -40


@lru_cache(maxsize=256)
def growth_rate(cycle: LifeCycle, length: float, method: Method = "exact", effort: Effort = FULL) -> Estimate:
    if cycle.distances and method == "exact":
        return stage_growth(cycle, length, effort).rate
    larvae = eigenvalue_by(method, cycle.kernel, effort)(length)
    movers = [eigenvalue_by(method, cycle.swimming, effort)(length / far).value for far in cycle.distances]
    rate = spectral_radius(cycle.matrix(larvae.value, movers))
    if larvae.value > 1e-3:  # no elasticity exceeds 1
        error = rate * larvae.error / larvae.value
    else:  # with hardly any larvae kept, that bound is useless
        error = spectral_radius(cycle.matrix(larvae.value + larvae.error, movers)) - rate
    return Estimate(rate, abs(error) + RADIUS_ACCURACY * rate)


@lru_cache(maxsize=64)
def stage_growth(cycle: LifeCycle, length: float, effort: Effort = FULL) -> StageGrowth:
    """The exact growth rate, with its stable stages and elasticities."""
    if cycle.distances:
        return growth_with_movers(cycle, length, effort)
    growth = space_free_growth(cycle, reserve_eigenvalue(cycle.kernel, length, effort).value)
    return replace(growth, rate=growth_rate(cycle, length, "exact", effort))


@lru_cache(maxsize=64)
def highest_growth(cycle: LifeCycle) -> float:
    """On an endless coast, but held to one place: a current can make it less than the space-free rate."""
    if not (cycle.kernel.drift and cycle.kernel.light_tailed):
        return spectral_radius(cycle.matrix())
    _, larval, movers = tilted_tables(cycle, SEARCH_RANGE[1])
    return spectral_radius(cycle.matrix(larval.mass if larval else 0.0, [table.mass for table in movers]))


@lru_cache(maxsize=512)
def critical_length(cycle: LifeCycle, method: Method, effort: Effort = FULL) -> Estimate | None:
    """The length at which the growth rate is 1: 0 if any reserve will do, and None if none will.

    If only larvae move, that is where μ = 1/R0, with R0 the lifetime offspring. Otherwise Brent's method
    searches the growth rate itself.
    """
    cycle = cycle.without_dead_ends()
    ceiling = highest_growth(cycle) if method == "exact" else spectral_radius(cycle.matrix())
    if ceiling <= 1 + REPLACEMENT:
        return None
    if cycle.piles_up:
        return Estimate(0.0)
    if not cycle.distances:
        return length_with_eigenvalue(cycle.kernel, 1 / cycle.lifetime_offspring, method, effort)

    def excess(log_length: float) -> Estimate:
        growth = growth_rate(cycle, math.exp(log_length), method, effort)
        if math.isnan(growth.value):
            raise NotSettled
        return odds_over(growth, 1, cycle.lowest_growth, ceiling)

    easier = critical_length(cycle, "s_hat", effort) if method == "exact" else None
    guess = math.log(easier.value if easier else _USUAL_LENGTH)
    try:
        root = increasing_root(
            excess, guess, _LOWEST_LOG_LENGTH, math.log(SEARCH_RANGE[1]), effort.accuracy / 10
        )
    except NotSettled:
        return Estimate(math.nan, math.nan)
    return root and root.exp()
