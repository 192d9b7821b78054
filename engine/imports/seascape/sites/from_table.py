"""A seascape on the sites of a table or a layer."""

import re

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.text import LeftOut, listed, number, quoted
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.connectivity.named_stocks import SpeciesBook
from engine.imports.seascape.places import changed, emptied
from engine.imports.seascape.sites.first_years import on_years, year_in
from engine.imports.seascape.sites.land import with_land
from engine.imports.seascape.sites.site_choices import LOCKED_IN, LOCKED_OUT, SiteChoices, square_km_in
from engine.imports.seascape.sites.site_places import Places, places_of
from engine.imports.seascape.sites.site_table import SiteTable
from engine.maps.features import as_text
from engine.models.seascape.inputs.calendar import with_calendar_year
from engine.models.seascape.inputs.seascape import LONGEST_PLACE_NAME, Seascape, stock_name
from engine.models.seascape.inputs.sites import LONGEST_ID, Sites
from engine.tables.columns import folded
from engine.tables.grid import is_missing
from engine.tables.numbers import read_amount
from engine.tables.site_ids import as_id, id_key
from engine.tables.units import words_of

_LOCKS = {  # Marxan's status 1 only says where its search starts
    **dict.fromkeys(("0", "1", "free", "available"), ""),
    **dict.fromkeys(("2", "in", "locked in"), "in"),
    **dict.fromkeys(("3", "out", "locked out"), "out"),
}
_YES_OR_NO = dict.fromkeys(("yes", "y", "true", "t"), 1.0) | dict.fromkeys(("no", "n", "false", "f"), 0.0)
_OVERLAPPING = 1000  # an area this many times the square of the sites' spacing is in some other unit
_WIDEST_SHORE = 5000.0  # km from the middle: beyond it, a flat map of the land is of no use


def with_sites(base: Seascape, table: SiteTable, choices: SiteChoices, shoreline: bool = True) -> Seascape:
    """The base's species and settings on these sites.

    Sites in degrees get the world's shoreline. Raises InputError.
    """
    notes = [f"{len(table)}, from {quoted(table.name)}.", *table.notes]
    if table.columns.top < 0:
        notes.append("It has no headings, so check which column is which.")
    with naming(table.name):
        places = places_of(table, choices, notes)
        habitat = _habitat(table, choices, places, notes)
        given = {
            "id": _ids(table, choices.id),
            "habitat": habitat,
            "area": _areas(table, choices, habitat, places, notes),
            "protection": (protection := _protection(table, choices.protection, notes)),
            "since": _first_years(table, choices.since, protection, notes),
            "pressure": relative_pressure(table.numbers(choices.pressure), habitat, notes)
            if choices.pressure
            else None,
            "cost": _amounts(table, choices.cost, None, notes),
            "lock": locks_in(table, choices.lock, notes, choices.lock_out),
        }
        if places:
            names = ("longitude", "latitude") if places.in_degrees else ("x", "y")
            given |= dict(zip(names, places.centres.T, strict=True))
            given |= places.outlines._asdict() if places.outlines else {}
        sites = Sites.from_dict({name: value for name, value in given.items() if value is not None})
    roles = ("id", "protection", "pressure", "cost", "lock", "lock_out")
    if used := [
        f"{role.replace('_', ' ')} from {quoted(name)}" for role in roles if (name := getattr(choices, role))
    ]:
        notes.append(f"It takes {listed(used)}.")
    if not choices.id:
        notes.append("The sites have no ids, and are numbered from 1.")
    seascape = Seascape.from_dict(
        dict(with_calendar_year(emptied(base)) if sites.since else emptied(base))
        | {
            "name": as_text(table.place)[:LONGEST_PLACE_NAME],
            "sites": sites,
            "calibration": base.calibration,
        }
    )
    seascape = changed(seascape, "Sites", notes)
    if shoreline and places and places.in_degrees and np.hypot(*places.km.T).max() < _WIDEST_SHORE:
        return with_land(seascape)
    return seascape


