"""`holdfast import surveys`: a session with surveys from inside and outside its reserves.

Notes, the verdict and what was fitted go to standard error.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.progress import finished
from engine.base.text import quoted
from engine.cli import Parser, refuse
from engine.files import load_session, save_session
from engine.imports.seascape.connectivity.link_files import naming
from engine.imports.seascape.pipeline import Pipeline
from engine.imports.seascape.survey_steps import (
    KINDS,
    SurveyChoices,
    SurveyPreview,
    SurveysStep,
    Unmatched,
    preview_surveys,
    read_sheets,
)
from engine.imports.seascape.surveys.fit import fitted
from engine.imports.seascape.surveys.layout import ROLES
from engine.imports.seascape.surveys.names import matched, plain
from engine.library.search import by_every_name
from engine.models.seascape.inputs.sites import SINCE
from engine.models.seascape.inputs.surveys import COUNTED, FROM_LENGTH
from engine.session import Session


def _parser() -> Parser:
    parser = Parser("holdfast import surveys", "Add surveys from inside and outside reserves to a session.")
    add = parser.add_argument

    def add_repeatable(option: str, metavar: str, what: str) -> None:
        add(option, metavar=metavar, action="append", default=[], help=f"{what}; repeatable")

    add("file", metavar="FILE", help="a CSV, TSV or xlsx table")
    add("--base", metavar="SESSION", required=True, help="has the map, the reserves and the species")
    add("--out", metavar="FILE", required=True, help="the session to write")
    add(
        "--fit",
        nargs="?",
        const="fishing",
        choices=("fishing", "harvest", "protection"),
        help='fit the share caught; "harvest" also replaces one that came from lengths',
    )
    add_repeatable("--where", "NAME=VALUE", "keep only these rows, or with NAME!=VALUE leave them out")
    add_repeatable("--column", "ROLE=NAME", f"the column for one of {', '.join(ROLES)}, or none")
    for kind in KINDS:
        add_repeatable(f"--{kind}", "[NAME=]OWN", f"the session's {kind} for a name in the table, or for all")
    add("--sheet", metavar="NAME", default="", help="of a workbook")
    add("--since", metavar="YEAR", help="the first year of the surveyed reserves that have none")
    add("--counted", choices=[one.value for one in COUNTED.options], default="", help="what the amounts are")
    add("--from-length", metavar="CM", help="the smallest that was counted")
    add_repeatable("--control", "NAME", "a site's id or an outline's name, to stand for the outside")
    return parser


def import_surveys_command(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        with naming(options.base):
            base = load_session(options.base)
        choices, path = _choices(options, base), Path(options.file)
        found = finished(preview_surveys(Pipeline(base), path, choices, by_every_name()))
        assert isinstance(found, SurveyPreview)
        if found.session is None:
            return refuse(f"{path.name}: {found.problem}{_cure(found)}")
        session, lines = found.session, [*found.notes, found.summary]
        if found.undated and choices.since is None:
            lines.append("(Option: --since YEAR.)")
        if options.fit and (fit := finished(fitted(session, options.fit))):
            session = fit.session
            lines += fit.sentences[1:]  # the summary has the verdict
        with naming(options.out):
            save_session(session, options.out)
    except InputError as error:
        return refuse(error)
    print("\n".join(lines), file=sys.stderr)
    return 0


def _cure(found: SurveyPreview) -> str:
    if isinstance(found.problem, Unmatched):
        return " (Options: --reserve [NAME=]OWN, --species [NAME=]OWN.)"
    if found.layout and not (found.layout.amounts and "year" in found.layout.roles):
        return " (Option: --column ROLE=NAME.)"
    return ""


def _choices(options: argparse.Namespace, base: Session) -> SurveyChoices:
    columns = [(role, name) for role, _, name in (one.partition("=") for one in options.column)]
    if not all(role in ROLES and name for role, name in columns):
        raise InputError(f"Write --column as ROLE=NAME, where ROLE is one of {', '.join(ROLES)}.")
    since = SINCE.check(options.since)
    choices = SurveyChoices(
        sheet=options.sheet,
        columns=tuple(columns),
        where=tuple(options.where),
        since=None if since is None else int(since),
        counted=options.counted,
        from_length=FROM_LENGTH.check(options.from_length),
        controls=tuple(options.control) or None,
    )
    if not (options.reserve or options.species):
        return choices
    found = SurveyPreview()
    with suppress(InputError):  # it comes again, unless the matches cure it
        SurveysStep("", read_sheets(Path(options.file)), choices).applied(base, found)
    return replace(choices, matches=tuple(_matches(options, found)))


def _matches(options: argparse.Namespace, found: SurveyPreview) -> Iterator[tuple[str, str, str]]:
    for kind, in_table in found.matches.items():
        for given in getattr(options, kind):
            name, _, own = given.rpartition("=")
            known = found.known[kind]
            meant = matched([own], dict.fromkeys(known, ()))[own]
            if own and not meant:
                raise InputError(f"The session has no {kind} {quoted(own)}. {suggestion(own, known)}")
            names = [
                one for one in in_table if plain(one) == plain(name) or (not name and len(in_table) == 1)
            ]
            if not names:
                hint = suggestion(name, list(in_table))
                raise InputError(f"Write --{kind} as NAME=OWN, with a NAME from the table. {hint}")
            yield from ((kind, one, meant) for one in names)
