"""`holdfast import`: a session from a table. Notes go to standard error."""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import replace

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.plots import Table
from engine.base.text import quoted
from engine.cli import Parser, refuse
from engine.cli.table_options import column_or_none, filters_of
from engine.imports.choices import CELL_LENGTH, Choices, Imported, Layout, Measure
from engine.imports.kinds import KINDS
from engine.imports.preview import sheets_of
from engine.session import Session
from engine.species.kernels import KERNELS
from engine.tables.columns import Columns, folded
from engine.tables.grid import Grid
from engine.tables.read import Source
from engine.tables.units import UNITS

_COAST = ("column", "length", "centre", "cell", "name", "unit", "where")
_OPTIONS = {  # those that suit only some kinds of table
    "reserves": _COAST,
    "habitat": _COAST,
    "matrix": ("offspring", "survival", "switch", "transposed", "cells", "fecundity", "census", "where"),
    "distances": ("column", "count", "unit", "kernel", "where"),
}
_HARMLESS = ("unit", "kernel", "transposed", "switch")  # scripts may pass these with any kind


def _parser() -> Parser:
    parser = Parser(
        "holdfast import",
        'Print a session, for "holdfast run" or the window, from a CSV, TSV or xlsx table.',
        epilog='For maps and ocean models, see "holdfast import seascape --help". For the lengths in a catch '
        'and for surveys, see "holdfast import lengths --help" and "holdfast import surveys --help".',
    )
    add = parser.add_argument
    add("kind", choices=KINDS, type=str.lower, help="what the table holds")
    add("file", metavar="FILE")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--heading-row", metavar="N", type=int, help="the row with the headings, or 0 for none")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", default="", help="for a file that is not Unicode, such as cp1250")
    add("--where", metavar="NAME=VALUE", action="append", default=[], help="keep only these rows; repeatable")
    add("--skip-bad-rows", action="store_true", help="leave out rows that cannot be read, and list them")

    add = parser.add_argument_group("reserves, habitat and distances").add_argument
    add(
        "--column",
        metavar="NAME",
        action="append",
        default=[],
        help="the column of distances or positions; give it twice for a start and an end",
    )
    add(
        "--unit", choices=UNITS, type=str.lower, default="", help="the unit, instead of what the headings say"
    )
    add("--length", metavar="NAME", help="the column of lengths, instead of one for the end")
    add("--centre", metavar="NAME", help="the column of centres, instead of one for the start")
    add("--cell", metavar="KM", help="each row is a cell of the coast, this long")
    add("--name", metavar="NAME", help="the column with the reserves' names, or none")
    add("--count", metavar="NAME", help="the column with how many went each distance, or none")
    add("--kernel", choices=KERNELS, default="", help="use this pattern instead of the best fit")

    add = parser.add_argument_group("matrices and life tables").add_argument
    add("--transposed", action="store_true", help="a row is the stage that animals leave")
    for option, meaning in (
        ("--offspring", "take this cell, such as B2, as offspring; repeatable"),
        ("--survival", "take this cell as survival; repeatable"),
        (
            "--switch",
            "--survival for a cell from a later stage into the first, and --offspring for any other",
        ),
    ):
        add(option, metavar="CELL", action="append", default=[], help=meaning)
    add(
        "--cells",
        metavar="BLOCK",
        action="append",
        default=[],
        help="where the matrix is, such as B2:D4; give it twice for survival and then fecundity",
    )
    add("--fecundity", metavar="FILE", help="the fecundity matrix; FILE is then survival alone")
    add(
        "--census",
        choices=("pre", "post"),
        help="whether a life table's animals count before or after breeding",
    )
    return parser


