"""The slowest answers: the time to the first verdict, to one that is not provisional, and to all results.

A case is cancelled after HOLDFAST_BENCH_PATIENCE seconds, or else 15.
"""

import os
import threading
import time
from contextlib import suppress

import made_up
from timing import forget

from engine import Session
from engine.base.progress import Cancelled, stopped_by
from engine.settings import SECTIONS
from engine.warm_up import warm_up, warm_up_the_rest

PATIENCE = float(os.environ.get("HOLDFAST_BENCH_PATIENCE", 15))


def harvest(kernel, growth, length):
    """The habitat takes thousands of generations to lie over the reserves as it did."""
    fishery = {"length": length, "speed": 1.2345, "harvest": 0.3, "reserves": {"width": 3.3, "period": 10}}
    species = {"growth": growth, "dispersal": {"kernel": kernel, "distance": 10}}
    return Session.from_dict({"species": species, "harvest": fishery})


def founders(*offspring):
    years = [{"probability": 1 / len(offspring), "offspring": one} for one in offspring]
    return Session.from_dict(
        {"extinction": {"founders": 100_000, "generations": 1000, "environments": years}}
    )


def measure(name, session, section):
    forget()
    stop = threading.Event()
    timer = threading.Timer(PATIENCE, stop.set)
    began, began_cpu = time.perf_counter(), time.process_time()
    found = {}

    def note(stage):
        found.setdefault(
            stage, f"{time.perf_counter() - began:.2f} s ({time.process_time() - began_cpu:.2f} s of CPU)"
        )

    timer.start()
    with stopped_by(stop), suppress(Cancelled):
        for update in SECTIONS[section].answer(session.species, session.value(section)):
            note("first verdict")
            if not update.value.headline.startswith("Provisional"):
                note("real verdict")
        note("all results")
    timer.cancel()
    stages = ("first verdict", "real verdict", "all results")
    print(
        f"{name}:", ", ".join(f"{one} {found.get(one, f'over {PATIENCE:g} s')}" for one in stages), flush=True
    )


def run():
    warm_up()
    warm_up_the_rest()
    ricker = {"r0": 20, "model": "ricker"}
    measure("Harvest over reserves, 100 dispersal distances", harvest("laplace", {"r0": 4}, 1000), "harvest")
    measure("Harvest over reserves, Ricker, fat-tailed", harvest("fat_tailed", ricker, 300), "harvest")
    measure("100,000 founders", founders([0.3, 0.3, 0.4]), "extinction")
    measure("The same with bad years", founders([0.1, 0.3, 0.6], [0.4, 0.3, 0.3]), "extinction")
    measure("50,000 sites and 20 million links", made_up.ocean(), "seascape")
