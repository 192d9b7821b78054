"""An input is declared once, here: forms, validation, files and reports all read the declaration."""

import difflib
import numbers
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from engine.base.errors import InputError
from engine.base.plots import Table
from engine.base.text import exact, grouped, number, parse_number, quoted


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """Attach one to a field of `Inputs` with `Annotated`."""

    label: str
    help: str
    symbol: str = ""
    unit: str = ""
    advanced: bool = False
    column: str = ""  # the heading over it, where two inputs with one label share a row
    beside: str = ""  # the one view that it concerns and is shown with, if not the whole tab
    resets: tuple[str, ...] = ()  # sibling inputs that return to their defaults when this changes

    @property
    def title(self) -> str:
        return f"{self.label} ({self.symbol})" if self.symbol else self.label

    def check(self, value: object) -> object:
        """The value in its proper form, or an InputError."""
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.check, handler(source))


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    low: float
    high: float
    whole: bool = False
    optional: bool = False
    if_empty: str = "none"
    usual: tuple[float, float] | None = None  # the span of its slider
    setting: bool = False  # about how results are computed or shown, not a fact of the case

    @property
    def allowed(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        low, high = (
            grouped(exact(end)) if abs(end) < 1e6 else number(end, 1) for end in (self.low, self.high)
        )
        return f"{kind} from {low} to {high} {self.unit}".rstrip()

    def check(self, value: object) -> float | None:
        if value is None and self.optional:
            return None
        if isinstance(value, str):
            value = parse_number(value)
        if not isinstance(value, bool) and isinstance(value, numbers.Real):
            amount: Any = value
            if self.low <= amount <= self.high and not (self.whole and amount % 1):
                return int(amount) if self.whole else float(amount)
        raise InputError(f"{self.label} must be {self.allowed}.")


# Each use gives its own help, which says what the seed repeats.
SEED = Number(label="Random seed", help="", low=0, high=10**15, whole=True, advanced=True)


@dataclass(frozen=True, kw_only=True)
class Stretches(Parameter):
    """A list of [start, end] along the coast. `item` is what one of them is called."""

    item: str
    most: int
    furthest: float
    optional: bool = False

    def check(self, value: object) -> tuple[tuple[float, float], ...] | None:
        if value is None and self.optional:
            return None
        if not isinstance(value, list | tuple):
            raise InputError(f"{self.label} must be a list of [start, end], such as [[0, 20], [35, 50]].")
        if len(value) > self.most:
            raise InputError(
                f"{self.label} can have at most {self.most} stretches, not {len(value)}. Use fewer."
            )
        return tuple(self.check_one(stretch, f"{self.item} {row}") for row, stretch in enumerate(value, 1))

    def check_one(self, stretch: object, name: str) -> tuple[float, float]:
        if not isinstance(stretch, list | tuple) or len(stretch) != 2:
            raise InputError(f"{name} must be two numbers, [start, end].")
        try:
            start, end = (self.position.check(at) for at in stretch)
        except InputError as error:
            raise InputError(f"{name}: {error.problem}") from None
        assert start is not None and end is not None
        if end <= start:
            raise InputError(
                f"{name} starts at {exact(start)} {self.unit} but ends at {exact(end)} {self.unit}. "
                "The end must be the larger number."
            )
        return start, end

    @cached_property
    def position(self) -> Number:
        return Number(label="Each end", help="", unit=self.unit, low=-self.furthest, high=self.furthest)


@dataclass(frozen=True, kw_only=True)
class Flag(Parameter):
    def check(self, value: object) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "false", "yes", "no", "1", "0"):
            raise InputError("This must be true or false.")
        return word in ("true", "yes", "1")


@dataclass(frozen=True, kw_only=True)
class Words(Parameter):
    longest: int
    needed: bool = False  # then it is one line, and may not be empty

    def check(self, value: object) -> str:
        if not isinstance(value, str):
            raise InputError(f"{self.label} must be text between double quotes.")
        text = " ".join(value.split()) if self.needed else value.strip()
        if not self.needed <= len(text) <= self.longest:
            raise InputError(f"{self.label} must have {int(self.needed)} to {self.longest} characters.")
        if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", text):
            raise InputError(f"{self.label} has a character that cannot be printed. Type it again.")
        return text


@dataclass(frozen=True, kw_only=True)
class Names(Parameter):
    """One line of text for each entry of another list, with "" for no name. No result depends on them."""

    most: int
    longest: int

    def check(self, value: object) -> tuple[str, ...]:
        if not isinstance(value, list | tuple):
            raise InputError(f'{self.label} must be a list of names, such as ["North reef", ""].')
        if len(value) > self.most:
            raise InputError(f"{self.label} can have at most {self.most} names, not {len(value)}. Use fewer.")
        return tuple(self.check_one(name, f"Name {row}") for row, name in enumerate(value, 1))

    def check_one(self, name: object, label: str) -> str:
        if isinstance(name, str):
            name = " ".join(name.split())
            if len(name) > self.longest:
                raise InputError(f"{label} has {len(name)} characters. Shorten it to {self.longest}.")
        return Words(label=label, help="", longest=self.longest).check(name)


@dataclass(frozen=True)
class Option:
    value: str
    label: str
    help: str


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    options: tuple[Option, ...]

    def option(self, value: object) -> Option:
        return next(option for option in self.options if option.value == value)

    def check(self, value: object) -> str:
        known = [option.value for option in self.options]
        if not isinstance(value, str):
            raise InputError(f"{self.label} must be one of: {', '.join(known)}.")
        name = re.sub(r"[\s\N{EN DASH}-]+", "_", value.strip().lower())
        if name not in known:
            raise InputError(f"{quoted(value)} is not known. {suggestion(name, known)}")
        return name


