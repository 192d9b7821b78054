"""Which column of a table of sites holds what."""

import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace

import numpy as np

from engine.base.errors import InputError
from engine.imports.seascape.sites.first_years import guessed_year_column
from engine.imports.seascape.sites.site_table import SiteTable
from engine.maps.point_tables import DEGREE_HEADINGS, SITE_AXIS_HEADINGS
from engine.tables.units import words_of

DEGREES, KM, METRES, NOWHERE = "degrees", "km", "m", "none"
UNITS = (DEGREES, KM, METRES, NOWHERE)
LOCKED_IN, LOCKED_OUT = r"(is )?lock(ed)? ?in", r"(is )?lock(ed)? ?out"
_ID = (
    r"(site|reef|pu|unit|patch|node|cell|station|planning unit)? ?(id|code|no|number)",
    r"site|reef|pu|unit|patch|node|cell|station",
    r"(site |reef )?name|label",
    r"(ogc )?fid|gid|feature id|object ?id( \d+)?",
)
_HABITAT = r"habitat|amount", r".*\b(habitat|amount|(reef|coral|kelp|seagrass|mangrove) area)\b.*"
_AREA = r".*\barea(?!\w).*", r"(size|extent) .*"
_PROTECTION = r"protection.*", r".*\b(protect\w*|no ?take|closed|reserve|mpa)\b.*"
_SQUARE_KM = {  # in one of each
    r"\b(km ?[2²]|sq ?km|km ?sq|square k\w+)(?!\w)": 1.0,
    r"\b(ha|hectares?)\b": 0.01,
    r"\b(m ?[2²]|sq ?m|m ?sq|square m[ea]t\w+)(?!\w)": 1e-6,
}
_MOST_KM = 20_000.0  # half-way round the world


@dataclass(frozen=True)
class SiteChoices:
    """Columns by name, with "" for none."""

    id: str = ""
    east: str = ""
    north: str = ""
    unit: str = NOWHERE  # of the coordinates, if the file does not settle that
    projection: str = ""  # such as 32611, for metres. Without it the map is not tied to the Earth
    habitat: str = ""  # without it, polygons count by their area, and other sites alike
    area: str = ""
    protection: str = ""
    pressure: str = ""
    cost: str = ""
    lock: str = ""
    lock_out: str = ""  # a second column, as prioritizr has
    since: str = ""  # the first year of the protection


def square_km_in(heading: str) -> float | None:
    """In the unit of area that it names, if any."""
    return next((size for pattern, size in _SQUARE_KM.items() if re.search(pattern, words_of(heading))), None)


def id_column(table: SiteTable) -> str:
    """The likeliest, or "" if no heading sounds like one."""
    patterns = (_ID[0], "planning unit", *_ID[1:])
    return next((name for one in patterns for name in table.names if re.fullmatch(one, words_of(name))), "")


def guessed(table: SiteTable, given: Mapping[str, str] | None = None) -> SiteChoices:
    """`given` has any columns that are known already, by their role."""
    given = given or {}
    taken = set(given.values())

    def take(names: list[str], *patterns: str) -> str:
        matches = (name for pattern in patterns for name in names if re.fullmatch(pattern, words_of(name)))
        found = next((name for name in matches if name not in taken and name not in table.features), "")
        taken.add(found)
        return found

    site = take([name for name in table.names if name != table.key], *_ID[:2]) or take(table.names, *_ID)
    east, north = (
        take(table.names, *patterns) for patterns in zip(DEGREE_HEADINGS, SITE_AXIS_HEADINGS, strict=True)
    )
    if not (east and north) or table.shapes is not None:
        east = north = ""
    cost = take(table.numeric, r"cost.*")
    lock = take(table.names, r"lock(ed)?", LOCKED_IN)
    lock_out = "" if "lock" in given else take(table.names, LOCKED_OUT)
    if not (lock or lock_out) and (cost or table.features):  # as in Marxan
        lock = take(table.numeric, "status")
    pressure = take(table.numeric, r"(fishing )?(pressure|effort).*")
    since = guessed_year_column([name for name in table.names if name not in taken], table.texts)
    taken.add(since)
    protection = take(table.numeric, *_PROTECTION)
    habitat = next(iter(table.features), "") or take(table.numeric, *_HABITAT)
    area = "" if table.has_polygons and not habitat else take(table.numeric, *_AREA)
    if table.has_polygons and not square_km_in(area):
        area = ""  # a GIS's own areas are in its projection's unit, whatever that was
    if not (habitat or table.has_polygons):
        habitat = area or next(iter(_spare_columns(table, taken)), "")
    choices = SiteChoices(
        site, east, north, NOWHERE, "", habitat, area, protection, pressure, cost, lock, lock_out, since
    )
    choices = replace(choices, **given)
    return replace(choices, unit=_unit(table, choices.east, choices.north))


def rival_habitats(table: SiteTable, choices: SiteChoices) -> list[str]:
    """The columns that could equally be the habitat, if the guess was only the first of several."""
    if re.fullmatch(_HABITAT[0], words_of(choices.habitat)) or choices.habitat in ("", choices.area):
        return []
    rivals = _spare_columns(table, set(astuple(replace(choices, habitat=""))))
    named = [name for name in rivals if re.fullmatch(_HABITAT[1], words_of(name))]
    return named if len(named) > 1 else rivals if len(rivals) > 1 and not named else []


def _spare_columns(table: SiteTable, taken: set[str]) -> list[str]:
    """Those of numbers that may be the habitat."""
    patterns = "|".join((*_ID, *DEGREE_HEADINGS, *SITE_AXIS_HEADINGS, r"depth.*|year|.* id"))
    spare = [
        name for name in table.numeric if name not in taken and not re.fullmatch(patterns, words_of(name))
    ]
    if table.columns.top >= 0:  # a column with no heading among others numbers the rows
        spare = [
            name for name in spare if name in table.features or table.columns.headings[table.column(name)]
        ]
    return sorted(spare, key=lambda name: not square_km_in(name))


def _unit(table: SiteTable, east: str, north: str) -> str:
    if table.shapes is not None:
        import shapely

        return DEGREES if table.shapes_in_degrees else _unit_by_size(shapely.get_coordinates(table.shapes))
    if not (east and north):
        return NOWHERE
    words = words_of(east)
    if re.fullmatch(DEGREE_HEADINGS[0], words):
        return DEGREES
    if re.search(r"\bkm\b", words):
        return KM
    if re.search(r"\b(m|metres|meters|utm)\b", words):
        return METRES
    try:
        return _unit_by_size(table.coordinates(east, north))
    except InputError:  # the import itself names the cell
        return KM


def _unit_by_size(places: np.ndarray) -> str:
    places = np.nan_to_num(places)
    if np.abs(places).max() > _MOST_KM:
        return METRES
    # A map in km usually starts near its own origin, and is often in whole numbers.
    far_from_origin = np.abs(places).min(axis=0).max() > np.ptp(places, axis=0).max()
    return DEGREES if (np.abs(places) <= (360, 90)).all() and far_from_origin and (places % 1).any() else KM
