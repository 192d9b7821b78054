"""Takes the pictures of the manual's worked example again, in a real window.

Run `python tests/manual_pictures.py` on a light desktop of at least 1366 x 768, or under xvfb-run. It prints
the answers that resources/manual/seascape_example.md quotes. It needs Poppler's pdftoppm.
"""

import io
import os
import subprocess
import tempfile
import time
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QBuffer, QPoint, QRect
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.base.progress import finished
from engine.course.examples import examples
from engine.report.contents import Request, report
from gui.report.pages import report_file
from gui.shell.window import Window

FOLDER = Path(__file__).parents[1] / "resources" / "manual" / "pictures"
EXAMPLE = "An island's reserves"
SIZE = (1280, 660)  # small, so that the type is still readable at the width of the manual
COLOURS = 128


def settle(window):
    QTest.qWait(300)
    while window.runner.running:
        time.sleep(0.02)  # which lets the workers run
        QApplication.processEvents()
    QTest.qWait(500)


def save(window, name, *parts):
    """The part of the window that holds these widgets."""
    settle(window)
    area = QRect()
    for part in parts:
        area |= QRect(part.mapTo(window, QPoint()), part.size())
    buffer = QBuffer()
    window.grab(area).save(buffer, "PNG")
    write(name, buffer.data().data())


def save_report(session):
    """The top of its first page."""
    pdf = report_file(
        finished(report(session, Request(("seascape",), "Siquijor's reserves (illustrative)"))), ".pdf"
    )
    command = ["pdftoppm", "-png", "-singlefile", "-r", "90", "-H", "560"]
    write("report", subprocess.run(command, input=pdf, capture_output=True, check=True).stdout)


def write(name, png):
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png", optimize=True)


def main():
    window = Window()
    window.showNormal()
    window.resize(*SIZE)
    window.guide.open_example(next(one for one in examples() if one.title == EXAMPLE))
    window.banner.hide()
    panel = window.panel
    save(window, "answer", panel.answer, panel.views.pair)
    print(panel.answer.detail.text())
    panel.views.show_view("recovery")
    save(window, "recovery", panel.future)
    panel.views.show_view("design")
    window.document.edit("seascape.design", {"budget": 0.4})
    save(window, "design", panel.views.pair)
    print(panel.design.findings.designs.result.rows)
    panel.design.apply.click()
    settle(window)
    print(panel.answer.detail.text())
    save_report(window.workspace.snapshot())
    window.document.edit("seascape.displaced", True)
    settle(window)
    print(panel.answer.detail.text())
    window.runner.close()
    window.runner.wait()


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["HOLDFAST_HOME"] = home  # so that your own settings neither show nor change
        app = QApplication([])
        main()
