"""The lengths in a catch, from a table with a row for each fish or for each class of length."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.text import listed, number, percent, quoted
from engine.imports.choices import NO_COLUMN
from engine.species.inputs import Species
from engine.tables.columns import Columns, Filters
from engine.tables.grid import Grid, is_missing
from engine.tables.intervals import interval_in
from engine.tables.numbers import decimal_mark, read_number
from engine.tables.read import Source
from engine.tables.units import words_of

CM_IN = {"cm": 1.0, "mm": 0.1, "in": 2.54}
_UNIT_WORDS = {"cm": r"cms?|centimet\w+", "mm": r"mms?|mill?imet\w+", "in": r'in|inch(es)?|"'}
_WITH_UNIT = re.compile(rf"(.*\d\+?)\s*({'|'.join(_UNIT_WORDS.values())})", re.IGNORECASE)
_LEADING = re.compile(r"\d{1,9}([.,]\d+)?")
_LENGTH = (
    r"(?!.*\b(units?|type|code)\b).*\b(len|\w*lengths?|size|[tfs]l|l|talla|taille|longitud|longueur)\b.*"
)
_CLASS = r".*\b(class|bin|mid\w*|cm|mm|from|lower)\b.*"
_COUNT = (
    r"(?!.*\b(id|length)\b)(.*\b(counts?|freq\w*|abundance)\b.*"
    r"|n|(n|no|num|number)s? (of )?(fish|caught|ind\w*)|numbers?)"
)
_OTHER_MEASURE = r".*\b(weight|wt|mass|k?g|peso|poids|age|year|depth|price|id)\b.*"
_SPECIES = (
    r"(fish )?(species|spp?|taxon|especie|espèce)( common| scientific)?( name| code| id)?"
    r"|(common|scientific|latin) name"
)
_FEWEST_FISH = 20
_FEWEST_CLASSES = 4  # one more than the numbers that are fitted
_CLASSES_TO_FULL_LENGTH = 30
_MOST_TOO_LONG = 0.05  # of the fish
_MOST_VALUES_OFFERED = 80


class LengthChoices(NamedTuple):
    """What is None or empty is guessed."""

    column: int | None = None
    count_column: int | None = None  # or NO_COLUMN
    unit: str = ""
    filters: Filters = ()


@dataclass(frozen=True, eq=False)
class Catch:
    """Counts in classes that cover every length, in cm. The last edge is infinite."""

    edges: Array
    counts: Array
    notes: tuple[str, ...]
    cautions: tuple[str, ...]


def _unit_called(word: str) -> str:
    return next((unit for unit, words in _UNIT_WORDS.items() if re.fullmatch(words, word, re.IGNORECASE)), "")


class LengthTable:
    def __init__(self, name: str, grid: Grid) -> None:
        self.name = name
        rows = [list(row) for row in grid.rows]
        self._units: dict[tuple[int, int], str] = {}  # those written in the cells, which are taken off
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if len(cell) < 30 and (found := _WITH_UNIT.fullmatch(cell)):
                    cells[column], self._units[row, column] = found[1], _unit_called(found[2])
        self.columns = columns = Columns(replace(grid, rows=rows))
        if not columns.numeric:
            raise InputError("It has no column of numbers. Give a length for each fish, or counts by class.")

    @classmethod
    def sheets(cls, source: Source) -> dict[str, "LengthTable"]:
        """Those with numbers, by name. Any with a heading for lengths come first."""
        grids, found = source.grids(), []
        for grid in grids:
            try:
                found.append(cls(source.name, grid))
            except InputError:
                if not found and grid is grids[-1]:
                    raise
        found.sort(key=lambda table: not table.columns.headed(_LENGTH))
        return {table.columns.grid.sheet: table for table in found}

    def guessed(self, choices: LengthChoices) -> LengthChoices:
        """A column stays None where the table leaves it open."""
        columns, (column, count, *_) = self.columns, choices
        counts = [one for one in columns.headed(_COUNT) if one != column]
        numeric = [one for one in columns.numeric if one not in (*counts, count)]
        unexplained = [one for one in numeric if one not in columns.headed(_OTHER_MEASURE)]
        if column is None:
            named = [one for one in columns.headed(_LENGTH) if one not in (*counts, count)]
            named = [one for one in named if one in numeric] or named
            named = named or [one for one in columns.headed(_CLASS) if one in numeric]
            lower = [one for one in named if self._is_lower_edge(one)]
            rivals = lower or named or (numeric[:1] if columns.top < 0 and len(numeric) == 2 else unexplained)
            column = rivals[0] if len(rivals) == 1 else None
        if count is None and column is not None:
            if not counts and self._lists_classes(column):
                counts = [one for one in unexplained if one != column]
            counts = [one for one in counts if not self._numbers_rows(one)]
            count = NO_COLUMN if not counts else counts[0] if len(counts) == 1 else None
        return choices._replace(column=column, count_column=count)

    def _is_lower_edge(self, column: int) -> bool:
        return bool(re.search(r"\b(from|low|lower|min|start)\b", self.columns.words[column]))

    def _place_in_class(self, column: int) -> int:
        """-1 if a length is the lower edge of its class, 1 if the upper, and 0 if the middle."""
        is_upper = re.search(r"\b(upper|max)\b", self.columns.words[column])
        return -1 if self._is_lower_edge(column) else int(bool(is_upper))

    def _numbers_rows(self, column: int) -> bool:
        first = [int(cell) for cell in self.columns.cells(column)[:8] if re.fullmatch(r"\d{1,15}", cell)]
        return len(first) == 8 and first == list(range(first[0], first[0] + 8))

    def _lists_classes(self, column: int) -> bool:
        cells = [cell for cell in self.columns.cells(column) if cell[:1].isdigit()]
        starts = [float(found[0].replace(",", ".")) for cell in cells if (found := _LEADING.match(cell))]
        steps, times = np.unique(np.diff(starts).round(6), return_counts=True)
        if len(starts) > 3 and (times[steps != 0] > len(starts) / 2).any():  # in either order, or by year
            return True
        if any(map(interval_in, cells[:50])):
            return len(set(cells)) > len(cells) / 2
        whole = [int(found[0]) for cell in cells if (found := re.match(r"\d{1,9}", cell))]
        return len(whole) > 3 and whole == sorted(whole) and len(set(cells)) == len(cells)

    def groupings(self, choices: LengthChoices) -> dict[int, dict[str, str]]:
        """The columns by which rows can be chosen, each with its values."""
        others = (one for one in range(len(self.columns.headings)) if one not in choices[:2])
        found = {column: self.columns.values(column) for column in others}
        return {column: values for column, values in found.items() if 1 < len(values) <= _MOST_VALUES_OFFERED}

    def _of_species(self, species: Species, filters: Filters, cautions: list[str]) -> Filters:
        """With the rows of this species alone, unless the user has chosen among the species."""
        named = self.columns.headed(_SPECIES)
        if not named or any(column in named for column, _ in filters):
            return filters
        own = {words_of(name) for name in (species.name, species.scientific_name) if name}
        for column in named:
            if same := frozenset(key for key in self.columns.values(column) if words_of(key) in own):
                return (*filters, (column, same))
        names = [quoted(name) for name in self.columns.values(named[0]).values() if not is_missing(name)]
        if len(names) > 1:
            raise InputError(
                f"It holds {listed(names)}, and none is called {quoted(species.name or 'the species')}. "
                f"Keep only the rows of one, by {quoted(self.columns.name(named[0]))}."
            )
        if names and own:
            cautions.append(
                f"The table is of {names[0]}, not {quoted(species.name)}. Check that they are one."
            )
        return filters

    def catch(self, choices: LengthChoices, species: Species, full: float, longest: float) -> Catch:
        """`full` is L∞, and `longest` the greatest length that the species can reach. Raises InputError."""
        columns, grid = self.columns, self.columns.grid
        column, count, unit, filters = self.guessed(choices)
        if column is None or count is None:
            names = listed([quoted(columns.name(one)) for one in columns.numeric])
            raise InputError(f"Choose the column of {'lengths' if column is None else 'counts'}: {names}.")
        if column == count:
            raise InputError("The lengths and the counts are the same column. Choose another for one.")
        cautions: list[str] = []
        filters = self._of_species(species, filters, cautions)
        words = [*columns.words[column].split(), *(cell.strip("()[]") for cell in columns.cells(column)[:1])]
        stated = unit or next(filter(None, map(_unit_called, reversed(words))), "")
        unit_column = next(iter(columns.headed(r"((len\w*|size|[tfs]l) )?units?( of length)?")), NO_COLUMN)
        mark = decimal_mark(grid, columns.cells(column))
        units: set[str] = set()

        def amount(row: int, at: int, text: str) -> float:
            try:
                value = read_number(text, mark)
            except InputError as error:
                raise columns.fault(row, at, error.problem) from None
            if not 0 <= value < 1e9:
                raise columns.fault(row, at, f"{quoted(text)} cannot be a length or a count. Correct it.")
            return value

        def read(row: int) -> tuple[float, float, float] | None:
            cell, written = grid.cell(row, column), grid.cell(row, unit_column)
            if is_missing(cell) or _unit_called(cell.strip("()[]")) or (cell == "0" and count == NO_COLUMN):
                return None
            if not (is_missing(written) or _unit_called(written)):
                raise columns.fault(row, unit_column, f"{quoted(written)} is not cm, mm or in. Correct it.")
            own = self._units.get((row, column)) or _unit_called(written) or stated
            units.add(own)
            ends = interval_in(cell) or (cell, cell)
            low, high = (amount(row, column, end) * CM_IN[own or "cm"] if end else np.inf for end in ends)
            if high < low:
                raise columns.fault(row, column, f"The class {quoted(cell)} runs backwards. Correct it.")
            fish = "1" if count == NO_COLUMN else grid.cell(row, count)
            return None if is_missing(fish) else (low, high, amount(row, count, fish))

        records, account = columns.records([column, count][: 1 + (count != NO_COLUMN)], read, filters, False)
        low, high, fish = np.array(list(records.values())).reshape(-1, 3).T
        if fish.sum() < _FEWEST_FISH:
            raise InputError(
                f"These rows hold {number(fish.sum())} fish, and a fit needs at least {_FEWEST_FISH}. "
                "Check the columns, or keep more rows."
            )
        if count == NO_COLUMN and (low < high).all() and len(set(low)) == len(low):
            raise InputError("Each class comes once, with no count. Add or choose a column of counts.")
        self._check_sizes(list(records), column, low, fish, full, longest)
        if too_long := fish[low > longest].sum():
            cautions.append(
                f"Left out {too_long:.0f} of the fish, as L∞ allows only {number(longest)} cm. "
                "L∞ may be too low, which understates the fishing."
            )
        if (fish % 1).any():
            cautions.append("The counts are not whole, so the number measured, and the range, may be wrong.")
        if re.search(r"\b([sf]l|standard|fork)\b", columns.words[column]):
            cautions.append(
                "These seem to be standard or fork lengths. If L∞ is a total length, that overstates the "
                "fishing. Give it, and the lengths at maturity, in the same measure."
            )
        place = self._place_in_class(column)
        if (low == high).all():
            edges, middles = _classes_of_points(low, full, place)
        else:
            edges, middles = self._classes_as_written(list(records), column, low, high)
        counts = np.histogram(middles, edges, weights=np.where(low > longest, 0, fish))[0]
        unit_words = listed(sorted({"": "cm (assumed)", "in": "inches"}.get(one, one) for one in units))
        notes = [f"The lengths are {quoted(columns.name(column))} of {self.name}, in {unit_words}."]
        if grid.sheet:
            notes.append(f"The sheet is {quoted(grid.sheet)}.")
        if count != NO_COLUMN:
            notes.append(f"The counts are {quoted(columns.name(count))}.")
            if (low == high).any():
                part = ("lower edge", "middle", "upper edge")[place + 1 if (low == high).all() else 0]
                notes.append(f"Each length is taken as the {part} of its class.")
        for at, kept in filters:
            values = sorted(text or "empty" for key, text in columns.values(at).items() if key in kept)
            notes.append(f"Rows kept, by {columns.name(at)}: {listed(values, 12)}.")
        account.left_out = {row: why for row, why in account.left_out.items() if why != "filtered out"}
        return Catch(edges, counts, (*notes, *grid.notes, *account.sentences()), tuple(cautions))

    def _check_sizes(
        self, rows: list[int], column: int, lengths: Array, fish: Array, full: float, longest: float
    ) -> None:
        middle, large = np.quantile(lengths, (0.5, 0.99), weights=fish, method="inverted_cdf")
        against = f"but L∞ is {number(full)} cm"
        if middle > 2 * full:
            raise InputError(
                f"Half of the fish are over {number(middle)} cm, {against}. They may be in mm: "
                "choose the unit."
            )
        if large < full / 2:
            raise InputError(
                f"Nearly all the fish are under {number(large)} cm, {against}. They may be in inches, or of "
                "another species, or only the young. Check the unit and L∞."
            )
        if len(giants := np.flatnonzero((lengths > 2 * full) & (fish > 0))):
            problem = (
                f"This is {number(lengths[giants[0]])} cm, {against}. The units may be mixed, with some "
                "rows in mm. Correct them, or give each row's unit in a column headed Unit."
            )
            raise self.columns.fault(rows[giants[0]], column, problem)
        if (share := fish[lengths > longest].sum() / fish.sum()) > _MOST_TOO_LONG:
            raise InputError(
                f"{percent(share)} of the fish are longer than L∞ allows, which is {number(longest)} cm. "
                "Raise L∞, or check the species, the unit, and that both are total or both fork lengths."
            )

    def _classes_as_written(
        self, rows: list[int], column: int, low: Array, high: Array
    ) -> tuple[Array, Array]:
        """The edges, and a length inside each row's class. "25-29" before "30-34" runs up to 30."""
        starts = np.unique(low)
        following = np.r_[starts, np.inf][np.searchsorted(starts, low) + 1]
        if len(overlaps := np.flatnonzero(high > following * (1 + 1e-9))):
            problem = "This class overlaps another. Use the same classes throughout, or keep fewer rows."
            raise self.columns.fault(rows[overlaps[0]], column, problem)
        if len(starts) < _FEWEST_CLASSES:
            raise InputError("There are under four classes, which is too few to fit. Use narrower ones.")
        gap = np.quantile(following[following < np.inf] - high[following < np.inf], 0.5, method="lower")
        ends = np.minimum(high + gap, following)
        return np.unique(np.r_[0, starts, ends, np.inf].round(6)), low + 1e-5


def _classes_of_points(lengths: Array, full: float, place_in_class: int) -> tuple[Array, Array]:
    """Each class spans a whole number of the steps in which the fish were measured."""
    distinct = np.unique(lengths.round(6))
    if len(distinct) < _FEWEST_CLASSES:
        raise InputError("There are under four different lengths. Check the column of lengths.")
    step = float(np.quantile(np.diff(distinct), 0.5, method="lower"))
    wanted = full / _CLASSES_TO_FULL_LENGTH
    whole = 1 if step < 1 <= wanted else step  # measurers favour whole centimetres
    width = whole * max(round(wanted / whole), 1)
    middles = lengths - step / 2 * place_in_class
    inner = np.arange(middles.min() - step / 2, min(middles.max(), 2 * full) + width, width)
    return np.r_[0, inner[inner > 0], np.inf], middles
