"""What the ways of making a place share: where a seascape lies, its notes, and what outlives it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.base.charts import Chart
from engine.base.errors import InputError
from engine.base.text import LeftOut, listed, quoted
from engine.maps.coordinates import Box, box_on
from engine.maps.features import as_text
from engine.maps.projection import Plane
from engine.models.seascape.geometry.geography import chart_of, plane_of
from engine.models.seascape.inputs.notes import notes_of, with_note
from engine.models.seascape.inputs.seascape import LONGEST_PLACE_NAME, Seascape, Stock

_MAP_SIDE = 1.7  # times the sites' longer side: room for ways round land, and for painting more habitat
_LEAST_MARGIN = 10.0  # km
_MOST_MARGIN = 700.0


def changed(base: Seascape, topic: str, sentences: Sequence[str], about: str = "", **fields: Any) -> Seascape:
    """With these fields, and with a note in place of any earlier one on the same thing."""
    left_out = " ".join(one for one in sentences if isinstance(one, LeftOut))
    made = Seascape.from_dict(dict(base) | fields)
    return with_note(made, topic, as_text(" ".join(sentences)), as_text(about), as_text(left_out))


def named(base: Seascape, name: str) -> Seascape:
    return Seascape.from_dict(dict(base) | {"name": as_text(name)[:LONGEST_PLACE_NAME]})


def emptied(base: Seascape) -> Seascape:
    """The species and settings, without anything that was tied to the old sites. A note says what went."""
    tied = {
        "reserves": base.reserves,
        "ocean model": base.has_matrix,
        "moving range": base.range and base.sites,
        "species' own habitats": any(stock.habitat is not None for stock in base.stocks),
        "imported designs": base.design and base.design.rivals,
        "notes": base.sites and any(note.author == "user" for note in notes_of(base)),
    }
    gone = [name for name, present in tied.items() if present]
    note = f"The species and the fishing were kept. The last place's {listed(gone)} went with it."
    empty = Seascape.from_dict(
        dict(base)
        | dict.fromkeys(("sites", "fine_habitat", "centre", "land", "connectivity"))
        | {
            "name": "",
            "notes": () if base.sites else base.notes,
            "reserves": (),
            "range": base.range if base.sites is None else None,
            "monitored": 0,
            "design": base.design and base.design.changed("rivals", ()),
            "connectivity_years": (),
            "stocks": [
                Stock(species=stock.species, harvest=stock.harvest, harvest_basis=stock.harvest_basis)
                for stock in base.stocks
            ],
            "calibration": "seascape" if base.calibration == "none" else base.calibration,
        }
    )
    return with_note(empty, "A new place", note) if gone else empty


def is_on_earth(seascape: Seascape) -> bool:
    return plane_of(seascape) is not None and chart_of(seascape).placed


def plane_for_layers(seascape: Seascape) -> Plane:
    if seascape.sites is None:
        raise InputError("There are no sites to put it on. Give a layer of habitat too.")
    if (plane := plane_of(seascape)) is None or not chart_of(seascape).placed:
        raise InputError(
            "The sites have no place on Earth, so no layer can be laid over them. Give a layer of habitat "
            "too, or import sites with longitudes and latitudes."
        )
    return plane


def bounds_of(chart: Chart, margin: bool = True) -> tuple[float, float, float, float]:
    """West, south, east and north, in km."""
    low, high = np.array([chart.x.min(), chart.y.min()]), np.array([chart.x.max(), chart.y.max()])
    room = np.full(2, np.sqrt(chart.areas.max()))
    if margin:
        room += np.clip((_MAP_SIDE * (high - low).max() - (high - low)) / 2, _LEAST_MARGIN, _MOST_MARGIN)
    return tuple(np.r_[low - room, high + room].tolist())


def window_of(seascape: Seascape, margin: bool = True) -> Box:
    return box_on(plane_for_layers(seascape), bounds_of(chart_of(seascape), margin))


def apart(name: str, lies: Box, seascape: Seascape) -> InputError:
    return InputError(
        f"{quoted(name)} does not overlap the sites. It lies at {lies}, and they lie at "
        f"{window_of(seascape, margin=False)}. Check that it is the right file, and in the right projection."
    )
