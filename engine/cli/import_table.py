"""`holdfast import`: a session from a table. Notes go to standard error."""

import argparse
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import replace

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.plots import Table
from engine.base.text import quoted
from engine.cli import BAD_INPUT, Parser
from engine.imports.choices import Choices, Imported, Measure
from engine.imports.kinds import KINDS
from engine.session import Session
from engine.species.kernels import KERNELS
from engine.tables.columns import Columns, Filters, folded
from engine.tables.grid import Grid, letters
from engine.tables.read import Source
from engine.tables.units import UNITS


def _parser() -> Parser:
    parser = Parser(
        prog="holdfast import",
        description='Print a session, for "holdfast run" or the window, from a CSV, TSV or xlsx table.',
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("kind", choices=KINDS, type=str.lower, help="what the table holds")
    add("file", metavar="FILE")
    add(
        "--column",
        metavar="NAME",
        action="append",
        default=[],
        help="the column of distances; for stretches, give it once for the start and again for the end",
    )
    add("--length", metavar="NAME", help="the column of lengths, instead of one for the end")
    add(
        "--unit", choices=UNITS, type=str.lower, default="", help="the unit, instead of what the headings say"
    )
    add("--where", metavar="NAME=VALUE", action="append", default=[], help="keep only these rows; repeatable")
    add("--skip-bad-rows", action="store_true", help="leave out rows that cannot be read, and list them")
    add("--kernel", choices=KERNELS, default="", help="use this pattern instead of the best fit")
    add("--transposed", action="store_true", help="in the matrix, a row is the stage that animals leave")
    add(
        "--switch",
        metavar="CELL",
        action="append",
        default=[],
        help="take this cell of the matrix, such as B2, as offspring instead of survival or the reverse",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--heading-row", metavar="N", type=int, help="the row with the headings, or 0 for none")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", default="", help="for a file that is not Unicode, such as cp1250")
    return parser


def import_command(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        grid, imported = _from_one_sheet(Source.of_file(options.file).grids(options.encoding), options)
        session = imported.applied_to(Session.from_dict({KINDS[options.kind].section: {}}))
    except InputError as error:
        print(f"holdfast: {options.file}: {error}", file=sys.stderr)
        return BAD_INPUT
    notes = [imported.summary, *imported.account.sentences()]
    notes += [f"The sheet {quoted(grid.sheet)} was read."] * bool(grid.sheet)
    notes += [f"The file is not Unicode, and was read as {grid.code_page}."] * bool(grid.code_page)
    if isinstance(ranking := imported.drawings.get("ranking"), Table):
        notes += [
            "  ".join(f"{cell:<17}" for cell in row).rstrip() for row in (ranking.headings, *ranking.rows)
        ]
    print("\n".join(notes), file=sys.stderr)
    print(json.dumps(session.to_dict(), indent=2))
    return 0


def _from_one_sheet(grids: list[Grid], options: argparse.Namespace) -> tuple[Grid, Imported]:
    names = [grid.sheet for grid in grids]
    if options.sheet is not None:
        grids = [grid for grid in grids if folded(grid.sheet) == folded(options.sheet)]
        if not grids:
            hint = suggestion(options.sheet, names) if any(names) else "Only a workbook has sheets."
            raise InputError(f"There is no sheet {quoted(options.sheet)} with anything in it. {hint}")
    found, problems = [], []
    for grid in grids:
        try:
            found.append((grid, KINDS[options.kind].read(grid, _choices(grid, options))))
        except InputError as error:
            if len(grids) == 1:
                raise
            # A sheet that fails at one cell is the right kind of table, and so a rival.
            problems.append((error.cell is not None, f"Sheet {quoted(grid.sheet)}: {error.problem}"))
    if len(found) == 1 and not any(rival for rival, _ in problems):
        return found[0]
    details = "".join(f" {problem}" for _, problem in problems[:3])
    raise InputError(f"Choose a sheet with --sheet: {', '.join(map(quoted, names))}.{details}")


def _choices(grid: Grid, options: argparse.Namespace) -> Choices:
    choices = Choices(
        heading_row=options.heading_row,
        decimal_mark={"point": ".", "comma": ","}.get(options.decimal, ""),
        unit=options.unit,
        skip_bad_rows=options.skip_bad_rows,
        transposed=options.transposed,
        switched=frozenset(_cell(grid, name) for name in options.switch),
        kernel=options.kernel,
    )
    named = options.column + [options.length] * bool(options.length)
    most = {"matrix": 0, "distances": 1}.get(options.kind, 2)
    if len(named) > most or (options.where and not most):
        raise InputError(
            f"Importing {options.kind} takes {('no column or filter', 'one column', 'two columns')[most]}."
        )
    if not most:
        return choices
    columns = Columns(grid, options.heading_row)
    first, second, *_ = *(Measure(columns.find(name)) for name in options.column), None, None
    second = Measure(columns.find(options.length)) if options.length else second
    filters = _filters(columns, options.where)
    return replace(
        choices, first=first, second=second, second_is_length=bool(options.length), filters=filters
    )


def _filters(columns: Columns, given: list[str]) -> Filters:
    kept: dict[int, set[str]] = {}
    for one in given:
        name, equals, value = one.partition("=")
        if not equals:
            raise InputError(f"Write --where as NAME=VALUE, such as type=SMR, not {quoted(one)}.")
        known = columns.values(column := columns.find(name))
        if folded(value) not in known:
            hint = suggestion(value, sorted(known.values())[:30])
            raise InputError(f"No row has {quoted(value)} under {quoted(name)}. {hint}")
        kept.setdefault(column, set()).add(folded(value))
    return tuple((column, frozenset(values)) for column, values in kept.items())


def _cell(grid: Grid, name: str) -> tuple[int, int]:
    found, known = (
        re.fullmatch(r"([A-Z]+)(\d{1,7})", name.strip().upper()),
        list(map(letters, range(grid.width))),
    )
    if not found or found[1] not in known or not 0 < int(found[2]) <= len(grid.rows):
        raise InputError(
            f"{quoted(name)} is no cell of this table. Name it as a spreadsheet does, such as B2."
        )
    return int(found[2]) - 1, known.index(found[1])
