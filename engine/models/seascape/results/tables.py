"""The results of each reserve and each species, as people read them."""

from collections.abc import Iterator
from dataclasses import replace

from engine.base.plots import Table
from engine.base.results import Answer, Result
from engine.base.text import exact
from engine.models.seascape.inputs.seascape import Seascape, zone_name

NO_VALUE = "–"
_LEAST_SHOWN = 1e-4  # a smaller share has too many digits for a column
RESERVE_COLUMNS = {
    "area": "Area (km²)",
    "biomass": "Biomass (%)",
    "local_retention": "Larvae that stay (%)",
    "catch_supplied": "Outside catch supplied (%)",
    "biomass_loss": "Loss if opened (%)",
}
RESERVE_MEANINGS = {
    "area": "The area is all that lies within the outline, land included.",
    "biomass": "Biomass is a share of what the same ground holds unfished.",
    "local_retention": "Larvae that stay are a share of its larvae that settle anywhere.",
    "catch_supplied": "The catch supplied is the share of the catch outside reserves that was spawned in it.",
    "biomass_loss": "The loss is the fall in the whole sea's biomass if it alone is opened.",
}
_SPECIES_COLUMNS = {
    "biomass": "Biomass (%)",
    "biomass_no_reserves": "with no reserves",
    "catch": "Catch (%)",
    "catch_no_reserves": "with no reserves",
    "growth_rate": "Growth rate when rare",
    "growth_rate_no_reserves": "with no reserves",
    "best_harvest": "Share caught for the best catch",
    "collapse_harvest": "Share caught that ends it",
}
_FUTURE_COLUMNS = {
    "biomass_at_horizon": "Biomass at the horizon (%)",
    "biomass_at_horizon_no_reserves": "with no reserves",
    "catch_dip": "Dip in the catch (%)",
    "catch_back_year": "Year it is back",
    "half_gain_year": "Year of half the gain",
    "most_gain_year": "of 90%",
    "risk": "Risk (%)",
    "risk_no_reserves": "with no reserves",
}
_MONITORING_COLUMNS = {
    "species": "Species that shows it soonest",
    "ratio_at_horizon": "Density inside over outside, at the horizon",
    "year_detectable": "Year in which it stands out",
}
_CLIMATE_COLUMNS = {
    "in_range_now": "In range in year 0 (%)",
    "in_range_at_horizon": "at the horizon",
    "year_reached": "Year reached",
    "year_left_behind": "Year left behind",
    "biomass_held": "Biomass held at the horizon (%)",
    "biomass_held_if_still": "if the range stood still",
}
_FUTURE_TABLES = (
    (
        "stocks",
        "The species through time",
        "Species",
        _FUTURE_COLUMNS,
        "A dash is a year that does not come by the horizon.",
    ),
    (
        "monitoring",
        "What monitoring should expect",
        "Reserve",
        _MONITORING_COLUMNS,
        "A reserve stands out when 80% of surveys find a higher ratio than 95% would with no reserves.",
    ),
    (
        "climate",
        "The reserves under the moving range",
        "Reserve",
        _CLIMATE_COLUMNS,
        "A reserve is in the range while over half its habitat is. What it holds is a share of the "
        "whole sea's unfished biomass.",
    ),
)


def cell_text(result: Result | None) -> str:
    """Shares are in %, and the unit is left to the heading."""
    if result is None or result.value is None:
        return (result and result.text_value) or NO_VALUE
    read = replace(result.as_read(), unit="")
    if result.value == 0:
        return "0"
    if result.as_percent and abs(result.value) < _LEAST_SHOWN:
        return "≈ 0" if result.value < 0 else f"< {exact(100 * _LEAST_SHOWN)}"
    return read.short_text()


def reserves_table(seascape: Seascape, answer: Answer) -> Table:
    rows = tuple(
        (
            zone_name(zone, place),
            exact(zone.protection) if zone.on else "switched off",
            *(cell_text(results[name]) for name in RESERVE_COLUMNS),
        )
        for place, (zone, results) in enumerate(
            zip(seascape.reserves, answer.tables["reserves"], strict=True)
        )
    )
    caption = " ".join(RESERVE_MEANINGS.values())
    if len(seascape.stocks) > 1:
        caption += " Shares are means over the species."
    return Table("The reserves", ("Reserve", "Protection", *RESERVE_COLUMNS.values()), rows, caption)


def species_table(answer: Answer) -> Table:
    rows = tuple(
        (results["name"].text(), *(cell_text(results.get(name)) for name in _SPECIES_COLUMNS))
        for results in answer.tables["stocks"]
    )
    caption = (
        "Biomass is a share of unfished, and catch a share of the best with no reserves. The last two "
        "columns are for even fishing with no reserves."
    )
    return Table("The species", ("Species", *_SPECIES_COLUMNS.values()), rows, caption)


def future_tables(answer: Answer) -> Iterator[Table]:
    for name, title, subject, wanted, caption in _FUTURE_TABLES:
        if given := answer.tables.get(name):
            columns = {key: heading for key, heading in wanted.items() if key in given[0]}
            rows = tuple((row["name"].text(), *(cell_text(row[key]) for key in columns)) for row in given)
            yield Table(title, (subject, *columns.values()), rows, caption)
