"""A plan on the map, and its trade-offs as plots."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.charts import Map
from engine.base.plots import Axis, Pick, Plot, Point, Role, Series
from engine.base.text import percent
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.design import Design
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.site_maps import SiteValues, as_map
from engine.studies.design.plan import Kind, Plan, Proposal
from engine.studies.design.setting_up import has_habitat, starting_point
from engine.studies.design.wording import budget_unit

SHOWN_KEY = "design shown"  # what a click on a plot sets. It is no input
_CHOICES = "Not chosen", "Chosen"
_HINT = "Click a point to see that design."
_MARKED: tuple[tuple[Kind, str, Role], ...] = (
    ("random", "Random", "guide"),
    ("largest", "Largest sites", "third"),
    ("rival", "Imported", "fourth"),
    ("today", "Today", "present"),
)


def _map(seascape: Seascape, name: str, values: Array, caption: str, classes: tuple[str, ...] = ()) -> Map:
    layer = SiteValues(name, "" if classes else "%", np.where(has_habitat(seascape), values, np.nan), caption)
    locks = sites_of(seascape).lock
    return replace(
        as_map(seascape, layer),
        span=(0.0, len(classes) - 1.0 if classes else 100.0),
        classes=classes,
        locks=np.array(locks) if locks and any(locks) else None,
    )


def unsearched_map(seascape: Seascape) -> Map:
    """It needs no solving. Raises InputError."""
    start = starting_point(seascape, seascape.design or Design())
    caption = "No site is chosen yet. The search runs while its page is in view."
    return _map(start, "Design", np.zeros(len(sites_of(seascape))), caption, _CHOICES)


def design_map(plan: Plan, shown: Proposal) -> Map:
    seascape = plan.seascape if shown.kind == "today" else starting_point(plan.seascape, plan.design)
    caption = f"{shown.name}. The chosen sites become no-take."
    return _map(seascape, shown.name, shown.chosen.astype(float), caption, _CHOICES)


def frequency_map(plan: Plan) -> Map | None:
    if plan.frequency is None:
        return None
    caption = (
        f"Of {plan.searches} searches that each did without a random quarter of the sites, the share "
        "that chose "
        "this one when they could."
    )
    return _map(starting_point(plan.seascape, plan.design), "How often chosen", 100 * plan.frequency, caption)


def stages_map(plan: Plan) -> Map | None:
    if plan.stages is None:
        return None
    classes = ("Not chosen", *(f"Stage {stage}" for stage in range(1, max(plan.stages.max(), 1) + 1)))
    caption = f"The order in which to add the sites of {plan.best.name}."
    return _map(
        starting_point(plan.seascape, plan.design), "Order of adding", 1.0 * plan.stages, caption, classes
    )


Measure = Callable[[Proposal], float]


def _cost(one: Proposal) -> float:
    return 100 * one.cost


def _budget(one: Proposal) -> float:
    """Ours need not spend it all."""
    return _cost(one) if one.kind in ("today", "rival", "stage") else 100 * one.budget


def _biomass(one: Proposal) -> float:
    return 100 * float(one.biomass.mean())


def _catch(one: Proposal) -> float:
    return 100 * float(one.catch.mean())


def _series(
    name: str, designs: Sequence[Proposal], x: Measure, y: Measure, role: Role, joined: bool = False
) -> Series:
    xs, ys = (np.array([measure(one) for one in designs]) for measure in (x, y))
    return Series(name, xs, ys, role, "joined" if joined else "marks")


def _marks(designs: Sequence[Proposal], shown: Proposal, x: Measure, y: Measure) -> list[Series]:
    by_kind = [(name, [one for one in designs if one.kind == kind], role) for kind, name, role in _MARKED]
    others = [_series(name, these, x, y, role) for name, these, role in by_kind if these]
    return [*others, _series(shown.name, [shown], x, y, "best")]


def _points(designs: Sequence[Proposal], x: Measure, y: Measure) -> tuple[Point, ...]:
    return tuple(Point(x(one), y(one), one.key) for one in designs)


def budget_plot(plan: Plan, shown: Proposal) -> Plot:
    ours = sorted(plan.of_kind("best", "budget"), key=_budget)
    others = plan.of_kind(*(kind for kind, _, _ in _MARKED))
    marked, word = (_catch, "catch") if plan.design.catch_weight > 0.5 else (_biomass, "biomass")
    points = (
        *_points(ours, _budget, _biomass),
        *_points(ours, _budget, _catch),
        *_points(others, _budget, marked),
    )
    return Plot(
        title="Biomass and catch against the budget",
        x=Axis(f"Budget, of the {budget_unit(plan)}", "%", span=(-2, 102)),
        y=Axis("Of unfished, or of the best", "%"),
        series=(
            _series("Biomass", ours, _budget, _biomass, "exact", joined=True),
            _series("Catch", ours, _budget, _catch, "catch", joined=True),
            *_marks(others, shown, _budget, marked),
        ),
        pick=Pick(SHOWN_KEY, points=points),
        caption=f"The curves are of the design found for each budget. The marks are the {word} of others.",
        hint=_HINT,
    )


def _unbeaten(designs: Sequence[Proposal]) -> list[Proposal]:
    """Those that no other beats in both biomass and catch, from the least biomass up."""
    unbeaten: list[Proposal] = []
    for one in sorted(designs, key=lambda one: (_biomass(one), _catch(one)), reverse=True):
        if not unbeaten or _catch(one) > _catch(unbeaten[-1]):
            unbeaten.append(one)
    return unbeaten[::-1]


def frontier_plot(plan: Plan, shown: Proposal) -> Plot:
    ours = _unbeaten(plan.of_kind("best", "frontier"))
    others = plan.at_the_budget(*(kind for kind, _, _ in _MARKED))
    everyone = [*ours, *others, shown]
    return Plot(
        title="The frontier between biomass and catch",
        x=Axis("Biomass, of unfished", "%", span=_around([_biomass(one) for one in everyone])),
        y=Axis("Catch, of the best", "%", span=_around([_catch(one) for one in everyone])),
        series=(
            _series("Frontier", ours, _biomass, _catch, "exact", joined=True),
            *_marks(others, shown, _biomass, _catch),
        ),
        pick=Pick(SHOWN_KEY, points=_points([*ours, *others], _biomass, _catch)),
        caption=f"The line is the best found within a budget of {percent(plan.design.budget)}. A catch over "
        "100% beats the best that there is with no reserves.",
        hint=_HINT,
    )


def _around(values: list[float]) -> tuple[float, float]:
    margin = 0.08 * (max(values) - min(values)) + 0.5
    return min(values) - margin, max(values) + margin
