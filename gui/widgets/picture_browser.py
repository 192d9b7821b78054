"""A page of Markdown whose pictures fit its width."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QResizeEvent, QTextCursor, QTextDocument, QTextImageFormat
from PySide6.QtWidgets import QTextBrowser

_PICTURE = "\ufffc"  # the character that stands for one in a document


class PictureBrowser(QTextBrowser):
    """`read` gives a picture's file, by the name that the page has for it."""

    def __init__(self, read: Callable[[str], bytes]) -> None:
        super().__init__()
        self._read = read
        # A bar that came and went with the pictures' height would change their width, without end.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def show_markdown(self, text: str) -> None:
        self.setMarkdown(text)
        self._fit_pictures()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def pictures(self) -> Iterator[tuple[QTextCursor, QTextImageFormat]]:
        """A cursor that selects each picture on the page."""
        cursor = QTextCursor(self.document())
        while not (cursor := self.document().find(_PICTURE, cursor)).isNull():
            yield cursor, cursor.charFormat().toImageFormat()

    def _fit_pictures(self) -> None:
        document = self.document()
        room = max(self.viewport().width() - 2 * document.documentMargin(), 1)
        for cursor, form in self.pictures():
            image = QImage.fromData(self._read(form.name()))
            width = min(image.width(), room)
            form.setWidth(width)
            form.setHeight(image.height() * width / image.width())
            # Left to the document, the scaling would drop pixels, and with them parts of letters.
            pixels = round(width * self.devicePixelRatioF())
            scaled = image.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(form.name()), scaled)
            cursor.setCharFormat(form)
