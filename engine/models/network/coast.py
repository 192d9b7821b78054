"""Results and words for reserves on the user's own coast."""

import time
from collections.abc import Iterator

import numpy as np

from engine.base.progress import checkpoint
from engine.base.results import Estimate, Result
from engine.base.text import number, percent
from engine.models import wording
from engine.models.network.inputs import RESERVES, Design, Network
from engine.models.network.names import Group
from engine.models.network.stretches import Stretch, merged, overlaps, total
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.persistence.dispersal_success import dispersal_success, habitat_success
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue
from engine.numerics.persistence.reserve_removal import NEGLIGIBLE_LOSS, removal_losses
from engine.numerics.tools.solver_budgets import CLOSE
from engine.species.inputs import LENGTH_RANGE

_LOSS = "Fall in growth rate if opened"
_MOST_PIECES = 40  # of habitat in one reserve, for its local retention
_RETENTION_ACCURACY = 1e-5  # more digits than the table shows
_REDRAW_SECONDS = 0.3  # a long table is slow to redraw


def protected_length(network: Network) -> float:
    """The habitat inside reserves, in km."""
    living = np.array(merged(network.living)).reshape(-1, 2)
    return sum(total(overlaps(reserve, living)) for reserve in merged(network.reserves))


def results(design: Design, network: Network, tolerance: float) -> dict[str, Result]:
    r0 = design.recruitment.r0
    protected = protected_length(network)
    # Opening or closing the whole coast only scales the operator.
    living = merged(network.living)
    closed = habitat_eigenvalue(design.kernel, Habitat.coast(living, living, 1.0, design.scale.distance)) * r0
    return {
        "growth_rate_unfished": wording.rate_result("Growth rate with no fishing", closed, tolerance),
        "growth_rate_unprotected": wording.rate_result(
            "Growth rate with no reserves", closed * (1 - network.outside_harvest), tolerance
        ),
        "protected_length": Result("Habitat protected", protected, "km", 0.0),
        "protected_share": Result(
            "Share of habitat protected", min(protected / total(living), 1.0), error=0.0
        ),
    }


def sentences(network: Network, results: dict[str, Result]) -> Iterator[str]:
    count = len(merged(network.reserves))
    length = results["protected_length"]
    share = results["protected_share"]
    if count:
        subject = "1 reserve protects" if count == 1 else f"{count} reserves protect"
        yield f"{subject} {number(length.value or 0)} km ({percent(share.value or 0)} of the habitat)."
    else:
        yield "There are no reserves yet."
    if (results["growth_rate_unfished"].value or 0) <= 1:
        cause = " in this current" if network.drift else ""
        yield f"Even protecting all of this habitat would not be enough{cause}."
    elif count and (results["growth_rate_unprotected"].value or 0) > 1:
        yield "The species would withstand this fishing without them."


def cautions(network: Network, results: dict[str, Result]) -> Iterator[str]:
    for name, given in (("reserves", network.reserves), ("stretches of habitat", network.living)):
        if len(joined := merged(given)) < len(given):
            yield f"Some {name} overlap or touch, so the {len(given)} were merged into {len(joined)}."
    if network.habitat is None:
        yield "No habitat is given, so it is taken to run from the first reserve to the last."


