import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.files.project_file import read_project
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.view import DrawingView
from dcflp_gui.views.widgets import column
from tests.plants import GEARBOX_FOR_TRAVEL

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class User:
    """Works the real widget with mouse and keyboard. Machines are named as on the screen."""

    def __init__(self, view):
        self.view, self.canvas, self.document = view, view.canvas, view.document
        self.actions, self.refusals = view.canvas.commands, []
        self.actions.refused.connect(self.refusals.append)

    @property
    def project(self):
        return self.document.project

    @property
    def scene(self):
        return self.canvas.scene

    @property
    def steps(self):
        return self.document.undo_stack.count()

    def index(self, name):
        return self.project.names.index(name)

    def names(self, machines=None):
        return [
            self.project.names[each]
            for each in (self.project.order if machines is None else machines)
        ]

    def selected(self):
        return self.names(self.document.selection)

    def note(self):
        while getattr(self.canvas.gesture, "is_working", False):
            QTest.qWait(1)
        return [text for text, _ in self.canvas.gesture.note()]

    def pixel(self, point):
        return QPoint(round(point.real), round(point.imag))

    def at(self, name, along=0.0, outwards=0.5):
        """`along` is -1 and 1 at the machine's edges; `outwards` is 0 and 1 at its sides."""
        scene, machine = self.canvas.stage.scene, self.index(name)
        share = scene.spans.centres[machine] + along * scene.spans.halves[machine]
        return self.pixel(scene.track.point(share, outwards * scene.frame.depth))

    def click(self, name, modifiers=PLAIN):
        QTest.mouseClick(self.canvas, LEFT, modifiers, self.at(name))

    def select(self, first, *others):
        self.click(first)
        for name in others:
            self.click(name, Qt.KeyboardModifier.ControlModifier)

    def double_click(self, point):
        QTest.mouseClick(self.canvas, LEFT, PLAIN, point)
        QTest.mouseDClick(self.canvas, LEFT, PLAIN, point)
        QTest.mouseRelease(self.canvas, LEFT, PLAIN, point)

    def hold_and_move(self, start, end, modifiers=PLAIN, button=LEFT):
        QTest.mousePress(self.canvas, button, modifiers, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(self.canvas, point)
            self.canvas.repaint()

    def release(self, point, button=LEFT):
        QTest.mouseRelease(self.canvas, button, PLAIN, point)
        self.canvas.repaint()

    def drag(self, start, end, modifiers=PLAIN, button=LEFT):
        self.hold_and_move(start, end, modifiers, button)
        self.release(end, button)

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            target = self.canvas.prompt.field if self.canvas.prompt.isVisible() else self.canvas
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
            self.canvas.repaint()

    def answer(self, text):
        assert self.canvas.prompt.isVisible()
        self.canvas.prompt.field.selectAll()
        QTest.keyClicks(self.canvas.prompt.field, text)
        self.press("Return")


@pytest.fixture
def user(qtbot):
    """At the gearbox cell as listed: Receiving, Saw, Lathe, Mill, Gear hobber, Furnace, ..."""
    host = QWidget()
    qtbot.addWidget(host)
    view = DrawingView(Document(read_project(GEARBOX_FOR_TRAVEL), host), Actions(host))
    host.setLayout(column(view))
    host.resize(820, 640)
    with qtbot.waitActive(host):
        host.show()
    view.setFocus()
    yield User(view)
