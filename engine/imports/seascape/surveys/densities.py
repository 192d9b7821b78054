"""From a table's rows to a mean density for each reserve, species, year and side."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from statistics import fmean
from typing import NamedTuple

from engine.base.errors import InputError
from engine.base.text import LeftOut, listed, quoted
from engine.imports.seascape.surveys.layout import Layout, side_of
from engine.imports.seascape.surveys.names import plain
from engine.maps.features import counted
from engine.models.seascape.inputs.surveys import SurveySeries
from engine.tables.columns import Columns, folded
from engine.tables.grid import is_missing
from engine.tables.numbers import decimal_mark, read_number

EVERY_RESERVE = "*"  # the match of a control that belongs to no one reserve
_LARGEST = 1e20


class Sample(NamedTuple):
    """A transect, or else whatever the table's rows stand for."""

    reserve: str  # as the table names it
    year: int
    is_inside: bool
    site: str
    transect: tuple[str, ...]


class Count(NamedTuple):
    sample: Sample
    species: str  # as the table names it
    row: int
    column: int | None  # None if the row only shows that the transect was swum


def _year(columns: Columns, row: int, column: int) -> int:
    cell = columns.grid.cell(row, column)
    if found := re.search(r"(?<!\d)((?:19|20)\d\d)(?:[01]\d[0-3]\d)?(?!\d)", cell):
        return int(found[1])
    if re.fullmatch(r"[2-5]\d{4}", cell):  # a spreadsheet's date, which has lost its format
        return (date(1899, 12, 30) + timedelta(int(cell))).year
    raise columns.fault(
        row, column, f"{quoted(cell)} gives no year. Write it with four digits, as 2014 or 2014-08-31."
    )


def _conditions(columns: Columns, where: Sequence[str]) -> dict[tuple[int, bool], set[str]]:
    """The values of each column that are to be kept (True) or left out."""
    found = defaultdict(set)
    for one in where:
        if not (parts := re.fullmatch(r"(.+?)(!?)=(.*)", one)):
            raise InputError(
                f"Write {quoted(one)} as NAME=VALUE to keep rows, or NAME!=VALUE to leave them out."
            )
        column = columns.find(parts[1].strip())
        if folded(parts[3]) not in (values := columns.values(column)):
            known = listed([quoted(value) for value in sorted(values.values())])
            raise InputError(f"{quoted(columns.name(column))} is never {quoted(parts[3])}. It has {known}.")
        found[column, not parts[2]].add(folded(parts[3]))
    return found


def counts_in(layout: Layout, where: Sequence[str]) -> tuple[list[Count], list[str]]:
    """With notes. Amounts are read later, so that a fault in a species that is not used does no harm."""
    columns, roles, grid = layout.columns, layout.roles, layout.columns.grid
    conditions = _conditions(columns, where)
    of_the_fish = {roles.get("species"), *layout.of_the_fish, *layout.of_the_species}
    of_the_dive = [roles[role] for role in ("year", "transect") if role in roles] + layout.of_the_dive
    sides = {cell: side_of(cell) for cell in set(columns.cells(roles["side"]))} if "side" in roles else {}
    filtered = []

    def read(row: int) -> list[Count]:
        def name(role: str) -> str:
            cell = grid.cell(row, roles.get(role, -1))
            return "" if is_missing(cell) else " ".join(cell.split())

        failed = {
            column
            for (column, keep), values in conditions.items()
            if (folded(grid.cell(row, column)) in values) != keep
        }
        if failed:
            filtered.append(row)
        if failed - of_the_fish:
            return []
        said = grid.cell(row, roles.get("side", -1))
        if sides and sides[said] is None:
            problem = f'{quoted(said)} is no side. Write "inside" or "outside", or leave such rows out.'
            raise columns.fault(row, roles["side"], problem)
        reserve, year = name("reserve"), _year(columns, row, roles["year"])
        site, transect = folded(name("site")), tuple(folded(grid.cell(row, one)) for one in of_the_dive)
        is_swum_only = failed or ("species" in roles and not name("species"))
        return [
            Count(
                Sample(reserve, year, bool(sides.get(said, is_inside)), site, transect),
                species or name("species"),
                row,
                None if is_swum_only else column,
            )
            for column, species, is_inside in layout.amounts
        ]

    used = [roles["year"], *(one.column for one in layout.amounts)]
    records, account = columns.records(used, read, (), skip_bad=False)
    notes = [*grid.notes, *account.sentences()]
    if where:
        notes.append(LeftOut(f"Left out {counted(len(filtered), 'row')}, to keep {listed(where)}."))
    counts = [count for row in records.values() for count in row]
    if unnamed := {one.row for one in counts if one.column is None} - set(filtered):
        notes.append(f"With no species, {counted(len(unnamed), 'row')} can only show where divers went.")
    if len(seen := {one.sample.is_inside for one in counts}) < 2:
        if not seen:
            raise InputError("No rows of surveys are left. Keep more, or choose another table.")
        has, lacks = ("inside", "outside") if True in seen else ("outside", "inside")
        raise InputError(f"The surveys are all from {has} the reserves. Add those from {lacks}, to compare.")
    return counts, notes