def with_own_habitats(seascape: Seascape, table: SiteTable, book: SpeciesBook, shared: str) -> Seascape:
    """A column that is headed with a species' name is that species' habitat. `shared` is the sites' own."""
    notes: list[str] = []
    for name in table.numeric:
        place = book.place_of(re.sub(r"^habitat | habitat$", "", words_of(name)), seascape.stocks)
        if place is not None and name != shared and words_of(name):
            stock = seascape.stocks[place]
            with naming(table.name):
                seascape = seascape.changed(f"stocks.{place}.habitat", _amounts(table, name, 0.0, notes))
            notes.append(
                f"{stock_name(stock.species or book.shared, place)} has its own habitat, from {quoted(name)}."
            )
    return changed(seascape, "Species' habitats", notes) if notes else seascape


def _ids(table: SiteTable, name: str) -> list[int | str] | None:
    if not name:
        return None
    cells = table.ids(name)
    for site, cell in enumerate(cells):
        if len(cell) > LONGEST_ID:
            raise table.fault(site, name, f"An id has 1 to {LONGEST_ID} characters. Correct it.")
    return list(map(as_id, cells))


def _amounts(table: SiteTable, name: str, if_empty: float | None, notes: list[str]) -> Array | None:
    """With no `if_empty`, every site must have one."""
    return _filled(table, name, table.numbers(name), if_empty, notes) if name else None


def _filled(table: SiteTable, name: str, values: Array, if_empty: float | None, notes: list[str]) -> Array:
    empty = np.isnan(values)
    if not empty.any():
        return values
    if if_empty is None:
        raise table.fault(
            int(empty.argmax()), name, "There is no value. Fill it in, or do without this column."
        )
    notes.append(f"Sites with nothing under {quoted(name)} are given {number(if_empty)}: {empty.sum()}.")
    return np.where(empty, if_empty, values)


def _habitat(table: SiteTable, choices: SiteChoices, places: Places | None, notes: list[str]) -> Array:
    if (habitat := _amounts(table, choices.habitat, 0.0, notes)) is not None:
        if not habitat.any():
            raise InputError(
                f"No site has any {quoted(choices.habitat)}. Choose another column as the habitat."
            )
        bare = int((habitat == 0).sum())
        notes.append(
            f"Habitat is {quoted(choices.habitat)}." + (f" Sites with none: {bare}." if bare else "")
        )
        return habitat
    if places and places.areas is not None:
        notes.append("Each polygon is taken to be all habitat.")
        return places.areas
    notes.append("Every site is taken to have the same amount of habitat.")
    return np.ones(len(table))


def _areas(
    table: SiteTable, choices: SiteChoices, habitat: Array, places: Places | None, notes: list[str]
) -> Array | None:
    """In km². They size the sites on the map, and so settle how much of each a reserve covers."""
    spacing = places.spacing() if places else 0.0
    if (areas := _amounts(table, choices.area, 0.0, notes)) is not None:
        if size := square_km_in(choices.area):
            notes.append(f"Areas are from {quoted(choices.area)}.")
            return areas * size
        if not spacing or np.median(areas) < _OVERLAPPING * spacing**2:
            notes.append(
                f"Areas are from {quoted(choices.area)}, taken as km². For others, end its heading in "
                "ha or m2."
            )
            return areas
        notes.append(
            f"{quoted(choices.area)} is too large to be km². To use it for areas, end its heading in ha "
            "or m2."
        )
    if places and places.areas is not None:
        return places.areas
    if size := square_km_in(choices.habitat):
        notes.append("Each site's area is taken to be that of its habitat.")
        return habitat * size
    if not places:
        return None  # nothing depends on it
    area = spacing**2 or 1.0
    notes.append(f"No areas are given. From the sites' spacing, each is taken as {number(area)} km².")
    return np.full(len(table), area)


