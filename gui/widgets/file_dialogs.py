"""Asking for a file. Each dialog starts in the folder of the open session, or in one chosen since."""

import re
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QFileDialog, QWidget

from gui.widgets import messages
from gui.widgets.user_settings import user_settings

_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|]')  # on Windows, which is the strictest
_LONGEST_NAME = 100


def start_beside(path: Path, settings: QSettings) -> None:
    settings.setValue("folder", str(path.parent))


def _dialog(parent: QWidget, title: str, kinds: str, near: Path | None) -> QFileDialog:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    known = near and near.parent, user_settings().value("folder"), documents
    folder = next((place for place in known if place and Path(str(place)).is_dir()), Path.home())
    return QFileDialog(parent, title, str(folder), f"{kinds};;All files (*)")


def _answer(dialog: QFileDialog) -> Path | None:
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if path:
        start_beside(path, user_settings())
    return path


def file_to_open(parent: QWidget, title: str, kinds: str, near: Path | None = None) -> Path | None:
    """`kinds` is such as "Tables (*.csv *.xlsx)"."""
    dialog = _dialog(parent, title, kinds, near)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _answer(dialog)


def files_to_open(parent: QWidget, title: str, kinds: str) -> list[Path]:
    dialog = _dialog(parent, title, kinds, None)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return [Path(name) for name in dialog.selectedFiles()] if _answer(dialog) else []


def folder_to_open(parent: QWidget, title: str) -> Path | None:
    dialog = _dialog(parent, title, "Folders (*)", None)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _answer(dialog)


def file_to_save(
    parent: QWidget, title: str, name: str, suffix: str, kind: str, near: Path | None = None
) -> Path | None:
    """The path always ends in `suffix`."""
    dialog = _dialog(parent, title, f"{kind} (*{suffix})", near)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    safe_name = " ".join(_NOT_IN_FILE_NAMES.sub(" ", name).split())
    dialog.selectFile(safe_name[:_LONGEST_NAME] + suffix)
    path = _answer(dialog)
    if path is None or path.suffix.lower() == suffix:
        return path
    # Qt takes the ".5" in "Drift 2.5" for a suffix, and the file would then be hidden from Open.
    path = path.with_name(path.name + suffix)
    if not path.exists():
        return path
    choice = messages.ask(
        parent,
        f"“{path.name}” already exists.",
        "Replace it?",
        accept="&Replace",
        other="Choose &Another Name",
    )
    if choice == messages.Reply.OTHER:
        return file_to_save(parent, title, name, suffix, kind, near)
    return path if choice == messages.Reply.ACCEPT else None
