"""A result is declared once, as a column: the window, the report, the exports and `run` all read that."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from engine.base.plots import Table
from engine.base.results import Answer, Result
from engine.base.text import exact

Subject = TypeVar("Subject")
Results = dict[str, Result]

NO_VALUE = "–"
_LEAST_SHOWN = 1e-4  # a smaller share has too many digits for a column


@dataclass(frozen=True)
class ResultColumn(Generic[Subject]):
    name: str  # for programs, and so never changed
    label: str
    work_out: Callable[[Subject], Result]  # with no label
    heading: str  # over a column that people read, with its unit
    short: str = ""  # of at most 10 letters, for a shapefile. With none, it is not exported
    meaning: str = ""
    exported_as: str = ""  # if not by its name
    is_slow: bool = False  # then the rest of its table is shown first

    def of(self, subject: Subject) -> Results:
        return {self.name: replace(self.work_out(subject), label=self.label)}


def row_of(name: str, subject: Subject, columns: Iterable[ResultColumn[Subject]]) -> Results:
    row = {"name": Result("Name", None, text_value=name)}
    for column in columns:
        row |= column.of(subject)
    return row


def cell_text(result: Result | None) -> str:
    """Shares are in %, and the unit is left to the heading."""
    if result is None or result.value is None:
        return (result and result.text_value) or NO_VALUE
    if result.value == 0:
        return "0"
    if result.as_percent and abs(result.value) < _LEAST_SHOWN:
        return "≈ 0" if result.value < 0 else f"< {exact(100 * _LEAST_SHOWN)}"
    return replace(result.as_read(), unit="").short_text()


@dataclass(frozen=True)
class ResultTable:
    """How people read one of an answer's tables."""

    name: str
    title: str
    subject: str  # the heading over the rows' names
    headings: Mapping[str, str]  # by the name of each result
    caption: str

    def of(self, answer: Answer) -> Table:
        """With the columns that the answer has."""
        given = answer.tables.get(self.name, [])
        headings = {name: text for name, text in self.headings.items() if any(name in row for row in given)}
        rows = tuple((row["name"].text(), *(cell_text(row.get(name)) for name in headings)) for row in given)
        return Table(self.title, (self.subject, *headings.values()), rows, self.caption)
