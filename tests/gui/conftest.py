import gc
import re
import sys
import threading

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QFont, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QListView, QMessageBox

from gui.shell.window import Window
from gui.widgets.pane import Pane

PATIENCE = 60_000  # ms; a limit on hanging, not a measure of speed


class User:
    """Works a real window by mouse and keyboard."""

    def __init__(self, qtbot, window=None):
        self.qtbot, self.window = qtbot, window or Window()
        self.document = self.window.document
        self.window.showNormal()
        self.window.resize(1366, 740)
        self.window.activateWindow()
        qtbot.waitUntil(self.window.isActiveWindow)

    @property
    def panel(self):
        return self.window.panel

    def tab(self, section):
        bar = self.window.workspace.tabBar()
        place = bar.tabRect(
            next(i for i in range(bar.count()) if section in self.window.workspace.widget(i).sections)
        ).center()
        self.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=place)
        return self.settle()

    def settle(self):
        self.qtbot.waitUntil(lambda: not self.window.runner.running, timeout=PATIENCE)
        return self.panel.answer.result

    def row(self, name):
        return next(
            row for form in self.panel.forms for key, row in form.rows.items() if key.endswith(f".{name}")
        )

    def type(self, name, text, enter=True):
        self.type_in(self.row(name).editor, text, enter)

    def type_in(self, editor, text, enter=True):
        editor.setFocus()
        editor.selectAll()
        self.qtbot.keyClick(editor, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(editor, text)
        if enter:
            self.qtbot.keyClick(editor, Qt.Key.Key_Return)

    def type_in_cell(self, table, row, column, text):
        place = table.visualRect(table.model().index(row, column)).center()
        for action in (self.qtbot.mouseClick, self.qtbot.mouseDClick):
            action(table.viewport(), Qt.MouseButton.LeftButton, pos=place)
        editor = QApplication.focusWidget()
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Qt.Key.Key_Return)
        self.qtbot.wait(20)

    def choose(self, name, label):
        box = self.row(name).editor
        while (gap := box.findText(label) - box.currentIndex()) != 0:
            self.qtbot.keyClick(box, Qt.Key.Key_Down if gap > 0 else Qt.Key.Key_Up)

    def select(self, box, label):
        """From a drop-down list."""
        self.click(box)
        view, index = box.view(), box.model().index(box.findText(label), 0)
        assert index.isValid(), label
        view.setCurrentIndex(index)
        self.qtbot.keyClick(view, Qt.Key.Key_Return)

    def pick(self, button, pattern):
        """From the menu that a button opens."""
        self.click(button)
        menu = QApplication.activePopupWidget()
        action = next(one for one in menu.actions() if re.search(pattern, one.text().replace("&", "")))
        self.qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())

    def menu(self, *path):
        """Choose from the menu bar, by the start of each label."""
        holder = self.window.menuBar()
        for label in path:
            action = next(one for one in holder.actions() if one.text().replace("&", "").startswith(label))
            holder = action.menu()
            if holder:
                holder.aboutToShow.emit()
        action.trigger()

    def tick(self, listing, row):
        self.qtbot.wait(20)
        box = listing.visualItemRect(listing.item(row))
        place = QPoint(box.left() + 10, box.center().y())
        self.qtbot.mouseClick(listing.viewport(), Qt.MouseButton.LeftButton, pos=place)

    def press(self, keys):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        combination = QKeySequence(keys)[0]
        target = QApplication.focusWidget() or self.window
        self.qtbot.keyClick(target, combination.key(), combination.keyboardModifiers())

    def click(self, widget):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def view(self, name):
        plot = self.panel.views.pages[name]
        for pane in self.panel.views.findChildren(Pane):  # outer ones come first
            for index in range(pane.count()):
                if pane.widget(index) is plot or pane.widget(index).isAncestorOf(plot):
                    place = pane.tabBar().tabRect(index).center()
                    self.qtbot.mouseClick(pane.tabBar(), Qt.MouseButton.LeftButton, pos=place)
        self.settle()
        self.qtbot.wait(30)  # for the axes to take their size
        return plot

    def mouse(self, action, plot, x, y):
        """`action` is Move, Press or Release, at a place in the plot's coordinates."""
        canvas = plot.canvas
        place = canvas.mapFromScene(canvas.box.mapViewToScene(QPointF(x, y)))
        self.qtbot.wait(25)  # pyqtgraph drops moves that come faster
        if action == "Move":
            QTest.mouseMove(self.window.windowHandle(), canvas.viewport().mapTo(self.window, place))
        else:
            send = getattr(QTest, f"mouse{action}")
            send(
                self.window.windowHandle(),
                Qt.MouseButton.LeftButton,
                pos=canvas.viewport().mapTo(self.window, place),
            )

    def answering(self, action, *replies):
        """Do something, and answer its dialogs in turn, by button or path. Returns their texts."""
        pending, seen, timer = list(replies), [], QTimer(interval=10)

        def reply():
            dialog = QApplication.activeModalWidget()
            if not isinstance(dialog, QFileDialog | QMessageBox):
                return
            if isinstance(dialog, QFileDialog):
                seen.append(dialog.windowTitle())
                if pending and pending[0] != "Cancel":
                    for listing in dialog.findChildren(QListView):
                        listing.clearSelection()  # as typing a name does
                    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(pending.pop(0)))
                    dialog.accept()
                    return
            else:
                seen.append(dialog.text())
                buttons = {button.text().replace("&", ""): button for button in dialog.buttons()}
                if pending and pending[0] in buttons:
                    buttons[pending.pop(0)].click()
                    return
            del pending[:1]
            dialog.reject()

        timer.timeout.connect(reply)
        timer.start()
        action()
        self.qtbot.waitUntil(lambda: not pending)
        timer.stop()
        if (
            self.window.isVisible() and not QApplication.activeModalWidget()
        ):  # with no window manager, the focus does not come back by itself
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)
        assert len(seen) == len(replies), seen
        return seen

    def abandon(self):
        self.window.runner.close()
        self.window.close()
        self.window.runner.wait()
        self.window.deleteLater()


@pytest.fixture
def launch(qtbot):
    """Opens windows. A test fails if one meets an unexpected error or leaves a thread behind."""
    users, threads = [], set(threading.enumerate())
    gc.disable()  # as in the app: never on a worker thread

    def open_window(window=None):
        users.append(User(qtbot, window))
        return users[-1]

    yield open_window
    errors = [
        user.window.error_dialog.details.toPlainText()
        for user in users
        if user.window.error_dialog.isVisible()
    ]
    for user in users:
        user.abandon()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    gc.collect()
    assert errors == []
    assert set(threading.enumerate()) <= threads


@pytest.fixture
def user(launch):
    found = launch()
    found.settle()
    return found


@pytest.fixture
def usual_font(qapp):
    """For tests that need two panes to fit. Offscreen on Windows, Qt takes whichever font comes first."""
    before = qapp.font()
    if sys.platform == "win32":
        qapp.setFont(QFont(["Segoe UI", "Arial", "Liberation Sans"], 9))
    yield
    qapp.setFont(before)
