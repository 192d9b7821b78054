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
    """`choices` names the buttons that accept, discard and back out. Returns the role of the one chosen."""
    box = _box(parent, QMessageBox.Icon.Question, text, detail)
    roles = (Role.AcceptRole, Role.DestructiveRole, Role.RejectRole)
    accept, _, back_out = (box.addButton(name, role) for name, role in zip(choices, roles, strict=True))
    box.setDefaultButton(accept)
    box.setEscapeButton(back_out)
    box.exec()
    box.deleteLater()
    return box.buttonRole(box.clickedButton() or back_out)
