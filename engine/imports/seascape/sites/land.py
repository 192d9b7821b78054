"""The land round the sites: the world's shoreline, which new sites start with, or a layer's."""

import numpy as np

from engine.base.text import quoted
from engine.imports.seascape.places import (
    apart,
    bounds_of,
    changed,
    plane_for_layers,
    window_of,
)
from engine.maps import world
from engine.maps.coordinates import box_of, clipped, on_plane, parts_of
from engine.maps.features import features_of, spacing_of
from engine.maps.land import filled_rings
from engine.maps.layer import Layer
from engine.maps.raster import Raster
from engine.models.seascape.geometry.geography import chart_of, from_km, sites_of
from engine.models.seascape.inputs.seascape import Seascape

_LAND_DETAIL = 0.05  # of a cell, or of the usual gap between sites
_MOSTLY = 0.75  # of the habitat: a fringe of coarse cells has up to half of its centres ashore


def with_land(base: Seascape, source: Layer | Raster | None = None) -> Seascape:
    """The layer's polygons round the sites, or else the world's shoreline."""
    import shapely

    plane, window, chart = plane_for_layers(base), window_of(base), chart_of(base)
    if source is None:
        land = world.land_in(window, lakes=True)
        notes = [f"From {world.CREDIT}."]
    else:
        layer = source.within(window).as_layer() if isinstance(source, Raster) else source
        notes = [f"From {quoted(layer.name)}.", *layer.notes]
        land = clipped(features_of(layer, notes, (2,))[0], window)
        if land.is_empty:
            raise apart(layer.name, box_of(layer.geometries), base)
    land = shapely.intersection(on_plane(parts_of(land, 2)[0], plane), shapely.box(*bounds_of(chart)))
    centres = shapely.points(chart.x, chart.y)
    rings = filled_rings(land, np.c_[chart.x, chart.y], _LAND_DETAIL * (chart.cell or spacing_of(centres)))
    habitat = sites_of(base).column("habitat")
    ashore = np.unique(shapely.STRtree(centres).query(land, "contains")[1])
    if habitat[ashore].sum() > _MOSTLY * habitat.sum():
        notes.append("Most of the habitat lies on this land. Check both layers, and their projections.")
    if not len(rings):
        notes.append("It has no land near these sites.")
    return changed(base, "Land", notes, land=from_km(base, rings) if len(rings) else None)
