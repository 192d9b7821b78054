"""Room for reserves' names: shortening them to fit, and widening their table and its pane."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QSplitter, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from engine.models.network.names import Group
from gui.tabs.network.lane_model import NAME, LaneModel
from gui.widgets.editable_table import EditableTable, Index

# Widths of the Name column, in lines of text. Under the least, the table scrolls sideways instead.
_LEAST_FOR_NAMES = 4.5
_AMPLE_FOR_NAMES = 14
# A long table is slow to measure, so that waits for a pause in a drag.
_MANY_ROWS = 200
_PAUSE_MS = 250
_LEAST_LEFT = 0.36  # the share of the width that the plots on the left always keep


def fitted(group: Group, metrics: QFontMetrics, room: int) -> str:
    """All its names if they fit in `room` pixels, and else the first, cut short, and how many more."""
    if metrics.horizontalAdvance(group.name) <= room or not group.names:
        return group.name
    first, *more = group.names
    if not more:
        return metrics.elidedText(first, Qt.TextElideMode.ElideRight, room)
    whole = f"{first} and {len(more)} more"
    if metrics.horizontalAdvance(whole) <= room:
        return whole
    ending = f" +{len(more)}"
    start = metrics.elidedText(first, Qt.TextElideMode.ElideRight, room - metrics.horizontalAdvance(ending))
    return start + ending if start else ""


class _NameDelegate(QStyledItemDelegate):
    def __init__(self, grid: "NamedGrid", model: LaneModel) -> None:
        super().__init__(grid)
        self._grid = grid
        self._model = model

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        group = self._model.groups[index.row()]
        if group.names and not self._model.is_draft(index.row(), NAME):
            room = self._grid.columnWidth(index.column()) - self._grid.padding
            option.text = fitted(group, self._grid.fontMetrics(), room)


class NamedGrid(EditableTable):
    """Measures the columns of numbers, and gives the rest of its width to the names."""

    measured = Signal()

    def __init__(self, model: LaneModel, on_key: Callable[[QKeyEvent], bool]) -> None:
        super().__init__(model, on_key)
        self._model = model
        self._needed: dict[int, int] = {}  # pixels, by column, for all but the names
        self.setItemDelegateForColumn(model.columns.index(NAME), _NameDelegate(self, model))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setHorizontalScrollMode(EditableTable.ScrollMode.ScrollPerPixel)
        self._measuring = QTimer(self, singleShot=True)
        self._measuring.timeout.connect(self._measure)
        for signal in (model.dataChanged, model.modelReset, model.layoutChanged):
            signal.connect(self._measure_soon)
        self._measure()

    @property
    def padding(self) -> int:
        """The pixels of a cell that its text cannot use: the style's margins and the grid line."""
        return 2 * (self.style().pixelMetric(QStyle.PixelMetric.PM_FocusFrameHMargin) + 1) + 3

    def shortfall(self) -> int:
        """How many more pixels it would take to show the names well."""
        metrics = self.fontMetrics()
        names = [group.short_name for group in self._model.groups if group.names]
        longest = max(map(metrics.horizontalAdvance, names), default=0)
        em = metrics.height()
        wanted = min(max(longest + self.padding, round(_LEAST_FOR_NAMES * em)), _AMPLE_FOR_NAMES * em)
        return max(wanted + sum(self._needed.values()) - self.viewport().width(), 0)

    def _measure_soon(self) -> None:
        self._measuring.start(_PAUSE_MS if self._model.rowCount() > _MANY_ROWS else 0)

    def _measure(self) -> None:
        model = self._model
        metrics = self.fontMetrics()
        for index, column in enumerate(model.columns):
            if column is not NAME:
                texts = {model.text(row, column) for row in range(model.rowCount())}
                widest = max(map(metrics.horizontalAdvance, texts | {*column.heading.splitlines()}))
                self._needed[index] = widest + self.padding
        self._share_width()
        self.measured.emit()

    def _share_width(self) -> None:
        em = self.fontMetrics().height()
        left = self.viewport().width() - sum(self._needed.values())
        spare = max(left - 2 * _AMPLE_FOR_NAMES * em, 0) // len(self._needed)
        for index, width in self._needed.items():
            self.setColumnWidth(index, width + spare)
        names = max(left - spare * len(self._needed), round(_LEAST_FOR_NAMES * em))
        self.setColumnWidth(self._model.columns.index(NAME), names)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._measure_soon()


class RoomForNames(QObject):
    """Moves the splitter for the table, until the user moves it themselves."""

    def __init__(self, splitter: QSplitter, grid: NamedGrid) -> None:
        """The grid is in the right one of the splitter's two panes."""
        super().__init__(splitter)
        self._splitter = splitter
        self._grid = grid
        self._before: list[int] | None = None  # the sizes to go back to
        self._set_by_user = False
        self._soon = QTimer(self, singleShot=True, interval=0)  # once the layout has settled
        self._soon.timeout.connect(self._arrange)
        grid.installEventFilter(self)
        grid.measured.connect(self._arrange_soon)
        splitter.splitterMoved.connect(self._leave_to_user)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.Hide):
            self._arrange_soon()
        return False

    def _arrange_soon(self) -> None:
        self._soon.start()

    def _leave_to_user(self) -> None:
        self._set_by_user = True

    def _arrange(self) -> None:
        sizes = self._splitter.sizes()
        left, right = sizes
        if self._set_by_user or not (left and right):
            return
        if self._grid.isVisible():
            # It only ever widens, so that the plots do not jump to and fro during edits.
            more = min(self._grid.shortfall(), left - round(_LEAST_LEFT * (left + right)))
            if more > 0:
                self._before = self._before or sizes
                self._splitter.setSizes([left - more, right + more])
        elif self._before:
            self._splitter.setSizes(self._before)
            self._before = None
