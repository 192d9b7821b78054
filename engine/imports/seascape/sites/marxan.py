"""A Marxan input folder: planning units with their costs, locks, features and shapes."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from engine.base import Array
from engine.base.disk import read_file, read_start
from engine.base.errors import InputError
from engine.base.progress import checkpoint
from engine.base.text import LeftOut, listed, quoted
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.sites.site_table import SiteTable, table_of_file, table_of_layer
from engine.maps.coordinates import NoProjection
from engine.maps.reading import read_layers
from engine.tables.grid import MOST_BYTES, like_a_number
from engine.tables.numbers import read_amount
from engine.tables.read import decode
from engine.tables.site_ids import id_key, ids_named, whole_number
from engine.tables.units import words_of

ALL_FEATURES = "All features"
_USUAL_NAMES = {"PUNAME": "pu.dat", "PUVSPRNAME": "puvspr.dat", "SPECNAME": "spec.dat"}
_SETTING = re.compile(r"^(INPUTDIR|PUNAME|PUVSPRNAME|SPECNAME)[ \t]+(\S[^\r\n]*)", re.MULTILINE)
_LAYERS = (".shp", ".gpkg", ".geojson")
_MOST_LAYERS_TRIED = 8
_UNIT_ID = r"(pu ?id|pu|unit ?id|planning unit( id)?|id|fid|objectid)"
_FIELD = re.compile(r"""[^\s,;:^*"/'\\]+""")  # Marxan parts a line at any of these
_ROLES = (r"(species|spec|spp?|feat(ure)?)s? ?(id)?", r"(pu|(planning )?unit) ?(id)?", r"amount|area|value")


class NeedsProjection(LeftOut):
    """A note on a layer that may hold the units' shapes, and could be read if its projection were named."""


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


def read_marxan(files: dict[str, Path], projection: str = "") -> SiteTable:
    """`projection` is for a layer of the units that names none. Raises InputError, naming the file."""
    with naming(files["PUNAME"].name):
        table = table_of_file(files["PUNAME"])
        units = list(map(id_key, table.texts("id")))
    features, notes = {}, list(table.notes)
    if path := files.get("PUVSPRNAME"):
        names = _feature_names(files.get("SPECNAME"))
        said: list[str] = []
        with naming(path.name):
            features = _features(*_amounts(path, units, names, said), names)
        notes += [type(note)(f"{path.name}: {note}") for note in said]
    shapes, said = _shapes(files["PUNAME"].parent, units, projection)
    return replace(table, features=features, shapes=shapes, shapes_in_degrees=True, notes=(*notes, *said))


Row = tuple[int, list[str]]  # a line's number, and its fields


def _amounts(path: Path, units: list[str], names: dict[str, str], notes: list[str]) -> tuple[list[str], Any]:
    """The features' ids, and a sparse array of [feature, unit]."""
    top, *lines = decode(read_file(path, MOST_BYTES, "a table"), "")[0].lstrip("\ufeff").splitlines() or [""]
    rows = [(line, fields) for line, text in enumerate(lines, 2) if (fields := _FIELD.findall(text))]
    if not rows:
        raise InputError("It has no amounts. Give it rows of species, pu and amount, under a heading.")
    # Unlike the numbers, a heading may have spaces in it.
    headings = [one.strip(" \"'") for one in re.split(r"[,;\t]", top.rstrip(",;\t "))]
    headings = headings if len(headings) > 1 else _FIELD.findall(top)
    by_unit = _by_unit(headings, rows, notes)
    rows = by_unit or _by_position(headings, rows, notes)
    key = cache(id_key)
    amounts: dict[tuple[str, str], float] = {}
    for line, (feature, unit, amount, *_) in rows:
        if line % 4096 == 0:
            checkpoint()
        try:
            amounts[key(feature), key(unit)] = read_amount(amount, ".")
        except InputError as error:
            raise InputError(f"Row {line}: {error.problem}") from None
    if repeats := len(rows) - len(amounts):
        notes.append(LeftOut(f"Left out amounts that a later row gives again, as in Marxan: {repeats}."))
    places = {unit: place for place, unit in enumerate(units)}
    if unknown := list(dict.fromkeys(unit for _, unit in amounts if unit not in places)):
        raise InputError(
            f"No planning unit has the id {ids_named(unknown)}. Use files of one Marxan project, with the "
            "columns in the order species, pu, amount."
        )
    codes, features = np.unique([feature for feature, _ in amounts], return_inverse=True)
    sites = [places[unit] for _, unit in amounts]
    matrix = scipy.sparse.csr_array((list(amounts.values()), (features, sites)), (len(codes), len(units)))
    known = np.isin(codes, list(names)) | bool(by_unit or not names)
    if not known.any():
        raise InputError(
            f"None of its features, {ids_named(codes.tolist())}, is in the species file. Use files of one "
            "Marxan project, with the columns in the order species, pu, amount."
        )
    if strays := codes[~known].tolist():
        notes.append(LeftOut(f"Left out features that the species file lacks: {ids_named(strays)}."))
    return codes[known].tolist(), matrix[known]


