"""A life history, and what one recruit makes of it under fishing.

Ages are whole years from 1. Each year a share of the catchable ages is caught, the survivors breed, and then
all die at the natural rate. Weight follows von Bertalanffy growth, and eggs go with weight.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from numpy.polynomial import Polynomial
from pydantic import model_validator

from engine.base import Array
from engine.base.errors import InputError
from engine.base.parameters import Inputs, Number, Parameter

LIFE_KEY = "species.life"
LIFE_FORM = "life"  # these inputs have a form of their own, since most tabs do not use them
OLDEST = 300  # years

MAX_AGE = Number(
    label="Maximum age",
    unit="years",
    help="No animal lives past this age.",
    low=1,
    high=OLDEST,
    whole=True,
    beside=LIFE_FORM,
)
MORTALITY = Number(
    label="Natural mortality",
    symbol="M",
    unit="a year",
    help="The instantaneous rate of death without fishing. At 0.2, 18% die each year.",
    low=0,
    high=10,
    beside=LIFE_FORM,
)
LENGTH_INFINITY = Number(
    label="Full length",
    symbol="L∞",
    unit="cm",
    help="The mean length that old animals approach. It is needed only for lengths from catches or surveys.",
    low=0.1,
    high=1e4,
    optional=True,
    beside=LIFE_FORM,
)
_MATURITY_LENGTH = replace(
    LENGTH_INFINITY,
    label="Half are mature at",
    symbol="",
    help="It is used only to read the lengths in a catch. If empty, it is the length at the age of maturity.",
    if_empty="from age",
    advanced=True,
    setting=True,  # no result follows it, so a range on it would mislead
)
_OF_CATCHES = ("length_cv", "maturity_length", "maturity_length_95")
_REQUIRED = ("mortality", "maturity", "first_capture", "max_age", "growth_k")


class Life(Inputs):
    mortality: Annotated[float, MORTALITY]
    maturity: Annotated[
        int, replace(MAX_AGE, label="Age at maturity", help="Animals breed from this age on.")
    ]
    first_capture: Annotated[
        int, replace(MAX_AGE, label="Age at first capture", help="Animals can be caught from this age on.")
    ]
    max_age: Annotated[int, MAX_AGE]
    growth_k: Annotated[
        float,
        Number(
            label="Growth rate in length",
            symbol="k",
            unit="a year",
            help="How quickly animals approach their full length (the von Bertalanffy k).",
            low=1e-4,
            high=100,
            beside=LIFE_FORM,
        ),
    ]
    t0: Annotated[
        float,
        Number(
            label="Age at length zero",
            symbol="t0",
            unit="years",
            help="Where the von Bertalanffy curve starts. If you do not know, leave it at 0.",
            low=-100,
            high=0.999999,
            beside=LIFE_FORM,
        ),
    ] = 0.0
    weight_power: Annotated[
        float,
        Number(
            label="Weight exponent",
            symbol="b",
            help="Weight goes with length to this power. If you do not know, leave it at 3.",
            low=0,
            high=10,
            beside=LIFE_FORM,
        ),
    ] = 3.0
    home_range: Annotated[
        float | None,
        Number(
            label="Home range",
            symbol="σ",
            unit="km",
            help="How far adults roam: about a quarter of the width of their home range.",
            low=0,
            high=1e4,
            optional=True,
            beside=LIFE_FORM,
        ),
    ] = None

    length_infinity: Annotated[float | None, LENGTH_INFINITY] = None
    length_cv: Annotated[
        float,
        Number(
            label="Spread of full lengths",
            symbol="CV",
            help="How much L∞ differs between fish, for reading a catch. The usual value is 0.1.",
            low=0.01,
            high=0.4,
            advanced=True,
            setting=True,
            beside=LIFE_FORM,
        ),
    ] = 0.1
    maturity_length: Annotated[float | None, _MATURITY_LENGTH] = None
    maturity_length_95: Annotated[
        float | None,
        replace(
            _MATURITY_LENGTH,
            label="95% are mature at",
            help="If empty, it is 1.15 times the length at which half are mature.",
            if_empty="15% more",
        ),
    ] = None

    def declaration(self, name: str) -> Parameter | None:
        """What only a catch's lengths need stays out of forms and reports until it is given."""
        is_unused = name in _OF_CATCHES and self.value(name) == Life.model_fields[name].default
        return None if is_unused else super().declaration(name)

    def length_at(self, age: Array | float) -> Array:
        """In cm, or as a share of the full length if that is not given."""
        return np.asarray((self.length_infinity or 1) * -np.expm1(-self.growth_k * (age - self.t0)))

    @model_validator(mode="before")
    @classmethod
    def _has_what_is_required(cls, data: object) -> object:
        if isinstance(data, dict) and data.keys() <= cls.model_fields.keys():
            for name in _REQUIRED:
                if name not in data:
                    raise InputError(f"This is missing. A life history needs {', '.join(_REQUIRED)}.", name)
        return data

    @model_validator(mode="after")
    def _ages_are_reached(self) -> Self:
        for name, label in (("maturity", "maturity"), ("first_capture", "first capture")):
            if self.value(name) > self.max_age:
                raise InputError(
                    f"The age at {label}, {self.value(name)}, is past the maximum age of {self.max_age}. "
                    "Lower it, or raise the maximum.",
                    name,
                )
        if not self.mortality * (self.maturity - 1) < 600:
            raise InputError("At this mortality no animal lives to maturity. Lower it.", "mortality")
        return self


@dataclass(frozen=True, eq=False)
class Schedule:
    """A life history by age.

    Weights and eggs are in units of the eggs of one unfished recruit's whole life.
    """

    survival: float  # a year, without fishing
    weights: Array  # of one animal
    eggs: Array  # of one animal: its weight, if it is mature
    catchable: np.ndarray

    @classmethod
    def of(cls, life: Life | None) -> "Schedule":
        """With no life history there is one age, mature and catchable, and a step is a generation."""
        if life is None:
            return cls(0.0, np.ones(1), np.ones(1), np.ones(1, bool))
        ages = np.arange(1, life.max_age + 1)
        weights = (-np.expm1(-life.growth_k * (ages - life.t0))) ** life.weight_power
        eggs = np.where(ages >= life.maturity, weights, 0)
        survival = float(np.exp(-life.mortality))
        lifetime = eggs @ survival ** (ages - 1)
        return cls(survival, weights / lifetime, eggs / lifetime, ages >= life.first_capture)

    @property
    def survivorship(self) -> Array:
        """The share of unfished recruits that reach each age."""
        return np.power(self.survival, np.arange(len(self.eggs), dtype=float))

    # With u the share that escapes capture in a year, both quantities below are polynomials in u.

    @property
    def spawning_potential(self) -> Polynomial:
        """φ(u) = Σ survivorship·eggs·u^n, with n the seasons fished by that age: eggs per recruit."""
        seasons = np.cumsum(self.catchable)
        return Polynomial(np.bincount(seasons, self.survivorship * self.eggs))

    @property
    def yield_per_recruit(self) -> Polynomial:
        """(1 - u)·Σ survivorship·weight·u^(n - 1) over the catchable ages."""
        return Polynomial([1, -1]) * Polynomial((self.survivorship * self.weights)[self.catchable])
