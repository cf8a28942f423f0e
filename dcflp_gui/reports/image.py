"""The drawing under its title, as SVG, as PNG, and as a picture for the clipboard."""

import math
from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.drawing.strokes import TEXT_PIXELS
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from dcflp_gui.reports.formats import ExportOptions
from dcflp_gui.reports.pdf_blocks import Style, WrappedText
from dcflp_gui.reports.pictures import Picture, layout_picture

MARGIN = 20
# Twice a screen's resolution stays sharp on a slide and in print.
PIXELS_A_UNIT = 2

WIDTH, HEIGHT, ROW_HEIGHT = 900, 640, 480
# A picture has room for this many names. It grows for more, until type would be too small to print.
NAMES_A_PICTURE, LARGEST_GROWTH = 70, 2.5
# Cells stand in two rows. Each has about this width, and there is a most for the whole.
CELL_WIDTH, CELLS_HEIGHT, WIDEST = 480, 760, 3840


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
    with QPainter(image) as painter:
        picture.paint(painter, QRectF(image.rect()))
    return image


def _size(project: Project) -> QSize:
    if project.cells:
        columns = max(math.ceil(len(project.cells) / 2), 2)
        return QSize(min(CELL_WIDTH * columns, WIDEST), CELLS_HEIGHT)
    growth = min(max(len(project.machines) / NAMES_A_PICTURE, 1.0), LARGEST_GROWTH)
    is_flat = not project.placement.kind.closed and project.floor_path is None
    return QSize(round(WIDTH * growth), ROW_HEIGHT if is_flat else round(HEIGHT * growth))


def _titled(project: Project, options: ExportOptions) -> Picture:
    drawing = layout_picture(
        project, project.layout, DrawingStyle(shape=options.shape), _size(project)
    )
    summary, *warnings = captions.summary(project)
    room = drawing.size.width() - 2 * MARGIN
    texts = [
        WrappedText(captions.title(project), Style(20, bold=True), room, most_lines=1),
        WrappedText(summary, Style(TEXT_PIXELS, LIGHT.faint_ink), room),
        *(WrappedText(each, Style(TEXT_PIXELS, LIGHT.warning), room) for each in warnings),
    ]
    heading = MARGIN + round(sum(text.height for text in texts))

    def draw(painter: QPainter, area: QRectF) -> None:
        top = MARGIN / 2
        for text in texts:
            text.draw(painter, MARGIN, top)
            top += text.height
        drawing.draw(painter, area.adjusted(0, heading, 0, -MARGIN / 2))

    size = drawing.size + QSize(0, heading + MARGIN // 2)
    return Picture(captions.title(project), size, draw)
