"""A seascape's answer, with the results of its `design`."""

from dataclasses import replace

from engine.base.errors import InputError
from engine.base.progress import finished
from engine.base.results import Answer, Result
from engine.models.seascape.inputs.design import BUDGET_KEY
from engine.settings import SECTIONS, Settings
from engine.studies.inputs import Uncertainty


def with_design(answer: Answer, settings: Settings, section: str, uncertainty: Uncertainty) -> Answer:
    """Any other answer is left as it is. A budget that is already spent is said, and is no error."""
    if not SECTIONS[section].asks_for_design(settings.value(section)):
        return answer
    from engine.studies.design import planner, wording  # which load the solvers and the map code

    try:
        plan = finished(planner.planning(settings, uncertainty, in_full=False))
    except InputError as error:
        if error.key != BUDGET_KEY:
            raise
        results = answer.results | wording.no_results(error.problem)
        return replace(answer, results=results, cautions=(*answer.cautions, error.problem))
    sites = [
        row | {"chosen": Result("Chosen", chosen)}
        for row, chosen in zip(answer.tables.get("sites", []), plan.best.chosen.tolist(), strict=False)
    ]
    tables = answer.tables | {"sites": sites, "designs": wording.design_rows(plan)}
    return replace(answer, results=answer.results | wording.results(plan), tables=tables)
