"""Labels that never read their text as markup."""

import html

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel

from gui import theme


def tooltip(*paragraphs: str) -> str:
    """Qt wraps only rich-text tooltips, so these are escaped and wrapped in markup."""
    return "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs if text)


class Text(QLabel):
    """Wrapping plain text, optionally in one of the theme's colours."""

    def __init__(self, text: str = "", tone: str = "", scale: float = 1.0, bold: bool = False) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._tone = tone
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setBold(bold)
        self.setFont(font)
        self.set_tone(tone)

    def set_tone(self, tone: str) -> None:
        self._tone = tone
        palette = QPalette()
        if tone:
            for role in (QPalette.ColorRole.WindowText, QPalette.ColorRole.Text):
                palette.setColor(role, theme.colour(tone))
        self.setPalette(palette)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._tone:
            self.set_tone(self._tone)
        super().changeEvent(event)
