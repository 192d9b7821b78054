"""Exporting a design: as GIS layers, or as Marxan's table of planning units."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.base.disk import write_files
from engine.base.progress import Update, checkpoint
from engine.exports.seascape import write_layers
from engine.exports.seascape_tables import Column, Features, located_sites, on_earth
from engine.maps.shapes import enclosed
from engine.models.seascape.geometry.geography import area_of_sites, pieces_of, plane_of, sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.studies.design.reserves import ProposedReserve, keeps_reserves, proposed_reserves
from engine.tables.site_ids import marxan_ids
from engine.tables.write import Cell, as_csv

AVAILABLE, LOCKED_IN, LOCKED_OUT = 0, 2, 3  # Marxan's statuses
_WHOLLY = 1 - 1e-6  # protected, but for rounding
_SHORT_NAME = 10  # letters, in a shapefile


def export_layers(
    seascape: Seascape,
    chosen: np.ndarray,
    columns: Mapping[str, np.ndarray],
    path: Path,
    decimal_mark: str = ".",
) -> Iterator[Update[list[Path]]]:
    """The sites, and the proposed reserves, in the format of the path's suffix. Gives the files written.

    A column "since" dates the reserves. Raises InputError, and then no old file has changed.
    """
    proposals = proposed_reserves(seascape, chosen, columns.get("since"))
    layers = [_sites(seascape, chosen, proposals, columns)]
    if proposals:
        layers.append(_reserves(seascape, proposals))
    yield Update(write_layers(layers, path, decimal_mark))


def _columns(values: Mapping[str, np.ndarray]) -> list[Column]:
    return [Column(name, name[:_SHORT_NAME], one) for name, one in values.items()]


def _sites(
    seascape: Seascape, chosen: np.ndarray, proposals: list[ProposedReserve], more: Mapping[str, np.ndarray]
) -> Features:
    sites, located = sites_of(seascape), located_sites(seascape)
    names = np.full(len(sites), "", object)
    for outline, members, _ in proposals:
        names[members] = outline.name
    own = {
        "habitat": sites.column("habitat"),
        "cost": sites.column("cost"),
        "lock": np.array(sites.lock or [""] * len(sites), object),
        "chosen": np.asarray(chosen, bool).astype(int),
        "reserve": names,
    }
    further = {name: np.asarray(values, float) for name, values in more.items()}
    return replace(located, columns=[*located.columns, *_columns(own | further)])


def _reserves(seascape: Seascape, proposals: list[ProposedReserve]) -> Features:
    sites, plane = sites_of(seascape), plane_of(seascape)
    values = {
        "name": np.array([one.outline.name for one in proposals], object),
        "sites": np.array([len(one.sites) for one in proposals]),
        "area_km2": np.array([area_of_sites(seascape, one.sites.tolist()) for one in proposals], float),
    }
    for name in ("habitat", "cost"):
        amounts = sites.column(name)
        values[name] = np.array([amounts[one.sites].sum() for one in proposals])
    if proposals[0].since is not None:
        values["since"] = np.array([one.since for one in proposals])
    shapes = None
    if sites.places is not None:
        shapes = on_earth(np.array([enclosed(one.outline.rings) for one in proposals], object), plane)
    return Features("reserves", _columns(values), shapes, plane is not None)


def statuses(seascape: Seascape, chosen: np.ndarray) -> np.ndarray:
    """Marxan's, for each site. One that stays wholly protected is locked in, whatever its own lock."""
    sites, closed = sites_of(seascape), np.asarray(chosen, bool)
    if keeps_reserves(seascape):
        pieces = pieces_of(seascape)
        closed = closed | (np.bincount(pieces.site, pieces.share * pieces.protection, len(sites)) >= _WHOLLY)
    locked_out = np.array(sites.lock or [""] * len(sites)) == "out"
    return np.select([closed, locked_out], [LOCKED_IN, LOCKED_OUT], AVAILABLE)


def key_beside(seascape: Seascape, path: Path) -> Path | None:
    """The file that pairs Marxan's numbers with the sites' ids, if those cannot be used as they are."""
    return None if marxan_ids(sites_of(seascape).ids) else path.with_name(f"{path.stem}_ids.csv")


def export_planning_units(seascape: Seascape, chosen: np.ndarray, path: Path) -> Iterator[Update[list[Path]]]:
    """A pu.dat. Gives the files written. Raises InputError, and then no old file has changed."""
    sites = sites_of(seascape)
    units = marxan_ids(sites.ids) or list(range(1, len(sites) + 1))
    rows = zip(units, sites.column("cost").tolist(), statuses(seascape, chosen).tolist(), strict=True)
    # It is for a program, so it has decimal points and no byte-order mark, whatever the user's locale.
    lines = ["id,cost,status", *(f"{unit},{cost!r},{status}" for unit, cost, status in rows)]
    files = {path: "".join(f"{line}\n" for line in lines).encode("ascii")}
    if key := key_beside(seascape, path):
        pairs: list[list[Cell]] = [[unit, site] for unit, site in zip(units, sites.ids, strict=True)]
        files[key] = as_csv([["marxan_id", "site"], *pairs])
    checkpoint()
    write_files(files)
    yield Update(list(files))
