"""From moving a reserve to the new biomass and every site's marginal value, among reefs with a matrix.

The reefs are made up, unless HOLDFAST_BENCH_SESSION names a session with a seascape.
"""

import os
import statistics
import time

import made_up
import numpy as np

from engine import load_session
from engine.models.seascape.solving.stocks import solved
from engine.warm_up import use_one_blas_thread

EDITS = 9


def edit_times(session):
    places = session.seascape.sites.places
    box = np.ptp(places, axis=0) / 20 * [[-1, -1], [1, -1], [1, 1], [-1, 1]]
    for middle in np.random.default_rng(2).choice(places, EDITS):
        began = time.perf_counter()
        edited = session.changed("seascape.reserves", [{"shape": [middle + box]}])
        for state in solved(edited.species, edited.seascape).now:
            assert 0 <= state.biomass.value <= 1 and np.isfinite(state.marginal_biomass).all()
        yield 1000 * (time.perf_counter() - began)


def run():
    use_one_blas_thread()
    path = os.environ.get("HOLDFAST_BENCH_SESSION")
    session = load_session(path) if path else made_up.reefs()
    for calibration in ("seascape", "site"):
        _first, *times = edit_times(session.changed("seascape.calibration", calibration))
        print(
            f"{len(session.seascape.sites)} sites, calibration {calibration}: "
            f"median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms"
        )
