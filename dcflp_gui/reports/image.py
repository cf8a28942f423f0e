"""The drawing under its title, as SVG, as PNG, and as a picture for the clipboard."""

from pathlib import Path
from textwrap import wrap

from PySide6.QtCore import QBuffer, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QImageWriter, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.overview import plant_picture_size
from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from dcflp_gui.reports.formats import ExportOptions
from dcflp_gui.reports.pictures import Picture, layout_picture, painting

MARGIN = 20
TITLE_BASELINE, LINE_HEIGHT = 34, 21
# Twice a screen's resolution stays sharp on a slide and in print.
PIXELS_A_UNIT = 2


def write(project: Project, path: Path, monitor: ProgressMonitor, options: ExportOptions) -> None:
    if path.suffix.lower() == ".svg":
        svg = _titled(project, options).svg()
        path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{svg}', encoding="utf-8")
        return
    # Through memory, so that a full disk is an exception and not a flag.
    buffer = QBuffer()
    if not QImageWriter(buffer, b"png").write(layout_image(project, options)):
        raise MemoryError
    path.write_bytes(buffer.data().data())


def layout_image(project: Project, options: ExportOptions) -> QImage:
    picture = _titled(project, options)
    image = QImage(picture.size * PIXELS_A_UNIT, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with painting(image) as painter:
        picture.paint(painter, QRectF(image.rect()))
    return image


def _titled(project: Project, options: ExportOptions) -> Picture:
    drawing = layout_picture(
        project, project.layout, DrawingStyle(shape=options.shape), plant_picture_size(project)
    )
    summary, *warnings = captions.summary(project)
    plain = strokes.font(strokes.TEXT_PIXELS)
    room = drawing.size.width() - 2 * MARGIN

    def wrapped(text: str) -> list[str]:
        share = room / QFontMetricsF(plain).horizontalAdvance(text)
        return [text] if share >= 1 else wrap(text, int(0.9 * share * len(text)))

    lines = [
        (captions.title(project), strokes.font(20, bold=True), LIGHT.ink),
        *((line, plain, LIGHT.faint_ink) for line in wrapped(summary)),
        *((line, plain, LIGHT.warning) for text in warnings for line in wrapped(text)),
    ]
    heading = TITLE_BASELINE + LINE_HEIGHT * len(lines) - MARGIN // 2

    def draw(painter: QPainter, area: QRectF) -> None:
        for row, (text, font, ink) in enumerate(lines):
            painter.setFont(font)
            painter.setPen(strokes.colour(ink))
            fitted = strokes.shortened(text, QFontMetricsF(font), area.width() - 2 * MARGIN)
            painter.drawText(QPointF(MARGIN, TITLE_BASELINE + row * LINE_HEIGHT), fitted)
        drawing.draw(painter, area.adjusted(0, heading, 0, -MARGIN / 2))

    size = drawing.size + QSize(0, heading + MARGIN // 2)
    return Picture(captions.title(project), size, draw)
