"""A small field on the canvas that asks for one value, and refuses a bad one in place."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.widgets import column
from solvers import InputError

WIDTH = 260


class Prompt(QFrame):
    """Enter accepts and Esc cancels. Leaving the field accepts what was typed, if it is valid."""

    def __init__(self, canvas: QWidget) -> None:
        super().__init__(canvas)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setObjectName("strip")
        self.setAutoFillBackground(True)
        self.setFixedWidth(WIDTH)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._canvas = canvas
        self._accept: Callable[[str], None] | None = None
        self._near = 0j
        self.question = Label()
        self.field = QLineEdit()
        self.refusal = Label(tone="warning")
        self.setLayout(column(self.question, self.field, self.refusal, margin=9))
        self.field.installEventFilter(self)
        self.hide()

    def ask(self, question: str, text: str, near: complex, accept: Callable[[str], None]) -> None:
        """Ask beside the pixel `near`. `accept` takes the text, and may raise `InputError`."""
        self._accept, self._near = accept, near
        self.question.setText(question)
        self.field.setAccessibleName(self.question.text())
        self.field.setText(text)
        self.field.selectAll()
        self.refusal.hide()
        self._place()
        self.show()
        self.field.setFocus()

    def dismiss(self) -> None:
        self._accept = None
        if self.field.hasFocus():
            self._canvas.setFocus()
        self.hide()

    def leave(self) -> None:
        if self.field.isModified():
            self._submit()
        self.dismiss()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent) and event.lostFocus():
            passing = (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason)
            if event.reason() not in passing and self._accept is not None:
                self.leave()
        elif isinstance(event, QKeyEvent):
            accepts = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            if accepts or event.key() == Qt.Key.Key_Escape:
                event.accept()  # Also as a ShortcutOverride, which keeps the key from the menus.
                if event.type() == QEvent.Type.KeyPress:
                    self._submit() if accepts else self.dismiss()
                return True
        return False

    def _submit(self) -> None:
        if self._accept is None:
            return
        try:
            self._accept(self.field.text())
        except InputError as error:
            self.refusal.say(sentence(str(error)))
            self._place()
        else:
            self.dismiss()

    def _place(self) -> None:
        self.resize(WIDTH, self.heightForWidth(WIDTH))
        room = self._canvas.size() - self.size()
        left, top = round(self._near.real) - WIDTH // 2, round(self._near.imag) + 16
        self.move(max(min(left, room.width()), 0), max(min(top, room.height()), 0))