def _role(heading: str) -> int | None:
    """The place at which Marxan expects a column with this heading."""
    return next((at for at, role in enumerate(_ROLES) if re.fullmatch(role, words_of(heading))), None)


def _by_position(headings: list[str], rows: list[Row], notes: list[str]) -> list[Row]:
    """Marxan skips the first line, whatever it says, and takes species, pu and amount in that order."""
    if short := next((line for line, fields in rows if len(fields) < len(_ROLES)), 0):
        raise InputError(f"Row {short} lacks one of species, pu and amount. Fill it in.")
    counts_rows = all(len(fields) == 4 and fields[0] == str(line - 1) for line, fields in rows)
    if counts_rows and list(map(_role, headings[-3:])) == [0, 1, 2]:
        raise InputError(
            "Its first column numbers the rows, and Marxan would take that for the species. Remove it: in R, "
            "write it with row.names = FALSE."
        )
    if headings and all(map(like_a_number, headings)):
        notes.append(LeftOut("Left out row 1, since Marxan skips it as a heading. Put a heading above it."))
    elif any(_role(heading) not in (place, None) for place, heading in enumerate(headings)):
        notes.append(
            f"Its headings are {listed(list(map(quoted, headings)))}, but it is read as Marxan reads it: "
            "species, pu and amount, in that order. If the headings are right, reorder the columns."
        )
    if longer := sum(len(fields) > len(_ROLES) for _, fields in rows):
        notes.append(
            LeftOut(
                "Left out the probabilities."
                if headings[-1:] == ["prob"]
                else f"Left out what follows the amount in {longer} of its rows. Marxan does so too, even "
                "after a decimal comma."
            )
        )
    return rows


def _by_unit(headings: list[str], rows: list[Row], notes: list[str]) -> list[Row]:
    """An older layout, with a row for each unit and a column for each feature, as a list. Or else nothing."""
    if len(headings) == len(rows[0][1]) - 1 and all(whole_number(one) is not None for one in headings):
        headings = ["", *headings]
    corner, *features = headings or [""]
    if (
        not features
        or not (corner.lower() in ("", "id") or _role(corner) == 1)
        or {0, 1} & set(map(_role, features))
        or 2 in map(_role, features[1:])
        or len({fields[0] for _, fields in rows}) < len(rows)
    ):
        return []
    if uneven := next((line for line, fields in rows if len(fields) != len(headings)), 0):
        raise InputError(f"Row {uneven} needs a unit's id and {len(features)} amounts. Write 0 for none.")
    notes.append("It is read as a table with a column for each feature, which Marxan itself no longer reads.")
    return [
        (line, [feature, fields[0], amount])
        for line, fields in rows
        for feature, amount in zip(features, fields[1:], strict=True)
    ]


def _feature_names(path: Path | None) -> dict[str, str]:
    """By id, with "" for those that have none."""
    if path is None:
        return {}
    with naming(path.name):
        table = table_of_file(path)
        if not table.columns.headed("id"):
            return {}
        names = table.texts("name") if table.columns.headed("name") else [""] * len(table)
        return dict(zip(map(id_key, table.texts("id")), names, strict=True))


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


def _shapes(folder: Path, units: list[str], projection: str) -> tuple[np.ndarray | None, list[str]]:
    """From a layer in the project that has a column with just the units' ids."""
    project = folder.parent if folder.name.lower().startswith("input") else folder
    near = [path for one in _inside(project) for path in (_inside(one) if one.is_dir() else [one])]
    paths = sorted(
        (path for path in near if path.suffix.lower() in _LAYERS),
        key=lambda path: not re.search("pu|plan|unit", path.stem.lower()),
    )
    notes: list[str] = []
    for path in paths[:_MOST_LAYERS_TRIED]:
        try:
            layers = [
                layer
                for layer in read_layers(path, projection or None)
                if len(layer.geometries) == len(units)
            ]
        except InputError as error:
            kind = NeedsProjection if isinstance(error, NoProjection) else LeftOut
            notes.append(kind(f"Not used for the units' shapes: {error.problem}"))
            continue
        for layer in layers:
            table = table_of_layer(path.name, layer)
            for column in table.columns.headed(_UNIT_ID):
                name = table.columns.name(column)
                places = {id_key(cell): place for place, cell in enumerate(table.texts(name))}
                if places.keys() == set(units):
                    note = f"The units' shapes are from {path.name}, matched by its {quoted(name)}."
                    return layer.geometries[[places[unit] for unit in units]], [note, *layer.notes]
        notes.append(LeftOut(f"{path.name} is not used for the units' shapes: no column has just their ids."))
    if projection and (wrong := next((one for one in notes if isinstance(one, NeedsProjection)), "")):
        raise NoProjection(wrong)
    return None, notes
