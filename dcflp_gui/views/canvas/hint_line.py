"""One line of help below the canvas."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy

SEPARATOR = " · "


class HintLine(QLabel):
    """Never widens the window: in a narrow one, the last hints of the line are left out."""

    def __init__(self, hint: str) -> None:
        super().__init__(hint, textFormat=Qt.TextFormat.PlainText, margin=3)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_hint(self, hint: str) -> None:
        if hint != self.text():
            self.setText(hint)

    def paintEvent(self, event: QPaintEvent) -> None:
        parts, metrics = self.text().split(SEPARATOR), self.fontMetrics()
        room = self.width() - 2 * self.margin()
        while len(parts) > 1 and metrics.horizontalAdvance(SEPARATOR.join(parts)) > room:
            parts.pop()
        text = metrics.elidedText(SEPARATOR.join(parts), Qt.TextElideMode.ElideRight, room)
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            painter.setOpacity(0.75)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)
