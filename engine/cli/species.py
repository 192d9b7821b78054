"""`holdfast species`: the library's names, or a session for one of them."""

import json
import sys
from collections.abc import Sequence

from engine.base.errors import InputError
from engine.cli import Parser, refuse
from engine.library.own import own_species
from engine.library.search import all_species, named


def species_command(arguments: Sequence[str]) -> int:
    parser = Parser("holdfast species", "List the library's species, or print a session for one of them.")
    parser.add_argument("name", metavar="NAME", nargs="*", help="a common or scientific name")
    words = parser.parse_args(arguments).name
    for path in own_species().damaged:
        print(f"holdfast: {path} is damaged, and is left out.", file=sys.stderr)
    if not words:
        print("\n".join(dict.fromkeys(entry.species.name for entry in all_species())))
        return 0
    try:
        entry = named(" ".join(words))
    except InputError as error:
        return refuse(error)
    print(json.dumps(entry.session().to_dict(), indent=2))
    return 0
