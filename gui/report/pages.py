"""A report as a file: one HTML page, or the pages of a PDF."""

import base64
from collections.abc import Iterator
from functools import partial
from html import escape
from typing import NamedTuple

from PySide6.QtCore import QLocale, QPointF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFontDatabase,
    QImage,
    QPageSize,
    QPainter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)

from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.plots import Facets, Plot
from engine.report import markup
from engine.report.contents import Report
from engine.report.decimal_mark import with_mark
from gui.views.export.figure import Figure, paper_font
from gui.views.export.formats import SCREEN_DPI, pdf_pages, svg
from gui.widgets.labels import localised

# Margins, in screen pixels.
_SIDE = 70
_TOP = 64
_BOTTOM = 76
_SHORT_TABLE = 20  # rows: a longer one may run over a page break
_NEAR_THE_TOP = 60  # what starts this high on a page gains nothing from a new one
_NEW_PAGE = QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
_AFTER_A_HEADING = 75  # the least room for what it heads


class _Scaled(NamedTuple):
    figure: Figure
    scale: float


def report_file(report: Report, suffix: str) -> bytes:
    if not QFontDatabase.families():
        raise InputError("This computer has no fonts. Install one, such as DejaVu Sans.")
    report = with_mark(report, QLocale().decimalPoint())
    if suffix.lower() == ".pdf":
        return _pdf(report)
    return markup.page(report, partial(_html_figure, names=report.names)).encode()


def _html_figure(drawing: Plot | Facets | Map, number: int, names: tuple[str, ...]) -> str:
    figure = Figure(drawing, f"Figure {number}. ", with_caption=False, names=names)
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg(figure)).decode()}"
    return (
        f"<figure><img alt='{escape(figure.title)}' src='{source}'>"
        f"<figcaption class='aside'>{escape(localised(drawing.caption, names))}</figcaption></figure>"
    )


def _pdf(report: Report) -> bytes:
    letter = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    paper = QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    room = QSizeF(paper.sizePixels(SCREEN_DPI)) - QSizeF(2 * _SIDE, _TOP + _BOTTOM)
    figures: dict[str, _Scaled] = {}

    def gap_for(drawing: Plot | Facets | Map, number: int) -> str:
        """Qt's layout takes only bitmaps, so it leaves a gap that the figure is painted into."""
        figure = Figure(drawing, f"Figure {number}. ", names=report.names)
        scale = min((room.width() - 2) / figure.size.width(), (room.height() - 90) / figure.size.height())
        name = f"figure{number}"
        figures[name] = _Scaled(figure, scale)
        size = figure.size * scale
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), clear)
        return f"<p><img src='{name}' width='{size.width():.0f}' height='{size.height():.0f}'></p>"

    document = QTextDocument()
    clear = QImage(1, 1, QImage.Format.Format_RGB32)
    clear.fill("white")
    document.setDefaultFont(paper_font(13))
    document.setUseDesignMetrics(True)
    document.setDocumentMargin(0)
    document.setIndentWidth(20)
    document.setDefaultStyleSheet(markup.STYLE)
    document.setHtml(f"<body>{markup.body(report, gap_for)}</body>")
    document.setPageSize(room)
    _mend_page_breaks(document)
    gaps = [(_top(block), figures[name]) for block in _blocks(document) if (name := _image(block))]

    content = bytearray()
    with pdf_pages(content, report.title, paper) as (writer, painter):
        for page in range(document.pageCount()):
            if page:
                writer.newPage()
            _paint_page(painter, document, page, gaps)
            painter.setFont(paper_font(10))
            painter.setPen(QColor("#5f6870"))
            foot = QRectF(_SIDE, _TOP + room.height() + 24, room.width(), 16)
            title = painter.fontMetrics().elidedText(report.title, Qt.TextElideMode.ElideRight, 480)
            painter.drawText(foot, Qt.AlignmentFlag.AlignLeft, title)
            painter.drawText(foot, Qt.AlignmentFlag.AlignRight, f"Page {page + 1} of {document.pageCount()}")
    return bytes(content)


def _paint_page(
    painter: QPainter, document: QTextDocument, page: int, gaps: list[tuple[float, _Scaled]]
) -> None:
    shown = QRectF(QPointF(0, page * document.pageSize().height()), document.pageSize())
    context = QAbstractTextDocumentLayout.PaintContext()
    context.clip = shown
    painter.save()
    painter.translate(_SIDE, _TOP - shown.top())
    painter.setClipRect(shown.adjusted(-8, 0, 8, 0))
    document.documentLayout().draw(painter, context)
    for top, (figure, scale) in gaps:
        if shown.top() <= top + 1 < shown.bottom():
            painter.save()
            painter.translate(0, top)
            painter.scale(scale, scale)
            figure.paint(painter)
            painter.restore()
    painter.restore()


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _image(block: QTextBlock) -> str:
    """The name of the picture that this block holds, or "" if it holds text."""
    return "" if block.text() != "\ufffc" else QTextCursor(block).charFormat().toImageFormat().name()


def _table_of(block: QTextBlock) -> QTextTable | None:
    return QTextCursor(block).currentTable()


def _caption_of(table: QTextTable) -> QTextBlock:
    after = table.document().findBlock(table.lastPosition() + 1)  # Qt may put an empty block there
    return after if after.text() or not after.next().isValid() else after.next()


def _bottom(block: QTextBlock) -> float:
    return _top(block) + block.layout().boundingRect().height()


def _top(block: QTextBlock) -> float:
    block.document().pageCount()  # finishes the layout: asking for a line before then crashes Qt
    if not block.layout().lineCount():
        return block.document().documentLayout().blockBoundingRect(block).top()
    return block.document().documentLayout().blockBoundingRect(block).top() + block.layout().lineAt(0).y()


def _mend_page_breaks(document: QTextDocument) -> None:
    """A short table stays on one page with its caption, and a heading goes with what it heads."""
    height = document.pageSize().height()

    def short_table(block: QTextBlock) -> QTextTable | None:
        table = _table_of(block)
        return table if table and table.rows() <= _SHORT_TABLE else None

    def is_cut(top: float, bottom: float) -> bool:
        return bottom // height > top // height and top % height > _NEAR_THE_TOP

    def end_of(table: QTextTable) -> float:
        if table.rows() == 1:  # the box of an answer, which has no caption
            return document.documentLayout().frameBoundingRect(table).bottom()
        return _bottom(_caption_of(table))

    def start_a_page(block: QTextBlock) -> None:
        style = block.blockFormat()
        style.setPageBreakPolicy(_NEW_PAGE)
        QTextCursor(block).setBlockFormat(style)

    tables = [frame for frame in document.rootFrame().childFrames() if isinstance(frame, QTextTable)]
    captions = {_caption_of(table).blockNumber() for table in tables if table.rows() > 1}
    for block in list(_blocks(document)):
        if level := block.blockFormat().headingLevel():
            following = block.next().next() if level == 2 else block.next()  # past a chapter's question
            if table := short_table(following):
                end = end_of(table)
            elif not following.isValid():
                end = 0
            elif _image(following):
                end = _top(following)
            else:
                end = _top(following) + _AFTER_A_HEADING
            if is_cut(_top(block), end):
                start_a_page(block)
        elif block.blockNumber() in captions and is_cut(_top(block), _bottom(block)):
            start_a_page(block)  # after a long table, or the page's edge could cut through a line
        elif (table := short_table(block)) and is_cut(_top(block), end_of(table)):
            frame = table.format()
            frame.setPageBreakPolicy(_NEW_PAGE)
            table.setFormat(frame)
