"""The steady yield over a grid of reserves and harvest rates on a coast of fixed length, and its peak.

Yield is the harvest rate times the adults where fished (Alqawasmeh and Lutscher 2019, equation 6, doubled).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.base.results import Estimate
from engine.numerics import compiled
from engine.numerics.reaction_diffusion.finite_elements import (
    empty_state,
    fewest_cells,
    half_coast,
    node_count,
)
from engine.numerics.reaction_diffusion.steady_state import steady_adults
from engine.numerics.reaction_diffusion.stock import Stock
from engine.numerics.tools.richardson import extrapolated

LENGTHS = 41  # reserves in steps of 2.5% of the coast
RATES = 40
_RATE_TOLERANCE = 1e-4  # relative: less than a pixel
_PEAKS = 3  # how many of the grid's local maxima are refined
_LOWEST_PEAK = 0.7  # of the highest: refining gains far less than the difference
_BELOW_GRID = 7  # in ln(rate): the search may go a thousand times under the grid's lowest rate
_FINENESS = 3  # of the last climb's cells. How far it moves the peak is the error
# A peak is flat, so the yield must be found to about the square of the tolerance on its place.
_SIMPLEX_LIMITS = {"xatol": 1e-6, "fatol": 1e-10, "maxfev": 600}
_RESOLUTION = 1e-5  # ten times the simplex's own. Nearer a bound than this is on it


class YieldSurface:
    """Yield as a smooth function of the design, which a search needs: it keeps one pair of grids.

    It also continues from its last point, where `steady_adults` starts afresh. The "Yield map" benchmark pays
    for that.
    """

    def __init__(self, stock: Stock, highest: float, fineness: int = 1) -> None:
        self._stock = stock
        extremes = (stock.designed(reserve, highest) for reserve in (0.0, sum(stock.lengths)))
        self._cells = fineness * max(fewest_cells(half_coast(extreme)) for extreme in extremes)
        self._coarse = self._fine = np.zeros((0, 2))

    def __call__(self, reserve: float, harvest: float) -> float:
        checkpoint()
        stock = self._stock.designed(reserve, harvest)
        if stock.lengths.fished == 0:
            return 0.0
        coast = half_coast(stock)
        if len(self._coarse) != node_count(coast, self._cells):
            self._coarse = empty_state(coast, self._cells)
            self._fine = empty_state(coast, 2 * self._cells)
        coarse, fine = compiled.diffusion.outer_adults(coast, self._cells, self._coarse, self._fine)
        return harvest * max(2 * extrapolated(coarse, fine), 0.0)  # on both halves of the coast


def grid_rates(stock: Stock, highest: float) -> Array:
    """From well below the adults' own death rate, since the best rate is seldom far under that."""
    return np.geomspace(min(min(stock.unfished_adults.mortality) / 10, highest / 100), highest, RATES)


@lru_cache(maxsize=2048)
def yields_at(stock: Stock, reserve: float, highest: float) -> Array:
    """For each of the grid's rates. Pass a stock with its own design cleared, so that the cache serves."""
    surface = YieldSurface(stock, highest)
    return np.array([surface(reserve, rate) for rate in grid_rates(stock, highest).tolist()])


class BestRate(NamedTuple):
    catch: float
    harvest: float  # NaN if there is no yield


@dataclass(frozen=True)
class BestDesign:
    catch: Estimate
    reserve: Estimate
    harvest: Estimate


class _Summit(NamedTuple):
    height: float  # over the grid's highest yield
    point: Array  # the reserve's share of the coast, and ln(harvest rate)


@lru_cache(maxsize=2048)
def best_rate(stock: Stock, reserve: float, highest: float) -> BestRate:
    """With this reserve, by Brent's method between the neighbours of the grid's best rate."""
    rates = grid_rates(stock, highest)
    yields = np.nan_to_num(yields_at(stock, reserve, highest))
    if not yields.any():
        return BestRate(0.0, math.nan)
    surface = YieldSurface(stock, highest)
    at = int(np.argmax(yields))
    bounds = rates[at - 1] if at else 0.0, rates[min(at + 1, RATES - 1)]
    best = scipy.optimize.minimize_scalar(
        lambda rate: -surface(reserve, rate), bounds=bounds, options={"xatol": _RATE_TOLERANCE * rates[at]}
    )
    return max(BestRate(-best.fun, best.x), BestRate(yields[at], rates[at]))


@lru_cache(maxsize=64)
def best_design(stock: Stock, highest: float) -> BestDesign | None:
    """None if no design gives any yield.

    Yield has local maxima, so the Nelder-Mead simplex climbs from each of the best few on a grid. It then
    climbs again from the highest summit, with finer cells.
    """
    total = sum(stock.lengths)
    rates = grid_rates(stock, highest)
    shares = np.linspace(0, 1, LENGTHS)
    grid = np.nan_to_num([yields_at(stock, share * total, highest) for share in shares.tolist()])
    peaks = np.argwhere((grid == scipy.ndimage.maximum_filter(grid, 3)) & (grid > _LOWEST_PEAK * grid.max()))
    if not len(peaks):
        return None
    low = math.log(rates[0]) - _BELOW_GRID
    high = math.log(highest)

    def inside(point: Array) -> Array:
        return np.clip(point, [0, low], [1, high])

    def climb(start: Array, steps: Array, fineness: int = 1) -> _Summit:
        surface = YieldSurface(stock, highest, fineness)

        def cost(point: Array) -> float:
            # A slope back from beyond the bounds lets the simplex settle exactly on one.
            share, log_rate = at = inside(point)
            catch = np.nan_to_num(surface(share * total, math.exp(log_rate)))
            return float(np.abs(point - at).sum() - catch / grid.max())

        share, _ = start
        inward = 1 if share < 0.5 else -1
        options = {"initial_simplex": start + np.array([[0, 0], [inward, 0], [0, -1]]) * steps}
        best = scipy.optimize.minimize(cost, start, method="Nelder-Mead", options=options | _SIMPLEX_LIMITS)
        return _Summit(-best.fun, inside(best.x))

    half_steps = np.array([shares[1], math.log(rates[1] / rates[0])]) / 2
    starts = sorted(peaks.tolist(), key=lambda peak: -grid[tuple(peak)])[:_PEAKS]
    summits = (climb(np.array([shares[i], math.log(rates[j])]), half_steps) for i, j in starts)
    rough = max(summits, key=lambda summit: summit.height).point
    fine = climb(rough, half_steps / 20, _FINENESS).point
    share, log_rate = fine
    share_error, rate_error = (np.abs(fine - rough) + _RESOLUTION).tolist()
    if abs(share - round(share)) < _RESOLUTION:
        share = round(share)
    rate = highest if log_rate > high - _RESOLUTION else math.exp(log_rate)
    return BestDesign(
        catch=steady_adults(stock.designed(share * total, rate)).fished * rate,
        reserve=Estimate(float(share), share_error) * total,
        harvest=Estimate(1, rate_error) * rate,
    )
