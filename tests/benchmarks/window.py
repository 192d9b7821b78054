"""The real window: launching, and answering edits. Each measurement is a process of its own."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

BARE = """
from PySide6.QtCore import QTimer
import os, pyqtgraph
app = pyqtgraph.mkQApp()
plot = pyqtgraph.plot([1, 2, 3])
def ready():
    if plot.windowHandle().isExposed():
        plot.repaint()
        print("window", flush=True)
        os._exit(0)
timer = QTimer(timeout=ready, interval=5)
timer.start()
app.exec()
"""
APP = """
import os, sys
from PySide6.QtCore import QTimer
import gui.command, gui.shell.application
begin = gui.shell.application.Window.start
def start(window, path):
    begin(window, path)
    stages = {"window": lambda: window.windowHandle().isExposed(),
              "answer": lambda: window.panel.answer.result, "all": lambda: not window.runner.preparing}
    def ready():
        name = next(iter(stages))
        if stages[name]():
            window.repaint()
            print(name, flush=True)
            del stages[name]
            if name == sys.argv[1]:
                os._exit(0)
    QTimer(window, timeout=ready, interval=5).start()
gui.shell.application.Window.start = start
gui.command.main([])
"""
# For each tab's example, an input to edit and the step to take.
EDITS = {
    "single": ("species.growth.r0", 0.013),
    "network": ("network.width", 0.13),
    "advection": ("advection.drift", 0.13),
    "stages": ("stages.length", 0.13),
    "mobile": ("mobile.harvest_rate", 0.013),
    "harvest": ("harvest.speed", 0.13),
    "extinction": ("extinction.length", 0.13),
}


def child(home, *arguments):
    screen = sys.platform != "linux" or os.environ.get("DISPLAY")
    environment = os.environ | {"HOLDFAST_HOME": home} | ({} if screen else {"QT_QPA_PLATFORM": "offscreen"})
    environment.pop("NUMBA_CACHE_DIR", None)  # the first launch must find nothing compiled
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or only our own source would be parsed every time
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], env=environment, stdout=subprocess.PIPE, text=True
    ) as one:
        return {line.strip(): time.perf_counter() - began for line in one.stdout}


def run():
    with tempfile.TemporaryDirectory() as home:
        first = child(home, "-c", APP, "all")
        print(
            "First launch, nothing compiled: " + ", ".join(f"{name} {at:.1f} s" for name, at in first.items())
        )
        pairs = [(child(home, "-c", BARE), child(home, "-c", APP, "answer")) for _ in range(5)]
        bare, ours = (statistics.median(one["window"] for one in runs) for runs in zip(*pairs, strict=True))
        print(f"Launch: {ours:.2f} s, bare pyqtgraph {bare:.2f} s, ratio {ours / bare:.1f}")
        print(
            f"Launch to the first answer: {statistics.median(one['answer'] for _, one in pairs):.1f} s",
            flush=True,
        )
        *tabs, memory = map(json.loads, child(home, __file__))
    print(
        f"{'Milliseconds':14}"
        + "".join(f"{name:>15}" for name in ("Answer", "First plot", "Longest stall", "Cancel"))
    )
    for section, *times in tabs:
        print(f"{section:14}" + "".join(f"{ms:15.0f}" for ms in times))
    print(f"Peak memory after every tab: {memory:.0f} MB" if memory else "")


def edits(window):
    """A generator that the event loop steps every millisecond. The times are medians of seven edits."""
    from engine.base.plots import Plot

    def until(condition):
        began = last = time.perf_counter()
        while not condition():
            yield
            stalls.append(1000 * (time.perf_counter() - last))
            last = time.perf_counter()
        return 1000 * (time.perf_counter() - began)

    def idle():
        return not (window.runner.running or window.runner.preparing or window.runner.busy)

    stalls = []
    for section, (key, step) in EDITS.items():
        window.workspace.show_section(section)
        yield from until(idle)
        assert not window.error_dialog.isVisible()
        panel, answers, plots, cancels, stalls = window.panel, [], [], [], []
        pages = [
            page for page in panel.views.pages.values() if page.isVisible() and isinstance(page.result, Plot)
        ]
        for cancel in (False, True) * 7:
            old, began = [view.result for view in (panel.answer, *pages)], time.perf_counter()
            window.document.edit(key, round(window.document.session.value(key) + step, 6))
            stalls.append(1000 * (time.perf_counter() - began))
            seen = {}

            def note(old=old, began=began, seen=seen, cancel=cancel, panel=panel, pages=pages):
                since = 1000 * (time.perf_counter() - began)
                for index, view in enumerate((panel.answer, *pages)):
                    if view.result is not old[index]:
                        seen.setdefault(min(index, 1), since)
                return since > 30 if cancel else idle()

            yield from until(note)
            if cancel:
                window.runner.cancel_all()
                cancels.append((yield from until(idle)))
            else:
                answers.append(seen[0])
                plots.append(seen[1])
        print(json.dumps([section, *map(statistics.median, (answers, plots)), max(stalls), max(cancels)]))
    if sys.platform != "win32":
        import resource

        print(
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 976.6)
        )
    else:
        print(0)
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    from PySide6.QtCore import Qt, QTimer

    import gui.shell.application

    def start(window, _path):
        steps, timer = edits(window), QTimer(window, interval=1, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: next(steps))
        timer.start()

    gui.shell.application.Window.start = start
    gui.shell.application.run_window(None, "")
