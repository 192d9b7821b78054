"""Results and words for evenly spaced reserves."""

from collections.abc import Iterator

from engine.base.results import Estimate, Result
from engine.base.text import exact, percent
from engine.models import advice, wording
from engine.models.network.inputs import Design, Network
from engine.numerics.dynamics.advised_size import advised_width, full_density
from engine.numerics.persistence.critical_spacing import Way, critical_period, critical_width
from engine.numerics.tools.solver_budgets import FULL, Effort

WAY_NAMES: dict[Way, str] = {
    "exact": wording.EXACT,
    "s": "Shortcut S",
    "s_hat": "Shortcut Ŝ",
    "coverage": "Coverage rule",
}
_BY: dict[Way, str] = {
    "exact": "",
    "s": ", by shortcut S",
    "s_hat": ", by shortcut Ŝ",
    "coverage": ", by the coverage rule",
}


def ways(network: Network) -> list[Way]:
    """The approximations hold only when all are caught outside."""
    return list(WAY_NAMES) if network.outside_harvest == 1 else ["exact"]


def width_needed(design: Design, period: float, way: Way, effort: Effort = FULL) -> Estimate | None:
    """Both in km."""
    found = critical_width(
        design.kernel,
        period / design.scale.distance,
        design.habitat.harvest,
        design.recruitment.r0,
        way,
        effort,
    )
    return design.scale.km(found)


def widest_spacing(design: Design, width: float, way: Way) -> Estimate | None:
    """Both in km."""
    if design.recruitment.r0 <= 1:
        return None
    found = critical_period(
        design.kernel, width / design.scale.distance, design.habitat.harvest, design.recruitment.r0, way
    )
    return design.scale.km(found)


def results(design: Design, network: Network, tolerance: float, shortcuts: bool = False) -> dict[str, Result]:
    widths = {}
    periods = {}
    shares = {}
    wanted: list[Way] = list(_BY) if shortcuts else ["exact"]
    for way in wanted:
        by = _BY[way]
        suffix = "" if way == "exact" else f"_{way}"
        applies = way in ways(network)
        why_none = (
            wording.CANNOT_GROW if design.recruitment.r0 <= 1 else "This width is enough at any spacing."
        )
        why_none = why_none if applies else "This holds only when all adults outside are caught."
        width = width_needed(design, network.period, way) if applies else None
        period = widest_spacing(design, network.width, way) if applies else None
        widths[f"critical_width{suffix}"] = wording.km_result(f"Width needed{by}", width, tolerance, why_none)
        periods[f"critical_period{suffix}"] = wording.km_result(
            f"Widest spacing{by}", period, tolerance, why_none
        )
        label = f"Share of coast needed{by}"
        shares[f"critical_share{suffix}"] = (
            Result.of(label, width * (1 / network.period), "", tolerance)
            if width
            else Result(label, None, note=why_none)
        )
    protected = Result("Share of coast protected", network.width / network.period, error=0.0)
    return widths | periods | shares | {"protected_share": protected}


def advised(design: Design, network: Network, critical: Result) -> Result:
    """The width that holds the wanted share of the full density, at this spacing."""
    recruitment = design.recruitment
    share = network.density_goal
    width = None
    if critical.value is None:
        why_none = critical.note
    elif full_density(recruitment, design.start).value == 0:
        why_none = advice.NO_FULL_DENSITY
    else:
        why_none = advice.NEVER_REACHED
        period = network.period / design.scale.distance
        width = advised_width(
            design.kernel, period, network.outside_harvest, recruitment, design.start, share
        )
    return advice.advised_result("Width", share, design.scale.km(width), why_none, recruitment.can_cycle)


def sentences(network: Network, results: dict[str, Result]) -> Iterator[str]:
    width, period = results["critical_width"], results["critical_period"]
    yield (
        f"They are {exact(network.width)} km wide every {exact(network.period)} km "
        f"({percent(network.width / network.period)} of the coast)."
    )
    if width.value is None:
        yield width.note
    elif width.value:
        need = wording.km_beside(width, network.width)
        yield f"This spacing needs {need} ({percent(width.value / network.period)});"
        if period.value is None:
            yield (
                "this width is enough at any spacing."
                if period.converged
                else "the widest spacing is unknown."
            )
        elif period.value == 0:
            yield "with no width, no spacing works."
        else:
            limit = wording.km_beside(period, network.period)
            lucky = results["persists"].value and network.period > period.value
            yield f"this width {'first fails at' if lucky else 'allows'} a spacing of {limit}."
    yield advice.sentence(results.get("advised_width"), width, network.density_goal, network.width)


def cautions(network: Network, results: dict[str, Result]) -> Iterator[str]:
    limit = results["critical_period"].value
    if limit and results["persists"].value and results["persists"].converged and network.period > limit:
        yield (
            "This spacing works only because larvae happen to travel from one reserve into "
            "another. Some closer ones fail."
        )
