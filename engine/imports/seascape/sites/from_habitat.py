"""A grid of sites over a layer of habitat, and one species' own habitat on that grid."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.base.errors import InputError
from engine.base.map_parameters import MOST_SITES
from engine.base.text import LeftOut, exact, number
from engine.imports.seascape.places import (
    apart,
    changed,
    emptied,
    named,
    plane_for_layers,
    window_of,
)
from engine.imports.seascape.sites.habitat import (
    Patches,
    grid_of,
    of_classes,
    patches_of,
)
from engine.maps.coordinates import box_of, touching
from engine.maps.features import counted, subset
from engine.maps.gridding import cut_by_grid, estimated_count, gridded, keys_of
from engine.maps.layer import Layer
from engine.maps.raster import Raster
from engine.maps.shapes import SiteOutlines
from engine.models.seascape.geometry.editing import with_more_cells
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import MOST_SITES_BY_DISTANCE, Seascape, stock_name
from engine.models.seascape.inputs.sites import Sites

_SPLITS = (5, 4, 3, 2)  # of a cell's side
_MOST_FINE_CELLS = 40_000
_MOST_FINE_POINTS = 500_000
_FINE_DETAIL = 0.01  # of a shape's width


def with_habitat(
    base: Seascape,
    source: Layer | Raster,
    *,
    amount: str | None = None,
    cell: float | None = None,
    where: Sequence[str] = (),
) -> Seascape:
    """A new place, with no land yet: a grid over the habitat. The species and the fishing are the base's.

    `amount` is a column. For a raster it is one of `habitat.MEANINGS`, or classes such as "2,5". `where` has
    filters, as NAME=VALUE.
    """
    patches = patches_of(of_classes(source, where), amount)
    grid = with_grid(base, patches, cell, source.name)
    return Seascape.from_dict(dict(grid) | {"fine_habitat": _fine_habitat(patches, sites_of(grid))})


def _fine_habitat(patches: Patches, sites: Sites) -> dict[str, Any] | None:
    """For measuring what reserves cover: the habitat's own shapes in each cell, or else a finer grid."""
    import shapely

    assert sites.cell
    if patches.are_outlines and len(patches.parts) <= MOST_SITES:
        shapes, cells, amounts = cut_by_grid(patches.parts, patches.amounts, sites.cell)
        if shapely.get_num_coordinates(shapes).sum() > _MOST_FINE_POINTS:
            shapes = shapely.simplify(shapes, _FINE_DETAIL * np.sqrt(shapely.area(shapes)))
        if len(shapes) <= MOST_SITES and shapely.get_num_coordinates(shapes).sum() <= _MOST_FINE_POINTS:
            x, y = ((cells + 0.5) * sites.cell).T
            return {"x": x, "y": y, "habitat": amounts, **SiteOutlines.of(shapes)._asdict()}
    splits = (one for one in _SPLITS if estimated_count(patches.parts, sites.cell / one) < _MOST_FINE_CELLS)
    side = sites.cell / next(splits, _SPLITS[-1])
    fine = gridded(patches.parts, patches.amounts, side)
    x, y = ((fine.indices + 0.5) * side).T
    if len(x) > MOST_SITES:
        return None
    centres = {"x": x, "y": y, "habitat": fine.amounts}
    if not patches.are_outlines:
        return centres | {"cell": side}
    squares = shapely.box(*(fine.indices * side).T, *((fine.indices + 1) * side).T)
    return centres | SiteOutlines.of(squares)._asdict()  # since land is cut out of cells, but not of outlines


def with_grid(base: Seascape, patches: Patches, cell: float | None, name: str) -> Seascape:
    cells, side = grid_of(patches, cell)
    x, y = ((cells.indices + 0.5) * side).T
    total = f"{counted(len(x), 'cell')} of {exact(side)} km hold {number(cells.amounts.sum(), 4)} in all."
    return changed(
        named(emptied(base), name),
        "Habitat",
        [*patches.notes, total],
        centre={"longitude": patches.plane.longitude, "latitude": patches.plane.latitude},
        sites={"x": x, "y": y, "habitat": cells.amounts, "cell": side},
    )


def with_stock_habitat(
    base: Seascape,
    index: int,
    source: Layer | Raster,
    *,
    amount: str | None = None,
    where: Sequence[str] = (),
) -> Seascape:
    """The stock at this index, counted from 0, gets its own habitat on the existing grid.

    The grid gains the cells that it lacks, unless a matrix fixes the sites.
    """
    import shapely

    plane, sites = plane_for_layers(base), sites_of(base)
    if not sites.cell or sites.places is None:
        raise InputError("The sites are not a grid. Give each species' habitat as a column of their table.")
    window, source = window_of(base), of_classes(source, where)
    near = (
        source.within(window)
        if isinstance(source, Raster)
        else subset(source, touching(source.geometries, window))
    )
    if not (np.isfinite(near.values).any() if isinstance(near, Raster) else len(near.geometries)):
        raise apart(
            source.name, source.box if isinstance(source, Raster) else box_of(source.geometries), base
        )
    patches = patches_of(near, amount, plane)
    notes = [*patches.notes, LeftOut("Whatever lies far beyond the map is left out.")]
    corner = sites.places[0] - sites.cell / 2
    parts = shapely.transform(patches.parts, lambda points: points - corner)
    too_many = InputError(
        f"With this habitat there would be over {MOST_SITES_BY_DISTANCE} sites. Clip it to the map, or "
        "import the shared habitat again with larger cells."
    )
    if shapely.area(parts).max() > 10 * MOST_SITES_BY_DISTANCE * sites.cell**2:
        raise too_many
    cells = gridded(parts, patches.amounts, sites.cell)
    known = {key: site for site, key in enumerate(keys_of((sites.places - corner) // sites.cell).tolist())}
    site_of = np.array([known.get(key, -1) for key in keys_of(cells.indices).tolist()])
    own = np.bincount(site_of[site_of >= 0], cells.amounts[site_of >= 0], len(sites))
    added = site_of < 0
    if added.any() and base.has_matrix:
        lost = cells.amounts[added].sum() / cells.amounts.sum()
        notes.append(LeftOut(f"{number(100 * lost, 2)}% of it lies outside the ocean model's sites."))
        added[:] = False
    extra = int(added.sum())
    if extra and len(sites) + extra > MOST_SITES_BY_DISTANCE:
        raise too_many
    if extra:
        notes.append(f"The grid gained {counted(extra, 'cell')}.")
    grown = with_more_cells(base, *(corner + (cells.indices[added] + 0.5) * sites.cell).T)
    notes.append(f"It adds up to {number(own.sum() + cells.amounts[added].sum(), 5)}.")
    stocks = [dict(stock) for stock in grown.all_stocks]
    stocks[index]["habitat"] = np.r_[own, cells.amounts[added]]
    about = f"of {stock_name(base.all_stocks[index].species, index)}"
    return changed(grown, "Habitat", notes, about, stocks=stocks)