def each_reserve(design: Design, network: Network) -> Iterator[tuple[float, list[dict[str, Result]]]]:
    """The share of the work done, and a row for each merged reserve, with its loss filled in as it comes."""
    reserves = merged(network.reserves)
    living = np.array(merged(network.living))
    r0 = design.recruitment.r0
    rows = [
        {"name": name_result(group, place)}
        | _on_its_own(design, group.stretch, overlaps(group.stretch, living))
        for place, group in enumerate(network.merged_reserves, 1)
    ]
    scaled = [
        ((start - living[0, 0]) / design.scale.distance, (end - living[0, 0]) / design.scale.distance)
        for start, end in reserves
    ]
    rows = [row | {"abundance": held} for row, held in zip(rows, _adults_held(design, scaled), strict=True)]
    whole = r0 * habitat_eigenvalue(design.kernel, design.habitat).value
    shown = 0.0
    for solved, (run, loss) in enumerate(
        removal_losses(design.kernel, design.habitat, scaled) if reserves else ()
    ):
        found = _loss(loss * r0, len(run) == 1, whole)
        rows[run.start : run.stop] = [row | {"growth_rate_loss": found} for row in rows[run.start : run.stop]]
        if time.monotonic() > shown + _REDRAW_SECONDS:
            shown = time.monotonic()
            yield min(solved / len(rows), 0.95), list(rows)
    yield 1.0, rows


def name_result(group: Group, place: int) -> Result:
    """`place` counts the merged reserves along the coast, from 1."""
    return Result("Name", None, text_value=group.name or f"{RESERVES.item} {place}")


def _adults_held(design: Design, reserves: list[Stretch]) -> Iterator[Result]:
    fate = design.fate()
    starts, ends, protected = design.habitat.columns
    total = fate.abundance * design.scale.abundance
    up_to = np.r_[0, np.cumsum(np.where(protected, 0 if fate.held is None else fate.held, 0))]
    # The shares are less sure than the total, and in chaos they come from a short stretch of time.
    if fate.behaviour == "irregular":
        margin = 0.1
    elif fate.profile:
        margin = 1e-3
    else:
        margin = 1e-2
    for first, stop in np.searchsorted((starts + ends) / 2, np.reshape(reserves, (-1, 2))):
        held = total * float(up_to[stop] - up_to[first])
        yield Result.of("Adults held", Estimate(held.value, held.error + margin * held.value), "", 0.02)


def _loss(loss: Estimate, alone: bool, whole: float) -> Result:
    """`loss` is that of a run of reserves, and so the most that any one of them can cost."""
    most = loss.value + loss.error
    if alone:
        return Result.of(_LOSS, loss, "", 0.01, floor=NEGLIGIBLE_LOSS * whole)
    if loss.value <= NEGLIGIBLE_LOSS * whole:
        return Result(_LOSS, 0.0, error=most)
    return Result(
        _LOSS, None, error=most, converged=False, note="On so large a coast, only a bound was found."
    )


def _on_its_own(design: Design, reserve: Stretch, pieces: list[Stretch]) -> dict[str, Result]:
    """As on the Single reserve tab: with nothing surviving outside it."""
    checkpoint()
    kernel = design.kernel
    r0 = design.recruitment.r0
    label = "Local retention"
    length = total(pieces) / design.scale.distance
    if length < 1e-6 * LENGTH_RANGE[0]:
        alone = False
        local = Result(label, None, note="There is no habitat in this reserve.")
    elif len(pieces) == 1:
        critical = length_with_eigenvalue(kernel, 1 / r0, "exact") if r0 > 1 else None
        alone = critical is not None and length > critical.value
        local = Result.of(label, dispersal_success(kernel, length).s, "", _RETENTION_ACCURACY, floor=1e-12)
    else:
        inside = Habitat.coast(pieces, pieces, 1.0, design.scale.distance)
        alone = r0 * habitat_eigenvalue(kernel, inside, CLOSE).value > 1
        local = Result(
            label, None, converged=False, note=f"It holds over {_MOST_PIECES} stretches of habitat."
        )
        if len(pieces) <= _MOST_PIECES:
            local = Result.of(
                label, habitat_success(kernel, inside, CLOSE).s, "", _RETENTION_ACCURACY, floor=1e-12
            )
    start, end = reserve
    return {
        "start": Result("Start", start, "km"),
        "end": Result("End", end, "km"),
        "persists_alone": Result("Persists alone", bool(alone)),
        "local_retention": local,
        "growth_rate_loss": Result(_LOSS, None, converged=False),
    }