def _amounts(layout: Layout, counts: list[Count], notes: list[str]) -> list[float | None]:
    columns = layout.columns
    cells = [columns.grid.cell(one.row, one.column or 0) for one in counts]
    mark = decimal_mark(columns.grid, cells)
    found: list[float | None] = []
    for count, cell in zip(counts, cells, strict=True):
        try:
            if not mark and not is_missing(cell) and read_number(cell, ".") != read_number(cell, ","):
                raise InputError(
                    f"The mark in {quoted(cell)} may part thousands or decimals. Remove it, or add a decimal."
                )
            found.append(amount := None if is_missing(cell) else read_number(cell, mark))
            if amount and not 0 < amount < _LARGEST:
                why = "negative" if amount < 0 else "too large"
                raise InputError(f"{quoted(cell)} is {why}. Give the amount seen, or NA if it is unknown.")
        except InputError as error:
            raise columns.fault(count.row, count.column or 0, error.problem) from None
    if layout.amounts[0].species and "side" in layout.roles and 0 not in found and "" in cells:
        notes.append(f"The table writes no zeros, so {counted(cells.count(''), 'empty cell')} count as 0.")
        found = [amount if cell else 0.0 for amount, cell in zip(found, cells, strict=True)]
    if None in found:
        unknown = counted(found.count(None), "cell")
        notes.append(LeftOut(f"Left out {unknown} with no amount. Where none was seen, write 0."))
    return found


def series_of(
    layout: Layout, counts: list[Count], reserves: Mapping[str, str], species: Mapping[str, str]
) -> tuple[list[SurveySeries], list[str]]:
    """With notes. The mappings give the session's name for each of the table's. Raises InputError."""
    roles, notes = layout.roles, list[str]()
    counts = [one for one in counts if reserves[one.sample.reserve]]
    used = [one for one in counts if one.column is not None and species[one.species]]
    rows: dict[tuple[Sample, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for count, amount in zip(used, _amounts(layout, used, notes), strict=True):
        by_name = rows[count.sample, species[count.species]]
        if amount is not None:
            by_name[plain(count.species)].append(amount)
    are_parts = bool(layout.of_the_fish) or {"species", "transect"} <= roles.keys()
    if any(len(one) > 1 for by_name in rows.values() for one in by_name.values()):
        done = "on one transect are added up" if are_parts else "at one place and time are averaged"
        notes.append(f"Several rows of a species {done}.")
    join = sum if are_parts else fmean
    densities = {key: sum(map(join, by_name.values())) for key, by_name in rows.items() if by_name}
    lists_what_was_seen = "species" in roles or layout.of_the_fish
    if lists_what_was_seen and "side" in roles and {"site", "transect"} & roles.keys():
        names = dict.fromkeys(name for _, name in rows)
        samples = dict.fromkeys(one.sample for one in counts)
        unseen = [(sample, name) for sample in samples for name in names if (sample, name) not in rows]
        densities |= dict.fromkeys(unseen, 0.0)
        if unseen:
            place = "transect that was swum" if "transect" in roles else "site that was visited"
            notes.append(f"A species with no row for a {place} counts as 0 there: {len(unseen)} in all.")
    if "site" in roles:
        notes.append("Means are taken for each site first, and then over the sites.")

    surveyed = dict.fromkeys(reserves[one.sample.reserve] for one in counts if one.sample.is_inside)
    sites: dict[tuple[str, str, int, bool], dict[tuple[str, str], list[float]]] = defaultdict(dict)
    for (sample, name), density in densities.items():
        own = reserves[sample.reserve]
        for reserve in surveyed if own == EVERY_RESERVE else (own,):
            by_site = sites[reserve, name, sample.year, sample.is_inside]
            by_site.setdefault((plain(sample.reserve), sample.site), []).append(density)
    means = {key: fmean(map(fmean, by_site.values())) for key, by_site in sites.items()}
    return _paired(means, notes), notes


def _paired(means: dict[tuple[str, str, int, bool], float], notes: list[str]) -> list[SurveySeries]:
    years: dict[tuple[str, str], list[int]] = defaultdict(list)
    one_sided = {}
    for reserve, name, year, is_inside in sorted(means):
        if (reserve, name, year, not is_inside) not in means:
            one_sided[f"{quoted(reserve)} in {year}"] = True
        elif is_inside:
            years[reserve, name].append(year)
    if not years:
        raise InputError(
            "No reserve has amounts from inside and outside in the same year. Give each control site the "
            "name of its reserve, or no reserve if it serves all."
        )
    if one_sided:
        notes.append(LeftOut(f"Left out, as only one side was surveyed: {listed(list(one_sided), 4)}."))
    return [
        SurveySeries.from_dict(
            {"reserve": reserve, "species": name, "years": when}
            | {
                side: [means[reserve, name, year, side == "inside"] for year in when]
                for side in ("inside", "outside")
            }
        )
        for (reserve, name), when in years.items()
    ]
