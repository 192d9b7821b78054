"""Exporting a seascape's results: what can be written, and writing it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from engine.base.disk import write_files
from engine.base.errors import InputError
from engine.base.progress import Update, checkpoint
from engine.exports.feature_files import feature_files
from engine.exports.matrix_file import matrix_csv
from engine.exports.seascape_tables import Features, reserve_features, site_features
from engine.models.seascape.geometry.geography import plane_of, sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.solving.stocks import solved
from engine.numerics.tools.settling import NotSettled
from engine.species.inputs import Species

FORMATS = {".gpkg": "GeoPackage", ".geojson": "GeoJSON", ".shp": "Shapefile", ".csv": "CSV"}
_SHAPEFILE = (".shp", ".shx", ".dbf", ".cpg", ".prj")
_INDEXES = (".qix", ".sbn", ".sbx")  # a GIS adds these, and would trust them for the new shapes


def formats_for(seascape: Seascape) -> list[str]:
    if sites_of(seascape).places is None:
        return [".csv"]
    return [suffix for suffix in FORMATS if suffix != ".geojson" or plane_of(seascape)]


def files_beside(seascape: Seascape, path: Path, proposed: bool | None = None) -> list[Path]:
    """Those that exporting the sites to this path would replace, apart from itself.

    For a design, `proposed` says whether it has reserves of its own.
    """
    has_reserves = bool(seascape.reserves) if proposed is None else proposed
    suffix = path.suffix.lower()
    ends = _SHAPEFILE if suffix == ".shp" else (suffix,)
    parts = ("", "_reserves") if has_reserves and suffix != ".gpkg" else ("",)
    others = (path.with_name(path.stem + part + end) for part in parts for end in ends)
    own = [path.with_suffix(end) for end in ends] if path.exists() else []
    return [other for other in others if other.exists() and other not in own]


def export_sites(
    species: Species, seascape: Seascape, path: Path, decimal_mark: str = "."
) -> Iterator[Update[list[Path]]]:
    """The sites and any reserves, in the format of the path's suffix. Gives the files that were written.

    Raises InputError, and then no old file has changed.
    """
    try:
        solution = solved(species, seascape)
        layers = [site_features(solution), *([reserve_features(solution)] if seascape.reserves else [])]
    except NotSettled:
        raise InputError("The solver did not converge. Change the harvest a little.") from None
    yield Update(write_layers(layers, path, decimal_mark))


def write_layers(layers: Sequence[Features], path: Path, decimal_mark: str) -> list[Path]:
    """Gives the files that were written. Raises InputError, and then no old file has changed."""
    suffix = path.suffix.lower()
    contents = feature_files(layers, suffix, decimal_mark)
    files = {
        path if end == suffix else path.with_name(path.stem + end): content
        for end, content in contents.items()
    }
    checkpoint()
    shapes = [one for one in files if one.suffix.lower() == ".shp"]
    write_files(files, [one.with_suffix(end) for one in shapes for end in (".prj", *_INDEXES)])
    return list(files)


def export_matrix(
    species: Species, seascape: Seascape, index: int, path: Path
) -> Iterator[Update[list[Path]]]:
    """Raises InputError."""
    content = matrix_csv(species, seascape, index)
    checkpoint()
    write_files({path: content})
    yield Update([path])
