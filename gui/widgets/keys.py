"""What keys mean on a plot, a strip or a table."""

from PySide6.QtCore import Qt

# The step that each arrow takes.
ACROSS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
DOWN: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
ZOOM_IN = (Qt.Key.Key_Plus, Qt.Key.Key_Equal)  # + needs Shift on many keyboards
ZOOM_OUT = (Qt.Key.Key_Minus,)
DELETE = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)  # a Mac's delete key is the second
