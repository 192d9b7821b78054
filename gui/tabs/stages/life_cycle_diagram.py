"""The life cycle as a diagram: survival as solid arrows above the stages, offspring as dashed ones below."""

import math
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from engine.base.text import rounded
from engine.models.stages.inputs import Stages
from gui.widgets import theme
from gui.widgets.labels import localised

_MOST_ARROWS = 400  # more are slow to draw, and cannot be told apart
_MOST_LABELLED = 60  # with more, the rates would be written over each other


class Arrow(NamedTuple):
    """One rate of the life cycle, between stages counted from 0."""

    is_offspring: bool  # or else survival
    origin: int
    to: int
    rate: float


class Diagram(QWidget):
    """A row of boxes, one for each stage, joined by an arrow for each rate that is not zero."""

    def __init__(self) -> None:
        super().__init__()
        self._names: tuple[str, ...] = ()
        self.arrows: list[Arrow] = []
        self._em = self.fontMetrics().height()
        self.setMinimumHeight(8 * self._em)
        self.setAccessibleName("Life-cycle diagram")

    def show_stages(self, stages: Stages) -> None:
        self._names = stages.names
        self.arrows = [
            Arrow(matrix is stages.fecundity, origin, to, rate)
            for matrix in (stages.survival, stages.fecundity)
            for to, row in enumerate(matrix)
            for origin, rate in enumerate(row)
            if rate
        ]
        longest = max(map(self.fontMetrics().horizontalAdvance, stages.names))
        self.setMinimumWidth(round(len(stages.names) * (min(longest, 7 * self._em) + 2.8 * self._em)))
        if viewport := self.parentWidget():  # a hidden scroll area would keep the old width
            self.resize(max(viewport.width(), self.minimumWidth()), self.height())
        self.update()

    def _box(self, stage: int) -> QRectF:
        room = self.width() / len(self._names)
        width = min(room - 2.5 * self._em, 7.5 * self._em)
        return QRectF(
            room * (stage + 0.5) - width / 2, self.height() / 2 - 0.8 * self._em, width, 1.6 * self._em
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPointSizeF(0.9 * font.pointSizeF())
            painter.setFont(font)
            shown = sorted(self.arrows, key=lambda arrow: -arrow.rate)[:_MOST_ARROWS]
            labelled = len(shown) <= max(_MOST_LABELLED, 3 * len(self._names))
            for arrow in shown:
                self._paint_arrow(painter, arrow, localised(f"{rounded(arrow.rate):g}") if labelled else "")
            for stage, name in enumerate(self._names):
                box = self._box(stage)
                colour = theme.stage_colour(stage, len(self._names))
                painter.setPen(QPen(colour, 2))
                painter.setBrush(theme.background())
                painter.drawRoundedRect(box, 6, 6)
                painter.setPen(theme.colour("present"))
                text = painter.fontMetrics().elidedText(
                    name, Qt.TextElideMode.ElideMiddle, int(box.width()) - 4
                )
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            if len(shown) < len(self.arrows):
                painter.drawText(QPointF(4, self._em), f"Only the {_MOST_ARROWS} largest rates are drawn.")

    def _straight(self, arrow: Arrow) -> tuple[QPainterPath, QPointF]:
        """The path to the next stage, and the place of its label."""
        origin = self._box(arrow.origin)
        target = self._box(arrow.to)
        path = QPainterPath(QPointF(origin.right(), origin.center().y()))
        path.lineTo(target.left(), target.center().y())
        is_cramped = target.left() - origin.right() < 3 * self._em
        lift = 0.3 * self._em if is_cramped else 0
        return path, QPointF((origin.right() + target.left()) / 2, origin.top() - lift)

    def _curved(self, arrow: Arrow) -> tuple[QPainterPath, QPointF]:
        """A loop or an arc, under the stages for offspring and else over them, and the place of its label."""
        em = self._em
        origin = self._box(arrow.origin)
        side = 1 if arrow.is_offspring else -1
        y = origin.bottom() if arrow.is_offspring else origin.top()
        if arrow.origin == arrow.to:
            rise = 1.3 * side * em
            spread = 0.5 * em
            landing = -spread
            label_offset = QPointF(-spread, 1.5 * side * em)
        else:
            reach = abs(arrow.to - arrow.origin) / max(len(self._names) - 1, 1)
            rise = side * em * (1.2 + 1.7 * reach)
            spread = 0
            landing = 0.8 * em * (0.5 - reach)  # so that the heads of several arcs stand apart
            # Where it sets out, since many arcs end at the first stage.
            label_offset = QPointF(math.copysign(1.2, arrow.origin - arrow.to), 0.6 * side) * em
        start = QPointF(origin.center().x() + spread, y)
        end = QPointF(self._box(arrow.to).center().x() + landing, y)
        path = QPainterPath(start)
        path.cubicTo(start + QPointF(spread, rise), end + QPointF(-spread, rise), end)
        return path, start + label_offset

    def _paint_arrow(self, painter: QPainter, arrow: Arrow, label: str) -> None:
        grows_up = arrow.to == arrow.origin + 1 and not arrow.is_offspring
        path, label_at = self._straight(arrow) if grows_up else self._curved(arrow)
        colour = theme.colour("fourth" if arrow.is_offspring else "guide")
        painter.strokePath(
            path, QPen(colour, 1.4, Qt.PenStyle.DashLine if arrow.is_offspring else Qt.PenStyle.SolidLine)
        )
        _paint_head(
            painter,
            QLineF(path.pointAtPercent(path.percentAtLength(path.length() - 6)), path.pointAtPercent(1)),
            colour,
        )
        painter.setPen(colour)
        painter.drawText(
            QRectF(label_at.x() - 40, label_at.y() - 10, 80, 20), Qt.AlignmentFlag.AlignCenter, label
        )


def _paint_head(painter: QPainter, toward: QLineF, colour: QColor) -> None:
    angle = math.atan2(toward.dy(), toward.dx())
    tip = toward.p2()
    corners = [tip - QPointF(math.cos(angle + turn), math.sin(angle + turn)) * 8 for turn in (-0.45, 0.45)]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon([tip, *corners])
