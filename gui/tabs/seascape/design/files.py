"""Taking locks, costs and designs in and out. An import gives None if the user backs out."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtGui import QStatusTipEvent
from PySide6.QtWidgets import QApplication, QWidget

from engine.base.text import listed
from engine.imports.seascape.design_plan import Role
from engine.models.seascape.inputs.seascape import Seascape
from engine.session import Session
from gui.tabs.seascape.design.files_export import DesignExportDialog
from gui.tabs.seascape.design.files_import import DesignImportDialog, file_for
from gui.widgets import messages


def import_locks(parent: QWidget, session: Session) -> Seascape | None:
    return _imported(parent, session, "locks")


def import_costs(parent: QWidget, session: Session) -> Seascape | None:
    return _imported(parent, session, "costs")


def import_solution(parent: QWidget, session: Session) -> Seascape | None:
    return _imported(parent, session, "solution")


def _imported(parent: QWidget, session: Session, role: Role) -> Seascape | None:
    if session.seascape.sites is None:
        messages.warn(parent, "There are no sites yet.", "Choose a place, or import one.")
        return None
    path = file_for(parent, role)
    return DesignImportDialog(parent, session.seascape, role, path).answer() if path else None


def export_design(
    parent: QWidget, session: Session, name: str, chosen: np.ndarray, columns: Mapping[str, np.ndarray]
) -> None:
    """`columns` are further values for each site, with names of at most 10 letters."""
    dialog = DesignExportDialog(parent, session.seascape, name, chosen, columns)
    if dialog.exec():
        names = listed([f"“{path.name}”" for path in dialog.written], 3)
        QApplication.sendEvent(parent, QStatusTipEvent(f"Saved {names}."))
    dialog.deleteLater()
