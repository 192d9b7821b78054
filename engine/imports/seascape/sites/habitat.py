"""A layer of habitat as patches with amounts, and the size of cell that suits them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.text import LeftOut, exact, listed, number, parse_number, quoted
from engine.maps.coordinates import on_plane
from engine.maps.features import (
    MOST_KINDS,
    columns_headed,
    counted,
    features_of,
    filtered,
    kinds_in,
    numbers_in,
    spacing_of,
    texts_in,
)
from engine.maps.gridding import Cells, cell_for, estimated_count, gridded
from engine.maps.layer import Layer
from engine.maps.projection import Plane
from engine.maps.raster import Raster
from engine.models.seascape.inputs.seascape import MOST_SITES_BY_DISTANCE

CELL = Number(
    label="Cell size",
    unit="km",
    help="The side of each square site. Keep it under the dispersal distance, if you can.",
    low=0.01,
    high=1000,
    optional=True,
    if_empty="automatic",
)
MEANINGS = {
    "presence": "Habitat wherever it is over 0",
    "share": "Share of the pixel, 0 to 1",
    "percent": "Percentage of the pixel",
    "amount": "Amount in the pixel",
}
_CLASS_HEADINGS = (
    r"class|benthic|habitat|substrate|type|geomorphic",
    r".*(class|habitat|substr|benth|type).*",
)
_USUAL_NO_DATA = (127, 255, 9999, 32767, 65535)
_MOST_BY_DEFAULT = 3700  # sites: the round cell under this gives about 3,000
_SAFELY_UNDER = 0.9  # of the limit, since the count is an estimate until the grid is laid
_ACCURATE = 1600.0  # km from the centre: there, the plane stretches lengths and areas by 1%
_FURTHEST = 5000.0
_EARTH_RADIUS = 6371.0


class Patches(NamedTuple):
    parts: np.ndarray  # single points, or single polygons, in km
    amounts: Array | None  # None if polygons count by the area that they cover
    grain: float  # km: a finer grid would show detail that the layer does not have
    plane: Plane
    notes: list[str]

    @property
    def are_outlines(self) -> bool:
        """Whether they are the habitat's own polygons, rather than points or pixels."""
        return not self.grain


def guessed_meaning(raster: Raster) -> str:
    if raster.classes:
        return "presence"
    return "amount" if (raster.values > 1).any() else "share"


def _pixel_weights(raster: Raster, meaning: str | None) -> tuple[np.ndarray, str]:
    """`meaning` is one of MEANINGS, or the classes that are habitat, such as "2, 5"."""
    values, chosen = raster.values, meaning or guessed_meaning(raster)
    taken = "were read" if meaning else "were assumed to be meant"
    if chosen == "presence":
        classes = raster.classes
        if not meaning and classes[1:] and classes[-1] in _USUAL_NO_DATA and classes[-1] > 2 * classes[-2]:
            return (values > 0) & (values != classes[-1]), LeftOut(
                f"Values over 0 {taken} as habitat that fills the pixel, in km², but for {classes[-1]}, "
                "which usually stands for no data."
            )
        several = f" Its classes {listed(list(map(str, classes)))} all count." if len(classes) > 1 else ""
        return values > 0, f"Values over 0 {taken} as habitat that fills the pixel, in km².{several}"
    if chosen in MEANINGS:
        if (values < 0).any():
            raise InputError(
                f"{quoted(raster.name)} has negative values, as depths do, so they are no amounts of "
                "habitat. In your GIS, make a raster that is 1 where there is habitat."
            )
        if chosen == "amount":
            return values, f"Values {taken} as the amount of habitat in each pixel."
        whole = 1 if chosen == "share" else 100
        if (values > whole * (1 + 1e-6)).any():
            raise InputError(
                f"{quoted(raster.name)} has values up to {number(float(np.nanmax(values)))}, but a {chosen} "
                f"is at most {whole}. Read them as amounts."
            )
        return values / whole, f"Values {taken} as the {chosen} of each pixel that is habitat, giving km²."
    try:
        wanted = [parse_number(one) for one in chosen.replace(",", " ").split()]
    except InputError:
        raise InputError(
            f"A raster has no column {quoted(chosen)}. Say what its values are ({', '.join(MEANINGS)}), or "
            'list the classes that are habitat, such as "2,5".'
        ) from None
    return np.isin(values, wanted), f"Pixels of class {listed(list(map(exact, wanted)))} are habitat, in km²."


def guessed_class_column(layer: Layer) -> str:
    """One that tells kinds of habitat apart by their names, or ""."""
    named = (name for name in columns_headed(layer, _CLASS_HEADINGS) if layer.columns[name].dtype == object)
    return next((name for name in named if 1 < len(set(texts_in(layer, name))) <= MOST_KINDS), "")


