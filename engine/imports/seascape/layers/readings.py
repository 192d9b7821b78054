"""The ways to read a file for a role, such as reserves or cost, with a first guess at each choice."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from engine.base.errors import InputError
from engine.imports.map_files import without_sidecars
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.layers import reserves as zones
from engine.imports.seascape.layers import zone_kinds
from engine.imports.seascape.layers.marxan_solution import read_solution
from engine.imports.seascape.places import is_on_earth
from engine.imports.seascape.sites.habitat import MEANINGS, guessed_class_column
from engine.imports.seascape.sites.site_choices import LOCKED_IN, LOCKED_OUT, id_column
from engine.imports.seascape.sites.site_table import SiteTable, table_of_file, table_of_layer
from engine.maps.coordinates import parts_of
from engine.maps.features import MOST_KINDS, counted, kinds_in, texts_in
from engine.maps.layer import Layer
from engine.maps.raster import CLASS, Raster
from engine.maps.reading import TABLES, read_map
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.tables.units import words_of

ROLES = {
    "habitat": "Habitat",
    "reserves": "Reserves",
    "land": "Land",
    "cost": "Cost",
    "pressure": "Fishing pressure",
    "locks": "Locks",
    "solution": "Marxan solution",
}
MAP_ROLES = ("habitat", "reserves", "land", "cost", "pressure")  # the others serve only a design
_NAMES = {
    "habitat": r"habitat|reef|kelp|seagrass|mangrove|coral",
    "reserves": r"mpa|reserv|protect|zon(e|ing)|sanctuar|park|closure|\.km[lz]$",
    "land": r"(?<![a-z])land|coast|shore",
    "cost": r"cost",
    "pressure": r"pressure|effort|fishing",
    "locks": r"lock",
    "solution": r"best|solution",
}
_HEADINGS = {
    "habitat": r"habitat|amount|reef.?area",
    "cost": r"cost|value",
    "pressure": r"pressure|effort|fish|hours|value",
}
_HEADINGS_BY_ID = {"locks": rf"lock(ed|s)?|status|{LOCKED_IN}|{LOCKED_OUT}", "cost": r"(.* )?(cost|value).*"}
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
class Reading:
    """One way to read a file: laid over the map, or as a table that is matched by id."""

    source: Layer | Raster | SiteTable
    label: str
    are_points: bool = False
    values: dict[str, str] = field(default_factory=dict)  # a label for each choice, with "" for no column
    columns: tuple[str, ...] = ()  # all that hold anything
    kinds: dict[str, dict[str, int]] = field(default_factory=dict)  # for each column that has few values
    value_column: str = ""
    id_column: str = ""
    name_column: str = ""
    since_column: str = ""
    kind_column: str = ""  # of zone, or of habitat

    @property
    def is_table(self) -> bool:
        return isinstance(self.source, SiteTable)


def readings_of(path: Path, role: str, crs: str = "", base: Seascape | None = None) -> list[Reading]:
    """Costs and locks can also go by id, if there is a `base` whose sites will stay. Raises InputError."""
    if role == "solution":
        return [Reading(read_solution(path), path.name)]
    if base is None or role not in _HEADINGS_BY_ID:
        return _on_the_map(path, role, crs)
    if path.suffix.lower() in (*TABLES, ".dat"):
        return _of_a_table(path, role, crs, base)
    layers = _on_the_map(path, role, crs)
    tables = [_by_id(role, table) for one in layers if (table := _attributes(one.source))]
    tables = [one for one in tables if one.id_column]
    has_locks = any("lock" in words_of(one.value_column) for one in tables)  # as in an exported design
    return [*layers, *tables] if is_on_earth(base) and not has_locks else [*tables, *layers]


def likeliest(readings: list[Reading], role: str) -> Reading:
    """A table that is first, or else a layer named for the role. Polygons win where only they will do."""

    def rank(one: Reading) -> tuple[bool, bool]:
        is_useless = one.is_table or (one.are_points and role in ("reserves", "land"))
        return is_useless, not re.search(_NAMES[role], one.source.name.lower())

    return readings[0] if readings[0].is_table else min(readings, key=rank)


def _of_a_table(path: Path, role: str, crs: str, base: Seascape) -> list[Reading]:
    try:
        with naming(path.name):
            rows = table_of_file(path)
    except InputError:  # a layer can have more rows than there can be sites, and rows with no shape
        try:
            if is_on_earth(base):
                return _on_the_map(path, role, crs)
        except InputError as error:
            if _has_faulty_places(error):
                raise
        raise
    table = _by_id(role, rows)
    try:
        layers = _on_the_map(path, role, crs) if is_on_earth(base) else []
    except InputError as error:
        if _has_faulty_places(error) and not table.id_column:
            raise
        layers = []
    # Points have ids of their own, such as 1, 2, 3, which may pass for the sites'.
    is_of_sites = (
        table.id_column and table.value_column and (role == "locks" or len(rows) == len(sites_of(base)))
    )
    return [table, *layers] if is_of_sites else [*layers, table]


def _has_faulty_places(error: InputError) -> bool:
    """Whether a table failed as a layer at a cell or for its projection, and not for having no places."""
    return bool(error.cell) or type(error) is not InputError


def _on_the_map(path: Path, role: str, crs: str) -> list[Reading]:
    sources = read_map(path, crs or None)
    return [_of_raster(one, role) if isinstance(one, Raster) else _of_layer(one, role) for one in sources]


def _of_raster(raster: Raster, role: str) -> Reading:
    classes = list(map(str, raster.classes)) if len(raster.classes) > 1 else []
    meanings = {"": "Work it out"} | MEANINGS | {one: f"Only class {one}" for one in classes}
    column = CLASS if classes else ""
    return Reading(
        raster,
        f"{raster.name} (raster)",
        values=meanings if role == "habitat" else {},
        kinds={column: dict.fromkeys(classes or [""], 0)},
        kind_column=column,
    )


def _of_layer(layer: Layer, role: str) -> Reading:
    distinct = {name: set(texts_in(layer, name)) for name in layer.columns}
    columns = tuple(name for name, texts in distinct.items() if any(texts))
    few = ["", *(name for name in columns if len(distinct[name]) <= MOST_KINDS)]
    numeric = [name for name in columns if any(re.match(r"-?[\d.]", one) for one in distinct[name])]
    polygons, points = (len(parts_of(layer.geometries, dimensions)[0]) for dimensions in (2, 0))
    shape = "polygon" if polygons else "point" if points else "line"
    none = "Count the points" if shape == "point" else "Area" if role == "habitat" else "Choose a column"
    pattern = _HEADINGS.get(role, "$^")
    if role == "habitat" and shape == "point":
        pattern += f"|{_AMOUNT_AT_A_POINT}"
    kind_column = guessed_class_column(layer) if role == "habitat" else zone_kinds.guessed_kind_column(layer)
    return Reading(
        layer,
        f"{layer.name} ({counted(len(layer.geometries), shape)})",
        are_points=shape == "point",
        values={"": f"({none})"} | {name: name for name in numeric} if role in _HEADINGS else {},
        columns=columns,
        kinds={name: kinds_in(layer, name) for name in few},
        value_column=next((name for name in numeric if re.search(pattern, name.lower())), ""),
        name_column=zones.guessed_name_column(layer) or "",
        since_column=zones.guessed_since_column(layer),
        kind_column=kind_column or "",
    )


def _attributes(source: Layer | Raster | SiteTable) -> SiteTable | None:
    try:
        return table_of_layer(source.name, source) if isinstance(source, Layer) and source.columns else None
    except InputError:  # it has more features than there can be sites
        return None


def _by_id(role: str, table: SiteTable) -> Reading:
    pattern = _HEADINGS_BY_ID[role]
    headed = map(table.columns.name, table.columns.headed(pattern))  # these may be empty
    names = [*(table.numeric if role == "cost" else table.names), *headed]
    none = "(Choose a column)" if role == "cost" else "(None: lock every row)"
    return Reading(
        table,
        f"By id: {table.name} ({counted(len(table), 'row')})",
        values={"": none} | {name: name for name in names},
        value_column=next((name for name in names if re.fullmatch(pattern, words_of(name))), ""),
        columns=tuple(table.names),
        id_column=id_column(table) or (table.names[0] if len(table.names) == 1 else ""),
    )
