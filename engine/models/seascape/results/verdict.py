"""A seascape's answer in words, and the cautions against what would mislead a manager."""

from collections.abc import Iterator

import numpy as np

from engine.base.results import Verdict
from engine.base.text import exact, listed, number, number_beside, percent
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import CALIBRATION, Seascape
from engine.models.seascape.solving.larvae import ByDistance
from engine.models.seascape.solving.stocks import Solved, StockAtSea, stocks_at_sea
from engine.species.inputs import Species

NEARLY_EMPTY = 0.1  # of a full site
_MUCH_OF_THE_HABITAT = 0.2
_TRIPLED = 3
_FELT_HOME_RANGE = 0.05  # of a cell: a smaller home range lets too few cross an edge to matter
_FELT_SMOOTHING = 0.01  # of the distance between neighbouring sites
_SAME_STORY = 0.1  # two biomasses that differ by less, and earn one verdict, tell the same story
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def rough_percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else percent(share)


def rating(biomass: float, seascape: Seascape) -> Verdict:
    if biomass < seascape.floor or biomass == 0:
        return "bad"
    return "good" if biomass >= seascape.goal else "unsure"


def count_in_words(count: int) -> str:
    return _COUNTS[count - 1] if count <= len(_COUNTS) else str(count)


def weakest(solution: Solved) -> int:
    return int(np.argmin([state.biomass.value for state in solution.now]))


def headline(solution: Solved) -> tuple[Verdict, str]:
    seascape = solution.seascape
    ratings = [rating(state.biomass.value, seascape) for state in solution.now]
    verdict = ratings[weakest(solution)]
    level = percent(seascape.floor if verdict == "bad" else seascape.goal)
    if len(ratings) == 1:
        name = solution.stocks[0].name
        return verdict, {
            "bad": f"{name} stays under {level} of its unfished biomass."
            if solution.now[0].biomass.value
            else f"{name} dies out.",
            "unsure": f"{name} persists, but short of the goal of {level}.",
            "good": f"{name} keeps over {level} of its unfished biomass.",
        }[verdict]
    if verdict == "good":
        return verdict, f"Every species keeps over {level} of its unfished biomass."
    failing = ratings.count(verdict)
    subject = f"{count_in_words(failing).capitalize()} of {count_in_words(len(ratings))} species"
    if failing == len(ratings):
        subject = "Both species" if failing == 2 else f"All {count_in_words(failing)} species"
    if verdict == "bad":
        return verdict, f"{subject} {'stays' if failing == 1 else 'stay'} under {level} of unfished biomass."
    return verdict, f"{subject} {'falls' if failing == 1 else 'fall'} short of the goal of {level}."


def detail(solution: Solved, protected_share: float, catches: tuple[float, float] | None) -> str:
    """`catches` are with the reserves and without, once they are known."""
    index = weakest(solution)
    now, no_reserves = (
        rough_percent(states[index].biomass.value) for states in (solution.now, solution.no_reserves)
    )
    for level in (solution.seascape.floor, solution.seascape.goal):
        kept = solution.now[index].biomass.value
        if kept < level and now == percent(level):  # rounding up would contradict the headline
            now = f"{number_beside(100 * kept, 100 * level)}%"
    subject = "The species" if len(solution.stocks) == 1 else f"The weakest, {solution.stocks[index].name},"
    survives = solution.now[index].biomass.value > 0
    own_shares = [_protected_share_of(stock, solution) for stock in solution.stocks]
    is_protected = bool(protected_share) or any(own_shares)
    if not is_protected:
        fate = f"keeps {now} of its unfished biomass" if survives else "dies out"
        sentences = [f"No habitat is protected. {subject} {fate}."]
    else:
        fate = f"keeps {now} of its unfished biomass, against {no_reserves} with no reserves"
        if not survives and not solution.no_reserves[index].biomass.value:
            fate = "dies out, with them or without"
        sentences = [_what_is_protected(solution, protected_share, own_shares), f"{subject} {fate}."]
    if catches:
        catch, catch_bare = map(rough_percent, catches)
        which = "The catch" if len(solution.stocks) == 1 else "The mean catch"
        sentences.append(
            f"{which} is {catch} of the best" + (f", against {catch_bare}." if is_protected else ".")
        )
    return " ".join(sentences)


def _protected_share_of(stock: StockAtSea, solution: Solved) -> float:
    pieces, habitat = stock.own_pieces(solution.pieces), stock.unfished.sites.habitat
    return float(habitat[pieces.site] * pieces.share @ pieces.protection / habitat.sum())


def _what_is_protected(solution: Solved, protected_share: float, own_shares: list[float]) -> str:
    """`protected_share` is of the sites' own habitat, which need not be any stock's."""
    if not any(stock.habitat for stock in solution.seascape.stocks):
        return f"Reserves protect {rough_percent(protected_share)} of the habitat."
    least, most = rough_percent(min(own_shares)), rough_percent(max(own_shares))
    span = least if least == most else f"from {least} to {most}"
    return f"Reserves protect {span} of {'each' if len(own_shares) > 1 else 'the'} species' habitat."


