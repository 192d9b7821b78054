"""What the dialog for GIS layers offers for each file, and the seascape that its choices make."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.progress import Update
from engine.imports.map_files import without_sidecars
from engine.imports.seascape import from_layers
from engine.imports.seascape.layers import reserves as zones
from engine.imports.seascape.layers import zone_kinds
from engine.imports.seascape.sites.habitat import MEANINGS, guessed_class_column
from engine.imports.seascape.totals import account, totals
from engine.maps.coordinates import parts_of
from engine.maps.features import counted, texts_in
from engine.maps.layer import Layer
from engine.maps.raster import CLASS, Raster
from engine.maps.reading import read_map
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results import site_maps

ROLES = {
    "habitat": "Habitat",
    "reserves": "Reserves",
    "land": "Land",
    "cost": "Cost",
    "pressure": "Fishing pressure",
}
_NAMES = {
    "habitat": r"habitat|reef|kelp|seagrass|mangrove|coral",
    "reserves": r"mpa|reserv|protect|zon(e|ing)|sanctuar|park|closure|\.km[lz]$",
    "land": r"(?<![a-z])land|coast|shore",
    "cost": r"cost",
    "pressure": r"pressure|effort|fishing",
}
_HEADINGS = {
    "habitat": r"habitat|amount|reef.?area",
    "cost": r"cost|value",
    "pressure": r"pressure|effort|fish|hours|value",
}
_AMOUNT_AT_A_POINT = r"area|km|cover"


def roles_of(paths: Sequence[Path], free: Sequence[str]) -> tuple[dict[str, Path], list[Path]]:
    """A file for some of the free roles, by its name or else in order, and the files that are left over."""
    waiting = without_sidecars(paths)
    roles = {}
    for by_name in (True, False):
        for path in list(waiting):
            fitting = (one for one in free if not by_name or re.search(_NAMES[one], path.name.lower()))
            if role := next((one for one in fitting if one not in roles), ""):
                roles[role] = path
                waiting.remove(path)
    return roles, waiting


@dataclass(frozen=True, eq=False)
class Offer:
    """A layer, and the choices that can be made about it."""

    source: Layer | Raster
    label: str
    are_points: bool = False
    numeric: tuple[str, ...] = ()  # columns
    columns: tuple[str, ...] = ()  # all that hold anything
    kinds: dict[str, dict[str, int]] = field(default_factory=dict)  # for each column that has few values
    name_column: str = ""
    kind_column: str = ""  # of zone
    class_column: str = ""  # of habitat
    classes: tuple[int, ...] = ()  # of a raster

    def values(self, role: str) -> dict[str, str]:
        """The label of each choice of amount. "" stands for no column."""
        if isinstance(self.source, Raster):
            classes = {str(one): f"Only class {one}" for one in self.classes if len(self.classes) > 1}
            return {"": "Work it out"} | MEANINGS | classes if role == "habitat" else {}
        none = "Count the points" if self.are_points else "Area" if role == "habitat" else "Choose a column"
        return {"": f"({none})"} | {name: name for name in self.numeric}

    def guessed_values(self, role: str) -> str:
        pattern = _HEADINGS.get(role, "$^")
        if role == "habitat" and self.are_points:
            pattern += f"|{_AMOUNT_AT_A_POINT}"
        return next((name for name in self.numeric if re.search(pattern, name.lower())), "")


def offers(path: Path, crs: str) -> Iterator[Update[list[Offer]]]:
    yield Update([_offer(source) for source in read_map(path, crs or None)])


def guessed_layer(found: list[Offer], role: str) -> int:
    """The first of those that are named for the role. Where only polygons will do, they come before all."""

    def rank(place: int) -> tuple[bool, bool]:
        is_useless = found[place].are_points and role in ("reserves", "land")
        return is_useless, not re.search(_NAMES[role], found[place].source.name.lower())

    return min(range(len(found)), key=rank)


def _offer(source: Layer | Raster) -> Offer:
    if isinstance(source, Raster):
        column = CLASS if len(source.classes) > 1 else ""
        kinds = {column: dict.fromkeys(map(str, source.classes), 0) if column else {"": 0}}
        label = f"{source.name} (raster)"
        classes = tuple(source.classes)
        return Offer(source, label, kinds=kinds, kind_column=column, class_column=column, classes=classes)
    distinct = {name: set(texts_in(source, name)) for name in source.columns}
    columns = tuple(name for name, texts in distinct.items() if any(texts))
    few = ["", *(name for name in columns if len(distinct[name]) <= zone_kinds.MOST_KINDS)]
    polygons, points = (len(parts_of(source.geometries, dimensions)[0]) for dimensions in (2, 0))
    shape = "polygon" if polygons else "point" if points else "line"
    return Offer(
        source,
        f"{source.name} ({counted(len(source.geometries), shape)})",
        are_points=shape == "point",
        numeric=tuple(name for name in columns if any(re.match(r"-?[\d.]", one) for one in distinct[name])),
        columns=columns,
        kinds={name: zone_kinds.kinds_in(source, name) for name in few},
        name_column=zones.guessed_name_column(source) or "",
        kind_column=zone_kinds.guessed_kind_column(source) or "",
        class_column=guessed_class_column(source),
    )


class Use(NamedTuple):
    """How one layer is to be used. Each role reads only the fields that concern it."""

    source: Layer | Raster
    values: str = ""
    cell: float | None = None
    stock: int | None = None  # its place in the list, if the habitat is for one alone
    name_column: str = ""
    kind_column: str = ""
    protections: tuple[tuple[str, float | None], ...] = ()
    where: tuple[str, ...] = ()
    keep: bool = True
    summed: bool = True


class Preview(NamedTuple):
    seascape: Seascape
    maps: dict[str, Map]  # by role
    notes: list[str]  # those that are new

    @property
    def summary(self) -> str:
        return totals(self.seascape)


def preview_of(base: Seascape, made: Seascape, shown: int = 0) -> Preview:
    habitat = site_maps.habitat_layer(made, shown)
    layers = {"habitat": habitat}
    for role in ("cost", "pressure"):
        if sites_of(made).value(role) is not None:
            values = np.where(np.isfinite(habitat.values), sites_of(made).column(role), np.nan)
            layers[role] = site_maps.SiteValues(ROLES[role], "", values, f"{ROLES[role]} at each site.")
    maps = {role: site_maps.as_map(made, layer) for role, layer in layers.items()}
    return Preview(made, maps, account(base, made))


class Builder:
    """Applies layers to one base. It keeps the slow steps, so that changing a protection lays no new grid."""

    def __init__(self, base: Seascape) -> None:
        self._base = base
        self._steps: dict[str, tuple[object, Seascape]] = {}

    def preview(self, uses: dict[str, Use]) -> Iterator[Update[Preview]]:
        """An InputError has the role at fault as its key."""
        made = self._base
        habitat = uses.get("habitat")
        new_place = habitat is not None and habitat.stock is None
        for role in ("habitat", "land", "cost", "pressure", "reserves"):
            use = uses.get(role)
            if use or (role == "land" and new_place):
                kept = self._steps.get(role)
                if kept is None or kept[0] != (made, use):
                    try:
                        kept = self._steps[role] = (made, use), _applied(made, role, use)
                    except InputError as error:
                        raise InputError(error.problem, role) from None
                made = kept[1]
        shown = 0 if habitat is None or habitat.stock is None else habitat.stock + 1
        yield Update(preview_of(self._base, made, shown))


def _applied(base: Seascape, role: str, use: Use | None) -> Seascape:
    if use is None or role == "land":
        return from_layers.with_land(base, use.source if use else None)
    if role == "cost":
        return from_layers.with_cost(base, use.source, use.values, use.summed)
    if role == "pressure":
        return from_layers.with_pressure(base, use.source, use.values)
    if role == "reserves":
        return from_layers.with_reserves(
            base,
            use.source,
            where=use.where,
            name_column=use.name_column,
            kind_column=use.kind_column,
            protections=dict(use.protections),
            keep=use.keep,
        )
    if use.stock is None:
        return from_layers.with_habitat(base, use.source, amount=use.values, cell=use.cell, where=use.where)
    return from_layers.with_stock_habitat(base, use.stock, use.source, amount=use.values, where=use.where)