def import_command(arguments: Sequence[str]) -> int:
    if arguments and arguments[0].lower() == "seascape":
        from engine.cli.import_seascape import import_seascape_command

        return import_seascape_command(arguments[1:])
    if arguments and arguments[0].lower() == "lengths":
        from engine.cli.import_lengths import import_lengths_command

        return import_lengths_command(arguments[1:])
    if arguments and arguments[0].lower() == "surveys":
        from engine.cli.import_surveys import import_surveys_command

        return import_surveys_command(arguments[1:])
    options = _parser().parse_args(arguments)
    hint = f"(Options: {', '.join(f'--{name}' for name in _OPTIONS[options.kind])}.)"
    try:
        _check_options(options)
        fecundity = Source.of_file(options.fecundity) if options.fecundity else None
        grids = sheets_of(Source.of_file(options.file), options.encoding, fecundity, options.kind)
    except InputError as error:
        return refuse(f"{options.file}: {error}")
    try:
        grid, imported = _from_one_sheet(grids, options)
        session = imported.applied_to(Session.from_dict({KINDS[options.kind].section: {}}))
    except InputError as error:
        return refuse(f"{options.file}: {error} {hint}")
    notes = [imported.summary, *imported.account.sentences()]
    if grid.sheet:
        notes.append(f"Read from: {quoted(grid.sheet)}.")
    if isinstance(ranking := imported.drawings.get("ranking"), Table):
        notes += [
            "  ".join(f"{cell:<17}" for cell in row).rstrip() for row in (ranking.headings, *ranking.rows)
        ]
    print("\n".join((*notes, hint)), file=sys.stderr)
    print(json.dumps(session.to_dict(), indent=2))
    return 0


def _check_options(options: argparse.Namespace) -> None:
    for name in sorted({name for names in _OPTIONS.values() for name in names} - set(_OPTIONS[options.kind])):
        if getattr(options, name) and name in _HARMLESS:
            print(f"--{name} does not apply to {options.kind}, and is ignored.", file=sys.stderr)
        elif getattr(options, name):
            raise InputError(f"--{name} does not apply to {options.kind}. Leave it out.")
    if len([*options.column, *filter(None, (options.centre, options.length))]) > 2:
        raise InputError("Name at most two columns, such as a start and an end.")


def _from_one_sheet(grids: list[Grid], options: argparse.Namespace) -> tuple[Grid, Imported]:
    names = [grid.sheet for grid in grids]
    if options.sheet is not None:
        grids = [grid for grid in grids if folded(grid.sheet) == folded(options.sheet)]
        if not grids:
            hint = suggestion(options.sheet, names) if any(names) else "Only a workbook has sheets."
            raise InputError(f"There is no sheet {quoted(options.sheet)} with anything in it. {hint}")
    elif grids[0].parts:
        grids = grids[:1] if options.kind == "matrix" else grids[1:]
    found = []
    problems = []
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
    columns = Columns(grid, options.heading_row)
    choices = Choices(
        heading_row=options.heading_row,
        decimal_mark={"point": ".", "comma": ","}.get(options.decimal, ""),
        filters=filters_of(columns, options.where),
        skip_bad_rows=options.skip_bad_rows,
        unit=options.unit,
        layout=_layout(options),
        cell_km=CELL_LENGTH.check(options.cell),
        name_column=column_or_none(columns, options.name),
        count_column=column_or_none(columns, options.count),
        kernel=options.kernel,
        spans=tuple(options.cells),
        transposed=options.transposed,
        offspring=frozenset(map(grid.find, options.offspring)),
        survival=frozenset(map(grid.find, options.survival)),
        switched=frozenset(map(grid.find, options.switch)),
        census=options.census or "pre",
    )
    named = [Measure(columns.find(name)) for name in filter(None, (options.centre, *options.column))]
    if options.length:
        return replace(choices, first=next(iter(named), None), second=Measure(columns.find(options.length)))
    measures = iter(named)
    return replace(choices, first=next(measures, None), second=next(measures, None))


def _layout(options: argparse.Namespace) -> Layout | None:
    if options.cell:
        return "cells"
    if options.centre:
        return "centre"
    return "length" if options.length else None
