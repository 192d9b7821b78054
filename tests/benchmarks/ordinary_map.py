"""A grid of about 3,000 cells with four species and 40 reserves, beside another version in the same run.

HOLDFAST_BENCH_SESSION may name a session to use in place of the made-up one. HOLDFAST_BENCH_AGAINST is the
commit to compare with, if not the release of format 2. Each piece of work has a process of its own.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

ROOT = Path(__file__).parents[2]
AGAINST = os.environ.get("HOLDFAST_BENCH_AGAINST", "0162ae4")


def edit(path):
    """Seconds to all results after a reserve is edited, and the biomass."""
    import engine
    from engine.warm_up import use_one_blas_thread

    use_one_blas_thread()  # as the window does

    session = engine.load_session(path)
    engine.run(session)
    began = time.perf_counter()
    answer = engine.run(session.changed("seascape.reserves.0.protection", 0.5))["seascape"]
    return time.perf_counter() - began, answer["biomass"]


def after_edits(session):
    """Median seconds from moving a reserve to the verdict, and to the first line on the ranges."""
    import numpy as np

    from engine.studies.verdict import answer_across_ranges

    times, square = [], np.array([[-2, -2], [2, -2], [2, 2], [-2, 2]])
    for middle in np.random.default_rng(2).choice(session.seascape.sites.places, 6):
        moved = [{"shape": [middle + square]}, *session.seascape.reserves[1:]]
        began, verdict = time.perf_counter(), None
        edited = session.changed("seascape.reserves", moved)
        for update in answer_across_ranges(edited, "seascape", session.uncertainty, sparing=True):
            verdict = verdict or time.perf_counter() - began
            if update.value.across_ranges.results:
                break
        times.append((verdict, time.perf_counter() - began))
    return np.median(times[1:], axis=0)


def with_ranges(session):
    """Each species' dispersal distance within a factor of three, its r0 of two, and its harvest of a half."""
    keys = {"species.dispersal.distance": 3, "species.growth.r0": 2, "harvest": 1.5}
    ranges = [
        {"key": key, "low": session.value(key) / factor, "high": session.value(key) * factor}
        for index in range(len(session.seascape.stocks))
        for key, factor in ((f"seascape.stocks.{index}.{name}", one) for name, one in keys.items())
    ]
    return session.changed("uncertainty.ranges", ranges)


def save(session, path):
    """With no defaults and no notes, whose keys an earlier version may not know."""
    session = session.changed("seascape.notes", []).changed("seascape.note_records", [])
    saved = session.model_dump(
        mode="json", include={"species", "seascape", "uncertainty"}, exclude_defaults=True
    )
    path.write_text(json.dumps({"format": 2} | saved))


def timed(code, *arguments):
    environment = os.environ | {"PYTHONPATH": str(code), "QT_QPA_PLATFORM": "offscreen"}
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=code, env=environment, stdout=subprocess.PIPE, check=True
    )
    return time.perf_counter() - began, done.stdout


def measures(code, folder):
    """Each piece of work's name, its seconds, and a result that the versions must agree on."""
    command = "-m", "gui"
    timed(code, *command, "run", folder / "design.holdfast")  # which compiles the solvers
    yield "All results after an edit", *json.loads(timed(code, __file__, folder / "plain.holdfast")[1])
    for name, result in (("plain", "biomass"), ("design", "best_score")):
        seconds, printed = timed(code, *command, "run", folder / f"{name}.holdfast", "--json")
        yield f"holdfast run, {name}", seconds, json.loads(printed)["seascape"][result]
    report = "report", folder / "ranged.holdfast", folder / "report.html"
    yield "A report, with a design and ranges", timed(code, *command, *report)[0], 1


def run():
    import made_up
    from timing import best_of

    from engine import load_session
    from engine import run as run_session
    from engine.warm_up import use_one_blas_thread

    use_one_blas_thread()
    path = os.environ.get("HOLDFAST_BENCH_SESSION")
    session = (load_session(path) if path else made_up.islands()).changed("seascape.design", None)
    verdict, ranges = after_edits(with_ranges(session))
    print(f"After a reserve is moved: the verdict in {1000 * verdict:.0f} ms, the ranges in {ranges:.1f} s")
    for count in (5, 50):
        sea = made_up.islands(count)
        opening = best_of(1, partial(run_session, sea))[0]
        began = time.perf_counter()
        run_session(sea.changed("seascape.reserves.0.on", False))
        editing = time.perf_counter() - began
        print(
            f"{len(sea.seascape.sites)} cells: all results in {opening:.1f} s, after an edit {editing:.1f} s"
        )
    design = session.changed("seascape.design", {"budget": 0.3})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for name, one in (("plain", session), ("design", design), ("ranged", with_ranges(design))):
            save(one, folder / f"{name}.holdfast")
        subprocess.run(["git", "clone", "-q", ROOT, folder / "other"], check=True)
        subprocess.run(["git", "-C", folder / "other", "checkout", "-q", AGAINST], check=True)
        for ours, theirs in zip(measures(ROOT, folder), measures(folder / "other", folder), strict=True):
            (work, seconds, result), (_, before, expected) = ours, theirs
            print(f"{work}: {seconds:.1f} s, against {before:.1f} s ({before / seconds:.1f}×)", flush=True)
            assert abs(result / expected - 1) < 0.002, (result, expected)


if __name__ == "__main__":
    print(json.dumps(edit(sys.argv[1])))
