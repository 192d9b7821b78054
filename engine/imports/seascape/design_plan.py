"""What the dialog for locks, costs or a Marxan solution offers for a file, and what its choices make."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.progress import Update
from engine.base.text import number
from engine.imports.seascape import layer_plan
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.layers import site_locks, site_values
from engine.imports.seascape.layers.marxan_solution import read_solution, with_solution
from engine.imports.seascape.sites.site_choices import LOCKED_IN, LOCKED_OUT, id_column
from engine.imports.seascape.sites.site_table import SiteTable, table_of_file, table_of_layer
from engine.imports.seascape.totals import account, totals
from engine.maps.features import counted
from engine.maps.layer import Layer
from engine.maps.raster import Raster
from engine.maps.reading import TABLES
from engine.models.seascape.geometry.geography import chart_of, plane_of, sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results import site_maps
from engine.tables.units import words_of

Role = Literal["locks", "costs", "solution"]
_HEADINGS = {"locks": rf"lock(ed|s)?|status|{LOCKED_IN}|{LOCKED_OUT}", "costs": r"(.* )?(cost|value).*"}
_CLASSES = {"locks": ("Not locked", "Always chosen", "Never chosen"), "solution": ("Not chosen", "Chosen")}


class Offer(NamedTuple):
    """One way to read a file: laid over the map, or as a table that is matched by id."""

    source: Layer | Raster | SiteTable
    label: str
    columns: tuple[str, ...] = ()  # that may hold the locks or the costs
    column: str = ""  # the likeliest of those
    id_columns: tuple[str, ...] = ()
    ids: str = ""

    @property
    def is_table(self) -> bool:
        return isinstance(self.source, SiteTable)


def offers(base: Seascape, role: Role, path: Path, crs: str = "") -> Iterator[Update[list[Offer]]]:
    """The likeliest comes first. Raises InputError."""
    if role == "solution":
        yield Update([Offer(read_solution(path), path.name)])
    elif path.suffix.lower() in (*TABLES, ".dat"):
        yield Update(_of_a_table(base, role, path, crs))
    else:
        layers = _on_the_map(role, path, crs)
        tables = [_by_id(role, table) for one in layers if (table := _attributes(one.source))]
        tables = [one for one in tables if one.ids]
        has_locks = any("lock" in words_of(one.column) for one in tables)  # as in an exported design
        yield Update([*layers, *tables] if _is_on_earth(base) and not has_locks else [*tables, *layers])


def _is_on_earth(base: Seascape) -> bool:
    return plane_of(base) is not None and chart_of(base).placed


def _of_a_table(base: Seascape, role: Role, path: Path, crs: str) -> list[Offer]:
    with naming(path.name):
        rows = table_of_file(path)
    table = _by_id(role, rows)
    try:
        layers = _on_the_map(role, path, crs) if _is_on_earth(base) else []
    except InputError as error:
        if not table.ids and (error.cell or type(error) is not InputError):  # it has places, with a fault
            raise
        layers = []
    # Points have ids of their own, such as 1, 2, 3, which may pass for the sites'.
    is_of_sites = table.ids and table.column and (role == "locks" or len(rows) == len(sites_of(base)))
    return [table, *layers] if is_of_sites else [*layers, table]


def _attributes(source: Layer | Raster | SiteTable) -> SiteTable | None:
    try:
        return table_of_layer(source.name, source) if isinstance(source, Layer) and source.columns else None
    except InputError:  # it has more features than there can be sites
        return None


def _likeliest(role: Role, columns: tuple[str, ...]) -> str:
    return next((name for name in columns if re.fullmatch(_HEADINGS[role], words_of(name))), "")


def _on_the_map(role: Role, path: Path, crs: str) -> list[Offer]:
    found = []
    for one in next(layer_plan.offers(path, crs)).value:
        columns, column = (one.numeric, one.guessed_values("cost")) if role == "costs" else ((), "")
        found.append(Offer(one.source, f"On the map: {one.label}", columns, column))
    return found


def _by_id(role: Role, table: SiteTable) -> Offer:
    headed = map(table.columns.name, table.columns.headed(_HEADINGS[role]))  # these may be empty
    columns = tuple(dict.fromkeys([*(table.numeric if role == "costs" else table.names), *headed]))
    label = f"By id: {table.name} ({counted(len(table), 'row')})"
    ids = id_column(table) or (table.names[0] if len(table.names) == 1 else "")
    return Offer(table, label, columns, _likeliest(role, columns), tuple(table.names), ids)


class Use(NamedTuple):
    """Each role reads only the fields that concern it."""

    source: Layer | Raster | SiteTable
    ids: str = ""
    column: str = ""
    lock: str = "in"
    where: tuple[str, ...] = ()
    keep: bool = True
    summed: bool = True
    numbered: bool = False


class Preview(layer_plan.Preview):
    """It has one map, under its role."""

    @property
    def summary(self) -> str:
        return f"{next(iter(self.maps.values())).caption} {totals(self.seascape)}"


def preview(base: Seascape, role: Role, use: Use) -> Iterator[Update[Preview]]:
    """Raises InputError."""
    made = _applied(base, role, use)
    shown = site_maps.as_map(made, _layer(made, role))
    if classes := _CLASSES.get(role):
        shown = replace(shown, span=(0.0, len(classes) - 1.0), classes=classes)
    yield Update(Preview(made, {role: shown}, account(base, made)))


def _applied(base: Seascape, role: Role, use: Use) -> Seascape:
    source = use.source
    if not isinstance(source, SiteTable):
        if not _is_on_earth(base):
            raise InputError(
                "The sites have no place on Earth, so no layer can be laid over them. Choose a table "
                "with their ids."
            )
        if role == "costs" and isinstance(source, Layer) and not use.column:
            raise InputError("Choose the column that holds the costs.")
        if role == "costs":
            return site_values.with_cost(base, source, use.column, use.summed)
        return site_locks.with_locks_of_layer(base, source, use.lock, where=use.where, keep=use.keep)
    if role == "solution":
        return with_solution(base, source, use.numbered)
    if role == "costs":
        return site_values.with_cost_of_table(base, source, use.ids, use.column)
    return site_locks.with_locks_of_table(base, source, use.ids, use.column, use.lock, keep=use.keep)


def _layer(made: Seascape, role: Role) -> site_maps.SiteValues:
    sites = sites_of(made)
    if role == "costs":
        costs = sites.column("cost")
        caption = f"Costs run from {number(costs.min())} to {number(costs.max())}"
        caption += f", and add up to {number(costs.sum(), 5)}."
        return site_maps.SiteValues("Cost", "", costs, caption)
    if role == "locks":
        locks = sites.lock or ()
        classes: Array = np.array([("", "in", "out").index(one) for one in locks], float)
        caption = f"Locked in: {counted(locks.count('in'), 'site')}. Locked out: {locks.count('out')}."
        return site_maps.SiteValues("Lock", "", classes, caption)
    chosen = made.value("design.rivals")[-1].chosen.array
    return site_maps.SiteValues("Chosen", "", chosen, f"It chooses {counted(int(chosen.sum()), 'site')}.")
