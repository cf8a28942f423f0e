"""A seeded user who presses whatever the window offers, in dialogs and during runs too."""

import random
import time

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLineEdit,
    QTabBar,
    QTableView,
    QToolButton,
    QWidget,
)

from dcflp_gui.runs.job import Job
from dcflp_gui.views.actions import COMMANDS
from dcflp_gui.views.widgets import reveal

LEFT = Qt.MouseButton.LeftButton
ENTRIES = ("1", "2", "3", "7.5", "40", "200", "0", "-1", "", "A", "Saw", "1e9")
# These leave the project or the program, or wait for the desktop.
LEFT_OUT = (
    "quit",
    "new",
    "open",
    "start_page",
    "generate",
    "manual",
    "first_layout",
    "colour_machines",
)
OFTEN = (
    "optimize",
    "undo",
    "undo",
    "redo",
    "stop",
    "search",
    "adopt_alternative",
    "goal",
    "keep_layout",
)
PATIENCE_SECONDS = 1.5


def wait(milliseconds):
    """Unlike `QTest.qWait`, it lets other threads run."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def in_sight(parent, kind):
    return [
        each
        for each in parent.findChildren(kind)
        if each.isVisible() and each.isEnabled() and not each.visibleRegion().isEmpty()
    ]


def _bare_area(widget):
    return 0 if in_sight(widget, QWidget) else widget.width() * widget.height()


class RandomWalk:
    """`trail` tells what has been done."""

    def __init__(self, window, seed):
        self.window, self.chance, self.trail = window, random.Random(), []
        self._seeds = random.Random(seed)
        self._waiting_since = None
        self._timer = QTimer(window, interval=10)
        self._timer.timeout.connect(lambda: QTimer.singleShot(0, window, self._answer))
        self._timer.start()

    def step(self):
        # How much luck a dialog uses up depends on the clock, and must not bear on later steps.
        self.chance.seed(self._seeds.random())
        moves = (self._act, self._act, self._fiddle, self._fiddle, self._drag, self._turn)
        self.chance.choice(moves)(self.window)
        wait(self.chance.choice((1, 1, 30)))
        while QApplication.activeModalWidget():
            wait(10)

    def finish(self):
        """Stop all runs, and let them hand in what they have."""
        while running := [job for job in self.window.findChildren(Job) if job.is_running]:
            for job in running:
                job.stop()
            wait(10)
        self._timer.stop()
        self.window.editing.finish_typing()

    def _answer(self):
        if popup := QApplication.activePopupWidget():
            popup.close()
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            self._waiting_since = None
        elif dialog.windowTitle() == "Please wait":
            self._waiting_since = self._waiting_since or time.monotonic()
            if time.monotonic() - self._waiting_since > PATIENCE_SECONDS:
                dialog.reject()
        elif isinstance(dialog, QDialog):
            luck = self.chance.random()
            if luck < 0.04:
                dialog.reject()
            elif luck < 0.16:
                QTest.keyClick(dialog, Qt.Key.Key_Return)
            elif luck < 0.5:
                self._fiddle(dialog)

    def _act(self, window):
        names = [name for name in (*COMMANDS, *OFTEN, *OFTEN) if name not in LEFT_OUT]
        actions = [window.commands[name] for name in names]
        action = self.chance.choice([each for each in actions if each.isEnabled()])
        self.trail.append(action.text())
        action.trigger()

    def _turn(self, window):
        """To another tab, with another selection."""
        bar = self.chance.choice(in_sight(window, QTabBar))
        if bar.isTabVisible(index := self.chance.randrange(bar.count())):
            self.trail.append(f"tab {bar.tabText(index)}")
            bar.setCurrentIndex(index)
        machines = range(len(window.document.project.machines))
        window.document.select(self.chance.sample(machines, min(len(machines), index % 3)))

    def _drag(self, window):
        reveal(window.drawing)
        canvas = max(in_sight(window.drawing, QWidget), key=_bare_area)
        chance = self.chance
        start, end = (
            QPoint(chance.randrange(canvas.width()), chance.randrange(canvas.height()))
            for _ in range(2)
        )
        if canvas is window.drawing.canvas and canvas.stage.order and chance.random() < 0.8:
            middle = chance.choice(canvas.stage.scene.middles.tolist())
            start = QPoint(round(middle.real), round(middle.imag))
        self.trail.append(f"drag {start.toTuple()} {end.toTuple()}")
        QTest.mousePress(canvas, LEFT, pos=start)
        QTest.mouseMove(canvas, (start + end) / 2)
        wait(1)
        QTest.mouseMove(canvas, end)
        QTest.mouseRelease(canvas, LEFT, pos=end)

    def _fiddle(self, parent):
        kinds = (QComboBox, QComboBox, QAbstractButton, QLineEdit, QTableView, QTableView)
        controls = [
            each
            for kind in kinds
            for each in in_sight(parent, kind)
            if not isinstance(each, QToolButton)
            and each.parent() is not self.window.solving.time_limit
        ]
        if not controls:
            return
        control, entry = self.chance.choice(controls), self.chance.choice(ENTRIES)
        name = control.accessibleName() or type(control).__name__
        if isinstance(control, QComboBox) and control.count():
            index = self.chance.randrange(control.count())
            if control.model().flags(control.model().index(index, 0)) & Qt.ItemFlag.ItemIsEnabled:
                self.trail.append(f"{name}: {control.itemText(index)}")
                control.setCurrentIndex(index)
                control.activated.emit(index)
        elif isinstance(control, QAbstractButton):
            self.trail.append(f"click {control.text()}")
            control.click()
        elif isinstance(control, QLineEdit):
            self.trail.append(f"{name} = {entry}")
            control.selectAll()
            QTest.keyClicks(control, entry)
            owner = control.parent() if isinstance(control.parent(), QAbstractSpinBox) else control
            owner.editingFinished.emit()
        elif isinstance(control, QTableView):
            self._fill_in(control, name, entry)

    def _fill_in(self, view, name, entry):
        model = view.model()
        if model.rowCount() and model.columnCount():
            row, column = map(self.chance.randrange, (model.rowCount(), model.columnCount()))
            self.trail.append(f"{name}[{row}, {column}] = {entry}")
            view.setFocus()
            view.setCurrentIndex(index := model.index(row, column))
            if model.flags(index) & Qt.ItemFlag.ItemIsEditable:
                model.setData(index, entry)
