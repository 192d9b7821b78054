"""The checks. Each is a generator that yields whenever it waits for the window, and returns what it saw."""

import math
from collections.abc import Callable, Generator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Protocol

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from engine.base.disk import write_file
from engine.base.progress import Update
from engine.base.results import Answer
from engine.files import SUFFIX, load_session, save_session
from engine.imports.choices import Choices
from engine.imports.kinds import KINDS
from engine.report.contents import Report, Request, report
from engine.session import Session, run
from engine.settings import SECTIONS
from engine.tables.read import Source
from engine.tables.write import as_xlsx
from gui.jobs.runner import Runner, Task
from gui.panels.panel import Panel
from gui.report.pages import report_file
from gui.self_test.known_cases import KNOWN_CASES, SIMPLE_CRITICAL_LENGTH, SIMPLE_SPECIES
from gui.session.document import Document
from gui.studies.uncertainty import UncertaintyPage
from gui.views.export.formats import FORMATS, as_file

_LEAST_BYTES = 2000  # a smaller export cannot hold a plot
_LEAST_PIXELS = 2000  # across a picture for print


class _Workspace(Protocol):
    def snapshot(self) -> Session: ...
    def show_mode(self, mode: str) -> None: ...


class TestedWindow(Protocol):
    """The window fits this without the self-test having to import it."""

    document: Document
    runner: Runner

    @property
    def workspace(self) -> _Workspace: ...
    @property
    def panel(self) -> Panel: ...
    def window(self) -> QWidget:
        """Itself, as a widget."""


MakeWindow = Callable[[Path], TestedWindow]  # takes a folder for its settings
Check = Callable[[TestedWindow, Path], Generator[None, None, str]]  # takes a folder to write in


class Failed(Exception):
    """A check did not see what it should."""


def _expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failed(otherwise)


def _idle(window: TestedWindow) -> Generator[None, None, None]:
    yield
    while window.runner.running:
        yield


def _window_opens(window: TestedWindow, _folder: Path) -> Generator[None, None, str]:
    widget = window.window()
    while not widget.windowHandle().isExposed():
        yield
    _expect(widget.fontMetrics().inFont("A"), "there is no font")
    return f"{widget.width()} by {widget.height()} pixels"


def _tab(section: str, window: TestedWindow, _folder: Path) -> Generator[None, None, str]:
    case = KNOWN_CASES[section]
    window.document.replace(Session.from_dict({"species": case.species, section: case.inputs}))
    yield from _idle(window)
    panel = window.panel
    _expect(panel.section == section and panel.answer.result and not panel.answer.stale, "there is no answer")
    for page in panel.views.pages.values():
        _expect(not page.isVisible() or (page.result and not page.stale), "a plot is missing")
    assert panel.answer.result
    result = panel.answer.result.results[case.result]
    agrees = math.isclose(result.value or 0, case.value, rel_tol=1e-5)
    _expect(agrees, f"{result.text()}, but it should be {case.value}")
    return f"{case.result} = {result.value:.7g}"


def _session(window: TestedWindow, folder: Path) -> Generator[None, None, str]:
    given = {"species": SIMPLE_SPECIES, "single": {"length": 3.25}, "display": {"shortcuts": True}}
    window.document.replace(Session.from_dict(given).pinned("Baía"))
    saved = window.workspace.snapshot()
    path = folder / f"récif{SUFFIX}"
    save_session(saved, path)
    window.document.start_new()
    window.document.replace(load_session(path))
    yield from _idle(window)
    _expect(window.workspace.snapshot() == saved, "it came back changed")
    return "it came back whole"


def _exports(window: TestedWindow, folder: Path) -> Generator[None, None, str]:
    yield from _idle(window)
    for suffix in FORMATS:
        path = folder / f"figure{suffix}"
        write_file(path, as_file(window.panel.views.pages["abundance"].drawing(), suffix))
        _expect(path.stat().st_size > _LEAST_BYTES, f"the {suffix} file is empty")
    _expect(QImage(folder / "figure.png").width() > _LEAST_PIXELS, "the picture cannot be read")
    return ", ".join(suffix[1:] for suffix in FORMATS)


def _imports(_window: TestedWindow, _folder: Path) -> Generator[None, None, str]:
    for content in (as_xlsx([["start", "end"], [2, 7.5]], ""), "имя;start;end\nбухта;2;7,5".encode("cp1251")):
        yield
        updates = KINDS["reserves"].read(Source("", content).grids()[0], Choices()).applied_to(Session())
        _expect(updates.network.reserves == ((2, 7.5),), "the numbers came back changed")
    return "xlsx, csv"


