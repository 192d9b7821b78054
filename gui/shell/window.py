"""The main window: menus, tabs and status bar around one document."""

import json
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QEvent, QMargins, QMimeData, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QFontMetrics, QStatusTipEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

from engine.base.errors import InputError
from engine.base.map_parameters import Shelf
from engine.files import load_session
from engine.imports import map_files
from engine.tables.read import SUFFIXES as TABLE_SUFFIXES
from gui.course.banner import Banner
from gui.jobs.runner import Runner
from gui.panels.panel import Panel
from gui.session.autosave import Autosave
from gui.session.document import Document
from gui.session.files import SessionFiles
from gui.shell.family import Family
from gui.shell.help import Manual
from gui.shell.menus import add_menus
from gui.shell.status_bar import StatusBar
from gui.shell.unexpected_errors import ErrorDialog
from gui.shell.workspace import Workspace
from gui.studies.modes import PLOTS
from gui.studies.pin import ask_to_pin
from gui.widgets import theme
from gui.widgets.labels import Text
from gui.widgets.layouts import hbox, vbox
from gui.widgets.menus import MenuEntry
from gui.widgets.user_settings import user_settings
from gui.widgets.wheel import keep_wheel_for_scrolling

if TYPE_CHECKING:  # these load on first use, for a quick launch
    from engine.course.lesson import Lesson
    from gui.course.guide import Guide
    from gui.importing.dialog import ImportDialog
    from gui.report.dialog import ReportDialog
    from gui.tabs.seascape.arrivals import Arrivals

_ROOMY = QSize(1440, 860)  # on a smaller screen than this, the window opens maximised
_TITLE_BAR = QMargins(0, 40, 0, 0)
_SIDE_PANE_LINES = 18  # the width of the lesson beside the tabs, in lines of text
_MOST_LOGGED = 20_000  # characters of the session in an error's details


