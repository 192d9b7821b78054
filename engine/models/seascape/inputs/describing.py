"""What a report needs to know of a seascape's inputs."""

from collections.abc import Iterator

from engine.models.model import OwnSpecies
from engine.models.seascape.inputs.seascape import STOCKS_KEY, Seascape, stock_name
from engine.models.seascape.inputs.sites import Sites


def own_species(seascape: Seascape) -> Iterator[OwnSpecies]:
    for index, stock in enumerate(seascape.stocks):
        if stock.species:
            unused = seascape.larval_source(stock).unused_species_keys
            keys = {f"species.{key}" for key, _ in stock.species.declarations()}
            used = {key for key in keys if not key.startswith(unused)}
            yield OwnSpecies(stock_name(stock.species, index), stock.species, f"{STOCKS_KEY}.{index}.", used)


def users_names(seascape: Seascape) -> Iterator[str]:
    yield seascape.name
    yield from (zone.name for zone in seascape.reserves)
    yield from (rival.name for rival in (seascape.design.rivals if seascape.design else ()))


def seeds(seascape: Seascape) -> dict[str, int]:
    groups = {"the seascape's years": seascape.chance, "the search": seascape.design}
    return {purpose: group.seed for purpose, group in groups.items() if group}


def value_count(seascape: Seascape) -> int:
    """About how many numbers it takes to write out."""
    matrices = {
        links for stock in (None, *seascape.stocks) for links in seascape.larval_source(stock).matrices
    }
    tables = [one for one in (seascape.sites, seascape.fine_habitat) if one]
    shapes = [seascape.land, *(zone.shape for zone in seascape.reserves)]
    shapes += [rings for one in tables for rings in (one.outlines, one.more_outlines)]
    return (
        sum(3 * len(links.shares) for links in matrices)
        + sum(rings.points.array.size for rings in shapes if rings)
        + len(seascape.sites or ()) * len(Sites.model_fields)
    )
