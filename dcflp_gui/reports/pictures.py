"""Drawings that can be painted anywhere and turned into SVG, and the fonts that they need."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from html import escape, unescape

from PySide6.QtCore import QBuffer, QRectF, QSize, QSizeF
from PySide6.QtGui import QFont, QFontInfo, QGuiApplication, QPainter, QTextLayout
from PySide6.QtSvg import QSvgGenerator

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.overview import draw_plant
from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from dcflp_gui.system.qt import windowless_variables
from solvers.model.layout import Layout

PIXELS_AN_INCH, POINTS_AN_INCH = 96, 72
SMALLEST_POINTS = 7.05
# Drawn any smaller, a drawing's smallest type could not be read on paper.
SMALLEST_SCALE = SMALLEST_POINTS / POINTS_AN_INCH * PIXELS_AN_INCH / strokes.SMALL_TEXT_PIXELS

_TEXT = re.compile(r"<text [^>]*>([^<]*)</text>")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FONT = re.compile(r'(<(?:g|text) [^>]*font-family=)"[^"]*"')


@dataclass(frozen=True)
class Picture:
    """A drawing that is made for `size`, at which its type is as large as on a screen.

    `draw` fills any area.
    """

    description: str
    size: QSize
    draw: Callable[[QPainter, QRectF], None]

    @property
    def least_width(self) -> float:
        """The width in pixels down to which the picture can shrink and still be read."""
        return SMALLEST_SCALE * self.size.width()

    def paint(self, painter: QPainter, area: QRectF) -> None:
        """Paint the picture into `area`. If its type would get too small, it is laid out anew."""
        size = QSizeF(self.size).boundedTo(area.size() / SMALLEST_SCALE)
        with strokes.scaled_into(painter, area, size, LIGHT.paper) as inner:
            self.draw(painter, inner)

    def texts(self) -> set[str]:
        """All that is written in the picture at its own size."""
        return set(map(unescape, _TEXT.findall(self.svg())))

    def svg(self) -> str:
        """An ``<svg>`` element, whose text is text."""
        buffer, generator = QBuffer(), QSvgGenerator()
        area = QRectF(0, 0, self.size.width(), self.size.height())
        generator.setOutputDevice(buffer)
        generator.setResolution(PIXELS_AN_INCH)
        generator.setSize(self.size)
        generator.setViewBox(area)
        generator.setTitle(self.description)
        with QPainter(generator) as painter:
            self.paint(painter, area)
        text = bytes(buffer.data().data()).decode(errors="replace")
        text = _NOT_XML.sub("", text[text.index("<svg") :])
        # Qt writes a group for each change of pen or brush, and most hold nothing.
        text = re.sub(r"<g [^>]*>\s*</g>\s*", "", text)
        # Qt writes an alias that only it knows, and the reader's computer may lack the real font.
        fonts = escape(f"'{QFontInfo(QFont()).family()}', Arial, sans-serif", quote=False)
        return _FONT.sub(lambda found: f'{found[1]}"{fonts}"', text)


def layout_picture(project: Project, layout: Layout, style: DrawingStyle, size: QSize) -> Picture:
    """A layout on the project's track, whatever that is."""
    kind = project.placement.kind

    def draw(painter: QPainter, area: QRectF) -> None:
        draw_plant(painter, area, project, layout, style)

    if project.cells:
        return Picture("The cells along the main track, with the flows between them", size, draw)
    where = f"{'round' if kind.closed else 'along'} the {kind.noun}"
    things = f"{project.settings.machine_noun}s"
    return Picture(f"The {things} {where}, with the flows between them", size, draw)


def ensure_application() -> None:
    """Start a Qt application that needs no display, since Qt has fonts only while one exists."""
    if QGuiApplication.instance() is None:
        os.environ.update(windowless_variables())
        # PySide keeps it alive until the process ends.
        QGuiApplication([])


def font_notices(project: Project) -> list[str]:
    """A notice if some names have letters that no font of this computer can draw."""
    texts = [project.settings.title, *project.names]
    texts += f"{project.report.author} {project.report.comment}".split()
    lacking = [text for text in texts if not text.isascii() and _lacks_letters(text)]
    if not lacking:
        return []
    return [
        f"No font on this computer has all the letters of {names_text(lacking)}, so some are "
        "drawn as boxes. Install a font for that script, such as Noto, and export again."
    ]


def _lacks_letters(text: str) -> bool:
    layout = QTextLayout(" ".join(text.split()), QFont())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    # In every font, glyph 0 is the box that stands for a missing letter.
    return any(0 in run.glyphIndexes() for run in layout.glyphRuns())
