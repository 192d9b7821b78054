"""What a seascape adds to its chapter of a report."""

from collections.abc import Iterator
from dataclasses import replace

from engine.base.errors import InputError
from engine.base.plots import Drawing, Table
from engine.base.progress import finished
from engine.base.results import Answer
from engine.models.seascape.model import FUTURE
from engine.models.seascape.results.tables import future_tables, reserves_table, species_table
from engine.seascape_edits import ranges_of_species, species_names
from engine.session import Session
from engine.settings import Settings
from engine.species.inputs import Species
from engine.studies import describe

_MOST_VALUES_EMBEDDED = 500_000  # a web page with more would take long to open


def findings(session: Session, answer: Answer) -> Iterator[Table]:
    """The tables that follow the map."""
    if len(answer.tables.get("stocks", ())) > 1:
        yield species_table(answer)
    if answer.tables.get("reserves"):
        yield reserves_table(session.seascape, answer)


def findings_on(topic: str, answer: Answer) -> Iterator[Table]:
    """The tables that follow a topic's figures."""
    if topic == FUTURE:
        yield from future_tables(answer)


def design_findings(session: Session) -> Iterator[str | Drawing]:
    from engine.studies.design import drawings, planner, wording  # which load the solvers and the map code

    try:
        plan = finished(planner.planning(session, session.uncertainty))
    except InputError as error:
        yield f"No design could be chosen. {error.problem}"
        return
    yield (
        f"{wording.summary(plan, plan.best)} It is a proposal: the rest of this report is about the "
        "reserves as they are."
    )
    yield wording.how_found(plan)
    yield from (drawings.design_map(plan, plan.best), wording.designs_table(plan))
    if len(plan.stocks) > 1:
        yield wording.species_table(plan)
    yield from (drawings.budget_plot(plan, plan.best), drawings.frontier_plot(plan, plan.best))
    if plan.best.chosen.any():
        yield from filter(None, (drawings.frequency_map(plan), drawings.stages_map(plan)))
        yield wording.stages_table(plan)


def _own_species(session: Session) -> Iterator[tuple[int, Species, set[str]]]:
    """Each species that is not the session's, with its place and the keys of the inputs that are used."""
    seascape = session.seascape
    for place, stock in enumerate(seascape.stocks):
        if stock.species:
            unused = seascape.larval_source(stock).unused_species_keys
            keys = {f"species.{key}" for key, _ in stock.species.declarations()}
            yield place, stock.species, {key for key in keys if not key.startswith(unused)}


def species_tables(session: Session) -> Iterator[Table]:
    for place, species, keys in _own_species(session):
        table = describe.sources_table(species, ranges_of_species(session, place), keys)
        yield table if species.name else replace(table, title=species_names(session)[place])


def references(session: Session) -> list[str]:
    return [line for _, species, keys in _own_species(session) for line in describe.references(species, keys)]


def names(settings: Settings) -> Iterator[str]:
    """The user's own."""
    seascape = settings.seascape
    yield seascape.name
    yield from (zone.name for zone in seascape.reserves)
    yield from (rival.name for rival in (seascape.design.rivals if seascape.design else ()))
    for stock in seascape.stocks:
        if stock.species:
            yield from (stock.species.name, stock.species.scientific_name)


def is_too_large_to_embed(session: Session) -> bool:
    values = 0
    for seascape in (one.seascape for one in (session, *session.scenarios)):
        matrices = {
            links for stock in (None, *seascape.stocks) for links in seascape.larval_source(stock).matrices
        }
        shapes = (
            seascape.land,
            *(one.outlines for one in (seascape.sites, seascape.fine_habitat) if one),
            *(one.more_outlines for one in (seascape.sites, seascape.fine_habitat) if one),
            *(z.shape for z in seascape.reserves),
        )
        values += sum(3 * len(links.shares) for links in matrices)
        values += sum(rings.points.array.size for rings in shapes if rings)
        values += len(seascape.sites or ()) * (
            len(type(seascape.sites).model_fields) if seascape.sites else 0
        )
    return values > _MOST_VALUES_EMBEDDED
