"""What a report holds, as a list of blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from engine.base.about import VERSION
from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.plots import Drawing, Plot, Table
from engine.base.progress import Update, finished
from engine.base.results import Answer
from engine.base.text import quoted
from engine.models.model import View
from engine.report.design import design_findings
from engine.session import Session
from engine.settings import MAP_SECTIONS, SECTIONS
from engine.studies import describe, overlay, sweep, uncertainty
from engine.studies.compare import comparison
from engine.studies.verdict import whole_answer

SUFFIXES = (".pdf", ".html", ".htm")
CITATION = f"The Holdfast developers. Holdfast {VERSION}: how large and how close marine reserves must be."
_MOST_VALUES_EMBEDDED = 500_000  # a web page with more would take long to open
_INPUTS_MATTER = (
    "The results are no better than the inputs. A dispersal distance is often known only within a factor "
    "of ten, and one from raw measured distances is biased by where sampling took place."
)
_UNCERTAINTY_METHOD = (
    "For the uncertainty, the model is solved for cases spread over the ranges by a scrambled Sobol "
    "sequence. An input's influence is its share of the variance of the answer's rank."
)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2
    new_page: bool = False


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]
    verbatim: bool = False  # they are citations, or the user's own words


@dataclass(frozen=True)
class Verbatim:
    """A paragraph in the user's own words."""

    text: str


Block = Heading | str | Verbatim | Bullets | Answer | Drawing


@dataclass(frozen=True)
class Request:
    sections: tuple[str, ...]
    title: str = "Marine reserve assessment"
    author: str = ""
    note: str = ""
    all_figures: bool = False


@dataclass(frozen=True)
class Report:
    title: str
    byline: str
    blocks: tuple[Block, ...]
    session: Session | None = None
    names: tuple[str, ...] = ()  # the user's own, wherever they occur in it
    verbatim: bool = False  # all of its wording stays as it was written


def report(session: Session, request: Request) -> Iterator[Update[Report | None]]:
    """None until it is whole. Raises InputError if a chosen tab has no answer."""
    answers: dict[str, Answer] = {}
    for section in request.sections:
        try:
            answers[section] = whole_answer(session, section, session.uncertainty)
        except InputError as error:
            raise InputError(f"{SECTIONS[section].title}: {error.problem}", error.key) from None
    blocks: list[Block] = [Verbatim(line) for line in request.note.splitlines() if line]
    if len(answers) > 1:
        rows = tuple(
            (SECTIONS[name].title, " ".join(filter(None, (one.headline, one.ranges_sentence, one.detail))))
            for name, one in answers.items()
        )
        blocks += [Heading("Summary", 1), Table("", ("Question", "Answer"), rows, "")]
    for index, (section, answer) in enumerate(answers.items()):
        for count, block in enumerate(_chapter(session, section, answer, request.all_figures)):
            blocks.append(block)
            yield Update(None, round(1000 * (index + count / (count + 6))), 1000 * len(answers))
    sources = dict.fromkeys(source for section in answers for source in SECTIONS[section].sources)
    keys = {key for section in answers for key in _species_keys(session, section)}
    sources |= dict.fromkeys(describe.references(session.species, keys))
    for section in answers:
        for own in SECTIONS[section].own_species(session.value(section)):
            sources |= dict.fromkeys(describe.references(own.species, own.used))
    blocks += [
        Heading("Sources, and how to check this report", 1),
        Bullets((*sources, CITATION), verbatim=True),
    ]
    how = (
        "open its session file, which holds the map,"
        if MAP_SECTIONS & set(answers)
        else "enter the inputs above"
    )
    blocks.append(f"To check it, {how} in Holdfast {VERSION}. {_seeds(session, request)}")
    today = date.today()
    byline = " · ".join(filter(None, (request.author, f"{today.day} {today:%B %Y}", f"Holdfast {VERSION}")))
    behind_it = session.only(request.sections, session.display)
    embedded = None if _map_size(behind_it) > _MOST_VALUES_EMBEDDED else behind_it
    yield Update(Report(request.title, byline, tuple(blocks), embedded, _names(session)))


def _names(session: Session) -> tuple[str, ...]:
    names = [f"Holdfast {VERSION}", *(one.name for one in session.scenarios)]
    for settings in (session, *session.scenarios):
        species = [settings.species]
        for section, model in SECTIONS.items():
            names += model.users_names(settings.value(section))
            species += [own.species for own in model.own_species(settings.value(section))]
        names += [name for one in species for name in (one.name, one.scientific_name)]
    return tuple(dict.fromkeys(names))


def _map_size(session: Session) -> int:
    sizes = {section: model.map_size for section, model in SECTIONS.items() if model.map_size}
    return sum(size(one.value(name)) for one in (session, *session.scenarios) for name, size in sizes.items())


def _species_keys(session: Session, section: str) -> set[str]:
    """The inputs that this model uses.

    A life history counts where the model's own inputs can come from it.
    """
    keys = set(session.inputs_of(section))
    if SECTIONS[section].draws_on_life:
        keys |= {f"species.{key}" for key, _ in session.species.declarations() if key.startswith("life.")}
    return keys


