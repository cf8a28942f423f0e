"""The report as PDF, with vector drawings, text that can be selected, and the floor to scale."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QLocale, QMarginsF, QRectF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter, QPdfWriter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.floor.view import FloorView, floor_box, plant_box
from dcflp_gui.drawing.frames import FloorFrame
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.drawing.painter import draw_with_legend
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Tone
from dcflp_gui.project.units import unit_named
from dcflp_gui.reports.content import ACCENT, FAINT_INK, RULE, TONE_INKS, Report
from dcflp_gui.reports.formats import ExportOptions, Paper
from dcflp_gui.reports.pdf_blocks import Style, WrappedText
from dcflp_gui.reports.pdf_pages import Page, set_pages
from dcflp_gui.reports.pictures import PIXELS_AN_INCH
from dcflp_gui.reports.report import compose
from dcflp_gui.version import __version__
from solvers import InputError

MARGINS = QMarginsF(60, 56, 60, 72)
BAND_HEIGHT = 12
PAGE_SIZES = {Paper.A4: QPageSize.PageSizeId.A4, Paper.LETTER: QPageSize.PageSizeId.Letter}
LETTER_COUNTRIES = {"US", "CA", "MX", "PH", "CL", "CO", "VE", "PR"}

TAB = 0x9
KANGXI_RADICALS = range(0x2F00, 0x2FD6)

_TABLE = re.compile(rb"beginbfrange\n.*?endbfrange", re.DOTALL)
# A line gives the first and the last glyph, and then the first character or a list of all.
_CHARACTERS = re.compile(rb"^(<\w{4}> <\w{4}> )(.*)$", re.MULTILINE)
_CODE = re.compile(rb"<([0-9A-Fa-f]{4})>")

Size, Orientation = QPageSize.PageSizeId, QPageLayout.Orientation
# The floor to scale goes on the smallest of these that holds it.
SHEET_SIZES = (Size.A4, Size.A3, Size.A2, Size.A1, Size.A0)
PIXELS_A_METRE = PIXELS_AN_INCH / 0.0254
EDGE, HEADING, LINE = 36, 76, 17
SHEET_MARGINS = QMarginsF(EDGE, EDGE + HEADING, EDGE, EDGE + LEGEND_HEIGHT)


@dataclass(frozen=True)
class PaperSheet:
    """A page with its size, which `draw` paints into the PDF or into a preview."""

    page: QPageLayout
    draw: Callable[[QPainter], None]

    def paint(self, painter: QPainter) -> None:
        # Or a line that starts with an Arabic or Hebrew name would be set from the right.
        painter.setLayoutDirection(Qt.LayoutDirection.LeftToRight)
        self.draw(painter)

    def image(self, width: int) -> QImage:
        """The page as a picture of this width in pixels, for a screen."""
        size = _within(self.page, QMarginsF()).size()
        scale = width / size.width()
        image = QImage((size * scale).toSize(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(scale, scale)
            self.paint(painter)
        return image


def write(project: Project, path: Path, monitor: ProgressMonitor, options: ExportOptions) -> None:
    pages = sheets(project, options, monitor.part(0, 0.7))
    # Through memory, since Qt would pass over a full disk in silence.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(captions.title(project))
    writer.setCreator(f"DCFLP {__version__}")
    writer.setResolution(PIXELS_AN_INCH)
    writer.setPageLayout(pages[0].page)
    with QPainter(writer) as painter:
        for sheet in monitor.part(0.7, 1).each(pages):
            if sheet is not pages[0]:
                writer.setPageLayout(sheet.page)
                writer.newPage()
            sheet.paint(painter)
    path.write_bytes(with_copyable_text(bytes(buffer.data().data())))


def sheets(project: Project, options: ExportOptions, monitor: ProgressMonitor) -> list[PaperSheet]:
    """All pages of the report."""
    plan = plan_sheet(project)
    report = compose(project, options, monitor.part(0, 0.9))
    size = QPageSize(PAGE_SIZES[options.paper or local_paper()])
    ways = {False: Orientation.Portrait, True: Orientation.Landscape}
    papers = {key: QPageLayout(size, way, QMarginsF()) for key, way in ways.items()}
    areas = {key: _within(paper, MARGINS) for key, paper in papers.items()}
    pages = set_pages(report, areas, monitor.part(0.9, 1))

    def draw(number: int, painter: QPainter) -> None:
        is_landscape, page = pages[number - 1]
        area = areas[is_landscape]
        if number == 1:
            band = QRectF(0, 0, area.right() + MARGINS.right() + 1, BAND_HEIGHT)
            painter.fillRect(band, strokes.colour(ACCENT))
        for top, strip in page:
            painter.save()
            try:
                painter.translate(area.left(), area.top() + top)
                strip.draw(painter)
            finally:
                painter.restore()
        _draw_margins(painter, area, report, page, f"Page {number} of {len(pages)}")

    numbered = [
        PaperSheet(papers[is_landscape], partial(draw, number))
        for number, (is_landscape, _) in enumerate(pages, start=1)
    ]
    return numbered if plan is None else [*numbered, plan]


def _within(page: QPageLayout, margins: QMarginsF) -> QRectF:
    return QRectF(page.fullRectPixels(PIXELS_AN_INCH)).marginsRemoved(margins)


def local_paper() -> Paper:
    country = QLocale.territoryToCode(QLocale.system().territory())
    return Paper.LETTER if country in LETTER_COUNTRIES else Paper.A4


def _draw_margins(painter: QPainter, area: QRectF, report: Report, page: Page, number: str) -> None:
    style, top = Style(10, FAINT_INK), area.bottom() + 20
    _, first = page[0]
    WrappedText(first.continues, style, area.width()).draw(painter, area.left(), area.top() - 22)
    painter.fillRect(QRectF(area.left(), top, area.width(), 0.6), strokes.colour(RULE))
    title = WrappedText(
        f"{report.title}  ·  Layout report", style, 0.75 * area.width(), most_lines=1
    )
    title.draw(painter, area.left(), top + 6)
    WrappedText(number, style, area.width()).draw(painter, area.left(), top + 6, right=True)


def _draw_plan(project: Project, page: QPageLayout, view: FloorView, painter: QPainter) -> None:
    area = _within(page, SHEET_MARGINS)
    scale = f"Scale 1:{project.floor.plan_scale:g} on {page.pageSize().name()}"
    summary, *warnings = captions.summary(project)
    title = f"{captions.title(project)}  ·  {scale}"
    WrappedText(title, Style(18, bold=True), area.width(), most_lines=1).draw(painter, EDGE, EDGE)
    lines = [(summary, FAINT_INK), *((each, TONE_INKS[Tone.WARNING]) for each in warnings)]
    for row, (line, ink) in enumerate(lines):
        text = WrappedText(line, Style(11, ink), area.width(), most_lines=1)
        text.draw(painter, EDGE, EDGE + 26 + row * LINE)
    plant = DrawnPlant(project, DrawingStyle())
    scene = Scene.of(plant, FloorFrame.seen(plant, view), project.layout)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    draw_with_legend(painter, scene, area.adjusted(0, 0, 0, LEGEND_HEIGHT))


def plan_sheet(project: Project) -> PaperSheet | None:
    """The sheet to scale, if one is asked for. Surroundings that no paper holds are cut off."""
    ratio, unit = project.floor.plan_scale, unit_named(project.settings.length_unit)
    if ratio is None or project.floor_path is None:
        return None
    if unit is None:
        given = project.settings.length_unit
        raise InputError(f"a plan to scale needs a unit of length such as m or ft, not '{given}'")
    scale = PIXELS_A_METRE * unit.metres / ratio
    boxes, ways = (
        (floor_box(project), plant_box(project)),
        (Orientation.Landscape, Orientation.Portrait),
    )
    least = []
    for box, size, orientation in product(boxes, SHEET_SIZES, ways):
        page = QPageLayout(QPageSize(size), orientation, QMarginsF())
        area = _within(page, SHEET_MARGINS)
        if (largest := FloorView.fitted(box, area, 0).scale) >= scale:
            view = FloorView.centred(box, area, scale)
            return PaperSheet(page, partial(_draw_plan, project, page, view))
        least.append(ratio * scale / largest)
    raise InputError(
        f"at 1:{ratio:g} the plan is larger than A0. It fits from 1:{int(min(least)) + 1}"
    )


def with_copyable_text(pdf: bytes) -> bytes:
    """Mend the table in a PDF that tells readers which letter each glyph is.

    Where a font draws several characters with one glyph, Qt names the lowest. A space would be
    copied as a tab, and a common Chinese character as the radical that looks like it, and a search
    would find neither. Each code is replaced by one as long, so that the file's offsets stay right.
    """
    return _TABLE.sub(lambda table: _CHARACTERS.sub(_mended_line, table[0]), pdf)


def _mended_line(line: re.Match[bytes]) -> bytes:
    return line[1] + _CODE.sub(_usual_code, line[2])


def _usual_code(found: re.Match[bytes]) -> bytes:
    code = int(found[1], 16)
    if code == TAB:
        code = ord(" ")
    elif code in KANGXI_RADICALS:
        code = ord(unicodedata.normalize("NFKC", chr(code)))
    return b"<%04X>" % code
