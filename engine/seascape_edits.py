"""Changes to a seascape that keep the session's studies pointing at the right species and reserves.

All may raise InputError.
"""

import math
from collections.abc import Iterable, Iterator

from engine.base.errors import InputError
from engine.base.progress import Update
from engine.base.text import rounded
from engine.models.model import Renumbering
from engine.models.seascape.inputs.design import DESIGN_KEY, Design
from engine.models.seascape.inputs.future import (
    CATASTROPHE_KEY,
    CHANCE_KEY,
    RANGE_KEY,
    YEARS_KEY,
    Catastrophe,
    Chance,
)
from engine.models.seascape.inputs.notes import with_note, without_topic
from engine.models.seascape.inputs.renumbering import between, closing_up, following, showing_as
from engine.models.seascape.inputs.seascape import (
    FISHING_TOPIC,
    HARVEST_KEY,
    RESERVES_KEY,
    STOCKS_KEY,
    HarvestBasis,
    Seascape,
    Stock,
    zone_name,
)
from engine.session import Scenario, Session
from engine.species.inputs import SPECIES_NAME, Species
from engine.studies.inputs import Range, renumbered
from engine.studies.sampling import RANGES_KEY

SHOWN_KEY = "seascape.shown"
USUAL_YEARS = 50
_USUAL_UNEVENNESS = 0.6  # of recruitment: a first value for the user to correct
_DOUBT_IN_A_GUESS = 3  # times the rate of fishing, either way
_OF_A_SPECIES = "species."
_CALIBRATION_TOPIC = "As the map was first set up"
_MATRIX_SET_ASIDE = "The ocean model's matrix was later set aside, for dispersal by distance."


def _following(session: Session, renumbering: Renumbering) -> Session:
    session = session.changed(RANGES_KEY, renumbered(session.uncertainty.ranges, renumbering))
    return session.changed("sweeps", renumbered(session.sweeps, renumbering))


def without_reserve(session: Session, index: int) -> Session:
    reserves = session.seascape.reserves
    if session.seascape.surveys:  # they go by name, and a reserve with none goes by its place
        reserves = tuple(zone.changed("name", zone_name(zone, at)) for at, zone in enumerate(reserves))
    session = session.changed(RESERVES_KEY, reserves[:index] + reserves[index + 1 :])
    monitored = closing_up(len(reserves) + 1, index).get(session.seascape.monitored - 1, -1) + 1
    session = session.changed("seascape.monitored", monitored)
    return _following(session, following({"reserves": closing_up(len(reserves), index)}))


def without_stock(session: Session, index: int) -> Session:
    stocks, shown = session.seascape.stocks, session.seascape.shown
    places = closing_up(len(stocks), index)
    session = session.changed(STOCKS_KEY, stocks[:index] + stocks[index + 1 :])
    return _following(
        session.changed(SHOWN_KEY, places.get(shown - 1, -1) + 1), following({"stocks": places})
    )


def with_seascape(session: Session, seascape: Seascape) -> Session:
    """In place of the session's own, as after an import."""
    on_view = showing_as(session.seascape, seascape)
    new = seascape.changed("shown", on_view.shown).changed("monitored", max(on_view.monitored, 0))
    return _following(session.changed("seascape", new), between(session.seascape, seascape))


def with_scenario_restored(session: Session, scenario: Scenario) -> Session:
    """The range of an assumed or estimated harvest is not left on another harvest."""
    old, restored = session.seascape, session.restored(scenario)
    renumbering = between(old, restored.seascape)
    for key in (HARVEST_KEY, *(harvest_key(session, index) for index in range(len(old.stocks)))):
        there = renumbering(key)
        if there and session.value(f"{key}_basis") != "given" and restored.value(there) != session.value(key):
            restored = restored.without_range(key)
    return _following(restored, renumbering)


def ranges_of_species(session: Session, index: int | None = None) -> tuple[Range, ...]:
    """Those of one stock's species, or of the session's own, under keys such as "species.growth.r0"."""
    has_own = index is not None and session.seascape.all_stocks[index].species is not None
    return session.uncertainty.of_species(f"{STOCKS_KEY}.{index}." if has_own else "")


def with_stock(session: Session, index: int, stock: Stock, ranges: Iterable[Range]) -> Session:
    """In place of the one there, or after the last. `ranges` are as `ranges_of_species` gives them."""
    if index < len(session.seascape.stocks):  # so that the old harvest's range goes with it
        old, new = (one.species or session.species for one in (session.seascape.stocks[index], stock))
        session = session.changed(harvest_key(session, index), stock.harvest)
        if old.name != new.name and old.life != new.life:
            session = with_estimate_as_a_guess(session, index)
            stock = stock.changed("harvest_basis", session.seascape.stocks[index].harvest_basis)
    stocks = list(session.seascape.stocks)
    prefix = f"{STOCKS_KEY}.{index}."
    replaced = prefix + _OF_A_SPECIES if index < len(stocks) else prefix
    stocks[index : index + 1] = [stock]
    others = [one for one in session.uncertainty.ranges if not one.key.startswith(replaced)]
    own = [one.changed("key", prefix + one.key) for one in ranges if stock.species]
    return session.changed(STOCKS_KEY, stocks).changed(RANGES_KEY, [*others, *own])


def with_species_added(session: Session, species: Species, ranges: Iterable[Range]) -> Session:
    """If the seascape has used the session's species so far, a copy of that comes first."""
    if not session.seascape.stocks:
        session = with_stock(session, 0, Stock(species=session.species), ranges_of_species(session))
        if session.seascape.harvest_basis not in ("given", "assumed"):
            session = _with_harvest_for_first_alone(session)
    index = len(session.seascape.stocks)
    name = _distinct(species.name, species_names(session)) if species.name else ""
    return with_stock(session, index, Stock(species=species.changed("name", name)), ranges)


