"""`holdfast run`: the answers for a session file, with no screen."""

import json
import textwrap
from collections.abc import Iterator, Sequence

from engine.base.errors import InputError
from engine.base.results import Answer, Result
from engine.base.text import ungrouped
from engine.cli import Parser, refuse
from engine.files import load_session
from engine.settings import SECTIONS
from engine.studies.verdict import whole_answer
from engine.warm_up import use_one_blas_thread

_WIDEST_NAMES = 30  # characters, for a first column


def run_command(arguments: Sequence[str]) -> int:
    parser = Parser("holdfast run", "Print the answers for a saved session.")
    parser.add_argument("file", metavar="FILE", help="a .holdfast session")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")
    options = parser.parse_args(arguments)
    try:
        session = load_session(options.file)
        use_one_blas_thread()
        answers = {name: whole_answer(session, name, session.uncertainty) for name in session.sections}
    except InputError as error:
        return refuse(f"{options.file}: {error}")
    if options.json:
        print(
            json.dumps(
                {name: _as_json(answer) for name, answer in answers.items()}, indent=2, allow_nan=False
            )
        )
        return 0
    if not answers:
        print(f"This session asks no question. Add one of the sections: {', '.join(SECTIONS)}.")
    for name, answer in answers.items():
        print("\n".join(_as_text(SECTIONS[name].title, answer)))
    return 0


def _as_json(answer: Answer) -> dict[str, object]:
    tables = {name: [_group_as_json(row) for row in rows] for name, rows in answer.tables.items()}
    whole = _group_as_json(answer.results) | tables
    if across := answer.across_ranges:
        whole["across_ranges"] = {"summary": across.sentence} | _group_as_json(across.results)
    return whole


def _group_as_json(group: dict[str, Result]) -> dict[str, object]:
    results = group.items()
    return {
        **{name: result.text_value or result.value for name, result in results},
        "errors": {name: result.error for name, result in results if result.error is not None},
        "notes": {name: ungrouped(result.note) for name, result in results if result.note},
        "not_converged": [name for name, result in results if not result.converged],
    }


def _as_text(title: str, answer: Answer) -> Iterator[str]:
    yield f"{title}: {answer.headline}"
    if answer.across_ranges:
        yield textwrap.fill(answer.ranges_sentence, 100)
    for paragraph in (answer.detail, *(f"Caution: {caution}" for caution in answer.cautions)):
        yield textwrap.fill(paragraph, 100)
    yield ""
    width = max(len(result.label) for result in answer.results.values())
    for result in map(Result.as_read, answer.results.values()):
        error = (
            f"  (error under {result.error_text()})"
            if result.error_text() and not result.shows_margin()
            else ""
        )
        yield f"  {result.label:<{width}}  {result.text()}{error}"
        if result.note:
            yield f"  {'':<{width}}  {result.note}"
    for table in answer.further_tables():
        yield ""
        yield from _in_columns([table.headings, *table.rows])
    yield ""


def _in_columns(lines: Sequence[Sequence[str]]) -> Iterator[str]:
    """Long names go last and whole, where they do not push the numbers out of sight."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = list(map(str.rjust, line, widths))
        if widths[0] > _WIDEST_NAMES and max(widths[1:]) <= _WIDEST_NAMES:
            cells = [*cells[1:], line[0]]
        yield "  " + "  ".join(cells)
