"""`python hindcast.py SESSION YEAR`: how well the model, fitted to surveys up to a year, foretells the rest.

Each forecast takes a reserve's starting ratio from the early years alone. Errors are root mean squares of the
logarithm of the ratio, over all the later surveys.
"""

import sys

import numpy as np

from engine import load_session
from engine.imports.seascape.surveys.fit import harvest_estimate
from engine.models.seascape.future.evidence import Evidence
from engine.models.seascape.solving.stocks import solved


def up_to(session, last):
    series = [
        dict(one)
        | {key: np.compress(early, one.value(key)).tolist() for key in ("years", "inside", "outside")}
        for one in session.seascape.surveys.series
        if (early := np.array(one.years) <= last).any()
    ]
    return session.changed("seascape.surveys.series", series)


def error(seen, expected, last):
    residuals, early = seen.log_ratio - expected, seen.year <= last
    late = [
        residuals[here & ~early] - residuals[here & early].mean()
        for here in (seen.reserve == one for one in np.unique(seen.reserve[early]))
    ]
    return float(np.sqrt(np.mean(np.concatenate(late) ** 2)))


def run(path, last):
    session = load_session(path)
    early = Evidence(solved(session.species, up_to(session, last).seascape))
    fits = {found.index: harvest_estimate(found) for found in early.stocks}
    for found in Evidence(solved(session.species, session.seascape)).stocks:
        seen, (trend, _) = found.observations, found.trend_and_noise
        harvests = 0.0, found.stock.harvest, fits[found.index].best
        curves = [found.when_surveyed(found.expected(seen.year.max(), harvest)) for harvest in harvests]
        errors = ", ".join(f"{error(seen, curve, last):.2f}" for curve in curves)
        print(
            f"{found.stock.name}, {len(seen.year)} surveys: {trend.value:.2f} ± {trend.margin:.2f} of the "
            f"expected change, {trend.standing}. Errors with no change, as given and as fitted: {errors}. "
            f"{fits[found.index]}"
        )


if __name__ == "__main__":
    run(sys.argv[1], int(sys.argv[2]))
