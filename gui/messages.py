"""Message boxes. Their text is always plain, since it can hold file names and users' words."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

Role = QMessageBox.ButtonRole


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str, detail: str) -> QMessageBox:
    box = QMessageBox(icon, "Holdfast", f"{text}\n\n{detail}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def warn(parent: QWidget, text: str, detail: str) -> None:
    box = _box(parent, QMessageBox.Icon.Warning, text, detail)
    box.exec()
    box.deleteLater()


def ask(parent: QWidget, text: str, detail: str, choices: Sequence[str]) -> Role:
    """`choices` names the buttons that accept, discard and back out ("" for none).

    Returns the role chosen.
    """
    box = _box(parent, QMessageBox.Icon.Question, text, detail)
    roles = (Role.AcceptRole, Role.DestructiveRole, Role.RejectRole)
    buttons = [box.addButton(name, role) for name, role in zip(choices, roles, strict=True) if name]
    back_out = buttons[-1]
    box.setDefaultButton(buttons[0] if choices[0] else back_out)
    box.setEscapeButton(back_out)
    box.exec()
    box.deleteLater()
    return box.buttonRole(box.clickedButton() or back_out)
