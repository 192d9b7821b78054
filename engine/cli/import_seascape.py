"""`holdfast import seascape`: a session file from GIS layers or an ocean model.

Notes go to standard error.
"""

import argparse
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.text import listed, quoted
from engine.cli import Parser, refuse
from engine.files import load_session, save_session
from engine.imports.seascape.connectivity.from_links import RELEASED, LinkChoices
from engine.imports.seascape.connectivity.link_files import Unchosen, naming, read_links
from engine.imports.seascape.connectivity.matching import Mismatch
from engine.imports.seascape.layer_steps import LayerStep
from engine.imports.seascape.ocean_steps import ConnectivityStep, SitesStep
from engine.imports.seascape.pipeline import Pipeline, Step, account, totals
from engine.imports.seascape.sites.first_years import year_in
from engine.imports.seascape.sites.habitat import CELL
from engine.imports.seascape.sites.site_choices import METRES, UNITS, SiteChoices, guessed, rival_habitats
from engine.imports.seascape.sites.site_files import read_sites
from engine.imports.seascape.sites.site_table import SiteTable
from engine.library.search import by_every_name
from engine.maps.reading import only_layer
from engine.session import Session

_ROLES = ("id", "east", "north", "area", "pressure", "cost", "lock", "lock_out", "since")
_NEEDS = {
    "cell": "habitat",
    "protection": "sites",
    "column": "sites",
    "keep": "habitat",
    "where": "reserves",
    "zones": "reserves",
    "since": "reserves",
    "connectivity": "rows",
    **dict.fromkeys(("rows", "match", "released", "species", "matrix"), "connectivity"),
}
_BAND = Number(label="The band", help="", low=1, high=65_535, whole=True, optional=True)
_CURES = {Mismatch: " (Options: --match order, --match shared.)", Unchosen: " (Option: --matrix NAME.)"}
_NONE, _WORLD, _TOTAL = "none", "world", "total"


def _parser() -> Parser:
    parser = Parser(
        "holdfast import seascape",
        'Write a session, for "holdfast run" or the window, from GIS layers or an ocean model.',
    )
    add = parser.add_argument
    add("--out", metavar="FILE", required=True, help="the session to write")
    add("--base", metavar="SESSION", help="gives the species, the harvest and the other settings")
    place = parser.add_mutually_exclusive_group().add_argument
    place("--sites", metavar="FILE", help="a table, a GIS layer or a Marxan folder")
    place("--habitat", metavar="FILE", help="polygons or a raster to lay a grid on")
    add("--cell", metavar="KM", help="the side of the grid's cells")
    add(
        "--keep", metavar="NAME=VALUE", action="append", default=[], help="keep only this habitat; repeatable"
    )
    add("--band", metavar="N", help="the band of a raster that has several, counted from 1")
    add("--amount", metavar="COLUMN", help="the habitat column; without it, polygons count by their area")
    add("--protection", metavar="COLUMN", help="each site's protection, as a share or a percentage")
    add(
        "--column",
        metavar="ROLE=NAME",
        action="append",
        default=[],
        help=f"the sites' column for one of {', '.join(_ROLES)}, or none; repeatable",
    )
    add(
        "--coordinates",
        metavar="UNIT",
        default="",
        help=f"{', '.join(UNITS)}, or an EPSG code for files that name no projection",
    )
    add("--reserves", metavar="FILE", help="a layer of reserves: all no-take, unless --zones says")
    add("--zones", metavar="COLUMN", help="the kind of each zone, or its protection; unless plain, that is 0")
    add("--since", metavar="COLUMN|YEAR", help=f'the reserves\' first years, one year for all, or "{_NONE}"')
    add(
        "--where",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="keep only these reserves; repeatable",
    )
    add(
        "--land", metavar="FILE", help=f'a layer of land, "{_WORLD}" for the built-in shoreline, or "{_NONE}"'
    )

    add = parser.add_argument_group("an ocean model").add_argument
    add("--connectivity", metavar="FILE", help="a matrix, a list of links, or NetCDF, MATLAB or NumPy")
    add("--matrix", metavar="NAME", help="the array or the habitat to take, where the file has several")
    add(
        "--rows",
        choices=("from", "to"),
        type=str.lower,
        help="whether rows, or a list's first column, are where larvae come from or go to",
    )
    add(
        "--match",
        choices=("id", "order", "shared"),
        help="where ids differ: stop, go by order, or keep only those that both have",
    )
    add(
        "--released",
        metavar="N|COLUMN|total",
        help="the numbers are counts of so many released at each site, or flows to divide by their total",
    )
    add("--species", metavar="NAME", help="the one species that the matrix is for")
    return parser


