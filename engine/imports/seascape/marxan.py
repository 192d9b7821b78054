"""A Marxan input folder: planning units with their costs, locks, features and shapes."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from engine.base import Array
from engine.base.disk import read_start
from engine.base.errors import InputError
from engine.base.text import quoted
from engine.imports.seascape.link_files import naming
from engine.imports.seascape.site_table import SiteTable, table_of_file, table_of_layer
from engine.maps.reading import read_layers
from engine.tables.columns import Columns
from engine.tables.numbers import decimal_mark, read_amount
from engine.tables.read import Source
from engine.tables.site_ids import id_key, ids_named

ALL_FEATURES = "All features"
_USUAL_NAMES = {"PUNAME": "pu.dat", "PUVSPRNAME": "puvspr.dat", "SPECNAME": "spec.dat"}
_SETTING = re.compile(r"^(INPUTDIR|PUNAME|PUVSPRNAME|SPECNAME)[ \t]+(\S[^\r\n]*)", re.MULTILINE)
_LAYERS = (".shp", ".gpkg", ".geojson")
_MOST_LAYERS_TRIED = 8
_UNIT_ID = r"(pu ?id|pu|unit ?id|planning unit( id)?|id|fid|objectid)"


def _settings(path: Path) -> dict[str, str]:
    """Those of an input.dat that name files."""
    text = read_start(path, 100_000).decode("utf-8-sig", "replace")
    return {key: value.strip().replace("\\", "/") for key, value in _SETTING.findall(text)}


def _inside(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _file(folder: Path, name: str) -> Path | None:
    """Whatever its case, since most folders were made on Windows."""
    return next((path for path in _inside(folder) if path.name.lower() == Path(name).name.lower()), None)


def marxan_files(path: Path) -> dict[str, Path]:
    """By Marxan's keys, from the folder, its input.dat or one of its tables. Empty if it is not Marxan's."""
    if path.is_dir():
        starts = [one for one in _inside(path) if one.suffix.lower() == ".dat" and "PUNAME" in _settings(one)]
        settings = _settings(_file(path, "input.dat") or starts[0]) if starts else {}
        folder = path
    else:
        settings = _settings(path) if path.suffix.lower() == ".dat" else {}
        if not (settings or path.name.lower() in (*_USUAL_NAMES.values(), "bound.dat")):
            return {}
        folder = path.parent
    # INPUTDIR is often a place on its author's computer, so only its last part counts.
    for place in filter(
        None, (_file(folder, settings.get("INPUTDIR", "input")), _file(folder, "input"), folder)
    ):
        files = {key: _file(place, settings.get(key, usual)) for key, usual in _USUAL_NAMES.items()}
        if files["PUNAME"]:
            return {key: file for key, file in files.items() if file}
    if settings:
        raise InputError(
            f"{path.name}: Its planning units, {quoted(settings.get('PUNAME', 'pu.dat'))}, are missing. "
            "Put them in its input folder."
        )
    return {}


def read_marxan(files: dict[str, Path]) -> SiteTable:
    """Raises InputError, naming the file."""
    with naming(files["PUNAME"].name):
        table = table_of_file(files["PUNAME"])
        units = list(map(id_key, table.texts("id")))
    features = {}
    if "PUVSPRNAME" in files:
        with naming(files["PUVSPRNAME"].name):
            codes, amounts = _amounts(files["PUVSPRNAME"], units)
        features = _features(codes, amounts, _feature_names(files.get("SPECNAME")))
    shapes, notes = _shapes(files["PUNAME"].parent, units)
    return replace(
        table, features=features, shapes=shapes, shapes_in_degrees=True, notes=(*table.notes, *notes)
    )


def _amounts(path: Path, units: list[str]) -> tuple[list[str], Any]:
    """The features' ids, and a sparse array of [feature, unit]."""
    grid = Source.of_file(path).grids()[0]
    columns = Columns(grid, next(row for row, cells in enumerate(grid.rows, 1) if any(cells)))
    unit = columns.find("pu")
    mark = decimal_mark(grid, ())

    def amounts_in(column: int) -> list[float]:
        found = []
        for row in columns.body:
            try:
                found.append(read_amount(grid.cell(row, column), mark))
            except InputError as error:
                raise columns.fault(row, column, error.problem) from None
        return found

    places = {key: place for place, key in enumerate(units)}
    written = columns.cells(unit)
    keys = {cell: id_key(cell) for cell in dict.fromkeys(written)}
    if unknown := [cell for cell, key in keys.items() if key not in places]:
        raise InputError(
            f"No planning unit has the id {ids_named(unknown)}. Use files of one Marxan project."
        )
    sites = [places[keys[cell]] for cell in written]
    if columns.headed("species"):
        codes, rows = np.unique(columns.cells(columns.find("species")), return_inverse=True)
        names, values = codes.tolist(), amounts_in(columns.find("amount"))
    else:  # Marxan's older layout has a column for each feature
        others = [column for column, heading in enumerate(columns.headings) if heading and column != unit]
        names, values = (
            [columns.headings[one] for one in others],
            [v for one in others for v in amounts_in(one)],
        )
        rows, sites = np.repeat(np.arange(len(others)), len(sites)), sites * len(others)
    matrix = scipy.sparse.csr_array((values, (rows, sites)), shape=(len(names), len(units)))
    return list(map(id_key, names)), matrix


def _feature_names(path: Path | None) -> dict[str, str]:
    if path is None:
        return {}
    with naming(path.name):
        table = table_of_file(path)
        if not table.columns.headed("name"):
            return {}
        return dict(zip(map(id_key, table.texts("id")), table.texts("name"), strict=True))


def _features(codes: list[str], amounts: Any, names: dict[str, str]) -> dict[str, Callable[[], Array]]:
    def of(rows: list[int]) -> Array:
        return np.asarray(amounts[rows].sum(axis=0), float)

    features: dict[str, Callable[[], Array]] = {}
    if len(codes) > 1:
        features[ALL_FEATURES] = partial(of, list(range(len(codes))))
    for row, code in sorted(enumerate(codes), key=lambda one: (len(one[1]), one[1])):
        name = names.get(code) or f"Feature {code}"
        features[f"{name} ({code})" if name in features else name] = partial(of, [row])
    return features


def _shapes(folder: Path, units: list[str]) -> tuple[np.ndarray | None, list[str]]:
    """From a layer in the project that has a column with just the units' ids."""
    project = folder.parent if folder.name.lower().startswith("input") else folder
    near = [path for one in _inside(project) for path in (_inside(one) if one.is_dir() else [one])]
    paths = sorted(
        (path for path in near if path.suffix.lower() in _LAYERS),
        key=lambda path: not re.search("pu|plan|unit", path.stem.lower()),
    )
    notes = []
    for path in paths[:_MOST_LAYERS_TRIED]:
        try:
            layers = [layer for layer in read_layers(path) if len(layer.geometries) == len(units)]
        except InputError as error:
            notes.append(f"Not used for the units' shapes: {error.problem}")
            continue
        for layer in layers:
            table = table_of_layer(path.name, layer)
            for column in table.columns.headed(_UNIT_ID):
                name = table.columns.name(column)
                places = {id_key(cell): place for place, cell in enumerate(table.texts(name))}
                if places.keys() == set(units):
                    note = f"The units' shapes are from {path.name}, matched by its {quoted(name)}."
                    return layer.geometries[[places[unit] for unit in units]], [note, *layer.notes]
        notes.append(f"{path.name} is not used for the units' shapes: no column of it has just their ids.")
    return None, notes
