"""What the search for a design adds to a report."""

from collections.abc import Iterator

from engine.base.errors import InputError
from engine.base.plots import Drawing
from engine.base.progress import finished
from engine.session import Session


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
