"""A dialog of fields that stays open, and says why, until what was entered can be used."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.widgets import column, form, reword
from solvers import InputError

Button = QDialogButtonBox.StandardButton


class FormDialog(QDialog):
    """`commit` is called on OK, and refuses by raising `InputError`."""

    def __init__(
        self, parent: QWidget, title: str, commit: Callable[[], object], introduction: str = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self._commit = commit
        self.form = form()
        self.introduction, self.refusal = Label(), Label(tone="warning")
        buttons = self._buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        parts = self.introduction, self.form, self.refusal, None, buttons
        self.setLayout(column(*parts, margin=11, spacing=10))
        self.introduction.say(introduction)
        self.refusal.say("")

    def ask(self) -> bool:
        self.resize(self.minimumWidth(), self._needed_height(self.minimumWidth()))
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted

    def showEvent(self, event: QShowEvent) -> None:
        """Typing goes to the first field, unless the dialog has chosen another."""
        fields = [each for each in self.findChildren(QWidget) if self._is_field(each)]
        if fields and self.focusWidget() is None:
            fields[0].setFocus(Qt.FocusReason.TabFocusReason)
        reword(self)
        super().showEvent(event)

    def accept(self) -> None:
        try:
            self._commit()
        except InputError as error:
            self.refusal.say(sentence(str(error)))
            self.resize(self.width(), max(self.height(), self._needed_height(self.width())))
        else:
            super().accept()

    def _is_field(self, widget: QWidget) -> bool:
        takes_focus = bool(widget.focusPolicy() & Qt.FocusPolicy.TabFocus) and widget.isEnabled()
        return takes_focus and widget.isVisibleTo(self) and not self._buttons.isAncestorOf(widget)

    def _needed_height(self, width: int) -> int:
        return self.heightForWidth(width) if self.hasHeightForWidth() else self.sizeHint().height()
