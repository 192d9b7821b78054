"""What a GIS file holds, whatever its format and projection."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Layer:
    """Features with their attributes."""

    name: str
    geometries: np.ndarray  # valid Shapely geometries, in longitude and latitude on WGS 84
    columns: dict[str, np.ndarray] = field(default_factory=dict)  # each has an entry for each feature
    notes: tuple[str, ...] = ()  # what was guessed, mended or left out
    key: str = ""  # the column of the ids that the file holds apart from its others
