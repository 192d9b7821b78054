"""Guessing how much each kind of zone protects. No guess errs towards protection.

The codes are those of the World Database on Protected Areas (NO_TAKE, IUCN_CAT), NOAA's MPA Inventory
(Prot_Lvl, Fish_Rstr) and California (SMR).
"""

import re
from collections.abc import Collection

from engine.base.errors import InputError
from engine.base.text import parse_cell
from engine.maps.features import MOST_KINDS, columns_headed, texts_in
from engine.maps.layer import Layer
from engine.tables.units import words_of

_KIND_HEADINGS = (
    r"no ?take",
    r"prot lvl|protection( level)?|fish rstr",
    r"type|kind|zone ?type|zone|tipo",
    r".*(type|kind|zon|desig|iucn|categ|class|protect|take).*",
)
_SAYS_PROTECTION = (
    r"(is |share |pct |percent |fully )?(no ?take|prot|protect(ion|ed)|closed)( share| pct| percent| level)?"
)
_SAYS_FISHING = (
    r".*\b((fish|allow|permit|harvest|extract|unprotect)\w*|(?<!no )take|catch|effort|open|use|access"
    r"|not|non)\b.*"
)
_FILLER = r"(zone|area|marine|reserve|sanctuary|mpa|smca|state|federal|protected|full|fully|strict|core)"
_NO_TAKE = (
    rf"({_FILLER} )*(no ?take|ntz|no (access|entry|impact|fishing)|closed to (all )?fishing)( {_FILLER})*"
    rf"|smr|fmr|(state|federal) marine reserve|fully protected( {_FILLER})*|(iucn )?ia|strict nature reserve"
    r"|(all |commercial and recreational )?fishing prohibited"
)
_HIGHEST_CODE = 10  # whole numbers up to this are levels or classes, not percentages


def guessed_kind_column(layer: Layer) -> str | None:
    candidates = ((name, set(texts_in(layer, name))) for name in columns_headed(layer, _KIND_HEADINGS))
    return next((name for name, kinds in candidates if any(kinds) and len(kinds) <= MOST_KINDS), None)


def plain_protections(kinds: Collection[str], heading: str) -> dict[str, float]:
    """Of those kinds whose protection is plain. The others start at 0, for the user to settle.

    With no `heading`, the layer was given as one of no-take reserves.
    """
    if not heading:
        return dict.fromkeys(kinds, 1.0)
    says_protection = bool(re.fullmatch(_SAYS_PROTECTION, words_of(heading)))
    if not says_protection and re.fullmatch(_SAYS_FISHING, words_of(heading)):
        found = {}  # there a 1 may well mean that fishing goes on
    else:
        found = _shares(kinds, heading, says_protection)
    for kind in kinds:
        words = "" if "?" in kind else words_of(kind)
        if re.fullmatch(_NO_TAKE, words) or (
            says_protection and words in ("all", "yes", "y", "true", "full")
        ):
            found[kind] = 1.0
    return found


def _shares(kinds: Collection[str], heading: str, says_protection: bool) -> dict[str, float]:
    """For the kinds that are numbers, unless those are more likely codes."""
    numbers = {}
    for kind in filter(re.compile(r"\d*[.,]?\d+ ?%?").fullmatch, kinds):
        try:
            numbers[kind] = parse_cell(kind, ".")
        except InputError:
            return {}
    top, signed = max(numbers.values(), default=0), any("%" in kind for kind in numbers)
    says_percent = re.search(r"%|percent|pct", heading, re.IGNORECASE)
    if not signed and top <= 100 and (says_percent or (says_protection and top > _HIGHEST_CODE)):
        return {kind: value / 100 for kind, value in numbers.items()}
    are_codes = set(numbers.values()) <= {0, 1} and not (says_protection or signed)
    return numbers if top <= 1 and not are_codes else {}
