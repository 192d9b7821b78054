"""An input is declared once, here: forms, validation, files and reports all read the declaration."""

import difflib
import numbers
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationError, model_validator
from pydantic_core import CoreSchema, core_schema

from engine.base.errors import InputError
from engine.base.text import exact, number, parse_number, quoted


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """Attach one to a field of `Inputs` with `Annotated`."""

    label: str
    help: str
    symbol: str = ""
    unit: str = ""
    advanced: bool = False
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
    usual: tuple[float, float] | None = None  # the span of a logarithmic slider

    @property
    def allowed(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        low, high = (exact(end) if abs(end) < 1e6 else number(end, 1) for end in (self.low, self.high))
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
            raise InputError(f"{quoted(value)} is not known. {_suggestion(name, known)}")
        return name


def _suggestion(name: str, known: Iterable[str]) -> str:
    names = list(known)
    nearest = difflib.get_close_matches(name[:100].strip().lower(), names, n=1, cutoff=0.5)
    guess = f'Did you mean "{nearest[0]}"? ' if nearest else ""
    return f"{guess}Use one of: {', '.join(names)}."


class Inputs(BaseModel):
    """A frozen group of declared inputs, which may hold further groups. Keys are dotted paths."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: object) -> object:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    hint = _suggestion(str(key), cls.model_fields)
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
                cause = InputError(f"{first['msg']}.")
            raise InputError(cause.problem, ".".join(filter(None, [*path, cause.key]))) from None

    def changed(self, key: str, value: object) -> Self:
        """A copy with one input changed, such as "species.growth.r0". Raises InputError."""
        *groups, name = key.split(".")
        data = place = self.model_dump(exclude_unset=True)
        for group in groups:
            place = place.setdefault(group, {})
            if not isinstance(place, dict):
                raise InputError(f"{quoted(group)} is a value and has no keys of its own.", key)
        parameter = dict(self.declarations()).get(key)
        if parameter and value != self.value(key):
            for sibling in parameter.resets:
                place.pop(sibling, None)
        place[name] = value
        return self.from_dict(data)

    def value(self, key: str) -> Any:
        found: Any = self
        for name in key.split("."):
            found = getattr(found, name)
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