def _maps(_window: TestedWindow, folder: Path) -> Generator[None, None, str]:
    """Both copies of GDAL, the three of PROJ's database, GEOS and the shoreline."""
    import pyogrio.raw
    import rasterio
    import shapely

    from engine.maps import world
    from engine.maps.coordinates import Box
    from engine.maps.raster import Raster
    from engine.maps.reading import read_layers, read_map

    on_the_equator = np.array([shapely.Point(500_000, 0).wkb], object)  # and on the zone's own meridian
    for name, driver in (("récif.gpkg", "GPKG"), ("récif.shp", "ESRI Shapefile")):
        path = folder / name
        pyogrio.raw.write(
            path, on_the_equator, [], [], crs="EPSG:32611", geometry_type="Point", driver=driver
        )
        location = shapely.get_coordinates(read_layers(path)[0].geometries)
        _expect(np.allclose(location, [[-117, 0]]), f"a point in {name} came back somewhere else")
    yield
    path = folder / "récif.tif"
    placed = {"crs": "EPSG:32611", "transform": rasterio.Affine(100, 0, 500_000, 0, -100, 0)}
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", 4, 4, 1, dtype="uint8", compress="lzw", **placed) as dataset:
            dataset.write(np.ones((1, 4, 4), np.uint8))
        path.write_bytes(memory.read())
    (raster,) = read_map(path)
    _expect(isinstance(raster, Raster) and np.isclose(raster.box.west, -117), "a raster came back elsewhere")
    yield
    fiji = world.land_in(Box(176, -20, 182, -15))
    _expect(fiji.contains(shapely.Point(178, -17.8)) and len(world.outlines()[0]), "there is no shoreline")
    return "GeoPackage, projected shapefile, GeoTIFF, shoreline"


def _matrices(_window: TestedWindow, folder: Path) -> Generator[None, None, str]:
    import h5netcdf

    from engine.imports.seascape.connectivity.link_files import read_links

    with h5netcdf.File(path := folder / "récif.nc", "w") as file:
        file.dimensions = {"source": 2, "destination": 2}
        file.create_variable("share", ("source", "destination"), data=np.eye(2) / 4)
    yield
    _expect(read_links(path).parts[0].matrix.sum() == 0.5, "a matrix came back changed")
    import_module("scipy.io")  # which reads the older NetCDF, and MATLAB's files
    return "NetCDF"


def _seascape_run(window: TestedWindow, **more: object) -> Generator[None, None, Answer]:
    """Of three sites that keep their own larvae, and of which the middle one is fished hardest."""
    sites = {"habitat": [1, 1, 1], "x": [0, 10, 20], "y": [0, 0, 0], "pressure": [1, 2, 1]}
    seascape = {"sites": sites, "connectivity": np.eye(3), "harvest": 0.25} | more
    session = Session.from_dict({"species": {"growth": {"r0": 4}}, "seascape": seascape})
    task = Task(window.runner, "Running a seascape", window.runner)
    updates: list[Answer] = []
    task.updated.connect(lambda answer: updates.append(answer))
    task.start(lambda: iter([Update(run(session)["seascape"])]))
    yield from _idle(window)
    _expect(updates, "there is no answer")
    return updates[-1]


def _design(window: TestedWindow, _folder: Path) -> Generator[None, None, str]:
    answer = yield from _seascape_run(window, design={"budget": 0.34})
    chosen = [site["chosen"].value for site in answer.tables["sites"]]
    # The open sites each keep 2/3 of their biomass, and the closed one all of it.
    is_right = chosen == [False, True, False] and math.isclose(answer["best_score"] or 0, 7 / 9, rel_tol=1e-6)
    _expect(is_right, f"it chose {chosen}")
    return "the most heavily fished site, for a biomass of 7/9"


def _chance(window: TestedWindow, _folder: Path) -> Generator[None, None, str]:
    chance = {"catastrophe": {"probability": 0.5, "radius": 30, "kill": 1}, "runs": 2000}
    answer = yield from _seascape_run(window, years=1, chance=chance)
    _expect(
        math.isclose(answer["risk"] or 0, 0.75, abs_tol=0.04), f"the risk is {answer['risk']}, and not 0.75"
    )
    return f"risk = {answer['risk']}"


def _uncertainty(window: TestedWindow, _folder: Path) -> Generator[None, None, str]:
    keys = "species.growth.capacity", "species.dispersal.distance"
    window.document.edit("uncertainty.ranges", [{"key": key, "low": 1, "high": 2} for key in keys])
    window.workspace.show_mode("uncertainty")
    yield from _idle(window)
    page = window.panel.studies["uncertainty"]
    assert isinstance(page, UncertaintyPage)
    answer = page.findings.result.answer
    # The length is in proportion to the distance, and nine cases in ten have a distance under 1.9 km.
    _expect(math.isclose(answer["value"] or 0, 1.9 * SIMPLE_CRITICAL_LENGTH, rel_tol=0.01), answer.headline)
    return answer.headline


def _report(window: TestedWindow, _folder: Path) -> Generator[None, None, str]:
    task = Task(window.runner, "Making the report", window.runner)
    updates: list[Report] = []
    task.updated.connect(lambda whole: updates.append(whole))
    task.start(partial(report, window.workspace.snapshot(), Request(("single",))))
    yield from _idle(window)
    content = report_file(updates[-1], ".pdf")
    _expect(content.startswith(b"%PDF") and b"/Font" in content, "the PDF has no text")
    return f"{len(content) // 1000} kB"


CHECKS: dict[str, Check] = {
    "The window opens": _window_opens,
    **{model.title: partial(_tab, section) for section, model in SECTIONS.items()},
    "Saving and opening a session": _session,
    "Exporting a figure": _exports,
    "Importing a table": _imports,
    "Reading a map": _maps,
    "Reading a matrix": _matrices,
    "Choosing a design": _design,
    "Random years at sea": _chance,
    "Uncertainty": _uncertainty,
    "Making a report": _report,
}
