"""Which columns of a table of surveys hold what."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from engine.base.errors import InputError
from engine.base.text import listed, quoted
from engine.imports.seascape.surveys.names import INSIDE, OUTSIDE, plain
from engine.tables.columns import Columns, holds_a_value
from engine.tables.grid import is_missing

ROLES = {
    "reserve": "Reserve",
    "year": "Year or date",
    "species": "Species",
    "side": "Inside or outside",
    "amount": "Amount",
    "inside": "Amount inside",
    "outside": "Amount outside",
    "site": "Site",
    "transect": "Transect",
}
NO_COLUMN = "none"
# For each role, the likeliest headings first.
_HEADINGS = {
    "year": (r"(survey |sample )?(years?|yr)|ano|annee|jahr", r"(\w+ )?(date|year)( .*)?|fecha|datum|season"),
    "species": (
        r"(species|common|scientific|latin|taxon)( name)?|(common|scientific)name|especie|espece",
        r"(\w+ )?(species|taxon|taxa|spp?|classcode)( code| id)?|fish",
    ),
    "reserve": (
        r"(affiliated |marine )?(reserve|mpa|protected area|reserva)( name)?",
        r"(reserve|mpa) (id|code|group|pair)|name|park|location|area",
    ),
    "site": (r"(survey |dive )?(site|station|sitio)( name| id| code)?", r"reef|location"),
    "transect": (r"(transect[oe]?|replicate|rep|quadrat|dive|sample)( id| no| number)?",),
}
_WEIGHT = r"biomass|biomasa|biomasse|weight|kg|g|t"
_NUMBER = r"counts?|numbers?|abundance|density|individuals|ind|maxn|n"
_FILLER = r"mean|average|avg|total|per|of|fish|ha|m2|m|\d+(m2?)?|transect|amount|value|cpue"
_NO_AMOUNT = (
    r"(.* )?(se|sd|sem|cv|ci|var|error|ratio|sites"
    r"|transects|depth|lat(itude)?|long?(itude)?|temp(erature)?|vis(ibility)?|id|area)( .*)?"
)
_OF_THE_DIVE = r"zone|level|side|month|day|date|(depth )?(stratum|strata)|diver|observer"
_OF_THE_SPECIES = r"(\w+ )?(family|genus|guild|trophic|targeted)( \w+)?"
_OF_THE_RESERVE = (
    r"(.* )?(estab\w*|est|desig\w*|impl\w*|gazett\w*|created|protect\w*|since|mpa|reserve)( .*)?"
)
_SIZE = r"(fish |total )?(size|length|tl|fl)( class| bin)?( cm| mm)?|sex|stage"


def side_of(cell: str) -> bool | None:
    """True for inside. None if the words say neither."""
    words = re.sub(r" (sites?|area|zone)$", "", plain(cell))
    for is_inside, pattern in ((False, OUTSIDE), (True, INSIDE)):
        if re.fullmatch(rf"({pattern})( (the )?(mpa|reserve))?", words):
            return is_inside
    return None


class Amount(NamedTuple):
    """A column of densities, with what its heading says."""

    column: int
    species: str = ""
    is_inside: bool | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    columns: Columns
    roles: dict[str, int]  # only those that have a column
    amounts: tuple[Amount, ...]  # none if they were not found

    def others(self, pattern: str) -> list[int]:
        return [one for one in self.columns.headed(pattern) if one not in self.roles.values()]

    @property
    def of_the_dive(self) -> list[int]:
        """With the site and the transect's number, these tell one transect from another."""
        return self.others(_OF_THE_DIVE)

    @property
    def of_the_fish(self) -> list[int]:
        """These part a transect's fish of one species into several rows."""
        return self.others(_SIZE)

    @property
    def of_the_species(self) -> list[int]:
        """Its other names, and the groups that it belongs to."""
        return self.others("|".join((*_HEADINGS["species"], _OF_THE_SPECIES)))

    @property
    def counts_number(self) -> bool:
        words = " ".join(self.columns.words[one.column] for one in self.amounts)
        return _says(_NUMBER, words) and not _says(_WEIGHT, words)

    def check(self) -> None:
        if self.columns.top < 0:
            raise InputError("The table needs a row of headings, with rows of surveys under it.")
        if "year" not in self.roles:
            raise InputError('No column gives the year. Head one "year" or "date", or choose it.')
        if not self.amounts or ("side" not in self.roles and self.amounts[0].is_inside is None):
            raise InputError(
                'The table must give amounts on both sides: either two columns, such as "biomass inside" and '
                '"biomass outside", or one of amounts and one that says "inside" or "outside". Choose them.'
            )

    def in_words(self) -> str:
        names = [quoted(self.columns.name(one.column)) for one in self.amounts]
        return f"The amounts are from {listed(names, 4)}."


def _says(pattern: str, words: str) -> bool:
    return re.search(rf"\b({pattern})\b", words) is not None


