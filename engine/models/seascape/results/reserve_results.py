"""What each named reserve holds, keeps and gives."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.results import Estimate, Result
from engine.models.seascape.geometry.geography import OPEN, Pieces, area_of, outlines_of, pieces_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.inputs.sites import Zone
from engine.models.seascape.solving.stocks import Solved, StockAtSea
from engine.numerics.seascape.fished_state import Fished

MOST_OPENED = 300  # reserves; with more, solving again without each would take too long
_OPENED_ACCURACY = 1e-5  # a thousandth of a point of biomass
_SHOWN_TO = 1e-4  # these shares are read in a table, not computed with
_OFF = "It is switched off."
_SLIVER = 1e-6  # of a site: less than this is only rounding


class CoveredPieces(NamedTuple):
    piece: np.ndarray  # places among the seascape's pieces
    part: Array  # of each


def _pieces_among(seascape: Seascape, zones: Iterable[Zone]) -> Pieces:
    return pieces_of(seascape.model_copy(update={"reserves": tuple(zones)}))


def ground_of(solved: Solved, place: int) -> CoveredPieces:
    """All that a reserve covers, though a piece counts only for the strictest reserve over it."""
    seascape, pieces = solved.seascape, solved.pieces
    own = np.flatnonzero(pieces.reserve == place)
    first = seascape.reserves[place].model_copy(update={"protection": 1.0})
    alone = _pieces_among(seascape, [first])
    is_near = np.isin(pieces.site, alone.site[alone.reserve != OPEN])
    near = np.flatnonzero(is_near & ~np.isin(pieces.reserve, (OPEN, place)))
    if not len(near) or alone.share[alone.reserve != OPEN].sum() - pieces.share[own].sum() < _SLIVER:
        return CoveredPieces(own, np.ones(len(own)))
    # It shares with each other reserve whatever that one would lose if this one came first.
    others, other = np.unique(pieces.reserve[near], return_inverse=True)
    after = _pieces_among(seascape, [first, *(seascape.reserves[one] for one in others)])
    left = dict(zip(zip(after.reserve - 1, after.site, strict=True), after.share, strict=True))
    lost = pieces.share[near] - [left.get(key, 0.0) for key in zip(other, pieces.site[near], strict=True)]
    shared = near[lost > _SLIVER]
    return CoveredPieces(
        np.r_[own, shared], np.r_[np.ones(len(own)), lost[lost > _SLIVER] / pieces.share[shared]]
    )


def _ratio(amounts: Array, wholes: Array) -> Array:
    return np.divide(amounts, wholes, out=np.full(len(amounts), np.nan), where=wholes > 0)


def _of_stock(solved: Solved, stock: StockAtSea, state: Fished, grounds: list[CoveredPieces]) -> Array:
    """[biomass, larvae that stay or catch supplied, reserve]. NaN where it is a share of nothing."""
    pieces = stock.own_pieces(solved.pieces)
    is_own = np.isin(solved.pieces.site, stock.living)
    among_own = np.cumsum(is_own) - 1
    matrix = stock.unfished.sites.larvae.matrix
    outside = state.by_site(np.where(pieces.reserve == OPEN, state.landings, 0))
    all_arrivals = matrix.T @ state.by_site(state.eggs)
    # Each settler has the same chance to recruit, so a site's catch is owed to its sources in proportion.
    catch_per_egg = matrix @ np.nan_to_num(_ratio(outside, all_arrivals))
    settling_per_egg = matrix @ np.ones(len(outside))
    unfished = state.fishing.habitat * stock.unfished.state.recruits[pieces.site]
    found = []
    for ground in grounds:
        kept = is_own[ground.piece]
        piece, part = among_own[ground.piece[kept]], ground.part[kept]
        site, eggs = pieces.site[piece], part * state.eggs[piece]
        staying = eggs @ (matrix[site][:, site] @ (part * pieces.share[piece])) if len(site) else 0.0
        amounts = np.array([eggs.sum(), staying, eggs @ catch_per_egg[site]])
        found.append(
            _ratio(amounts, np.array([part @ unfished[piece], eggs @ settling_per_egg[site], outside.sum()]))
        )
    return np.array(found).T


def _share(label: str, share: float, why_none: str) -> Result:
    if np.isnan(share):
        return Result(label, None, note=why_none, as_percent=True)
    return Result(label, float(share), error=_SHOWN_TO * abs(share), as_percent=True)


def _area(area: float | None) -> Result:
    if area is None:
        return Result("Area", None, unit="km²", note="The sites have no coordinates or areas.")
    return Result.of("Area", Estimate(area, _SHOWN_TO * area), "km²", 1)


def reserve_rows(solved: Solved) -> list[dict[str, Result]]:
    """Means over the stocks that have any. What is lost by opening each is left for `loss_if_opened`."""
    if not solved.seascape.reserves:
        return []
    grounds = [ground_of(solved, place) for place in range(len(solved.seascape.reserves))]
    pairs = zip(solved.stocks, solved.now, strict=True)
    by_stock = np.array([_of_stock(solved, stock, state, grounds) for stock, state in pairs])
    known = ~np.isnan(by_stock)
    means = np.where(
        known.any(axis=0), np.nansum(by_stock, axis=0) / np.maximum(known.sum(axis=0), 1), np.nan
    )
    rows = []
    will_be_opened = len(solved.seascape.reserves) <= MOST_OPENED
    for place, outline in enumerate(outlines_of(solved.seascape)):
        biomass, staying, supplied = means[:, place]
        why_none = "Nothing lives in it." if outline.on else _OFF
        why_none_stay = "None of its larvae arrive at any site." if biomass > 0 else why_none
        why_no_catch = "Nothing is caught outside the reserves." if outline.on else _OFF
        rows.append(
            {
                "name": Result("Name", None, text_value=outline.name),
                "area": _area(area_of(solved.seascape, place)),
                "biomass": _share("Biomass, of unfished", biomass, why_none),
                "local_retention": _share("Larvae that stay", staying, why_none_stay),
                "catch_supplied": _share(
                    "Outside catch supplied", supplied if outline.on else np.nan, why_no_catch
                ),
                "biomass_loss": Result(
                    _LOSS, None, as_percent=True, provisional=will_be_opened, note=_NOT_OPENED
                ),
            }
        )
    return rows


_LOSS = "Biomass lost if opened"
_NOT_OPENED = f"It is worked out for up to {MOST_OPENED} reserves."


def loss_if_opened(solved: Solved, place: int) -> Result:
    """The fall in the section's biomass. With displacement it can be negative."""
    if not solved.seascape.reserves[place].on:
        return _share(_LOSS, np.nan, _OFF)
    if place not in solved.pieces.reserve or not solved.seascape.reserves[place].protection:
        return _share(_LOSS, 0.0, "")
    if place not in solved.losses:
        pieces = pieces_of(solved.seascape, without=place)
        losses = [
            now.biomass.value
            - replace(stock.fished(pieces), near=now, accuracy=_OPENED_ACCURACY).biomass.value
            for stock, now in zip(solved.stocks, solved.now, strict=True)
        ]
        solved.losses[place] = float(np.mean(losses))
    return replace(_share(_LOSS, solved.losses[place], ""), error=_OPENED_ACCURACY)
