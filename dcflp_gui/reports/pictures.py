"""Drawings that can be painted anywhere, and turned into SVG."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape

from PySide6.QtCore import QBuffer, QRectF, QSize, QSizeF
from PySide6.QtGui import QFont, QFontInfo, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.loop import draw_loop
from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plant import DrawingStyle, Plant
from dcflp_gui.drawing.row import draw_row
from dcflp_gui.project.project import Project

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FONT = re.compile(r'(<(?:g|text) [^>]*font-family=)"[^"]*"')


@dataclass(frozen=True)
class Picture:
    """`draw` fills an area of at least `size`, in which type has its size on a screen."""

    description: str
    size: QSize
    draw: Callable[[QPainter, QRectF], None]

    def paint(self, painter: QPainter, area: QRectF) -> None:
        with strokes.scaled_into(painter, area, QSizeF(self.size), LIGHT.paper) as inner:
            self.draw(painter, inner)

    def svg(self) -> str:
        """An ``<svg>`` element, whose text is text."""
        buffer, generator = QBuffer(), QSvgGenerator()
        area = QRectF(0, 0, self.size.width(), self.size.height())
        generator.setOutputDevice(buffer)
        generator.setResolution(96)
        generator.setSize(self.size)
        generator.setViewBox(area)
        generator.setTitle(self.description)
        with painting(generator) as painter:
            self.paint(painter, area)
        text = bytes(buffer.data().data()).decode(errors="replace")
        text = _NOT_XML.sub("", text[text.index("<svg") :])
        # Qt writes a group for each change of pen or brush, and most hold nothing.
        text = re.sub(r"<g [^>]*>\s*</g>\s*", "", text)
        # Qt writes an alias that only it knows, and the reader's computer may lack the real font.
        fonts = escape(f"'{QFontInfo(QFont()).family()}', Arial, sans-serif", quote=False)
        return _FONT.sub(lambda found: f'{found[1]}"{fonts}"', text)


def loop_picture(
    project: Project, order: Sequence[int], style: DrawingStyle, size: QSize
) -> Picture:
    return Picture(
        "The machines round the loop, with the flows between them",
        size,
        lambda painter, area: draw_loop(painter, area, Plant(project, style), order),
    )


def row_picture(
    project: Project, order: Sequence[int], style: DrawingStyle, size: QSize
) -> Picture:
    return Picture(
        "The machines in a straight row, with the flows between them",
        size,
        lambda painter, area: draw_row(painter, area, Plant(project, style), order),
    )


@contextmanager
def painting(device: QPaintDevice) -> Iterator[QPainter]:
    """Qt crashes if a device goes away under a painter, so this ends it whatever happens."""
    painter = QPainter(device)
    try:
        yield painter
    finally:
        painter.end()
