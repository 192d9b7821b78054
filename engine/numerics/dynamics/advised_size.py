"""The size of reserve at which the mean long-run density inside it is a given share of the full density.

The full density n∞ is that of an endless protected coast: the long-run mean of n' = f(n). With N(L) the
long-run number of adults inside a reserve of size L, the advised size solves N(L)/L = share·n∞.
"""

import math
from collections.abc import Callable
from functools import lru_cache

from engine.base.results import Estimate
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import long_run, space_free
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.persistence.critical_spacing import critical_width
from engine.numerics.tools.roots import increasing_root, odds_over
from engine.numerics.tools.settling import NotSettled
from engine.numerics.tools.solver_budgets import CLOSE, ROUGH, Effort
from engine.species.growth import Recruitment
from engine.species.kernels import Kernel

LONGEST_ADVISED = 1e5  # dispersal distances: the longest reserve that the models take
_WIDEST_ODDS = 12.0  # the search comes within e^-12 of either end of its span
_UNSOLVED = Estimate(math.nan, math.nan)


def size_with_density(
    density_at: Callable[[float], Estimate],
    full: Estimate,
    share: float,
    *,
    smallest: float,
    largest: float,
    accuracy: float,
    floor: float = 0.0,
    guess: float | None = None,
) -> Estimate | None:
    """Solves density_at(size) = share·full, for a density that rises from `floor` at the size `smallest`.

    The density rises in proportion to size - smallest at first, and nears `full` as 1/size. So its log odds
    are nearly a straight line in those of the size between `smallest` and `largest`, on which Brent's method
    works. The error includes that of the densities, which is large if they are chaotic.

    None if no size up to `largest` is enough, and NaN if a density could not be found.
    """
    span = largest - smallest
    if span <= 0:
        return None

    def size_at(log_odds: float) -> float:
        return smallest + span / (1 + math.exp(-log_odds))

    def excess(log_odds: float) -> Estimate:
        density = density_at(size_at(log_odds))
        if math.isnan(density.value + density.error):
            raise NotSettled
        density = Estimate(density.value, density.error + share * full.error)
        return odds_over(density, share * full.value, floor, full.value)

    if guess is None:
        first = math.log(min(max(smallest, 1) / span, 1) * share / (1 - share))
    else:
        first = math.log((guess - smallest) / (largest - guess))
    lowest = math.log(min(max(smallest, 1) / span, 1)) - _WIDEST_ODDS
    try:
        root = increasing_root(excess, first, lowest, _WIDEST_ODDS, accuracy)
    except NotSettled:
        return _UNSOLVED
    if root is None:
        # With no crossing, the density is on the same side of its goal at every size that was tried.
        return Estimate(smallest, size_at(lowest) - smallest) if excess(first).value > 0 else None
    size = size_at(root.value)
    return Estimate(size, size_at(root.value + root.error) - size)


def full_density(recruitment: Recruitment, start: float) -> Estimate:
    """On an endless protected coast that starts evenly filled. 0 if the population dies out or crashes."""
    return space_free(recruitment, 1.0, start).abundance


def _effort(recruitment: Recruitment) -> Effort:
    """A close mean over cycles or chaos takes a second, and a search needs several."""
    return ROUGH if recruitment.can_cycle else CLOSE


@lru_cache(maxsize=256)
def advised_length(kernel: Kernel, recruitment: Recruitment, start: float, share: float) -> Estimate | None:
    """For one reserve, with nothing surviving outside. None if no length is enough."""
    full = full_density(recruitment, start)
    critical = length_with_eigenvalue(kernel, 1 / recruitment.r0, "exact") if full.value else None
    if critical is None:
        return None
    effort = _effort(recruitment)

    def density_at(length: float) -> Estimate:
        return long_run(kernel, Habitat.reserve(length), recruitment, start, effort).abundance * (1 / length)

    return size_with_density(
        density_at, full, share, smallest=critical.value, largest=LONGEST_ADVISED, accuracy=effort.accuracy
    )


@lru_cache(maxsize=256)
def advised_width(
    kernel: Kernel, period: float, harvest: float, recruitment: Recruitment, start: float, share: float
) -> Estimate | None:
    """For evenly spaced reserves. 0 if even the narrowest is dense enough, and None if no width is.

    Outside, 1 - harvest adults are left for every `harvest` caught, so the catch tells how many live inside.
    """
    full = full_density(recruitment, start)
    critical = critical_width(kernel, period, harvest, recruitment.r0, "exact") if full.value else None
    if critical is None:
        return None
    survival = 1 - harvest
    # A very narrow reserve holds what the fished coast does before the catch.
    floor = space_free(recruitment, survival, start).abundance.value / survival if survival else 0.0
    if floor >= share * full.value:
        return Estimate(0.0)
    effort = _effort(recruitment)
    left_per_caught = survival / harvest

    def density_at(width: float) -> Estimate:
        fate = long_run(kernel, Habitat.periodic(width, period, harvest), recruitment, start, effort)
        inside = fate.abundance.value - left_per_caught * fate.catch.value
        return Estimate(inside, fate.abundance.error + left_per_caught * fate.catch.error) * (1 / width)

    return size_with_density(
        density_at,
        full,
        share,
        smallest=critical.value,
        largest=period,
        accuracy=effort.accuracy,
        floor=floor,
    )
