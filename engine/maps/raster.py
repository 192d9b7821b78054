"""A raster, and its pixels as shapes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.text import quoted
from engine.maps.coordinates import DEGREES, Box, crs_of, in_degrees, mended, transformer
from engine.maps.layer import Layer

CLASS = "class"  # the column of a layer that was made from a raster
_MOST_CLASSES = 30
_MOST_BLOCKS = 40_000  # several to each cell of the finest grid
_MOST_RUNS = 200_000


class Blocks(NamedTuple):
    """Squares of pixels."""

    geometries: np.ndarray  # in degrees
    sums: Array  # of the pixels that count
    counts: Array  # of those pixels
    pixels: Array  # how many each has in all
    side: int  # in pixels


@dataclass(frozen=True, eq=False)
class Raster:
    name: str
    values: np.ndarray  # [row, column], and NaN where there are no data
    affine: Array  # [2, 3]: from the column, the row and 1 to x and y. Whole numbers are pixels' corners
    crs: str
    notes: tuple[str, ...] = ()

    def _placed(self, shapes: np.ndarray) -> np.ndarray:
        """From columns and rows to degrees."""
        import shapely

        limit = 90 if crs_of(self.crs).is_geographic else np.inf  # edge pixels can overhang a pole

        def own(points: Array) -> Array:
            return np.clip(
                points @ self.affine[:, :2].T + self.affine[:, 2], (-np.inf, -limit), (np.inf, limit)
            )

        return mended(in_degrees(shapely.transform(shapes, own), self.crs))[0]

    @property
    def box(self) -> Box:
        import shapely

        rows, columns = self.values.shape
        x, y = np.meshgrid(np.linspace(0, columns, 361), np.linspace(0, rows, 21))
        return Box.around(shapely.get_coordinates(self._placed(shapely.points(x.ravel(), y.ravel()))))

    def within(self, box: Box) -> "Raster":
        """With only the pixels in or next to the box."""
        east, north = np.meshgrid(np.linspace(box.west, box.east, 201), np.linspace(box.south, box.north, 21))
        x, y = transformer(DEGREES, self.crs).transform(east.ravel(), north.ravel())
        turns = (-360, 0, 360) if crs_of(self.crs).is_geographic else (0,)
        kept = np.full_like(self.values, np.nan)
        for turn in turns:
            own = np.c_[x + turn, y]
            if len(own := own[np.isfinite(own).all(axis=1)]):
                pixels = np.linalg.solve(self.affine[:, :2], (own - self.affine[:, 2]).T)
                left, top = np.maximum(np.floor(pixels.min(axis=1)), 0).astype(int)
                right, bottom = np.maximum(np.ceil(pixels.max(axis=1)), 0).astype(int)
                kept[top:bottom, left:right] = self.values[top:bottom, left:right]
        return replace(self, values=kept)

    def blocks(self, values: np.ndarray, counts: np.ndarray) -> Blocks:
        """The pixels where `counts` is true, summed in squares if they are very many."""
        import shapely

        sums, side = np.where(counts, values, 0), 1
        while np.count_nonzero(counts) > _MOST_BLOCKS:
            sums, counts, side = _halved(sums, float), _halved(counts, np.int32), 2 * side
        rows, columns = np.nonzero(counts)
        top, left = rows * side, columns * side
        bottom, right = (
            np.minimum(top + side, len(self.values)),
            np.minimum(left + side, self.values.shape[1]),
        )
        return Blocks(
            self._placed(shapely.box(left, top, right, bottom)) if len(rows) else np.empty(0, object),
            sums[rows, columns].astype(float),
            counts[rows, columns].astype(float),
            (bottom - top) * (right - left),
            side,
        )

    @cached_property
    def classes(self) -> list[int]:
        """Its values over 0, if they are a few whole numbers."""
        values = self.values[self.values > 0]
        classes = () if (values % 1).any() else np.unique(values)
        return [int(one) for one in classes] if len(classes) <= _MOST_CLASSES else []

    def as_layer(self, by_class: bool = False) -> Layer:
        """A polygon for each patch of pixels over 0. With `by_class`, patches have one value each."""
        import shapely

        patches: list[object] = []
        values: list[int] = []
        for value in self.classes if by_class else [1]:
            inside = self.values == value if by_class else self.values > 0
            rows, edges = np.nonzero(np.diff(inside, axis=1, prepend=False, append=False))
            if not 0 < len(rows) <= 2 * _MOST_RUNS:
                cause = "is too intricate to outline" if len(rows) else "has no pixel over 0 here"
                raise InputError(f"{quoted(self.name)} {cause}. Choose a layer of polygons.")
            runs = shapely.box(edges[::2], rows[::2], edges[1::2], rows[::2] + 1)
            patches += list(shapely.segmentize(shapely.get_parts(shapely.union_all(runs)), 10))
            values += [value] * (len(patches) - len(values))
        notes = (*self.notes, "Each patch of pixels over 0 counts.")
        return Layer(self.name, self._placed(np.array(patches, object)), {CLASS: np.array(values)}, notes)


def _halved(values: np.ndarray, kind: type) -> np.ndarray:
    """Sums of two by two."""
    rows, columns = values.shape
    sums: np.ndarray = np.zeros(((rows + 1) // 2, (columns + 1) // 2), kind)
    for part in (values[::2, ::2], values[1::2, ::2], values[::2, 1::2], values[1::2, 1::2]):
        sums[: part.shape[0], : part.shape[1]] += part
    return sums