def import_seascape_command(arguments: Sequence[str]) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    for name, needed in _NEEDS.items():
        if getattr(options, name) and not getattr(options, needed):
            why = (
                " from or --rows to, since programs differ in which way a matrix runs"
                if needed == "rows"
                else ""
            )
            parser.error(f"--{name} needs --{needed}{why}")
    if options.amount and not (options.sites or options.habitat):
        parser.error("--amount needs --sites or --habitat")
    if options.band and not (options.habitat or options.reserves or options.land):
        parser.error("--band needs a raster, such as --habitat")
    hints: list[str] = []
    try:
        with naming(options.base or ""):
            base = load_session(options.base) if options.base else Session.from_dict({"seascape": {}})
        if not (options.sites or options.habitat or base.seascape.sites):
            parser.error("give --sites or --habitat")
        session = Pipeline(base).run(_steps(base, options, hints))
        *notes, left_out = account(base.seascape, session.seascape)
        summary = f"Totals: {totals(session.seascape)}"
        with naming(options.out):
            save_session(session, options.out)
    except InputError as error:
        return refuse(f"{error}{_CURES.get(type(error), '')}")
    print("\n".join((*notes, *hints, summary, left_out)), file=sys.stderr)
    return 0


def _steps(base: Session, options: argparse.Namespace, hints: list[str]) -> Iterator[Step]:
    """Each file is read only when its turn comes."""
    projection = "" if options.coordinates.lower() in UNITS else options.coordinates
    banded = next((role for role in ("habitat", "reserves", "land") if getattr(options, role)), "")

    def layer_step(role: str, **choices: Any) -> LayerStep:
        band = _BAND.check(options.band) if role == banded else None
        path, polygons = getattr(options, role), role != "habitat"
        return LayerStep(
            role, only_layer(path, projection or None, int(band) if band else None, polygons), **choices
        )

    if options.habitat:
        cell = CELL.check(options.cell)
        yield layer_step("habitat", values=options.amount or "", cell=cell, where=tuple(options.keep))
        if not options.land:
            hints.append(f"There is no land, so larvae go straight. For a shoreline, give --land {_WORLD}.")
    table = read_sites(options.sites, projection) if options.sites else None
    links, released_column = _link_choices(options)
    files = (read_links(options.connectivity, options.matrix or ""),) if options.connectivity else ()
    if options.matrix and files and not any(files[0].choices):
        raise InputError(f"{files[0].name} has one matrix, with no name. Leave out --matrix.")
    columns = _site_choices(table, options, projection, hints) if table else SiteChoices()
    yield (sites := SitesStep(table, columns, shoreline=not options.land))
    library = by_every_name() if files or base.seascape.stocks else {}
    yield ConnectivityStep(sites, files, links, released_column, library)
    if options.land == _NONE:
        yield _NoLand()
    elif options.land:
        yield LayerStep("land") if options.land == _WORLD else layer_step("land")
    if options.reserves:
        year = year_in(options.since) if (options.since or "").isdecimal() else None
        yield layer_step(
            "reserves",
            where=tuple(options.where),
            kind_column=options.zones or "",
            since_column="" if year or options.since == _NONE else options.since,
            since=year,
        )


class _NoLand:
    role = "land"

    def apply(self, session: Session) -> Session:
        return session.changed("seascape.land", None)


def _site_choices(
    table: SiteTable, options: argparse.Namespace, projection: str, hints: list[str]
) -> SiteChoices:
    named = {"habitat": options.amount, "protection": options.protection}
    for one in options.column:
        role, _, name = one.partition("=")
        if role not in _ROLES or not name:
            raise InputError(f"Write --column as ROLE=NAME, where ROLE is one of {', '.join(_ROLES)}.")
        named[role] = name
    with naming(table.name):
        given = {role: "" if name == _NONE else table.full_name(name) for role, name in named.items() if name}
        choices = guessed(table, given)
        if not options.amount and table.has_polygons and not table.features:
            choices = replace(choices, habitat="")
        if not options.amount and len(table.features) > 1:
            hints.append("The habitat is the sum of Marxan's features. For one alone, name it with --amount.")
        elif not options.amount and (rivals := rival_habitats(table, choices)):
            raise InputError(
                f"The habitat could be {listed(list(map(quoted, rivals)))}. Name one with --amount"
                f"{', or give the table a row of headings' * (table.columns.top < 0)}."
            )
    if not options.protection and choices.protection.lower() not in ("", "protection"):
        hints.append(
            f"No site has protection of its own. If {quoted(choices.protection)} is that, give it as "
            "--protection."
        )
        choices = replace(choices, protection="")
    if options.coordinates:
        return replace(
            choices, unit=METRES if projection else options.coordinates.lower(), projection=projection
        )
    return choices


def _link_choices(options: argparse.Namespace) -> tuple[LinkChoices, str]:
    """And the column of numbers released, if any."""
    choices = LinkChoices(rows=options.rows, match=options.match or "id", stock=options.species)
    if not options.released:
        return choices, ""
    if options.released == _TOTAL:
        return replace(choices, numbers="totals"), ""
    if re.fullmatch(r"[-+\d.,]+(e[-+]?\d+)?", options.released):
        return replace(choices, numbers="released", released=RELEASED.check(options.released) or 1.0), ""
    return replace(choices, numbers="released"), options.released
