"""The row of tabs: which panel is in front, in which mode, and what of that is saved."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from engine.session import SHORTCUTS, Display, Session
from engine.settings import SECTIONS
from gui.jobs.runner import Runner
from gui.panels.panel import Panel
from gui.session.document import Document
from gui.shell.tab import Tab
from gui.studies.modes import MODES, PLOTS, ModeBar
from gui.tabs import TABS, panel_class
from gui.widgets import messages
from gui.widgets.labels import tooltip


class ShortcutsTick(QCheckBox):
    """A box for beneath the plots, and an action for the View menu that keeps in step with it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(SHORTCUTS.label, parent)
        self.setToolTip(tooltip(SHORTCUTS.help))
        self.action = QAction("Show the S&hortcuts", self, checkable=True)
        self.action.triggered.connect(self.click)
        self.toggled.connect(self.action.setChecked)


class Workspace(QTabWidget):
    """Holds the tabs, and speaks for all their panels at once."""

    notice = Signal(str)  # for the status bar

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(documentMode=True)
        self.document = document
        self.runner = runner
        self.panels: dict[str, Panel] = {}  # those that have been opened
        self._display = Display()  # as it came with the session, for the panels that have not
        self.mode = PLOTS
        self.modes = ModeBar()
        self.modes.chosen.connect(self.show_mode)
        self.shortcuts = ShortcutsTick(self)
        self.shortcuts.clicked.connect(self._follow_shortcuts)
        self.setCornerWidget(self.modes)
        self.tabBar().setAccessibleName("Questions")
        self._tabs: list[Tab] = []
        for title, sections in TABS.items():
            tab = Tab(sections, self._make_panel)
            tab.model_chosen.connect(self.show_section)
            self._tabs.append(tab)
            self.addTab(tab, title)
        self.installEventFilter(self)
        self.currentChanged.connect(self._note_tab)
        document.replaced.connect(self._show_display)

    @property
    def panel(self) -> Panel:
        return self._tabs[self.currentIndex()].panel

    def show_section(self, section: str) -> None:
        tab = next(tab for tab in self._tabs if section in tab.sections)
        tab.section = section
        self.setCurrentWidget(tab)
        self._note_tab()

    def show_mode(self, mode: str) -> None:
        self.mode = mode
        self.modes.mark(mode)
        self.panel.show_mode(mode)

    def show_imported(self, section: str) -> None:
        is_species = section == "single"  # which shows on any tab that has a species
        if not (is_species and self.panel.model.uses_species):
            self.show_section(section)
            self.panel.follow(afresh=True)
            self.panel.reset_plots()

    def copy_answer(self) -> None:
        self.panel.answer.copy()

    def reset_plots(self) -> None:
        self.panel.reset_plots()

    def resume(self) -> None:
        for panel in self.panels.values():
            panel.resume()

    def commit_typing(self) -> None:
        for panel in list(self.panels.values()):
            panel.commit_typing()

    def has_draft(self) -> bool:
        return any(panel.has_draft() for panel in self.panels.values())

    def has_bad_text(self) -> bool:
        return any(panel.has_bad_text() for panel in self.panels.values())

    def shows_bad_text(self) -> bool:
        return any(panel.isVisible() and panel.has_bad_text() for panel in self.panels.values())

    def inputs_are_sound(self, everywhere: bool = False) -> bool:
        """Says so if not: what is marked on screen is not what the session holds."""
        self.commit_typing()
        panels = self.panels.values() if everywhere else [self.panel]
        marked = [panel for panel in panels if panel.has_bad_text()]
        if marked:
            self.show_section(marked[0].section)
            messages.warn(
                self.window(), "An input is marked with ▲.", "Correct it first, or press Escape in it."
            )
        return not marked

    def snapshot(self, sections: Sequence[str] = ()) -> Session:
        """Everything that a file holds, or only these sections."""
        used = sections or [name for name in SECTIONS if name in self.document.used]
        shown = [name for section in used for name in self._shown_on(section)]
        if self.mode != PLOTS:
            shown.append(f"mode.{self.mode}")
        session = self.document.session
        if study := self.panel.studies.get(self.mode):
            session = study.as_on_screen(session)
        display = Display(tab=self.panel.section, shown=tuple(shown), shortcuts=self.shortcuts.isChecked())
        return session.only(used, display)

    def rebuild(self) -> None:
        """Make the panels anew, showing what they showed, after the size of the type has changed."""
        self._display = self.snapshot(list(SECTIONS)).display
        self.panels.clear()
        for tab in self._tabs:
            tab.clear()
        self._note_tab()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self and event.type() in (QEvent.Type.Resize, QEvent.Type.FontChange):
            self.modes.fit_into(self.width() - self.tabBar().sizeHint().width())
        return False

    def _make_panel(self, section: str) -> Panel:
        panel = panel_class(section)(self.document, self.runner)
        panel.views.shortcuts = self.shortcuts.isChecked()
        panel.start_afresh(self._display)
        panel.notice.connect(self.notice)
        panel.study_wanted.connect(self._study_input)
        self.panels[section] = panel
        return panel

    def _follow_shortcuts(self) -> None:
        for panel in self.panels.values():
            panel.views.shortcuts = self.shortcuts.isChecked()
            panel.views.follow(self.document.session)

    def _study_input(self, mode: str, key: str) -> None:
        self.show_mode(mode)
        self.panel.studies[mode].take_input(key)

    def _shown_on(self, section: str) -> list[str]:
        if section in self.panels:
            return self.panels[section].shown()
        return [name for name in self._display.shown if name.startswith(f"{section}.")]

    def _show_display(self, display: Display) -> None:
        self._display = display
        self.shortcuts.setChecked(display.shortcuts)
        for panel in self.panels.values():
            panel.views.shortcuts = display.shortcuts
            panel.start_afresh(display)
        self.mode = next((mode for mode in MODES if f"mode.{mode}" in display.shown), PLOTS)
        preferred = (display.tab, *self.document.used, *SECTIONS)
        self.show_section(next(name for name in preferred if name in SECTIONS))

    def _note_tab(self) -> None:
        self.show_mode(self.mode)
        self.runner.changed.emit()  # the status bar speaks for the tab in front
        if self.panel.section not in self.document.used:
            self.document.used.append(self.panel.section)
