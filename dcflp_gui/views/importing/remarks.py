"""The notes of an import, and under them its warnings, which stand out."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QScrollArea, QVBoxLayout, QWidget

from dcflp_gui.views.labels import Label

# The height of the whole, and of the notes where there are warnings too.
LINES, LINES_OF_NOTES = 9, 3


class Remarks(QWidget):
    """The notes and the warnings. It takes no room if there are none."""

    def __init__(self) -> None:
        super().__init__()
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("What was taken for what")
        self.notes.setMinimumHeight(LINES_OF_NOTES * self.fontMetrics().lineSpacing())
        self.warnings: list[Label] = []
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setAccessibleName("Warnings")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.notes, LINES_OF_NOTES)
        layout.addWidget(self._area, LINES - LINES_OF_NOTES - 1)
        self.setFixedHeight(LINES * self.fontMetrics().lineSpacing())
        self.hide()

    def show_remarks(self, notes: Sequence[str], warnings: Sequence[str]) -> None:
        """Show these in place of the earlier ones."""
        self.notes.setPlainText("\n".join(f"•  {note}" for note in notes))
        self.notes.setVisible(bool(notes))
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(0, 0, 0, 0)
        self.warnings = [Label(bold=True) for _ in warnings]
        for label, warning in zip(self.warnings, warnings, strict=True):
            layout.addWidget(label)
            label.warn(f"Warning: {warning}")
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout.addStretch()
        self._area.setWidget(page)
        self._area.setVisible(bool(warnings))
        self.setVisible(bool(notes or warnings))
