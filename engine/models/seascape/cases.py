"""The quick way to a seascape's verdict, for trying many cases.

A fine grid's cases are solved on one of wider cells, with each dispersal distance and home range taken to the
nearest rung of a ladder, so that a few matrices serve all the cases. Wider cells change every case by much
the same amount, so that is measured once, at the session's own inputs, and added back (a control variate).
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.models.model import Outcome
from engine.models.seascape.future.course import Future
from engine.models.seascape.geometry.coarser import coarser, is_grid
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import MOST_CELLS_FOR_CASES, Seascape
from engine.models.seascape.solving.stocks import Solved
from engine.numerics.seascape.projection import WITH
from engine.numerics.tools.settling import NotSettled
from engine.species.inputs import Species

_LINKS_AFFORDED = 40e6  # over all the cases that are tried after an edit: a few seconds' work
_LINKS_PER_SITE = 100  # what a site costs a sparse solver, counted as links
_YEARS_PER_SOLVE = 100  # of following the population, that cost as much as its steady state
_LINKS_PER_STOCK = 40_000  # the same, for setting up even the smallest
_ACCURACY = 1e-6
_RUNG = 2**0.25
_NEAR_COLLAPSE = 0.1  # under this biomass the correction fades, so that it revives no species


def affordable_cases(seascape: Seascape) -> int:
    sites = len(sites_of(_for_cases(seascape)))
    links = 0
    for source in seascape.larval_sources:
        links += (source.link_count or sites**2) + _LINKS_PER_SITE * sites + _LINKS_PER_STOCK
    years = (seascape.years or 0) if seascape.range else 0
    return int(_LINKS_AFFORDED / links / (1 + years / _YEARS_PER_SOLVE))


def outcome(species: Species, seascape: Seascape) -> Outcome:
    return _weakest(seascape, lambda: _biomass(species, seascape))


def outcome_near(usual_species: Species, usual: Seascape) -> Callable[[Species, Seascape], Outcome]:
    """For cases that differ from these inputs in their numbers alone."""
    if _for_cases(usual) is usual:
        return outcome

    def corrected(species: Species, seascape: Seascape) -> Array:
        coarse = _for_cases(seascape)
        stocks = tuple(
            stock.model_copy(update={"species": _on_the_ladder(stock.species, own.species)})
            if stock.species and own.species
            else stock
            for stock, own in zip(coarse.stocks, usual.stocks, strict=True)
        )
        rough = _biomass(_on_the_ladder(species, usual_species), coarse.model_copy(update={"stocks": stocks}))
        exact, as_rough = _on_both_grids(usual_species, usual)
        fading = np.minimum(rough / np.clip(as_rough, 1e-9, _NEAR_COLLAPSE), 1)
        fading *= np.clip((1 - rough) / np.maximum(1 - as_rough, 1e-9), 0, 1)  # unfished, the grids agree
        return np.clip(rough + fading * (exact - as_rough), 0, np.maximum(rough, 1))

    return lambda species, seascape: _weakest(seascape, lambda: corrected(species, seascape))


def _for_cases(seascape: Seascape) -> Seascape:
    while is_grid(seascape) and len(sites_of(seascape)) > MOST_CELLS_FOR_CASES:
        seascape = coarser(seascape)
    return seascape


@lru_cache(maxsize=4)
def _on_both_grids(species: Species, seascape: Seascape) -> tuple[Array, Array]:
    return _biomass(species, seascape), _biomass(species, _for_cases(seascape))


def _on_the_ladder(species: Species, usual: Species) -> Species:
    for key in ("dispersal.distance", *(["life.home_range"] if species.life else [])):
        if (length := species.value(key)) and (own := usual.value(key)) and length != own:
            with suppress(InputError):  # the rung may be past the input's limit
                species = species.changed(key, own * _RUNG ** round(math.log(length / own, _RUNG)))
    return species


def _biomass(species: Species, seascape: Seascape) -> Array:
    """Of each stock, and if the range moves, of each at the horizon too. Raises NotSettled."""
    solution = Solved.of(species, seascape)
    now = np.array([replace(state, accuracy=_ACCURACY).biomass.value for state in solution.now])
    if seascape.range and seascape.years is not None:
        return np.r_[now, Future(solution).biomass[:, -1, WITH]]
    return now


def _weakest(seascape: Seascape, biomass: Callable[[], Array]) -> Outcome:
    try:
        weakest = float(biomass().min())
    except NotSettled:
        return Outcome(math.nan, False)
    return Outcome(weakest, weakest > 0 and weakest >= seascape.floor)