def _protection(table: SiteTable, name: str, notes: list[str]) -> Array | None:
    if not name:
        return None

    def read(cell: str, mark: str) -> float:
        return _YES_OR_NO[folded(cell)] if folded(cell) in _YES_OR_NO else read_amount(cell, mark)

    values = _filled(table, name, table.numbers(name, read), 0.0, notes)
    signed = name not in table.features and any("%" in cell for cell in table.texts(name))
    in_percent = not signed and (
        re.search(r"%|percent|\bpct\b", f"{name} {words_of(name)}") or values.max() > 1
    )
    if (over := values > (100 if in_percent else 1)).any():
        raise table.fault(
            int(over.argmax()), name, "Protection is a share from 0 to 1, or up to 100%. Correct it."
        )
    if in_percent:
        notes.append(f"{quoted(name)} is taken as percentages.")
    return values / 100 if in_percent else values


def _first_years(
    table: SiteTable, name: str, protection: Array | None, notes: list[str]
) -> list[int | None] | None:
    if not name:
        return None
    if protection is None or not protection.any():
        notes.append(LeftOut(f"Left out the dates under {quoted(name)}, as no site has its own protection."))
        return None
    years: list[int | None] = []
    for site, cell in enumerate(table.texts(name)):
        try:
            years.append(year_in(cell) if protection[site] else None)
        except InputError as error:
            raise table.fault(site, name, error.problem) from None
    notes += on_years([years[site] for site in np.flatnonzero(protection)], name)
    return years if any(years) else None


def locks_in(table: SiteTable, name: str, notes: list[str], out_name: str = "") -> list[str] | None:
    """From a column of locks, and one that says yes or no to locking out. Either may be "" for none."""
    if not (name or out_name):
        return None
    headings = {"in": LOCKED_IN, "out": LOCKED_OUT}
    meant = next((lock for lock, words in headings.items() if re.fullmatch(words, words_of(name))), "")
    locks = _locks(table, name, meant) if name else [""] * len(table)
    for site, lock in enumerate(_locks(table, out_name, "out") if out_name else ()):
        if lock and locks[site] == "in":
            raise table.fault(site, out_name, f"{quoted(name)} locks the same site in. Correct one of them.")
        locks[site] = lock or locks[site]
    if name and not meant and (ones := list(map(id_key, table.texts(name))).count("1")):
        notes.append(
            LeftOut(
                f"Sites with 1 under {quoted(name)} are not locked, as in Marxan: {ones}. To lock them, head "
                "the column locked_in or locked_out."
            )
        )
    others = (one for one in table.names if one not in (name, out_name))
    if unused := [quoted(one) for one in others if re.fullmatch(f"{LOCKED_IN}|{LOCKED_OUT}", words_of(one))]:
        notes.append(LeftOut(f"Left out the locks under {listed(unused)}."))
    return locks


def _locks(table: SiteTable, name: str, meant: str) -> list[str]:
    """If the heading says which lock is `meant`, its cells say yes or no."""
    known, cure = _LOCKS, "Use in, out or nothing, or Marxan's 0 to 3."
    if meant:
        answers = _YES_OR_NO | {"1": 1, "0": 0, meant: 1}
        known, cure = {word: meant if yes else "" for word, yes in answers.items()}, "Use 1 or 0."
    locks = []
    for site, cell in enumerate(table.texts(name)):
        lock = "" if is_missing(cell) else known.get(id_key(cell).replace("_", " "))
        if lock is None:
            raise table.fault(site, name, f"{quoted(cell)} is no lock. {cure}")
        locks.append(lock)
    return locks


def relative_pressure(efforts: Array, habitat: Array, notes: list[str]) -> Array:
    """From effort in any unit, and NaN where it is not known. Raises InputError."""
    known = ~np.isnan(efforts)
    if not efforts[known] @ habitat[known] > 0:
        raise InputError(
            "The fishing pressure is 0 or missing wherever there is habitat. Choose other values."
        )
    mean = np.average(efforts[known], weights=habitat[known])
    if missing := int((~known).sum()):
        notes.append(f"Sites with no fishing pressure are given the mean of the rest: {missing}.")
    notes.append(
        f"The fishing pressure is divided by {number(mean, 4)}, its mean over the habitat, so the share "
        "caught is that of an average site."
    )
    return np.where(known, efforts / mean, 1.0)
