"""Fields for numbers and machines."""

from PySide6.QtWidgets import QComboBox, QLineEdit

from dcflp_gui.editing.numbers import read_number, write_number
from solvers import InputError

NAME_LETTERS = 14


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