def _subject(words: str) -> str:
    """What is left of a heading without its measure and unit: perhaps a species."""
    word = rf"({_WEIGHT}|{_NUMBER}|{_FILLER})"
    return re.sub(rf"^({word}\b ?)+|( {word})+$", "", " ".join(words.split()))


def _preference(words: str) -> int:
    """Biomass responds to protection more than number does."""
    return 0 if _says(_WEIGHT, words) else 2 if words == "n" else 1 if _says(_NUMBER, words) else 3


def layout_of(columns: Columns, chosen: Mapping[str, str], is_species: Callable[[str], bool]) -> Layout:
    """`chosen` names a column, or NO_COLUMN, for any roles. The others are guessed. Raises InputError."""
    roles = {role: columns.find(name) for role, name in chosen.items() if name != NO_COLUMN}
    if len(set(roles.values())) < len(roles):
        raise InputError("One column is chosen for two things. Choose another for one of them.")

    def guess(role: str, candidates: list[int]) -> None:
        free = [one for one in candidates if one not in roles.values()]
        if free and role not in chosen:
            roles[role] = free[0]

    if not {"inside", "outside"} & roles.keys():
        guess("side", _side_columns(columns))
    for role, patterns in _HEADINGS.items():
        words = [plain(one) for one in columns.words]
        headed = [i for one in patterns for i, heading in enumerate(words) if re.fullmatch(one, heading)]
        if role == "year":  # that of the reserve is not that of the survey
            headed.sort(key=lambda one: bool(re.fullmatch(_OF_THE_RESERVE, words[one])))
        guess(role, headed)
    if "reserve" not in roles and "reserve" not in chosen and "site" in roles:
        roles["reserve"] = roles["site"]  # then reserves' sites bear their names
    taken = {*roles.values(), *columns.headed(f"{_NO_AMOUNT}|{_OF_THE_DIVE}|{_SIZE}|")}
    numeric = (one for one in range(len(columns.words)) if one not in taken and _holds_amounts(columns, one))
    free = sorted(numeric, key=lambda one: _preference(columns.words[one]))

    def by_species(amounts: list[Amount]) -> tuple[Amount, ...]:
        """Those with a column each, if the table is laid out so."""
        named = [one for one in amounts if one.species]
        if "species" in roles or not (any(is_species(one.species) for one in named) or named == amounts):
            return ()
        first = {one[1:]: one for one in reversed(named)}  # of a species' biomass and number
        return tuple(sorted(first.values()))

    if "side" in roles or "amount" in roles:
        if "amount" not in roles:
            if each := by_species([Amount(one, _subject(columns.words[one])) for one in free]):
                return Layout(columns, roles, each)
            guess("amount", [one for one in free if _preference(columns.words[one]) < 3 or len(free) == 1])
        return Layout(columns, roles, (Amount(roles["amount"]),) if "amount" in roles else ())
    pairs = _pairs(columns, free)
    each = by_species([one for pair in pairs for one in pair])
    if each and not {"inside", "outside"} & roles.keys():
        return Layout(columns, roles, each)
    for role, sides in zip(("inside", "outside"), zip(*pairs, strict=True), strict=False):
        guess(role, [one.column for one in sides])
    if "inside" in roles and "outside" in roles:
        return Layout(
            columns, roles, (Amount(roles["inside"], "", True), Amount(roles["outside"], "", False))
        )
    return Layout(columns, roles, ())


def _holds_amounts(columns: Columns, column: int) -> bool:
    """A rare species' column may be empty but for one cell."""
    cells = [cell for cell in columns.cells(column) if not is_missing(cell)][:100]
    return 0 < len(cells) <= 2 * sum(map(holds_a_value, cells))


def _side_columns(columns: Columns) -> list[int]:
    """Those whose cells mostly say inside or outside, and first any that say both."""
    found = []
    for column in set(range(len(columns.headings))) - set(columns.numeric):
        cells = [cell for cell in columns.cells(column) if not is_missing(cell)]
        sides = {cell: side_of(cell) for cell in set(cells)}
        said = sum(sides[cell] is not None for cell in cells)
        if 2 * said > len(cells):
            found.append((-len(set(sides.values()) - {None}), -said, column))
    return [column for *_, column in sorted(found)]


def _pairs(columns: Columns, free: list[int]) -> list[tuple[Amount, Amount]]:
    """Columns whose headings differ only in the side."""
    found: dict[str, dict[bool, Amount]] = {}
    for column in free:
        words = plain(columns.words[column])
        for is_inside, pattern in ((False, OUTSIDE), (True, INSIDE)):
            rest, count = re.subn(rf"\b({pattern})( (the )?(mpa|reserve))?\b", "", words, count=1)
            if count:
                sides = found.setdefault(" ".join(rest.split()), {})
                sides[is_inside] = Amount(column, _subject(rest), is_inside)
                break
    return [(sides[True], sides[False]) for sides in found.values() if len(sides) == 2]
