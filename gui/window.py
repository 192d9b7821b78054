"""The main window: menus, tabs and status bar around one document."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QMargins, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QStatusTipEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QTabWidget

from engine.base.errors import InputError
from engine.files import load_session
from engine.imports.kinds import KINDS
from engine.session import Display, Session
from engine.tables.read import SUFFIXES as TABLE_SUFFIXES
from gui import messages
from gui.autosave import Autosave
from gui.choose import user_settings
from gui.document import Document
from gui.errors import ErrorDialog
from gui.export.dialog import ReportDialog
from gui.help import Manual, show_about, show_licences
from gui.importing.dialog import ImportDialog
from gui.jobs import Runner
from gui.session_files import SessionFiles
from gui.status import Status
from gui.studies.modes import MODES, ModeBar
from gui.studies.pin import ask_to_pin
from gui.studies.sweep import SweepPage
from gui.tabs.advection import AdvectionPanel
from gui.tabs.choice import ModelChoice
from gui.tabs.extinction import ExtinctionPanel
from gui.tabs.harvest import HarvestPanel
from gui.tabs.mobile import MobilePanel
from gui.tabs.network import NetworkPanel
from gui.tabs.panel import Panel
from gui.tabs.single import SinglePanel
from gui.tabs.stages import StagesPanel

TABS: dict[str, tuple[type[Panel], ...]] = {
    "Single reserve": (SinglePanel,),
    "Networks": (NetworkPanel,),
    "Advection": (AdvectionPanel,),
    "Stage structure": (StagesPanel, MobilePanel),
    "Harvest and climate": (HarvestPanel,),
    "Stochastic extinction": (ExtinctionPanel,),
}
_ROOMY = QSize(1440, 860)
Key = QKeySequence.StandardKey


class Window(QMainWindow):
    def __init__(self, folder: Path | None = None) -> None:
        """`folder` holds its settings and recovery copies, instead of the user's own folders."""
        super().__init__()
        self.settings = user_settings(folder)
        self.document, self.runner = Document(self), Runner(self)
        self.files = SessionFiles(self, self.document, self.settings, self.snapshot, self._has_draft)
        self.autosave = Autosave(self, self.document, self.snapshot, folder)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setAccessibleName("Questions")
        self.setCentralWidget(self.tabs)
        self.mode, self.modes = "plots", ModeBar()
        self.tabs.setCornerWidget(self.modes)
        self.modes.chosen.connect(self.show_mode)
        self.panels: dict[str, Panel] = {}
        for title, kinds in TABS.items():
            panels = [kind(self.document, self.runner) for kind in kinds]
            self.panels |= {panel.section: panel for panel in panels}
            if len(panels) == 1:
                self.tabs.addTab(panels[0], title)
            else:
                self.tabs.addTab(choice := ModelChoice(panels), title)
                choice.currentChanged.connect(self._note_tab)
        self.status = Status(self.runner, lambda: self.panel.has_bad_text())
        self.setStatusBar(self.status)
        for panel in self.panels.values():
            panel.notice.connect(self.status.say)
            panel.study_wanted.connect(self._study_input)
            self.files.about_to_check.connect(panel.commit_typing)
            self.status.resume_wanted.connect(panel.resume)
        self._add_menus()

        self.document.changed.connect(self._show_title)
        self.document.replaced.connect(self._show_display)
        self.tabs.currentChanged.connect(self._note_tab)
        self.files.saved.connect(self._confirm_save)
        self.autosave.failed.connect(self.status.say)
        self.runner.crashed.connect(self.report_error)
        self.setAcceptDrops(True)
        self._place()
        self.document.start_new()
        self.panel.input_chain()[0].setFocus()

    def _place(self) -> None:
        geometry = self.settings.value("geometry")
        if isinstance(geometry, QByteArray) and self.restoreGeometry(geometry):
            return
        room = self.screen().availableSize().shrunkBy(QMargins(0, 40, 0, 0))  # less the title bar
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

    @property
    def panel(self) -> Panel:
        page = self.tabs.currentWidget()
        panel = page.currentWidget() if isinstance(page, ModelChoice) else page
        assert isinstance(panel, Panel)
        return panel

    def show_section(self, section: str) -> None:
        panel = self.panels[section]
        if isinstance(choice := panel.parentWidget(), ModelChoice):
            choice.blockSignals(True)  # on the way, no other section has been looked at
            choice.setCurrentWidget(panel)
            choice.blockSignals(False)
        self.tabs.setCurrentWidget(choice if isinstance(choice, ModelChoice) else panel)
        self._note_tab()

    def show_mode(self, mode: str) -> None:
        self.mode = mode
        self.modes.mark(mode)
        self.panel.show_mode(mode)

    def _study_input(self, mode: str, key: str) -> None:
        self.show_mode(mode)
        self.panel.studies[mode].take_input(key)

    def _has_draft(self) -> bool:
        return any(panel.has_draft() for panel in self.panels.values())

    def snapshot(self, sections: Sequence[str] = ()) -> Session:
        """Everything that a file holds, or only these sections."""
        used = sections or [name for name in self.panels if name in self.document.used]
        shown = tuple(name for section in used for name in self.panels[section].shown())
        shown += (f"mode.{self.mode}",) * (self.mode != "plots")
        session, page = self.document.session, self.panel.studies.get(self.mode)
        if (
            isinstance(page, SweepPage) and page.chosen not in session.sweeps
        ):  # on screen, though never edited
            session = session.changed(
                "sweeps", [*(one for one in session.sweeps if one.section != page.section), page.chosen]
            )
        return session.only(used, Display(tab=self.panel.section, shown=shown))

    @cached_property
    def error_dialog(self) -> ErrorDialog:
        return ErrorDialog(self)

    @cached_property
    def manual(self) -> Manual:
        return Manual(self)

    @cached_property
    def import_dialog(self) -> ImportDialog:
        dialog = ImportDialog(self, self.document, self.runner)
        dialog.imported.connect(self._show_imported)
        return dialog

    @cached_property
    def report_dialog(self) -> ReportDialog:
        return ReportDialog(self, self.runner, self.snapshot)

    def _show_imported(self, kind: str, sentence: str) -> None:
        if kind != "distances" or not self.panel.model.uses_species:
            self.show_section(KINDS[kind].section)
            self.panel.follow(afresh=True)
            self.panel.reset_plots()
        self.status.say(sentence)

    def _inputs_are_sound(self) -> bool:
        """Before they are kept or reported: what is marked on screen is not what the session holds."""
        self.files.about_to_check.emit()
        if self.panel.has_bad_text():
            messages.warn(self, "An input is marked with ▲.", "Correct it first, or press Escape in it.")
        return not self.panel.has_bad_text()

    def _pin(self) -> None:
        if self._inputs_are_sound():
            hint = "Pinned. Change the inputs to see it on the plots, or choose Compare."
            ask_to_pin(self, self.document).accepted.connect(partial(self.status.say, hint))

    def _report(self) -> None:
        if self._inputs_are_sound():
            self.report_dialog.offer(self.panel.section)

    def open_soon(self, path: Path) -> None:
        """Not at once, or a prompt would freeze the program that sent the file, or cover another prompt."""
        busy = QApplication.activeModalWidget() is not None
        QTimer.singleShot(200 * busy, self, partial(self.open_soon if busy else self.open_file, path))

    def open_file(self, path: Path) -> None:
        """A session, or a table to import."""
        if path.suffix.lower() in TABLE_SUFFIXES:
            self.import_dialog.offer(path)
        else:
            self.files.open(path)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QStatusTipEvent):  # how any widget tells the user what it did
            if event.tip():
                self.status.say(event.tip())
            return True
        return super().event(event)

    def report_error(self, error: BaseException) -> None:
        self.error_dialog.report(error, json.dumps(self.document.session.to_dict())[:20000])

    def _add_menus(self) -> None:
        def add(menu: QMenu, text: str, slot: Callable[[], object], keys: str | Key = "") -> QAction:
            action = menu.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda: slot())
            return action

        file, edit, view, assistance = map(self.menuBar().addMenu, ("&File", "&Edit", "&View", "&Help"))
        add(file, "&New", self.files.new, Key.New)
        add(file, "&Open…", self.files.choose_and_open, Key.Open)
        self.recent_menu = file.addMenu("Open &Recent")
        self.recent_menu.aboutToShow.connect(self._list_recent)
        file.addSeparator()
        add(file, "&Save", self.files.save, Key.Save)
        add(file, "Save &As…", self.files.save_as, "Ctrl+Shift+S")
        file.addSeparator()
        table = add(file, "&Import a Table…", lambda: self.import_dialog.offer(), "Ctrl+I")
        report = add(file, "Make a Re&port…", self._report, "Ctrl+R")
        file.addSeparator()
        add(file, "&Quit", self.close, "Ctrl+Q")

        undo = self.document.history.createUndoAction(self, "&Undo")
        undo.setShortcut(Key.Undo)
        redo = self.document.history.createRedoAction(self, "&Redo")
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        edit.addActions([undo, redo])
        edit.addSeparator()
        add(edit, "&Copy the Answer", lambda: self.panel.answer.copy(), "Ctrl+Shift+C")
        pin = add(edit, "&Pin as a Scenario…", self._pin, "Ctrl+D")
        for name, action in (("Pin", pin), ("Import", table), ("Report", report)):
            self.modes.add_command(name.lower(), f"{name}…", action)

        view.addActions(self.modes.group.actions())
        view.addSeparator()
        add(view, "&Full View of Plots", lambda: self.panel.reset_plots(), "Ctrl+0")
        add(view, "C&ancel Computing", self.runner.cancel_all, "Ctrl+.")
        add(view, "&Resume Computing", self.status.resume_wanted.emit, "F5")
        add(assistance, "&Manual", lambda: self.manual.show(), "F1")
        add(assistance, "Run the &Self-Test", self._self_test)
        add(assistance, "Third-Party &Licences", partial(show_licences, self))
        add(assistance, "&About Holdfast", partial(show_about, self))

    def _self_test(self) -> None:
        from gui.self_test.run import SelfTestDialog  # it makes a Window itself

        SelfTestDialog(self).show()

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        recent = self.files.recent()
        for path in recent:
            action = self.recent_menu.addAction(f"{path.name}   ({path.parent})".replace("&", "&&"))
            action.triggered.connect(lambda _=False, path=path: self.files.open(path))
        self.recent_menu.addSeparator()
        clear = self.recent_menu.addAction("&Clear This List")
        clear.setEnabled(bool(recent))
        clear.triggered.connect(lambda: self.files.set_recent([]))

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] – Holdfast")
        self.setWindowModified(self.document.modified)

    def _show_display(self, display: Display) -> None:
        first = next((name for name in (display.tab, *self.document.used) if name in self.panels), "single")
        self.mode = next((mode for mode in MODES if f"mode.{mode}" in display.shown), "plots")
        self.show_section(first)

    def _note_tab(self) -> None:
        self.show_mode(self.mode)
        self.runner.changed.emit()  # the status bar speaks for the tab in front
        if self.panel.section not in self.document.used:
            self.document.used.append(self.panel.section)

    def _confirm_save(self) -> None:
        skipped = any(panel.has_bad_text() for panel in self.panels.values())
        aside = " The marked input was saved with its last good value." if skipped else ""
        self.status.say(f"Saved “{self.document.name}”.{aside}")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.acceptProposedAction()
            self.open_soon(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.runner.closed and not self.files.may_discard():
            event.ignore()
            return
        self.settings.setValue("geometry", self.saveGeometry())
        self.settings.setValue("last_open", str(self.document.path or ""))
        self.settings.sync()
        self.autosave.discard()
        self.runner.close()


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
