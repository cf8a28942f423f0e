"""The last sheet of a PDF: the floor to a stated scale, on the smallest paper that holds it."""

from dataclasses import dataclass
from itertools import product

from PySide6.QtCore import QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from dcflp_gui.drawing.floor.view import FloorView, floor_box, plant_box
from dcflp_gui.drawing.frames import FloorFrame
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.drawing.painter import draw_with_legend
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.files.exporters import captions
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Tone
from dcflp_gui.project.units import unit_named
from dcflp_gui.reports.content import FAINT_INK, TONE_INKS
from dcflp_gui.reports.pdf_blocks import Style, WrappedText
from dcflp_gui.reports.pictures import PIXELS_AN_INCH
from solvers import InputError

Size, Orientation = QPageSize.PageSizeId, QPageLayout.Orientation

SIZES = (Size.A4, Size.A3, Size.A2, Size.A1, Size.A0)
PIXELS_A_METRE = PIXELS_AN_INCH / 0.0254
EDGE, HEADING, LINE = 36, 76, 17
MARGINS = QMarginsF(EDGE, EDGE + HEADING, EDGE, EDGE + LEGEND_HEIGHT)


@dataclass(frozen=True)
class PlanSheet:
    """`area` is the part of the page that shows the floor."""

    project: Project
    page: QPageLayout
    area: QRectF
    view: FloorView

    def add_to(self, writer: QPdfWriter, painter: QPainter) -> None:
        writer.setPageLayout(self.page)
        writer.newPage()
        project, area = self.project, self.area
        scale = f"Scale 1:{project.floor.plan_scale:g} on {self.page.pageSize().name()}"
        summary, *warnings = captions.summary(project)
        title = f"{captions.title(project)}  ·  {scale}"
        WrappedText(title, Style(18, bold=True), area.width(), most_lines=1).draw(
            painter, EDGE, EDGE
        )
        lines = [(summary, FAINT_INK), *((each, TONE_INKS[Tone.WARNING]) for each in warnings)]
        for row, (line, ink) in enumerate(lines):
            text = WrappedText(line, Style(11, ink), area.width(), most_lines=1)
            text.draw(painter, EDGE, EDGE + 26 + row * LINE)
        plant = DrawnPlant(project, DrawingStyle())
        scene = Scene.of(plant, FloorFrame.seen(plant, self.view), project.layout)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        draw_with_legend(painter, scene, area.adjusted(0, 0, 0, LEGEND_HEIGHT))


def plan_sheet(project: Project) -> PlanSheet | None:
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
    for box, size, orientation in product(boxes, SIZES, ways):
        page = QPageLayout(QPageSize(size), orientation, QMarginsF())
        sheet = QSizeF(page.fullRectPixels(PIXELS_AN_INCH).size())
        area = QRectF(0, 0, sheet.width(), sheet.height()).marginsRemoved(MARGINS)
        if (largest := FloorView.fitted(box, area, 0).scale) >= scale:
            return PlanSheet(project, page, area, FloorView.centred(box, area, scale))
        least.append(ratio * scale / largest)
    raise InputError(
        f"at 1:{ratio:g} the plan is larger than A0. It fits from 1:{int(min(least)) + 1}"
    )
