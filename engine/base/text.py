"""Numbers as people write and read them."""

import math
import re
from collections.abc import Iterable, Sequence

from engine.base.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(\s\d{3})+([.,]\d*)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")

GROUP_MARK = "\N{NARROW NO-BREAK SPACE}"  # a point or a comma would be a decimal mark to half the world
_LONG_WHOLE_PART = re.compile(r"(?<![\d.])\d{5,}")  # four digits read well without a gap
_GROUP_GAP = re.compile(rf"(?<=\d){GROUP_MARK}(?=\d{{3}})")
_DECIMAL_POINT = r"(?P<point>(?<=\d)\.(?=\d))"
_NO_QUANTITIES = (
    r'"[^"]*"',  # users' words, as `quoted` gives them
    r"\b10\.\d{4,}/\S+",  # a DOI
    r"\bhttps?://\S+",
    r"\d+(?:\.\d+){2,}",  # a version, or a numbered subsection
    r"\b(?i:fig|figure|table|section|eq|equation|version)s?\.? \d+\.\d+",
)


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """Read a typed number with either decimal mark. `decimal_mark` is the one the user's system uses."""
    typed = text.strip().replace("\N{MINUS SIGN}", "-")
    if _SPACED_THOUSANDS.fullmatch(typed):
        typed = "".join(typed.split())
    unclear = _THOUSANDS_OR_DECIMAL.fullmatch(typed)
    if unclear and unclear["mark"] != decimal_mark:
        whole = typed.replace(unclear["mark"], "")
        decimal = typed.replace(unclear["mark"], decimal_mark)
        raise InputError(f"{quoted(typed)} can be read in two ways. Write {whole} or {decimal}.")
    typed = typed.replace(",", ".")
    if not _NUMBER.fullmatch(typed):
        found = f"{quoted(text.strip())} is not a number. " if typed else ""
        raise InputError(f"{found}Enter a plain number, such as 2{decimal_mark}5, without a unit.")
    return float(typed)


ZERO_CELLS = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


def parse_cell(text: str, decimal_mark: str) -> float:
    """As spreadsheets show numbers: an empty cell or a dash is 0, and 45% is 0.45."""
    text = text.strip()
    if text in ZERO_CELLS:
        return 0.0
    return (
        parse_number(text[:-1], decimal_mark) / 100
        if text.endswith("%")
        else parse_number(text, decimal_mark)
    )


class LeftOut(str):
    """A sentence on what an import did not use. The import's totals repeat it."""


def first_duplicate(names: Sequence[str]) -> str:
    """The first that occurs more than once, or "" if none does."""
    return next((name for name in names if names.count(name) > 1), "")


def uncapitalised(text: str) -> str:
    """For the middle of a sentence."""
    return text[:1].lower() + text[1:]


def quoted(text: str) -> str:
    """Users' text for a one-line message: in quotes, printable and short."""
    shown = "".join(char if char.isprintable() else "?" for char in text[:40])
    return f'"{shown}{"..." if len(text) > 40 else ""}"'


def listed(names: Sequence[str], most: int = 8) -> str:
    """Such as "a, b and c", or "a, b and 5 more"."""
    shown = list(names[:most])
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))


def grouped(digits: str) -> str:
    """One number's text with its thousands set apart, for reading rather than editing."""
    return _LONG_WHOLE_PART.sub(lambda whole: f"{int(whole[0]):,}".replace(",", GROUP_MARK), digits)


def ungrouped(text: str) -> str:
    """With plain numbers again, for another program to read."""
    return _GROUP_GAP.sub("", text)


def with_decimal_mark(text: str, mark: str, names: Iterable[str] = ()) -> str:
    """The engine's words with this decimal mark. `names`, quotations and references stay as they are."""
    if mark != "," or "." not in text:
        return text
    longest_first = sorted((name for name in names if "." in name and name in text), key=len, reverse=True)
    whole_names = (rf"(?<!\d){re.escape(name)}(?!\d)" for name in longest_first)
    pattern = "|".join((*whole_names, *_NO_QUANTITIES, _DECIMAL_POINT))
    return re.sub(pattern, lambda found: mark if found["point"] else found[0], text)


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def number(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, with its thousands set apart."""
    if not math.isfinite(value):
        return "unknown"
    value = rounded(value, digits)
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e12:
        return exact(value) if abs(value) < 1 else f"{value:.{digits - 1}e}".replace("e+", "e")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{number(value / size, digits)} {word}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return grouped(f"{value:.{decimals}f}")


def number_beside(value: float, other: float, digits: int = 3) -> str:
    """Like `number`, with enough digits that it stays on its own side of `other`."""
    while digits < 10 and (rounded(value, digits) - other) * (value - other) <= 0:
        digits += 1
    return number(value, digits)


def percent(share: float) -> str:
    """A share as a percentage, never rounded to a misleading 0% or 100%."""
    if share == round(share, 2) or math.isclose(share, 1):  # a sum of shares may miss 1 by rounding
        return f"{share:.0%}"
    if share < 1e-6:
        return "less than 0.0001%"
    return number_beside(100 * share, 100, 2) + "%"
