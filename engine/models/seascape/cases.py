"""The quick way to a seascape's verdict, for trying many cases."""

import math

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


def affordable_cases(seascape: Seascape) -> int:
    sites = len(sites_of(seascape))
    if is_grid(seascape) and sites > MOST_CELLS_FOR_CASES:
        sites = len(sites_of(coarser(seascape)))
    links = 0
    for source in seascape.larval_sources:
        links += (source.link_count or sites**2) + _LINKS_PER_SITE * sites + _LINKS_PER_STOCK
    years = (seascape.years or 0) if seascape.range else 0
    return int(_LINKS_AFFORDED / links / (1 + years / _YEARS_PER_SOLVE))


def outcome(species: Species, seascape: Seascape) -> Outcome:
    if is_grid(seascape) and len(sites_of(seascape)) > MOST_CELLS_FOR_CASES:
        seascape = coarser(seascape)
    try:
        solution = Solved.of(species, seascape)
        weakest = min(state.biomass.value for state in solution.now)
        if seascape.range and seascape.years is not None:
            weakest = min(weakest, float(Future(solution).biomass[:, -1, WITH].min()))
    except NotSettled:
        return Outcome(math.nan, False)
    return Outcome(weakest, weakest > 0 and weakest >= seascape.floor)