def best_guess(name: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known name, or "" if none is near."""
    names = {one[:100].lower(): one[:100] for one in known}
    nearest = difflib.get_close_matches(name[:100].strip().lower(), names, n=1, cutoff=0.5)
    return f'Did you mean "{names[nearest[0]]}"?' if nearest else ""


def suggestion(name: str, known: Iterable[str]) -> str:
    names = {one[:100].lower(): one[:100] for one in known}.values()
    return f"{best_guess(name, names)} Use one of: {', '.join(names)}.".lstrip()


def at_most(count: int, problem: str = "") -> BeforeValidator:
    """For a list. It is counted before its entries are read, so that a huge one is refused at once."""

    def check(given: object) -> object:
        if isinstance(given, list | tuple) and len(given) > count:
            raise InputError(problem or f"This can have at most {count} entries. Remove some.")
        return given

    return BeforeValidator(check)


class Inputs(BaseModel):
    """A frozen group of declared inputs, which may hold further groups. Keys are dotted paths."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: object) -> object:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    hint = suggestion(str(key), cls.model_fields)
                    raise InputError(f"The key {quoted(str(key))} is not known. {hint}")
        elif not isinstance(data, cls):
            raise InputError("This must be a group of keys and values between { and }.")
        return data

    @classmethod
    def from_dict(cls, data: object) -> Self:
        """Build from nested dictionaries, as in a file. Raises InputError at the first fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            first = error.errors()[0]
            path = [str(part) for part in first["loc"]]
            cause = first.get("ctx", {}).get("error")
            if not isinstance(cause, InputError):
                cause = InputError("This is the wrong kind of value. Correct it, or remove the key.")
            raise cause.within(*path) from None

    def changed(self, key: str, value: object) -> Self:
        """A copy with one input changed, such as "species.growth.r0". Raises InputError."""
        name, _, rest = key.partition(".")
        data = {given: getattr(self, given) for given in self.model_fields_set}
        group = getattr(self, name) if name in type(self).model_fields else None
        if rest and isinstance(group, tuple):
            try:
                value = self.table_with(name, rest.split("."), value)
            except InputError as error:
                raise InputError(error.problem, key) from None
            except (IndexError, ValueError, TypeError):
                raise InputError("The table has no such cell.", key) from None
        elif rest:
            if not isinstance(group, Inputs):
                raise InputError(f"{quoted(name)} is not a group of inputs.", key)
            try:
                value = group.changed(rest, value)
            except InputError as error:
                raise error.within(name) from None
        elif (parameter := dict(self.declarations()).get(name)) and parameter.resets and value != group:
            data = {given: old for given, old in data.items() if given not in parameter.resets}
        if not rest:
            data |= self.changes_with(name, value)
        return self.from_dict(data | {name: value})

    def changes_with(self, name: str, value: object) -> dict[str, object]:
        """The new values of any sibling inputs that must follow when `name` is replaced whole."""
        return {}

    def table_with(self, name: str, place: list[str], value: object) -> object:
        """The table `name`, with the cell at this place changed."""

        def put(table: Any, place: list[str]) -> object:
            if not place:
                return value
            if isinstance(table, dict):  # a group in which another cell has just been changed
                return table | {place[0]: put(table.get(place[0]), place[1:])}
            if isinstance(table, Inputs):
                siblings = dict(table)
                if len(place) == 1:
                    siblings |= table.changes_with(place[0], value)
                return siblings | {place[0]: put(siblings.get(place[0]), place[1:])}
            rows = list(table)
            rows[int(place[0])] = put(rows[int(place[0])], place[1:])
            return rows

        return put(getattr(self, name), place)

    def cells(self) -> Iterator[tuple[str, Number]]:
        """The key and declaration of each number in its tables that can be varied by itself."""
        return iter(())

    def tables(self) -> Iterator[Table]:
        """Its inputs that are tables, written out in full for comparisons and reports."""
        return iter(())

    def unused_species_keys(self) -> tuple[str, ...]:
        """How the keys start of those inputs of the session's species that this section does without now."""
        return ()

    def for_view(self, name: str) -> Self:
        """With the inputs that concern only other views at their defaults, so that they restart no work."""
        fields = type(self).model_fields
        others = (
            key
            for key, found in self.declarations()
            if found.beside not in ("", name) and not isinstance(found, Stretches | Names)
        )
        return self.model_copy(update={key: fields[key].default for key in others})

    def unnamed(self) -> Self:
        """Without the `Names` that it holds, so that renaming restarts no work."""
        return self

    def value(self, key: str) -> Any:
        found: Any = self
        for name in key.split("."):
            found = found[int(name)] if isinstance(found, tuple) else getattr(found, name)
        return found

    def declaration(self, name: str) -> Parameter | None:
        """What is declared for this field now. Groups override it for inputs that depend on others."""
        metadata = type(self).model_fields[name].metadata
        return next((item for item in metadata if isinstance(item, Parameter)), None)

    def declarations(self) -> Iterator[tuple[str, Parameter]]:
        """The key and declaration of every input that applies, in order."""
        for name in type(self).model_fields:
            field = getattr(self, name)
            if isinstance(field, Inputs):
                yield from ((f"{name}.{key}", inner) for key, inner in field.declarations())
            elif parameter := self.declaration(name):
                yield name, parameter
