"""A plan in words and tables: the design, how it compares, how it was found, and its named results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.plots import Table
from engine.base.results import Result
from engine.base.text import grouped, number, percent
from engine.models.seascape.geometry.geography import chart_of, sites_of
from engine.studies.design.plan import Plan, Proposal

_ERROR = 1e-8  # in a score
_OVER_BUDGET = 1e-9


def budget_unit(plan: Plan) -> str:
    return "habitat" if sites_of(plan.seascape).cost is None else "cost"


def standing(plan: Plan) -> str:
    if plan.proved_among:
        return "the best that there is"
    return "the best found" if plan.is_searched else "the best so far"


def summary(plan: Plan, shown: Proposal) -> str:
    name = f"{shown.name}, {standing(plan)}," if shown is plan.best else shown.name
    if shown.kind == "today":
        does = f"{name} take {percent(shown.cost)} of the {budget_unit(plan)}."
    else:
        verb = "adds" if plan.design.keep_reserves and plan.seascape.has_protection else "closes"
        does = (
            f"{name} {verb} {_sites(int(shown.chosen.sum()))}, for {percent(shown.cost)} of the "
            f"{budget_unit(plan)} in all."
        )
    mean = "Biomass" if len(plan.stocks) == 1 else "Mean biomass"
    gives = (
        f"{mean} is {_percent(shown.biomass.mean())} of unfished, and the catch "
        f"{_percent(shown.catch.mean())} of the best."
    )
    return " ".join(
        filter(None, (does, gives, _over_ranges(plan), _in_the_worst(plan, shown), _warning(plan, shown)))
    )


def _sites(count: int) -> str:
    return f"{grouped(str(count)) if count else 'no'} site{'' if count == 1 else 's'}"


def _over_ranges(plan: Plan) -> str:
    """Why the numbers are not those of the answer."""
    if not plan.seascape.range_moves:
        return ""
    return f"Both are long-run means over today's range and that of year {plan.seascape.years}."


def _percent(share: float) -> str:
    return percent(round(float(share), 4))


def _warning(plan: Plan, shown: Proposal) -> str:
    sentences = []
    if shown.kind == "rival":
        locks = np.array(sites_of(plan.seascape).lock or [""] * len(shown.chosen))
        if shown.cost > plan.design.budget + _OVER_BUDGET:
            sentences.append("It is over the budget.")
        if (shown.chosen & (locks == "out")).any() or (~shown.chosen & (locks == "in")).any():
            sentences.append("It breaks some locks.")
    if free := int((shown.chosen & (sites_of(plan.seascape).column("cost") == 0)).sum()):
        why = "no cost" if sites_of(plan.seascape).cost else "only single species' own habitat"
        sentences.append(f"The budget does not count {_sites(free)} with {why}.")
    if shown.stocks_kept < len(plan.stocks):
        under = [
            name for name, kept in zip(plan.stocks, shown.biomass, strict=True) if kept < plan.design.floor
        ]
        sentences.append(f"Under the minimum of {percent(plan.design.floor)}: {', '.join(under)}.")
    return " ".join(sentences)


def _in_the_worst(plan: Plan, shown: Proposal) -> str:
    if len(plan.worlds) == 1:
        return ""
    world, _ = plan.worst_world(shown)
    biomass, catch = shown.by_world[world].mean(axis=0)
    return (
        f"They are means of {len(plan.worlds)} cases. In the worst they are {_percent(biomass)} and "
        f"{_percent(catch)}, and the weakest species in any case keeps "
        f"{_percent(shown.by_world[..., 0].min())}."
    )


def how_found(plan: Plan, shown: Proposal | None = None) -> str:
    """For the report, and for the notes of a map to which a design has been applied."""
    design, shown = plan.design, shown or plan.best
    if shown.kind in ("rival", "largest", "random"):
        return f"{shown.name} was not found by Holdfast's search. {summary(plan, shown)}"
    weight = shown.catch_weight
    aim = {0.0: "biomass", 1.0: "catch"}.get(
        weight, f"{percent(round(1 - weight, 9))} biomass plus {percent(weight)} catch"
    )
    sentences = [
        f"The search sought the most species above a minimum of {percent(design.floor)}, and then the "
        f"most {aim}, within {percent(shown.budget)} of the {budget_unit(plan)}.",
        "It kept the reserves that there were." if design.keep_reserves else "It started afresh.",
    ]
    if design.compactness:
        sentences.append(
            f"With a compactness of {number(design.compactness, 2)}, it gave up some of that for "
            "shorter edges."
            if chart_of(plan.seascape).placed
            else "Compactness was left out, as the sites have no coordinates."
        )
    if plan.seascape.range_moves:
        sentences.append(
            "Each species counts by the mean of its long-run results in the ranges of year 0 and year "
            f"{plan.seascape.years}, each against what that range could hold."
        )
    if len(plan.worlds) > 1:
        worst = plan.worlds[plan.worst_world(shown)[0]]
        sentences.append(
            f"It scored on the mean of {len(plan.worlds)} cases, of which the worst has {worst}."
        )
    if shown is not plan.best:
        return " ".join(
            (*sentences, f"Its seed was {design.seed}. This is one of the further designs that it gave.")
        )
    if plan.proved_among:
        sentences.append(
            f"All {grouped(str(plan.proved_among))} designs that could be the best were tried, so this "
            "one is."
        )
    else:
        end = "" if plan.is_searched else ", and was stopped early"
        sentences.append(
            f"From {plan.starts} starts with the seed {design.seed}, it followed each site's marginal "
            "value, rounded to "
            f"whole sites and tried swaps{end}. A better design may exist."
        )
    return " ".join(sentences)


def table_of(plan: Plan, proposals: Sequence[Proposal], title: str, caption: str) -> Table:
    columns = {
        f"{budget_unit(plan).capitalize()} (%)": lambda one: one.cost,
        "Biomass (%)": lambda one: one.biomass.mean(),
        "Catch (%)": lambda one: one.catch.mean(),
    }
    if len(plan.stocks) > 1:
        columns["Weakest (%)"] = lambda one: one.biomass.min()
    if 0 < plan.design.catch_weight < 1:
        columns["Score (%)"] = lambda one: one.score
    if len(plan.worlds) > 1:
        columns["Worst score (%)"] = lambda one: plan.worst_world(one)[1]
    rows = tuple((one.name, *(f"{100 * value(one):.1f}" for value in columns.values())) for one in proposals)
    return Table(title, ("Design", *columns), rows, caption)


def designs_table(plan: Plan) -> Table:
    caption = (
        "Each lettered design does without a third or more of another's sites, by their share of the "
        "budget. The random one is the median of nine."
    )
    if plan.design.compactness and chart_of(plan.seascape).placed:
        caption += " Compactness counts in their order."
    return table_of(plan, plan.for_a_meeting, "The designs", caption if plan.is_searched else "")


def stages_table(plan: Plan) -> Table:
    caption = f"The way to {plan.best.name}: each stage is part of the next."
    table = table_of(plan, plan.of_kind("stage"), "The stages", caption)
    if plan.design.first_stage_year is None:
        return table
    rows = tuple(
        (name, str(plan.design.year_of(stage)), *cells) for stage, (name, *cells) in enumerate(table.rows, 1)
    )
    headings = (table.headings[0], "Year", *table.headings[1:])
    return Table(table.title, headings, rows, f"{caption} Results are for the long run.")


def species_table(plan: Plan) -> Table:
    designs = plan.for_a_meeting
    rows = tuple((one.name, *(f"{100 * kept:.1f}" for kept in one.biomass)) for one in designs)
    return Table(
        "Each species under each design", ("Design", *plan.stocks), rows, "Biomass, in % of unfished."
    )


def _share(label: str, value: float, note: str = "") -> Result:
    return Result(label, value, error=_ERROR, note=note, as_percent=True)


def results(plan: Plan) -> dict[str, Result]:
    best = plan.best
    named = {
        "best_score": _share("Score of the chosen design", best.score, f"It is {standing(plan)}."),
        "best_cost": _share("Its share of the " + budget_unit(plan), best.cost),
        "best_biomass": _share("Its biomass, of unfished", float(best.biomass.mean())),
        "best_catch": _share("Its catch, of the best", float(best.catch.mean())),
        "best_stocks_kept": Result("Species that it keeps above the minimum", best.stocks_kept),
        "best_is_proved": Result("Proved to be the best", bool(plan.proved_among)),
    }
    if len(plan.worlds) > 1:
        named["worst_score"] = _share("Its score in the worst case", plan.worst_world(best)[1])
    return named


def no_results(why: str) -> dict[str, Result]:
    score = Result("Score of the chosen design", None, note=why)
    return {"best_score": score, "best_cost": replace(score, label="Its cost")}


def design_rows(plan: Plan) -> list[dict[str, Result]]:
    return [
        {
            "name": Result("Design", None, text_value=one.name),
            "kind": Result("Kind", None, text_value=one.kind),
            "score": _share("Score", one.score),
            "cost": _share("Cost", one.cost),
            "biomass": _share("Biomass", float(one.biomass.mean())),
            "catch": _share("Catch", float(one.catch.mean())),
        }
        for one in plan.for_a_meeting
    ]
