"""How often the 90% range of length-based SPR holds the truth: python -m tests.benchmarks.length_coverage

The catches come from a model by age, which shares no code with the fit. The fit is given a wrong L∞ and M/k.
"""

import numpy as np

from engine.numerics.seascape.length_based_spr import DOUBT_IN_LENGTH_INFINITY, DOUBT_IN_M_OVER_K, LengthModel

FULL = 100
EDGES = np.r_[np.arange(0, 130, 3.0), np.inf]


def by_age(m_over_k, length_50, f_over_m):
    """The shares of the catch by class, and the SPR. Time is in units of 1/k."""
    deviations = np.linspace(-2.16, 2.16, 60)[:, None]  # what 13 groups stand for
    step = 0.005
    lengths = FULL * (1 + 0.1 * deviations) * -np.expm1(-np.arange(step / 2, 12, step))
    kept, mature = (1 / (1 + 19 ** ((half - lengths) / (0.15 * half))) for half in (length_50, 55))
    fished, unfished = (
        np.exp(-(deviations**2) / 2 - step * m_over_k * np.cumsum(1 + rate * kept, 1))
        for rate in (f_over_m, 0)
    )
    catch = np.histogram(lengths, EDGES, weights=fished * kept)[0]
    return catch / catch.sum(), (fished * mature * lengths**3).sum() / (unfished * mature * lengths**3).sum()


def coverage(catches):
    random = np.random.default_rng(1)
    held = 0
    for _ in range(catches):
        m_over_k = random.uniform(0.8, 2.2)
        shares, spr = by_age(m_over_k, random.uniform(35, 65), random.uniform(0.3, 2.5))
        counts = random.multinomial(random.choice([200, 500, 2000]), shares) * 1.0
        length_error, rate_error = random.lognormal(0, (DOUBT_IN_LENGTH_INFINITY, DOUBT_IN_M_OVER_K))
        model = LengthModel(FULL * length_error, 0.1, m_over_k * rate_error, 55, 1.15 * 55, 3)
        low, high = model.spr_range(EDGES, counts, model.fit(EDGES, counts))
        held += low <= spr <= high
    return held / catches


if __name__ == "__main__":
    print(f"The range holds the true SPR in {coverage(200):.1%} of 200 catches.")
