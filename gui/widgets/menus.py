"""Menus made from a table of entries."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu


@dataclass(frozen=True)
class Action:
    text: str
    run: Callable[[], object]
    keys: str | QKeySequence.StandardKey = ""
    only_if: Callable[[], bool] | None = None  # asked when it is chosen; it tells the user why not
    ticked_if: Callable[[], bool] | None = None  # asked when its menu opens
    enabled: bool = True
    tip: str = ""
    name: str = ""  # for an action that also has a button


@dataclass(frozen=True)
class Submenu:
    """A menu whose entries are listed only once it opens, so that they cost nothing at launch."""

    text: str
    entries: Callable[[], Iterable["MenuEntry"]]
    changes: bool = False  # whether to list them afresh each time


@dataclass(frozen=True)
class Separator:
    """A line between groups of entries."""


MenuEntry = Action | Submenu | Separator | QAction


def fill_menu(menu: QMenu, entries: Iterable[MenuEntry]) -> dict[str, QAction]:
    """Add the entries, and return the actions that have a name."""
    named = {}
    for entry in entries:
        if isinstance(entry, Action):
            action = _add_action(menu, entry)
            if entry.name:
                named[entry.name] = action
        elif isinstance(entry, Submenu):
            submenu = QMenu(entry.text, menu)
            fill_when_opened(submenu, entry)
            menu.addMenu(submenu)
        elif isinstance(entry, Separator):
            menu.addSeparator()
        else:
            menu.addAction(entry)
    return named


def fill_when_opened(menu: QMenu, submenu: Submenu) -> None:
    def fill() -> None:
        menu.clear()
        fill_menu(menu, submenu.entries())
        if not submenu.changes:
            menu.aboutToShow.disconnect(fill)

    menu.addAction("…")  # macOS hides an empty menu
    menu.aboutToShow.connect(fill)


def _add_action(menu: QMenu, entry: Action) -> QAction:
    def run() -> None:
        if entry.only_if is None or entry.only_if():
            entry.run()

    action = menu.addAction(entry.text)
    action.setShortcut(QKeySequence(entry.keys))
    action.setEnabled(entry.enabled)
    action.triggered.connect(run)
    if entry.tip:
        action.setToolTip(entry.tip)
        menu.setToolTipsVisible(True)
    if entry.ticked_if:
        action.setCheckable(True)
        menu.aboutToShow.connect(partial(_tick, action, entry.ticked_if))
    return action


def _tick(action: QAction, ticked_if: Callable[[], bool]) -> None:
    action.setChecked(ticked_if())
