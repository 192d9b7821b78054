"""The Export button and menu of any plot or table."""

from functools import partial

from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtGui import QStatusTipEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QMenu, QToolButton, QWidget

from engine.base.charts import Map
from engine.base.plots import Drawing, Facets, Plot, Table
from engine.tables.write import as_text, cells_of
from gui.views.export.figure import Figure
from gui.views.export.formats import FORMATS, as_file, picture
from gui.widgets import file_dialogs, messages
from gui.widgets.layouts import hbox
from gui.widgets.result_view import ResultView


class ExportButton(QToolButton):
    """A right click anywhere on the view opens the same menu."""

    def __init__(self, view: ResultView) -> None:
        super().__init__()
        self._view = view
        self.setText("Export ▾")
        self.setAccessibleName("Export")
        self.setToolTip("Copy or save this, or its numbers")
        self.clicked.connect(lambda: self._open(self.mapToGlobal(self.rect().bottomLeft())))
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._open_in_view)

    def beside(self, caption: QWidget) -> QHBoxLayout:
        row = hbox((caption, 1))
        row.addWidget(self, 0, Qt.AlignmentFlag.AlignBottom)
        return row

    def _open_in_view(self, at: QPoint) -> None:
        self._open(self._view.mapToGlobal(at))

    def _open(self, at: QPoint) -> None:
        view = self._view
        menu = QMenu(self._view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if view.result is None or view.stale or view.unfinished:
            menu.addAction(view.stale or "Still computing. Try again when it is done.").setEnabled(False)
        else:
            drawing = view.drawing()
            if not isinstance(drawing, Table):
                menu.addAction("Copy &Picture", partial(self._copy_picture, drawing))
            menu.addAction("Copy &Numbers", partial(self._copy_numbers, drawing))
            menu.addSeparator()
            for suffix, kind in FORMATS.items():
                if kind.suits(drawing):
                    menu.addAction(f"Save {kind.label}…", partial(self._save, drawing, suffix))
        menu.popup(at)

    def _copy_picture(self, drawing: Plot | Facets | Map) -> None:
        QApplication.clipboard().setImage(picture(Figure(drawing)))
        QApplication.sendEvent(self._view, QStatusTipEvent("Copied."))

    def _copy_numbers(self, drawing: Drawing) -> None:
        QApplication.clipboard().setText(as_text(cells_of(drawing), "\t", QLocale().decimalPoint()))
        QApplication.sendEvent(self._view, QStatusTipEvent("Copied."))

    def _save(self, drawing: Drawing, suffix: str) -> None:
        if path := file_dialogs.file_to_save(self._view, "Export", drawing.title, suffix, suffix[1:].upper()):
            messages.save_and_say(self._view, path, partial(as_file, drawing, suffix))
