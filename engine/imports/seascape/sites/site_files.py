"""Opening whatever holds the sites, and telling it from a matrix."""

import os
import re
from dataclasses import replace
from pathlib import Path

from engine.base.errors import InputError
from engine.imports.map_files import ARRAY_SUFFIXES
from engine.imports.seascape.connectivity.array_files import array_opener
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.connectivity.link_layouts import is_connectivity
from engine.imports.seascape.connectivity.link_rows import Rows
from engine.imports.seascape.sites.marxan import marxan_files, read_marxan
from engine.imports.seascape.sites.site_table import SiteTable, chosen, table_of_file, table_of_layer
from engine.maps.reading import SIDECARS, TABLES, VECTORS, read_layers

_LAYERS = (*VECTORS, ".zip", *SIDECARS)
_NO_PLACE = re.compile(r"sites?|habitat|pu|puvspr|spec|bound|input.*|data|\.*", re.IGNORECASE)
SUFFIXES = (*TABLES, ".dat", *VECTORS, ".zip")


def read_sites(path: str | os.PathLike[str], projection: str = "") -> SiteTable:
    """From a table, a GIS layer or a Marxan folder. `projection` is for a layer that names none.

    Raises InputError, naming the file.
    """
    table = _table(path := Path(path), projection)
    names = [path.stem, *(folder.name for folder in path.absolute().parents)]
    return replace(table, place=next((name for name in names if not _NO_PLACE.fullmatch(name)), ""))


def _table(path: Path, projection: str) -> SiteTable:
    if files := marxan_files(path):
        return read_marxan(files, projection)
    if not (path.is_dir() or path.suffix.lower() in _LAYERS):
        with naming(path.name):
            return table_of_file(path)
    layers = read_layers(path, projection or None)
    with naming(path.name):
        layer = chosen(layers, [one.name for one in layers], lambda one: len(one.geometries))
        return table_of_layer(path.name, layer)


def holds_connectivity(path: Path) -> bool:
    """Whether a file looks like a matrix or a list of links, rather than sites. Only its start is read."""
    if path.suffix.lower() in ARRAY_SUFFIXES:
        return True
    try:
        if path.is_dir() or path.suffix.lower() in _LAYERS or marxan_files(path):
            return False
        return bool(array_opener(path)) or is_connectivity(Rows(path))
    except InputError:
        return False