def nearly_empty_share(stock: StockAtSea) -> float:
    """Of its habitat, with no fishing."""
    habitat = stock.unfished.sites.habitat
    return float(habitat[stock.unfished.state.recruits < NEARLY_EMPTY].sum() / habitat.sum())


def calibration_to_start_on(species: Species, seascape: Seascape) -> tuple[str, str]:
    """For a new map, and a sentence on why if that is not the usual one. Raises InputError."""
    stocks = stocks_at_sea(species, seascape.changed("calibration", "seascape").changed("range", None))
    empty = max(map(nearly_empty_share, stocks))
    if empty <= _MUCH_OF_THE_HABITAT:
        return "seascape", ""
    return "site", (
        f"r0 is taken for each site. Taken for the whole sea, it would leave {percent(empty)} of the "
        "habitat nearly empty even with no fishing, since the best-seeded place would set the scale for "
        "all."
    )


def cautions(solution: Solved) -> Iterator[str]:
    seascape, sites = solution.seascape, sites_of(solution.seascape)
    bases = map(seascape.harvest_basis_of, range(len(solution.stocks)))
    if assumed := [
        stock.name for stock, basis in zip(solution.stocks, bases, strict=True) if basis == "assumed"
    ]:
        whose = f" of {listed(assumed, 3)}" if len(assumed) < len(solution.stocks) else ""
        yield f"The share caught{whose} is assumed, not measured, and the answer rests heavily on it."
    if absent := [stock.name for stock in solution.stocks if not stock.unfished.eggs]:
        yield (
            f"{listed(absent)} cannot live here even unfished, so the shares are given as 0. Either r0 is "
            f"too low, {'the range holds too little, ' if seascape.range else ''}or no larvae ever "
            "return to where their ancestors lived."
        )
    if seascape.range and seascape.range.speed and seascape.years is None:
        yield "This is for the range where it is now. Give a number of years ahead, to see it move."
    crowding = max(state.fishing.effort.displacement for state in solution.now)
    if crowding > _TRIPLED:
        yield (
            f"Displaced fishing is {number(crowding, 2)} times as heavy on what stays open. Real fleets "
            "may leave instead."
        )
    if sites.cell:
        yield from _too_coarse(solution, sites.cell)
    if seascape.land and seascape.by_distance:
        yield from _round_land(solution)


def _round_land(solution: Solved) -> Iterator[str]:
    sites = sites_of(solution.seascape)
    layouts = [stock.larvae.layout for stock in solution.stocks if isinstance(stock.larvae, ByDistance)]
    layout = max(layouts, key=lambda one: one.moved_off_land)
    if not sites.cell and (moved := layout.moved_off_land):
        yield (
            "The centre of one site lies on land, and is taken from the nearest sea."
            if moved == 1
            else f"The centres of {moved} sites lie on land, and are taken from the nearest sea."
        )
    if layout.shore_error and layout.shore_error > _FELT_SMOOTHING * layout.spacing:
        yield (
            f"The shore has so many corners that it is smoothed by up to {number(layout.shore_error, 2)} km. "
            "Some short ways round land may be out by over 2%. A smaller region would keep more detail."
        )


def _too_coarse(solution: Solved, cell: float) -> Iterator[str]:
    short = []
    for stock in solution.stocks:
        life = stock.species.life
        if isinstance(stock.larvae, ByDistance) and stock.species.dispersal.distance < cell:
            short.append(f"the dispersal distance of {stock.name}")
        elif life and life.home_range and _FELT_HOME_RANGE * cell < life.home_range < cell:
            short.append(f"the home range of {stock.name}")
    if short:
        yield (
            f"The cells, of {exact(cell)} km, are wider than {listed(short, 3)}. That hides spill-over: "
            "use smaller cells."
        )


def past_collapse(solution: Solved) -> Iterator[str]:
    collapsed = [
        stock.name
        for stock, now, no_reserves in zip(solution.stocks, solution.now, solution.no_reserves, strict=True)
        if now.biomass.value and not no_reserves.biomass.value
    ]
    if collapsed:
        yield (
            f"With no reserves this much fishing would end {listed(collapsed, 3)}, which flatters any "
            "reserve."
        )


def other_calibration(seascape: Seascape, own: float, other: float, calibration: str) -> Iterator[str]:
    """`own` and `other` are the weakest stock's biomass under each."""
    differs = rating(own, seascape) != rating(other, seascape) or abs(own - other) > _SAME_STORY
    if differs and rough_percent(own) != rough_percent(other):
        label = CALIBRATION.option(calibration).label
        yield (
            f'The result rests on the choice "{CALIBRATION.label}", under Advanced. With "{label}", the '
            f"weakest keeps {rough_percent(other)}, not {rough_percent(own)}."
        )
