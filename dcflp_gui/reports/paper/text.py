"""Plain text, broken into lines."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QPointF, QTextBoundaryFinder
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.files.exporters.captions import one_line
from dcflp_gui.reports.content import INK

LINE_SPACING = 1.42


@dataclass(frozen=True)
class Style:
    pixels: int
    ink: str = INK
    bold: bool = False

    @cached_property
    def font(self) -> QFont:
        return strokes.font(self.pixels, bold=self.bold)

    @cached_property
    def metrics(self) -> QFontMetricsF:
        return QFontMetricsF(self.font)

    @property
    def line_height(self) -> float:
        return LINE_SPACING * self.pixels

    def width(self, text: str) -> float:
        return self.metrics.horizontalAdvance(text)


class Text:
    """What does not fit `most_lines` is cut off with an ellipsis: a block must fit a page."""

    def __init__(self, text: str, style: Style, width: float, most_lines: int = 30) -> None:
        self.style, self.width = style, width
        self.lines = _broken(one_line(text), style, width, most_lines)

    @property
    def height(self) -> float:
        return len(self.lines) * self.style.line_height

    def draw(self, painter: QPainter, left: float, top: float, *, right: bool = False) -> None:
        style = self.style
        painter.setFont(style.font)
        painter.setPen(strokes.colour(style.ink))
        baseline = top + style.line_height / 2 + strokes.baseline_drop(style.metrics)
        for line in self.lines:
            indent = self.width - style.width(line) if right else 0.0
            painter.drawText(QPointF(left + indent, baseline), line)
            baseline += style.line_height


def _broken(text: str, style: Style, width: float, most_lines: int) -> list[str]:
    if style.width(text) <= width:
        return [text]
    lines = [""]
    for word in _pieces(text, QTextBoundaryFinder.BoundaryType.Line):
        fits = style.width(word.rstrip()) <= width
        for piece in [word] if fits else _pieces(word, QTextBoundaryFinder.BoundaryType.Grapheme):
            if lines[-1] and style.width((lines[-1] + piece).rstrip()) > width:
                if len(lines) == most_lines:
                    last = strokes.shortened(lines[-1] + "…", style.metrics, width)
                    return [*(line.strip() for line in lines[:-1]), last]
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _pieces(text: str, kind: QTextBoundaryFinder.BoundaryType) -> list[str]:
    """Qt knows where each script may break, and counts in UTF-16."""
    finder, units = QTextBoundaryFinder(kind, text), text.encode("utf-16-le", "replace")
    pieces, start = [], 0
    while (end := finder.toNextBoundary()) > 0:
        pieces.append(units[2 * start : 2 * end].decode("utf-16-le"))
        start = end
    return pieces
