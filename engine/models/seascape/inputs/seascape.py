"""The `seascape` section of a session."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import field_validator, model_validator

from engine.base.arrays import Frozen, Links, Rings
from engine.base.errors import InputError
from engine.base.map_parameters import Matrix, Outlines
from engine.base.parameters import Choice, Flag, Inputs, Number, Option, Parameter, Words, at_most
from engine.base.plots import Table
from engine.base.text import exact, number
from engine.models.seascape.inputs.design import DESIGN_VIEW, Design
from engine.models.seascape.inputs.future import SURVEY_ERROR, YEAR, YEARS, Chance, MovingRange
from engine.models.seascape.inputs.larval_source import LarvalSource
from engine.models.seascape.inputs.sites import HABITAT, PROTECTION, Sites, Zone
from engine.models.seascape.inputs.surveys import Surveys
from engine.species.inputs import LONGEST, Species

MOST_STOCKS = 20
MOST_RESERVES = 2000
MOST_NOTES = 100
LONGEST_NOTE = 2000  # characters
LONGEST_PLACE_NAME = 200
MOST_YEARS = 200  # of connectivity
MOST_SITES_BY_DISTANCE = 10_000
MOST_CELLS_FOR_CASES = 600  # each case may need its own matrix, whose cost goes with the square of this
_LONGEST_PAST = 1000  # years
_MOST_VARIED = 50  # reserves whose protection can be given a range
_OF_VIEWS = ("colour", "shown", "monitored")
SITES_KEY = "seascape.sites"
RESERVES_KEY = "seascape.reserves"
STOCKS_KEY = "seascape.stocks"
HARVEST_KEY = "seascape.harvest"
FISHING_TOPIC = "Fishing"  # of the notes on where a harvest came from
CALIBRATION_KEY = "seascape.calibration"

HARVEST = Number(
    label="Share caught",
    symbol="h",
    help="The share of catchable animals that is caught each year where there is no reserve: 0.2 is 20%. "
    "For a species with no life history, it is the share caught in a generation.",
    low=0,
    high=1,
)
OWN_HARVEST = replace(HARVEST, optional=True, if_empty="as for all")
CONNECTIVITY = Matrix(label="The connectivity", help="")
_DRIFT = Number(
    label="Drift to the east",
    unit="km",
    help="The current's speed times the time larvae spend adrift. Negative is the other way.",
    low=-LONGEST,
    high=LONGEST,
)
CALIBRATION = Choice(
    label="Growth rate applies to",
    help="No one measures how many larvae are lost at sea, so r0 needs an anchor (the calibration).",
    options=(
        Option(
            "seascape",
            "The whole sea",
            "r0 is the growth of the whole unfished population. Poorly seeded sites stay thin.",
        ),
        Option(
            "site",
            "Each site",
            "Every site is full when unfished, and responds to its share of natural settlement.",
        ),
        Option(
            "none",
            "No losses",
            "r0 is as on the other tabs, and the matrix holds true shares. It needs a matrix.",
        ),
    ),
    advanced=True,
)
_NOTE = Words(label="Each note", help="", longest=LONGEST_NOTE)
HarvestBasis = Literal["given", "assumed", "converted", "lengths", "surveys"]  # where a harvest came from
BASIS_WORDS = {
    "assumed": "assumed",
    "converted": "converted",
    "lengths": "from lengths",
    "surveys": "from surveys",
}


class Stock(Inputs):
    """One species of several. What it leaves out is the session's or the seascape's."""

    species: Species | None = None
    harvest: Annotated[float | None, OWN_HARVEST] = None
    habitat: Annotated[Frozen | None, HABITAT] = None
    connectivity: Annotated[Links | None, CONNECTIVITY] = None
    harvest_basis: HarvestBasis = "given"

    def changes_with(self, name: str, value: object) -> dict[str, object]:
        return _basis_of_new_harvest(self, name, value)


def _basis_of_new_harvest(group: Inputs, name: str, value: object) -> dict[str, object]:
    return {"harvest_basis": "given"} if name == "harvest" and value != group.value(name) else {}


class NoteRecord(Inputs):
    """Marks the note with this fingerprint as Holdfast's own. See `notes.Note`."""

    fingerprint: Annotated[str, _NOTE] = ""
    topic: Annotated[str, _NOTE] = ""
    about: Annotated[str, _NOTE] = ""
    left_out: Annotated[str, _NOTE] = ""