def of_classes(source: Layer | Raster, where: Sequence[str]) -> Layer | Raster:
    """With only the features that pass these filters. If there are none, a note names its classes."""
    if isinstance(source, Raster):
        if where:
            raise InputError(
                'A raster has no columns to filter by. List its classes as the amount, as "2,5".'
            )
        return source
    if where or not (column := guessed_class_column(source)):
        return filtered(source, where)
    classes = listed(list(map(quoted, kinds_in(source, column))))
    return replace(source, notes=(*source.notes, f"Every {quoted(column)} counts as habitat: {classes}."))


def patches_of(source: Layer | Raster, amount: str | None, plane: Plane | None = None) -> Patches:
    """With no `plane`, on one about their own centre."""
    import shapely

    notes = [f"From {quoted(source.name)}.", *source.notes]
    if isinstance(source, Raster):
        weights, reading = _pixel_weights(source, amount)
        blocks = source.blocks(weights, weights > 0)
        parts, plane = _projected(source.name, blocks.geometries, plane, notes)
        areas = shapely.area(parts)
        as_given = (amount or guessed_meaning(source)) == "amount"
        notes.append(reading)
        if blocks.side > 1:
            notes.append(f"Pixels were first summed in squares of {blocks.side} by {blocks.side}.")
        amounts = blocks.sums if as_given else blocks.sums / blocks.pixels * areas
        return Patches(parts, amounts, 0.95 * float(np.sqrt(np.median(areas))), plane, notes)
    parts, owners = features_of(source, notes)
    given = numbers_in(source, amount) if amount else np.ones(len(source.geometries))
    if missing := int(np.isnan(given).sum()):
        notes.append(LeftOut(f"Left out {counted(missing, 'feature')} with no amount."))
    parts, owners = parts[given[owners] > 0], owners[given[owners] > 0]
    parts, plane = _projected(source.name, parts, plane, notes)
    are_points = not shapely.get_dimensions(parts[0])
    if not (amount or are_points):
        return Patches(parts, None, 0.0, plane, [*notes, "Polygons count by their area, in km²."])
    sizes = np.ones(len(parts)) if are_points else np.maximum(shapely.area(parts), 1e-300)
    amounts = given[owners] * sizes / np.bincount(owners, sizes)[owners]
    spread = "" if are_points else ", spread evenly over each polygon"
    notes.append(f"The amount is {quoted(amount)}{spread}." if amount else "Each point counts as 1.")
    return Patches(parts, amounts, spacing_of(parts) if are_points else 0.0, plane, notes)


def _projected(
    name: str, parts: np.ndarray, plane: Plane | None, notes: list[str]
) -> tuple[np.ndarray, Plane]:
    import shapely

    if not len(parts):
        raise InputError(f"{quoted(name)} has no habitat: every amount is 0 or missing. Choose other values.")
    points = shapely.get_coordinates(parts)
    if not len(points):
        raise InputError(
            f"{quoted(name)} covers no area on Earth. Check its projection and its pixels' size."
        )
    points = points[:: len(points) // 50_000 + 1]
    plane = plane or Plane.around(*points.T)
    notes += stretch_notes(quoted(name), float(np.hypot(*plane.to_km(points).T).max()))
    return on_plane(parts, plane), plane


def stretch_notes(subject: str, reach: float) -> list[str]:
    """For a map that reaches so many km from its centre. Raises InputError if no flat map can hold it."""
    if not reach <= _FURTHEST:
        raise InputError(
            f"{subject} reaches {number(reach, 2)} km from its centre, and a map can reach {_FURTHEST:g} km. "
            "Cut it down to one region."
        )
    angle = reach / _EARTH_RADIUS
    if reach <= _ACCURATE:
        return []
    return [
        f"The map is so wide that lengths and areas at its edge are {angle / np.sin(angle) - 1:.0%} too "
        "large."
    ]


def grid_of(patches: Patches, cell: float | None) -> tuple[Cells, float]:
    """The cells with habitat, and their side. Raises InputError, quickly, if they would be too many."""
    parts = patches.parts
    if CELL.check(cell) is None:
        cell = cell_for(parts, _MOST_BY_DEFAULT, patches.grain)
    assert cell is not None
    # Estimates get slow as cells shrink, so this one stops at the first round size with far too many.
    plausible = cell_for(parts, 2 * MOST_SITES_BY_DISTANCE, cell) < 1.5 * cell
    if plausible and estimated_count(parts, cell) < MOST_SITES_BY_DISTANCE / _SAFELY_UNDER:
        cells = gridded(parts, patches.amounts, cell)
        if len(cells.amounts) <= MOST_SITES_BY_DISTANCE:
            return cells, cell
    enough = cell_for(parts, int(_SAFELY_UNDER * MOST_SITES_BY_DISTANCE), 1.01 * cell)
    raise InputError(
        f"Cells of {exact(cell)} km would make over {MOST_SITES_BY_DISTANCE} sites, which is the most there "
        f"can be. Use cells of {exact(enough)} km or more."
    )
