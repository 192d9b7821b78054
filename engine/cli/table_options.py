"""The options that name a table's columns and rows."""

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.text import quoted
from engine.imports.choices import NO_COLUMN
from engine.tables.columns import Columns, Filters, folded


def column_or_none(columns: Columns, name: str | None) -> int | None:
    if name is None:
        return None
    return NO_COLUMN if folded(name) in ("none", "") else columns.find(name)


def filters_of(columns: Columns, given: list[str]) -> Filters:
    wanted: dict[int, set[str]] = {}
    for one in given:
        name, equals, value = one.partition("=")
        if not equals:
            raise InputError(f"Write --where as NAME=VALUE, such as type=SMR, not {quoted(one)}.")
        known = columns.values(column := columns.find(name))
        if folded(value) not in known:
            hint = suggestion(value, sorted(known.values())[:30])
            raise InputError(f"No row has {quoted(value)} under {quoted(name)}. {hint}")
        wanted.setdefault(column, set()).add(folded(value))
    return tuple((column, frozenset(values)) for column, values in wanted.items())
