"""Giving a seascape's species the connectivity of an ocean model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_LINKS
from engine.base.parameters import Number
from engine.base.progress import checkpoint
from engine.base.text import listed, number
from engine.imports.seascape.connectivity.direction import MOST_OF_ALL, Direction, direction_notes
from engine.imports.seascape.connectivity.link_files import LinkFile, Part
from engine.imports.seascape.connectivity.link_layouts import TOO_LARGE
from engine.imports.seascape.connectivity.matching import Match, matched
from engine.imports.seascape.connectivity.named_stocks import SpeciesBook
from engine.imports.seascape.places import changed
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.notes import without_topic
from engine.models.seascape.inputs.seascape import MOST_YEARS, Seascape, Stock, stock_name
from engine.tables.site_ids import NO_SITE, ids_named

Numbers = Literal["shares", "released", "totals"]
RELEASED = Number(label="The number released", help="", low=1e-9, high=1e30)
_TOPIC = "Connectivity"


@dataclass(frozen=True, eq=False)
class LinkChoices:
    rows: Direction | None = None  # it has no default, since a transposed matrix gives plausible results
    match: Match = "id"
    numbers: Numbers = "shares"
    released: float | Array = 1.0  # from each site, if the numbers are counts of those
    stock: int | str | None = None  # its place in the list, a species' name, or None for all
    keep_others: bool = True  # the species that are left with no matrix
    each_file_a_species: bool = False  # or else several files are years


class Aligned(NamedTuple):
    """Matrices in the order of the sites, and still as the files run."""

    parts: list[Part]
    sums: list[Array]  # for each part, [rows or columns, site], with the links to sites that were left out
    notes: list[str]


def aligned(files: Sequence[LinkFile], ids: Sequence[int | str], match: Match) -> Aligned:
    """Raises InputError."""
    if sum(part.matrix.nnz for file in files for part in file.parts) > MOST_LINKS:
        raise InputError(TOO_LARGE)
    found = Aligned([], [], [])
    for file in files:
        sites, notes = matched(file, ids, match)
        found.notes.extend([*(type(note)(f"{file.name}: {note}") for note in file.notes), *notes])
        known = np.flatnonzero(sites != NO_SITE)
        moved = scipy.sparse.csr_array(
            (np.ones(len(known)), (sites[known], known)), shape=(len(ids), file.size)
        )
        for part in file.parts:
            checkpoint()
            found.parts.append(part._replace(matrix=(moved @ part.matrix @ moved.T).tocsr()))
            found.sums.append(np.array([moved @ part.matrix.sum(axis=axis) for axis in (1, 0)]))
    return found


def with_links(
    base: Seascape, files: Sequence[LinkFile], found: Aligned, choices: LinkChoices, book: SpeciesBook
) -> Seascape:
    """`found` is these files, aligned. Raises InputError."""
    if choices.rows is None:
        raise InputError("Say which way the matrix runs. Programs differ, and the numbers seldom show it.")
    if choices.stock is not None and any(part.species for part in found.parts):
        raise InputError(
            "The links have a column of species, so they cannot all be for one. Name no species."
        )
    ids = sites_of(base).ids
    notes = [*_source_notes(files, choices), *found.notes]
    owners = [file for file in files for _ in file.parts]
    by_species: dict[str, list[Any]] = {}
    leaving = []
    for file, part, sums in zip(owners, found.parts, found.sums, strict=True):
        checkpoint()
        name = part.species or (
            book.name_in(Path(file.name).stem, base) if choices.each_file_a_species else ""
        )
        matrix = part.matrix if choices.rows == "from" else part.matrix.T.tocsr()
        shares, total = _as_shares(matrix, sums[0 if choices.rows == "from" else 1], choices, ids)
        by_species.setdefault(name, []).append(shares)
        leaving.append(total)
    notes[:0] = direction_notes(files, found.sums, choices.rows, np.max(leaving, axis=0), ids)
    seascape, about = base, ""
    if shared := by_species.pop("", None):
        if choices.stock is None:
            seascape = _for_all(seascape, shared, notes)
        elif isinstance(choices.stock, int):
            seascape = _for_one(seascape, choices.stock, shared, notes)
            about = _of_species(seascape, [choices.stock], book)
        else:
            by_species[choices.stock] = shared
    if by_species:
        seascape, places = book.with_stocks(seascape, list(by_species), notes)
        for place, years in zip(places, by_species.values(), strict=True):
            seascape = _for_one(seascape, place, years, notes)
        about = _of_species(seascape, places, book)
    others = listed(names) if (names := book.without_matrix(seascape)) else ""
    if others and choices.keep_others:
        notes.append(f"Larvae still go by distance for {others}.")
    elif others:
        notes.append(f"Removed for having no matrix: {others}.")
        seascape = seascape.changed("stocks", [one for one in seascape.stocks if one.connectivity])
    if sites_of(seascape).places is None:
        seascape = book.without_home_ranges(seascape, notes)
    return changed(seascape, _TOPIC, notes, about)


def _of_species(seascape: Seascape, places: Sequence[int], book: SpeciesBook) -> str:
    names = [stock_name(seascape.stocks[place].species or book.shared, place) for place in places]
    return f"of {listed(names)}"


def _source_notes(files: Sequence[LinkFile], choices: LinkChoices) -> Iterator[str]:
    leave = "come from" if choices.rows == "from" else "arrive"
    yield f"From {listed([file.name for file in files])}."
    if not all(file.is_list for file in files):
        yield f"A matrix's rows are where larvae {leave}."
    if any(file.is_list for file in files):
        yield f"A list's first column of ids is where larvae {leave}."
    for file in files:
        if file.repeats and choices.numbers == "shares":
            raise InputError(
                f"{file.name} lists the same pair of sites again in {file.repeats} of its rows. Tell them "
                "apart with a column headed year or species, or say that they are counts, to be added up."
            )
        if file.repeats:
            yield f"Rows that list a pair of sites again are added up: {file.repeats}."
    if choices.numbers == "totals":
        yield (
            "Its numbers became shares of the total that leaves each site. So every site's larvae are "
            "taken to survive equally well."
        )
    elif choices.numbers == "released":
        how_many = "the number" if np.ndim(choices.released) else f"the {number(float(choices.released), 9)}"
        yield f"Its counts became shares of {how_many} released from each site."


def _as_shares(
    matrix: Any, totals: Array, choices: LinkChoices, ids: Sequence[int | str]
) -> tuple[Any, Array]:
    """The matrix, and the totals that leave each site for anywhere in the file, both as shares."""
    if choices.numbers == "shares":
        return matrix, totals
    released = totals if choices.numbers == "totals" else np.broadcast_to(choices.released, totals.shape)
    if (over := totals > released * MOST_OF_ALL).any():
        site = int(over.argmax())
        raise InputError(
            f"{number(totals[site], 6)} larvae arrive from site {ids_named([ids[site]])}, but only "
            f"{number(released[site], 6)} were released there. Check that number, and the direction."
        )
    shares = matrix.copy()
    shares.data /= np.repeat(released, np.diff(matrix.indptr))
    return shares, totals / np.where(released > 0, released, 1)


def _for_all(seascape: Seascape, years: list[Any], notes: list[str]) -> Seascape:
    if len(years) > MOST_YEARS:
        raise InputError(
            f"There are {len(years)} years, and there can be at most {MOST_YEARS}. Average some."
        )
    if len(years) > 1:
        notes.append(f"It has {len(years)} years, whose mean is used.")
    if any(stock.connectivity for stock in seascape.stocks):
        notes.append("It replaces the matrices that species had of their own.")
    return Seascape.from_dict(
        dict(without_topic(seascape, _TOPIC))
        | {
            "connectivity": years[0] if len(years) == 1 else None,
            "connectivity_years": years if len(years) > 1 else (),
            "stocks": [stock.changed("connectivity", None) for stock in seascape.stocks],
        }
    )


def _for_one(seascape: Seascape, place: int, years: list[Any], notes: list[str]) -> Seascape:
    stocks = list(seascape.all_stocks)
    if len(years) > 1:
        notes.append(
            f"{stock_name(stocks[place].species, place)} keeps only the mean of its {len(years)} years."
        )
    mean = sum(years[1:], years[0]) / len(years)
    stocks[place] = Stock.from_dict(dict(stocks[place]) | {"connectivity": mean})
    return seascape.changed("stocks", stocks)
