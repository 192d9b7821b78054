"""Matching a table's names of reserves and species to the session's, without guessing between two."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

INSIDE = "inside|in|mpa|reserve|unfished|protected|closed|no ?take|ntz|smr|smca|dentro"
OUTSIDE = "outside|out|reference|ref|control|fished|unprotected|open|(?:non|not|no) ?(?:mpa|reserve)|fuera"
_SIDE = "inside|outside|reference|ref|control|(?:un)?fished"
_DESIGNATIONS = {
    "smca": "smca|(state )?marine conservation area",
    "smrma": "smrma|state marine recreational management area",
    "fmca": "fmca|federal marine conservation area",
    "fmr": "fmr|federal marine reserve",
    "reserve": "smr|mr|(state )?(marine )?reserve",
    "park": "smp|(state |national )?marine park|national park",
    "": "mpa|marine protected area",
}
_REGIONS = "california|pacific|atlantic|european|american|caribbean|northern|southern|eastern|western"
_SHORT = {"pt": "point", "st": "saint", "island": "", "islands": "", "isl": "", "is": "", "the": ""}


@lru_cache(maxsize=8192)  # a long table repeats its names
def plain(name: str) -> str:
    """Without case, accents or punctuation."""
    letters = (
        one for one in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(one)
    )
    return " ".join(re.findall(r"[^\W_]+", "".join(letters))) or name.strip()


class _Name(NamedTuple):
    core: str
    kind: str  # a reserve's designation, or a species' region
    remark: str  # in brackets

    def may_be(self, other: "_Name") -> bool:
        """One of the two may leave out a qualifier, but they must not disagree on it."""
        pairs = zip(self[1:], other[1:], strict=True)
        return self.core == other.core != "" and all(a == b or not (a and b) for a, b in pairs)


@lru_cache(maxsize=8192)
def _parsed(name: str) -> _Name:
    remark = re.sub(rf"^({_SIDE})$", "", plain(" ".join(re.findall(r"\((.*?)\)", name))))
    core, kind = re.sub(rf" ({_SIDE})$", "", plain(re.sub(r"\(.*?\)", " ", name))), ""
    for designation, pattern in _DESIGNATIONS.items():
        if re.fullmatch(pattern, remark):
            kind, remark = designation, ""
            break
        if found := re.search(rf" ({pattern})$|^({pattern}) ", core):
            core, kind = core[: found.start()] + core[found.end() :], designation
            break
    if not kind and (found := re.match(rf"({_REGIONS}) ", core)):
        core, kind = core[found.end() :], found[1]
    return _Name("".join(_SHORT.get(word, word) for word in core.split()), kind, remark)


def matched(names: Iterable[str], known: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Each name's match, or "" if it has none or several. `known` lists the other names of each."""
    spellings = [
        (one, plain(other), _parsed(other)) for one in known for other in (one, *known[one]) if other
    ]
    found, loose = {}, {}
    for name in names:
        words, parsed = plain(name), _parsed(name)
        same = {one for one, text, _ in spellings if text == words}
        same = {name} & same or same or {one for one, text, _ in spellings if text == parsed.remark}
        like = same or {one for one, _, other in spellings if parsed == other}
        like = like or {one for one, _, other in spellings if parsed.may_be(other)}
        found[name] = next(iter(like)) if len(like) == 1 else ""
        if found[name] and not same:
            loose[name] = parsed
    # "Anacapa SMR" and "Anacapa SMCA" cannot both be "Anacapa", nor can the young be all of a species.
    doubtful = [
        name
        for name, parsed in loose.items()
        for other in (_parsed(one) for one in found if found[one] == found[name])
        if parsed.core == other.core and (not parsed.may_be(other) or parsed.remark not in ("", other.remark))
    ]
    return found | dict.fromkeys(doubtful, "")