def _with_harvest_for_first_alone(session: Session) -> Session:
    """What was estimated for one species is only a guess for another."""
    harvest, own = session.seascape.harvest, harvest_key(session, 0)
    session = session.changed(own, harvest).changed(f"{own}_basis", session.seascape.harvest_basis)
    session = _following(session, lambda key: own if key == HARVEST_KEY else key)
    return _as_a_guess(session, HARVEST_KEY)


def with_estimate_as_a_guess(session: Session, index: int) -> Session:
    """Before another species takes this one's place. A harvest that the user gave stays theirs."""
    seascape = session.seascape
    if seascape.harvest_basis_of(index) in ("given", "assumed"):
        return session
    about = f"of {species_names(session)[index]}" if seascape.stocks else None
    key = HARVEST_KEY if seascape.all_stocks[index].harvest is None else harvest_key(session, index)
    return _as_a_guess(session.changed("seascape", without_topic(seascape, FISHING_TOPIC, about)), key)


def _as_a_guess(session: Session, key: str) -> Session:
    harvest = session.value(key)
    low, high = (rounded(1 - (1 - harvest) ** by, 2) for by in (1 / _DOUBT_IN_A_GUESS, _DOUBT_IN_A_GUESS))
    return with_harvest(session, key, harvest, low, high, "assumed")


def harvest_key(session: Session, index: int) -> str:
    """Where a harvest for this species alone goes."""
    return f"{STOCKS_KEY}.{index}.harvest" if session.seascape.stocks else HARVEST_KEY


def with_harvest(
    session: Session, key: str, best: float, low: float, high: float, basis: HarvestBasis
) -> Session:
    """The range is spread in the way that puts its middle nearer to the best value."""
    session = session.changed(key, best).changed(f"{key}_basis", basis).without_range(key)
    if low >= high:
        return session
    by_ratio = low > 0 and abs(math.sqrt(low * high) - best) < abs((low + high) / 2 - best)
    span = {"key": key, "low": low, "high": high, "spread": "ratio" if by_ratio else "even"}
    return session.changed(RANGES_KEY, [*session.uncertainty.ranges, span])


def species_names(session: Session) -> list[str]:
    return session.seascape.stock_names(session.species)


def _distinct(name: str, taken: list[str]) -> str:
    stem = name[: SPECIES_NAME.longest - len(" (99)")]
    candidates = (name, *(f"{stem} ({count})" for count in range(2, len(taken) + 3)))
    return next(one for one in candidates if one not in taken)


def looking_ahead(session: Session) -> Session:
    return session if session.seascape.years is not None else session.changed(YEARS_KEY, USUAL_YEARS)


def with_moving_range(session: Session) -> Session:
    from engine.models.seascape.geometry.moving_range import first_guess  # which loads the map code

    session = looking_ahead(session)
    return session.changed(RANGE_KEY, first_guess(session.seascape))


def with_chance(session: Session) -> Session:
    chance = Chance(recruitment_sd=_USUAL_UNEVENNESS, floor=session.seascape.floor)
    return looking_ahead(session).changed(CHANCE_KEY, chance)


def with_catastrophes(session: Session) -> Session:
    return session.changed(CATASTROPHE_KEY, Catastrophe())


def with_search(session: Session) -> Session:
    """With a budget that leaves something to choose."""
    from engine.studies.design.setting_up import cost_shares, protection_by_site  # which loads the solvers

    spent = float(cost_shares(session.seascape) @ protection_by_site(session.seascape))
    budget = min(max(Design().budget, math.ceil(10 * spent + 0.5) / 10), 1)
    return session.changed(DESIGN_KEY, Design(budget=budget, floor=session.seascape.floor))


def by_distance(seascape: Seascape) -> Seascape:
    """With every matrix set aside."""
    changes = {
        "connectivity": None,
        "connectivity_years": (),
        "stocks": [stock.changed("connectivity", None) for stock in seascape.stocks],
        "calibration": "seascape" if seascape.calibration == "none" else seascape.calibration,
    }
    return with_note(Seascape.from_dict(dict(seascape) | changes), "Connectivity", _MATRIX_SET_ASIDE, "now")


def needs_calibrating(old: Seascape, new: Seascape) -> bool:
    """Whether it is a new map: one in another place, or whose larvae have another source than distance.

    Land, reserves, costs and further habitat go onto the user's own map, and leave their choice alone.
    """

    def first_site(seascape: Seascape) -> object:  # a grid gains its new cells at the end
        places = seascape.sites.places if seascape.sites else None
        return seascape.centre, None if places is None else places[0].tolist()

    def sources(seascape: Seascape) -> set[object]:
        return {source.matrices for source in seascape.larval_sources}

    has_true_shares = new.calibration == "none" and old.calibration != "none" and not new.by_distance
    is_elsewhere = old.sites is None or first_site(old) != first_site(new)
    return (is_elsewhere or not sources(old) & sources(new)) and not has_true_shares


def calibration_for(species: Species, seascape: Seascape) -> Iterator[Update[tuple[str, str]]]:
    """The calibration that a new map should start on, with the reason if that is not the usual one."""
    from engine.models.seascape.results.verdict import calibration_to_start_on  # which loads the solvers

    try:
        yield Update(calibration_to_start_on(species, seascape))
    except InputError:  # the answer will say what is wrong, once the map is there to be mended
        yield Update(("seascape", ""))


def calibrated(seascape: Seascape, calibration: str, why: str) -> Seascape:
    seascape = without_topic(seascape.changed("calibration", calibration), _CALIBRATION_TOPIC)
    return with_note(seascape, _CALIBRATION_TOPIC, why) if why else seascape
