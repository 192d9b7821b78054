"""The sites of a seascape, and the reserves drawn over them."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import field_validator, model_validator

from engine.base import Array
from engine.base.arrays import Frozen, Rings
from engine.base.errors import InputError
from engine.base.map_parameters import MOST_POINTS, MOST_SITES, BySite, Outlines
from engine.base.parameters import Flag, Inputs, Number, Words
from engine.base.text import quoted
from engine.models.network.inputs import LONGEST_RESERVE_NAME

LOCKS = ("", "in", "out")
_FURTHEST = 1e6  # km
_LARGEST = 1e30
LONGEST_ID = 100  # characters
_ID = Words(label="Each id", help="", longest=LONGEST_ID, needed=True)
HABITAT = BySite(label="The habitat", help="", low=0, high=_LARGEST)
SINCE = Number(
    label="First year",
    help="The calendar year in which the protection began, or will begin. Leave it empty for year 0.",
    low=-1000,
    high=9999,
    whole=True,
    optional=True,
    if_empty="year 0",
)
_DEFAULTS = {"protection": 0.0, "pressure": 1.0}


class Sites(Inputs):
    """Each list has an entry for each site. Places are `x` and `y` in km, or `longitude` and `latitude`."""

    habitat: Annotated[Frozen | None, HABITAT] = None
    x: Annotated[Frozen | None, BySite(label="The x", help="", low=-_FURTHEST, high=_FURTHEST)] = None
    y: Annotated[Frozen | None, BySite(label="The y", help="", low=-_FURTHEST, high=_FURTHEST)] = None
    longitude: Annotated[Frozen | None, BySite(label="The longitude", help="", low=-360, high=360)] = None
    latitude: Annotated[Frozen | None, BySite(label="The latitude", help="", low=-90, high=90)] = None
    area: Annotated[Frozen | None, BySite(label="The area", help="", low=0, high=1e9)] = None
    protection: Annotated[Frozen | None, BySite(label="The protection", help="", low=0, high=1)] = None
    pressure: Annotated[Frozen | None, BySite(label="The pressure", help="", low=0, high=_LARGEST)] = None
    cost: Annotated[Frozen | None, BySite(label="The cost", help="", low=0, high=_LARGEST)] = None
    id: tuple[int | str, ...] | None = None
    lock: tuple[str, ...] | None = None
    since: tuple[int | None, ...] | None = None  # the first year of each site's own protection
    # If given, each site is the square of this side around its x and y, on one grid.
    cell: Annotated[
        float | None, Number(label="Cell", help="", unit="km", low=1e-4, high=1e4, optional=True)
    ] = None
    # One ring for each site, in the coordinates of its places, if sites are neither squares nor discs.
    outlines: Annotated[Rings | None, Outlines(label="The outlines", help="")] = None
    # Their holes and further parts, in the sites' order, and how many of those each site has.
    more_outlines: Annotated[Rings | None, Outlines(label="The outlines", help="")] = None
    more_rings: Annotated[Frozen | None, BySite(label="The count", help="", low=0, high=MOST_POINTS)] = None

    @field_validator("id", mode="before")
    @classmethod
    def _distinct_ids(cls, given: object) -> object:
        if given is None:
            return None
        ids = [
            one if type(one) is int else _ID.check(one) for one in _entries(given, "a whole number or a text")
        ]
        seen: set[str] = set()
        for one in map(str, ids):
            if one in seen:
                raise InputError(f"Two sites have the id {quoted(one)}. Give each its own.")
            seen.add(one)
        return ids

    @field_validator("lock", mode="before")
    @classmethod
    def _known_locks(cls, given: object) -> object:
        if given is None:
            return None
        locks = _entries(given, '"in", "out" or ""')
        for site, lock in enumerate(locks, 1):
            if lock not in LOCKS:
                raise InputError(f'The lock of site {site} must be "in", "out" or "".')
        return locks

    @field_validator("since", mode="before")
    @classmethod
    def _years(cls, given: object) -> object:
        return None if given is None else [SINCE.check(one) for one in _entries(given, "a year, or null,")]

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.habitat is None or not len(self.habitat):
            raise InputError("This is missing. Give the amount of habitat at each site.", "habitat")
        for name in type(self).model_fields:
            given = self.value(name)
            if name not in ("cell", "more_outlines") and given is not None and len(given) != len(self):
                raise InputError(
                    f"This has {len(given)} entries, but habitat has {len(self)}. Give one for each site.",
                    name,
                )
        for first, second in (("x", "y"), ("longitude", "latitude")):
            if (self.value(first) is None) != (self.value(second) is None):
                raise InputError(f'Give both "{first}" and "{second}", or neither.', first)
        if self.x is not None and self.in_degrees:
            raise InputError('Give "x" and "y", or "longitude" and "latitude", but not both.', "x")
        if self.cell and self.x is None:
            raise InputError('A grid needs "x" and "y".', "cell")
        counts = self.more_rings.array if self.more_rings and self.outlines and not self.cell else np.zeros(1)
        if (counts % 1).any() or counts.sum() != len(self.more_outlines or ()):
            raise InputError(
                'This must count the "more_outlines" of each site, and is for sites that have "outlines".',
                "more_rings",
            )
        return self

    def __len__(self) -> int:
        return len(self.habitat or ())

    @property
    def in_degrees(self) -> bool:
        return self.longitude is not None

    @property
    def places(self) -> Array | None:
        """A row for each site, in km or in degrees."""
        east, north = (self.longitude, self.latitude) if self.in_degrees else (self.x, self.y)
        return None if east is None or north is None else np.c_[east.array, north.array]

    @property
    def ids(self) -> tuple[int | str, ...]:
        return self.id or tuple(range(1, len(self) + 1))

    def column(self, name: str) -> Array:
        """A list of numbers, or its default."""
        given = self.value(name)
        if given is not None:
            return np.asarray(given.array)
        if name == "area" and self.cell:
            return np.full(len(self), self.cell**2)
        return np.full(len(self), _DEFAULTS[name]) if name in _DEFAULTS else self.column("habitat")


def _entries(given: object, each: str) -> list[object]:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, list | tuple) or len(given) > MOST_SITES:
        raise InputError(f"This must be a list with {each} for each of at most {MOST_SITES} sites.")
    return list(given)


PROTECTION = Number(
    label="Protection",
    help="The share of fishing that is removed: 1 for no-take, and less for partial rules or poaching.",
    low=0,
    high=1,
)
RESERVE_NAME = Words(label="The name", help="", longest=LONGEST_RESERVE_NAME)


class Zone(Inputs):
    """A reserve.

    Its shape is in the coordinates of the sites' places, and a ring inside another is a hole. If it lists
    `sites`, counted from 0, it covers just those, whole, and the shape is only its drawing.
    """

    name: Annotated[str, RESERVE_NAME] = ""
    shape: Annotated[Rings, Outlines(label="The shape", help="")]
    protection: Annotated[float, PROTECTION] = 1.0
    on: Annotated[bool, Flag(label="In force", help="")] = True
    sites: tuple[int, ...] | None = None
    since: Annotated[int | None, SINCE] = None
    # What the protection was, if it has been fitted to surveys. A later fit starts from this again.
    stated_protection: Annotated[float | None, replace(PROTECTION, optional=True)] = None

    @field_validator("sites", mode="before")
    @classmethod
    def _places_in_the_list(cls, given: object) -> object:
        if given is None:
            return None
        places = _entries(given, "a whole number")
        if not places or not all(type(one) is int and one >= 0 for one in places):
            raise InputError("This must list one or more sites, by their places counted from 0.")
        return list(dict.fromkeys(places))

    def changes_with(self, name: str, value: object) -> dict[str, object]:
        """Once it is moved or reshaped, it covers what its shape covers. A new protection is as stated."""
        if name == "protection" and value != self.protection:
            return {"stated_protection": None}
        return {"sites": None} if name == "shape" and value != self.shape else {}

    @model_validator(mode="before")
    @classmethod
    def _has_a_shape(cls, data: object) -> object:
        if isinstance(data, dict) and data.keys() <= cls.model_fields.keys() and not data.get("shape"):
            raise InputError("This is missing. Give a list of rings, each a list of [x, y].", "shape")
        return data
