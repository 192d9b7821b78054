"""The menu bar, as a table of actions and their conditions."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

from PySide6.QtGui import QAction, QKeySequence, QUndoStack
from PySide6.QtWidgets import QMenuBar, QWidget

from gui.session.files import SessionFiles
from gui.shell.help import show_about, show_licences
from gui.shell.workspace import Workspace
from gui.widgets import theme
from gui.widgets.menus import Action, MenuEntry, Separator, Submenu, fill_menu, fill_when_opened

_Key = QKeySequence.StandardKey
_BUTTONS = {"pin": "Pin…", "import": "Import…", "report": "Report…"}  # the actions shown beside the tabs


class Commands(Protocol):
    """What the menus ask of the window itself."""

    def import_table(self) -> None: ...
    def choose_place(self) -> None: ...
    def import_layers(self) -> None: ...
    def import_ocean_model(self) -> None: ...
    def import_surveys(self) -> None: ...
    def export_map(self) -> None: ...
    def make_report(self) -> None: ...
    def pin(self) -> None: ...
    def close(self) -> bool: ...
    def switch_presentation(self) -> None: ...
    def example_entries(self) -> list[MenuEntry]: ...
    def course_entries(self) -> list[MenuEntry]: ...
    def open_manual(self) -> None: ...
    def welcome(self) -> None: ...
    def run_self_test(self) -> None: ...


def add_menus(bar: QMenuBar, commands: Commands, files: SessionFiles, workspace: Workspace) -> None:
    window = bar.window()
    table: dict[str, list[MenuEntry] | Callable[[], list[MenuEntry]]] = {
        "&File": [
            Action("&New", files.new, _Key.New),
            Action("&Open…", files.choose_and_open, _Key.Open),
            Submenu("Open &Recent", partial(_recent_entries, files), changes=True),
            Separator(),
            Action("&Save", files.save, _Key.Save),
            Action("Save &As…", files.save_as, "Ctrl+Shift+S"),
            Separator(),
            Action("&Import a Table…", commands.import_table, "Ctrl+I", name="import"),
            Action("&Choose a Place on the World Map…", commands.choose_place),
            Action("Import &GIS Layers…", commands.import_layers),
            Action("Import an Ocean &Model…", commands.import_ocean_model),
            Action("Import S&urveys…", commands.import_surveys),
            Separator(),
            Action("&Export the Seascape…", commands.export_map),
            Action(
                "Make a Re&port…",
                commands.make_report,
                "Ctrl+R",
                only_if=workspace.inputs_are_sound,
                name="report",
            ),
            Separator(),
            Action("&Quit", commands.close, "Ctrl+Q"),
        ],
        "&Edit": [
            *_undo_and_redo(workspace.document.history, window),
            Separator(),
            Action("&Copy the Answer", workspace.copy_answer, "Ctrl+Shift+C"),
            Action(
                "&Pin as a Scenario…", commands.pin, "Ctrl+D", only_if=workspace.inputs_are_sound, name="pin"
            ),
        ],
        "&View": [
            *workspace.modes.group.actions(),
            Separator(),
            workspace.shortcuts.action,
            Action("&Full View of Plots", workspace.reset_plots, "Ctrl+0"),
            Action("C&ancel Computing", workspace.runner.cancel_all, "Ctrl+."),
            Action("&Resume Computing", workspace.resume, "F5"),
            Separator(),
            Action(
                "Presentation &Mode",
                commands.switch_presentation,
                "Ctrl+Shift+P",
                ticked_if=theme.is_presenting,
            ),
        ],
        "E&xamples": commands.example_entries,
        "&Course": commands.course_entries,
        "&Help": [
            Action("&Manual", commands.open_manual, "F1"),
            Action("&Welcome", commands.welcome),
            Action("Run the &Self-Test", commands.run_self_test),
            Action("Third-Party &Licences", partial(show_licences, window)),
            Action("&About Holdfast", partial(show_about, window)),
        ],
    }
    named: dict[str, QAction] = {}
    for title, entries in table.items():
        menu = bar.addMenu(title)
        if callable(entries):
            fill_when_opened(menu, Submenu(title, entries))
        else:
            named |= fill_menu(menu, entries)
    for name, label in _BUTTONS.items():
        workspace.modes.add_command(name, label, named[name])


def _undo_and_redo(history: QUndoStack, window: QWidget) -> list[QAction]:
    """Qt keeps their words and whether they are enabled in step with the history."""
    undo = history.createUndoAction(window, "&Undo")
    undo.setShortcut(_Key.Undo)
    redo = history.createRedoAction(window, "&Redo")
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    return [undo, redo]


def _recent_entries(files: SessionFiles) -> Iterator[MenuEntry]:
    recent = files.recent()
    for path in recent:
        yield Action(f"{path.name}   ({path.parent})".replace("&", "&&"), partial(files.open, path))
    yield Separator()
    yield Action("&Clear This List", partial(files.set_recent, []), enabled=bool(recent))
