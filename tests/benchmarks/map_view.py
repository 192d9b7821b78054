"""Panning and zooming a map with a shoreline of 100,000 points and 150 reserves."""

import os
import sys
import time
from dataclasses import replace

import numpy as np

from engine.base.arrays import Rings
from engine.base.charts import Chart, Map, Outline

FRAMES = 120
SIDE = 500  # km


def ragged(random, count, corners, radius):
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    for middle in random.uniform(0, SIDE, (count, 2)):
        waves = sum(np.sin(k * angles + random.uniform(0, 7)) / k**0.8 for k in (3, 7, 19, 53, 151, 997))
        yield middle + (radius * (1 + 0.5 * waves))[:, None] * np.c_[np.cos(angles), np.sin(angles)]


def made_up(count, is_grid):
    random = np.random.default_rng(1)
    land = Rings.of([*ragged(random, 2, 30_000, 70), *ragged(random, 400, 100, 3)])
    reserves = tuple(
        Outline(f"Reserve {place + 1}", Rings.of([ring]), 1 - place % 2 / 2, True)
        for place, ring in enumerate(ragged(random, 150, 200, 6))
    )
    cell = SIDE / count**0.5 if is_grid else None
    x, y = (
        np.mgrid[0:SIDE:cell, 0:SIDE:cell].reshape(2, -1) if is_grid else random.uniform(0, SIDE, (2, count))
    )
    chart = Chart(x, y, random.exponential(2, count), cell, None, land)
    return Map("", chart, random.random(count), "Biomass", "", (0, 1), reserves, np.zeros(count), "")


def milliseconds(canvas, *moves):
    """The processor's time for each move and the frame after it."""
    found = []
    for move in moves:
        began = time.process_time()
        move()
        canvas.repaint()
        found.append(1000 * (time.process_time() - began))
    return np.array(found)


def measure(view, shown):
    from PySide6.QtCore import QPointF
    from PySide6.QtTest import QTest

    canvas = view.canvas
    first, recoloured = milliseconds(
        canvas,
        lambda: view.show_result(shown),
        lambda: view.show_result(replace(shown, values=1 - shown.values)),
    )
    steps = [QPointF(8, 3) if frame % 60 < 30 else QPointF(-8, -3) for frame in range(FRAMES)]
    frames = []
    for factor in (1, 4):
        canvas.zoom(factor)
        QTest.qWait(300)
        frames += list(milliseconds(canvas, *(lambda by=by: canvas.pan(by) for by in steps)))
    rate = 1000 / np.mean(frames)
    return (
        f"first {first:4.0f} ms, new colours {recoloured:4.0f} ms, panning {rate:4.0f} frames a second, "
        f"slowest frame {max(frames):.0f} ms"
    )


def run():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from gui.views.map.view import MapView

    _application = QApplication.instance() or QApplication([])
    for count, is_grid in ((3776, False), (10_000, True), (50_000, False)):
        view = MapView()
        view.resize(900, 640)
        view.show()
        QTest.qWaitForWindowExposed(view)
        print(
            f"{count:6} {'cells' if is_grid else 'discs'}: {measure(view, made_up(count, is_grid))}",
            flush=True,
        )
        view.close()
