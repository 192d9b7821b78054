"""Message boxes. Their text is always plain, since it can hold file names and users' words."""

from collections.abc import Callable
from enum import Enum
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QStatusTipEvent
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from engine.base.disk import write_file
from engine.base.errors import InputError

_LONGEST_SHOWN = 1500  # characters: a box with more would not fit a small screen


class Reply(Enum):
    """The button that answered a question. Its value tells Qt where the system puts such a button."""

    ACCEPT = QMessageBox.ButtonRole.AcceptRole
    OTHER = QMessageBox.ButtonRole.DestructiveRole
    BACK_OUT = QMessageBox.ButtonRole.RejectRole


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str, detail: str) -> QMessageBox:
    box = QMessageBox(icon, "Holdfast", f"{text}\n\n{detail}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def warn(parent: QWidget, text: str, detail: str) -> None:
    box = _box(parent, QMessageBox.Icon.Warning, text, detail)
    box.exec()
    box.deleteLater()


def tell(parent: QWidget, text: str, detail: str) -> None:
    """Without waiting, for news that comes while the user may be at something else."""
    is_long = len(detail) > _LONGEST_SHOWN
    box = _box(
        parent, QMessageBox.Icon.Information, text, "The details have the rest." if is_long else detail
    )
    box.setDetailedText(detail if is_long else "")
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setModal(False)
    box.show()


def save_and_say(parent: QWidget, path: Path, content: Callable[[], bytes]) -> None:
    """Making the content may raise InputError too."""
    try:
        write_file(path, content())
    except InputError as error:
        warn(parent, f"Holdfast could not save “{path.name}”.", str(error))
    else:
        QApplication.sendEvent(parent, QStatusTipEvent(f"Saved “{path.name}”."))


def ask(
    parent: QWidget, text: str, detail: str, *, accept: str = "", other: str, back_out: str = "Cancel"
) -> Reply:
    """Ask with buttons of these names. Enter accepts, or backs out if there is nothing to accept."""
    box = _box(parent, QMessageBox.Icon.Question, text, detail)
    labels = {Reply.ACCEPT: accept, Reply.OTHER: other, Reply.BACK_OUT: back_out}
    buttons = {reply: box.addButton(label, reply.value) for reply, label in labels.items() if label}
    box.setDefaultButton(buttons[Reply.ACCEPT if accept else Reply.BACK_OUT])
    box.setEscapeButton(buttons[Reply.BACK_OUT])
    box.exec()
    box.deleteLater()
    return Reply(box.buttonRole(box.clickedButton() or buttons[Reply.BACK_OUT]))