class Window(QMainWindow):
    def __init__(self, folder: Path | None = None, family: "Family[Window] | None" = None) -> None:
        """`folder` holds its settings and recovery copies, instead of the user's own folders."""
        keep_wheel_for_scrolling()
        super().__init__()
        self._folder = folder
        self.settings = user_settings(folder)
        self.document = Document(self)
        self.runner = Runner(self)
        self.family = family or Family()
        self.family.put_in_front(self)
        self.banner = Banner()
        self.document.replaced.connect(self.banner.hide)
        self.workspace = Workspace(self.document, self.runner)
        self.files = SessionFiles(
            self, self.document, self.settings, self.workspace.snapshot, self.workspace.has_draft
        )
        self.autosave = Autosave(self, self.document, self.workspace.snapshot, folder)
        self.status = StatusBar(self.runner, self.workspace.shows_bad_text)
        self._lay_out()
        add_menus(self.menuBar(), self, self.files, self.workspace)

        self.document.changed.connect(self._show_title)
        self.workspace.notice.connect(self.status.say)
        self.status.resume_wanted.connect(self.workspace.resume)
        self.files.about_to_check.connect(self.workspace.commit_typing)
        self.files.saved.connect(self._confirm_save)
        self.autosave.failed.connect(self.status.say)
        self.runner.crashed.connect(self.report_error)
        self.setAcceptDrops(True)
        self._place()
        self.document.start_new()
        self.panel.input_chain()[0].setFocus()

    def _lay_out(self) -> None:
        self._side_pane: QWidget | None = None
        self._beside = hbox((self.workspace, 1))
        middle = QWidget()
        self.setCentralWidget(middle)
        vbox(self.banner, (self._beside, 1), on=middle, margins=0, spacing=2)
        self.status.addPermanentWidget(self.workspace.shortcuts)
        self.setStatusBar(self.status)

    def _place(self) -> None:
        geometry = self.settings.value("geometry")
        if isinstance(geometry, QByteArray) and self.restoreGeometry(geometry):
            return
        room = self.screen().availableSize().shrunkBy(_TITLE_BAR)
        self.resize(room.boundedTo(_ROOMY))
        if self.size() != _ROOMY:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def start(self, path: Path | None = None) -> None:
        """Open this file, or else the one that was open last time, then offer any recovery."""
        if path is not None:
            self.open_file(path)
        elif last := str(self.settings.value("last_open", "")):
            with suppress(InputError):  # it may have been moved or deleted since
                self.document.replace(load_session(last), Path(last))
        self.autosave.offer_recovery()
        if not self.settings.value("welcomed") and self.document.path is None and not self.document.modified:
            self.settings.setValue("welcomed", True)
            self.welcome()

    @property
    def panel(self) -> Panel:
        return self.workspace.panel

    def another(self) -> "Window":
        """A second window, with a session of its own."""
        other = Window(self._folder, self.family)
        other.show()
        return other

    def begin_in_another_window(self, lesson: "Lesson") -> None:
        other = self.another()
        other.guide.begin(lesson)
        other.status.say("Your own work is still open, in its own window.")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.family.put_in_front(self)
        super().changeEvent(event)

    def put_beside_tabs(self, pane: QWidget) -> None:
        self._side_pane = pane
        self._beside.addWidget(pane)
        self._fit_side_pane()

    def _fit_side_pane(self) -> None:
        if self._side_pane:
            self._side_pane.setFixedWidth(_SIDE_PANE_LINES * QFontMetrics(QApplication.font()).height())

    def switch_presentation(self) -> None:
        """In every window, since the type size belongs to the whole program."""
        windows = [
            one for one in QApplication.topLevelWidgets() if isinstance(one, Window) and one.isVisible()
        ]
        if all(one.workspace.inputs_are_sound(everywhere=True) for one in windows):
            theme.present(not theme.is_presenting())
            for one in windows:
                one._follow_font()

    def _follow_font(self) -> None:
        for label in self.findChildren(Text):
            label.follow_font()
        self._fit_side_pane()
        self.workspace.rebuild()

    @cached_property
    def error_dialog(self) -> ErrorDialog:
        return ErrorDialog(self)

    @cached_property
    def guide(self) -> "Guide":
        from gui.course.guide import Guide

        return Guide(self, host=self)

    @cached_property
    def manual(self) -> Manual:
        return Manual(self)

    @cached_property
    def import_dialog(self) -> "ImportDialog":
        from gui.importing.dialog import ImportDialog

        dialog = ImportDialog(self, self.document, self.runner)
        dialog.imported.connect(self._show_imported)
        dialog.map_chosen.connect(lambda path: self.family.open_soon(self, path))
        return dialog

    @cached_property
    def arrivals(self) -> "Arrivals":
        from gui.tabs.seascape.arrivals import Arrivals

        arrivals = Arrivals(self, self.document, self.runner)
        arrivals.arrived.connect(partial(self._show_imported, "seascape"))
        arrivals.surveyed.connect(self._show_surveys)
        arrivals.notice.connect(self.status.say)
        return arrivals

    @cached_property
    def report_dialog(self) -> "ReportDialog":
        from gui.report.dialog import ReportDialog

        return ReportDialog(self, self.runner, self.workspace.snapshot)

    def _show_imported(self, section: str, sentence: str) -> None:
        self.workspace.show_imported(section)
        self.status.say(sentence)

    def _show_surveys(self) -> None:
        self.workspace.show_imported("seascape")
        self.workspace.show_mode(PLOTS)
        self.panel.views.show_view("monitoring")

    def import_table(self) -> None:
        self.import_dialog.offer()

    def choose_place(self) -> None:
        self.arrivals.choose_place()

    def import_layers(self) -> None:
        self.arrivals.import_layers()

    def import_ocean_model(self) -> None:
        self.arrivals.import_ocean_model()

    def import_surveys(self) -> None:
        self.arrivals.import_surveys()

    def export_map(self) -> None:
        self.workspace.show_section("seascape")
        if self.workspace.inputs_are_sound():
            self.arrivals.export()

    def make_report(self) -> None:
        self.report_dialog.offer(self.panel.section)

    def pin(self) -> None:
        hint = "Pinned. Change the inputs to see it on the plots, or choose Compare."
        ask_to_pin(self, self.document).accepted.connect(partial(self.status.say, hint))

    def example_entries(self) -> list[MenuEntry]:
        return self.guide.example_entries()

    def course_entries(self) -> list[MenuEntry]:
        return self.guide.course_entries()

    def open_manual(self) -> None:
        self.manual.open_at(self.panel.section if self.workspace.mode == PLOTS else "studies")

    def welcome(self) -> None:
        self.guide.welcome()

    def run_self_test(self) -> None:
        from gui.self_test.dialog import SelfTestDialog

        SelfTestDialog(self, make_window=Window).show()

    def open_file(self, path: Path, *more: Path) -> None:
        """A session, a table to import, a lesson, or the files of a map, which alone come several at once."""
        paths = map_files.without_sidecars([path, *more])
        kind = map_files.kind_of(paths)
        tables = [one for one in paths if one.suffix.lower() in TABLE_SUFFIXES]
        if tables and kind != "ocean_model" and (kind or self.panel.section == "seascape"):
            self.arrivals.ask_what_it_holds(tables[0], paths)
        elif kind:
            self.arrivals.import_files(kind, paths)
        elif path in tables:
            self.import_dialog.offer(path)
        elif path.suffix.lower() == ".toml":
            self.guide.open_lesson(path)
        else:
            self.files.open(path)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QStatusTipEvent):  # how any widget tells the user what it did
            if event.tip():
                self.status.say(event.tip())
            return True
        return super().event(event)

    def report_error(self, error: BaseException) -> None:
        # Errors from outside any job come to the first window, which may have been closed.
        window = (self.family.in_front() or self) if self.runner.closed else self
        window.error_dialog.report(
            error, json.dumps(window.document.session.spelled_out(Shelf()))[:_MOST_LOGGED]
        )

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] – Holdfast")
        self.setWindowModified(self.document.modified)

    def _confirm_save(self) -> None:
        sentence = f"Saved “{self.document.name}”."
        if self.workspace.has_bad_text():
            sentence += " The marked input was saved with its last good value."
        self.status.say(sentence)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _dropped_files(event.mimeData()):
            event.acceptProposedAction()
            self.family.open_soon(self, *paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.runner.closed and not self.files.may_discard():
            event.ignore()
            return
        self.settings.setValue("geometry", self.saveGeometry())
        self.settings.setValue("last_open", str(self.document.path or ""))
        self.settings.sync()
        self.autosave.discard()
        self.runner.close()


def _dropped_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
