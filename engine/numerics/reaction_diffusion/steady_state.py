"""A swimming stock's steady adults, by Newton's method on ever finer grids, and its growth when rare.

The adults are twice the integrals in Alqawasmeh and Lutscher 2019, equations 7 and 8, which cover half the
coast.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.results import Estimate
from engine.numerics import compiled
from engine.numerics.reaction_diffusion.finite_elements import (
    empty_state,
    fewest_cells,
    grid_limit,
    half_coast,
)
from engine.numerics.reaction_diffusion.stock import Stock
from engine.numerics.tools.solver_budgets import FULL, Effort

HEADLINE = FULL._replace(accuracy=1e-7)  # a tenth of what is promised, since no search builds on it
_ABSOLUTE = 1e-7  # in the exponent, which is relative in the factor: a tenth of what is promised
_RELATIVE = 1e-9  # for exponents so large that rounding would forbid that
_ROUNDING = 1e-11  # of the largest rates, which the elimination loses on a fine grid


class SteadyAdults(NamedTuple):
    reserve: Estimate
    fished: Estimate


@lru_cache(maxsize=4096)
def steady_adults(stock: Stock, effort: Effort = HEADLINE) -> SteadyAdults:
    """0 if the stock dies out, and NaN if the solver fails. Each grid continues from the last."""
    coast = half_coast(stock)
    coarser: Array | None = None

    def on_grid(cells: int) -> Array:
        nonlocal coarser
        state = empty_state(coast, cells)
        if coarser is not None:
            state[::2] = coarser
            state[1::2] = (coarser[1:] + coarser[:-1]) / 2
        coarser = state
        inner, outer = compiled.diffusion.steady(coast, cells, state)
        return 2 * np.array([inner, outer] if stock.lengths.reserve > 0 else [0.0, inner])

    return SteadyAdults(
        *grid_limit(on_grid, fewest_cells(coast), lambda adults: effort.accuracy * np.abs(adults))
    )


@lru_cache(maxsize=1024)
def growth_exponent(stock: Stock) -> Estimate:
    """Per year: the dominant eigenvalue of the equations in `stock`, linearised at u = v = 0."""
    coast = half_coast(stock)

    def on_grid(cells: int) -> Array:
        return np.array([compiled.diffusion.eigenvalue(coast, cells, empty_state(coast, cells))])

    (exponent,) = grid_limit(on_grid, fewest_cells(coast), lambda rate: _ABSOLUTE + _RELATIVE * np.abs(rate))
    largest_rates = max(stock.fecundity) + max(stock.maturation) + abs(exponent.value)
    return Estimate(exponent.value, exponent.error + _ROUNDING * largest_rates)