def _seeds(session: Session, request: Request) -> str:
    seeds = [
        f"{seed} for {purpose}"
        for section in request.sections
        for purpose, seed in SECTIONS[section].seeds(session.value(section)).items()
    ]
    if any(session.uncertainty.within(session, section).ranges for section in request.sections):
        seeds.append(f"{session.uncertainty.seed} for the uncertainty")
    return f"Random seed: {', and '.join(seeds)}." if seeds else "No result here depends on a random seed."


def _views(session: Session, section: str, every: bool) -> Iterator[View]:
    """From each pane, the view that was open, or else its first. Those with a topic are left for later."""
    model = SECTIONS[section]
    for pane in (model.left, model.right):
        views = [view for view in pane if not view.topic and _is_offered(session, section, view)]
        shown = [view for view in views if f"{section}.{view.name}" in session.display.shown]
        yield from views if every else (shown or views)[:1]


def _is_offered(session: Session, section: str, view: View) -> bool:
    return view.is_offered(session.value(section), session.display.shortcuts)


def _figure(session: Session, section: str, view: View) -> Drawing:
    """A film is shown at its end."""
    uses = view.uses or view.name
    pinned = session.others(section, uses)
    question = session.question(section, uses)
    drawing = finished(overlay.view(question, section, view.name, pinned, session.display.shortcuts))
    if isinstance(drawing, Map):
        return drawing.still(len(drawing.frames))
    overlays = [name.removeprefix(f"{section}.{view.name}.") for name in session.display.shown]
    return drawing.still(drawing.frames, overlays) if isinstance(drawing, Plot) else drawing


def _topics(session: Session, section: str, answer: Answer) -> Iterator[Block]:
    model = SECTIONS[section]
    views = [
        view for view in (*model.right, *model.left) if view.topic and _is_offered(session, section, view)
    ]
    for topic in dict.fromkeys(view.topic for view in views):
        yield Heading(topic)
        for view in (one for one in views if one.topic == topic):
            for inputs in view.in_report(session.species, session.value(section)):
                yield _figure(session.changed(section, inputs), section, view)
        yield from model.tables(session.value(section), answer, topic) if model.tables else ()


def _chapter(session: Session, section: str, answer: Answer, all_figures: bool) -> Iterator[Block]:
    model, inputs = SECTIONS[section], session.value(section)
    settings = session.question(section, named=True)
    yield from (Heading(model.title, 1), model.question, answer)
    yield from (_figure(session, section, view) for view in _views(session, section, all_figures))
    yield from model.tables(inputs, answer, "") if model.tables else ()
    yield from _topics(session, section, answer)
    if model.asks_for_design(inputs):
        yield Heading("Where the reserves should go")
        yield from design_findings(session)
    if notes := model.notes(inputs):
        yield from (Heading("Where the map came from, and what it assumes"), Bullets(notes, verbatim=True))

    ranged = session.uncertainty.within(session, section)
    pinned = session.others(section)
    if ranged.ranges:
        yield Heading("Uncertainty")
        try:
            found = finished(uncertainty.study(settings, section, ranged, pinned))
            yield found.answer
            yield describe.ranges_table(settings, section, ranged)
            yield found.drawings["chances"]
            if len(ranged.ranges) > 1:
                yield found.drawings["influence"]
        except InputError as error:
            yield f"It could not be worked out. {error.problem}"
    if (wanted := sweep.chosen(settings, section, session.sweeps)) in session.sweeps:
        yield Heading("One input at a time")
        try:
            yield finished(sweep.sweep(settings, wanted, pinned))
        except InputError as error:
            yield f"It could not be worked out. {error.problem}"
    everyone = session.others(section, all_of_them=True)
    if any(one.settings.question(section) != settings.question(section) for one in everyone):
        yield Heading("Scenarios")
        yield replace(finished(comparison(settings, section, session.uncertainty, everyone)), title="")
        yield Bullets(
            tuple(f"{one.name}: {one.note}" for one in session.scenarios if one.note), verbatim=True
        )

    yield from (Heading("Assumptions and limits"), Bullets((*model.assumptions, _INPUTS_MATTER)))
    yield Heading("Method")
    yield f"{model.method} {_UNCERTAINTY_METHOD}" if ranged.ranges else model.method
    yield Heading("Inputs")
    sources = list(describe.origins(session, section))
    for scenario in session.scenarios:
        theirs = describe.origins(session.restored(scenario), section)
        sources += [f"In {quoted(scenario.name)}: {one}" for one in theirs if one not in sources]
    yield Bullets(tuple(sources))
    for name, species, prefix, used in model.own_species(inputs):
        table = describe.sources_table(species, session.uncertainty.of_species(prefix), used)
        yield table if species.name else replace(table, title=name)
    keys = _species_keys(session, section)
    if session.species.sources and any(key.startswith("species.") for key in keys) and model.uses_species:
        yield describe.sources_table(session.species, session.uncertainty.ranges, keys)
    yield Table("", ("Input", "Value"), tuple(describe.described(settings, section).items()), "")
    own = list(describe.tables(settings, section))
    yield from (table for table in own if table.rows)
    for one in everyone:
        for table in describe.tables(one.settings, section):
            if table.rows and table not in own:
                yield replace(table, title=f"{table.title} in {quoted(one.name)}")
    yield Heading("All results")
    yield replace(answer.as_table(), title="")
    if not model.tables:
        yield from answer.further_tables()
