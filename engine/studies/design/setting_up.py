"""From a session to the problem that the search solves."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.progress import reported
from engine.base.text import listed, number, number_beside, percent
from engine.models.seascape.geometry.geography import chart_of, pieces_of, sites_of
from engine.models.seascape.geometry.moving_range import standing_at
from engine.models.seascape.geometry.site_groups import neighbours
from engine.models.seascape.inputs.design import BUDGET_KEY, Design
from engine.models.seascape.inputs.seascape import CALIBRATION, Seascape
from engine.models.seascape.solving.stocks import Solved
from engine.numerics.compiled.year_records import ConnectivityMatrix
from engine.numerics.seascape.design.problem import Case, DesignProblem
from engine.numerics.seascape.design.response import Response
from engine.numerics.seascape.projection import compiled_connectivity
from engine.settings import Settings
from engine.species.inputs import Species
from engine.studies.cases import varied
from engine.studies.describe import titled
from engine.studies.inputs import Uncertainty
from engine.studies.sampling import RANGES_KEY, spread_over

_MOST_INPUTS_NAMED = 7
DRAWS = 4  # from the ranges. Each is tried under both calibrations, and adds that much to the search's time
_MOST_DRAWS_TRIED = 64


class World(NamedTuple):
    """One way that things may be."""

    species: Species
    seascape: Seascape
    draw: dict[str, float]  # the inputs that were drawn from their ranges

    def in_words(self, numbers: Mapping[str, Number]) -> str:
        calibration = CALIBRATION.option(self.seascape.calibration).label.lower()
        values = (f"{titled(numbers[key])} at {number(value)}" for key, value in self.draw.items())
        return listed([f"growth applied to {calibration}", *values], _MOST_INPUTS_NAMED)


def worlds_of(settings: Settings, uncertainty: Uncertainty) -> list[World]:
    """The session as it is, or those that a robust design must suit. Raises InputError."""
    seascape = settings.seascape
    if not (seascape.design and seascape.design.robust):
        return [World(settings.species, seascape, {})]
    calibrations = ("none",) if seascape.calibration == "none" else ("seascape", "site")
    return [
        World(case.species, case.seascape.changed("calibration", calibration), draw)
        for draw, case in _draws(settings, uncertainty.within(settings, "seascape"))
        for calibration in calibrations
    ]


def _draws(settings: Settings, uncertainty: Uncertainty) -> list[tuple[dict[str, float], Settings]]:
    """Inputs drawn from their ranges, passing over any that contradict each other. Raises InputError."""
    if not (ranges := uncertainty.ranges):
        return [({}, settings)]
    draws, why = [], ""
    _, rows = spread_over(ranges, settings.numbers_of("seascape"), _MOST_DRAWS_TRIED, uncertainty.seed)
    for row in rows.tolist():
        draw = {one.key: value for one, value in zip(ranges, row, strict=True)}
        try:
            draws.append((draw, varied(settings, draw)))
        except InputError as error:
            why = error.problem
        if len(draws) == DRAWS:
            return draws
    raise InputError(f"Too few cases in the ranges under Uncertainty are possible. {why}", RANGES_KEY)


def starting_point(seascape: Seascape, design: Design) -> Seascape:
    """What is protected before any site is chosen."""
    if design.keep_reserves:
        return seascape
    sites = sites_of(seascape).model_copy(update={"protection": None})
    return seascape.model_copy(update={"sites": sites, "reserves": ()})


def _cases(worlds: list[World], design: Design) -> list[Case]:
    """The cases in order: by world, then by range (of year 0, and of the horizon), then by stock."""
    matrices: dict[object, ConnectivityMatrix] = {}  # stocks and worlds often share a matrix
    moves = any(world.seascape.range_moves for world in worlds)  # so that every world has as many cases

    def cases(world: World) -> Iterator[Case]:
        seascape = starting_point(world.seascape, design)
        for year in (0, seascape.years or 0) if moves else (0,):
            solved = Solved.of(world.species, standing_at(seascape, year))
            for index, (stock, today) in enumerate(zip(solved.stocks, solved.now, strict=True)):
                larvae = stock.unfished.sites.larvae
                if larvae not in matrices:
                    matrices[larvae] = compiled_connectivity([larvae.matrix])
                yield Case(Response(today, stock.living, matrices[larvae]), index)

    return [case for world in reported("Setting up the search", worlds, len(worlds)) for case in cases(world)]


def protection_by_site(seascape: Seascape) -> Array:
    """The share of each site's fishing that is removed."""
    pieces = pieces_of(seascape)
    return np.bincount(pieces.site, pieces.share * pieces.protection, len(sites_of(seascape))).clip(0, 1)


def has_habitat(seascape: Seascape) -> np.ndarray:
    """Whether each site has habitat, of its own or for any stock."""
    habitats = [sites_of(seascape).habitat, *(stock.habitat for stock in seascape.stocks)]
    return np.any([habitat.array > 0 for habitat in habitats if habitat], axis=0)


def cost_shares(seascape: Seascape) -> Array:
    """Each site's share of the whole cost. Sites with no habitat are dropped. Raises InputError."""
    costs = sites_of(seascape).column("cost") * has_habitat(seascape)
    if not costs.any():
        raise InputError(
            "No site with habitat has a cost, so a budget means nothing. Give costs.", BUDGET_KEY
        )
    return np.asarray(costs / costs.sum())


def problem_of(
    seascape: Seascape, design: Design, worlds: list[World], any_cost: bool = False
) -> DesignProblem:
    """Raises InputError, as when the budget is already exceeded, unless `any_cost` allows that."""
    sites, lives = sites_of(seascape), has_habitat(seascape)
    costs, protected = cost_shares(seascape), protection_by_site(starting_point(seascape, design))
    locks = np.array(sites.lock or [""] * len(sites))
    pairs = neighbours(chart_of(seascape))
    problem = DesignProblem(
        cases=(),
        cost=costs * (1 - protected),
        spent=float(costs @ protected),
        protected=protected,
        locked_in=locks == "in",
        free=(locks == "") & lives & (protected < 1 - 1e-9),
        pairs=pairs[lives[pairs].all(axis=1)],
        budget=design.budget,
        catch_weight=design.catch_weight,
        floor=design.floor,
        compactness=design.compactness,
    )
    if problem.room < 0 and not any_cost:
        raise InputError(_over_budget(problem), BUDGET_KEY)
    return replace(problem, cases=_cases(worlds, design))


def _over_budget(problem: DesignProblem) -> str:
    causes = [("Today's reserves", "start afresh")] if problem.spent else []
    if problem.cost[problem.locked_in].any():
        causes.append(("the sites locked in" if causes else "The sites locked in", "unlock some"))
    taken = number_beside(100 * problem.cost_of(problem.locked_in), 100 * problem.budget, 2)
    return (
        f"{' and '.join(cause for cause, _ in causes)} already take {taken}%, which is over the budget of "
        f"{percent(problem.budget)}. Raise it, or {' or '.join(cure for _, cure in causes)}."
    )
