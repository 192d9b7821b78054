"""Finding the species that a file names, among the seascape's own and the library's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from engine.base.errors import InputError
from engine.base.text import listed, quoted
from engine.models.seascape.inputs.seascape import MOST_STOCKS, Seascape, Stock, stock_name
from engine.species.inputs import SPECIES_NAME, Species
from engine.tables.units import words_of


def name_key(name: str) -> str:
    """The same for "Kelp bass", "KelpBass" and "kelp_bass"."""
    return words_of(name).replace(" ", "") or name


def longest_name_in(text: str, names: Sequence[str]) -> str:
    """As whole words, or "" if there is none."""
    found = [name for name in names if words_of(name) and f" {words_of(name)} " in f" {words_of(text)} "]
    return max(found, key=len, default="")


@dataclass(frozen=True, eq=False)
class SpeciesBook:
    shared: Species  # the session's
    library: Mapping[str, Species] = field(default_factory=dict)  # by each of their names
    new_sites: bool = False  # then a file's species take the place of the session's lone one

    def _from_library(self, name: str) -> Species | None:
        return next((one for known, one in self.library.items() if name_key(known) == name_key(name)), None)

    def name_in(self, text: str, seascape: Seascape) -> str:
        """The longest known name in a file's name, or else all of that."""
        names = [*((stock.species or self.shared).name for stock in seascape.all_stocks), *self.library]
        return longest_name_in(text, names) or text

    def place_of(self, name: str, stocks: Sequence[Stock]) -> int | None:
        """Of the stock with this name, or with another of the library's names for it."""
        known = self._from_library(name)
        wanted = {name_key(name), name_key(known.name if known else name)}
        for place, stock in enumerate(stocks):
            species = stock.species or self.shared
            if wanted & {name_key(species.name), name_key(species.scientific_name)}:
                return place
        return None

    def without_matrix(self, seascape: Seascape) -> list[str]:
        """The names of such stocks."""
        stocks = enumerate(seascape.stocks)
        return [
            stock_name(one.species or self.shared, place)
            for place, one in stocks
            if seascape.larval_source(one).by_distance
        ]

    def without_home_ranges(self, seascape: Seascape, notes: list[str]) -> Seascape:
        """For sites with no coordinates, between which no animal can be said to roam."""
        stocks, roaming = list(seascape.all_stocks), []
        for place, stock in enumerate(stocks):
            species = stock.species or self.shared
            if species.life and species.life.home_range:
                roaming.append(stock_name(species, place))
                stocks[place] = stock.changed("species", species.changed("life.home_range", None))
        if not roaming:
            return seascape
        notes.insert(
            0,
            "With no coordinates, these lose their home range, which can flatter reserves: "
            f"{listed(roaming)}.",
        )
        return seascape.changed("stocks", stocks)

    def with_stocks(
        self, seascape: Seascape, names: Sequence[str], notes: list[str]
    ) -> tuple[Seascape, list[int]]:
        """With a stock for each name, and their places. Raises InputError."""
        stocks = list(seascape.all_stocks)
        if (
            self.new_sites
            and not seascape.stocks
            and all(self.place_of(name, stocks) is None for name in names)
        ):
            stocks = []
        places, found, unknown = [], [], []
        for name in (name[: SPECIES_NAME.longest] for name in names):
            place = self.place_of(name, stocks)
            if place is None:
                place = len(stocks)
                if species := self._from_library(name):
                    found.append(species.name)
                else:
                    species = self.shared.unnamed().changed("name", name)
                    unknown.append(quoted(name))
                stocks.append(Stock(species=species))
            if place in places:
                raise InputError(f"{quoted(name)} is a second name for one species. Give it just one.")
            places.append(place)
        if len(stocks) > MOST_STOCKS:
            raise InputError(
                f"That would make {len(stocks)} species, and there can be at most {MOST_STOCKS}. Remove "
                "some first."
            )
        if found:
            notes.append(f"Added from the library: {listed(found)}.")
        if unknown:
            notes.insert(
                0,
                f"Not in the library, so added with the growth and life history of the session's species: "
                f"{listed(unknown)}. Check those.",
            )
        return seascape.changed("stocks", stocks), places
