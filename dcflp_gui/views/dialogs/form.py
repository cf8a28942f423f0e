"""A dialog of fields that stays open, and says why, until what was entered can be used."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.views.labels import Label, sentence
from solvers import InputError

Button = QDialogButtonBox.StandardButton

NAME_LETTERS = 14


class FormDialog(QDialog):
    """`commit` is called on OK, and refuses by raising `InputError`."""

    def __init__(
        self, parent: QWidget, title: str, commit: Callable[[], object], introduction: str = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self._commit = commit
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.introduction, self.refusal = Label(), Label(tone="warning")
        buttons = self._buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(self.introduction)
        column.addLayout(self.form)
        column.addWidget(self.refusal)
        column.addStretch()
        column.addWidget(buttons)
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


class NumberField(QLineEdit):
    """`what` names the number in a refusal. Left alone, `value` keeps digits that do not show."""

    def __init__(self, what: str, value: float | None = None) -> None:
        super().__init__(write_number(value))
        self._what, self._given = what, value
        self.setAccessibleName(what)

    def value(self) -> float:
        if self._given is not None and self.text() == write_number(self._given):
            return self._given
        try:
            return read_number(self.text())
        except InputError as error:
            raise InputError(f"{self._what}: {error}") from None

    def optional_value(self) -> float | None:
        return self.value() if self.text().strip() else None


class MachineField(QComboBox):
    """A choice of machine that stays narrow however long the names are."""

    def __init__(self) -> None:
        super().__init__()
        self._names: list[str] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(NAME_LETTERS)
        # Without this, a long list opens as a menu of the screen's whole height.
        self.setStyleSheet("combobox-popup: 0")
        self.setMaxVisibleItems(20)

    def offer(self, names: list[str], machine: int) -> None:
        """The same offer again, as during a run, leaves an open list alone."""
        if names != self._names:
            self._names = names
            self.clear()
            self.addItems(names)
        if machine != self.currentIndex():
            self.setCurrentIndex(machine)
