"""`holdfast import lengths`: a session whose fishing comes from a catch. Notes go to standard error."""

import json
import sys
from collections.abc import Sequence

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.text import quoted
from engine.cli import Parser, refuse
from engine.cli.table_options import column_or_none, filters_of
from engine.files import load_session, save_session
from engine.imports.seascape.catch_lengths import CM_IN, LengthChoices, LengthTable
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.fishing_steps import LengthsStep, species_of
from engine.imports.seascape.pipeline import Pipeline, new_notes
from engine.library.entry import searchable
from engine.seascape_edits import species_names
from engine.session import Session
from engine.tables.columns import folded
from engine.tables.read import Source


def _parser() -> Parser:
    parser = Parser(
        "holdfast import lengths",
        "Print a session whose harvest, with its range, and age at first capture come from a catch.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a table with a length for each fish, or counts by class")
    add("--base", metavar="SESSION", required=True, help="gives the species, with its length_infinity")
    add("--out", metavar="FILE", help="write the session here, instead of printing it")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--column", metavar="NAME", help="the column of lengths")
    add("--count", metavar="NAME", help="the column with the number of fish, or none")
    add("--unit", choices=CM_IN, type=str.lower, default="", help="for rows that name no unit of their own")
    add("--where", metavar="NAME=VALUE", action="append", default=[], help="keep only these rows; repeatable")
    add("--species", metavar="NAME", help="which of the session's species was caught")
    return parser


def import_lengths_command(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        with naming(options.base):
            base = load_session(options.base)
            index = _stock_called(base, options.species)
        with naming(options.file):
            table = _sheet_called(LengthTable.sheets(Source.of_file(options.file)), options.sheet)
            choices = LengthChoices(
                table.columns.find(options.column) if options.column else None,
                column_or_none(table.columns, options.count),
                options.unit,
                filters_of(table.columns, options.where),
            )
            session = Pipeline(base).run([LengthsStep(index, table, choices)])
        if options.out:
            with naming(options.out):
                save_session(session, options.out)
    except InputError as error:
        return refuse(f"{error} (Options: --column, --count, --unit, --where, --species.)")
    print("\n".join(note.text for note in new_notes(base.seascape, session.seascape)), file=sys.stderr)
    if not options.out:
        print(json.dumps(session.to_dict(), indent=2))
    return 0


def _sheet_called(sheets: dict[str, LengthTable], name: str | None) -> LengthTable:
    for title, table in sheets.items():
        if name is None or folded(name) == folded(title):
            return table
    hint = suggestion(name or "", sheets) if any(sheets) else "Only a workbook has sheets."
    raise InputError(f"There is no sheet {quoted(name or '')} with numbers in it. {hint}")


def _stock_called(session: Session, name: str | None) -> int:
    names = species_names(session)
    if name is None:
        if len(names) > 1:
            raise InputError(f"Say which species was caught: {', '.join(map(quoted, names))}.")
        return 0
    for index, one in enumerate(names):
        if searchable(name) in (searchable(one), searchable(species_of(session, index).scientific_name)):
            return index
    raise InputError(f"It has no species called {quoted(name)}. {suggestion(name, names)}")
