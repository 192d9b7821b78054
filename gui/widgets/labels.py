"""Labels that never read their text as markup."""

import html
from collections.abc import Iterable

from PySide6.QtCore import QEvent, QLocale, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from engine.base.text import exact, with_decimal_mark
from gui.widgets import theme


def tooltip(*paragraphs: str) -> str:
    """Qt wraps only rich-text tooltips, so these are escaped and wrapped in markup."""
    return "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs if text)


def localised(text: str, names: Iterable[str] = ()) -> str:
    """The engine's words with the user's decimal mark. Users' names, given or in quotes, stay as they are."""
    return with_decimal_mark(text, QLocale().decimalPoint(), names)


def as_typed(value: float) -> str:
    """A number with all its digits and the user's decimal mark, for an editor."""
    return exact(value).replace(".", QLocale().decimalPoint())


def floating_label(canvas: QWidget | None = None) -> QLabel:
    """A label to lay over a canvas. It starts hidden, and lets the mouse through."""
    label = QLabel(canvas, textFormat=Qt.TextFormat.PlainText, margin=4)
    label.setAutoFillBackground(True)
    label.setBackgroundRole(QPalette.ColorRole.Window)
    label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    label.hide()
    return label


class Text(QLabel):
    """Wrapping plain text, optionally in one of the theme's colours."""

    def __init__(self, text: str = "", tone: str = "", scale: float = 1.0, bold: bool = False) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._tone = tone
        self._scale = scale
        self._bold = bold
        self.follow_font()
        self.set_tone(tone)

    def say(self, text: str, tone: str = "") -> None:
        self.setText(text)
        self.set_tone(tone)

    def show_if_any(self, text: str) -> None:
        """Show this text, or take no room if it is empty."""
        self.setText(text)
        self.setVisible(bool(text))

    def keep_two_lines(self) -> None:
        """So that its neighbours do not jump as the text changes."""
        self.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)

    def follow_font(self) -> None:
        font = QApplication.font()
        font.setPointSizeF(font.pointSizeF() * self._scale)
        font.setBold(self._bold)
        self.setFont(font)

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