class Centre(Inputs):
    """The place on Earth at x = 0 and y = 0. See `engine.maps.projection.Plane`."""

    longitude: Annotated[float, Number(label="Longitude", help="", low=-360, high=360)] = 0.0
    latitude: Annotated[float, Number(label="Latitude", help="", low=-90, high=90)] = 0.0


class Seascape(Inputs):
    name: Annotated[
        str, Words(label="The place's name", help="", longest=LONGEST_PLACE_NAME, beside="data")
    ] = ""
    notes: Annotated[tuple[Annotated[str, _NOTE], ...], at_most(MOST_NOTES)] = ()  # sources, assumptions
    note_records: Annotated[tuple[NoteRecord, ...], at_most(MOST_NOTES)] = ()
    sites: Sites | None = None
    fine_habitat: Sites | None = None  # a finer grid that says where in each cell the habitat lies
    centre: Centre | None = None
    land: Annotated[Rings | None, Outlines(label="The land", help="")] = None
    reserves: Annotated[
        tuple[Zone, ...],
        at_most(MOST_RESERVES, f"There can be at most {MOST_RESERVES} reserves. Remove some."),
    ] = ()
    connectivity: Annotated[Links | None, CONNECTIVITY] = None
    connectivity_years: Annotated[tuple[Annotated[Links, CONNECTIVITY], ...], at_most(MOST_YEARS)] = ()
    stocks: Annotated[
        tuple[Stock, ...],
        at_most(MOST_STOCKS, f"There can be at most {MOST_STOCKS} species. Remove one first."),
    ] = ()
    harvest: Annotated[float, HARVEST] = 0.2
    harvest_basis: HarvestBasis = "given"
    displaced: Annotated[
        bool,
        Flag(
            label="Fishing moves outside",
            help="Effort that reserves shut out is spread over what is still open.",
        ),
    ] = False
    drift: tuple[Annotated[float, _DRIFT], Annotated[float, _DRIFT]] = (0.0, 0.0)
    calibration: Annotated[str, CALIBRATION] = "seascape"
    floor: Annotated[
        float,
        Number(
            label="Depletion floor",
            help="A species under this share of its unfished biomass counts as depleted: 0.1 is 10%.",
            low=0,
            high=1,
            advanced=True,
            setting=True,
        ),
    ] = 0.1
    goal: Annotated[
        float,
        Number(
            label="Goal",
            help="The share of its unfished biomass that every species should keep: 0.4 is 40%.",
            low=0,
            high=1,
            advanced=True,
            setting=True,
        ),
    ] = 0.4
    year: Annotated[int, YEAR] = 0
    years: Annotated[int | None, YEARS] = None
    range: MovingRange | None = None
    chance: Chance | None = None
    survey_error: Annotated[float, SURVEY_ERROR] = 0.25
    surveys: Surveys | None = None
    design: Design | None = None
    colour: Annotated[
        str,
        Choice(
            label="Colour by",
            help="What the map's colours show.",
            options=(
                Option(
                    "biomass", "Biomass", "Spawning biomass, as a share of the site's own without fishing."
                ),
                Option("habitat", "Habitat", "The amount of habitat."),
                Option("catch", "Catch", "The catch from each unit of habitat."),
                Option("gain", "Gain from reserves", "Biomass with the reserves, less that without them."),
                Option(
                    "worth", "Worth protecting", "What protecting each unit of habitat adds to the whole."
                ),
            ),
            beside="map",
        ),
    ] = "biomass"
    shown: Annotated[
        int,
        Number(
            label="Species shown",
            help="Its place in the list, or 0 for the mean of all.",
            low=0,
            high=MOST_STOCKS,
            whole=True,
            beside="map",
        ),
    ] = 0

    monitored: Annotated[
        int,
        Number(
            label="Reserve monitored",
            help="Its place in the list, or 0 for the one that protects the most habitat.",
            low=0,
            high=MOST_RESERVES + 1,  # the last stands for the protected sites outside them all
            whole=True,
            beside="map",
        ),
    ] = 0

    @field_validator("drift", mode="before")
    @classmethod
    def _east_and_north(cls, drift: object) -> object:
        if not isinstance(drift, list | tuple) or len(drift) != 2:
            raise InputError("This must be two numbers: [km east, km north].")
        return drift

    @field_validator("connectivity_years", mode="before")
    @classmethod
    def _no_empty_year(cls, years: object) -> object:
        if isinstance(years, list | tuple) and any(year is None for year in years):
            raise InputError("Each year must be a matrix. Remove the empty one.")
        return () if years is None else years

    @model_validator(mode="after")
    def _one_for_each_site(self) -> Self:
        count = len(self.sites) if self.sites is not None else 0
        sizes = {
            f"connectivity_years.{year}": links.size for year, links in enumerate(self.connectivity_years)
        }
        if self.connectivity:
            sizes["connectivity"] = self.connectivity.size
        for index, stock in enumerate(self.stocks):
            if stock.connectivity:
                sizes[f"stocks.{index}.connectivity"] = stock.connectivity.size
            if stock.habitat is not None:
                sizes[f"stocks.{index}.habitat"] = len(stock.habitat)
        for index, rival in enumerate(self.design.rivals if self.design else ()):
            sizes[f"design.rivals.{index}.chosen"] = len(rival.chosen or ())
        for key, size in sizes.items():
            if size != count:
                raise InputError(
                    f"This is for {size} sites, but there are {count}. Give it an entry for each.", key
                )
        for index, zone in enumerate(self.reserves):
            if zone.sites and max(zone.sites) >= count:
                raise InputError(
                    f"This lists site {max(zone.sites)}, but there are {count} sites, counted from 0. "
                    "Correct it.",
                    f"reserves.{index}.sites",
                )
        if self.connectivity and self.connectivity_years:
            raise InputError(
                'Give "connectivity" or "connectivity_years", but not both.', "connectivity_years"
            )
        return self

    @model_validator(mode="after")
    def _chance_has_years(self) -> Self:
        if self.chance and self.years is None:
            raise InputError("Chance needs a number of years ahead. Give one, or do without chance.", "years")
        return self

    @model_validator(mode="after")
    def _dates_are_near_year_0(self) -> Self:
        dates: dict[str, tuple[int | None, ...]] = {
            f"reserves.{index}.since": (zone.since,) for index, zone in enumerate(self.reserves)
        }
        dates["sites.since"] = (self.sites.since if self.sites is not None else None) or ()
        for index, series in enumerate(self.surveys.series if self.surveys else ()):
            dates[f"surveys.series.{index}.years"] = series.years
        for key, years in dates.items():
            for year in set(years):
                if abs(self.from_year_0(year)) < _LONGEST_PAST:
                    continue
                if not self.year:
                    raise InputError(f'{year} looks like a calendar year. Give "year", that of year 0.', key)
                raise InputError(
                    f"{year} is too far from year 0, which is {self.year}. Give it in full.", key
                )
        return self

    def from_year_0(self, year: int | None) -> int:
        return 0 if year is None else year - self.year

    def changes_with(self, name: str, value: object) -> dict[str, object]:
        """A harvest that is typed in is the user's own."""
        return _basis_of_new_harvest(self, name, value)

    def changed(self, key: str, value: object) -> Self:
        """Surveys follow a reserve that is renamed."""
        new = super().changed(key, value)
        surveys = new.surveys
        if not (surveys and key.startswith("reserves") and len(new.reserves) == len(self.reserves)):
            return new
        names = {zone_name(zone, index) for index, zone in enumerate(new.reserves)}
        for index, (before, after) in enumerate(zip(self.reserves, new.reserves, strict=True)):
            if zone_name(before, index) not in names and before.shape == after.shape:
                surveys = surveys.after_renaming(zone_name(before, index), zone_name(after, index))
        return new.model_copy(update={"surveys": surveys})

    def harvest_basis_of(self, index: int) -> str:
        stock = self.all_stocks[index]
        return self.harvest_basis if stock.harvest is None else stock.harvest_basis

    @property
    def all_stocks(self) -> tuple[Stock, ...]:
        return self.stocks or (Stock(),)

    @property
    def range_moves(self) -> bool:
        """Between year 0 and the horizon."""
        return bool(self.range and self.range.speed and self.years)

    @property
    def has_protection(self) -> bool:
        own = self.sites is not None and self.sites.column("protection").any()
        return bool(own) or any(zone.on and zone.protection for zone in self.reserves)

    def stock_names(self, shared: Species) -> list[str]:
        return [stock_name(stock.species or shared, index) for index, stock in enumerate(self.all_stocks)]

    @property
    def stocks_shown(self) -> slice:
        """The one that `shown` names, or all."""
        return self.stocks_numbered(self.shown)

    def stocks_numbered(self, number: int) -> slice:
        """They count from 1, and any other number stands for all."""
        return slice(number - 1, number) if 0 < number <= len(self.all_stocks) else slice(None)

    def larval_source(self, stock: Stock | None = None) -> LarvalSource:
        """With no stock, that of any which has no matrix of its own."""
        return LarvalSource.of(
            stock.connectivity if stock else None, self.connectivity, self.connectivity_years
        )

    @property
    def larval_sources(self) -> list[LarvalSource]:
        return [self.larval_source(stock) for stock in self.all_stocks]

    @property
    def by_distance(self) -> bool:
        return any(source.by_distance for source in self.larval_sources)

    @property
    def has_matrix(self) -> bool:
        """Whether any stock has one. That fixes the sites."""
        return not all(source.by_distance for source in self.larval_sources)

    def unused_species_keys(self) -> tuple[str, ...]:
        sharing = (self.larval_source(stock) for stock in self.all_stocks if stock.species is None)
        return min((source.unused_species_keys for source in sharing), key=len, default=("species.",))

    def declarations(self) -> Iterator[tuple[str, Parameter]]:
        for name in ("harvest", "displaced", "drift", "calibration", "floor", "goal"):
            if name == "harvest" and all(stock.harvest is not None for stock in self.all_stocks):
                continue
            if declared := self.declaration(name):
                yield name, declared
            elif self.by_distance:
                yield "drift.0", _DRIFT
                yield "drift.1", replace(_DRIFT, label="Drift to the north")
        yield from self._future_declarations()
        if self.design:
            yield from ((f"design.{key}", found) for key, found in self.design.declarations())
        yield from ((name, found) for name in _OF_VIEWS if (found := self.declaration(name)))

    def for_view(self, name: str) -> Self:
        fields = type(self).model_fields
        unused = ["notes", "note_records"]
        unused += [*(() if name == "map" else _OF_VIEWS), *(() if name == DESIGN_VIEW else ("design",))]
        return self.model_copy(update={key: fields[key].default for key in unused})

    def _future_declarations(self) -> Iterator[tuple[str, Parameter]]:
        yield "years", YEARS
        if self.year:
            yield "year", YEAR
        if self.range:
            in_degrees = self.sites is not None and self.sites.in_degrees
            yield from ((f"range.{key}", found) for key, found in self.range.declarations_in(in_degrees))
        if self.chance:
            yield from ((f"chance.{key}", found) for key, found in self.chance.declarations())
        if self.years is not None:
            yield "survey_error", SURVEY_ERROR

    def cells(self) -> Iterator[tuple[str, Number]]:
        for index, stock in enumerate(self.stocks):
            name = stock_name(stock.species, index)
            unused = self.larval_source(stock).unused_species_keys
            for key, declared in stock.declarations():
                if (
                    isinstance(declared, Number)
                    and stock.value(key) is not None
                    and not key.startswith(unused)
                ):
                    yield (
                        f"stocks.{index}.{key}",
                        replace(declared, label=f"{name}: {declared.label}", beside=""),
                    )
        for index, zone in enumerate(self.reserves if len(self.reserves) <= _MOST_VARIED else ()):
            if zone.on:
                yield (
                    f"reserves.{index}.protection",
                    replace(PROTECTION, label=f"Protection of {zone_name(zone, index)}"),
                )

    def tables(self) -> Iterator[Table]:
        """A summary, as coordinates and matrices would fill a book. Reserves go with their results."""
        if self.sites is not None:
            shape = f"cells of {exact(self.sites.cell)} km" if self.sites.cell else "sites"
            sizes = [
                ("Sites", f"{len(self.sites)} {shape}"),
                ("Habitat", number(self.sites.column("habitat").sum(), 5)),
            ]
            if links := self.larval_source().link_count:
                sizes.append(("Links in the ocean model", str(links)))
            yield Table("The place", ("Input", "Value"), (("Name", self.name or "none"), *sizes), "")
        stocks = tuple(
            (
                stock_name(stock.species, index),
                exact(self.harvest if stock.harvest is None else stock.harvest)
                + (f" ({words})" if (words := BASIS_WORDS.get(self.harvest_basis_of(index))) else ""),
                "shared" if stock.habitat is None else "its own",
                str(self.larval_source(stock)),
            )
            for index, stock in enumerate(self.stocks)
        )
        yield Table("Species", ("Species", "Share caught", "Habitat", "Larvae"), stocks, "")


def stock_name(species: Species | None, index: int) -> str:
    return species.name if species and species.name else f"Species {index + 1}"


def zone_name(zone: Zone, index: int) -> str:
    return zone.name or f"Reserve {index + 1}"
