"""A dispersal pattern from measured distances."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.plots import Axis, Drawing, Marker, Plot, Role, Series, Table
from engine.base.text import number, quoted, rounded
from engine.imports.choices import Choices, Imported, Measure, caveats, length_at, reading
from engine.numerics.fitting import Distances, Fit, fit
from engine.species.inputs import LONGEST, SHORTEST, Dispersal
from engine.species.kernels import KERNELS
from engine.tables.columns import SUMMARY, Columns
from engine.tables.grid import MOST_ROWS, Grid, is_missing
from engine.tables.units import LATITUDE, unit_named, words_of

FEWEST = 5
BIAS_WARNING = (
    "Raw distances are biased by where sampling took place: larvae that went beyond the study area, or "
    "between its sites, could not be found. The true distances may well be longer."
)
_TO_ELSEWHERE = r"\b(shore|coast|land|port|harbou?r|depth|days?)\b"
_COUNT = r"counts?|freq\w*|n|(number|no|n)( of)? ?(larvae|fish|recruits|offspring|individuals)?"
_RIVALS: tuple[Role, ...] = ("first", "second", "third", "fourth")


def guessed(columns: Columns, choices: Choices) -> Choices:
    """With the column filled in, if the table leaves no doubt."""
    words = [words_of(heading) for heading in columns.headings]

    def named(pattern: str) -> list[int]:
        found = [
            c
            for c, text in enumerate(words)
            if re.search(pattern, text) and not re.search(_TO_ELSEWHERE, text)
        ]
        return [column for column in found if column in columns.numeric] or found

    by_unit = [c for c in named("") if c in columns.numeric and unit_named(words[c]) not in ("", LATITUDE)]
    found = (
        [c for c in named(r"\bdispers") if c in by_unit]
        or named(r"\b(dist|dispersal)\b|\bdistan")
        or by_unit
        or columns.numeric
    )
    return replace(choices, first=Measure(found[0])) if choices.first is None and len(found) == 1 else choices


def dispersal(grid: Grid, choices: Choices) -> Imported:
    columns = Columns(grid, choices.heading_row)
    measure = guessed(columns, choices).first
    if measure is None:
        names = ", ".join(quoted(columns.name(column)) for column in columns.numeric[:60]) or "none"
        raise InputError(f"Choose the column with the distances. These hold numbers: {names}.")
    (unit,), mark, notes = reading(columns, choices, measure)
    if unit == LATITUDE:
        raise InputError(f"{columns.name(measure.column)} is in degrees. Choose a column of distances.")

    def read(row: int) -> float | None:
        if is_missing(cell := grid.cell(row, measure.column)):
            return None
        km = length_at(columns, row, measure.column, unit, mark)
        if km < 0:
            problem = "is negative. Remove the sign if it is a direction, or empty the cell if it is missing."
            raise columns.fault(row, measure.column, f"{quoted(cell)} {problem}")
        if km > LONGEST:
            raise columns.fault(row, measure.column, f"{quoted(cell)} is too far. Check it, and the unit.")
        return km if km >= SHORTEST else 0.0

    found, account = columns.records((measure.column,), read, choices.filters, choices.skip_bad_rows)
    for row in _unlabelled_totals(grid, found):
        account.left_out[row] = f"{SUMMARY} of the rows above"
        del found[row]
    measured = np.repeat(list(found.values()), _counts(columns, list(found), measure.column, notes))
    if len(measured) < FEWEST or len(np.unique(measured[measured > 0])) < 2:
        raise InputError(
            f"A fit needs at least {FEWEST} distances, of which two differ and are above 0. "
            f"{columns.name(measure.column)} gives {len(measured)}."
        )
    data, fits, (low, high) = _fitted(measured.tobytes())
    chosen = next((one for one in fits if one.kernel.name == choices.kernel), fits[0])
    values = {"kernel": chosen.kernel.name, "distance": rounded(chosen.distance, 6)}
    pattern = Dispersal.from_dict(values | {"shape": rounded(chosen.kernel.shape, 5)})
    account.notes = [BIAS_WARNING, *notes]
    if data.zeros:
        account.notes.append(
            f"Distances of 0 ({data.zeros}) are taken as under {number(data.resolution)} km."
        )
    if data.size < 30:
        account.notes.append("With so few distances, the patterns can hardly be told apart.")
    if chosen.at_limit:
        account.notes.append("The shape is at the end of its allowed range, so this pattern may fit poorly.")
    if not 1 / 2 < chosen.distance / data.mean < 2 and chosen.kernel.name not in ("cauchy", "fat_tailed"):
        account.notes.append(
            "This pattern's mean is far from the measured one: its tail goes beyond the data."
        )
    shape = f", shape {number(chosen.kernel.shape)}" if chosen.kernel.shapes else ""
    summary = (
        f"{data.size} distances with a mean of {number(data.mean)} km (95% bootstrap interval "
        f"{number(low)} to "
        f"{number(high)}). {'Best fit' if chosen is fits[0] else 'Chosen'}: {chosen.kernel.label}{shape}, "
        f"with a dispersal distance of {number(chosen.distance)} km."
    )
    drawings: dict[str, Drawing] = {"plot": _plot(measured, data, fits, chosen), "ranking": _ranking(fits)}
    used: dict[tuple[int | None, int], str] = {(None, measure.column): "distance"}
    return Imported(
        summary,
        {"species.dispersal": dict(pattern)},
        account,
        used,
        drawings,
        (low / data.mean, high / data.mean),
        caveats(columns, choices, BIAS_WARNING),
    )


def _unlabelled_totals(grid: Grid, found: dict[int, float]) -> list[int]:
    """The last few rows, if they stand apart and one is the sum or the mean of those above."""
    rows, values = list(found), np.array(list(found.values()))
    for first in range(max(len(rows) - 5, 3), len(rows)):
        above, apart = values[:first], not all(map(any, grid.rows[rows[first - 1] : rows[first]]))
        if apart and np.isclose(values[first:, None], [above.sum(), above.mean()], rtol=0.01, atol=0).any():
            return rows[first:]
    return (
        rows[-1:]
        if len(rows) > FEWEST and np.isclose(values[-1], values[:-1].sum(), rtol=1e-6, atol=0)
        else []
    )


def _counts(columns: Columns, rows: list[int], distances: int, notes: list[str]) -> list[int] | int:
    """How many larvae each row stands for: one, unless it is a table of frequencies."""
    named = [
        c for c in columns.numeric if c != distances and re.fullmatch(_COUNT, words_of(columns.headings[c]))
    ]
    if not named:
        return 1
    cells, name = [columns.grid.cell(row, named[0]) for row in rows], columns.name(named[0])
    counts = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,7}", cell)]
    numbering = counts == sorted(set(counts)) and counts[:1] == [1]
    if len(columns.numeric) > 2 or len(counts) < len(rows) or numbering or sum(counts) > MOST_ROWS:
        notes.append(f"Each row counts as one larva: {name} is not used.")
        return 1
    notes.append(f"Each row counts as many times as {name} says.")
    return counts


@lru_cache(maxsize=1)
def _fitted(measured: bytes) -> tuple[Distances, list[Fit], tuple[float, float]]:
    data = Distances.of(np.frombuffer(measured))
    fits = sorted((fit(kind, data) for kind in KERNELS.values()), key=lambda one: one.aic)
    return data, fits, data.mean_interval()


def _ranking(fits: list[Fit]) -> Table:
    rows = tuple(
        (
            one.kernel.label,
            number(one.distance, 4),
            number(one.kernel.shape, 4) if one.kernel.shapes else "",
            f"{one.aic:.1f}",
            f"{one.aic - fits[0].aic:.1f}",
        )
        for one in fits
    )
    caption = "A lower AIC is a better fit. Patterns within about 2 of the best fit as well as it does."
    return Table(
        "Patterns ranked", ("Pattern", "Distance (km)", "Shape", "AIC", "Behind the best"), rows, caption
    )


def _plot(measured: Array, data: Distances, fits: list[Fit], chosen: Fit) -> Plot:
    """Each curve is the share expected in a bar's width, so that even an infinite peak can be drawn."""
    bars = int(np.clip(round(1.5 * data.size**0.5), 5, 40))
    log = bool(
        np.median(data.values) > 10 * np.quantile(data.values, 0.1) or data.values[-1] > 20 * data.mean
    )
    low, high = (data.resolution if log else 0), data.values[-1] * 1.001
    steps = (np.geomspace if log else np.linspace)(low, high, 8 * bars + 1)
    shares = 100 * np.histogram(np.maximum(measured, low), steps[::8])[0] / data.size

    def curve(one: Fit, name: str, role: Role) -> Series:
        expected = 200 * one.kernel.mass_between(steps[:-8] / one.distance, steps[8:] / one.distance)
        return Series(name, steps[4:-4], expected, role, "thin" if role == "guide" else "line")

    others = [one for one in fits if one is not chosen]
    return Plot(
        title="Measured distances and fitted patterns",
        x=Axis("Distance from the parent", "km", span=(low, high), log=log),
        y=Axis("Share of larvae in each bar", "%", span=(0, 1.35 * float(shares.max()))),
        series=(
            Series.histogram("Measured", steps[::8], shares, "guide"),
            *(curve(one, one.kernel.label, "guide") for one in others[len(_RIVALS) :]),
            *(curve(one, one.kernel.label, role) for one, role in zip(others, _RIVALS, strict=False)),
            curve(chosen, f"{chosen.kernel.label} (chosen)", "exact"),
        ),
        markers=(Marker("Mean", data.mean, "present"),),
        caption="A good pattern follows the tops of the bars.",
    )
