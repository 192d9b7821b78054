"""The peak memory of whole answers, each in a process of its own. `window` measures that of the window.

Each seascape is answered, and then edited so that it needs new matrices. An answer is cancelled after
HOLDFAST_BENCH_PATIENCE seconds, or else 60.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress

import made_up

from engine import Session
from engine import run as run_session
from engine.base.errors import InputError
from engine.base.memory_limit import memory_limited
from engine.base.progress import Cancelled, finished, stopped_by
from engine.settings import SECTIONS
from engine.warm_up import warm_up

PATIENCE = float(os.environ.get("HOLDFAST_BENCH_PATIENCE", 60))
CHANCE = {"recruitment_sd": 0.5, "runs": 100}


def answer(session, whole=True):
    """To its end, or else only to the real verdict."""
    stop = threading.Event()
    timer = threading.Timer(PATIENCE, stop.set)
    timer.daemon = True
    timer.start()
    with stopped_by(stop), suppress(Cancelled):
        updates = SECTIONS["seascape"].answer(session.species, session.seascape)
        finished(updates) if whole else next(update for update in updates if update.done)
    timer.cancel()
    if stop.is_set():
        print(f"(cancelled after {PATIENCE:g} s)", end=" ")


def with_new_drifts(session, edits):
    answer(session)
    for drift in range(1, edits + 1):
        answer(session.changed("seascape.drift", [drift / 10, 0]), whole=False)


def many_years_and_reserves():
    session = made_up.grid(800, reserves=750, years=1000)
    answer(session.changed("seascape.stocks", [{"harvest": 0.01 * stock} for stock in range(1, 21)]))


def no_map():
    sections = [name for name in SECTIONS if name != "seascape"]
    run_session(Session.from_dict({name: {} for name in sections}))


CASES = {
    "Every model without a map": no_map,
    "4 species on 3,000 cells": lambda: with_new_drifts(made_up.grid(3000, stocks=4, reserves=10), 3),
    "1 species on 10,000 cells": lambda: with_new_drifts(made_up.grid(10_000, reserves=2), 1),
    "20 species on 10,000 cells": lambda: answer(made_up.grid(10_000, stocks=20, reserves=10)),
    "50,000 sites and 20 million links, 50 years of chance": lambda: answer(
        made_up.ocean(years=50, chance=CHANCE)
    ),
    "20 species, 750 reserves and 1000 years": many_years_and_reserves,
}


def measure(name):
    import resource

    warm_up()
    print(f"{name}:", end=" ")
    try:
        with memory_limited():  # as in the window
            CASES[name]()
    except InputError as error:
        print(f"(refused: {error.problem})", end=" ")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"{peak / (1e6 if sys.platform == 'darwin' else 976.6):.0f} MB", flush=True)


def run():
    if sys.platform == "win32":
        print("Peak memory is not measured on Windows.")
        return
    for name in CASES:
        subprocess.run([sys.executable, __file__, name], check=True)


if __name__ == "__main__":
    measure(sys.argv[1])
