"""Scenarios side by side in a table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.base.errors import InputError
from engine.base.parameters import Inputs
from engine.base.plots import Table
from engine.base.progress import Update
from engine.base.results import Answer, Result
from engine.base.text import number, percent, quoted, uncapitalised
from engine.settings import SECTIONS, Settings
from engine.studies.cases import Pinned
from engine.studies.describe import described, tables, titled
from engine.studies.inputs import Uncertainty
from engine.studies.sampling import TriedCases, sample
from engine.studies.uncertainty import on_the_safe_side

_WAITING = "…"
_ABSENT = "–"
_MOST_CELLS = 12  # of a table's entries that differ, listed one by one


def comparison(
    settings: Settings, section: str, uncertainty: Uncertainty, pinned: Sequence[Pinned]
) -> Iterator[Update[Table]]:
    """A column for the present settings and each scenario: the results, then the inputs that differ."""
    columns = [Pinned("Now", 0, settings), *pinned]
    inputs = _differences(columns, section)
    ranged = [
        uncertainty.carried_over(section, settings, one.settings).within(one.settings, section)
        for one in columns
    ]
    results: list[dict[str, str] | None] = [None] * len(columns)
    spread: list[dict[str, str] | None] = [None if one.ranges else {} for one in ranged]
    notes = ["Only the inputs that differ are listed." if inputs else "All have the same inputs on this tab."]
    steps = len(columns) + sum(one is None for one in spread)

    def table(done: float) -> Update[Table]:
        headings = ("Result or input", *(one.name for one in columns))
        rows = (*_rows(results), *_rows(spread), *inputs)
        return Update(
            Table("Scenarios compared", headings, rows, " ".join(notes)), round(1000 * done), 1000 * steps
        )

    yield table(0)
    for index, one in enumerate(columns):
        try:
            results[index] = _results(one.settings, section)
        except InputError as error:
            results[index] = {}
            spread[index] = {}
            notes.append(f"{quoted(one.name)} cannot be computed. {error.problem}")
        yield table(index + 1)
    for done, index in enumerate(
        [index for index, one in enumerate(spread) if one is None], len(columns) + 1
    ):
        try:
            for found in sample(columns[index].settings, section, ranged[index]):
                yield table(done - 1 + found.tried / ranged[index].cases)
            spread[index] = _across_ranges(found, ranged[index])
        except InputError as error:
            spread[index] = {}
            notes.append(f"{quoted(columns[index].name)}: {error.problem}")
        yield table(done)


def key_answer(settings: Settings, section: str) -> Answer:
    """The answer, worked out no further than its key results need."""
    model, inputs = SECTIONS[section], settings.value(section)
    for update in model.answer(settings.species, inputs):
        results = update.value.results
        further = (results.get(name) for name in model.further_key_results(inputs))
        settled = {name for name, one in results.items() if not one.provisional}
        has_the_usual = settled >= set(model.key_results) or update.value.tables.get(model.key_table)
        if has_the_usual and all(one and not one.provisional for one in further):
            break
    return update.value


def _results(settings: Settings, section: str) -> dict[str, str]:
    model, answer = SECTIONS[section], key_answer(settings, section)
    names = (*model.key_results, *model.further_key_results(settings.value(section)))
    found = [answer.results[name].as_read() for name in names if name in answer.results]
    table, by_row = model.compared_rows
    if len(rows := answer.tables.get(table, [])) > 1:
        found += [
            replace(row[name].as_read(), label=f"{row['name'].text()}: {uncapitalised(row[name].label)}")
            for name in by_row
            for row in rows
            if name in names
        ]
    return {"Answer": answer.headline} | {_with_unit(one): replace(one, unit="").text(4) for one in found}


def _with_unit(result: Result) -> str:
    return f"{result.label}, {result.unit}" if result.unit else result.label


def _across_ranges(found: TriedCases, uncertainty: Uncertainty) -> dict[str, str]:
    target = found.target
    left_out = found.tried - len(found.values)
    return {
        f"{target.success}, % of cases": number(100 * float(found.succeeds.mean()), 2),
        f"{target.axis.title}, to cover {percent(uncertainty.confidence)} of cases": on_the_safe_side(
            found, uncertainty.confidence
        ),
    } | ({"Cases left out": str(left_out)} if left_out else {})


def _rows(columns: Sequence[dict[str, str] | None]) -> list[tuple[str, ...]]:
    labels = dict.fromkeys(label for column in columns for label in column or ())
    return [
        (label, *(_WAITING if column is None else column.get(label, _ABSENT) for column in columns))
        for label in labels
    ]


def _shared_titles(columns: Sequence[Inputs]) -> dict[str, str]:
    """From a cell's title by number to its title by name, where every column that has it agrees on that."""
    found: dict[str, set[str]] = defaultdict(set)
    for inputs in columns:
        for (_, plain), (_, named) in zip(inputs.unnamed().cells(), inputs.cells(), strict=True):
            found[titled(plain)].add(titled(named))
    return {plain: named.pop() for plain, named in found.items() if len(named) == 1}


def _differences(columns: Sequence[Pinned], section: str) -> list[tuple[str, ...]]:
    def differing(found: list[dict[str, str]]) -> list[tuple[str, ...]]:
        return [row for row in _rows(found) if len(set(row[1:])) > 1]

    plain = differing([described(one.settings, section) for one in columns])
    if own_way := SECTIONS[section].differences:
        return plain + differing(own_way([one.settings.value(section) for one in columns]))
    titles = _shared_titles([one.settings.value(section) for one in columns])
    unnamed = [one.settings.question(section) for one in columns]  # a new name is no other design
    cells = differing(
        [
            {titled(declared): number(inputs.value(key), 6) for key, declared in inputs.cells()}
            for inputs in (settings.value(section) for settings in unnamed)
        ]
    )
    cells = [(titles.get(title, title), *values) for title, *values in cells]
    if not 0 < len(cells) <= _MOST_CELLS:  # then each table is only said to be the same or not
        own = list(tables(unnamed[0], section))
        cells = differing(
            [
                {t.title: "as now" if t in own else "different" for t in tables(settings, section)}
                for settings in unnamed
            ]
        )
    return plain + [row for row in cells if row[0] not in [title for title, *_ in plain]]
